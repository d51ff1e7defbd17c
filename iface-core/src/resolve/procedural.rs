//! Tells which attributes and derives are procedural macros, and what is known of each.
//!
//! ```text
//! #[inline]                 built in
//! #[serde(default)]         a derive's helper: no macro has this name
//! #[tracing::instrument]    a macro, which the table says is inert
//! #[memo::once]             a macro, which may rewrite its item
//! ```

use super::known_macros::{Behavior, Effect, KnownMacro};
use super::{CrateMap, Crates, Def, ItemId, Namespace, ParentScope, Resolution, Resolver};
use crate::syntax::ast::{Item, ItemKind, Path, PathRoot};
use crate::syntax::{AttrKind, Name};
use crate::workspace::CrateId;

/// Which procedural macros a run expands, once Cargo has built them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Expansion {
    Nothing,
    /// Those that a promise or a suspicion may depend on.
    Relevant,
    #[cfg(feature = "command")]
    Everything,
}

/// What the path of an attribute, a derive or a call leads to.
#[derive(Clone, Copy)]
pub(crate) struct ProcMacro {
    /// Its function, unless the path can't be followed.
    pub(crate) definition: Option<ItemId>,
    pub(crate) known: Option<&'static KnownMacro>,
    pub(crate) effect: Effect,
}

impl ProcMacro {
    pub(crate) fn has(self, behavior: Behavior) -> bool {
        self.known.is_some_and(|known| known.has(behavior))
    }
}

impl Resolver<'_> {
    /// `None` for an attribute of the compiler, a tool or a derive, and for a marker.
    pub(crate) fn attribute_macro(
        &mut self,
        parent_scope: ParentScope,
        item: &Item,
        path: &Path,
    ) -> Option<ProcMacro> {
        if !path.may_be_attribute_macro() {
            return None;
        }
        let has_derive = || item.attrs.iter().any(|it| matches!(it.kind, AttrKind::Derive(_)));
        let found = match self.resolve(parent_scope, path, Namespace::Macros) {
            Resolution::Found(def) => self.proc_macro(def)?,
            _ if path.segments[0] == "iface" => return None,
            _ if let Some(guessed) = guessed(path) => guessed,
            Resolution::Absent => return None,
            _ if path.as_name().is_some() && has_derive() => return None,
            _ => ProcMacro { definition: None, known: None, effect: Effect::Rewrites },
        };
        let is_inert = found.effect == Effect::Inert
            || self.is_vouched_for(parent_scope.scope.krate, path, found);
        Some(if is_inert { ProcMacro { effect: Effect::Inert, ..found } } else { found })
    }

    /// `None` for one of std's.
    pub(crate) fn derive_macro(
        &mut self,
        parent_scope: ParentScope,
        path: &Path,
    ) -> Option<ProcMacro> {
        let unknown = ProcMacro { definition: None, known: None, effect: Effect::Adds };
        let found = match self.resolve(parent_scope, path, Namespace::Macros) {
            Resolution::Found(def) => self.proc_macro(def)?,
            _ => guessed(path).unwrap_or(unknown),
        };
        Some(if found.known.is_some() {
            found
        } else {
            ProcMacro { effect: Effect::Adds, ..found }
        })
    }

    /// `None` for any other kind of macro.
    pub(crate) fn proc_macro(&self, def: Def) -> Option<ProcMacro> {
        let Def::Item(id) = def else { return None };
        if !matches!(self.item(id).ast.kind, ItemKind::Fn { .. }) {
            return None;
        }
        let known = KnownMacro::find(self.crates.name(id.krate), &self.macro_name(id));
        let effect = known.map_or(Effect::Rewrites, |known| known.effect);
        Some(ProcMacro { definition: Some(id), known, effect })
    }

    /// The name that its library exports a procedural macro by.
    pub(crate) fn macro_name(&self, definition: ItemId) -> Name {
        let item = &self.item(definition).ast;
        let derived =
            self.crates.active(definition.krate, &item.attrs).find_map(|attr| match attr {
                AttrKind::DeriveMacro(name) => Some(*name),
                _ => None,
            });
        derived.unwrap_or(item.name.name)
    }

    /// Whether `inert_attributes` lists the macro, by its definition or by a path that leads to it.
    /// Any member's word holds for a crate that is no member.
    fn is_vouched_for(&mut self, user: CrateId, written: &Path, found: ProcMacro) -> bool {
        let crates = self.crates;
        let packages = match crates.package(user) {
            Some(own) if own.is_member => std::slice::from_ref(own),
            _ => &crates.workspace.packages[..],
        };
        packages.iter().flat_map(|package| &package.settings.inert_attributes).any(|entry| {
            let segments: Box<[Name]> = entry.split("::").map(Name::new).collect();
            let Some(id) = found.definition else { return segments == written.segments };
            let path = Path { root: PathRoot::Relative, segments, span: written.span };
            *path.segments == [Name::new(crates.name(id.krate)), self.macro_name(id)]
                || self.resolve(ParentScope::root(user), &path, Namespace::Macros)
                    == Resolution::Found(Def::Item(id))
        })
    }
}

impl Crates<'_> {
    /// Whether the output of the item's derive has been read.
    pub(crate) fn is_expanded(&self, item: ItemId, derive: &Path) -> bool {
        matches!(self.map(item.krate).macro_run(item, derive), Some(Ok(())))
    }

    /// What keeps the output of the item's attribute or derive unknown, as a clause that follows a
    /// comma.
    pub(crate) fn obstacle(&self, item: ItemId, called: &Path) -> String {
        self.obstacle_in(self.map(item.krate), item, called)
    }

    pub(super) fn obstacle_in(&self, map: &CrateMap, item: ItemId, called: &Path) -> String {
        match map.macro_run(item, called) {
            Some(Err(failure)) => format!("and {failure}"),
            _ => self.unrun_macro().to_owned(),
        }
    }

    /// The same for a macro that has not been tried.
    pub(super) fn unrun_macro(&self) -> &'static str {
        match self.workspace.has_run_cargo() {
            true => "and it was not run",
            false => "which `--with-cargo-check` would settle",
        }
    }
}

impl CrateMap {
    fn macro_run(&self, item: ItemId, called: &Path) -> Option<&Result<(), String>> {
        self.macro_runs.get(&(item, called.segments.clone()))
    }
}

fn guessed(path: &Path) -> Option<ProcMacro> {
    let known = KnownMacro::guess(path.segments.first()?, &path.last()?)?;
    Some(ProcMacro { definition: None, known: Some(known), effect: known.effect })
}
