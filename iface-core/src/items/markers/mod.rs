//! Recognises an item's markers, and sets the faulty ones apart so that no rule acts on them.

mod attribute;
mod functions;
mod permits;
mod placement;
mod targets;

use std::sync::LazyLock;

pub(crate) use self::functions::{FunctionOwner, NamedFunction};
use super::{Item, Model, Trait};
use crate::diagnostics::{Location, Rule, spelling};
use crate::files::File;
use crate::resolve::{Behavior, Def, ItemId, Namespace, Origin, Reason, Resolution};
use crate::syntax::ast::Path;
use crate::syntax::marker::{Arguments, MarkerKind};
use crate::syntax::{Attr, AttrKind, Cfg, Fragment, Mark, Name};

#[derive(Default)]
pub(crate) struct Markers {
    pub(crate) valid: Vec<Marker>,
    pub(crate) faults: Vec<Fault>,
    /// Those in a `cfg_attr` whose predicate does not hold.
    pub(crate) inactive: Vec<(Cfg, Location)>,
}

pub(crate) struct Marker {
    pub(crate) kind: MarkerKind,
    pub(crate) location: Location,
    /// How the item spells it.
    pub(crate) path: Path,
    pub(crate) arguments: Arguments,
    /// The trait that it names.
    target: Option<ItemId>,
    pub(crate) via: Option<NamedFunction>,
    /// The compiler sees it too, so it generates what it may.
    pub(crate) is_compiled: bool,
}

/// A marker that promises nothing, and the one finding that it gives.
pub(crate) struct Fault {
    /// `None` for an unknown marker.
    pub(crate) kind: Option<MarkerKind>,
    pub(crate) location: Location,
    pub(crate) flaw: Flaw,
}

pub(crate) struct Flaw {
    pub(crate) rule: Rule,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    /// What it contradicts.
    pub(crate) other: Option<Location>,
    /// All is well once the compiler does not see the marker.
    pub(crate) wants_hiding: bool,
}

impl Flaw {
    fn invalid(message: impl Into<String>) -> Flaw {
        Flaw {
            rule: Rule::InvalidMarker,
            message: message.into(),
            help: None,
            other: None,
            wants_hiding: false,
        }
    }

    fn absent(message: impl Into<String>) -> Flaw {
        Flaw { rule: Rule::UnknownTarget, ..Flaw::invalid(message) }
    }

    fn unverified(name: &dyn std::fmt::Display, reason: Reason) -> Flaw {
        Flaw {
            rule: Rule::Unverified,
            ..Flaw::invalid(format!("can't tell what `{name}` is, because {reason}"))
        }
    }

    fn help(self, help: impl Into<String>) -> Flaw {
        Flaw { help: Some(help.into()), ..self }
    }

    fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Flaw {
        let help =
            spelling::nearest(name, candidates).map(|nearest| format!("did you mean `{nearest}`?"));
        Flaw { help: help.or(self.help), ..self }
    }
}

impl Marker {
    pub(crate) fn trait_<'m>(&self, model: &'m Model<'m>) -> Option<Trait<'m>> {
        model.item(self.target?).as_trait()
    }

    /// Whether `except(..)` or the like lists the name.
    pub(crate) fn lists(&self, name: Name) -> bool {
        self.arguments.names.iter().any(|listed| listed.name == name)
    }
}

