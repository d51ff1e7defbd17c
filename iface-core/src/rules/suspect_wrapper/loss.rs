//! Decides, for one method that a wrapper inherits, whether anything is lost.

use super::intent;
use crate::diagnostics::Rule;
use crate::items::Member;
use crate::syntax::Flag;
use crate::syntax::ast::Visibility;
use crate::types::{Head, Ty};
use crate::wrappers::purpose::{self, Purpose};
use crate::wrappers::{
    Conduct, Difference, Fallback, Forwarding, Override, Relation, Stance, Wrapper,
};

/// A wrapper that passes so many methods on unchanged is likely meant to pass on the others.
const MIN_UNCHANGED: usize = 3;

/// An inherited method that matters.
#[derive(Clone)]
pub(super) struct Loss<'m> {
    pub(super) declared: Member<'m>,
    pub(super) harm: Harm,
    pub(super) lost: Override<'m>,
}

/// What goes wrong when the default runs, the worst first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Harm {
    Fails,
    DoesNothing,
    FixedAnswer,
    DropsArgument,
    DoesLess,
    Slower,
    /// Callers don't learn what would let them go faster.
    NoHint,
}

pub(super) struct Judge<'m> {
    pub(super) wrapper: Wrapper<'m>,
    pub(super) stance: &'m Stance,
}

/// What the declaration alone rules out, before any body is read.
pub(super) fn may_matter(declared: Member<'_>, minds_speed: bool) -> bool {
    if declared.has_flag(Flag::Deprecated) || declared.has_flag(Flag::Unstable) {
        return false;
    }
    // What std builds on other methods is right. Its generic traits relate two values, and a
    // wrapper of one of them has the other to unwrap as well.
    let is_fit = !declared.is_std()
        || (declared.has_receiver()
            && declared.owner.parameters().is_empty()
            && (minds_speed || !declared.is_derived()));
    is_fit && (minds_speed || purpose::of(declared) != Purpose::Hint)
}

impl Harm {
    pub(super) fn rule(self) -> Rule {
        if self < Harm::Slower { Rule::SuspectWrapper } else { Rule::SlowDefault }
    }
}

impl<'m> Judge<'m> {
    /// Not so where the wrapper can only be slower for inheriting it.
    pub(super) fn may_misbehave(&self, declared: Member<'m>) -> bool {
        self.owes_answer()
            || matches!(
                purpose::of(declared),
                Purpose::Command | Purpose::Offers(_) | Purpose::Progress
            )
    }

