//! Runs the procedural macros of a crate under `--with-cargo-check`, and declares what they write.
//!
//! ```text
//! #[fill] impl Parcel for Crate {}    the output takes the impl's place
//! #[derive(Record)] struct Invoice;   the output follows the struct
//! delegate! { .. }                    as for a `macro_rules!`
//! ```
//!
//! An item that may carry a macro waits until paths can be resolved. If its macro fails, it is
//! declared as it is written, just as in a plain run.

use std::sync::Arc;

use super::guards::is_compile_error;
use super::proc_call::{ProcCall, REFUSED};
use super::{Collector, Macros, Site};
use crate::diagnostics::limits;
use crate::resolve::map::{MacroLink, MacroLinkId, Origin};
use crate::resolve::{
    Behavior, Def, Effect, Expansion, ItemId, Namespace, ParentScope, ProcMacro, Resolution,
};
use crate::syntax::ast::{Item, ItemKind, MacroCall, Path, Visibility};
use crate::syntax::procedural::{attribute_input, derive_input, restore_markers, whole_item};
use crate::syntax::{
    AttrKind, ExpandError, Fragment, Outline, Position, Span, Token, outline_tokens,
};

/// An item whose attributes have not been resolved yet.
pub(super) struct Deferred {
    item: Arc<Item>,
    site: Site,
    before: Macros,
    /// Its place among the macros in textual scope.
    link: Macros,
}

/// One use of a macro.
struct Use<'p> {
    called: ProcMacro,
    path: &'p Path,
    span: Span,
}

