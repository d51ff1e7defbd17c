//! Turns a pattern into tests of places, and definitions of its variables.

use super::builder::Builder;
use super::{BlockId, Place, Projection, Property, Rvalue, Statement, Terminator, Test};
use crate::bodies::hir::{ExprId, Pattern, Shape};
use crate::syntax::body::BindingMode;

/// What a pattern is matched against, and where a mismatch goes.
#[derive(Clone, Copy)]
struct Attempt {
    scrutinee: ExprId,
    fails: BlockId,
    /// Inside `a | b`, where each alternative gives the variables a value.
    is_alternative: bool,
}

impl Builder<'_> {
    /// For a pattern that the compiler has found to be irrefutable.
    pub(super) fn bind(&mut self, pattern: &Pattern, place: &Place, scrutinee: ExprId) {
        if pattern.is_irrefutable() {
            return self.test(pattern, place, scrutinee, BlockId(0));
        }
        let (fails, after) = (self.new_block(), self.new_block());
        self.test(pattern, place, scrutinee, fails);
        self.terminate(Terminator::Goto(after), fails);
        self.resume(after);
    }

    /// Goes on where the place matches.
    pub(super) fn test(
        &mut self,
        pattern: &Pattern,
        place: &Place,
        scrutinee: ExprId,
        fails: BlockId,
    ) {
        self.pattern(pattern, place, Attempt { scrutinee, fails, is_alternative: false });
    }

    fn pattern(&mut self, pattern: &Pattern, place: &Place, attempt: Attempt) {
        match pattern {
            Pattern::Wildcard => {}
            Pattern::Refutable => self.require(Test::Unknown, attempt.fails),
            &Pattern::Bind(variable, mode) => {
                let (variable, rvalue) = (variable.into(), Rvalue::Use(place.clone()));
                if attempt.is_alternative {
                    let value = self.define(rvalue, attempt.scrutinee);
                    self.push(Statement::Merge { target: variable, value });
                } else {
                    self.push(Statement::Define(variable, rvalue, attempt.scrutinee));
                }
                if mode == BindingMode::Mutable {
                    let expr = attempt.scrutinee;
                    self.push(Statement::Assign { variable, value: variable, expr });
                }
            }
            Pattern::At(binding, inner) => {
                self.pattern(inner, place, attempt);
                self.pattern(binding, place, attempt);
            }
            Pattern::Reference(inner) | Pattern::Typed(inner, _) => {
                self.pattern(inner, place, attempt);
            }
            Pattern::Or(cases) => {
                let matched = self.new_block();
                for case in cases {
                    let fails = self.new_block();
                    self.pattern(case, place, Attempt { fails, is_alternative: true, ..attempt });
                    self.terminate(Terminator::Goto(matched), fails);
                }
                self.terminate(Terminator::Goto(attempt.fails), matched);
            }
            Pattern::Slice(parts) => self.slice(parts, place, attempt),
            Pattern::Parts { shape, parts } => {
                if let Shape::Variant { name, is_std } = *shape {
                    let has = if is_std { Property::StdVariant } else { Property::Variant };
                    self.require(Test::Is(place.clone(), has(name)), attempt.fails);
                }
                for (field, part) in parts {
                    let inner = match (*shape, *field) {
                        (Shape::Variant { name, is_std: true }, _) => {
                            place.project(Projection::Payload(name))
                        }
                        (Shape::Variant { name, .. }, Some(field)) => {
                            place.project(Projection::Variant(name, field))
                        }
                        (_, Some(field)) => place.project(Projection::Field(field)),
                        (_, None) => self.somewhere_in(place, attempt.scrutinee),
                    };
                    self.pattern(part, &inner, attempt);
                }
            }
        }
    }

    fn slice(&mut self, parts: &[(Pattern, bool)], place: &Place, attempt: Attempt) {
        let has_element = Test::Is(place.clone(), Property::HasElement);
        match parts {
            [] => self.exclude(has_element, attempt.fails),
            [(_, true)] => {}
            [_, (_, true)] | [(_, true), _] => self.require(has_element, attempt.fails),
            _ => {
                self.require(has_element, attempt.fails);
                self.require(Test::Unknown, attempt.fails);
            }
        }
        let inner = self.somewhere_in(place, attempt.scrutinee);
        parts.iter().for_each(|(part, _)| self.pattern(part, &inner, attempt));
    }

    fn somewhere_in(&mut self, place: &Place, scrutinee: ExprId) -> Place {
        let whole = self.define(Rvalue::Use(place.clone()), scrutinee);
        self.define(Rvalue::Derived(vec![whole]), scrutinee).into()
    }
}
