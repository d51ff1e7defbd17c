//! What well-known functions and macros do, where a signature can't say it.
//!
//! ```text
//! [tokio 1]
//! cancels after a poll: timeout timeout_at
//! ```
//!
//! The rows are in `std-table/known-functions.txt`, and the README beside it explains each effect.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::items::{Item, Model};
use crate::syntax::ast::ItemKind;
use crate::syntax::{Edition, MacroRules, Name, Scrutiny, Text, outline_file};
use crate::types::Head;

const TABLE: &str = include_str!("../../std-table/known-functions.txt");
const STAND_INS: Text<'static> =
    Text { text: include_str!("../../std-table/stand-ins.txt"), edition: Edition::E2024 };

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Effect {
    Calls,
    Keeps,
    Picks,
    Chooses(Choice),
    Fails,
    Tests(&'static str),
    Drops,
    Forgets,
    Guards,
    Formats { trait_path: &'static str },

    TestsEmpty,
    Counts,
    Lists,
    Chains,
    Stores,
    Adapts(Adapter),
    Draws(Drawn),

    Awaits,
    Polls { ready: &'static str, pending: &'static str },
    Defers(Deferral),
    DefersTo(&'static str),
    Supplies,
    ChoosesLater(Choice),
    Joins { is_each: bool, stops_at_error: bool },
    Selects,
    Cancels { is_polled: bool },
    Spawns { takes_closure: bool },
    Aborts,

    ExpandsTo(&'static str),
}

/// `on Some then Some(call) else receiver`, which is `Option::map`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Choice {
    pub(super) variant: &'static str,
    pub(super) then: Side,
    pub(super) otherwise: Side,
}

/// What one side of a choice gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Side {
    /// The last operand is called first, for its effect.
    pub(super) inspects: bool,
    pub(super) term: Term,
    /// The variant that the term is put in.
    pub(super) wrapper: Option<&'static str>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Receiver,
    Payload,
    /// The result of the last operand.
    Call,
    /// The output of the future that the last operand gives.
    Await,
    /// The first argument or, if that is a closure, its result.
    Fallback,
    Other,
    Panic,
}

/// What a lazy iterator does with the result of its closure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Adapter {
    pub(super) maps: bool,
    pub(super) filters: bool,
}

/// What a consumer of an iterator gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Drawn {
    First,
    Collection,
    Other,
}

/// What a future that calls a closure does with the closure's result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Deferral {
    Gives,
    Awaits,
    /// It is a `Poll`.
    Polls,
}

/// A crate, the type or trait that the function is a member of, and its name.
type Key = (&'static str, &'static str, &'static str);

struct Row {
    /// The leading numbers of each version that the row holds for; all, if there are none.
    versions: Vec<&'static str>,
    effect: Effect,
}

impl Item<'_> {
    /// For a function or a macro.
    pub(super) fn effect(self) -> Option<Effect> {
        struct Known(Option<Effect>);
        self.memo(|| Known(self.look_up_effect())).0
    }

    fn look_up_effect(self) -> Option<Effect> {
        static ROWS: LazyLock<FxHashMap<Key, Row>> = LazyLock::new(|| rows().collect());
        let krate = if self.is_std() { "std" } else { self.model.crates.name(self.krate()) };
        let (owner, name) = (self.owner_name()?, self.name().as_str());
        let is_released = |version: &&str| {
            self.package().is_some_and(|it| {
                it.version().strip_prefix(*version).is_some_and(|rest| rest.starts_with('.'))
            })
        };
        let own = ROWS.get(&(krate, owner, name));
        let own = own.filter(|row| row.versions.is_empty() || row.versions.iter().any(is_released));
        let is_foreign_method = self.has_receiver() && self.package().is_none_or(|it| !it.is_local);
        let general = || ROWS.get(&("*", "*", name)).filter(|_| is_foreign_method);
        own.or_else(general).map(|row| row.effect)
    }

    /// Empty for a free function, and `!` for a macro.
    fn owner_name(self) -> Option<&'static str> {
        let Some(member) = self.as_member() else {
            return Some(if matches!(self.kind(), ItemKind::Fn { .. }) { "" } else { "!" });
        };
        let Some(impl_) = member.owner.as_impl() else { return Some(member.owner.name().as_str()) };
        match impl_.self_ty().head {
            Head::Adt(id) => Some(self.model.item(id).name().as_str()),
            Head::Slice => Some("slice"),
            _ => None,
        }
    }
}

impl Model<'_> {
    /// The rules that stand in for a macro whose own expansion hides what it does.
    pub(super) fn stand_in(&self, name: &str) -> Option<&MacroRules> {
        struct StandIns(FxHashMap<Name, MacroRules>);
        let read = || {
            let (outline, home) = (
                outline_file(STAND_INS, Scrutiny::Shape).ok()?,
                self.crates.home(self.crates.std_crate("std")?),
            );
            let rules = outline.items.iter().filter_map(|item| {
                let ItemKind::MacroRules(rules) = &item.kind else { return None };
                let rules = MacroRules::parse(
                    &rules.tokens(STAND_INS).ok()?,
                    home,
                    STAND_INS.edition,
                    false,
                );
                Some((item.name.name, rules.ok()?))
            });
            Some(rules.collect())
        };
        self.memo(|| StandIns(read().unwrap_or_default())).0.get(&Name::new(name))
    }
}

