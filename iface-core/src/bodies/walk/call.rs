//! Walks a call: asks the goal about it, and else decides whether to follow it.

use std::cell::OnceCell;
use std::rc::Rc;

use super::frame::Frame;
use super::outcome::Outcomes;
use super::summary::Callable;
use super::value::Value;
use super::work::Work;
use super::{Call, Fidelity, Interest, Lead, Mode, Walker};
use crate::bodies::hir::{Expr, ExprId};
use crate::bodies::{CallExpr, Callee};
use crate::items::Item;
use crate::resolve::{ItemId, Reason};
use crate::syntax::{Name, Span};
use crate::types::{Dispatch, Head, Instance, Ty};

/// Helpers of the workspace are entered this deep with no lead, as they may always panic or fail.
const MAX_IDLE_DEPTH: usize = 2;

/// A function as a body names it, in the root's terms.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Named {
    pub(super) name: Name,
    pub(super) instance: Result<Instance, Reason>,
    /// The function whose body names it, and where.
    pub(super) site: (ItemId, ExprId),
}

/// What is to be done about a call.
enum Plan {
    Wanted(Interest),
    Std,
    Follow(Instance, Lead),
    /// A default, or the method of a blanket impl, that an unknown impl may replace.
    Trust(Instance),
    /// With the reason why its closures can't be followed.
    Pass(Reason),
}

impl<'m> Frame<'_, '_, 'm> {
    pub(super) fn named_call(&mut self, call: CallExpr<'_>) -> Option<Value> {
        let mut operands = self.eval_all(call.operands)?;
        if let Callee::PinProjection = call.callee {
            return operands.pop();
        }
        let named = self.named(call);
        let inputs = self
            .walker
            .inputs(&named)
            .unwrap_or_else(|| call.operands.iter().map(|&it| self.ty(it)).collect());
        if let (Some(receiver), Some(input), Some(&id)) =
            (operands.first_mut(), inputs.first(), call.operands.first())
        {
            if matches!(call.callee, Callee::Function { derefs: 1.., .. }) {
                *receiver = self.seen_as(receiver.clone(), id, |_| input.clone());
            }
            let is_changed =
                matches!(call.callee, Callee::Function { derefs: 0, borrow: Some(true), .. })
                    || (matches!(self.typed.body[call.id], Expr::Operator { .. })
                        && call.name.ends_with("_assign"));
            if let Expr::Local(local) = self.typed.body[id]
                && is_changed
            {
                self.mutate(local, &operands);
            }
        }
        self.call(&named, &operands, inputs, &self.ty(call.id), self.span(call.id))
    }

    /// Whether the goal wants the operator for its own sake.
    pub(super) fn is_wanted(&self, id: ExprId) -> bool {
        self.typed.call(id, self.function).is_some_and(|call| call.name == self.walker.root.name())
    }

    pub(super) fn function_value(&mut self, id: ExprId) -> Value {
        let function = self.typed.function_value(id, self.function).filter(|it| {
            it.callee.instance().is_some() || !it.name.starts_with(char::is_uppercase)
        });
        let work = function.map(|function| Work::Function(self.named(function)));
        Value { work: work.map(|work| self.walker.works.intern(work)), ..Value::default() }
    }

