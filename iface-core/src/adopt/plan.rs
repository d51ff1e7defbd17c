//! What one impl is to promise, and how it gives way to a finding.

use crate::bodies::Projection;
use crate::diagnostics::Rule;
use crate::fix::attribute::can_mark;
use crate::items::{Impl, Member};
use crate::since::extent::{Extent, walk_of};
use crate::syntax::{Name, escape_keyword};
use crate::wrappers::{Forwarding, Relation, WrappedValue, Wrapper};

/// std's traits whose impls mostly go through a value's fields, and so wrap none of them.
const OF_PARTS: [&str; 8] =
    ["Clone", "Debug", "Display", "Drop", "Hash", "Ord", "PartialEq", "PartialOrd"];

pub(crate) struct Plan<'m> {
    pub(crate) impl_: Impl<'m>,
    pub(super) forwards: Option<Forwards<'m>>,
    /// Those that have no role yet.
    pub(super) methods: Vec<(Member<'m>, Grade)>,
}

pub(super) struct Forwards<'m> {
    /// The members that it inherits, and would be asked for.
    pub(super) inherited: Vec<Member<'m>>,
    /// None, or several.
    pub(super) to: Vec<String>,
    /// Whether `every_path` may still be tried.
    pub(super) may_hold_paths: bool,
}

/// A finding about an impl that has the markers of a plan.
pub(crate) struct Objection {
    pub(crate) rule: Rule,
    /// The method that it sits on; else it may list members.
    pub(crate) method: Option<Name>,
    pub(crate) members: Vec<String>,
}

/// What a method is held to, the least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Grade {
    /// It has a behaviour of its own.
    Own,
    SomePaths,
    AllButErrors,
    AllPaths,
}

impl<'m> Plan<'m> {
    /// `None` where there is nothing to write down.
    pub(crate) fn of(impl_: Impl<'m>) -> Option<Plan<'m>> {
        let trait_ = impl_.known_trait()?;
        // A `default` or `from` that builds a value from its parts passes no call on.
        let is_call = |it: Forwarding<'m>| it.method.has_receiver() || !trait_.is_std();
        let stands_in = || impl_.stance().is_some_and(|it| it.relation == Relation::StandIn);
        let is_of_parts = trait_.is_std() && OF_PARTS.contains(&&*trait_.name()) && !stands_in();
        let wrapper = (!is_of_parts).then(|| impl_.as_wrapper()).flatten();
        let wrapper = wrapper.filter(|wrapper| wrapper.forwarded().any(is_call));
        let unmarked = impl_.methods().filter(|method| method.role().is_none());
        let methods = unmarked.map(|it| (it, Grade::of(impl_, it, wrapper.is_some()))).collect();
        let plan = Plan { impl_, forwards: wrapper.map(Forwards::of), methods };
        (!plan.is_empty()).then_some(plan)
    }

    pub(crate) fn has_forwards(&self) -> bool {
        self.forwards.is_some()
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.has_forwards() && self.methods.iter().all(|&(_, grade)| grade < Grade::AllButErrors)
    }

    /// Leaves only the `augments`.
    pub(crate) fn drop_forwards(&mut self) {
        self.forwards = None;
    }

    pub(crate) fn give_up(&mut self) {
        self.drop_forwards();
        self.methods.clear();
    }

    /// Every call leaves the plan weaker than it was.
    pub(crate) fn weaken(&mut self, findings: &[Objection]) {
        let may_be_about_to =
            findings.iter().any(|it| it.method.is_some() || it.members.is_empty());
        if let Some(forwards) =
            self.forwards.as_mut().filter(|it| may_be_about_to && !it.to.is_empty())
        {
            return forwards.to.clear();
        }
        let (is_held_whole, had_forwards) = (self.has_every_path(), self.has_forwards());
        let mut has_given_way = false;
        for (method, grade) in &mut self.methods {
            let rules =
                findings.iter().filter(|it| it.method == Some(method.name())).map(|it| it.rule);
            let is_written = !(is_held_whole && is_relayed(*method)) && *grade == Grade::AllPaths;
            let lower = rules.map(|rule| grade.after(rule, is_written)).min();
            if let Some(lower) = lower.filter(|lower| lower < grade) {
                (*grade, has_given_way) = (lower, true);
            }
        }
        if let (Some(forwards), Some(trait_)) = (&mut self.forwards, self.impl_.known_trait()) {
            let named = findings.iter().filter(|it| it.method.is_none()).flat_map(|it| &it.members);
            for declared in named.flat_map(|name| trait_.members_named(Name::new(name))) {
                if !forwards.inherited.contains(&declared) {
                    forwards.inherited.push(declared);
                    has_given_way = true;
                }
            }
            if !has_given_way && is_held_whole {
                (forwards.may_hold_paths, has_given_way) = (false, true);
            }
        }
        let says_nothing = self.methods.iter().all(|&(_, grade)| grade == Grade::Own)
            && self.impl_.methods().count() == self.methods.len();
        match (has_given_way, had_forwards) {
            (true, _) if !says_nothing => {}
            (_, true) => self.drop_forwards(),
            (_, false) => self.give_up(),
        }
    }

    /// Whether it is to say `every_path`, which holds each method that gets no marker of its own.
    pub(super) fn has_every_path(&self) -> bool {
        let is_held = |&(method, grade): &(Member<'m>, Grade)| match grade {
            _ if !method.has_receiver() => true,
            Grade::Own => can_mark(*method),
            Grade::SomePaths => false,
            _ => true,
        };
        self.forwards.as_ref().is_some_and(|it| it.may_hold_paths)
            && self.methods.iter().all(is_held)
            && self
                .methods
                .iter()
                .any(|&(method, grade)| grade >= Grade::AllButErrors && is_relayed(method))
    }
}

impl<'m> Forwards<'m> {
    fn of(wrapper: Wrapper<'m>) -> Forwards<'m> {
        let inherited = wrapper.impl_.inherited_methods().filter(|&it| wrapper.can_forward(it));
        let values = wrapper.values().iter().enumerate();
        let shared = values.filter(|&(at, _)| gets_every_call(wrapper, at));
        let mut to: Vec<String> = shared.filter_map(|(_, value)| fields_to(value)).collect();
        to.dedup();
        if to.len() < 2 {
            to.clear();
        }
        Forwards { inherited: inherited.collect(), to, may_hold_paths: true }
    }
}

impl Grade {
    /// Outside a wrapper, only the default's walk is worth a promise.
    fn of<'m>(impl_: Impl<'m>, method: Member<'m>, is_in_wrapper: bool) -> Grade {
        let extent =
            is_in_wrapper.then(|| Extent::of_forward(method, method.forwarding().to_any()));
        let forward = extent.map_or(Grade::Own, Grade::from);
        let walks = forward < Grade::AllPaths && walk_of(impl_, method).is_some();
        let base = walks.then(|| Grade::from(Extent::of_base(impl_, method, is_in_wrapper)));
        base.filter(|&base| base >= Grade::AllButErrors).map_or(forward, |base| base.max(forward))
    }

