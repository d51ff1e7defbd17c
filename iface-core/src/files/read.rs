//! From a path to text, naming the cause when there is none.

use std::fs;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::diagnostics::limits;
use crate::syntax::{Span, SyntaxError};

/// The file's text. One that is not UTF-8 is decoded as well as can be, and comes with its flaw.
pub(super) fn text(path: &Path) -> Result<(String, Option<SyntaxError>), String> {
    match String::from_utf8(bytes(path)?) {
        Ok(text) if !text.as_bytes().iter().take(2).any(|&byte| byte == 0) => Ok((text, None)),
        Ok(text) => Ok(decode(text.as_bytes(), 0)),
        Err(error) => Ok(decode(error.as_bytes(), error.utf8_error().valid_up_to())),
    }
}

pub(super) fn bytes(path: &Path) -> Result<Vec<u8>, String> {
    let cause = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        _ => error.to_string(),
    };
    // Opening a pipe would block.
    let metadata = fs::metadata(path).map_err(cause)?;
    if !metadata.is_file() {
        return Err(if metadata.is_dir() {
            "it is a directory"
        } else {
            "it is not a regular file"
        }
        .to_owned());
    }
    if metadata.len() > limits::FILE_SIZE {
        return Err(format!("it is larger than the limit of {} MiB", limits::FILE_SIZE >> 20));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    fs::File::open(path)
        .and_then(|file| file.take(limits::FILE_SIZE).read_to_end(&mut bytes))
        .map_err(cause)?;
    Ok(bytes)
}

fn decode(bytes: &[u8], valid_len: usize) -> (String, Option<SyntaxError>) {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => {
            let message = format!("it is not UTF-8: here is the byte 0x{:02X}", bytes[valid_len]);
            let flaw = SyntaxError::new(message, Span::new(valid_len..valid_len));
            return (String::from_utf8_lossy(bytes).into_owned(), Some(flaw));
        }
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    (
        String::from_utf16_lossy(&units),
        Some(SyntaxError::new("it is UTF-16, not UTF-8", Span::default())),
    )
}

/// The first line that looks like the start of a merge conflict.
pub(super) fn merge_conflict(text: &str) -> Option<SyntaxError> {
    const MARKER: &str = "<<<<<<< ";
    let starts_line =
        |&at: &usize| matches!(&text[..at], "" | "\u{feff}") || text[..at].ends_with('\n');
    let at = memchr::memmem::find_iter(text.as_bytes(), MARKER).find(starts_line)?;
    Some(SyntaxError::new("it has a merge conflict", Span::new(at..at + MARKER.len() - 1)))
}

/// The path without `.` and `..`, unless a symbolic link makes that another folder.
pub(super) fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::with_capacity(path.as_os_str().len());
    let mut has_gone_up = false;
    for component in path.components() {
        match component {
            Component::ParentDir if tidy.pop() => has_gone_up = true,
            _ => tidy.push(component),
        }
    }
    let folder = |path: &Path| path.parent()?.canonicalize().ok();
    if has_gone_up && folder(path) != folder(&tidy) { path.to_owned() } else { tidy }
}
