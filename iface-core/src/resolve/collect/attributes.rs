//! Deals with the items that may carry an attribute macro.
//!
//! ```text
//! #[make(Sensor: Send)] trait LocalSensor {}    `Sensor` is unknown here, not absent
//! ```

use super::{Collector, Site};
use crate::resolve::{Effect, ItemId, Reason};
use crate::syntax::ast::ItemKind;
use crate::syntax::{AttrKind, Position};

impl Collector<'_> {
    /// Remembers an item whose attributes are to be resolved, once every name is declared.
    pub(super) fn note_attributes(&mut self, id: ItemId, site: &Site) {
        let item = self.data(id);
        // Finding a function's macro opens its crate, which is not worth it for each dependency.
        let is_worth_it = || {
            matches!(item.ast.kind, ItemKind::Trait { .. } | ItemKind::Adt { .. })
                || self.crates.package(self.krate).is_some_and(|package| package.is_local)
        };
        if matches!(site.position, Position::Module | Position::Block) && is_worth_it() {
            self.attributed.push(id);
        }
    }

    /// An attribute that is not inert may declare any name beside its item.
    pub(super) fn add_gaps_for_attributes(&mut self) {
        let ids = std::mem::take(&mut self.attributed);
        let gap = |id| Some((self.data(id).parent_scope.scope, self.declares_names(id)?));
        for (scope, reason) in Vec::from_iter(ids.into_iter().filter_map(gap)) {
            self.map.scope_mut(scope).gap.get_or_insert(reason);
        }
    }

    fn declares_names(&self, id: ItemId) -> Option<Reason> {
        let item = self.data(id);
        self.crates.active(self.krate, &item.ast.attrs).find_map(|attr| {
            let AttrKind::Other { path, .. } = attr else { return None };
            let called = self.resolver().attribute_macro(item.parent_scope, &item.ast, path)?;
            let obstacle = || self.crates.obstacle_in(&self.map, id, path);
            (called.effect != Effect::Inert).then(|| {
                Reason::new(format!("the attribute `{path}` may declare it, {}", obstacle()))
            })
        })
    }
}
