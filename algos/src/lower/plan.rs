//! A method on a problem, ready to run. It holds none of the problem's numbers, so one plan serves
//! every seed.

use std::sync::{Arc, OnceLock};

use dagt_equations::{
    Array, Binary, Capacity, Code, Executable, ExprGraph, Id, PackedMatrix, Place, Plane, Program,
    Uniform, Widths,
};

use super::flow::{OptimisedIr, Stencil};
use super::ir::{IterationIr, Outputs};
use super::places::Places;
use super::stages::{Routine, Stage};
use crate::network::BLOCK;
use crate::simd::{MAX_LANES, Simd};

/// With this many planes, and this many numbers in all, a run that is alone is cut into tiles.
const MIN_PLANES_TO_TILE: usize = 256;
const MIN_NUMBERS_TO_TILE: usize = 300_000;

/// The agents in a tile. It must divide [`BLOCK`].
const TILE: usize = 128;

/// How a setup would like to be run. No choice here changes a bit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Style {
    pub agents: usize,
    pub simd: Simd,
    pub stencil: Option<Stencil>,
    /// Whether agents may sleep, and so make their first iterations at different times.
    pub may_sleep: bool,
    /// Whether one process mixes by the weights alone, which it can do on blocks of any size.
    pub may_tile: bool,
}

/// Some numbers of a problem, and where they go.
pub(crate) struct Fill {
    pub place: Place,
    pub values: Array,
}

/// A problem's numbers, for the places of a plan.
pub(crate) struct Inputs {
    pub states: Vec<Fill>,
    pub constants: Vec<Fill>,
    pub matrices: Vec<Arc<PackedMatrix>>,
}

/// The uniforms are `k`, the parameters, the constants, and then what is computed.
pub(crate) struct Plan {
    /// What it was made from, by which it is found again.
    pub ir: IterationIr,
    pub style: Style,
    /// The graph as it was rewritten.
    graph: ExprGraph,
    pub uses_jit: bool,
    pub is_inlined: bool,
    pub places: Places,
    /// How many of each a block has.
    pub planes: usize,
    uniforms: usize,
    /// The plane of each coordinate of `x`, after an even number of iterations and after an odd.
    pub x: [Vec<Plane>; 2],
    pub outputs: Outputs<Plane>,
    /// Whether an iteration other than the first reads `k`.
    pub reads_iteration: bool,
    /// The programs that compute the errors, after an even and after an odd iteration.
    measures: [Program; 2],
    /// The stages of later iterations, and then those of a first one if they differ.
    routines: Vec<[Vec<Stage>; 2]>,
    /// For one lane, for a few, and for many. Each is made on first use.
    executables: [OnceLock<Arc<Executable>>; 3],
}

impl Plan {
    /// The uniform that holds `k`. The parameters follow it.
    pub(crate) const ITERATION: Uniform = Uniform(0);

    /// The numbers of the first programs in an executable. The two measures follow, and then the stages.
    pub(crate) const PROLOGUE: usize = 0;
    pub(crate) const ONCE: usize = 1;
    pub(crate) const FIRST_MEASURE: usize = 2;

    pub(crate) fn new(ir: IterationIr, style: Style) -> Self {
        let wants_jit = style.simd == Simd::Avx2 && Code::is_available();
        let plan = Self::with(ir, style, wants_jit);
        // Runs share a block only if they are small. Each node may need a spill slot.
        let planes = plan.planes + plan.graph.size();
        if plan.uses_jit && !Code::can_address(planes, style.agents.min(plan.block(1))) {
            return Self::with(plan.ir, style, false);
        }
        plan
    }

    fn with(ir: IterationIr, style: Style, uses_jit: bool) -> Self {
        let mut graph = ir.system.graph.clone();
        let uniforms = [&[ir.iteration][..], &ir.parameters].concat();
        let mut flow = OptimisedIr::of(&ir);
        flow.fuse(&mut graph, &ir.read_once);
        flow.merge_states(&mut graph, &ir.spare_states);
        let hoisted = flow.hoist(&mut graph, &ir.parameters);
        flow.summed = flow.summed.filter(|_| uses_jit);
        // Only machine code can read a plane one agent along.
        let stencil = style
            .stencil
            .filter(|stencil| uses_jit || matches!(stencil, Stencil::Complete { .. }));
        if let Some(stencil) = stencil {
            flow.inline(&mut graph, stencil);
        }
        let flows = match ir.system.first_iteration() {
            Some(is_first) if !style.may_sleep => {
                by_iteration(flow, &mut graph, is_first, ir.iteration)
            }
            _ => vec![flow],
        };

        let errors = ir.errors.map(|errors| errors.of_x);
        let places = Places::new(&graph, &flows, &uniforms, &hoisted, errors, style.agents);
        let other_buffer = |plane: Plane| places.other_buffer(plane);
        let even_measure = places.measure(&graph, errors);
        let odd_measure = even_measure.with_planes(other_buffer);
        let mut planes = even_measure.planes.max(places.once.planes);
        let mut uniforms = 0;
        let mut routines = Vec::new();
        for flow in &flows {
            let even = Routine::new(&graph, flow, &places);
            planes = planes.max(even.planes);
            uniforms = uniforms.max(even.uniforms);
            let odd = even
                .stages
                .iter()
                .map(|stage| stage.with_planes(other_buffer));
            let odd = odd.collect();
            routines.push([even.stages, odd]);
        }
        let even_x: Vec<Plane> =
            ir.x.iter()
                .flat_map(|&id| places.planes_of(id).each())
                .collect();
        let odd_x = even_x.iter().copied().map(other_buffer).collect();
        let mut output_planes = places.outputs.iter();
        let outputs = ir.outputs.map(|nodes| {
            let of_nodes = output_planes.by_ref().take(nodes.len());
            of_nodes.flat_map(|planes| planes.each()).collect()
        });
        let read_later = graph.needed_for(&flows[0].roots(), |_| false);
        Self {
            style,
            graph,
            uses_jit,
            is_inlined: stencil.is_some(),
            planes,
            uniforms,
            x: [even_x, odd_x],
            outputs,
            reads_iteration: read_later.contains(&ir.iteration),
            measures: [even_measure, odd_measure],
            routines,
            executables: Default::default(),
            places,
            ir,
        }
    }

