//! Gathers a trait's `register` impls, with paths that the package being built can use.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::diagnostics::{Error, Finding, Level, Rule};
use crate::items::{FunctionOwner, Impl, Marker, Model, Trait, TraitLookup};
use crate::resolve::{Def, ItemId, Namespace, Resolution, ScopeId};
use crate::rules::{self, Draft};
use crate::syntax::escape_keyword;
use crate::syntax::marker::MarkerKind;
use crate::types::{Answer, Head, Ty};
use crate::workspace::{CrateId, CrateKind};

/// The `register` impls of one trait in the checked package and its direct dependencies.
#[derive(Debug)]
pub struct Registry {
    /// A path that names the trait from any module of the checked package.
    pub trait_path: String,
    /// Sorted by id.
    pub entries: Vec<Registration>,
    /// An error for each impl that can't be listed.
    pub findings: Vec<Finding>,
    /// Every source file that was read or found missing, sorted.
    pub files: Vec<PathBuf>,
}

/// One `register` impl.
#[derive(Debug)]
pub struct Registration {
    /// The id, unescaped.
    pub id: String,
    /// A path that names the type from any module of the checked package.
    pub type_path: String,
    /// Likewise for the `new` function; `None` stands for `Default::default`.
    pub constructor: Option<String>,
}

/// Names things for the crate that includes the generated code.
struct Namer<'m> {
    model: &'m Model<'m>,
    viewer: ScopeId,
}

