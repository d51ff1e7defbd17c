//! Builds one crate's map: declares its items in source order, then expands the calls that had to
//! wait, until none is left that can be.

mod attributes;
mod bodies;
mod calls;
mod declare;
mod expander;
mod expansions;
mod guards;
mod left_out;
mod modules;
#[cfg(feature = "command")]
mod proc_call;
#[cfg(feature = "command")]
mod procedural;
mod unexpanded;

use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use self::calls::{OutermostCall, WaitingCall};
pub(crate) use self::expander::{Expander, Macro};
pub(crate) use self::expansions::Expansions;
use self::guards::Presence;
use super::map::{MacroLinkId, MemberData, Origin, Scope};
use super::module_tree::ModuleDir;
use super::reads::{MemberQuery, Memo, Read};
use super::{
    CrateMap, Crates, Gap, ItemData, ItemId, Namespace, ParentScope, Reason, Resolver, ScopeId,
};
use crate::files::File;
use crate::syntax::ast::{AdtKind, Item, ItemKind};
use crate::syntax::{Attr, AttrKind, Name, Position, trim};
use crate::workspace::{CrateId, CrateKind};

struct Collector<'a> {
    crates: &'a Crates<'a>,
    krate: CrateId,
    is_checked: bool,
    map: CrateMap,
    /// Until every written item is declared, a macro's path may still change its meaning.
    resolves_paths: bool,
    waiting: Vec<WaitingCall>,
    bodies: Vec<(ItemId, Site)>,
    attributed: Vec<ItemId>,
    #[cfg(feature = "command")]
    deferred: Vec<procedural::Deferred>,
    opened_files: usize,
    expander: Expander,
    outermost: Vec<OutermostCall>,
    body_macros: bodies::BodyMacros,
}

/// Where items are being declared.
#[derive(Clone)]
struct Site {
    scope: ScopeId,
    position: Position,
    parent: Option<ItemId>,
    file: Rc<OpenFile>,
    dir: Rc<ModuleDir>,
    made_by: Option<Name>,
    origin: Origin,
    depth: u32,
    /// The outermost call's index in `outermost`.
    budget: Option<usize>,
    presence: Presence,
}

/// A file that is being collected, and the one that led to it.
struct OpenFile {
    file: Arc<File>,
    outer: Option<Rc<OpenFile>>,
}

/// The `macro_rules!` in textual scope, as declaring moves on.
type Macros = Option<MacroLinkId>;

pub(super) fn collect(crates: &Crates<'_>, krate: CrateId) -> CrateMap {
    let mut collector = Collector {
        crates,
        krate,
        is_checked: crates.is_checked(krate),
        map: CrateMap { extern_prelude: extern_prelude(crates, krate), ..CrateMap::default() },
        resolves_paths: false,
        waiting: Vec::new(),
        bodies: Vec::new(),
        attributed: Vec::new(),
        #[cfg(feature = "command")]
        deferred: Vec::new(),
        opened_files: 0,
        expander: Expander::for_items(),
        outermost: Vec::new(),
        body_macros: bodies::BodyMacros::default(),
    };
    collector.root();
    while collector.has_work() {
        #[cfg(feature = "command")]
        collector.declare_deferred();
        collector.expand_waiting();
        collector.collect_bodies();
    }
    collector.add_gaps_for_attributes();
    collector.sort_members();
    trim(&mut collector.map.items);
    collector.map
}

fn extern_prelude(crates: &Crates<'_>, id: CrateId) -> FxHashMap<Name, Option<CrateId>> {
    let std = |name| (Name::new(name), crates.std_crate(name));
    let Some(krate) = crates.cargo_crate(id) else {
        return ["core", "alloc", "std"]
            .into_iter()
            .map(std)
            .filter(|&(_, std)| std < Some(id))
            .collect();
    };
    let sysroot = ["core", "std", "proc_macro"]
        .into_iter()
        .take(2 + usize::from(krate.kind == CrateKind::ProcMacro));
    sysroot
        .map(std)
        .chain(krate.dependencies.iter().map(|used| (Name::new(&used.name), used.krate)))
        .collect()
}