    pub(super) fn loss(&self, declared: Member<'m>) -> Option<Loss<'m>> {
        let lost = self
            .wrapper
            .override_of(self.stance, declared)
            .filter(|&it| self.can_pass_on(declared, it))?;
        let harm = match self.wrapper.fallback(declared) {
            Fallback::Fails => {
                let is_meant = intent::picks(self.wrapper)
                    || (self.is_internal() && intent::is_never_called(declared));
                (self.owes_answer() && !is_meant).then_some(Harm::Fails)?
            }
            Fallback::Ignores => self.ignoring(declared, lost)?,
            Fallback::Through(methods) => self.going_through(declared, lost, &methods)?,
        };
        if self.is_far_fetched(declared, lost, harm) {
            return None;
        }
        let is_excused = match harm.rule() {
            // The few users of a private type know whether they call any of std's many faster ways.
            // An adapter is there to be handed to other code.
            Rule::SlowDefault => {
                declared.is_std() && self.is_private() && self.stance.adapter.is_none()
            }
            _ => {
                // Whoever holds a pointer can ask it for a step, and gets the default's answer.
                let is_on_offer =
                    self.wrapper.is_pointer() && harm != Harm::Fails && lost.method().is_some();
                intent::asks_elsewhere(self.wrapper, declared)
                    || (!is_on_offer && intent::is_step(self.wrapper, declared))
            }
        };
        let loss = || Loss { declared, harm, lost: lost.most_telling(declared) };
        (!is_excused && self.wrapper.may_be_asked(declared)).then(loss)
    }

    /// Whether the wrapper does so much of its own that another's answer would hardly be right for it.
    fn is_far_fetched(&self, declared: Member<'m>, lost: Override<'m>, harm: Harm) -> bool {
        let is_of_type = !declared.has_receiver();
        if lost.method().is_some() {
            return is_of_type && matches!(lost, Override::Certain(_)) && !self.is_transparent();
        }
        let relayed = self.stance.relayed(self.wrapper.impl_);
        let is_own_answer = || {
            matches!(harm, Harm::Fails | Harm::FixedAnswer)
                && (declared.krate() == self.wrapper.impl_.krate()
                    || declared.package().is_some_and(|package| package.is_member))
                && relayed.filter(|&it| self.stance.is_faithful(it)).count() < MIN_UNCHANGED
        };
        (is_of_type || is_own_answer())
            && (self.stance.relation == Relation::Pair || !self.is_transparent())
    }

    fn is_transparent(&self) -> bool {
        self.wrapper.is_pointer()
            || self.wrapper.impl_.methods().all(|it| self.is_unchanged(it.forwarding()))
    }

    /// Whether what the wrapped values would answer is also the wrapper's answer.
    fn owes_answer(&self) -> bool {
        matches!(self.stance.relation, Relation::StandIn | Relation::Pair)
    }

    /// For a default that never gets to the wrapped value.
    fn ignoring(&self, declared: Member<'m>, lost: Override<'m>) -> Option<Harm> {
        // Such a default is right for each type anew, and the one that it ends in is the cause.
        if declared.reflects_on_self(&self.aliases_of_self())
            || (declared.is_derived() && lost.method().is_none())
        {
            return None;
        }
        let answer = self.owes_answer().then_some(Harm::FixedAnswer);
        match purpose::of(declared) {
            Purpose::Command => (self.owes_answer() || !intent::selects(self.wrapper, self.stance))
                .then_some(Harm::DoesNothing),
            Purpose::Query => answer,
            Purpose::Amount => {
                answer.filter(|_| !self.wrapper.forwarded().any(Forwarding::intercepts))
            }
            kind @ (Purpose::Progress | Purpose::Hint) => {
                let mut sources = self.wrapper.required_methods().filter(|&it| purpose::yields(it));
                let keeps_count = sources.all(|it| self.stance.is_one_for_one(it));
                // Whatever the wrapper makes of each item, it has come as far as its source has.
                let harm = if kind == Purpose::Progress { Harm::FixedAnswer } else { Harm::NoHint };
                (keeps_count && self.stance.wraps_one()).then_some(harm)
            }
            Purpose::Offers(offered) => match offered.namesake_in(*self.wrapper.impl_) {
                Some(own) => answer.filter(|_| self.passes_on(own)),
                None => self.loss(offered).map(|loss| match loss.harm.rule() {
                    Rule::SlowDefault => Harm::NoHint,
                    _ => Harm::FixedAnswer,
                }),
            },
        }
    }

    /// For a default that is built on these methods of the wrapper's.
    fn going_through(
        &self,
        declared: Member<'m>,
        lost: Override<'m>,
        methods: &[Forwarding<'m>],
    ) -> Option<Harm> {
        // The default is right where the wrapper changes what it goes through, and the wrapped
        // value's override would get round the change.
        let calls_inner =
            |it: &&Forwarding<'m>| it.inner_calls().next().is_some() || self.passes_on(it.method);
        let mut calling = methods.iter().filter(calls_inner).peekable();
        let is_unchanged = calling.peek().is_some() && calling.all(|it| self.is_unchanged(*it));
        if !is_unchanged || self.stance.relation == Relation::Container {
            return None;
        }
        let is_comparable = self.stance.adapter.is_none()
            && self.owes_answer()
            && methods.iter().all(|it| it.passes_on());
        let difference = is_comparable.then(|| match lost.most_telling(declared).method() {
            Some(method) => method.difference_from(declared),
            // A public default takes an argument that it has no use for only on behalf of overrides.
            None => (declared.dropped_arguments().next().is_some()
                && methods.iter().all(|it| it.conduct() < Conduct::More))
            .then_some(Difference::UsesArgument),
        });
        match difference.flatten() {
            Some(Difference::UsesArgument) => Some(Harm::DropsArgument),
            Some(Difference::DoesMore) => Some(Harm::DoesLess),
            // std's own impls show which of its methods have a faster way.
            None if declared.is_std()
                && lost.method().is_none()
                && self.stance.adapter.is_none() =>
            {
                None
            }
            None => Some(Harm::Slower),
        }
    }

    fn passes_on(&self, method: Member<'m>) -> bool {
        method.is_taken_to_forward() || !self.stance.calls(method).is_empty()
    }

    /// A function that makes a value has to put the wrapped type's into the wrapper.
    fn is_unchanged(&self, forwarding: Forwarding<'m>) -> bool {
        self.stance.is_faithful(forwarding.method)
            || (!forwarding.method.has_receiver()
                && forwarding.to_any().keeps_arguments()
                && forwarding.method.namesake_in(*self.wrapper.trait_).is_some_and(makes_self))
    }

    fn can_pass_on(&self, declared: Member<'m>, lost: Override<'m>) -> bool {
        let Wrapper { impl_, trait_ } = self.wrapper;
        // What is hidden from others is still the business of the trait's own package, whose
        // author decides it case by case for each wrapper that changes something.
        let is_own_secret = || {
            lost.method().is_some()
                && self.is_transparent()
                && impl_.package().zip(trait_.package()).is_some_and(|(a, b)| std::ptr::eq(a, b))
        };
        if !declared.is_offered() && !is_own_secret() {
            return false;
        }
        if declared.has_receiver() {
            return self.wrapper.is_passable(declared);
        }
        // With no receiver, only a function that the impl passes on already shows the way.
        let relayed = self.stance.relayed(impl_).map(Member::forwarding);
        // Nor can it choose among the types of several variants.
        let has_one_type = self.stance.wraps_one() && self.stance.types.len() == 1;
        let mut shown = relayed.filter(|it| !it.method.has_receiver() && has_one_type);
        let shows_making =
            |it: Forwarding<'m>| it.method.namesake_in(*trait_).is_some_and(makes_self);
        match makes_self(declared) {
            true => {
                !declared.generics().inputs.iter().any(Ty::mentions_self)
                    && impl_.adt().is_none_or(|adt| adt.variant(None).is_some())
                    && shown.any(shows_making)
            }
            false => {
                self.wrapper.can_define(declared) && shown.any(|it| it.to_any().returns_result())
            }
        }
    }

    /// The trait's parameters that the impl sets to its own type, as in `impl Ops<Self> for T`.
    fn aliases_of_self(&self) -> Vec<Head> {
        let Wrapper { impl_, trait_ } = self.wrapper;
        let Some(bound) = &impl_.generics().implemented else { return Vec::new() };
        let pairs = trait_.generics().parameters.iter().skip(1).zip(&bound.args);
        pairs.filter(|(_, argument)| **argument == bound.subject).map(|(head, _)| *head).collect()
    }

    /// Whether all the code that calls on the wrapper was written together with it.
    fn is_internal(&self) -> bool {
        self.is_private() && self.wrapper.impl_.krate() == self.wrapper.trait_.krate()
    }

    fn is_private(&self) -> bool {
        let adt = self.wrapper.impl_.adt();
        adt.is_some_and(|adt| !matches!(adt.data.ast.visibility, Visibility::Public))
    }
}

/// Whether it gives `Self`, or that in one of std's types. A `Reader<Self>` can't be converted.
fn makes_self(declared: Member<'_>) -> bool {
    let model = declared.model;
    let is_opaque = |ty: &Ty| {
        ty.head.adt().is_some() && model.std_type_name(ty).is_none() && ty.mentions_self()
    };
    declared.generics().output.as_ref().is_some_and(|ty| ty.mentions_self() && !ty.any(&is_opaque))
}
