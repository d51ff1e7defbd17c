//! Writes the methods that a wrapper does not forward, in the style of those that it does.

use super::body::{Body, Printer};
use super::call::Target;
use super::layout::{Layout, append_members, line_before};
use super::method::{NewMethod, as_async, async_trait};
use super::reader::is_constant;
use super::route::{Receiver, Router};
use super::template::{Template, borrows_self_mutably};
use super::wrapper::Wrapper;
use super::{Code, has_word, written};
use crate::diagnostics::Suggestion;
use crate::fix::Speller;
use crate::items::{Impl, Member};
use crate::rules::context::listed;
use crate::syntax::Name;
use crate::syntax::body::Statement;
use crate::syntax::types::{Bound, Signature, Type};
use crate::wrappers::Pointer;

/// One method that is to be forwarded.
struct Job<'j, 'm> {
    wrapper: &'j Wrapper<'m>,
    layout: &'j Layout,
    /// As the trait declares it.
    method: Member<'m>,
    signature: &'m Signature,
    receiver: Receiver,
    /// The trait's path, if the call has to name it.
    qualifier: Option<String>,
}

/// A way to forward it.
struct Plan {
    body: Body,
    rebinds_self: bool,
    /// The wrapped value may be borrowed from a temporary, such as a lock's guard.
    is_guarded: bool,
    is_sure: bool,
}

/// One suggestion for the methods that are sure to compile, and one for the rest.
pub(crate) fn forward_methods<'m>(impl_: Impl<'m>, methods: &[Member<'m>]) -> Vec<Suggestion> {
    let Some(wrapper) = Wrapper::new(impl_) else { return Vec::new() };
    let layout = Layout::of(*impl_);
    let write = |&method: &Member<'m>| {
        let signature = method.signature().ok()?;
        let (receiver, qualifier) = (Receiver::of(signature), wrapper.qualifier(method));
        let job =
            Job { wrapper: &wrapper, layout: &layout, method, signature, receiver, qualifier };
        Some((method.name(), job.best()?))
    };
    let written: Vec<_> = methods.iter().filter_map(write).collect();
    let suggest = |is_sure: bool| {
        let chosen = written.iter().filter(|(_, code)| code.is_sure == is_sure);
        let (names, texts): (Vec<Name>, Vec<_>) =
            chosen.map(|(name, code)| (*name, code.text.clone())).unzip();
        let message = format!("forward {}", listed(names, "and"));
        Some(append_members(impl_, &texts, message)?.sure_if(is_sure))
    };
    [true, false].into_iter().filter_map(suggest).collect()
}

