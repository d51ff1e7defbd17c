//! `suspect_wrapper`: a wrapper inherits a default where the wrapped value may have something better.

use rustc_hash::FxHashSet;

use super::context::listed;
use super::{Context, Draft, Rule, fix, forwards};
use crate::model::{Call, Head, Impl, Member, Trait, Ty};
use crate::syntax::Flag;
use crate::syntax::marker::MarkerKind;
use crate::syntax::types::Type;

/// The provided methods of std whose defaults lose something real. The others are conveniences,
/// built on what a wrapper already passes on.
const LOSSY_IN_STD: [(&str, &str); 6] = [
    ("Error", "source"),
    ("GlobalAlloc", "alloc_zeroed"),
    ("GlobalAlloc", "realloc"),
    ("Iterator", "size_hint"),
    ("Read", "read_vectored"),
    ("Write", "write_vectored"),
];

/// Evidence is spelled out for this many methods.
const MAX_LABELS: usize = 4;

/// An impl that stands in for the value that it holds.
struct Wrapper<'m> {
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    wrapped: Vec<Ty>,
    forwarded: Vec<(Member<'m>, &'m Call)>,
}

/// An inherited method that matters.
struct Loss<'m> {
    declared: Member<'m>,
    /// What is wrong with the default, if it could be right for no wrapped value that has its own.
    flaw: Option<&'static str>,
    /// An override that the wrapped value has, or may have.
    overridden: Option<Member<'m>>,
    /// The wrapped type is known, and it is the one with that override.
    is_certain: bool,
}

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let has_said_so =
        impl_.marker(MarkerKind::Forwards).is_some() || impl_.has_fault(&[MarkerKind::Forwards]);
    if !(cx.is_on)(Rule::SuspectWrapper, *impl_) || has_said_so {
        return;
    }
    let is_lossy = |declared: &Member<'m>| {
        !trait_.is_std() || LOSSY_IN_STD.contains(&(&trait_.name(), &declared.name()))
    };
    let mut inherited = trait_
        .provided_methods()
        .filter(is_lossy)
        .filter(|&declared| !impl_.defines(declared))
        .peekable();
    let Some(wrapper) = inherited.peek().and_then(|_| Wrapper::of(impl_, trait_)) else { return };
    let unclaimed = inherited.filter(|&declared| {
        impl_.gap_for(declared.name()).is_none() && forwards::obligation(impl_, declared).is_none()
    });
    let losses: Vec<Loss<'m>> = unclaimed.filter_map(|declared| wrapper.loss(declared)).collect();
    if !losses.is_empty() {
        cx.report(wrapper.finding(&losses));
    }
}

