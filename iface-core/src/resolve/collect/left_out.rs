//! Applies `cfg`, and keeps account of what it leaves out.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::modules::path_attribute;
use super::{Collector, Macros, Site};
use crate::diagnostics::Location;
use crate::files::File;
use crate::resolve::{Gap, InactiveItem, LeftOut, ModuleDir, ParentScope, Reason};
use crate::syntax::ast::{ImportKind, Item, ItemKind, ModuleBody};
use crate::syntax::marker::{marker_attributes, marker_span};
use crate::syntax::{Attr, AttrKind, Cfg, Fragment, Position};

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
        for attr in module.attrs.iter().filter(|attr| matches!(attr.kind, AttrKind::Path(_))) {
            let cfg = Cfg::All(attr.conditions.clone());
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
            let mut markers = Vec::new();
            self.find_markers(
                item,
                &site.file.file,
                &site.dir,
                &mut FxHashSet::default(),
                &mut markers,
            );
            let (file, dir) = (Arc::clone(&site.file.file), ModuleDir::clone(&site.dir));
            let parent_scope = ParentScope { scope: site.scope, macros };
            let item = InactiveItem { ast: Arc::clone(item), file, dir, parent_scope };
            self.map.left_out.push(LeftOut { cfg: cfg.clone(), item, markers });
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

    /// Goes by spelling, since nothing in there resolves.
    fn find_markers(
        &self,
        item: &Item,
        file: &File,
        dir: &ModuleDir,
        seen: &mut FxHashSet<PathBuf>,
        found: &mut Vec<Location>,
    ) {
        let in_fragment = |fragment: &Fragment| {
            marker_attributes(&fragment.tokens(file.text()).unwrap_or_default())
        };
        let mut spans: Vec<_> = item.attrs.iter().filter_map(marker_span).collect();
        match &item.kind {
            ItemKind::Module(ModuleBody::File) => self.find_markers_in_file(item, dir, seen, found),
            ItemKind::Module(ModuleBody::Inline(inside)) => {
                let dir = dir.inline(item.name.name, path_attribute(self.crates, self.krate, item));
                inside
                    .items
                    .iter()
                    .for_each(|item| self.find_markers(item, file, &dir, seen, found));
            }
            _ if !file.mentions_marker => {}
            ItemKind::Module(ModuleBody::Unread(code)) => spans.extend(in_fragment(code)),
            ItemKind::MacroCall(call) => spans.extend(in_fragment(&call.arguments)),
            _ => {
                let holds_items = item.scanned_words().is_some_and(|it| it.may_hold_items);
                let code = holds_items.then(|| item.open(file)).flatten();
                spans.extend(code.into_iter().flat_map(in_fragment));
                let members = item.inside().into_iter().flat_map(|inside| &inside.items);
                members.for_each(|member| self.find_markers(member, file, dir, seen, found));
            }
        }
        found.extend(spans.into_iter().map(|span| file.locate(span)));
    }

    fn find_markers_in_file(
        &self,
        module: &Item,
        dir: &ModuleDir,
        seen: &mut FxHashSet<PathBuf>,
        found: &mut Vec<Location>,
    ) {
        let Some(krate) = self.crates.cargo_crate(self.krate) else { return };
        let (path, dir) =
            dir.file(module.name.name, path_attribute(self.crates, self.krate, module));
        let Ok(file) = self.crates.files.peek(krate.package, &path, krate.edition) else { return };
        if let (Ok(outline), true) = (&file.outline, seen.insert(file.source.path.clone())) {
            outline.items.iter().for_each(|item| self.find_markers(item, &file, &dir, seen, found));
        }
    }
}