impl Collector<'_> {
    fn has_work(&self) -> bool {
        #[cfg(feature = "command")]
        if !self.deferred.is_empty() {
            return true;
        }
        !self.waiting.is_empty() || !self.bodies.is_empty()
    }

    fn items(&mut self, items: &[Arc<Item>], site: &Site, macros: &mut Macros) {
        for item in items {
            let guarded = self.guarded(item, &item.attrs, site);
            let site = guarded.as_ref().unwrap_or(site);
            if self.is_active(item, &item.attrs, site, *macros) {
                #[cfg(feature = "command")]
                if self.defer(item, site, macros) {
                    continue;
                }
                self.item(item, site, macros);
            }
        }
    }

    fn item(&mut self, item: &Arc<Item>, site: &Site, macros: &mut Macros) {
        let parent_scope = ParentScope { scope: site.scope, macros: *macros };
        let is_marked = item.attrs.iter().any(|attr| matches!(attr.kind, AttrKind::Other { .. }));
        let needs_entry = is_marked
            || !matches!(
                item.kind,
                ItemKind::Use(_)
                    | ItemKind::MacroCall(_)
                    | ItemKind::Foreign(_)
                    | ItemKind::Block(_)
            );
        let id = needs_entry.then(|| self.push_item(item, site, parent_scope));
        if let Some(id) = id.filter(|_| is_marked) {
            self.note_attributes(id, site);
        }
        let inner = |position| Site { position, parent: id.or(site.parent), ..site.clone() };
        match (&item.kind, id) {
            (ItemKind::MacroCall(_), _) => self.call(item, inner(site.position), macros),
            (ItemKind::Foreign(inside), _) => {
                self.items(&inside.items, &inner(Position::Foreign), macros)
            }
            (ItemKind::Block(inside), _) => self.block(inside, inner(Position::Block), *macros),
            (ItemKind::Use(_), _) => {
                let first = self.map.imports.count() as u32;
                self.imports(item, parent_scope);
                self.note_imports(first, site);
            }
            (_, None) => {}
            (_, Some(id)) if matches!(site.position, Position::Trait | Position::Impl) => {
                if let Some(owner) = self.owner(site) {
                    self.members_of(owner).seen.push((item.name.name, id));
                }
            }
            (ItemKind::Module(_), _) if self.shows_only_its_root() => {}
            (ItemKind::Module(_), Some(id)) => self.module(id, site, macros),
            (ItemKind::MacroRules(_), Some(id)) => self.macro_rules(id, item, macros),
            (ItemKind::ExternCrate { krate }, Some(id)) => self.extern_crate(id, item, *krate),
            (ItemKind::Impl(impl_), Some(id)) => {
                self.map.impls.push(id);
                self.items(&impl_.members.items, &inner(Position::Impl), macros);
            }
            (ItemKind::Trait { members, .. }, Some(id)) => {
                self.declare(id, Namespace::Types);
                self.items(&members.items, &inner(Position::Trait), macros);
            }
            (ItemKind::Adt { kind, .. }, Some(id)) => {
                self.declare(id, Namespace::Types);
                if *kind == AdtKind::Struct {
                    self.declare(id, Namespace::Values);
                }
            }
            (ItemKind::Fn { .. }, Some(id)) => self.function(id, item),
            (ItemKind::Const { .. }, Some(id)) => self.declare(id, Namespace::Values),
            (ItemKind::Alias { .. } | ItemKind::Unsupported, Some(id)) => {
                self.declare(id, Namespace::Types)
            }
            (ItemKind::BuiltinMacro, Some(id)) => self.declare(id, Namespace::Macros),
        }
        if let (Some(id), Some(words)) = (id, item.scanned_words())
            && (words.may_hold_items || !words.macros.is_empty() || !self.crates.takes_shortcuts())
            && (self.is_checked
                || (matches!(item.kind, ItemKind::Const { .. })
                    && (words.may_hold_items || item.name.name == "_")))
        {
            self.bodies.push((id, inner(Position::Block)));
        }
    }

    /// Nobody else can name anything in a crate of procedural macros but the macros.
    fn shows_only_its_root(&self) -> bool {
        !self.is_checked
            && self.crates.takes_shortcuts()
            && self
                .crates
                .cargo_crate(self.krate)
                .is_some_and(|krate| krate.kind == CrateKind::ProcMacro)
    }

    fn push_item(&mut self, item: &Arc<Item>, site: &Site, parent_scope: ParentScope) -> ItemId {
        self.map.items.push(ItemData {
            ast: Arc::clone(item),
            file: Arc::clone(&site.file.file),
            made_by: site.made_by,
            origin: site.origin,
            is_listed: false,
            // A module may have more attributes in its file.
            may_have_markers: matches!(item.kind, ItemKind::Module(_))
                || item.all_attrs().any(Attr::may_be_marker),
            parent_scope,
            parent: site.parent,
            guard: site.presence.guard,
            module_file: None,
            members: None,
            reach: self.reach(&item.visibility, site.scope),
            header: Memo::new(),
            macro_rules: OnceLock::new(),
        });
        ItemId { krate: self.krate, index: self.map.items.len() as u32 - 1 }
    }

    fn data(&self, id: ItemId) -> &ItemData {
        &self.map.items[id.index as usize]
    }

    fn members_of(&mut self, owner: ItemId) -> &mut MemberData {
        self.map.items[owner.index as usize].members.get_or_insert_default()
    }

    /// The trait or impl that a member is in, past any macro calls.
    fn owner(&self, site: &Site) -> Option<ItemId> {
        let mut parents = std::iter::successors(site.parent, |&id| self.data(id).parent);
        parents.find(|&id| !matches!(self.data(id).ast.kind, ItemKind::MacroCall(_)))
    }

    /// A module's scope, or with `module` set that of a block in it.
    fn push_scope(
        &mut self,
        parent: Option<ScopeId>,
        module: Option<ScopeId>,
        owner: ItemId,
    ) -> ScopeId {
        let id = ScopeId { krate: self.krate, index: self.map.scopes.count() as u32 };
        let parent = parent.map(|parent| (parent, self.map.scope(parent)));
        self.map.scopes.push(Scope::new(parent, module.unwrap_or(id), owner));
        id
    }

    /// Records that something may be declared here that was not seen.
    fn add_gap(&mut self, site: &Site, gap: Gap) {
        match (site.position, self.owner(site)) {
            (Position::Trait | Position::Impl, Some(owner)) => {
                self.members_of(owner).gaps.push(gap);
                self.answer(Read::Members(owner, MemberQuery::Gaps), site);
            }
            _ => self.add_scope_gap(site.scope, gap.reason),
        }
    }

    fn add_scope_gap(&mut self, scope: ScopeId, reason: Reason) {
        self.map.scope_mut(scope).gap.get_or_insert(reason);
        self.map.gap.get_or_insert(reason);
    }

    fn resolver(&self) -> Resolver<'_> {
        Resolver::new(self.crates, Some((self.krate, &self.map)))
    }

    /// Puts members from calls that had to wait where the calls stand.
    fn sort_members(&mut self) {
        for index in 0..self.map.items.len() {
            let Some(mut members) = self.map.items[index].members.take() else { continue };
            members.seen.sort_by_key(|&(_, member)| self.data(member).ast.name.span.start);
            self.map.items[index].members = Some(members);
        }
    }
}
