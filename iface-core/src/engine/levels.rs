//! Decides what a finding counts as: its rule's default, then settings, then flags.

use crate::diagnostics::{Level, Mode, Rule};
use crate::items::Item;

impl Mode {
    fn turns_on(self, rule: Rule) -> bool {
        match self {
            Mode::Check => false,
            Mode::Audit => rule.is_suspicion() && !rule.is_pedantic(),
            Mode::Pedantic => rule.is_suspicion(),
        }
    }
}

/// One of `-A`, `-W` and `-D`. Flags take precedence over settings, and later ones over earlier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LevelFlag {
    /// The level of one rule.
    Rule(Rule, Level),
    /// The level of everything that would be a warning.
    Warnings(Level),
}

#[derive(Clone, Copy)]
pub(super) struct Levels<'a> {
    pub(super) mode: Mode,
    pub(super) flags: &'a [LevelFlag],
}

impl Levels<'_> {
    /// `default` is the level of this finding in a plain check.
    pub(super) fn of(self, rule: Rule, default: Level, item: Item<'_>) -> Level {
        if rule.is_suspicion() && item.data.file.source.is_generated() {
            return Level::Allow;
        }
        let flagged = |wanted: Option<Rule>| {
            self.flags.iter().rev().find_map(|&flag| match flag {
                LevelFlag::Rule(rule, level) => (wanted == Some(rule)).then_some(level),
                LevelFlag::Warnings(level) => wanted.is_none().then_some(level),
            })
        };
        let default = if self.mode.turns_on(rule) { Level::Warn } else { default };
        let configured = |rule| item.package()?.settings.rules.get(&rule).copied();
        let cover = rule.covered_by();
        let is_allow = |level: &Level| *level == Level::Allow;
        let flagged_cover = cover.and_then(|cover| flagged(Some(cover)));
        let set = flagged(Some(rule))
            .or(flagged_cover.filter(is_allow))
            .or_else(|| configured(rule))
            .or_else(|| flagged_cover.or_else(|| configured(cover?)).filter(is_allow));
        match set.unwrap_or(default) {
            Level::Warn => flagged(None).unwrap_or(Level::Warn),
            level => level,
        }
    }

    pub(super) fn is_on(self, rule: Rule, item: Item<'_>) -> bool {
        self.of(rule, rule.default_level(), item) != Level::Allow
    }
}
