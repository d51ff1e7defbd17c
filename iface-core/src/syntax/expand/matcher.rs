//! Matches a call against a pattern.
//!
//! All ways through the pattern advance together, a token at a time, and never go back. rustc
//! rejects a call where a fragment competes with anything else, so a choice is never needed.

use std::ops::Range;

use super::pattern::{MacroPattern, MatchStep};
use super::{Budget, ExpandError, fragment};
use crate::syntax::parse::is_too_deep_for_a_fragment;
use crate::syntax::token::{Kind, Specifier, glued_width};
use crate::syntax::{Edition, Token};

/// What one metavariable matched.
pub(super) enum Capture<'t> {
    One(Specifier, &'t [Token]),
    Many(Vec<Capture<'t>>),
    /// A repetition of `tt`, not yet split into its trees.
    Trees(&'t [Token]),
}

/// One way through the pattern: its next step, and its latest entry in the log.
#[derive(Clone, Copy)]
struct Thread {
    step: usize,
    latest: Option<usize>,
}

enum Event<'t> {
    Enter(Range<usize>),
    Exit,
    Bind(usize, Capture<'t>),
}

struct Matcher<'p, 't> {
    steps: &'p [MatchStep],
    /// Events, each with the one before it on its thread.
    log: Vec<(Event<'t>, Option<usize>)>,
    /// Threads that wait for input.
    waiting: Vec<Thread>,
    /// The round in which each step was last reached; a step holds one thread a round.
    reached: Vec<usize>,
    round: usize,
}

/// The bindings of the pattern's variables, or `None` when the call does not match.
pub(super) fn run<'t>(
    pattern: &MacroPattern,
    input: &'t [Token],
    edition: Edition,
    budget: &mut Budget,
) -> Result<Option<Vec<Capture<'t>>>, ExpandError> {
    let steps = &pattern.steps;
    if matches!(&steps[0], MatchStep::Literal(kinds) if !starts_with(input, kinds)) {
        return Ok(None);
    }
    let reached = vec![0; steps.len()];
    let mut matcher = Matcher { steps, log: Vec::new(), waiting: Vec::new(), reached, round: 1 };
    matcher.advance(Thread { step: 0, latest: None });
    let (mut at, mut group_ends, mut threads) = (0, Vec::new(), Vec::new());
    loop {
        budget.spend(matcher.waiting.len())?;
        std::mem::swap(&mut threads, &mut matcher.waiting);
        matcher.waiting.clear();
        matcher.round += 1;
        let rest = &input[at..group_ends.last().copied().unwrap_or(input.len())];
        let mut fragment = None;
        for &thread in &threads {
            let is_taken = match &steps[thread.step] {
                MatchStep::Literal(kinds) => starts_with(rest, kinds),
                MatchStep::Open(delimiter) => {
                    rest.first().and_then(Token::delimiter) == Some(*delimiter)
                }
                MatchStep::Close => rest.is_empty(),
                MatchStep::End if at == input.len() && group_ends.is_empty() => {
                    return Ok(Some(matcher.bindings(thread, pattern.variables.len())));
                }
                MatchStep::Variable { specifier, edition: own, .. }
                    if fragment::may_start(*specifier, rest, own.unwrap_or(edition)) =>
                {
                    fragment = fragment.or(Some(thread));
                    false
                }
                MatchStep::Rest { .. } => {
                    fragment = fragment.or(Some(thread));
                    false
                }
                _ => false,
            };
            if is_taken {
                matcher.advance(Thread { step: thread.step + 1, ..thread });
            }
        }
        if !matcher.waiting.is_empty() {
            match rest.first() {
                None => drop(group_ends.pop()),
                Some(group) if group.delimiter().is_some() => {
                    group_ends.push(at + group.width());
                    at += 1;
                }
                Some(_) => at += glued_width(rest),
            }
            continue;
        }
        let Some(thread) = fragment else { return Ok(None) };
        let (index, binding, width) = match steps[thread.step] {
            MatchStep::Variable { index, specifier, .. } => {
                let Some(width) = fragment::width(specifier, rest, edition) else {
                    return match is_too_deep_for_a_fragment(rest) {
                        true => Err(ExpandError::TooDeep),
                        false => Ok(None),
                    };
                };
                (index, Capture::One(specifier, &rest[..width]), width)
            }
            MatchStep::Rest { index } => (index, Capture::Trees(rest), rest.len()),
            _ => return Ok(None),
        };
        at += width;
        let thread = matcher.record(thread, Event::Bind(index, binding));
        matcher.advance(Thread { step: thread.step + 1, ..thread });
    }
}

impl<'t> Matcher<'_, 't> {
    /// Takes every step that needs no input.
    fn advance(&mut self, mut thread: Thread) {
        while std::mem::replace(&mut self.reached[thread.step], self.round) != self.round {
            let exit = match &self.steps[thread.step] {
                MatchStep::Enter { variables, skip } => {
                    thread = self.record(thread, Event::Enter(variables.clone()));
                    *skip
                }
                MatchStep::Leave { exit } => Some(*exit),
                MatchStep::Jump(step) => {
                    thread.step = *step;
                    continue;
                }
                _ => return self.waiting.push(thread),
            };
            let next = thread.step + 1;
            let Some(exit) = exit else {
                thread.step = next;
                continue;
            };
            if next != exit {
                self.advance(Thread { step: next, ..thread });
            }
            thread = self.record(Thread { step: exit, ..thread }, Event::Exit);
        }
    }

    fn record(&mut self, thread: Thread, event: Event<'t>) -> Thread {
        self.log.push((event, thread.latest));
        Thread { latest: Some(self.log.len() - 1), ..thread }
    }

    /// Replays the events of the thread that matched.
    fn bindings(mut self, thread: Thread, variables: usize) -> Vec<Capture<'t>> {
        let history: Vec<usize> =
            std::iter::successors(thread.latest, |&at| self.log[at].1).collect();
        let mut bindings: Vec<_> = (0..variables).map(|_| Capture::Many(Vec::new())).collect();
        let mut depth = 0;
        for at in history.into_iter().rev() {
            match std::mem::replace(&mut self.log[at].0, Event::Exit) {
                Event::Enter(variables) => {
                    variables
                        .for_each(|index| bindings[index].put(depth, Capture::Many(Vec::new())));
                    depth += 1;
                }
                Event::Exit => depth -= 1,
                Event::Bind(index, binding) => bindings[index].put(depth, binding),
            }
        }
        bindings
    }
}

impl<'t> Capture<'t> {
    /// Adds a binding to the latest round at this depth of repetition.
    fn put(&mut self, depth: usize, binding: Capture<'t>) {
        match (depth, self) {
            (0, whole) => *whole = binding,
            (1, Capture::Many(rounds)) => rounds.push(binding),
            (_, Capture::Many(rounds)) => {
                if let Some(latest) = rounds.last_mut() {
                    latest.put(depth - 1, binding);
                }
            }
            _ => {}
        }
    }
}

fn starts_with(tokens: &[Token], kinds: &[Kind]) -> bool {
    tokens.len() >= kinds.len()
        && tokens.iter().zip(kinds).all(|(token, kind)| match (token.kind, *kind) {
            // These are keywords in one edition and names in another, and match either way.
            (Kind::Word(a), Kind::Escaped(b)) | (Kind::Escaped(a), Kind::Word(b)) => {
                a == b && matches!(a.as_str(), "async" | "await" | "dyn" | "try")
            }
            (found, expected) => found == expected,
        })
}
