//! Evaluates a call of a well-known function by its row in the table, and any other of std's by what
//! its signature allows.

use super::call::FnRef;
use super::frame::Frame;
use super::outcome::Outcomes;
use super::thunk::Thunk;
use super::value::Value;
use super::{Analysis, Fidelity};
use crate::bodies::hir::ExprId;
use crate::bodies::known::{Choice, Effect, Side, Term};
use crate::bodies::mir::{Local, Projection, Property};
use crate::items::Item;
use crate::resolve::Reason;
use crate::syntax::{Name, Span};
use crate::types::{Head, Instance, Ty};

/// A call, with the values and types of its operands.
pub(super) struct Invocation<'i> {
    pub(super) callee: &'i FnRef,
    pub(super) operands: &'i [Value],
    pub(super) inputs: &'i [Ty],
    pub(super) output: &'i Ty,
    pub(super) span: Span,
    /// The receiver, if that is a variable.
    pub(super) variable: Option<Local>,
}

impl<'m> Frame<'_, '_, 'm> {
    pub(super) fn known_call(&mut self, call: &Invocation<'_>) -> Option<Value> {
        let &Invocation { callee, operands, inputs, output, span, .. } = call;
        let Ok(instance) = &callee.instance else { return Some(self.unfollowed(call)) };
        let function = self.function.model.item(instance.function);
        let mut first = operands.first().cloned().unwrap_or_default();
        let effect = match function.effect() {
            None | Some(Effect::Keeps) if self.analysis.is_identity(function, inputs, output) => {
                if self.analysis.points_to_own(&inputs[0]) && !self.analysis.points_to_own(output) {
                    first.origin = first.origin.at_best(Fidelity::View);
                }
                return Some(first);
            }
            None => return self.by_signature(function, call),
            Some(effect) => effect,
        };
        match effect {
            Effect::Calls => self.calls(function, call),
            Effect::Keeps | Effect::Counts => {
                self.effects.is_any |= operands.len() > 1;
                self.escape_all(&operands[1.min(operands.len())..], span, || handed_to(function))?;
                let origin = first.origin.at_best(Fidelity::View);
                Some(Value { origin, variant: None, results: Default::default(), ..first })
            }
            Effect::Picks => {
                self.unfollowed(call);
                Some(first.project(Projection::Element).content())
            }
            Effect::Chooses(choice) => self.choose(choice, operands, span),
            Effect::Fails => Some(Value::with(Outcomes::ERROR)),
            Effect::Tests(_) | Effect::TestsEmpty | Effect::Drops | Effect::Forgets => {
                Some(Value::with(Outcomes::SUCCESS))
            }
            Effect::Formats { trait_path } => {
                // The function takes an object, and the operand's own type says of what.
                let written = self
                    .typed
                    .call(callee.site.1, self.function)
                    .filter(|_| callee.site.0 == self.function.id);
                let written = written.and_then(|call| call.operands.last()).map(|&it| self.ty(it));
                let subject = inputs.last().and_then(Ty::as_reference).map(|(subject, _)| subject);
                let written =
                    written.as_ref().and_then(Ty::as_reference).map(|(subject, _)| subject);
                let subject = subject.filter(|it| it.head != Head::Dyn).or(written).or(subject);
                let fmt = subject.and_then(|it| self.std_method(trait_path, it, callee.site.1));
                if let Some(fmt) = fmt {
                    self.call_function(&fmt, &operands[operands.len() - 1..], span)?;
                }
                Some(Value::derived(operands))
            }
            Effect::Lists
            | Effect::Chains
            | Effect::Stores
            | Effect::Adapts(_)
            | Effect::Draws(_) => self.iterator_call(effect, function, call),
            _ => self.future_call(effect, function, call),
        }
    }

    /// Runs the destructor of a value that this expression made.
    pub(super) fn drop_value(&mut self, value: &Value, made: ExprId) -> Option<()> {
        let span = self.span(made);
        if let Some(Thunk::Known(Effect::Guards, operands)) = self.thunk_of(value).as_deref()
            && let [guarded, closure] = &operands[..]
        {
            return self.call_value(closure, std::slice::from_ref(guarded), span).map(drop);
        }
        let is_traced = value.origin.is_reached() || value.thunk.is_some();
        let destructor = is_traced.then(|| self.std_method("ops::Drop", &self.ty(made), made));
        let Some(destructor) = destructor.flatten() else { return Some(()) };
        let run =
            |this: &mut Self| this.call_function(&destructor, std::slice::from_ref(value), span);
        self.in_doubt(span, || Reason::new("a destructor may call it"), run)?;
        // What a guard does is judged where it is held.
        let effects = self.effects.clone();
        run(self)?;
        self.effects = effects;
        Some(())
    }

    /// The first method of one of std's traits, for this type.
    pub(super) fn std_method(&self, trait_path: &str, subject: &Ty, at: ExprId) -> Option<FnRef> {
        let method =
            self.function.model.std_trait(trait_path)?.members().find(|it| it.is_method())?;
        let values = vec![(Head::SelfType, subject.clone())];
        let instance = Ok(Instance { function: method.id, values });
        Some(FnRef {
            name: method.name(),
            instance,
            site: (self.function.id, at),
            is_implied: false,
        })
    }

    /// `operands` start with the value whose variant decides.
    pub(super) fn choose(
        &mut self,
        choice: Choice,
        operands: &[Value],
        span: Span,
    ) -> Option<Value> {
        let (receiver, arguments) = operands.split_first()?;
        let variant = Name::new(choice.variant);
        let (holds, fails) = self.split(receiver, &[], Property::StdVariant(variant));
        let [then, otherwise] =
            [(holds, choice.then), (fails, choice.otherwise)].map(|(paths, side)| {
                let (state, receiver) = paths?;
                let payload = match side == choice.then {
                    true => receiver.project(Projection::Payload(variant)),
                    false => Value { thunk: None, ..receiver.content() },
                };
                self.branch(Some(state), |this| {
                    let value = this.side(side, receiver, payload, arguments, span)?;
                    Some(this.given(value))
                })
            });
        self.resume(then, otherwise)
    }

