//! Every call of interest that a function may make, and what else it does.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::call::FnRef;
use super::frame::Frame;
use super::outcome::Outcomes;
use super::summary::{Edge, Node, is_local, unsure_of};
use super::value::Value;
use super::{Analysis, Doubt, Fidelity, Goal, Interest, Mode, Origin, Source};
use crate::bodies::hir::ExprId;
use crate::items::Item;
use crate::resolve::{ItemId, Reason};
use crate::syntax::{Name, Span};
use crate::types::{Instance, Ty};

#[derive(Default)]
pub(crate) struct Survey {
    /// In the order in which they are first met.
    pub(crate) calls: Vec<CallSite>,
    /// Why there may be more, of any name.
    pub(crate) doubt: Option<Doubt>,
    pub(crate) effects: SideEffects,
    /// Some exit gives a success that is not the result of a noted call.
    pub(crate) has_own_success: bool,
    /// Some exit gives such a failure.
    pub(crate) has_own_failure: bool,
}

/// One noted call.
#[derive(Clone)]
pub(crate) struct CallSite {
    pub(crate) name: Name,
    pub(crate) interest: Interest,
    /// In the surveyed function's terms; `None` when it is not known.
    pub(crate) instance: Option<Instance>,
    /// The type whose member it is.
    pub(crate) subject: Option<Ty>,
    /// Of the receiver, if there is one, and of each argument.
    pub(crate) origins: Vec<Origin>,
    /// The function in whose body it stands, and where.
    pub(crate) site: (ItemId, ExprId),
    /// The call there is of a well-known function that makes this one, as `find` calls `next`.
    pub(crate) is_implied: bool,
    /// In the surveyed function: the call itself, or that of the helper which leads to it.
    pub(crate) span: Span,
    /// Not so in a closure that is never called, or in a future that is dropped.
    pub(crate) may_run: bool,
    pub(crate) is_in_loop: bool,
    /// Its result is the function's, as it is or taken apart and put together again.
    pub(crate) is_returned: bool,
    /// That holds on an exit that may succeed, and not just of the error that `?` passes on.
    pub(crate) is_answer: bool,
}

/// What a function does beside the calls that the goal is sure of.
#[derive(Clone, Default)]
pub(crate) struct SideEffects {
    /// It stores something, or calls more than accessors and constructors.
    pub(crate) is_any: bool,
    /// What it stores to or lends mutably, of `self` and the parameters.
    pub(crate) changed: FxHashSet<Origin>,
    /// Where the values came from that it keeps for their destructors, such as a lock's guard.
    pub(crate) guards: FxHashSet<Origin>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CallId(usize);

/// The noted calls, with nothing yet that depends on the function which leads to them.
#[derive(Default)]
pub(super) struct CallSites {
    all: Vec<CallSite>,
    ids: FxHashMap<(FnRef, Vec<Origin>), CallId>,
}

/// How a node of the call graph is reached from the root.
#[derive(Clone, Copy)]
struct Visit {
    edge: Edge,
    /// The function that has the edge.
    caller: ItemId,
    /// The user's call of a dependency that it lies behind.
    dependency: Option<Doubt>,
}

/// For a goal that has only one question.
pub(crate) fn survey<'m>(function: Item<'m>, goal: &dyn Goal<'m>) -> Survey {
    Analysis::new(function, goal).survey(function)
}

impl Survey {
    /// Those that the goal is sure of.
    pub(crate) fn sure_calls(&self) -> impl Iterator<Item = &CallSite> + Clone {
        self.calls.iter().filter(|call| call.interest == Interest::Sure)
    }

    /// Why there may be a call that passes this test and is not seen.
    pub(crate) fn doubt_about(
        &self,
        is_wanted: impl Fn(&CallSite) -> bool,
        root: Item<'_>,
    ) -> Option<Doubt> {
        let doubtful = self.calls.iter().filter(|call| is_wanted(call)).find_map(|call| {
            let Interest::Doubtful(reason) = call.interest else { return None };
            Some(Doubt { reason, place: Some((root.id, call.span)) })
        });
        doubtful.or(self.doubt)
    }
}

impl SideEffects {
    pub(super) fn change(&mut self, origin: Origin) {
        self.changed.extend((origin.source != Source::Made).then_some(origin));
    }

    pub(super) fn hold(&mut self, origin: Origin) {
        self.guards.insert(origin);
    }

    fn add(&mut self, other: &SideEffects) {
        self.is_any |= other.is_any;
        self.changed.extend(other.changed.iter().cloned());
        self.guards.extend(other.guards.iter().cloned());
    }
}

impl CallSites {
    pub(super) fn get(&self, id: CallId) -> &CallSite {
        &self.all[id.0]
    }
}

impl<'g, 'm> Analysis<'g, 'm> {
    pub(crate) fn survey(&mut self, function: Item<'m>) -> Survey {
        self.start(function);

        let surveyed = self.in_root(Mode::Survey, |mut frame| {
            frame.run_dormant();
            (frame.result(), frame.edges, frame.effects)
        });
        let (result, edges, effects) = match surveyed {
            Ok(surveyed) => surveyed,
            Err(reason) => return Survey { doubt: Some(reason.into()), ..Survey::default() },
        };
        let result = result.unwrap_or(Value::with(Outcomes::NEVER));
        let mut survey = Survey {
            effects,
            has_own_success: result.own_outcomes().may_be(Outcomes::SUCCESS),
            has_own_failure: result.own_outcomes().may_be(Outcomes::ANY - Outcomes::SUCCESS),
            ..Survey::default()
        };
        self.gather(&mut survey, edges, &result);
        survey
    }

