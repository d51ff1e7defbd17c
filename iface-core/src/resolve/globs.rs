//! Searches glob imports. Nothing is copied: a lookup walks from glob to glob.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lookup::Lookup;
use super::map::{ResolvedVisibility, Scope};
use super::reads::{self, Memo, Read, SharedTable};
use super::{Def, Namespace, Reason, Resolver, ScopeId};
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind;
use crate::workspace::CrateId;

/// With more globs than this, asking each of them would make a scope quadratic.
const INDEXED_FROM: usize = 12;
/// With this many, a scope is a prelude of some kind, which many lookups of one name pass through.
const KEPT_FROM: usize = 4;

/// What such a scope's globs have brought so far.
pub(super) type KeptSearches = SharedTable<(Viewer, Name, Namespace), Memo<Lookup>>;

/// Which of a scope's globs can bring a name.
#[derive(Default)]
pub(super) struct GlobIndex {
    /// For globs of a module that passes on only names of its own.
    by_name: FxHashMap<Name, Vec<u32>>,
    /// Those modules.
    indexed: Vec<ScopeId>,
    others: Vec<u32>,
}

/// The innermost scope around every module that a name passes through, all of which must be able
/// to see it; `None` once they are in several crates.
pub(super) type Viewer = Option<ScopeId>;

impl<'a> Resolver<'a> {
    /// What the globs of a scope bring under a name that it does not bind itself.
    pub(super) fn through_globs(
        &mut self,
        scope: ScopeId,
        name: Name,
        namespace: Namespace,
    ) -> Lookup {
        self.search(scope, Some(scope), name, namespace, true)
    }

    /// What a module has under a name that `viewer` may use.
    pub(super) fn seen_by(
        &mut self,
        module: ScopeId,
        viewer: Viewer,
        name: Name,
        namespace: Namespace,
    ) -> Lookup {
        match self.offered(module, viewer, name, namespace) {
            Some(lookup) => lookup,
            None => self.search(module, viewer, name, namespace, true),
        }
    }

    pub(super) fn can_see(&self, viewer: Viewer, reach: ResolvedVisibility) -> bool {
        match (reach, viewer) {
            (ResolvedVisibility::Everyone, _) => true,
            (ResolvedVisibility::Within(scope), Some(viewer)) if scope.krate == viewer.krate => {
                self.map(scope.krate).common_ancestor(scope, viewer) == scope
            }
            _ => false,
        }
    }

    fn search(
        &mut self,
        start: ScopeId,
        viewer: Viewer,
        name: Name,
        namespace: Namespace,
        may_keep: bool,
    ) -> Lookup {
        let mut result = Lookup::Absent;
        let (mut next, mut queue, mut seen) =
            (Some((start, viewer)), Vec::new(), FxHashSet::default());
        while let Some((scope, viewer)) = next {
            let map = self.map(scope.krate);
            if may_keep && map.scope(scope).globs.len() >= KEPT_FROM && self.may_keep(scope) {
                result = result.join(self.kept_search(scope, viewer, name, namespace));
                next = queue.pop();
                continue;
            }
            if let Some(reason) = map.scope(scope).gap {
                result = result.join(Lookup::Incomplete(reason));
            }
            for glob in self.globs_for(scope, name) {
                if !self.can_see(viewer, map.imports[glob as usize].reach) {
                    continue;
                }
                let brought = match self.glob_source(scope.krate, glob) {
                    Lookup::Found(Def::Module(module)) => {
                        let viewer = viewer.filter(|viewer| viewer.krate == scope.krate);
                        let viewer = viewer.map(|viewer| map.common_ancestor(viewer, scope));
                        let offered = self.offered(module, viewer, name, namespace);
                        if offered.is_none() && seen.insert((module, viewer)) {
                            queue.push((module, viewer));
                        }
                        offered.unwrap_or(Lookup::Absent)
                    }
                    Lookup::Found(Def::Item(item)) => self.variant(item, name, namespace),
                    Lookup::Found(Def::Local(_)) => Lookup::Incomplete(Reason::local(name)),
                    Lookup::Opaque(reason) | Lookup::Incomplete(reason) => {
                        Lookup::Incomplete(reason)
                    }
                    _ => Lookup::Absent,
                };
                result = result.join(brought);
            }
            next = queue.pop();
        }
        result
    }

    fn kept_search(
        &mut self,
        scope: ScopeId,
        viewer: Viewer,
        name: Name,
        namespace: Namespace,
    ) -> Lookup {
        let map = self.map(scope.krate);
        // Only what is around both decides which of the scope's imports can be seen.
        let viewer = viewer.filter(|viewer| viewer.krate == scope.krate);
        let viewer = viewer.map(|viewer| map.common_ancestor(viewer, scope));
        let kept = map.scope(scope).kept.cell((viewer, name, namespace));
        if let Some(&lookup) = kept.get() {
            return lookup;
        }
        let guesses = self.guesses;
        let (lookup, reads) = reads::record(|| self.search(scope, viewer, name, namespace, false));
        reads.replay();
        if self.guesses == guesses {
            kept.set(lookup, reads);
        }
        lookup
    }

