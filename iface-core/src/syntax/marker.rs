//! The markers and the grammar of their arguments.

use super::ast::{Ident, Path};
use super::body::{Expr, ExprKind};
use super::outline::leading_path;
use super::token::{Delimiter, contents, starts_with_operator, tree_starts, unwrapped};
use super::types::{Type, TypePath};
use super::{
    Attr, AttrKind, Fragment, Name, Parser, Span, Token, only_string, print, split_at_commas,
};

macro_rules! marker_kinds {
    ($($kind:ident $name:literal $arguments:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) enum MarkerKind {
            $($kind,)*
        }

        impl MarkerKind {
            pub(crate) const ALL: &[MarkerKind] = &[$(MarkerKind::$kind,)*];

            pub(crate) fn name(self) -> &'static str {
                match self { $(MarkerKind::$kind => $name,)* }
            }

            /// The marker with all the arguments that it takes.
            pub(crate) fn usage(self) -> &'static str {
                match self { $(MarkerKind::$kind => concat!("#[iface::", $name, $arguments, "]"),)* }
            }
        }
    };
}

marker_kinds! {
    Adapts "adapts" "(Source)",
    Augments "augments" "(Trait, via = function, except_errors)",
    Concrete "concrete" "",
    Exempt "exempt" "(rule, reason = \"why\")",
    Explicit "explicit" "",
    Forwards "forwards" "(every_path, to = self.inner, except(member), keep_derived, twin = Trait, prefix = \"poll_\", suffix = \"_dyn\")",
    Functional "functional" "",
    Implements "implements" "(Trait)",
    Interface "interface" "(defaults, exact_names)",
    Mirrors "mirrors" "(Trait, except(member), prefix = \"poll_\", suffix = \"_dyn\")",
    MustAugment "must_augment" "(via = function, except_errors)",
    MustForward "must_forward" "",
    MustOverride "must_override" "",
    MustOverrideOneOf "must_override_one_of" "(member, member)",
    NoOverride "no_override" "",
    Overrides "overrides" "(Trait)",
    Provides "provides" "(Trait)",
    Register "register" "(id = \"name\", new = function)",
    Sealed "sealed" "(permits(Type), crates(name))",
    SubInterfaceOf "sub_interface_of" "(Trait, blanket)",
}

/// A marker's arguments. The grammar sets only those that its kind takes, and all that it needs.
#[derive(Debug, Clone, Default)]
pub(crate) struct Arguments {
    /// The trait or member that it names.
    pub(crate) target: Option<TypePath>,
    /// The types of `adapts` or `permits`.
    pub(crate) types: Option<Vec<Type>>,
    /// Bare members, or those in `except`, or the crates in `crates`.
    pub(crate) names: Vec<Ident>,
    /// The rules of `exempt`, as written.
    pub(crate) rules: Vec<String>,
    /// `via` or `new`.
    pub(crate) function: Option<Path>,
    /// `id` or `reason`.
    pub(crate) text: Option<String>,
    pub(crate) to: Vec<Destination>,
    pub(crate) prefix: Option<Name>,
    pub(crate) suffix: Option<Name>,
    pub(crate) blanket: bool,
    pub(crate) defaults: bool,
    pub(crate) every_path: bool,
    pub(crate) exact_names: bool,
    pub(crate) except_errors: bool,
    pub(crate) keep_derived: bool,
}

/// One of the values that `to` names.
#[derive(Debug, Clone)]
pub(crate) struct Destination {
    pub(crate) expr: Expr,
    pub(crate) text: String,
    /// The fields of `self` that it starts with.
    pub(crate) fields: Vec<Name>,
}

impl MarkerKind {
    /// A member of a trait impl takes at most one of these.
    pub(crate) const ROLES: [MarkerKind; 3] =
        [MarkerKind::Implements, MarkerKind::Overrides, MarkerKind::Augments];

    pub(crate) fn from_name(name: &str) -> Option<MarkerKind> {
        MarkerKind::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    pub(super) fn takes_arguments(self) -> bool {
        self.usage().contains('(')
    }
}

/// Whether text, which need not parse, looks as if it uses a marker.
pub(crate) fn mentions_marker(text: &str) -> bool {
    let starts_with_marker = |text: &str| {
        let word = text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next();
        word.and_then(MarkerKind::from_name).is_some()
    };
    let after = |needle: &'static str| {
        memchr::memmem::find_iter(text.as_bytes(), needle).map(move |at| &text[at + needle.len()..])
    };
    after("iface::").chain(after("#[")).any(starts_with_marker)
        || after("use iface").any(|rest| rest.starts_with([':', ' ', ';']))
}

/// Where the attribute is, if it is spelled like a marker: `iface::name` or a bare marker's name.
pub(crate) fn marker_span(attr: &Attr) -> Option<Span> {
    let AttrKind::Other { path, span, .. } = &attr.kind else { return None };
    match *path.segments {
        [krate, _] if krate == "iface" => Some(*span),
        [name] => MarkerKind::from_name(&name).map(|_| *span),
        _ => None,
    }
}

