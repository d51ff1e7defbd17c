//! What a const expression comes to, as far as literals, arithmetic and other consts tell.

use super::{Head, Ty};
use crate::diagnostics::limits;
use crate::items::{Item, MemberKind, Model};
use crate::resolve::{Def, ItemId, Namespace};
use crate::syntax::ast::Path;
use crate::syntax::body::{Expr, ExprKind};
use crate::syntax::types::{Type, TypePath};
use crate::syntax::{Name, Text};

/// Two that are equal have one value. Two that are not have different values only if both are plain.
#[derive(PartialEq)]
pub(super) enum Value {
    Integer(i128),
    /// A `bool` or a `char`.
    Literal(Name),
    /// A const whose value takes the compiler to work out.
    Named(ItemId),
    /// An operator, by the name of its method.
    Operation(&'static str, Box<[Value; 2]>),
}

struct Evaluator {
    /// Ends cycles, and consts that double.
    fuel: usize,
}

impl Model<'_> {
    /// The value of a const term, if that is a known integer.
    pub(crate) fn integer(&self, term: &Ty) -> Option<i128> {
        let Value::Integer(integer) = self.evaluate(term)? else { return None };
        Some(integer)
    }

    /// `None` for a term that is no const, or that calls a function.
    pub(super) fn evaluate(&self, term: &Ty) -> Option<Value> {
        let mut evaluator = Evaluator { fuel: limits::CONST_SIZE };
        match term.head {
            Head::Literal(text) => Some(text.parse().map_or(Value::Literal(text), Value::Integer)),
            Head::ConstItem(id) => Some(evaluator.constant(self.item(id))),
            Head::Expression(item, text) => {
                let item = self.item(item);
                let text = Text { text: text.as_str(), ..item.data.file.text() };
                let tokens = text.lex(0..text.text.len()).ok()?;
                evaluator.expr(item, &item.parse(|parser| parser.first_expression(&tokens)).ok()?)
            }
            _ => None,
        }
    }
}

impl Item<'_> {
    /// Whether it is a const or static that is written as an array with an element, perhaps borrowed.
    pub(crate) fn lists_elements(self) -> bool {
        let is_list =
            |expr: &Expr| matches!(&expr.kind, ExprKind::Array(parts) if !parts.is_empty());
        self.initializer().is_some_and(|expr| match &expr.kind {
            ExprKind::Borrow { operand, .. } => is_list(operand),
            _ => is_list(&expr),
        })
    }

    /// The value of a const or static.
    pub(crate) fn initializer(self) -> Option<Expr> {
        let tokens = self.open()?.tokens(self.data.file.text()).ok()?;
        self.parse(|parser| parser.first_expression(&tokens)).ok()
    }
}

impl Value {
    pub(super) fn is_plain(&self) -> bool {
        matches!(self, Value::Integer(_) | Value::Literal(_))
    }
}

impl Evaluator {
    fn constant(&mut self, item: Item<'_>) -> Value {
        let mut work_out =
            || as_type(self.expr(item, &item.initializer()?)?, item.generics().output.as_ref()?);
        work_out().unwrap_or(Value::Named(item.id))
    }

    /// `item` is where the expression's names are looked up.
    fn expr(&mut self, item: Item<'_>, expr: &Expr) -> Option<Value> {
        self.fuel = self.fuel.checked_sub(1)?;
        match &expr.kind {
            ExprKind::Literal(literal) => match literal.integer() {
                Some(integer) => integer.try_into().ok().map(Value::Integer),
                None => (!literal.0.contains('\\') && !literal.0.starts_with('b'))
                    .then_some(Value::Literal(literal.0)),
            },
            ExprKind::Path(written) if written.owner_generics.is_empty() => {
                Some(self.constant(named_const(item, &written.path)?))
            }
            ExprKind::Block(None, block) if block.items.is_empty() => {
                self.expr(item, block.only_expr()?)
            }
            ExprKind::Cast(operand, ty) => {
                as_type(self.expr(item, operand)?, &item.lower(ty, &item.inner_env()))
            }
            ExprKind::Negate(operand) => {
                operate("sub", Value::Integer(0), self.expr(item, operand)?)
            }
            ExprKind::Binary(operator, a, b) => {
                operate(operator.method, self.expr(item, a)?, self.expr(item, b)?)
            }
            _ => None,
        }
    }
}

/// A free const, or one in the only inherent impl that has it.
fn named_const<'m>(item: Item<'m>, path: &Path) -> Option<Item<'m>> {
    if let Some(Def::Item(id)) = item.resolve(path, Namespace::Values).found() {
        return Some(item.model.item(id));
    }
    let (owner, name) = path.split_last()?;
    let owner = item.lower(&Type::Path(TypePath::from(owner)), &item.inner_env());
    let impls = item.solver().inherent_impls(&owner);
    let mut members = impls.iter().flat_map(|impl_| impl_.members_named(name));
    let only = members.next().filter(|_| members.next().is_none() && owner.args.is_empty())?;
    (only.member_kind() == MemberKind::Const).then_some(*only)
}

fn operate(operator: &'static str, a: Value, b: Value) -> Option<Value> {
    let (&Value::Integer(x), &Value::Integer(y)) = (&a, &b) else {
        return Some(Value::Operation(operator, Box::new([a, b])));
    };
    let power = || 2_i128.checked_pow(y.try_into().ok()?);
    let result = match operator {
        "add" => x.checked_add(y),
        "sub" => x.checked_sub(y),
        "mul" => x.checked_mul(y),
        "div" => x.checked_div(y),
        "rem" => x.checked_rem(y),
        "shl" => x.checked_mul(power()?),
        "shr" => x.checked_div_euclid(power()?),
        "bitand" => Some(x & y),
        "bitor" => Some(x | y),
        "bitxor" => Some(x ^ y),
        _ => None,
    };
    result.map(Value::Integer)
}

/// `None` where the type may cut the value short. A pointer is taken to have 32 bits at least.
fn as_type(value: Value, ty: &Ty) -> Option<Value> {
    let Head::Primitive(name) = ty.head else { return None };
    let bits: Option<u32> = match name.strip_prefix(['i', 'u']) {
        Some("size") => Some(32),
        width => width.and_then(|width| width.parse().ok()),
    };
    let fits = match (&value, bits) {
        (&Value::Integer(integer), Some(bits)) => {
            let is_signed = name.starts_with('i');
            let rest = integer >> (bits - u32::from(is_signed)).min(127);
            rest == 0 || (is_signed && rest == -1)
        }
        (Value::Literal(_), bits) => bits.is_none(),
        (Value::Integer(_), None) => false,
        _ => name == "usize",
    };
    fits.then_some(value)
}
