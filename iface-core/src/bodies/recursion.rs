//! Whether a method of a trait or trait impl calls itself on every path.

use super::hir::{Expr, ExprId};
use super::{Call, CallSite, Goal, Interest, Lead, Verdict, prove, survey};
use crate::items::{Impl, Item, Member, Trait};
use crate::syntax::{Name, SelfUse};
use crate::types::{Bound, Head, Selection, Solver, Ty};

/// Impls for pointers that one call is followed through.
const MAX_POINTERS: usize = 8;
/// Helpers inside one another whose words are read. Any deeper one may do anything.
const MAX_HELPERS: usize = 1;

/// A longer body is not searched: the slip is one of methods that do little but make the call.
const MAX_TOKENS: usize = 256;

/// A call by which a method runs itself again.
pub(crate) struct Recursion {
    pub(crate) call: CallSite,
    /// Not so when it is written as a call of this very method, in a body that runs at once.
    pub(crate) is_disguised: bool,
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
    /// One of the calls of itself, if no path returns without one.
    pub(crate) fn endless_recursion(self, trait_: Trait<'m>) -> Option<Recursion> {
        if !self.may_recur_in_disguise(trait_) || self.token_count() > MAX_TOKENS {
            return None;
        }
        let own = self.solver().normalized(&self.generics().env.self_ty.as_ref()?.erased());
        let again = Again { method: self, declared: self.namesake_in(*trait_)?, trait_, own };
        // A body that only panics has no path without the call either.
        let call = survey(*self, &again).calls.into_iter().find(|call| call.may_run)?;
        // That the formatter may fail is no way out that anyone means.
        let proof = prove(*self, &again);
        matches!(proof.verdict(again.is_formatting()), Verdict::Kept)
            .then(|| Recursion { is_disguised: !again.is_plain(&call), call })
    }

    /// Goes by words and declarations, so that few bodies have to be typed.
    fn may_recur_in_disguise(self, trait_: Trait<'m>) -> bool {
        let is_in = |module| trait_.is_std() && trait_.ancestors().any(|it| it.name() == module);
        if is_in("fmt") && self.name() == "fmt" {
            return self.may_format_self(MAX_HELPERS);
        }
        if is_in("cmp") {
            return self.self_uses().contains(&SelfUse::Compared)
                || (self.self_uses().contains(&SelfUse::Equated)
                    && self.may_be_reached_by_equality());
        }
        if self.cannot_call_namesake() || self.names_itself_only_on_fields() {
            return false;
        }
        if self.self_uses().is_empty() {
            return !self.has_receiver() && self.returns_future();
        }
        // The name is otherwise that of an inherent method, or of another impl's for the same type.
        let is_unrivalled = || {
            let adt = self.owner.as_impl().and_then(Impl::adt).filter(|adt| !adt.is_std());
            adt.is_none_or(|adt| {
                adt.inherent_members(self.name()).next().is_none() && trait_.parameters().is_empty()
            })
        };
        let may_be_receiver = |&usage: &SelfUse| match usage {
            SelfUse::Called(name) if name == self.name() => true,
            SelfUse::Called(name) => self.helper(name).is_none_or(|it| self.may_get_self_from(it)),
            usage => usage == SelfUse::HandedOn,
        };
        self.self_uses().iter().any(may_be_receiver) && (is_unrivalled() || self.returns_future())
    }

    /// A derived `==` calls nothing on the whole value, but a type may have one of its own as well.
    fn may_be_reached_by_equality(self) -> bool {
        let adt = self.owner.as_impl().and_then(Impl::adt);
        let mut derives = adt.into_iter().flat_map(Item::derives).filter_map(|path| path.last());
        matches!(self.name().as_str(), "eq" | "ne") || !derives.any(|name| name == "PartialEq")
    }

    fn may_format_self(self, helpers: usize) -> bool {
        let may_format = |helper: Member<'m>| {
            helper.name() == "fmt"
                || helpers.checked_sub(1).is_none_or(|left| helper.may_format_self(left))
                || self.may_get_self_from(helper)
        };
        self.self_uses().iter().any(|&usage| match usage {
            SelfUse::Called(name) => self.helper(name).is_none_or(may_format),
            usage => matches!(usage, SelfUse::Formatted | SelfUse::HandedOn),
        })
    }

    /// The method that `self.name()` most likely calls, if it is the type's or in the same impl.
    fn helper(self, name: Name) -> Option<Member<'m>> {
        let adt = self.owner.as_impl().and_then(Impl::adt).filter(|adt| !adt.is_std());
        adt.and_then(|adt| adt.inherent_members(name).next())
            .or_else(|| self.owner.members_named(name).next())
    }

    fn may_get_self_from(self, helper: Member<'m>) -> bool {
        let own = self.generics().env.self_ty.as_ref().map(|it| self.model.pointee(it).head);
        helper.self_uses().iter().any(|it| matches!(it, SelfUse::Called(_) | SelfUse::HandedOn))
            && helper.generics().output.as_ref().is_some_and(|output| {
                let output = self.model.pointee(output);
                Some(output.head) == own || output.is_abstract()
            })
    }
}

impl<'m> Again<'m> {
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
                // `self` as an object, which a pointer's impl would not know from what it holds.
                None if bound.subject.head == Head::Dyn && bound.subject != self.own => {
                    return model.pointer_target(&self.own).is_none() && bound.args.is_empty();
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
            Some(method) => impl_.is_std() || !method.cannot_call_namesake(),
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
        let may_call =
            || self.is_formatting() || helper.mentions(|word| word == self.method.name());
        match is_given_self && helper.krate() == self.method.krate() && may_call() {
            true => Lead::Faint,
            false => Lead::None,
        }
    }
}
