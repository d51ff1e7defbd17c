//! Resolves what a marker's arguments name, and checks that it is the right kind of thing.

use super::functions::may_construct;
use super::{Flaw, Marker};
use crate::diagnostics::Rule;
use crate::items::{Item, Trait, Twin};
use crate::resolve::{Def, Namespace, Reason, Resolution, ScopeId};
use crate::syntax::Name;
use crate::syntax::ast::{ItemKind, Path, PathRoot};
use crate::syntax::marker::MarkerKind as K;
use crate::syntax::types::{Argument, ParameterKind, Type, TypePath};

impl<'m> Item<'m> {
    pub(super) fn resolve_targets(self, mut marker: Marker) -> Result<Marker, Flaw> {
        let in_impl = self.as_member().and_then(|member| member.owner.as_impl());
        let is_explicit = marker.kind == K::Implements
            && in_impl.is_some_and(|impl_| impl_.ast.trait_path.is_none());
        let target = match &marker.arguments.target {
            target if is_explicit => Some(self.named_member(target.as_ref())?),
            Some(target) => Some(self.named_trait(target)?),
            None => None,
        };
        marker.target = target.map(|trait_| trait_.id);
        let names = || marker.arguments.names.iter().map(|listed| listed.name);
        match marker.kind {
            K::Adapts => {
                marker.arguments.types.iter().flatten().try_for_each(|ty| self.named_type(ty))?
            }
            K::Augments => in_impl.map_or(Ok(()), |impl_| self.check_grant(&marker, impl_))?,
            K::Exempt => marker.arguments.rules.iter().try_for_each(|rule| known_rule(rule))?,
            K::Forwards => {
                if let Some((impl_, own)) =
                    self.as_impl().and_then(|it| Some((it, it.known_trait()?)))
                {
                    each(names(), |name| own_member(own, name))?;
                    let twin = target.map(|trait_| Twin { trait_, marker: &marker, impl_ });
                    twin.map_or(Ok(()), |twin| check_twin(twin, own))?;
                }
            }
            K::Mirrors => {
                each(names(), |name| target.map_or(Ok(()), |twin| self.twin_member(twin, name)))?
            }
            K::MustOverrideOneOf => each(names(), |name| {
                self.as_trait().map_or(Ok(()), |trait_| provided_member(trait_, name))
            })?,
            K::Sealed => self.check_permits(&marker)?,
            _ => {}
        }
        if let Some(path) = &marker.arguments.function {
            let via = self.named_function(path, marker.kind)?;
            if let Some(impl_) = self.as_impl()
                && !via.item(self).is_none_or(|new| may_construct(new, impl_))
            {
                return Err(Flaw::invalid(format!(
                    "`{path}` is not a `fn() -> {}`",
                    impl_.type_as_written()
                )));
            }
            marker.via = Some(via);
        }
        Ok(marker)
    }

