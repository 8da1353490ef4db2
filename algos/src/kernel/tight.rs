//! The loop over iterations, where one is nothing but a single loop in machine code.
//!
//! That is so for most methods on a ring or a complete graph. An iteration of 50 agents then takes a
//! few hundred cycles, and looking up its places each time would add a hundred more.

use pulp::bytemuck::cast_slice_mut;

use super::block::{Block, JitBlock, rough_sum};
use super::stopping::StoppingTest;
use crate::lower::{self, Plan, Stencil};
use crate::simd::Vector;
use crate::sum::Sum;

pub(super) struct TightLoop {
    /// For an iteration after an even number of others, and after an odd.
    turns: [Turn; 2],
    agents: usize,
    /// The weight of a link of the complete graph.
    link: f64,
    /// Where the plane of the errors' sum begins.
    sum: usize,
}

/// The places in a block's memory that an iteration prepares for its program.
struct Turn {
    function: usize,
    /// Where the planes begin whose ends are neighbours.
    rings: Vec<usize>,
    totals: Vec<Total>,
}

/// Where a plane begins, and the uniform that gets its total.
struct Total {
    plane: usize,
    uniform: usize,
}

impl TightLoop {
    /// The loop for a plan that has only this block, if it is so simple.
    pub(super) fn new<L: Vector>(plan: &Plan, block: &Block<L>) -> Option<Self> {
        let turn = |is_odd: bool| {
            let ([stage], program) = plan.routine(false, is_odd) else {
                return None;
            };
            let total = |total: &lower::Total| Total {
                plane: block.start(total.plane),
                uniform: block.start(total.uniform),
            };
            stage.steps.is_empty().then_some(Turn {
                function: block.executable.lone_function(program)?,
                rings: stage
                    .rings
                    .iter()
                    .map(|&plane| block.start(plane))
                    .collect(),
                totals: stage.totals.iter().map(total).collect(),
            })
        };
        let link = match plan.style.stencil? {
            Stencil::Ring { link, .. } | Stencil::Complete { link, .. } => link,
        };
        let is_simple = plan.uses_jit
            && plan.ir.errors.is_some()
            && !plan.reads_iteration
            && plan.links.is_none();
        is_simple.then_some(Self {
            turns: [turn(false)?, turn(true)?],
            agents: plan.style.agents,
            link,
            sum: block.start(plan.agents.places.sum),
        })
    }

    /// Makes iterations, none of them a run's first, for as long as `stopping` allows.
    #[inline(always)]
    pub(super) fn run<L: Vector>(
        &self,
        block: &mut Block<L>,
        is_odd: &mut bool,
        stopping: &mut StoppingTest<L>,
    ) {
        let JitBlock {
            code,
            memory,
            length,
        } = block.jit().expect("the plan uses the JIT");
        let agents = self.agents;
        let share = 1.0 / agents as f64;
        stopping.follow(
            #[inline(always)]
            || {
                let turn = &self.turns[usize::from(*is_odd)];
                *is_odd = !*is_odd;
                for &start in &turn.rings {
                    let with_ends = &mut memory[start - 1..][..agents + 2];
                    with_ends[0] = with_ends[agents];
                    with_ends[agents + 1] = with_ends[1];
                }
                for &Total { plane, uniform } in &turn.totals {
                    let mut sum = Sum::new();
                    sum.add_all(&memory[plane..][..agents]);
                    memory[uniform..][..4usize.div_ceil(L::WIDTH)].fill(sum.total() * self.link);
                }
                code.run(turn.function, cast_slice_mut(memory), length);
                rough_sum(memory, self.sum) * share
            },
        );
    }
}
