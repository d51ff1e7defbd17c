//! What collecting one crate yields: its items, scopes and imports, in arenas.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::globs::{GlobIndex, KeptSearches};
use super::lookup::Lookup;
use super::reads::Memo;
use super::variation::{GuardId, Variation};
use super::{Def, InactiveItem, Namespace, Reason, UnexpandedCall};
use crate::diagnostics::Location;
use crate::files::File;
use crate::syntax::ast::{Import, ImportKind, Item, ItemKind, PathRoot, Visibility};
use crate::syntax::types::Header;
use crate::syntax::{ExpandError, MacroRules, Name, Span, SyntaxError};
use crate::workspace::CrateId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ItemId {
    pub(crate) krate: CrateId,
    pub(crate) index: u32,
}

/// An item, and the path of a procedural macro on it.
type MacroUse = (ItemId, Box<[Name]>);

/// A module, or a block that holds items.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ScopeId {
    pub(crate) krate: CrateId,
    pub(super) index: u32,
}

/// Where a path stands, as far as its meaning goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ParentScope {
    pub(crate) scope: ScopeId,
    /// The latest link of the `macro_rules!` in textual scope.
    pub(super) macros: Option<MacroLinkId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct MacroLinkId(pub(super) u32);

#[derive(Default)]
pub(crate) struct CrateMap {
    /// The first is the crate's root module.
    pub(crate) items: Vec<ItemData>,
    pub(crate) impls: Vec<ItemId>,
    /// Only for a checked crate.
    pub(crate) problems: Vec<Problem>,
    pub(crate) left_out: Vec<InactiveItem>,
    /// The names of what `cfg` turns off; a member's comes with its trait or impl.
    pub(crate) inactive: FxHashSet<(Option<ItemId>, Name)>,
    /// The macros that a build script may swap for others of the same name.
    pub(super) uncertain_macros: FxHashMap<Name, Reason>,
    /// Why the crate may have impls that were not seen.
    pub(crate) gap: Option<Reason>,
    /// The first file that could not be read, which may define any macro.
    pub(super) unreadable: Option<Reason>,
    /// How it went with each attribute macro that failed, and with each derive that was run.
    pub(super) macro_runs: FxHashMap<MacroUse, Result<(), String>>,
    pub(crate) variation: Variation,
    /// These two go on growing, from any thread, as `block` adds scopes.
    pub(super) scopes: boxcar::Vec<Scope>,
    pub(super) imports: boxcar::Vec<ImportData>,
    pub(super) macro_links: Vec<MacroLink>,
    /// The name of every `macro_rules!`, which spares other names a walk along the links.
    pub(super) macro_names: FxHashSet<Name>,
    /// `None` for a crate whose source is not on disk.
    pub(super) extern_prelude: FxHashMap<Name, Option<CrateId>>,
    /// Each `#[macro_use] extern crate`, with the names that it lists.
    pub(super) macro_prelude: Vec<(CrateId, Box<[Name]>)>,
    pub(super) is_no_std: bool,
    /// In this configuration or in another.
    pub(super) may_be_no_std: bool,
}

/// An item or member that `cfg` leaves in.
pub(crate) struct ItemData {
    pub(crate) ast: Arc<Item>,
    pub(crate) file: Arc<File>,
    /// The outermost macro that made it.
    pub(crate) made_by: Option<Name>,
    pub(crate) origin: Origin,
    /// It is only listed in the input of a procedural macro, which writes it.
    pub(crate) is_listed: bool,
    /// Not so when all its attributes are built in, which spares most items a look at them.
    pub(crate) may_have_markers: bool,
    pub(crate) parent_scope: ParentScope,
    pub(crate) parent: Option<ItemId>,
    pub(crate) guard: Option<GuardId>,
    /// For a module in a file of its own, that file.
    pub(crate) module_file: Option<Arc<File>>,
    /// Boxed, as most items are no trait or impl.
    pub(super) members: Option<Box<MemberData>>,
    pub(super) reach: ResolvedVisibility,
    pub(super) header: Memo<Box<Result<Header, SyntaxError>>>,
    pub(super) macro_rules: OnceLock<Box<Result<MacroRules, ExpandError>>>,
}

#[derive(Default)]
pub(super) struct MemberData {
    /// A search by name reads nothing but this list.
    pub(super) seen: Vec<(Name, ItemId)>,
    pub(super) gaps: Vec<Gap>,
}

/// Whether an item is in the output of a procedural macro, which may have kept it as it was.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "command"), expect(dead_code, reason = "a build script runs no macro"))]
pub(crate) enum Origin {
    Source,
    Macro,
    Mock,
}

/// Something that may or may not be there.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gap {
    /// `None` when it may have any name.
    pub(crate) name: Option<Name>,
    pub(crate) reason: Reason,
}

