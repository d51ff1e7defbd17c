//! Reduces the declaration on an item's page to the facts that the table keeps.

use anyhow::{Result, bail};
use syn::visit_mut::VisitMut;
use syn::{
    GenericParam, Generics, Item, ItemTraitAlias, ReturnType, Type, TypeParamBound, WherePredicate,
    parse_quote,
};

use super::catalog::Catalog;
use super::page::{Kind, Page, spelled};
use super::print::print;
use super::signature::{self, Simplifier};
use super::{html, traits};

pub(super) fn declare(catalog: &Catalog, page: &Page) -> Result<Vec<String>> {
    if page.kind == Kind::Macro {
        return Ok(vec![format!("pub macro {} {{}}", spelled(page.name()))]);
    }
    let html = catalog.docs.read(&page.address)?;
    let declaration = html::declaration(&html)?;
    let code = match page.kind {
        Kind::Function => html::text(declaration)? + " {}",
        _ => catalog.code(page, declaration, page.krate)?,
    };
    match page.kind {
        Kind::Trait => traits::declare(catalog, page, &html, &code),
        _ => Ok(vec![reduce(&code)?]),
    }
}

fn reduce(code: &str) -> Result<String> {
    let mut item: Item = signature::parse(code)?;
    if !matches!(item, Item::Fn(_)) {
        Simplifier::default().visit_item_mut(&mut item);
    }
    Ok(match item {
        Item::Fn(item) => match item.sig.output {
            ReturnType::Type(_, ty) if matches!(*ty, Type::Never(_)) => {
                format!("pub fn {}() -> !;", item.sig.ident)
            }
            _ => format!("pub fn {}();", item.sig.ident),
        },
        Item::Struct(item) => format!("pub struct {}{};", item.ident, unbounded(item.generics)),
        Item::Union(item) => format!("pub struct {}{};", item.ident, unbounded(item.generics)),
        Item::Enum(item) => {
            let names: Vec<_> = item.variants.iter().map(|it| it.ident.to_string()).collect();
            let body =
                if names.is_empty() { String::new() } else { format!(" {} ", names.join(", ")) };
            format!("pub enum {}{} {{{body}}}", item.ident, unbounded(item.generics))
        }
        Item::Type(item) => {
            format!("pub type {}{} = {};", item.ident, unbounded(item.generics), print(&item.ty))
        }
        Item::TraitAlias(item) => print(&ItemTraitAlias { vis: parse_quote!(pub), ..item }),
        _ => bail!("`{code}` is an unknown kind of item"),
    })
}

/// The parameters with their defaults, and no bound but `?Sized`.
fn unbounded(mut generics: Generics) -> String {
    let predicates = generics.where_clause.take().map(|it| it.predicates).unwrap_or_default();
    for param in &mut generics.params {
        match param {
            GenericParam::Lifetime(param) => param.bounds.clear(),
            GenericParam::Type(param) => {
                let in_where = predicates.iter().filter_map(|predicate| match predicate {
                    WherePredicate::Type(it) if param.ident == print(&it.bounded_ty) => {
                        Some(&it.bounds)
                    }
                    _ => None,
                });
                let relaxed = in_where.flatten().chain(&param.bounds).find(
                    |bound| matches!(bound, TypeParamBound::Trait(bound) if bound.maybe.is_some()),
                );
                param.bounds = relaxed.cloned().into_iter().collect();
            }
            GenericParam::Const(_) => {}
        }
    }
    print(&generics)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn struct_keeps_defaults_and_relaxed_bounds_only() {
        let code = "#[repr(C)] pub struct Ref<'a: 'static, T, A: core::Allocator = \
                    crate::Global>(/* private */)
                    where T: 'a + ?core::marker::Sized;";
        let expected = "pub struct Ref<'a, T: ?Sized, A = crate::Global>;";
        assert_eq!(reduce(code).unwrap(), expected);
    }

    #[test]
    fn enum_keeps_the_names_of_its_variants() {
        let code = "pub enum Either<T> { Left(T), Right { at: u8 }, Neither = 3 }";
        assert_eq!(reduce(code).unwrap(), "pub enum Either<T> { Left, Right, Neither }");
    }

    #[test]
    fn function_diverges_only_by_its_own_result() {
        assert_eq!(reduce("pub fn exit(code: i32) -> ! {}").unwrap(), "pub fn exit() -> !;");
        assert_eq!(reduce("pub fn hook(f: fn() -> !) {}").unwrap(), "pub fn hook();");
    }
}
