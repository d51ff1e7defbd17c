//! The forwarding record: the values that an impl wraps, and what each method passes on to each.
//!
//! ```ignore
//! impl<A: Sink, B: Sink> Sink for Tee<A, B> {
//!     fn flush(&mut self) { self.a.flush(); if self.eager { self.b.flush() } }
//! }
//! ```
//!
//! The values are `self.a` and `self.b`. `flush` reaches its namesake on both: on all paths on the
//! first, and on some on the second.
//!
//! It is worked out in steps, as many questions need only the first: which calls the methods make,
//! on which values, and on which paths. In each step the methods share the summaries of their helpers.

use rustc_hash::FxHashMap;

use super::implementors::{AnyMethod, Implementors};
use super::{Forwarding, WrappedValue};
use crate::bodies::{AccessPath, Analysis, CallSite, Interest, Paths, Proof, Question, Survey};
use crate::items::{Impl, Member};
use crate::resolve::ItemId;
use crate::syntax::marker::MarkerKind;
use crate::types::{Answer, Head, Ty};

/// On which paths a method calls its namesake.
pub(super) struct MethodProofs {
    pub(super) to_any: Proof,
    /// In the order of the values; `None` where the value gets no such call.
    pub(super) to_each: Vec<Option<Proof>>,
}

impl<'m> Impl<'m> {
    /// The values that some method calls one of the trait's methods on. An inherent impl has none.
    pub(crate) fn called_values(self) -> &'m [WrappedValue] {
        struct Called(Vec<WrappedValue>);
        &self.memo(|| Called(called_values(&AnyMethod::of(self)).unwrap_or_default())).0
    }

    /// A method that has its own behaviour on purpose is seldom asked about, and often long. So those
    /// are surveyed apart from the others.
    pub(super) fn survey_of(self, method: Member<'m>) -> Option<&'m Survey> {
        struct Surveys<const ARE_OWN: bool>(FxHashMap<ItemId, Survey>);
        let is_own = method.has_own_behaviour();
        let survey_all = || {
            let goal = AnyMethod::of(self);
            let mut analysis = Analysis::new(*method, &goal);
            let methods = self.methods().filter(|it| it.has_own_behaviour() == is_own);
            methods.map(|method| (method.id, analysis.survey(*method))).collect()
        };
        match is_own {
            true => self.memo(|| Surveys::<true>(survey_all())).0.get(&method.id),
            false => self.memo(|| Surveys::<false>(survey_all())).0.get(&method.id),
        }
    }

    /// For each method that calls its namesake.
    pub(super) fn proofs(self) -> &'m FxHashMap<ItemId, MethodProofs> {
        self.memo(|| {
            let (goal, mut analysis) = (AnyMethod::of(self), None);
            let forwarded =
                self.methods().map(Member::forwarding).filter(|it| it.calls().next().is_some());
            let proofs = forwarded.map(|forwarding| {
                let analysis =
                    analysis.get_or_insert_with(|| Analysis::new(*forwarding.method, &goal));
                (forwarding.method.id, prove_method(forwarding, self.called_values(), analysis))
            });
            proofs.collect()
        })
    }

    pub(crate) fn methods(self) -> impl Iterator<Item = Member<'m>> {
        self.members().filter(|member| member.is_method())
    }
}

impl Member<'_> {
    /// Whether a marker says that it need not pass its call on.
    pub(crate) fn has_own_behaviour(self) -> bool {
        self.role().is_some_and(|role| role.kind != MarkerKind::Augments)
    }
}

fn prove_method<'g, 'm: 'g>(
    forwarding: Forwarding<'m>,
    values: &'m [WrappedValue],
    analysis: &mut Analysis<'g, 'm>,
) -> MethodProofs {
    let (method, model) = (forwarding.method, forwarding.method.model);
    let question = Question::new(move |call| is_namesake(call, method));
    let to_any = analysis.prove(*method, question.with_targets(|| paths_of(values)));
    // Where a value has no other beside it, a path that makes the call makes it on that value.
    let are_alone = WrappedValue::are_exclusive(values.iter());
    let to_each = values.iter().map(|value| {
        forwarding.calls().find(|call| value.may_get(call, model))?;
        // A path that calls no value skips each one that is always there.
        let is_skipped = to_any.paths() == Paths::Some && !value.may_be_absent();
        if is_skipped || (are_alone && (values.len() == 1 || to_any.paths() == Paths::All)) {
            return Some(to_any.clone());
        }
        let wants =
            move |call: &CallSite| is_namesake(call, method) && value.is_sure_to_get(call, model);
        let targets = || paths_of(std::slice::from_ref(value));
        Some(analysis.prove(*method, Question::new(wants).with_targets(targets)))
    });
    MethodProofs { to_each: to_each.collect(), to_any }
}