/// Code that could not be read.
pub(crate) struct Problem {
    pub(crate) owner: ItemId,
    pub(crate) location: Location,
    pub(crate) kind: ProblemKind,
    pub(crate) guard: Option<GuardId>,
}

pub(crate) enum ProblemKind {
    File {
        reason: Reason,
        mentions_marker: bool,
        is_past_limit: bool,
    },
    /// It matters only if it may write something that has promises to keep.
    Unexpanded(UnexpandedCall),
}

/// Who may name an item.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum ResolvedVisibility {
    Everyone,
    Within(ScopeId),
}

pub(super) struct Scope {
    pub(super) parent: Option<ScopeId>,
    /// The nearest module: this scope itself, unless it is a block.
    pub(super) module: ScopeId,
    pub(super) depth: u32,
    /// The module's item, or the item whose body holds the block.
    pub(super) owner: ItemId,
    /// The latest binding of each name.
    pub(super) names: FxHashMap<Name, u32>,
    bindings: Vec<Binding>,
    /// What each [`Def::Local`] stands for.
    pub(super) local_items: Box<[Arc<Item>]>,
    pub(super) globs: Vec<u32>,
    /// The imports that bind no name: `use Trait as _`.
    pub(super) unnamed: Vec<u32>,
    /// The traits that it declares or imports by name: those that other crates see, then all.
    pub(super) traits: [OnceLock<NamedTraits>; 2],
    /// For one with many globs, those and all that the globs bring.
    pub(super) all_traits: OnceLock<Box<[ItemId]>>,
    pub(super) glob_index: Memo<Box<GlobIndex>>,
    pub(super) kept: KeptSearches,
    /// Why the scope may have names that were not seen.
    pub(super) gap: Option<Reason>,
    pub(super) has_prelude: bool,
}

pub(super) struct Binding {
    pub(super) target: BindingTarget,
    pub(super) reach: ResolvedVisibility,
    /// An earlier binding of the same name in the same scope.
    pub(super) earlier: Option<u32>,
}

#[derive(Clone, Copy)]
pub(super) enum BindingTarget {
    Def(Def, Namespace),
    Import(u32),
    /// It is declared, but what it is can't be seen.
    Unknown(Reason),
}

pub(super) struct ImportData {
    /// The `use` item, and which of its leaves this is.
    pub(super) item: Arc<Item>,
    pub(super) leaf: usize,
    pub(super) parent_scope: ParentScope,
    pub(super) reach: ResolvedVisibility,
    /// By namespace. Most imports are never followed.
    pub(super) resolved: OnceLock<Box<[Memo<Lookup>; 3]>>,
}

pub(super) enum MacroLink {
    Rules {
        name: Name,
        item: ItemId,
        earlier: Option<MacroLinkId>,
    },
    /// Stands for a call that is expanded later, and then leads through the macros that it defines.
    Call {
        leads_to: Option<MacroLinkId>,
    },
}

impl ScopeId {
    pub(crate) fn root(krate: CrateId) -> ScopeId {
        ScopeId { krate, index: 0 }
    }
}

impl ParentScope {
    pub(crate) fn root(krate: CrateId) -> ParentScope {
        ParentScope { scope: ScopeId::root(krate), macros: None }
    }
}

impl ItemData {
    pub(crate) fn members(&self) -> &[(Name, ItemId)] {
        self.members.as_ref().map_or(&[], |members| &members.seen)
    }

    /// Why a trait or impl may have other members than those.
    pub(crate) fn gaps(&self) -> &[Gap] {
        self.members.as_ref().map_or(&[], |members| &members.gaps)
    }

    pub(crate) fn locate(&self, span: Span) -> Location {
        Location { in_macro: self.made_by.map(|name| name.to_string()), ..self.file.locate(span) }
    }
}

impl Scope {
    pub(super) fn new(parent: Option<(ScopeId, &Scope)>, module: ScopeId, owner: ItemId) -> Scope {
        let (parent, outer) = parent.unzip();
        Scope {
            parent,
            module,
            depth: outer.map_or(0, |outer| outer.depth + 1),
            owner,
            names: FxHashMap::default(),
            bindings: Vec::new(),
            local_items: Box::default(),
            globs: Vec::new(),
            unnamed: Vec::new(),
            traits: Default::default(),
            all_traits: OnceLock::new(),
            glob_index: Memo::new(),
            kept: KeptSearches::default(),
            gap: None,
            has_prelude: outer.is_none_or(|outer| outer.has_prelude),
        }
    }

    pub(super) fn bind(&mut self, name: Name, target: BindingTarget, reach: ResolvedVisibility) {
        if name != "_" {
            let earlier = self.names.insert(name, self.bindings.len() as u32);
            self.bindings.push(Binding { target, reach, earlier });
        }
    }

