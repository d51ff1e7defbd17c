//! The state of a graph under construction: its blocks, its temporaries and where jumps go.

use rustc_hash::FxHashMap;

use super::control::Destination;
use super::drops::Guard;
use super::{BasicBlock, BlockId, Graph, Local, Rvalue, Statement, Terminator, Test};
use crate::bodies::TypedBody;
use crate::bodies::hir::{ExprId, Pattern, TargetId};
use crate::items::Item;
use crate::resolve::Reason;
use crate::syntax::trim;

pub(super) struct Builder<'m> {
    pub(super) function: Item<'m>,
    pub(super) typed: &'m TypedBody,
    pub(super) blocks: Vec<BasicBlock>,
    /// The blocks as they were filled, which is the order of the source. The last is being filled.
    order: Vec<BlockId>,
    next_local: u32,
    pub(super) targets: FxHashMap<TargetId, JumpTarget>,
    /// The variables in scope that have a destructor, innermost last.
    pub(super) guards: Vec<Guard>,
    /// How many loops are around the present block.
    pub(super) loops: usize,
    /// Why the present code may not be compiled, and the block after it.
    pub(super) uncertain: Option<(Reason, BlockId)>,
}

/// A loop or a labelled block.
#[derive(Clone, Copy)]
pub(super) struct JumpTarget {
    pub(super) after: BlockId,
    /// Where `continue` goes.
    pub(super) again: BlockId,
    /// What `break` gives its value to.
    pub(super) value: Local,
    /// How many guards are outside it.
    pub(super) guards: usize,
}

impl<'m> Builder<'m> {
    pub(super) fn new(function: Item<'m>, typed: &'m TypedBody) -> Builder<'m> {
        Builder {
            function,
            typed,
            blocks: vec![BasicBlock::default()],
            order: vec![BlockId(0)],
            next_local: typed.body.locals.len() as u32,
            targets: FxHashMap::default(),
            guards: Vec::new(),
            loops: 0,
            uncertain: None,
        }
    }

    pub(super) fn graph(mut self, patterns: &[Pattern], body: ExprId) -> Graph {
        let parameters: Vec<Local> = patterns.iter().map(|_| self.temporary()).collect();
        for (pattern, &parameter) in patterns.iter().zip(&parameters) {
            self.bind(pattern, &parameter.into(), body);
        }
        self.expr(body, Destination::Return);
        let mut blocks = self.into_ordered_blocks();
        blocks.iter_mut().for_each(|block| trim(&mut block.statements));
        trim(&mut blocks);
        Graph { parameters, blocks }
    }

    pub(super) fn temporary(&mut self) -> Local {
        self.next_local += 1;
        Local(self.next_local - 1)
    }

    pub(super) fn define(&mut self, rvalue: Rvalue, expr: ExprId) -> Local {
        let temporary = self.temporary();
        self.push(Statement::Define(temporary, rvalue, expr));
        temporary
    }

    pub(super) fn push(&mut self, statement: Statement) {
        self.current().statements.push(statement);
    }

    /// Each block is entered once, after all that jump forward to it.
    pub(super) fn new_block(&mut self) -> BlockId {
        self.blocks.push(BasicBlock::default());
        BlockId(self.blocks.len() - 1)
    }

    /// Ends the present block, and goes on in `next`.
    pub(super) fn terminate(&mut self, terminator: Terminator, next: BlockId) {
        self.current().terminator = terminator;
        self.blocks[next.0].is_in_loop = self.loops > 0;
        self.order.push(next);
    }

    /// Ends the present block. What follows can't be reached.
    pub(super) fn leave(&mut self, terminator: Terminator) {
        let unreached = self.new_block();
        self.terminate(terminator, unreached);
    }

    pub(super) fn fall_into(&mut self, block: BlockId) {
        self.terminate(Terminator::Goto(block), block);
    }

    /// Goes on where the test holds.
    pub(super) fn require(&mut self, test: Test, fails: BlockId) {
        let holds = self.new_block();
        self.terminate(Terminator::Branch { test, holds, fails }, holds);
    }

    /// Goes on where the test fails.
    pub(super) fn exclude(&mut self, test: Test, holds: BlockId) {
        let fails = self.new_block();
        self.terminate(Terminator::Branch { test, holds, fails }, fails);
    }

    fn current(&mut self) -> &mut BasicBlock {
        let BlockId(current) = self.order[self.order.len() - 1];
        &mut self.blocks[current]
    }

    fn into_ordered_blocks(mut self) -> Vec<BasicBlock> {
        let mut positions = vec![BlockId(0); self.blocks.len()];
        for (position, block) in self.order.iter().enumerate() {
            positions[block.0] = BlockId(position);
        }
        let renumber = |block: &mut BlockId| *block = positions[block.0];
        let ordered = self.order.iter().map(|id| {
            let mut block = std::mem::take(&mut self.blocks[id.0]);
            match &mut block.terminator {
                Terminator::Goto(next) => renumber(next),
                Terminator::Branch { holds, fails, .. } => {
                    renumber(holds);
                    renumber(fails);
                }
                Terminator::Return(exit) => exit.unless.iter_mut().for_each(|(_, it)| renumber(it)),
                Terminator::Unreachable => {}
            }
            block.heads.iter_mut().for_each(|it| renumber(&mut it.end));
            block.statements.shrink_to_fit();
            block
        });
        ordered.collect()
    }
}
