//! Reduces the declaration on an item's page to the facts that the table keeps.

use anyhow::{Result, bail};
use syn::visit_mut::VisitMut;
use syn::{
    Fields, GenericParam, Generics, Item, ItemTraitAlias, TypeParamBound, Visibility,
    WherePredicate, parse_quote,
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
    let code = catalog.code(page, html::declaration(&html)?, Some(page.krate))?;
    Ok(match page.kind {
        Kind::Trait => traits::declare(catalog, page, &html, &code)?,
        Kind::Const => vec![signature::constant(&code, &mut Simplifier::default())?],
        Kind::Function => vec![signature::function(&code, &mut Simplifier::default())?],
        _ => vec![reduce(&code)?],
    })
}

fn reduce(code: &str) -> Result<String> {
    let mut item: Item = signature::parse(code)?;
    Simplifier::default().visit_item_mut(&mut item);
    Ok(match item {
        Item::Struct(item) => {
            let is_public = |field: &syn::Field| matches!(field.vis, Visibility::Public(_));
            let body = match &item.fields {
                Fields::Unit if !code.contains("#[non_exhaustive]") => ";".to_owned(),
                all if !all.iter().any(is_public) => " {}".to_owned(),
                all @ Fields::Named(_) => fields(all),
                all => fields(all) + ";",
            };
            format!("pub struct {}{}{body}", item.ident, parameters(item.generics))
        }
        Item::Union(item) => format!("pub struct {}{} {{}}", item.ident, parameters(item.generics)),
        Item::Enum(item) => {
            let variants =
                item.variants.iter().map(|it| format!("{}{}", it.ident, fields(&it.fields)));
            format!("pub enum {}{}{}", item.ident, parameters(item.generics), braced(variants))
        }
        Item::Type(item) => {
            format!("pub type {}{} = {};", item.ident, parameters(item.generics), print(&item.ty))
        }
        Item::TraitAlias(item) => print(&ItemTraitAlias { vis: parse_quote!(pub), ..item }),
        _ => bail!("`{code}` is an unknown kind of item"),
    })
}

fn fields(fields: &Fields) -> String {
    // `pub ::alloc::..` would lose its space.
    let field = |field: &syn::Field| {
        let name = field.ident.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        format!("{} {name}{}", print(&field.vis), print(&field.ty)).trim_start().to_owned()
    };
    let each = fields.iter().map(field);
    match fields {
        Fields::Named(_) => braced(each),
        Fields::Unnamed(_) => format!("({})", Vec::from_iter(each).join(", ")),
        Fields::Unit => String::new(),
    }
}

fn braced(list: impl Iterator<Item = String>) -> String {
    let list = Vec::from_iter(list).join(", ");
    if list.is_empty() { " {}".to_owned() } else { format!(" {{ {list} }}") }
}

/// The parameters with their defaults, and no bounds but `?Sized` and lifetimes.
fn parameters(mut generics: Generics) -> String {
    let predicates = generics.where_clause.take().map(|it| it.predicates).unwrap_or_default();
    for param in &mut generics.params {
        match param {
            GenericParam::Lifetime(param) => {
                for predicate in &predicates {
                    if let WherePredicate::Lifetime(it) = predicate
                        && it.lifetime == param.lifetime
                    {
                        param.bounds.extend(it.bounds.iter().cloned());
                    }
                }
            }
            GenericParam::Type(param) => {
                let in_where = predicates.iter().filter_map(|predicate| match predicate {
                    WherePredicate::Type(it) if param.ident == print(&it.bounded_ty) => {
                        Some(&it.bounds)
                    }
                    _ => None,
                });
                let mut kept = Vec::from_iter(in_where.flatten().chain(&param.bounds).cloned());
                kept.retain(|it| !matches!(it, TypeParamBound::Trait(it) if it.maybe.is_none()));
                kept.sort_by_key(|it| matches!(it, TypeParamBound::Lifetime(_)));
                param.bounds = kept.into_iter().collect();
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
    fn struct_keeps_defaults_relaxed_bounds_and_lifetimes_only() {
        let code = "#[repr(C)] pub struct Ref<'a: 'static, T, A: core::Allocator = \
                    crate::Global>(/* private */)
                    where T: 'a + ?core::marker::Sized;";
        let expected = "pub struct Ref<'a: 'static, T: ?Sized + 'a, A = crate::Global> {}";
        assert_eq!(reduce(code).unwrap(), expected);
    }

    #[test]
    fn struct_is_a_unit_only_if_users_can_write_its_value() {
        assert_eq!(reduce("pub struct A;").unwrap(), "pub struct A;");
        assert_eq!(reduce("#[non_exhaustive]pub struct A;").unwrap(), "pub struct A {}");
    }

    #[test]
    fn enum_keeps_the_fields_of_its_variants() {
        let code = "pub enum Either<T> { Left(T), Right { at: u8, }, Neither = 3 }";
        assert_eq!(
            reduce(code).unwrap(),
            "pub enum Either<T> { Left(T), Right { at: u8 }, Neither }"
        );
    }
}
