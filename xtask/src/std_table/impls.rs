//! Lists std's impls of the traits that wrappers pass on, with the methods that each overrides.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};
use syn::visit_mut::VisitMut;

use super::catalog::Catalog;
use super::docs::Origin;
use super::page::{Crate, Page};
use super::print::print;
use super::signature::{self, Simplifier};
use super::{html, source};

const LISTED: [&str; 14] = [
    "core/alloc/trait.GlobalAlloc.html",
    "core/error/trait.Error.html",
    "core/fmt/trait.Write.html",
    "core/future/trait.Future.html",
    "core/hash/trait.BuildHasher.html",
    "core/hash/trait.Hasher.html",
    "core/iter/trait.DoubleEndedIterator.html",
    "core/iter/trait.ExactSizeIterator.html",
    "core/iter/trait.Iterator.html",
    "core/ops/trait.Deref.html",
    "std/io/trait.BufRead.html",
    "std/io/trait.Read.html",
    "std/io/trait.Seek.html",
    "std/io/trait.Write.html",
];

const IMPL: &str = "<section id=\"impl-";
const METHOD: &str = "<section id=\"method.";

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Impl {
    pub(super) krate: Crate,
    pub(super) line: String,
}

/// A trait's provided methods, and where their defaults are.
type Defaults = BTreeMap<String, Origin>;

pub(super) fn is_listed(page: &Page) -> bool {
    LISTED.contains(&page.address.as_str())
}

pub(super) fn listed(catalog: &Catalog) -> Result<Vec<Impl>> {
    let mut impls = Vec::new();
    for address in LISTED {
        let page = Page::at(address)?.context("a listed trait is left out")?;
        let mut seen = BTreeSet::new();
        // A page knows the impls of its own crate and of those below.
        for page in catalog.pages_of(&page)? {
            let html = catalog.docs.read(&page.address)?;
            let mut sections = html.split(IMPL);
            let defaults = methods(sections.next().unwrap_or_default())?;
            for section in sections.filter(|section| is_impl_of(page, section)) {
                let context = || {
                    format!("in `{page}`: impl-{}", section.split('"').next().unwrap_or_default())
                };
                let Some(header) = Header::read(catalog, page, section).with_context(context)?
                else {
                    continue;
                };
                if seen.insert(header.key()) {
                    impls.push(
                        declare(catalog, page, section, &header, &defaults)
                            .with_context(context)?,
                    );
                }
            }
        }
    }
    impls.sort();
    Ok(impls)
}

/// A trait's page also shows the impls for its `dyn` type.
fn is_impl_of(trait_: &Page, section: &str) -> bool {
    section.strip_prefix(trait_.name()).is_some_and(|rest| rest.starts_with("-for-"))
}

struct Header {
    origin: Origin,
    krate: Crate,
    item: syn::ItemImpl,
}

impl Header {
    /// The header of an impl's section, unless the impl is negative.
    fn read(catalog: &Catalog, page: &Page, section: &str) -> Result<Option<Header>> {
        let origin = Origin::of(section)?;
        let krate = Crate::of(&origin.file).context("the impl is outside std")?;
        let code = catalog.code(page, html::code_header(section)?, krate)?;
        let mut item: syn::ItemImpl = signature::parse(&format!("{code} {{}}"))?;
        Simplifier::default().visit_item_impl_mut(&mut item);
        let is_positive = item.modifiers.polarity.is_none();
        Ok(is_positive.then_some(Header { origin, krate, item }))
    }

    /// What is the same on every page that shows the impl. The place of its bounds is not.
    fn key(&self) -> (Origin, String, String) {
        let trait_ = self.item.trait_.as_ref().map(|(path, _)| print(path));
        (self.origin.clone(), trait_.unwrap_or_default(), print(&self.item.self_ty))
    }
}

fn declare(
    catalog: &Catalog,
    page: &Page,
    section: &str,
    header: &Header,
    defaults: &Defaults,
) -> Result<Impl> {
    let mut members = Vec::new();
    if page.name() == "Deref" {
        let target = section.split_once("id=\"associatedtype.Target").context("no `Target`")?.1;
        let code = catalog.code(page, html::code_header(target)?, header.krate)?;
        let target: syn::ImplItemType = signature::parse(&format!("{code};"))?;
        members.push(print(&target));
    }
    if !defaults.is_empty() {
        let defined = match written_methods(catalog, &header.origin)? {
            Some(names) => names,
            None => shown_overrides(catalog, page, section, header, defaults)?,
        };
        let overrides = defaults.keys().filter(|name| defined.contains(name));
        members.extend(overrides.map(|name| format!("fn {name}();")));
    }
    let body =
        if members.is_empty() { "{}".into() } else { format!("{{ {} }}", members.join(" ")) };
    let line = format!("{} {body}", print(&header.item).trim_end_matches(" { }"));
    Ok(Impl { krate: header.krate, line })
}

/// The impl's members, unless a macro or a `cfg` has a say in them.
fn written_methods(catalog: &Catalog, origin: &Origin) -> Result<Option<Vec<String>>> {
    let members = source::members(&*catalog.docs.source(origin)?, "impl", origin.line);
    let name = |member: &source::Member| member.name().filter(|_| !member.has_attribute("cfg("));
    Ok(members.and_then(|members| members.iter().map(name).collect()))
}

/// The methods that the page of the impl's type links to another source than their default.
fn shown_overrides(
    catalog: &Catalog,
    page: &Page,
    section: &str,
    header: &Header,
    defaults: &Defaults,
) -> Result<Vec<String>> {
    let self_type = html::code_header(section)?.split_once(" for ").context("no type")?.1;
    let link = html::links(self_type).find(html::Link::is_path).context("the type has no page")?;
    let type_page = catalog.target(page, link.href)?.context("the type is left out")?;
    for section in catalog.docs.read(&type_page.address)?.split(IMPL).skip(1) {
        if is_impl_of(page, section)
            && Origin::of(section)? == header.origin
            && Header::read(catalog, &type_page, section)?
                .is_some_and(|it| it.key() == header.key())
        {
            let mut methods = methods(section)?;
            methods.retain(|name, origin| defaults.get(name) != Some(origin));
            return Ok(methods.into_keys().collect());
        }
    }
    bail!("the impl is not on the page of `{type_page}`")
}

/// The methods with a body in a part of a page.
fn methods(html: &str) -> Result<BTreeMap<String, Origin>> {
    let method = |section: &str| {
        let name = section.split(['"', '-']).next().unwrap_or_default();
        Ok((name.to_owned(), Origin::of(section)?))
    };
    html.split(METHOD).skip(1).map(method).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn impl_for_the_dyn_type_is_not_one_of_the_trait() {
        let page = Page::at("core/error/trait.Error.html").unwrap().unwrap();
        assert!(is_impl_of(&page, "Error-for-Arc%3CT%3E\""));
        assert!(!is_impl_of(&page, "From%3CE%3E-for-Box%3Cdyn+Error%3E\""));
    }

    #[test]
    fn method_is_named_without_the_suffix_of_its_anchor() {
        let html = r#"<section id="method.nth-2"><a class="src rightside" href="../src/core/a.rs.html#7-9">"#;
        let origin = Origin { file: "core/a.rs.html".into(), line: 7 };
        assert_eq!(methods(html).unwrap(), [("nth".to_owned(), origin)].into());
    }
}
