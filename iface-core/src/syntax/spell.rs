//! Writes types and bounds as source.

use super::ast::{Path, PathRoot};
use super::types::{Argument, Bound, Const, Type, TypePath};
use super::{Name, escape_keyword};

/// Spells every name as it was written.
pub(crate) struct AsWritten;

impl Spell for AsWritten {}

/// A way to spell types. The first four methods decide what becomes of names.
pub(crate) trait Spell {
    fn path(&self, path: &Path) -> String {
        let segments: Vec<_> = path.segments.iter().map(|name| escape_keyword(name)).collect();
        match path.root {
            PathRoot::Relative => segments.join("::"),
            _ => path.to_string(),
        }
    }

    /// A path where a type stands.
    fn named_type(&self, written: &TypePath) -> String {
        self.type_path(written)
    }

    fn lifetime(&self, name: Name) -> String {
        format!("'{name}")
    }

    /// Gets the text that may not mean what the original did.
    fn unsure(&self, text: String) -> String {
        text
    }

    fn ty(&self, ty: &Type) -> String {
        match ty {
            Type::Path(path) => self.named_type(path),
            Type::Projection { base, trait_, name, arguments } => {
                let trait_ = trait_
                    .as_ref()
                    .map(|path| format!(" as {}", self.type_path(path)))
                    .unwrap_or_default();
                format!(
                    "<{}{trait_}>::{name}{}",
                    self.ty(base),
                    angled(&list(arguments, |one| self.argument(one)))
                )
            }
            Type::Reference { lifetime, is_mut, target } => {
                format!("{}{}", self.borrow(*lifetime, *is_mut), self.operand(target))
            }
            Type::Pointer { is_mut, target } => {
                format!("*{} {}", if *is_mut { "mut" } else { "const" }, self.operand(target))
            }
            Type::Slice(element) => format!("[{}]", self.ty(element)),
            Type::Array(element, len) => format!("[{}; {}]", self.ty(element), self.constant(len)),
            Type::Tuple(parts) => format!(
                "({}{})",
                list(parts, |part| self.ty(part)),
                if parts.len() == 1 { "," } else { "" }
            ),
            Type::Fn(pointer) => {
                let abi =
                    pointer.abi.as_ref().map(|abi| format!("extern {abi:?} ")).unwrap_or_default();
                let unsafety = if pointer.is_unsafe { "unsafe " } else { "" };
                let inputs = list(&pointer.inputs, |input| self.ty(input));
                format!(
                    "{}{unsafety}{abi}fn({inputs}){}",
                    binder(&pointer.binder),
                    self.output(&pointer.output)
                )
            }
            Type::Dyn(bounds) => format!("dyn {}", self.bounds(bounds)),
            Type::Impl(bounds) => format!("impl {}", self.bounds(bounds)),
            Type::Never => "!".to_owned(),
            Type::Macro(call) => self.unsure(format!("{}!(..)", call.path)),
            Type::Unsupported => self.unsure("_".to_owned()),
        }
    }

    fn type_path(&self, written: &TypePath) -> String {
        let path = self.path(&written.path);
        match &written.arguments[..] {
            [Argument::Type(Type::Tuple(inputs)), Argument::Binding(_, _, output)]
                if written.is_parenthesized =>
            {
                format!("{path}({}){}", list(inputs, |input| self.ty(input)), self.output(output))
            }
            arguments => {
                format!("{path}{}", angled(&list(arguments, |argument| self.argument(argument))))
            }
        }
    }

    fn argument(&self, argument: &Argument) -> String {
        match argument {
            Argument::Lifetime(name) => self.lifetime(*name),
            Argument::Type(ty) => self.ty(ty),
            Argument::Const(value @ Const::Literal(_)) => self.constant(value),
            Argument::Const(value) => format!("{{ {} }}", self.constant(value)),
            Argument::Binding(name, arguments, ty) => {
                format!(
                    "{name}{} = {}",
                    angled(&list(arguments, |one| self.argument(one))),
                    self.ty(ty)
                )
            }
            Argument::Constraint(name, bounds) => format!("{name}: {}", self.bounds(bounds)),
        }
    }

    fn bounds(&self, bounds: &[Bound]) -> String {
        let spell = |bound: &Bound| match bound {
            Bound::Trait { binder: names, is_maybe, path } => {
                format!(
                    "{}{}{}",
                    binder(names),
                    if *is_maybe { "?" } else { "" },
                    self.type_path(path)
                )
            }
            Bound::Lifetime(name) => self.lifetime(*name),
            // What an impl has to capture differs from what its trait does.
            Bound::Captures(captured) => {
                self.unsure(format!("use<{}>", list(captured, |one| self.argument(one))))
            }
            Bound::Unsupported => self.unsure("_".to_owned()),
        };
        bounds.iter().map(spell).collect::<Vec<_>>().join(" + ")
    }

    fn constant(&self, value: &Const) -> String {
        match value {
            Const::Literal(text) => text.clone(),
            Const::Path(path) => self.path(path),
            Const::Other(text) if text.contains(char::is_alphabetic) => self.unsure(text.clone()),
            Const::Other(text) => text.clone(),
        }
    }

    fn borrow(&self, lifetime: Option<Name>, is_mut: bool) -> String {
        let lifetime = lifetime.map(|name| self.lifetime(name)).filter(|name| name != "'_");
        let lifetime = lifetime.map(|name| name + " ").unwrap_or_default();
        format!("&{lifetime}{}", if is_mut { "mut " } else { "" })
    }

    /// A type where a `+` would be ambiguous.
    fn operand(&self, ty: &Type) -> String {
        match ty {
            Type::Dyn(bounds) | Type::Impl(bounds) if bounds.len() > 1 => {
                format!("({})", self.ty(ty))
            }
            _ => self.ty(ty),
        }
    }

    fn output(&self, ty: &Type) -> String {
        if ty.is_unit() { String::new() } else { format!(" -> {}", self.ty(ty)) }
    }
}

pub(crate) fn list<T>(items: &[T], spell: impl FnMut(&T) -> String) -> String {
    items.iter().map(spell).collect::<Vec<_>>().join(", ")
}

pub(crate) fn angled(list: &str) -> String {
    if list.is_empty() { String::new() } else { format!("<{list}>") }
}

pub(crate) fn binder(names: &[Name]) -> String {
    if names.is_empty() {
        String::new()
    } else {
        format!("for<{}> ", list(names, |name| format!("'{name}")))
    }
}
