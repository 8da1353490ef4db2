//! From nodes to a program: gives a place to each value that outlives its pass.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::emit::{Store, emit};
use super::pass::{Operand, Pass, Program};
use super::place::{Place, Planes, Uniforms};
use super::schedule::{Schedule, Task, Time};
use crate::graph::{DataMatrix, ExprGraph, Id, Node};

/// What a program finds when it begins.
#[derive(Clone, Default)]
pub struct Given {
    /// The places of some nodes. They must include all the variables and constants that it reads.
    pub places: FxHashMap<Id, Place>,
    /// The matrices that it is run with.
    pub matrices: Vec<DataMatrix>,
    /// The planes that are taken. It may use those after them.
    pub planes: usize,
    /// The uniforms that are taken.
    pub uniforms: usize,
    /// The agents that it is run for. This changes no bit.
    pub agents: usize,
}

impl Given {
    /// Gives a node new planes.
    pub fn give_planes(&mut self, graph: &ExprGraph, id: Id) -> Planes {
        let planes = Planes::take(&mut self.planes, graph.length(id));
        self.places.insert(id, Place::Planes(planes));
        planes
    }

    /// Gives a node new uniforms. A plain number needs only one, whatever its length.
    pub fn give_uniforms(&mut self, graph: &ExprGraph, id: Id) -> Uniforms {
        let count = graph.value(id).map_or(graph.length(id), |_| 1);
        let uniforms = Uniforms::take(&mut self.uniforms, count);
        self.places.insert(id, Place::Uniforms(uniforms));
        uniforms
    }

    /// Gives a constant uniforms if all agents share it, and otherwise planes.
    pub fn give_constant(&mut self, graph: &ExprGraph, id: Id) -> Place {
        if graph.is_shared(id) {
            Place::Uniforms(self.give_uniforms(graph, id))
        } else {
            Place::Planes(self.give_planes(graph, id))
        }
    }
}

/// The program that makes `stores`. A store may have the place of a node that is given.
pub fn compile(graph: &ExprGraph, given: Given, stores: &[Store]) -> Program {
    let mut stores = stores.to_vec();
    stores.retain(|store| given.places.get(&store.node) != Some(&store.place));
    let schedule = Schedule::new(graph, &stores, given.agents, |id| {
        given.places.contains_key(&id)
    });
    let mut compiler = Compiler {
        graph,
        given,
        last_read: vec![Time::default(); graph.size()],
        homes: FxHashMap::default(),
        temporaries: BTreeMap::new(),
        free: FxHashMap::default(),
        passes: Vec::new(),
    };
    for (time, work) in compiler.work_by_time(&schedule, &stores) {
        compiler.free_what_is_done(time);
        for task in work.kernels {
            compiler.add_kernel(task);
        }
        compiler.add_loops(&work.carried, work.stores);
    }
    Program {
        passes: compiler.passes,
        planes: compiler.given.planes,
    }
}

/// What is done at one time.
#[derive(Default)]
struct Work<'a> {
    kernels: Vec<&'a Task>,
    /// The nodes that loops compute for a later time.
    carried: Vec<Id>,
    stores: Vec<Store>,
}

struct Compiler<'a> {
    graph: &'a ExprGraph,
    /// It grows by each value that a pass leaves.
    given: Given,
    last_read: Vec<Time>,
    /// The places of the stores that are made as soon as their nodes are computed.
    homes: FxHashMap<Id, Place>,
    /// The planes that carry values from pass to pass, by the time of their last reader.
    temporaries: BTreeMap<Time, Vec<Planes>>,
    /// Those that can be used again, by their length.
    free: FxHashMap<usize, Vec<Planes>>,
    passes: Vec<Pass>,
}

