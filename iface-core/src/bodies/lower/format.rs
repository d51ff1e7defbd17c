//! The calls of `fmt` that a format string makes.

use super::Lowerer;
use super::expr::operator;
use crate::bodies::hir::{Expr, ExprId, OperatorKind};
use crate::syntax::Name;
use crate::syntax::ast::Ident;
use crate::syntax::body::{self as ast, ExprKind};

impl Lowerer<'_> {
    /// For a format string and its arguments.
    pub(super) fn formatted(&mut self, arguments: &[ast::Expr]) -> Vec<ExprId> {
        let Some((template, arguments)) = arguments.split_first() else { return Vec::new() };
        let text = match template.kind {
            ExprKind::Literal(literal) => literal.string().unwrap_or_default(),
            _ => String::new(),
        };
        let mut values: Vec<(String, ExprId)> = Vec::new();
        for (at, argument) in arguments.iter().enumerate() {
            values.push(match &argument.kind {
                ExprKind::Assign(name, value) if let ExprKind::Path(name) = &name.kind => {
                    (name.path.to_string(), self.expr(value))
                }
                _ => (at.to_string(), self.expr(argument)),
            });
        }
        let mut calls = Vec::new();
        for (key, trait_path) in placeholders(&text) {
            let operand = match values.iter().position(|(name, _)| *name == key) {
                Some(at) => values.remove(at).1,
                None => {
                    let Some(local) =
                        self.variable(Ident { name: Name::new(&key), span: template.span })
                    else {
                        continue;
                    };
                    self.uses.push((local, false));
                    self.push(Expr::Local(local), template.span)
                }
            };
            calls.push(self.push(
                operator(OperatorKind::Format, trait_path, "fmt", vec![operand]),
                self.body.span(operand),
            ));
        }
        values.into_iter().map(|(_, value)| value).chain(calls).collect()
    }
}

/// The name or index of each placeholder's argument, and the trait that formats it.
fn placeholders(text: &str) -> Vec<(String, &'static str)> {
    let (text, mut next) = (text.replace("{{", ""), 0_usize..);
    let insides = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    let placeholder = |inside: &str| {
        let (key, options) = inside.split_once(':').unwrap_or((inside, ""));
        // `.*` takes the precision from the next argument.
        let skipped = usize::from(options.contains(".*"));
        let key = match key.trim() {
            "" => next.nth(skipped).unwrap_or_default().to_string(),
            key => key.to_owned(),
        };
        let trait_path = match options.trim_end().chars().next_back() {
            Some('?') => "fmt::Debug",
            Some('b') => "fmt::Binary",
            Some('e') => "fmt::LowerExp",
            Some('E') => "fmt::UpperExp",
            Some('o') => "fmt::Octal",
            Some('p') => "fmt::Pointer",
            Some('x') => "fmt::LowerHex",
            Some('X') => "fmt::UpperHex",
            _ => "fmt::Display",
        };
        (key, trait_path)
    };
    insides.map(placeholder).collect()
}

#[cfg(test)]
mod tests {
    use super::placeholders;

    #[test]
    fn each_placeholder_has_its_argument_and_trait() {
        let found = placeholders("{{}} {} {name:>8?} {:.*} {0:#x}");
        let found: Vec<_> = found.iter().map(|(key, trait_)| (key.as_str(), *trait_)).collect();
        assert_eq!(
            found,
            [
                ("0", "fmt::Display"),
                ("name", "fmt::Debug"),
                ("2", "fmt::Display"),
                ("0", "fmt::LowerHex")
            ]
        );
    }
}