impl<'m> Item<'m> {
    pub(crate) fn markers(self) -> &'m Markers {
        static NONE: LazyLock<Markers> = LazyLock::new(Markers::default);
        let is_candidate =
            self.data.may_have_markers && self.attrs().any(|(attr, _)| attr.may_be_marker());
        if is_candidate { self.memo(|| self.read_markers()) } else { &NONE }
    }

    pub(crate) fn markers_of(self, kind: MarkerKind) -> impl Iterator<Item = &'m Marker> {
        self.markers().valid.iter().filter(move |marker| marker.kind == kind)
    }

    pub(crate) fn marker(self, kind: MarkerKind) -> Option<&'m Marker> {
        self.markers_of(kind).next()
    }

    /// Whether a faulty marker may have been meant as one of these.
    pub(crate) fn has_fault(self, kinds: &[MarkerKind]) -> bool {
        self.markers()
            .faults
            .iter()
            .any(|fault| fault.kind.is_none_or(|kind| kinds.contains(&kind)))
    }

    /// A member's `implements`, `overrides` or `augments`.
    pub(crate) fn role(self) -> Option<&'m Marker> {
        self.markers().valid.iter().find(|marker| MarkerKind::ROLES.contains(&marker.kind))
    }

    /// Outer attributes and then inner ones, each with its file.
    fn attrs(self) -> impl Iterator<Item = (&'m Attr, &'m File)> {
        let data = self.data;
        let in_file = data.module_file.iter().flat_map(|file| {
            file.outline.iter().flat_map(|outline| &outline.attrs).map(move |attr| (attr, &**file))
        });
        data.ast.all_attrs().map(move |attr| (attr, &*data.file)).chain(in_file)
    }

    fn read_markers(self) -> Markers {
        let mut markers = Markers::default();
        for (attr, file) in self.attrs() {
            let (path, span, arguments) = match &attr.kind {
                AttrKind::Other { path, span, arguments } => (path, span, Some(arguments)),
                AttrKind::Misplaced { path, span } => (path, span, None),
                _ => continue,
            };
            let Some(name) = self.marker_name(path) else { continue };
            let location = if std::ptr::eq(file, &*self.data.file) {
                self.locate(*span)
            } else {
                file.locate(*span)
            };
            let mut conditions = attr.conditions.iter().filter(|cfg| !cfg.is_never());
            if let Some(cfg) = conditions.find(|cfg| !self.model.crates.holds(self.krate(), cfg)) {
                markers.inactive.push((cfg.clone(), location));
                continue;
            }
            let kind = MarkerKind::from_name(&name);
            if span.mark == Mark::COPY && !(arguments.is_some() && self.can_take_copy(kind)) {
                continue;
            }
            let marker = match (kind, arguments) {
                (None, _) => Err(Flaw::invalid(format!("unknown marker `{name}`"))
                    .suggest(&name, MarkerKind::ALL.iter().map(|kind| kind.name()))),
                (Some(_), None) => {
                    Err(Flaw::invalid(format!("`{name}` can't stand on a field or variant")))
                }
                (Some(kind), Some(arguments)) => {
                    self.read_arguments(kind, arguments, file).and_then(|arguments| {
                        let is_compiled = !attr.conditions.iter().any(Cfg::is_never);
                        let marker = Marker {
                            kind,
                            location: location.clone(),
                            path: path.clone(),
                            arguments,
                            target: None,
                            via: None,
                            is_compiled,
                        };
                        self.check_other_markers(&marker, &markers.valid)?;
                        self.check_mock(&marker)?;
                        self.resolve_targets(marker)
                    })
                }
            };
            match marker {
                Ok(marker) => markers.valid.push(marker),
                Err(flaw) => markers.faults.push(Fault { kind, location, flaw }),
            }
        }
        markers
    }

    /// The marker that an attribute's path leads to. With no dependency, `iface::` still does.
    pub(super) fn marker_name(self, path: &Path) -> Option<Name> {
        let spelled = spelled_marker(path);
        if spelled.is_none()
            && !self.model.crate_facts(self.krate()).sees_markers
            && self.model.crates.takes_shortcuts()
        {
            return None;
        }
        match self.resolve(path, Namespace::Macros) {
            Resolution::Found(Def::Marker(name)) => Some(name),
            Resolution::Found(_) => None,
            _ => spelled,
        }
    }

    /// Whether a marker that a procedural macro has copied here means anything.
    fn can_take_copy(self, kind: Option<MarkerKind>) -> bool {
        let impl_ = self.as_member().and_then(|member| member.owner.as_impl());
        let is_inherent = impl_.is_some_and(|impl_| impl_.ast.trait_path.is_none());
        kind.is_none_or(|kind| {
            self.check_placement(kind).is_ok()
                && !(is_inherent && MarkerKind::ROLES.contains(&kind))
        })
    }

    /// A mock has a field for each method, with that method's attributes.
    fn check_mock(self, marker: &Marker) -> Result<(), Flaw> {
        let method = self.as_member().filter(|member| marker.is_compiled && member.is_method());
        let Some(method) = method else { return Ok(()) };
        let is_copied = self.data.origin == Origin::Mock && marker.path.span.mark == Mark::COPY;
        if !is_copied && method.owner.attribute_that(Behavior::Mocks).is_none() {
            return Ok(());
        }
        let name = marker.kind.name();
        let flaw = Flaw::invalid(format!(
            "the mock gets a copy of `{name}` where rustc refuses it"
        ))
        .help(format!("write it as `#[cfg_attr(any(), iface::{name})]`, which rustc ignores"));
        Err(Flaw { wants_hiding: true, ..flaw })
    }

    fn read_arguments(
        self,
        kind: MarkerKind,
        written: &Fragment,
        file: &File,
    ) -> Result<Arguments, Flaw> {
        self.check_placement(kind)?;
        self.model
            .crates
            .parse(self.krate(), file, |parser| parser.marker_arguments(kind, written))
            .map_err(|problem| {
                Flaw::invalid(format!("malformed `{}`: {problem}", kind.name()))
                    .help(format!("its full form is `{}`", kind.usage()))
            })
    }
}

fn spelled_marker(path: &Path) -> Option<Name> {
    match *path.segments {
        [krate, name] if krate == "iface" => Some(name),
        _ => None,
    }
}
