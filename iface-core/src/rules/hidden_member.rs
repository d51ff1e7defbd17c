//! `hidden_member`: a subtrait declares a `no_override` member of its supertrait again.

use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Member, MemberKind, Trait};
use crate::syntax::marker::MarkerKind;

pub(super) fn check<'m>(cx: &mut Context<'m>, trait_: Trait<'m>) {
    if trait_.members().next().is_none() {
        return;
    }
    let (mut above, _) = trait_.with_supertraits();
    above.retain(|&it| {
        it != trait_ && (it.has_markers() || trait_.settings_for(it).next().is_some())
    });
    for member in trait_.members() {
        let is_type = |it: Member<'m>| it.member_kind() == MemberKind::Type;
        let namesakes = above.iter().flat_map(|above| above.members_named(member.name()));
        let hidden = namesakes
            .filter(|&hidden| is_type(hidden) == is_type(member))
            .find_map(|hidden| Some((hidden, trait_.demand(hidden, MarkerKind::NoOverride)?)));
        let Some((hidden, promise)) = hidden else { continue };
        let (name, owner) = (member.name(), hidden.owner.name());
        let message = format!("`{name}` hides that of `{owner}`, which may not be overridden");
        cx.report(
            Draft::new(Rule::HiddenMember, *member, message)
                .label(promise.location, "forbidden here")
                .help(format!("give it another name, or use that of `{owner}`")),
        );
    }
}