    /// `is_strict` if the finding is about a plain `augments`.
    fn after(self, rule: Rule, is_strict: bool) -> Grade {
        match rule {
            Rule::BrokenForward | Rule::PartialForward => Grade::Own,
            _ if is_strict => Grade::AllButErrors,
            _ if self > Grade::SomePaths => Grade::SomePaths,
            _ => Grade::Own,
        }
    }
}

impl From<Extent> for Grade {
    fn from(extent: Extent) -> Grade {
        match extent {
            Extent::Never | Extent::Unseen(_) => Grade::Own,
            Extent::Sometimes(_) | Extent::Undecided(_) => Grade::SomePaths,
            Extent::Always { on_errors_too: false } => Grade::AllButErrors,
            Extent::Always { on_errors_too: true } => Grade::AllPaths,
        }
    }
}

/// Whether the method is one that `every_path` can hold.
pub(super) fn is_relayed(method: Member<'_>) -> bool {
    method.has_receiver() && method.forwarding().passes_on()
}

/// Whether each method that passes its call on gives it to this value, as surely as to any.
fn gets_every_call(wrapper: Wrapper<'_>, value: usize) -> bool {
    wrapper.values().len() > 1
        && wrapper.forwarded().all(|forwarding| {
            let grade = |forward| Grade::from(Extent::of_forward(forwarding.method, forward));
            let wanted = grade(forwarding.to_any()).min(Grade::AllButErrors);
            forwarding.to_each().nth(value).is_some_and(|(_, forward)| grade(forward) >= wanted)
        })
}

/// The fields that lead to the value, or to the collection or enum that it is in.
fn fields_to(value: &WrappedValue) -> Option<String> {
    let fields = value.path.as_ref()?.0.iter().map_while(|projection| match projection {
        Projection::Field(name) => Some(format!(".{}", escape_keyword(name))),
        _ => None,
    });
    Some(format!("self{}", Some(fields.collect::<String>()).filter(|it| !it.is_empty())?))
}
