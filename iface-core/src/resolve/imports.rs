//! What a scope binds by name, and what each import leads to.

use super::lookup::{Lookup, Resolver};
use super::map::{BindingTarget, ResolvedVisibility};
use super::{Namespace, Reason, ScopeId, reads};
use crate::diagnostics::limits;
use crate::syntax::Name;
use crate::syntax::ast::ImportKind;
use crate::workspace::CrateId;

impl<'a> Resolver<'a> {
    /// What a declaration or a named import makes of the name.
    pub(super) fn explicit(
        &mut self,
        scope: ScopeId,
        name: Name,
        namespace: Namespace,
    ) -> Option<(Lookup, ResolvedVisibility)> {
        self.consult(scope, name);
        let bindings = self.map(scope.krate).bindings(scope, name);
        let declared = bindings.clone().find_map(|binding| match binding.target {
            BindingTarget::Def(def, bound) if bound == namespace => {
                Some((Lookup::Found(def), binding.reach))
            }
            BindingTarget::Unknown(reason) if namespace == Namespace::Types => {
                Some((Lookup::Opaque(reason), binding.reach))
            }
            _ => None,
        });
        if declared.is_some() {
            return declared;
        }
        let mut opaque = None;
        for binding in bindings {
            let BindingTarget::Import(import) = binding.target else { continue };
            match self.import(scope.krate, import, namespace) {
                Lookup::Absent => {}
                found @ Lookup::Found(_) => return Some((found, binding.reach)),
                other => opaque = Some((other, binding.reach)),
            }
        }
        opaque
    }

    /// What an import brings in a namespace; for a glob, what it imports from.
    pub(super) fn import(&mut self, krate: CrateId, index: u32, namespace: Namespace) -> Lookup {
        let import = &self.map(krate).imports[index as usize];
        // What others have found out about a closed crate must not show here.
        if !self.stays_local
            && let Some(&lookup) = import.resolved.get().and_then(|it| it[namespace as usize].get())
        {
            return lookup;
        }
        let Some(ast) = import.ast() else { return Lookup::Absent };
        if matches!(ast.kind, ImportKind::Itself(_)) && namespace != Namespace::Types {
            return Lookup::Absent;
        }
        let key = (krate, index, namespace);
        if let Some(known) = self.imports.get(&key) {
            self.guesses += 1;
            return known.unwrap_or(Lookup::Absent);
        }
        if self.depth >= limits::IMPORT_DEPTH {
            self.guesses += 1;
            return Lookup::Opaque(Reason::new(
                "imports lead to one another past the limit of depth",
            ));
        }
        let guesses = self.guesses;
        self.imports.insert(key, None);
        self.depth += 1;
        let (lookup, reads) =
            reads::record(|| match self.path(import.parent_scope, &ast.path, namespace, true) {
                // An import of a function says nothing about a type of that name, seen or not.
                Lookup::Incomplete(reason) => {
                    let mut others =
                        [Namespace::Types, Namespace::Values, Namespace::Macros].into_iter();
                    let is_found = others.any(|other| {
                        other != namespace
                            && matches!(
                                self.path(import.parent_scope, &ast.path, other, true),
                                Lookup::Found(_)
                            )
                    });
                    if is_found { Lookup::Absent } else { Lookup::Opaque(reason) }
                }
                lookup => lookup,
            });
        reads.replay();
        self.depth -= 1;
        self.imports.insert(key, Some(lookup));
        // Inside a cycle, a miss depends on where the cycle was entered. A find never does.
        let is_settled = self.guesses == guesses || matches!(lookup, Lookup::Found(_));
        if is_settled
            && !self.stays_local
            && self.growing.is_none_or(|(growing, _)| growing != krate)
        {
            import.resolved.get_or_init(Box::default)[namespace as usize].set(lookup, reads);
        }
        lookup
    }
}
