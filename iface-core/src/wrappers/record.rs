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
//! It is worked out in two steps, as many questions need only the first: which calls the methods
//! make, and on which paths. In each step the methods share the summaries of their helpers.

use rustc_hash::FxHashMap;

use super::implementors::{AnyMethod, Implementors};
use super::{Forwarding, WrappedValue};
use crate::bodies::{AccessPath, Analysis, CallSite, Interest, Paths, Proof, Question, Survey};
use crate::items::{Impl, Member};
use crate::resolve::ItemId;
use crate::syntax::marker::MarkerKind;
use crate::types::{Answer, Head, Ty};

/// Which calls the methods make.
#[derive(Default)]
pub(crate) struct ForwardingRecord {
    /// Those that some method calls one of the trait's methods on.
    pub(crate) values: Vec<WrappedValue>,
    pub(super) surveys: FxHashMap<ItemId, Survey>,
}

/// On which paths a method calls its namesake.
pub(super) struct MethodProofs {
    pub(super) to_any: Proof,
    /// In the order of the values; `None` where the value gets no such call.
    pub(super) to_each: Vec<Option<Proof>>,
}

impl<'m> Impl<'m> {
    /// An inherent impl, or one of an unknown trait, has no values: just the calls on its fields.
    pub(crate) fn record(self) -> &'m ForwardingRecord {
        self.memo(|| {
            let goal = AnyMethod::of(self);
            let Some(first) = self.methods().next() else { return ForwardingRecord::default() };
            let mut analysis = Analysis::new(*first, &goal);
            let surveys =
                self.methods().map(|method| (method.id, analysis.survey(*method))).collect();
            let values =
                goal.implementors.iter().flat_map(|it| called_values(it, &surveys, &mut analysis));
            ForwardingRecord { values: values.collect(), surveys }
        })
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
                (forwarding.method.id, prove_method(forwarding, &self.record().values, analysis))
            });
            proofs.collect()
        })
    }

    pub(crate) fn methods(self) -> impl Iterator<Item = Member<'m>> {
        self.members().filter(|member| member.is_method())
    }
}

fn prove_method<'g, 'm: 'g>(
    forwarding: Forwarding<'m>,
    values: &'m [WrappedValue],
    analysis: &mut Analysis<'g, 'm>,
) -> MethodProofs {
    let (method, model) = (forwarding.method, forwarding.method.model);
    let wants = Box::new(move |call: &CallSite| is_namesake(call, method));
    let to_any = analysis.prove(*method, Question { wants, targets: paths_of(values) });
    // Where a value has no other beside it, a path that makes the call makes it on that value.
    let is_alone =
        |(at, value): (usize, &WrappedValue)| values[..at].iter().all(|it| it.excludes(value));
    let are_alone = values.iter().enumerate().all(is_alone);
    let to_each = values.iter().map(|value| {
        forwarding.calls().find(|call| value.may_get(call, model))?;
        if are_alone && (values.len() == 1 || to_any.paths() == Paths::All) {
            return Some(to_any.clone());
        }
        let wants =
            move |call: &CallSite| is_namesake(call, method) && value.is_sure_to_get(call, model);
        let targets = paths_of(std::slice::from_ref(value));
        Some(analysis.prove(*method, Question { wants: Box::new(wants), targets }))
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
fn called_values<'g, 'm: 'g>(
    implementors: &Implementors<'m>,
    surveys: &FxHashMap<ItemId, Survey>,
    analysis: &mut Analysis<'g, 'm>,
) -> Vec<WrappedValue> {
    let (impl_, model) = (implementors.impl_, implementors.impl_.model);
    let of_method =
        |method: Member<'m>| surveys[&method.id].sure_calls().map(move |it| (method, it));
    let calls = || impl_.methods().flat_map(of_method);
    let mut values = impl_.held_values().to_vec();
    values.retain(|value| calls().any(|(_, call)| value.may_get(call, model)));
    for (method, call) in calls() {
        let is_new = !values.iter().any(|value| value.may_get(call, model));
        let Some(value) = is_new.then(|| unheld_value(implementors, call)).flatten() else {
            continue;
        };
        // Logging through a global, or starting a second visitor now and then, makes no wrapper.
        let is_named = value.path.is_none() && !is_own_parameter(model.pointee(&value.ty));
        let named = value.clone();
        let wants = Box::new(move |call: &CallSite| {
            is_namesake(call, method) && named.may_get(call, model)
        });
        let is_passed_to = || {
            method.has_namesake(call.name)
                && (impl_.marker(MarkerKind::Forwards).is_some()
                    || analysis.prove(*method, Question { wants, targets: Vec::new() }).paths()
                        >= Paths::AllButErrors)
        };
        if !is_named || is_passed_to() {
            values.push(value);
        }
    }
    values
}

/// `None` for a call on the impl's own type, or on a value that the method merely works with.
fn unheld_value(implementors: &Implementors<'_>, call: &CallSite) -> Option<WrappedValue> {
    let model = implementors.impl_.model;
    let subject = call.subject.as_ref()?;
    let pointee = model.pointee(subject);
    let is_abstract =
        pointee.is_abstract() && !pointee.any(&|it| matches!(it.head, Head::MethodParameter(..)));
    if implementors.points_to_own(subject) && !pointee.is_abstract() {
        return None;
    }
    let (is_wrapped, path) = match call.receiver(model).filter(|origin| origin.is_reached()) {
        Some(origin) => {
            let path = origin.common_path();
            (is_abstract || (origin.is_place() && !path.0.is_empty()), Some(path))
        }
        None => {
            let is_nameable = matches!(pointee.head, Head::Adt(id) if !model.crates.is_std(id.krate) || pointee.args.is_empty());
            (is_abstract || is_nameable, None)
        }
    };
    // The `T` of a `&T` may lack the trait, where the reference has an impl of its own.
    let lacks_trait =
        path.is_none() && pointee.is_abstract() && implementors.implements(pointee) == Answer::No;
    let ty = if lacks_trait { subject } else { pointee }.clone();
    is_wrapped.then_some(WrappedValue { ty, path, route: None, is_many: false })
}

/// Whether the impl's type says what it is, as it does of the `T` in `T::create()`.
fn is_own_parameter(ty: &Ty) -> bool {
    matches!(ty.head, Head::Parameter(..) | Head::Projection(_))
}
