//! Which of a crate's declarations other features could add, take away or change. It is empty
//! unless the crate was collected while tracing.

use rustc_hash::FxHashSet;

use super::lookup::Lookup;
use super::map::Target;
use super::trace::{self, Input, Reads};
use super::{Crates, Def, Namespace, ScopeId};
use crate::syntax::ast::{ImportKind, ItemKind};
use crate::syntax::{Cfg, Name};
use crate::workspace::CrateId;

#[derive(Default)]
pub(crate) struct Variation {
    /// Each comes after the one around it.
    pub(crate) guards: Vec<Guard>,
    /// The questions that each guarded declaration helps to answer, whether it is on or off.
    pub(crate) answers: Vec<(Input, GuardId)>,
    /// Those of the calls of `compile_error!`.
    pub(crate) bars: Vec<GuardId>,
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
    /// Notes that a member of this name is looked for among the traits in scope.
    pub(crate) fn note_traits_with(&self, scope: ScopeId, name: Name) {
        if !trace::is_tracing() || !self.is_checked(scope.krate) {
            return;
        }
        let map = self.map(scope.krate);
        let module = map.scope(scope).module;
        let mut pending: Vec<_> =
            map.ancestors(scope).take_while(|&it| it != module).chain([module]).collect();
        let mut seen = FxHashSet::from_iter(pending.iter().copied());
        while let Some(scope) = pending.pop() {
            trace::note(|| Some(Input::TraitsWith(scope, name)));
            for &glob in &map.scope(scope).globs {
                let source =
                    trace::untraced(|| self.resolver().import(scope.krate, glob, Namespace::Types));
                if let Lookup::Found(Def::Module(source)) = source
                    && source.krate == scope.krate
                    && seen.insert(source)
                {
                    pending.push(source);
                }
            }
        }
    }

    /// The questions that optional imports help to answer besides their own names: the names that
    /// a glob brings, and the members of the traits that come into scope.
    pub(crate) fn answers_of_imports(&self, krate: CrateId) -> Vec<(Vec<Input>, GuardId, Reads)> {
        let map = self.map(krate);
        let answers = |&(index, guard): &(u32, GuardId)| {
            let (import, mut resolver) = (&map.imports[index as usize], self.resolver());
            let is_glob = import.ast()?.kind == ImportKind::Glob;
            let name = import.ast()?.path.last()?;
            if !(is_glob || self.is_checked(krate) && name.starts_with(char::is_uppercase)) {
                return None;
            }
            let (lookup, reads) = trace::record(|| resolver.import(krate, index, Namespace::Types));
            let (names, defs) = match lookup {
                Lookup::Found(Def::Module(source)) if is_glob => {
                    let map = self.map(source.krate);
                    let off = map.variation.answers.iter().filter_map(|(input, _)| match *input {
                        Input::Name(scope, name) if scope == source => Some(name),
                        _ => None,
                    });
                    let bindings =
                        map.scope(source).names.keys().flat_map(|&it| map.bindings(source, it));
                    let defs = bindings.filter_map(|binding| match binding.target {
                        Target::Def(def, _) => Some(def),
                        _ => None,
                    });
                    (off.chain(resolver.names_in(source)).collect(), defs.collect())
                }
                Lookup::Found(Def::Item(id)) if is_glob => {
                    let variants = self.header(self.item(id)).iter().flat_map(|it| &it.variants);
                    (variants.map(|variant| variant.name).collect(), Vec::new())
                }
                Lookup::Found(def) => (Vec::new(), vec![def]),
                _ => return None,
            };
            let traits = defs.into_iter().filter_map(|def| match def {
                Def::Item(id) => {
                    Some(self.item(id)).filter(|it| matches!(it.ast.kind, ItemKind::Trait { .. }))
                }
                _ => None,
            });
            let members =
                traits.flat_map(|trait_| trait_.members()).map(|&id| self.item(id).ast.name.name);
            let members = members.map(|name| Input::TraitsWith(import.place.scope, name));
            let names = names.into_iter().map(|name| Input::Name(import.place.scope, name));
            Some((names.chain(members).collect(), guard, reads))
        };
        map.variation.optional_imports.iter().filter_map(answers).collect()
    }
}
