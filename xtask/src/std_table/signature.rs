//! Rewrites std's signatures into stable Rust that names only what the table declares.

use std::collections::HashSet;
use std::mem;

use anyhow::{Context, Result};
use syn::parse::Parse;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{GenericParam, Token, Type, TypeParamBound, WherePredicate, parse_quote};

use super::print::print;

pub(super) const PRIMITIVES: [&str; 19] = [
    "bool", "char", "str", "f16", "f32", "f64", "f128", "i8", "i16", "i32", "i64", "i128", "isize",
    "u8", "u16", "u32", "u64", "u128", "usize",
];

/// Parses `code`, without the bounds' `const` modifiers.
pub(super) fn parse<T: Parse>(code: &str) -> Result<T> {
    let stable =
        code.replace("[const]", "").replace("~const ", "").replace("const trait ", "trait ");
    syn::parse_str(&stable).with_context(|| format!("could not parse `{code}`"))
}

/// `pub const NAME: Type;` or the like for a static, from a declaration that may show a value.
pub(super) fn constant(code: &str, simplifier: &mut Simplifier) -> Result<String> {
    let head = [" = ", " //"].iter().fold(code, |code, end| code.split(end).next().unwrap_or(code));
    let (name, ty) = head.split_once(": ").with_context(|| format!("`{code}` has no type"))?;
    let mut ty: Type = parse(ty.trim_end().trim_end_matches(';'))?;
    simplifier.visit_type_mut(&mut ty);
    Ok(format!("{name}: {};", print(&ty)))
}

/// `pub fn name(..) -> Type;`, from a declaration that ends with its signature.
pub(super) fn function(code: &str, simplifier: &mut Simplifier) -> Result<String> {
    let mut item: syn::ImplItemFn = parse(&format!("{code} {{}}"))?;
    simplifier.visit_signature_mut(&mut item.sig);
    Ok(format!("pub {};", print(&item.sig)))
}

/// An impl without its braces.
pub(super) fn impl_header(item: &syn::ItemImpl) -> String {
    let not = if item.modifiers.polarity.is_some() { "!" } else { "" };
    let trait_ = item.trait_.as_ref().map(|(path, _)| format!("{not}{} for ", print(path)));
    let (generics, ty) = (print(&item.generics), print(&item.self_ty));
    let clause = print(&item.generics.where_clause);
    format!("impl{generics} {}{ty} {clause}", trait_.unwrap_or_default()).trim_end().to_owned()
}

/// Drops attributes, trailing commas and bounds on private traits, and turns a private type
/// into `_`. A name is private when rustdoc had no page to link it to, so it has no absolute path.
#[derive(Default)]
pub(super) struct Simplifier {
    parameters: HashSet<String>,
}

