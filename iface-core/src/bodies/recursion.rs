//! Whether a method of a trait or trait impl calls itself without end.
//!
//! ```ignore
//! match self {
//!     Fault::Empty => f.write_str("empty"),
//!     Fault::Jammed(tray) => write!(f, "{self} in tray {tray}"),     // comes back to this arm
//! }
//! ```

use super::hir::{Expr, ExprId, Path};
use super::{
    AccessPath, Analysis, Call, CallSite, Goal, Interest, Lead, Projection, Question, Survey,
    Verdict,
};
use crate::items::{Impl, Item, Member, Trait};
use crate::syntax::Name;
use crate::syntax::ast::AdtKind;
use crate::types::{Bound, Head, Selection, Solver, Ty};

/// Impls for pointers that one call is followed through.
const MAX_POINTERS: usize = 8;

/// A call by which a method runs itself again.
pub(crate) struct Recursion {
    pub(crate) call: CallSite,
    /// The variant of `self` for which it never ends, if others have a way out.
    pub(crate) variant: Option<Name>,
}

/// Wants the calls that run a method again, on `self` or a clone if it has a receiver.
struct Again<'m> {
    method: Member<'m>,
    declared: Member<'m>,
    trait_: Trait<'m>,
    /// What `Self` is in the method.
    own: Ty,
}

impl<'m> Member<'m> {
    /// One of the calls of itself, if no path returns without one and rustc does not say so.
    pub(crate) fn endless_recursion(self, trait_: Trait<'m>) -> Option<Recursion> {
        let declared = self.namesake_in(*trait_)?;
        let may_recur = match declared.has_receiver() {
            true => self.may_call_on_self(self.name(), !trait_.is_std()),
            false => declared.returns_future() && self.may_call_namesake(),
        };
        let own = may_recur.then(|| self.generics().env.self_ty.as_ref())??;

        let again =
            Again { method: self, declared, trait_, own: self.solver().normalized(&own.erased()) };
        let mut analysis = Analysis::new(*self, &again);
        let survey = analysis.survey(*self);
        let calls = Vec::from_iter(
            survey.calls.iter().filter(|call| call.may_run && !again.may_be_inherent(call)),
        );
        let first = *calls.first().filter(|_| !again.has_rival())?;

        // Whether every path for the variant makes a call at one of these sites, or panics.
        let mut is_inevitable = |variant: Option<Name>, calls: &[&CallSite]| {
            let sites = Vec::from_iter(calls.iter().map(|call| call.site));
            let targets =
                move || Vec::from_iter(variant.map(|it| AccessPath(vec![Projection::Payload(it)])));
            let question = Question::new(move |call| sites.contains(&call.site));
            let proof = analysis.prove(*self, question.with_targets(targets));
            // That the formatter may fail is no way out that anyone means.
            matches!(proof.verdict(again.is_formatting()), Verdict::Kept)
        };
        if is_inevitable(None, &calls) {
            return (!again.is_plain(first))
                .then(|| Recursion { call: first.clone(), variant: None });
        }
        let mut variants = again.lasting_variants(&survey).into_iter().map(Some);
        let variant = variants.find(|&it| is_inevitable(it, &calls) && !is_inevitable(it, &[]))?;
        let call = calls.iter().find(|&&call| is_inevitable(variant, &[call])).unwrap_or(&first);
        Some(Recursion { call: (*call).clone(), variant })
    }
}

impl<'m> Again<'m> {
    /// Whether the call goes by a name that a macro may have given to an inherent method.
    fn may_be_inherent(&self, call: &CallSite) -> bool {
        let (model, (function, id)) = (self.method.model, call.site);
        let is_by_name = model.item(function).lowered_body().is_ok_and(|body| match body[id] {
            Expr::Call { callee, .. } => {
                matches!(body[callee], Expr::Path(Path::Associated { .. }))
            }
            ref expr => matches!(expr, Expr::MethodCall { name, .. } if *name == call.name),
        });
        let may_have_more = |ty: &Ty| match ty.head {
            Head::Adt(id) if !model.crates.is_std(id.krate) => {
                model.item(id).inherent_gap(call.name).is_some()
            }
            head => matches!(head, Head::Unknown(..)),
        };
        is_by_name && may_have_more(model.pointee(&self.own))
    }

    /// Whether the impl is for a pointer to an implementor of another trait with this method. A macro
    /// such as `auto_impl` may give the pointer that trait too, and the call then selects that.
    fn has_rival(&self) -> bool {
        let model = self.method.model;
        let mut traits = self.method.owner.generics().bounds.iter().map(|it| model.item(it.trait_));
        model.pointer_target(&self.own).is_some()
            && traits.any(|it| {
                it != *self.trait_ && !it.is_std() && self.method.namesake_in(it).is_some()
            })
    }

    /// Whether its own code is that of the method, so that its words tell all that is followed.
    fn is_of_own_type(&self, helper: Member<'m>) -> bool {
        helper.owner.as_impl().is_some_and(|it| it.head() == self.own.head)
    }

