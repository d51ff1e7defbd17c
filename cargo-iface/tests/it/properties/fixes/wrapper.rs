//! Wrappers around `Leaf`, as source.

use proptest::prelude::*;

/// The trait, and the implementor that overrides all of it.
pub(super) const PRELUDE: &str = "
#![allow(async_fn_in_trait, dead_code)]
use std::cell::RefCell;
use std::pin::Pin;
use std::sync::{Arc, Mutex, RwLock};

pub trait Store {
    fn get(&self, key: u8) -> u8 { key }
    fn get_next(&self, key: u8) -> u8 { self.get(key + 1) }
    fn len(&self) -> usize { 0 }
    fn name(&self) -> &str { \"none\" }
    fn clear(&mut self, _is_deep: bool) {}
    fn holds<T: 'static>(&self) -> Option<bool> { None }
    fn finish(self) -> Result<(), String> where Self: Sized { Ok(()) }
    fn finish_boxed(self: Box<Self>) {}
    fn poll(self: Pin<&mut Self>, _round: u32) -> bool { false }
    fn poll_name(self: Pin<&mut Self>) -> &str { \"none\" }
    fn share(self: Arc<Self>) {}
    async fn ping(&self, _timeout_in_milliseconds: u64) -> bool { false }
    fn scan(&mut self, _lowest_key_to_visit: i64, _highest_key_to_visit: i64, _limit: u16) {}
}

pub struct Leaf;

impl Store for Leaf {
    fn get(&self, key: u8) -> u8 { key * 2 }
    fn get_next(&self, _: u8) -> u8 { 99 }
    fn len(&self) -> usize { 7 }
}

pub struct Named<T> { pub id: u8, pub wrapped_value: T }
pub enum Slot<T> { Full(u8, T), Spare { value: T }, Empty }
";

#[derive(Debug, Clone)]
pub(super) struct Wrapper {
    /// From the outside in.
    layers: Vec<Layer>,
    is_generic: bool,
    pub(super) conduct: Conduct,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Layer {
    Arc,
    Box,
    Mutex,
    Named,
    Option,
    Pin,
    RefCell,
    RwLock,
    Slot,
    Tuple,
}

/// What the wrapper's `get` does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Conduct {
    Inherits,
    Forwards,
    Logs,
    ChangesKey,
}

pub(super) fn wrappers() -> impl Strategy<Value = Wrapper> {
    use Layer as L;
    let layers = [
        L::Arc,
        L::Box,
        L::Mutex,
        L::Named,
        L::Option,
        L::Pin,
        L::RefCell,
        L::RwLock,
        L::Slot,
        L::Tuple,
    ];
    let conducts = [Conduct::Inherits, Conduct::Forwards, Conduct::Logs, Conduct::ChangesKey];
    let layers = prop::collection::vec(prop::sample::select(layers.to_vec()), 0..4);
    // A type inside itself is searched only once.
    let layers = layers.prop_filter("a layer recurs", |all| {
        (1..all.len()).all(|at| !all[..at].contains(&all[at]))
    });
    (layers, any::<bool>(), prop::sample::select(conducts.to_vec()))
        .prop_map(|(layers, is_generic, conduct)| Wrapper { layers, is_generic, conduct })
}

impl Wrapper {
    /// The struct of this name, and its impl.
    pub(super) fn source(&self, name: &str) -> String {
        let (parameters, bounded, leaf) = match self.is_generic {
            true => ("<S>", "<S: Store>", "S"),
            false => ("", "", "Leaf"),
        };
        let ty = self.layers.iter().rev().fold(leaf.to_owned(), |inner, layer| layer.ty(&inner));
        let call = |key| get(&self.layers, "self.0", key);
        let body = match self.conduct {
            Conduct::Inherits => None,
            Conduct::Forwards => Some(call("key")),
            Conduct::Logs => Some(format!("eprint!(\"\"); {}", call("key"))),
            Conduct::ChangesKey => Some(call("key + 10")),
        };
        let get = body.map(|body| format!("fn get(&self, key: u8) -> u8 {{ {body} }}"));
        format!(
            "pub struct {name}{parameters}({ty});\n\
             #[cfg_attr(any(), iface::forwards)]\n\
             impl{bounded} Store for {name}{parameters} {{ {} }}\n",
            get.unwrap_or_default()
        )
    }

    pub(super) fn value(&self, name: &str) -> String {
        let value = self.layers.iter().rev().fold("Leaf".to_owned(), |inner, it| it.value(&inner));
        format!("{name}({value})")
    }

    pub(super) fn takes_lock(&self) -> bool {
        self.layers.iter().any(|it| matches!(it, Layer::Mutex | Layer::RefCell | Layer::RwLock))
    }

    /// Whether a value of it may hold no `Leaf`.
    pub(super) fn may_be_empty(&self) -> bool {
        self.layers.iter().any(|layer| matches!(layer, Layer::Option | Layer::Slot))
    }
}

/// The call of `get` on what the layers of this place hold.
fn get(layers: &[Layer], place: &str, key: &str) -> String {
    let Some((layer, rest)) = layers.split_first() else { return format!("{place}.get({key})") };
    let at = |place: &str| get(rest, place, key);
    match layer {
        Layer::Arc | Layer::Box | Layer::Pin => at(&format!("(*{place})")),
        Layer::Mutex => at(&format!("(*{place}.lock().unwrap())")),
        Layer::Named => at(&format!("{place}.wrapped_value")),
        Layer::Option => format!("match &{place} {{ Some(it) => {}, None => 0 }}", at("(*it)")),
        Layer::RefCell => at(&format!("(*{place}.borrow())")),
        Layer::RwLock => at(&format!("(*{place}.read().expect(\"poisoned\"))")),
        Layer::Slot => format!(
            "match &{place} {{ Slot::Full(_, it) | Slot::Spare {{ value: it }} => {}, Slot::Empty => 0 }}",
            at("(*it)")
        ),
        Layer::Tuple => at(&format!("({place}).1")),
    }
}

impl Layer {
    fn ty(self, inner: &str) -> String {
        match self {
            Layer::Pin => format!("Pin<Box<{inner}>>"),
            Layer::Tuple => format!("(u8, {inner})"),
            named => format!("{named:?}<{inner}>"),
        }
    }

    fn value(self, inner: &str) -> String {
        match self {
            Layer::Named => format!("Named {{ id: 0, wrapped_value: {inner} }}"),
            Layer::Option => format!("Some({inner})"),
            Layer::Pin => format!("Box::pin({inner})"),
            Layer::Slot => format!("Slot::Full(0, {inner})"),
            Layer::Tuple => format!("(0, {inner})"),
            named => format!("{named:?}::new({inner})"),
        }
    }
}
