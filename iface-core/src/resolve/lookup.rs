//! Resolves paths: through blocks, a module's own names, imports, globs and preludes.

use super::preludes::primitive;
use super::reads::Read;
use rustc_hash::FxHashMap;

use super::{
    CrateMap, Crates, Def, ItemData, ItemId, Namespace, ParentScope, Reason, Resolution, ScopeId,
};
use crate::syntax::Name;
use crate::syntax::ast::{AdtKind, ItemKind, Path, PathRoot};
use crate::workspace::{CrateId, Edition};

/// Answers one question; cheap to make.
pub(crate) struct Resolver<'a> {
    pub(super) crates: &'a Crates<'a>,
    /// The crate that is being collected, whose names may still grow.
    pub(super) growing: Option<(CrateId, &'a CrateMap)>,
    pub(super) uses_glob_index: bool,
    /// It takes the crates of registries and repositories for opaque, and so opens none.
    pub(super) stays_local: bool,
    /// Imports whose answers don't outlive this question; `None` while one is being worked out.
    pub(super) imports: FxHashMap<(CrateId, u32, Namespace), Option<Lookup>>,
    pub(super) depth: usize,
    /// How often an answer has leaned on an import that was not settled.
    pub(super) guesses: usize,
}

/// A [`Resolution`] that tells two kinds of unknown apart.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Lookup {
    Found(Def),
    Absent,
    Ambiguous,
    /// The name is bound, to something that can't be seen.
    Opaque(Reason),
    /// The name is not among those that were seen, and others were not. Outer scopes still count.
    Incomplete(Reason),
}

impl<'a> Resolver<'a> {
    pub(super) fn new(
        crates: &'a Crates<'a>,
        growing: Option<(CrateId, &'a CrateMap)>,
    ) -> Resolver<'a> {
        Resolver {
            crates,
            growing,
            uses_glob_index: true,
            stays_local: false,
            imports: FxHashMap::default(),
            depth: 0,
            guesses: 0,
        }
    }

