//! Notes the conditions under which each declaration is there, for `--feature-powerset`.

use super::{Collector, Site};
use crate::resolve::ScopeId;
use crate::resolve::reads::{self, MemberQuery, Read, Reads};
use crate::resolve::variation::{Guard, GuardId};
use crate::syntax::ast::{ImportKind, Item, ItemKind, Path};
use crate::syntax::{Attr, AttrKind, Cfg, Flag, Name, Position};

/// The conditions at a site.
#[derive(Clone, Copy, Default)]
pub(super) struct Presence {
    pub(super) guard: Option<GuardId>,
    /// A `cfg` stands between the site and its module.
    pub(super) is_optional: bool,
}

impl Collector<'_> {
    /// The site of an item with these outer or inner attributes, once what the item declares has
    /// been noted. `None` outside a trial.
    pub(super) fn guarded(&mut self, item: &Item, attrs: &[Attr], site: &Site) -> Option<Site> {
        reads::is_recording().then_some(())?;
        let holds = |cfg: &Cfg| self.crates.holds(self.krate, cfg);
        let requires = requirement(attrs).filter(|cfg| cfg.names_feature() || !holds(cfg));
        let is_off = requires.as_ref().is_some_and(|cfg| !holds(cfg));
        let reads = self.conditions(attrs, |kind| {
            matches!(
                kind,
                AttrKind::Path(_) | AttrKind::MacroUse(_) | AttrKind::Flag(Flag::MacroExport)
            )
        });
        let mut presence = site.presence;
        if requires.is_some() || !reads.is_empty() {
            let hides_contents = !reads.is_empty() || (is_off && self.hides_contents(item));
            let guard =
                self.push_guard(Guard { outer: presence.guard, requires, reads, hides_contents });
            presence = Presence { guard: Some(guard), is_optional: true };
        }
        let site = Site { presence, ..site.clone() };
        self.note_answers(item, &site);
        Some(site)
    }

    /// Makes what is declared at the site depend on what the work reads.
    pub(super) fn decide<T>(
        &mut self,
        site: &mut Site,
        work: impl FnOnce(&mut Self, &Site) -> T,
    ) -> T {
        let (value, reads) = reads::record(|| work(self, site));
        site.presence.is_optional |= reads.iter().any(|read| matches!(read, Read::Cfg(..)));
        site.presence.guard = self.varying(site.presence.guard, reads, true);
        value
    }

    /// Notes that code at the site helps to answer the question.
    pub(super) fn answer(&mut self, read: Read, site: &Site) {
        self.map.variation.answers.extend(site.presence.guard.map(|guard| (read, guard)));
    }

    /// Notes the imports from `first` on, which the site has just declared.
    pub(super) fn note_imports(&mut self, first: u32, site: &Site) {
        if let Presence { guard: Some(guard), is_optional: true } = site.presence {
            let imports = (first..self.map.imports.count() as u32).map(|import| (import, guard));
            self.map.variation.optional_imports.extend(imports);
        }
    }

    fn note_answers(&mut self, item: &Item, site: &Site) {
        let name = item.name.name;
        let owner =
            self.owner(site).filter(|_| matches!(site.position, Position::Trait | Position::Impl));
        match (&item.kind, owner) {
            (ItemKind::MacroCall(_), _) if is_bar(item) && self.is_certain(site.presence.guard) => {
                self.map.variation.bars.extend(site.presence.guard)
            }
            (ItemKind::MacroCall(_) | ItemKind::Impl(_) | ItemKind::Block(_), _) => {}
            (_, Some(owner)) => {
                self.answer(Read::Members(owner, MemberQuery::All), site);
                self.answer(Read::Members(owner, MemberQuery::Named(name)), site);
                if item.attrs.iter().any(|attr| may_be_marker(&attr.kind)) {
                    let reads = self.conditions(&item.attrs, may_be_marker);
                    let guard = self.varying(site.presence.guard, reads, false);
                    let marked = Read::Members(owner, MemberQuery::Marked);
                    self.map.variation.answers.extend(guard.map(|guard| (marked, guard)));
                }
            }
            (ItemKind::Use(imports), _) => {
                for import in imports {
                    if let ImportKind::Named(name) | ImportKind::Itself(name) = import.kind {
                        self.declares(item, name, site);
                    }
                }
            }
            (ItemKind::MacroRules(_), _) => {
                self.answer(Read::Name(ScopeId::root(self.krate), name), site)
            }
            _ => self.declares(item, name, site),
        }
    }

    fn declares(&mut self, item: &Item, name: Name, site: &Site) {
        // Whoever has reached a scope has read the conditions on it.
        if site.presence.guard != self.data(self.map.scope(site.scope).owner).guard {
            self.answer(Read::Name(site.scope, name), site);
        }
        if site.presence.is_optional {
            let reach = self.reach(&item.visibility, site.scope);
            self.map.variation.names.entry(site.scope).or_default().push((name, reach));
        }
    }

    /// Whether no build script has a say in the guard.
    fn is_certain(&self, guard: Option<GuardId>) -> bool {
        let get = |GuardId(index)| &self.map.variation.guards[index as usize];
        let guards = std::iter::successors(guard.map(get), |guard| guard.outer.map(get));
        !guards
            .flat_map(|guard| &guard.requires)
            .any(|cfg| self.crates.is_up_to_script(self.krate, cfg))
    }

    /// Whether there is more to know of an item than its name, or something in it to check.
    fn hides_contents(&self, item: &Item) -> bool {
        match item.kind {
            ItemKind::MacroCall(_) => !is_bar(item),
            ItemKind::Module(_) | ItemKind::Impl(_) | ItemKind::Use(_) => true,
            ItemKind::Foreign(_) | ItemKind::Block(_) => true,
            ItemKind::Trait { .. } => self.is_checked,
            _ => {
                let may_hold_items = item
                    .scanned_words()
                    .is_some_and(|it| it.may_hold_items || !it.macros.is_empty());
                let is_marked = item.attrs.iter().any(|attr| may_be_marker(&attr.kind));
                (self.is_checked && (is_marked || may_hold_items)) || item.name.name == "_"
            }
        }
    }

    /// The predicates of the `cfg_attr`s around the attributes of some kinds.
    fn conditions(&self, attrs: &[Attr], is_wanted: impl Fn(&AttrKind) -> bool) -> Reads {
        let conditions =
            attrs.iter().filter(|it| is_wanted(&it.kind)).flat_map(|it| &it.conditions);
        reads::record(|| conditions.for_each(|cfg| _ = self.crates.holds(self.krate, cfg))).1
    }

    fn varying(
        &mut self,
        outer: Option<GuardId>,
        reads: Reads,
        hides_contents: bool,
    ) -> Option<GuardId> {
        match reads.is_empty() {
            true => outer,
            false => Some(self.push_guard(Guard { outer, requires: None, reads, hides_contents })),
        }
    }

    fn push_guard(&mut self, guard: Guard) -> GuardId {
        self.map.variation.guards.push(guard);
        GuardId(self.map.variation.guards.len() as u32 - 1)
    }
}

/// All the `cfg`s among the attributes, as one predicate.
fn requirement(attrs: &[Attr]) -> Option<Cfg> {
    let required = attrs.iter().filter_map(|attr| {
        let AttrKind::Cfg(cfg) = &attr.kind else { return None };
        let excuses = attr.conditions.iter().map(|condition| Cfg::Not(condition.clone().into()));
        Some(Cfg::Any(excuses.chain([cfg.clone()]).collect()))
    });
    Some(required.collect::<Box<_>>()).filter(|all| !all.is_empty()).map(Cfg::All)
}

fn may_be_marker(kind: &AttrKind) -> bool {
    matches!(kind, AttrKind::Other { .. } | AttrKind::Misplaced { .. })
}

fn is_bar(item: &Item) -> bool {
    matches!(&item.kind, ItemKind::MacroCall(call) if is_compile_error(&call.path))
}

pub(super) fn is_compile_error(path: &Path) -> bool {
    path.last().is_some_and(|name| name == "compile_error")
}
