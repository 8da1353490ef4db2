//! Some nodes of a graph, for callers that hold their numbers agent by agent.
//!
//! They are compiled as they are in a method, and run on the same loops and kernels.

use std::cell::RefCell;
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

/// The interpreter takes as long to begin an operation as to make it for this many agents.
const AGENTS_PER_DISPATCH: usize = 16;

thread_local! {
    /// Evaluating takes no `&mut`, and must not allocate. Nothing is kept from one call to the next.
    static ROOM: RefCell<Room> = RefCell::default();
}

#[derive(Default)]
struct Room {
    memory: Aligned,
    scratch: Aligned,
}

/// The variables of a formula's graph.
#[derive(Default)]
pub struct Variables {
    /// Those that a block's `x` fills.
    pub x: Vec<Id>,
    /// Those that its `u` fills.
    pub u: Vec<Id>,
    /// Those that its `s` fills.
    pub s: Vec<Id>,
    /// `t`, if the problem moves.
    pub time: Option<Id>,
}

/// All that the terms of a formula have in common.
pub struct Context {
    /// The graph.
    pub graph: Arc<ExprGraph>,
    /// Its variables.
    pub variables: Variables,
    /// N.
    pub agents: usize,
}

/// Some nodes, which are compiled when they are first evaluated.
pub struct Compiled {
    /// The nodes.
    pub results: Vec<Id>,
    evaluator: OnceLock<Evaluator>,
}

impl Compiled {
    /// Nothing is compiled yet.
    pub fn new(results: Vec<Id>) -> Self {
        Self {
            results,
            evaluator: OnceLock::new(),
        }
    }

    /// Writes the results of every agent of `block`, agent by agent.
    pub fn run<L: Lane>(&self, context: &Context, block: &Block<L>, out: &mut [L]) {
        if self.results.is_empty() {
            return;
        }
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

        let mut given = Given {
            agents: context.agents,
            ..Given::default()
        };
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
        let uses_jit = program.work() * context.agents.max(AGENTS_PER_DISPATCH) >= MIN_WORK_FOR_JIT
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

    /// The lanes of `L` are other runs, and go one after another.
    fn run<L: Lane>(&self, block: &Block<L>, out: &mut [L], room: &mut Room) {
        room.memory.grow_to(self.executable.block_size());
        let width = self.results.count;
        let batches = block.agents.clone().step_by(self.batch);
        for (first, out) in batches.zip(out.chunks_mut(self.batch * width)) {
            let mut memory = Memory {
                numbers: room.memory.view_mut(),
                agents: first..block.agents.end.min(first + self.batch),
                matrices: &self.matrices,
                scratch: &mut room.scratch,
            };
            self.load_constants(&mut memory);
            for lane in 0..L::WIDTH {
                self.load_inputs(block, lane, &mut memory);
                self.executable.run(0, &mut memory);
                for (k, row) in out.chunks_mut(width).take(memory.agents.len()).enumerate() {
                    let values = self.of_agent(self.results, k, memory.numbers);
                    for (slot, value) in row.iter_mut().zip(values) {
                        slot.lanes_mut()[lane] = *value;
                    }
                }
            }
        }
    }

    /// The numbers in some planes, and in all that follow them, of the agent that has `k` before it.
    #[inline(always)]
    fn of_agent<'a>(
        &self,
        planes: Planes,
        k: usize,
        numbers: &'a mut [f64],
    ) -> impl Iterator<Item = &'a mut f64> + use<'a> {
        let layout = self.executable.layout();
        let from = &mut numbers[layout.start(planes.first) * WIDTHS.vector + k..];
        from.chunks_mut(layout.pitch() * WIDTHS.vector)
            .map(|plane| &mut plane[0])
    }

    fn set_uniforms(&self, uniforms: Uniforms, values: &[f64], numbers: &mut [f64]) {
        let from = &mut numbers[self.executable.layout().start(uniforms.first) * WIDTHS.vector..];
        for (vector, &value) in from
            .chunks_exact_mut(WIDTHS.vector)
            .zip(&values[..uniforms.count])
        {
            vector.fill(value);
        }
    }

    fn load_constants(&self, memory: &mut Memory) {
        for Constant { place, values } in &self.constants {
            match *place {
                Place::Uniforms(uniforms) => {
                    self.set_uniforms(uniforms, values.numbers(), memory.numbers)
                }
                Place::Planes(planes) => {
                    for (k, agent) in memory.agents.clone().enumerate() {
                        let slots = self.of_agent(planes, k, memory.numbers);
                        for (&value, slot) in values.of_agent(agent).iter().zip(slots) {
                            *slot = value;
                        }
                    }
                }
                _ => unreachable!("a constant has uniforms or planes"),
            }
        }
    }

    fn load_inputs<L: Lane>(&self, block: &Block<L>, lane: usize, memory: &mut Memory) {
        if let Some(time) = self.time {
            self.set_uniforms(time, &block.time.lanes()[lane..], memory.numbers);
        }
        for input in &self.inputs {
            let values = [block.x, block.u, block.s][input.argument];
            for (k, agent) in memory.agents.clone().enumerate() {
                let from = (agent - block.agents.start) * input.stride + input.from;
                let slots = self.of_agent(input.planes, k, memory.numbers);
                for (value, slot) in values[from..][..input.planes.count].iter().zip(slots) {
                    *slot = value.lanes()[lane];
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
