//! A file without the parts that one run never looked at.
//!
//! A run learns of a function's body, or that a free function exists, only by way of its name, and
//! likewise of the inside of a `#[cfg(test)]` module. So two texts with the same essence under the
//! names that the run consulted give it the same result.

use std::ops::Range;

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3;

use super::{File, Files};
use crate::syntax::ast::{Item, ItemKind, ModuleBody, ReadLog};
use crate::syntax::{Fragment, Name, Outline};

pub(super) struct Essence {
    pub(super) hash: u128,
    /// What is left out, in order.
    idle: Vec<Range<usize>>,
}

struct Distiller<'a> {
    file: &'a File,
    consulted: &'a FxHashSet<Name>,
    hasher: Xxh3,
    idle: Vec<Range<usize>>,
}

impl ReadLog for Files<'_> {
    fn record_read(&self, item: Name) {
        self.consult(item);
    }
}

/// No item has this name, so consulting it can stand for every test module that has the word.
const IMPL: &str = "impl";

impl Files<'_> {
    /// The inside of a test module, unless it is plain to see that it holds no impl.
    pub(crate) fn test_module_with_impls<'c>(
        &self,
        file: &File,
        code: &'c Fragment,
    ) -> Option<&'c Fragment> {
        self.consult(Name::new(IMPL));
        match *code {
            Fragment::Text(start, end) => has_impl(file, start, end).then_some(code),
            Fragment::Tokens(_) => Some(code),
        }
    }
}

fn has_impl(file: &File, start: u32, end: u32) -> bool {
    file.source.text.get(start as usize..end as usize).is_some_and(|text| text.contains(IMPL))
}

impl Essence {
    /// `None` for a file that does not parse.
    pub(super) fn of(file: &File, consulted: &FxHashSet<Name>) -> Option<Essence> {
        let (outline, len) = (file.outline.as_ref().ok()?, file.source.text.len());
        let mut distiller = Distiller { file, consulted, hasher: Xxh3::new(), idle: Vec::new() };
        distiller.items(outline, true);
        distiller.skip(outline.items.last().map_or(len, |last| last.span.end as usize)..len);
        distiller.hasher.update(&[file.mentions_marker, file.source.is_generated()].map(u8::from));
        Some(Essence { hash: distiller.hasher.digest128(), idle: distiller.idle })
    }

    /// Where a range of the text is in the essence, unless an end of it is left out.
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

    /// The reverse of [`Essence::shrink`].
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
            match &item.kind {
                ItemKind::Fn { .. } => self.function(item, previous_end.filter(|_| is_module)),
                ItemKind::Module(ModuleBody::Unread(Fragment::Text(start, end)))
                    if self.is_idle_module(item.name.name, *start, *end) =>
                {
                    self.skip(*start as usize..*end as usize);
                }
                kind => item
                    .inside()
                    .into_iter()
                    .for_each(|inside| self.items(inside, matches!(kind, ItemKind::Module(_)))),
            }
            previous_end = Some(end);
        }
    }

    fn is_idle_module(&self, name: Name, start: u32, end: u32) -> bool {
        let is_searched =
            self.consulted.contains(&Name::new(IMPL)) && has_impl(self.file, start, end);
        !self.file.mentions_marker && !self.consulted.contains(&name) && !is_searched
    }

    /// `start` is where the item before a free function ends.
    fn function(&mut self, item: &Item, start: Option<usize>) {
        let is_idle = !self.consulted.contains(&item.name.name);
        let Some(body) = item.body().filter(|body| is_idle && !body.may_hold_items) else { return };
        let Some((open, close)) = body.extent() else { return };
        let whole = start.filter(|_| item.attrs.is_empty()).map(|start| start..close as usize);
        self.skip(whole.clone().unwrap_or(open as usize + 1..close as usize - 1));
        // The glance at a body is taken unasked, and its macros might have held items.
        if whole.is_none() {
            self.hasher.update(&[body.names_itself, body.mentions_self].map(u8::from));
        }
        for path in &body.macros {
            self.hasher.update(format!("\0{path}!{}", body.may_declare_names).as_bytes());
        }
    }

    /// Hashes what was kept since the last skip.
    fn skip(&mut self, range: Range<usize>) {
        let kept = self.idle.last().map_or(0, |last| last.end)..range.start;
        self.hasher.update(self.file.source.text.as_bytes().get(kept).unwrap_or_default());
        self.idle.push(range);
    }
}