impl VisitMut for Simplifier {
    #[iface::overrides]
    #[iface::exempt(suspect_visitor, reason = "it leaves no children")]
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
        attributes.clear();
    }

    #[iface::augments]
    fn visit_generics_mut(&mut self, generics: &mut syn::Generics) {
        self.parameters.extend(generics.type_params().map(|it| it.ident.to_string()));
        self.parameters.extend(generics.const_params().map(|it| it.ident.to_string()));
        generics.params.pop_punct();
        for param in &mut generics.params {
            if let GenericParam::Type(param) = param {
                simplify_bounds(&mut param.bounds, true);
            }
        }
        if let Some(clause) = &mut generics.where_clause {
            let predicates = mem::take(&mut clause.predicates).into_iter();
            clause.predicates = predicates.filter_map(|it| self.simplify_predicate(it)).collect();
        }
        visit_mut::visit_generics_mut(self, generics);
    }

    #[iface::augments]
    fn visit_item_trait_mut(&mut self, item: &mut syn::ItemTrait) {
        simplify_bounds(&mut item.supertraits, false);
        visit_mut::visit_item_trait_mut(self, item);
    }

    #[iface::augments]
    fn visit_item_trait_alias_mut(&mut self, item: &mut syn::ItemTraitAlias) {
        simplify_bounds(&mut item.bounds, false);
        visit_mut::visit_item_trait_alias_mut(self, item);
    }

    #[iface::augments]
    fn visit_trait_item_type_mut(&mut self, item: &mut syn::TraitItemType) {
        simplify_bounds(&mut item.bounds, true);
        visit_mut::visit_trait_item_type_mut(self, item);
    }

    #[iface::augments]
    fn visit_type_impl_trait_mut(&mut self, ty: &mut syn::TypeImplTrait) {
        simplify_bounds(&mut ty.bounds, true);
        visit_mut::visit_type_impl_trait_mut(self, ty);
    }

    #[iface::augments]
    fn visit_signature_mut(&mut self, signature: &mut syn::Signature) {
        signature.constness = None;
        signature.inputs.pop_punct();
        visit_mut::visit_signature_mut(self, signature);
    }

    #[iface::augments]
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let is_private = match ty {
            Type::Path(ty) => !self.is_known(&ty.path),
            _ => false,
        };
        if is_private {
            *ty = parse_quote!(_);
        }
        visit_mut::visit_type_mut(self, ty);
    }
}

impl Simplifier {
    fn simplify_predicate(&self, mut predicate: WherePredicate) -> Option<WherePredicate> {
        let WherePredicate::Type(it) = &mut predicate else { return Some(predicate) };
        let is_parameter = matches!(&it.bounded_ty, Type::Path(ty)
            if ty.path.get_ident().is_some_and(|name| self.parameters.contains(&name.to_string())));
        simplify_bounds(&mut it.bounds, is_parameter);
        let is_private = matches!(&it.bounded_ty, Type::Path(ty) if !self.is_known(&ty.path));
        (!it.bounds.is_empty() && !is_private).then_some(predicate)
    }

    fn is_known(&self, path: &syn::Path) -> bool {
        let first = path.segments[0].ident.to_string();
        is_absolute(path)
            || first == "Self"
            || self.parameters.contains(&first)
            || PRIMITIVES.contains(&first.as_str())
    }
}

/// `may_relax` tells whether the bounded type is `Sized` unless it says otherwise.
fn simplify_bounds(bounds: &mut Punctuated<TypeParamBound, Token![+]>, may_relax: bool) {
    let mut is_relaxed = false;
    let is_kept = |bound: &TypeParamBound| {
        let TypeParamBound::Trait(bound) = bound else { return true };
        let name = bound.path.segments.last().map(|it| it.ident.to_string()).unwrap_or_default();
        let relaxes = bound.maybe.is_some() || name == "PointeeSized" || name == "MetaSized";
        is_relaxed |= relaxes;
        !relaxes && name != "Destruct" && is_absolute(&bound.path)
    };
    *bounds = mem::take(bounds).into_iter().filter(is_kept).collect();
    if is_relaxed && may_relax {
        bounds.push(parse_quote!(?Sized));
    }
}

fn is_absolute(path: &syn::Path) -> bool {
    ["crate", "core", "alloc", "std"].iter().any(|root| path.segments[0].ident == root)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn simplified(code: &str) -> String {
        let mut item: syn::ItemTrait = parse(code).unwrap();
        Simplifier::default().visit_item_trait_mut(&mut item);
        print(&item)
    }

    #[test]
    fn unstable_sizedness_relaxes_a_parameter_and_is_no_supertrait() {
        let code = "const trait A<T: crate::PointeeSized>: [const] crate::B + crate::MetaSized {}";
        assert_eq!(simplified(code), "trait A<T: ?Sized>: crate::B { }");
    }

    #[test]
    fn private_names_and_destruct_are_dropped() {
        let code = "trait A: Sealed { fn f<T>(a: Token, b: T,) where T: crate::Destruct; }";
        assert_eq!(simplified(code), "trait A { fn f<T>(a: _, b: T); }");
    }
}
