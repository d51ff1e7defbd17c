//! The names that are in scope everywhere: crates, `#[macro_use]`, std's prelude and primitives.

use super::lookup::{Lookup, Resolver};
use super::{Def, Namespace, Reason, ScopeId};
use crate::syntax::Name;
use crate::workspace::CrateId;

const PRIMITIVES: [&str; 19] = [
    "bool", "char", "f128", "f16", "f32", "f64", "i128", "i16", "i32", "i64", "i8", "isize", "str",
    "u128", "u16", "u32", "u64", "u8", "usize",
];

impl<'a> Resolver<'a> {
    pub(super) fn extern_crate(&self, krate: CrateId, name: Name, namespace: Namespace) -> Lookup {
        match self.map(krate).extern_prelude.get(&name).filter(|_| namespace == Namespace::Types) {
            Some(Some(krate)) => Lookup::Found(Def::Module(ScopeId::root(*krate))),
            Some(None) => Lookup::Opaque(Reason::missing_crate(name)),
            None => Lookup::Absent,
        }
    }

    pub(super) fn prelude(&mut self, module: ScopeId, name: Name, namespace: Namespace) -> Lookup {
        let map = self.map(module.krate);
        let mut lookup = self.extern_crate(module.krate, name, namespace);
        for (krate, names) in map.macro_prelude.iter().rev() {
            if namespace == Namespace::Macros && (names.is_empty() || names.contains(&name)) {
                lookup =
                    lookup.or_else(|| self.seen_by(ScopeId::root(*krate), None, name, namespace));
            }
        }
        let std = self.crates.std_crate(if map.is_no_std { "core" } else { "std" });
        if let Some(std) = std.filter(|_| !self.crates.is_std(module.krate)) {
            lookup = lookup.or_else(|| match self.std_prelude_module(module) {
                Some(prelude) => self.seen_by(prelude, None, name, namespace),
                None => Lookup::Absent,
            });
            if namespace == Namespace::Macros {
                lookup = lookup.or_else(|| self.seen_by(ScopeId::root(std), None, name, namespace));
            }
        }
        lookup.or_else(|| primitive(name).filter(|_| namespace == Namespace::Types).into())
    }

    /// The module of std whose names `module` gets unasked.
    pub(super) fn std_prelude_module(&mut self, module: ScopeId) -> Option<ScopeId> {
        static PATHS: std::sync::LazyLock<[[Name; 2]; 4]> = std::sync::LazyLock::new(|| {
            ["rust_2015", "rust_2018", "rust_2021", "rust_2024"]
                .map(|module| ["prelude", module].map(Name::new))
        });
        let map = self.map(module.krate);
        if !map.scope(module).has_prelude || self.crates.is_std(module.krate) {
            return None;
        }
        let std = self.crates.std_crate(if map.is_no_std { "core" } else { "std" })?;
        let path = &PATHS[self.crates.edition(module.krate) as usize];
        match self.descend(Lookup::Found(Def::Module(ScopeId::root(std))), path, Namespace::Types) {
            Lookup::Found(Def::Module(prelude)) => Some(prelude),
            _ => None,
        }
    }
}

pub(super) fn primitive(name: Name) -> Option<Def> {
    PRIMITIVES.contains(&&*name).then_some(Def::Primitive(name))
}
