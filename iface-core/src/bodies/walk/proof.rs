//! Whether every path that returns makes a wanted call.

use std::rc::Rc;

use super::{Doubt, Goal, Mode, Walker};
use crate::items::Item;
use crate::resolve::{ItemId, Reason};
use crate::syntax::Span;

pub(crate) enum Verdict {
    Kept,
    Skipped(Exit),
    Unknown(Doubt),
}

/// A way out of a function or closure, on a path without the call.
#[derive(Clone)]
pub(crate) struct Exit {
    pub(crate) function: ItemId,
    pub(crate) span: Span,
    pub(crate) kind: ExitKind,
    /// `except_errors` excuses it.
    pub(crate) is_error: bool,
    pub(crate) detour: Option<Rc<Detour>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ExitKind {
    Return,
    Try,
    /// The value of the last expression.
    Value,
    /// The span is that of the condition.
    MissingElse,
    /// The span is that of the block.
    End,
}

/// A call on the path, of something that makes the wanted call but not always.
pub(crate) struct Detour {
    pub(crate) call: Span,
    /// `None` for a closure or an `async` block.
    pub(crate) helper: Option<ItemId>,
    pub(crate) exit: Exit,
}

/// It is kept only if it is with every doubt decided against it, and skipped only if it is with
/// every doubt decided in its favour.
pub(crate) fn prove<'m>(function: Item<'m>, goal: &dyn Goal<'m>) -> Verdict {
    if is_kept(function, goal) {
        return Verdict::Kept;
    }
    match attempt(function, goal, Mode::Optimistic) {
        Ok((Some(exit), _)) => Verdict::Skipped(exit),
        Ok((None, doubt)) => Verdict::Unknown(
            doubt.unwrap_or_else(|| Reason::new("following its calls goes past a limit").into()),
        ),
        Err(reason) => Verdict::Unknown(reason.into()),
    }
}

/// The first half of [`prove`], for a question whose other answers are all alike.
pub(crate) fn is_kept<'m>(function: Item<'m>, goal: &dyn Goal<'m>) -> bool {
    [Mode::Shallow, Mode::Pessimistic]
        .into_iter()
        .any(|mode| matches!(attempt(function, goal, mode), Ok((None, _))))
}

/// An exit that is not excused, and the first thing that was taken on trust.
fn attempt<'m>(
    function: Item<'m>,
    goal: &dyn Goal<'m>,
    mode: Mode,
) -> Result<(Option<Exit>, Option<Doubt>), Reason> {
    let mut walker = Walker::new(function, goal, mode);
    let exits = walker.walk_root()?.into_iter().map(|(exit, _)| exit);
    let skipping = exits
        .filter(|exit| !(exit.is_error && goal.excuses_errors()))
        .min_by_key(|exit| exit.is_error);
    Ok((skipping, walker.doubt))
}
