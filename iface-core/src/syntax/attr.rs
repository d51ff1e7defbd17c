//! Attributes and `cfg` predicates, reduced to those that matter here.

use std::fmt;

use super::ast::Path;
use super::outline::leading_path;
use super::token::{Delimiter, Kind, contents, span_of, unwrapped};
use super::{Edition, Fragment, Span, Text, Token, only_string, split_at_commas};
use crate::stdx::encoded;
use crate::syntax::Name;

/// The built-in attributes that change nothing here.
#[rustfmt::skip]
const INERT: [&str; 13] = [
    "allow", "automatically_derived", "cold", "deny", "doc", "expect", "forbid", "inline",
    "must_use", "non_exhaustive", "repr", "track_caller", "warn",
];

#[derive(Debug, Clone)]
pub(crate) struct Attr {
    /// The predicates of the `cfg_attr`s around it.
    pub(crate) conditions: Box<[Cfg]>,
    pub(crate) kind: AttrKind,
}

#[derive(Debug, Clone)]
pub(crate) enum AttrKind {
    Cfg(Cfg),
    Path(String),
    /// The names in `macro_use(..)`; none means all.
    MacroUse(Box<[Name]>),
    Derive(Box<[Path]>),
    /// The name that `proc_macro_derive` gives.
    DeriveMacro(Name),
    Flag(Flag),
    /// In the table of std: the `N` of `#[stable(since = "1.N.0")]`.
    Since(u32),
    /// An attribute that is not built in, and so may be a marker. `arguments` is all after the
    /// path.
    Other {
        path: Path,
        arguments: Fragment,
        span: Span,
    },
    /// Such an attribute on a field or variant of the item.
    Misplaced {
        path: Path,
        span: Span,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Flag {
    Deprecated,
    Hidden,
    /// In the table of std: every impl of this trait for std's types is there.
    ImplsListed,
    LocalInnerMacros,
    MacroExport,
    NoImplicitPrelude,
    NoStd,
    ProcMacro,
    Unstable,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Cfg {
    Option(Name, Option<Name>),
    All(Box<[Cfg]>),
    /// Also `false`, and a predicate that stable Rust lacks.
    Any(Box<[Cfg]>),
    Not(Box<Cfg>),
}

encoded! {
    struct Attr { conditions, kind }
    enum AttrKind {
        Cfg(cfg), Path(text), MacroUse(names), Derive(paths), DeriveMacro(name), Flag(flag),
        Since(index), Other { path, arguments, span }, Misplaced { path, span },
    }
    enum Flag {
        Deprecated, Hidden, ImplsListed, LocalInnerMacros, MacroExport, NoImplicitPrelude, NoStd,
        ProcMacro, Unstable,
    }
    enum Cfg { Option(name, value), All(cfgs), Any(cfgs), Not(cfg) }
}

impl Cfg {
    pub(crate) fn parse(tokens: &[Token]) -> Cfg {
        let tokens = unwrapped(tokens);
        let never = Cfg::Any([].into());
        let Some(name) = tokens.first().and_then(Token::name) else { return never };
        let operands = || split_at_commas(contents(tokens, 1)).map(Cfg::parse);
        match (name.as_str(), tokens.get(1).map(|token| token.kind)) {
            ("true", None) => Cfg::All([].into()),
            ("false", None) => never,
            (_, None) => Cfg::Option(name, None),
            (_, Some(Kind::Punct(b'=', _))) => only_string(&tokens[2..])
                .map_or(never, |value| Cfg::Option(name, Some(Name::new(&value)))),
            ("all", _) => Cfg::All(operands().collect()),
            ("any", _) => Cfg::Any(operands().collect()),
            ("not", _) => operands().next().map_or(never, |operand| Cfg::Not(operand.into())),
            _ => never,
        }
    }

    /// The predicate in one of Cargo's keys, if that is `cfg(..)`.
    pub(crate) fn of_key(key: &str) -> Option<Cfg> {
        let text = key.strip_prefix("cfg(")?.strip_suffix(')')?;
        Some(Cfg::parse(&Text { text, edition: Edition::E2024 }.lex(0..text.len()).ok()?))
    }

    pub(crate) fn holds(&self, is_set: &impl Fn(Name, Option<Name>) -> bool) -> bool {
        match self {
            Cfg::Option(name, value) => is_set(*name, *value),
            Cfg::All(operands) => operands.iter().all(|operand| operand.holds(is_set)),
            Cfg::Any(operands) => operands.iter().any(|operand| operand.holds(is_set)),
            Cfg::Not(operand) => !operand.holds(is_set),
        }
    }

    /// Whether this is `any()` or `false`, under which a marker needs no dependency.
    pub(crate) fn is_never(&self) -> bool {
        matches!(self, Cfg::Any(operands) if operands.is_empty())
    }

    pub(crate) fn names_feature(&self) -> bool {
        match self {
            Cfg::Option(name, _) => *name == "feature",
            Cfg::All(operands) | Cfg::Any(operands) => operands.iter().any(Cfg::names_feature),
            Cfg::Not(operand) => operand.names_feature(),
        }
    }

    /// Every option that the predicate names.
    pub(crate) fn options(&self) -> Vec<(Name, Option<Name>)> {
        match self {
            Cfg::Option(name, value) => vec![(*name, *value)],
            Cfg::All(operands) | Cfg::Any(operands) => {
                operands.iter().flat_map(Cfg::options).collect()
            }
            Cfg::Not(operand) => operand.options(),
        }
    }
}

impl fmt::Display for Cfg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |cfgs: &[Cfg]| cfgs.iter().map(Cfg::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Cfg::Option(name, None) => write!(f, "{name}"),
            Cfg::Option(name, Some(value)) => write!(f, "{name} = {:?}", value.as_str()),
            Cfg::All(operands) => write!(f, "all({})", list(operands)),
            Cfg::Any(operands) => write!(f, "any({})", list(operands)),
            Cfg::Not(operand) => write!(f, "not({operand})"),
        }
    }
}

/// The first segments that rustc sets aside for tools.
const TOOLS: [&str; 5] = ["clippy", "diagnostic", "miri", "rust_analyzer", "rustfmt"];

/// Built-in attributes that an outline keeps among the others, as it has no use for them.
#[rustfmt::skip]
const BUILT_IN: [&str; 28] = [
    "collapse_debuginfo", "coverage", "crate_name", "crate_type", "debugger_visualizer",
    "export_name", "feature", "global_allocator", "ignore", "instruction_set", "link", "link_name",
    "link_ordinal", "link_section", "marker", "naked", "no_builtins", "no_link", "no_main",
    "no_mangle", "optimize", "panic_handler", "recursion_limit", "should_panic", "target_feature",
    "type_length_limit", "unsafe", "used",
];

impl Path {
    /// Not so the path of an attribute of the compiler or of a tool.
    pub(crate) fn may_be_attribute_macro(&self) -> bool {
        match *self.segments {
            [name] => !BUILT_IN.contains(&&*name),
            [first, ..] => !TOOLS.contains(&&*first),
            [] => false,
        }
    }
}

impl Attr {
    pub(super) fn may_call_macro(&self) -> bool {
        match &self.kind {
            AttrKind::Other { path, .. } => path.may_be_attribute_macro(),
            kind => matches!(kind, AttrKind::Derive(_)),
        }
    }