pub(super) fn gather<'m>(model: &'m Model<'m>, path: &str) -> Result<Registry, Error> {
    let krate = including_crate(model, path)
        .ok_or_else(|| Error::new("the package has no crate to hold a registry"))?;
    let namer = Namer { model, viewer: ScopeId::root(krate) };
    let trait_ = find_trait(model, krate, path)?;
    let trait_path = namer.path(trait_.id, Namespace::Types).map_err(Error::new)?;
    let dependencies =
        model.crates.cargo_crate(krate).into_iter().flat_map(|krate| &krate.dependencies);
    let crates = dependencies
        .filter_map(|dependency| dependency.krate)
        .filter(|&used| model.crates.depends_on(used, trait_.krate()));
    let mut impls: Vec<Impl<'m>> =
        crates.chain([krate]).flat_map(|krate| model.impls_of(trait_, krate)).collect();
    impls.sort_by_key(|impl_| (impl_.order(), impl_.id));
    impls.dedup_by_key(|impl_| impl_.id);

    let (mut entries, mut drafts) =
        (FxHashMap::<String, (Impl<'m>, Registration)>::default(), Vec::new());
    for impl_ in impls {
        for fault in
            impl_.markers().faults.iter().filter(|fault| fault.kind == Some(MarkerKind::Register))
        {
            drafts
                .push(Draft::new(fault.flaw.rule, *impl_, &fault.flaw.message).at(&fault.location));
        }
        for marker in impl_.markers_of(MarkerKind::Register) {
            let id = rules::registered_id(impl_, marker);
            match (entries.get(&id), namer.registration(impl_, marker, id.clone())) {
                (Some(&(earlier, _)), _) => {
                    drafts.push(rules::duplicate_id(impl_, marker, earlier))
                }
                (None, Ok(registration)) => drop(entries.insert(id, (impl_, registration))),
                (None, Err(cause)) => {
                    let message =
                        format!("`{}` can't be registered: {cause}", impl_.type_as_written());
                    drafts.push(
                        Draft::new(Rule::InvalidMarker, *impl_, message).at(&marker.location),
                    );
                }
            }
        }
    }
    let mut entries = Vec::from_iter(entries.into_values().map(|(_, registration)| registration));
    entries.sort_by(|a, b| a.id.cmp(&b.id));
    Ok(Registry {
        trait_path,
        entries,
        findings: drafts
            .into_iter()
            .map(|draft| Finding { level: Level::Deny, ..draft.finding })
            .collect(),
        files: Vec::new(),
    })
}

/// The crate whose source names the generated file, or else the library.
fn including_crate(model: &Model<'_>, path: &str) -> Option<CrateId> {
    let file_name = format!("{}.rs", path.trim().trim_start_matches("::").replace("::", "."));
    let kind = |krate| model.crates.cargo_crate(krate).map(|krate| krate.kind);
    let names_file = |krate| {
        let mut files = model.items(krate).filter_map(|item| item.data.module_file.as_ref());
        files.any(|file| file.source.text.contains(&file_name))
    };
    let candidates =
        model.crates.checked().filter(|&krate| kind(krate) != Some(CrateKind::BuildScript));
    candidates.min_by_key(|&krate| (!names_file(krate), kind(krate) != Some(CrateKind::Lib)))
}

fn find_trait<'m>(model: &'m Model<'m>, krate: CrateId, path: &str) -> Result<Trait<'m>, Error> {
    let segments = crate::items::segments(path);
    let local = model.crates.resolver().resolve_from(
        Def::Module(ScopeId::root(krate)),
        &segments,
        Namespace::Types,
    );
    let found = match (local, model.find_trait(path)) {
        (Resolution::Found(Def::Item(id)), _) => Some(id),
        (_, TraitLookup::Found(traits)) => {
            let dependencies =
                model.crates.cargo_crate(krate).into_iter().flat_map(|krate| &krate.dependencies);
            let named = dependencies
                .filter(|used| used.name == *segments[0])
                .find_map(|used| used.krate)
                .unwrap_or(krate);
            traits
                .into_iter()
                .min_by_key(|id| (id.krate != named, !model.crates.depends_on(named, id.krate)))
        }
        (_, TraitLookup::Unknown(reason)) => {
            return Err(Error::new(format!("can't tell what `{path}` is, because {reason}")));
        }
        _ => None,
    };
    let help = "name it by a path that starts with `crate` or with a dependency".to_owned();
    found
        .and_then(|id| model.item(id).as_trait())
        .ok_or_else(|| Error::new(format!("there is no trait `{path}`")).with_help(help))
}

/// Each error says what stands in the way.
impl<'m> Namer<'m> {
    fn registration(
        &self,
        impl_: Impl<'m>,
        marker: &Marker,
        id: String,
    ) -> Result<Registration, String> {
        let type_path = self.ty(impl_.self_ty())?;
        let Some(new) = &marker.via else {
            let default = self.model.std_trait("default::Default");
            if default.is_some_and(|default| {
                impl_.solver().implements(impl_.self_ty(), default) == Answer::No
            }) {
                return Err(
                    "it has no `Default`, and the marker names no `new` function".to_owned()
                );
            }
            return Ok(Registration { id, type_path, constructor: None });
        };
        let name = escape_keyword(&new.name);
        let is_hidden = |new: crate::items::Item<'_>| {
            !self.model.crates.resolver().is_visible(new.id, self.viewer)
        };
        let written = marker.arguments.function.as_ref().and_then(|path| path.split_last());
        let owner = written.map(|(owner, _)| {
            impl_.lower(&crate::syntax::types::Type::Path(owner.into()), &impl_.env())
        });
        let constructor = match (new.owner, owner) {
            (FunctionOwner::Module(id), _) => self.path(id, Namespace::Values)?,
            (FunctionOwner::Item(id), _) if self.model.item(id).as_trait().is_some() => {
                format!("<{type_path} as {}>::{name}", self.path(id, Namespace::Types)?)
            }
            (FunctionOwner::Unknown(_), _) => {
                return Err(format!("the function `{name}` can't be found"));
            }
            _ if new.item(*impl_).is_some_and(is_hidden) => {
                return Err(format!("its function `{name}` is private"));
            }
            (_, Some(owner)) if owner.head == impl_.self_ty().head => {
                format!("<{type_path}>::{name}")
            }
            (_, Some(owner)) => format!("<{}>::{name}", self.ty(&owner)?),
            _ => return Err(format!("the function `{name}` can't be found")),
        };
        Ok(Registration { id, type_path, constructor: Some(constructor) })
    }

    fn ty(&self, ty: &Ty) -> Result<String, String> {
        let arguments = |count: usize| {
            ty.args[..count].iter().map(|argument| self.ty(argument)).collect::<Result<Vec<_>, _>>()
        };
        Ok(match ty.head {
            Head::Adt(id) => {
                // std has parameters that stable code may not write.
                let parameters = self.model.item(id).parameters();
                let count = parameters
                    .iter()
                    .filter(|parameter| {
                        parameter.default.is_none() || self.model.std_name(id).is_none()
                    })
                    .count();
                let (path, arguments) =
                    (self.path(id, Namespace::Types)?, arguments(count.min(ty.args.len()))?);
                if arguments.is_empty() {
                    path
                } else {
                    format!("{path}<{}>", arguments.join(", "))
                }
            }
            Head::Primitive(text) | Head::Literal(text) => text.to_string(),
            Head::Tuple => format!(
                "({})",
                arguments(ty.args.len())?.iter().flat_map(|part| [part, ","]).collect::<String>()
            ),
            Head::Array => format!("[{}]", arguments(ty.args.len())?.join("; ")),
            Head::Reference { is_mut: false } => {
                format!("&{}", arguments(ty.args.len())?.join(" "))
            }
            _ if ty.is_lifetime() => "'static".to_owned(),
            Head::Parameter(_, name) => return Err(format!("it is generic over `{name}`")),
            Head::Unknown(_, reason) => return Err(reason.to_string()),
            _ => return Err(format!("`{}` has no path to name it by", self.model.show(ty))),
        })
    }

    fn path(&self, item: ItemId, namespace: Namespace) -> Result<String, String> {
        self.model.crates.resolver().whole_path(self.viewer, item, namespace).ok_or_else(|| {
            format!(
                "no public path leads to `{}` from `{}`",
                self.model.item(item).path(),
                self.model.crates.name(self.viewer.krate)
            )
        })
    }
}
