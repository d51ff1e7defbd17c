//! The outline of a file: its items, as far as name resolution needs them.

use std::fmt;
use std::sync::Arc;

use super::{Attr, Fragment, Span};
use crate::stdx::encoded;
use crate::syntax::{Home, Name};

/// The inside of a file, a module, a trait, an impl or a block.
#[derive(Debug, Default, Clone)]
pub(crate) struct Outline {
    /// Inner attributes.
    pub(crate) attrs: Box<[Attr]>,
    pub(crate) items: Box<[Arc<Item>]>,
}

/// An item, or a member of a trait or impl.
#[derive(Debug, Clone)]
pub(crate) struct Item {
    pub(crate) attrs: Box<[Attr]>,
    pub(crate) visibility: Visibility,
    /// For an item with no name, its keyword.
    pub(crate) name: Ident,
    /// From after the attributes to the end.
    pub(crate) span: Span,
    pub(crate) kind: ItemKind,
    /// With its outer attributes, if one of them may call a procedural macro.
    pub(crate) whole: Option<Box<Fragment>>,
}

#[derive(Debug, Clone)]
pub(crate) enum ItemKind {
    Module(ModuleBody),
    Use(Box<[Import]>),
    /// The item's name is the one that it binds.
    ExternCrate {
        krate: Name,
    },
    /// The definition runs from the keyword to the end.
    Adt {
        kind: AdtKind,
        definition: Fragment,
    },
    /// A type alias or an associated type; the definition is all that follows the name.
    Alias {
        definition: Fragment,
        has_value: bool,
    },
    /// The header is what stands between the name and the members.
    Trait {
        header: Fragment,
        members: Outline,
    },
    Impl(Box<Impl>),
    Fn {
        signature: Fragment,
        body: Option<Body>,
    },
    /// A `const` or a `static`.
    Const {
        ty: Fragment,
        value: Option<Body>,
    },
    /// An `extern` block.
    Foreign(Outline),
    MacroRules(Fragment),
    MacroCall(Box<MacroCall>),
    /// A `macro` item, which only std has.
    BuiltinMacro,
    /// A block in a body that holds items or macro calls.
    Block(Outline),
    /// Syntax that stable Rust lacks, such as a trait alias.
    Unsupported,
}

#[derive(Debug, Clone)]
pub(crate) enum ModuleBody {
    File,
    Inline(Outline),
    /// A `#[cfg(test)]` module, which most runs never open.
    Unread(Fragment),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum AdtKind {
    Struct,
    Enum,
    Union,
}

#[derive(Debug, Clone)]
pub(crate) struct Impl {
    /// What stands between `impl` and the members.
    pub(crate) header: Fragment,
    /// From `impl` to the end of the type.
    pub(crate) header_span: Span,
    pub(crate) trait_path: Option<Path>,
    /// The path of the type, where it is plain to see and can be no generic parameter.
    pub(crate) type_path: Option<Path>,
    pub(crate) is_negative: bool,
    pub(crate) braces: Span,
    pub(crate) members: Outline,
}

/// A function's block or a const's value.
#[derive(Debug, Clone)]
pub(crate) struct Body {
    /// Includes a function's braces. [`Item::open`] is the one way to it.
    pub(super) code: Fragment,
    /// `None` where no items are looked for: in the functions of a file that is not checked.
    pub(crate) words: Option<BodyWords>,
}

/// What a scan of a body's words shows.
#[derive(Debug, Default, Clone)]
pub(crate) struct BodyWords {
    /// It has an `impl`, a `trait`, a module's file, or an attribute that may be a marker.
    pub(crate) may_hold_items: bool,
    /// It has a word such as `struct` or `use`.
    pub(crate) may_declare_names: bool,

