//! Bodies made of control flow, and their source text.

use std::cell::RefCell;
use std::rc::Rc;

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

type Block = Vec<Statement>;

#[derive(Debug, Clone)]
pub(super) enum Statement {
    Evaluate(Condition),
    /// `?` on a result that may be an error.
    Try(Condition),
    Assert(Condition),
    DebugAssert(Condition),
    If(Condition, Block, Option<Block>),
    /// The guarded arms, and the last, which takes all that is left.
    Match(Condition, Vec<(Option<Condition>, Block)>, Block),
    /// The `else` block is followed by a `return`.
    LetElse(Condition, Block),
    Loop(Block),
    While(Condition, Block),
    For(Condition, Block),
    Labelled(Block),
    /// A body of its own, how it comes to run, and what becomes of its result.
    Call(Block, Callee, Use),
    /// Each picks among the targets around it, and does nothing where there is none.
    Break(usize),
    Continue(usize),
    Return,
    ReturnError,
    Panic,
    Never,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Callee {
    Method,
    Closure,
    /// A closure that is given to a function which always calls it.
    Lent,
    /// A closure that is given to a function which may call it, and else succeeds.
    Offered,
    /// A closure that is never called, beside a result that is `Ok`.
    Idle,
    /// An `async` block that is run to its end.
    Awaited,
    /// One under a time limit, which may wait for something first.
    Timed {
        waits: bool,
    },
    /// One in a race, where it is polled first or second, beside a result that is `Ok`.
    Raced {
        is_first: bool,
    },
    /// A closure that a guard calls when it is dropped, unless it is forgotten.
    Guarded {
        is_forgotten: bool,
    },
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Use {
    Dropped,
    Tried,
    Returned,
    /// Kept in a variable, and returned if it is an error.
    Tested,
}

/// An expression that may be true or false.
#[derive(Debug, Clone)]
pub(super) enum Condition {
    Any,
    Base,
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
    After(Block),
}

/// For each loop and labelled block around a statement, outermost first, whether it is a loop.
#[derive(Default, Clone)]
pub(super) struct Targets(Vec<bool>, Helpers);

/// The bodies of the methods `h0`, `h1` and so on.
type Helpers = Rc<RefCell<Vec<String>>>;

const CALLEES: [Callee; 13] = [
    Callee::Method,
    Callee::Method,
    Callee::Closure,
    Callee::Lent,
    Callee::Offered,
    Callee::Idle,
    Callee::Awaited,
    Callee::Timed { waits: false },
    Callee::Timed { waits: true },
    Callee::Raced { is_first: true },
    Callee::Raced { is_first: false },
    Callee::Guarded { is_forgotten: false },
    Callee::Guarded { is_forgotten: true },
];
const USES: [Use; 4] = [Use::Dropped, Use::Tried, Use::Returned, Use::Tested];

pub(super) fn bodies() -> impl Strategy<Value = Block> {
    use Statement as S;
    let leaf = prop_oneof![
        6 => Just(S::Evaluate(Condition::Base)),
        3 => (0..6_usize).prop_map(S::Break),
        1 => (0..6_usize).prop_map(S::Continue),
        1 => Just(S::Return),
        1 => Just(S::ReturnError),
        1 => prop_oneof![Just(S::Panic), Just(S::Never)],
    ];
    let statement = leaf.prop_recursive(4, 128, 2, |inner| {
        let block = vec(inner, 0..3).boxed();
        let test = conditions(block.clone());
        let arms = vec((option::of(test.clone()), block.clone()), 0..3);
        prop_oneof![
            2 => (test.clone(), 0..4_usize)
                .prop_map(|(test, at)| [S::Evaluate, S::Try, S::Assert, S::DebugAssert][at](test)),
            4 => (test.clone(), block.clone(), option::of(block.clone()))
                .prop_map(|(test, then, otherwise)| S::If(test, then, otherwise)),
            2 => (test.clone(), arms, block.clone())
                .prop_map(|(test, arms, last)| S::Match(test, arms, last)),
            3 => (test, block.clone(), 0..3_usize)
                .prop_map(|(test, block, at)| [S::LetElse, S::While, S::For][at](test, block)),
            3 => (block.clone(), 0..3_usize)
                .prop_map(|(block, at)| [S::Loop, S::Loop, S::Labelled][at](block)),
            5 => (block, select(&CALLEES[..]), select(&USES[..]))
                .prop_map(|(block, callee, use_)| S::Call(block, callee, use_)),
        ]
    });
    vec(statement, 1..3)
}

fn conditions(block: BoxedStrategy<Block>) -> BoxedStrategy<Condition> {
    use Condition as C;
    let leaf = prop_oneof![5 => Just(C::Any), 2 => Just(C::Base), 1 => block.prop_map(C::After)];
    let tree = leaf.prop_recursive(2, 4, 2, |inner| {
        let boxed = inner.prop_map(Box::new);
        prop_oneof![
            1 => boxed.clone().prop_map(C::Not),
            3 => (boxed.clone(), boxed, 0..2_usize).prop_map(|(a, b, at)| [C::And, C::Or][at](a, b)),
        ]
    });
    tree.boxed()
}

/// The body, and the methods that it calls.
pub(super) fn source(body: &[Statement]) -> (String, String) {
    let targets = Targets::default();
    let body = targets.returned(body);
    let method = |(at, body)| format!("fn h{at}(&self) -> Result<(), ()> {body} ");
    (body, targets.1.take().into_iter().enumerate().map(method).collect())
}

impl Targets {
    pub(super) fn inside(&self, is_loop: bool) -> Targets {
        Targets([&self.0[..], &[is_loop]].concat(), self.1.clone())
    }

    /// The label of a loop or block that starts here.
    pub(super) fn next(&self) -> usize {
        self.0.len()
    }

    pub(super) fn pick(&self, choice: usize, needs_loop: bool) -> Option<usize> {
        let fitting: Vec<usize> =
            (0..self.0.len()).filter(|&at| self.0[at] || !needs_loop).collect();
        fitting.get(choice.checked_rem(fitting.len())?).copied()
    }

    /// A block whose value the method returns. A last statement that branches yields that value.
    fn returned(&self, block: &[Statement]) -> String {
        match block {
            [before @ .., last @ (Statement::If(_, _, Some(_)) | Statement::Match(..))] => {
                let last = self.statement(last, false, &|block| self.returned(block));
                format!("{{ {}{last} }}", self.statements(before, false))
            }
            _ => format!("{{ {}Ok(()) }}", self.statements(block, false)),
        }
    }

    /// `is_in_loop` says that the innermost target is a loop, which needs no label to be left.
    fn statements(&self, block: &[Statement], is_in_loop: bool) -> String {
        let branch = |block: &[Statement]| format!("{{ {}}}", self.statements(block, is_in_loop));
        block.iter().map(|it| self.statement(it, is_in_loop, &branch) + "; ").collect()
    }

    fn statement(
        &self,
        statement: &Statement,
        is_in_loop: bool,
        branch: &dyn Fn(&[Statement]) -> String,
    ) -> String {
        use Statement as S;
        let (label, test) = (self.next(), |test| self.condition(test));
        let inside = |block, is_loop| self.inside(is_loop).statements(block, is_loop);
        let jump = |keyword: &str, target| match target {
            Some(target) if is_in_loop && target + 1 == label => keyword.to_owned(),
            Some(target) => format!("{keyword} 'l{target}"),
            None => "()".to_owned(),
        };
        match statement {
            S::Evaluate(it) => test(it),
            S::Try(it) => format!("{}.then_some(()).ok_or(())?", test(it)),
            S::Assert(it) => format!("assert!({})", test(it)),
            S::DebugAssert(it) => format!("debug_assert!({})", test(it)),
            S::If(it, then, None) => format!("if {} {}", test(it), branch(then)),
            S::If(it, then, Some(otherwise)) => {
                format!("if {} {} else {}", test(it), branch(then), branch(otherwise))
            }
            S::Match(it, arms, last) => {
                let arms = arms.iter().enumerate().map(|(at, (guard, block))| {
                    let guard =
                        guard.as_ref().map(|guard| format!("if {} ", self.condition(guard)));
                    format!("({at}, _) {}=> {} ", guard.unwrap_or_default(), branch(block))
                });
                let arms: String = arms.collect();
                format!("match (any::<u8>(), {}) {{ {arms}_ => {} }}", test(it), branch(last))
            }
            S::LetElse(it, block) => {
                format!("let [true] = [{}] else {{ {}; return Ok(()) }}", test(it), branch(block))
            }
            S::Loop(block) => format!("'l{label}: loop {{ {}}}", inside(block, true)),
            S::While(it, block) => {
                let test = self.inside(true).condition(it);
                format!("'l{label}: while {test} {{ {}}}", inside(block, true))
            }
            S::For(it, block) => {
                format!("'l{label}: for _ in 0..{} as u8 {{ {}}}", test(it), inside(block, true))
            }
            S::Labelled(block) => format!("'l{label}: {{ {}}}", inside(block, false)),
            S::Call(block, callee, use_) => self.call(block, *callee, *use_),
            S::Break(choice) => jump("break", self.pick(*choice, false)),
            S::Continue(choice) => jump("continue", self.pick(*choice, true)),
            S::Return => "return Ok(())".to_owned(),
            S::ReturnError => "return Err(())".to_owned(),
            S::Panic => "panic!()".to_owned(),
            S::Never => "never()".to_owned(),
        }
    }

    fn call(&self, block: &[Statement], callee: Callee, use_: Use) -> String {
        let body = Targets(Vec::new(), self.1.clone()).returned(block);
        let closure = format!("|| -> Result<(), ()> {body}");
        let call = match callee {
            Callee::Method => {
                self.1.borrow_mut().push(body);
                format!("self.h{}()", self.1.borrow().len() - 1)
            }
            Callee::Closure => format!("({{ let run = {closure}; run() }})"),
            Callee::Lent => format!("always({closure})"),
            Callee::Offered => format!("sometimes({closure})"),
            Callee::Idle => format!("({{ let _ = {closure}; Ok::<(), ()>(()) }})"),
            Callee::Awaited => format!("block_on(async {{ always({closure}) }})"),
            Callee::Timed { waits } => {
                let wait = if waits { "wait().await;" } else { "" };
                let work = format!("async {{ {wait} always({closure}) }}");
                format!("block_on(timeout(any(), {work})).unwrap_or(Err(()))")
            }
            Callee::Raced { is_first } => {
                let work = format!("pin!(async {{ always({closure}) }})");
                let [a, b] =
                    if is_first { [&work, "pin!(wait())"] } else { ["pin!(wait())", &work] };
                format!("({{ block_on(select({a}, {b})); Ok::<(), ()>(()) }})")
            }
            Callee::Guarded { is_forgotten } => {
                let forget = if is_forgotten { "std::mem::forget(held);" } else { "" };
                let held = format!("guard((), |()| drop(always({closure})))");
                format!("({{ let held = {held}; {forget} Ok::<(), ()>(()) }})")
            }
        };
        // Any check is taken to be able to fail, whatever it does today.
        let check = "check()?";
        match use_ {
            Use::Dropped => format!("let _ = {call}"),
            Use::Tried => format!("{call}?; {check}"),
            Use::Returned => format!("return {call}"),
            Use::Tested => {
                format!("let result = {call}; if result.is_err() {{ return result; }} {check}")
            }
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        match condition {
            Condition::Any => "any::<bool>()".to_owned(),
            Condition::Base => "self.0.run().is_ok()".to_owned(),
            Condition::Not(it) => format!("(!{})", self.condition(it)),
            Condition::And(a, b) => format!("({} && {})", self.condition(a), self.condition(b)),
            Condition::Or(a, b) => format!("({} || {})", self.condition(a), self.condition(b)),
            Condition::After(block) => {
                format!("({{ {}any::<bool>() }})", self.statements(block, false))
            }
        }
    }
}
