//! The table of well-known procedural macros. No other code names one.

use std::sync::LazyLock;

/// One row of `std-table/known-macros.txt`.
#[derive(Debug)]
pub(crate) struct KnownMacro {
    /// The crate that defines it.
    krate: &'static str,
    name: &'static str,
    pub(crate) effect: Effect,
    /// The words after the effect.
    details: Vec<&'static str>,
}

/// What a macro does to the item that carries it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    /// The item means what it says, and nothing is added that a promise could be about.
    Inert,
    /// The item stays, and any others may be added beside it.
    Adds,
    /// A derive that writes only the impls and inherent members that its row lists.
    Writes,
    /// Nothing is known.
    Rewrites,
}

/// Something that a macro does besides its [`Effect`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Behavior {
    /// Turns each `async fn` of a trait or impl into one that returns its future in a box. Either
    /// way the body runs when the result is awaited.
    BoxesFutures,
    /// Writes a mock, and copies the attributes of each method onto a field.
    Mocks,
    /// Gives a type `project` and `project_ref`, as `pin_project_lite` does.
    ProjectsPins,
}

static TABLE: LazyLock<Vec<KnownMacro>> =
    LazyLock::new(|| rows().filter_map(KnownMacro::parse).collect());

impl KnownMacro {
    pub(super) fn find(krate: &str, name: &str) -> Option<&'static KnownMacro> {
        TABLE.iter().find(|known| known.name == name && known.krate == krate)
    }

    /// For a path whose crate is not at hand. Its first segment is the macro's own name, as in
    /// `async_trait`, or that of a facade, as in `tokio::main`.
    pub(super) fn guess(first: &str, name: &str) -> Option<&'static KnownMacro> {
        TABLE.iter().find(|known| known.name == name && known.krate.starts_with(first))
    }

    pub(crate) fn has(&self, behavior: Behavior) -> bool {
        self.details.contains(&match behavior {
            Behavior::BoxesFutures => "boxes_futures",
            Behavior::Mocks => "mocks",
            Behavior::ProjectsPins => "projects_pins",
        })
    }

    /// The names of the traits and inherent members that a derive writes.
    pub(crate) fn written(&self) -> impl Iterator<Item = &'static str> {
        self.details.iter().map(|word| word.trim_start_matches("std::"))
    }

    /// Whether a derive implements a trait of std, such as `Deref`, on which any proof may lean.
    #[cfg(feature = "command")]
    pub(super) fn writes_std_trait(&self) -> bool {
        self.details.iter().any(|word| word.starts_with("std::"))
    }

    fn parse(row: &'static str) -> Option<KnownMacro> {
        let mut words = row.split_whitespace();
        let (krate, name) = words.next()?.split_once("::")?;
        let effect = match words.nth(1)? {
            "inert" => Effect::Inert,
            "adds" => Effect::Adds,
            "writes" => Effect::Writes,
            _ => return None,
        };
        Some(KnownMacro { krate, name, effect, details: words.collect() })
    }
}

fn rows() -> impl Iterator<Item = &'static str> {
    let lines = include_str!("../../std-table/known-macros.txt").lines();
    lines.filter(|line| !line.is_empty() && !line.starts_with('#'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_word_of_every_row_is_understood() {
        assert_eq!(TABLE.len(), rows().count());
        let behaviors = [Behavior::BoxesFutures, Behavior::Mocks, Behavior::ProjectsPins];
        for known in TABLE.iter().filter(|known| known.effect != Effect::Writes) {
            let understood = behaviors.iter().filter(|&&it| known.has(it)).count();
            assert_eq!(understood, known.details.len(), "{known:?}");
        }
    }
}
