//! The text of the table of std, whose format `std-table/README.md` gives.
//!
//! Its entries are numbered: the three stub crates, the sections of trait impls, then the sections
//! of inherent impls. A section is a tiny crate that sees the three, so a run outlines only those
//! that it asks for.

use std::sync::OnceLock;

/// Each comes after those that it sees.
pub(super) const STD_CRATES: [(&str, &str); 3] = [
    ("core", include_str!("../../std-table/core.txt")),
    ("alloc", include_str!("../../std-table/alloc.txt")),
    ("std", include_str!("../../std-table/std.txt")),
];

static IMPLS: Sections = Sections::new(include_str!("../../std-table/impls.txt"));
static METHODS: Sections = Sections::new(include_str!("../../std-table/methods.txt"));

const HEADER: &str = "//- ";

/// The `95` of the Rust that the table describes, which its first line names.
pub(super) fn rust_minor() -> u32 {
    let version = STD_CRATES[0].1.split_once("Rust 1.").map_or("", |(_, rest)| rest);
    version.split('.').next().and_then(|minor| minor.parse().ok()).unwrap_or(0)
}

/// The number of entries.
pub(super) fn count() -> usize {
    STD_CRATES.len() + IMPLS.count() + METHODS.count()
}

pub(super) fn impls(trait_name: &str) -> Option<usize> {
    Some(STD_CRATES.len() + IMPLS.position(trait_name)?)
}

pub(super) fn methods(key: &str) -> Option<usize> {
    Some(STD_CRATES.len() + IMPLS.count() + METHODS.position(key)?)
}

/// The name of an entry's crate, and its text.
pub(super) fn entry(index: usize) -> (&'static str, &'static str) {
    let Some(index) = index.checked_sub(STD_CRATES.len()) else { return STD_CRATES[index] };
    match index.checked_sub(IMPLS.count()) {
        None => ("std", IMPLS.split()[index].text),
        Some(index) => ("std", METHODS.split()[index].text),
    }
}

/// A file of sections, in the order of their keys.
struct Sections {
    text: &'static str,
    split: OnceLock<Vec<Section>>,
}

struct Section {
    key: &'static str,
    text: &'static str,
}

impl Sections {
    const fn new(text: &'static str) -> Sections {
        Sections { text, split: OnceLock::new() }
    }

    /// The file starts with the number, so counting reads no further.
    fn count(&self) -> usize {
        self.text.split(' ').nth(1).and_then(|count| count.parse().ok()).unwrap_or(0)
    }

    fn position(&self, key: &str) -> Option<usize> {
        self.split().binary_search_by_key(&key, |section| section.key).ok()
    }

    fn split(&self) -> &[Section] {
        self.split.get_or_init(|| {
            // The search for one rare character is quick even in an unoptimised build.
            let slashes = self.text.match_indices('/').map(|(at, _)| at);
            let starts = slashes.filter(|&at| self.text[at..].starts_with(HEADER));
            let bounds: Vec<usize> = starts.chain([self.text.len()]).collect();
            let section = |bounds: &[usize]| {
                let (key, text) =
                    self.text[bounds[0] + HEADER.len()..bounds[1]].split_once('\n')?;
                Some(Section { key: key.trim_end(), text })
            };
            bounds.windows(2).filter_map(section).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::{Files, Prefetched};
    use crate::resolve::Crates;
    use crate::syntax::ast::ItemKind;
    use crate::syntax::types::Type;
    use crate::workspace::{CrateGraph, Workspace};

    #[test]
    fn files_hold_the_sections_that_they_count_in_order() {
        for file in [&IMPLS, &METHODS] {
            assert_eq!(file.split().len(), file.count());
            assert!(file.split().is_sorted_by(|left, right| left.key < right.key));
        }
    }

    #[test]
    fn sections_survive_crlf() {
        let file = Sections::new("// 2 sections\r\n//- A\r\na\r\n//- B\r\nb\r\n");
        assert_eq!((file.count(), file.position("B"), file.position("C")), (2, Some(1), None));
        assert_eq!(file.split()[0].text, "a\r\n");
    }

    #[test]
    fn every_entry_is_a_crate_whose_declarations_parse_and_resolve() {
        let workspace = Workspace {
            root: Default::default(),
            cache_dir: None,
            packages: Vec::new(),
            graphs: vec![CrateGraph { crates: Vec::new(), combination: None }],
            has_every_package: true,
            takes_shortcuts: true,
            rust_minor: None,
            variables: Default::default(),
            warnings: Vec::new(),
            #[cfg(feature = "command")]
            powerset: None,
            #[cfg(feature = "command")]
            macro_host: None,
        };
        let prefetched = Prefetched::default();
        let files = Files::new(&workspace, &prefetched);
        let crates = Crates::new(&workspace, &workspace.graphs[0], &files);
        assert_eq!(crates.all().count(), STD_CRATES.len());
        for (section, code) in [
            (crates.std_impls("Write"), "Write for &std::fs::File"),
            (crates.std_methods("Mutex"), "fn lock("),
        ] {
            assert!(
                crates.item(crates.map(section.unwrap()).impls[0]).file.text().text.contains(code)
            );
        }

        for krate in Crates::std_entries() {
            let map = crates.map(krate);
            assert!(map.gap.is_none(), "{:?}", map.gap);
            for item in &map.items {
                let name = item.ast.name.name;
                assert!(item.gaps().is_empty(), "in `{name}`: {:?}", item.gaps());
                match &item.ast.kind {
                    ItemKind::Fn { signature, .. } => {
                        crates.parse(krate, &item.file, |it| it.signature(signature)).unwrap();
                    }
                    ItemKind::Module(_) | ItemKind::BuiltinMacro | ItemKind::Unsupported => {}
                    _ => {
                        assert!(crates.header(item).is_ok(), "`{name}`: {:?}", crates.header(item))
                    }
                }
            }
            for impl_ in map.impls.iter().map(|&id| crates.item(id)) {
                let header = crates.header(impl_).as_ref().unwrap();
                let named = match &header.ty {
                    Some(Type::Path(ty)) if ty.path.as_name().is_none() => Some(ty),
                    _ => None,
                };
                for it in header.trait_.iter().chain(named) {
                    let resolution = crates.resolver().resolve_type(impl_.parent_scope, &it.path);
                    assert!(resolution.found().is_some(), "{it:?}");
                }
            }
        }
    }
}
