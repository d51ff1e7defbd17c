//! The line that ends a run, and other status lines in Cargo's style.

use std::time::Duration;

use annotate_snippets::renderer::{DEFAULT_ERROR_STYLE, DEFAULT_NOTE_STYLE, Style};

use super::Renderer;
use super::text::{count, one_line};
use crate::diagnostics::{LeftOut, Level, Mode, Older, Outcome};

impl Renderer {
    /// The closing line: crates, promises proved, errors, warnings, what was left out, and time.
    pub fn summary(&self, outcome: &Outcome, mode: Mode, time: Duration) -> String {
        let errors = outcome.findings.iter().filter(|it| it.level == Level::Deny).count();
        let text = format!(
            "{} in {:.2}s: {} proved, {}, {}{}{}{}",
            count(outcome.crates, "crate"),
            time.as_secs_f64(),
            count(outcome.proved, "promise"),
            count(errors, "error"),
            count(outcome.findings.len() - errors, "warning"),
            outcome.older.as_ref().map(older).unwrap_or_default(),
            left_out(&outcome.left_out),
            if mode == Mode::Audit { "; `--pedantic` looks for more" } else { "" },
        );
        let style = if errors == 0 { DEFAULT_NOTE_STYLE } else { DEFAULT_ERROR_STYLE };
        self.status_line(style, "Checked", &text)
    }

    /// A line such as Cargo's `   Compiling app`.
    pub fn status(&self, verb: &str, text: &str) -> String {
        self.status_line(DEFAULT_NOTE_STYLE, verb, text)
    }

    fn status_line(&self, style: Style, verb: &str, text: &str) -> String {
        let style = if self.is_styled { style } else { Style::new() };
        format!("{style}{verb:>12}{style:#} {}", one_line(text))
    }
}

fn older(Older { findings, revision }: &Older) -> String {
    format!(" since `{revision}`; {} left out", count(*findings, "older finding"))
}

fn left_out(groups: &[LeftOut]) -> String {
    let markers = (groups.iter().map(|group| group.markers).sum(), "marker");
    let impls = (groups.iter().map(|group| group.impls).sum(), "bound impl");
    let kinds = [markers, impls].into_iter().filter(|&(number, _)| number > 0);
    let total = kinds.map(|(number, noun)| count(number, noun)).collect::<Vec<_>>().join(" and ");
    match groups {
        [] => String::new(),
        [LeftOut { flag: None, .. }] => format!("; {total} left out by `cfg`"),
        [LeftOut { flag: Some(flag), .. }] => format!("; {total} left out (use `{flag}`)"),
        _ => {
            let parts = groups.iter().map(|LeftOut { markers, impls, flag }| match flag {
                Some(flag) => format!("use `{flag}` for {}", markers + impls),
                None => format!("no flag reaches {}", markers + impls),
            });
            format!("; {total} left out ({})", parts.collect::<Vec<_>>().join(", "))
        }
    }
}
