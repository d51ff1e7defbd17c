//! `-A`, `-W` and `-D`, whose order matters, and the names of rules.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use iface_core::diagnostics::{Level, Rule};
use iface_core::{Error, LevelFlag};

const FLAGS: [(&str, char, Level, &str); 3] = [
    ("allow", 'A', Level::Allow, "Do not report this rule, or any `warnings`"),
    ("warn", 'W', Level::Warn, "Report this rule as a warning"),
    ("deny", 'D', Level::Deny, "Report this rule, or all `warnings`, as an error"),
];

/// The level flags in the order in which they were given.
#[derive(Debug)]
pub(crate) struct LevelArgs(Vec<(Level, String)>);

impl LevelArgs {
    pub(super) fn given(&self) -> impl Iterator<Item = (Level, &str)> {
        self.0.iter().map(|(level, name)| (*level, name.as_str()))
    }

    /// A name is another tool's unless it has the prefix `iface::`, or is a rule's or nearly so.
    pub(super) fn push_unless_foreign(&mut self, level: Level, name: &str) {
        const MAX_TYPOS: usize = 2;
        let mut own = Rule::ALL.iter().map(|rule| rule.name()).chain(["warnings"]);
        let spelled = name.replace('-', "_");
        if name.starts_with("iface::")
            || own.any(|it| strsim::osa_distance(it, &spelled) <= MAX_TYPOS)
        {
            self.0.push((level, name.to_owned()));
        }
    }

    pub(crate) fn flags(&self) -> Result<Vec<LevelFlag>, Error> {
        let flag = |&(level, ref name): &(Level, String)| {
            if name == "warnings" {
                return Ok(LevelFlag::Warnings(level));
            }
            let rule =
                rule_named(name).map_err(
                    |error| match iface_core::diagnostics::spelling::nearest(name, ["warnings"]) {
                        Some(nearest) => error.with_help(format!("did you mean `{nearest}`?")),
                        None => error,
                    },
                )?;
            Ok(LevelFlag::Rule(rule, level))
        };
        self.0.iter().map(flag).collect()
    }
}

/// The rule of this name, or an error with the nearest one.
pub(crate) fn rule_named(name: &str) -> Result<Rule, Error> {
    Rule::from_name(name).ok_or_else(|| {
        let help = match Rule::nearest(name.strip_prefix("iface::").unwrap_or(name)) {
            Some(rule) => format!("did you mean `{}`?", rule.name()),
            None => "`cargo iface explain` lists the rules".to_owned(),
        };
        Error::new(format!("unknown rule `{name}`")).with_help(help)
    })
}

impl Args for LevelArgs {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|(long, short, _, help)| {
            Arg::new(long)
                .short(short)
                .long(long)
                .value_name("RULE")
                .action(ArgAction::Append)
                .value_parser(RuleNames::RulesAndWarnings)
                .hide_possible_values(true)
                .help(help)
                .help_heading("Levels")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        LevelArgs::augment_args(command)
    }
}

impl FromArgMatches for LevelArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<LevelArgs, clap::Error> {
        let mut given = Vec::new();
        for (id, _, level, _) in FLAGS {
            let indices = matches.indices_of(id).into_iter().flatten();
            let names = matches.get_many::<String>(id).into_iter().flatten();
            given.extend(indices.zip(names).map(|(index, name)| (index, level, name.clone())));
        }
        given.sort();
        Ok(LevelArgs(given.into_iter().map(|(_, level, name)| (level, name)).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(LevelArgs::from_arg_matches(matches)?.0);
        Ok(())
    }
}

/// Offers names for completion, and leaves it to [`rule_named`] to judge what was typed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RuleNames {
    Rules,
    RulesAndWarnings,
}

impl TypedValueParser for RuleNames {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let warnings = (*self == RuleNames::RulesAndWarnings).then_some("warnings");
        let names = Rule::ALL.iter().map(|rule| rule.name()).chain(warnings);
        Some(Box::new(names.map(PossibleValue::new)))
    }
}
