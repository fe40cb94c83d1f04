//! Returns the heap's free pages to the system.

/// glibc keeps the pages of freed arrays that lie between live ones, as a forest's old words do, and
/// a memory map cannot reuse them. With other allocators this does nothing.
pub fn trim_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[expect(unsafe_code)]
    {
        // SAFETY: this is the function's signature in glibc, and it takes any argument on any thread.
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}