    /// The variants of `self`, if the method leaves it the one that it was.
    fn lasting_variants(&self, survey: &Survey) -> Vec<Name> {
        let receiver = self.method.generics().inputs.first().filter(|_| self.method.has_receiver());
        let is_lasting = receiver.is_some_and(|ty| {
            ty.head == (Head::Reference { is_mut: false })
                || !survey.effects.changed.iter().any(|origin| origin.is_reached())
        });
        let adt = self.own.head.adt().map(|id| self.method.model.item(id));
        let adt = adt.filter(|adt| is_lasting && adt.adt_kind() == Some(AdtKind::Enum));
        let variants =
            adt.and_then(|adt| adt.header().ok()).into_iter().flat_map(|it| &it.variants);
        variants.map(|variant| variant.name).collect()
    }

    /// Whether the trait's method, for these types, comes down to this one.
    fn runs_again(&self, solver: &Solver<'m>, mut bound: Bound) -> bool {
        let model = self.method.model;
        for _ in 0..MAX_POINTERS {
            match solver.probe(|| selected(solver, &bound)) {
                Some((impl_, _)) if impl_.id == self.method.owner.id => {
                    return bound.subject == self.own;
                }
                Some((impl_, Some(inner))) if self.passes_on(impl_) => bound = inner,
                Some(_) => return false,
                // `self` as an object. That of a pointer or of another object is the value behind it.
                None if bound.subject.head == Head::Dyn && bound.subject != self.own => {
                    let is_indirect =
                        model.pointer_target(&self.own).is_some() || self.own.head == Head::Dyn;
                    return !is_indirect && bound.args.is_empty();
                }
                None => {
                    let own = self.method.owner.generics();
                    let own = own.implemented.as_ref().or(own.bounds.first());
                    return own
                        .is_some_and(|it| it.subject == bound.subject && it.args == bound.args);
                }
            }
        }
        false
    }

    /// Whether an impl is for pointers, and hands the method on to what they point to.
    fn passes_on(&self, impl_: Impl<'m>) -> bool {
        let forwards = match self.declared.namesake_in(*impl_) {
            Some(method) => {
                impl_.is_std()
                    || method.typed_body().is_ok_and(|typed| {
                        typed.calls(*method).any(|call| call.name == method.name())
                    })
            }
            None => impl_.is_std() && !self.declared.is_provided(),
        };
        forwards && impl_.model.pointer_target(impl_.self_ty()).is_some()
    }

    /// Whether the call is `self.method(..)` or the like, with nothing else that it could mean.
    fn is_plain(&self, call: &CallSite) -> bool {
        let (method, (function, id)) = (self.method, call.site);
        let typed = method.typed_body().ok().filter(|_| function == method.id);
        let is_written_so = typed.is_some_and(|typed| {
            let is_variable = |id: &ExprId| matches!(typed.body[*id], Expr::Local(_));
            let receiver = typed.call(id, *method).and_then(|call| call.operands.first());
            receiver.filter(|_| method.has_receiver()).is_none_or(is_variable)
                && !typed.body.exprs().any(|(_, expr)| matches!(expr, Expr::Closure(_)))
        });
        is_written_so
            && call.subject.as_ref() == Some(&self.own)
            && method.solver().deref(&self.own) == Ok(None)
            && !method.returns_future()
            && !self.is_formatting()
    }

    fn is_formatting(&self) -> bool {
        self.trait_.is_std() && self.method.name() == "fmt"
    }
}

/// The impl that a bound selects, and that impl's own bound on the same trait.
fn selected<'m>(solver: &Solver<'m>, bound: &Bound) -> Option<(Impl<'m>, Option<Bound>)> {
    let Selection::Impl(impl_, values, _) = solver.select(bound) else { return None };
    let inner = impl_.generics().bounds.iter().find(|it| it.trait_ == bound.trait_);
    Some((impl_, inner.map(|it| it.map(|ty| solver.settled(&ty.substitute(&values))))))
}

impl<'m> Goal<'m> for Again<'m> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest {
        let is_on_self =
            !self.method.has_receiver() || call.origins.first().is_some_and(|it| it.is_self());
        let is_again = call.target.as_ref().is_ok_and(|(function, instance)| {
            *function == *self.declared
                && is_on_self
                && instance.bound(self.trait_).is_some_and(|it| self.runs_again(call.solver, it))
        });
        if is_again { Interest::Sure } else { Interest::None }
    }

    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead {
        let is_given_self = call.origins.iter().any(|it| it.is_self());
        let is_near = match self.trait_.is_std() {
            true => helper.krate() == self.method.krate(),
            false => self.method.counts_as_own(helper),
        };
        // There, an object is the value that was erased, and no longer `self`.
        let impl_ = helper.as_member().and_then(|it| it.owner.as_impl());
        let is_blanket = impl_.is_some_and(|it| {
            *it != self.method.owner && matches!(it.self_ty().head, Head::Parameter(..))
        });
        let may_call =
            |it: Member<'m>| it.may_call_on_self(self.method.name(), !self.trait_.is_std());
        let is_on_self = || call.origins[0].is_self() && helper.has_receiver();
        let is_in_vain = || {
            helper
                .as_member()
                .is_some_and(|it| is_on_self() && self.is_of_own_type(it) && !may_call(it))
        };
        match is_given_self && is_near && !is_blanket && !is_in_vain() {
            true => Lead::Faint,
            false => Lead::None,
        }
    }

    fn is_suspicion(&self) -> bool {
        true
    }
}
