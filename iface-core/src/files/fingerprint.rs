//! A hash of a file, without the parts that one run never looked at.
//!
//! ```ignore
//! fn spare() { .. }             // left out: nothing looked up `spare`
//! fn helper(a: u8) { .. }       // without its body, unless that was opened
//! impl Store for Disk { .. }    // always in: the rules visit every impl and trait
//! ```
//!
//! A run learns of a body only by opening it, and that a function, type or const exists only by way
//! of its name. So two texts with the same fingerprint under a run's log give it the same result.

use std::ops::Range;

use xxhash_rust::xxh3::Xxh3Default;

use super::File;
use super::log::FilePart;
use crate::stdx::encoded;
use crate::syntax::ast::{Item, ItemKind, ModuleBody, Path};
use crate::syntax::{Attr, AttrKind, Fragment, Outline};

pub(super) struct Fingerprint {
    pub(super) hash: u128,
    /// What is kept of the text, in order. None is empty.
    pieces: Vec<Piece>,
}

struct Piece {
    range: Range<usize>,
    /// The length of those before it.
    offset: usize,
}

encoded! {
    struct Fingerprint { hash, pieces }
    struct Piece { range, offset }
}

struct Builder<'a> {
    file: &'a File,
    hasher: Xxh3Default,
    pieces: Vec<Piece>,
    /// Where the last skip ended.
    resumed: usize,
}

impl Fingerprint {
    /// `None` where any change to the file counts.
    pub(super) fn of(file: &File) -> Option<Fingerprint> {
        let outline = file.outline.as_ref().ok().filter(|_| !file.may_have_read(FilePart::Text))?;
        let mut builder =
            Builder { file, hasher: Xxh3Default::new(), pieces: Vec::new(), resumed: 0 };
        builder.skip_comments(file.text().code().start);
        builder.items(outline, true);
        builder.skip(file.source.text.len()..file.source.text.len());
        builder.hasher.update(&[file.mentions_marker, file.source.is_generated()].map(u8::from));
        Some(Fingerprint { hash: builder.hasher.digest128(), pieces: builder.pieces })
    }

    /// Where a range is in a later text with the same hash, unless an end of it was left out.
    pub(super) fn carry(&self, range: &Range<usize>, later: &Fingerprint) -> Option<Range<usize>> {
        let carry = |at: usize| {
            let old =
                self.pieces.get(self.pieces.partition_point(|piece| piece.range.end <= at))?;
            let offset = old.offset + at.checked_sub(old.range.start)?;
            let new =
                later.pieces[..later.pieces.partition_point(|it| it.offset <= offset)].last()?;
            Some(new.range.start + offset - new.offset)
        };
        let last = range.end.checked_sub(1).filter(|&last| last >= range.start)?;
        Some(carry(range.start)?..carry(last)? + 1)
    }

    /// For a file that no result points into.
    pub(super) fn without_places(self) -> Fingerprint {
        Fingerprint { pieces: Vec::new(), ..self }
    }
}

impl Builder<'_> {
    /// `are_found_by_name` holds unless something has gone through all of them.
    fn items(&mut self, outline: &Outline, are_found_by_name: bool) {
        let mut previous_end = None;
        for item in &outline.items {
            let end = item.span.range().end;
            match previous_end.replace(end) {
                Some(start) if are_found_by_name && self.is_unread(item) => {
                    self.skip(start..end);
                    self.macro_calls(item, "unread");
                }
                start => {
                    start.into_iter().for_each(|start| self.skip_comments(start));
                    self.item(item);
                }
            }
        }
        previous_end.into_iter().for_each(|end| self.skip_comments(end));
    }

    fn item(&mut self, item: &Item) {
        match &item.kind {
            ItemKind::Fn { body: Some(body), .. } if !self.is_opened(item) => {
                let Some((open, close)) = body.extent() else { return };
                self.skip(open as usize + 1..close as usize - 1);
                self.macro_calls(item, "unopened");
            }
            &ItemKind::Module(ModuleBody::Unread(Fragment::Text(start, end))) => {
                let is_searched =
                    self.file.may_have_read(FilePart::TestImpls) && self.file.has_impl(start, end);
                if !(is_searched || self.is_opened(item)) {
                    self.skip(start as usize..end as usize);
                }
            }
            ItemKind::Module(ModuleBody::Inline(inside)) => self.items(inside, true),
            ItemKind::Impl(impl_) => {
                self.skip_comments(impl_.braces.range().start + 1);
                let are_found_by_name = impl_.trait_path.is_none()
                    && !self.file.may_have_read(FilePart::InherentMembers);
                self.items(&impl_.members, are_found_by_name);
            }
            _ => item.inside().into_iter().for_each(|inside| self.items(inside, false)),
        }
    }

    /// Whether nothing has led to the item, and it makes no promise of its own.
    fn is_unread(&self, item: &Item) -> bool {
        let is_found_by_name = matches!(
            item.kind,
            ItemKind::Adt { .. }
                | ItemKind::Alias { .. }
                | ItemKind::Const { .. }
                | ItemKind::Fn { .. }
        );
        is_found_by_name
            && item.attrs.iter().all(is_std_derive)
            && !self.file.may_have_looked_up(item.name.name)
            && !self.is_opened(item)
    }

    /// A body that may hold items is opened as soon as it is there.
    fn is_opened(&self, item: &Item) -> bool {
        self.file.may_have_read(FilePart::Body(item.name.name))
            || item.scanned_words().is_some_and(|words| words.may_hold_items)
    }

    /// Those in a body that is left out, which might declare items.
    fn macro_calls(&mut self, item: &Item, place: &str) {
        let Some(words) = item.scanned_words() else { return };
        for path in &words.macros {
            self.hasher.update(format!("{place} {path}!{}", words.may_declare_names).as_bytes());
        }
    }

    /// Leaves out the comments and white space that start here.
    fn skip_comments(&mut self, start: usize) {
        self.skip(start..self.file.text().next_token(start));
    }

    /// Hashes what was kept since the last skip.
    fn skip(&mut self, skipped: Range<usize>) {
        let range = std::mem::replace(&mut self.resumed, skipped.end)..skipped.start;
        if let Some(kept @ [_, ..]) = self.file.source.text.as_bytes().get(range.clone()) {
            self.hasher.update(kept);
            let offset = self.pieces.last().map_or(0, |last| last.offset + last.range.len());
            self.pieces.push(Piece { range, offset });
        }
    }
}

/// Any other derive may have the name of a trait that binds its impls.
fn is_std_derive(attr: &Attr) -> bool {
    const OF_STD: [&str; 9] =
        ["Clone", "Copy", "Debug", "Default", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd"];
    let is_of_std = |path: &Path| path.as_name().is_some_and(|name| OF_STD.contains(&&*name));
    matches!(&attr.kind, AttrKind::Derive(paths) if paths.iter().all(is_of_std))
}
