//! Whether a wrapper is sure to do its job with one more forwarder.
//!
//! ```ignore
//! fn get(&self, key: u8) -> u8 { log(key); self.0.get(key) }   // observes
//! fn put(&mut self, key: u8) { self.0.put(key) }               // plain
//! ```
//!
//! Beside these, `put_all` and `flush` are safe to forward. `get_all` is not, as its default goes
//! through `get`. This lists what is known to be safe, and all else has an obstacle.

use std::fmt;

use super::{Conduct, Wrapper};
use crate::items::{Impl, Member, Trait};
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::types::{Head, Selection, Step, Ty};

/// Why a forwarder may change what the wrapper does. It prints as a clause about the missing method.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Obstacle {
    /// This method of the wrapper neither is plain nor only observes.
    DoesMore(Name),
    /// The default leads to this method, which is not plain.
    Bypasses(Name),
    /// The result may be a way round this observer.
    GivesHandle(Name),
    /// The arguments may be data that this observer is there to see.
    TakesData(Name),
    /// The default uses this const or type, and the wrapper has its own.
    UsesOwn(Name),
    UsesIdentity,
    RunsUnderLock,
    /// It takes `self` by value, and this field would be dropped.
    DropsField(Name),
    TooNew,
    Unseen(Reason),
}

/// The wrapper's methods that are not plain, each kind by its first.
#[derive(Default)]
pub(super) struct Extras {
    beyond_observing: Option<Obstacle>,
    pub(super) observer: Option<Name>,
    observer_of_data: Option<Name>,
}

impl<'m> Wrapper<'m> {
    /// What stands in the way of forwarding a method that the impl inherits.
    pub(crate) fn obstacle(self, declared: Member<'m>) -> Option<Obstacle> {
        let (extras, reliance) = (self.extras(), self.reliance(declared));
        let never = (declared.is_too_new_for(*self.impl_).then_some(Obstacle::TooNew))
            .or(reliance.obstacle)
            .or(extras.beyond_observing)
            .or_else(|| self.runs_code_under_lock(declared).then_some(Obstacle::RunsUnderLock))
            .or_else(|| self.dropped_field(declared).map(Obstacle::DropsField));
        match extras.observer {
            _ if never.is_some() => never,
            None => None,
            Some(_) if reliance.has_plain_method => None,
            Some(observer) if !declared.gives_plain_data() => Some(Obstacle::GivesHandle(observer)),
            Some(_) => {
                extras.observer_of_data.filter(|_| declared.takes_data()).map(Obstacle::TakesData)
            }
        }
    }

    /// Its impl of its own trait, or of one above that.
    pub(super) fn impl_of(self, trait_: Trait<'m>) -> Option<Impl<'m>> {
        if trait_ == self.trait_ {
            return Some(self.impl_);
        }
        let solver = self.impl_.solver().lenient();
        match solver.select(&solver.any_bound(&self.impl_.self_ty().erased(), trait_)) {
            Selection::Impl(impl_, ..) => Some(impl_),
            _ => None,
        }
    }

    pub(super) fn extras(self) -> &'m Extras {
        self.impl_.memo(|| {
            let (traits, gap) = self.trait_.with_supertraits();
            let mut extras = Extras::default();
            for trait_ in traits.into_iter().filter(|&it| it == self.trait_ || !is_incidental(it)) {
                // An impl for every type does nothing that is particular to this one.
                let is_own = |it: &Impl<'m>| {
                    trait_ == self.trait_
                        || !(it.is_std() || matches!(it.self_ty().head, Head::Parameter(..)))
                };
                let mut unseen = gap;
                match self.impl_of(trait_) {
                    Some(impl_) if is_own(&impl_) => {
                        unseen = unseen.or(impl_.opaque_attribute()).or(impl_.gap());
                        impl_.methods().for_each(|method| extras.add(method));
                    }
                    None if trait_.members().any(Member::is_method) => {
                        let own = self.impl_.self_ty();
                        unseen = unseen.or_else(|| self.impl_.solver().hidden_impls(own, trait_));
                    }
                    _ => {}
                }
                extras.beyond_observing = extras.beyond_observing.or(unseen.map(Obstacle::Unseen));
            }
            extras
        })
    }

    /// The default takes the lock anew for each call. A forwarder would hold it throughout.
    fn runs_code_under_lock(self, declared: Member<'m>) -> bool {
        let runs_arguments = || declared.takes_code() && declared.has_side_effects();
        (declared.is_derived() || runs_arguments()) && self.takes_lock()
    }

    fn dropped_field(self, declared: Member<'m>) -> Option<Name> {
        let model = self.impl_.model;
        let receiver = declared.receiver()?;
        if model.pointer_chain(&receiver).any(|it| it.as_reference().is_some()) {
            return None;
        }
        let solver = self.impl_.solver();
        let beside = |whole: &Ty, taken: Option<(Option<Name>, Name)>| {
            let positions = (0..whole.args.len()).filter(|_| whole.head == Head::Tuple);
            let fields = solver.fields(whole).into_iter().filter(|(variant, _, ty)| {
                taken.and_then(|it| it.0).is_none_or(|it| it == variant.name)
                    && model.std_type_name(ty) != Some("PhantomData")
            });
            (fields.map(|(_, field, _)| field.name))
                .chain(positions.map(|at| Name::new(&at.to_string())))
                .find(|&name| taken.is_none_or(|it| it.1 != name))
        };
        self.values().iter().find_map(|value| match &value.route {
            Some(route) => route.steps.iter().find_map(|(whole, step)| match *step {
                Step::Field(variant, field) => beside(whole, Some((variant, field))),
                Step::Deref | Step::Argument => None,
            }),
            None => {
                let taken = value.path.as_ref().and_then(|path| path.fields().next());
                beside(self.impl_.self_ty(), taken)
            }
        })
    }
}