    /// It has `self` or `Self`.
    pub(crate) mentions_self: bool,
    /// The macros that it calls, once each.
    pub(crate) macros: Box<[Path]>,
}

#[derive(Debug, Clone)]
pub(crate) struct MacroCall {
    pub(crate) path: Path,
    pub(crate) arguments: Fragment,
    /// The whole call, or the outer one whose definition holds it.
    pub(crate) span: Span,
}

/// One leaf of a `use` tree.
#[derive(Debug, Clone)]
pub(crate) struct Import {
    pub(crate) path: Path,
    pub(crate) kind: ImportKind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum ImportKind {
    Named(Name),
    /// `path::{self}`, which binds only a type or module.
    Itself(Name),
    Glob,
}

#[derive(Debug, Clone)]
pub(crate) enum Visibility {
    Private,
    Public,
    Crate,
    In(Box<Path>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ident {
    pub(crate) name: Name,
    pub(crate) span: Span,
}

/// A path without generic arguments.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Path {
    pub(crate) root: PathRoot,
    pub(crate) segments: Box<[Name]>,
    pub(crate) span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum PathRoot {
    /// The first segment is looked up where the path stands.
    Relative,
    /// A leading `::`.
    Global,
    /// `$crate`.
    Crate(Home),
}

encoded! {
    struct Outline { attrs, items }
    struct Item { attrs, visibility, name, span, kind, whole }
    enum ItemKind {
        Module(module_body), Use(imports), ExternCrate { krate }, Adt { kind, definition },
        Alias { definition, has_value }, Trait { header, members }, Impl(impl_),
        Fn { signature, body }, Const { ty, value }, Foreign(outline), MacroRules(fragment),
        MacroCall(macro_call), BuiltinMacro, Block(outline), Unsupported,
    }
    enum ModuleBody { File, Inline(outline), Unread(fragment) }
    enum AdtKind { Struct, Enum, Union }
    struct Impl { header, header_span, trait_path, type_path, is_negative, braces, members }
    struct Body { code, words }
    struct BodyWords { may_hold_items, may_declare_names,  mentions_self, macros }
    struct MacroCall { path, arguments, span }
    struct Import { path, kind }
    enum ImportKind { Named(name), Itself(name), Glob }
    enum Visibility { Private, Public, Crate, In(path) }
    struct Ident { name, span }
    struct Path { root, segments, span }
    enum PathRoot { Relative, Global, Crate(home) }
}

/// Keeps account of the bodies that a run has read, so that a change in one makes its result stale.
pub(crate) trait ReadLog {
    fn record_read(&self, item: Name);
}

impl Body {
    /// Where it is in the file, unless a macro made it.
    pub(crate) fn extent(&self) -> Option<(u32, u32)> {
        match self.code {
            Fragment::Text(start, end) => Some((start, end)),
            Fragment::Tokens(_) => None,
        }
    }
}

impl Item {
    /// The code of its body.
    pub(crate) fn open(&self, log: &impl ReadLog) -> Option<&Fragment> {
        let body = self.body()?;
        log.record_read(self.name.name);
        Some(&body.code)
    }

    /// The function's block, or the const's value.
    pub(crate) fn body(&self) -> Option<&Body> {
        match &self.kind {
            ItemKind::Fn { body, .. } | ItemKind::Const { value: body, .. } => body.as_ref(),
            _ => None,
        }
    }

    /// Where its body starts.
    pub(crate) fn body_start(&self) -> Option<u32> {
        self.body()?.code.start()
    }

    /// What the words of its body show, if they were scanned with the outline.
    pub(crate) fn scanned_words(&self) -> Option<&BodyWords> {
        self.body()?.words.as_ref()
    }

    /// Its outer attributes, then the inner ones in its braces.
    pub(crate) fn all_attrs(&self) -> impl Iterator<Item = &Attr> {
        self.attrs.iter().chain(self.inside().map_or(&[][..], |inside| &inside.attrs))
    }

    /// The items written directly inside this one.
    pub(crate) fn inside(&self) -> Option<&Outline> {
        match &self.kind {
            ItemKind::Module(ModuleBody::Inline(inside))
            | ItemKind::Trait { members: inside, .. }
            | ItemKind::Foreign(inside)
            | ItemKind::Block(inside) => Some(inside),
            ItemKind::Impl(impl_) => Some(&impl_.members),
            _ => None,
        }
    }
}

impl MacroCall {
    /// The `!` decides who wrote the call, as its name may be another macro's argument.
    pub(super) fn new(path: Path, bang: Span, arguments: Fragment, group: Span) -> MacroCall {
        let start = if bang.is_written() && path.span.is_written() { path.span } else { bang };
        MacroCall { path, arguments, span: start.to(group) }
    }
}

impl Path {
    pub(crate) fn from_ident(ident: Ident) -> Path {
        Path { root: PathRoot::Relative, segments: [ident.name].into(), span: ident.span }
    }

    /// The name, when the path is nothing more.
    pub(crate) fn as_name(&self) -> Option<Name> {
        match (self.root, &*self.segments) {
            (PathRoot::Relative, &[name]) => Some(name),
            _ => None,
        }
    }

    pub(crate) fn last(&self) -> Option<Name> {
        self.segments.last().copied()
    }

    /// The first `len` segments.
    pub(crate) fn prefix(&self, len: usize) -> Path {
        Path { segments: self.segments.iter().copied().take(len).collect(), ..*self }
    }

    /// Everything before the last segment, and that segment.
    pub(crate) fn split_last(&self) -> Option<(Path, Name)> {
        let (&last, rest) = self.segments.split_last()?;
        (!rest.is_empty()).then(|| (self.prefix(rest.len()), last))
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let PathRoot::Crate(_) = self.root {
            f.write_str("$crate")?;
        }
        for (at, segment) in self.segments.iter().enumerate() {
            let separator = if at > 0 || self.root != PathRoot::Relative { "::" } else { "" };
            write!(f, "{separator}{segment}")?;
        }
        Ok(())
    }
}
