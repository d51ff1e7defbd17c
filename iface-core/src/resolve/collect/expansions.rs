//! What macro calls and bodies declare, kept for the other builds of `--feature-powerset`.
//!
//! An outline has no `cfg` applied, so it is the same in every build. Items go by their address:
//! builds share the outlines of files, and by way of this cache those of expansions.

use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::Collector;
use crate::resolve::{Def, Resolution};
use crate::syntax::ast::Item;
use crate::syntax::{Flag, Mark, Outline};
use crate::workspace::Home;

#[derive(Default)]
pub(crate) struct Expansions {
    known: Mutex<FxHashMap<OutlineSource, KeptOutline>>,
    /// Expansions from different builds meet in one, so their marks have one counter.
    marks: AtomicU32,
}

/// All that an outline depends on.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum OutlineSource {
    Body(Address),
    Call { call: Address, rules: Address, home: Home, has_local_inner_macros: bool },
}

#[derive(Clone)]
pub(super) struct KeptOutline {
    pub(super) outline: Arc<Outline>,
    /// What it took of the budgets.
    pub(super) cost: usize,
}

/// It holds on to the item, so that no other comes to have the address.
pub(super) struct Address(Arc<Item>);

impl Expansions {
    pub(super) fn next_mark(&self) -> Mark {
        Mark(self.marks.fetch_add(1, Ordering::Relaxed))
    }

    fn known(&self) -> MutexGuard<'_, FxHashMap<OutlineSource, KeptOutline>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Collector<'_> {
    /// `None` where no other build will ask.
    pub(super) fn source_of_call(
        &self,
        call: &Arc<Item>,
        called: Resolution,
    ) -> Option<OutlineSource> {
        self.crates.expansions?;
        let Def::Item(id) = called.found()? else { return None };
        let rules = &self.resolver().item(id).ast;
        Some(OutlineSource::Call {
            call: Address(Arc::clone(call)),
            rules: Address(Arc::clone(rules)),
            home: self.crates.home(id.krate),
            has_local_inner_macros: self.crates.has_flag(
                id.krate,
                &rules.attrs,
                Flag::LocalInnerMacros,
            ),
        })
    }

    pub(super) fn source_of_body(&self, item: &Arc<Item>) -> Option<OutlineSource> {
        self.crates.expansions.map(|_| OutlineSource::Body(Address(Arc::clone(item))))
    }

    pub(super) fn recall(&self, source: Option<&OutlineSource>) -> Option<KeptOutline> {
        self.crates.expansions?.known().get(source?).cloned()
    }

    /// Gives the outline that all builds are to use, which another thread may have just kept.
    pub(super) fn keep(
        &self,
        source: Option<OutlineSource>,
        outline: Outline,
        cost: usize,
    ) -> Arc<Outline> {
        let expansion = KeptOutline { outline: Arc::new(outline), cost };
        match self.crates.expansions.zip(source) {
            Some((all, source)) => {
                Arc::clone(&all.known().entry(source).or_insert(expansion).outline)
            }
            None => expansion.outline,
        }
    }
}

impl PartialEq for Address {
    fn eq(&self, other: &Address) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Address {}

impl Hash for Address {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}
