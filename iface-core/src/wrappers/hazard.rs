//! What a wrapper does to some methods that it may also have to do to one that it inherits.

use std::fmt;

use rustc_hash::FxHashMap;

use super::purpose::{self, Purpose};
use super::{Forwarding, Wrapper};
use crate::bodies::hir::{Expr, Pattern};
use crate::bodies::{Origin, Paths};
use crate::items::{Member, Model};
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind;
use crate::types::{Head, Ty};

/// Why a plain forwarder may undo what the wrapper is for. Each names the method that shows it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Hazard {
    /// The default leads to it.
    Bypasses(Name),
    /// It changes an argument of a type that this method takes too.
    ChangesArgument(Name),
    /// It changes a result of a type that this method gives too.
    ChangesResult(Name),
    /// It changes data that may be the same as this method's.
    ChangesData(Name),
    /// It keeps a call like this one from the wrapped value, always or at times.
    Withholds(Name),
    /// The wrapper has its own, and the wrapped value's override of this method would not call that.
    Replaces(Name),
    /// This method tells callers to use it, and it is not passed on.
    Offers(Name),
    /// It is one of several that are the impl's own, as in a node of a tree.
    Diverges(Name),
}

/// What the methods that do more than forward do, each thing with the first that does it.
#[derive(Default)]
struct Conduct {
    changed_arguments: FxHashMap<Ty, Name>,
    changed_results: FxHashMap<Ty, Name>,
    /// The arguments of calls that are not always passed on.
    screened: FxHashMap<Ty, Name>,
    changes_arguments: Option<Name>,
    /// One that gives results through an argument, and gets at that itself.
    changes_output: Option<Name>,
    /// One that takes `&mut self`, and is never passed on.
    keeps_changes: Option<Name>,
    /// One that takes `&self`, and always fails.
    refuses: Option<Name>,
    /// One that yields values, and not one for each that it gets.
    filters: Option<Name>,
    /// One that may give more or fewer items than it draws from the wrapped value.
    recounts: Option<Name>,
}

impl<'m> Wrapper<'m> {
    /// The hazard, if there is one, of forwarding each of these inherited methods.
    pub(crate) fn hazards(self, methods: &[Member<'m>]) -> Vec<Option<Hazard>> {
        let mut conduct = Conduct::default();
        for own in self.impl_.members().filter(|member| member.is_method()) {
            let declared = own.namesake_in(*self.trait_);
            if let Some(declared) = declared.filter(|_| !own.forwarding().is_plain()) {
                conduct.note(own.forwarding(), declared);
            }
        }
        let (bypassed, replaced) = (self.bypassed(methods), self.replaced(methods));
        let diverging = self.diverging();
        let own: FxHashMap<Name, Option<Hazard>> = FxHashMap::from_iter(methods.iter().map(|it| {
            let hazard = (bypassed.get(&it.id).copied().map(Hazard::Bypasses))
                .or_else(|| conduct.hazard(*it))
                .or_else(|| replaced.get(&it.id).copied().map(Hazard::Replaces))
                .or(diverging.map(Hazard::Diverges));
            (it.name(), hazard)
        }));
        let is_kept_back = |offered: Member<'m>| match offered.namesake_in(*self.impl_) {
            Some(defined) => !defined.forwarding().passes_on(),
            None => own.get(&offered.name()).is_none_or(Option::is_some),
        };
        let hazard = |method: &Member<'m>| {
            own.get(&method.name())?.or_else(|| match purpose::of(*method) {
                Purpose::Offers(it) if is_kept_back(it) => Some(Hazard::Offers(it.name())),
                _ => None,
            })
        };
        methods.iter().map(hazard).collect()
    }

    /// The first of the methods that are not passed on and have no marker to say so, if there are
    /// too many: two that break the impl's `forwards`, or without that, most of all.
    fn diverging(self) -> Option<Name> {
        let methods = self.impl_.members().filter(|it| it.is_method() && it.has_receiver());
        let (own, others): (Vec<_>, Vec<_>) =
            methods.partition(|it| it.role().is_none() && !it.forwarding().passes_on());
        let has_promised = self.impl_.marker(MarkerKind::Forwards).is_some();
        (own.len() >= 2 && (has_promised || own.len() > others.len())).then(|| own[0].name())
    }
}