    /// The numbers of a problem whose graph is equal to that of this plan's IR, but has these `arrays`.
    pub(crate) fn inputs(&self, arrays: &[Array]) -> Inputs {
        let agents = self.style.agents;
        let graph = self.graph.with_arrays(arrays);
        let sources = self.places.starts.iter().chain(&self.places.constants);
        // A number that is spread fills every coordinate.
        let nodes = sources.clone().map(|source| graph.unspread(source.node));
        let values = graph.tabulate(&nodes.collect::<Vec<Id>>(), agents);
        let mut fills = sources.zip(values).map(|(source, values)| Fill {
            place: source.place,
            values,
        });
        Inputs {
            states: fills.by_ref().take(self.places.starts.len()).collect(),
            constants: fills.collect(),
            matrices: graph.packed(&self.places.given.matrices, agents),
        }
    }

    /// The stages of an iteration, and the number of the first one's program in an executable.
    #[inline(always)]
    pub(crate) fn routine(&self, may_be_first: bool, is_odd: bool) -> (&[Stage], usize) {
        let which = if may_be_first {
            self.routines.len() - 1
        } else {
            0
        };
        let stages = &self.routines[which][usize::from(is_odd)];
        let skipped = Self::FIRST_MEASURE
            + self.measures.len()
            + 2 * which * self.routines[0][0].len()
            + usize::from(is_odd) * stages.len();
        (stages, skipped)
    }

    /// Whether a run that is alone keeps its agents in small blocks. With long vectors, a few hundred
    /// agents are already enough work for threads to share.
    pub(crate) fn is_tiled(&self) -> bool {
        let planes = self.planes;
        self.style.may_tile
            && planes >= MIN_PLANES_TO_TILE
            && planes * self.style.agents >= MIN_NUMBERS_TO_TILE
    }

    /// The agents in a full block, if each has `lanes`.
    pub(crate) fn block(&self, lanes: usize) -> usize {
        if lanes == 1 && self.is_tiled() {
            TILE
        } else {
            BLOCK
        }
    }

    /// Its programs, for blocks in which each agent has so many `lanes`.
    pub(crate) fn executable(&self, lanes: usize) -> Arc<Executable> {
        let new = || {
            let stages = self.routines.iter().flatten().flatten();
            let first = [&self.places.prologue, &self.places.once].into_iter();
            let programs = first
                .chain(&self.measures)
                .chain(stages.map(|stage| &stage.program));
            let capacity = Capacity {
                uniforms: self.uniforms,
                planes: self.planes,
                agents: self.style.agents.min(self.block(lanes)),
            };
            let widths = Widths {
                vector: lanes.max(self.style.simd.lanes()),
                agent: lanes,
            };
            Arc::new(Executable::new(
                programs.cloned().collect(),
                capacity,
                widths,
                self.uses_jit,
            ))
        };
        let slot = &self.executables[usize::from(lanes > 1) + usize::from(lanes == MAX_LANES)];
        Arc::clone(slot.get_or_init(new))
    }

    /// About how many operations an agent makes in one iteration.
    pub(crate) fn work(&self) -> usize {
        let stages = self.routines[0][0].iter();
        stages.map(|stage| stage.program.work()).sum()
    }
}

/// `flow` for the later iterations, which need not ask whether they are the first, and for an
/// iteration that is the first in some lanes.
fn by_iteration(
    flow: OptimisedIr,
    graph: &mut ExprGraph,
    is_first: Id,
    iteration: Id,
) -> Vec<OptimisedIr> {
    let never = graph.number(0.0);
    let one = graph.number(1.0);
    let at_zero = graph.binary(Binary::Less, iteration, one);
    let specialised = |answer: Id| {
        let mut copy = flow.clone();
        copy.replace_states(graph, &[(is_first, answer)].into_iter().collect());
        copy
    };
    [never, at_zero].map(specialised).into()
}
