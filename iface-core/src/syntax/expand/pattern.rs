//! The left side of a rule, flattened into the steps of an automaton.

use super::ExpandError;
use crate::syntax::token::{Delimiter, Kind, Specifier, contents, glued_width};
use crate::syntax::{Edition, Name, Token};

#[derive(Default)]
pub(super) struct MacroPattern {
    pub(super) steps: Vec<MatchStep>,
    /// The metavariables; steps refer to them by index.
    pub(super) variables: Vec<Name>,
}

pub(super) enum MatchStep {
    /// One token, or the characters of one operator.
    Literal(Vec<Kind>),
    Open(Delimiter),
    Close,
    Variable {
        index: usize,
        specifier: Specifier,
        /// Set when the specifier names an edition other than the macro's own.
        edition: Option<Edition>,
    },
    /// `$($name:tt)*` at the end of its group, which takes all that is left in one stride.
    Rest {
        index: usize,
    },
    /// Opens a repetition of the variables in this range. `skip` is the step after it, when it may
    /// match nothing.
    Enter {
        variables: std::ops::Range<usize>,
        skip: Option<usize>,
    },
    /// Closes one round. The step `exit` follows the repetition; the next ones are its separator
    /// and a `Jump` back, unless it is a `?`.
    Leave {
        exit: usize,
    },
    Jump(usize),
    End,
}

/// What follows the parentheses of `$(..)`.
pub(super) struct Repetition<'t> {
    pub(super) separator: &'t [Token],
    pub(super) operator: u8,
}

impl<'t> Repetition<'t> {
    pub(super) fn parse(tokens: &'t [Token]) -> Option<Repetition<'t>> {
        let operator = |at: usize| match tokens.get(at)?.kind {
            Kind::Punct(operator @ (b'*' | b'+' | b'?'), false) => Some(operator),
            _ => None,
        };
        let width = if operator(0).is_some() { 0 } else { glued_width(tokens) };
        Some(Repetition { separator: &tokens[..width], operator: operator(width)? })
    }

    pub(super) fn width(&self) -> usize {
        self.separator.len() + 1
    }
}

impl MacroPattern {
    pub(super) fn parse(tokens: &[Token]) -> Result<MacroPattern, ExpandError> {
        let mut pattern = MacroPattern::default();
        pattern.group(tokens).ok_or(ExpandError::Malformed)?;
        pattern.steps.push(MatchStep::End);
        Ok(pattern)
    }

    fn group(&mut self, tokens: &[Token]) -> Option<()> {
        let start = self.steps.len();
        self.sequence(tokens)?;
        if let [
            ..,
            MatchStep::Enter { skip: Some(_), .. },
            MatchStep::Variable { index, specifier: Specifier::Tt, .. },
            MatchStep::Leave { .. },
            MatchStep::Jump(_),
        ] = self.steps[start..]
        {
            self.steps.truncate(self.steps.len() - 4);
            self.steps.push(MatchStep::Rest { index });
        }
        Some(())
    }

    fn sequence(&mut self, mut tokens: &[Token]) -> Option<()> {
        while let Some(first) = tokens.first() {
            let width = match (first.kind, tokens.get(1).map(|token| token.kind)) {
                (Kind::Punct(b'$', _), Some(Kind::Group(Delimiter::Paren, _))) => {
                    let end = 1 + tokens[1].width();
                    let repetition = Repetition::parse(&tokens[end..])?;
                    self.repetition(contents(tokens, 1), &repetition)?;
                    end + repetition.width()
                }
                (Kind::Punct(b'$', _), Some(Kind::Word(name) | Kind::Escaped(name))) => {
                    let specifier = tokens.get(3).filter(|_| tokens[2].is_punct(b':'))?;
                    let (specifier, index) = (specifier.name()?, self.variables.len());
                    let edition = (specifier == "expr_2021").then_some(Edition::E2021);
                    let specifier = parse_specifier(&specifier)?;
                    self.steps.push(MatchStep::Variable { index, specifier, edition });
                    self.variables.push(name);
                    4
                }
                // rustc ignores a doc comment here. Its tokens all have the comment's span.
                (Kind::Punct(b'#', _), Some(_))
                    if first.span.is_written() && tokens[1].span == first.span =>
                {
                    tokens.iter().take_while(|token| token.span == first.span).count()
                }
                (Kind::Group(delimiter, _), _) => {
                    self.steps.push(MatchStep::Open(delimiter));
                    self.group(contents(tokens, 0))?;
                    self.steps.push(MatchStep::Close);
                    first.width()
                }
                _ => self.literal(&tokens[..glued_width(tokens)]),
            };
            tokens = &tokens[width..];
        }
        Some(())
    }

    fn repetition(&mut self, tokens: &[Token], repetition: &Repetition<'_>) -> Option<()> {
        let (enter, first_variable) = (self.steps.len(), self.variables.len());
        self.steps.push(MatchStep::End);
        self.sequence(tokens)?;
        let leave = self.steps.len();
        self.steps.push(MatchStep::End);
        if repetition.operator != b'?' {
            if !repetition.separator.is_empty() {
                self.literal(repetition.separator);
            }
            self.steps.push(MatchStep::Jump(enter + 1));
        }
        let exit = self.steps.len();
        let skip = (repetition.operator != b'+').then_some(exit);
        self.steps[enter] =
            MatchStep::Enter { variables: first_variable..self.variables.len(), skip };
        self.steps[leave] = MatchStep::Leave { exit };
        Some(())
    }

    fn literal(&mut self, tokens: &[Token]) -> usize {
        self.steps.push(MatchStep::Literal(tokens.iter().map(|token| token.kind).collect()));
        tokens.len()
    }
}

fn parse_specifier(name: &str) -> Option<Specifier> {
    Some(match name {
        "block" => Specifier::Block,
        "expr" | "expr_2021" => Specifier::Expr,
        "ident" => Specifier::Ident,
        "item" => Specifier::Item,
        "lifetime" => Specifier::Lifetime,
        "literal" => Specifier::Literal,
        "meta" => Specifier::Meta,
        "pat" => Specifier::Pat,
        "pat_param" => Specifier::PatParam,
        "path" => Specifier::Path,
        "stmt" => Specifier::Stmt,
        "tt" => Specifier::Tt,
        "ty" => Specifier::Ty,
        "vis" => Specifier::Vis,
        _ => return None,
    })
}
