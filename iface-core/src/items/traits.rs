//! Traits and their supertraits.

use std::ops::Deref;

use rustc_hash::FxHashSet;

use super::{Item, Member};
use crate::diagnostics::limits;
use crate::resolve::{Def, ItemId, Namespace, Reason, Resolution};
use crate::syntax::Name;
use crate::syntax::ast::Path;
use crate::syntax::types::{Argument, Bound, TypePath};
use crate::types::{Env, Head, Ty};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Trait<'m>(pub(crate) Item<'m>);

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

impl<'m> Deref for Trait<'m> {
    type Target = Item<'m>;

    fn deref(&self) -> &Item<'m> {
        &self.0
    }
}

impl<'m> Trait<'m> {
    pub(crate) fn provided_methods(self) -> impl Iterator<Item = Member<'m>> {
        self.members().filter(|member| member.is_method() && member.is_provided())
    }

    /// Whether it or any of its members has a marker.
    pub(crate) fn has_markers(self) -> bool {
        let is_marked = |item: Item<'m>| !item.markers().valid.is_empty();
        *self
            .facts()
            .has_markers
            .get_or_init(|| is_marked(*self) || self.members().any(|member| is_marked(*member)))
    }

    /// The trait's member that a member of an impl stands for.
    pub(crate) fn declaration_of(self, member: Member<'m>) -> Resolution<Member<'m>> {
        let is_in_doubt = self.data.gaps.iter().any(|gap| gap.name == Some(member.name()));
        match (member.namesake_in(*self).filter(|_| !is_in_doubt), self.gap_for(member.name())) {
            (Some(declared), _) => Resolution::Found(declared),
            (None, Some(reason)) => Resolution::Unknown(reason),
            (None, None) if self.is_std() => Resolution::Unknown(Reason::not_in_std(member.name())),
            (None, None) => Resolution::Absent,
        }
    }

    /// Why a member that a trait of std lacks may exist all the same, unless it looks like a slip.
    pub(crate) fn newer_std_may_have(self, name: Name) -> Option<Reason> {
        let is_slip = || {
            crate::diagnostics::spelling::nearest(
                &name,
                self.members().map(|member| member.name().as_str()),
            )
            .is_some()
        };
        (self.is_std() && !self.model.crates.is_std_current() && !is_slip())
            .then(|| Reason::not_in_std(name))
    }

    /// As written after the colon or in `where Self:`.
    pub(crate) fn bounds(self) -> impl Iterator<Item = &'m Bound> {
        let inline = self.header().into_iter().flat_map(|header| &header.bounds);
        inline.chain(self.where_bounds("Self"))
    }

    pub(crate) fn supertraits(self) -> impl Iterator<Item = (&'m TypePath, Resolution<Trait<'m>>)> {
        self.bounds().filter_map(move |bound| match bound {
            Bound::Trait { path, is_maybe: false, .. } => {
                Some((path, self.resolve_trait(&path.path)))
            }
            _ => None,
        })
    }

    /// Whether this is `other` or below it; `Err` when a supertrait is unknown.
    pub(crate) fn extends(self, other: ItemId) -> Result<bool, Reason> {
        self.is_or_extends(|trait_| trait_.id == other)
    }

    /// Whether this or a trait above it passes the test; `Err` when a supertrait is unknown.
    pub(crate) fn is_or_extends(self, test: impl Fn(Trait<'m>) -> bool) -> Result<bool, Reason> {
        let (mut stack, mut seen, mut gap) = (vec![self], FxHashSet::default(), None);
        while let Some(trait_) = stack.pop() {
            if test(trait_) {
                return Ok(true);
            }
            for (path, above) in trait_.supertraits() {
                match above.or_reason(&path.path) {
                    Ok(above) => stack.extend(seen.insert(above.id).then_some(above)),
                    Err(reason) => gap = Some(reason),
                }
            }
        }
        gap.map_or(Ok(false), Err)
    }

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
            lineage.members().filter(|(member, _)| member.member_kind() == super::MemberKind::Type);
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
    /// What the `where` clause asks of `Self` or of a parameter.
    pub(crate) fn where_bounds(self, subject: &'static str) -> impl Iterator<Item = &'m Bound> {
        let predicates = self.header().into_iter().flat_map(|header| &header.generics.predicates);
        let on_subject = predicates.filter(move |predicate| match &predicate.subject {
            Argument::Type(ty) => ty.as_name().is_some_and(|name| name == subject),
            _ => false,
        });
        on_subject.flat_map(|predicate| &predicate.bounds)
    }

    /// Something that is no trait counts as unknown.
    pub(crate) fn resolve_trait(self, path: &Path) -> Resolution<Trait<'m>> {
        self.resolve(path, Namespace::Types).and_then(|def| match def {
            Def::Item(id) if let Some(trait_) = self.model.item(id).as_trait() => {
                Resolution::Found(trait_)
            }
            _ => Resolution::Unknown(Reason::new(format!("`{path}` is no trait"))),
        })
    }

    /// The trait with the arguments that this item writes for it. One that is left out and has no
    /// default may stand for any one type.
    pub(crate) fn apply(self, trait_: Trait<'m>, written: &TypePath, env: &Env) -> TraitRef<'m> {
        let self_ty = env.self_ty.clone().unwrap_or(Ty::leaf(Head::SelfType));
        TraitRef { trait_, env: self.lowerer(env).trait_env(*trait_, &written.arguments, self_ty) }
    }
}