    /// For a question that is not worth reading other people's crates for.
    pub(crate) fn staying_local(self) -> Resolver<'a> {
        Resolver { stays_local: true, uses_glob_index: false, ..self }
    }

    /// Why the crate is not looked into, if it is not.
    pub(super) fn closed(&self, krate: CrateId) -> Option<Reason> {
        let is_foreign = || {
            self.crates.package(krate).is_some_and(|package| !package.is_local)
                && !self.crates.is_checked(krate)
        };
        let is_closed = self.stays_local
            && is_foreign()
            && self.growing.is_none_or(|(growing, _)| growing != krate);

        is_closed.then(|| Reason::new("it is in a dependency"))
    }

    pub(crate) fn resolve(
        &mut self,
        parent_scope: ParentScope,
        path: &Path,
        namespace: Namespace,
    ) -> Resolution {
        self.path(parent_scope, path, namespace, false).into()
    }

    /// Follows segments from a module or enum.
    pub(crate) fn resolve_from(
        &mut self,
        start: Def,
        segments: &[Name],
        namespace: Namespace,
    ) -> Resolution {
        self.descend(Lookup::Found(start), segments, namespace).into()
    }

    /// Like [`Resolver::resolve`], where a module such as `std::u8` hides no primitive type.
    pub(crate) fn resolve_type(&mut self, parent_scope: ParentScope, path: &Path) -> Resolution {
        let primitive = match *path.segments {
            [name] => primitive(name),
            [root, module, name] if module == "primitive" && (root == "core" || root == "std") => {
                primitive(name)
            }
            _ => None,
        };
        match (self.resolve(parent_scope, path, Namespace::Types), primitive) {
            (found @ Resolution::Found(Def::Item(_) | Def::Local(_)), _) | (found, None) => found,
            (_, Some(primitive)) => Resolution::Found(primitive),
        }
    }

    /// The answer depends on what the scope has under this name.
    pub(super) fn consult(&self, scope: ScopeId, name: Name) {
        self.crates.log(Read::Name(scope, name));
    }

    pub(super) fn map(&self, krate: CrateId) -> &'a CrateMap {
        match self.growing {
            Some((growing, map)) if growing == krate => map,
            _ => self.crates.map(krate),
        }
    }

    pub(super) fn item(&self, id: ItemId) -> &'a ItemData {
        &self.map(id.krate).items[id.index as usize]
    }

    pub(super) fn path(
        &mut self,
        parent_scope: ParentScope,
        path: &Path,
        namespace: Namespace,
        is_import: bool,
    ) -> Lookup {
        let krate = parent_scope.scope.krate;
        let root = Lookup::Found(Def::Module(ScopeId::root(krate)));
        let is_2015 = self.crates.edition(krate) == Edition::E2015;
        let (first, rest) = match (path.root, path.segments.split_first()) {
            (PathRoot::Crate(home), _) => {
                let Some(krate) = self.crates.at_home(home) else { return Lookup::Absent };
                return self.descend(
                    Lookup::Found(Def::Module(ScopeId::root(krate))),
                    &path.segments,
                    namespace,
                );
            }
            (_, None) => return root,
            (_, Some((&first, rest))) => (first, rest),
        };
        let wanted = if rest.is_empty() { namespace } else { Namespace::Types };
        let module = Lookup::Found(Def::Module(self.map(krate).scope(parent_scope.scope).module));
        let is_textual = wanted == Namespace::Macros && path.root == PathRoot::Relative;
        if is_textual {
            self.consult(ScopeId::root(krate), first);
        }
        let start = match first.as_str() {
            "crate" | "self" | "super" => return self.descend(module, &path.segments, namespace),
            _ if is_textual
                && let Some(item) = self.map(krate).textual_macro(parent_scope.macros, first) =>
            {
                Lookup::Found(Def::Item(item))
            }
            _ if path.root == PathRoot::Relative && !is_import => {
                self.lexical(parent_scope.scope, first, wanted, false)
            }
            _ => {
                let modern = |this: &mut Self| match path.root {
                    PathRoot::Global => this.extern_crate(krate, first, wanted),
                    _ => this.lexical(parent_scope.scope, first, wanted, true),
                };
                let from_root = |this: &mut Self| this.descend(root, &[first], wanted);
                // A macro's paths follow its own edition, which may be the other one.
                match (is_2015, path.span.is_written()) {
                    (true, _) => from_root(self)
                        .or_else(|| self.extern_crate(krate, first, wanted))
                        .or_else(|| modern(self)),
                    (false, true) => modern(self),
                    (false, false) => modern(self).or_else(|| from_root(self)),
                }
            }
        };
        let (Some((&last, leading)), true) = (rest.split_last(), is_import) else {
            return self.descend(start, rest, namespace);
        };
        match self.descend(start, leading, Namespace::Types) {
            Lookup::Found(Def::Module(module))
                if self.keeps_private(module, last, namespace, parent_scope.scope) =>
            {
                Lookup::Absent
            }
            parent => self.descend(parent, &[last], namespace),
        }
    }

    /// An import takes a name only in the namespaces in which it can see it: `pub use derives::Store`
    /// brings the macro, and not a private struct of that name.
    fn keeps_private(
        &mut self,
        module: ScopeId,
        name: Name,
        namespace: Namespace,
        importer: ScopeId,
    ) -> bool {
        namespace != Namespace::Macros
            && !self.crates.is_std(module.krate)
            && self.closed(module.krate).is_none()
            && self
                .explicit(module, name, namespace)
                .is_some_and(|(_, reach)| !self.can_see(Some(importer), reach))
    }

    pub(super) fn descend(
        &mut self,
        mut current: Lookup,
        segments: &[Name],
        namespace: Namespace,
    ) -> Lookup {
        for (at, &name) in segments.iter().enumerate() {
            let wanted = if at + 1 == segments.len() { namespace } else { Namespace::Types };
            current = match (current, name.as_str()) {
                (Lookup::Found(Def::Module(_)), "crate" | "self" | "super")
                    if wanted != Namespace::Types =>
                {
                    Lookup::Absent
                }
                (Lookup::Found(Def::Module(_)), "self") => current,
                (Lookup::Found(Def::Module(module)), "crate") => {
                    Lookup::Found(Def::Module(ScopeId::root(module.krate)))
                }
                (Lookup::Found(Def::Module(module)), "super") => {
                    self.map(module.krate).parent_module(module).map(Def::Module).into()
                }
                (Lookup::Found(Def::Module(module)), _)
                    if let Some(reason) = self.closed(module.krate) =>
                {
                    return Lookup::Opaque(reason);
                }
                (Lookup::Found(Def::Module(module)), _) => self.in_module(module, name, wanted),
                (Lookup::Found(Def::Item(item)), _) => self.variant(item, name, wanted),
                (Lookup::Found(Def::Local(_)), _) => return current,
                (Lookup::Found(_), _) => Lookup::Absent,
                (Lookup::Incomplete(reason), _) => return Lookup::Opaque(reason),
                _ => return current,
            };
        }
        current
    }

    fn in_module(&mut self, module: ScopeId, name: Name, namespace: Namespace) -> Lookup {
        if module.index == 0
            && namespace == Namespace::Macros
            && self.crates.is_marker_crate(module.krate)
        {
            return Lookup::Found(Def::Marker(name));
        }
        match self.in_scope(module, name, namespace) {
            Lookup::Absent if self.crates.is_std(module.krate) => {
                Lookup::Incomplete(Reason::not_in_std(name))
            }
            lookup => lookup,
        }
    }

    fn in_scope(&mut self, scope: ScopeId, name: Name, namespace: Namespace) -> Lookup {
        match self.explicit(scope, name, namespace) {
            Some((lookup, _)) => lookup,
            None => self.through_globs(scope, name, namespace),
        }
    }

    fn lexical(
        &mut self,
        scope: ScopeId,
        name: Name,
        namespace: Namespace,
        is_import: bool,
    ) -> Lookup {
        let map = self.map(scope.krate);
        let module = map.scope(scope).module;
        let mut lookup = Lookup::Absent;
        for outer in map.ancestors(scope) {
            if let Some((explicit, _)) = self.explicit(outer, name, namespace) {
                return explicit;
            }
            // rustc rejects an import that starts with both a crate and something a glob brings.
            if !(is_import
                && namespace == Namespace::Types
                && map.extern_prelude.contains_key(&name))
            {
                lookup = lookup.or_else(|| self.through_globs(outer, name, namespace));
            }
            if outer == module || !lookup.is_missing() {
                break;
            }
        }
        match (lookup.or_else(|| self.prelude(module, name, namespace)), map.unreadable) {
            (Lookup::Absent, Some(reason)) if namespace == Namespace::Macros => {
                Lookup::Incomplete(reason)
            }
            (lookup, _) => lookup,
        }
    }

    pub(super) fn variant(&self, id: ItemId, name: Name, namespace: Namespace) -> Lookup {
        let item = self.item(id);
        if namespace == Namespace::Macros
            || !matches!(item.ast.kind, ItemKind::Adt { kind: AdtKind::Enum, .. })
        {
            return Lookup::Absent;
        }
        match self.crates.header(item) {
            Ok(header) => header
                .variants
                .iter()
                .any(|variant| variant.name == name)
                .then_some(Def::Variant(id, name))
                .into(),
            Err(_) => Lookup::Incomplete(Reason::new(format!(
                "the enum `{}` does not parse",
                item.ast.name.name
            ))),
        }
    }
}

