//! Hashes of a file, without the parts that one run never looked at.
//!
//! A run learns of a body only by opening it, and that a function, type, trait or const exists only
//! by way of its name. So two texts with the same fingerprint under what the run has read give it
//! the same result, and where only the hash of a [`FilePart`] differs, so do all but its readers.

use std::ops::Range;

use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

use super::File;
use super::consulted::{Consulted, Lookup};
use super::reads::{FilePart, Key, Reads};
use crate::stdx::encoded;
use crate::syntax::ast::{Body, BodyWords, Item, ItemKind, ModuleBody, Path};
use crate::syntax::{Attr, AttrKind, Fragment, Outline};

pub(super) struct Fingerprint {
    /// Of the pieces.
    declarations: u128,
    /// In the order of their ranges. With equal declarations, the same parts come in the same order.
    parts: Vec<Part>,
    /// What is kept of the text, in order. None is empty.
    pieces: Vec<Piece>,
}

struct Piece {
    range: Range<usize>,
    /// The length of those before it.
    offset: usize,
}

struct Part {
    key: Key,
    hash: u128,
    /// Empty for one that is spread over the file.
    range: Range<usize>,
}

encoded! {
    struct Fingerprint { declarations, parts, pieces }
    struct Piece { range, offset }
    struct Part { key, hash, range }
}

struct Distiller<'a> {
    file: &'a File,
    consulted: &'a Consulted,
    reads: &'a Reads,
    declarations: Xxh3Default,
    words: Xxh3Default,
    inherent_methods: Xxh3Default,
    parts: Vec<Part>,
    pieces: Vec<Piece>,
    /// Where the last skip ended.
    resumed: usize,
}

/// What a list of items is the inside of.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Module,
    InherentImpl,
    Other,
}

impl Fingerprint {
    /// `None` for a file that does not parse.
    pub(super) fn of(file: &File, consulted: &Consulted, reads: &Reads) -> Option<Fingerprint> {
        let (outline, text) = (file.outline.as_ref().ok()?, &file.source.text);
        let (declarations, words, inherent_methods, parts, pieces) = Default::default();
        let mut distiller = Distiller {
            file,
            consulted,
            reads,
            declarations,
            words,
            inherent_methods,
            parts,
            pieces,
            resumed: 0,
        };
        distiller.skip_comments(file.text().code().start);
        distiller.items(outline, Owner::Module);
        distiller.skip(text.len()..text.len());
        let Distiller { mut declarations, words, inherent_methods, mut parts, pieces, .. } =
            distiller;
        declarations.update(&[file.mentions_marker, file.source.is_generated()].map(u8::from));
        let mut add = |part: FilePart, hash| {
            parts.push(Part { key: part.into(), hash, range: text.len()..text.len() })
        };
        add(FilePart::Words, words.digest128());
        if reads.readers(FilePart::InherentMethods).is_some() {
            add(FilePart::InherentMethods, inherent_methods.digest128());
        }
        if reads.readers(FilePart::Text).is_some() {
            add(FilePart::Text, xxh3_128(text.as_bytes()));
        }
        Some(Fingerprint { declarations: declarations.digest128(), parts, pieces })
    }

    /// The parts that differ in a later text. `None` when the declarations do.
    pub(super) fn edits(&self, later: &Fingerprint) -> Option<Vec<Key>> {
        let is_alike = self.declarations == later.declarations
            && self.parts.iter().map(|it| it.key).eq(later.parts.iter().map(|it| it.key));
        let edited = self.parts.iter().zip(&later.parts).filter(|(old, new)| old.hash != new.hash);
        is_alike.then(|| edited.map(|(part, _)| part.key).collect())
    }