impl Conduct {
    fn note<'m>(&mut self, forwarding: Forwarding<'m>, declared: Member<'m>) {
        let (model, name) = (declared.model, declared.name());
        if may_draw(declared) && !forwarding.keeps_count() {
            self.recounts.get_or_insert(name);
        }
        if !forwarding.passes_on() {
            if is_mutating(declared) {
                self.keeps_changes.get_or_insert(name);
            } else if forwarding.method.always_fails() {
                self.refuses.get_or_insert(name);
            }
            return;
        }
        let is_screened = forwarding.calls().any(|call| call.is_in_loop)
            || forwarding.to_any().paths() < Some(Paths::AllButErrors);
        for (at, ty) in arguments(declared) {
            let is_kept = |origins: &[Origin]| {
                origins.get(at).is_some_and(|origin| origin.as_parameter() == Some(at))
            };
            let data = model.pointee(ty).clone();
            if !forwarding.calls().all(|call| is_kept(&call.origins)) {
                self.changes_arguments.get_or_insert(name);
                self.changed_arguments.entry(data).or_insert(name);
            } else if is_screened {
                self.screened.entry(data).or_insert(name);
            }
            let is_output = ty.head == Head::Reference { is_mut: true } && !is_scalar(model, ty);
            if is_output && uses(forwarding.method, at) > forwarding.calls().count() {
                self.changes_output.get_or_insert(name);
            }
        }
        let Some(result) = result(declared) else { return };
        // What is polled may yield at other times than what it wraps, and so more or less.
        let is_polled =
            declared.generics().output.iter().any(|it| model.std_type_name(it) == Some("Poll"));
        let yields =
            is_mutating(declared) && arguments(declared).all(|(_, ty)| is_waker(model, ty));
        if yields && (is_screened || (is_polled && !forwarding.to_any().keeps_result())) {
            self.filters.get_or_insert(name);
        }
        if !forwarding.to_any().keeps_result() {
            self.changed_results.entry(result).or_insert(name);
        }
    }

    fn hazard(&self, method: Member<'_>) -> Option<Hazard> {
        let model = method.model;
        let inputs = || arguments(method).map(|(_, ty)| ty);
        // An `impl Trait` or a closure has its types in its bounds.
        let bounds = || method.generics().bounds.iter().skip(method.generics().inherited.1);
        let given: Vec<Ty> = inputs().cloned().chain(bounds().map(|bound| bound.term())).collect();
        let taken_in = |types: &FxHashMap<Ty, Name>| given.iter().find_map(|ty| find(ty, types));
        let output = method.generics().output.as_ref();
        let changed_result = result(method).and_then(|ty| {
            let (_, name) = find(&ty, &self.changed_results)?;
            Some((is_scalar(model, &ty), name))
        });
        let may_fail = output.is_some_and(|ty| {
            *ty == Ty::UNIT || ty.any(&|part| model.std_type_name(part) == Some("Result"))
        });
        let takes_data = inputs().any(|ty| !is_scalar(model, ty));
        match (taken_in(&self.changed_arguments), changed_result) {
            (Some((_, name)), _) => return Some(Hazard::ChangesArgument(name)),
            (_, Some((false, name))) => return Some(Hazard::ChangesResult(name)),
            (_, Some((true, name))) => return Some(Hazard::ChangesData(name)),
            (None, None) => {}
        }
        let hands_out = taken_in(&self.changed_results).filter(|(ty, _)| !is_scalar(model, ty));
        let changes = hands_out
            .map(|(_, name)| name)
            .or(self.changes_arguments.filter(|_| takes_data))
            .or(self.changes_output.filter(|_| takes_data || result(method).is_some()));
        let withholds = (self.keeps_changes.filter(|_| is_mutating(method)))
            .or(self.refuses.filter(|_| may_fail))
            .or(self.filters.filter(|_| result(method).is_some()))
            .or(self.recounts.filter(|_| purpose::of(method).is_count()))
            .or(taken_in(&self.screened).map(|(_, name)| name));
        changes.map(Hazard::ChangesData).or(withholds.map(Hazard::Withholds))
    }
}

