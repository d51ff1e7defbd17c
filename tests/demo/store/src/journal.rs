use std::collections::HashMap;
use std::io::{self, BufWriter, Write};

use crate::Store;

/// Keeps the entries in memory and appends each change to a log.
pub struct Journal<W: Write> {
    entries: HashMap<String, String>,
    log: BufWriter<W>,
}

impl<W: Write> Journal<W> {
    pub fn new(log: W) -> Self {
        Journal { entries: HashMap::new(), log: BufWriter::new(log) }
    }
}

impl<W: Write> Store for Journal<W> {
    fn get(&self, key: &str) -> Option<String> {
        self.entries.get(key).cloned()
    }

    fn put(&mut self, key: &str, value: &str) -> io::Result<()> {
        self.entries.insert(key.to_owned(), value.to_owned());
        writeln!(self.log, "{key}={value}")
    }

    #[iface::overrides]
    fn flush(&mut self) -> io::Result<()> {
        self.log.flush()
    }

    #[iface::overrides]
    fn size(&self) -> Option<usize> {
        Some(self.entries.len())
    }
}
