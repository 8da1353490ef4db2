//! One term of a formula, for callers that hold their numbers agent by agent.
//!
//! It is compiled as it is in a method, and runs on the same loops and kernels.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use dagt_equations::{
    Aligned, Array, Capacity, Code, Executable, ExprGraph, Given, Id, Memory, PackedMatrix, Place,
    Planes, Store, Uniforms, Widths, compile,
};

use crate::Lane;
use crate::problem::Block;

/// A vector holds four agents.
const WIDTHS: Widths = Widths {
    vector: 4,
    agent: 1,
};

/// The agents that are evaluated together, if the term has few planes.
const MAX_BATCH: usize = 64;

/// With many planes they are fewer, so that the memory holds about this many numbers.
const NUMBERS: usize = 1 << 16;

/// Machine code repays the time to make it from this many operations for all the agents.
const MIN_WORK_FOR_JIT: usize = 5000;

thread_local! {
    /// Evaluating takes no `&mut`, and must not allocate. Nothing is kept from one call to the next.
    static ROOM: RefCell<Room> = RefCell::default();
}

#[derive(Default)]
struct Room {
    memory: Aligned,
    scratch: Vec<f64>,
}

/// The variables of a formula's graph.
#[derive(Default)]
pub(super) struct Variables {
    pub x: Vec<Id>,
    pub u: Vec<Id>,
    pub s: Vec<Id>,
    /// `t`, if the problem moves.
    pub time: Option<Id>,
}

/// All that the terms of a formula have in common.
pub(super) struct Context {
    pub graph: Arc<ExprGraph>,
    pub variables: Variables,
    pub agents: usize,
}

/// Some nodes, which are compiled when they are first evaluated.
pub(super) struct Compiled {
    pub results: Vec<Id>,
    evaluator: OnceLock<Evaluator>,
}

impl Compiled {
    pub(super) fn new(results: Vec<Id>) -> Self {
        Self {
            results,
            evaluator: OnceLock::new(),
        }
    }

    /// Writes the results of every agent of `block`, agent by agent.
    pub(super) fn run<L: Lane>(&self, context: &Context, block: &Block<L>, out: &mut [L]) {
        let evaluator = self
            .evaluator
            .get_or_init(|| Evaluator::new(context, &self.results));
        ROOM.with_borrow_mut(|room| evaluator.run(block, out, room));
    }
}

/// Some coordinates of `x`, `u` or `s`, which the term reads.
struct Input {
    /// 0, 1 or 2, in that order.
    argument: usize,
    /// The first of the coordinates.
    from: usize,
    /// The length of that argument.
    stride: usize,
    planes: Planes,
}

struct Constant {
    place: Place,
    values: Array,
}

struct Evaluator {
    results: Planes,
    inputs: Vec<Input>,
    time: Option<Uniforms>,
    constants: Vec<Constant>,
    matrices: Vec<Arc<PackedMatrix>>,
    executable: Executable,
    batch: usize,
}

impl Evaluator {
    fn new(context: &Context, results: &[Id]) -> Self {
        let mut graph = ExprGraph::clone(&context.graph);
        let read_once = graph.read_once(results);
        let copies = graph.rewrite(results, |graph, id, copies| {
            graph.lowered(id, copies, |product| read_once[product])
        });
        let roots: Vec<Id> = results.iter().map(|&result| copies[result]).collect();

        let mut given = Given::default();
        let store = |&node: &Id| Store {
            node,
            place: Place::Planes(Planes::take(&mut given.planes, graph.length(node))),
        };
        let stores: Vec<Store> = roots.iter().map(store).collect();
        let results = Planes::take(&mut 0, given.planes);
        let inputs = place_inputs(&graph, &context.variables, &roots, &mut given);
        let time = context
            .variables
            .time
            .map(|id| given.give_uniforms(&graph, id));
        let found = graph.constants_of(&roots);
        let arrays = graph.tabulate(&found.values, context.agents);
        let constant = |(&id, values)| Constant {
            place: given.give_constant(&graph, id),
            values,
        };
        let constants = found.values.iter().zip(arrays).map(constant).collect();
        let matrices = graph.packed(&found.matrices, context.agents);
        given.matrices = found.matrices;

        let uniforms = given.uniforms;
        let program = compile(&graph, given, &stores);
        let batch = (NUMBERS / program.planes.max(1)).clamp(1, MAX_BATCH.min(context.agents));
        let capacity = Capacity {
            uniforms,
            planes: program.planes,
            agents: batch.next_multiple_of(WIDTHS.vector),
        };
        let uses_jit = program.work() * context.agents >= MIN_WORK_FOR_JIT
            && Code::can_address(capacity.planes + graph.size(), capacity.agents);
        Self {
            results,
            inputs,
            time,
            constants,
            matrices,
            executable: Executable::new(vec![program], capacity, WIDTHS, uses_jit),
            batch: capacity.agents,
        }
    }

