//! Records why a device can no longer be used, and turns wgpu's panics into such a record.
//!
//! wgpu reports most failures to a callback. But `Device::poll` panics on a lost device, as do a
//! queue's destructor and egui's uploads, and none of them has a form that returns an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once, OnceLock};

use crate::error::{Error, ErrorKind, Result};

const LOST_HINT: &str = "try again; if it keeps happening, update your graphics driver";
pub const SMALLER_HINT: &str = "try an earlier step or a smaller picture";

thread_local! {
    /// Whether this thread is inside [`catch_quietly`].
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Why one device has failed, if it has.
#[derive(Clone, Debug, Default)]
pub struct Failure(Arc<Causes>);

#[derive(Debug, Default)]
struct Causes {
    /// A loss, or a lack of memory, explains every other error, even one that was reported before it.
    loss: OnceLock<Cause>,
    first_error: OnceLock<Cause>,
}

/// A message and its hint.
type Cause = (String, &'static str);

impl Failure {
    /// Starts to record the failures of a device.
    pub fn watch(device: &wgpu::Device) -> Self {
        let failure = Self::default();
        let on_error = failure.clone();
        device.on_uncaptured_error(Arc::new(move |error| match error {
            wgpu::Error::OutOfMemory { .. } => on_error.note_out_of_memory(),
            error => on_error.note(&error.to_string()),
        }));
        let on_loss = failure.clone();
        device.set_device_lost_callback(move |_, why| {
            // wgpu gives the device up when one of its own allocations fails.
            if why.to_lowercase().contains("out of memory") {
                on_loss.note_out_of_memory();
            } else {
                on_loss.note_loss();
            }
        });
        failure
    }

    pub fn note_loss(&self) {
        self.0.loss.get_or_init(|| ("the graphics device was lost".into(), LOST_HINT));
    }

    fn note_out_of_memory(&self) {
        self.0.loss.get_or_init(|| ("the graphics adapter ran out of memory".into(), SMALLER_HINT));
    }

    /// wgpu gives an error's causes on lines of their own, of which the last is the most specific.
    fn note(&self, why: &str) {
        let cause = why.trim().lines().last().unwrap_or_default().trim();
        self.0
            .first_error
            .get_or_init(|| (format!("the graphics adapter failed: {cause}"), SMALLER_HINT));
    }

    fn cause(&self) -> Option<&Cause> {
        self.0.loss.get().or(self.0.first_error.get())
    }

    pub fn is_loss(&self) -> bool {
        self.0.loss.get().is_some()
    }

    pub fn has_happened(&self) -> bool {
        self.cause().is_some()
    }

    pub fn check(&self) -> Result<()> {
        self.cause().map_or(Ok(()), |(message, hint)| {
            Err(Error::new(message.clone(), *hint).with_kind(ErrorKind::Graphics))
        })
    }

    /// Does the work unless the device has failed, and returns an error if it fails meanwhile.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        self.check()?;
        let done = catch_quietly(work).inspect_err(|why| self.note(why));
        self.check()?;
        Ok(done.expect("a panic is noted as a failure"))
    }
}

/// Returns the message of a panic instead of printing it. Other panics go to the usual hook.
pub fn catch_quietly<T>(work: impl FnOnce() -> T) -> std::result::Result<T, String> {
    static HOOK: Once = Once::new();
    // The hook cannot be changed while a panic unwinds.
    if !std::thread::panicking() {
        HOOK.call_once(|| {
            let usual = panic::take_hook();
            panic::set_hook(Box::new(move |panic| {
                if !IS_CATCHING.get() {
                    usual(panic);
                }
            }));
        });
    }
    let was_catching = IS_CATCHING.replace(true);
    let done = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(was_catching);
    done.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no reason was given").into()
    })
}
