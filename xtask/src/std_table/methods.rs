//! Lists the inherent impls of std's stable types and of primitives, with their stable members.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};
use syn::Type;
use syn::visit_mut::VisitMut;

use super::catalog::Catalog;
use super::page::{Kind, Page};
use super::print::print;
use super::sections::Sections;
use super::signature::{self, PRIMITIVES, Simplifier};
use super::stability::Notes;
use super::stub::{self, Declarations};
use super::{html, reach};

/// The members under each key and header. Impls with the same header are merged.
type Impls = BTreeMap<(String, String), Vec<String>>;

pub(super) fn all(catalog: &Catalog, declarations: &Declarations<'_>) -> Result<Sections> {
    let aliased = named_by_stable_aliases(catalog, declarations)?;
    let mut pages = Vec::from_iter(primitive_pages());
    for page in catalog.items() {
        if matches!(page.kind, Kind::Struct | Kind::Enum | Kind::Trait)
            && (catalog.stable_since(page)?.is_some() || aliased.contains(&page.to_string()))
        {
            pages.push(catalog.fullest_page(page)?.clone());
        }
    }
    let mut impls = Impls::new();
    for page in &pages {
        let html = catalog.docs.read(&page.address)?;
        for section in html::sections(html::chapter(&html, "implementations"), "impl-") {
            read(catalog, page, section, &mut impls).with_context(|| format!("in `{page}`"))?;
        }
    }
    let mut sections = Sections::default();
    for ((key, header), members) in impls {
        sections.add(&key, stub::block(&header, members));
    }
    Ok(sections)
}

pub(super) fn primitive_pages() -> impl Iterator<Item = Page> {
    let built = ["array", "fn", "never", "pointer", "reference", "slice", "tuple", "unit"];
    PRIMITIVES.into_iter().chain(built).map(Page::primitive)
}

/// `AtomicBool` is stable, and has the methods of `Atomic<bool>`, which is not.
fn named_by_stable_aliases(
    catalog: &Catalog,
    declarations: &Declarations<'_>,
) -> Result<BTreeSet<String>> {
    let mut paths = BTreeSet::new();
    for page in catalog.items().filter(|page| page.kind == Kind::Alias) {
        if catalog.stable_since(page)?.is_some() {
            let code =
                declarations[page].concat().replace("crate::", &format!("{}::", page.krate.name()));
            paths.extend(reach::words(&code).map(str::to_owned));
        }
    }
    Ok(paths)
}

fn read(catalog: &Catalog, page: &Page, section: &str, impls: &mut Impls) -> Result<()> {
    let mut members = html::sections(section, "");
    members.retain(|member| !notes(member).is_unstable);
    if members.is_empty() {
        return Ok(());
    }
    let code = |section| catalog.code(page, html::code_header(section)?, None);
    let mut item: syn::ItemImpl = signature::parse(&format!("{} {{}}", code(section)?))?;
    let mut simplifier = Simplifier::default();
    simplifier.visit_item_impl_mut(&mut item);
    let lines = impls.entry((key(&item.self_ty)?, signature::impl_header(&item))).or_default();
    for member in members {
        let declaration = match member.split('.').next() {
            Some("method") => signature::function(&code(member)?, &mut simplifier)?,
            Some("associatedconstant") => signature::constant(&code(member)?, &mut simplifier)?,
            _ => bail!("`{}` is an unknown kind of member", code(member)?),
        };
        let line = format!("{}{declaration}", notes(member));
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    Ok(())
}

fn notes(member: &str) -> Notes {
    Notes::at(member.split_once("</section>").map_or("", |it| it.1))
}

fn key(ty: &Type) -> Result<String> {
    Ok(match ty {
        Type::Path(ty) => ty.path.segments.last().context("an empty path")?.ident.to_string(),
        Type::Slice(_) => "slice".to_owned(),
        Type::Array(_) => "array".to_owned(),
        Type::Ptr(_) => "pointer".to_owned(),
        Type::TraitObject(_) => "dyn".to_owned(),
        _ => bail!("`{}` has no section", print(ty)),
    })
}
