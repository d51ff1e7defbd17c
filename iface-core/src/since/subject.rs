//! Names for items and findings that stay the same when code moves.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::diagnostics::Rule;
use crate::items::{Impl, Item, Model};
#[cfg(feature = "command")]
use crate::stdx::encoded;
use crate::syntax::ast::ItemKind;
use crate::types::Ty;

/// What makes findings of two revisions the same.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key {
    rule: Rule,
    /// One, or the two that clash.
    subjects: BTreeSet<Subject>,
    /// Set when the finding sits on a member of the subject.
    member: Option<String>,
}

/// An impl, or another item that is no member.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Subject {
    /// A hash of its package and of its name with no module in it: `<Box<_> as Store>`.
    name: u64,
    /// The same with defining paths, which tells namesakes apart.
    path: u64,
}

/// Hashes of the parts of an impl's header, with no module or package in them.
#[derive(Debug, Hash)]
pub(super) struct Header {
    pub(super) trait_: u64,
    pub(super) ty: u64,
    /// The bare name of a type of the workspace's own.
    pub(super) adt: Option<u64>,
}

#[cfg(feature = "command")]
encoded! {
    struct Header { trait_, ty, adt }
    struct Key { rule, subjects, member }
    struct Subject { name, path }
}

impl Key {
    pub(crate) fn new(rule: Rule, item: Item<'_>, rival: Option<Item<'_>>) -> Key {
        let member = item.as_member();
        let items = rival.into_iter().chain([member.map_or(item, |member| member.owner)]);
        let subjects = items.map(Subject::of).collect();
        Key { rule, subjects, member: member.map(|member| member.name().to_string()) }
    }

    pub(super) fn map(&self, map: impl Fn(Subject) -> Subject) -> Key {
        Key { subjects: self.subjects.iter().copied().map(map).collect(), ..self.clone() }
    }
}

impl Subject {
    pub(super) fn of(item: Item<'_>) -> Subject {
        let (name, path) = match item.as_impl() {
            Some(impl_) => (
                bare_header(impl_).join(" for "),
                header(impl_, |trait_| trait_.path(), |ty| item.model.show_paths(ty)).join(" for "),
            ),
            None => (item.name().to_string(), item.path()),
        };
        let package = item.package().map_or("", |package| &package.name);
        let hash = |text: String| xxh3_64(format!("{package} {text}").as_bytes());
        Subject { name: hash(name), path: hash(path) }
    }
}

impl Header {
    pub(super) fn of(impl_: Impl<'_>) -> Header {
        let [trait_, ty] = bare_header(impl_).map(|text| xxh3_64(text.as_bytes()));
        let adt = impl_.adt().filter(|adt| adt.package().is_some_and(|it| it.is_local));
        Header { trait_, ty, adt: adt.map(|adt| xxh3_64(adt.name().as_bytes())) }
    }
}

/// The subjects of the checked crates. A replayed run does not notice a plain function come or go,
/// so those are left out.
pub(super) fn census<'m>(models: &'m [Model<'m>]) -> Vec<(Subject, Item<'m>)> {
    let is_plain_function = |item: &Item<'_>| {
        matches!(item.kind(), ItemKind::Fn { .. }) && item.data.ast.attrs.is_empty()
    };
    let items =
        models.iter().flat_map(|model| model.crates.checked().flat_map(|krate| model.items(krate)));
    let items: Vec<Item<'m>> =
        items.filter(|item| !is_plain_function(item) && item.as_member().is_none()).collect();
    items.par_iter().map(|&item| (Subject::of(item), item)).collect::<Vec<_>>()
}

/// Pairs each subject that has come with one of its name that has gone. A namesake of something
/// that is still in its place is new.
pub(super) fn moves(
    earlier: &BTreeSet<Subject>,
    today: &BTreeSet<Subject>,
) -> FxHashMap<Subject, Subject> {
    let mut gone = BTreeMap::<u64, Vec<Subject>>::new();
    for &subject in earlier.difference(today) {
        gone.entry(subject.name).or_default().push(subject);
    }
    let come = today.difference(earlier);
    come.filter_map(|&subject| Some((subject, gone.get_mut(&subject.name)?.pop()?))).collect()
}

fn bare_header(impl_: Impl<'_>) -> [String; 2] {
    header(impl_, |trait_| trait_.name().to_string(), |ty| impl_.model.show(ty))
}

/// The impl's trait and type, with `_` for each of its parameters.
fn header(
    impl_: Impl<'_>,
    show_trait: impl Fn(Item<'_>) -> String,
    show: impl Fn(&Ty) -> String,
) -> [String; 2] {
    let written = impl_.header().ok().and_then(|header| header.trait_.as_ref());
    let trait_ = match impl_.known_trait().zip(written) {
        Some((trait_, written)) => {
            let arguments = impl_.apply(trait_, written, &impl_.env()).env.arguments();
            let arguments: Vec<String> = arguments.iter().map(&show).collect();
            format!("{}<{}>", show_trait(*trait_), arguments.join(", "))
        }
        None => impl_.trait_as_written().unwrap_or_default(),
    };
    let is_apart = |letter: char| !letter.is_alphanumeric() && letter != '_';
    let is_parameter = |word: &str| impl_.parameters().iter().any(|it| it.name == word);
    [trait_, show(impl_.self_ty())].map(|text| {
        let pieces = text.split_inclusive(is_apart).flat_map(|piece| {
            let (word, rest) = piece.split_at(piece.trim_end_matches(is_apart).len());
            [if is_parameter(word) { "_" } else { word }, rest]
        });
        pieces.collect()
    })
}