impl Collector<'_> {
    /// Puts the item off, if it may carry a macro that is to be run.
    pub(super) fn defer(&mut self, item: &Arc<Item>, site: &Site, macros: &mut Macros) -> bool {
        let is_deferred = self.crates.runs_macros(self.krate)
            && item.whole.is_some()
            && self
                .macro_paths(item)
                .any(|(path, is_derive)| is_derive || path.may_be_attribute_macro());
        if is_deferred {
            let before = *macros;
            *macros = self.push_link(MacroLink::Call { leads_to: before });
            let (item, site) = (Arc::clone(item), site.clone());
            self.deferred.push(Deferred { item, site, before, link: *macros });
        }
        is_deferred
    }

    /// Declares the items that were put off, in source order. While a call waits that may yet
    /// import an item's macro, so does the item.
    pub(super) fn declare_deferred(&mut self) {
        let is_final = self.waiting.is_empty();
        for deferred in std::mem::take(&mut self.deferred) {
            let parent = ParentScope { scope: deferred.site.scope, macros: deferred.before };
            if !is_final && !self.has_resolved_macros(&deferred.item, parent) {
                self.deferred.push(deferred);
                continue;
            }
            let mut macros = deferred.before;
            self.declare_with_macros(&deferred.item, &deferred.site, &mut macros);
            if let Some(MacroLinkId(link)) = deferred.link {
                self.map.macro_links[link as usize] = MacroLink::Call { leads_to: macros };
            }
        }
    }

    /// `None` if the call is of no procedural macro, or none is run.
    pub(super) fn run_call(
        &mut self,
        call: &MacroCall,
        resolution: Resolution,
        input: &[Token],
        site: &Site,
        macros: &mut Macros,
    ) -> Option<Result<(), String>> {
        self.crates.runs_macros(self.krate).then_some(())?;
        let called = self.resolver().proc_macro(resolution.found()?)?;
        let used = Use { called, path: &call.path, span: call.span };
        let output = self.run(&used, input, None, site);
        Some(output.map(|(output, site)| self.items(&output.items, &site, macros)))
    }

    fn declare_with_macros(&mut self, item: &Arc<Item>, site: &Site, macros: &mut Macros) {
        let parent = ParentScope { scope: site.scope, macros: *macros };
        let (crates, krate) = (self.crates, self.krate);
        let attribute = crates.active(krate, &item.attrs).find_map(|attr| {
            let AttrKind::Other { path, span, .. } = attr else { return None };
            let called = self.resolver().attribute_macro(parent, item, path)?;
            (called.effect != Effect::Inert).then_some(Use { called, path, span: *span })
        });
        let id = ItemId { krate, index: self.map.items.len() as u32 };
        if let Some(used) = attribute {
            let Err(failure) = self.run_attribute(&used, item, site, macros) else { return };
            self.map.macro_runs.insert((id, used.path.segments.clone()), Err(failure));
        }
        self.item(item, site, macros);
        let derives =
            Vec::from_iter(self.macro_paths(item).filter(|it| it.1).map(|it| it.0.clone()));
        for path in &derives {
            let called = self.resolver().derive_macro(parent, path);
            if let Some(called) = called.filter(|&called| self.is_wanted(called)) {
                let site = Site { parent: Some(id), ..site.clone() };
                let outcome =
                    self.run_derive(&Use { called, path, span: path.span }, item, &site, macros);
                self.map.macro_runs.insert((id, path.segments.clone()), outcome);
            }
        }
    }

    fn run_attribute(
        &mut self,
        used: &Use<'_>,
        item: &Item,
        site: &Site,
        macros: &mut Macros,
    ) -> Result<(), String> {
        let holds = |cfg: &_| self.crates.holds(self.krate, cfg);
        let whole = whole_item(item, site.file.file.text());
        let input = whole.and_then(|whole| attribute_input(&whole, used.path, &holds));
        let (arguments, input) = input.ok_or("its item can't be read")?;
        let (mut output, mut inner) = self.run(used, &input, Some(&arguments), site)?;
        let parent = ParentScope { scope: site.scope, macros: *macros };
        let marker_name =
            |path: &Path| match self.resolver().resolve(parent, path, Namespace::Macros) {
                Resolution::Found(Def::Marker(name)) => Some(name),
                Resolution::Found(_) => None,
                _ => path.last().filter(|_| path.segments[0] == "iface"),
            };
        restore_markers(item, &mut output.items, &|path| marker_name(path).is_some());
        // The item's exemptions hold for all that the macro writes, so they go on a call around it.
        let exemptions = item.attrs.iter().filter(|attr| {
            matches!(&attr.kind, AttrKind::Other { path, .. }
                if marker_name(path).is_some_and(|name| name == "exempt"))
        });
        let call =
            MacroCall { path: used.path.clone(), arguments: Fragment::of(&[]), span: used.span };
        let call = Item {
            attrs: exemptions.cloned().collect(),
            visibility: Visibility::Private,
            name: item.name,
            span: used.span,
            kind: ItemKind::MacroCall(call.into()),
            whole: None,
        };
        inner.parent = Some(self.push_item(&Arc::new(call), site, parent));
        self.items(&output.items, &inner, macros);
        Ok(())
    }

    fn run_derive(
        &mut self,
        used: &Use<'_>,
        item: &Item,
        site: &Site,
        macros: &mut Macros,
    ) -> Result<(), String> {
        let whole = whole_item(item, site.file.file.text()).ok_or("its item can't be read")?;
        let input = derive_input(&whole, &|cfg| self.crates.holds(self.krate, cfg));
        let (output, site) = self.run(used, &input, None, site)?;
        self.items(&output.items, &site, macros);
        Ok(())
    }

    /// The macro's output, and the site at which to declare it.
    fn run(
        &mut self,
        used: &Use<'_>,
        input: &[Token],
        arguments: Option<&[Token]>,
        site: &Site,
    ) -> Result<(Outline, Site), String> {
        let definition = used.called.definition.ok_or("its macro is not found")?;
        if self.map.items.len() + self.map.imports.count() >= limits::CRATE_ITEMS {
            return Err(ExpandError::TooLarge.to_string());
        }
        let call = ProcCall {
            user: self.krate,
            definition,
            span: used.span,
            text: site.file.file.text(),
            input,
            arguments,
            depth: site.depth,
            is_among_items: true,
        };
        let tokens = self.expander.run(self.crates, &call)?;
        let output = outline_tokens(&tokens, site.position)
            .map_err(|error| format!("its output does not parse: {}", error.message))?;
        if output.items.iter().any(|item| is_refusal(item, site.position)) {
            return Err(REFUSED.to_owned());
        }
        let is_mock = used.called.has(Behavior::Mocks) || site.origin == Origin::Mock;
        let site = Site {
            origin: if is_mock { Origin::Mock } else { Origin::Macro },
            made_by: site.made_by.filter(|_| !used.span.is_written()).or(used.path.last()),
            depth: site.depth + 1,
            ..site.clone()
        };
        Ok((output, site))
    }

    /// A derive that is known to implement only traits of its own crate can keep or break nothing,
    /// unless the settings name one.
    fn is_wanted(&self, derive: ProcMacro) -> bool {
        let Some(known) = derive.known.filter(|known| !known.writes_std_trait()) else {
            return true;
        };
        let mut settings =
            self.crates.package(self.krate).into_iter().flat_map(|it| &it.settings.traits);
        (self.is_checked && self.crates.expansion == Expansion::Everything)
            || settings.any(|it| known.written().any(|name| it.path.value.ends_with(name)))
    }

    /// An attribute that is not found beside a derive is taken for that one's helper.
    fn has_resolved_macros(&self, item: &Item, parent: ParentScope) -> bool {
        let has_derive = self.macro_paths(item).any(|(_, is_derive)| is_derive);
        self.macro_paths(item).all(|(path, is_derive)| {
            (!is_derive && (has_derive || !path.may_be_attribute_macro()))
                || self.resolver().resolve(parent, path, Namespace::Macros).found().is_some()
        })
    }

    /// The path of each attribute that is not built in and of each derive, and whether it is a
    /// derive's.
    fn macro_paths<'i>(&'i self, item: &'i Item) -> impl Iterator<Item = (&'i Path, bool)> {
        self.crates.active(self.krate, &item.attrs).flat_map(|attr| {
            let (paths, is_derive) = match attr {
                AttrKind::Derive(paths) => (&**paths, true),
                AttrKind::Other { path, .. } => (std::slice::from_ref(path), false),
                _ => (&[][..], false),
            };
            paths.iter().map(move |path| (path, is_derive))
        })
    }
}

fn is_refusal(item: &Item, position: Position) -> bool {
    position != Position::Block
        && item.attrs.is_empty()
        && matches!(&item.kind, ItemKind::MacroCall(call) if is_compile_error(&call.path))
}
