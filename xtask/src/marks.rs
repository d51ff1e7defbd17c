//! Marks methods `augments` in someone else's source.

use std::fs;
use std::path::Path;

use anyhow::Result;
use regex_lite::Regex;

pub(crate) struct Marker {
    method: Regex,
    impl_end: Regex,
}

impl Marker {
    pub(crate) fn new() -> Result<Marker> {
        Ok(Marker {
            method: Regex::new(r"^\s*(?:unsafe |async )?fn (\w+)")?,
            impl_end: Regex::new(r"^\s*(unsafe )?impl\b[^(]*\bfor\b|^\}")?,
        })
    }

    /// Marks a method of the impl at a line, and returns the method's own if it is found. No line
    /// moves.
    pub(crate) fn mark(
        &self,
        file: &Path,
        impl_line: usize,
        method: &str,
    ) -> Result<Option<usize>> {
        let mut lines: Vec<String> =
            fs::read_to_string(file)?.split('\n').map(str::to_owned).collect();
        let mut inside = lines
            .iter_mut()
            .enumerate()
            .skip(impl_line)
            .take_while(|(_, line)| !self.impl_end.is_match(line));
        let is_it =
            |line: &str| self.method.captures(line).is_some_and(|found| found[1] == *method);
        let Some((at, line)) = inside.find(|(_, line)| is_it(line)) else { return Ok(None) };
        line.insert_str(0, "#[cfg_attr(any(), iface::augments)]");
        fs::write(file, lines.join("\n"))?;
        Ok(Some(at + 1))
    }
}
