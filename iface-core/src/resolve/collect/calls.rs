//! Expands the macro calls that stand where items or members do.

use std::cell::LazyCell;
use std::sync::Arc;

use super::expansions::OutlineSource;
use super::{Collector, Macro, Macros, Site};
use crate::diagnostics::limits;
use crate::resolve::map::{MacroLink, MacroLinkId};
use crate::resolve::{Def, Gap, Namespace, ParentScope, Reason, Resolution, Resolver};
use crate::syntax::ast::{Item, ItemKind, MacroCall};
use crate::syntax::{Budget, ExpandError, Name, Position, Token, outline_tokens, select_arm};

/// A call whose macro is not known yet.
pub(super) struct WaitingCall {
    item: Arc<Item>,
    site: Site,
    before: Macros,
    /// Its place among the macros in textual scope.
    link: Macros,
}

/// A written call, whose budget the calls in its output share.
pub(super) struct OutermostCall {
    budget: Budget,
    /// `None` once it has been found to go past a limit.
    call: Option<(Arc<Item>, ParentScope)>,
}

impl Collector<'_> {
    pub(super) fn call(&mut self, item: &Arc<Item>, site: Site, macros: &mut Macros) {
        let ItemKind::MacroCall(call) = &item.kind else { return };
        let textual = || Some(Def::Item(self.map.textual_macro(*macros, call.path.as_name()?)?));
        let def = if self.resolves_paths {
            self.resolve_macro(call, &site, *macros).found()
        } else {
            textual()
        };
        match def {
            Some(_) => self.expand(item, site, macros),
            None => {
                let before = *macros;
                *macros = self.push_link(MacroLink::Call { leads_to: before });
                self.waiting.push(WaitingCall {
                    item: Arc::clone(item),
                    site,
                    before,
                    link: *macros,
                });
            }
        }
    }

    /// Retries the waiting calls while any resolves, then gives up on the rest.
    pub(super) fn expand_waiting(&mut self) {
        self.resolves_paths = true;
        let mut is_stuck = false;
        while !self.waiting.is_empty() {
            let gives_up = std::mem::replace(&mut is_stuck, true);
            for waiting in std::mem::take(&mut self.waiting) {
                let ItemKind::MacroCall(call) = &waiting.item.kind else { continue };
                let resolution = self.resolve_macro(call, &waiting.site, waiting.before);
                if resolution.found().is_none() && !gives_up {
                    self.waiting.push(waiting);
                    continue;
                }
                is_stuck = false;
                let mut macros = waiting.before;
                self.expand(&waiting.item, waiting.site, &mut macros);
                if let Some(MacroLinkId(link)) = waiting.link {
                    self.map.macro_links[link as usize] = MacroLink::Call { leads_to: macros };
                }
            }
        }
    }

    fn resolve_macro(&self, call: &MacroCall, site: &Site, macros: Macros) -> Resolution {
        self.resolver().resolve(
            ParentScope { scope: site.scope, macros },
            &call.path,
            Namespace::Macros,
        )
    }

    fn expand(&mut self, item: &Arc<Item>, mut site: Site, macros: &mut Macros) {
        let ItemKind::MacroCall(call) = &item.kind else { return };
        let file = Arc::clone(&site.file.file);
        let arguments = LazyCell::new(|| call.arguments.tokens(file.text()));
        let resolution = self.decide(&mut site, |this, site| {
            let is_idle = site.position == Position::Block
                && (arguments.as_ref()).is_ok_and(|it| !this.may_declare(call, it, site, *macros));
            (!is_idle).then(|| this.resolve_macro(call, site, *macros))
        });
        let Some(resolution) = resolution else { return };
        let source = self.source_of_call(item, resolution);
        let known = self.recall(source.as_ref());
        if known.is_none()
            && let Err(error) = &*arguments
        {
            let reason = Reason::unexpanded(call, &error.message);
            return self.unexpanded(call, &[], &site, *macros, reason);
        }
        let arguments = || arguments.as_deref().unwrap_or_default();
        if call.span.is_written() || site.made_by.is_none() {
            site.made_by = call.path.last();
        }
        if let Some(reason) = self.uncertainty(resolution) {
            self.add_gap(&site, Gap { name: None, reason });
        }
        let budget = *site.budget.get_or_insert_with(|| {
            let parent_scope = ParentScope { scope: site.scope, macros: *macros };
            let call = Some((Arc::clone(item), parent_scope));
            self.outermost.push(OutermostCall { budget: Budget(limits::CALL_TOKENS), call });
            self.outermost.len() - 1
        });
        let is_full = self.map.items.len() + self.map.imports.count() >= limits::CRATE_ITEMS;
        if let Some(known) = known.filter(|_| !is_full && site.depth < limits::EXPANSION_DEPTH)
            && self.expander.pay(&mut self.outermost[budget].budget, known.cost)
        {
            return self.items(
                &known.outline.items,
                &Site { depth: site.depth + 1, ..site },
                macros,
            );
        }
        let arguments = arguments();
        #[cfg(feature = "command")]
        let failure = match self.run_call(call, resolution, arguments, &site, macros) {
            Some(Ok(())) => return,
            failure => failure.and_then(Result::err).map(|it| Reason::unexpanded(call, it)),
        };
        if self.declare_listed(resolution, arguments, &site, macros) {
            return;
        }
        let Budget(before) = self.outermost[budget].budget;
        if let Some(expansions) = self.crates.expansions {
            self.expander.go_on_from(expansions.next_mark());
        }
        let output = match Resolver::new(self.crates, Some((self.krate, &self.map)))
            .as_macro(call, resolution)
        {
            Macro::Rules(_) if is_full => Err(ExpandError::TooLarge),
            Macro::Rules(rules) => self.expander.expand_within(
                &mut self.outermost[budget].budget,
                rules,
                call,
                arguments,
                site.depth,
            ),
            Macro::Std(name) => return self.std_macro(name, item, arguments, site, macros),
            Macro::Opaque(reason) => {
                #[cfg(feature = "command")]
                let reason = failure.unwrap_or(reason);
                return self.unexpanded(call, arguments, &site, *macros, reason);
            }
        };
        match output {
            Ok(output) => {
                let kept = source.map(|source| (source, before - self.outermost[budget].budget.0));
                self.declare_tokens(call, &output, kept, site, macros)
            }
            Err(error @ (ExpandError::TooDeep | ExpandError::TooLarge)) => {
                let reason = Reason::unexpanded(call, error);
                self.add_gap(&site, Gap { name: None, reason });
                // The rest of the outermost call is lost too, so that one is judged as a whole.
                let outermost = &mut self.outermost[budget];
                outermost.budget = Budget(0);
                if let Some((item, parent_scope)) = outermost.call.take()
                    && let ItemKind::MacroCall(whole) = &item.kind
                {
                    let input = whole.arguments.tokens(file.text()).unwrap_or_default();
                    self.add_unexpanded(whole, &input, &site, parent_scope, reason);
                }
            }
            Err(error) => {
                self.unexpanded(call, arguments, &site, *macros, Reason::unexpanded(call, error))
            }
        }
    }

    /// Why a real build may use another definition of the macro.
    fn uncertainty(&self, resolution: Resolution) -> Option<Reason> {
        let Def::Item(id) = resolution.found()? else { return None };
        let resolver = self.resolver();
        resolver.map(id.krate).uncertain_macros.get(&resolver.item(id).ast.name.name).copied()
    }

    fn std_macro(
        &mut self,
        name: Name,
        item: &Arc<Item>,
        arguments: &[Token],
        mut site: Site,
        macros: &mut Macros,
    ) {
        let ItemKind::MacroCall(call) = &item.kind else { return };
        let (crates, krate) = (self.crates, self.krate);
        match name.as_str() {
            "cfg_select" => {
                let arm = self.decide(&mut site, |_, _| {
                    select_arm(arguments, &|cfg| crates.holds(krate, cfg))
                });
                self.declare_tokens(call, arm, None, site, macros)
            }
            "include" | "stringify" if site.position == Position::Block => {}
            "include" => match crates.included_path(krate, arguments) {
                Ok(path) => {
                    // What is wrong in a build script's file is shown at this call.
                    if crates.is_script_output(krate, path.as_ref()) {
                        let parent_scope = ParentScope { scope: site.scope, macros: *macros };
                        site.parent = Some(self.push_item(item, &site, parent_scope));
                    }
                    self.include(&path, call.span, site, macros)
                }
                Err(reason) => self.unexpanded(call, &[], &site, *macros, reason),
            },
            _ if site.position == Position::Block => {
                self.declare_tokens(call, arguments, None, site, macros)
            }
            // The others declare statics at most.
            _ => {}
        }
    }

    /// With `kept`, other builds get the outline from that source, at that cost.
    fn declare_tokens(
        &mut self,
        call: &MacroCall,
        tokens: &[Token],
        kept: Option<(OutlineSource, usize)>,
        site: Site,
        macros: &mut Macros,
    ) {
        match outline_tokens(tokens, site.position) {
            Ok(outline) if site.depth < limits::EXPANSION_DEPTH => {
                let (source, cost) = kept.unzip();
                let outline = self.keep(source, outline, cost.unwrap_or(0));
                self.items(&outline.items, &Site { depth: site.depth + 1, ..site }, macros)
            }
            Ok(_) => self.unexpanded(
                call,
                tokens,
                &site,
                *macros,
                Reason::unexpanded(call, ExpandError::TooDeep),
            ),
            Err(error) => self.unexpanded(
                call,
                tokens,
                &site,
                *macros,
                Reason::unexpanded(call, error.message),
            ),
        }
    }
}
