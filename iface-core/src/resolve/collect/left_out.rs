//! Applies `cfg`, and keeps account of what it leaves out.

use std::sync::Arc;

use super::{Collector, Macros, Site};
use crate::resolve::{Gap, InactiveItem, ModuleDir, ParentScope, Reason, module_tree};
use crate::syntax::ast::{ImportKind, Item, ItemKind};
use crate::syntax::{Attr, Cfg, Position};

impl Collector<'_> {
    /// Whether the `cfg`s among `attrs`, which are the item's outer or inner ones, leave it in.
    pub(super) fn is_active(
        &mut self,
        item: &Arc<Item>,
        attrs: &[Attr],
        site: &Site,
        macros: Macros,
    ) -> bool {
        let (crates, krate) = (self.crates, self.krate);
        let Some(cfg) =
            attrs.iter().find_map(|attr| attr.failing_cfg(&|cfg| crates.holds(krate, cfg)))
        else {
            return true;
        };
        self.leave_out(item, cfg, site, macros);
        false
    }

    /// Why a build may give the module another file: its `path` hangs on a build script's option.
    pub(super) fn leave_out_undecided_paths(
        &mut self,
        module: &Arc<Item>,
        site: &Site,
        macros: Macros,
    ) -> Option<Reason> {
        let mut undecided = None;
        for (conditions, _) in module_tree::paths(module) {
            let cfg = Cfg::All(conditions.into());
            match self.crates.build_script_may_flip(self.krate, &cfg) {
                Some(reason) if undecided.is_none() => {
                    undecided = Some(reason);
                    self.leave_out(module, &cfg, site, macros);
                }
                None if self.crates.holds(self.krate, &cfg) => break,
                _ => {}
            }
        }
        undecided
    }

    fn leave_out(&mut self, item: &Arc<Item>, cfg: &Cfg, site: &Site, macros: Macros) {
        let (crates, krate) = (self.crates, self.krate);
        self.record_inactive(item, site);
        if let Some(reason) = crates.build_script_may_flip(krate, cfg) {
            let name = (!matches!(item.kind, ItemKind::MacroCall(_))).then_some(item.name.name);
            self.add_gap(site, Gap { name, reason });
            if let ItemKind::MacroRules(_) = item.kind {
                self.map.uncertain_macros.insert(item.name.name, reason);
            }
        }
        if self.is_checked {
            self.map.left_out.push(InactiveItem {
                cfg: cfg.clone(),
                ast: Arc::clone(item),
                file: Arc::clone(&site.file.file),
                dir: ModuleDir::clone(&site.dir),
                parent_scope: ParentScope { scope: site.scope, macros },
            });
        }
    }

    fn record_inactive(&mut self, item: &Item, site: &Site) {
        let owner =
            self.owner(site).filter(|_| matches!(site.position, Position::Trait | Position::Impl));
        self.map.inactive.insert((owner, item.name.name));
        if let ItemKind::Use(imports) = &item.kind {
            self.map.inactive.extend(imports.iter().filter_map(|import| match import.kind {
                ImportKind::Named(name) | ImportKind::Itself(name) => Some((None, name)),
                ImportKind::Glob => None,
            }));
        }
    }
}
