//! `explain`: the rules' manual pages.

use clap_cargo::style::{HEADER, LITERAL};
use iface_core::Error;
use iface_core::diagnostics::{Level, Rule};

use crate::args::rule_named;
use crate::shell::Shell;
use crate::status::Status;

pub(crate) fn run(name: Option<&str>, shell: &Shell) -> Result<Status, Error> {
    let text = match name {
        Some(name) => page(rule_named(name)?),
        None => index(),
    };
    shell.print_styled(&text)?;
    Ok(Status::Clean)
}

fn page(rule: Rule) -> String {
    let level = match rule.is_suspicion() {
        true if rule.is_pedantic() => "allow in `check` and `audit`, warn with `--pedantic`",
        true => "allow in `check`, warn in `audit`",
        false => level(rule),
    };
    let mut text = format!("{HEADER}## {}{HEADER:#}\n\nLevel: {level}.\n\n", rule.name());
    for line in rule.manual().lines() {
        match line.starts_with("### ") {
            true => text += &format!("{HEADER}{line}{HEADER:#}\n"),
            false => text += &format!("{line}\n"),
        }
    }
    text
}

fn index() -> String {
    let width = Rule::ALL.iter().map(|rule| rule.name().len()).max().unwrap_or_default();
    let mut text = format!("{HEADER}{:width$}  level  fires when{HEADER:#}\n", "rule");
    for &rule in Rule::ALL {
        let (name, summary) = (rule.name(), rule.summary());
        text += &format!("{LITERAL}{name:width$}{LITERAL:#}  {:5}  {summary}\n", level(rule));
    }
    text + "\nThe rules at `allow` are warnings in `audit`, some only with `--pedantic`.\n\
            `cargo iface explain RULE` shows a page.\n"
}

fn level(rule: Rule) -> &'static str {
    match rule.default_level() {
        Level::Allow => "allow",
        Level::Warn => "warn",
        Level::Deny => "deny",
    }
}
