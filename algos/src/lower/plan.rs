//! A method on a problem, ready to run. It holds none of the problem's numbers, so one plan serves
//! every seed.

use std::sync::{Arc, OnceLock};

use dagt_equations::{Binary, Code, Column, ExprGraph, Id, Layout, Program, Widths};

use super::flow::{OptimisedIr, Stencil};
use super::ir::{IterationIr, Outputs};
use super::places::{Places, Stage};
use crate::network::BLOCK;
use crate::simd::MAX_LANES;

/// With this many planes, and this many numbers in all, a run that is alone is cut into tiles.
const MIN_PLANES_TO_TILE: usize = 256;
const MIN_NUMBERS_TO_TILE: usize = 300_000;

/// The agents in a tile. It must divide [`BLOCK`].
const TILE: usize = 128;

/// How a setup would like to be run. No choice here changes a bit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Style {
    pub agents: usize,
    pub wants_jit: bool,
    pub stencil: Option<Stencil>,
    /// Whether agents may sleep, and so make their first iterations at different times.
    pub may_sleep: bool,
    /// Whether one process mixes by the weights alone, which it can do on blocks of any size.
    pub may_tile: bool,
}

/// What a plane holds when a run begins.
pub(crate) enum Initial {
    Number(f64),
    Column(Column),
}

/// A problem's numbers, for the first planes of a plan.
pub(crate) struct Inputs {
    pub states: Vec<Initial>,
    pub columns: Vec<Column>,
}

/// The planes are the states, the columns, the outputs, and then values that pass from stage to
/// stage. The uniforms are `k`, the parameters, the numbers, and then what is computed.
pub(crate) struct Plan {
    /// What it was made from, by which it is found again.
    pub ir: IterationIr,
    pub style: Style,
    pub uses_jit: bool,
    pub is_inlined: bool,
    pub places: Places,
    /// The plane of each coordinate of `x`, after an even number of iterations and after an odd.
    pub x: [Vec<usize>; 2],
    pub outputs: Outputs,
    /// Whether an iteration other than the first reads `k`.
    pub reads_iteration: bool,
    /// The programs that compute the errors, after an even and after an odd iteration.
    pub measures: [Program; 2],
    /// The stages of later iterations, and then those of a first one if they differ.
    routines: Vec<[Vec<Stage>; 2]>,
    /// For one lane, for a few, and for many. It is made on first use.
    codes: [OnceLock<Arc<Code>>; 3],
}

impl Plan {
    /// The uniform that holds `k`. The parameters follow it.
    pub(crate) const ITERATION: usize = 0;

    pub(crate) fn new(ir: IterationIr, style: Style) -> Self {
        let mut graph = ir.system.graph.clone();
        let uniforms = [&[ir.iteration][..], &ir.parameters].concat();
        let mut flow = OptimisedIr::of(&ir);
        flow.fuse(&mut graph, &ir.read_once);
        flow.merge_states(&mut graph, &ir.spare_states);
        // Each node may need a plane, and a spill slot.
        let size = graph.size() * (style.agents.min(BLOCK) + 8 * MAX_LANES);
        let uses_jit = style.wants_jit && size < Code::MAX_BLOCK;
        flow.summed = flow.summed.filter(|_| uses_jit);
        // Only machine code can read a plane one agent along.
        let stencil = style
            .stencil
            .filter(|own| uses_jit || matches!(own, Stencil::Complete { .. }));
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
        let mut places = Places::new(&graph, &flows, &uniforms, errors);
        let even_measure = places.measure(&graph, errors);
        let odd_measure = even_measure.with_planes(|plane| places.other_buffer(plane));
        let mut routines = Vec::new();
        for flow in &flows {
            let even = places.stages(&graph, flow);
            let odd = even
                .iter()
                .map(|stage| stage.with_planes(|plane| places.other_buffer(plane)));
            let odd = odd.collect();
            routines.push([even, odd]);
        }
        let even_x: Vec<usize> = ir.x.iter().map(|&id| places.plane_of(id)).collect();
        let odd_x = even_x
            .iter()
            .map(|&plane| places.other_buffer(plane))
            .collect();
        let read_later = graph.needed_for(&flows[0].roots(), |_| false);
        Self {
            style,
            uses_jit,
            is_inlined: stencil.is_some(),
            x: [even_x, odd_x],
            outputs: ir.outputs.numbered_from(places.first_output),
            reads_iteration: read_later.contains(&ir.iteration),
            measures: [even_measure, odd_measure],
            routines,
            codes: Default::default(),
            places,
            ir,
        }
    }

