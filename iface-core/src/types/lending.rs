//! Whether a method keeps its receiver borrowed after it returns.

use super::{Head, Ty};
use crate::items::Member;

impl Member<'_> {
    /// Whether its result or an argument may hold on to the borrow of `self`.
    pub(crate) fn lends(self) -> bool {
        struct Lends(bool);
        self.memo(|| Lends(self.signature_lends())).0
    }

    fn signature_lends(self) -> bool {
        let Ok(normal) = self.normal(&self.inner_env()) else { return true };
        let Some((receiver, arguments)) = normal.inputs.split_first() else { return false };
        let borrows = |lifetime: &Ty| receiver.any(&|part| part.head == lifetime.head);
        let is_borrow =
            |part: &Ty| part.is_lifetime() && part.head != Head::Static && borrows(part);
        let captures = |output: &Ty| output.any(&|part| part.head == Head::Impl);
        let mut rest = arguments.iter().chain(&normal.output).chain(&normal.predicates);
        normal.has_receiver
            && (rest.any(|ty| ty.any(&is_borrow)) || normal.output.iter().any(captures))
    }
}
