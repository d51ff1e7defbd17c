//! Traits, impls and types with their markers, normalised signatures and call flow.
//!
//! Every fact is worked out when first asked for, from any thread, and kept. No fact is defined in
//! terms of itself, so asking can't deadlock.

mod binding;
mod contract;
mod impls;
mod item;
mod markers;
mod member;
mod settings;
mod traits;

use std::sync::OnceLock;

pub(crate) use self::contract::Promise;
pub(crate) use self::impls::Impl;
pub(crate) use self::item::Item;
pub(crate) use self::markers::Marker;
pub(crate) use self::member::{Member, MemberKind, Placeholder};
pub(crate) use self::settings::{TraitLookup, segments};
pub(crate) use self::traits::{Lineage, Trait, TraitRef};
use crate::bodies::{Flow, glance};
use crate::resolve::{Crates, Def, ItemId, Namespace, Reason, Resolution, ScopeId};
use crate::syntax::Name;
use crate::syntax::body::Block;
use crate::syntax::types::Signature;
use crate::types::{Ty, implementors};
use crate::workspace::CrateId;

pub(crate) struct Model<'w> {
    pub(crate) crates: Crates<'w>,
    pub(crate) facts: Vec<CrateFacts>,
    /// By package.
    pub(crate) configured: Vec<OnceLock<Vec<settings::Configured>>>,
    pub(crate) overriders: OnceLock<implementors::Overriders>,
}

#[derive(Default)]
pub(crate) struct CrateFacts {
    pub(crate) items: OnceLock<Box<[OnceLock<Box<Facts>>]>>,
    pub(crate) impls: OnceLock<implementors::ImplIndex>,
    pub(crate) inherent: OnceLock<implementors::InherentIndex>,
    pub(crate) sees_markers: bool,
}

#[derive(Default)]
pub(crate) struct Facts {
    pub(crate) markers: OnceLock<Box<markers::Markers>>,
    pub(crate) descends: OnceLock<bool>,
    pub(crate) has_markers: OnceLock<bool>,
    pub(crate) trait_: OnceLock<Resolution<ItemId>>,
    pub(crate) self_ty: OnceLock<Ty>,
    pub(crate) signature: OnceLock<Box<Result<Signature, Reason>>>,
    pub(crate) block: OnceLock<Box<Result<Block, Reason>>>,
    pub(crate) flow: OnceLock<Box<Result<Flow, Reason>>>,
    pub(crate) macro_words: OnceLock<Box<glance::MacroWords>>,
    pub(crate) members: OnceLock<rustc_hash::FxHashMap<Name, Vec<ItemId>>>,
}

impl<'w> Model<'w> {
    pub(crate) fn new(crates: Crates<'w>) -> Model<'w> {
        let mut facts: Vec<CrateFacts> = Vec::new();
        for krate in crates.all() {
            let dependencies =
                crates.cargo_crate(krate).into_iter().flat_map(|krate| &krate.dependencies);
            let mut earlier =
                dependencies.filter_map(|dependency| facts.get(dependency.krate?.0 as usize));
            let sees_markers =
                crates.is_marker_crate(krate) || earlier.any(|facts| facts.sees_markers);
            facts.push(CrateFacts { sees_markers, ..CrateFacts::default() });
        }
        let configured = crates.workspace.packages.iter().map(|_| OnceLock::new()).collect();
        Model { crates, facts, configured, overriders: OnceLock::new() }
    }

    /// The place of its graph among the workspace's.
    pub(crate) fn graph_index(&self) -> usize {
        self.crates
            .workspace
            .graphs
            .iter()
            .position(|graph| std::ptr::eq(graph, self.crates.graph))
            .unwrap_or(0)
    }

    pub(crate) fn item(&self, id: ItemId) -> Item<'_> {
        Item { model: self, id, data: self.crates.item(id) }
    }

    /// Every item and member of a crate, its root module first.
    pub(crate) fn items(&self, krate: CrateId) -> impl ExactSizeIterator<Item = Item<'_>> {
        let items = self.crates.map(krate).items.iter().enumerate();
        items.map(move |(index, data)| Item {
            model: self,
            id: ItemId { krate, index: index as u32 },
            data,
        })
    }

    pub(crate) fn impls(&self, krate: CrateId) -> impl Iterator<Item = Impl<'_>> {
        self.crates.map(krate).impls.iter().filter_map(|&id| self.item(id).as_impl())
    }

    /// The crates of the workspace's members that this graph has, checked or not.
    pub(crate) fn member_crates(&self) -> impl Iterator<Item = CrateId> {
        let is_member =
            |&krate: &CrateId| self.crates.package(krate).is_some_and(|package| package.is_member);
        self.crates.all().filter(move |krate| is_member(krate) || self.crates.is_checked(*krate))
    }

    /// The workspace's impls that pass the test, by file and line. Crates that are not checked stay
    /// closed unless a checked one has such an impl.
    pub(crate) fn impls_in_view<'m>(&'m self, test: impl Fn(&Impl<'m>) -> bool) -> Vec<Impl<'m>> {
        let mut impls: Vec<_> =
            self.crates.checked().flat_map(|krate| self.impls(krate)).filter(&test).collect();
        if !impls.is_empty() {
            let others = self.member_crates().filter(|&krate| !self.crates.is_checked(krate));
            impls.extend(others.flat_map(|krate| self.impls(krate)).filter(&test));
        }
        impls.sort_by_key(|impl_| impl_.order());
        impls
    }

    /// The type or trait of std at a path such as `ops::Deref`.
    pub(crate) fn std_item(&self, path: &str) -> Option<ItemId> {
        let segments: Vec<Name> = path.split("::").map(Name::new).collect();
        let root = Def::Module(ScopeId::root(self.crates.std_crate("std")?));
        match self.crates.resolver().resolve_from(root, &segments, Namespace::Types) {
            Resolution::Found(Def::Item(id)) => Some(id),
            _ => None,
        }
    }

    /// The item's name, if it is one of std's.
    pub(crate) fn std_name(&self, id: ItemId) -> Option<&'static str> {
        self.crates.is_std(id.krate).then(|| self.crates.item(id).ast.name.name.as_str())
    }

    pub(crate) fn crate_facts(&self, krate: CrateId) -> &CrateFacts {
        &self.facts[krate.0 as usize]
    }

    pub(crate) fn facts(&self, id: ItemId) -> &Facts {
        let slots = || self.crates.map(id.krate).items.iter().map(|_| OnceLock::new()).collect();
        self.crate_facts(id.krate).items.get_or_init(slots)[id.index as usize]
            .get_or_init(Box::default)
    }
}
