//! A trait's method, rewritten for an impl that passes the call on.

use super::call::ForwardCall;
use super::layout::Formatting;
use crate::fix::{SpelledSignature, Speller};
use crate::items::{Item, Member};
use crate::resolve::Behavior;
use crate::syntax::ast::Path;
use crate::syntax::types::{Argument, Bound, Input, ParameterKind, Signature, Type};
use crate::syntax::{AttrKind, Cfg, Name, Span, escape_keyword};
use crate::types::{Head, Ty};

pub(super) struct NewMethod {
    pub(super) attributes: Vec<String>,
    pub(super) signature: SpelledSignature,
    pub(super) call: ForwardCall,
    /// Its types resolve where it lands.
    pub(super) resolves: bool,
    /// Its `cfg` means the same there.
    pub(super) keeps_cfg: bool,
}

impl NewMethod {
    /// `signature` is that of `method`, or one that can stand for it. `arguments` are those of the
    /// trait at `landing`. `is_taken` knows the names that the body uses for other things.
    pub(super) fn new<'m>(
        method: Member<'m>,
        signature: &Signature,
        arguments: &[Argument],
        landing: Item<'m>,
        is_taken: &dyn Fn(&str) -> bool,
    ) -> NewMethod {
        let speller = Speller::moving(method.owner, arguments, landing);
        let names = argument_names(signature, is_taken);
        let spelled = speller.signature(method.name(), signature, &names);
        let is_inferred = signature.generics.parameters.iter().all(|parameter| {
            matches!(parameter.kind, ParameterKind::Lifetime) || method.is_inferred(parameter.name)
        });
        let turbofish = match is_inferred {
            true => String::new(),
            false => format!("::<{}>", speller.parameter_names(&signature.generics).join(", ")),
        };
        let call = ForwardCall {
            name: format!("{}{turbofish}", escape_keyword(&method.name())),
            arguments: names,
            is_awaited: signature.is_async,
            is_unsafe: signature.is_unsafe,
        };
        let (carried, lost): (Vec<_>, Vec<_>) =
            cfgs(*method).partition(|cfg| carries_over(cfg, *method, landing));
        NewMethod {
            attributes: carried.into_iter().map(|cfg| format!("#[cfg({cfg})]")).collect(),
            signature: spelled,
            call,
            resolves: speller.is_sure(),
            keeps_cfg: lost.is_empty(),
        }
    }

    /// `block` has its braces.
    pub(super) fn finish(&self, layout: &Formatting, block: &str) -> String {
        let attributes: String =
            self.attributes.iter().map(|text| format!("{text}{}", layout.newline(1))).collect();
        attributes + &layout.signature(&self.signature, true) + block
    }
}

pub(super) fn cfgs(item: Item<'_>) -> impl Iterator<Item = &Cfg> {
    item.model.crates.active(item.krate(), &item.data.ast.attrs).filter_map(|attr| match attr {
        AttrKind::Cfg(cfg) => Some(cfg),
        _ => None,
    })
}

/// A feature of another package is taken to be passed on by a feature of the same name.
fn carries_over(cfg: &Cfg, from: Item<'_>, to: Item<'_>) -> bool {
    let has_feature =
        |feature: &str| to.package().is_some_and(|package| package.features.contains(feature));
    let is_shared = cfg.options().into_iter().all(|(name, value)| match name.as_str() {
        "feature" => value.is_some_and(|feature| has_feature(&feature)),
        name => !["doc", "doctest", "test"].contains(&name),
    });
    from.krate() == to.krate() || (is_shared && from.model.crates.holds(to.krate(), cfg))
}

/// The path of an item's `#[async_trait]`, which a trait and its impls have to agree on.
pub(super) fn async_trait(item: Item<'_>) -> Option<(&Path, Span)> {
    item.attribute_that(Behavior::BoxesFutures).map(|it| (&it.path, it.span))
}

