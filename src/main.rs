//! The `arbora` program.

fn main() -> std::process::ExitCode {
    // Outside a desktop, Mesa's layer for choosing a GPU prints "error: XDG_RUNTIME_DIR is invalid"
    // and carries on, which would make every picture look like a failure.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread exists yet.
        #[expect(unsafe_code)]
        unsafe {
            std::env::set_var("NODEVICE_SELECT", "1");
        }
    }
    arbora::run_program()
}
