//! Macro calls in a body: expands `macro_rules!`, and knows what std's other macros do.

use super::Lowerer;
use crate::bodies::hir::{Expr, ExprId, Opaque};
use crate::bodies::known::Effect;
use crate::resolve::{Def, Macro, Namespace, Reason};
use crate::syntax::ast::{Ident, ItemKind, MacroCall};
use crate::syntax::{MacroRules, Name, Prescan, Token, hands_self_on, select_arm, split_at_commas};
use crate::types::Ty;

impl Lowerer<'_> {
    pub(super) fn macro_call(&mut self, call: &MacroCall) -> ExprId {
        let tokens = call.arguments.tokens(self.function.data.file.text()).unwrap_or_default();
        self.expansion(call, &tokens).unwrap_or_else(|reason| {
            let opaque = Opaque {
                is_unbounded: true,
                may_return: true,
                ..self.unexpanded(call, &tokens, reason)
            };
            self.push(Expr::Opaque(opaque.into()), call.span)
        })
    }

    fn expansion(&mut self, call: &MacroCall, tokens: &[Token]) -> Result<ExprId, Reason> {
        let (function, model) = (self.function, self.function.model);
        let own = self.macros.iter().rfind(|item| call.path.as_name() == Some(item.name.name));
        if let Some(item) = own.cloned()
            && let ItemKind::MacroRules(rules) = &item.kind
        {
            let (text, home) = (function.data.file.text(), model.crates.home(function.krate()));
            let rules = rules.tokens(text).unwrap_or_default();
            let rules = MacroRules::parse(&rules, home, text.edition, false)
                .map_err(|error| Reason::unexpanded(call, error))?;
            let outer = self.macro_definition.replace(item.span);
            let expanded = self.expand(&rules, call, tokens);
            self.macro_definition = outer;
            return expanded;
        }
        if let Some(rules) = call
            .path
            .as_name()
            .filter(|_| !call.span.is_written())
            .and_then(|it| model.stand_in(&it))
        {
            return self.expand(rules, call, tokens);
        }
        let resolution = self.resolve(&call.path, Namespace::Macros);
        if let Some(Def::Item(id)) = resolution.found()
            && let Some(Effect::ExpandsTo(name)) = model.item(id).effect()
            && let Some(rules) = model.stand_in(name)
        {
            return self.expand(rules, call, tokens);
        }
        #[cfg(feature = "command")]
        let failure = {
            let (caller, depth) = ((function.krate(), function.data.file.text()), self.macro_depth);
            let crates = &model.crates;
            match self.expander.run_in_body(crates, caller, (call, resolution), tokens, depth) {
                Some(Ok(output)) => return self.splice(call, &output),
                failure => failure.and_then(Result::err),
            }
        };
        match model.crates.resolver().as_macro(call, resolution) {
            Macro::Rules(rules) => self.expand(rules, call, tokens),
            Macro::Std(name) if name == "cfg_select" => self
                .splice(call, select_arm(tokens, &|cfg| model.crates.holds(function.krate(), cfg))),
            Macro::Std(name) => {
                self.std_macro(&name, call, tokens).map(|expr| self.push(expr, call.span))
            }
            // A procedural macro is taken to work with what it is given.
            Macro::Opaque(reason) if resolution.found().is_some() => {
                #[cfg(feature = "command")]
                let reason = failure.unwrap_or(reason);
                let opaque = self.unexpanded(call, tokens, reason);
                Ok(self.push(Expr::Opaque(opaque.into()), call.span))
            }
            Macro::Opaque(reason) => Err(reason),
        }
    }

    fn unexpanded(&mut self, call: &MacroCall, tokens: &[Token], reason: Reason) -> Opaque {
        let mut words: Vec<Name> = Prescan::words(tokens).collect();
        words.sort();
        words.dedup();
        let locals: Vec<_> = words
            .iter()
            .filter_map(|&name| self.variable(Ident { name, span: call.span }))
            .collect();
        self.uses.extend(locals.iter().map(|&local| (local, false)));
        let may_return = words.iter().any(|&word| word == "return");
        Opaque { reason, words, locals, is_unbounded: hands_self_on(tokens), may_return }
    }

    fn expand(
        &mut self,
        rules: &MacroRules,
        call: &MacroCall,
        tokens: &[Token],
    ) -> Result<ExprId, Reason> {
        let output = self.expander.expand(rules, call, tokens, self.macro_depth);
        self.splice(call, &output.map_err(|error| Reason::unexpanded(call, error))?)
    }

    /// What the statements declare stays in scope after them.
    fn splice(&mut self, call: &MacroCall, tokens: &[Token]) -> Result<ExprId, Reason> {
        let block = self.function.parse(|parser| parser.statements(tokens));
        let mut block = block.map_err(|error| Reason::unexpanded(call, error.message))?;
        block.span = call.span;
        self.macro_depth += 1;
        let lowered = self.statements(&block);
        self.macro_depth -= 1;
        Ok(lowered)
    }

    fn std_macro(
        &mut self,
        name: &str,
        call: &MacroCall,
        tokens: &[Token],
    ) -> Result<Expr, Reason> {
        let (model, span) = (self.function.model, call.span);
        let constant = |ty: Option<Ty>| Ok(Expr::Combine(Vec::new(), ty));
        let parsed = match name {
            "cfg" => return constant(Some(Ty::primitive("bool"))),
            "column" | "line" => return constant(Some(Ty::primitive("u32"))),
            "concat" | "env" | "file" | "include_str" | "module_path" | "stringify" => {
                return constant(Some(Ty::reference(false, Ty::primitive("str"))));
            }
            "compile_error" | "include_bytes" | "offset_of" | "option_env" => {
                return constant(None);
            }
            "asm" => {
                let reason = Reason::unexpanded(call, "its operands are not read");
                let opaque = self.unexpanded(call, tokens, reason);
                let diverges = opaque.words.iter().any(|&word| word == "noreturn");
                return Ok(if diverges {
                    Expr::Diverge
                } else {
                    Expr::Opaque(Opaque { is_unbounded: false, ..opaque }.into())
                });
            }
            "include" => return Err(Reason::unexpanded(call, "a body's `include!` is not read")),
            "assert_matches" | "debug_assert_matches" => {
                self.function.parse(|it| it.first_expression(tokens)).map(|it| vec![it])
            }
            _ => self.function.parse(|parser| parser.expressions(tokens)),
        };
        let arguments = parsed.map_err(|error| Reason::unexpanded(call, error.message))?;
        Ok(match (name, &arguments[..]) {
            ("panic" | "todo" | "unimplemented" | "unreachable", _) => Expr::Diverge,
            ("assert", [condition, ..]) => {
                let (condition, then) =
                    (self.expr(condition), self.push(Expr::Tuple(Vec::new()), span));
                Expr::If { condition, then, otherwise: Some(self.push(Expr::Diverge, span)) }
            }
            ("assert_eq" | "assert_ne", _) => {
                Expr::Combine(self.exprs(arguments.iter().take(2)), Some(Ty::UNIT))
            }
            _ if name.starts_with("debug_assert") => {
                let checked =
                    self.exprs(arguments.iter().take(if name == "debug_assert" { 1 } else { 2 }));
                let condition = self.push(Expr::Combine(Vec::new(), None), span);
                Expr::If {
                    condition,
                    then: self.push(Expr::Combine(checked, Some(Ty::UNIT)), span),
                    otherwise: None,
                }
            }
            ("vec", [element, length]) if split_at_commas(tokens).count() == 1 => {
                self.repeat(Some("vec::Vec"), element, length)
            }
            ("vec", _) => Expr::Sequence(Some("vec::Vec"), self.exprs(&arguments)),
            ("addr_of" | "addr_of_mut", [place]) => {
                Expr::Borrow { operand: self.expr(place), is_mut: name != "addr_of", is_raw: true }
            }
            ("write" | "writeln", [destination, rest @ ..]) => {
                let (destination, formatted) = (self.expr(destination), self.formatted(rest));
                let text = self.push(
                    Expr::Combine(
                        formatted,
                        Some(model.std_type("fmt::Arguments", vec![Ty::STATIC])),
                    ),
                    span,
                );
                Expr::MethodCall {
                    name: Name::new("write_fmt"),
                    generics: Vec::new(),
                    operands: vec![destination, text],
                    scope: self.scope,
                }
            }
            ("format", _) => Expr::Combine(
                self.formatted(&arguments),
                Some(model.std_type("string::String", Vec::new())),
            ),
            ("format_args", _) => Expr::Combine(
                self.formatted(&arguments),
                Some(model.std_type("fmt::Arguments", vec![Ty::STATIC])),
            ),
            ("print" | "println" | "eprint" | "eprintln", _) => {
                Expr::Combine(self.formatted(&arguments), Some(Ty::UNIT))
            }
            _ => Expr::Combine(self.exprs(&arguments), None),
        })
    }
}
