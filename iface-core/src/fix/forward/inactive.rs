//! The methods that an impl has only in other configurations, which a forwarder must not meet.

use rustc_hash::FxHashMap;

use crate::items::Impl;
use crate::syntax::ast::ItemKind;
use crate::syntax::{Attr, Cfg, Name};

pub(super) struct InactiveMethods<'m> {
    impl_: Impl<'m>,
    /// When each definition of a name is there.
    conditions: FxHashMap<Name, Vec<Cfg>>,
    has_macro: bool,
    /// A macro's call is itself left out.
    has_idle_macro: bool,
}

impl<'m> InactiveMethods<'m> {
    pub(super) fn of(impl_: Impl<'m>) -> InactiveMethods<'m> {
        let holds = |cfg: &Cfg| impl_.model.crates.holds(impl_.krate(), cfg);
        let mut inactive = InactiveMethods {
            impl_,
            conditions: FxHashMap::default(),
            has_macro: false,
            has_idle_macro: false,
        };
        for item in &impl_.ast.members.items {
            let is_off = item.attrs.iter().any(|attr| attr.failing_cfg(&holds).is_some());
            match item.kind {
                ItemKind::MacroCall(_) => {
                    inactive.has_macro = true;
                    inactive.has_idle_macro |= is_off;
                }
                ItemKind::Fn { .. } if is_off => {
                    let cfgs = item.attrs.iter().filter_map(Attr::as_cfg).collect();
                    inactive
                        .conditions
                        .entry(item.name.name)
                        .or_default()
                        .push(joined(cfgs, Cfg::All));
                }
                _ => {}
            }
        }
        inactive
    }

    /// Whether a macro may define the method in another configuration.
    pub(super) fn may_hide(&self, name: Name) -> bool {
        self.has_idle_macro || (self.has_macro && self.impl_.has_inactive_member(name))
    }

    /// The attribute that leaves a forwarder out where the impl already has the method.
    pub(super) fn unless_defined(&self, name: Name) -> Option<String> {
        Some(match joined(self.conditions.get(&name)?.clone(), Cfg::Any) {
            Cfg::Not(cfg) => format!("#[cfg({cfg})]"),
            cfg => format!("#[cfg(not({cfg}))]"),
        })
    }
}

fn joined(mut cfgs: Vec<Cfg>, join: fn(Box<[Cfg]>) -> Cfg) -> Cfg {
    if cfgs.len() == 1 { cfgs.remove(0) } else { join(cfgs.into()) }
}