    pub(crate) fn may_be_marker(&self) -> bool {
        matches!(self.kind, AttrKind::Other { .. } | AttrKind::Misplaced { .. })
    }

    /// Whether an attribute that starts with this word is sure to call no macro, and to hold no
    /// marker.
    pub(super) fn is_plain(word: &str) -> bool {
        word == "cfg" || INERT.contains(&word)
    }

    /// When a `cfg` leaves its item in, with the `cfg_attr`s around it taken into account.
    pub(crate) fn as_cfg(&self) -> Option<Cfg> {
        let AttrKind::Cfg(cfg) = &self.kind else { return None };
        let is_idle = Cfg::Not(Cfg::All(self.conditions.clone()).into());
        Some(if self.conditions.is_empty() {
            cfg.clone()
        } else {
            Cfg::Any([is_idle, cfg.clone()].into())
        })
    }

    /// Adds the attributes that the inside of one `#[..]` stands for.
    pub(super) fn parse(
        tokens: &[Token],
        conditions: &[Cfg],
        fragment: &dyn Fn(&[Token]) -> Fragment,
        attrs: &mut Vec<Attr>,
    ) {
        let tokens = unwrapped(tokens);
        let Some((path, len)) = leading_path(tokens) else { return };
        let (rest, list) = (&tokens[len..], contents(tokens, len));
        let names = || split_at_commas(list).filter_map(|piece| unwrapped(piece).first()?.name());
        let mut push = |kind| attrs.push(Attr { conditions: conditions.into(), kind });
        match path.as_name().map_or("", Name::as_str) {
            "cfg" => push(AttrKind::Cfg(Cfg::parse(split_at_commas(list).next().unwrap_or(list)))),
            "cfg_attr" => {
                let mut pieces = split_at_commas(list);
                let conditions = [conditions, pieces.next().map(Cfg::parse).as_slice()].concat();
                pieces.for_each(|piece| Attr::parse(piece, &conditions, fragment, attrs));
            }
            "test" | "bench" => push(AttrKind::Cfg(Cfg::Option(Name::new("test"), None))),
            "path" => {
                rest.get(1..).and_then(only_string).map(AttrKind::Path).into_iter().for_each(push)
            }
            "derive" => {
                let paths = split_at_commas(list).filter_map(leading_path);
                push(AttrKind::Derive(paths.map(|(path, _)| path).collect()));
            }
            "macro_use" => push(AttrKind::MacroUse(names().collect())),
            "macro_export" => {
                push(AttrKind::Flag(Flag::MacroExport));
                names().for_each(|_| push(AttrKind::Flag(Flag::LocalInnerMacros)));
            }
            "proc_macro_derive" => names().take(1).map(AttrKind::DeriveMacro).for_each(push),
            "proc_macro" | "proc_macro_attribute" => push(AttrKind::Flag(Flag::ProcMacro)),
            "doc" if names().any(|name| name == "hidden") => push(AttrKind::Flag(Flag::Hidden)),
            "deprecated" => push(AttrKind::Flag(Flag::Deprecated)),
            "impls_listed" => push(AttrKind::Flag(Flag::ImplsListed)),
            "no_implicit_prelude" => push(AttrKind::Flag(Flag::NoImplicitPrelude)),
            "no_std" => push(AttrKind::Flag(Flag::NoStd)),
            "stable" => {
                let version = list.get(2..).and_then(only_string);
                let minor = version.and_then(|it| it.split('.').nth(1)?.parse().ok());
                minor.map(AttrKind::Since).into_iter().for_each(push)
            }
            "unstable" => push(AttrKind::Flag(Flag::Unstable)),
            name if INERT.contains(&name) => {}
            _ => push(AttrKind::Other { path, arguments: fragment(rest), span: span_of(tokens) }),
        }
    }

    /// Every attribute in `tokens`, at any depth.
    pub(crate) fn find_all(tokens: &[Token]) -> Vec<Attr> {
        let mut attrs = Vec::new();
        for at in 1..tokens.len() {
            if tokens[at - 1].is_punct(b'#') && tokens[at].delimiter() == Some(Delimiter::Bracket) {
                Attr::parse(contents(tokens, at), &[], &Fragment::of, &mut attrs);
            }
        }
        attrs
    }

    /// The `cfg` that takes the item out of the build, if this attribute is one.
    pub(crate) fn failing_cfg(&self, holds: &dyn Fn(&Cfg) -> bool) -> Option<&Cfg> {
        let AttrKind::Cfg(cfg) = &self.kind else { return None };
        (self.conditions.iter().all(holds) && !holds(cfg)).then_some(cfg)
    }
}
