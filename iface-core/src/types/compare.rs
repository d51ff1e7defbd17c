//! The one comparison of signatures.

use super::signature::Normal;
use super::{Env, Head, Substitution, Ty};
use crate::items::{Item, Member, Model};
use crate::resolve::Reason;

/// Compares members with those of one trait. An argument that the trait was not given keeps the
/// value that it first takes.
pub(crate) struct Comparer<'m> {
    model: &'m Model<'m>,
    futures: Futures,
    /// Whether each of the two members may have `Send` and `Sync` bounds that the other lacks.
    may_add_send: [bool; 2],
    state: CompareState,
}

/// What to make of `async`, `impl Future` and boxed futures.
#[derive(Clone, Copy)]
pub(crate) enum Futures {
    /// They are parts of the signature like any other.
    Compared,
    /// Each of the three meets the other two.
    Interchangeable,
    /// Each also meets a function that gives the result at once, as does one that is polled. The
    /// async side may add `Send` and `Sync` bounds.
    Ignored,
}

#[derive(Clone, Default)]
struct CompareState {
    variables: Substitution,
    /// The lifetimes that have been paired, one to one.
    lifetimes: Vec<(Head, Head)>,
    /// Those that a future adds, each of which stands for any number of the other side's.
    added: [Option<Head>; 2],
}

pub(crate) enum Mismatch {
    /// Each part that differs.
    Differs(Vec<Difference>),
    Unknown(Reason),
}

pub(crate) struct Difference {
    pub(crate) part: Part,
    /// The defining paths of two types that only share a name.
    pub(crate) namesakes: Option<(String, String)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    /// `async`, `unsafe` or `extern`.
    Keyword(&'static str),
    Generics,
    Receiver,
    ArgumentCount,
    /// By its index among the arguments after the receiver.
    Argument(usize),
    Output,
    Bounds,
}

enum Unequal {
    /// The innermost heads that differ.
    Differs(Head, Head),
    Unknown(Reason),
}

type Comparison = Result<(), Unequal>;

impl<'m> Comparer<'m> {
    pub(crate) fn new(model: &'m Model<'m>) -> Comparer<'m> {
        Comparer {
            model,
            futures: Futures::Compared,
            may_add_send: [false; 2],
            state: CompareState::default(),
        }
    }

