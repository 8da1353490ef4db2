//! One term of a formula, compiled for callers that hold their numbers agent by agent.

use rustc_hash::FxHashMap;

use dagt_equations::{Column, ExprGraph, Id, Layout, Place, Program, Store, compile};

use crate::Lane;
use crate::problem::Block;
use crate::vector::splat_into;

/// The agents that are evaluated together, if the term has few planes.
const MAX_BATCH: usize = 64;

/// With many planes they are fewer, so that the scratch memory holds about this many lanes.
const SCRATCH: usize = 1 << 16;

/// The variables of a formula's graph.
#[derive(Default)]
pub(super) struct Variables {
    pub x: Vec<Id>,
    pub u: Vec<Id>,
    pub s: Vec<Id>,
    /// `t`, if the problem moves.
    pub time: Option<Id>,
}

/// One coordinate of `x`, `u` or `s`, which the term reads.
struct Input {
    /// 0, 1 or 2, in that order.
    argument: usize,
    coordinate: usize,
    /// The length of that argument.
    stride: usize,
}

/// Its planes are the results, then the inputs, and then the columns.
pub(super) struct Compiled {
    pub results: Vec<Id>,
    inputs: Vec<Input>,
    columns: Vec<Column>,
    /// The values of the uniforms. The time is one more, after them.
    numbers: Vec<f64>,
    program: Program,
    batch: usize,
    layout: Layout,
}

impl Compiled {
    /// Whatever depends on the columns alone is computed here.
    pub(super) fn new(
        graph: &ExprGraph,
        variables: &Variables,
        results: Vec<Id>,
        agents: usize,
    ) -> Self {
        let mut given = FxHashMap::default();
        let needed = graph.needed_for(&results, |_| false);
        let mut inputs = Vec::new();
        for (argument, ids) in [&variables.x, &variables.u, &variables.s]
            .into_iter()
            .enumerate()
        {
            for (coordinate, &id) in ids.iter().enumerate() {
                if needed.binary_search(&id).is_ok() {
                    given.insert(id, Place::Plane(results.len() + inputs.len()));
                    inputs.push(Input {
                        argument,
                        coordinate,
                        stride: ids.len(),
                    });
                }
            }
        }
        let mut planes = results.len() + inputs.len();
        let mut numbers = Vec::new();
        let mut tabulated = Vec::new();
        for id in graph.constants_of(&results) {
            if let Some(number) = graph.value(id) {
                given.insert(id, Place::Uniform(numbers.len()));
                numbers.push(number);
            } else {
                given.insert(id, Place::Plane(planes));
                tabulated.push(id);
                planes += 1;
            }
        }
        if let Some(time) = variables.time {
            given.insert(time, Place::Uniform(numbers.len()));
        }
        let store = |(plane, &node): (usize, &Id)| Store {
            node,
            place: Place::Plane(plane),
        };
        let stores: Vec<Store> = results.iter().enumerate().map(store).collect();
        let program = compile(graph, &given, &stores);
        let batch = (SCRATCH / (planes + program.registers).max(1)).clamp(1, MAX_BATCH.min(agents));
        Self {
            results,
            inputs,
            columns: graph.tabulate(&tabulated, agents),
            layout: Layout::new(numbers.len() + 1, program.registers, planes, batch),
            numbers,
            program,
            batch,
        }
    }

    /// The length of the scratch memory that `run` needs.
    pub(super) fn scratch(&self) -> usize {
        self.layout.size()
    }

    /// Writes the results of every agent of `block`, agent by agent.
    #[inline(always)]
    pub(super) fn run<L: Lane>(&self, block: &Block<L>, out: &mut [L], scratch: &mut [L]) {
        splat_into(&self.numbers, scratch);
        scratch[self.numbers.len()] = block.time;
        let width = self.results.len();
        let start_of = |plane: usize| self.layout.start(Place::Plane(plane));
        for from in (0..block.agents.len()).step_by(self.batch) {
            let count = self.batch.min(block.agents.len() - from);
            for (k, input) in self.inputs.iter().enumerate() {
                let values = [block.x, block.u, block.s][input.argument];
                let plane = &mut scratch[start_of(width + k)..][..count];
                for (agent, slot) in (from..).zip(plane) {
                    *slot = values[agent * input.stride + input.coordinate];
                }
            }
            for (k, column) in self.columns.iter().enumerate() {
                let plane = &mut scratch[start_of(width + self.inputs.len() + k)..][..count];
                splat_into(&column[block.agents.start + from..], plane);
            }
            self.program.run(scratch, &self.layout, count);
            for coordinate in 0..width {
                for (agent, &value) in (from..).zip(&scratch[start_of(coordinate)..][..count]) {
                    out[agent * width + coordinate] = value;
                }
            }
        }
    }
}
