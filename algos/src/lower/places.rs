//! Gives every value of an iteration a place in memory, and compiles the programs.

use dagt_equations::{ExprGraph, Id, Node, Place, Program, Store, compile};
use rustc_hash::FxHashMap;

use super::flow::OptimisedIr;
use super::stages::Timing;
use super::step::{Action, ExternalStep};

/// Some steps, and then a program.
#[derive(Default)]
pub(crate) struct Stage {
    pub steps: Vec<ExternalStep>,
    pub program: Program,
}

impl Stage {
    pub(super) fn with_planes(&self, new: impl Fn(usize) -> usize) -> Self {
        let mut steps = self.steps.clone();
        for step in &mut steps {
            let results = step
                .results
                .iter_mut()
                .filter(|_| step.action != Action::Total);
            for plane in step.arguments.iter_mut().chain(results) {
                *plane = new(*plane);
            }
        }
        Self {
            steps,
            program: self.program.with_planes(new),
        }
    }
}

/// The places that all the flows of a plan have in common.
#[derive(Default)]
pub(crate) struct Places {
    /// The start of each state's plane.
    pub starts: Vec<Id>,
    /// The constants that fill the planes after those.
    pub columns: Vec<Id>,
    pub first_output: usize,
    /// The planes of the agents' errors, and of what machine code makes of their sum.
    pub errors: usize,
    pub sum: usize,
    pub numbers: Vec<f64>,
    /// Computes the uniforms that follow from `k` and the parameters.
    pub prologue: Program,
    /// How many of each any flow needs.
    pub planes: usize,
    pub uniforms: usize,
    /// A state that neighbours read cannot be overwritten as the agents go by. So it has two planes,
    /// which change places after each iteration. Each is listed under the other.
    double_buffers: FxHashMap<usize, usize>,
    shared: Room,
}

/// The places that have been given out.
#[derive(Clone, Default)]
struct Room {
    places: FxHashMap<Id, Place>,
    planes: usize,
    uniforms: usize,
}

impl Room {
    fn new_plane(&mut self) -> usize {
        self.planes += 1;
        self.planes - 1
    }

    fn give_plane(&mut self, id: Id) {
        let plane = self.new_plane();
        self.places.insert(id, Place::Plane(plane));
    }

    fn give_uniform(&mut self, id: Id) -> usize {
        self.places.insert(id, Place::Uniform(self.uniforms));
        self.uniforms += 1;
        self.uniforms - 1
    }
}

fn is_computed(graph: &ExprGraph, id: Id) -> bool {
    graph.varies(id) && !matches!(graph.node(id), Node::Variable(_))
}

impl Places {
    /// `flows` have the same states. `uniforms` are the variables that all agents share.
    /// `errors` are computed between iterations.
    pub(super) fn new(
        graph: &ExprGraph,
        flows: &[OptimisedIr],
        uniforms: &[Id],
        errors: Option<Id>,
    ) -> Self {
        let mut own = Self::default();
        for state in &flows[0].states {
            own.shared.give_plane(state.now);
            own.starts.push(state.start);
        }
        let steps = flows.iter().flat_map(|flow| &flow.steps);
        let showing = steps.filter(|step| step.action == Action::Neighbours);
        for shown in showing.flat_map(|step| &step.arguments) {
            if let Some(&Place::Plane(plane)) = own.shared.places.get(shown)
                && !own.double_buffers.contains_key(&plane)
            {
                let second = own.shared.new_plane();
                own.double_buffers
                    .extend([(plane, second), (second, plane)]);
                own.starts.push(own.starts[plane]);
            }
        }
        for &id in uniforms {
            own.shared.give_uniform(id);
        }
        let roots: Vec<Id> = flows
            .iter()
            .flat_map(OptimisedIr::roots)
            .chain(errors)
            .collect();
        for id in graph.constants_of(&roots) {
            if let Some(number) = graph.value(id) {
                own.shared.give_uniform(id);
                own.numbers.push(number);
            } else {
                own.shared.give_plane(id);
                own.columns.push(id);
            }
        }
        own.sum = own.shared.new_plane();
        own.first_output = own.shared.planes;
        own.shared.planes += flows[0].outputs.len();
        // Between iterations, the planes that pass values from stage to stage are free.
        own.errors = own.shared.planes;
        own.planes = own.errors + 1;
        own.compile_prologue(graph, &roots);
        own
    }

    /// What all agents share, such as `step/sqrt(k + 1)`, is computed once for them all.
    fn compile_prologue(&mut self, graph: &ExprGraph, roots: &[Id]) {
        let given = self.shared.places.clone();
        let mut stores = Vec::new();
        for node in graph.needed_for(roots, |_| false) {
            let is_uniform =
                |id: Id| matches!(self.shared.places.get(&id), Some(Place::Uniform(_)));
            if is_computed(graph, node) && graph.node(node).operands().all(is_uniform) {
                let place = Place::Uniform(self.shared.give_uniform(node));
                stores.push(Store { node, place });
            }
        }
        self.prologue = compile(graph, &given, &stores);
    }

    /// The program that writes `errors`, which follow from the states, to their plane.
    pub(super) fn measure(&self, graph: &ExprGraph, errors: Option<Id>) -> Program {
        let place = Place::Plane(self.errors);
        let store = errors.map(|node| Store { node, place });
        compile(graph, &self.shared.places, store.as_slice())
    }

