//! One whole forwarding method.

use super::follow::{Follower, NO_WAY, Needs};
use super::future::Form;
use super::inactive::InactiveMethods;
use super::{Objection, agree, idle};
use crate::fix::body::{BodyPrinter, ForwardBody};
use crate::fix::call::CallTarget;
use crate::fix::has_word;
use crate::fix::layout::{Formatting, line_before};
use crate::fix::method::{NewMethod, cfgs};
use crate::items::Member;
use crate::resolve::ItemId;
use crate::syntax::body::Statement;
use crate::syntax::marker::Destination;
use crate::syntax::{Flag, escape_keyword};
use crate::types::{Head, Ty};
use crate::wrappers::{Route, Wrapper};

/// A method that compiles.
pub(super) struct Forwarder {
    pub(super) text: String,
    /// Why it may not in another configuration, or may not do what the default did.
    pub(super) doubt: Option<Objection>,
}

/// Writes forwarders in the manner of one impl.
pub(super) struct Writer<'m> {
    wrapper: Wrapper<'m>,
    layout: Formatting,
    /// Those in scope in the impl.
    traits: Vec<ItemId>,
    inactive: InactiveMethods<'m>,
    is_inline: bool,
    has_semicolons: bool,
}

impl<'m> Writer<'m> {
    pub(super) fn new(wrapper: Wrapper<'m>) -> Writer<'m> {
        let impl_ = wrapper.impl_;
        let mut traits =
            impl_.model.crates.resolver().traits_in_scope(impl_.data.parent_scope.scope);
        traits.insert(0, wrapper.trait_.id);
        let mut methods = wrapper.forwarded().map(|forwarding| forwarding.method).peekable();
        Writer {
            wrapper,
            layout: Formatting::of(*impl_),
            traits,
            inactive: InactiveMethods::of(impl_),
            is_inline: methods.peek().copied().is_some_and(is_inline),
            has_semicolons: methods.any(has_semicolon),
        }
    }

    /// By the first route that leaves no doubt, or else the first that compiles.
    pub(super) fn write(&self, declared: Member<'m>) -> Result<Forwarder, Objection> {
        if !declared.has_receiver() {
            let mut follower = self.follower(declared)?;
            let body = follower.on_type()?;
            return self.finish(follower, body, None);
        }
        let mut best = None;
        for route in self.wrapper.routes(declared) {
            match (self.by_route(declared, &route), &best) {
                (Ok(sure @ Forwarder { doubt: None, .. }), _) => return Ok(sure),
                (attempt, None) | (attempt @ Ok(_), Some(Err(_))) => best = Some(attempt),
                _ => {}
            }
        }
        match (best, self.wrapper.impl_.destinations()) {
            (Some(best), _) => best,
            (None, [Destination { text, .. }]) => {
                let mut follower = self.follower(declared)?;
                follower.doubt("the type of what `to` names is not known");
                let is_prefixed = text.starts_with(['&', '*']) || has_word(text, "as");
                let value = if is_prefixed { format!("({text})") } else { text.clone() };
                self.finish(follower, ForwardBody::Call(CallTarget::Value(value)), None)
            }
            (None, []) => {
                Err("nothing shows the way to one wrapped value; `forwards(to = ..)` names one"
                    .into())
            }
            (None, _) => Err(NO_WAY),
        }
    }

    fn follower(&self, declared: Member<'m>) -> Result<Follower<'_, 'm>, Objection> {
        let (wrapper, solver) = (self.wrapper, self.wrapper.impl_.solver());
        let callee = agree::callee(wrapper, declared)?;
        let (traits, needs) = (&self.traits, Needs::default());
        Ok(Follower { wrapper, declared, callee, solver, traits, needs })
    }

    fn by_route(&self, declared: Member<'m>, route: &Route) -> Result<Forwarder, Objection> {
        let mut follower = self.follower(declared)?;
        let model = route.model.and_then(|id| declared.model.item(id).as_member());
        if let Some(model) = model {
            let has_imports = model.body_words().may_declare_names;
            if has_imports || cfgs(*model).any(|cfg| cfgs(*declared).all(|own| own != cfg)) {
                follower.doubt(format!("the way of `{}` may not be open to others", model.name()));
            }
        }
        let body = follower.route(route)?;
        self.finish(follower, body, model)
    }

    fn finish(
        &self,
        mut follower: Follower<'_, 'm>,
        mut body: ForwardBody,
        model: Option<Member<'m>>,
    ) -> Result<Forwarder, Objection> {
        let (impl_, declared) = (self.wrapper.impl_, follower.declared);
        let form = follower.form(&body, model)?;
        let signature = match &form {
            Form::Async(signature) => signature,
            _ => declared.signature().map_err(|_| "its signature does not parse")?,
        };
        let is_unit = signature.output.is_unit();
        let mut arguments = declared.generics().inputs.iter().skip(1);
        if body.repeats() && !(is_unit && arguments.all(|ty| is_reusable(&follower, ty))) {
            return Err("one call can't go to several values".into());
        }
        let mut fallback = None;
        if body.any(&|body| matches!(body, ForwardBody::Nothing)) {
            fallback =
                idle::result(self.wrapper, declared).filter(|_| matches!(form, Form::Declared));
            if fallback.is_none() {
                follower.doubt("its result where nothing is wrapped is still to be written");
            }
        }

        let written = impl_.header().ok().and_then(|header| header.trait_.as_ref());
        let arguments = written.map_or(&[][..], |written| &written.arguments);
        let is_taken = |name: &str| body.any_text(|text| has_word(text, name));
        let mut new = NewMethod::new(declared, signature, arguments, *impl_, &is_taken);
        if follower.callee != declared {
            let turbofish = new.call.name.find("::").map_or("", |at| &new.call.name[at..]);
            new.call.name = format!("{}{turbofish}", escape_keyword(&follower.callee.name()));
        }
        if !new.resolves {
            return Err("its signature has a type that can't be named here".into());
        }
        if !new.keeps_cfg {
            follower.doubt("its `cfg` does not mean the same in this package");
        }
        if self.inactive.may_hide(declared.name()) {
            follower.doubt("a macro may define it in another configuration");
        }
        new.attributes.extend(self.inactive.unless_defined(declared.name()));
        new.attributes
            .extend(declared.has_flag(Flag::Deprecated).then(|| "#[allow(deprecated)]".to_owned()));
        new.attributes.extend(self.is_inline.then(|| "#[inline]".to_owned()));
        if let Some(receiver) = new.signature.inputs.first_mut().filter(|_| follower.needs.mut_self)
        {
            receiver.insert_str(0, "mut ");
        }
        if matches!(form, Form::Boxed) {
            new.call.is_awaited = true;
            body = ForwardBody::BoxedFuture(body.into());
        }
        let printer = BodyPrinter {
            layout: &self.layout,
            call: new.call.clone(),
            fallback: (!is_unit).then(|| fallback.unwrap_or("todo!()").to_owned()),
            has_semicolon: self.has_semicolons,
        };
        let text = new.finish(&self.layout, &printer.method_block(&body));
        Ok(Forwarder { text, doubt: follower.needs.doubt })
    }
}

/// Whether an argument can be passed more than once.
fn is_reusable(follower: &Follower<'_, '_>, ty: &Ty) -> bool {
    matches!(ty.head, Head::Reference { .. })
        || follower.solver.has_std_trait(&follower.for_wrapper(ty), "marker::Copy")
}

fn is_inline(method: Member<'_>) -> bool {
    let span = method.data.ast.span;
    let above = span.start as usize - line_before(*method, span).len();
    let lines = method.data.file.source.text[..above].lines().rev().map(str::trim);
    lines.take_while(|line| line.starts_with('#')).any(|line| line == "#[inline]")
}

fn has_semicolon(method: Member<'_>) -> bool {
    let ends_in_statement = || {
        method.block().is_ok_and(|block| {
            block.tail.is_none() && matches!(block.statements.last(), Some(Statement::Expr(_)))
        })
    };
    method.signature().is_ok_and(|signature| signature.output.is_unit()) && ends_in_statement()
}