fn rows() -> impl Iterator<Item = (Key, Row)> {
    TABLE.split("\n[").skip(1).filter_map(|section| section.split_once("]\n")).flat_map(
        |(header, lines)| {
            let mut words = header.split(' ');
            let (krate, versions) = (words.next().unwrap_or_default(), Vec::from_iter(words));
            let lines = lines.lines().filter_map(|line| line.split_once(": "));
            let effects = lines.filter_map(|(effect, paths)| Some((parse_effect(effect)?, paths)));
            let paths = effects.flat_map(|(effect, it)| it.split(' ').map(move |it| (effect, it)));
            paths.map(move |(effect, path)| {
                let (owner, name) = match path.strip_suffix('!') {
                    Some(name) => ("!", name),
                    None => path.split_once("::").unwrap_or(("", path)),
                };
                ((krate, owner, name), Row { versions: versions.clone(), effect })
            })
        },
    )
}

fn parse_effect(text: &'static str) -> Option<Effect> {
    let adapts = |maps, filters| Effect::Adapts(Adapter { maps, filters });
    let joins = |is_each, stops_at_error| Effect::Joins { is_each, stops_at_error };
    Some(match Vec::from_iter(text.split(' '))[..] {
        [timing @ ("on" | "after"), variant, "then", then, "else", otherwise] => {
            let choice =
                Choice { variant, then: parse_side(then)?, otherwise: parse_side(otherwise)? };
            if timing == "on" { Effect::Chooses(choice) } else { Effect::ChoosesLater(choice) }
        }
        ["calls"] => Effect::Calls,
        ["keeps"] => Effect::Keeps,
        ["picks"] => Effect::Picks,
        ["fails"] => Effect::Fails,
        ["tests", "empty"] => Effect::TestsEmpty,
        ["tests", variant] => Effect::Tests(variant),
        ["drops"] => Effect::Drops,
        ["forgets"] => Effect::Forgets,
        ["guards"] => Effect::Guards,
        ["formats", "Debug"] => Effect::Formats { trait_path: "fmt::Debug" },
        ["formats", "Display"] => Effect::Formats { trait_path: "fmt::Display" },
        ["counts"] => Effect::Counts,
        ["lists"] => Effect::Lists,
        ["chains"] => Effect::Chains,
        ["stores"] => Effect::Stores,
        ["adapts", "by", "mapping"] => adapts(true, false),
        ["adapts", "by", "inspecting"] => adapts(false, false),
        ["adapts", "by", "filtering"] => adapts(false, true),
        ["adapts", "by", "filter-mapping"] => adapts(true, true),
        ["draws"] => Effect::Draws(Drawn::Other),
        ["draws", "the", "first"] => Effect::Draws(Drawn::First),
        ["draws", "a", "collection"] => Effect::Draws(Drawn::Collection),
        ["awaits"] => Effect::Awaits,
        ["polls", "into", ready, pending] => Effect::Polls { ready, pending },
        ["defers"] => Effect::Defers(Deferral::Gives),
        ["defers", "awaiting"] => Effect::Defers(Deferral::Awaits),
        ["defers", "polling"] => Effect::Defers(Deferral::Polls),
        ["defers", "to", method] => Effect::DefersTo(method),
        ["supplies"] => Effect::Supplies,
        ["joins"] => joins(false, false),
        ["joins", "each"] => joins(true, false),
        ["joins", "until", "an", "error"] => joins(false, true),
        ["joins", "each", "until", "an", "error"] => joins(true, true),
        ["selects"] => Effect::Selects,
        ["cancels"] => Effect::Cancels { is_polled: false },
        ["cancels", "after", "a", "poll"] => Effect::Cancels { is_polled: true },
        ["spawns", "a", work] => Effect::Spawns { takes_closure: work == "closure" },
        ["aborts"] => Effect::Aborts,
        ["expands", "to", name] => Effect::ExpandsTo(name),
        _ => return None,
    })
}

fn parse_side(text: &'static str) -> Option<Side> {
    let (inspects, text) = text.strip_prefix("call+").map_or((false, text), |rest| (true, rest));
    let wrapped = text.strip_suffix(')').and_then(|text| text.split_once('('));
    let term = match wrapped.map_or(text, |(_, term)| term) {
        "receiver" => Term::Receiver,
        "payload" => Term::Payload,
        "call" => Term::Call,
        "await" => Term::Await,
        "fallback" => Term::Fallback,
        "other" => Term::Other,
        "panic" => Term::Panic,
        _ => return None,
    };
    Some(Side { inspects, term, wrapper: wrapped.map(|(wrapper, _)| wrapper) })
}

#[cfg(test)]
mod tests {
    use super::{TABLE, rows};

    #[test]
    fn every_row_is_read_once() {
        let lines = TABLE.lines().filter(|line| !line.starts_with("//"));
        let paths = lines.filter_map(|line| line.split_once(": ")).flat_map(|it| it.1.split(' '));
        let keys = rustc_hash::FxHashSet::from_iter(rows().map(|(key, _)| key));
        assert_eq!(keys.len(), paths.count());
    }

    #[test]
    fn every_row_of_std_names_a_function_of_its_table() {
        let methods = include_str!("../../std-table/methods.txt");
        let crates = [
            include_str!("../../std-table/core.txt"),
            include_str!("../../std-table/alloc.txt"),
            include_str!("../../std-table/std.txt"),
        ];
        for ((_, owner, name), _) in rows().filter(|((krate, ..), _)| *krate == "std") {
            let section = methods.split("//- ").find(|it| it.lines().next() == Some(owner));
            let declares = |text: &str| {
                ['(', '<'].iter().any(|next| text.contains(&format!("fn {name}{next}")))
            };
            assert!(
                section.map_or_else(|| crates.into_iter().any(declares), declares),
                "{owner}::{name}"
            );
        }
    }
}
