//! Writes the files of a git tree into a folder, byte for byte as they are stored.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::process::Stdio;

use super::git::{self, Repository};

/// A larger file is left out, unless its name says that Cargo or rustc reads it.
const MAX_ASSET_BYTES: u64 = 1 << 20;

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

/// A symbolic link that is still to be made, and what it points to.
pub(super) type Link = (PathBuf, PathBuf);

pub(super) fn list(repository: &Repository, tree: &str) -> Result<Vec<Entry>, String> {
    let mut ls_tree =
        repository.command(&["--no-replace-objects", "ls-tree", "-rz", "--full-tree", tree]);
    Ok(git::records(&git::output(&mut ls_tree)?).filter_map(Entry::parse).collect())
}

/// Writes the files. Links are only returned, so that nothing is ever written through one.
pub(super) fn write(
    repository: &Repository,
    entries: &[Entry],
    folder: &Path,
) -> Result<Vec<Link>, String> {
    let blobs = || entries.iter().filter(|entry| entry.kind != Kind::Submodule);
    let mut cat_file =
        repository.command(&["--no-replace-objects", "cat-file", "--batch", "--buffer"]);
    cat_file.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = cat_file.spawn().map_err(git::could_not_run)?;
    let (Some(mut questions), Some(answers)) = (child.stdin.take(), child.stdout.take()) else {
        return Err("could not talk to git".to_owned());
    };
    let ids: String = blobs().flat_map(|entry| [&entry.id, "\n"]).collect();
    let links = std::thread::scope(|scope| {
        std::thread::Builder::new()
            .spawn_scoped(scope, move || questions.write_all(ids.as_bytes()))
            .map_err(|error| format!("failed to start a thread: {error}"))?;
        // Dropping this ends git, and so the thread, if a file fails.
        let mut answers = BufReader::new(answers);
        let links = blobs().filter_map(|entry| {
            let link = entry.receive(&mut answers, folder);
            link.map_err(|error| format!("`{}`: {error}", entry.path.display())).transpose()
        });
        links.collect()
    });
    child.wait().map_err(git::could_not_run)?;
    links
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
        let is_plain = |component: Component<'_>| match component {
            Component::Normal(name) => !name.eq_ignore_ascii_case(".git"),
            _ => false,
        };
        let id = fields.next_back()?.to_owned();
        path.components().all(is_plain).then_some(Entry { kind, id, path })
    }

    /// Takes this entry's answer, which is `ID blob SIZE`, a line end, the contents and a line end.
    fn receive(&self, answers: &mut impl BufRead, folder: &Path) -> io::Result<Option<Link>> {
        let is_source =
            self.path.extension().is_some_and(|it| it == "rs" || it == "toml" || it == "lock");
        let mut header = String::new();
        answers.read_line(&mut header)?;
        let Some(size) = header.split_whitespace().nth(2).and_then(|size| size.parse().ok()) else {
            let is_spared = !is_source && self.kind == Kind::File && !header.is_empty();
            return if is_spared { Ok(None) } else { Err(io::Error::other("the clone lacks it")) };
        };
        let (path, mut contents) = (folder.join(&self.path), answers.take(size));
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut link = None;
        if self.kind == Kind::Link {
            let mut target = Vec::new();
            contents.read_to_end(&mut target)?;
            link = Some((path, git::path_of(&target)));
        } else if is_source || size <= MAX_ASSET_BYTES {
            io::copy(&mut contents, &mut File::create(path)?)?;
        } else {
            io::copy(&mut contents, &mut io::sink())?;
        }
        answers.read_exact(&mut [0])?;
        Ok(link)
    }
}
