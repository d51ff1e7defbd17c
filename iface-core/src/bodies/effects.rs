//! What functions of std do with closures, futures and errors, where a signature can't say it.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::items::Item;

/// `std-table/README.md` says what each means.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Effect {
    Calls,
    CallsOne,
    Continues { on: &'static str, is_flat: bool },
    Keeps,
    Unwraps,
    Tests { variant: &'static str },
    Drops,
    Polls,
    Defers,
    Formats { trait_path: &'static str },
}

const TABLE: &str = include_str!("../../std-table/effects.txt");

impl Item<'_> {
    pub(super) fn effect(self) -> Option<Effect> {
        static EFFECTS: LazyLock<FxHashMap<(&str, &str), Effect>> =
            LazyLock::new(|| entries().collect());
        let owner = self.ancestors().next().filter(|_| self.is_std())?;
        let owner = owner.as_impl().map_or(Some(owner), |impl_| impl_.adt())?;
        EFFECTS.get(&(owner.name().as_str(), self.name().as_str())).copied()
    }
}

/// Each function's type, trait or module, its name, and its effect.
fn entries() -> impl Iterator<Item = ((&'static str, &'static str), Effect)> {
    let lines = TABLE
        .lines()
        .filter_map(|line| line.split_once(": "))
        .filter_map(|(effect, functions)| Some((parse(effect)?, functions)));
    lines.flat_map(|(effect, functions)| {
        functions.split(' ').filter_map(move |path| Some((path.split_once("::")?, effect)))
    })
}

fn parse(effect: &'static str) -> Option<Effect> {
    Some(match effect.split_once(' ').unwrap_or((effect, "")) {
        ("calls", "") => Effect::Calls,
        ("calls", "one") => Effect::CallsOne,
        ("maps", on) => Effect::Continues { on, is_flat: false },
        ("chains", on) => Effect::Continues { on, is_flat: true },
        ("keeps", _) => Effect::Keeps,
        ("unwraps", _) => Effect::Unwraps,
        ("tests", variant) => Effect::Tests { variant },
        ("drops", _) => Effect::Drops,
        ("polls", _) => Effect::Polls,
        ("defers", _) => Effect::Defers,
        ("formats", "Debug") => Effect::Formats { trait_path: "fmt::Debug" },
        ("formats", "Display") => Effect::Formats { trait_path: "fmt::Display" },
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::{TABLE, entries};

    #[test]
    fn every_entry_is_read_and_names_a_function_of_the_table() {
        assert_eq!(entries().count(), TABLE.matches("::").count());
        let methods = include_str!("../../std-table/methods.txt");
        let crates = [
            include_str!("../../std-table/core.txt"),
            include_str!("../../std-table/alloc.txt"),
            include_str!("../../std-table/std.txt"),
        ];
        for ((owner, name), _) in entries() {
            let section =
                methods.split("//- ").find(|section| section.lines().next() == Some(owner));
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
