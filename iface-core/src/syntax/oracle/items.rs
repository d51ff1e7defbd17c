//! The items of a file, in order and at any depth, by the outline and by syn.

use std::ops::Range;

use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use crate::syntax::ast::{ImportKind, Item, ItemKind, ModuleBody, Outline, Visibility};
use crate::syntax::{Parser, Position, SyntaxError, Text, outline_tokens};

#[derive(Debug, PartialEq)]
pub(super) struct Entry {
    /// The kind and the name, and whatever else the outline knows.
    what: String,
    is_private: bool,
    end: usize,
}

/// With `parses`, also parses all that the engine may ask for later.
pub(super) fn by_outline(
    outline: &Outline,
    text: Text<'_>,
    parses: bool,
) -> Result<Vec<Entry>, SyntaxError> {
    let mut walk = Walk { parser: Parser { text, holds: &|_| true }, parses, entries: Vec::new() };
    walk.outline(outline, false)?;
    Ok(walk.entries)
}

/// `None` when syn passed over a part of the file.
pub(super) fn by_syn(file: &syn::File) -> Option<Vec<Entry>> {
    let mut reference = Reference { entries: Vec::new(), is_whole: true, is_in_body: false };
    reference.visit_file(file);
    reference.is_whole.then_some(reference.entries)
}

struct Walk<'a> {
    parser: Parser<'a>,
    parses: bool,
    entries: Vec<Entry>,
}

impl Walk<'_> {
    fn outline(&mut self, outline: &Outline, is_in_body: bool) -> Result<(), SyntaxError> {
        for item in &outline.items {
            if self.parses {
                self.parse(item)?;
            }
            if let Some(what) = describe(item, is_in_body) {
                let is_private = matches!(item.visibility, Visibility::Private);
                self.entries.push(Entry { what, is_private, end: item.span.end as usize });
            }
            if let ItemKind::Module(ModuleBody::Unread(inside)) = &item.kind {
                let inside = outline_tokens(&inside.tokens(self.parser.text)?, Position::Module)?;
                self.outline(&inside, is_in_body)?;
            }
            if let Some(inside) = item.inside() {
                self.outline(inside, is_in_body)?;
            }
            if let Some(body) = item.body() {
                let (tokens, before) = (body.code.tokens(self.parser.text)?, self.entries.len());
                self.outline(&outline_tokens(&tokens, Position::Block)?, true)?;
                let has_promises =
                    |it: &Entry| it.what.starts_with("impl ") || it.what.starts_with("trait ");
                if body.words.as_ref().is_some_and(|it| !it.may_hold_items)
                    && self.entries[before..].iter().any(has_promises)
                {
                    return Err(SyntaxError::new("the prescan missed an item", item.span));
                }
            }
        }
        Ok(())
    }

    fn parse(&self, item: &Item) -> Result<(), SyntaxError> {
        if let ItemKind::Fn { signature, .. } = &item.kind {
            self.parser.signature(signature)?;
        }
        if let Some(body) = item.body() {
            self.parser.expressions(&body.code.tokens(self.parser.text)?)?;
        }
        self.parser.header(&item.kind).map(drop)
    }
}

fn describe(item: &Item, is_in_body: bool) -> Option<String> {
    let name = item.name.name;
    Some(match &item.kind {
        ItemKind::Block(_) => return None,
        ItemKind::MacroCall(_) if is_in_body => return None,
        ItemKind::Adt { .. } => format!("adt {name}"),
        ItemKind::Alias { has_value, .. } => format!("type {name} {has_value}"),
        ItemKind::Const { value, .. } => format!("const {name} {}", value.is_some()),
        ItemKind::ExternCrate { krate } => format!("crate {krate} {name}"),
        ItemKind::Fn { body, .. } => format!("fn {name} {}", body.is_some()),
        ItemKind::Foreign(_) => "extern".to_owned(),
        ItemKind::Impl(impl_) => {
            let trait_ = impl_.trait_path.as_ref().and_then(|path| path.segments.first());
            format!("impl {}", trait_.map_or("", |name| name))
        }
        ItemKind::MacroCall(_) => format!("call {name}"),
        ItemKind::MacroRules(_) => format!("macro {name}"),
        ItemKind::Module(body) => format!("mod {name} {}", !matches!(body, ModuleBody::File)),
        ItemKind::Trait { .. } => format!("trait {name}"),
        ItemKind::Use(imports) => imports.iter().fold("use".to_owned(), |all, import| {
            let path = import.path.segments.iter().map(|name| format!(" {name}"));
            let path: String = path.collect();
            match import.kind {
                ImportKind::Named(name) | ImportKind::Itself(name) => format!("{all}{path}={name}"),
                ImportKind::Glob => format!("{all}{path}=*"),
            }
        }),
        ItemKind::BuiltinMacro | ItemKind::Unsupported => "unsupported".to_owned(),
    })
}

