//! Finds the trait or type that a name on the command line stands for.

use std::collections::{BTreeSet, HashSet};

use iface_core::Error;
use iface_core::diagnostics::spelling::nearest;
use iface_core::listing::{ImplEntry, Listing, TraitEntry, TraitIndex};

/// What is to be listed. A path can stand for several items, such as two versions of one trait.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject<'a> {
    Workspace,
    Trait(&'a str),
    /// The path has no generic arguments.
    Type(&'a str),
}

impl<'a> Subject<'a> {
    pub(super) fn of(name: Option<&str>, listing: &'a Listing) -> Result<Subject<'a>, Error> {
        name.map_or(Ok(Subject::Workspace), |name| Subject::named(name, listing))
    }

    /// The one trait or type that `name` is a path to, or whose defining path ends with it.
    fn named(name: &str, listing: &'a Listing) -> Result<Subject<'a>, Error> {
        let traits = listing.traits.iter().map(|it| Subject::Trait(&it.path));
        let types = listing.types.iter().map(|it| Subject::Type(&it.path));
        let foreign = listing.impls.iter().map(|it| without_arguments(&it.self_type));
        let foreign = foreign.filter(|path| is_path(path)).map(Subject::Type);
        let all: BTreeSet<Subject<'a>> = traits.chain(types).chain(foreign).collect();
        let matching = |is_match: &dyn Fn(&str) -> bool| -> Vec<Subject<'a>> {
            all.iter().copied().filter(|it| is_match(&plain(it.path()))).collect()
        };

        let wanted = bare_path(name);
        let mut found = matching(&|path| listing.named.iter().any(|named| named == path));
        if found.is_empty() {
            found = matching(&|path| path == wanted);
        }
        if found.is_empty() {
            let suffix = format!("::{wanted}");
            found = matching(&|path| path.ends_with(&suffix));
        }
        match found[..] {
            [subject] => Ok(subject),
            [] => {
                let names = all.iter().map(|it| last_segment(it.path()));
                let meant = nearest(last_segment(&wanted), names).map(plain);
                let close = matching(&|path| Some(last_segment(path)) == meant.as_deref());
                let help = match close[..] {
                    [] => "`cargo iface list` shows every trait".to_owned(),
                    [only] => format!("did you mean `{}`?", only.path()),
                    _ => format!("did you mean one of these?{}", candidates(&close)),
                };
                Err(Error::new(format!("no trait or type is named `{name}`")).with_help(help))
            }
            _ => Err(Error::new(format!("`{name}` is ambiguous"))
                .with_help(format!("give more of its path:{}", candidates(&found)))),
        }
    }

    /// The impls that concern the subject.
    pub(super) fn impls(self, listing: &'a Listing) -> impl Iterator<Item = &'a ImplEntry> {
        listing.impls.iter().filter(move |entry| self.concerns(entry, listing))
    }

    pub(super) fn concerns(self, entry: &ImplEntry, listing: &Listing) -> bool {
        match self {
            Subject::Workspace => true,
            Subject::Trait(path) => trait_of(entry, listing).is_some_and(|it| it.path == path),
            Subject::Type(path) => without_arguments(&entry.self_type) == path,
        }
    }

    /// The selected packages' traits that concern the subject.
    pub(super) fn traits(self, listing: &'a Listing) -> impl Iterator<Item = &'a TraitEntry> {
        let implemented: HashSet<_> = self.impls(listing).filter_map(|it| it.trait_).collect();
        let traits = listing.traits.iter().enumerate().filter(move |&(index, entry)| match self {
            Subject::Workspace => true,
            Subject::Trait(path) => entry.path == path,
            Subject::Type(_) => implemented.contains(&TraitIndex(index)),
        });
        traits.map(|(_, entry)| entry).filter(|entry| entry.is_selected)
    }

    fn path(self) -> &'a str {
        match self {
            Subject::Workspace => "",
            Subject::Trait(path) | Subject::Type(path) => path,
        }
    }
}

pub(super) fn trait_of<'a>(entry: &ImplEntry, listing: &'a Listing) -> Option<&'a TraitEntry> {
    entry.trait_.map(|index| &listing.traits[index.0])
}

/// A name from the command line, without generic arguments and spelled as listings are.
pub(super) fn bare_path(name: &str) -> String {
    plain(without_arguments(name).trim_start_matches("::"))
}

pub(super) fn last_segment(path: &str) -> &str {
    let head = without_arguments(path);
    &path[head.rfind("::").map_or(0, |index| index + 2)..]
}

fn without_arguments(path: &str) -> &str {
    path.split('<').next().unwrap_or(path)
}

fn is_path(text: &str) -> bool {
    text.contains("::") && !text.contains(['&', '*', '[', '(', ' '])
}

/// People write a package's `-` for its crate's `_`, and leave out `r#`.
fn plain(path: &str) -> String {
    path.replace("r#", "").replace('-', "_")
}

fn candidates(subjects: &[Subject<'_>]) -> String {
    let line = |subject: &Subject<'_>| match subject {
        Subject::Trait(path) => format!("\ntrait {path}"),
        other => format!("\ntype  {}", other.path()),
    };
    subjects.iter().map(line).collect()
}
