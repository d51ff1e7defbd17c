//! Follows a route with one method's receiver, typing each step as the compiler will.

use super::Objection;
use super::place::{Layer, Mutability, PlaceExpr, UseKind};
use crate::fix::body::ForwardBody;
use crate::fix::method::cfgs;
use crate::fix::written;
use crate::items::Member;
use crate::resolve::{ItemId, ScopeId};
use crate::syntax::ast::AdtKind;
use crate::syntax::{Name, Span, escape_keyword};
use crate::types::{Answer, Head, PIN_PROJECTIONS, Pick, Solver, Ty};
use crate::wrappers::{Accessor, Route, RouteBranch, RouteStep, Wrapper};

pub(super) const NO_WAY: Objection =
    Objection::Borrowed("its receiver can't reach the wrapped value");

/// Writes the body of one forwarder.
pub(super) struct Follower<'f, 'm> {
    pub(super) wrapper: Wrapper<'m>,
    pub(super) declared: Member<'m>,
    /// What it calls on the wrapped value: `declared`, or its namesake in a twin trait.
    pub(super) callee: Member<'m>,
    pub(super) solver: Solver<'m>,
    /// Those in scope in the impl.
    pub(super) traits: &'f [ItemId],
    pub(super) needs: Needs,
}

/// What a body asks of the method around it.
#[derive(Default)]
pub(super) struct Needs {
    pub(super) mut_self: bool,
    pub(super) awaits: bool,
    /// It calls through a guard, or another borrow that ends with the method.
    pub(super) is_short: bool,
    /// The types that it calls the method on.
    pub(super) subjects: Vec<Ty>,
    /// Why it is left to people.
    pub(super) doubt: Option<Objection>,
}

/// What is left of a branch.
#[derive(Clone, Copy)]
pub(super) struct Rest<'t> {
    pub(super) steps: &'t [RouteStep],
    pub(super) end: Option<&'t Ty>,
}

