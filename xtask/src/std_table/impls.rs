//! Lists std's impls of the traits that stable code can meet, for the types that it can meet.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use syn::visit_mut::VisitMut;

use super::catalog::Catalog;
use super::overrides::{self, Bodies, ImplKey, Overrides};
use super::page::Page;
use super::print::print;
use super::reach::Reach;
use super::sections::Sections;
use super::signature::{self, Simplifier};
use super::{html, variadic};

/// The auto traits whose impls are listed even where the compiler derives them from fields.
const SYNTHESIZED: [&str; 3] = ["Send", "Sync", "Unpin"];

struct Impl<'c> {
    trait_: &'c Page,
    /// `None` if rustdoc synthesized it.
    key: Option<ImplKey>,
    /// The trait with its arguments, and the type.
    subject: String,
    header: String,
    /// Its associated types.
    types: Vec<String>,
}

pub(super) fn all<'c>(catalog: &'c Catalog, mut reach: Reach<'c>) -> Result<Sections> {
    let (mut kept, mut waiting) = (Vec::new(), Vec::new());
    let mut defaults: BTreeMap<&Page, Bodies> = BTreeMap::new();
    // An impl's bounds and associated types may reach further traits and types.
    loop {
        while let Some(trait_) = reach.next_trait() {
            let page = catalog.fullest_page(trait_)?;
            let html = catalog.docs.read(&page.address)?;
            defaults.insert(trait_, overrides::bodies(html::chapter(&html, "provided-methods"))?);
            waiting.extend(of_trait(catalog, trait_)?);
        }
        let reached = Vec::from_iter(waiting.extract_if(.., |it| reach.covers(&it.subject)));
        if reached.is_empty() {
            break;
        }
        for impl_ in &reached {
            impl_.types.iter().chain([&impl_.header]).for_each(|code| reach.add_named(code));
        }
        kept.extend(reached);
    }

    let overrides = Overrides::read(catalog)?;
    let mut lines = BTreeSet::new();
    for Impl { trait_, key, subject, header, types: mut members } in kept {
        if let Some(key) = key {
            let names = overrides.of(catalog, &key, &defaults[trait_])?;
            members.extend(names.into_iter().map(|name| format!("fn {name}();")));
        }
        let body =
            if members.is_empty() { "{}".into() } else { format!("{{ {} }}", members.join(" ")) };
        lines.insert((trait_.name(), subject, format!("{header} {body}")));
    }
    let mut sections = Sections::default();
    lines.into_iter().for_each(|(key, _, line)| sections.add(key, [line]));
    Ok(sections)
}

fn of_trait<'c>(catalog: &Catalog, trait_: &'c Page) -> Result<Vec<Impl<'c>>> {
    let mut impls: Vec<Impl<'c>> = Vec::new();
    // Pages spell one impl differently, so a lower crate's adds only what no higher one showed.
    for page in catalog.pages_of(trait_)?.into_iter().rev() {
        let html = catalog.docs.read(&page.address)?;
        let is_auto = html::declaration(&html)?.contains("auto trait ");
        let origins: BTreeSet<_> =
            impls.iter().filter_map(|it| Some(it.key.as_ref()?.origin.clone())).collect();
        let mut sections = Vec::new();
        for chapter in ["foreign-impls", "implementors"] {
            for section in html::sections(html::chapter(&html, chapter), "impl-") {
                let key = ImplKey::of(section).with_context(|| format!("in `{page}`"))?;
                if !origins.contains(&key.origin) {
                    sections.push((section, Some(key)));
                }
            }
        }
        if SYNTHESIZED.contains(&trait_.name()) {
            let chapter = html::chapter(&html, "synthetic-implementors");
            sections.extend(html::sections(chapter, "impl-").into_iter().map(|it| (it, None)));
        }
        let subjects: BTreeSet<_> = impls.iter().map(|it| it.subject.clone()).collect();
        for (section, key) in sections {
            let context =
                || format!("in `{page}`: impl-{}", section.split('"').next().unwrap_or_default());
            for (item, types) in read(catalog, page, section).with_context(context)? {
                let (path, _) = item.trait_.as_ref().context("an impl names no trait")?;
                let subject = format!("{} for {}", print(path), print(&item.self_ty));
                let is_repeated = subjects.contains(&subject)
                    || (key.is_none() && is_special_array(&item.self_ty));
                if (is_auto || item.modifiers.polarity.is_none()) && !is_repeated {
                    let header = signature::impl_header(&item);
                    impls.push(Impl { trait_, key: key.clone(), subject, header, types });
                }
            }
        }
    }
    Ok(impls)
}

/// Rustdoc synthesizes impls for each array type that has methods, although `[T; N]` covers them.
fn is_special_array(ty: &syn::Type) -> bool {
    matches!(ty, syn::Type::Array(array) if print(&array.elem) != "T")
}

/// The impls that a section stands for, each with its associated types.
fn read(
    catalog: &Catalog,
    page: &Page,
    section: &str,
) -> Result<Vec<(syn::ItemImpl, Vec<String>)>> {
    let code = |section| catalog.code(page, html::code_header(section)?, None);
    // Rustdoc writes the arguments of an implemented `FnOnce` as those of a bound.
    let header = code(section)?.replace("FnOnce() for ", "FnOnce<()> for ");
    // Pattern types are unstable, and syn does not know them.
    if header.contains(" is ") {
        return Ok(Vec::new());
    }
    let mut impls = Vec::new();
    for mut item in variadic::expand(&header)? {
        let mut simplifier = Simplifier::default();
        simplifier.visit_item_impl_mut(&mut item);
        let mut types = Vec::new();
        for section in html::sections(section, "associatedtype.") {
            let mut ty: syn::ImplItemType = signature::parse(&format!("{};", code(section)?))?;
            simplifier.visit_impl_item_type_mut(&mut ty);
            types.push(print(&ty));
        }
        impls.push((item, types));
    }
    Ok(impls)
}
