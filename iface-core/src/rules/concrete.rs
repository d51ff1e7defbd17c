//! `stub_body`: a `concrete` impl has no placeholder, defined or inherited.

use super::context::listed;
use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Impl, Member, Placeholder, Trait};
use crate::syntax::marker::MarkerKind;

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let Some(marker) = impl_.marker(MarkerKind::Concrete) else { return };
    let before = cx.drafts.len();
    for draft in impl_
        .members()
        .filter(|member| member.is_method())
        .filter_map(|method| defined_stub(method, trait_))
    {
        cx.report(draft.promised(marker));
    }
    let is_stub = |method: &Member<'m>| {
        matches!(method.placeholder(), Ok(Some(Placeholder::Macro(_))))
            && impl_.gap_for(method.name()).is_none()
    };
    let stubs: Vec<Member<'m>> = impl_.inherited_methods().filter(is_stub).collect();
    let unparsed = impl_.inherited_methods().find_map(|method| method.placeholder().err());
    if !stubs.is_empty() {
        cx.report_list(
            stubs,
            |method| method.name(),
            move |stubs| {
                let names = listed(stubs.iter().map(|method| method.name()), "and");
                let draft = Draft::new(
                    Rule::StubBody,
                    *impl_,
                    format!("`{}` inherits a placeholder for {names}", impl_.type_as_written()),
                );
                let draft = stubs.iter().fold(draft.promised(marker), |draft, method| {
                    draft.label(method.location(), "this default only panics")
                });
                draft.help(format!("define {names} in this impl"))
            },
        );
    } else if let Some(reason) = impl_.gap().or(trait_.gap()).or(unparsed) {
        cx.report(
            Draft::unverified(*impl_, "this impl has no placeholder", reason).promised(marker),
        );
    } else if cx.drafts.len() == before {
        cx.settle(Rule::StubBody, *impl_, None);
    }
}

fn defined_stub<'m>(method: Member<'m>, trait_: Trait<'m>) -> Option<Draft> {
    let name = method.name();
    let message = match method.placeholder() {
        Ok(Some(Placeholder::Macro(called))) => format!("`{name}` is only `{called}!`"),
        Ok(Some(Placeholder::Empty))
            if method.namesake_in(*trait_).is_some_and(|declared| !declared.is_provided()) =>
        {
            format!("the required method `{name}` is empty")
        }
        Ok(_) => return None,
        Err(reason) => {
            return Some(Draft::unverified(*method, format!("`{name}` is no placeholder"), reason));
        }
    };
    Some(
        Draft::new(Rule::StubBody, *method, message)
            .help("write its body, or remove `concrete` until it is done"),
    )
}