    pub(super) fn note(
        &mut self,
        callee: &FnRef,
        operands: &[Value],
        subject: Option<Ty>,
        interest: Interest,
    ) -> CallId {
        let origins = Vec::from_iter(operands.iter().map(|operand| operand.origin.clone()));
        let all = &mut self.calls.all;
        *self.calls.ids.entry((callee.clone(), origins)).or_insert_with_key(|(_, origins)| {
            all.push(CallSite {
                name: callee.name,
                interest,
                instance: callee.instance.clone().ok(),
                subject,
                origins: origins.clone(),
                site: callee.site,
                is_implied: callee.is_implied,
                span: Span::default(),
                may_run: false,
                is_in_loop: false,
                is_returned: false,
                is_answer: false,
            });
            CallId(all.len() - 1)
        })
    }

    /// Runs the root, and hands its frame over.
    pub(super) fn in_root<T>(
        &mut self,
        mode: Mode,
        finish: impl FnOnce(Frame<'_, 'g, 'm>) -> T,
    ) -> Result<T, Reason> {
        let (root, graph) = (self.root, &self.root.mir()?.root);
        let source = |at| {
            if at == 0 && root.has_receiver() { Source::Receiver } else { Source::Parameter(at) }
        };
        let mut frame = Frame::new(self, mode, Rc::new(Instance::identity(root)))?;
        frame.is_root = true;
        frame.run(graph, (0..).map(|at| Value::from(Origin::whole(source(at), Fidelity::Exact))));
        let result = finish(frame);
        self.check_limits().map(|()| result)
    }

    /// Collects what the root's edges lead to, depth first.
    fn gather(&self, survey: &mut Survey, edges: Vec<Edge>, result: &Value) {
        let (model, root) = (self.root.model, self.root);
        let start = |edge| Visit { edge, caller: root.id, dependency: None };
        let mut pending = Vec::from_iter(edges.into_iter().rev().map(start));
        let (mut seen, mut positions) = (FxHashSet::default(), FxHashMap::default());
        while let Some(Visit { edge, caller, dependency }) = pending.pop() {
            match edge.node {
                Node::Call(id) | Node::Created(id) => {
                    let at = *positions.entry(id).or_insert_with(|| {
                        let call = self.calls.get(id).clone();
                        let own = root.typed_body().ok().filter(|_| call.site.0 == root.id);
                        let span = own.map_or(edge.span, |typed| typed.body.span(call.site.1));
                        survey.calls.push(CallSite {
                            span,
                            is_returned: result.results.calls.contains(&id),
                            is_answer: result.answers().contains(&id),
                            ..call
                        });
                        survey.calls.len() - 1
                    });
                    let call = &mut survey.calls[at];
                    call.may_run |= matches!(edge.node, Node::Call(_)) && !edge.is_dormant;
                    call.is_in_loop |= edge.is_in_loop;
                }
                Node::Helper(id) if seen.insert((id, edge.is_in_loop, edge.is_dormant)) => {
                    let (summary, outer) = (self.summaries.get(id), edge);
                    let helper = model.item(summary.function);
                    let dependency = match is_local(helper) || !is_local(root) {
                        true => None,
                        false => dependency.or(Some(Doubt {
                            reason: unsure_of(helper),
                            place: Some((root.id, outer.span)),
                        })),
                    };
                    survey.effects.add(&summary.effects);
                    pending.extend(summary.edges.iter().rev().map(|inner| {
                        let edge = Edge {
                            node: inner.node,
                            span: if helper == root && caller == root.id {
                                inner.span
                            } else {
                                outer.span
                            },
                            is_in_loop: outer.is_in_loop || inner.is_in_loop,
                            is_dormant: outer.is_dormant,
                        };
                        Visit { edge, caller: helper.id, dependency }
                    }));
                }
                Node::Doubt(doubt) if !edge.is_dormant => {
                    survey.doubt.get_or_insert(dependency.unwrap_or(doubt));
                }
                _ => {}
            }
        }
    }
}

impl Frame<'_, '_, '_> {
    /// Runs the thunks that nothing has run, to note the calls in them. The latest comes first, so an
    /// iterator runs its closure with what that is given.
    fn run_dormant(&mut self) {
        let (live, mut read) = (self.edges.len(), 0);
        let (mut made, mut ran, mut seen) =
            (Vec::new(), FxHashSet::default(), FxHashSet::default());
        loop {
            let mut pending = Vec::from_iter(self.edges[read..].iter().rev().map(|it| it.node));
            read = self.edges.len();
            while let Some(node) = pending.pop() {
                match node {
                    Node::Made(thunk) => made.push(thunk),
                    Node::Ran(thunk) => drop(ran.insert(thunk)),
                    Node::Helper(id) if seen.insert(id) => {
                        let edges = &self.analysis.summaries.get(id).edges;
                        pending.extend(edges.iter().rev().map(|it| it.node));
                    }
                    _ => {}
                }
            }
            let Some(thunk) = made.pop() else { break };
            if ran.insert(thunk) {
                let value = Value { thunk: Some(thunk), ..Value::default() };
                self.perhaps(|this| this.force(&value, &[], Span::default()));
            }
        }
        self.edges[live..].iter_mut().for_each(|edge| edge.is_dormant = true);
    }
}
