//! What counts as a call of a method's base, and whether every path makes one.

use super::default_call::DefaultCall;
use super::flow::{Declared, Layer, Obstacles, Opaque, Operand, Resolved};
use super::{Call, Callee, Exit, Origin};
use crate::items::{Impl, Item, Member, Model, Trait};
use crate::resolve::Reason;
use crate::syntax::marker::MarkerKind;
use crate::syntax::types::Type;
use crate::syntax::{Name, Span};
use crate::types::{Answer, Head, Solver, Ty};

/// The function or method that `via` or `new` names.
pub(crate) struct Via {
    pub(crate) name: Name,
    pub(crate) target: Resolved,
    /// It is a bare name, which also matches a method of `Self`.
    pub(crate) may_be_method: bool,
}

/// Recognises the calls of the base in one method of a trait impl.
pub(crate) struct Base<'m> {
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    pub(crate) method: Member<'m>,
    solver: Solver<'m>,
    super_name: Name,
    pub(crate) via: Option<&'m Via>,
    pub(crate) default: Option<DefaultCall<'m>>,
    pub(crate) excuses_errors: bool,
}

pub(crate) enum Verdict {
    Kept,
    Skipped(Exit),
    /// It depends on what stands at that place.
    Unknown(Reason, Option<Span>),
}

impl Via {
    /// The free or inherent function, where source shows it.
    pub(crate) fn function<'m>(&self, model: &'m Model<'m>) -> Option<Item<'m>> {
        match self.target {
            Resolved::Function(id) => Some(model.item(id)),
            Resolved::OfType(Ty { head: Head::Adt(id), .. }) => {
                model.item(id).inherent_members(self.name).next().map(|member| *member)
            }
            _ => None,
        }
    }
}

