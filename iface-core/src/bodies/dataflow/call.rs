//! Evaluates a call: notes it if the goal cares for it, and carries out the plan for it.

use std::cell::OnceCell;
use std::rc::Rc;

use super::effect::Invocation;
use super::frame::Frame;
use super::plan::Plan;
use super::summary::{Callable, Node};
use super::survey::CallId;
use super::thunk::Thunk;
use super::value::{Results, Value};
use super::{Analysis, Call, Fidelity, Interest, Lead, Mode, Origin, Source};
use crate::bodies::hir::ExprId;
use crate::bodies::mir::Local;
use crate::bodies::{CallExpr, Callee};
use crate::items::Item;
use crate::resolve::{ItemId, Reason};
use crate::syntax::{Name, Span};
use crate::types::{Head, Instance, Ty};

/// A function as a body names it, in the root's terms.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct FnRef {
    pub(super) name: Name,
    pub(super) instance: Result<Instance, Reason>,
    /// The function whose body names it, and where.
    pub(super) site: (ItemId, ExprId),
    /// No body names it: a well-known function makes the call.
    pub(super) is_implied: bool,
}

impl<'m> Frame<'_, '_, 'm> {
    pub(super) fn named_call(
        &mut self,
        id: ExprId,
        mut operands: Vec<Value>,
        variable: Option<Local>,
    ) -> Option<Value> {
        let Some(call) = self.typed.call(id, self.function) else { return Some(Value::default()) };
        if let Callee::PinProjection = call.callee {
            return operands.pop();
        }
        let callee = self.fn_ref(call);
        let inputs = self.analysis.inputs(&callee);
        let inputs =
            inputs.unwrap_or_else(|| call.operands.iter().map(|&it| self.ty(it)).collect());
        if let Callee::Function { derefs: 1.., .. } = call.callee
            && let (Some(receiver), Some(input)) = (operands.first_mut(), inputs.first())
        {
            *receiver = self.seen_as(std::mem::take(receiver), call.operands[0], || input.clone());
        }
        let (operands, inputs, output, span) = (&operands, &inputs, &self.ty(id), self.span(id));
        self.call(&Invocation { callee: &callee, operands, inputs, output, span, variable })
    }

    pub(super) fn function_value(&mut self, id: ExprId) -> Value {
        let function = self.typed.function_value(id, self.function);
        let thunk = function.map(|function| Thunk::Function(self.fn_ref(function)));
        Value { thunk: thunk.map(|it| self.analysis.thunks.intern(it)), ..Value::default() }
    }

    /// Calls a function whose types are those of its signature.
    pub(super) fn call_function(
        &mut self,
        callee: &FnRef,
        given: &[Value],
        span: Span,
    ) -> Option<Value> {
        let model = self.function.model;
        let inputs = self.analysis.inputs(callee);
        let operands = inputs.as_ref().and_then(|it| given.get(..it.len())).unwrap_or(given);
        let output = callee.instance.as_ref().ok().and_then(|instance| {
            Some(
                self.analysis.instantiated(&model.item(instance.function).call_output()?, instance),
            )
        });
        let (inputs, output) = (&inputs.unwrap_or_default(), &output.unwrap_or(Ty::UNIT));
        self.call(&Invocation { callee, operands, inputs, output, span, variable: None })
    }

    /// A call that a macro which can't be looked into may make.
    pub(super) fn hidden_call(&mut self, name: Name, at: ExprId, reason: Reason) -> Option<()> {
        let site = (self.function.id, at);
        let callee = FnRef { name, instance: Err(reason), site, is_implied: false };
        let call = self.analysis.note(&callee, &[], None, Interest::Doubtful(reason));
        self.perform(call, self.span(at))
    }

    /// Makes a noted call. `None` if a proof wants it, as the path then needs no more following.
    pub(super) fn perform(&mut self, id: CallId, span: Span) -> Option<()> {
        self.record(Node::Call(id), span);
        let call = self.analysis.calls.get(id);
        if self.mode == Mode::Survey || !(self.analysis.attempt.question.wants)(call) {
            return Some(());
        }
        let Interest::Doubtful(reason) = call.interest else { return None };
        self.doubt(span, reason)
    }

