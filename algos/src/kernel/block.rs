//! The memory of some consecutive agents, and the programs that run on it.
//!
//! Each value is a *plane*: a flat list, agent by agent and within an agent lane by lane. A program
//! treats all the numbers of a plane alike. So a vector may hold one agent of several runs, or
//! several agents of one run, and the same code serves both.

use std::ops::Range;
use std::sync::Arc;

use dagt_equations::{Code, Layout, Place, Program};
use dagt_problems::Lane;
use dagt_problems::internal::Instance;
use rayon::prelude::*;

use super::sets::meet_sets;
use crate::lower::{ExternalStep, Initial, Inputs, Plan};
use crate::simd::{Aligned, MAX_LANES, Portable, Simd, Vector, Wide, X4};

/// Numbers below this are set to zero now and then. They would soon be subnormal, or their squares
/// would, and arithmetic on those is many times slower.
const NEGLIGIBLE: f64 = 1e-150;

/// A block that has machine code.
pub(super) struct JitBlock<'a, L> {
    pub code: &'a Code,
    pub memory: &'a mut [L],
    /// The vectors that its agents fill in a plane.
    pub length: usize,
}

/// The sum that machine code has left before the plane that begins at `start`.
#[inline(always)]
pub(super) fn rough_sum<L: Vector>(memory: &[L], start: usize) -> L {
    match memory[..start] {
        [.., a, b, c, d] if L::WIDTH == 1 => (a + b) + (c + d),
        _ => memory[start - 1],
    }
}

/// `L` holds one agent's number in every run.
pub(super) struct Block<L> {
    pub agents: Range<usize>,
    /// Room for a step to lay its numbers out agent by agent.
    pub scratch: Vec<L>,
    memory: Aligned,
    /// Room for the numbers of one set in each lane of a vector.
    set_scratch: Option<Aligned>,
    /// The programs as machine code, or else the instructions that the interpreter uses.
    code: Option<Arc<Code>>,
    pub simd: Simd,
    layout: Layout,
    /// The `L`s in one of the layout's vectors.
    per_vector: usize,
    /// The vectors that its agents fill in a plane.
    length: usize,
}

impl<L: Vector> Block<L> {
    pub(super) fn new(plan: &Plan, inputs: &Inputs, agents: Range<usize>, simd: Simd) -> Self {
        let width = L::WIDTH.max(simd.lanes());
        let layout = plan.layout(L::WIDTH, width);
        let code = plan.code(L::WIDTH, width);
        let size = code
            .as_ref()
            .map_or(layout.size() * width, |code| code.block_size());
        let mut block = Self {
            length: (agents.len() * L::WIDTH).div_ceil(width),
            agents,
            scratch: Vec::new(),
            memory: Aligned::zeros(size),
            set_scratch: None,
            code,
            simd,
            layout,
            per_vector: width / L::WIDTH,
        };
        let first_number = Plan::ITERATION + 1 + plan.ir.parameters.len();
        for (index, &number) in (first_number..).zip(&plan.places.numbers) {
            block.set_uniform(index, L::splat(number));
        }
        for (plane, column) in (inputs.states.len()..).zip(&inputs.columns) {
            block.spread(plane, |agent| column[agent]);
        }
        let sum = block.span(plan.places.sum);
        let padding = sum.end..sum.start + block.length * block.per_vector;
        block.memory.view_mut()[padding].fill(L::splat(f64::from_bits(u64::MAX)));
        block
    }

    /// The sum that machine code has left for `plane`.
    #[inline(always)]
    pub(super) fn rough_sum(&self, plane: usize) -> L {
        rough_sum(self.memory.view(), self.span(plane).start)
    }