impl Parser<'_> {
    /// Reads what follows a marker's path. The error says what is wrong with it.
    pub(crate) fn marker_arguments(
        self,
        kind: MarkerKind,
        written: &Fragment,
    ) -> Result<Arguments, String> {
        use MarkerKind as K;
        let tokens = written.tokens(self.text).map_err(|error| error.message)?;
        if tokens.first().is_some_and(|group| {
            group.delimiter() != Some(Delimiter::Paren) || group.width() < tokens.len()
        }) {
            let problem = match kind.takes_arguments() {
                true => "its arguments go in parentheses",
                false => "it takes no arguments",
            };
            return Err(problem.to_owned());
        }
        Parser::check_depth(&tokens).map_err(|error| error.message)?;
        let mut arguments = Arguments::default();
        let mut keys = Vec::new();
        for (index, piece) in split_at_commas(contents(&tokens, 0)).enumerate() {
            let key = self.marker_argument(kind, unwrapped(piece), index == 0, &mut arguments)?;
            if !key.is_empty() && keys.contains(&key) {
                return Err(format!("`{key}` is given twice"));
            }
            keys.push(key);
        }
        let missing = match kind {
            K::Adapts if arguments.types.is_none() => "the type that it adapts",
            K::Exempt if arguments.rules.is_empty() => "a rule",
            K::Exempt if arguments.text.as_ref().is_none_or(|reason| reason.trim().is_empty()) => {
                "a reason"
            }
            K::Mirrors | K::Provides | K::SubInterfaceOf if arguments.target.is_none() => "a trait",
            K::Forwards
                if arguments.target.is_none()
                    && arguments.prefix.or(arguments.suffix).is_some() =>
            {
                "a `twin` that spells its names so"
            }
            K::MustOverrideOneOf if arguments.names.is_empty() => "the members to choose from",
            _ => return Ok(arguments),
        };
        Err(format!("it needs {missing}"))
    }

    /// Returns the argument's key, which is empty for a positional one.
    fn marker_argument(
        self,
        kind: MarkerKind,
        piece: &[Token],
        is_first: bool,
        arguments: &mut Arguments,
    ) -> Result<&'static str, String> {
        use MarkerKind as K;
        let unexpected = || match piece {
            [] => "an argument is empty".to_owned(),
            _ => format!("it does not take `{}`", print(piece)),
        };
        let key = piece.first().and_then(Token::name).map_or("", |key| key.as_str());
        let rest = piece.get(1..).unwrap_or_default();
        let value = starts_with_operator(rest, "=").then(|| unwrapped(&rest[1..]));
        let list = rest.first().filter(|group| {
            group.delimiter() == Some(Delimiter::Paren) && group.width() == rest.len()
        });
        let list = list.map(|_| split_at_commas(contents(rest, 0)));
        match (kind, key, value, list) {
            (K::Augments | K::MustAugment, "via", Some(value), _)
            | (K::Register, "new", Some(value), _) => {
                let path = self
                    .trait_path(value)
                    .ok_or_else(|| format!("`{key}` takes the path of a function"))?;
                arguments.function = Some(path.path);
            }
            (K::Exempt, "reason", Some(value), _) | (K::Register, "id", Some(value), _) => {
                arguments.text =
                    Some(only_string(value).ok_or_else(|| format!("`{key}` takes a string"))?);
            }
            (K::Forwards, "to", Some(value), _) => arguments.to = self.destinations(value)?,
            (K::Forwards, "twin", Some(value), _) => {
                arguments.target = Some(self.trait_path(value).ok_or("`twin` takes a trait")?);
            }
            (K::Forwards | K::Mirrors, "prefix" | "suffix", Some(value), _) => {
                let is_part =
                    |it: &String| !it.is_empty() && it.chars().all(unicode_ident::is_xid_continue);
                let affix = only_string(value).filter(is_part);
                let affix =
                    affix.ok_or_else(|| format!("`{key}` takes a part of a name, in quotes"))?;
                *(if key == "prefix" { &mut arguments.prefix } else { &mut arguments.suffix }) =
                    Some(Name::new(&affix));
            }
            (K::Forwards | K::Mirrors, "except", _, Some(list))
            | (K::Sealed, "crates", _, Some(list)) => {
                let names: Option<_> = list.map(only_name).collect();
                arguments.names = names.ok_or_else(|| format!("`{key}` takes a list of names"))?;
            }
            (K::Sealed, "permits", _, Some(list)) => {
                let types: Result<_, _> = list.map(|ty| self.ty(ty)).collect();
                arguments.types = Some(types.map_err(|_| "`permits` takes a list of types")?);
            }
            (K::Augments | K::MustAugment, "except_errors", ..) if rest.is_empty() => {
                arguments.except_errors = true
            }
            (K::Forwards, "every_path", ..) if rest.is_empty() => arguments.every_path = true,
            (K::Forwards, "keep_derived", ..) if rest.is_empty() => arguments.keep_derived = true,
            (K::Interface, "defaults", ..) if rest.is_empty() => arguments.defaults = true,
            (K::Interface, "exact_names", ..) if rest.is_empty() => arguments.exact_names = true,
            (K::SubInterfaceOf, "blanket", ..) if rest.is_empty() && !is_first => {
                arguments.blanket = true
            }
            _ => {
                self.positional_argument(kind, piece, is_first, arguments)
                    .ok_or_else(unexpected)?;
                return Ok("");
            }
        }
        Ok(key)
    }

    /// The value of `to`: an expression, or a tuple of them.
    fn destinations(self, value: &[Token]) -> Result<Vec<Destination>, String> {
        let one = |tokens: &[Token]| match self.expressions(tokens).as_deref() {
            Ok([expr]) => Ok(Destination {
                expr: expr.clone(),
                text: print(tokens),
                fields: leading_fields(expr),
            }),
            _ => Err("`to` takes an expression, or a tuple of them".to_owned()),
        };
        let whole = one(value)?;
        if !matches!(whole.expr.kind, ExprKind::Tuple(_)) {
            return Ok(vec![whole]);
        }
        let several: Vec<_> =
            split_at_commas(contents(value, 0)).map(one).collect::<Result<_, _>>()?;
        // Calls are told apart by their fields, so a value without one could not be checked.
        match several.iter().find(|it| it.fields.is_empty()) {
            _ if several.is_empty() => Err("`to` names no value".to_owned()),
            Some(vague) => Err(format!("`{}` does not start with a field of `self`", vague.text)),
            None => Ok(several),
        }
    }

    fn positional_argument(
        self,
        kind: MarkerKind,
        piece: &[Token],
        is_first: bool,
        arguments: &mut Arguments,
    ) -> Option<()> {
        use MarkerKind as K;
        match kind {
            K::Augments
            | K::Implements
            | K::Mirrors
            | K::Overrides
            | K::Provides
            | K::SubInterfaceOf
                if is_first =>
            {
                arguments.target = Some(self.trait_path(piece)?);
            }
            K::Adapts if is_first => arguments.types = Some(vec![self.ty(piece).ok()?]),
            K::MustOverrideOneOf => arguments.names.push(only_name(piece)?),
            K::Exempt => {
                let is_rule = |token: &Token| {
                    token.name().is_some() || token.is_punct(b'-') || token.is_punct(b':')
                };
                piece.first().filter(|_| piece.iter().all(is_rule))?;
                arguments.rules.push(print(piece).replace(" - ", "-"));
            }
            _ => return None,
        }
        Some(())
    }

    /// A path with generic arguments. In `Trait<A>::member` they count as the last segment's.
    fn trait_path(self, tokens: &[Token]) -> Option<TypePath> {
        let Type::Path(mut path) = self.ty(tokens).ok()? else { return None };
        if let [.., close, separator, _, _] = tree_starts(tokens).collect::<Vec<_>>()[..]
            && tokens[close].is_punct(b'>')
            && let Ok(Type::Path(owner)) = self.ty(&tokens[..separator])
        {
            path.arguments = owner.arguments;
        }
        Some(path)
    }
}

