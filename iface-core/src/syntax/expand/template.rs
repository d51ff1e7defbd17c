//! The right side of a rule, and filling it in.

use super::matcher::Capture;
use super::pattern::{MacroPattern, Repetition};
use super::{Budget, ExpandError};
use crate::syntax::token::{
    Delimiter, Kind, Specifier, contents, glued_width, is_path_word, span_of, unwrapped,
};
use crate::syntax::{Home, Span, Token, scratch};

pub(super) struct Template(Box<[TemplatePiece]>);

enum TemplatePiece {
    Token(Kind),
    Group(Delimiter, Template),
    Variable(usize),
    Repeat(Box<Repeat>),
}

struct Repeat {
    body: Template,
    separator: Vec<Kind>,
    variables: Vec<usize>,
}

/// A binding as one round of the enclosing repetitions sees it.
#[derive(Clone, Copy)]
enum View<'b> {
    One(Specifier, &'b [Token]),
    Many(&'b [Capture<'b>]),
    Trees(&'b [Token]),
}

struct Transcriber<'b> {
    views: Vec<View<'b>>,
    span: Span,
    budget: &'b mut Budget,
    output: Vec<Token>,
}

impl Template {
    pub(super) fn parse(
        mut tokens: &[Token],
        pattern: &MacroPattern,
        krate: Home,
        has_local_inner_macros: bool,
    ) -> Result<Template, ExpandError> {
        let nested = |tokens| Template::parse(tokens, pattern, krate, has_local_inner_macros);
        let variable = |name| pattern.variables.iter().position(|&variable| Some(variable) == name);
        let mut pieces = Vec::new();
        while let Some(first) = tokens.first() {
            let (piece, width) = match (first.kind, tokens.get(1)) {
                (Kind::Punct(b'$', _), Some(group))
                    if group.delimiter() == Some(Delimiter::Paren) =>
                {
                    let end = 1 + group.width();
                    let repetition =
                        Repetition::parse(&tokens[end..]).ok_or(ExpandError::Malformed)?;
                    let body = nested(contents(tokens, 1))?;
                    let separator = repetition.separator.iter().map(|token| token.kind).collect();
                    (
                        TemplatePiece::Repeat(
                            Repeat { variables: body.variables(), body, separator }.into(),
                        ),
                        end + repetition.width(),
                    )
                }
                (Kind::Punct(b'$', _), Some(word)) if word.is_word("crate") => {
                    (TemplatePiece::Token(Kind::Crate(krate)), 2)
                }
                (Kind::Punct(b'$', _), Some(word)) if let Some(index) = variable(word.name()) => {
                    (TemplatePiece::Variable(index), 2)
                }
                (Kind::Group(delimiter, _), _) => {
                    (TemplatePiece::Group(delimiter, nested(contents(tokens, 0))?), first.width())
                }
                (kind, _) => {
                    let is_qualified = matches!(
                        pieces[..],
                        [.., TemplatePiece::Token(Kind::Punct(b':', true)), _]
                    );
                    if has_local_inner_macros && !is_qualified && starts_macro_call(tokens) {
                        let root =
                            [Kind::Crate(krate), Kind::Punct(b':', true), Kind::Punct(b':', false)];
                        pieces.extend(root.map(TemplatePiece::Token));
                    }
                    (TemplatePiece::Token(kind), 1)
                }
            };
            pieces.push(piece);
            tokens = &tokens[width..];
        }
        Ok(Template(pieces.into()))
    }