/// Whether the call is, or may be, the one by which the method passes itself on.
pub(super) fn is_namesake(call: &CallSite, method: Member<'_>) -> bool {
    call.interest > Interest::Own && method.has_namesake(call.name)
}

/// The places at which a path may find nothing. There are none if some value is always there.
pub(super) fn paths_of(values: &[WrappedValue]) -> Vec<AccessPath> {
    values.iter().map(|value| value.path.clone()).collect::<Option<_>>().unwrap_or_default()
}

/// The held values that get a call, in the order of the type, and then any others.
fn called_values<'m>(goal: &AnyMethod<'m>) -> Option<Vec<WrappedValue>> {
    let implementors = goal.implementors.as_ref()?;
    let (impl_, model) = (implementors.impl_, implementors.impl_.model);
    let of_method =
        |method: Member<'m>| method.forwarding().survey.sure_calls().map(move |it| (method, it));
    let calls = || impl_.methods().flat_map(of_method);
    let mut values = impl_.held_values().to_vec();
    values.retain(|value| calls().any(|(_, call)| value.may_get(call, model)));
    // A held value that may get the call accounts for it, however many places its origin has.
    let is_on_held = |call: &CallSite| impl_.held_values().iter().any(|it| it.may_get(call, model));
    let unheld = calls().filter(|(_, call)| !is_on_held(call)).flat_map(|(method, call)| {
        unheld_values(implementors, call).into_iter().map(move |value| (method, call, value))
    });
    for (method, call, value) in unheld {
        if values.iter().any(|known| known.may_get(call, model) && !known.excludes(&value)) {
            continue;
        }
        // Logging through a global, or starting a second visitor now and then, makes no wrapper.
        let is_named = value.path.is_none() && !is_own_parameter(model.pointee(&value.ty));
        let named = value.clone();
        let question =
            Question::new(move |call| is_namesake(call, method) && named.may_get(call, model));
        let is_passed_to = || {
            method.has_namesake(call.name)
                && (impl_.marker(MarkerKind::Forwards).is_some()
                    || Analysis::new(*method, goal).prove(*method, question).paths()
                        >= Paths::AllButErrors)
        };
        if !is_named || is_passed_to() {
            values.push(value);
        }
    }
    Some(values)
}

/// What a call is on, going by the call alone: one value, or one for each variant of `A(it) | B(it)`.
/// There is none for a call on the impl's own type, or on a value that the method merely works with.
fn unheld_values(implementors: &Implementors<'_>, call: &CallSite) -> Vec<WrappedValue> {
    let model = implementors.impl_.model;
    let Some(subject) = &call.subject else { return Vec::new() };
    let pointee = model.pointee(subject);
    let is_abstract =
        pointee.is_abstract() && !pointee.any(&|it| matches!(it.head, Head::MethodParameter(..)));
    if implementors.points_to_own(subject) && !pointee.is_abstract() {
        return Vec::new();
    }
    let value = |ty: &Ty, path| WrappedValue { ty: ty.clone(), path, route: None, is_many: false };
    if let Some(origin) = call.receiver(model).filter(|origin| origin.is_reached()) {
        let mut paths = match AccessPath::are_exclusive(origin.paths().iter()) {
            true => origin.paths().to_vec(),
            false => vec![origin.common_path()],
        };
        paths.retain(|path| is_abstract || (origin.is_place() && !path.0.is_empty()));
        return paths.into_iter().map(|path| value(pointee, Some(path))).collect();
    }
    let is_nameable = matches!(pointee.head, Head::Adt(id) if !model.crates.is_std(id.krate) || pointee.args.is_empty());
    // The `T` of a `&T` may lack the trait, where the reference has an impl of its own.
    let lacks_trait = pointee.is_abstract() && implementors.implements(pointee) == Answer::No;
    let ty = if lacks_trait { subject } else { pointee };
    Vec::from_iter((is_abstract || is_nameable).then(|| value(ty, None)))
}

/// Whether the impl's type says what it is, as it does of the `T` in `T::create()`.
fn is_own_parameter(ty: &Ty) -> bool {
    matches!(ty.head, Head::Parameter(..) | Head::Projection(_))
}
