//! On how many of its paths a method makes a call, in the few grades that two revisions are
//! compared by.

use crate::bodies::{Doubt, Exit, Interest, Proof, Verdict, survey};
use crate::items::{Impl, Member};
use crate::syntax::marker::MarkerKind;
use crate::wrappers::{Base, Forward, Reached};

/// Paths that end in an error don't count.
#[derive(Clone)]
pub(crate) enum Extent {
    /// It makes no such call that can run.
    Never,
    /// None is seen, and there may be one.
    Unseen(Doubt),
    Sometimes(Exit),
    /// It makes the call, on paths that can't be told.
    Undecided(Doubt),
    Always {
        on_errors_too: bool,
    },
}

impl Extent {
    /// For the namesake on a wrapped value.
    pub(crate) fn of_forward(method: Member<'_>, forward: Forward<'_>) -> Extent {
        let runs = method.is_taken_to_forward() || forward.calls().any(|call| call.may_run);
        match (runs.then(|| forward.proof()).flatten(), forward.reached()) {
            (Some(proof), _) => Extent::of_proof(proof),
            (None, Reached::Unknown(doubt)) => Extent::Unseen(doubt),
            (None, _) => Extent::Never,
        }
    }

    /// For the base as `augments` has it. Without `counts_forwards` that is only the default's
    /// walk, `super_*` and `via`.
    pub(crate) fn of_base<'m>(
        impl_: Impl<'m>,
        method: Member<'m>,
        counts_forwards: bool,
    ) -> Extent {
        let Some(mut base) = impl_.base(method) else { return Extent::Never };
        base.may_forward &= counts_forwards;
        let survey = survey(*method, &base);
        if survey.sure_calls().any(|call| call.may_run) {
            return Extent::of_proof(&base.proof());
        }
        let doubt = survey.doubt_about(|call| call.interest > Interest::Own, *method);
        doubt.map_or(Extent::Never, Extent::Unseen)
    }

    fn of_proof(proof: &Proof) -> Extent {
        match &proof.successes {
            Verdict::Kept => Extent::Always { on_errors_too: matches!(proof.all, Verdict::Kept) },
            Verdict::Skipped(exit) => Extent::Sometimes(exit.clone()),
            Verdict::Unknown(doubt) => Extent::Undecided(*doubt),
        }
    }

    pub(crate) fn is_made(&self) -> bool {
        !matches!(self, Extent::Never | Extent::Unseen(_))
    }

    pub(crate) fn is_always(&self) -> bool {
        matches!(self, Extent::Always { .. })
    }
}

/// The name of what the method can call in place of its default, if there is such a thing.
pub(crate) fn walk_of<'m>(impl_: Impl<'m>, method: Member<'m>) -> Option<String> {
    let declared = method.namesake_in(*impl_.known_trait()?).filter(|it| it.is_provided())?;
    let guard = impl_.demand(declared, MarkerKind::MustAugment).and_then(|it| it.marker);
    let generated = guard.filter(|it| it.is_compiled).map(|_| format!("super_{}", method.name()));
    (guard.is_some() || declared.default_call().is_some()).then_some(())?;
    let Base { via, default, .. } = impl_.base(method)?;
    via.map(|it| it.name).or(default.map(|it| it.name)).map(|it| it.to_string()).or(generated)
}
