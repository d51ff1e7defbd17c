use std::io;

use store::Store;

/// Counts writes.
pub struct Metered<S> {
    pub inner: S,
    pub writes: u64,
}

impl<S: Store> Store for Metered<S> {
    fn get(&self, key: &str) -> Option<String> {
        self.inner.get(key)
    }

    fn put(&mut self, key: &str, value: &str) -> io::Result<()> {
        self.writes += 1;
        self.inner.put(key, value)
    }

    fn size(&self) -> Option<usize> {
        self.inner.size()
    }
}

/// Logs writes, apart from those of secrets.
pub struct Audited<S> {
    pub inner: S,
}

#[iface::forwards]
impl<S: Store> Store for Audited<S> {
    fn get(&self, key: &str) -> Option<String> {
        self.inner.get(key)
    }

    #[iface::augments]
    fn put(&mut self, key: &str, value: &str) -> io::Result<()> {
        if key.starts_with("secret.") {
            return Ok(());
        }
        eprintln!("put {key}");
        self.inner.put(key, value)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }

    fn size(&self) -> Option<usize> {
        self.inner.size()
    }
}