struct Reference {
    entries: Vec<Entry>,
    is_whole: bool,
    is_in_body: bool,
}

const PRIVATE: &syn::Visibility = &syn::Visibility::Inherited;

impl Reference {
    fn add(&mut self, what: String, visibility: &syn::Visibility, Range { end, .. }: Range<usize>) {
        let is_private = matches!(visibility, syn::Visibility::Inherited);
        self.entries.push(Entry { what, is_private, end });
    }

    fn call(&mut self, call: &syn::Macro, range: Range<usize>) {
        if let Some(last) = call.path.segments.last().filter(|_| !self.is_in_body) {
            self.add(format!("call {}", last.ident.unraw()), PRIVATE, range);
        }
    }

    /// The outline looks for items in bodies and values, and not in types or attributes.
    fn body(&mut self, visit: impl FnOnce(&mut Reference)) {
        let outer = std::mem::replace(&mut self.is_in_body, true);
        visit(self);
        self.is_in_body = outer;
    }
}

#[cfg_attr(
    any(),
    iface::exempt(suspect_visitor, reason = "types and macro calls are not outlined")
)]
impl Visit<'_> for Reference {
    fn visit_item(&mut self, item: &syn::Item) {
        use syn::Item as I;
        let range = item.span().byte_range();
        let (what, visibility) = match item {
            I::Const(it) => (format!("const {} true", it.ident.unraw()), &it.vis),
            I::Static(it) => (format!("const {} true", it.ident.unraw()), &it.vis),
            I::Enum(syn::ItemEnum { ident, vis, .. })
            | I::Struct(syn::ItemStruct { ident, vis, .. })
            | I::Union(syn::ItemUnion { ident, vis, .. }) => {
                (format!("adt {}", ident.unraw()), vis)
            }
            I::ExternCrate(it) => {
                let name = it.rename.as_ref().map_or(&it.ident, |(_, name)| name);
                (format!("crate {} {}", it.ident.unraw(), name.unraw()), &it.vis)
            }
            I::Fn(it) => (function(&it.sig, true), &it.vis),
            I::ForeignMod(_) => ("extern".to_owned(), PRIVATE),
            I::Impl(it) => {
                let first = it.trait_.as_ref().and_then(|(path, _)| path.segments.first());
                let name = first.map(|first| first.ident.unraw().to_string());
                (format!("impl {}", name.unwrap_or_default()), PRIVATE)
            }
            I::Macro(it) => match &it.ident {
                None => return self.call(&it.mac, range),
                Some(name) => {
                    self.is_whole &= it.mac.path.is_ident("macro_rules");
                    (format!("macro {}", name.unraw()), PRIVATE)
                }
            },
            I::Mod(it) => (format!("mod {} {}", it.ident.unraw(), it.content.is_some()), &it.vis),
            I::Trait(it) => (format!("trait {}", it.ident.unraw()), &it.vis),
            I::Type(it) => (format!("type {} true", it.ident.unraw()), &it.vis),
            I::Use(it) => (format!("use{}", imports(&it.tree, "")), &it.vis),
            _ => return self.is_whole = false,
        };
        self.add(what, visibility, range);
        match item {
            I::Const(syn::ItemConst { expr, .. }) | I::Static(syn::ItemStatic { expr, .. }) => {
                self.body(|this| this.visit_expr(expr));
            }
            I::Fn(it) => self.body(|this| this.visit_block(&it.block)),
            I::ForeignMod(it) => it.items.iter().for_each(|item| self.visit_foreign_item(item)),
            I::Impl(it) => it.items.iter().for_each(|item| self.visit_impl_item(item)),
            I::Mod(syn::ItemMod { content: Some((_, items)), .. }) => {
                items.iter().for_each(|item| self.visit_item(item));
            }
            I::Trait(it) => it.items.iter().for_each(|item| self.visit_trait_item(item)),
            _ => {}
        }
    }

    fn visit_impl_item(&mut self, item: &syn::ImplItem) {
        let range = item.span().byte_range();
        match item {
            syn::ImplItem::Const(it) => {
                self.add(format!("const {} true", it.ident.unraw()), &it.vis, range);
                self.body(|this| this.visit_expr(&it.expr));
            }
            syn::ImplItem::Fn(it) => {
                self.add(function(&it.sig, true), &it.vis, range);
                self.body(|this| this.visit_block(&it.block));
            }
            syn::ImplItem::Macro(it) => self.call(&it.mac, range),
            syn::ImplItem::Type(it) => {
                self.add(format!("type {} true", it.ident.unraw()), &it.vis, range);
            }
            _ => self.is_whole = false,
        }
    }

    fn visit_trait_item(&mut self, item: &syn::TraitItem) {
        let range = item.span().byte_range();
        match item {
            syn::TraitItem::Const(it) => {
                let what = format!("const {} {}", it.ident.unraw(), it.default.is_some());
                self.add(what, PRIVATE, range);
                self.body(|this| it.default.iter().for_each(|(_, value)| this.visit_expr(value)));
            }
            syn::TraitItem::Fn(it) => {
                self.add(function(&it.sig, it.default.is_some()), PRIVATE, range);
                self.body(|this| it.default.iter().for_each(|block| this.visit_block(block)));
            }
            syn::TraitItem::Macro(it) => self.call(&it.mac, range),
            syn::TraitItem::Type(it) => {
                let what = format!("type {} {}", it.ident.unraw(), it.default.is_some());
                self.add(what, PRIVATE, range);
            }
            _ => self.is_whole = false,
        }
    }

    #[cfg_attr(any(), iface::exempt(suspect_visitor, reason = "a foreign item has no body"))]
    fn visit_foreign_item(&mut self, item: &syn::ForeignItem) {
        let range = item.span().byte_range();
        match item {
            syn::ForeignItem::Fn(it) => {
                self.add(function(&it.sig, false), &it.vis, range);
            }
            syn::ForeignItem::Macro(it) => self.call(&it.mac, range),
            syn::ForeignItem::Static(it) => {
                self.add(format!("const {} false", it.ident.unraw()), &it.vis, range);
            }
            syn::ForeignItem::Type(it) => {
                self.add(format!("type {} false", it.ident.unraw()), &it.vis, range);
            }
            _ => self.is_whole = false,
        }
    }

    fn visit_expr(&mut self, expr: &syn::Expr) {
        self.is_whole &= !matches!(expr, syn::Expr::Verbatim(tokens) if !tokens.is_empty());
        visit::visit_expr(self, expr);
    }

    fn visit_attribute(&mut self, _: &syn::Attribute) {}
}

fn function(signature: &syn::Signature, has_body: bool) -> String {
    format!("fn {} {has_body}", signature.ident.unraw())
}

fn imports(tree: &syn::UseTree, prefix: &str) -> String {
    let leaf = |name: &syn::Ident, rename: Option<&syn::Ident>| {
        let is_itself = name == "self" && !prefix.is_empty();
        let path = if is_itself { prefix.to_owned() } else { format!("{prefix} {}", name.unraw()) };
        let last = path.rsplit(' ').next().unwrap_or_default().to_owned();
        format!("{path}={}", rename.map_or(last, |rename| rename.unraw().to_string()))
    };
    match tree {
        syn::UseTree::Glob(_) => format!("{prefix}=*"),
        syn::UseTree::Group(group) => group.items.iter().map(|it| imports(it, prefix)).collect(),
        syn::UseTree::Name(it) => leaf(&it.ident, None),
        syn::UseTree::Path(it) => imports(&it.tree, &format!("{prefix} {}", it.ident.unraw())),
        syn::UseTree::Rename(it) => leaf(&it.ident, Some(&it.rename)),
    }
}
