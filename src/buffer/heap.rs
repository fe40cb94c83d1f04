//! Tells the system how the heap's pages are used.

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

/// Returns an empty `Vec` with room for `count` items. The room asks for huge pages where it holds
/// whole ones, since faulting in small pages would cost more than filling them.
pub fn large_vec<T>(count: usize) -> Vec<T> {
    let items = Vec::<T>::with_capacity(count);
    #[cfg(target_os = "linux")]
    #[expect(unsafe_code)]
    {
        use std::ffi::{c_int, c_void};

        use super::pages::HUGE_PAGE;

        const MADV_HUGEPAGE: c_int = 14;
        unsafe extern "C" {
            fn madvise(start: *mut c_void, bytes: usize, advice: c_int) -> c_int;
        }
        let start = items.as_ptr().cast::<u8>().cast_mut();
        let skipped = start.align_offset(HUGE_PAGE);
        let bytes = (count * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range lies within the vector's allocation, and this advice changes no byte of it.
            unsafe { madvise(start.wrapping_add(skipped).cast(), bytes, MADV_HUGEPAGE) };
        }
    }
    items
}