    /// What a glob imports from. An optional one counts only for the names that it can bring, which
    /// `Crates::answers_of_imports` lists.
    pub(super) fn glob_source(&mut self, krate: CrateId, glob: u32) -> Lookup {
        match self.map(krate).variation.is_optional(glob) {
            true => reads::unrecorded(|| self.import(krate, glob, Namespace::Types)),
            false => self.import(krate, glob, Namespace::Types),
        }
    }

    /// `None` when the module does not bind the name itself. What it binds hides its globs, even
    /// from those who can't see it.
    fn offered(
        &mut self,
        module: ScopeId,
        viewer: Viewer,
        name: Name,
        namespace: Namespace,
    ) -> Option<Lookup> {
        self.consult(module, name);
        if let Some(reason) = self.closed(module.krate) {
            return Some(Lookup::Incomplete(reason));
        }
        if module.index == 0 && self.crates.is_marker_crate(module.krate) {
            let is_marker =
                namespace == Namespace::Macros && MarkerKind::from_name(&name).is_some();
            return Some(is_marker.then_some(Def::Marker(name)).into());
        }
        let map = self.map(module.krate);
        // Resolving an import that could neither be seen nor hide anything might open a crate.
        if map.scope(module).globs.is_empty()
            && !map.bindings(module, name).any(|binding| self.can_see(viewer, binding.reach))
        {
            return None;
        }
        let (lookup, reach) = self.explicit(module, name, namespace)?;
        // An import that spans namespaces lifts none of its items above their own visibility.
        let own_reach = match lookup {
            _ if namespace == Namespace::Macros => ResolvedVisibility::Everyone,
            Lookup::Found(Def::Item(item)) => self.item(item).reach,
            Lookup::Found(Def::Module(inner)) if inner.index != 0 => {
                self.item(self.map(inner.krate).scope(inner).owner).reach
            }
            _ => ResolvedVisibility::Everyone,
        };
        Some(if self.can_see(viewer, reach) && self.can_see(viewer, own_reach) {
            lookup
        } else {
            Lookup::Absent
        })
    }

    /// Whether a scope has so many globs that what they bring is worked out once and kept.
    pub(super) fn indexes(&self, id: ScopeId) -> bool {
        self.map(id.krate).scope(id).globs.len() >= INDEXED_FROM && self.may_keep(id)
    }

    /// Whether what this resolver finds through the scope's globs holds for any other.
    fn may_keep(&self, id: ScopeId) -> bool {
        self.growing.is_none_or(|(growing, _)| growing != id.krate)
            && self.uses_glob_index
            && self.crates.takes_shortcuts()
    }

    fn globs_for(&self, id: ScopeId, name: Name) -> impl Iterator<Item = u32> + use<'a> {
        let scope = self.map(id.krate).scope(id);
        if !self.indexes(id) {
            return scope.globs.iter().chain(&[][..]).copied();
        }
        // Building it may wait for other crates, so no lock is held meanwhile.
        let index = scope.glob_index.get().unwrap_or_else(|| {
            let (index, reads) = reads::record(|| self.index_globs(id, scope));
            scope.glob_index.set(index.into(), reads)
        });
        reads::extend(|| index.indexed.iter().map(|&module| Read::Name(module, name)));
        index
            .by_name
            .get(&name)
            .map_or(&[][..], Vec::as_slice)
            .iter()
            .chain(&index.others[..])
            .copied()
    }

    fn index_globs(&self, id: ScopeId, scope: &Scope) -> GlobIndex {
        let mut resolver = Resolver::new(self.crates, self.growing);
        resolver.uses_glob_index = false;
        let mut index = GlobIndex::default();
        for &glob in &scope.globs {
            let names = match resolver.glob_source(id.krate, glob) {
                Lookup::Found(Def::Module(module))
                    if !self.crates.is_marker_crate(module.krate) =>
                {
                    let map = self.map(module.krate);
                    let source = map.scope(module);
                    let passes_on =
                        |&glob: &u32| self.can_see(Some(id), map.imports[glob as usize].reach);
                    (source.gap.is_none() && !source.globs.iter().any(passes_on))
                        .then_some((module, &source.names))
                }
                _ => None,
            };
            match names {
                Some((module, names)) => {
                    index.indexed.push(module);
                    names.keys().for_each(|&name| index.by_name.entry(name).or_default().push(glob))
                }
                None => index.others.push(glob),
            }
        }
        index
    }
}

impl Lookup {
    /// The answer of two globs together, whatever their order.
    fn join(self, other: Lookup) -> Lookup {
        let weight = |lookup: Lookup| match lookup {
            Lookup::Absent => (0, None),
            Lookup::Incomplete(reason) => (1, Some(reason)),
            Lookup::Opaque(reason) => (2, Some(reason)),
            Lookup::Found(_) => (3, None),
            Lookup::Ambiguous => (4, None),
        };
        match (self, other) {
            (Lookup::Found(a), Lookup::Found(b)) if a != b => Lookup::Ambiguous,
            _ => std::cmp::max_by_key(self, other, |&lookup| weight(lookup)),
        }
    }
}