    /// Its memory, and the machine code that runs on it.
    #[inline(always)]
    pub(super) fn jit(&mut self) -> Option<JitBlock<'_, L>> {
        Some(JitBlock {
            code: self.code.as_ref()?,
            memory: self.memory.view_mut(),
            length: self.length,
        })
    }

    /// Where a place begins, counted in `L`s.
    #[inline(always)]
    pub(super) fn start(&self, place: Place) -> usize {
        self.layout.start(place) * self.per_vector
    }

    #[inline(always)]
    fn span(&self, plane: usize) -> Range<usize> {
        let start = self.start(Place::Plane(plane));
        start..start + self.agents.len()
    }

    #[inline(always)]
    pub(super) fn plane(&self, plane: usize) -> &[L] {
        &self.memory.view()[self.span(plane)]
    }

    #[inline(always)]
    pub(super) fn plane_mut(&mut self, plane: usize) -> &mut [L] {
        let span = self.span(plane);
        &mut self.memory.view_mut()[span]
    }

    /// A plane with the spare place at each of its ends.
    #[inline(always)]
    pub(super) fn with_ends(&mut self, plane: usize) -> &mut [L] {
        let span = self.span(plane);
        &mut self.memory.view_mut()[span.start - 1..span.end + 1]
    }

    /// One plane to read, and another to write.
    #[inline(always)]
    pub(super) fn two_planes(&mut self, from: usize, to: usize) -> (&[L], &mut [L]) {
        let spans = [self.span(from), self.span(to)];
        let planes = self.memory.view_mut().get_disjoint_mut(spans);
        let [from, to] = planes.expect("no step writes a plane that it reads");
        (from, to)
    }

    /// Gives each agent a number in all lanes of a plane.
    #[inline(always)]
    pub(super) fn spread(&mut self, plane: usize, mut value: impl FnMut(usize) -> f64) {
        let agents = self.agents.clone();
        for (slot, agent) in self.plane_mut(plane).iter_mut().zip(agents) {
            *slot = L::splat(value(agent));
        }
    }

    #[inline(always)]
    pub(super) fn set_uniform(&mut self, index: usize, value: L) {
        let span = self.start(Place::Uniform(index))..self.start(Place::Uniform(index + 1));
        self.memory.view_mut()[span].fill(value);
    }

    /// Puts the states of `lane` at their start.
    pub(super) fn load_states(&mut self, inputs: &Inputs, lane: usize) {
        for (plane, initial) in inputs.states.iter().enumerate() {
            match initial {
                Initial::Number(number) => self.fill_lane(plane, lane, |_| *number),
                Initial::Column(column) => self.fill_lane(plane, lane, |agent| column[agent]),
            }
        }
    }

    /// Gives `lane` the columns of a problem.
    pub(super) fn load_columns(&mut self, inputs: &Inputs, lane: usize) {
        for (plane, column) in (inputs.states.len()..).zip(&inputs.columns) {
            self.fill_lane(plane, lane, |agent| column[agent]);
        }
    }

    fn fill_lane(&mut self, plane: usize, lane: usize, value: impl Fn(usize) -> f64) {
        let agents = self.agents.clone();
        for (slot, agent) in self.plane_mut(plane).iter_mut().zip(agents) {
            slot.lanes_mut()[lane] = value(agent);
        }
    }

    /// Sets the negligible numbers of `lane` in the first planes to zero, with those that only pad them.
    pub(super) fn flush(&mut self, planes: usize, lane: usize) {
        let states = self.start(Place::Plane(0))..self.start(Place::Plane(planes)) - 1;
        for slot in &mut self.memory.view_mut::<L>()[states] {
            let value = &mut slot.lanes_mut()[lane];
            if value.abs() < NEGLIGIBLE {
                *value = 0.0;
            }
        }
    }

    /// Runs a program for every agent. `number` is its place in the machine code.
    #[inline(always)]
    pub(super) fn run(&mut self, program: &Program, number: usize) {
        match &self.code {
            Some(code) => code.run(number, self.memory.view_mut(), self.length),
            None => self.interpret(program, self.length),
        }
    }

    /// Runs a program on the first `length` vectors of its planes.
    pub(super) fn interpret(&mut self, program: &Program, length: usize) {
        let (memory, layout) = (&mut self.memory, &self.layout);
        match self.simd {
            _ if self.per_vector == 1 => program.run::<L>(memory.view_mut(), layout, length),
            Simd::Avx2 => program.run::<X4>(memory.view_mut(), layout, length),
            _ => program.run::<Portable>(memory.view_mut(), layout, length),
        }
    }

    /// Makes a step that takes each agent to a point of its set.
    pub(super) fn meet_sets(&mut self, step: &ExternalStep) {
        let size = (step.arguments.len() + step.results.len()) * MAX_LANES;
        let room = self.set_scratch.get_or_insert_with(|| Aligned::zeros(size));
        let start =
            |plane: usize| self.layout.start(Place::Plane(plane)) * self.per_vector * L::WIDTH;
        let count = self.length * self.per_vector * L::WIDTH;
        let memory = self.memory.view_mut();
        // The numbers are copied anyway, so the widest type can serve at any width of the lanes.
        match self.simd {
            Simd::Avx2 if count >= Wide::WIDTH => {
                meet_sets::<Wide>(step, memory, start, count, room.view_mut())
            }
            Simd::Avx2 => meet_sets::<X4>(step, memory, start, count, room.view_mut()),
            Simd::Portable => meet_sets::<Portable>(step, memory, start, count, room.view_mut()),
            Simd::Scalar => meet_sets::<f64>(step, memory, start, count, room.view_mut()),
        }
    }

    /// Copies `planes` of some agents, counted within the block, to `rows` that are `width` apart.
    #[inline(always)]
    pub(super) fn gather(
        &self,
        planes: &[usize],
        some: Range<usize>,
        rows: &mut [L],
        width: usize,
    ) {
        for (column, &plane) in planes.iter().enumerate() {
            let values = &self.plane(plane)[some.clone()];
            for (row, &value) in rows.chunks_exact_mut(width).zip(values) {
                row[column] = value;
            }
        }
    }

    /// Copies `rows` back to `planes`, and so undoes `gather`.
    #[inline(always)]
    pub(super) fn scatter(
        &mut self,
        planes: &[usize],
        some: Range<usize>,
        rows: &[L],
        width: usize,
    ) {
        for (column, &plane) in planes.iter().enumerate() {
            let slots = &mut self.plane_mut(plane)[some.clone()];
            for (row, slot) in rows.chunks_exact(width).zip(slots) {
                *slot = row[column];
            }
        }
    }

    /// Like `gather`, for a vector whose row at each agent is as long as its `x`.
    #[inline(always)]
    pub(super) fn gather_x(
        &self,
        instance: &Instance,
        planes: &[usize],
        some: Range<usize>,
        flat: &mut [L],
    ) {
        let first = self.agents.start;
        let skipped = instance.span(0..first + some.start).len();
        for (coordinate, &plane) in planes.iter().enumerate() {
            let values = self.plane(plane);
            for k in some.clone() {
                if let Some(place) = instance.place(first + k, coordinate) {
                    flat[place - skipped] = values[k];
                }
            }
        }
    }

    /// Copies the flat `x` back to `planes`, and so undoes `gather_x`.
    #[inline(always)]
    pub(super) fn scatter_x(
        &mut self,
        instance: &Instance,
        planes: &[usize],
        some: Range<usize>,
        flat: &[L],
    ) {
        let first = self.agents.start;
        let skipped = instance.span(0..first + some.start).len();
        for (coordinate, &plane) in planes.iter().enumerate() {
            let slots = self.plane_mut(plane);
            for k in some.clone() {
                if let Some(place) = instance.place(first + k, coordinate) {
                    slots[k] = flat[place - skipped];
                }
            }
        }
    }
}

/// Does `work` on every block, on several threads if there are several blocks.
#[inline(always)]
pub(super) fn each<L: Vector>(blocks: &mut [Block<L>], work: impl Fn(&mut Block<L>) + Send + Sync) {
    match blocks {
        [block] => work(block),
        _ => blocks.par_iter_mut().for_each(work),
    }
}
