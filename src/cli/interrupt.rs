//! Ends the program on Ctrl+C, or on a request to terminate, once its unfinished files are removed.

use crate::export::temporary;

/// Installs the handler. If that fails, signals end the program as they do by default.
pub fn install() {
    platform::around_install(|| {
        let handler = || {
            temporary::discard_all();
            std::process::exit(platform::end_by_signal());
        };
        ctrlc::set_handler(handler).is_ok()
    });
}

/// ctrlc does not say which signal came, and it takes over even those that the caller had ignored, as
/// `nohup` does. So its handler is wrapped in one that records the signal.
#[cfg(unix)]
#[expect(unsafe_code)]
mod platform {
    use std::ffi::c_int;
    use std::sync::atomic::{AtomicI32, AtomicUsize, Ordering::SeqCst};

    /// SIGHUP, SIGINT and SIGTERM, which have these numbers on every Unix.
    const SIGNALS: [c_int; 3] = [1, 2, 15];
    const SIG_DFL: usize = 0;
    const SIG_IGN: usize = 1;

    static RECEIVED: AtomicI32 = AtomicI32::new(2);
    /// The address of ctrlc's handler.
    static WRAPPED: AtomicUsize = AtomicUsize::new(SIG_DFL);

    unsafe extern "C" {
        fn signal(number: c_int, handler: usize) -> usize;
        safe fn raise(number: c_int) -> c_int;
    }

    type Handler = extern "C" fn(c_int);

    extern "C" fn record(number: c_int) {
        RECEIVED.store(number, SeqCst);
        // SAFETY: before this function is installed, the address is set to that of a `Handler`.
        let wrapped = unsafe { std::mem::transmute::<usize, Handler>(WRAPPED.load(SeqCst)) };
        wrapped(number);
    }

    pub fn around_install(install: impl FnOnce() -> bool) {
        // SAFETY: each call sets a standard disposition, one that was set before, or `record`, which
        // only stores a number and calls a signal handler.
        let set = |number, handler| unsafe { signal(number, handler) };
        let before = SIGNALS.map(|number| set(number, SIG_DFL));
        let is_installed = install();
        for (number, before) in SIGNALS.into_iter().zip(before) {
            let wrapped = set(number, before);
            if is_installed && before != SIG_IGN {
                WRAPPED.store(wrapped, SeqCst);
                set(number, record as Handler as usize);
            }
        }
    }

    /// Dies of the signal that was received, so that a shell stops its script too. If the process
    /// survives that, as the first in a container does, this returns the status to exit with.
    pub fn end_by_signal() -> i32 {
        let number = RECEIVED.load(SeqCst);
        // SAFETY: the default disposition is valid for every signal.
        unsafe { signal(number, SIG_DFL) };
        raise(number);
        128 + number
    }
}

#[cfg(not(unix))]
mod platform {
    pub fn around_install(install: impl FnOnce() -> bool) {
        install();
    }

    /// Returns Windows's `STATUS_CONTROL_C_EXIT`.
    pub fn end_by_signal() -> i32 {
        0xC000_013A_u32 as i32
    }
}