    /// Where one coordinate of a place begins, in numbers.
    fn start(&self, place: Place, coordinate: usize) -> usize {
        self.executable.layout().start_of(place, coordinate) * WIDTHS.vector
    }

    /// The lanes of `L` are other runs, and go one after another.
    fn run<L: Lane>(&self, block: &Block<L>, out: &mut [L], room: &mut Room) {
        if room.memory.view::<f64>().len() < self.executable.block_size() {
            room.memory = Aligned::zeros(self.executable.block_size());
        }
        for first in block.agents.clone().step_by(self.batch) {
            let mut memory = Memory {
                numbers: room.memory.view_mut(),
                agents: first..block.agents.end.min(first + self.batch),
                matrices: &self.matrices,
                scratch: &mut room.scratch,
            };
            self.load_constants(&mut memory);
            let rows = first - block.agents.start..memory.agents.end - block.agents.start;
            for lane in 0..L::WIDTH {
                self.load_inputs(block, rows.clone(), lane, memory.numbers);
                self.executable.run(0, &mut memory);
                for (coordinate, plane) in self.results.each().enumerate() {
                    let values = &memory.numbers[self.start(plane.into(), 0)..];
                    for (row, &value) in rows.clone().zip(values) {
                        out[row * self.results.count + coordinate].lanes_mut()[lane] = value;
                    }
                }
            }
        }
    }

    fn load_constants(&self, memory: &mut Memory) {
        for Constant { place, values } in &self.constants {
            for coordinate in 0..place.coordinates() {
                let slots = &mut memory.numbers[self.start(*place, coordinate)..];
                if let Place::Uniforms(_) = place {
                    slots[..WIDTHS.vector].fill(values.numbers()[coordinate]);
                    continue;
                }
                for (agent, slot) in memory.agents.clone().zip(slots) {
                    *slot = values.of_agent(agent)[coordinate];
                }
            }
        }
    }

    fn load_inputs<L: Lane>(
        &self,
        block: &Block<L>,
        rows: Range<usize>,
        lane: usize,
        numbers: &mut [f64],
    ) {
        if let Some(time) = self.time {
            let start = self.start(Place::Uniforms(time), 0);
            numbers[start..][..WIDTHS.vector].fill(block.time.lanes()[lane]);
        }
        for input in &self.inputs {
            let values = [block.x, block.u, block.s][input.argument];
            for (coordinate, plane) in (input.from..).zip(input.planes.each()) {
                let slots = &mut numbers[self.start(plane.into(), 0)..];
                for (row, slot) in rows.clone().zip(slots) {
                    *slot = values[row * input.stride + coordinate].lanes()[lane];
                }
            }
        }
    }
}

/// Gives planes to those of the `variables` that `roots` read.
fn place_inputs(
    graph: &ExprGraph,
    variables: &Variables,
    roots: &[Id],
    given: &mut Given,
) -> Vec<Input> {
    let needed = graph.needed_for(roots, |_| false);
    let mut inputs = Vec::new();
    for (argument, ids) in [&variables.x, &variables.u, &variables.s]
        .into_iter()
        .enumerate()
    {
        let stride = graph.total_length(ids);
        let mut from = 0;
        for &id in ids {
            if needed.binary_search(&id).is_ok() {
                inputs.push(Input {
                    argument,
                    from,
                    stride,
                    planes: given.give_planes(graph, id),
                });
            }
            from += graph.length(id);
        }
    }
    inputs
}
