//! The every-path analysis: can the function return without passing a certain call?

use super::{Call, Exit, ExitKind, Flow, Node, Opaque};

/// What stops a path, or excuses it.
pub(crate) struct Obstacles<'a> {
    /// The flag says that the call's result is being awaited, rather than the call made.
    pub(crate) stops: &'a dyn Fn(&Call, bool) -> bool,
    /// `None` assumes the worst of code that can't be seen: it stops nothing, and may return.
    pub(crate) opaque_stops: Option<&'a dyn Fn(&Opaque) -> bool>,
    pub(crate) excuses_errors: bool,
}

/// Where paths through one node get to without being stopped.
#[derive(Clone, Default)]
struct Reach {
    end: bool,
    /// The first ordinary exit, and the first with an error.
    exits: [Option<Exit>; 2],
    breaks: Vec<usize>,
}

impl Flow {
    /// An exit that some path reaches without being stopped.
    pub(crate) fn escape(&self, obstacles: &Obstacles<'_>) -> Option<Exit> {
        let passes = |end: bool| Reach { end, ..Reach::default() };
        let mut reaches: Vec<Reach> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let reach = match *node {
                Node::Sequence(ref parts) => {
                    parts.iter().fold(passes(true), |before, part| match before.end {
                        true => Reach { end: false, ..before }.or(&reaches[part.0]),
                        false => before,
                    })
                }
                Node::Choice(ref parts) => {
                    parts.iter().fold(passes(false), |others, part| others.or(&reaches[part.0]))
                }
                Node::Call(call) => passes(!(obstacles.stops)(&self.calls[call], false)),
                Node::Awaited(call) => passes(!(obstacles.stops)(&self.calls[call], true)),
                Node::Opaque(opaque) => match (obstacles.opaque_stops, &self.opaque[opaque]) {
                    (Some(stops), opaque) => passes(!stops(opaque)),
                    (None, opaque) => {
                        let exit =
                            Exit { span: opaque.span, kind: ExitKind::Return, is_error: false };
                        Reach { exits: [opaque.may_return().then_some(exit), None], ..passes(true) }
                    }
                },
                Node::Exit(exit) if exit.is_error => {
                    Reach { exits: [None, Some(exit)], ..passes(false) }
                }
                Node::Exit(exit) => Reach { exits: [Some(exit), None], ..passes(false) },
                Node::Break(target) => Reach { breaks: vec![target], ..passes(false) },
                // A second round starts as the first did, so it reaches nothing new.
                Node::Breakable { target, body, repeats } => {
                    let mut reach = reaches[body.0].clone();
                    reach.end = (reach.end && !repeats) || reach.breaks.contains(&target);
                    reach.breaks.retain(|&other| other != target);
                    reach
                }
                Node::Run { body, passes_errors_on } => {
                    let Reach { end, exits: [ordinary, error], .. } = reaches[body.0];
                    let error_ends = error.is_some() && !passes_errors_on;
                    Reach {
                        exits: [None, error.filter(|_| passes_errors_on)],
                        ..passes(end || ordinary.is_some() || error_ends)
                    }
                }
            };
            reaches.push(reach);
        }
        let [ordinary, error] = reaches.last()?.exits;
        ordinary
            .into_iter()
            .chain(error.filter(|_| !obstacles.excuses_errors))
            .min_by_key(|exit| exit.span.start)
    }
}

impl Reach {
    fn or(mut self, other: &Reach) -> Reach {
        self.end |= other.end;
        self.exits = [self.exits[0].or(other.exits[0]), self.exits[1].or(other.exits[1])];
        for target in &other.breaks {
            if !self.breaks.contains(target) {
                self.breaks.push(*target);
            }
        }
        self
    }
}
