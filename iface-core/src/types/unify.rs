//! Inference variables, and making two types equal.

use super::{Head, Ty};
use crate::resolve::Reason;

/// Parts of a type in a body. A `let` can double one, so it takes few lines to get here.
const MAX_SIZE: usize = 512;

#[derive(Default)]
pub(super) struct Table {
    variables: Vec<Variable>,
    /// The variables that have been bound, in order, each with what it was before.
    trail: Vec<(u32, Variable)>,
}

#[derive(Clone)]
enum Variable {
    Open,
    /// The type of a number without a suffix, by the first letters of the types that it may take.
    Number(&'static [char]),
    Bound(Ty),
}

const INTEGER: &[char] = &['i', 'u'];
const FLOAT: &[char] = &['f'];

impl Table {
    pub(super) fn fresh(&mut self) -> Ty {
        self.push(Variable::Open)
    }

    pub(super) fn fresh_number(&mut self, is_float: bool) -> Ty {
        self.push(Variable::Number(if is_float { FLOAT } else { INTEGER }))
    }

    /// The type that a number takes when nothing else decides.
    pub(super) fn fallback(&self, ty: &Ty) -> Option<Ty> {
        match self.variable(self.shallow(ty))? {
            Variable::Number(letters) => {
                Some(Ty::primitive(if *letters == FLOAT { "f64" } else { "i32" }))
            }
            _ => None,
        }
    }

    pub(super) fn snapshot(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn roll_back(&mut self, snapshot: usize) {
        for (index, before) in self.trail.drain(snapshot..).rev() {
            self.variables[index as usize] = before;
        }
    }

    /// The type with every bound variable written out.
    pub(super) fn resolved(&self, ty: &Ty) -> Ty {
        let mut size = 0;
        let resolved = self.resolved_counting(ty, &mut size);
        if size > MAX_SIZE { too_large() } else { resolved }
    }

    /// Leaves no trace when it fails. An unknown type equals any.
    pub(super) fn unify(&mut self, a: &Ty, b: &Ty) -> bool {
        let snapshot = self.snapshot();
        let is_equal = self.unify_within(a, b, &mut (4 * MAX_SIZE));
        if !is_equal {
            self.roll_back(snapshot);
        }
        is_equal
    }

    fn push(&mut self, variable: Variable) -> Ty {
        self.variables.push(variable);
        Ty::leaf(Head::Infer(self.variables.len() as u32 - 1))
    }

    fn variable(&self, ty: &Ty) -> Option<&Variable> {
        let Head::Infer(index) = ty.head else { return None };
        self.variables.get(index as usize)
    }

    fn shallow<'t>(&'t self, mut ty: &'t Ty) -> &'t Ty {
        while let Some(Variable::Bound(value)) = self.variable(ty) {
            ty = value;
        }
        ty
    }

    /// It goes no deeper once the size is past the limit.
    fn resolved_counting(&self, ty: &Ty, size: &mut usize) -> Ty {
        let ty = self.shallow(ty);
        *size += if ty.is_closed() { ty.size() } else { 1 };
        if ty.is_closed() || *size > MAX_SIZE {
            return ty.clone();
        }
        ty.map_args(&mut |arg| self.resolved_counting(arg, size))
    }

    fn unify_within(&mut self, a: &Ty, b: &Ty, fuel: &mut usize) -> bool {
        let Some(left) = fuel.checked_sub(1) else { return true };
        *fuel = left;
        for (one, other) in [(a, b), (b, a)] {
            if let Some(Variable::Bound(_)) = self.variable(one) {
                let value = self.shallow(one).clone();
                return self.unify_within(&value, other, fuel);
            }
        }
        match (a.head, b.head) {
            // The younger variable points to the older, which keeps chains short.
            (Head::Infer(x), Head::Infer(y)) => {
                let (younger, older) = if x > y { (a, b) } else { (b, a) };
                x == y || self.bind(younger, older) || self.bind(older, younger)
            }
            (Head::Infer(_), _) => self.bind(a, b),
            (_, Head::Infer(_)) => self.bind(b, a),
            (Head::Unknown(..), _) => self.spread(a, b),
            (_, Head::Unknown(..)) => self.spread(b, a),
            (Head::Expression(..) | Head::ConstItem(_), _)
            | (_, Head::Expression(..) | Head::ConstItem(_)) => true,
            _ if a.is_lifetime() && b.is_lifetime() => true,
            (x, y) if x != y => false,
            (Head::Projection(_), _) => {
                let traits = [a, b].map(|ty| ty.args.get(1).map(|trait_| trait_.head));
                (traits[0] == traits[1] || traits.contains(&Some(Head::Unwritten)))
                    && a.args
                        .iter()
                        .zip(&b.args)
                        .take(1)
                        .all(|(a, b)| self.unify_within(a, b, fuel))
            }
            (Head::Dyn | Head::Impl | Head::Bounds, _) => {
                let is_complete =
                    a.head == Head::Bounds || a.type_args().count() == b.type_args().count();
                is_complete
                    && a.type_args().all(|own| match b.args.iter().find(|it| it.head == own.head) {
                        Some(other) => self.unify_within(own, other, fuel),
                        None => a.head == Head::Bounds,
                    })
            }
            _ => {
                a.type_args().count() == b.type_args().count()
                    && a.type_args().zip(b.type_args()).all(|(a, b)| self.unify_within(a, b, fuel))
            }
        }
    }

    /// The variables of a type that equals an unknown one are unknown for the same reason.
    fn spread(&mut self, unknown: &Ty, ty: &Ty) -> bool {
        self.resolved(ty).map(&mut |part| {
            if let Some(Variable::Open) = self.variable(&part) {
                self.bind(&part, unknown);
            }
            part
        });
        true
    }

    fn bind(&mut self, variable: &Ty, value: &Ty) -> bool {
        let (Head::Infer(index), value) = (variable.head, self.resolved(value)) else {
            return false;
        };
        let fits = match (self.variable(variable), value.head) {
            (Some(Variable::Number(_)), Head::Unknown(..)) => return true,
            (Some(Variable::Number(letters)), Head::Primitive(name)) => name.starts_with(*letters),
            (Some(Variable::Number(letters)), _) => {
                matches!(self.variable(&value), Some(Variable::Number(same)) if same == letters)
            }
            (Some(_), _) => value.is_closed() || !value.any(&|part| part.head == variable.head),
            (None, _) => false,
        };
        if fits {
            let before =
                std::mem::replace(&mut self.variables[index as usize], Variable::Bound(value));
            self.trail.push((index, before));
        }
        fits
    }
}

fn too_large() -> Ty {
    Ty::unknown("..", Reason::new("a type grows past the limit of size"))
}
