//! Expands resolved macro calls within a budget, for the collector and for bodies alike.

use std::sync::LazyLock;

use crate::diagnostics::limits;
use crate::resolve::{Crates, Def, ItemData, Reason, Resolution, Resolver};
use crate::syntax::ast::{ItemKind, MacroCall};
use crate::syntax::{
    Budget, ExpandError, Flag, Fragment, MacroRules, Mark, Name, Outline, Scrutiny, Text, Token,
    outline_file,
};
use crate::workspace::Edition;

const STD_MACROS: Text<'static> =
    Text { text: include_str!("../../../std-table/macros.txt"), edition: Edition::E2024 };

pub(crate) struct Expander {
    budget: Budget,
    pub(super) next_mark: u32,
    is_too_deep: bool,
    /// Started for the first procedural macro that is run.
    #[cfg(feature = "command")]
    pub(super) session: Option<crate::workspace::MacroSession>,
}

/// What a macro's path leads to.
pub(crate) enum Macro<'a> {
    Rules(&'a MacroRules),
    /// One of std's, by its own name.
    Std(Name),
    /// It can't be expanded.
    Opaque(Reason),
}

impl Expander {
    pub(super) const BODY_MARKS: u32 = 1 << 31;

    pub(super) fn for_items() -> Expander {
        Expander {
            budget: Budget(limits::CRATE_TOKENS),
            next_mark: 1,
            is_too_deep: false,
            #[cfg(feature = "command")]
            session: None,
        }
    }

    /// For one body or type. Its marks differ from those that the item's tokens already have.
    pub(crate) fn for_body() -> Expander {
        let (budget, next_mark) = (Budget(limits::CALL_TOKENS), Expander::BODY_MARKS);
        Expander { budget, next_mark, ..Expander::for_items() }
    }

    pub(crate) fn expand(
        &mut self,
        rules: &MacroRules,
        call: &MacroCall,
        arguments: &[Token],
        depth: u32,
    ) -> Result<Vec<Token>, ExpandError> {
        // A macro that forks would otherwise go all the way down each of its branches.
        if self.is_too_deep {
            return Err(ExpandError::TooDeep);
        }
        let output = self.expand_within(&mut Budget(usize::MAX), rules, call, arguments, depth);
        self.is_too_deep = matches!(output, Err(ExpandError::TooDeep));
        output
    }

    /// Spends what an earlier expansion took, if both budgets have that much.
    pub(super) fn pay(&mut self, share: &mut Budget, cost: usize) -> bool {
        let can_pay = cost < share.0.min(self.budget.0);
        if can_pay {
            share.0 -= cost;
            self.budget.0 -= cost;
        }
        can_pay
    }

    /// Gives the next expansion a mark that was counted elsewhere.
    pub(super) fn go_on_from(&mut self, Mark(last): Mark) {
        self.next_mark = last;
    }

    /// Also draws on a smaller budget.
    pub(super) fn expand_within(
        &mut self,
        share: &mut Budget,
        rules: &MacroRules,
        call: &MacroCall,
        arguments: &[Token],
        depth: u32,
    ) -> Result<Vec<Token>, ExpandError> {
        if depth >= limits::EXPANSION_DEPTH {
            return Err(ExpandError::TooDeep);
        }
        let granted = share.0.min(self.budget.0);
        let mut budget = Budget(granted);
        self.next_mark += 1;
        let output = rules.expand(arguments, call.span, Mark(self.next_mark), &mut budget);
        share.0 -= granted - budget.0;
        self.budget.0 -= granted - budget.0;
        output
    }
}

impl Reason {
    pub(crate) fn unexpanded(call: &MacroCall, cause: impl std::fmt::Display) -> Reason {
        Reason::new(format!("`{}!` can't be expanded: {cause}", call.path))
    }
}

impl<'a> Resolver<'a> {
    /// What the macro that `call` resolved to is.
    pub(crate) fn as_macro(&self, call: &MacroCall, resolution: Resolution) -> Macro<'a> {
        let opaque = |cause: &dyn std::fmt::Display| Macro::Opaque(Reason::unexpanded(call, cause));
        let item = match resolution.or_reason(&call.path) {
            Ok(Def::Item(id)) => self.item(id),
            Ok(_) => return opaque(&"it is an attribute"),
            Err(reason) => return opaque(&reason),
        };
        match (&item.ast.kind, self.crates.macro_rules(item)) {
            (ItemKind::BuiltinMacro, None) if self.crates.is_std(item.parent_scope.scope.krate) => {
                Macro::Std(item.ast.name.name)
            }
            (_, Some(Ok(rules))) => Macro::Rules(rules),
            (_, Some(Err(error))) => opaque(error),
            (_, None) => {
                opaque(&format!("it is a procedural macro, {}", self.crates.unrun_macro()))
            }
        }
    }
}

impl Crates<'_> {
    /// `None` when the item is no `macro_rules!`, and the table of std has none to stand for it.
    pub(in crate::resolve) fn macro_rules<'i>(
        &self,
        item: &'i ItemData,
    ) -> Option<&'i Result<MacroRules, ExpandError>> {
        let krate = item.parent_scope.scope.krate;
        let (rules, text) = match &item.ast.kind {
            ItemKind::MacroRules(rules) => (rules, item.file.text()),
            ItemKind::BuiltinMacro if self.is_std(krate) => {
                (std_rules(item.ast.name.name)?, STD_MACROS)
            }
            _ => return None,
        };
        Some(item.macro_rules.get_or_init(|| {
            let has_local_inner_macros =
                self.has_flag(krate, &item.ast.attrs, Flag::LocalInnerMacros);
            let tokens = rules.tokens(text).map_err(|_| ExpandError::Malformed);
            tokens
                .and_then(|tokens| {
                    MacroRules::parse(
                        &tokens,
                        self.home(krate),
                        item.file.edition,
                        has_local_inner_macros,
                    )
                })
                .into()
        }))
    }
}

/// The rules that the table of std has for one of its macros.
fn std_rules(name: Name) -> Option<&'static Fragment> {
    static OUTLINE: LazyLock<Outline> =
        LazyLock::new(|| outline_file(STD_MACROS, Scrutiny::Shape).unwrap_or_default());
    OUTLINE.items.iter().find_map(|item| match &item.kind {
        ItemKind::MacroRules(rules) if item.name.name == name => Some(rules),
        _ => None,
    })
}
