//! The memory of some consecutive agents, and the programs that run on it.
//!
//! Each value is a *plane*: a flat list, agent by agent and within an agent lane by lane. A program
//! treats all the numbers of a plane alike. So a vector may hold one agent of several runs, or
//! several agents of one run, and the same code serves both.

use std::ops::Range;

use dagt_equations::{Layout, Place, Program};
use dagt_problems::internal::Instance;
use pulp::bytemuck::{cast_slice, cast_slice_mut};

use crate::lower::{Initial, Plan};
use crate::simd::{Line, Simd, Vector, X4, X8};

/// Numbers below this are set to zero now and then. They would soon be subnormal, or their squares
/// would, and arithmetic on those is many times slower.
const NEGLIGIBLE: f64 = 1e-150;

/// `L` holds one agent's number in every run.
pub(super) struct Block<L> {
    pub agents: Range<usize>,
    /// Room for a step, or the metric, to lay its numbers out agent by agent.
    pub scratch: Vec<L>,
    memory: Vec<Line>,
    /// The instructions of the programs, whose vectors the layout counts.
    simd: Simd,
    layout: Layout,
    /// The vectors in a plane.
    length: usize,
}

impl<L: Vector> Block<L> {
    pub(super) fn new(plan: &Plan, agents: Range<usize>, simd: Simd) -> Self {
        let length = (agents.len() * L::WIDTH).div_ceil(simd.lanes());
        let layout = Layout::new(plan.uniforms, plan.registers(), plan.planes, length);
        let mut block = Self {
            agents,
            scratch: Vec::new(),
            memory: Line::zeros(layout.size * simd.lanes()),
            simd,
            layout,
            length,
        };
        for (index, &number) in plan.numbers.iter().enumerate() {
            block.set_uniform(
                Plan::ITERATION + 1 + plan.parameters + index,
                L::splat(number),
            );
        }
        for (index, column) in plan.columns.iter().enumerate() {
            block.spread(plan.states.len() + index, |agent| column[agent]);
        }
        block
    }

    /// Where a place begins, counted in `L`s.
    #[inline(always)]
    fn start(&self, place: Place) -> usize {
        self.layout.start(place) * (self.simd.lanes() / L::WIDTH)
    }

    #[inline(always)]
    fn span(&self, plane: usize) -> Range<usize> {
        let start = self.start(Place::Plane(plane));
        start..start + self.agents.len()
    }

    #[inline(always)]
    pub(super) fn plane(&self, plane: usize) -> &[L] {
        &cast_slice(&self.memory)[self.span(plane)]
    }

    #[inline(always)]
    pub(super) fn plane_mut(&mut self, plane: usize) -> &mut [L] {
        let span = self.span(plane);
        &mut cast_slice_mut(&mut self.memory)[span]
    }

    /// One plane to read, and another to write.
    #[inline(always)]
    pub(super) fn two_planes(&mut self, from: usize, to: usize) -> (&[L], &mut [L]) {
        let spans = [self.span(from), self.span(to)];
        let planes = cast_slice_mut(&mut self.memory).get_disjoint_mut(spans);
        let [from, to] = planes.expect("no step writes a plane that it reads");
        (from, to)
    }

    /// Gives each agent a number in all lanes of a plane.
    pub(super) fn spread(&mut self, plane: usize, mut value: impl FnMut(usize) -> f64) {
        let agents = self.agents.clone();
        for (slot, agent) in self.plane_mut(plane).iter_mut().zip(agents) {
            slot.lanes_mut().fill(value(agent));
        }
    }

    #[inline(always)]
    pub(super) fn set_uniform(&mut self, index: usize, value: L) {
        let span = self.start(Place::Uniform(index))..self.start(Place::Uniform(index + 1));
        cast_slice_mut(&mut self.memory)[span].fill(value);
    }

    /// Puts the states of `lane` at their start.
    pub(super) fn load(&mut self, plan: &Plan, lane: usize) {
        let first = self.agents.start;
        for (plane, initial) in plan.states.iter().enumerate() {
            for (k, slot) in self.plane_mut(plane).iter_mut().enumerate() {
                slot.lanes_mut()[lane] = match initial {
                    Initial::Number(number) => *number,
                    Initial::Column(column) => column[first + k],
                };
            }
        }
    }

    /// Sets the negligible states of `lane` to zero, with those of the agents that only pad a plane.
    pub(super) fn flush(&mut self, plan: &Plan, lane: usize) {
        let states = self.start(Place::Plane(0))..self.start(Place::Plane(plan.states.len()));
        for slot in &mut cast_slice_mut::<_, L>(&mut self.memory)[states] {
            let value = &mut slot.lanes_mut()[lane];
            if value.abs() < NEGLIGIBLE {
                *value = 0.0;
            }
        }
    }

    /// Runs a program for every agent.
    #[inline(always)]
    pub(super) fn run(&mut self, program: &Program) {
        self.run_over(program, self.length);
    }

    /// Runs a program that reads and writes uniforms alone.
    #[inline(always)]
    pub(super) fn run_once(&mut self, program: &Program) {
        self.run_over(program, 1);
    }

    #[inline(always)]
    fn run_over(&mut self, program: &Program, length: usize) {
        let (memory, layout) = (&mut self.memory[..], &self.layout);
        match self.simd {
            Simd::Scalar => program.run::<f64>(cast_slice_mut(memory), layout, length),
            Simd::Avx2 => program.run::<X4>(cast_slice_mut(memory), layout, length),
            Simd::Avx512 => program.run::<X8>(cast_slice_mut(memory), layout, length),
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

    /// The reverse.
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

    /// The reverse.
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
