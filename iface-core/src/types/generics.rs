//! An item's generic parameters and bounds, and a function's signature, as a call needs them:
//! without lifetimes, and with the trait of each associated type filled in.

use rustc_hash::FxHashSet;

use super::signature::declare;
use super::{Env, Head, Substitution, Ty};
use crate::items::{Item, MemberKind, Model, Trait};
use crate::resolve::{ItemId, Reason};
use crate::syntax::Name;
use crate::syntax::ast::ItemKind;
use crate::syntax::types::{self as written, ParameterKind};

/// Supertraits add this many bounds at most, as generic ones can grow without end.
const MAX_IMPLIED: usize = 512;
/// The parts of one implied bound.
const MAX_BOUND_SIZE: usize = 256;

/// `subject: Trait<args, Name = Type>`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Bound {
    pub(crate) subject: Ty,
    pub(crate) trait_: ItemId,
    pub(crate) args: Vec<Ty>,
    pub(crate) bindings: Vec<(Name, Ty)>,
}

#[derive(Default, Clone)]
pub(crate) struct Generics {
    /// Those of its trait or impl come first, and a trait's start with `Self`.
    pub(crate) parameters: Vec<Head>,
    pub(crate) bounds: Vec<Bound>,
    /// How many parameters, and how many bounds, are those of its trait or impl.
    pub(crate) inherited: (usize, usize),
    pub(super) maybe_unsized: Vec<Ty>,
    /// The types that have a bound on a trait which is unknown.
    pub(super) gaps: Vec<(Ty, Reason)>,
    /// What names mean inside the item.
    pub(crate) env: Env,
    /// For an impl, what it implements.
    pub(crate) implemented: Option<Bound>,
    /// For a function. Each `impl Trait` among them is one more parameter.
    pub(crate) inputs: Vec<Ty>,
    /// What a function's body gives, or the type of a const.
    pub(crate) output: Option<Ty>,
}

impl Bound {
    pub(crate) fn new(subject: Ty, trait_: ItemId, args: Vec<Ty>) -> Bound {
        Bound { subject, trait_, args, bindings: Vec::new() }
    }

    /// From a term for a trait; `None` for any other kind of bound.
    pub(crate) fn from_term(subject: &Ty, term: &Ty) -> Option<Bound> {
        let Head::Trait(trait_) = term.head else { return None };
        let term = term.substitute(&vec![(Head::Subject, subject.clone())]);
        let (named, args) = term.args.split_last()?;
        let binding = |named: &Ty| match named.head {
            Head::Binding(name) => Some((name, named.args.last()?.clone())),
            _ => None,
        };
        Some(Bound {
            subject: subject.clone(),
            trait_,
            args: args.iter().filter(|arg| !arg.is_lifetime()).cloned().collect(),
            bindings: named.args.iter().filter_map(binding).collect(),
        })
    }

    /// The term for its trait, as `dyn`, `impl` and projections hold it.
    pub(crate) fn term(&self) -> Ty {
        let binding = |(name, ty): &(Name, Ty)| Ty::new(Head::Binding(*name), [ty.clone()]);
        let named = Ty { head: Head::Bounds, args: self.bindings.iter().map(binding).collect() };
        Ty {
            head: Head::Trait(self.trait_),
            args: self.args.iter().cloned().chain([named]).collect(),
        }
    }

    /// `<subject as Trait>::name`.
    pub(crate) fn projection(&self, name: Name) -> Ty {
        let trait_ = Bound { bindings: Vec::new(), ..self.clone() }.term();
        Ty::new(Head::Projection(name), [self.subject.clone(), trait_])
    }

    pub(crate) fn map(&self, mut change: impl FnMut(&Ty) -> Ty) -> Bound {
        self.map_with(&mut change)
    }

    fn map_with(&self, change: &mut dyn FnMut(&Ty) -> Ty) -> Bound {
        Bound {
            subject: change(&self.subject),
            trait_: self.trait_,
            args: self.args.iter().map(&mut *change).collect(),
            bindings: self.bindings.iter().map(|(name, ty)| (*name, change(ty))).collect(),
        }
    }

    /// What the trait's `Self` and parameters stand for.
    pub(crate) fn substitution(&self, model: &Model<'_>) -> Substitution {
        let values = std::iter::once(&self.subject).chain(&self.args).cloned();
        model.item(self.trait_).generics().parameters.iter().copied().zip(values).collect()
    }
}