impl Extras {
    fn add(&mut self, method: Member<'_>) {
        let name = method.name();
        match method.certain_conduct() {
            Ok(Conduct::Plain) => {}
            Ok(Conduct::Observes) => {
                self.observer.get_or_insert(name);
                self.observer_of_data =
                    self.observer_of_data.or(method.takes_data().then_some(name));
            }
            Ok(Conduct::More) if gives_own_type(method) => {}
            Ok(Conduct::More) => _ = self.beyond_observing.get_or_insert(Obstacle::DoesMore(name)),
            Err(reason) => _ = self.beyond_observing.get_or_insert(Obstacle::Unseen(reason)),
        }
    }
}

impl Member<'_> {
    /// For a method of an impl: its conduct, unless a macro or a `cfg` may give it another.
    pub(super) fn certain_conduct(self) -> Result<Conduct, Reason> {
        let name = self.name();
        if let Some(reason) = self.opaque_attribute() {
            return Err(Reason::new(format!("`{name}` may do more than it shows, as {reason}")));
        }
        if self.owner.has_inactive_member(name) {
            return Err(Reason::new(format!("another configuration has its own `{name}`")));
        }
        Ok(self.forwarding().conduct())
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Obstacle::DoesMore(name) => write!(f, "`{name}` does more than pass its call on"),
            Obstacle::Bypasses(name) => {
                write!(f, "the default leads to `{name}`, which does more than pass its call on")
            }
            Obstacle::GivesHandle(name) => {
                write!(f, "its result may be a way round `{name}`, which observes calls")
            }
            Obstacle::TakesData(name) => {
                write!(f, "its arguments would go unseen by `{name}`, which observes calls")
            }
            Obstacle::UsesOwn(name) => {
                write!(f, "the default uses `Self::{name}`, which may not be the wrapped type's")
            }
            Obstacle::UsesIdentity => f.write_str("the default depends on which type `Self` is"),
            Obstacle::RunsUnderLock => {
                f.write_str("the default calls other code, which would then run under the lock")
            }
            Obstacle::DropsField(name) => {
                write!(f, "it takes `self` by value, and would drop the field `{name}`")
            }
            Obstacle::TooNew => f.write_str("it is newer than the Rust in use"),
            Obstacle::Unseen(reason) => reason.fmt(f),
        }
    }
}

/// No call on a value is passed through these, so they count only where a default calls them.
fn is_incidental(trait_: Trait<'_>) -> bool {
    trait_.is_std() && matches!(trait_.name().as_str(), "Clone" | "Debug" | "Default")
}

/// A constructor takes no part in the calls on a value.
fn gives_own_type(method: Member<'_>) -> bool {
    let own = method.owner.as_impl().map(|impl_| impl_.self_ty().erased());
    let is_own = |part: &Ty| Some(part.erased()) == own;
    !method.has_receiver() && method.generics().output.iter().any(|it| it.any(&is_own))
}
