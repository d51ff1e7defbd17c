//! A workspace's traits, impls and types, as data for `cargo iface list`.

use crate::diagnostics::Location;

/// What the selected packages define and implement, sorted by file and line.
#[derive(Debug, Default)]
pub struct Listing {
    /// The traits of the selected packages, then those from elsewhere that they implement or name.
    pub traits: Vec<TraitEntry>,
    /// The trait impls of the selected packages.
    pub impls: Vec<ImplEntry>,
    /// The structs, enums and unions of the selected packages.
    pub types: Vec<TypeEntry>,
    /// The defining paths of what the path that was asked for leads to.
    pub named: Vec<String>,
}

/// Which of the costly fields of a listing are going to be shown. The others stay empty.
#[derive(Debug, Default)]
pub struct Details {
    /// The indexes of the impls that get [`ImplEntry::forwards`].
    pub impls: Vec<usize>,
    /// The indexes of the types that get [`TypeEntry::satisfies`].
    pub types: Vec<usize>,
    /// The traits that those types are held against.
    pub traits: Vec<TraitIndex>,
}

/// An index into [`Listing::traits`]. Two versions of one crate give two traits of one path.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TraitIndex(pub usize);

/// A trait.
#[derive(Debug)]
pub struct TraitEntry {
    /// The defining path.
    pub path: String,
    /// Its name in the source.
    pub location: Location,
    /// Whether a selected package defines it.
    pub is_selected: bool,
    /// Members with no default, in source order.
    pub required: Vec<String>,
    /// Members with a default, in source order.
    pub provided: Vec<String>,
    /// Direct supertraits: the defining path, or the path as written when it is unknown.
    pub supertraits: Vec<String>,
    /// The defining paths of its `sub_interface_of` parents.
    pub sub_interface_of: Vec<String>,
    /// The defining paths of the traits that it `mirrors`.
    pub mirrors: Vec<String>,
}

/// A trait impl.
#[derive(Debug)]
pub struct ImplEntry {
    /// The trait, when it is known.
    pub trait_: Option<TraitIndex>,
    /// The trait as written.
    pub trait_as_written: String,
    /// The type: a defining path without arguments for a type of the workspace, such as
    /// `app::Cache`, else the whole type, such as `alloc::boxed::Box<T>`.
    pub self_type: String,
    /// The type as written, such as `Cache<K>`.
    pub self_type_as_written: String,
    /// The name of the crate that holds the impl.
    pub krate: String,
    /// The `impl` keyword, or the outermost invocation when a macro's definition holds it.
    pub location: Location,
    /// Whether a macro's definition holds the `impl` keyword.
    pub from_macro: bool,
    /// The members that it defines.
    pub defines: Vec<String>,
    /// Those of `defines` that pass the call on to a wrapped value; `None` unless it is a wrapper.
    pub forwards: Option<Vec<String>>,
    /// The provided methods that it does not define.
    pub inherits: Vec<String>,
    /// The source type of its `adapts` marker.
    pub adapts: Option<String>,
    /// The id of its `register` marker.
    pub registered_as: Option<String>,
}

/// A struct, enum or union.
#[derive(Debug)]
pub struct TypeEntry {
    /// The defining path, as in [`ImplEntry::self_type`].
    pub path: String,
    /// Its name in the source.
    pub location: Location,
    /// Its derives, as written.
    pub derives: Vec<String>,
    /// Traits of the selected packages that it does not implement, though its inherent impls hold
    /// all their required members.
    pub satisfies: Vec<TraitIndex>,
}