impl Reason {
    pub(crate) fn not_in_std(name: Name) -> Reason {
        Reason::new(format!("the built-in table of std lacks `{name}`"))
    }

    pub(crate) fn local(name: impl std::fmt::Display) -> Reason {
        Reason::new(format!("`{name}` is declared inside a body"))
    }

    pub(super) fn missing_crate(name: Name) -> Reason {
        Reason::new(format!("the source of the crate `{name}` is not available"))
    }
}

impl Lookup {
    fn is_missing(self) -> bool {
        matches!(self, Lookup::Absent | Lookup::Incomplete(_))
    }

    /// Looks further when the name is missing here, and remembers if that was in doubt.
    pub(super) fn or_else(self, further: impl FnOnce() -> Lookup) -> Lookup {
        if !self.is_missing() {
            return self;
        }
        match (self, further()) {
            (Lookup::Incomplete(_), further) if further.is_missing() => self,
            (_, further) => further,
        }
    }
}

impl From<Option<Def>> for Lookup {
    fn from(def: Option<Def>) -> Lookup {
        def.map_or(Lookup::Absent, Lookup::Found)
    }
}

impl From<Lookup> for Resolution {
    fn from(lookup: Lookup) -> Resolution {
        match lookup {
            Lookup::Found(def) => Resolution::Found(def),
            Lookup::Absent => Resolution::Absent,
            Lookup::Ambiguous => Resolution::Ambiguous,
            Lookup::Opaque(reason) | Lookup::Incomplete(reason) => Resolution::Unknown(reason),
        }
    }
}