    pub(super) fn fill(
        &self,
        bindings: &[Capture<'_>],
        span: Span,
        capacity: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Token>, ExpandError> {
        let views = bindings.iter().map(View::of).collect();
        let mut writer = Transcriber { views, span, budget, output: scratch(capacity) };
        writer.template(self)?;
        Ok(writer.output)
    }

    /// Adds the template's own tokens in order. Groups do not know their size.
    pub(super) fn sketch(&self, tokens: &mut Vec<Token>) {
        for piece in &self.0 {
            let (kind, inside) = match piece {
                TemplatePiece::Token(kind) => (*kind, None),
                TemplatePiece::Group(delimiter, inside) => {
                    (Kind::Group(*delimiter, 0), Some(inside))
                }
                TemplatePiece::Variable(_) => (Kind::Punct(b'$', false), None),
                TemplatePiece::Repeat(repeat) => (Kind::Punct(b'$', false), Some(&repeat.body)),
            };
            tokens.push(Token { kind, span: Span::default() });
            if let Some(inside) = inside {
                inside.sketch(tokens);
                tokens.push(Token { kind: Kind::Punct(b';', false), span: Span::default() });
            }
        }
    }

    fn variables(&self) -> Vec<usize> {
        let of_piece = |piece: &TemplatePiece| match piece {
            TemplatePiece::Token(_) => Vec::new(),
            TemplatePiece::Group(_, inside) => inside.variables(),
            TemplatePiece::Variable(index) => vec![*index],
            TemplatePiece::Repeat(repeat) => repeat.variables.clone(),
        };
        let mut variables: Vec<usize> = self.0.iter().flat_map(of_piece).collect();
        variables.sort();
        variables.dedup();
        variables
    }
}

fn starts_macro_call(tokens: &[Token]) -> bool {
    matches!(tokens, [Token { kind: Kind::Word(name), .. }, bang, group, ..]
        if is_path_word(name) && bang.is_punct(b'!') && group.delimiter().is_some())
}

impl<'b> View<'b> {
    fn of(binding: &'b Capture<'b>) -> View<'b> {
        match binding {
            Capture::One(specifier, tokens) => View::One(*specifier, tokens),
            Capture::Many(rounds) => View::Many(rounds),
            Capture::Trees(tokens) => View::Trees(tokens),
        }
    }

    /// Takes the next round off a repetition.
    fn next_round(&mut self) -> Option<View<'b>> {
        match self {
            View::One(..) => Some(*self),
            View::Many(rounds) => rounds.split_off_first().map(View::of),
            View::Trees([]) => None,
            View::Trees(tokens) => {
                Some(View::One(Specifier::Tt, tokens.split_off(..glued_width(tokens))?))
            }
        }
    }
}

impl<'b> Transcriber<'b> {
    fn template(&mut self, template: &Template) -> Result<(), ExpandError> {
        self.budget.spend(template.0.len().max(1))?;
        for piece in &template.0 {
            match piece {
                TemplatePiece::Token(kind) => self.push(*kind),
                TemplatePiece::Group(delimiter, inside) => {
                    let at = self.output.len();
                    self.push(Kind::Group(*delimiter, 0));
                    self.template(inside)?;
                    self.output[at].kind =
                        Kind::Group(*delimiter, (self.output.len() - at - 1) as u32);
                }
                TemplatePiece::Variable(index) => match self.views[*index] {
                    View::One(specifier, tokens) => self.fragment(specifier, tokens)?,
                    _ => return Err(ExpandError::Malformed),
                },
                TemplatePiece::Repeat(repeat) => self.repeat(repeat)?,
            }
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        Repeat { body, separator, variables }: &Repeat,
    ) -> Result<(), ExpandError> {
        if let ([TemplatePiece::Variable(index)], []) = (&*body.0, &separator[..])
            && let View::Trees(tokens) = self.views[*index]
        {
            return self.fragment(Specifier::Tt, tokens);
        }
        let outer: Vec<View<'b>> = variables.iter().map(|&index| self.views[index]).collect();
        if outer.iter().all(|view| matches!(view, View::One(..))) {
            return Err(ExpandError::Malformed);
        }
        let mut remaining = outer.clone();
        'rounds: for round in 0_usize.. {
            for (&index, view) in variables.iter().zip(&mut remaining) {
                let Some(view) = view.next_round() else { break 'rounds };
                self.views[index] = view;
            }
            if round > 0 {
                separator.iter().for_each(|&kind| self.push(kind));
            }
            self.template(body)?;
        }
        variables.iter().zip(outer).for_each(|(&index, view)| self.views[index] = view);
        Ok(())
    }

    fn fragment(&mut self, specifier: Specifier, tokens: &[Token]) -> Result<(), ExpandError> {
        self.budget.spend(tokens.len())?;
        if matches!(specifier, Specifier::Ident | Specifier::Lifetime | Specifier::Tt) {
            self.output.extend_from_slice(tokens);
            return Ok(());
        }
        let tokens = unwrapped(tokens);
        let span = if tokens.is_empty() { self.span } else { span_of(tokens) };
        self.output.push(Token {
            kind: Kind::Group(Delimiter::Invisible(specifier), tokens.len() as u32),
            span,
        });
        self.output.extend_from_slice(tokens);
        // A type may end halfway through `>>`.
        if let Some(Token { kind: Kind::Punct(_, is_joint), .. }) = self.output.last_mut() {
            *is_joint = false;
        }
        Ok(())
    }

    fn push(&mut self, kind: Kind) {
        self.output.push(Token { kind, span: self.span });
    }
}
