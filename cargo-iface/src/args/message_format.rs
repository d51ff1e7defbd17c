//! `--message-format`, whose values for JSON combine as they do for Cargo.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueEnum, value_parser};

const FLAG: &str = "message-format";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MessageFormat {
    Human,
    Short,
    Json(JsonStyle),
    Github,
    Gitlab,
    Sarif,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct JsonStyle {
    pub(crate) is_short: bool,
    pub(crate) has_colors: bool,
    /// Diagnostics go to standard error as text, and only Cargo's other messages are JSON.
    pub(crate) is_rendered: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Word {
    Human,
    Short,
    Json,
    Github,
    Gitlab,
    Sarif,
    #[value(hide = true)]
    JsonDiagnosticShort,
    #[value(hide = true)]
    JsonDiagnosticRenderedAnsi,
    #[value(hide = true)]
    JsonRenderDiagnostics,
}

impl MessageFormat {
    /// The value that asks Cargo for diagnostics in the same form, or as text where it has no such
    /// format. Its other messages are always JSON.
    pub(crate) fn for_cargo(self) -> String {
        match self {
            MessageFormat::Short => "json-render-diagnostics,json-diagnostic-short".to_owned(),
            MessageFormat::Json(JsonStyle { is_short, has_colors, is_rendered }) => {
                let words = [
                    Some("json"),
                    is_short.then_some("json-diagnostic-short"),
                    has_colors.then_some("json-diagnostic-rendered-ansi"),
                    is_rendered.then_some("json-render-diagnostics"),
                ];
                words.into_iter().flatten().collect::<Vec<_>>().join(",")
            }
            _ => "json-render-diagnostics".to_owned(),
        }
    }

    pub(crate) fn shows_patches(self) -> bool {
        match self {
            MessageFormat::Human | MessageFormat::Sarif => true,
            MessageFormat::Json(style) => !(style.is_rendered && style.is_short),
            MessageFormat::Short | MessageFormat::Github | MessageFormat::Gitlab => false,
        }
    }

    fn and(self, word: &Word) -> MessageFormat {
        use MessageFormat::Json;
        let style = if let Json(style) = self { style } else { JsonStyle::default() };
        match word {
            Word::Human => MessageFormat::Human,
            Word::Short => MessageFormat::Short,
            Word::Github => MessageFormat::Github,
            Word::Gitlab => MessageFormat::Gitlab,
            Word::Sarif => MessageFormat::Sarif,
            Word::Json => Json(JsonStyle::default()),
            Word::JsonDiagnosticShort => Json(JsonStyle { is_short: true, ..style }),
            Word::JsonDiagnosticRenderedAnsi => Json(JsonStyle { has_colors: true, ..style }),
            Word::JsonRenderDiagnostics => Json(JsonStyle { is_rendered: true, ..style }),
        }
    }
}

impl Args for MessageFormat {
    fn augment_args(command: Command) -> Command {
        command.arg(
            Arg::new(FLAG)
                .long(FLAG)
                .value_name("FMT")
                .action(ArgAction::Append)
                .value_delimiter(',')
                .value_parser(value_parser!(Word))
                .ignore_case(true)
                .default_value("human")
                .help("How to print findings"),
        )
    }

    fn augment_args_for_update(command: Command) -> Command {
        MessageFormat::augment_args(command)
    }
}

impl FromArgMatches for MessageFormat {
    fn from_arg_matches(matches: &ArgMatches) -> Result<MessageFormat, clap::Error> {
        let words = matches.get_many::<Word>(FLAG).into_iter().flatten();
        Ok(words.fold(MessageFormat::Human, MessageFormat::and))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = MessageFormat::from_arg_matches(matches)?;
        Ok(())
    }
}