    /// Makes the call that a well-known function makes, if the goal is sure to look for it.
    pub(super) fn imply(
        &mut self,
        callee: &FnRef,
        operands: &[Value],
        span: Span,
    ) -> Option<Results> {
        let inputs = self.analysis.inputs(callee).unwrap_or_default();
        let call = self.analysis.describe(callee, operands, &inputs);
        if self.analysis.goal.judge(&call) != Interest::Sure {
            return Some(Results::default());
        }
        let id = self.analysis.note(callee, operands, call.subject(), Interest::Sure);
        self.perform(id, span).map(|()| Results::of(id))
    }

    fn call(&mut self, invocation: &Invocation<'_>) -> Option<Value> {
        let &Invocation { callee, operands, inputs, output, span, .. } = invocation;
        let call = self.analysis.describe(callee, operands, inputs);
        let (function, interest) = (call.function(), self.analysis.goal.judge(&call));
        let is_recursion = self.mode != Mode::Survey && callee.name == self.analysis.root.name();
        let plan = match interest {
            Interest::Own if is_recursion => Plan::Pass,
            Interest::None | Interest::Own => {
                self.analysis.plan(&call, operands, output, self.mode)
            }
            _ if function.is_some_and(|it| it.effect().is_some()) => Plan::Known,
            _ => Plan::Pass,
        };
        let subject = (interest != Interest::None).then(|| call.subject()).flatten();
        let noted = match interest {
            Interest::None => None,
            Interest::Unknown(reason) => self.doubt(span, reason).map(|()| None)?,
            _ => Some(self.analysis.note(callee, operands, subject, interest)),
        };
        let is_followed = matches!(plan, Plan::Follow(..));
        let future = noted.filter(|_| !is_followed && self.analysis.gives_future(callee));
        match (future, noted) {
            (Some(id), _) => self.record(Node::Created(id), span),
            (None, Some(id)) => self.perform(id, span)?,
            (None, None) => {}
        }
        let effects = (interest == Interest::Sure).then(|| self.effects.clone());
        let mut value = self.execute(plan, invocation)?;
        if let Some(id) = noted.filter(|_| !is_followed) {
            value.results = Results::of(id);
        }
        if let Some(id) = future {
            let call = self.analysis.thunks.intern(Thunk::Call(id));
            value.thunk = self.analysis.thunks.all([call].into_iter().chain(value.thunk));
        }
        // What such a call does is up to the value that it is on.
        if let Some(effects) = effects {
            self.effects = effects;
            value.origin = value.origin.at_best(Fidelity::Derived);
        }
        let output = function.and_then(|function| function.generics().output.as_ref());
        output.is_none_or(|output| output.head != Head::Never).then_some(value)
    }

    fn execute(&mut self, plan: Plan, invocation: &Invocation<'_>) -> Option<Value> {
        let &Invocation { callee, operands, span, .. } = invocation;
        let is_given_call = |this: &mut Self| {
            this.mode != Mode::Shallow
                && operands.iter().any(|operand| {
                    operand.thunk.is_some()
                        && this.may_matter(|this| this.force(operand, operands, span))
                })
        };
        match plan {
            Plan::Known => return self.known_call(invocation),
            Plan::Follow(helper, lead) => {
                let most = match self.analysis.goal.is_suspicion() {
                    true if helper.function.krate == self.analysis.root.krate() => Lead::Faint,
                    true => Lead::None,
                    false => Lead::Strong,
                };
                let lead = if lead < most && is_given_call(self) { most } else { lead };
                if lead != Lead::None
                    || self.analysis.is_worth_a_look(self.mode, &helper, invocation)
                {
                    return self.follow(helper, lead, invocation);
                }
            }
            Plan::Trust(helper, lead) => {
                let reason = || Reason::new(format!("an impl may have its own `{}`", callee.name));
                self.in_doubt(span, reason, |this| {
                    let value = this.follow(helper, lead, invocation)?;
                    this.await_(&value, span)
                })?;
            }
            Plan::Pass => {}
        }
        self.escape_all(operands, span, || {
            callee.instance.clone().err().unwrap_or_else(|| {
                let name = callee.name;
                Reason::new(format!(
                    "a value that may call it is handed to `{name}`, which can't be followed"
                ))
            })
        })?;
        Some(self.unfollowed(invocation))
    }

