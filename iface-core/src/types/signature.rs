//! A member's signature in the form that is compared.

use super::lower::{Elision, Lowerer, first_lifetime};
use super::{Env, Head, Ty};
use crate::items::{Member, MemberKind, Model};
use crate::resolve::Reason;
use crate::syntax::types::{Generics, ParameterKind};

/// A const has only an output, and an associated type only generics and bounds.
#[derive(Default)]
pub(crate) struct Normal {
    pub(super) is_async: bool,
    pub(super) is_unsafe: bool,
    pub(super) abi: Option<String>,
    pub(super) has_receiver: bool,
    /// For each type parameter `Unwritten`, and for each const parameter its type.
    pub(super) parameters: Vec<Ty>,
    pub(crate) inputs: Vec<Ty>,
    pub(crate) output: Option<Ty>,
    pub(crate) predicates: Vec<Ty>,
}

/// How a function gives its result later.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FutureForm {
    Async,
    /// `impl Future`.
    Opaque,
    /// `Pin<Box<dyn Future>>`.
    Boxed,
}

impl Member<'_> {
    /// `env` is what the names of its trait or impl stand for.
    pub(crate) fn normal(self, env: &Env) -> Result<Normal, Reason> {
        let mut lowerer = self.lowerer(env);
        let mut normal = Normal::default();
        let generics = match self.member_kind() {
            MemberKind::Method => {
                let signature = self.signature()?;
                normal = Normal {
                    is_async: signature.is_async,
                    is_unsafe: signature.is_unsafe,
                    abi: signature.abi.clone(),
                    has_receiver: signature.has_receiver,
                    parameters: declare(&mut lowerer, &signature.generics),
                    inputs: signature.inputs.iter().map(|input| lowerer.ty(&input.ty)).collect(),
                    ..normal
                };
                let borrowed = normal
                    .inputs
                    .first()
                    .filter(|_| signature.has_receiver)
                    .and_then(borrow_of_receiver);
                let others = normal.inputs.iter().skip(usize::from(signature.has_receiver));
                let elided = borrowed.or_else(|| others.into_iter().find_map(first_lifetime));
                lowerer.elision = Elision::Same(elided.unwrap_or(Head::Static));
                normal.output = Some(lowerer.ty(&signature.output));
                &signature.generics
            }
            MemberKind::Const | MemberKind::Type => {
                let header = self.header()?;
                normal.parameters = declare(&mut lowerer, &header.generics);
                // Whoever names an associated type has to give its lifetimes too.
                let lifetimes = header.generics.parameters.len() - normal.parameters.len();
                normal.parameters.extend(std::iter::repeat_n(Ty::leaf(Head::Static), lifetimes));
                lowerer.elision = Elision::Same(Head::Static);
                normal.output = match self.member_kind() {
                    MemberKind::Const => header.ty.as_ref().map(|ty| lowerer.ty(ty)),
                    _ => Some(Ty::new(Head::Bounds, lowerer.bounds(&header.bounds))),
                };
                &header.generics
            }
        };
        normal.predicates = lowerer.predicates(generics);
        let model = self.model;
        normal.predicates.retain(|predicate| match &predicate.args[..] {
            [Ty { head: Head::MethodParameter(..), .. }, bound] => {
                !model.is_std_trait(bound, "Sized")
            }
            _ => true,
        });
        Ok(normal)
    }
}

impl Normal {
    pub(super) fn future_form(&self, model: &Model<'_>) -> Option<FutureForm> {
        if self.is_async {
            return Some(FutureForm::Async);
        }
        let output = self.output.as_ref()?;
        let future = model.pointee(output);
        let is_boxed =
            || model.pointer_chain(output).any(|it| model.std_type_name(it) == Some("Box"));
        match (model.is_future(future), future.head) {
            (true, Head::Impl) => Some(FutureForm::Opaque),
            (true, _) => is_boxed().then_some(FutureForm::Boxed),
            (false, _) => None,
        }
    }

    /// A lifetime that several borrowed inputs share and nothing else has, so that it asks nothing of
    /// a caller: the `'a` of `fn len<'a>(&'a self, path: &'a str) -> usize`.
    pub(super) fn idle_lifetime(&self) -> Option<Head> {
        let borrows = || self.inputs.iter().filter(|it| it.as_reference().is_some());
        let lifetimes = || borrows().filter_map(|it| Some(it.args.first()?.head));
        lifetimes().filter(|it| matches!(it, Head::Lifetime(_))).find(|&lifetime| {
            let all = self.inputs.iter().chain(&self.output).chain(&self.predicates);
            let count: usize = all.map(|ty| occurrences(lifetime, ty)).sum();
            count > 1 && count == lifetimes().filter(|&it| it == lifetime).count()
        })
    }

