//! Collects modules and included files.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::{Collector, Macros, OpenFile, Presence, Site};
use crate::diagnostics::{Location, limits};
use crate::files::{File, Loaded};
use crate::resolve::map::{BindingTarget, Origin};
use crate::resolve::module_tree::{ModuleNode, ModuleSource};
use crate::resolve::{
    Def, Gap, ItemData, ItemId, ModuleDir, Namespace, ParentScope, Problem, ProblemKind, Reason,
    ScopeId,
};
use crate::syntax::ast::{Ident, Item, ItemKind, ModuleBody, ReadLog, Visibility};
use crate::syntax::{AttrKind, Flag, Name, Outline, Position, Span, SyntaxError, outline_tokens};

/// What stands between a file's path and the cause, in a reason.
const UNOPENED: &str = "` can't be read: ";
const UNPARSED: &str = "` does not parse: ";

impl Reason {
    /// The end of a message, if that is a reason about a whole file.
    pub(crate) fn about_file_in(message: &str) -> Option<&str> {
        let end = [UNOPENED, UNPARSED].into_iter().find_map(|fault| message.find(fault))?;
        let start = message[..end].rfind('`')?;
        message[start..end].contains('.').then(|| &message[start..])
    }
}

impl Collector<'_> {
    pub(super) fn root(&mut self) {
        // Its attributes are known by name, so it need not be on disk.
        let is_skipped = self.crates.is_marker_crate(self.krate) && !self.is_checked;
        let path = self.crates.cargo_crate(self.krate).map_or(Path::new(""), |krate| &krate.root);
        let empty = || Arc::new(File::built_in(path.to_owned(), ""));
        let loaded = if is_skipped { Ok(empty()) } else { self.crates.root_file(self.krate) };
        let file = loaded.clone().unwrap_or_else(|_| empty());
        let name = Ident { name: Name::new(self.crates.name(self.krate)), span: Span::default() };
        let kind = ItemKind::Module(ModuleBody::File);
        let item = Arc::new(Item {
            attrs: [].into(),
            visibility: Visibility::Public,
            name,
            span: name.span,
            kind,
            whole: None,
        });
        let id = ItemId { krate: self.krate, index: 0 };
        let site = Site {
            presence: Presence::default(),
            scope: self.push_scope(None, None, id),
            position: Position::Module,
            parent: Some(id),
            file: Rc::new(OpenFile { file: Arc::clone(&file), outer: None }),
            dir: Rc::new(ModuleDir::beside(path)),
            made_by: None,
            origin: Origin::Source,
            depth: 0,
            budget: None,
        };
        self.push_item(
            &item,
            &Site { parent: None, ..site.clone() },
            ParentScope::root(self.krate),
        );
        self.map.items[0].module_file = Some(Arc::clone(&file));
        let attrs = file.outline.as_ref().map_or(&[][..], |outline| &outline.attrs);
        let mut site = self.guarded(&item, attrs, &site).unwrap_or(site);
        site.presence.is_optional = false;
        match (loaded, &file.outline) {
            (Err(cause), _) => self.unopened(&site, Span::default(), path, &cause),
            (_, Err(error)) => self.unparsed(&site, error),
            (_, Ok(outline)) if self.is_active(&item, &outline.attrs, &site, None) => {
                self.map.is_no_std = self.crates.has_flag(self.krate, &outline.attrs, Flag::NoStd);
                self.map.may_be_no_std = outline
                    .attrs
                    .iter()
                    .any(|attr| matches!(attr.kind, AttrKind::Flag(Flag::NoStd)));
                self.module_contents(outline, &site, &mut None);
            }
            _ => {}
        }
    }

    pub(super) fn module(&mut self, id: ItemId, outer: &Site, macros: &mut Macros) {
        let (item, crates) = (Arc::clone(&self.data(id).ast), self.crates);
        let node = outer.dir.child(&item, &|cfg| crates.holds(id.krate, cfg));
        let (Some(ModuleNode { source, dir }), name) = (node, item.name.name) else { return };
        let scope = self.push_scope(Some(outer.scope), None, id);
        let mut site =
            Site { scope, position: Position::Module, parent: Some(id), ..outer.clone() };
        let undecided = self.leave_out_undecided_paths(&item, outer, *macros);
        let loaded;
        if !matches!(source, ModuleSource::File(_)) {
            (site.dir, site.depth) = (Rc::new(dir.clone()), site.depth + 1);
        }
        let outline = match source {
            ModuleSource::Inline(outline) => Some(outline),
            ModuleSource::Unread(code) => {
                let ItemData { ast, file, .. } = self.data(id);
                file.record_read(ast.name.name);
                let tokens = code.tokens(file.text());
                let outline = tokens.and_then(|tokens| outline_tokens(&tokens, Position::Module));
                loaded =
                    outline.map(Arc::new).inspect_err(|error| self.unparsed(&site, error)).ok();
                loaded.as_deref()
            }
            ModuleSource::File(path) => {
                loaded = (undecided.is_none() || path.exists())
                    .then(|| self.enter_file(&mut site, &path, dir, item.span))
                    .flatten();
                self.map.items[id.index as usize].module_file =
                    loaded.as_ref().map(|_| Arc::clone(&site.file.file));
                loaded.as_deref()
            }
        };
        let inner_attrs = outline.map_or(&[][..], |outline| &outline.attrs);
        let presence =
            self.guarded(&item, inner_attrs, outer).map_or(outer.presence, |it| it.presence);
        site.presence = Presence { is_optional: false, ..presence };
        if !self.is_active(&item, inner_attrs, outer, *macros) {
            self.map.items[id.index as usize].module_file = None;
            return;
        }
        let known = BindingTarget::Def(Def::Module(scope), Namespace::Types);
        self.bind(
            outer.scope,
            name,
            undecided.map_or(known, BindingTarget::Unknown),
            self.data(id).reach,
        );
        if crates.has_flag(self.krate, &item.attrs, Flag::NoImplicitPrelude) {
            self.map.scope_mut(scope).has_prelude = false;
        }
        let mut inner_macros = *macros;
        if let Some(outline) = outline {
            self.module_contents(outline, &site, &mut inner_macros);
        }
        let mut attrs =
            crates.active(self.krate, &item.attrs).chain(crates.active(self.krate, inner_attrs));
        if attrs.any(|attr| matches!(attr, AttrKind::MacroUse(_))) {
            *macros = inner_macros;
        }
    }

    pub(super) fn include(&mut self, path: &str, call: Span, mut site: Site, macros: &mut Macros) {
        let path = site.file.file.source.path.parent().unwrap_or(Path::new("")).join(path);
        if let Some(outline) = self.enter_file(&mut site, &path, ModuleDir::beside(&path), call) {
            self.items(&outline.items, &site, macros);
        }
    }

    fn module_contents(&mut self, outline: &Outline, site: &Site, macros: &mut Macros) {
        if self.crates.has_flag(self.krate, &outline.attrs, Flag::NoImplicitPrelude) {
            self.map.scope_mut(site.scope).has_prelude = false;
        }
        self.items(&outline.items, site, macros);
    }

    /// Moves the site into the file that the code at `span` names, unless it can't be read.
    fn enter_file(
        &mut self,
        site: &mut Site,
        path: &Path,
        dir: ModuleDir,
        span: Span,
    ) -> Option<Arc<Outline>> {
        let file = self
            .open(site, path)
            .inspect_err(|cause| self.unopened(site, span, path, cause))
            .ok()?;
        let outer = Some(Rc::clone(&site.file));
        *site = Site {
            file: Rc::new(OpenFile { file: Arc::clone(&file), outer }),
            dir: Rc::new(dir),
            made_by: None,
            origin: Origin::Source,
            depth: site.depth + 1,
            budget: None,
            ..site.clone()
        };
        file.outline.clone().inspect_err(|error| self.unparsed(site, error)).ok()
    }

    fn open(&mut self, site: &Site, path: &Path) -> Loaded {
        let krate = self.crates.cargo_crate(self.krate).ok_or("std has no files")?;
        if site.depth >= limits::EXPANSION_DEPTH {
            return Err(format!("files nest deeper than the limit of {}", limits::EXPANSION_DEPTH));
        }
        if self.map.items.len() + self.map.imports.count() >= limits::CRATE_ITEMS {
            return Err(format!(
                "the crate has more than the limit of {} items",
                limits::CRATE_ITEMS
            ));
        }
        self.opened_files += 1;
        if self.opened_files > limits::CRATE_FILES {
            return Err(format!(
                "the crate has more than the limit of {} files",
                limits::CRATE_FILES
            ));
        }
        let file = self.crates.files.load(krate.package, path, krate.edition)?;
        let mut open = std::iter::successors(Some(&*site.file), |open| open.outer.as_deref());
        if open.any(|open| open.file.is_same(&file)) {
            Err("it is inside itself".to_owned())
        } else {
            Ok(file)
        }
    }

    fn unopened(&mut self, site: &Site, span: Span, path: &Path, cause: &str) {
        let location = Location {
            in_macro: site.made_by.map(|name| name.to_string()),
            ..site.file.file.locate(span)
        };
        self.unreadable(site, location, path, [UNOPENED, cause], false);
    }

    fn unparsed(&mut self, site: &Site, error: &SyntaxError) {
        let file = &site.file.file;
        let (location, fault) = (file.locate(error.span), [UNPARSED, briefly(&error.message)]);
        self.unreadable(site, location, &file.source.path, fault, file.mentions_marker);
    }

    fn unreadable(
        &mut self,
        site: &Site,
        location: Location,
        path: &Path,
        [fault, cause]: [&str; 2],
        mentions_marker: bool,
    ) {
        let reason = Reason::new(format!("`{}{fault}{cause}", self.shown(path)));
        let is_past_limit = limits::is_cited_by(cause);
        self.add_gap(site, Gap { name: None, reason });
        self.map.unreadable.get_or_insert(reason);
        let kind = ProblemKind::File { reason, mentions_marker, is_past_limit };
        self.add_problem(site, location, kind);
    }

    pub(super) fn add_problem(&mut self, site: &Site, location: Location, kind: ProblemKind) {
        if self.is_checked {
            let owner = site.parent.unwrap_or(self.map.scope(ScopeId::root(self.krate)).owner);
            self.map.problems.push(Problem { owner, location, kind, guard: site.presence.guard });
        }
    }

    /// A path that means the same on every machine.
    fn shown(&self, path: &Path) -> String {
        let outside = self
            .crates
            .package(self.krate)
            .and_then(|package| package.manifest_path.ancestors().nth(2));
        let relative = path
            .strip_prefix(&self.crates.workspace.root)
            .ok()
            .or_else(|| path.strip_prefix(outside?).ok());
        relative.unwrap_or(path).display().to_string()
    }
}

/// syn may list a dozen tokens that it would have accepted, which helps nobody.
fn briefly(message: &str) -> &str {
    if message.starts_with("expected one of") && message.len() > 60 {
        "unexpected token"
    } else {
        message
    }
}