/// A function that returns `impl Future` as an `async fn`, with the future's other bounds.
pub(super) fn as_async(signature: &Signature) -> Option<(Signature, Vec<&Bound>)> {
    let Type::Impl(bounds) = &signature.output else { return None };
    let output_of = |bound: &Bound| match bound {
        Bound::Trait { path, .. } if path.path.last()? == "Future" => match &path.arguments[..] {
            [Argument::Binding(_, _, output)] => Some(output.clone()),
            _ => None,
        },
        _ => None,
    };
    let output = bounds.iter().find_map(output_of).filter(|_| !signature.is_async)?;
    let others = bounds.iter().filter(|bound| output_of(bound).is_none()).collect();
    Some((Signature { is_async: true, output, ..signature.clone() }, others))
}

/// The trait's names without the `_` that says "unused", made distinct from those that are taken.
pub(super) fn argument_names(
    signature: &Signature,
    is_taken: &dyn Fn(&str) -> bool,
) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for input in signature.arguments() {
        let stem = given_name(input).or_else(|| name_after(&input.ty)).unwrap_or("arg".to_owned());
        let numbered = (2_usize..).map(|number| format!("{stem}{number}"));
        let mut candidates = std::iter::once(escape_keyword(&stem).into_owned()).chain(numbered);
        let free = candidates.find(|name| !is_taken(name) && !names.contains(name));
        names.extend(free);
    }
    names
}

fn given_name(input: &Input) -> Option<String> {
    let name = input.pattern.as_ident()?.name.as_str().trim_start_matches('_');
    let is_usable =
        name.starts_with(char::is_alphabetic) && !["crate", "self", "super"].contains(&name);
    is_usable.then(|| name.to_owned())
}

/// The last word of a type's name, such as `context` for `&mut TaskContext<'_>`.
fn name_after(ty: &Type) -> Option<String> {
    match ty {
        Type::Reference { target, .. } => name_after(target),
        Type::Path(written) => {
            let name = written.path.last()?;
            let word = name[name.rfind(char::is_uppercase)?..].to_lowercase();
            let is_usable = word.len() > 1
                && escape_keyword(&word) == word
                && !["crate", "self", "super"].contains(&word.as_str());
            is_usable.then_some(word)
        }
        _ => None,
    }
}

/// These are for the members of a trait.
impl Member<'_> {
    /// The trait's type parameters and associated types that its signature names.
    pub(super) fn open_types(self) -> Vec<Head> {
        let Ok(normal) = self.normal(&self.owner.own_env()) else { return Vec::new() };
        let mut stack: Vec<&Ty> =
            normal.inputs.iter().chain(&normal.output).chain(&normal.predicates).collect();
        let mut open = Vec::new();
        while let Some(ty) = stack.pop() {
            let is_open = match ty.head {
                Head::Projection(_) => {
                    ty.args.first().is_some_and(|base| base.head == Head::SelfType)
                }
                head => matches!(head, Head::Parameter(..)) && !ty.is_lifetime(),
            };
            open.extend(is_open.then_some(ty.head));
            stack.extend(&ty.args);
        }
        open
    }

    /// Whether a call that passes on its arguments and result needs no turbofish.
    fn is_inferred(self, parameter: Name) -> bool {
        fn settles(ty: &Ty, parameter: Name) -> bool {
            match ty.head {
                Head::MethodParameter(_, name) => name == parameter,
                Head::Projection(_) | Head::Impl => false,
                _ => ty.args.iter().any(|argument| settles(argument, parameter)),
            }
        }
        self.normal(&self.owner.own_env()).is_ok_and(|normal| {
            let bindings =
                normal.predicates.iter().filter_map(|predicate| predicate.args.last()?.args.last());
            let bindings = bindings.filter(|named| named.head == Head::Bounds);
            normal
                .inputs
                .iter()
                .chain(&normal.output)
                .chain(bindings)
                .any(|ty| settles(ty, parameter))
        })
    }
}