impl<'m> Follower<'_, 'm> {
    pub(super) fn route(&mut self, route: &Route) -> Result<ForwardBody, Objection> {
        let groups = route.branches.chunk_by(|one, other| one.named == other.named);
        let bodies = groups.map(|branches| {
            let rest = |branch| Rest::of(branch);
            let start = self.start(branches[0].named.as_ref())?;
            self.follow(start, branches.iter().map(rest).collect())
        });
        Ok(ForwardBody::in_turn(bodies.collect::<Result<_, _>>()?))
    }

    pub(super) fn follow(
        &mut self,
        mut place: PlaceExpr,
        mut rests: Vec<Rest<'_>>,
    ) -> Result<ForwardBody, Objection> {
        loop {
            let first = rests[0].steps.first();
            let is_variant =
                |rest: &Rest<'_>| matches!(rest.steps.first(), Some(RouteStep::Variant(..)));
            if rests.iter().all(is_variant) {
                return self.choose(place, &rests);
            }
            if rests.iter().any(|rest| rest.steps.first() != first) {
                let groups = rests.chunk_by(|one, other| one.steps.first() == other.steps.first());
                let bodies = groups.map(|group| self.follow(place.clone(), group.to_vec()));
                return Ok(ForwardBody::in_turn(bodies.collect::<Result<_, _>>()?));
            }
            let Some(step) = first else { return self.arrive(&place, rests[0].end) };
            rests.iter_mut().for_each(|rest| rest.steps = &rest.steps[1..]);
            place = match step {
                RouteStep::Field(name) => match self.field(&place, *name) {
                    Ok(place) => place,
                    // Another crate's lock keeps its fields to itself.
                    Err(reason) => {
                        rests.iter_mut().for_each(Rest::skip_container);
                        self.unlock(&place, place.layers.len() - 1).map_err(|_| reason)?
                    }
                },
                RouteStep::Call(accessor) => self.call(&place, accessor)?,
                RouteStep::Await => self.await_(&place),
                RouteStep::Try(output) => self.try_(&place, output)?,
                RouteStep::Element => return self.each(&place, rests),
                RouteStep::Inside(container) => {
                    let at =
                        place.layers.iter().position(|it| it.ty == *container).ok_or(NO_WAY)?;
                    let next = place.layers.get(at + 1);
                    match next.is_some_and(|next| container.args.contains(&next.ty)) {
                        true => place,
                        false if let Ok(guard) = self.unlock(&place, at) => guard,
                        false => return self.each_if_shown(&place, rests),
                    }
                }
                RouteStep::Variant(..) => return Err(NO_WAY),
            };
        }
    }

    /// Notes what the use takes, unless the layer does not allow it.
    pub(super) fn take(&mut self, layer: &Layer, use_: UseKind) -> Result<(), Objection> {
        self.needs.mut_self |= use_ == UseKind::BorrowMut && layer.access == Mutability::Receiver;
        layer.allows(use_, &self.solver).then_some(()).ok_or(NO_WAY)
    }

    pub(super) fn doubt(&mut self, reason: impl Into<Objection>) {
        self.needs.doubt.get_or_insert(reason.into());
    }

    /// A value that an expression has just made.
    pub(super) fn temporary(
        &self,
        base: String,
        ty: Ty,
        is_short: bool,
        from: &PlaceExpr,
    ) -> PlaceExpr {
        PlaceExpr::new(
            base,
            Layer::owned(ty, Mutability::Mutable, is_short),
            from.is_whole,
            &self.solver,
        )
    }

    pub(super) fn scope(&self) -> ScopeId {
        self.wrapper.impl_.data.parent_scope.scope
    }

    /// What `layer.name(..)` selects, the layer that it takes, and how.
    pub(super) fn select<'p>(
        &self,
        place: &'p PlaceExpr,
        derefs: usize,
        name: Name,
    ) -> Option<(Pick<'m>, &'p Layer, UseKind)> {
        let receiver = &place.layers[derefs].ty;
        let pick = self.solver.lookup_method(receiver, name, self.scope()).ok()?;
        // An array's methods are those of its slice.
        let at = (derefs + pick.derefs).min(place.layers.len() - 1);
        let (at, is_mut) = match (pick.borrow, place.layers[at].ty.head) {
            (None, Head::Reference { is_mut }) => (at + 1, Some(is_mut)),
            (borrow, _) => (at, borrow),
        };
        let use_ = is_mut
            .map_or(UseKind::Move, |it| if it { UseKind::BorrowMut } else { UseKind::Borrow });
        Some((pick, place.layers.get(at)?, use_))
    }

    pub(super) fn call(
        &mut self,
        place: &PlaceExpr,
        accessor: &Accessor,
    ) -> Result<PlaceExpr, Objection> {
        let function = accessor.known.as_ref().map(|&(function, _)| function);
        self.call_if(place, accessor, &|member| function.is_none_or(|it| it == member.id))
    }

    /// Dereferences as often as it takes for the name to select a method that passes the test.
    pub(super) fn call_if(
        &mut self,
        place: &PlaceExpr,
        accessor: &Accessor,
        test: &dyn Fn(Member<'m>) -> bool,
    ) -> Result<PlaceExpr, Objection> {
        let arguments =
            accessor.arguments.map_or(Some(""), |span| self.text(span)).ok_or(NO_WAY)?;
        let name = accessor.name;
        let text =
            |derefs| format!("{}.{}({arguments})", place.before_dot(derefs), escape_keyword(&name));
        let first = &place.layers[0];
        if let Some(projection) = self.solver.projected_pin(&first.ty, name) {
            let is_pinned = self.solver.model.std_type_name(&first.ty) == Some("Pin");
            self.take(Some(first).filter(|_| is_pinned).ok_or(NO_WAY)?, UseKind::Move)?;
            return Ok(self.temporary(text(0), projection, first.is_short, place));
        }
        let found = (0..place.layers.len()).find_map(|derefs| {
            let (pick, layer, use_) = self.select(place, derefs, name)?;
            (pick.member != self.callee && test(pick.member)).then_some((derefs, pick, layer, use_))
        });
        let (derefs, Pick { member, values, .. }, layer, use_) = found.ok_or(NO_WAY)?;
        self.take(layer, use_)?;
        let mut bounds =
            member.generics().bounds.iter().map(|it| it.map(|ty| ty.substitute(&values)));
        let holds = |bound| accessor.known.is_some() || self.solver.holds(&bound) == Answer::Yes;
        if !bounds.all(holds) || (member.generics().inputs.len() > 1) == arguments.is_empty() {
            return Err(NO_WAY);
        }
        let output =
            self.solver.normalized(&member.call_output().ok_or(NO_WAY)?.substitute(&values));
        let output = match (self.solver.settled(&output), &accessor.known) {
            (output, _) if output.unknown_part().is_none() => output,
            (_, Some((_, known))) if !arguments.is_empty() => known.clone(),
            // Only a written type settled it where the impl makes the call.
            _ => return Err(NO_WAY),
        };
        let base = match member.signature().is_ok_and(|signature| signature.is_unsafe) {
            true if accessor.known.is_none() || place.base.contains("unsafe") => {
                return Err(NO_WAY);
            }
            true => format!("unsafe {{ {} }}", text(derefs)),
            false => text(derefs),
        };
        Ok(self.temporary(base, output, layer.is_short_after(use_), place))
    }

    pub(super) fn await_(&mut self, place: &PlaceExpr) -> PlaceExpr {
        self.needs.awaits = true;
        let first = &place.layers[0];
        let output = self.solver.settled(&self.solver.awaited(&first.ty));
        self.temporary(format!("{}.await", place.base), output, first.is_short, place)
    }

    /// Gets from a pinned value to where its fields can be borrowed, if that takes a call.
    pub(super) fn unpinned(&mut self, place: &PlaceExpr, outlives_call: bool) -> PlaceExpr {
        let (model, first) = (self.solver.model, &place.layers[0]);
        let pointer = first.ty.args.first().and_then(Ty::as_reference);
        let is_pin = model.std_type_name(&first.ty) == Some("Pin") && first.can_move;
        let Some((_, is_mut)) = pointer.filter(|_| is_pin) else { return place.clone() };
        let (mutable, shared) = PIN_PROJECTIONS;
        let project = Accessor::named(if is_mut { mutable } else { shared });
        let projected = self.call_if(place, &project, &|it| it.data.made_by.is_some());
        let get = Accessor::named(if is_mut { "get_mut" } else { "get_ref" });
        let unpinned = projected.or_else(|reason| match outlives_call {
            true => self.call_if(place, &get, &|it| it.is_std()),
            false => Err(reason),
        });
        unpinned.unwrap_or_else(|_| place.clone())
    }

    pub(super) fn has_destructor(&self, ty: &Ty) -> bool {
        let drop = self.solver.model.std_trait("ops::Drop");
        drop.is_some_and(|drop| !self.solver.impls_for(ty, drop).is_empty())
    }

    fn start(&self, named: Option<&(Span, Ty)>) -> Result<PlaceExpr, Objection> {
        let Some((span, ty)) = named else {
            let receiver = self.declared.generics().inputs.first().ok_or(NO_WAY)?;
            let first = Layer::owned(self.for_wrapper(receiver), Mutability::Receiver, false);
            return Ok(PlaceExpr::new("self".to_owned(), first, true, &self.solver));
        };
        let (access, is_owned, can_move, is_short) = (Mutability::Shared, false, false, false);
        let first = Layer { ty: ty.clone(), access, is_owned, can_move, is_short };
        Ok(PlaceExpr::new(self.text(*span).ok_or(NO_WAY)?.to_owned(), first, true, &self.solver))
    }

    fn text(&self, span: Span) -> Option<&'m str> {
        let text = written(*self.wrapper.impl_, span)?.trim().trim_end_matches(',');
        (!text.contains('\n')).then_some(text)
    }

    fn field(&mut self, place: &PlaceExpr, name: Name) -> Result<PlaceExpr, Objection> {
        let place = self.unpinned(place, self.declared.lends() || self.declared.returns_future());
        let (model, impl_) = (self.solver.model, self.wrapper.impl_);
        let found = place.layers.iter().find_map(|layer| {
            let (field, ty) = self.solver.field(&layer.ty, None, name)?;
            let is_visible = match (layer.ty.head, field) {
                (Head::Adt(id), Some(field)) => {
                    let scope = impl_.data.parent_scope.scope;
                    model.item(id).adt_kind() == Some(AdtKind::Struct)
                        && model.crates.resolver().is_field_visible(id, &field.visibility, scope)
                }
                _ => true,
            };
            is_visible.then_some((layer, field, ty))
        });
        let (layer, field, ty) = found.ok_or(NO_WAY)?;
        if let (Head::Adt(id), Some(field)) = (layer.ty.head, field) {
            let adt = model.item(id);
            let may_shift = name.starts_with(char::is_numeric)
                && adt.variant(None).is_some_and(|it| it.has_cfg_fields);
            // With a `cfg` of its own, the struct may have a twin with other fields.
            let may_differ = cfgs(adt).any(|cfg| cfgs(*impl_).all(|own| own != cfg))
                && model.crates.map(adt.krate()).inactive.contains(&(None, adt.name()));
            if may_shift || may_differ || field.attributes.contains(&Name::new("cfg")) {
                self.doubt(format!("the field `{name}` depends on the configuration"));
            }
        }
        let can_move = layer.can_move && !self.has_destructor(&layer.ty);
        let base = format!("{}.{}", place.base, escape_keyword(&name));
        Ok(PlaceExpr::new(base, Layer { ty, can_move, ..layer.clone() }, false, &self.solver))
    }

    /// `?` needs a result with the same error as that of the method which shows it.
    fn try_(&mut self, place: &PlaceExpr, shown: &Ty) -> Result<PlaceExpr, Objection> {
        let own = self.for_wrapper(self.declared.generics().output.as_ref().ok_or(NO_WAY)?);
        let (shown, first) = (self.solver.normalized(shown), &place.layers[0]);
        let is_plain = matches!(self.solver.model.std_type_name(&own), Some("Option" | "Result"));
        if !is_plain || own.head != shown.head || own.args.get(1) != shown.args.get(1) {
            return Err(NO_WAY);
        }
        self.take(first, UseKind::Move)?;
        let value = first.ty.args.first().ok_or(NO_WAY)?.clone();
        Ok(self.temporary(format!("{}?", place.base), value, first.is_short, place))
    }
}

impl Rest<'_> {
    fn of(branch: &RouteBranch) -> Rest<'_> {
        Rest { steps: &branch.steps, end: branch.end.as_ref() }
    }

    fn skip_container(&mut self) {
        let inside = self.steps.iter().position(|step| matches!(step, RouteStep::Inside(_)));
        self.steps = &self.steps[inside.map_or(0, |at| at + 1)..];
    }
}