    pub(crate) fn with_futures(self, futures: Futures) -> Comparer<'m> {
        Comparer { futures, ..self }
    }

    pub(crate) fn members(
        &mut self,
        own: (Member<'m>, &Env),
        wanted: (Member<'m>, &Env),
    ) -> Result<(), Mismatch> {
        let is_mirror = matches!(self.futures, Futures::Ignored);
        self.may_add_send = [(own.0, wanted.0), (wanted.0, own.0)]
            .map(|(it, twin)| is_mirror && is_async_side(it, twin));
        let mut own = own.0.normal(own.1).map_err(Mismatch::Unknown)?;
        let mut wanted = wanted.0.normal(wanted.1).map_err(Mismatch::Unknown)?;
        if is_mirror && own.is_polled(self.model) != wanted.is_polled(self.model) {
            own.strip_polling(self.model);
            wanted.strip_polling(self.model);
        }
        let forms = own.future_form(self.model).zip(wanted.future_form(self.model));
        let looks_through = match self.futures {
            Futures::Compared => false,
            Futures::Interchangeable => forms.is_some_and(|(own, wanted)| own != wanted),
            Futures::Ignored => true,
        };
        self.state.added = [&mut own, &mut wanted]
            .map(|normal| looks_through.then(|| normal.strip_future(self.model)).flatten());
        for (added, normal) in self.state.added.iter_mut().zip([&own, &wanted]) {
            *added = added.or_else(|| normal.idle_lifetime().filter(|_| is_mirror));
        }
        self.state.lifetimes.clear();
        let before = self.state.clone();
        let (mut differences, mut unknown) = (Vec::new(), None);
        for (part, comparison) in self.parts(&own, &wanted) {
            match comparison {
                Ok(()) => {}
                Err(Unequal::Differs(own, wanted)) => {
                    differences.push(Difference { part, namesakes: self.namesakes(own, wanted) })
                }
                Err(Unequal::Unknown(reason)) => unknown = unknown.or(Some(reason)),
            }
        }
        if differences.is_empty() {
            return unknown.map_or(Ok(()), |reason| Err(Mismatch::Unknown(reason)));
        }
        self.state = before;
        Err(Mismatch::Differs(differences))
    }

    fn parts(&mut self, own: &Normal, wanted: &Normal) -> Vec<(Part, Comparison)> {
        let same = |is_same: bool| {
            if is_same { Ok(()) } else { Err(Unequal::Differs(Head::Unwritten, Head::Unwritten)) }
        };
        let mut parts = vec![
            (Part::Keyword("async"), same(own.is_async == wanted.is_async)),
            (Part::Keyword("unsafe"), same(own.is_unsafe == wanted.is_unsafe)),
            (Part::Keyword("extern"), same(own.abi == wanted.abi)),
            (Part::Generics, self.in_order(&own.parameters, &wanted.parameters)),
        ];
        let (own_receiver, own_arguments) = own.inputs.split_at(usize::from(own.has_receiver));
        let (wanted_receiver, wanted_arguments) =
            wanted.inputs.split_at(usize::from(wanted.has_receiver));
        parts.push((Part::Receiver, self.in_order(own_receiver, wanted_receiver)));
        if own_arguments.len() == wanted_arguments.len() {
            let pairs = own_arguments.iter().zip(wanted_arguments).enumerate();
            parts
                .extend(pairs.map(|(index, (own, wanted))| {
                    (Part::Argument(index), self.terms(own, wanted))
                }));
        } else {
            parts.push((Part::ArgumentCount, same(false)));
        }
        parts.push((Part::Output, self.in_order(own.output.as_slice(), wanted.output.as_slice())));
        parts.push((Part::Bounds, self.in_any_order(&own.predicates, &wanted.predicates)));
        parts
    }

    fn terms(&mut self, own: &Ty, wanted: &Ty) -> Comparison {
        let differs = Err(Unequal::Differs(own.head, wanted.head));
        match (own.head, wanted.head) {
            (_, Head::Variable(..)) if wanted.is_lifetime() => Ok(()),
            (_, Head::Variable(..)) => {
                match self.state.variables.iter().find(|(bound, _)| *bound == wanted.head) {
                    Some((_, value)) if value.erased() == own.erased() => Ok(()),
                    Some(_) => differs,
                    None => {
                        self.state.variables.push((wanted.head, own.clone()));
                        Ok(())
                    }
                }
            }
            (Head::Unknown(_, reason), _) | (_, Head::Unknown(_, reason)) => {
                Err(Unequal::Unknown(reason))
            }
            (a @ Head::Lifetime(_), b @ Head::Lifetime(_))
                if self.state.added[0] == Some(a) || self.state.added[1] == Some(b) =>
            {
                Ok(())
            }
            (Head::Lifetime(_), Head::Lifetime(_))
            | (Head::BoundLifetime(_), Head::BoundLifetime(_)) => {
                match self.state.lifetimes.iter().find(|(a, b)| *a == own.head || *b == wanted.head)
                {
                    Some(&pair) if pair == (own.head, wanted.head) => Ok(()),
                    Some(_) => differs,
                    None => {
                        self.state.lifetimes.push((own.head, wanted.head));
                        Ok(())
                    }
                }
            }
            (Head::MethodParameter(a, _), Head::MethodParameter(b, _)) if a == b => Ok(()),
            (Head::Projection(a), Head::Projection(b)) if a == b => {
                let is_unwritten = |ty: &Ty| match &ty.args[..] {
                    // Each of two traits that are compared names `Self`'s types through itself.
                    [base, trait_, ..] => {
                        base.head == Head::SelfType || trait_.head == Head::Unwritten
                    }
                    _ => false,
                };
                let compared = |ty: &Ty| -> Vec<Ty> {
                    let keeps_trait = !is_unwritten(own) && !is_unwritten(wanted);
                    ty.args
                        .iter()
                        .enumerate()
                        .filter(|&(at, _)| at != 1 || keeps_trait)
                        .map(|(_, arg)| arg.clone())
                        .collect()
                };
                self.in_order(&compared(own), &compared(wanted))
            }
            (a, b) if a == b => match a {
                Head::Dyn | Head::Impl | Head::Bounds | Head::Captures | Head::Constraint(_) => {
                    self.in_any_order(&own.args, &wanted.args)
                }
                _ => self.in_order(&own.args, &wanted.args),
            },
            (Head::Expression(..) | Head::ConstItem(_), _)
            | (_, Head::Expression(..) | Head::ConstItem(_)) => self.consts(own, wanted),
            _ => [own, wanted].into_iter().find(|ty| is_concrete_projection(ty)).map_or(
                differs,
                |ty| {
                    Err(Unequal::Unknown(Reason::new(format!(
                        "only the compiler knows what `{}` is",
                        self.model.show(ty)
                    ))))
                },
            ),
        }
    }

    fn consts(&self, own: &Ty, wanted: &Ty) -> Comparison {
        let is_parameter =
            |ty: &Ty| matches!(ty.head, Head::Parameter(..) | Head::MethodParameter(..));
        let differs = Err(Unequal::Differs(own.head, wanted.head));
        match (self.model.evaluate(own), self.model.evaluate(wanted)) {
            (Some(a), Some(b)) if a == b => Ok(()),
            (Some(a), Some(b)) if a.is_plain() && b.is_plain() => differs,
            _ if is_parameter(own) || is_parameter(wanted) => differs,
            _ => {
                let (own, wanted) = (self.model.show(own), self.model.show(wanted));
                Err(Unequal::Unknown(Reason::new(format!(
                    "comparing `{own}` with `{wanted}` would take the compiler to evaluate them"
                ))))
            }
        }
    }

    fn in_order(&mut self, own: &[Ty], wanted: &[Ty]) -> Comparison {
        if own.len() != wanted.len() {
            return Err(Unequal::Differs(Head::Unwritten, Head::Unwritten));
        }
        worst(own.iter().zip(wanted).map(|(own, wanted)| self.terms(own, wanted)))
    }

    /// Each term on either side has its equal on the other.
    fn in_any_order(&mut self, own: &[Ty], wanted: &[Ty]) -> Comparison {
        let mut is_met = vec![false; wanted.len()];
        let mut comparisons = Vec::new();
        for own in own {
            let found = self.find(wanted.iter().map(|wanted| (own, wanted)));
            if found.is_ok() || !self.is_added_bound(0, own) {
                comparisons.push(found.map(|at| is_met[at] = true));
            }
        }
        for (wanted, is_met) in wanted.iter().zip(&mut is_met) {
            *is_met |= self.is_added_bound(1, wanted);
        }
        for (wanted, _) in wanted.iter().zip(is_met).filter(|(_, is_met)| !is_met) {
            // With a difference already, or without any term, there is nothing to search for.
            comparisons.push(
                match comparisons.iter().any(|one| matches!(one, Err(Unequal::Differs(..)))) {
                    true => Ok(()),
                    false => self.find(own.iter().map(|own| (own, wanted))).map(drop),
                },
            );
        }
        worst(comparisons.into_iter())
    }

    /// Whether a bound or a predicate is one that this side may have alone.
    fn is_added_bound(&self, side: usize, term: &Ty) -> bool {
        let bound = term.args.last().filter(|_| term.head == Head::Predicate).unwrap_or(term);
        self.may_add_send[side]
            && ["Send", "Sync"].iter().any(|it| self.model.is_std_trait(bound, it))
    }

    /// The index of the first equal pair.
    fn find<'t>(
        &mut self,
        pairs: impl Iterator<Item = (&'t Ty, &'t Ty)>,
    ) -> Result<usize, Unequal> {
        let mut failure = Unequal::Differs(Head::Unwritten, Head::Unwritten);
        for (at, (own, wanted)) in pairs.enumerate() {
            let before = self.state.clone();
            match (self.terms(own, wanted), &failure) {
                (Ok(()), _) => return Ok(at),
                (Err(_), Unequal::Unknown(_)) => {}
                (Err(unequal), _) => failure = unequal,
            }
            self.state = before;
        }
        Err(failure)
    }

    fn namesakes(&self, own: Head, wanted: Head) -> Option<(String, String)> {
        let ((Head::Adt(own), Head::Adt(wanted)) | (Head::Trait(own), Head::Trait(wanted))) =
            (own, wanted)
        else {
            return None;
        };
        let (own, wanted) = (self.model.item(own), self.model.item(wanted));
        (own.name() == wanted.name()).then(|| (own.path(), wanted.path()))
    }
}

