//! What is declared: traits, impls and types, with their members and markers.
//!
//! Every fact is worked out when first asked for, from any thread, and kept.

mod binding;
mod bound_names;
mod contract;
mod impls;
mod item;
mod iter;
mod markers;
mod member;
mod memo;
mod nominal;
mod procedural;
mod settings;
mod traits;
mod twin;

use std::any::Any;
use std::cell::RefCell;
use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

pub(crate) use self::bound_names::Author;
pub(crate) use self::contract::Promise;
pub(crate) use self::impls::Impl;
pub(crate) use self::item::Item;
pub(crate) use self::iter::Impls;
pub(crate) use self::markers::{FunctionOwner, Marker, NamedFunction};
pub(crate) use self::member::{Member, MemberKind, Placeholder};
use self::memo::Memos;
pub(crate) use self::settings::{TraitLookup, segments};
pub(crate) use self::traits::Trait;
pub(crate) use self::twin::Twin;
use crate::resolve::reads::{self, Index};
use crate::resolve::{Crates, Def, ItemId, Namespace, Resolution, ScopeId};
use crate::syntax::Name;
use crate::workspace::CrateId;

pub(crate) struct Model<'w> {
    pub(crate) crates: Crates<'w>,
    facts: Vec<CrateFacts>,
    /// Those about std that depend on this model's crates.
    std_facts: LazyLock<Vec<CrateFacts>>,
    /// By package.
    configured: Vec<Index<Vec<settings::Configured>>>,
    memos: Memos,
}

#[derive(Default)]
struct CrateFacts {
    items: OnceLock<Box<[Memos]>>,
    memos: Memos,
    sees_markers: bool,
}

impl<'w> Model<'w> {
    pub(crate) fn new(crates: Crates<'w>) -> Model<'w> {
        let mut facts: Vec<CrateFacts> = Vec::new();
        for krate in crates.all().filter(|&krate| !crates.is_std(krate)) {
            let dependencies =
                crates.cargo_crate(krate).into_iter().flat_map(|krate| &krate.dependencies);
            let mut earlier =
                dependencies.filter_map(|dependency| facts.get(dependency.krate?.0 as usize));
            let sees_markers =
                crates.is_marker_crate(krate) || earlier.any(|facts| facts.sees_markers);
            facts.push(CrateFacts { sees_markers, ..CrateFacts::default() });
        }
        let configured = crates.workspace.packages.iter().map(|_| Index::default()).collect();
        let std_facts = LazyLock::new(std_facts as fn() -> _);
        Model { crates, facts, std_facts, configured, memos: Memos::default() }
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

    pub(crate) fn impls(&self, krate: CrateId) -> Impls<'_> {
        Impls::new(self, &self.crates.map(krate).impls)
    }

    /// The workspace's impls that pass the test, by file and line. Crates that are not checked stay
    /// closed unless a checked one has such an impl.
    pub(crate) fn impls_in_view<'m>(&'m self, test: impl Fn(&Impl<'m>) -> bool) -> Vec<Impl<'m>> {
        let checked: Vec<CrateId> = self.crates.checked().collect();
        let mut impls: Vec<_> =
            checked.iter().flat_map(|&krate| self.impls(krate)).filter(&test).collect();
        if !impls.is_empty() {
            let others =
                self.crates.members().filter(|krate| checked.binary_search(krate).is_err());
            impls.extend(others.flat_map(|krate| self.impls(krate)).filter(&test));
        }
        impls.sort_by_key(|impl_| impl_.order());
        impls
    }

    /// The type or trait of std at a path such as `ops::Deref`.
    pub(crate) fn std_item(&self, path: &str) -> Option<ItemId> {
        thread_local! {
            /// Every model has the same std, and the solver asks at each step of autoderef.
            static KNOWN: RefCell<FxHashMap<&'static str, Option<ItemId>>> = RefCell::default();
        }
        KNOWN.with_borrow(|known| known.get(path).copied()).unwrap_or_else(|| {
            let item = self.in_std(path);
            KNOWN.with_borrow_mut(|known| known.insert(Name::new(path).as_str(), item));
            item
        })
    }

    fn in_std(&self, path: &str) -> Option<ItemId> {
        let segments: Vec<Name> = path.split("::").map(Name::new).collect();
        let root = Def::Module(ScopeId::root(self.crates.std_crate("std")?));
        match self.crates.resolver().resolve_from(root, &segments, Namespace::Types) {
            Resolution::Found(Def::Item(id)) => Some(id),
            _ => None,
        }
    }

    /// The trait of std at a path such as `ops::Deref`.
    pub(crate) fn std_trait(&self, path: &str) -> Option<Trait<'_>> {
        self.item(self.std_item(path)?).as_trait()
    }

    /// The item's name, if it is one of std's.
    pub(crate) fn std_name(&self, id: ItemId) -> Option<&'static str> {
        self.crates.is_std(id.krate).then(|| self.crates.item(id).ast.name.name.as_str())
    }

    fn crate_facts(&self, krate: CrateId) -> &CrateFacts {
        // std knows of no other crate, so what holds of it holds in every model.
        static STD: LazyLock<Vec<CrateFacts>> = LazyLock::new(std_facts);
        Crates::std_index(krate).map_or_else(|| self.own_facts(krate), |index| &STD[index])
    }

    /// Those that no other model sees.
    fn own_facts(&self, krate: CrateId) -> &CrateFacts {
        match Crates::std_index(krate) {
            Some(index) => &self.std_facts[index],
            None => &self.facts[krate.0 as usize],
        }
    }

    /// A fact about the whole graph, worked out once. Its type is its key. As with an
    /// [`Index`], the accessor that looks something up in it logs the question.
    pub(crate) fn memo<T: Any + Send + Sync>(&self, init: impl FnOnce() -> T) -> &T {
        self.memos.get_or_init(|| reads::unrecorded(init))
    }

    /// The same for a fact about one crate.
    pub(crate) fn crate_memo<T: Any + Send + Sync>(
        &self,
        krate: CrateId,
        init: impl FnOnce() -> T,
    ) -> &T {
        self.crate_facts(krate).memos.get_or_init(|| reads::unrecorded(init))
    }

    fn item_memos<'f>(&self, facts: &'f CrateFacts, id: ItemId) -> &'f Memos {
        let slots = || self.crates.map(id.krate).items.iter().map(|_| Memos::default()).collect();
        &facts.items.get_or_init(slots)[id.index as usize]
    }
}

fn std_facts() -> Vec<CrateFacts> {
    Crates::std_entries().map(|_| CrateFacts::default()).collect()
}