    /// The plane of a state.
    pub(super) fn plane_of(&self, state: Id) -> usize {
        match self.shared.places[&state] {
            Place::Plane(plane) => plane,
            _ => unreachable!("every state has a plane"),
        }
    }

    /// The plane that this one changes places with, or else itself.
    pub(super) fn other_buffer(&self, plane: usize) -> usize {
        self.double_buffers.get(&plane).copied().unwrap_or(plane)
    }

    /// The stages of one flow, for an iteration that follows an even number of others.
    pub(super) fn stages(&mut self, graph: &ExprGraph, flow: &OptimisedIr) -> Vec<Stage> {
        let needed = graph.needed_for(&flow.roots(), |id| !graph.varies(id));
        let timing = Timing::new(graph, flow, &needed);
        let mut planner = Planner {
            graph,
            room: self.shared.clone(),
            stores: vec![Vec::new(); timing.stages],
            timing,
        };
        for (index, state) in flow.states.iter().enumerate() {
            planner.place_next(index, state.now, state.next, self.other_buffer(index));
        }
        let mut stages = planner.place_steps(flow);
        for (plane, &output) in (self.first_output..).zip(&flow.outputs) {
            planner.store(planner.timing.of_node[output], output, plane);
        }
        if let Some(node) = flow.summed {
            let place = Place::Sum(self.sum);
            planner.stores[planner.timing.of_node[node]].push(Store { node, place });
        }
        planner.place_carried(&needed);
        for (index, stage) in stages.iter_mut().enumerate() {
            stage.program = planner.program(index);
        }
        self.planes = self.planes.max(planner.room.planes);
        self.uniforms = self.uniforms.max(planner.room.uniforms);
        stages
    }
}

struct Planner<'a> {
    graph: &'a ExprGraph,
    timing: Timing,
    /// Where the nodes are that outlast a program.
    room: Room,
    /// What the program of each stage must leave in a plane.
    stores: Vec<Vec<Store>>,
}

impl Planner<'_> {
    fn store(&mut self, stage: usize, node: Id, plane: usize) {
        let place = Place::Plane(plane);
        self.stores[stage].push(Store { node, place });
    }

    /// A plane that holds `id` once its stage is over.
    fn plane_of(&mut self, id: Id) -> usize {
        if let Some(&Place::Plane(plane)) = self.room.places.get(&id) {
            return plane;
        }
        let plane = self.room.new_plane();
        self.store(self.timing.of_node[id], id, plane);
        self.room.places.entry(id).or_insert(Place::Plane(plane));
        plane
    }

    /// Where it can, a next value is made in its state's `plane`, and is read there afterwards.
    fn place_next(&mut self, state: usize, now: Id, next: Id, plane: usize) {
        let stage = self.timing.of_state[state];
        let is_made_then = self.timing.of_node[next] == stage;
        // A step comes before the program of its stage, which may still read the state.
        let is_by_step = !is_computed(self.graph, next);
        let is_clear =
            !is_by_step || (self.timing.last_read[now] < stage && !self.timing.is_total[next]);
        if is_made_then && is_clear && !self.room.places.contains_key(&next) {
            self.room.places.insert(next, Place::Plane(plane));
            if is_by_step {
                return;
            }
        }
        self.store(stage, next, plane);
    }

    fn place_steps(&mut self, flow: &OptimisedIr) -> Vec<Stage> {
        let mut placed = flow.steps.clone();
        for step in placed
            .iter_mut()
            .filter(|step| step.action != Action::Neighbours)
        {
            for result in &mut step.results {
                *result = match self.room.places.get(result) {
                    Some(&Place::Plane(plane)) => plane,
                    _ if step.action == Action::Total => self.room.give_uniform(*result),
                    _ => {
                        self.room.give_plane(*result);
                        self.room.planes - 1
                    }
                };
            }
        }
        let mut stages = Vec::new();
        stages.resize_with(self.timing.stages, Stage::default);
        for (index, mut step) in placed.into_iter().enumerate() {
            for argument in &mut step.arguments {
                *argument = self.plane_of(*argument);
            }
            if step.action == Action::Neighbours {
                let sides = std::mem::take(&mut step.results);
                for (&[before, after], &plane) in sides.as_chunks().0.iter().zip(&step.arguments) {
                    self.room.places.insert(before, Place::Before(plane));
                    self.room.places.insert(after, Place::After(plane));
                }
            }
            stages[self.timing.of_step[index]].steps.push(step);
        }
        stages
    }

    /// Gives a plane to each value that a later stage reads.
    fn place_carried(&mut self, needed: &[Id]) {
        for &id in needed {
            let is_carried = self.timing.last_read[id] > self.timing.of_node[id];
            if is_carried && !self.room.places.contains_key(&id) {
                self.plane_of(id);
            }
        }
    }

    fn program(&self, stage: usize) -> Program {
        if self.stores[stage].is_empty() {
            return Program::default();
        }
        let mut given = self.room.places.clone();
        given.retain(|&id, place| {
            let is_made_earlier =
                matches!(place, Place::Uniform(_)) || self.timing.of_node[id] < stage;
            is_made_earlier || !is_computed(self.graph, id)
        });
        compile(self.graph, &given, &self.stores[stage])
    }
}
