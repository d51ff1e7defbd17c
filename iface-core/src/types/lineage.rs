//! A trait with its generic arguments, and the traits above it with theirs.

use rustc_hash::FxHashSet;

use super::{Env, Head, Ty};
use crate::diagnostics::limits;
use crate::items::{Item, Member, MemberKind, Trait};
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::syntax::types::TypePath;

/// A trait with what its parameters and `Self` stand for.
#[derive(Clone)]
pub(crate) struct TraitRef<'m> {
    pub(crate) trait_: Trait<'m>,
    pub(crate) env: Env,
}

/// A trait and all those above it, nearest first.
pub(crate) struct Lineage<'m> {
    pub(crate) traits: Vec<TraitRef<'m>>,
    /// Why there may be more.
    pub(crate) gap: Option<Reason>,
}

impl<'m> Trait<'m> {
    /// The trait as its own members see it.
    pub(crate) fn itself(self) -> TraitRef<'m> {
        TraitRef { trait_: self, env: self.own_env() }
    }
}

impl<'m> TraitRef<'m> {
    /// Lets each associated type that nothing has settled stand for any one type.
    pub(crate) fn with_open_types(mut self) -> TraitRef<'m> {
        let lineage = self.trait_.itself().lineage();
        let types =
            lineage.members().filter(|(member, _)| member.member_kind() == MemberKind::Type);
        let open = types
            .map(|(member, _)| (member.name(), Ty::leaf(Head::Variable(member.id, member.name()))));
        self.env.associated.splice(..0, open);
        self
    }

    pub(crate) fn lineage(self) -> Lineage<'m> {
        let mut seen = FxHashSet::from_iter([(self.trait_.id, Vec::new())]);
        let mut lineage = Lineage { traits: vec![self], gap: None };
        let (mut next, mut size) = (0, 0);
        while let Some(TraitRef { trait_, env }) = lineage.traits.get(next).cloned() {
            next += 1;
            lineage.gap = lineage.gap.or(trait_.header().err());
            for (path, above) in trait_.supertraits() {
                match above.or_reason(&path.path) {
                    Ok(above) => {
                        let above = trait_.apply(above, path, &env);
                        // A generic trait may come again with other arguments, but a cycle must
                        // end.
                        let repeats =
                            lineage.traits.iter().filter(|known| known.trait_ == above.trait_);
                        let arguments = above.env.arguments();
                        size += arguments.iter().map(Ty::size).sum::<usize>();
                        if size > limits::TYPE_SIZE {
                            let gap = Reason::new("the supertraits go past the limit of size");
                            return Lineage { gap: Some(gap), ..lineage };
                        }
                        if (arguments.is_empty() || repeats.count() < 16)
                            && seen.insert((above.trait_.id, arguments))
                        {
                            lineage.traits.push(above);
                        }
                    }
                    Err(reason) => lineage.gap = lineage.gap.or(Some(reason)),
                }
            }
        }
        lineage
    }
}

impl<'m> Lineage<'m> {
    /// Every member, with what its trait's parameters stand for.
    pub(crate) fn members(&self) -> impl Iterator<Item = (Member<'m>, &Env)> {
        self.traits
            .iter()
            .flat_map(|above| above.trait_.members().map(move |member| (member, &above.env)))
    }

    pub(crate) fn members_named(&self, name: Name) -> impl Iterator<Item = (Member<'m>, &Env)> {
        self.traits.iter().flat_map(move |above| {
            above.trait_.members_named(name).map(move |member| (member, &above.env))
        })
    }

    /// Why there may be a member of this name that was not seen.
    pub(crate) fn gap_for(&self, name: Name) -> Option<Reason> {
        self.gap.or_else(|| self.traits.iter().find_map(|above| above.trait_.gap_for(name)))
    }

    /// Why there may be any members that were not seen.
    pub(crate) fn any_gap(&self) -> Option<Reason> {
        self.gap.or_else(|| self.traits.iter().find_map(|above| above.trait_.gap()))
    }
}

impl<'m> Item<'m> {
    /// The trait with the arguments that this item writes for it. One that is left out and has no
    /// default may stand for any one type.
    pub(crate) fn apply(self, trait_: Trait<'m>, written: &TypePath, env: &Env) -> TraitRef<'m> {
        let self_ty = env.self_ty.clone().unwrap_or(Ty::leaf(Head::SelfType));
        TraitRef { trait_, env: self.lowerer(env).trait_env(*trait_, &written.arguments, self_ty) }
    }
}