    /// Where a range is in a later text with the same declarations, unless an end of it was left out
    /// or has been edited.
    pub(super) fn carry(&self, range: &Range<usize>, later: &Fingerprint) -> Option<Range<usize>> {
        let carry = |at: usize| {
            let part = self.parts.partition_point(|part| part.range.end <= at);
            if let Some((old, new)) = self.parts.get(part).zip(later.parts.get(part))
                && old.range.contains(&at)
            {
                return (old.hash == new.hash).then(|| at - old.range.start + new.range.start);
            }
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
    pub(super) fn forget_places(&mut self) {
        self.pieces = Vec::new();
    }
}

impl Distiller<'_> {
    fn items(&mut self, outline: &Outline, owner: Owner) {
        let mut previous_end = None;
        for item in &outline.items {
            let end = item.span.range().end;
            match (owner, previous_end.replace(end)) {
                (Owner::Module, Some(start)) if self.is_idle(item, Lookup::Item) => {
                    self.idle(item, start..end)
                }
                (Owner::InherentImpl, Some(start)) if self.is_idle(item, Lookup::Inherent) => {
                    self.inherent_methods.update(self.file.bytes(start..end));
                    self.idle(item, start..end)
                }
                (_, start) => {
                    start.into_iter().for_each(|start| self.skip_comments(start));
                    self.item(item);
                }
            }
        }
        previous_end.into_iter().for_each(|end| self.skip_comments(end));
    }

    fn item(&mut self, item: &Item) {
        match &item.kind {
            ItemKind::Fn { body: Some(body), .. } if !may_hold_items(item) => self.body(item, body),
            &ItemKind::Module(ModuleBody::Unread(Fragment::Text(start, end)))
                if !self.file.mentions_marker && !self.is_opened(item) =>
            {
                let range = start as usize..end as usize;
                self.skip(range.clone());
                if self.reads.readers(FilePart::TestImpls).is_some() {
                    let searched =
                        if self.file.has_impl(start, end) { range } else { range.end..range.end };
                    self.add_part(FilePart::TestImpls, searched);
                }
            }
            ItemKind::Module(ModuleBody::Inline(inside)) => self.items(inside, Owner::Module),
            ItemKind::Impl(impl_) => {
                self.skip_comments(impl_.braces.range().start + 1);
                let is_inherent = impl_.trait_path.is_none();
                self.items(
                    &impl_.members,
                    if is_inherent { Owner::InherentImpl } else { Owner::Other },
                );
            }
            _ => item.inside().into_iter().for_each(|inside| self.items(inside, Owner::Other)),
        }
    }

    /// Whether nothing has led to the item, and it makes no promise of its own.
    fn is_idle(&self, item: &Item, lookup: Lookup) -> bool {
        let is_named_only = match &item.kind {
            ItemKind::Adt { .. }
            | ItemKind::Alias { .. }
            | ItemKind::Const { .. }
            | ItemKind::Fn { .. } => true,
            ItemKind::Trait { members, .. } => {
                members.attrs.is_empty()
                    && members.items.iter().all(|it| self.is_idle(it, Lookup::Member))
            }
            _ => false,
        };
        is_named_only
            && item.attrs.iter().all(|attr| self.is_idle_derive(attr))
            && !self.consulted.may_hold(item.name.name, lookup)
            && !self.is_opened(item)
            && !may_hold_items(item)
    }

    /// A derive makes a promise only by way of a trait that has its name.
    fn is_idle_derive(&self, attr: &Attr) -> bool {
        const OF_STD: [&str; 9] =
            ["Clone", "Copy", "Debug", "Default", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd"];
        let is_of_std = |path: &Path| path.as_name().is_some_and(|name| OF_STD.contains(&&*name));
        matches!(&attr.kind, AttrKind::Derive(paths) if paths.iter().all(is_of_std))
    }

    fn is_opened(&self, item: &Item) -> bool {
        self.reads.readers(FilePart::Body(item.name.name)).is_some()
    }

    fn idle(&mut self, item: &Item, range: Range<usize>) {
        self.skip(range);
        let members = item.inside().into_iter().flat_map(|inside| &inside.items).map(|it| &**it);
        for words in members.chain([item]).filter_map(Item::scanned_words) {
            self.macros(words, "idle");
        }
    }

    fn body(&mut self, item: &Item, body: &Body) {
        let Some((open, close)) = body.extent() else { return };
        let range = open as usize + 1..close as usize - 1;
        self.skip(range.clone());
        if self.is_opened(item) {
            self.add_part(FilePart::Body(item.name.name), range);
        }
        if let Some(words) = &body.words {
            self.words.update(&[words.names_itself, words.mentions_self].map(u8::from));
            self.macros(words, "body");
        }
    }

    fn add_part(&mut self, part: FilePart, range: Range<usize>) {
        let hash = xxh3_128(self.file.bytes(range.clone()));
        self.parts.push(Part { key: part.into(), hash, range });
    }

    /// They might have held items.
    fn macros(&mut self, words: &BodyWords, place: &str) {
        for path in &words.macros {
            self.words.update(format!("{place} {path}!{}", words.may_declare_names).as_bytes());
        }
    }

    /// Leaves out the comments and white space that start here.
    fn skip_comments(&mut self, start: usize) {
        self.skip(start..self.file.text().next_token(start));
    }

    /// Hashes what was kept since the last skip.
    fn skip(&mut self, skipped: Range<usize>) {
        let range = std::mem::replace(&mut self.resumed, skipped.end)..skipped.start;
        if !range.is_empty() {
            self.declarations.update(self.file.bytes(range.clone()));
            let offset = self.pieces.last().map_or(0, |last| last.offset + last.range.len());
            self.pieces.push(Piece { range, offset });
        }
    }
}

impl File {
    fn bytes(&self, range: Range<usize>) -> &[u8] {
        self.source.text.as_bytes().get(range).unwrap_or_default()
    }
}

fn may_hold_items(item: &Item) -> bool {
    item.scanned_words().is_some_and(|words| words.may_hold_items)
}
