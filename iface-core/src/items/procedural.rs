//! What the procedural macros on an item leave unknown, for as long as they have not been run.
//!
//! ```text
//! #[memo::once] fn flush(&mut self) { .. }    any body, and any other members beside it
//! #[auto_impl(Box)] trait Journal { .. }      the trait as written, and any impls of it
//! #[derive(Serialize)] struct Config;         an impl of `Serialize`, and no other
//! ```

use std::iter;

use super::Item;
use crate::resolve::{Behavior, Effect, Origin, ProcMacro, Reason};
use crate::syntax::ast::Path;
use crate::syntax::{Attr, AttrKind, Flag, Name, Span, paths_in};

/// An attribute macro where it is used.
#[derive(Clone)]
pub(crate) struct MacroAttribute {
    pub(crate) path: Path,
    /// All that is in its brackets.
    pub(crate) span: Span,
    pub(crate) called: ProcMacro,
}

impl<'m> Item<'m> {
    /// Why the compiler may see something else, or more, than this item as it is written: an
    /// attribute that is not inert stands on it or around it.
    pub(crate) fn opaque_attribute(self) -> Option<Reason> {
        iter::once(self).chain(self.ancestors()).find_map(Item::own_opaque_attribute)
    }

    /// The same for an attribute that may change the item, and not only add others beside it.
    pub(crate) fn rewriting_attribute(self) -> Option<Reason> {
        iter::once(self).chain(self.ancestors()).find_map(Item::own_rewriting_attribute)
    }

    pub(crate) fn own_opaque_attribute(self) -> Option<Reason> {
        Some(self.not_run(self.opaque_attributes().next()?))
    }

    pub(crate) fn own_rewriting_attribute(self) -> Option<Reason> {
        let mut attributes = self.opaque_attributes();
        Some(self.not_run(attributes.find(|it| it.called.effect == Effect::Rewrites)?))
    }

    /// Whether a macro may write something in or beside it that no rule has seen.
    pub(crate) fn has_unexpanded_macro(self) -> bool {
        self.opaque_attribute().is_some()
            || self.unexpanded_derives().any(|(_, called)| called.known.is_none())
    }

    /// Whether a procedural macro wrote its body, as opposed to keeping the user's.
    pub(crate) fn has_generated_body(self) -> bool {
        let start = self.data.ast.body_start().filter(|_| self.data.origin != Origin::Source);
        start.is_some_and(|start| !self.is_written_at(start, "{"))
    }

    /// Whether a procedural macro added it for its own use. The user could not mark such a member.
    pub(super) fn is_hidden_addition(self) -> bool {
        self.data.origin != Origin::Source
            && self.has_flag(Flag::Hidden)
            && !self.is_written_at(self.data.ast.name.span.start, &self.name())
    }

    /// The names of the members that [`Item::members`] leaves out.
    #[cfg(feature = "command")]
    pub(crate) fn hidden_additions(self) -> impl Iterator<Item = Name> {
        let members = self.data.members().iter().map(move |&(_, id)| self.model.item(id));
        members.filter(|member| member.is_hidden_addition()).map(Item::name)
    }

    /// Why a real build may lack the item: a build script has a say in its `cfg`, or in that of an
    /// item around it.
    pub(crate) fn undecided_cfg(self) -> Option<Reason> {
        let crates = &self.model.crates;
        let attrs = iter::once(self).chain(self.ancestors()).flat_map(|item| &item.data.ast.attrs);
        attrs
            .filter_map(Attr::as_cfg)
            .find_map(|cfg| crates.build_script_may_flip(self.krate(), &cfg))
    }

    fn is_written_at(self, offset: u32, text: &str) -> bool {
        let rest = self.data.file.source.text.get(offset as usize..);
        rest.is_some_and(|rest| rest.trim_start_matches("r#").starts_with(text))
    }

    /// Why a trait or impl may have members that are not written in it.
    pub(super) fn generated_members(self) -> Option<Reason> {
        struct Generated(Option<Reason>);
        let find = || {
            let mut members = self.marked_members().filter(|member| !member.data.is_listed);
            let among_members = || members.find_map(|member| member.own_rewriting_attribute());
            Generated(self.rewriting_attribute().or_else(among_members))
        };
        if self.is_std() { None } else { self.memo(find).0 }
    }

