//! Tests of the committed files. They need no docs.

mod table;

use std::fs;

use self::table::{NAMESPACES, Namespace, Table};

const SECTIONED: [&str; 2] = ["impls", "methods"];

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
    let table = Table::read().with_sections();
    assert!(table.mentioned.contains("std::sync::MutexGuard"));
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

#[test]
fn declarations_have_their_types_and_facts() {
    for (file, line) in [
        ("core", "pub enum Option<T> { None, Some(T) }"),
        ("core", "pub struct Range<Idx> { pub start: Idx, pub end: Idx }"),
        ("core", "pub struct Ref<'b, T: ?Sized + 'b> {}"),
        ("core", "pub const MAX: u8;"),
        ("core", "pub fn swap<T>(x: &mut T, y: &mut T);"),
        ("std", "pub struct System;"),
        (
            "std",
            "#[stable(since = \"1.6.0\")] fn read_exact(&mut self, buf: &mut [u8]) -> crate::io::Result<()> { self.read(); }",
        ),
    ] {
        assert!(text(file).lines().any(|it| it.trim() == line), "`{file}` lacks `{line}`");
    }
}

#[test]
fn trait_impls_are_in_the_section_of_their_trait() {
    let impls = text("impls");
    for (key, code) in [
        ("Add", "impl core::ops::Add for i64 { type Output = i64; }"),
        ("Clone", "Clone for ::alloc::sync::Arc<T, A> where"),
        ("Debug", "Debug for (T1, T2) where T1: core::fmt::Debug, T2: core::fmt::Debug {}"),
        ("Index", "Index<I> for ::alloc::vec::Vec<T, A> where I: core::slice::SliceIndex<[T]>"),
        ("Into", "impl<T, U> core::convert::Into<U> for T where U: core::convert::From<T> {}"),
        ("IntoIterator", "IntoIterator for &'a ::alloc::vec::Vec<T, A>"),
        ("Iterator", "for core::ops::Range<A> where A: core::iter::Step { type Item = A;"),
        ("Send", "!core::marker::Send for ::alloc::rc::Rc<T, A>"),
        ("Send", "impl core::marker::Send for ::alloc::alloc::Global {}"),
        ("SliceIndex", "SliceIndex<[T]> for usize { type Output = T; }"),
        ("Write", "for &std::fs::File { fn is_write_vectored(); fn write_vectored(); }"),
    ] {
        assert!(section(&impls, key).contains(code), "`{key}` lacks `{code}`");
    }
}

#[test]
fn stable_methods_are_in_the_section_of_their_type() {
    let methods = text("methods");
    for (key, code) in [
        (
            "LocalKey",
            "fn with<F, R>(&'static self, f: F) -> R where F: core::ops::FnOnce(&T) -> R;",
        ),
        ("Mutex", "fn lock(&self) -> std::sync::LockResult<std::sync::MutexGuard<'_, T>>;"),
        ("Option", "fn as_ref(&self) -> core::option::Option<&T>;"),
        ("Pin", "fn as_mut(&mut self) -> core::pin::Pin<&mut <Ptr as core::ops::Deref>::Target>"),
        ("dyn", "fn downcast_ref<T>(&self)"),
        ("f64", "fn sqrt(self) -> f64;"),
        ("slice", "fn to_vec(&self) -> ::alloc::vec::Vec<T>"),
        ("u32", "pub const MAX: u32;"),
    ] {
        assert!(section(&methods, key).contains(code), "`{key}` lacks `{code}`");
    }
    assert!(!methods.contains("#[unstable]"));
}

fn text(name: &str) -> String {
    fs::read_to_string(super::table_path(name)).unwrap().replace('\r', "")
}

fn section<'a>(text: &'a str, key: &str) -> &'a str {
    text.split("//- ").find_map(|it| it.strip_prefix(&format!("{key}\n"))).unwrap()
}