impl<'m> Wrapper<'m> {
    /// Something that passes on only a few of its many methods, shares each call out among its
    /// fields, or offers its children to a walk, is a thing of its own that has parts.
    fn of(impl_: Impl<'m>, trait_: Trait<'m>) -> Option<Wrapper<'m>> {
        let methods = || impl_.members().filter(|member| member.is_method());
        let is_enough =
            |count: usize| count > 0 && (count * 2 >= methods().count() || methods().count() <= 4);
        if !is_enough(methods().filter(|method| !method.cannot_call_namesake()).count()) {
            return None;
        }
        let wrapped = Some(impl_.wrapped_types()).filter(|wrapped| !wrapped.is_empty())?;
        let forwarded: Vec<_> = impl_.forwarded().collect();
        let is_own = |method: &Member<'m>| forwarded.iter().all(|(other, _)| other != method);
        let is_whole = is_enough(forwarded.len())
            && forwarded.iter().all(|&(method, _)| fields_called(impl_, method) <= 2)
            && !methods().filter(is_own).any(|method| lists_children(method, trait_));
        is_whole.then_some(Wrapper { impl_, trait_, wrapped, forwarded })
    }

    fn loss(&self, declared: Member<'m>) -> Option<Loss<'m>> {
        let Wrapper { impl_, trait_, .. } = *self;
        let solver = impl_.solver();
        let mut own = self
            .wrapped
            .iter()
            .filter(|ty| !is_open(ty))
            .flat_map(|ty| solver.impls_for(ty, trait_));
        let certain = own.find_map(|(other, _)| declared.namesake_in(*other));
        let is_open = self.wrapped.iter().any(is_open);
        if certain.is_none() && !is_open && !self.is_newtype(declared) {
            return None;
        }
        // Another wrapper's override only passes the question on.
        let in_view = impl_
            .model
            .overriders(trait_, declared)
            .filter_map(|other| declared.namesake_in(*other));
        let overridden = certain.or_else(|| {
            in_view.take_while(|_| is_open).find(|method| method.cannot_call_namesake())
        });
        let flaw = match declared.data.ast.body()?.mentions_self {
            false => Some("ignores `self`"),
            true => declared.always_fails().then_some("only fails"),
        };
        // What is hidden from others is still the business of the trait's own package.
        let is_own_secret = declared.has_flag(Flag::Hidden)
            && !declared.has_flag(Flag::Deprecated)
            && overridden.is_some()
            && impl_.package().zip(trait_.package()).is_some_and(|(a, b)| std::ptr::eq(a, b));
        let matters = flaw.is_some() || (overridden.is_some() && self.changes_no_result());
        (matters
            && (declared.is_offered() || is_own_secret)
            && self.can_pass_on(declared, flaw.is_some()))
        .then_some(Loss { declared, flaw, overridden, is_certain: certain.is_some() })
    }

    /// A wrapped type that keeps the default loses nothing today. That is still worth a word where
    /// the impl does nothing but pass on, unless the default is a mere hint.
    fn is_newtype(&self, declared: Member<'m>) -> bool {
        let methods = self.impl_.members().filter(|member| member.has_receiver());
        declared.name() != "size_hint"
            && methods.count() == self.forwarded.len()
            && self.changes_no_result()
    }

    fn can_pass_on(&self, declared: Member<'m>, is_flawed: bool) -> bool {
        let has_access = match declared
            .signature()
            .ok()
            .and_then(|signature| signature.inputs.first())
            .map(|receiver| &receiver.ty)
        {
            Some(Type::Reference { is_mut, .. }) => !is_mut || self.impl_.can_mutate_wrapped(),
            Some(ty) if ty.as_name().is_some() => is_flawed && self.impl_.can_mutate_wrapped(),
            _ => true,
        };
        // A count holds only for a wrapper that yields what it is given, one for one.
        let is_count = declared.name() == "size_hint";
        let is_one_for_one = || {
            self.forwarded
                .iter()
                .all(|&(method, call)| !call.is_in_loop && self.impl_.always_forwards(method))
        };
        has_access
            && (!is_count || is_one_for_one())
            && self.impl_.is_passable(declared, &self.wrapped)
    }

    /// A default that is built on the other methods is right for a wrapper that changes their
    /// results, where the wrapped value's override would not be.
    fn changes_no_result(&self) -> bool {
        self.forwarded.iter().all(|(method, call)| {
            call.is_returned || method.signature().is_ok_and(|signature| signature.output.is_unit())
        })
    }

    fn finding(&self, losses: &[Loss<'m>]) -> Draft {
        let impl_ = self.impl_;
        let methods: Vec<Member<'m>> = losses.iter().map(|loss| loss.declared).collect();
        let names = listed(methods.iter().map(|method| method.name()), "and");
        let message = format!(
            "`{}` does not forward {names} of `{}`",
            impl_.type_as_written(),
            self.trait_.name()
        );
        let inner =
            self.wrapped.iter().filter(|ty| is_open(ty) || !self.wrapped.iter().any(is_open));
        let mut draft = Draft::new(Rule::SuspectWrapper, *impl_, message)
            .saying(format!("passes other calls on to {}", listed(inner.take(3).map(|ty| impl_.model.show_briefly(ty)), "or")))
            .help("mark the impl `#[iface::forwards]`, with `except(..)` for any default that it keeps on purpose")
            .suggest(fix::forward_methods(impl_, &methods).into_iter().map(|suggestion| suggestion.sure_if(false)));
        for loss in losses.iter().take(MAX_LABELS) {
            let name = loss.declared.name();
            if let Some(flaw) = loss.flaw {
                draft = draft
                    .label(loss.declared.location(), format!("the default of `{name}` {flaw}"));
            }
            if let Some((method, owner)) =
                loss.overridden.and_then(|method| Some((method, method.owner.as_impl()?)))
            {
                draft = draft.label(
                    method.location(),
                    format!("`{}` overrides `{name}`", owner.type_as_written()),
                );
            }
        }
        let weight = |loss: &Loss<'_>| {
            2 * u32::from(loss.flaw.is_some())
                + u32::from(loss.overridden.is_some())
                + u32::from(loss.is_certain)
        };
        let share = self.forwarded.len() * 99 / (impl_.members().count() + losses.len());
        draft.strength(losses.iter().map(weight).max().unwrap_or(0) * 100 + share as u32)
    }
}

/// Whether it stands for any implementor.
fn is_open(ty: &Ty) -> bool {
    matches!(ty.head, Head::Parameter(..) | Head::Projection(_) | Head::Dyn)
}

/// How many fields of `self` the method passes itself on to.
fn fields_called<'m>(impl_: Impl<'m>, method: Member<'m>) -> usize {
    let calls: Vec<&Call> = method
        .flow()
        .into_iter()
        .flat_map(|flow| &flow.calls)
        .filter(|call| call.name == method.name())
        .collect();
    let base = (calls.len() > 2).then(|| impl_.forwarding(method)).flatten();
    let fields = calls.into_iter().filter_map(|call| base.as_ref()?.inner_field(call));
    fields.map(|(name, _)| name).collect::<FxHashSet<_>>().len()
}

fn lists_children(method: Member<'_>, trait_: Trait<'_>) -> bool {
    method.signature().is_ok_and(|signature| {
        let is_list = matches!(&signature.output, Type::Path(written) if written.path.last().is_some_and(|name| name == "Vec"));
        is_list && method.lower(&signature.output, &method.inner_env()).any(&|part| part.head == Head::Trait(trait_.id))
    })
}
