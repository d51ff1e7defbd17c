//! Writes types and signatures as source, so that they mean in one place what they meant in
//! another.

mod path;

use std::cell::{Cell, RefCell};

use crate::items::Item;
use crate::syntax::ast::Path;
use crate::syntax::spell::{Spell, angled, binder, list};
use crate::syntax::types::{
    Argument, Generics, Parameter, ParameterKind, Signature, Type, TypePath,
};
use crate::syntax::{Name, escape_keyword};

/// Aliases and supertraits are followed this far, as they may form a cycle.
const MAX_DEPTH: usize = 8;

#[derive(Default)]
pub(crate) struct Speller<'m> {
    /// The item that the code comes from, and the one that it lands in.
    route: Option<(Item<'m>, Item<'m>)>,
    /// Innermost last.
    replacements: RefCell<Vec<Replacement>>,
    is_unsure: Cell<bool>,
    /// How many aliases or supertraits led here.
    depth: usize,
}

/// What a generic name becomes.
struct Replacement {
    /// A lifetime's keeps its quote.
    name: String,
    text: String,
    is_sure: bool,
}

/// A signature in the pieces that lines may break between.
pub(crate) struct SpelledSignature {
    /// Up to the opening parenthesis.
    pub(crate) head: String,
    pub(crate) inputs: Vec<String>,
    /// With its arrow, or empty.
    pub(crate) output: String,
    pub(crate) predicates: Vec<String>,
}