impl<'m> Impl<'m> {
    /// Only for the calls that pass `method` on to a wrapped value.
    pub(crate) fn forwarding(self, method: Member<'m>) -> Option<Base<'m>> {
        let super_name = Name::new(&format!("super_{}", method.name()));
        let (trait_, solver) = (self.known_trait()?, self.solver());
        Some(Base {
            impl_: self,
            trait_,
            method,
            solver,
            super_name,
            via: None,
            default: None,
            excuses_errors: false,
        })
    }

    /// With all that the markers and the default grant.
    pub(crate) fn base(self, method: Member<'m>) -> Option<Base<'m>> {
        let base = self.forwarding(method)?;
        let declared = method.namesake_in(*base.trait_);
        let granted = declared.and_then(|declared| declared.marker(MarkerKind::MustAugment));
        let markers = || granted.into_iter().chain(method.marker(MarkerKind::Augments));
        Some(Base {
            via: markers().find_map(|marker| marker.via.as_ref()),
            default: declared.and_then(Member::default_call),
            excuses_errors: markers().any(|marker| marker.arguments.except_errors),
            ..base
        })
    }
}

impl<'m> Base<'m> {
    pub(crate) fn verdict(&self) -> Verdict {
        let flow = match self.method.flow() {
            Ok(flow) => flow,
            Err(reason) => return Verdict::Unknown(reason, None),
        };
        let is_async = self.method.is_async()
            || self.method.namesake_in(*self.trait_).is_some_and(|declared| declared.is_async());
        let stops = |call: &Call, is_awaited: bool, least: fn(Answer) -> bool| {
            let runs = || is_awaited || !call.is_in_async || !self.is_async_call(call, is_async);
            (least(self.is_base(call)) && runs()) || self.never_returns(call)
        };
        let excuses_errors = self.excuses_errors;
        let surely =
            |call: &Call, is_awaited| stops(call, is_awaited, |answer| answer == Answer::Yes);
        if flow.escape(&Obstacles { stops: &surely, opaque_stops: None, excuses_errors }).is_none()
        {
            return Verdict::Kept;
        }
        let names = self.names();
        let perhaps =
            |call: &Call, is_awaited| stops(call, is_awaited, |answer| answer != Answer::No);
        let may_call = |opaque: &Opaque| opaque.may_call(&names);
        if let Some(exit) = flow.escape(&Obstacles {
            stops: &perhaps,
            opaque_stops: Some(&may_call),
            excuses_errors,
        }) {
            return Verdict::Skipped(exit);
        }
        let in_call = flow.calls.iter().find_map(|call| match self.is_base(call) {
            Answer::Unknown(reason) => Some((reason, call.span)),
            _ => None,
        });
        let opaque = flow.opaque.iter().find(|opaque| may_call(opaque)).or(flow.opaque.first());
        match in_call.or(opaque.map(|opaque| (opaque.reason, opaque.span))) {
            Some((reason, span)) => Verdict::Unknown(reason, Some(span)),
            None => Verdict::Kept,
        }
    }

    pub(crate) fn is_base(&self, call: &Call) -> Answer {
        let is_recursion = call.name == self.method.name()
            && matches!(call.callee, Callee::Method)
            && call.is_on_itself();
        if self.forwards(call) || (call.name == self.super_name && self.is_own_method(call)) {
            return Answer::Yes;
        }
        let via = self.via.filter(|_| !is_recursion).map(|via| {
            match via.may_be_method && call.name == via.name && self.is_own_method(call) {
                true => Answer::Yes,
                false => self.is_same(call, via.name, &via.target),
            }
        });
        let takes_self = call.operands.iter().any(|operand| operand.origin != Origin::Unrelated);
        let default = self.default.as_ref().filter(|_| takes_self && !is_recursion);
        via.max(default.map(|default| self.is_same(call, default.call.name, &default.target)))
            .unwrap_or(Answer::No)
    }

    /// Whether the call is of the same method, on a value reached from `self` that may implement
    /// the trait.
    pub(crate) fn forwards(&self, call: &Call) -> bool {
        if call.name != self.method.name() {
            return false;
        }
        let receiver = call.operands.first().filter(|_| self.method.has_receiver());
        let is_reached = receiver
            .map_or(!self.method.has_receiver(), |receiver| receiver.origin != Origin::Unrelated);
        match self.method.resolve_call(call) {
            Resolved::OfTrait(id, _) if id != self.trait_.id => false,
            Resolved::OfType(ty) | Resolved::OfTrait(_, Some(ty)) if !self.is_self_type(&ty) => {
                is_reached && self.solver.implements(&ty, self.trait_) != Answer::No
            }
            Resolved::OfType(_) | Resolved::OfTrait(_, Some(_)) => {
                receiver.is_some_and(|receiver| receiver.origin == Origin::Reached)
            }
            Resolved::Method | Resolved::OfTrait(_, None) | Resolved::Unknown(_) => {
                receiver.is_some_and(|receiver| self.is_inner(receiver))
            }
            _ => false,
        }
    }

    /// The field of `self` that a forwarding call goes to, directly or through a pin projection.
    pub(crate) fn inner_field(&self, call: &Call) -> Option<(Name, Ty)> {
        let Declared::Field(whole, None, name) = &call.operands.first()?.declared else {
            return None;
        };
        let is_own = match &**whole {
            Declared::Returned(receiver, method) => {
                matches!(**receiver, Declared::SelfType) && method.starts_with("project")
            }
            whole => matches!(whole, Declared::SelfType),
        };
        let field = Declared::Field(Declared::SelfType.into(), None, *name);
        Some((*name, self.method.declared_type(&field, &self.solver).filter(|_| is_own)?))
    }

    /// Every name that a call of the base may go by.
    fn names(&self) -> Vec<Name> {
        let granted = self
            .via
            .map(|via| via.name)
            .into_iter()
            .chain(self.default.as_ref().map(|default| default.call.name));
        granted.chain([self.method.name(), self.super_name]).collect()
    }

    fn is_inner(&self, receiver: &Operand) -> bool {
        let layers = match &receiver.origin {
            Origin::Unrelated => return false,
            Origin::Itself(_) if let Some(coerced) = self.coerced(receiver) => {
                return self.solver.can_receive(&coerced, self.trait_) != Answer::No;
            }
            Origin::Itself(layers) => layers,
            Origin::Reached => {
                let declared = self.method.declared_type(&receiver.declared, &self.solver);
                return declared
                    .is_none_or(|ty| self.solver.can_receive(&ty, self.trait_) != Answer::No);
            }
        };
        let own = self.method.signature().ok().and_then(|signature| signature.inputs.first());
        let Some(Type::Reference { is_mut, .. }) = own.map(|own| &own.ty) else { return false };
        match layers[..] {
            // In an impl for `&T`, `*self` is just what `T`'s method takes.
            [] => self.impl_.self_ty().head == Head::Reference { is_mut: *is_mut },
            // `&mut &*self` is for the impl of `&Self`.
            [Layer::Borrowed | Layer::Shared, Layer::Borrowed] => *is_mut,
            _ => false,
        }
    }

    /// The other type that a `let` has made of `self` by `Deref`, as in `let inner: &T = self`.
    fn coerced(&self, receiver: &Operand) -> Option<Ty> {
        let Declared::Written(written) = &receiver.declared else { return None };
        let Type::Reference { target, .. } = &**written else { return None };
        let target = self.method.lower(target, &self.impl_.env());
        let is_other = target.head != Head::Dyn
            && !target.any(&|part| self.is_self_type(part))
            && target.unknown_part().is_none();
        is_other.then_some(target)
    }

    fn is_self_type(&self, ty: &Ty) -> bool {
        let own = self.impl_.self_ty();
        let has_no_arguments =
            ty.type_args().all(|argument| matches!(argument.head, Head::Variable(..)));
        ty.erased() == own.erased()
            || (ty.head == own.head && matches!(ty.head, Head::Adt(_)) && has_no_arguments)
    }

    /// `self.name(..)`, `Self::name(..)`, or the same through the trait.
    fn is_own_method(&self, call: &Call) -> bool {
        match self.method.resolve_call(call) {
            Resolved::Method => call.is_on_itself(),
            Resolved::OfType(ty) | Resolved::OfTrait(_, Some(ty)) => self.is_self_type(&ty),
            Resolved::OfTrait(_, None) => call.is_on_itself(),
            _ => false,
        }
    }

    /// Functions are compared by what they resolve to, and methods by name.
    fn is_same(&self, call: &Call, name: Name, wanted: &Resolved) -> Answer {
        let is_same = match (self.method.resolve_call(call), wanted) {
            (Resolved::Function(own), Resolved::Function(wanted)) => own == *wanted,
            _ if call.name != name => false,
            (Resolved::Unknown(reason), _)
            | (Resolved::Function(_), &Resolved::Unknown(reason)) => {
                return Answer::Unknown(reason);
            }
            (Resolved::OfType(own), Resolved::OfType(wanted)) => {
                own.head == wanted.head
                    || (wanted.head == Head::SelfType && self.is_self_type(&own))
            }
            (own, wanted) => [&own, wanted].iter().all(|one| {
                matches!(one, Resolved::Method | Resolved::OfType(_) | Resolved::OfTrait(..))
            }),
        };
        if is_same { Answer::Yes } else { Answer::No }
    }

    fn is_async_call(&self, call: &Call, is_method_async: bool) -> bool {
        if call.name == self.method.name() || call.name == self.super_name {
            return is_method_async;
        }
        self.method.called(call, &self.solver).is_some_and(Item::is_async)
    }

    fn never_returns(&self, call: &Call) -> bool {
        match call.callee {
            Callee::Local { never_returns } => never_returns,
            _ => self.method.called(call, &self.solver).is_some_and(Item::never_returns),
        }
    }
}