    /// The attribute of its own that has this behavior.
    pub(crate) fn attribute_that(self, behavior: Behavior) -> Option<&'m MacroAttribute> {
        self.macro_attributes().iter().find(|attribute| attribute.called.has(behavior))
    }

    /// Those of its own that are not inert.
    pub(crate) fn opaque_attributes(self) -> impl Iterator<Item = &'m MacroAttribute> {
        self.macro_attributes().iter().filter(|it| it.called.effect != Effect::Inert)
    }

    /// Its derives from outside std whose output has not been read.
    pub(crate) fn unexpanded_derives(self) -> impl Iterator<Item = (&'m Path, ProcMacro)> {
        let crates = &self.model.crates;
        let called = |path: &Path| {
            let called = crates.resolver().derive_macro(self.data.parent_scope, path);
            called.filter(|_| !crates.is_expanded(self.id, path))
        };
        let all: &[Option<ProcMacro>] = match self.derives().next() {
            Some(_) => self.memo(|| Vec::from_iter(self.derives().map(called))),
            None => &[],
        };
        self.derives().zip(all).filter_map(|(path, &called)| Some((path, called?)))
    }

    /// Why a type may have an impl of the trait of this name, or such an inherent member, that was
    /// not seen. Without a name, any at all.
    pub(crate) fn may_have_generated(self, name: Option<Name>) -> Option<Reason> {
        let derive = self.unexpanded_derives().find(|(_, called)| match (called.known, name) {
            (Some(known), Some(name)) => known.written().any(|written| name == written),
            _ => true,
        });
        let derived = derive.map(|(path, _)| self.derive_not_run(path));
        derived.or_else(|| self.opaque_attribute()).or(self.model.crates.map(self.krate()).gap)
    }

    pub(crate) fn derive_not_run(self, path: &Path) -> Reason {
        let obstacle = self.model.crates.obstacle(self.id, path);
        Reason::new(format!("`{}` has the derive `{path}`, {obstacle}", self.name()))
    }

    /// The paths in the arguments of its attributes, markers and inert macros aside. A macro is
    /// told in this way what to implement or declare, as in `#[enum_dispatch(Codec)]`.
    pub(crate) fn paths_given_to_macros(self) -> Vec<Path> {
        let is_read = |span: &Span| {
            let has_unknown_derive =
                || self.unexpanded_derives().any(|(_, called)| called.known.is_none());
            let is_marker =
                || self.markers().valid.iter().any(|it| it.location.range == span.range());
            match self.macro_attributes().iter().find(|it| it.span == *span) {
                Some(attribute) => attribute.called.effect != Effect::Inert,
                None => !is_marker() && has_unknown_derive(),
            }
        };
        let attrs = self.model.crates.active(self.krate(), &self.data.ast.attrs);
        let arguments = attrs.filter_map(|attr| match attr {
            AttrKind::Other { arguments, span, .. } if is_read(span) => {
                arguments.tokens(self.data.file.text()).ok()
            }
            _ => None,
        });
        arguments.flat_map(|tokens| paths_in(&tokens)).collect()
    }

    fn macro_attributes(self) -> &'m [MacroAttribute] {
        if !self.data.may_have_markers || self.is_std() {
            return &[];
        }
        let crates = &self.model.crates;
        let read = |attr: &AttrKind| {
            let AttrKind::Other { path, span, .. } = attr else { return None };
            let called =
                crates.resolver().attribute_macro(self.data.parent_scope, &self.data.ast, path);
            // The macro that lists a member gives its attributes their meaning.
            let for_the_call = || {
                let unknown = ProcMacro { definition: None, known: None, effect: Effect::Rewrites };
                (self.data.is_listed && self.marker_name(path).is_none()).then_some(unknown)
            };
            Some(MacroAttribute {
                path: path.clone(),
                span: *span,
                called: called.or_else(for_the_call)?,
            })
        };
        let all = || crates.active(self.krate(), &self.data.ast.attrs).filter_map(read).collect();
        self.memo::<Vec<MacroAttribute>>(all)
    }

    fn not_run(self, MacroAttribute { path, called, .. }: &MacroAttribute) -> Reason {
        let subject =
            if self.as_impl().is_some() { "the impl".into() } else { format!("`{}`", self.name()) };
        let verb = if called.effect == Effect::Rewrites { "rewrite" } else { "add items beside" };
        let obstacle = self.model.crates.obstacle(self.id, path);
        Reason::new(format!("the attribute `{path}` may {verb} {subject}, {obstacle}"))
    }
}
