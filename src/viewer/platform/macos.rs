//! Turns macOS's ways to quit into a request that the viewer can refuse.
//!
//! Cmd+Q, the menu's Quit and the Dock's Quit all ask the application's delegate
//! `applicationShouldTerminate:`. winit's delegate has no such method, which means yes, and winit
//! panics if its delegate is replaced. So the method is added to that delegate's class.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use objc2::runtime::{AnyObject, Imp, Sel};
use objc2::{class, ffi, msg_send, sel};

/// AppKit's `NSTerminateCancel` and `NSTerminateNow`.
const CANCEL: usize = 0;
const NOW: usize = 1;

static HAS_WORK: AtomicBool = AtomicBool::new(false);

static ON_QUIT: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

type ShouldTerminate = extern "C-unwind" fn(*mut AnyObject, Sel, *mut AnyObject) -> usize;

extern "C-unwind" fn should_terminate(_: *mut AnyObject, _: Sel, _: *mut AnyObject) -> usize {
    if !HAS_WORK.load(Ordering::Relaxed) {
        return NOW;
    }
    if let Some(request) = ON_QUIT.get() {
        request();
    }
    CANCEL
}

/// Says whether quitting at once would lose work. Only then is it refused, since that also stops a log-out.
pub fn set_has_work(has_work: bool) {
    HAS_WORK.store(has_work, Ordering::Relaxed);
}

/// Calls `request` when quitting is refused. The event loop must already exist, on this thread.
#[expect(unsafe_code)]
pub fn on_quit(request: impl Fn() + Send + Sync + 'static) {
    _ = ON_QUIT.set(Box::new(request));
    // SAFETY: winit has checked that this is the main thread, and keeps the delegate alive. The
    // type encoding is that of `ShouldTerminate`, which is the signature that AppKit calls.
    unsafe {
        let application: *mut AnyObject = msg_send![class!(NSApplication), sharedApplication];
        let delegate: *mut AnyObject = msg_send![application, delegate];
        let Some(delegate) = delegate.as_ref() else { return };
        ffi::class_addMethod(
            std::ptr::from_ref(delegate.class()).cast_mut(),
            sel!(applicationShouldTerminate:),
            std::mem::transmute::<ShouldTerminate, Imp>(should_terminate),
            c"Q@:@".as_ptr(),
        );
    }
}