    fn follow(
        &mut self,
        helper: Instance,
        lead: Lead,
        invocation: &Invocation<'_>,
    ) -> Option<Value> {
        let is_async =
            self.function.model.item(helper.function).signature().is_ok_and(|it| it.is_async);
        let (callable, derived) =
            (Callable::Function(Rc::new(helper)), Value::derived(invocation.operands));
        let operands = invocation.operands.iter().enumerate();
        let arguments =
            operands.map(|(at, it)| self.analysis.argument(it, invocation.inputs.get(at)));
        let arguments = Vec::from_iter(arguments);
        if is_async {
            return Some(self.with_thunk(derived, Thunk::Body { callable, arguments, lead }));
        }
        let mut value = self.enter(&callable, &arguments, lead, false, invocation.span)?;
        // What it makes from no part of its arguments still depends on them.
        if value.origin.source < derived.origin.source {
            value.origin = derived.origin;
        }
        Some(value)
    }

    /// The result of a call whose body is not looked at. Another crate's accessor, such as `lock`
    /// or `values`, is taken to show all that its one operand holds.
    pub(super) fn unfollowed(&mut self, invocation: &Invocation<'_>) -> Value {
        let &Invocation { callee, operands, inputs, output, .. } = invocation;
        let model = self.function.model;
        let function = callee.instance.as_ref().ok().map(|instance| model.item(instance.function));
        let is_accessor = operands.len() == 1
            && function.is_some_and(|it| it.package().is_none_or(|it| !it.is_local));
        let mut value = Value::derived(operands);
        if operands.iter().any(|it| it.origin.may_be_self()) && self.analysis.points_to_own(output)
        {
            value.origin = Origin::whole(Source::Receiver, Fidelity::Perhaps);
        } else if is_accessor {
            value.origin = operands[0].origin.clone().at_best(Fidelity::View);
        }
        let only_lends =
            || is_accessor && function.and_then(Item::as_member).is_some_and(|it| it.lends());
        if self.mode == Mode::Survey && !only_lends() {
            self.effects.is_any = true;
            let is_mutable = |ty: &Ty| ty.any(&|it| it.head == Head::Reference { is_mut: true });
            let changed = operands.iter().zip(inputs).filter(|(_, ty)| is_mutable(ty));
            changed.for_each(|(operand, _)| self.effects.change(operand.origin.clone()));
        }
        value
    }

    fn fn_ref(&self, call: CallExpr<'_>) -> FnRef {
        let instance = match call.callee {
            Callee::Function { instance, .. } => {
                let values = instance.values.iter().map(|(parameter, ty)| {
                    (*parameter, self.analysis.instantiated(ty, &self.instance))
                });
                Ok(Instance { function: instance.function, values: values.collect() })
            }
            Callee::Unknown(reason) => Err(*reason),
            Callee::PinProjection => Err(Reason::not_inferred()),
        };
        FnRef { name: call.name, instance, site: (self.function.id, call.id), is_implied: false }
    }
}

impl<'m> Analysis<'_, 'm> {
    fn describe<'c>(
        &'c self,
        callee: &'c FnRef,
        operands: &'c [Value],
        inputs: &'c [Ty],
    ) -> Call<'c, 'm> {
        let target = callee.instance.as_ref().map(|it| (self.root.model.item(it.function), it));
        Call {
            name: callee.name,
            target: target.map_err(|reason| *reason),
            origins: operands.iter().map(|operand| &operand.origin).collect(),
            inputs,
            solver: &self.solver,
            dispatch: OnceCell::new(),
        }
    }

    fn inputs(&self, callee: &FnRef) -> Option<Vec<Ty>> {
        let instance = callee.instance.as_ref().ok()?;
        let inputs = &self.root.model.item(instance.function).generics().inputs;
        Some(inputs.iter().map(|input| self.instantiated(input, instance)).collect())
    }

    /// What `must_augment` generates is not declared, and has the signature of the root.
    fn gives_future(&self, callee: &FnRef) -> bool {
        match &callee.instance {
            Ok(instance) => self.root.model.item(instance.function).returns_future(),
            Err(_) => callee.name.ends_with(&*self.root.name()) && self.root.returns_future(),
        }
    }
}