    /// Whether it takes a task's context and gives a `Poll`.
    pub(super) fn is_polled(&self, model: &Model<'_>) -> bool {
        self.output.as_ref().is_some_and(|it| model.std_type_name(it) == Some("Poll"))
            && self
                .inputs
                .iter()
                .any(|it| model.std_type_name(model.pointee(it)) == Some("Context"))
    }

    /// Takes the context, the `Poll` and the receiver's `Pin` from a function that is polled.
    pub(super) fn strip_polling(&mut self, model: &Model<'_>) {
        if !self.is_polled(model) {
            return;
        }
        self.inputs.retain(|it| model.std_type_name(model.pointee(it)) != Some("Context"));
        let pinned = self.inputs.first_mut().filter(|it| model.std_type_name(it) == Some("Pin"));
        for outer in pinned.filter(|_| self.has_receiver).into_iter().chain(&mut self.output) {
            *outer = outer.args.first().unwrap_or(outer).clone();
        }
    }

    /// Makes it the signature of a function that gives the future's output at once. Returns the
    /// lifetime by which the future ties several inputs together, if it does.
    pub(super) fn strip_future(&mut self, model: &Model<'_>) -> Option<Head> {
        if self.future_form(model)? == FutureForm::Async {
            self.is_async = false;
            return None;
        }
        let future = model.pointee(self.output.as_ref()?).clone();
        self.output = Some(model.future_output(&future)?.clone());
        let captured = future.args.iter().filter(|it| it.head == Head::Captures);
        let mut bounds = future.args.iter().chain(captured.flat_map(|it| &it.args));
        let added = bounds.find(|it| it.is_lifetime())?.head;
        // What the future holds has to outlive it, which is nothing to a caller that waits.
        self.predicates.retain(|predicate| predicate.args.last().is_none_or(|it| it.head != added));
        let borrowing = self.inputs.iter().map(|input| occurrences(added, input));
        (borrowing.sum::<usize>() > 1).then_some(added)
    }
}

impl Model<'_> {
    pub(crate) fn is_std_trait(&self, bound: &Ty, name: &str) -> bool {
        matches!(bound.head, Head::Trait(id) if self.std_name(id) == Some(name))
    }

    /// Whether it is `Fn`, `FnMut` or `FnOnce`.
    pub(crate) fn is_fn_trait(&self, bound: &Ty) -> bool {
        ["Fn", "FnMut", "FnOnce"].iter().any(|name| self.is_std_trait(bound, name))
    }

    /// The `Output` of an `impl Future` or a `dyn Future`.
    pub(crate) fn future_output<'t>(&self, opaque: &'t Ty) -> Option<&'t Ty> {
        let future = opaque.args.iter().find(|bound| self.is_std_trait(bound, "Future"))?;
        future
            .args
            .last()?
            .args
            .iter()
            .find(|named| matches!(named.head, Head::Binding(_)))?
            .args
            .last()
    }
}

pub(super) fn declare(lowerer: &mut Lowerer<'_>, generics: &Generics) -> Vec<Ty> {
    let mut parameters = Vec::new();
    for parameter in &generics.parameters {
        let own = Ty::leaf(Head::MethodParameter(parameters.len(), parameter.name));
        let value = match &parameter.kind {
            ParameterKind::Lifetime => lowerer.fresh_lifetime(Head::Lifetime),
            ParameterKind::Type => {
                parameters.push(Ty::leaf(Head::Unwritten));
                own
            }
            ParameterKind::Const(ty) => {
                parameters.push(lowerer.ty(ty));
                own
            }
        };
        lowerer.env.bind(parameter, value);
    }
    parameters
}

/// The lifetime of `&self`, or of the reference in `Pin<&mut Self>`.
fn borrow_of_receiver(receiver: &Ty) -> Option<Head> {
    match receiver.head {
        Head::Reference { .. } => first_lifetime(receiver),
        _ => receiver
            .args
            .iter()
            .find(|arg| matches!(arg.head, Head::Reference { .. }))
            .and_then(first_lifetime),
    }
}

fn occurrences(head: Head, ty: &Ty) -> usize {
    usize::from(ty.head == head) + ty.args.iter().map(|arg| occurrences(head, arg)).sum::<usize>()
}
