//! What a trait's method is for, as far as its signature shows.

use crate::items::{Member, Trait};
use crate::types::{Head, Ty};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose<'m> {
    /// It gives nothing but success, so it is called for its effect.
    Command,
    /// It gives an answer.
    Query,
    /// It tells how much there is.
    Amount,
    /// It tells how far a source of items has come.
    Progress,
    /// The same, where any caller must be ready to be told nothing.
    Hint,
    /// It tells whether that other method is worth calling: `is_x` for `try_x`.
    Offers(Member<'m>),
}

pub(crate) fn of(declared: Member<'_>) -> Purpose<'_> {
    let Some(answer) = answer(declared) else { return Purpose::Command };
    let (inputs, trait_) = (&declared.generics().inputs, Trait(declared.owner));
    let only_looks = declared.has_receiver()
        && matches!(&inputs[..], [Ty { head: Head::Reference { is_mut: false }, .. }]);
    let is_count = !answer.any(&|part| match part.head {
        Head::Primitive(name) => name == "str",
        Head::Adt(_) => declared.model.std_type_name(part) != Some("Option"),
        head => head != Head::Tuple,
    });
    if !only_looks {
        // As `fn fixed_size() -> Option<usize>`, where `None` is right for any type.
        let is_hint = inputs.is_empty() && is_count && answer.head.adt().is_some();
        return if is_hint { Purpose::Hint } else { Purpose::Query };
    }
    let is_flag = *answer == Ty::primitive("bool");
    let iterator = declared.model.std_trait("iter::Iterator");
    if let Some(offered) = is_flag.then(|| offered_by(declared)).flatten() {
        Purpose::Offers(offered)
    } else if (is_count || is_source(trait_))
        && iterator.and_then(|it| declared.namesake_in(*it)).is_some_and(|it| !it.is_derived())
    {
        Purpose::Hint
    } else if is_count && is_source(trait_) {
        Purpose::Progress
    } else if is_count && !is_flag {
        Purpose::Amount
    } else {
        Purpose::Query
    }
}

/// Whether the method takes the next item, if there is one, out of `self`.
pub(crate) fn yields(method: Member<'_>) -> bool {
    let model = method.model;
    let is_mut = |ty: &Ty| ty.head == Head::Reference { is_mut: true };
    method.receiver().is_some_and(|receiver| model.pointer_chain(&receiver).any(is_mut))
        && !method.takes_data()
        && answer(method).is_some_and(|ty| model.std_type_name(ty) == Some("Option"))
}

fn is_source(trait_: Trait<'_>) -> bool {
    struct IsSource(bool);
    let mut required = trait_.members().filter(|it| it.is_method() && !it.is_provided());
    trait_.memo(|| IsSource(required.any(yields))).0
}

/// What it gives when it is done and has succeeded, unless that is `()`.
fn answer<'m>(method: Member<'m>) -> Option<&'m Ty> {
    let model = method.model;
    let inner = |&ty: &&'m Ty| match model.std_type_name(ty) {
        Some("Poll" | "Result") => ty.type_args().next(),
        _ => model.future_output(model.pointee(ty)),
    };
    std::iter::successors(method.generics().output.as_ref(), inner)
        .last()
        .filter(|ty| **ty != Ty::UNIT)
}

/// The provided method whose name ends as the flag's does after its first word.
fn offered_by(flag: Member<'_>) -> Option<Member<'_>> {
    struct ByEnding(rustc_hash::FxHashMap<&'static str, Vec<crate::resolve::ItemId>>);
    let ending = |method: Member<'_>| Some(method.name().as_str().split_once('_')?.1);
    let ByEnding(index) = flag.owner.memo(|| {
        let mut index = rustc_hash::FxHashMap::<_, Vec<_>>::default();
        let actions = Trait(flag.owner).provided_methods();
        for method in actions.filter(|&it| answer(it) != Some(&Ty::primitive("bool"))) {
            for key in ending(method).into_iter().chain([method.name().as_str()]) {
                index.entry(key).or_default().push(method.id);
            }
        }
        ByEnding(index)
    });
    flag.model.item(*index.get(ending(flag)?)?.first()?).as_member()
}
