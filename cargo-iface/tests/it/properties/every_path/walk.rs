//! Runs a body once for each way that its choices can fall.

use super::body::{Callee, Condition, Statement, Targets, Use};

/// How often one path may go back to the start of a loop.
const REPEATS: usize = 2;

/// Why a run left the straight line.
enum Jump {
    Break(usize),
    Continue(usize),
    Return,
    Error,
    /// It called the base, panicked or would never end.
    Excused,
}

struct Run<'a> {
    /// The choices to make; any further ones are `false`.
    choices: &'a mut Vec<bool>,
    made: usize,
    repeats: usize,
}

pub(super) fn skips_base(body: &[Statement], excuses_errors: bool) -> bool {
    let mut choices = Vec::new();
    loop {
        match (Run { choices: &mut choices, made: 0, repeats: 0 }).block(body, &Targets::default())
        {
            Ok(()) | Err(Jump::Return) => return true,
            Err(Jump::Error) if !excuses_errors => return true,
            Err(_) => {}
        }
        while choices.pop_if(|choice| *choice).is_some() {}
        let Some(last) = choices.last_mut() else { return false };
        *last = true;
    }
}

impl Run<'_> {
    fn choose(&mut self) -> bool {
        self.made += 1;
        self.choices.resize(self.made.max(self.choices.len()), false);
        self.choices[self.made - 1]
    }

    fn block(&mut self, block: &[Statement], targets: &Targets) -> Result<(), Jump> {
        block.iter().try_for_each(|statement| self.statement(statement, targets))
    }

    fn statement(&mut self, statement: &Statement, targets: &Targets) -> Result<(), Jump> {
        use Statement as S;
        let or_else = |holds: bool, jump| if holds { Ok(()) } else { Err(jump) };
        match statement {
            S::Evaluate(test) => self.test(test, targets).map(drop),
            S::Try(test) => or_else(self.test(test, targets).map(|_| self.choose())?, Jump::Error),
            S::Assert(test) => or_else(self.test(test, targets)?, Jump::Excused),
            S::DebugAssert(test) if self.choose() => self.test(test, targets).map(drop),
            S::DebugAssert(_) => Ok(()),
            S::Call(block, callee, use_) => match (self.call(block, *callee)?, use_) {
                (_, Use::Dropped) => Ok(()),
                (false, _) => Err(Jump::Error),
                (true, Use::Returned) => Err(Jump::Return),
                (true, Use::Tried | Use::Tested) => or_else(self.choose(), Jump::Error),
            },
            S::If(test, then, otherwise) => match self.test(test, targets)? {
                true => self.block(then, targets),
                false => self.block(otherwise.as_deref().unwrap_or_default(), targets),
            },
            S::Match(test, arms, last) => {
                self.test(test, targets)?;
                for (guard, block) in arms {
                    if self.choose()
                        && guard.as_ref().map_or(Ok(true), |it| self.test(it, targets))?
                    {
                        return self.block(block, targets);
                    }
                }
                self.block(last, targets)
            }
            S::LetElse(test, block) => match self.test(test, targets).map(|_| self.choose())? {
                true => Ok(()),
                false => self.block(block, targets).and(Err(Jump::Return)),
            },
            S::Loop(block) => self.repeat(None, block, targets),
            S::While(test, block) => self.repeat(Some(test), block, targets),
            S::For(test, block) => {
                self.test(test, targets)?;
                self.repeat(Some(&Condition::Any), block, targets)
            }
            S::Labelled(block) => match self.block(block, &targets.inside(false)) {
                Err(Jump::Break(label)) if label == targets.next() => Ok(()),
                other => other,
            },
            S::Break(at) => targets.pick(*at, false).map(Jump::Break).map_or(Ok(()), Err),
            S::Continue(at) => targets.pick(*at, true).map(Jump::Continue).map_or(Ok(()), Err),
            S::Return => Err(Jump::Return),
            S::ReturnError => Err(Jump::Error),
            S::Panic | S::Never => Err(Jump::Excused),
        }
    }

    /// Whether it succeeds.
    fn call(&mut self, block: &[Statement], callee: Callee) -> Result<bool, Jump> {
        let runs = match callee {
            Callee::Idle | Callee::Guarded { is_forgotten: true } => false,
            Callee::Offered | Callee::Raced { is_first: false } => self.choose(),
            Callee::Timed { waits: true } => self.choose(),
            _ => true,
        };
        if !runs && matches!(callee, Callee::Timed { .. }) {
            return Ok(false);
        }
        match self.block(if runs { block } else { &[] }, &Targets::default()) {
            Ok(()) | Err(Jump::Return) => Ok(true),
            Err(Jump::Error) => Ok(matches!(callee, Callee::Raced { .. } | Callee::Guarded { .. })),
            Err(jump) => Err(jump),
        }
    }

    fn repeat(
        &mut self,
        test: Option<&Condition>,
        block: &[Statement],
        outer: &Targets,
    ) -> Result<(), Jump> {
        let (own, targets) = (outer.next(), &outer.inside(true));
        loop {
            let round = match test.map_or(Ok(true), |test| self.test(test, targets)) {
                Ok(false) => return Ok(()),
                other => other.and_then(|_| self.block(block, targets)),
            };
            match round {
                Err(Jump::Break(label)) if label == own => return Ok(()),
                Err(Jump::Continue(label)) if label == own => {}
                other => other?,
            }
            if self.repeats == REPEATS {
                return Err(Jump::Excused);
            }
            self.repeats += 1;
        }
    }

    fn test(&mut self, condition: &Condition, targets: &Targets) -> Result<bool, Jump> {
        Ok(match condition {
            Condition::Any => self.choose(),
            Condition::Base => return Err(Jump::Excused),
            Condition::Not(it) => !self.test(it, targets)?,
            Condition::And(a, b) => self.test(a, targets)? && self.test(b, targets)?,
            Condition::Or(a, b) => self.test(a, targets)? || self.test(b, targets)?,
            Condition::After(block) => self.block(block, targets).map(|()| self.choose())?,
        })
    }
}