    fn named_trait(self, written: &TypePath) -> Result<Trait<'m>, Flaw> {
        let path = &written.path;
        let trait_ = match self.model.crates.resolver().resolve_type(self.data.parent_scope, path) {
            Resolution::Found(Def::Item(id)) => self.model.item(id).as_trait(),
            Resolution::Found(_) => None,
            Resolution::Absent if self.names_something_else(path) => None,
            failure => return Err(self.unresolved(path, failure)),
        };
        let trait_ = trait_.ok_or_else(|| Flaw::invalid(format!("`{path}` is not a trait")))?;
        let given = written
            .arguments
            .iter()
            .filter(|argument| matches!(argument, Argument::Type(_) | Argument::Const(_)))
            .count();
        let taken = trait_
            .parameters()
            .iter()
            .filter(|parameter| !matches!(parameter.kind, ParameterKind::Lifetime));
        if given > taken.clone().count() && trait_.header().is_ok() {
            return Err(Flaw::invalid(format!(
                "`{path}` has fewer than {given} generic parameters"
            )));
        }
        for (argument, parameter) in
            written.arguments.iter().filter(|one| !matches!(one, Argument::Lifetime(_))).zip(taken)
        {
            if let (Argument::Type(ty), ParameterKind::Type) = (argument, &parameter.kind) {
                self.named_type(ty)?;
            }
        }
        Ok(trait_)
    }

    /// The trait of `implements(Trait::member)`.
    fn named_member(self, written: Option<&TypePath>) -> Result<Trait<'m>, Flaw> {
        let usage = || {
            Flaw::invalid("on an inherent method, `implements` names a trait's member")
                .help("write `implements(Trait::member)`")
        };
        let written = written
            .filter(|written| self.resolve(&written.path, Namespace::Types).found().is_none())
            .ok_or_else(usage)?;
        let (path, name) = written.path.split_last().ok_or_else(usage)?;
        let trait_ = self.named_trait(&TypePath { path, ..written.clone() })?;
        let (traits, gap) = trait_.with_supertraits();
        let members: Vec<_> = traits.iter().flat_map(|above| above.members_named(name)).collect();
        let gap = gap.or_else(|| traits.iter().find_map(|above| above.gap_for(name)));
        match (members.iter().any(|member| member.is_method()), members.first(), gap) {
            (true, ..) => Ok(trait_),
            (_, Some(other), _) => {
                Err(Flaw::invalid(format!("`{name}` is a {}, not a method", other.member_kind())))
            }
            (_, _, Some(reason)) => Err(Flaw::unverified(&written.path, reason)),
            _ => Err(no_member(trait_, name)),
        }
    }

    pub(super) fn named_type(self, ty: &Type) -> Result<(), Flaw> {
        let path = match ty {
            Type::Path(written) => {
                written.arguments.iter().try_for_each(|argument| match argument {
                    Argument::Type(ty) => self.named_type(ty),
                    _ => Ok(()),
                })?;
                &written.path
            }
            Type::Reference { target: inner, .. } | Type::Slice(inner) | Type::Array(inner, _) => {
                return self.named_type(inner);
            }
            Type::Tuple(parts) => return parts.iter().try_for_each(|part| self.named_type(part)),
            _ => return Ok(()),
        };
        let generic = std::iter::once(self).chain(self.as_member().map(|member| member.owner));
        let is_generic = |first: &Name| {
            *first == "Self"
                || generic
                    .clone()
                    .flat_map(Item::parameters)
                    .any(|parameter| parameter.name == *first)
        };
        if path.segments.first().is_some_and(is_generic) {
            return Ok(());
        }
        let is_type = match self.model.crates.resolver().resolve_type(self.data.parent_scope, path)
        {
            Resolution::Found(Def::Item(id)) => self.model.item(id).as_trait().is_none(),
            Resolution::Found(def) => matches!(def, Def::Primitive(_)),
            // A const may stand among generic arguments.
            Resolution::Absent if self.resolve(path, Namespace::Values).found().is_some() => true,
            failure => return Err(self.unresolved(path, failure)),
        };
        if is_type { Ok(()) } else { Err(Flaw::invalid(format!("`{path}` is not a type"))) }
    }

    fn twin_member(self, twin: Trait<'m>, name: Name) -> Result<(), Flaw> {
        let is_own = self.members_named(name).next().is_some() || self.has_inactive_member(name);
        if is_own || has_member(twin, name) { Ok(()) } else { Err(no_member(twin, name)) }
    }

    /// Whether the path is a function, a macro or a trait's member, where another kind was wanted.
    pub(super) fn names_something_else(self, path: &Path) -> bool {
        let is_member = |(owner, name): (Path, Name)| {
            self.resolve_trait(&owner)
                .found()
                .is_some_and(|trait_| trait_.members_named(name).next().is_some())
        };
        [Namespace::Types, Namespace::Values]
            .into_iter()
            .any(|namespace| self.resolve(path, namespace).found().is_some())
            || path.split_last().is_some_and(is_member)
    }

    pub(super) fn unresolved(self, path: &Path, failure: Resolution) -> Flaw {
        let name = path.last().map_or("", Name::as_str);
        let module =
            match path.split_last().map(|(module, _)| self.resolve(&module, Namespace::Types)) {
                Some(Resolution::Found(Def::Module(module))) => Some(module),
                None if path.root == PathRoot::Relative => Some(self.data.parent_scope.scope),
                _ => None,
            };
        let reason = match failure {
            Resolution::Absent => module.and_then(|module| self.derived_name(module, name)),
            _ => failure.or_reason(path).err(),
        };
        if let Some(reason) = reason {
            return Flaw::unverified(path, reason);
        }
        let names =
            module.map(|module| self.model.crates.resolver().names_in(module)).unwrap_or_default();
        Flaw::absent(format!("`{path}` does not exist"))
            .suggest(name, names.into_iter().map(Name::as_str).filter(|other| *other != name))
    }

    /// Derives name what they declare after their type, as in `ConfigBuilder`.
    fn derived_name(self, module: ScopeId, name: &str) -> Option<Reason> {
        let is_stem = |item: &Item<'m>| {
            let suffix = name.strip_prefix(&*item.name());
            matches!(item.kind(), ItemKind::Adt { .. })
                && suffix.is_some_and(|suffix| suffix.starts_with(char::is_uppercase))
        };
        self.model
            .items(module.krate)
            .filter(is_stem)
            .find_map(|adt| adt.may_have_generated(Some(Name::new(name))))
    }
}

