//! A small resolver over the committed files, apart from the engine's.

use std::collections::{BTreeMap, BTreeSet};

use syn::visit_mut::{self, VisitMut};
use syn::{Item, UseTree, Visibility};

use super::{SECTIONED, text};
use crate::std_table::page::Crate;
use crate::std_table::print::print;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Namespace {
    Type,
    Value,
    Macro,
}

pub(super) const NAMESPACES: [Namespace; 3] = [Namespace::Type, Namespace::Value, Namespace::Macro];

/// All paths here start with the name of a crate.
#[derive(Default)]
pub(super) struct Table {
    pub(super) scopes: BTreeMap<String, Scope>,
    /// The absolute paths outside imports.
    pub(super) mentioned: BTreeSet<String>,
}

/// A module or an enum.
#[derive(Default)]
pub(super) struct Scope {
    declared: BTreeSet<(String, Namespace)>,
    private_modules: BTreeSet<String>,
    pub(super) imports: Vec<(String, String)>,
    pub(super) globs: Vec<String>,
}

impl Table {
    pub(super) fn read() -> Table {
        let mut table = Table::default();
        for krate in Crate::ALL {
            let mut file = parse(krate.name());
            Mentions { krate: Some(krate), paths: &mut table.mentioned }.visit_file_mut(&mut file);
            table.add_module(krate.name(), &file.items);
        }
        table
    }

    /// Adds what the sections mention, which takes longer than all the rest.
    pub(super) fn with_sections(mut self) -> Table {
        for name in SECTIONED {
            let mut file = parse(name);
            assert!(file.items.iter().all(|item| matches!(item, Item::Impl(_))));
            Mentions { krate: None, paths: &mut self.mentioned }.visit_file_mut(&mut file);
        }
        self
    }

    fn add_module(&mut self, module: &str, items: &[Item]) {
        let mut scope = Scope::default();
        for item in items {
            let (name, namespace) = match item {
                Item::Use(item) => {
                    scope.add_import(module, item);
                    continue;
                }
                Item::Mod(item) => {
                    let items = &item.content.as_ref().unwrap().1;
                    self.add_module(&format!("{module}::{}", item.ident), items);
                    if matches!(item.vis, Visibility::Inherited) {
                        scope.private_modules.insert(item.ident.to_string());
                    }
                    (item.ident.to_string(), Namespace::Type)
                }
                Item::Enum(item) => {
                    let variants =
                        self.scopes.entry(format!("{module}::{}", item.ident)).or_default();
                    let names = item.variants.iter().map(|it| it.ident.to_string());
                    variants.declared.extend(names.map(|name| (name, Namespace::Value)));
                    (item.ident.to_string(), Namespace::Type)
                }
                Item::Struct(syn::ItemStruct { ident, .. })
                | Item::Trait(syn::ItemTrait { ident, .. })
                | Item::TraitAlias(syn::ItemTraitAlias { ident, .. })
                | Item::Type(syn::ItemType { ident, .. }) => (ident.to_string(), Namespace::Type),
                Item::Const(syn::ItemConst { ident, .. })
                | Item::Fn(syn::ItemFn { sig: syn::Signature { ident, .. }, .. }) => {
                    (ident.to_string(), Namespace::Value)
                }
                Item::Verbatim(tokens) if tokens.to_string().starts_with("pub macro ") => {
                    (tokens.clone().into_iter().nth(2).unwrap().to_string(), Namespace::Macro)
                }
                _ => panic!("`{}` has no place in a stub", print(item)),
            };
            assert!(scope.declared.insert((name, namespace)), "`{}` is there twice", print(item));
        }
        self.scopes.insert(module.to_owned(), scope);
    }

    /// The path of the declaration that `path` leads to.
    pub(super) fn resolve(&self, path: &str, namespace: Namespace) -> Option<String> {
        let Some((module, name)) = path.rsplit_once("::") else { return Some(path.to_owned()) };
        self.look_up(&self.resolve(module, Namespace::Type)?, name, namespace)
    }

