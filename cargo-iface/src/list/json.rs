//! The listing as one JSON document. Keys may be added, never changed.

use std::path::Path;

use iface_core::Error;
use iface_core::diagnostics::relative_path;
use iface_core::listing::Listing;
use serde::Serialize;

use super::lookup::{Subject, trait_of};

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    traits: Vec<Trait<'a>>,
    impls: Vec<Impl<'a>>,
}

#[derive(Serialize)]
struct Trait<'a> {
    path: &'a str,
    file: String,
    line: usize,
    required: &'a [String],
    provided: &'a [String],
    supertraits: &'a [String],
}

#[derive(Serialize)]
struct Impl<'a> {
    #[serde(rename = "trait")]
    trait_: Option<&'a str>,
    self_type: &'a str,
    file: String,
    line: usize,
    from_macro: bool,
    defines: &'a [String],
    inherits: &'a [String],
    forwards: Option<&'a [String]>,
}

pub(super) fn document(
    listing: &Listing,
    subject: Subject<'_>,
    root: &Path,
) -> Result<String, Error> {
    let traits = subject.traits(listing).map(|entry| Trait {
        path: &entry.path,
        file: relative_path(root, &entry.location.file.path),
        line: entry.location.start().line,
        required: &entry.required,
        provided: &entry.provided,
        supertraits: &entry.supertraits,
    });
    let impls = subject.impls(listing).map(|entry| Impl {
        trait_: trait_of(entry, listing).map(|known| known.path.as_str()),
        self_type: &entry.self_type,
        file: relative_path(root, &entry.location.file.path),
        line: entry.location.start().line,
        from_macro: entry.from_macro,
        defines: &entry.defines,
        inherits: &entry.inherits,
        forwards: entry.forwards.as_deref(),
    });
    let document = Document { version: 1, traits: traits.collect(), impls: impls.collect() };
    let text = serde_json::to_string(&document).map_err(|error| Error::new(error.to_string()))?;
    Ok(text + "\n")
}
