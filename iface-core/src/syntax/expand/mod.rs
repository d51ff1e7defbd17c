//! Expands `macro_rules!` calls, from tokens to tokens.

mod fragment;
mod matcher;
mod pattern;
#[cfg(test)]
mod properties;
mod template;
#[cfg(test)]
mod tests;

use std::fmt;

use self::pattern::MacroPattern;
use self::template::Template;
use super::token::{Kind, contents, starts_with_operator};
use super::{Mark, Prescan, Span, Token};
use crate::diagnostics::limits;
use crate::syntax::{Edition, Home};

/// The rules of one macro.
pub(crate) struct MacroRules {
    rules: Vec<(MacroPattern, Template)>,
    edition: Edition,
}

/// Why a call has no expansion.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ExpandError {
    Malformed,
    NoRuleMatches,
    TooDeep,
    TooLarge,
}

/// The tokens that expansion may still read and write.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget(pub(crate) usize);

impl MacroRules {
    /// Reads what stands in the braces of a definition in `krate`.
    pub(crate) fn parse(
        mut tokens: &[Token],
        krate: Home,
        edition: Edition,
        has_local_inner_macros: bool,
    ) -> Result<MacroRules, ExpandError> {
        let mut rules = Vec::new();
        while let Some(matcher) = tokens.first() {
            let rest = &tokens[matcher.width()..];
            let body = rest.get(2).filter(|_| starts_with_operator(rest, "=>"));
            let body = body.ok_or(ExpandError::Malformed)?;
            let pattern = MacroPattern::parse(contents(tokens, 0))?;
            let template =
                Template::parse(contents(rest, 2), &pattern, krate, has_local_inner_macros)?;
            rules.push((pattern, template));
            tokens = rest.get(2 + body.width() + 1..).unwrap_or_default();
        }
        Ok(MacroRules { rules, edition })
    }

    /// Expands a call. Tokens from the definition get the call's span, with `mark`.
    pub(crate) fn expand(
        &self,
        arguments: &[Token],
        call: Span,
        mark: Mark,
        budget: &mut Budget,
    ) -> Result<Vec<Token>, ExpandError> {
        // A call that copies next to nothing still costs time and memory.
        budget.spend(64)?;
        for (pattern, template) in &self.rules {
            if let Some(bindings) = matcher::run(pattern, arguments, self.edition, budget)? {
                let capacity = arguments.len() + 128;
                let output = template.fill(&bindings, Span { mark, ..call }, capacity, budget)?;
                return if nests_too_deep(&output) {
                    Err(ExpandError::TooDeep)
                } else {
                    Ok(output)
                };
            }
        }
        Err(ExpandError::NoRuleMatches)
    }

    /// What the words of all the macro's outputs show.
    pub(crate) fn prescan(&self) -> Prescan<'static> {
        let mut tokens = Vec::new();
        self.rules.iter().for_each(|(_, template)| template.sketch(&mut tokens));
        Prescan::at_tokens(&tokens)
    }
}

fn nests_too_deep(tokens: &[Token]) -> bool {
    let mut ends = Vec::new();
    tokens.len() > limits::EXPANDED_NESTING
        && tokens.iter().enumerate().any(|(at, token)| {
            if let Kind::Group(..) = token.kind {
                while ends.pop_if(|end| *end <= at).is_some() {}
                ends.push(at + token.width());
            }
            ends.len() > limits::EXPANDED_NESTING
        })
}

impl Budget {
    fn spend(&mut self, tokens: usize) -> Result<(), ExpandError> {
        self.0 = self.0.saturating_sub(tokens);
        if self.0 == 0 { Err(ExpandError::TooLarge) } else { Ok(()) }
    }
}

impl fmt::Display for ExpandError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            ExpandError::Malformed => "its definition is malformed",
            ExpandError::NoRuleMatches => "none of its rules matches",
            ExpandError::TooDeep => "it goes past the limit of depth",
            ExpandError::TooLarge => "it goes past the limit of size",
        })
    }
}