/// A twin that lacks every method would excuse them all.
fn check_twin<'m>(twin: Twin<'_, 'm>, own: Trait<'m>) -> Result<(), Flaw> {
    let name = twin.trait_.name();
    if twin.trait_ == own {
        return Err(Flaw::invalid(format!("`{name}` is the trait that this impl implements"))
            .help("remove `twin`"));
    }
    let mut methods = own.members().filter(|it| it.is_method()).peekable();
    if methods.peek().is_some() && methods.all(|method| twin.lacks(method) == Ok(true)) {
        return Err(Flaw::invalid(format!("`{name}` has none of the methods of `{}`", own.name()))
            .help("say how it spells them, with `prefix` or `suffix`"));
    }
    Ok(())
}

/// The first flaw among the names, with every other of its rule.
fn each(
    names: impl Iterator<Item = Name>,
    check: impl Fn(Name) -> Result<(), Flaw>,
) -> Result<(), Flaw> {
    let join = |first: Flaw, next: Flaw| match first.rule == next.rule {
        true => Flaw { message: format!("{}, and {}", first.message, next.message), ..first },
        false => first,
    };
    names.filter_map(|name| check(name).err()).reduce(join).map_or(Ok(()), Err)
}

fn known_rule(name: &str) -> Result<(), Flaw> {
    if Rule::from_name(name).is_some() {
        return Ok(());
    }
    let help = Rule::nearest(name).map(|rule| format!("did you mean `{}`?", rule.name()));
    Err(Flaw::invalid(format!("unknown rule `{name}`"))
        .help(help.unwrap_or_else(|| "`cargo iface explain` lists the rules".to_owned())))
}

/// Whether the trait or one above it may have the member, in any configuration.
pub(super) fn has_member(trait_: Trait<'_>, name: Name) -> bool {
    trait_.is_or_extends(|above| own_member(above, name).is_ok()) != Ok(false)
}

fn own_member(trait_: Trait<'_>, name: Name) -> Result<(), Flaw> {
    let is_there = |name: Name| {
        trait_.members_named(name).next().is_some() || trait_.has_inactive_member(name)
    };
    let is_generated = name.strip_prefix("super_").is_some_and(|base| is_there(Name::new(base)));
    if is_there(name) || is_generated || trait_.gap_for(name).is_some() {
        Ok(())
    } else {
        Err(no_member(trait_, name))
    }
}

fn provided_member(trait_: Trait<'_>, name: Name) -> Result<(), Flaw> {
    own_member(trait_, name)?;
    match trait_.members_named(name).find(|member| !member.is_provided()) {
        Some(_) => Err(Flaw::invalid(format!("`{name}` is required, so every impl defines it"))
            .help("list only provided members")),
        None => Ok(()),
    }
}

pub(super) fn no_member(trait_: Trait<'_>, name: Name) -> Flaw {
    if let Some(reason) = trait_.newer_std_may_have(name) {
        return Flaw::unverified(&name, reason);
    }
    let flaw = Flaw::absent(format!("`{}` has no member `{name}`", trait_.name()));
    flaw.suggest(&name, trait_.members().map(|member| member.name().as_str()))
}
