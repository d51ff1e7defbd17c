//! Terms as text for people: without lifetimes, and without arguments that have a default in std.

use super::{Head, Ty};
use crate::items::{Item, Model};

impl Model<'_> {
    /// With each type under its bare name.
    pub(crate) fn show(&self, ty: &Ty) -> String {
        self.show_with(ty, &|item| item.name().to_string())
    }

    /// Leaves out arguments that would make it hard to read.
    pub(crate) fn show_briefly(&self, ty: &Ty) -> String {
        let whole = self.show(ty);
        match whole.split_once('<') {
            Some((name, _)) if whole.len() > 48 => format!("{name}<..>"),
            _ => whole,
        }
    }

    /// With each type under its defining path.
    pub(crate) fn show_paths(&self, ty: &Ty) -> String {
        self.show_with(ty, &|item| item.path())
    }

    fn show_with(&self, ty: &Ty, name: &dyn Fn(Item<'_>) -> String) -> String {
        let mut args: Vec<String> = ty.type_args().map(|arg| self.show_with(arg, name)).collect();
        args.retain(|arg| !arg.is_empty());
        let last = args.last().cloned().unwrap_or_default();
        match ty.head {
            Head::Adt(id) | Head::Trait(id) | Head::ConstItem(id) => {
                let item = self.item(id);
                if item.is_std() && matches!(ty.head, Head::Adt(_)) {
                    args.truncate(args.len().saturating_sub(
                        item.parameters().iter().filter(|p| p.default.is_some()).count(),
                    ));
                }
                if args.is_empty() {
                    name(item)
                } else {
                    format!("{}<{}>", name(item), args.join(", "))
                }
            }
            Head::Primitive(text)
            | Head::Parameter(_, text)
            | Head::MethodParameter(_, text)
            | Head::Variable(_, text)
            | Head::Literal(text)
            | Head::Expression(_, text)
            | Head::Unknown(text, _) => text.to_string(),
            Head::SelfType | Head::Subject => "Self".to_owned(),
            Head::Projection(member) => {
                format!("{}::{member}", args.first().map_or("_", String::as_str))
            }
            Head::Reference { is_mut } => format!("&{}{last}", if is_mut { "mut " } else { "" }),
            Head::Pointer { is_mut } => format!("*{} {last}", if is_mut { "mut" } else { "const" }),
            Head::Slice | Head::Array => format!("[{}]", args.join("; ")),
            Head::Tuple if args.len() == 1 => format!("({last},)"),
            Head::Tuple => format!("({})", args.join(", ")),
            Head::Fn { .. } => {
                format!("fn({}) -> {last}", args[..args.len().saturating_sub(1)].join(", "))
            }
            Head::Infer(_) => "_".to_owned(),
            Head::PinProjection { .. } => format!("a projection of {last}"),
            Head::Never => "!".to_owned(),
            Head::Dyn => format!("dyn {}", args.join(" + ")),
            // It stands for a helper's parameter that has no bounds.
            Head::Impl if args.is_empty() => "_".to_owned(),
            Head::Impl => format!("impl {}", args.join(" + ")),
            Head::Bounds => args.join(", "),
            Head::MaybeSized => "?Sized".to_owned(),
            Head::Binding(member) => format!("{member} = {last}"),
            Head::Constraint(member) => format!("{member}: {}", args.join(" + ")),
            Head::Predicate => args.join(": "),
            Head::Unwritten
            | Head::Captures
            | Head::Static
            | Head::Lifetime(_)
            | Head::BoundLifetime(_) => String::new(),
        }
    }
}
