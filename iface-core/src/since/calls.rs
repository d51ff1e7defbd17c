//! What the methods of one impl passed on, in a form that outlives its revision.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64;

use super::extent::{Extent, walk_of};
use super::subject::Header;
use crate::diagnostics::{Location, relative_path};
use crate::items::{Impl, Member};
#[cfg(feature = "command")]
use crate::stdx::encoded;
use crate::syntax::print;
use crate::wrappers::WrappedValue;

/// A longer method is shown only by its call.
const MAX_LINES: usize = 8;

#[derive(Debug, Hash)]
pub(super) struct ImplCalls {
    pub(super) header: Header,
    /// A hash of its crate's `cfg`.
    pub(super) build: u64,
    /// As [`values_of`] lists them. Both are empty if no method passes anything on.
    pub(super) values: Vec<Value>,
    pub(super) methods: BTreeMap<String, MethodCalls>,
}

/// An implementor under `self`.
#[derive(Debug, PartialEq, Hash)]
pub(super) struct Value {
    pub(super) place: String,
    pub(super) ty: String,
}

#[derive(Debug, Hash)]
pub(super) struct MethodCalls {
    /// The broadest first.
    pub(super) calls: Vec<Call>,
    /// A hash of its tokens, by which an impl is known under another name.
    pub(super) body: u64,
    /// Its body was the default's one call, so inheriting it changes nothing.
    pub(super) is_like_default: bool,
    /// The file and line, and the code there.
    pub(super) place: String,
    pub(super) code: String,
}

#[derive(Debug, Clone, Copy, Hash)]
pub(super) struct Call {
    pub(super) callee: Callee,
    /// On every path but errors.
    pub(super) is_always: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Hash)]
pub(super) enum Callee {
    /// The namesake, on any other implementor.
    Wrapped,
    /// That on the value at this index.
    Value(usize),
    /// The default's walk, or the namesake in its place.
    Base,
    /// The walk itself, in a method that passes its call on as well.
    Walk,
}

#[cfg(feature = "command")]
encoded! {
    struct ImplCalls { header, build, values, methods }
    struct Value { place, ty }
    struct MethodCalls { calls, body, is_like_default, place, code }
    struct Call { callee, is_always }
    enum Callee { Wrapped, Value(index), Base, Walk }
}

impl ImplCalls {
    pub(super) fn of<'m>(impl_: Impl<'m>) -> ImplCalls {
        let values = values_of(impl_);
        let mut methods: Vec<_> =
            impl_.methods().map(|method| (method, calls_of(impl_, method, &values))).collect();
        let is_idle = methods.iter().all(|(_, calls)| calls.is_empty());
        methods.retain(|_| !is_idle);
        let named = |(method, calls): (Member<'m>, _)| {
            (method.name().to_string(), MethodCalls::new(impl_, method, calls))
        };
        ImplCalls {
            header: Header::of(impl_),
            build: super::reach::build_of(*impl_),
            values: values.iter().filter(|_| !is_idle).map(|it| Value::of(impl_, it)).collect(),
            methods: methods.into_iter().map(named).collect(),
        }
    }
}

impl Value {
    pub(super) fn of(impl_: Impl<'_>, value: &WrappedValue) -> Value {
        let place = value.path.as_ref().map(ToString::to_string).unwrap_or_default();
        Value { place, ty: impl_.model.show(&value.ty) }
    }
}

impl MethodCalls {
    fn new<'m>(impl_: Impl<'m>, method: Member<'m>, calls: Vec<Call>) -> MethodCalls {
        let declared = impl_.known_trait().and_then(|trait_| method.namesake_in(*trait_));
        let only_call = |it: Member<'m>| it.default_call().map(|it| (it.name, it.position));
        let walks = calls.iter().any(|call| call.callee == Callee::Base);
        let (place, code) = if calls.is_empty() { Default::default() } else { excerpt(method) };
        MethodCalls {
            body: body_hash(method),
            is_like_default: walks
                && only_call(method).is_some_and(|call| declared.and_then(only_call) == Some(call)),
            calls,
            place,
            code,
        }
    }
}

impl Callee {
    /// `values` are those that an index is into.
    pub(super) fn extent<'m>(
        self,
        impl_: Impl<'m>,
        method: Member<'m>,
        values: &[&WrappedValue],
    ) -> Extent {
        let forwarding = method.forwarding();
        match self {
            Callee::Wrapped => Extent::of_forward(method, forwarding.to_any()),
            Callee::Value(at) => {
                let mut called = forwarding.to_each();
                match called.find(|(value, _)| is_same(value, values[at])) {
                    Some((_, forward)) => Extent::of_forward(method, forward),
                    None => forwarding.doubt().map_or(Extent::Never, Extent::Unseen),
                }
            }
            Callee::Base => Extent::of_base(impl_, method, true),
            Callee::Walk => Extent::of_base(impl_, method, false),
        }
    }
}

/// The implementors under `self`, whether or not they get a call.
pub(super) fn values_of(impl_: Impl<'_>) -> Vec<&WrappedValue> {
    let held = impl_.held_values();
    let is_further =
        |it: &&WrappedValue| it.path.is_some() && !held.iter().any(|held| is_same(held, it));
    held.iter().chain(impl_.called_values().iter().filter(is_further)).collect()
}

pub(super) fn is_same(a: &WrappedValue, b: &WrappedValue) -> bool {
    a.path == b.path && a.ty == b.ty
}

pub(super) fn body_hash(method: Member<'_>) -> u64 {
    let tokens = method.open().and_then(|code| code.tokens(method.data.file.text()).ok());
    xxh3_64(print(&tokens.unwrap_or_default()).as_bytes())
}

fn calls_of<'m>(impl_: Impl<'m>, method: Member<'m>, values: &[&WrappedValue]) -> Vec<Call> {
    let call = |callee: Callee| {
        let extent = callee.extent(impl_, method, values);
        extent.is_made().then(|| Call { callee, is_always: extent.is_always() })
    };
    let forward = call(Callee::Wrapped);
    let walk = walk_of(impl_, method).and_then(|_| call(Callee::Walk));
    let mut calls = Vec::from_iter(forward);
    match (forward, walk) {
        (Some(_), Some(walk)) => calls.extend([walk].into_iter().chain(call(Callee::Base))),
        (None, Some(walk)) => calls.push(Call { callee: Callee::Base, ..walk }),
        (_, None) => {}
    }
    let indices = (0..values.len()).filter(|_| forward.is_some());
    calls.extend(indices.map(Callee::Value).filter_map(call));
    calls
}

/// The method's lines, or in a long one those from its first forwarding call on.
fn excerpt(method: Member<'_>) -> (String, String) {
    let lines = |location: Location| (location.start().line, location.end().line);
    let whole = method.locate(method.data.ast.span);
    let (file, (first, last)) = (whole.file.clone(), lines(whole));
    let call = method.forwarding().calls().next().filter(|_| last - first >= MAX_LINES);
    let (first, last) = call.map_or((first, last), |call| lines(method.locate(call.span)));
    let shown = (first..=last).take(MAX_LINES).take_while(|&line| !file.is_long(line));
    let shown: Vec<&str> = shown.map(|line| &file.text[file.line_range(line)]).collect();
    let indent = shown.first().map_or("", |line| &line[..line.len() - line.trim_start().len()]);
    let mut code: Vec<&str> =
        shown.iter().map(|it| it.strip_prefix(indent).unwrap_or(it)).collect();
    code.extend((shown.len() <= last - first).then_some("..."));
    let path = relative_path(&method.model.crates.workspace.root, &file.path);
    (format!("{path}:{first}"), code.join("\n"))
}
