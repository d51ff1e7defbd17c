//! The names that are in scope everywhere: crates, `#[macro_use]`, std's prelude and primitives.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::lookup::{Lookup, Resolver};
use super::{Def, Namespace, Reason, ScopeId};
use crate::syntax::Name;
use crate::workspace::{CrateId, Edition};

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
        lookup.or_else(|| self.built_in(module, name, namespace))
    }

    /// In std's prelude, among its macros, or among the primitives.
    fn built_in(&self, module: ScopeId, name: Name, namespace: Namespace) -> Lookup {
        /// Whether the crate is `no_std`, its edition, and whether the module has a prelude.
        type Prelude = (bool, Edition, bool);
        thread_local! {
            /// Every crate has the same std, and most names end up here.
            static KNOWN: RefCell<FxHashMap<(Prelude, Name, Namespace), Lookup>> = RefCell::default();
        }
        let primitive = || primitive(name).filter(|_| namespace == Namespace::Types).into();
        if self.crates.is_std(module.krate) {
            return primitive();
        }
        let (map, edition) = (self.map(module.krate), self.crates.edition(module.krate));
        let key = ((map.is_no_std, edition, map.scope(module).has_prelude), name, namespace);
        let known = KNOWN.with_borrow(|known| known.get(&key).copied());
        known.filter(|_| self.crates.takes_shortcuts()).unwrap_or_else(|| {
            let mut resolver = Resolver::new(self.crates, self.growing);
            let macros = self.std_root(module.krate).filter(|_| namespace == Namespace::Macros);
            let scopes = [resolver.std_prelude_module(module), macros].into_iter().flatten();
            let lookup = scopes.fold(Lookup::Absent, |lookup, scope| {
                lookup.or_else(|| resolver.seen_by(scope, None, name, namespace))
            });
            let lookup = lookup.or_else(primitive);
            KNOWN.with_borrow_mut(|known| known.insert(key, lookup));
            lookup
        })
    }

    fn std_root(&self, user: CrateId) -> Option<ScopeId> {
        let name = if self.map(user).is_no_std { "core" } else { "std" };
        self.crates.std_crate(name).map(ScopeId::root)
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
        let std = self.std_root(module.krate)?;
        let path = &PATHS[self.crates.edition(module.krate) as usize];
        match self.descend(Lookup::Found(Def::Module(std)), path, Namespace::Types) {
            Lookup::Found(Def::Module(prelude)) => Some(prelude),
            _ => None,
        }
    }
}

pub(super) fn primitive(name: Name) -> Option<Def> {
    PRIMITIVES.contains(&&*name).then_some(Def::Primitive(name))
}