impl<'m> Item<'m> {
    pub(crate) fn generics(self) -> &'m Generics {
        self.memo(|| {
            let mut generics = match self.as_member() {
                Some(member) => member.owner.generics().clone(),
                None => Generics::default(),
            };
            generics.inherited = (generics.parameters.len(), generics.bounds.len());
            match self.kind() {
                ItemKind::Fn { .. } => {
                    self.signature().into_iter().for_each(|it| generics.add_signature(self, it))
                }
                _ => self.header().into_iter().for_each(|header| generics.add_header(self, header)),
            }
            generics
        })
    }

    /// What a call of the function gives.
    pub(crate) fn call_output(self) -> Option<Ty> {
        let output = self.generics().output.clone()?;
        Some(if self.signature().ok()?.is_async { self.model.future_of(output) } else { output })
    }

    /// Whether a call only makes a future, which has to be awaited for anything to happen.
    pub(crate) fn returns_future(self) -> bool {
        self.call_output().is_some_and(|output| self.model.is_future(&output))
    }
}

impl Generics {
    /// A type that is written inside `item`, whose generics these are.
    pub(crate) fn lower(&self, item: Item<'_>, ty: &written::Type) -> Ty {
        self.qualified(item.model, &item.lower(ty, &self.env))
    }

    /// Erases lifetimes, and gives `T::Name` the trait that one of the bounds on `T` leads to.
    pub(crate) fn qualified(&self, model: &Model<'_>, ty: &Ty) -> Ty {
        ty.map(&mut |ty| {
            if ty.is_lifetime() {
                return Ty::leaf(Head::Static);
            }
            if let (Head::Projection(name), [base, trait_, own @ ..]) = (ty.head, &ty.args[..]) {
                let written = Bound::from_term(base, trait_);
                let mut bounds = written.iter().chain(&self.implemented).chain(&self.bounds);
                let found = bounds.find_map(|bound| {
                    (bound.subject == *base).then(|| declaring(model, bound, name))?
                });
                let trait_ = found.map_or(Ty::leaf(Head::Unwritten), |bound| bound.term());
                return Ty::new(ty.head, [&[base.clone(), trait_], own].concat());
            }
            ty
        })
    }

    fn add_header(&mut self, item: Item<'_>, header: &written::Header) {
        let (model, is_member) = (item.model, item.as_member().is_some());
        let own_env = item.own_env();
        let own = header
            .generics
            .parameters
            .iter()
            .filter(|it| !matches!(it.kind, ParameterKind::Lifetime));
        let own: Vec<Ty> = own.map(|parameter| item.own_parameter(parameter)).collect();
        if is_member {
            header
                .generics
                .parameters
                .iter()
                .for_each(|it| self.env.bind(it, item.own_parameter(it)));
        } else {
            self.env = item.as_impl().map_or(own_env, |impl_| impl_.env());
        }
        let mut lowerer = item.lowerer(&self.env);
        if item.as_trait().is_some() {
            self.parameters.push(Head::SelfType);
            self.maybe_unsized.push(Ty::leaf(Head::SelfType));
            self.bounds.push(Bound::new(Ty::leaf(Head::SelfType), item.id, own.clone()));
        }
        self.parameters.extend(own.iter().map(|parameter| parameter.head));
        let mut predicates = lowerer.predicates(&header.generics);
        if item.as_trait().is_some() {
            let above = lowerer.bounds(&header.bounds).into_iter();
            predicates.extend(
                above.map(|bound| Ty::new(Head::Predicate, [Ty::leaf(Head::SelfType), bound])),
            );
        }
        self.add_predicates(model, &predicates);
        if let Some((impl_, trait_)) = item.as_impl().zip(header.trait_.as_ref()) {
            let [subject, term] =
                [impl_.self_ty(), &lowerer.trait_bound(trait_)].map(|ty| self.qualified(model, ty));
            self.implemented = Bound::from_term(&subject, &term);
        }
        self.output = header.ty.as_ref().map(|ty| self.lower(item, ty));
    }

    /// `item` is the function, or the one whose body declares it.
    pub(crate) fn add_signature(&mut self, item: Item<'_>, signature: &written::Signature) {
        let (model, mut lowerer) = (item.model, item.lowerer(&self.env));
        declare(&mut lowerer, &signature.generics);
        self.env = lowerer.env.clone();
        let own = signature
            .generics
            .parameters
            .iter()
            .filter(|it| !matches!(it.kind, ParameterKind::Lifetime));
        self.parameters.extend(own.enumerate().map(|(at, it)| Head::MethodParameter(at, it.name)));
        let mut predicates = lowerer.predicates(&signature.generics);
        let mut name_opaque = |ty: Ty| {
            if ty.head != Head::Impl {
                return ty;
            }
            let parameter = Head::MethodParameter(
                self.parameters.len() - self.inherited.0,
                Name::new("impl Trait"),
            );
            self.parameters.push(parameter);
            let on_it = |bound| Ty::new(Head::Predicate, [Ty::leaf(parameter), bound]);
            predicates.extend(ty.args.iter().cloned().map(on_it));
            Ty::leaf(parameter)
        };
        let inputs: Vec<Ty> = signature
            .inputs
            .iter()
            .map(|input| lowerer.ty(&input.ty).map(&mut name_opaque))
            .collect();
        self.add_predicates(model, &predicates);
        self.inputs = inputs.iter().map(|input| self.qualified(model, input)).collect();
        self.output = Some(self.lower(item, &signature.output));
    }