impl Compiler<'_> {
    fn work_by_time<'s>(
        &mut self,
        schedule: &'s Schedule,
        stores: &[Store],
    ) -> BTreeMap<Time, Work<'s>> {
        let mut computed_at = FxHashMap::default();
        for task in &schedule.tasks {
            computed_at.insert(task.id, task.time);
            for &operand in &task.operands {
                self.last_read[operand] = self.last_read[operand].max(task.time);
            }
        }
        for (store, &time) in stores.iter().zip(&schedule.final_times) {
            self.last_read[store.node] = self.last_read[store.node].max(time);
        }
        let mut busy_until: FxHashMap<Place, Time> = FxHashMap::default();
        for (&id, &place) in &self.given.places {
            let until = busy_until.entry(place).or_default();
            *until = self.last_read[id].max(*until);
        }

        let mut work: BTreeMap<Time, Work> = BTreeMap::new();
        for (&store, &time) in stores.iter().zip(&schedule.final_times) {
            // A loop can overwrite what it reads, and a kernel cannot.
            let is_clear = |at: &Time| match (store.place, busy_until.get(&store.place)) {
                (Place::Sum(_), _) => false,
                (_, Some(until)) if self.graph.node(store.node).is_kernel() => until < at,
                (_, until) => until.is_none_or(|until| until <= at),
            };
            let is_early = computed_at
                .get(&store.node)
                .is_some_and(|at| *at < time && is_clear(at));
            if is_early && !self.homes.contains_key(&store.node) {
                self.homes.insert(store.node, store.place);
            } else {
                work.entry(time).or_default().stores.push(store);
            }
        }
        for task in &schedule.tasks {
            if self.graph.node(task.id).is_kernel() {
                work.entry(task.time).or_default().kernels.push(task);
            } else if self.last_read[task.id] > task.time {
                work.entry(task.time).or_default().carried.push(task.id);
            }
        }
        work
    }

    fn free_what_is_done(&mut self, now: Time) {
        let in_use = self.temporaries.split_off(&now);
        let done = std::mem::replace(&mut self.temporaries, in_use);
        for planes in done.into_values().flatten() {
            self.free.entry(planes.count).or_default().push(planes);
        }
    }

    /// The place in which a node is kept for later passes.
    fn home(&mut self, id: Id) -> Place {
        self.homes.get(&id).copied().unwrap_or_else(|| {
            let length = self.graph.length(id);
            let used = self.free.get_mut(&length).and_then(Vec::pop);
            let planes = used.unwrap_or_else(|| Planes::take(&mut self.given.planes, length));
            let until = self.last_read[id];
            self.temporaries.entry(until).or_default().push(planes);
            Place::Planes(planes)
        })
    }

    fn add_kernel(&mut self, task: &Task) {
        let (Node::Kernel(kernel, ..), Place::Planes(result)) =
            (self.graph.node(task.id), self.home(task.id))
        else {
            unreachable!("a kernel's result differs from agent to agent")
        };
        let pass = if let Some(fusion) = &task.fusion {
            let vector = self.in_planes(fusion.vector);
            let matrix = self.number_of(fusion.matrix);
            Pass::Fused(fusion.compile(self.graph, &self.given.places, matrix, vector, result))
        } else if let Some(product) = self.graph.data_product(task.id) {
            Pass::Multiply {
                matrix: self.number_of(product.matrix),
                is_transposed: product.is_transposed,
                vector: self.in_planes(product.vector),
                result,
            }
        } else {
            let operand = |&id: &Id| Operand {
                place: self.given.places[&id],
                length: self.graph.length(id),
            };
            Pass::Kernel {
                kernel,
                operands: task.operands.iter().map(operand).collect(),
                result,
            }
        };
        self.passes.push(pass);
        self.given.places.insert(task.id, Place::Planes(result));
    }

    fn number_of(&self, matrix: DataMatrix) -> usize {
        let mut matrices = self.given.matrices.iter();
        let number = matrices.position(|&known| known == matrix);
        number.expect("every constant is given")
    }

    /// Planes that hold a node, which is copied there if all agents share it.
    fn in_planes(&mut self, node: Id) -> Planes {
        if let Place::Planes(planes) = self.given.places[&node] {
            return planes;
        }
        let planes = Planes::take(&mut self.given.planes, self.graph.length(node));
        let place = Place::Planes(planes);
        self.add_loops(&[], vec![Store { node, place }]);
        planes
    }

    /// Adds one loop for each length of the `stores`, and of the nodes that are `carried`.
    fn add_loops(&mut self, carried: &[Id], mut stores: Vec<Store>) {
        let first_carried = stores.len();
        for &node in carried {
            let place = self.home(node);
            stores.push(Store { node, place });
        }
        let mut by_length: BTreeMap<usize, Vec<Store>> = BTreeMap::new();
        for &store in &stores {
            let length = self.graph.length(store.node);
            by_length.entry(length).or_default().push(store);
        }
        for (length, stores) in by_length {
            let body = emit(self.graph, &self.given.places, &stores, length);
            self.passes.push(Pass::Loop(body));
        }
        for store in &stores[first_carried..] {
            self.given.places.insert(store.node, store.place);
        }
    }
}
