//! Makes the call at the end of a branch, in a form that selects the wrapped value's method.

use super::Objection;
use super::follow::{Follower, NO_WAY};
use super::place::{Layer, PlaceExpr, UseKind};
use crate::fix::body::ForwardBody;
use crate::fix::call::CallTarget;
use crate::items::{Item, Trait};
use crate::resolve::Namespace;
use crate::syntax::spell::{AsWritten, Spell, angled};
use crate::types::{Answer, Head, Instance, Selection, Ty};
use crate::wrappers::Accessor;

impl<'m> Follower<'_, 'm> {
    /// `end` is the implementor's type, as far as the branch knows it.
    pub(super) fn arrive(
        &mut self,
        place: &PlaceExpr,
        end: Option<&Ty>,
    ) -> Result<ForwardBody, Objection> {
        let model = self.solver.model;
        let own = self.for_wrapper(&Ty::leaf(Head::SelfType));
        // In `impl<T: Twin> Trait for T`, the wrapped value is `self`.
        let is_bridge = self.callee != self.declared && matches!(own.head, Head::Parameter(..));
        let is_other = |&at: &usize| {
            let ty = &place.layers[at].ty;
            (is_bridge || !place.is_whole || !model.pointer_chain(ty).any(|it| *it == own))
                && self.is_implementor(ty)
        };
        let others: Vec<usize> = (0..place.layers.len()).filter(is_other).collect();
        // A pointer's impl may itself inherit the method, so what it points to comes first.
        let is_last = |&at: &usize| match end {
            Some(end) if others.iter().any(|&it| place.layers[it].ty == *model.pointee(end)) => {
                place.layers[at].ty == *model.pointee(end)
            }
            _ => {
                model.pointer_target(&place.layers[at].ty).is_none() || !others.contains(&(at + 1))
            }
        };
        let count = others.iter().position(is_last).map_or(0, |at| at + 1);
        let mut reason = None;
        for &at in others[..count].iter().rev() {
            match self.call_on(place, at) {
                Ok(target) => return Ok(ForwardBody::Call(target)),
                Err(first) => drop(reason.get_or_insert(first)),
            }
        }
        Err(reason.unwrap_or("no implementor of the trait is known to be there".into()))
    }

    /// The call of a function with no receiver, on the one type that is wrapped.
    pub(super) fn on_type(&mut self) -> Result<ForwardBody, Objection> {
        let [wrapped] = self.wrapper.wrapped() else {
            return Err("there is no one wrapped type".into());
        };
        let subject = self.solver.model.pointee(wrapped);
        let ty = self.spell(subject).filter(|_| self.is_implementor(subject));
        let ty = ty.ok_or("the wrapped type can't be named here")?;
        self.agree(subject)?;
        self.needs.subjects.push(subject.clone());
        let name = self.callee.name();
        let pick = self.solver.lookup_associated(subject, name, self.scope());
        let is_plain = !ty.contains(['<', '[', '('])
            && pick.is_ok_and(|pick| pick.member == self.callee)
            && !self.is_ambiguous(subject);
        let trait_ = self.trait_as_written().ok_or(NO_WAY)?;
        let owner = if is_plain { ty } else { format!("<{ty} as {trait_}>") };
        Ok(ForwardBody::Call(CallTarget::Path { owner, operand: None }))
    }

    fn call_on(&mut self, place: &PlaceExpr, at: usize) -> Result<CallTarget, Objection> {
        let subject = &place.layers[at].ty;
        self.agree(subject)?;
        let (place, at, use_) = self.receiver_for(place, at)?;
        self.take(&place.layers[at], use_)?;
        self.needs.is_short |= place.layers[at].is_short_after(use_);
        self.needs.subjects.push(subject.clone());

        // On `self`, fewer stars may select the same and still look like recursion.
        let fewest = if place.base == "self" { at } else { 0 };
        let is_ambiguous = place.layers[..=at].iter().any(|layer| self.is_ambiguous(&layer.ty))
            || self.is_ambiguous(subject);
        let derefs =
            (fewest..=at).find(|&derefs| !is_ambiguous && self.selects(&place, derefs, subject));
        Ok(match derefs {
            Some(derefs) => CallTarget::Value(place.before_dot(derefs)),
            None => CallTarget::Path {
                owner: self.trait_path(subject).ok_or(NO_WAY)?,
                operand: Some(place.operand(at, use_)),
            },
        })
    }

    /// A value of the type that the method takes, for the implementor at this layer.
    fn receiver_for(
        &mut self,
        place: &PlaceExpr,
        at: usize,
    ) -> Result<(PlaceExpr, usize, UseKind), Objection> {
        let (model, layer) = (self.solver.model, &place.layers[at]);
        let declared = self.declared.generics().inputs.first().ok_or(NO_WAY)?;
        let wanted = declared.substitute(&vec![(Head::SelfType, layer.ty.clone())]);
        let find = |ty: &Ty| place.layers[..=at].iter().rposition(|layer| layer.ty == *ty);
        if let Some((target, is_mut)) = wanted.as_reference() {
            let use_ = if is_mut { UseKind::BorrowMut } else { UseKind::Borrow };
            return Ok((place.clone(), find(target).ok_or(NO_WAY)?, use_));
        }
        let same = find(&wanted);
        if let Some(at) = same.filter(|&at| place.layers[at].allows(UseKind::Move, &self.solver)) {
            return Ok((place.clone(), at, UseKind::Move));
        }
        let made = match (model.std_type_name(declared), same) {
            (Some("Arc" | "Rc"), Some(at)) => {
                self.construct(&wanted, "clone", place, at, UseKind::Borrow)?
            }
            (Some("Box"), _) => self.construct(&wanted, "new", place, at, UseKind::Move)?,
            (Some("Pin"), _) => self.pin(&wanted, place, at)?,
            _ => return Err(NO_WAY),
        };
        Ok((made, 0, UseKind::Move))
    }

    fn pin(&mut self, wanted: &Ty, place: &PlaceExpr, at: usize) -> Result<PlaceExpr, Objection> {
        let (target, is_mut) = wanted.args.first().and_then(Ty::as_reference).ok_or(NO_WAY)?;
        let is_pin = |layer: &Layer| self.solver.model.std_type_name(&layer.ty) == Some("Pin");
        if place.layers[..at].last().is_some_and(is_pin) {
            let outer = self.reborrowable(place, at - 1);
            let reborrow = Accessor::named(if is_mut { "as_mut" } else { "as_ref" });
            let pinned = self.call_if(&outer, &reborrow, &|method| {
                method.owner.as_impl().is_some_and(|impl_| impl_.head() == wanted.head)
            });
            if let Some(pinned) = pinned.ok().filter(|pinned| pinned.layers[0].ty == *wanted) {
                return Ok(pinned);
            }
        }
        if !self.solver.has_std_trait(target, "marker::Unpin") && !self.is_shown_unpin(target) {
            return Err(
                "the wrapped value is not `Unpin`, and nothing projects the pin onto it".into()
            );
        }
        let use_ = if is_mut { UseKind::BorrowMut } else { UseKind::Borrow };
        let whole = &self.unpinned_if_lending(place);
        let at = whole.layers.iter().position(|layer| layer.ty == *target).ok_or(NO_WAY)?;
        self.construct(wanted, "new", whole, at, use_)
    }

    /// The place without the pins around the one at this layer, whose methods would hide its own.
    fn reborrowable(&mut self, place: &PlaceExpr, at: usize) -> PlaceExpr {
        let is_pin = self.solver.model.std_type_name(&place.layers[0].ty) == Some("Pin");
        if at > 0 && is_pin { self.unpinned(place, true) } else { place.clone() }
    }

    fn unpinned_if_lending(&mut self, place: &PlaceExpr) -> PlaceExpr {
        let is_wrapper = place.is_whole && self.declared.lends();
        if is_wrapper { self.unpinned(place, true) } else { place.clone() }
    }

    /// Whether one of the impl's methods gives the type to `Pin::new`.
    fn is_shown_unpin(&self, ty: &Ty) -> bool {
        let model = self.solver.model;
        self.wrapper.forwarded().any(|forwarding| {
            let Ok(typed) = forwarding.method.typed_body() else { return false };
            typed.calls(*forwarding.method).any(|call| {
                let made = typed.ty(call.id);
                call.name == "new"
                    && model.std_type_name(made) == Some("Pin")
                    && made.args.first().and_then(Ty::as_reference).is_some_and(|(it, _)| it == ty)
            })
        })
    }

    /// `Pointer::function(layer)`.
    fn construct(
        &mut self,
        pointer: &Ty,
        function: &str,
        place: &PlaceExpr,
        at: usize,
        use_: UseKind,
    ) -> Result<PlaceExpr, Objection> {
        let Head::Adt(id) = pointer.head else { return Err(NO_WAY) };
        let name = self.name_of(self.solver.model.item(id)).ok_or(NO_WAY)?;
        let layer = &place.layers[at];
        self.take(layer, use_)?;
        let base = format!("{name}::{function}({})", place.operand(at, use_));
        Ok(self.temporary(base, pointer.clone(), layer.is_short_after(use_), place))
    }

    /// Whether a method call on this layer runs the subject's method: directly, or through an impl
    /// for a pointer that defines it.
    fn selects(&self, place: &PlaceExpr, derefs: usize, subject: &Ty) -> bool {
        let Some((pick, layer, use_)) = self.select(place, derefs, self.callee.name()) else {
            return false;
        };
        let instance = Instance { function: pick.member.id, values: pick.values };
        let goal = instance.bound(self.called_trait()).filter(|_| pick.member == self.callee);
        let Some(goal) = goal.map(|goal| goal.map(|ty| self.solver.resolved(ty))) else {
            return false;
        };
        let passes_on = || match self.solver.probe(|| self.solver.select(&goal)) {
            Selection::Impl(impl_, _, Answer::Yes) if impl_.id != self.wrapper.impl_.id => {
                let own = self.callee.namesake_in(*impl_);
                own.is_some_and(|own| own.is_std() || own.forwarding().is_plain())
            }
            _ => false,
        };
        layer.allows(use_, &self.solver)
            && (goal.subject == *subject
                || (self.solver.model.pointee(&goal.subject) == subject
                    && passes_on()
                    && self.agree(&goal.subject).is_ok()))
    }

    /// Whether a method of this name could also be another trait's, one that can't be seen, or that
    /// of the same trait with other arguments.
    fn is_ambiguous(&self, ty: &Ty) -> bool {
        let (model, name, own) = (self.solver.model, self.callee.name(), self.called_trait());
        let bounds = self.solver.bounds_of(ty).0.into_iter().map(|bound| bound.trait_);
        let traits = bounds.chain(self.traits.iter().copied()).map(|id| Trait(model.item(id)));
        let mut rivals = traits.filter(|&it| it != own && it.members_named(name).next().is_some());
        let has_gap = matches!(ty.head, Head::Adt(id)
        if model.item(id).inherent_impls().any(|impl_| {
            impl_.gap_for(name).is_some() || impl_.has_inactive_member(name)
        }));
        has_gap
            || self.is_overloaded(ty)
            || rivals.any(|rival| self.solver.implements(ty, rival) != Answer::No)
    }

    fn is_overloaded(&self, ty: &Ty) -> bool {
        let goal = self.solver.any_bound(ty, self.called_trait());
        !goal.args.is_empty()
            && matches!(self.solver.probe(|| self.solver.select(&goal)), Selection::Ambiguous(_))
    }

    /// As an expression starts with it.
    fn trait_path(&self, subject: &Ty) -> Option<String> {
        let written = self.trait_as_written()?;
        Some(match written.split_once('<') {
            Some((path, rest)) if self.is_overloaded(subject) => {
                format!("{}::<{rest}", path.trim_end_matches(':'))
            }
            Some((path, _)) => path.trim_end_matches(':').to_owned(),
            None => written,
        })
    }

    fn trait_as_written(&self) -> Option<String> {
        match self.wrapper.impl_.twin() {
            Some(twin) if twin.trait_ == self.called_trait() => {
                twin.marker.arguments.target.as_ref().map(|written| AsWritten.type_path(written))
            }
            Some(_) => self.name_of(self.callee.owner),
            None => self.wrapper.impl_.trait_as_written(),
        }
    }

    fn spell(&self, ty: &Ty) -> Option<String> {
        let written =
            || ty.args.iter().map(|argument| self.spell(argument)).collect::<Option<Vec<_>>>();
        match ty.head {
            Head::Static => Some("'_".to_owned()),
            Head::Parameter(_, name) | Head::Primitive(name) | Head::Literal(name) => {
                Some(name.to_string())
            }
            Head::Projection(name)
                if let [base @ Ty { head: Head::Parameter(..), .. }, _] = &ty.args[..] =>
            {
                Some(format!("{}::{name}", self.spell(base)?))
            }
            Head::Adt(id) => {
                let (adt, mut arguments) = (self.solver.model.item(id), written()?);
                if adt.is_std() {
                    arguments.truncate(
                        adt.parameters().iter().filter(|it| it.default.is_none()).count(),
                    );
                }
                Some(self.name_of(adt)? + &angled(&arguments.join(", ")))
            }
            _ => None,
        }
    }

    fn name_of(&self, item: Item<'m>) -> Option<String> {
        let place = self.wrapper.impl_.data.parent_scope;
        self.solver.model.crates.resolver().name_at(place, item.id, Namespace::Types)
    }
}