    fn look_up(&self, module: &str, name: &str, namespace: Namespace) -> Option<String> {
        let scope = self.scopes.get(module)?;
        // A helper may be entered by the module around it, which is the only one to name it.
        let is_private = scope.private_modules.contains(name) && !name.starts_with("macro_");
        if is_private && namespace == Namespace::Type {
            return None;
        }
        let in_globs = || scope.globs.iter().find_map(|it| self.look_up(it, name, namespace));
        self.named(module, name, namespace).pop_first().or_else(in_globs)
    }

    /// What `module` declares or imports by name as `name`.
    pub(super) fn named(&self, module: &str, name: &str, namespace: Namespace) -> BTreeSet<String> {
        let scope = &self.scopes[module];
        let is_declared = scope.declared.contains(&(name.to_owned(), namespace));
        let imports = scope.imports.iter().filter(|(imported, _)| imported == name);
        let imported = imports.filter_map(|(_, path)| self.resolve(path, namespace));
        imported.chain(is_declared.then(|| format!("{module}::{name}"))).collect()
    }
}

impl Scope {
    fn add_import(&mut self, module: &str, item: &syn::ItemUse) {
        let mut segments = Vec::new();
        let mut tree = &item.tree;
        while let UseTree::Path(path) = tree {
            segments.push(path.ident.to_string());
            tree = &path.tree;
        }
        segments[0] = match segments[0].as_str() {
            "self" => module.to_owned(),
            root => crate_named(
                root,
                item.leading_colon.is_some(),
                Crate::of(module.split("::").next().unwrap()),
            )
            .unwrap_or_else(|| panic!("`{}` is not absolute", print(item))),
        };
        let from = segments.join("::");
        match tree {
            UseTree::Glob(_) => self.globs.push(from),
            UseTree::Name(it) => {
                self.imports.push((it.ident.to_string(), format!("{from}::{}", it.ident)))
            }
            UseTree::Rename(it) => {
                self.imports.push((it.rename.to_string(), format!("{from}::{}", it.ident)))
            }
            _ => panic!("`{}` is not one import", print(item)),
        }
    }
}

/// Gives each function and const a body, without which syn would not look inside it.
fn parse(name: &str) -> syn::File {
    let complete = |line: &str| match line.strip_suffix(';') {
        Some(head) if line.contains("pub ") && line.contains(" fn ") => format!("{head} {{}}\n"),
        Some(head) if line.contains("pub const ") => format!("{head} = 0;\n"),
        _ => format!("{line}\n"),
    };
    syn::parse_file(&String::from_iter(text(name).lines().map(complete))).unwrap()
}

/// The crate that the first segment of a path names in `user`, if it names one.
fn crate_named(root: &str, has_leading_colon: bool, user: Option<Crate>) -> Option<String> {
    let krate = if root == "crate" { user.unwrap() } else { Crate::of(root)? };
    assert!(root == "crate" || user.is_none_or(|it| krate < it), "{user:?} does not see `{root}`");
    assert_eq!(has_leading_colon, root == "alloc", "only `::alloc` is never `std::alloc`");
    Some(krate.name().to_owned())
}

struct Mentions<'a> {
    /// `None` in a section.
    krate: Option<Crate>,
    paths: &'a mut BTreeSet<String>,
}

impl VisitMut for Mentions<'_> {
    #[iface::augments]
    fn visit_type_path_mut(&mut self, ty: &mut syn::TypePath) {
        if let Some(qself) = &ty.qself {
            ty.path.segments =
                ty.path.segments.iter().take(qself.position.max(1)).cloned().collect();
        }
        visit_mut::visit_type_path_mut(self, ty);
    }

    #[iface::augments]
    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        let mut names = path.segments.iter().map(|segment| segment.ident.to_string());
        let root = names.next().unwrap();
        if let Some(krate) = crate_named(&root, path.leading_colon.is_some(), self.krate) {
            self.paths.insert(names.fold(krate, |path, name| path + "::" + &name));
        }
        visit_mut::visit_path_mut(self, path);
    }
}