impl<'m> Job<'_, 'm> {
    /// The first attempt that is sure, or else the first.
    fn best(&self) -> Option<Code> {
        let templates = |is_whole: bool| {
            let chosen = self.wrapper.templates.iter().filter(move |it| it.is_whole == is_whole);
            chosen.filter_map(|template| self.after(template))
        };
        let plans = (self.as_told().into_iter())
            .chain(templates(true))
            .chain(templates(false))
            .chain(std::iter::once_with(|| self.by_types()).flatten());
        let mut attempts = plans.filter_map(|plan| self.write(&plan));
        let first = attempts.next()?;
        Some(if first.is_sure {
            first
        } else {
            attempts.find(|code| code.is_sure).unwrap_or(first)
        })
    }

    /// Goes where `to` says, when that is no field with a known way to an implementor.
    fn as_told(&self) -> Option<Plan> {
        let expression = self.wrapper.told.filter(|_| self.wrapper.holding.is_none())?;
        let body = self.router().at(expression)?;
        let has = |parts: &[&str]| parts.iter().any(|part| expression.contains(part));
        let is_sure = match self.receiver {
            _ if has(&["?"]) || (has(&[".await"]) && !self.signature.is_async) => false,
            Receiver::Shared | Receiver::Mutable if !expression.ends_with(')') => true,
            _ if self.qualifier.is_some() => false,
            Receiver::Shared => !has(&["mut"]) || has(&[".borrow_mut("]),
            Receiver::Mutable => has(&["mut", ".lock(", ".write("]),
            Receiver::Behind(Pointer::Pin) => has(&["Pin", "project"]),
            _ => false,
        };
        let is_guarded = has(&[".lock(", ".read(", ".write(", ".borrow"]);
        Some(Plan { rebinds_self: self.needs_mut_self(&body), body, is_guarded, is_sure })
    }

    fn after(&self, template: &Template<'m>) -> Option<Plan> {
        let body = &template.body;
        let own = Receiver::of(template.signature);
        let fits = match (own, self.receiver) {
            (own, wanted) if own == wanted => true,
            (Receiver::Mutable, Receiver::Shared) => {
                template.borrows_implicitly()
                    || template.goes_through(&[".lock()"])
                    || (template.goes_through(&[".write()"]) && self.by_types().is_none())
            }
            (Receiver::Shared, Receiver::Mutable) => {
                template.goes_through(&[".lock()", ".write()", ".borrow_mut()"])
                    || (template.borrows_implicitly() && self.by_types().is_some())
            }
            _ => false,
        };
        let names_no_trait = |body: &Body| match body {
            Body::Call(Target::Path { owner, .. }) => !has_word(owner, &self.method.owner.name()),
            body => matches!(body, Body::Call(_)),
        };
        let needs = |word: &str| body.any_text(|text| text.contains(word));
        if !fits
            || (self.qualifier.is_some() && body.any(&names_no_trait))
            || (needs(".await") && !self.signature.is_async)
            || (needs("unsafe") && self.signature.is_unsafe)
        {
            return None;
        }
        let model = template.method.namesake_in(self.method.owner)?;
        let spelled = |ty: &Type| Speller::as_written().ty(ty);
        let has_same_result = model
            .signature()
            .is_ok_and(|model| spelled(&model.output) == spelled(&self.signature.output));
        let is_delegation = matches!(body, Body::Call(Target::Macro(..))) && !template.is_guarded;
        let is_proved = template.is_whole
            && (model.lends() || !self.method.lends())
            && (template.signature.is_async || !self.signature.is_async);
        Some(Plan {
            body: body.clone(),
            rebinds_self: template.rebinds_self(),
            is_guarded: template.is_guarded && !is_proved,
            is_sure: self.wrapper.is_known
                && (template.is_plain() || is_delegation || (has_same_result && !needs("return"))),
        })
    }

    fn by_types(&self) -> Option<Plan> {
        let mut router = self.router();
        let body = router.through(self.wrapper.holding.as_ref()?)?;
        let (is_guarded, is_sure) = (router.is_guarded, self.wrapper.agrees_with(&body));
        Some(Plan { rebinds_self: self.needs_mut_self(&body), body, is_guarded, is_sure })
    }

    fn router(&self) -> Router<'m> {
        let impl_ = self.wrapper.impl_;
        let pointer = match self.signature.inputs.first().map(|input| &input.ty) {
            Some(Type::Path(written)) => Speller::moving(self.method.owner, &[], *impl_)
                .type_path(&written.path.clone().into()),
            _ => String::new(),
        };
        let owner = self.qualifier.clone().or_else(|| self.wrapper.usual_owner());
        Router { impl_, receiver: self.receiver, pointer, owner, is_guarded: false }
    }

    fn needs_mut_self(&self, body: &Body) -> bool {
        self.receiver == Receiver::Behind(Pointer::Pin) && borrows_self_mutably(body)
    }

    fn write(&self, plan: &Plan) -> Option<Code> {
        let impl_ = self.wrapper.impl_;
        let body = &plan.body;
        // Branches would give futures of different types, and a guard would not outlive the call.
        let needs_async = body.branches() || body.repeats() || plan.is_guarded;
        let rewritten = as_async(self.signature).filter(|_| needs_async);
        let signature = rewritten.as_ref().map_or(self.signature, |(signature, _)| signature);
        if body.repeats() && !signature.output.is_unit() {
            return None;
        }
        let arguments = &impl_.header().ok()?.trait_.as_ref()?.arguments;
        let is_taken = |name: &str| body.any_text(|text| has_word(text, name));
        let mut new = NewMethod::new(self.method, signature, arguments, *impl_, &is_taken);
        if plan.rebinds_self {
            new.signature.inputs.first_mut()?.insert_str(0, "mut ");
        }
        let neighbour = self.wrapper.neighbour();
        new.attributes.extend(neighbour.is_some_and(is_inline).then(|| "#[inline]".to_owned()));

        let constant = self.constant_default();
        let is_unit = signature.output.is_unit();
        let printer = Printer {
            layout: self.layout,
            call: new.call.clone(),
            fallback: (!is_unit).then(|| constant.unwrap_or("todo!()").to_owned()),
            has_semicolon: self.wrapper.templates.iter().any(has_semicolon),
        };
        let is_opaque = Speller::as_written().ty(&signature.output).contains("impl ");
        let doubts = [
            body.any(&|body| matches!(body, Body::Nothing)) && !is_unit && constant.is_none(),
            body.repeats()
                && !signature
                    .arguments()
                    .iter()
                    .all(|input| self.wrapper.is_reusable(self.method, &input.ty)),
            is_unit && !self.may_idle(body),
            body.branches() && is_opaque,
            plan.is_guarded && (signature.is_async || self.method.lends()),
            rewritten
                .as_ref()
                .is_some_and(|(_, bounds)| !bounds.iter().all(|bound| self.async_has(bound))),
            signature.is_async
                && async_trait(self.method.owner).is_some()
                && async_trait(*impl_).is_none(),
        ];
        let is_sure = plan.is_sure && !doubts.contains(&true) && self.wrapper.can_pass(self.method);
        Some(new.finish(self.layout, &printer.method_block(body), is_sure))
    }

    /// The default's result, if it is spelled the same everywhere. It stays the result where
    /// nothing is wrapped.
    fn constant_default(&self) -> Option<&'m str> {
        written(*self.method, self.method.block().ok()?.only_expr()?.span)
            .filter(|text| is_constant(text))
    }

    /// Whether a method with no result may do nothing where nothing is wrapped: its default does
    /// nothing, or the methods that the default builds on do.
    fn may_idle(&self, body: &Body) -> bool {
        let idles = |test: fn(&str) -> bool| {
            let is_idle =
                |(pattern, arm): &(String, Body)| matches!(arm, Body::Nothing) && test(pattern);
            body.any(&|body| matches!(body, Body::Match(_, arms) if arms.iter().any(is_idle)))
        };
        self.method.block().is_ok_and(|block| block.is_empty())
            || !idles(|pattern| pattern != "None")
            || (self.wrapper.only_forwards() && !idles(|pattern| pattern.ends_with([')', '}'])))
    }

    /// Whether an `async fn` that only forwards meets a bound on the trait's future, as it does
    /// `Send` where one that the impl has does.
    fn async_has(&self, bound: &Bound) -> bool {
        let is_like = |template: &Template<'m>| {
            template.signature.is_async && Receiver::of(template.signature) == self.receiver
        };
        let Bound::Trait { path, .. } = bound else { return false };
        path.path.last().is_some_and(|name| name == "Send")
            && self.signature.generics.parameters.is_empty()
            && self.wrapper.templates.iter().any(is_like)
    }
}

fn is_inline(method: Member<'_>) -> bool {
    let span = method.data.ast.span;
    let above = span.start as usize - line_before(*method, span).len();
    let lines = method.data.file.source.text[..above].lines().rev().map(str::trim);
    lines.take_while(|line| line.starts_with('#')).any(|line| line == "#[inline]")
}

fn has_semicolon(template: &Template<'_>) -> bool {
    let ends_in_statement = template.method.block().is_ok_and(|block| {
        block.tail.is_none() && matches!(block.statements.last(), Some(Statement::Expr(_)))
    });
    ends_in_statement && template.signature.output.is_unit()
}
