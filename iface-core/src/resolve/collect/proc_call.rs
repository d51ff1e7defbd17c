//! One run of a procedural macro, from tokens to tokens, for the collector and for bodies alike.

use super::Expander;
use super::guards::is_compile_error;
use crate::diagnostics::limits;
use crate::resolve::{Crates, Expansion, ItemId, Reason, Resolution};
use crate::syntax::ast::MacroCall;
use crate::syntax::procedural::{Hygiene, SpanTable};
use crate::syntax::{Budget, ExpandError, Mark, Prescan, Span, Text, Token};
use crate::workspace::{CrateId, MacroSession};

/// A macro that does not accept its input writes a `compile_error!`.
pub(super) const REFUSED: &str = "it refused its input";

pub(super) struct ProcCall<'a> {
    /// The crate in which the call stands.
    pub(super) user: CrateId,
    pub(super) definition: ItemId,
    pub(super) span: Span,
    pub(super) text: Text<'a>,
    pub(super) input: &'a [Token],
    /// Those of an attribute.
    pub(super) arguments: Option<&'a [Token]>,
    pub(super) depth: u32,
    /// No locals are in scope, so the tokens that it is given can have a mark of their own.
    pub(super) is_among_items: bool,
}

impl Crates<'_> {
    /// Whether the procedural macros that this crate uses are run.
    pub(in crate::resolve) fn runs_macros(&self, user: CrateId) -> bool {
        self.expansion != Expansion::Nothing
            && self.workspace.macro_host.is_some()
            && !self.is_std(user)
    }
}

impl Expander {
    /// The output of a call in a body. `None` if it is of no procedural macro, or none is run.
    pub(crate) fn run_in_body(
        &mut self,
        crates: &Crates<'_>,
        (user, text): (CrateId, Text<'_>),
        (call, called): (&MacroCall, Resolution),
        input: &[Token],
        depth: u32,
    ) -> Option<Result<Vec<Token>, Reason>> {
        let definition = crates.resolver().proc_macro(called.found()?)?.definition?;
        let (span, arguments, is_among_items) = (call.span, None, false);
        let run =
            ProcCall { user, definition, span, text, input, arguments, depth, is_among_items };
        let output = crates.runs_macros(user).then(|| self.run(crates, &run))?.and_then(|output| {
            let mut calls = Prescan::at_tokens(&output).macros.into_iter();
            let is_refused = calls.any(|path| is_compile_error(&path));
            if is_refused { Err(REFUSED.to_owned()) } else { Ok(output) }
        });
        Some(output.map_err(|failure| Reason::unexpanded(call, failure)))
    }

    /// An error is a clause that says what went wrong.
    pub(super) fn run(
        &mut self,
        crates: &Crates<'_>,
        call: &ProcCall<'_>,
    ) -> Result<Vec<Token>, String> {
        if call.depth >= limits::PROCEDURAL_DEPTH {
            return Err(format!(
                "it is past the limit of {} nested calls",
                limits::PROCEDURAL_DEPTH
            ));
        }
        self.spend(call.input)?;
        let written = if call.is_among_items { self.new_mark(crates) } else { Mark::default() };
        let hygiene = Hygiene { call: call.span, written, private: self.new_mark(crates) };
        if self.session.is_none() {
            let user = crates.cargo_crate(call.user);
            self.session = user.and_then(|user| MacroSession::new(crates.workspace, user));
        }
        let home =
            crates.package(call.definition.krate).zip(crates.cargo_crate(call.definition.krate));
        let (home, session) = home.zip(self.session.as_mut()).ok_or("it was not run")?;

        let mut table = SpanTable::new(call.text);
        let (input, arguments) =
            (table.trees(call.input), call.arguments.map(|it| table.trees(it)));
        let name = crates.resolver().macro_name(call.definition);
        let output = session.expand(home, name, &input, arguments.as_deref())?;
        let tokens = table.tokens(&output, hygiene).map_err(|error| error.to_string())?;
        self.spend(&tokens).map(|()| tokens)
    }

    fn spend(&mut self, tokens: &[Token]) -> Result<(), String> {
        let is_paid = self.pay(&mut Budget(usize::MAX), tokens.len());
        is_paid.then_some(()).ok_or_else(|| ExpandError::TooLarge.to_string())
    }

    fn new_mark(&mut self, crates: &Crates<'_>) -> Mark {
        // The marks of a body are its own.
        if let Some(expansions) =
            crates.expansions.filter(|_| self.next_mark < Expander::BODY_MARKS)
        {
            self.go_on_from(expansions.next_mark());
        }
        self.next_mark += 1;
        Mark(self.next_mark)
    }
}