    fn side(
        &mut self,
        side: Side,
        receiver: Value,
        payload: Value,
        arguments: &[Value],
        span: Span,
    ) -> Option<Value> {
        let call = |this: &mut Self, closure: Option<&Value>| {
            this.call_with(&closure.cloned().unwrap_or_default(), &payload, span)
        };
        if side.inspects {
            call(self, arguments.last())?;
        }
        let value = match side.term {
            Term::Receiver => receiver,
            Term::Payload => payload.clone(),
            Term::Call => call(self, arguments.last())?,
            Term::Await => call(self, arguments.last()).and_then(|it| self.await_(&it, span))?,
            Term::Fallback if arguments.first().is_some_and(|it| self.is_callable(it)) => {
                call(self, arguments.first())?
            }
            Term::Fallback => arguments.first().cloned().unwrap_or_default(),
            Term::Other => Value::derived([&receiver]),
            Term::Panic => return None,
        };
        Some(side.wrapper.into_iter().fold(value, |value, it| value.inside(Name::new(it))))
    }

    fn calls(&mut self, function: Item<'m>, call: &Invocation<'_>) -> Option<Value> {
        let (closures, others) = partition(function, call.operands);
        let given = self.analysis.thunks.holding(others.iter().copied());
        let results = closures.iter().map(|closure| self.call_with(closure, &given, call.span));
        let results: Vec<Value> = results.collect::<Option<_>>()?;
        let mut value =
            self.analysis.thunks.holding(results.iter().chain([&Value::derived(others)]));
        if let [only] = &results[..]
            && function.generics().output.as_ref().is_some_and(is_generic)
        {
            (value.outcomes, value.results) = (only.outcomes, only.results.clone());
        }
        Some(value)
    }

    /// A closure may run. Any other thunk is in the result if its type is, and else out of sight.
    fn by_signature(&mut self, function: Item<'m>, call: &Invocation<'_>) -> Option<Value> {
        let &Invocation { operands, span, .. } = call;
        let (generics, mut result) = (function.generics(), self.unfollowed(call));
        let mut carried = Vec::new();
        let with_thunks = operands.iter().zip(&generics.inputs).enumerate();
        for (at, (operand, input)) in with_thunks.filter(|(_, (it, _))| it.thunk.is_some()) {
            let is_in_output = |part: &Ty| {
                is_generic(part) && generics.output.iter().any(|it| it.any(&|it| it == part))
            };
            if let Some(bound) = closure_bound(function, at) {
                let given = self.analysis.thunks.holding(&operands[..at]);
                let outer = self.is_in_loop;
                self.is_in_loop |= bound != "FnOnce";
                let ran = self.perhaps(|this| this.call_with(operand, &given, span));
                self.is_in_loop = outer;
                if let Some(ran) = ran {
                    result = self.analysis.thunks.join(&ran.content(), &result);
                    result.origin = result.origin.at_best(Fidelity::Derived);
                    carried.extend(result.thunk);
                }
            } else if input.any(&is_in_output) {
                carried.extend(operand.thunk);
            } else {
                self.escape(operand, operands, span, || handed_to(function))?;
            }
        }
        Some(Value { thunk: self.analysis.thunks.all(carried), ..result })
    }
}

impl<'m> Analysis<'_, 'm> {
    /// Whether a function of std gives its one operand back, cloned or behind other pointers. Being
    /// generic, it can hardly do anything else.
    pub(super) fn is_identity(&self, function: Item<'m>, inputs: &[Ty], output: &Ty) -> bool {
        let model = self.root.model;
        let is_operator = || {
            function.as_member().is_some_and(|it| matches!(it.owner.name().as_str(), "Neg" | "Not"))
        };
        // It is there to make a constant such as `false` unknown.
        let hides_constant =
            || function.name() == "black_box" && matches!(output.head, Head::Primitive(_));
        function.is_std()
            && matches!(inputs, [input] if model.pointee(input) == model.pointee(output))
            && function.generics().output.as_ref().is_some_and(|declared| declared.any(&is_generic))
            && !is_operator()
            && !hides_constant()
    }
}

/// The operands that the function takes as closures, and the others.
pub(super) fn partition<'v>(
    function: Item<'_>,
    operands: &'v [Value],
) -> (Vec<&'v Value>, Vec<&'v Value>) {
    let (mut closures, mut others) = (Vec::new(), Vec::new());
    for (at, operand) in operands.iter().enumerate() {
        if closure_bound(function, at).is_some() { &mut closures } else { &mut others }
            .push(operand);
    }
    (closures, others)
}

pub(super) fn handed_to(function: Item<'_>) -> Reason {
    Reason::new(format!("a value that may call it is handed to `{}`", function.name()))
}

fn is_generic(ty: &Ty) -> bool {
    matches!(ty.head, Head::Parameter(..) | Head::MethodParameter(..) | Head::SelfType)
}

/// The name of the `Fn` trait that an input is bound by.
fn closure_bound(function: Item<'_>, at: usize) -> Option<&'static str> {
    let generics = function.generics();
    let bounds = generics.bounds.iter().filter(|it| Some(&it.subject) == generics.inputs.get(at));
    let mut traits = bounds.filter_map(|bound| function.model.std_name(bound.trait_));
    traits.find(|name| matches!(*name, "Fn" | "FnMut" | "FnOnce"))
}
