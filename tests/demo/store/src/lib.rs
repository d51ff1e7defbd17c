//! A key-value store and its back ends.

mod journal;

use std::io;

pub use journal::Journal;

pub trait Store {
    fn get(&self, key: &str) -> Option<String>;
    fn put(&mut self, key: &str, value: &str) -> io::Result<()>;

    /// Makes every earlier `put` durable.
    #[iface::must_forward]
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// The number of keys, where that is cheap to know.
    fn size(&self) -> Option<usize> {
        None
    }
}

impl<S: Store + ?Sized> Store for Box<S> {
    fn get(&self, key: &str) -> Option<String> {
        (**self).get(key)
    }

    fn put(&mut self, key: &str, value: &str) -> io::Result<()> {
        (**self).put(key, value)
    }

    fn flush(&mut self) -> io::Result<()> {
        (**self).flush()
    }
}
