//! The impls that nobody writes: the compiler's, those of std's derives, and that of a `blanket`
//! sub-interface.

use super::{Answer, Bound, Head, Solver, Ty};
use crate::items::Trait;
use crate::resolve::Reason;
use crate::syntax::ast::Path;
use crate::syntax::marker::MarkerKind;
use crate::syntax::types::ParameterKind;

const AUTO_TRAITS: [&str; 5] = ["RefUnwindSafe", "Send", "Sync", "Unpin", "UnwindSafe"];

impl<'m> Solver<'m> {
    pub(crate) fn is_maybe_unsized(&self, ty: &Ty) -> bool {
        let is_sized = |bound: &Bound| self.model.std_name(bound.trait_) == Some("Sized");
        let is_lifted = match ty.head {
            Head::Dyn | Head::Slice => return true,
            Head::Primitive(name) => return name == "str",
            Head::Projection(_) => {
                self.declared_bounds(ty).iter().any(|it| it.head == Head::MaybeSized)
            }
            _ => self.item.generics().maybe_unsized.contains(ty),
        };
        is_lifted && !self.bounds_of(ty).0.iter().any(is_sized)
    }

    /// Whether the trait has no part in what a program means, only in whether it compiles.
    pub(super) fn only_forbids(&self, trait_: Trait<'m>) -> bool {
        trait_.is_std()
            && (AUTO_TRAITS.contains(&trait_.name().as_str()) || trait_.name() == "Tuple")
    }

    /// The answer where no written impl could have a say.
    pub(super) fn builtin(&self, goal: &Bound) -> Option<Answer> {
        let (ty, name) = (&goal.subject, self.model.std_name(goal.trait_)?);
        let is_derived = |id, derive: &Path| {
            self.model.item(id).derived_trait(derive).is_some_and(|it| it == name)
                && !self.model.crates.is_expanded(id, derive)
        };
        let answer = |holds: bool| if holds { Answer::Yes } else { Answer::No };
        Some(match (name, ty.head) {
            ("FnPtr", head) => answer(matches!(head, Head::Fn { .. })),
            ("Send", Head::Reference { is_mut: true }) | ("Sync", Head::Reference { .. }) => {
                self.each_has(goal, ty.type_args().cloned())
            }
            ("Sized", _) => answer(!self.is_maybe_unsized(ty)),
            (
                "Fn" | "FnMut" | "FnOnce" | "AsyncFn" | "AsyncFnMut" | "AsyncFnOnce",
                Head::Fn { .. },
            ) => {
                let inputs = Ty::new(Head::Tuple, ty.args.split_last()?.1);
                answer(self.unify(&inputs, goal.args.first()?))
            }
            ("Clone" | "Copy", Head::Fn { .. } | Head::Never) => Answer::Yes,
            ("Clone" | "Copy", Head::Tuple) => self.each_has(goal, ty.type_args().cloned()),
            // A derive asks the same of each type parameter, and takes the trait's default arguments.
            (_, Head::Adt(id)) if self.model.item(id).derives().any(|it| is_derived(id, it)) => {
                let kinds = self.model.item(id).parameters().iter().map(|it| &it.kind);
                let kinds = kinds.filter(|kind| !matches!(kind, ParameterKind::Lifetime));
                let arguments = ty.type_args().zip(kinds);
                let types = arguments.filter(|(_, kind)| !matches!(kind, ParameterKind::Const(..)));
                goal.args
                    .iter()
                    .all(|arg| self.unify(arg, ty))
                    .then(|| self.each_has(goal, types.map(|(ty, _)| ty.clone())))?
            }
            _ => return None,
        })
    }

    /// The answer where no written impl applies.
    pub(super) fn without_impl(&self, goal: &Bound) -> Option<Answer> {
        let (ty, trait_) = (&goal.subject, Trait(self.model.item(goal.trait_)));
        if !self.only_forbids(trait_) {
            let blanket =
                trait_.markers_of(MarkerKind::SubInterfaceOf).filter(|it| it.arguments.blanket);
            let parents = blanket.filter_map(|marker| marker.trait_(self.model));
            return parents
                .map(|parent| self.implements(ty, parent))
                .max()
                .filter(|&it| it != Answer::No);
        }
        let is_ruled_out = |id| self.model.has_written_impl(trait_, id);
        Some(match ty.head {
            Head::Primitive(_) | Head::Never | Head::Fn { .. } => Answer::Yes,
            Head::Tuple | Head::Slice | Head::Array => self.each_has(goal, ty.type_args().cloned()),
            Head::Adt(id) if !self.model.crates.is_std(id.krate) && !is_ruled_out(id) => {
                self.each_has(goal, self.fields(ty).into_iter().map(|(_, _, ty)| ty))
            }
            Head::Impl => Answer::Unknown(Reason::new("only the compiler knows an opaque type")),
            _ => Answer::No,
        })
    }

    fn each_has(&self, goal: &Bound, parts: impl Iterator<Item = Ty>) -> Answer {
        let is_type = |part: &Ty| {
            !matches!(part.head, Head::Literal(_) | Head::ConstItem(_) | Head::Expression(..))
        };
        let has = |part: Ty| {
            self.holds(&Bound::new(part.clone(), goal.trait_, vec![part; goal.args.len()]))
        };
        parts.filter(is_type).map(has).min().unwrap_or(Answer::Yes)
    }
}
