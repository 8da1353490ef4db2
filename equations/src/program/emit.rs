//! From nodes to the instructions of one loop: gives each value a register, or the place where it is wanted.
//!
//! A state's next value goes to the place of its present one. So a store waits until the node that
//! is there has been read for the last time.

use rustc_hash::FxHashMap;

use super::instruction::{Instruction, Loop, Operation};
use super::order::{Task, tasks};
use super::place::Place;
use crate::graph::{ExprGraph, Id};

/// A node whose value a program must leave in a place.
#[derive(Clone, Copy, Debug)]
pub struct Store {
    /// The node.
    pub node: Id,
    /// Uniforms or planes, which no other store of the program has.
    pub place: Place,
}

/// The loop that makes `stores`, which have so many `coordinates`. The nodes in `given` are in their
/// places when it begins. They must include all that it reads of another length, and all kernels.
pub(super) fn emit(
    graph: &ExprGraph,
    given: &FxHashMap<Id, Place>,
    stores: &[Store],
    coordinates: usize,
) -> Loop {
    let roots: Vec<Id> = stores.iter().map(|store| store.node).collect();
    let tasks = tasks(graph, &roots, |id| given.contains_key(&id));

    let mut emitter = Emitter {
        places: vec![None; graph.size()],
        readers_left: vec![0; graph.size()],
        ..Emitter::default()
    };
    let operands = tasks.iter().flat_map(|task| task.operation.operands());
    for id in operands.chain(roots) {
        emitter.readers_left[id] += 1;
        if let Some(&place) = given.get(&id) {
            emitter.places[id] = Some(place);
            emitter.occupants.insert(place, id);
        }
    }
    for store in stores {
        let places = emitter.wanted_at.entry(store.node).or_default();
        places.push(store.place);
        emitter.waiting.insert(store.place, store.node);
        emitter.ready.push(store.place);
    }

    emitter.copy_what_is_ready();
    for task in &tasks {
        emitter.compute(task);
        emitter.copy_what_is_ready();
    }
    // What is left waits in a circle, as when two states swap. One of them steps aside.
    for store in stores {
        if emitter.waiting.contains_key(&store.place) {
            emitter.vacate(store.place);
            emitter.copy_what_is_ready();
        }
    }
    Loop {
        instructions: emitter.instructions,
        registers: emitter.registers,
        coordinates,
    }
}

#[derive(Default)]
struct Emitter {
    instructions: Vec<Instruction>,
    registers: usize,
    /// Where each node is, once it has a value.
    places: Vec<Option<Place>>,
    /// For each node, the instructions and stores that have yet to read it.
    readers_left: Vec<usize>,
    /// The given nodes that will still be read, by their places.
    occupants: FxHashMap<Place, Id>,
    /// The places that each node must be stored in.
    wanted_at: FxHashMap<Id, Vec<Place>>,
    /// The stores that have not been made, by their places.
    waiting: FxHashMap<Place, Id>,
    free_registers: Vec<usize>,
    /// Places whose stores may have become possible.
    ready: Vec<Place>,
}

impl Emitter {
    /// Notes that `id` has been read once more, and returns where it was.
    fn read(&mut self, id: Id) -> Place {
        let place = self.places[id].expect("operands come before their readers");
        self.readers_left[id] -= 1;
        if self.readers_left[id] == 0 {
            if let Place::Register(register) = place {
                self.free_registers.push(register);
            } else if self.occupants.remove(&place).is_some() {
                self.ready.push(place);
            }
        }
        place
    }

    fn register(&mut self) -> Place {
        let register = self.free_registers.pop().unwrap_or(self.registers);
        self.registers = self.registers.max(register + 1);
        Place::Register(register)
    }

    fn push(&mut self, operation: Operation<Place>, result: Place) {
        let instruction = Instruction { operation, result };
        self.instructions.push(instruction);
    }

    /// Computes a node straight into a place where it is wanted, if one is free.
    fn compute(&mut self, task: &Task) {
        let operation = task.operation.map(|operand| self.read(operand));
        let wanted = self.wanted_at.remove(&task.id).unwrap_or_default();
        let is_read_again = self.readers_left[task.id] > 1;
        let mut free = wanted.iter().filter(|place| match place {
            // What has gone into a sum cannot be read there.
            Place::Sum(_) => !is_read_again,
            _ => !self.occupants.contains_key(place),
        });
        let result = match free.next() {
            Some(&place) => {
                self.waiting.remove(&place);
                self.readers_left[task.id] -= 1;
                place
            }
            None => self.register(),
        };
        self.push(operation, result);
        self.places[task.id] = Some(result);
        self.ready.extend(wanted);
    }

    fn copy_what_is_ready(&mut self) {
        while let Some(place) = self.ready.pop() {
            if let Some(&node) = self.waiting.get(&place)
                && self.places[node].is_some()
                && !self.occupants.contains_key(&place)
            {
                self.waiting.remove(&place);
                let source = self.read(node);
                self.push(Operation::Copy(source), place);
            }
        }
    }

    /// Moves the node in `place` to a register.
    fn vacate(&mut self, place: Place) {
        if let Some(node) = self.occupants.remove(&place) {
            let register = self.register();
            self.push(Operation::Copy(place), register);
            self.places[node] = Some(register);
            self.ready.push(place);
        }
    }
}
