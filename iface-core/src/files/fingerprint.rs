//! A hash of a file without the parts that one run never looked at.
//!
//! A run learns of a body only by opening it, and that a function, type, trait or const exists only
//! by way of its name. So two texts with the same fingerprint under what the run has read give it
//! the same result.

use std::ops::Range;

use xxhash_rust::xxh3::Xxh3;

use super::File;
use super::reads::{Consulted, IMPL, Lookup, is_opened};
use crate::syntax::ast::{Body, BodyWords, Item, ItemKind, ModuleBody};
use crate::syntax::{AttrKind, Fragment, Outline};

pub(super) struct Fingerprint {
    pub(super) hash: u128,
    /// What is left out, in order.
    idle: Vec<Range<usize>>,
}

struct Distiller<'a> {
    file: &'a File,
    consulted: &'a Consulted,
    opened: &'a [u64],
    hasher: Xxh3,
    idle: Vec<Range<usize>>,
}

impl Fingerprint {
    /// `None` for a file that does not parse.
    pub(super) fn of(file: &File, consulted: &Consulted, opened: &[u64]) -> Option<Fingerprint> {
        let (outline, len) = (file.outline.as_ref().ok()?, file.source.text.len());
        let mut distiller =
            Distiller { file, consulted, opened, hasher: Xxh3::new(), idle: Vec::new() };
        distiller.items(outline, true);
        distiller.skip(outline.items.last().map_or(len, |last| last.span.end as usize)..len);
        distiller.hasher.update(&[file.mentions_marker, file.source.is_generated()].map(u8::from));
        Some(Fingerprint { hash: distiller.hasher.digest128(), idle: distiller.idle })
    }

    /// Where a range of the text is in what is kept, unless an end of it is left out.
    pub(super) fn shrink(&self, range: &Range<usize>) -> Option<Range<usize>> {
        let offset = |at: usize| {
            let is_idle = self.idle.iter().any(|idle| idle.contains(&at));
            let before: usize =
                self.idle.iter().filter(|idle| idle.end <= at).map(Range::len).sum();
            (!is_idle).then(|| at - before)
        };
        let last = range.end.checked_sub(1).filter(|&last| last >= range.start)?;
        Some(offset(range.start)?..offset(last)? + 1)
    }

    /// The reverse of [`Fingerprint::shrink`].
    pub(super) fn grow(&self, range: &Range<usize>) -> Range<usize> {
        let offset = |at: usize| {
            self.idle
                .iter()
                .fold(at, |at, idle| if idle.start <= at { at + idle.len() } else { at })
        };
        offset(range.start)..offset(range.end.saturating_sub(1)) + 1
    }
}

impl Distiller<'_> {
    fn items(&mut self, outline: &Outline, is_module: bool) {
        let mut previous_end = None;
        for item in &outline.items {
            let end = item.span.end as usize;
            match (&item.kind, previous_end) {
                (_, Some(start)) if is_module && self.is_idle(item, Lookup::Item) => {
                    self.skip(start..end);
                    let members =
                        item.inside().into_iter().flat_map(|inside| &inside.items).map(|it| &**it);
                    members
                        .chain([&**item])
                        .filter_map(Item::scanned_words)
                        .for_each(|words| self.macros(words));
                }
                (ItemKind::Fn { body: Some(body), .. }, _) if self.is_unread(item) => {
                    self.body(body)
                }
                (&ItemKind::Module(ModuleBody::Unread(Fragment::Text(start, end))), _) => {
                    let is_searched =
                        is_opened(self.opened, IMPL) && self.file.has_impl(start, end);
                    if !self.file.mentions_marker && self.is_unread(item) && !is_searched {
                        self.skip(start as usize..end as usize);
                    }
                }
                (kind, _) => item
                    .inside()
                    .into_iter()
                    .for_each(|inside| self.items(inside, matches!(kind, ItemKind::Module(_)))),
            }
            previous_end = Some(end);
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
            && item.attrs.iter().all(|attr| matches!(attr.kind, AttrKind::Derive(_)))
            && !self.consulted.may_hold(item.name.name, lookup)
            && self.is_unread(item)
    }

    fn is_unread(&self, item: &Item) -> bool {
        !is_opened(self.opened, &item.name.name)
            && item.scanned_words().is_none_or(|words| !words.may_hold_items)
    }

    /// What its words show is known without opening it.
    fn body(&mut self, body: &Body) {
        let Some((open, close)) = body.extent() else { return };
        self.skip(open as usize + 1..close as usize - 1);
        if let Some(words) = &body.words {
            self.hasher.update(&[words.names_itself, words.mentions_self].map(u8::from));
            self.macros(words);
        }
    }

    /// They might have held items.
    fn macros(&mut self, words: &BodyWords) {
        for path in &words.macros {
            self.hasher.update(format!("\0{path}!{}", words.may_declare_names).as_bytes());
        }
    }

    /// Hashes what was kept since the last skip.
    fn skip(&mut self, range: Range<usize>) {
        let kept = self.idle.last().map_or(0, |last| last.end)..range.start;
        self.hasher.update(self.file.source.text.as_bytes().get(kept).unwrap_or_default());
        self.idle.push(range);
    }
}
