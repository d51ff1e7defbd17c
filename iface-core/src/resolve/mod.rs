//! From outlines to module trees and names. Only this module knows scopes and imports.
//!
//! A crate is collected whole, the first time that a name leads into it: its modules are read,
//! `cfg` is applied and its macro calls are expanded. Imports are only recorded then. Each is
//! resolved when a lookup first passes through it, so a dependency that is imported but never asked
//! about stays closed.

mod block;
mod build_cfg;
mod collect;
mod crates;
mod generated;
mod globs;
mod imports;
mod known_macros;
mod lookup;
mod map;
pub(crate) mod module_tree;
mod nameable;
mod preludes;
mod procedural;
pub(crate) mod reads;
mod script_source;
mod std_table;
mod traits_in_scope;
mod unseen;
mod variation;

pub(crate) use self::block::LocalItem;
pub(crate) use self::collect::{Expander, Expansions, Macro};
pub(crate) use self::crates::Crates;
pub(crate) use self::known_macros::{Behavior, Effect};
pub(crate) use self::lookup::Resolver;
pub(crate) use self::map::{
    CrateMap, Gap, ItemData, ItemId, Origin, ParentScope, Problem, ProblemKind, ScopeId,
};
pub(crate) use self::module_tree::ModuleDir;
pub(crate) use self::procedural::{Expansion, ProcMacro};
pub(crate) use self::unseen::{InactiveItem, UnexpandedCall, UnseenImpl};
pub(crate) use self::variation::GuardId;
use crate::syntax::Name;

/// What a name stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Def {
    Module(ScopeId),
    Item(ItemId),
    Variant(ItemId, Name),
    /// An item of a block that was not collected. A path that goes through one ends there.
    Local(LocalItem),
    /// An attribute of `iface-markers`, which need not be one that it has.
    Marker(Name),
    Primitive(Name),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Types,
    Values,
    Macros,
}

/// The answer to a question about a name.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Resolution<T = Def> {
    Found(T),
    /// It certainly does not exist.
    Absent,
    /// Glob imports bring several.
    Ambiguous,
    Unknown(Reason),
}

/// Why something can't be known from source, as a clause that follows "because".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Reason(Name);

impl Reason {
    pub(crate) fn new(text: impl AsRef<str>) -> Reason {
        Reason(Name::new(text.as_ref()))
    }
}

impl std::fmt::Display for Reason {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> Resolution<T> {
    pub(crate) fn found(self) -> Option<T> {
        match self {
            Resolution::Found(found) => Some(found),
            _ => None,
        }
    }

    pub(crate) fn and_then<U>(self, next: impl FnOnce(T) -> Resolution<U>) -> Resolution<U> {
        match self {
            Resolution::Found(found) => next(found),
            Resolution::Absent => Resolution::Absent,
            Resolution::Ambiguous => Resolution::Ambiguous,
            Resolution::Unknown(reason) => Resolution::Unknown(reason),
        }
    }

    /// What was found, or else why `name` leads to nothing.
    pub(crate) fn or_reason(self, name: &dyn std::fmt::Display) -> Result<T, Reason> {
        match self {
            Resolution::Found(found) => Ok(found),
            Resolution::Absent => Err(Reason::new(format!("`{name}` is not found"))),
            Resolution::Ambiguous => {
                Err(Reason::new(format!("several glob imports bring `{name}`")))
            }
            Resolution::Unknown(reason) => Err(reason),
        }
    }
}