    /// The numbers of a problem whose graph is equal to this plan's.
    pub(crate) fn inputs(&self, graph: &ExprGraph) -> Inputs {
        let agents = self.style.agents;
        let starts = &self.places.starts;
        let mut differing = starts.clone();
        differing.retain(|&id| graph.value(id).is_none());
        let mut columns = graph.tabulate(&differing, agents).into_iter();
        let initial = |&id: &Id| match graph.value(id) {
            Some(number) => Some(Initial::Number(number)),
            None => columns.next().map(Initial::Column),
        };
        Inputs {
            states: starts.iter().filter_map(initial).collect(),
            columns: graph.tabulate(&self.places.columns, agents),
        }
    }

    /// The stages of an iteration, and the number of the first one's program in the machine code.
    #[inline(always)]
    pub(crate) fn routine(&self, may_be_first: bool, is_odd: bool) -> (&[Stage], usize) {
        let which = if may_be_first {
            self.routines.len() - 1
        } else {
            0
        };
        let stages = &self.routines[which][usize::from(is_odd)];
        let skipped = self.measures.len()
            + 2 * which * self.routines[0][0].len()
            + usize::from(is_odd) * stages.len();
        (stages, skipped)
    }

    /// In the order of the machine code.
    fn programs(&self) -> impl Iterator<Item = &Program> {
        let stages = self.routines.iter().flatten().flatten();
        self.measures
            .iter()
            .chain(stages.map(|stage| &stage.program))
    }

    /// Whether a run that is alone keeps its agents in small blocks. With long vectors, a few hundred
    /// agents are already enough work for threads to share.
    pub(crate) fn is_tiled(&self) -> bool {
        let planes = self.places.planes;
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

    /// The layout of every block, if a vector holds `width` numbers and an agent has `lanes`.
    pub(crate) fn layout(&self, lanes: usize, width: usize) -> Layout {
        let interpreted = self.programs().filter(|_| !self.uses_jit);
        let programs = interpreted.chain([&self.places.prologue]);
        let registers = programs.map(|own| own.registers).max().unwrap_or(0);
        let length = (self.style.agents.min(self.block(lanes)) * lanes).div_ceil(width);
        Layout::new(self.places.uniforms, registers, self.places.planes, length)
    }

    /// The machine code for that layout, if the plan has any.
    pub(crate) fn code(&self, lanes: usize, width: usize) -> Option<Arc<Code>> {
        let new = || {
            let programs: Vec<&Program> = self.programs().collect();
            let widths = Widths {
                vector: width,
                agent: lanes,
            };
            Arc::new(Code::new(&programs, &self.layout(lanes, width), widths))
        };
        let slot = &self.codes[usize::from(lanes > 1) + usize::from(lanes == MAX_LANES)];
        self.uses_jit.then(|| Arc::clone(slot.get_or_init(new)))
    }

    /// The instructions of one iteration.
    pub(crate) fn instructions(&self) -> usize {
        let stages = self.routines[0][0].iter();
        stages.map(|stage| stage.program.instructions.len()).sum()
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
        let mut own = flow.clone();
        own.replace_states(graph, &[(is_first, answer)].into_iter().collect());
        own
    };
    [never, at_zero].map(specialised).into()
}