    pub(super) fn call(
        &mut self,
        named: &Named,
        operands: &[Value],
        inputs: Vec<Ty>,
        output: &Ty,
        span: Span,
    ) -> Option<Value> {
        let model = self.function.model;
        let function = named.instance.as_ref().ok().map(|instance| model.item(instance.function));
        let unfollowed = self.walker.unfollowed(operands, output);
        let value = match self.plan(named, operands, &inputs, output, span) {
            Plan::Wanted(interest) => {
                // The closures that it is given are the business of whatever it calls.
                if self.walker.mode == Mode::Survey || interest == Interest::Barred {
                    self.escape_all(operands, span, || {
                        Reason::new(format!("`{}` can't be followed", named.name))
                    })?;
                }
                self.wanted(named, interest, operands, unfollowed, span)?
            }
            Plan::Std => self.std_call(named, function?, operands, &inputs, output, span)?,
            Plan::Follow(instance, lead) => {
                self.follow(instance, lead, operands, unfollowed, span)?
            }
            Plan::Trust(instance) => {
                let reason = Reason::new(format!("an impl may have its own `{}`", named.name));
                self.on_trust(span, reason, |this| {
                    let value =
                        this.follow(instance, Lead::Strong, operands, Value::default(), span)?;
                    this.await_(&value, span)
                })?;
                self.escape_all(operands, span, || reason)?;
                unfollowed
            }
            Plan::Pass(reason) => {
                self.escape_all(operands, span, || reason)?;
                unfollowed
            }
        };
        function
            .is_none_or(|it| it.generics().output.as_ref().is_none_or(|it| it.head != Head::Never))
            .then_some(value)
    }

    fn named(&self, call: CallExpr<'_>) -> Named {
        let instance = match call.callee {
            Callee::Function { instance, .. } => {
                let values = instance.values.iter().map(|(parameter, ty)| {
                    (*parameter, self.walker.instantiated(ty, &self.instance))
                });
                Ok(Instance { function: instance.function, values: values.collect() })
            }
            Callee::Unknown(reason) => Err(*reason),
            Callee::PinProjection => Err(Reason::not_inferred()),
        };
        Named { name: call.name, instance, site: (self.function.id, call.id) }
    }

    fn plan(
        &mut self,
        named: &Named,
        operands: &[Value],
        inputs: &[Ty],
        output: &Ty,
        span: Span,
    ) -> Plan {
        let model = self.function.model;
        let unknown = |what: &str| {
            Reason::new(format!("a closure or future is handed to `{}`, {what}", named.name))
        };
        let (helper, lead, is_sure) = {
            let call = self.walker.describe(named, operands, inputs);
            let (function, instance) = match (self.walker.goal.judge(&call), &call.target) {
                (Interest::None, Ok(target)) => target,
                (Interest::None, Err(reason)) => return Plan::Pass(*reason),
                (interest, _) => return Plan::Wanted(interest),
            };
            if function.is_std() && self.walker.is_plain_std(*function, &call, output) {
                return Plan::Std;
            }
            let blanket = (matches!(call.dispatch(), Dispatch::Dynamic)
                && function.data.ast.body().is_none())
            .then(|| call.solver.probe(|| call.solver.blanket_method(instance)));
            let (helper, is_sure) = match call.dispatch() {
                _ if let Some(Some(method)) = &blanket => (method, false),
                Dispatch::Direct => (instance, true),
                Dispatch::Impl(_, selected) => (selected, true),
                Dispatch::Dynamic | Dispatch::Unknown(_) => (instance, false),
            };
            let item = model.item(helper.function);
            if item.is_std() {
                return Plan::Std;
            }
            if item.data.ast.body().is_none() {
                return Plan::Pass(unknown("whose body is not known"));
            }
            (helper.clone(), self.walker.lead(&call, item, operands, output), is_sure)
        };
        let is_given_work = lead != Lead::Strong
            && operands.iter().any(|it| self.is_worth_following(it, operands, span));
        match (if is_given_work { Lead::Strong } else { lead }, is_sure) {
            (Lead::Strong, false) => Plan::Trust(helper),
            (Lead::None, _) | (_, false) => Plan::Pass(unknown("which is not followed")),
            (lead, true) => Plan::Follow(helper, lead),
        }
    }

