//! Which of a crate's declarations other features could add, take away or change. It is empty
//! unless the crate was collected for a trial of `--feature-powerset`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lookup::Lookup;
use super::map::{BindingTarget, ResolvedVisibility};
use super::reads::{self, Read, Reads};
use super::{Crates, Def, Namespace, ScopeId};
use crate::syntax::ast::{ImportKind, ItemKind};
use crate::syntax::{Cfg, Name};
use crate::workspace::CrateId;

#[derive(Default)]
pub(crate) struct Variation {
    /// Each comes after the one around it.
    pub(crate) guards: Vec<Guard>,
    /// The questions that each guarded declaration helps to answer, whether it is on or off.
    pub(crate) answers: Vec<(Read, GuardId)>,
    /// Those of the calls of `compile_error!`.
    pub(crate) bars: Vec<GuardId>,
    /// The names of each scope's guarded declarations, whether they are on or off.
    pub(super) names: FxHashMap<ScopeId, Vec<(Name, ResolvedVisibility)>>,
    /// The imports that may be missing though their scope is there, in order.
    pub(super) optional_imports: Vec<(u32, GuardId)>,
}

/// An index into [`Variation::guards`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct GuardId(pub(crate) u32);

/// A condition on some code, besides those on the code around it.
pub(crate) struct Guard {
    pub(crate) outer: Option<GuardId>,
    /// It is there only where this holds.
    pub(crate) requires: Option<Cfg>,
    /// What decided its contents: which macro wrote it, or which file holds it.
    pub(crate) reads: Reads,
    /// Only a build that has it can tell all that it declares.
    pub(crate) hides_contents: bool,
}

impl Variation {
    pub(super) fn is_optional(&self, import: u32) -> bool {
        self.optional_imports.binary_search_by_key(&import, |&(index, _)| index).is_ok()
    }
}

impl Crates<'_> {
    /// The scopes of a checked crate whose imports bring traits into this one.
    pub(crate) fn trait_sources(&self, scope: ScopeId) -> Vec<ScopeId> {
        if !self.is_checked(scope.krate) {
            return Vec::new();
        }
        let map = self.map(scope.krate);
        let module = map.scope(scope).module;
        let blocks = map.ancestors(scope).take_while(|&it| it != module);
        let mut sources = self.through_globs(blocks.chain([module]).collect(), scope);
        sources.retain(|source| source.krate == scope.krate);
        sources
    }

    /// The questions that optional imports help to answer besides their own names: the names that
    /// a glob brings, and `with_traits` the members of the traits that come into scope.
    pub(crate) fn answers_of_imports(
        &self,
        krate: CrateId,
        with_traits: bool,
    ) -> Vec<(Vec<Read>, GuardId, Reads)> {
        let (map, with_traits) = (self.map(krate), with_traits && self.is_checked(krate));
        let answers = |&(index, guard): &(u32, GuardId)| {
            let import = &map.imports[index as usize];
            let (scope, is_glob) =
                (import.parent_scope.scope, import.ast()?.kind == ImportKind::Glob);
            (is_glob || with_traits).then_some(())?;
            let (lookup, reads) =
                reads::record(|| self.resolver().import(krate, index, Namespace::Types));
            let (names, mut defs) = match lookup {
                Lookup::Found(Def::Module(source)) if is_glob => self.offered_by(source, scope),
                Lookup::Found(Def::Item(id)) if is_glob => {
                    let variants = self.header(self.item(id)).iter().flat_map(|it| &it.variants);
                    (variants.map(|variant| variant.name).collect(), Vec::new())
                }
                Lookup::Found(def) => (Vec::new(), vec![def]),
                _ => return None,
            };
            defs.retain(|_| with_traits);
            let traits = defs.into_iter().filter_map(|def| match def {
                Def::Item(id) => {
                    Some(self.item(id)).filter(|it| matches!(it.ast.kind, ItemKind::Trait { .. }))
                }
                _ => None,
            });
            let members = traits.flat_map(|trait_| trait_.members());
            let members = members.map(|&(name, _)| Read::TraitsWith(scope, name));
            let names = names.into_iter().map(|name| Read::Name(scope, name));
            Some((names.chain(members).collect(), guard, reads))
        };
        map.variation.optional_imports.iter().filter_map(answers).collect()
    }

    /// The names that a glob of `source` may bring to `viewer` in any build, and what is declared
    /// under them in this one.
    fn offered_by(&self, source: ScopeId, viewer: ScopeId) -> (Vec<Name>, Vec<Def>) {
        let (resolver, mut names, mut defs) = (self.resolver(), Vec::new(), Vec::new());
        let is_visible = |reach| resolver.can_see(Some(viewer), reach);
        for module in self.through_globs(vec![source], viewer) {
            let map = self.map(module.krate);
            let guarded = map.variation.names.get(&module).into_iter().flatten();
            names.extend(guarded.filter(|(_, reach)| is_visible(*reach)).map(|(name, _)| name));
            for &name in map.scope(module).names.keys() {
                for binding in map.bindings(module, name).filter(|it| is_visible(it.reach)) {
                    names.push(name);
                    if let BindingTarget::Def(def, _) = binding.target {
                        defs.push(def);
                    }
                }
            }
        }
        (names, defs)
    }

    /// These scopes, and the modules that the globs in them lead to as far as `viewer` sees those.
    fn through_globs(&self, mut scopes: Vec<ScopeId>, viewer: ScopeId) -> Vec<ScopeId> {
        let (mut resolver, mut next) = (self.resolver(), 0);
        let mut seen = FxHashSet::from_iter(scopes.iter().copied());
        while let Some(&scope) = scopes.get(next) {
            next += 1;
            let map = self.map(scope.krate);
            for &glob in &map.scope(scope).globs {
                if resolver.can_see(Some(viewer), map.imports[glob as usize].reach)
                    && let Lookup::Found(Def::Module(source)) =
                        resolver.import(scope.krate, glob, Namespace::Types)
                    && seen.insert(source)
                {
                    scopes.push(source);
                }
            }
        }
        scopes
    }
}
