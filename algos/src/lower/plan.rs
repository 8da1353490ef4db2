//! An iteration as programs and steps, with a place in memory for every value.

use std::collections::HashMap;

use dagt_equations::{Column, Counts, Graph, Id, Node, Place, Program, Store, compile};

use super::join::{Joined, Watches};
use super::stages::Timing;
use super::step::Step;

/// What a plane holds when a run begins.
#[derive(Clone)]
pub(crate) enum Initial {
    Number(f64),
    Column(Column),
}

/// The planes of one vector that the traces need.
pub(crate) type Estimate = Vec<usize>;

/// Some steps, and then a program.
#[derive(Default)]
pub(crate) struct Stage {
    pub steps: Vec<Step>,
    pub program: Program,
}

/// The planes are the states, then the columns, and then values that pass from stage to stage. The
/// uniforms are `k`, the parameters, the numbers, and then what follows from those alone.
pub(crate) struct Plan {
    pub states: Vec<Initial>,
    pub columns: Vec<Column>,
    pub planes: usize,
    pub parameters: usize,
    pub numbers: Vec<f64>,
    pub uniforms: usize,
    /// Computes the last kind of uniform.
    pub prologue: Program,
    pub reads_iteration: bool,
    pub stages: Vec<Stage>,
    /// The plane of each coordinate of `x`.
    pub x: Vec<usize>,
    pub watches: Watches<Estimate>,
    pub counts: Counts,
}

impl Plan {
    /// The uniform that holds `k`. The parameters follow it.
    pub(crate) const ITERATION: usize = 0;

    pub(crate) fn new(joined: &Joined, agents: usize) -> Self {
        let graph = &joined.system.graph;
        let states = joined.system.states();
        let roots = roots_of(joined);
        let needed = graph.needed_for(&roots, |id| !graph.varies(id));
        let timing = Timing::new(joined, &needed);
        let mut planner = Planner {
            graph,
            places: HashMap::new(),
            planes: 0,
            uniforms: 0,
            stores: vec![Vec::new(); timing.stages],
            timing,
        };

        for state in states {
            planner.give_plane(state.now);
        }
        let x = joined.x.iter().map(|&id| planner.plane_of(id)).collect();
        for &id in [joined.iteration].iter().chain(&joined.parameters) {
            planner.give_uniform(id);
        }
        let mut numbers = Vec::new();
        let mut columns = Vec::new();
        for id in graph.constants_of(&roots) {
            if let Some(number) = graph.value(id) {
                planner.give_uniform(id);
                numbers.push(number);
            } else {
                planner.give_plane(id);
                columns.push(id);
            }
        }
        let prologue = planner.prologue(&needed);
        planner.place_states(joined);
        let mut stages = planner.place_steps(joined);
        let watches = Watches {
            u: planner.copies(&joined.watches.u),
            u_signal: planner.copies(&joined.watches.u_signal),
            s: planner.copies(&joined.watches.s),
            s_signal: planner.copies(&joined.watches.s_signal),
        };
        planner.place_carried(&needed);
        for (index, stage) in stages.iter_mut().enumerate() {
            stage.program = planner.program(index);
        }

        let starts: Vec<Id> = states.iter().map(|state| state.start).collect();
        Self {
            states: initial_values(graph, &starts, agents),
            columns: graph.tabulate(&columns, agents),
            planes: planner.planes,
            parameters: joined.parameters.len(),
            numbers,
            uniforms: planner.uniforms,
            prologue,
            reads_iteration: needed.contains(&joined.iteration),
            stages,
            x,
            watches,
            counts: joined.counts,
        }
    }

    fn programs(&self) -> impl Iterator<Item = &Program> {
        let of_stages = self.stages.iter().map(|stage| &stage.program);
        of_stages.chain([&self.prologue])
    }

    /// The most registers that a program needs.
    pub(crate) fn registers(&self) -> usize {
        self.programs().map(|own| own.registers).max().unwrap_or(0)
    }

    /// The instructions of one iteration.
    pub(crate) fn instructions(&self) -> usize {
        self.programs().map(|own| own.instructions.len()).sum()
    }

    /// Every step, in order.
    pub(crate) fn steps(&self) -> impl Iterator<Item = &Step> {
        self.stages.iter().flat_map(|stage| &stage.steps)
    }
}

/// The nodes that are wanted for their own sake.
fn roots_of(joined: &Joined) -> Vec<Id> {
    let watches = &joined.watches;
    let mut roots = [&watches.u, &watches.u_signal, &watches.s, &watches.s_signal]
        .map(Vec::as_slice)
        .concat();
    roots.extend(joined.system.states().iter().map(|state| state.next));
    roots.extend(joined.steps.iter().flat_map(|step| &step.arguments));
    roots
}

