//! The trait method that each binary operator calls.

use syn::BinOp;

use crate::syntax::body::Operator;

/// `None` for `&&` and `||`, which call nothing.
pub(super) fn operator(written: &BinOp) -> Option<Operator> {
    let (trait_path, method) = match written {
        BinOp::Add(_) => ("ops::Add", "add"),
        BinOp::Sub(_) => ("ops::Sub", "sub"),
        BinOp::Mul(_) => ("ops::Mul", "mul"),
        BinOp::Div(_) => ("ops::Div", "div"),
        BinOp::Rem(_) => ("ops::Rem", "rem"),
        BinOp::BitXor(_) => ("ops::BitXor", "bitxor"),
        BinOp::BitAnd(_) => ("ops::BitAnd", "bitand"),
        BinOp::BitOr(_) => ("ops::BitOr", "bitor"),
        BinOp::Shl(_) => ("ops::Shl", "shl"),
        BinOp::Shr(_) => ("ops::Shr", "shr"),
        BinOp::AddAssign(_) => ("ops::AddAssign", "add_assign"),
        BinOp::SubAssign(_) => ("ops::SubAssign", "sub_assign"),
        BinOp::MulAssign(_) => ("ops::MulAssign", "mul_assign"),
        BinOp::DivAssign(_) => ("ops::DivAssign", "div_assign"),
        BinOp::RemAssign(_) => ("ops::RemAssign", "rem_assign"),
        BinOp::BitXorAssign(_) => ("ops::BitXorAssign", "bitxor_assign"),
        BinOp::BitAndAssign(_) => ("ops::BitAndAssign", "bitand_assign"),
        BinOp::BitOrAssign(_) => ("ops::BitOrAssign", "bitor_assign"),
        BinOp::ShlAssign(_) => ("ops::ShlAssign", "shl_assign"),
        BinOp::ShrAssign(_) => ("ops::ShrAssign", "shr_assign"),
        BinOp::Eq(_) => ("cmp::PartialEq", "eq"),
        BinOp::Ne(_) => ("cmp::PartialEq", "ne"),
        BinOp::Lt(_) => ("cmp::PartialOrd", "lt"),
        BinOp::Le(_) => ("cmp::PartialOrd", "le"),
        BinOp::Gt(_) => ("cmp::PartialOrd", "gt"),
        BinOp::Ge(_) => ("cmp::PartialOrd", "ge"),
        _ => return None,
    };
    Some(Operator { trait_path, method })
}
