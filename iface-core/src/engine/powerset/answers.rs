//! What the trials so far have found the answer to each question to depend on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::{Condition, Factor, Question};
use super::search::Cuts;

/// Most conditions come again for many questions and in many trials, so each is kept once.
#[derive(Default)]
pub(super) struct Answers {
    conditions: Vec<Condition>,
    indexes: FxHashMap<Condition, usize>,
    by_question: FxHashMap<Question, FxHashSet<usize>>,
}

impl Answers {
    /// Notes that code under the condition helps to answer these questions.
    pub(super) fn add(&mut self, condition: Condition, questions: Vec<Question>) {
        let index = *self.indexes.entry(condition).or_insert_with_key(|condition| {
            self.conditions.push(condition.clone());
            self.conditions.len() - 1
        });
        for question in questions {
            self.by_question.entry(question).or_default().insert(index);
        }
    }

    /// All the conditions that these factors come down to.
    pub(super) fn cuts(&self, factors: &[Factor]) -> Cuts {
        let (mut sets, mut pending) = (Vec::new(), Vec::from_iter(factors));
        let (mut asked, mut seen) = (FxHashSet::default(), FxHashSet::default());
        while let Some(factor) = pending.pop() {
            match factor {
                Factor::Among(set) => sets.push(set),
                Factor::Answer(question) => {
                    let indexes = self.by_question.get(question).filter(|_| asked.insert(question));
                    for &index in indexes.into_iter().flatten().filter(|&&it| seen.insert(it)) {
                        sets.push(&self.conditions[index].presence);
                        pending.extend(self.conditions[index].factors.iter());
                    }
                }
            }
        }
        sets.into_iter().filter(|set| !set.is_all() && !set.is_empty()).cloned().collect()
    }
}