    /// Declares the leaves of an item, if it is a `use`.
    pub(super) fn add_imports(
        &mut self,
        arena: &boxcar::Vec<ImportData>,
        item: &Arc<Item>,
        parent_scope: ParentScope,
        reach: ResolvedVisibility,
    ) {
        let ItemKind::Use(imports) = &item.kind else { return };
        for (leaf, import) in imports.iter().enumerate() {
            let (item, resolved) = (Arc::clone(item), OnceLock::new());
            let index = arena.push(ImportData { item, leaf, parent_scope, reach, resolved }) as u32;
            match import.kind {
                ImportKind::Named(name) | ImportKind::Itself(name) if name == "_" => {
                    self.unnamed.push(index)
                }
                ImportKind::Named(name) | ImportKind::Itself(name) => {
                    self.bind(name, BindingTarget::Import(index), reach)
                }
                ImportKind::Glob => self.globs.push(index),
            }
        }
    }
}

impl ImportData {
    pub(super) fn ast(&self) -> Option<&Import> {
        match &self.item.kind {
            ItemKind::Use(imports) => imports.get(self.leaf),
            _ => None,
        }
    }
}

impl CrateMap {
    /// Each `name` and `alias` of a `use path::name as alias`.
    pub(crate) fn renames(&self) -> impl Iterator<Item = (Name, Name)> {
        self.imports.iter().filter_map(|(_, import)| {
            let Import { path, kind: ImportKind::Named(alias) } = import.ast()? else {
                return None;
            };
            Some((path.last().filter(|name| name != alias)?, *alias))
        })
    }

    pub(super) fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.index as usize]
    }

    pub(super) fn scope_mut(&mut self, id: ScopeId) -> &mut Scope {
        self.scopes.get_mut(id.index as usize).expect("an id is that of a scope")
    }

    /// The bindings of a name in a scope, latest first.
    pub(super) fn bindings(
        &self,
        scope: ScopeId,
        name: Name,
    ) -> impl Iterator<Item = &Binding> + Clone {
        let scope = self.scope(scope);
        let binding = |index: u32| &scope.bindings[index as usize];
        let latest = scope.names.get(&name).copied().map(binding);
        std::iter::successors(latest, move |later| later.earlier.map(binding))
    }

    /// The `macro_rules!` of this name in textual scope.
    pub(super) fn textual_macro(
        &self,
        mut link: Option<MacroLinkId>,
        wanted: Name,
    ) -> Option<ItemId> {
        self.macro_names.get(&wanted)?;
        loop {
            link = match self.macro_links[link?.0 as usize] {
                MacroLink::Rules { name, item, .. } if name == wanted => return Some(item),
                MacroLink::Rules { earlier: next, .. } | MacroLink::Call { leads_to: next } => next,
            };
        }
    }

    /// The scope and those around it, innermost first.
    pub(super) fn ancestors(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.scope(scope).parent)
    }

    /// A restricted visibility can only name a module around the item, so counting will do.
    pub(super) fn reach(&self, visibility: &Visibility, scope: ScopeId) -> ResolvedVisibility {
        let path = match visibility {
            Visibility::Public => return ResolvedVisibility::Everyone,
            Visibility::Crate => return ResolvedVisibility::Within(ScopeId::root(scope.krate)),
            Visibility::Private => return ResolvedVisibility::Within(self.scope(scope).module),
            Visibility::In(path) => path,
        };
        let mut modules: Vec<ScopeId> =
            self.ancestors(scope).filter(|&scope| self.scope(scope).module == scope).collect();
        modules.reverse();
        let is_relative = path.root == PathRoot::Relative
            && path.segments.first().is_some_and(|&first| first == "self" || first == "super");
        let start = if is_relative { modules.len() - 1 } else { 0 };
        let depth = path.segments.iter().fold(start, |depth, segment| match segment.as_str() {
            "crate" | "self" => depth,
            "super" => depth.saturating_sub(1),
            _ => depth + 1,
        });
        ResolvedVisibility::Within(modules[depth.min(modules.len() - 1)])
    }

    /// The module that `super` names in a scope.
    pub(super) fn parent_module(&self, scope: ScopeId) -> Option<ScopeId> {
        Some(self.scope(self.scope(self.scope(scope).module).parent?).module)
    }

    /// The innermost scope around both, which are in this crate.
    pub(super) fn common_ancestor(&self, mut a: ScopeId, mut b: ScopeId) -> ScopeId {
        while a != b {
            let deeper = if self.scope(a).depth > self.scope(b).depth { &mut a } else { &mut b };
            *deeper = self.scope(*deeper).parent.unwrap_or(*deeper);
        }
        a
    }
}

type NamedTraits = Box<[(ItemId, ResolvedVisibility)]>;
