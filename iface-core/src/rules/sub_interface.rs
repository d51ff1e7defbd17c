//! `not_in_parent`, `empty_sub_interface` and `missing_from_mirror`: a trait is a subset of
//! another, or its twin.

use rustc_hash::FxHashSet;

use super::context::listed;
use super::{Context, Draft, FixRequest, MarkerId, interface, signature_mismatch};
use crate::diagnostics::{Rule, spelling};
use crate::items::{Marker, Member, Trait};
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind as K;
use crate::syntax::types::Argument;
use crate::types::{Comparer, Env, Futures, Lineage};

/// One marker, and the trait that it names.
struct TraitPair<'m> {
    own: Trait<'m>,
    env: Env,
    marker: &'m Marker,
    parent: Trait<'m>,
    lineage: Lineage<'m>,
}

pub(super) fn check<'m>(cx: &mut Context<'m>, own: Trait<'m>) {
    for marker in own.markers_of(K::SubInterfaceOf).chain(own.markers_of(K::Mirrors)) {
        let (Some(parent), Some(written)) = (marker.trait_(cx.model), &marker.arguments.target)
        else {
            continue;
        };
        if parent == own || (marker.kind == K::SubInterfaceOf && leads_to(parent, own)) {
            let message = format!("`{}` leads back to `{}` itself", marker.kind.name(), own.name());
            cx.report(
                Draft::new(Rule::InvalidMarker, *own, message)
                    .at(&marker.location)
                    .help("remove one marker of the cycle"),
            );
            continue;
        }
        let env = own.own_env();
        let pair = TraitPair {
            own,
            lineage: own.apply(parent, written, &env).lineage(),
            env,
            marker,
            parent,
        };
        let futures = if marker.kind == K::Mirrors { Futures::Ignored } else { Futures::Compared };
        let mut comparer = Comparer::new(cx.model).with_futures(futures);
        for member in own.members() {
            let broken = pair.check_member(cx, &mut comparer, member);
            cx.settle(Rule::NotInParent, *member, broken.map(|draft| draft.promised(marker)));
        }
        pair.check_whole(cx);
    }
}

fn leads_to<'m>(start: Trait<'m>, goal: Trait<'m>) -> bool {
    let (mut stack, mut seen) = (vec![start], FxHashSet::default());
    while let Some(trait_) = stack.pop() {
        let parents =
            trait_.markers_of(K::SubInterfaceOf).filter_map(|marker| marker.trait_(trait_.model));
        stack.extend(parents.filter(|parent| seen.insert(parent.id)));
    }
    seen.contains(&goal.id)
}

impl<'m> TraitPair<'m> {
    fn check_member(
        &self,
        cx: &mut Context<'m>,
        comparer: &mut Comparer<'m>,
        member: Member<'m>,
    ) -> Option<Draft> {
        let namesakes = (self.spellings(member).into_iter())
            .flat_map(|name| self.lineage.members_named(name))
            .filter(|(other, _)| other.member_kind() == member.member_kind());
        let mut closest: Option<Draft> = None;
        for (declared, env) in namesakes {
            let Some(draft) =
                signature_mismatch::compare(comparer, (member, &self.env), (declared, env))
            else {
                let exact = interface::exact_names(*self.parent)
                    .or_else(|| interface::exact_names(declared.owner));
                if let Some(exact) = exact.filter(|_| self.marker.kind == K::SubInterfaceOf) {
                    interface::check_parameters(cx, member, declared, exact);
                }
                return None;
            };
            if draft.finding.rule == Rule::Unverified {
                closest = Some(draft);
            } else if closest.is_none() {
                let marker = MarkerId::of(self.marker, member.owner);
                closest =
                    Some(draft.fix(FixRequest::CopySignature { declared: declared.id, marker }));
            }
        }
        closest.or_else(|| self.absent(member))
    }

    /// What the other trait may call a member of this one.
    fn spellings(&self, member: Member<'m>) -> Vec<Name> {
        self.marker.spellings(member.name(), *self.own, *self.parent)
    }

