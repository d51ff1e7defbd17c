//! The listing for people: an overview, a trait or a type.

use std::collections::BTreeMap;
use std::path::Path;

use clap_cargo::style::{HEADER, LITERAL};
use iface_core::diagnostics::{Location, relative_path};
use iface_core::listing::{ImplEntry, Listing, TraitEntry, TraitIndex};
use iface_core::report::count;

use super::grid;
use super::lookup::{Subject, last_segment, trait_of};
use super::page::{BOLD, DIM, Page, clean, cut, padded, styled, tail, widest};

pub(super) fn page(listing: &Listing, subject: Subject<'_>, root: &Path, width: usize) -> String {
    let mut page = Page { width, text: String::new() };
    match subject {
        Subject::Workspace => overview(&mut page, listing),
        Subject::Trait(path) => {
            let traits = listing.traits.iter().enumerate().filter(|(_, it)| it.path == path);
            traits.for_each(|(index, _)| one_trait(&mut page, listing, TraitIndex(index), root));
        }
        Subject::Type(path) => one_type(&mut page, listing, path, root),
    }
    markers(&mut page, listing, subject);
    page.text
}

/// `file:line`.
pub(super) fn place(location: &Location, root: &Path) -> String {
    clean(&format!("{}:{}", relative_path(root, &location.file.path), location.start().line))
}

fn overview(page: &mut Page, listing: &Listing) {
    const COLUMNS: &str = "required  provided  impls";
    let mut impls = vec![0; listing.traits.len()];
    listing.impls.iter().filter_map(|it| it.trait_).for_each(|index| impls[index.0] += 1);
    let (own, mut foreign): (Vec<_>, Vec<_>) =
        listing.traits.iter().zip(impls).partition(|(entry, _)| entry.is_selected);
    let unknown = listing.impls.iter().filter(|it| it.trait_.is_none()).count();
    page.line(format!("{}, {}", count(own.len(), "trait"), count(listing.impls.len(), "impl")));

    let mut crates = BTreeMap::<&str, Vec<_>>::new();
    for &(entry, impls) in &own {
        let (krate, name) = entry.path.split_once("::").unwrap_or(("", &entry.path));
        crates.entry(krate).or_default().push((tail(name, "::", page.width / 2 - 8), entry, impls));
    }
    let names = widest(crates.values().flatten().map(|(name, ..)| name)) + 2;
    let names = names.max(widest(crates.keys()));
    let room = page.width.saturating_sub(names + COLUMNS.len() + 4);
    for (krate, traits) in crates {
        page.gap();
        page.line(format!("{}  {}", padded(&styled(HEADER, krate), names), styled(DIM, COLUMNS)));
        for (name, entry, impls) in traits {
            let (required, provided) = (entry.required.len(), entry.provided.len());
            let name = padded(&format!("  {name}"), names);
            let relations = styled(DIM, &cut(&relations(entry), room));
            page.line(format!("{name}  {required:8}  {provided:8}  {impls:5}  {relations}"));
        }
    }

    foreign.retain(|&(_, impls)| impls > 0);
    foreign.sort_by_key(|&(entry, impls)| (std::cmp::Reverse(impls), &entry.path));
    if !foreign.is_empty() || unknown > 0 {
        page.heading("Impls of other crates' traits");
        let mut crates = BTreeMap::<&str, Vec<String>>::new();
        for (entry, impls) in foreign {
            let krate = entry.path.split("::").next().unwrap_or_default();
            crates
                .entry(krate)
                .or_default()
                .push(format!("{} ({impls})", last_segment(&entry.path)));
        }
        crates.into_iter().for_each(|(krate, traits)| page.field(krate, traits));
        page.field("trait unknown", (unknown > 0).then(|| count(unknown, "impl")));
    }
}

fn relations(entry: &TraitEntry) -> String {
    let kinds = [
        ("sub-interface of", &entry.sub_interface_of),
        ("mirrors", &entry.mirrors),
        ("extends", &entry.supertraits),
    ];
    let phrases = kinds.into_iter().filter(|(_, paths)| !paths.is_empty()).map(|(verb, paths)| {
        let names: Vec<&str> = paths.iter().map(|path| last_segment(path)).collect();
        format!("{verb} {}", names.join(" + "))
    });
    clean(&phrases.collect::<Vec<_>>().join("; "))
}

