//! Tests of the committed stubs, through a small resolver of their own. They need no docs.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use proc_macro2::TokenTree;
use syn::visit_mut::{self, VisitMut};
use syn::{Item, UseTree, Visibility};

use super::page::Crate;
use super::print::print;
use super::stub_path;

#[test]
fn every_import_leads_to_a_declaration() {
    let table = Table::read();
    for (module, scope) in &table.scopes {
        for (name, path) in &scope.imports {
            let is_found = NAMESPACES.iter().any(|&it| table.resolve(path, it).is_some());
            assert!(is_found, "`{module}::{name}` imports `{path}`, which is not there");
        }
        for path in &scope.globs {
            assert!(table.scopes.contains_key(path), "`{module}` imports from `{path}`");
        }
    }
}

#[test]
fn every_path_in_a_signature_is_that_of_a_declaration() {
    let table = Table::read();
    assert!(table.mentioned.contains("core::option::Option"));
    for path in &table.mentioned {
        assert_eq!(table.resolve(path, Namespace::Type).as_ref(), Some(path));
    }
}

#[test]
fn no_module_gives_one_name_to_two_items() {
    let table = Table::read();
    for (module, scope) in &table.scopes {
        for (name, _) in &scope.imports {
            for namespace in NAMESPACES {
                let items = table.named(module, name, namespace);
                assert!(items.len() <= 1, "`{module}::{name}` is all of {items:?}");
            }
        }
    }
}

#[test]
fn re_exports_lead_to_the_lowest_crate() {
    let table = Table::read();
    for (path, declaration) in [
        ("std::iter::Iterator", "core::iter::Iterator"),
        ("std::fmt::Result", "core::fmt::Result"),
        ("std::vec::Vec", "alloc::vec::Vec"),
        ("std::io::prelude::Write", "std::io::Write"),
        ("std::collections::hash_map::HashMap", "std::collections::HashMap"),
        ("std::os::unix::io::AsRawFd", "std::os::fd::AsRawFd"),
        ("std::os::wasi::prelude::OsStrExt", "std::os::wasi::ffi::OsStrExt"),
        ("std::prelude::rust_2024::Future", "core::future::Future"),
    ] {
        assert_eq!(table.resolve(path, Namespace::Type).as_deref(), Some(declaration));
    }
}

#[test]
fn prelude_has_macros_without_the_types_of_their_names() {
    let table = Table::read();
    for (name, declaration) in
        [("Debug", "core::fmt::Debug"), ("panic", "std::panic"), ("vec", "alloc::vec")]
    {
        let path = format!("std::prelude::rust_2021::{name}");
        assert_eq!(table.resolve(&path, Namespace::Macro).as_deref(), Some(declaration));
        assert_eq!(table.resolve(&path, Namespace::Type), None);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Namespace {
    Type,
    Value,
    Macro,
}

const NAMESPACES: [Namespace; 3] = [Namespace::Type, Namespace::Value, Namespace::Macro];

/// All paths here start with the name of a crate.
#[derive(Default)]
struct Table {
    scopes: BTreeMap<String, Scope>,
    /// The absolute paths outside imports.
    mentioned: BTreeSet<String>,
}

/// A module or an enum.
#[derive(Default)]
struct Scope {
    declared: BTreeSet<(String, Namespace)>,
    private_modules: BTreeSet<String>,
    imports: Vec<(String, String)>,
    globs: Vec<String>,
}

impl Table {
    fn read() -> Table {
        let mut table = Table::default();
        for krate in Crate::ALL {
            let mut file = syn::parse_file(&fs::read_to_string(stub_path(krate)).unwrap()).unwrap();
            Mentions { krate, paths: &mut table.mentioned }.visit_file_mut(&mut file);
            table.add_module(krate.name(), &file.items);
        }
        table
    }

    fn add_module(&mut self, module: &str, items: &[Item]) {
        let mut scope = Scope::default();
        for item in items {
            let (name, namespace) = match item {
                Item::Impl(_) => continue,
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
                Item::Verbatim(tokens) => match &Vec::from_iter(tokens.clone())[1..] {
                    [TokenTree::Ident(it), name, ..] if it == "fn" => {
                        (name.to_string(), Namespace::Value)
                    }
                    [TokenTree::Ident(it), name, ..] if it == "macro" => {
                        (name.to_string(), Namespace::Macro)
                    }
                    _ => panic!("syn does not understand `{tokens}`"),
                },
                _ => panic!("`{}` has no place in a stub", print(item)),
            };
            assert!(scope.declared.insert((name, namespace)), "`{}` is there twice", print(item));
        }
        self.scopes.insert(module.to_owned(), scope);
    }

    /// The path of the declaration that `path` leads to.
    fn resolve(&self, path: &str, namespace: Namespace) -> Option<String> {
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
    fn named(&self, module: &str, name: &str, namespace: Namespace) -> BTreeSet<String> {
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
                Crate::of(module.split("::").next().unwrap()).unwrap(),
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

/// The crate that the first segment of a path names in `user`, if it names one.
fn crate_named(root: &str, has_leading_colon: bool, user: Crate) -> Option<String> {
    let krate = if root == "crate" { user } else { Crate::of(root)? };
    assert!(root == "crate" || krate < user, "`{}` does not see `{root}`", user.name());
    assert_eq!(has_leading_colon, root == "alloc", "only `::alloc` is never `std::alloc`");
    Some(krate.name().to_owned())
}

struct Mentions<'a> {
    krate: Crate,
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
