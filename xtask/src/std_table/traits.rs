//! Declares a trait: signatures and stability from its page, the rest from its source.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use syn::visit_mut::VisitMut;
use syn::{ItemTrait, TraitItem, parse_quote};

use super::catalog::Catalog;
use super::defaults::Defaults;
use super::docs::Origin;
use super::page::Page;
use super::print::print;
use super::signature::{self, Simplifier};
use super::source::{self, Member};
use super::stability::{Notes, Version};
use super::{html, stub};

/// `code` is the declaration on the page `html`, with absolute paths.
pub(super) fn declare(
    catalog: &Catalog,
    page: &Page,
    html: &str,
    code: &str,
) -> Result<Vec<String>> {
    let mut item: ItemTrait = signature::parse(&code.replace("{ ... }", "{}"))?;
    let mut simplifier = Simplifier::default();
    simplifier.visit_item_trait_mut(&mut item);

    let origin = Origin::of_page(html)?;
    let file = catalog.docs.source(&origin)?;
    let written = source::members(&file, "trait", origin.line);
    let written = written.context("the trait is not where its page says")?;
    let mut methods = method_names(catalog, page, html)?;
    methods.extend(written.iter().filter_map(Member::name));
    let defaults = Defaults { file: &file, trait_name: page.name(), methods };
    let since = catalog.stable_since(page)?;

    let mut lines = Vec::new();
    let mut documented = Vec::new();
    for member in std::mem::take(&mut item.items) {
        let (name, line) = documented_member(member, html, &written, &defaults)?;
        let source = written.iter().find(|member| member.name().as_ref() == Some(&name));
        lines.push(source.map(|member| later_than(since, member)).unwrap_or_default() + &line);
        documented.push(name);
    }
    for member in &written {
        let name = member.name().with_context(|| format!("`{}` is no member", member.head()))?;
        if member.has_attribute("doc(hidden)") {
            lines.push(
                later_than(since, member) + &hidden_member(member, &mut simplifier, &defaults)?,
            );
        } else {
            let is_explained = documented.contains(&name) || member.has_attribute("cfg(");
            ensure!(is_explained, "`{name}` is in the source and not on the page");
        }
    }

    let header = print(&item);
    Ok(stub::block(&format!("{}{}", Notes::of_page(html), header.trim_end_matches(" { }")), lines))
}

/// The member's name and its line in the table.
fn documented_member(
    member: TraitItem,
    html: &str,
    written: &[Member],
    defaults: &Defaults<'_>,
) -> Result<(String, String)> {
    let (anchor, name, code) = match member {
        TraitItem::Fn(it) if it.default.is_none() => ("tymethod", it.sig.ident.clone(), print(&it)),
        TraitItem::Fn(it) => {
            let name = it.sig.ident.clone();
            let mut facts: Vec<_> = written
                .iter()
                .filter(|member| member.name().is_some_and(|other| name == other))
                .map(|member| member.body().map(|body| defaults.facts(body)))
                .collect();
            facts.dedup();
            let [Some(fact)] = &facts[..] else { bail!("`{name}` has no single default") };
            ("method", name, format!("{} {fact}", print(&it.sig)))
        }
        TraitItem::Type(it) => ("associatedtype", it.ident.clone(), print(&it)),
        TraitItem::Const(mut it) => {
            if let Some((_, value)) = &mut it.default {
                *value = parse_quote!(_);
            }
            ("associatedconstant", it.ident.clone(), print(&it))
        }
        _ => bail!("`{}` is an unknown kind of member", print(&member)),
    };
    let after = after_section(html, &format!("{anchor}.{name}"))?;
    Ok((name.to_string(), format!("{}{code}", Notes::at(after))))
}

/// A hidden member has no links, so the types that it imports become `_`.
fn hidden_member(
    member: &Member,
    simplifier: &mut Simplifier,
    defaults: &Defaults<'_>,
) -> Result<String> {
    let mut signature: syn::Signature = signature::parse(&member.head())?;
    simplifier.visit_signature_mut(&mut signature);
    let unstable = if member.has_attribute("unstable(") { "#[unstable] " } else { "" };
    let deprecated = if member.has_attribute("deprecated") { "#[deprecated] " } else { "" };
    let end = member.body().map_or(";".to_owned(), |body| format!(" {}", defaults.facts(body)));
    Ok(format!("#[doc(hidden)] {unstable}{deprecated}{}{end}", print(&signature)))
}

/// The attribute of a member that became stable after its trait.
fn later_than(trait_: Option<Version>, member: &Member) -> String {
    match (trait_, member.stable_since()) {
        (Some(trait_), Some(since)) if since > trait_ => format!("#[stable(since = \"{since}\")] "),
        _ => String::new(),
    }
}

fn after_section<'a>(html: &'a str, id: &str) -> Result<&'a str> {
    let section = html.split_once(&format!("<section id=\"{id}\""));
    let after = section.and_then(|(_, section)| section.split_once("</section>"));
    Ok(after.with_context(|| format!("no section `{id}`"))?.1)
}

/// The methods of the trait on the page `html`, and of its supertraits.
fn method_names(catalog: &Catalog, page: &Page, html: &str) -> Result<BTreeSet<String>> {
    let required = html::sections(html::chapter(html, "required-methods"), "tymethod.");
    let provided = html::sections(html::chapter(html, "provided-methods"), "method.");
    let mut names: BTreeSet<_> =
        required.into_iter().chain(provided).map(|it| html::member_name(it).to_owned()).collect();
    let header = html::declaration(html)?.split('{').next().unwrap_or_default();
    for link in html::links(header).filter(|link| link.class == "trait") {
        // A default of a parameter may name the trait below, as `FromResidual`'s does.
        let is_bound = !header.contains(&format!(" as <a class=\"trait\" href=\"{}\"", link.href));
        if is_bound && let Some(above) = catalog.target(page, link.href)?.filter(|it| it != page) {
            names.extend(method_names(catalog, &above, &catalog.docs.read(&above.address)?)?);
        }
    }
    Ok(names)
}
