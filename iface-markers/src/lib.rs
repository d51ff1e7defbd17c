#![doc = include_str!("../README.md")]

mod attributes;
mod augment;
mod blanket;
mod bounds;
mod declaration;
mod forward;

use proc_macro::TokenStream;

/// This member of a trait impl is a required one.
///
/// `implements(Trait)` also names the trait. On an inherent method, `implements(Trait::member)`
/// says that the type's `impl Trait` has `member` call this method.
///
/// ```
/// struct Zeros;
///
/// impl Iterator for Zeros {
///     type Item = u8;
///
///     #[iface::implements]
///     fn next(&mut self) -> Option<u8> { Some(0) }
/// }
/// ```
#[proc_macro_attribute]
pub fn implements(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// This member of a trait impl replaces a provided one.
///
/// `overrides(Trait)` also names the trait.
///
/// ```
/// trait Job {
///     fn retries(&self) -> u32 { 0 }
/// }
///
/// struct Upload;
///
/// impl Job for Upload {
///     #[iface::overrides]
///     fn retries(&self) -> u32 { 3 }
/// }
/// ```
#[proc_macro_attribute]
pub fn overrides(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// This method of a trait impl calls its base on every path.
///
/// The base is `super_NAME` (see [`macro@must_augment`]), the one call that the default makes, the
/// same method of a value reached from `self`, or the function named by `via = path`.
/// `except_errors` excuses the exits that return an error.
///
/// ```
/// trait Sink {
///     fn send(&mut self, byte: u8);
/// }
///
/// struct Counted<S>(S, usize);
///
/// impl<S: Sink> Sink for Counted<S> {
///     #[iface::augments]
///     fn send(&mut self, byte: u8) {
///         self.1 += 1;
///         self.0.send(byte);
///     }
/// }
/// ```
#[proc_macro_attribute]
pub fn augments(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// Every impl defines this provided member.
///
/// The default keeps other people's code compiling, while checked code may not rely on it.
///
/// ```
/// trait Job {
///     #[iface::must_override]
///     fn name(&self) -> &str { "unnamed" }
/// }
/// ```
#[proc_macro_attribute]
pub fn must_override(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// Every impl of this trait defines at least one of the named provided members.
///
/// ```
/// #[iface::must_override_one_of(is_open, is_closed)]
/// trait Gate {
///     fn is_open(&self) -> bool { !self.is_closed() }
///     fn is_closed(&self) -> bool { !self.is_open() }
/// }
/// ```
#[proc_macro_attribute]
pub fn must_override_one_of(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// No impl defines this provided member.
///
/// ```
/// trait Queue {
///     fn len(&self) -> usize;
///
///     #[iface::no_override]
///     fn is_empty(&self) -> bool { self.len() == 0 }
/// }
/// ```
#[proc_macro_attribute]
pub fn no_override(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// An impl that defines this provided method marks it [`macro@augments`].
///
/// Generates a hidden, provided `super_NAME` that holds the default body, for overrides to call.
/// `via = path` names another base, and `except_errors` excuses the exits that return an error.
///
/// ```
/// trait Greeter {
///     #[iface::must_augment]
///     fn greet(&self, name: &str) -> String { format!("hello, {name}") }
/// }
///
/// struct Loud;
///
/// impl Greeter for Loud {
///     #[iface::augments]
///     fn greet(&self, name: &str) -> String { self.super_greet(name).to_uppercase() }
/// }
///
/// assert_eq!(Loud.greet("world"), "HELLO, WORLD");
/// ```
#[proc_macro_attribute]
pub fn must_augment(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    augment::expand(item.clone().into()).map_or(item, TokenStream::from)
}

/// An impl of this trait marks each provided member that it defines.
///
/// ```
/// #[iface::explicit]
/// trait Job {
///     fn retries(&self) -> u32 { 0 }
/// }
///
/// struct Upload;
///
/// impl Job for Upload {
///     #[iface::overrides]
///     fn retries(&self) -> u32 { 3 }
/// }
/// ```
#[proc_macro_attribute]
pub fn explicit(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// Every wrapper defines this provided method, or all those of this trait.
///
/// On a method it holds even if that is hidden, deprecated or has no receiver, and neither `except`
/// nor `keep_derived` lifts it.
///
/// ```
/// trait Sink {
///     fn send(&mut self, byte: u8);
///
///     #[iface::must_forward]
///     fn flush(&mut self) {}
/// }
/// ```
#[proc_macro_attribute]
pub fn must_forward(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// This trait impl passes the whole trait on, provided methods included.
///
/// `except(a, b)` lists the members that keep their default. With `keep_derived`, so may each method
/// whose default calls another on `self` or hands `self` on. `to = self.inner` names the wrapped
/// value: calls have to go there, and `cargo iface check --fix` forwards to it. With
/// `to = (self.a, self.b)`, each of them gets each call.
///
/// `every_path` demands the call on every path that does not end in an error. `twin = Other` sends
/// the calls to another trait, whose names may differ by `prefix = "poll_"` or `suffix = "_dyn"`.
///
/// ```
/// trait Sink {
///     fn send(&mut self, byte: u8);
///     fn flush(&mut self) {}
/// }
///
/// #[iface::forwards(every_path)]
/// impl<S: Sink + ?Sized> Sink for Box<S> {
///     fn send(&mut self, byte: u8) { (**self).send(byte) }
///     fn flush(&mut self) { (**self).flush() }
/// }
/// ```
#[proc_macro_attribute]
pub fn forwards(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// Each member of this trait exists in the parent trait, with an equal signature.
///
/// With `blanket`, generates `impl<T: Parent + ?Sized> Sub for T`, so that whatever implements the
/// parent serves as the subset.
///
/// ```
/// trait Store {
///     fn get(&self, key: u32) -> Option<u8>;
///     fn put(&mut self, key: u32, value: u8);
/// }
///
/// #[iface::sub_interface_of(Store, blanket)]
/// trait ReadStore {
///     fn get(&self, key: u32) -> Option<u8>;
/// }
///
/// fn first(store: &(impl ReadStore + ?Sized)) -> Option<u8> { store.get(0) }
///
/// fn first_of_any(store: &dyn Store) -> Option<u8> { first(store) }
/// ```
///
/// A member that the parent lacks then fails to compile:
///
/// ```compile_fail,E0034
/// trait Store {
///     fn get(&self, key: u32) -> Option<u8>;
/// }
///
/// #[iface::sub_interface_of(Store, blanket)]
/// trait ReadStore {
///     fn fetch(&self, key: u32) -> Option<u8>;
/// }
/// ```
#[proc_macro_attribute]
pub fn sub_interface_of(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let implementation = blanket::expand(arguments.into(), item.clone().into());
    [item].into_iter().chain(implementation.map(TokenStream::from)).collect()
}

/// This trait and another have the same members, `async` and futures aside.
///
/// `except(a, b)` lists the members of the other trait that this one leaves out. With
/// `prefix = "poll_"` or `suffix = "_dyn"`, two names match when one is the other with this added.
///
/// ```
/// trait Client {
///     fn fetch(&self, url: &str) -> Vec<u8>;
/// }
///
/// #[iface::mirrors(Client)]
/// trait AsyncClient {
///     async fn fetch(&self, url: &str) -> Vec<u8>;
/// }
/// ```
#[proc_macro_attribute]
pub fn mirrors(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// This trait is a pure contract: no provided member, and only interfaces or std's traits above it.
///
/// `defaults` allows provided members. `exact_names` makes impls and sub-interfaces keep the
/// parameter names.
///
/// ```
/// #[iface::interface(exact_names)]
/// trait Ledger: Send {
///     fn transfer(&mut self, from: u32, to: u32);
/// }
/// ```
#[proc_macro_attribute]
pub fn interface(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// Nothing in this trait impl is a placeholder.
///
/// No method, defined or inherited, is only `todo!` or `unimplemented!`, and no required one is
/// empty.
///
/// ```
/// struct Port(u16);
///
/// #[iface::concrete]
/// impl Default for Port {
///     fn default() -> Self { Port(8080) }
/// }
/// ```
#[proc_macro_attribute]
pub fn concrete(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// This trait has exactly one required method, supertraits included.
///
/// ```
/// #[iface::functional]
/// trait Filter {
///     fn accepts(&self, line: &str) -> bool;
///     fn rejects(&self, line: &str) -> bool { !self.accepts(line) }
/// }
/// ```
#[proc_macro_attribute]
pub fn functional(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// Only the types in `permits(..)`, and impls in `crates(..)`, implement this trait.
///
/// Without `permits`, the trait's own crate may too. A bare `sealed` admits its own workspace.
///
/// ```
/// #[iface::sealed(permits(Card, Cash))]
/// trait Payment {}
///
/// struct Card;
/// struct Cash;
///
/// impl Payment for Card {}
/// impl Payment for Cash {}
/// ```
#[proc_macro_attribute]
pub fn sealed(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// The inherent impls of this struct or enum hold each required method and const of a trait.
///
/// That includes those of its supertraits, unless the type implements them.
///
/// ```
/// trait Clock {
///     fn now(&self) -> u64;
/// }
///
/// #[iface::provides(Clock)]
/// struct Frozen(u64);
///
/// impl Frozen {
///     fn now(&self) -> u64 { self.0 }
/// }
/// ```
#[proc_macro_attribute]
pub fn provides(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// This impl's type is the workspace's one adapter from a source type to the trait.
///
/// It also implements `From` for that source.
///
/// ```
/// trait Table {}
///
/// struct Csv;
/// struct CsvTable(Csv);
///
/// impl From<Csv> for CsvTable {
///     fn from(csv: Csv) -> Self { CsvTable(csv) }
/// }
///
/// #[iface::adapts(Csv)]
/// impl Table for CsvTable {}
/// ```
#[proc_macro_attribute]
pub fn adapts(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// Lists this trait impl for `iface_build::registry`, under an id that is unique for the trait.
///
/// `id = ".."` defaults to the type's name, and `new = path`, a `fn() -> Self`, to
/// `Default::default`.
///
/// ```
/// trait Parser {}
///
/// #[derive(Default)]
/// struct Pdf;
///
/// #[iface::register(id = "pdf")]
/// impl Parser for Pdf {}
/// ```
#[proc_macro_attribute]
pub fn register(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// Silences the named rules inside this item or member. The `reason` is required.
///
/// ```
/// trait Job {
///     #[iface::must_override]
///     fn name(&self) -> &str { "unnamed" }
/// }
///
/// struct Idle;
///
/// #[iface::exempt(missing_override, reason = "never shown to users")]
/// impl Job for Idle {}
/// ```
#[proc_macro_attribute]
pub fn exempt(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// `stem`, with a number after it if that is what keeps it out of `taken`.
fn unused_name(stem: &str, taken: &[String]) -> String {
    let mut name = stem.to_owned();
    let mut number = 1;
    while taken.contains(&name) {
        number += 1;
        name = format!("{stem}{number}");
    }
    name
}