impl<'m> Speller<'m> {
    pub(crate) fn as_written() -> Speller<'m> {
        Speller::default()
    }

    /// For members of `trait_`, landing in `to`, which gives the trait these arguments.
    pub(crate) fn moving(trait_: Item<'m>, arguments: &[Argument], to: Item<'m>) -> Speller<'m> {
        let speller = Speller::instantiating(trait_, arguments, &Speller::as_written(), to);
        // What an impl's header elides has no name in its members.
        let is_elided = |text: &str| {
            text.contains("'_") || text.matches('&').count() > text.matches("&'").count()
        };
        for replacement in speller.replacements.borrow_mut().iter_mut() {
            replacement.is_sure &= !is_elided(&replacement.text);
        }
        speller
    }

    /// The same for the members of `above`, a supertrait of the trait that this spells.
    pub(crate) fn for_supertrait(self, above: Item<'m>) -> Option<Speller<'m>> {
        let (from, to) = self.route?;
        if from == above {
            return Some(self);
        }
        let (written, next) = from.as_trait()?.supertraits().find_map(|(written, next)| {
            Some((written, next.found().filter(|next| next.extends(above.id) == Ok(true))?))
        })?;
        let speller = Speller::instantiating(*next, &written.arguments, &self, to);
        speller.is_unsure.set(!self.is_sure());
        let depth = Some(self.depth + 1).filter(|&depth| depth <= MAX_DEPTH)?;
        Speller { depth, ..speller }.for_supertrait(above)
    }

    /// For what `from` declares, with the `arguments` that `outer` spells.
    fn instantiating(
        from: Item<'m>,
        arguments: &[Argument],
        outer: &Speller<'m>,
        to: Item<'m>,
    ) -> Speller<'m> {
        let speller = Speller { route: Some((from, to)), ..Speller::default() };
        let mut lifetimes =
            arguments.iter().filter(|argument| matches!(argument, Argument::Lifetime(_)));
        let mut others = arguments
            .iter()
            .filter(|argument| matches!(argument, Argument::Type(_) | Argument::Const(_)));
        for parameter in from.parameters() {
            let is_lifetime = matches!(parameter.kind, ParameterKind::Lifetime);
            let given = if is_lifetime { lifetimes.next() } else { others.next() };
            let (text, is_sure) = match (given, &parameter.default) {
                (Some(given), _) => (outer.argument(given), true),
                (None, Some(default)) => (speller.argument(default), !speller.is_unsure.take()),
                (None, None) if is_lifetime => ("'_".to_owned(), true),
                (None, None) => (generic_name(parameter), false),
            };
            speller.replace(generic_name(parameter), text, is_sure);
        }
        for argument in arguments {
            if let Argument::Binding(name, _, ty) = argument {
                speller.replace(format!("Self::{name}"), outer.ty(ty), true);
            }
        }
        speller
    }

    /// Whether all that was spelled so far is known to resolve where it lands.
    pub(crate) fn is_sure(&self) -> bool {
        !self.is_unsure.get()
    }

    /// `names` are those of the arguments after the receiver.
    pub(crate) fn signature(
        &self,
        name: Name,
        signature: &Signature,
        names: &[String],
    ) -> SpelledSignature {
        let outer = self.replacements.borrow().len();
        let (parameters, predicates) = self.generics(&signature.generics);
        let keywords = [
            signature.is_async.then(|| "async ".to_owned()),
            signature.is_unsafe.then(|| "unsafe ".to_owned()),
            signature.abi.as_ref().map(|abi| format!("extern {abi:?} ")),
        ];
        let keywords: String = keywords.into_iter().flatten().collect();
        let receiver = signature
            .inputs
            .first()
            .filter(|_| signature.has_receiver)
            .map(|input| self.receiver(&input.ty));
        let arguments = signature
            .arguments()
            .iter()
            .zip(names)
            .map(|(input, name)| format!("{name}: {}", self.ty(&input.ty)));
        let spelled = SpelledSignature {
            head: format!("{keywords}fn {}{}", escape_keyword(&name), parameters),
            inputs: receiver.into_iter().chain(arguments).collect(),
            output: self.output(&signature.output),
            predicates,
        };
        self.replacements.borrow_mut().truncate(outer);
        spelled
    }

    /// The parameters in their angle brackets, and the predicates of the `where` clause.
    pub(crate) fn generics(&self, generics: &Generics) -> (String, Vec<String>) {
        self.declare(generics);
        let predicates = generics.predicates.iter().map(|predicate| {
            format!(
                "{}{}: {}",
                binder(&predicate.binder),
                self.argument(&predicate.subject),
                self.bounds(&predicate.bounds)
            )
        });
        (
            angled(&list(&generics.parameters, |parameter| self.parameter(parameter))),
            predicates.collect(),
        )
    }

    /// The names that a method's type and const parameters get where it lands.
    pub(crate) fn parameter_names(&self, generics: &Generics) -> Vec<String> {
        let named = generics
            .parameters
            .iter()
            .filter(|parameter| !matches!(parameter.kind, ParameterKind::Lifetime));
        named.map(|parameter| self.free_name(generics, parameter)).collect()
    }

    fn parameter(&self, parameter: &Parameter) -> String {
        let name = self.replacement(&generic_name(parameter)).unwrap_or_default();
        match &parameter.kind {
            ParameterKind::Const(ty) => format!("const {name}: {}", self.ty(ty)),
            _ if parameter.bounds.is_empty() => name,
            _ => format!("{name}: {}", self.bounds(&parameter.bounds)),
        }
    }

    fn receiver(&self, ty: &Type) -> String {
        match ty {
            Type::Reference { lifetime, is_mut, target } if target.is_self() => {
                format!("{}self", self.borrow(*lifetime, *is_mut))
            }
            _ if ty.is_self() => "self".to_owned(),
            _ => format!("self: {}", self.ty(ty)),
        }
    }

    fn declare(&self, generics: &Generics) {
        for parameter in &generics.parameters {
            self.replace(generic_name(parameter), self.free_name(generics, parameter), true);
        }
    }

    /// A method's parameter may not share its name with one of the impl's.
    fn free_name(&self, generics: &Generics, parameter: &Parameter) -> String {
        let outer = self.route.map_or(&[][..], |(_, to)| to.parameters());
        let is_taken =
            |among: &[Parameter], name: &str| among.iter().any(|other| generic_name(other) == name);
        let name = generic_name(parameter);
        if !is_taken(outer, &name) {
            return name;
        }
        let mut numbered = (2_usize..).map(|number| format!("{name}{number}"));
        numbered
            .find(|name| !is_taken(outer, name) && !is_taken(&generics.parameters, name))
            .unwrap_or_default()
    }

    fn replace(&self, name: String, text: String, is_sure: bool) {
        self.replacements.borrow_mut().push(Replacement { name, text, is_sure });
    }

    fn replacement(&self, name: &str) -> Option<String> {
        let replacements = self.replacements.borrow();
        let found = replacements.iter().rfind(|replacement| replacement.name == name)?;
        Some(if found.is_sure { found.text.clone() } else { self.unsure(found.text.clone()) })
    }
}

impl Spell for Speller<'_> {
    fn path(&self, path: &Path) -> String {
        self.moved_path(path)
    }

    fn named_type(&self, written: &TypePath) -> String {
        self.moved_type(written)
    }

    fn lifetime(&self, name: Name) -> String {
        let written = format!("'{name}");
        self.replacement(&written).unwrap_or(written)
    }

    fn unsure(&self, text: String) -> String {
        self.is_unsure.set(true);
        text
    }
}

fn generic_name(parameter: &Parameter) -> String {
    format!(
        "{}{}",
        if matches!(parameter.kind, ParameterKind::Lifetime) { "'" } else { "" },
        parameter.name
    )
}