    fn absent(&self, member: Member<'m>) -> Option<Draft> {
        let (name, kind, parent) = (member.name(), member.member_kind(), self.parent.name());
        if self.marker.lists(name) {
            return None;
        }
        let gap = self.spellings(member).into_iter().find_map(|it| self.lineage.gap_for(it));
        if let Some(reason) = gap.or_else(|| self.parent.newer_std_may_have(name)) {
            return Some(Draft::unverified(*member, format!("`{parent}` has `{name}`"), reason));
        }
        let draft =
            Draft::new(Rule::NotInParent, *member, format!("`{parent}` has no {kind} `{name}`"));
        let names = self.lineage.members().map(|(other, _)| other.name().as_str());
        let nearest = spelling::nearest(&name, names)
            .and_then(|nearest| self.lineage.members().find(|(other, _)| other.name() == nearest));
        Some(match nearest {
            Some((other, _)) if other.name() == name => draft
                .label(other.location(), format!("a {} here", other.member_kind()))
                .help("make it the same kind of member"),
            Some((other, _)) => draft
                .label(other.location(), "the nearest name")
                .help(format!("did you mean `{}`?", other.name())),
            None => draft
                .label(self.parent.location(), "not in this trait")
                .help(format!("remove it, or add it to `{parent}`")),
        })
    }

    fn check_whole(&self, cx: &mut Context<'m>) {
        let (trait_, marker) = (*self.own, self.marker);
        let (own, parent) = (self.own.name(), self.parent.name());
        let missing = self.missing_here();
        let hidden_in_twin =
            self.parent.gap().filter(|_| marker.kind == K::Mirrors && missing.is_empty());
        if let Some(reason) = self.own.gap().or(hidden_in_twin) {
            let claim = format!("all of `{own}` matches `{parent}`");
            return cx.report(Draft::unverified(trait_, claim, reason).at(&marker.location));
        }
        if marker.kind == K::SubInterfaceOf && self.own.members().next().is_none() {
            let draft =
                Draft::new(Rule::EmptySubInterface, trait_, format!("`{own}` has no members"))
                    .help(format!("declare the members of `{parent}` that it stands for"));
            return cx.report(draft.at(&marker.location));
        }
        let word = move |missing: Vec<Member<'m>>| {
            let names = listed(missing.iter().map(|twin| twin.name()), "and");
            let draft = Draft::new(
                Rule::MissingFromMirror,
                trait_,
                format!("`{own}` lacks {names} of `{parent}`"),
            )
            .at(&marker.location)
            .help("add what it lacks, or list that in `except(..)`");
            missing.iter().fold(draft, |draft, twin| draft.label(twin.location(), "has no twin"))
        };
        cx.report_list(missing, |twin| twin.name(), word);
    }

    /// The twin's members that neither this trait nor one above it has.
    fn missing_here(&self) -> Vec<Member<'m>> {
        if self.marker.kind != K::Mirrors {
            return Vec::new();
        }
        let own = self.own.itself().lineage();
        let is_here = |twin: Member<'m>| {
            let spellings = self.marker.spellings(twin.name(), *self.parent, *self.own);
            (spellings.into_iter().flat_map(|name| own.members_named(name)))
                .any(|(member, _)| member.member_kind() == twin.member_kind())
        };
        // As `Reader` is in `mirrors(Service<Reader = Box<dyn Read>>)`.
        let is_given = |twin: Member<'m>| {
            let mut arguments = self.marker.arguments.target.iter().flat_map(|it| &it.arguments);
            arguments.any(|it| matches!(it, Argument::Binding(name, ..) if *name == twin.name()))
        };
        let is_nameable = |twin: &Member<'m>| !twin.is_std() || twin.is_offered();
        self.parent
            .members()
            .filter(is_nameable)
            .filter(|&twin| !is_here(twin) && !is_given(twin) && !self.marker.lists(twin.name()))
            .collect()
    }
}
