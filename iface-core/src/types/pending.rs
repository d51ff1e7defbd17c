//! Bounds that are taken to hold, and that wait until their variables are known.

use super::{Answer, Bound, Solver, Ty};

/// Questions that wait for a variable to be known. Older ones are dropped.
const MAX_PENDING: usize = 24;

/// A bound that waits for its variables.
pub(super) struct Pending {
    bound: Bound,
    /// It is of no use to try it again until one of them is known.
    is_tried: bool,
}

impl Solver<'_> {
    /// Takes the bound to hold, and learns from it as soon as enough is known.
    pub(crate) fn require(&self, bound: Bound) {
        self.wait(Pending { bound, is_tried: false });
    }

    /// Tries the waiting bounds again, for as long as that teaches something.
    pub(crate) fn settle(&self) {
        let is_open = |ty: &Ty| !self.resolved(ty).is_closed();
        for _ in 0..4 {
            let before = self.table.borrow().snapshot();
            for waiting in self.pending.take() {
                let bound = waiting.bound.map(|ty| self.resolved(ty));
                if waiting.is_tried && bound == waiting.bound {
                    self.wait(waiting);
                    continue;
                }
                let has_use = || is_open(&bound.subject) || is_open(&bound.term());
                if !has_use() {
                    continue;
                }
                // A bound that still waits asks its further questions anew on the next try.
                let others = self.pending.take();
                let is_waiting = matches!(self.holds(&bound), Answer::Unknown(_)) && has_use();
                let further = self.pending.replace(others);
                match is_waiting {
                    true => self.wait(Pending { bound, is_tried: true }),
                    false => further.into_iter().for_each(|it| self.wait(it)),
                }
            }
            if self.table.borrow().snapshot() == before {
                break;
            }
        }
    }

    fn wait(&self, question: Pending) {
        let mut pending = self.pending.borrow_mut();
        if pending.len() == MAX_PENDING {
            pending.remove(0);
        }
        pending.push(question);
    }
}