fn one_trait(page: &mut Page, listing: &Listing, index: TraitIndex, root: &Path) {
    let entry = &listing.traits[index.0];
    let pointing_here = |paths: fn(&TraitEntry) -> &[String]| {
        let traits = listing.traits.iter().filter(move |it| paths(it).contains(&entry.path));
        traits.map(|it| &it.path)
    };
    page.gap();
    page.line(format!("trait {}", styled(BOLD, &entry.path)));
    // A trait of std has no file that the reader could open.
    let has_file = entry.location.file.path.has_root();
    page.field("defined at", has_file.then(|| place(&entry.location, root)));
    page.field("extends", &entry.supertraits);
    page.field("extended by", pointing_here(|it| &it.supertraits));
    page.field("sub-interface of", &entry.sub_interface_of);
    page.field("sub-interfaces", pointing_here(|it| &it.sub_interface_of));
    page.field("mirrors", &entry.mirrors);
    page.field("mirrored by", pointing_here(|it| &it.mirrors));
    page.field("required", &entry.required);
    let satisfying = listing.types.iter().filter(|it| it.satisfies.contains(&index));
    page.field("would also fit", satisfying.map(|it| &it.path));
    let impls = listing.impls.iter().filter(|it| it.trait_ == Some(index));
    grid::draw(page, &entry.provided, impls.collect(), root);
}

fn one_type(page: &mut Page, listing: &Listing, path: &str, root: &Path) {
    let entries = || listing.types.iter().filter(|it| it.path == path);
    page.line(format!("type {}", styled(BOLD, &clean(path))));
    page.field("defined at", entries().map(|it| place(&it.location, root)));
    page.field("derives", entries().flat_map(|it| &it.derives));
    let satisfied = entries().flat_map(|it| &it.satisfies);
    let satisfied: Vec<_> = satisfied.map(|index| [listing.traits[index.0].path.clone()]).collect();

    let impls: Vec<&ImplEntry> = Subject::Type(path).impls(listing).collect();
    page.gap();
    if impls.is_empty() {
        page.line("No trait impls in the selected packages.");
    }
    for entry in impls {
        let written = clean(&entry.trait_as_written);
        let name = match trait_of(entry, listing) {
            Some(known) => {
                format!("{}{}", known.path, written.find('<').map_or("", |at| &written[at..]))
            }
            None => format!("{written} (unknown)"),
        };
        let room = page.width.saturating_sub(widest([&name]) + "impl   ".len());
        let place = styled(DIM, &tail(&place(&entry.location, root), "/", room));
        page.line(format!("impl {}  {place}", styled(LITERAL, &name)));
        let forwards = entry.forwards.as_deref().unwrap_or_default();
        page.field("defines", entry.defines.iter().filter(|it| !forwards.contains(it)));
        page.field("forwards", forwards);
        page.field("inherits", &entry.inherits);
    }
    if !satisfied.is_empty() {
        page.heading("Has every required member of, but does not implement");
        page.table(&satisfied);
    }
}

fn markers(page: &mut Page, listing: &Listing, subject: Subject<'_>) {
    let trait_name = |entry: &ImplEntry| {
        clean(trait_of(entry, listing).map_or(&entry.trait_as_written, |known| &known.path))
    };
    let adapters = subject.impls(listing).filter_map(|entry| {
        let source = clean(entry.adapts.as_ref()?);
        Some([
            source,
            format!("to {}", trait_name(entry)),
            format!("by {}", clean(&entry.self_type)),
        ])
    });
    let registered = subject.impls(listing).filter_map(|entry| {
        let id = entry.registered_as.as_ref()?;
        Some([trait_name(entry), format!("{id:?}"), clean(&entry.self_type)])
    });
    let sections: [(_, Vec<_>); 2] =
        [("Adapters", adapters.collect()), ("Registered ids", registered.collect())];
    for (heading, mut rows) in sections.into_iter().filter(|(_, rows)| !rows.is_empty()) {
        rows.sort();
        page.heading(heading);
        page.table(&rows);
    }
}
