//! Keeps every unfinished file and folder where another thread can remove it, since a process that
//! is interrupted runs no destructors.

use std::any::Any;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::marker::PhantomData;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The live values, by a number that grows with each.
type Registry = BTreeMap<u64, Box<dyn Any + Send>>;

fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> = Mutex::new(BTreeMap::new());
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A value that removes a file or a folder when it is dropped. The closures that its methods take run
/// to their end before [`discard_all`] starts, and must not use another `Temporary`.
pub struct Temporary<T> {
    key: u64,
    value: PhantomData<T>,
}

impl<T: Any + Send> Temporary<T> {
    pub fn new(create: impl FnOnce() -> io::Result<T>) -> io::Result<Self> {
        let mut registry = registry();
        let key = registry.last_key_value().map_or(0, |(last, _)| last + 1);
        registry.insert(key, Box::new(Some(create()?)));
        Ok(Self { key, value: PhantomData })
    }

    fn with_slot<R>(&self, work: impl FnOnce(&mut Option<T>) -> R) -> R {
        let mut registry = registry();
        let slot = registry.get_mut(&self.key).and_then(|slot| slot.downcast_mut());
        work(slot.expect("a live value is registered"))
    }

    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        self.with_slot(|slot| work(slot.as_mut().expect("only `finish` takes the value")))
    }

    pub fn finish<R>(self, work: impl FnOnce(T) -> R) -> R {
        self.with_slot(|slot| work(slot.take().expect("only `finish` takes the value")))
    }
}

impl<T: Any + Send + Write> Write for Temporary<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|file| file.flush())
    }
}

impl<T> Drop for Temporary<T> {
    fn drop(&mut self) {
        let mut registry = registry();
        drop(registry.remove(&self.key));
    }
}

/// Removes every unfinished file and folder, the newest first. The process must then end, since any
/// thread that goes on to write waits for ever.
pub fn discard_all() {
    let mut registry = registry();
    while registry.pop_last().is_some() {}
    std::mem::forget(registry);
}