/// `a` and `b` for `&mut *self.a.b.lock().c`; none unless the expression starts at `self`.
fn leading_fields(mut expr: &Expr) -> Vec<Name> {
    let mut fields = Vec::new();
    loop {
        expr = match &expr.kind {
            ExprKind::Field(base, name) => {
                fields.push(*name);
                base
            }
            ExprKind::Borrow { operand, .. } | ExprKind::Deref(operand) => operand,
            ExprKind::MethodCall { receiver: base, .. }
            | ExprKind::Index(base, _)
            | ExprKind::Try(base)
            | ExprKind::Await(base) => {
                fields.clear();
                base
            }
            ExprKind::Call { arguments, .. } if let [only] = &arguments[..] => {
                fields.clear();
                only
            }
            ExprKind::Path(start) if start.path.as_name().is_some_and(|it| it == "self") => {
                return fields.into_iter().rev().collect();
            }
            _ => return Vec::new(),
        };
    }
}

fn only_name(tokens: &[Token]) -> Option<Ident> {
    let (path, _) = leading_path(tokens).filter(|&(_, width)| width == tokens.len())?;
    Some(Ident { name: path.as_name()?, span: path.span })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Edition, Text};

    fn read(kind: MarkerKind, text: &str) -> Result<Arguments, String> {
        let text = Text { text, edition: Edition::E2024 };
        let written = Fragment::of(&text.lex(text.code()).unwrap());
        Parser { text, holds: &|_| true }.marker_arguments(kind, &written)
    }

    #[test]
    fn only_a_marker_with_arguments_asks_for_parentheses() {
        assert_eq!(read(MarkerKind::Sealed, "= 1").unwrap_err(), "its arguments go in parentheses");
        assert_eq!(read(MarkerKind::Concrete, "= 1").unwrap_err(), "it takes no arguments");
    }

    #[test]
    fn a_path_in_parentheses_is_not_cut_inside_them() {
        let target = read(MarkerKind::Implements, "((From<char>::from))").unwrap().target.unwrap();
        assert_eq!(target.path.to_string(), "From::from");
    }
}
