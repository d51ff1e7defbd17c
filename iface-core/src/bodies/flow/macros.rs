//! Macro calls in a body: expands `macro_rules!`, and knows which arguments std's macros run.

use super::build::{Builder, Usage};
use super::locals::Meaning;
use super::value::Value;
use super::{Exit, ExitKind, Node};
use crate::resolve::{Macro, Namespace, Reason};
use crate::syntax::ast::{ItemKind, MacroCall};
use crate::syntax::body::{Expr, ExprKind};
use crate::syntax::{MacroRules, Token, select_arm, words_besides_self};

impl Builder<'_> {
    pub(super) fn macro_call(&mut self, call: &MacroCall, usage: Usage) -> Value {
        let function = self.function;
        let (text, crates) = (function.data.file.text(), &function.model.crates);
        let arguments = call.arguments.tokens(text).unwrap_or_default();
        let result = match self.locals.meaning(function, &call.path, Namespace::Macros) {
            Meaning::Local(item) => {
                let tokens = match &item.kind {
                    ItemKind::MacroRules(rules) => rules.tokens(text).unwrap_or_default(),
                    _ => Default::default(),
                };
                let rules = MacroRules::parse(&tokens, function.krate(), text.edition, false);
                let rules = rules.map_err(|error| Reason::unexpanded(call, error));
                let outer = self.locals.definition.replace(item.span);
                let value = rules.and_then(|rules| self.expand(&rules, call, &arguments, usage));
                self.locals.definition = outer;
                value
            }
            Meaning::Outer(path) => {
                let resolution = function.resolve(&path, Namespace::Macros);
                match crates.resolver().as_macro(call, resolution) {
                    Macro::Rules(rules) => self.expand(rules, call, &arguments, usage),
                    Macro::Std(name) if name == "cfg_select" => self.splice(
                        call,
                        select_arm(&arguments, &|cfg| crates.holds(function.krate(), cfg)),
                        usage,
                    ),
                    Macro::Std(name) => self
                        .std_macro(&name, call, &arguments)
                        .map(|value| self.finish(value, usage, call.span, ExitKind::Value)),
                    // A procedural macro is taken to work with what it is given.
                    Macro::Opaque(reason) if resolution.found().is_some() => {
                        let value = self.opaque(call.span, reason, words_besides_self(&arguments));
                        Ok(self.finish(value, usage, call.span, ExitKind::Value))
                    }
                    Macro::Opaque(reason) => Err(reason),
                }
            }
        };
        result.unwrap_or_else(|reason| {
            let value = self.opaque(call.span, reason, None);
            self.finish(value, usage, call.span, ExitKind::Value)
        })
    }

    fn expand(
        &mut self,
        rules: &MacroRules,
        call: &MacroCall,
        arguments: &[Token],
        usage: Usage,
    ) -> Result<Value, Reason> {
        let output = self.expander.expand(rules, call, arguments, self.macro_depth);
        self.splice(call, &output.map_err(|error| Reason::unexpanded(call, error))?, usage)
    }

    fn splice(
        &mut self,
        call: &MacroCall,
        tokens: &[Token],
        usage: Usage,
    ) -> Result<Value, Reason> {
        let mut block = self
            .function
            .parse(|parser| parser.statements(tokens))
            .map_err(|error| Reason::unexpanded(call, error.message))?;
        block.span = call.span;
        self.macro_depth += 1;
        let value = self.statements(&block, usage);
        self.macro_depth -= 1;
        Ok(value)
    }

    fn std_macro(
        &mut self,
        name: &str,
        call: &MacroCall,
        tokens: &[Token],
    ) -> Result<Value, Reason> {
        let parsed = self.function.parse(|parser| match name {
            "cfg" | "column" | "compile_error" | "concat" | "env" | "file" | "include_bytes"
            | "include_str" | "line" | "module_path" | "offset_of" | "option_env" | "stringify"
            | "thread_local" => Ok(Vec::new()),
            "assert_matches" | "debug_assert_matches" | "matches" => {
                parser.first_expression(tokens).map(|first| vec![first])
            }
            _ => parser.expressions(tokens),
        });
        let arguments = parsed.map_err(|error| Reason::unexpanded(call, error.message))?;
        let always = match name {
            "include" => return Err(Reason::unexpanded(call, "a body's `include!` is not read")),
            "assert" => 1,
            "assert_eq" | "assert_ne" => 2,
            _ if name.starts_with("debug_assert") => 0,
            _ => arguments.len(),
        };
        let (always, others) = arguments.split_at(always.min(arguments.len()));
        let mut values: Vec<Value> =
            always.iter().map(|argument| self.format_argument(argument)).collect();
        self.maybe(|this| others.iter().for_each(|argument| drop(this.format_argument(argument))));
        Ok(match (name, values.len()) {
            ("panic" | "todo" | "unimplemented" | "unreachable", _) => self.diverge(),
            ("try", 1) => self.try_(&values[0], call.span, call.span),
            ("ready", 1) => {
                self.maybe(|this| {
                    this.emit(Node::Exit(Exit {
                        span: call.span,
                        kind: ExitKind::Return,
                        is_error: true,
                    }))
                });
                Value { result_of: values[0].result_of, ..Value::made_from(&values) }
            }
            ("dbg", 1) => values.remove(0),
            _ => Value::made_from(&values),
        })
    }

    /// `name = value` is a named argument here, not an assignment.
    fn format_argument(&mut self, argument: &Expr) -> Value {
        match &argument.kind {
            ExprKind::Assign(_, value) => self.value(value),
            _ => self.value(argument),
        }
    }
}