fn initial_values(graph: &Graph, starts: &[Id], agents: usize) -> Vec<Initial> {
    let mut differing = starts.to_vec();
    differing.retain(|&id| graph.value(id).is_none());
    let mut columns = graph.tabulate(&differing, agents).into_iter();
    let initial = |&id: &Id| match graph.value(id) {
        Some(number) => Some(Initial::Number(number)),
        None => columns.next().map(Initial::Column),
    };
    starts.iter().filter_map(initial).collect()
}

struct Planner<'a> {
    graph: &'a Graph,
    timing: Timing,
    /// Where the nodes are that outlast a program.
    places: HashMap<Id, Place>,
    planes: usize,
    uniforms: usize,
    /// What the program of each stage must leave in a plane.
    stores: Vec<Vec<Store>>,
}

impl Planner<'_> {
    fn new_plane(&mut self) -> usize {
        self.planes += 1;
        self.planes - 1
    }

    fn give_plane(&mut self, id: Id) {
        let plane = self.new_plane();
        self.places.insert(id, Place::Plane(plane));
    }

    fn give_uniform(&mut self, id: Id) -> Place {
        let place = Place::Uniform(self.uniforms);
        self.uniforms += 1;
        self.places.insert(id, place);
        place
    }

    fn store(&mut self, stage: usize, node: Id, plane: usize) {
        let place = Place::Plane(plane);
        self.stores[stage].push(Store { node, place });
    }

    /// A new plane that the stage of `id` writes it to.
    fn copy(&mut self, id: Id) -> usize {
        let plane = self.new_plane();
        self.store(self.timing.of_node[id], id, plane);
        plane
    }

    fn copies(&mut self, ids: &[Id]) -> Vec<usize> {
        ids.iter().map(|&id| self.copy(id)).collect()
    }

    /// A plane that holds `id` once its stage is over.
    fn plane_of(&mut self, id: Id) -> usize {
        if let Some(&Place::Plane(plane)) = self.places.get(&id) {
            return plane;
        }
        let plane = self.copy(id);
        self.places.entry(id).or_insert(Place::Plane(plane));
        plane
    }

    /// What all agents share, such as `step/sqrt(k + 1)`, is computed once for them all.
    fn prologue(&mut self, needed: &[Id]) -> Program {
        let given = self.places.clone();
        let mut stores = Vec::new();
        for &node in needed {
            let is_uniform = |id: Id| matches!(self.places.get(&id), Some(Place::Uniform(_)));
            let is_computed = self.graph.varies(node) && !self.is_variable(node);
            if is_computed && self.graph.node(node).operands().all(is_uniform) {
                let place = self.give_uniform(node);
                stores.push(Store { node, place });
            }
        }
        compile(self.graph, &given, &stores)
    }

    fn is_variable(&self, id: Id) -> bool {
        matches!(self.graph.node(id), Node::Variable(_))
    }

    /// Where it can, a next value is made in its state's plane, and is read there afterwards.
    fn place_states(&mut self, joined: &Joined) {
        for (plane, state) in joined.system.states().iter().enumerate() {
            let stage = self.timing.of_state[plane];
            let is_made_then = self.timing.of_node[state.next] == stage;
            // A step comes before the program of its stage, which may still read the state.
            let is_by_step = self.is_variable(state.next);
            let is_clear = !is_by_step || self.timing.last_read[state.now] < stage;
            if is_made_then && is_clear && !self.places.contains_key(&state.next) {
                self.places.insert(state.next, Place::Plane(plane));
                if is_by_step {
                    continue;
                }
            }
            self.store(stage, state.next, plane);
        }
    }

    fn place_steps(&mut self, joined: &Joined) -> Vec<Stage> {
        for &result in joined.steps.iter().flat_map(|step| &step.results) {
            if !self.places.contains_key(&result) {
                self.give_plane(result);
            }
        }
        let mut stages = Vec::new();
        stages.resize_with(self.timing.stages, Stage::default);
        for (index, step) in joined.steps.iter().enumerate() {
            let placed = Step {
                action: step.action,
                arguments: step.arguments.iter().map(|&id| self.plane_of(id)).collect(),
                results: step.results.iter().map(|&id| self.plane_of(id)).collect(),
            };
            stages[self.timing.of_step[index]].steps.push(placed);
        }
        stages
    }

    /// Gives a plane to each value that a later stage reads.
    fn place_carried(&mut self, needed: &[Id]) {
        for &id in needed {
            let is_carried = self.timing.last_read[id] > self.timing.of_node[id];
            if is_carried && !self.places.contains_key(&id) {
                self.plane_of(id);
            }
        }
    }

    fn program(&self, stage: usize) -> Program {
        if self.stores[stage].is_empty() {
            return Program::default();
        }
        let mut given = self.places.clone();
        given.retain(|&id, place| {
            let is_computed = self.graph.varies(id) && !self.is_variable(id);
            !is_computed || matches!(place, Place::Uniform(_)) || self.timing.of_node[id] < stage
        });
        compile(self.graph, &given, &self.stores[stage])
    }
}
