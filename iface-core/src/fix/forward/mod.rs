//! Writes the methods that a wrapper does not forward.
//!
//! `wrappers` gives the routes to the wrapped value, and the obstacles. `follow` takes a route with
//! one method's receiver and types each step, through `container` and `variants`; `arrive` makes
//! the call, once `agree` has compared its types. What does not compile is never written.

mod agree;
mod arrive;
mod container;
mod except;
mod follow;
mod forwarder;
mod future;
mod idle;
mod inactive;
mod place;
mod variants;

use std::borrow::Cow;

use self::forwarder::{Forwarder, Writer};
use super::layout::append_members;
use crate::diagnostics::Finding;
use crate::items::{Impl, Member};
use crate::rules::context::listed;
use crate::syntax::Name;

/// Why a forwarder is not applied. It completes a sentence about the method.
type Objection = Cow<'static, str>;

/// Gives the finding one suggestion with the forwarders that are sure and one with the rest. Unless
/// it is a guess, it also says why `--fix` leaves those, and offers to keep their defaults.
pub(super) fn suggest<'m>(
    finding: &mut Finding,
    impl_: Impl<'m>,
    methods: &[Member<'m>],
    is_guess: bool,
) {
    let Some(wrapper) = impl_.as_wrapper() else { return };
    let writer = Writer::new(wrapper);
    let (mut sure, mut offered, mut left) = (Vec::new(), Vec::new(), Vec::new());
    let mut obstacles = Vec::new();
    for &method in methods {
        let (text, reason) = match writer.write(method) {
            Ok(Forwarder { text, doubt }) => {
                let obstacle = wrapper.obstacle(method);
                obstacles.extend(obstacle);
                (Some(text), obstacle.map(|it| it.to_string().into()).or(doubt))
            }
            Err(reason) => (None, Some(reason)),
        };
        let list = if reason.is_none() { &mut sure } else { &mut offered };
        list.extend(text.map(|text| (method.name(), text)));
        left.extend(reason.map(|reason| (method, reason)));
    }
    // An editor shows only the message, so that names the obstacle too.
    let caveat = obstacles.first().map(|obstacle| format!(", though {obstacle}"));
    for (forwarders, caveat, is_sure) in [(sure, None, !is_guess), (offered, caveat, false)] {
        let (names, texts): (Vec<Name>, Vec<String>) = forwarders.into_iter().unzip();
        let message = format!("forward {}{}", listed(names, "and"), caveat.unwrap_or_default());
        let suggestion = append_members(impl_, &texts, message);
        finding.suggestions.extend(suggestion.map(|suggestion| suggestion.sure_if(is_sure)));
    }
    if !is_guess {
        let methods: Vec<Member<'m>> = left.iter().map(|&(method, _)| method).collect();
        finding.suggestions.extend(except::except(impl_, &methods));
        finding.notes.extend(notes(left));
    }
}

/// One for each reason.
fn notes(mut left: Vec<(Member<'_>, Objection)>) -> Vec<String> {
    left.sort_by(|(_, one), (_, other)| one.cmp(other));
    let note = |group: &[(Member<'_>, Objection)]| {
        let names = listed(group.iter().map(|(method, _)| method.name()), "or");
        format!("`--fix` does not forward {names}: {}", group[0].1)
    };
    left.chunk_by(|(_, one), (_, other)| one == other).map(note).collect()
}
