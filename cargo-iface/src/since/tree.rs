//! Writes the files of a git tree into a folder, byte for byte as they are stored.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::Stdio;

use crate::git::{self, Repository};

/// A larger file is left out, unless its name says that Cargo or rustc reads it.
pub(super) const MAX_ASSET_BYTES: u64 = 1 << 20;

/// An entry of a tree, at any depth.
pub(super) struct Entry {
    pub(super) kind: Kind,
    pub(super) id: String,
    /// From the top of the tree, and never leading out of it.
    pub(super) path: PathBuf,
}

#[derive(PartialEq)]
pub(super) enum Kind {
    File,
    Link,
    Submodule,
}

/// What became of an entry.
pub(super) enum Outcome {
    Written,
    /// It is a symbolic link with this target. It is made last, so nothing is written through it.
    Link(PathBuf),
    /// It is source that a partial clone has not fetched.
    Lacking,
    /// No build is likely to read it, or this system allows no such name.
    LeftOut,
}

/// Whether the name says that Cargo or rustc reads the file.
pub(super) fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "rs" || it == "toml" || it == "lock")
        || path.ends_with(".cargo-checksum.json")
}

pub(super) fn list(repository: &Repository, tree: &str) -> Result<Vec<Entry>, String> {
    let mut ls_tree =
        repository.command(&["--no-replace-objects", "ls-tree", "-rz", "--full-tree", tree]);
    Ok(git::records(&git::output(&mut ls_tree)?).filter_map(Entry::parse).collect())
}

/// Writes files and reads links, and says what became of each.
pub(super) fn write(
    repository: &Repository,
    blobs: &[Entry],
    folder: &Path,
) -> Result<Vec<Outcome>, String> {
    let mut cat_file =
        repository.command(&["--no-replace-objects", "cat-file", "--batch", "--buffer"]);
    cat_file.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = cat_file.spawn().map_err(git::could_not_run)?;
    let (Some(mut questions), Some(answers)) = (child.stdin.take(), child.stdout.take()) else {
        return Err("could not talk to git".to_owned());
    };
    let ids: String = blobs.iter().flat_map(|entry| [&entry.id, "\n"]).collect();
    let outcomes = std::thread::scope(|scope| {
        std::thread::Builder::new()
            .spawn_scoped(scope, move || questions.write_all(ids.as_bytes()))
            .map_err(|error| format!("failed to start a thread: {error}"))?;
        // Dropping this ends git, and so the thread, if a file fails.
        let mut answers = BufReader::new(answers);
        let outcomes = blobs.iter().map(|entry| {
            let outcome = entry.receive(&mut answers, folder);
            outcome.map_err(|error| format!("`{}`: {error}", entry.path.display()))
        });
        outcomes.collect()
    });
    child.wait().map_err(git::could_not_run)?;
    outcomes
}

impl Entry {
    /// Reads `MODE TYPE ID\tPATH`. A path that git would refuse to check out gives `None`.
    fn parse(record: &[u8]) -> Option<Entry> {
        let (head, path) = record.split_at(record.iter().position(|&byte| byte == b'\t')?);
        let (mut fields, path) = (str::from_utf8(head).ok()?.split(' '), git::path_of(&path[1..]));
        let kind = match fields.next()? {
            "120000" => Kind::Link,
            "160000" => Kind::Submodule,
            _ => Kind::File,
        };
        let id = fields.next_back()?.to_owned();
        git::is_plain(&path).then_some(Entry { kind, id, path })
    }

    /// Takes this entry's answer, which is `ID blob SIZE`, a line end, the contents and a line end.
    fn receive(&self, answers: &mut impl BufRead, folder: &Path) -> io::Result<Outcome> {
        let is_needed = self.kind == Kind::Link || is_source(&self.path);
        let mut header = String::new();
        if answers.read_line(&mut header)? == 0 {
            return Err(io::Error::other("the clone lacks it"));
        }
        let Some(size) = header.split_whitespace().nth(2).and_then(|size| size.parse().ok()) else {
            return Ok(if is_needed { Outcome::Lacking } else { Outcome::LeftOut });
        };
        let mut contents = answers.take(size);
        let stored = match is_needed || size <= MAX_ASSET_BYTES {
            true => self.store(&mut contents, &folder.join(&self.path)),
            false => Ok(Outcome::LeftOut),
        };
        io::copy(&mut contents, &mut io::sink())?;
        answers.read_exact(&mut [0])?;
        // Windows refuses some names, and a file system that ignores case takes two for one.
        stored.or_else(|error| match is_needed && error.kind() != io::ErrorKind::InvalidFilename {
            true => Err(error),
            false => Ok(Outcome::LeftOut),
        })
    }

    fn store(&self, contents: &mut impl Read, path: &Path) -> io::Result<Outcome> {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        if self.kind == Kind::Link {
            let mut target = Vec::new();
            contents.read_to_end(&mut target)?;
            return Ok(Outcome::Link(git::path_of(&target)));
        }
        io::copy(contents, &mut File::create(path)?)?;
        Ok(Outcome::Written)
    }
}
