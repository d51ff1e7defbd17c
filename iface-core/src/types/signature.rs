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
                    _ => Some(Ty { head: Head::Bounds, args: lowerer.bounds(&header.bounds) }),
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
    /// What awaiting the result gives, or else the result.
    pub(super) fn awaited(&self, model: &Model<'_>) -> Option<Ty> {
        let output = self.output.as_ref()?;
        Some(
            if output.head == Head::Impl { model.future_output(output) } else { None }
                .unwrap_or(output)
                .clone(),
        )
    }
}

impl Model<'_> {
    pub(crate) fn is_std_trait(&self, bound: &Ty, name: &str) -> bool {
        matches!(bound.head, Head::Trait(id) if self.std_name(id) == Some(name))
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