/// Whether it gives a future, or belongs to the only one of the two traits in which any method does.
fn is_async_side(member: Member<'_>, twin: Member<'_>) -> bool {
    struct HasFutures(bool);
    let has_futures = |owner: Item<'_>| {
        let mut methods = owner.members().filter(|it| it.is_method());
        owner.memo(|| HasFutures(methods.any(|it| it.returns_future()))).0
    };
    (member.is_method() && member.returns_future())
        || (has_futures(member.owner) && !has_futures(twin.owner))
}

/// A difference outweighs an unknown.
fn worst(comparisons: impl Iterator<Item = Comparison>) -> Comparison {
    let mut worst = Ok(());
    for comparison in comparisons {
        match comparison {
            Err(Unequal::Differs(..)) => return comparison,
            _ => worst = worst.and(comparison),
        }
    }
    worst
}

/// `<Vec<u8> as Deref>::Target` may be any type, which `T::Item` may not.
fn is_concrete_projection(ty: &Ty) -> bool {
    matches!(ty.head, Head::Projection(_))
        && ty.args.first().is_some_and(|base| match base.head {
            Head::Projection(_) => is_concrete_projection(base),
            head => {
                !matches!(head, Head::SelfType | Head::Parameter(..) | Head::MethodParameter(..))
            }
        })
}