impl Forwarding<'_> {
    /// Whether each call of it is one call of the wrapped value's, which gives as many items.
    fn keeps_count(self) -> bool {
        let may_be_none = |ty: &Ty| self.method.model.std_type_name(ty) == Some("Option");
        let gives_items = self.method.generics().output.iter().any(|it| it.any(&may_be_none));
        self.is_one_for_one()
            && !self.intercepts()
            && self.inner_calls().count() == 1
            && self.to_any().paths() >= Some(Paths::AllButErrors)
            && (!gives_items || self.to_any().keeps_result() || self.maps_result())
    }
}

impl fmt::Display for Hazard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Hazard::Bypasses(name) => {
                write!(f, "the default leads to `{name}`, which does more than pass the call on")
            }
            Hazard::ChangesArgument(name) => {
                write!(f, "`{name}` changes an argument of the same type")
            }
            Hazard::ChangesResult(name) => write!(f, "`{name}` changes a result of the same type"),
            Hazard::ChangesData(name) => {
                write!(f, "`{name}` changes what it passes on or gets back")
            }
            Hazard::Withholds(name) => {
                write!(f, "`{name}` does not pass every call on as it comes")
            }
            Hazard::Replaces(name) => {
                write!(f, "an override of it relies on `{name}`, which this impl replaces")
            }
            Hazard::Diverges(name) => {
                write!(f, "`{name}` and other methods are not passed on, and no marker says so")
            }
            Hazard::Offers(name) => write!(f, "it speaks for `{name}`, which is not passed on"),
        }
    }
}

/// The inputs after the receiver, each with its place among all.
fn arguments<'m>(method: Member<'m>) -> impl Iterator<Item = (usize, &'m Ty)> {
    method.generics().inputs.iter().enumerate().skip(usize::from(method.has_receiver()))
}

/// What a method gives, without the futures, results and collections of std around it. `None` when
/// that is nothing.
fn result(method: Member<'_>) -> Option<Ty> {
    let model = method.model;
    let layers =
        std::iter::successors(method.generics().output.as_ref(), |ty| unwrapped(model, ty));
    layers.last().filter(|ty| **ty != Ty::UNIT).cloned()
}

fn unwrapped<'t>(model: &Model<'_>, ty: &'t Ty) -> Option<&'t Ty> {
    match ty.head {
        Head::Dyn | Head::Impl => model.future_output(ty),
        Head::Reference { .. } | Head::Slice | Head::Array => ty.type_args().next(),
        _ => model.std_type_name(ty).and(ty.type_args().next()),
    }
}

/// The first part of a type that is among `types`.
fn find<'t>(ty: &'t Ty, types: &FxHashMap<Ty, Name>) -> Option<(&'t Ty, Name)> {
    let own = types.get(ty).map(|&name| (ty, name));
    own.or_else(|| ty.args.iter().find_map(|part| find(part, types)))
}

/// Whether it is a number, a flag or the like, which says little about what a method is for.
fn is_scalar(model: &Model<'_>, ty: &Ty) -> bool {
    match ty.head {
        Head::Primitive(name) => name != "str",
        Head::Tuple => ty.args.iter().all(|part| is_scalar(model, part)),
        _ => match model.std_type_name(model.pointee(ty)) {
            Some("Option") => ty.type_args().all(|part| is_scalar(model, part)),
            name => matches!(name, Some("Context" | "Duration" | "Instant")),
        },
    }
}

fn is_waker(model: &Model<'_>, ty: &Ty) -> bool {
    model.std_type_name(model.pointee(ty)) == Some("Context")
}

/// How often a method's body names its input at this place.
fn uses(method: Member<'_>, at: usize) -> usize {
    let Ok(body) = method.lowered_body() else { return 0 };
    let Some(Pattern::Bind(input, _)) = body.parameters.get(at) else { return 0 };
    body.exprs().filter(|(_, expr)| matches!(expr, Expr::Local(it) if it == input)).count()
}

/// Whether it may take items out of `self`: it changes or consumes that, and is given no data.
fn may_draw(method: Member<'_>) -> bool {
    let model = method.model;
    method.receiver().is_some_and(|it| it.head != Head::Reference { is_mut: false })
        && arguments(method).all(|(_, ty)| is_scalar(model, ty) || model.pointee(ty).is_abstract())
}

fn is_mutating(method: Member<'_>) -> bool {
    let is_unique = |part: &Ty| part.head == Head::Reference { is_mut: true };
    method.receiver().is_some_and(|receiver| receiver.any(&is_unique))
}