    fn wanted(
        &mut self,
        named: &Named,
        interest: Interest,
        operands: &[Value],
        mut result: Value,
        span: Span,
    ) -> Option<Value> {
        let doubt = match interest {
            Interest::Sure => None,
            Interest::Doubtful(reason) => Some(reason),
            Interest::None => return Some(result),
            Interest::Barred => {
                self.walker.note_barred(named);
                return Some(result);
            }
        };
        let model = self.function.model;
        let function = named
            .instance
            .as_ref()
            .map_or(self.walker.root, |instance| model.item(instance.function));
        let is_namesake = named.instance.is_ok() || named.name.ends_with(&*function.name());
        let sighting = self.walker.note(named, operands, doubt);
        let work = Work::Wanted { doubt, sighting, function: self.function.id, span };
        if is_namesake && function.returns_future() {
            self.walker.hits += 1;
            result.work = Some(self.walker.works.intern(work));
            result.answers = sighting.into();
            return Some(result);
        }
        let answer = self.perform(&work)?;
        Some(Value { answers: answer.answers, ..result })
    }

    fn follow(
        &mut self,
        instance: Instance,
        lead: Lead,
        operands: &[Value],
        unfollowed: Value,
        span: Span,
    ) -> Option<Value> {
        let helper = self.function.model.item(instance.function);
        let callable = Callable::Function(Rc::new(instance));
        if helper.signature().is_ok_and(|signature| signature.is_async) {
            let work = Work::Deferred { callable, arguments: operands.to_vec(), lead };
            return Some(Value { work: Some(self.walker.works.intern(work)), ..unfollowed });
        }
        let mut value = self.enter(&callable, operands, lead, span)?;
        // What it makes from no part of its arguments still depends on them.
        if value.origin.source < unfollowed.origin.source {
            value.origin = unfollowed.origin;
            value.origin.fidelity = Fidelity::Derived;
        }
        Some(value)
    }
}

impl<'m> Walker<'_, 'm> {
    pub(super) fn describe(
        &self,
        named: &Named,
        operands: &[Value],
        inputs: &[Ty],
    ) -> Call<'_, 'm> {
        Call {
            name: named.name,
            target: named
                .instance
                .clone()
                .map(|instance| (self.root.model.item(instance.function), instance)),
            origins: operands.iter().map(|operand| operand.origin.clone()).collect(),
            inputs: inputs.to_vec(),
            solver: &self.solver,
            dispatch: OnceCell::new(),
        }
    }

    pub(super) fn inputs(&self, named: &Named) -> Option<Vec<Ty>> {
        let instance = named.instance.as_ref().ok()?;
        let inputs = &self.root.model.item(instance.function).generics().inputs;
        Some(inputs.iter().map(|input| self.instantiated(input, instance)).collect())
    }

    /// The result of a call whose body is not looked at.
    fn unfollowed(&self, operands: &[Value], output: &Ty) -> Value {
        let mut value = Value::derived(operands);
        if operands.iter().any(|it| it.origin.as_self() != Fidelity::Derived)
            && value.origin.fields.is_empty()
            && self.points_to_own(output)
        {
            value.origin.fidelity = Fidelity::Perhaps;
        }
        value
    }

    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>, operands: &[Value], output: &Ty) -> Lead {
        let model = self.root.model;
        // Its result may be `self` again, on which a call would be recursion.
        let is_accessor = call.origins.iter().any(|it| it.as_self() != Fidelity::Derived)
            && match self.goal.is_brief() {
                true => self.points_to_own(output),
                false => output.any(&|part| {
                    Some(part) == self.own.as_ref() || matches!(part.head, Head::Dyn | Head::Impl)
                }),
            };
        let by_walk = if is_accessor { Lead::Faint } else { Lead::None };
        if self.mode == Mode::Shallow {
            return by_walk;
        }
        let may_fail = self.goal.excuses_errors()
            && (model.std_type_name(output) == Some("Result")
                || operands.iter().any(|it| it.outcomes == Outcomes::ERROR));
        let is_idle = self.mode != Mode::Survey
            && !self.goal.is_brief()
            && self.summaries.depth() < MAX_IDLE_DEPTH
            && (may_fail || helper.package().is_some_and(|package| package.is_local));
        self.goal.lead(call, helper).max(if is_idle { Lead::Faint } else { by_walk })
    }
}