    /// One bound may name an associated type that a later one gives a meaning, so this takes two
    /// passes.
    fn add_predicates(&mut self, model: &Model<'_>, predicates: &[Ty]) {
        let first = self.bounds.len();
        for predicate in predicates {
            let [subject, term] = &predicate.erased().args[..] else { continue };
            match term.head {
                Head::MaybeSized => self.maybe_unsized.push(subject.clone()),
                Head::Unknown(_, reason) => self.gaps.push((subject.clone(), reason)),
                _ => self.bounds.extend(Bound::from_term(subject, term)),
            }
        }
        for at in first..self.bounds.len() {
            self.bounds[at] = self.bounds[at].map(|ty| self.qualified(model, ty));
        }
    }
}

/// The bound, or the supertrait, that declares an associated type.
fn declaring(model: &Model<'_>, bound: &Bound, name: Name) -> Option<Bound> {
    let declares = |trait_: &Trait<'_>| {
        trait_.members_named(name).any(|it| it.member_kind() == MemberKind::Type)
    };
    let own = model.item(bound.trait_).as_trait()?;
    if declares(&own) {
        return Some(Bound::new(bound.subject.clone(), own.id, bound.args.clone()));
    }
    let above = own.with_supertraits().0.into_iter().find(declares)?;
    let lineage =
        (!above.parameters().is_empty() && !bound.args.is_empty()).then(|| own.itself().lineage());
    let applied =
        lineage.and_then(|lineage| lineage.traits.into_iter().find(|it| it.trait_ == above));
    let parameters = own.own_env().arguments().into_iter().map(|parameter| parameter.head);
    let values = parameters
        .zip(bound.args.iter().cloned())
        .chain([(Head::SelfType, bound.subject.clone())])
        .collect();
    let args = applied.iter().flat_map(|it| it.env.arguments()).map(|arg| arg.substitute(&values));
    Some(Bound::new(bound.subject.clone(), above.id, args.collect()))
}

impl Model<'_> {
    /// The bounds with all that their supertraits imply, and the subjects whose supertraits are not
    /// all known. A binding holds for the traits above its own too.
    pub(crate) fn elaborate(&self, mut bounds: Vec<Bound>) -> (Vec<Bound>, Vec<(Ty, Reason)>) {
        let (limit, mut gaps, mut next) = (bounds.len() + MAX_IMPLIED, Vec::new(), 0);
        let mut seen = FxHashSet::default();
        while let Some(bound) = bounds.get(next).cloned() {
            next += 1;
            let (generics, values) = (self.item(bound.trait_).generics(), bound.substitution(self));
            let unknown =
                generics.gaps.iter().filter(|(subject, _)| subject.head == Head::SelfType);
            gaps.extend(unknown.map(|&(_, reason)| (bound.subject.clone(), reason)));
            for above in
                generics.bounds.iter().skip(1).filter(|it| it.subject.head == Head::SelfType)
            {
                let mut above = above.map(|ty| ty.substitute(&values));
                above.bindings.extend(bound.bindings.iter().cloned());
                let term = above.term();
                if bounds.len() >= limit || term.size() > MAX_BOUND_SIZE {
                    gaps.push((
                        above.subject,
                        Reason::new("the supertraits go past the limit of size"),
                    ));
                } else if seen.insert((above.subject.clone(), term)) {
                    bounds.push(above);
                }
            }
        }
        (bounds, gaps)
    }

    /// `impl Future<Output = output>`.
    pub(crate) fn future_of(&self, output: Ty) -> Ty {
        let bound = self.std_item("future::Future").map(|future| Bound {
            bindings: vec![(Name::new("Output"), output)],
            ..Bound::new(Ty::UNIT, future, Vec::new())
        });
        Ty { head: Head::Impl, args: bound.iter().map(Bound::term).collect() }
    }

    /// Whether it is an `impl Future` or a `dyn Future`, behind any pointers.
    pub(crate) fn is_future(&self, ty: &Ty) -> bool {
        let pointee = self.pointee(ty);
        matches!(pointee.head, Head::Impl | Head::Dyn)
            && pointee.args.iter().any(|bound| self.is_std_trait(bound, "Future"))
    }
}
