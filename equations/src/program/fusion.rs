//! Finds the products `w @ A` in which `w` follows row by row from `A @ x`, and compiles them as one pass.
//!
//! That is the gradient of any loss that sums over the rows of some data.

use rustc_hash::FxHashMap;

use super::emit::{Store, emit};
use super::instruction::Loop;
use super::place::{Place, Plane, Planes, Uniforms};
use crate::graph::{DataMatrix, ExprGraph, Id};

/// With fewer entries in all, the matrices stay near enough in the cache, and separate passes are quicker.
const MIN_ENTRIES: usize = 1 << 16;

/// Both products with a matrix, and the loop between them. They are made on a few rows at a time,
/// so the matrix is fetched once.
#[derive(Clone, Debug)]
pub struct FusedProducts {
    /// The matrix's place among those that the program is run with.
    pub matrix: usize,
    /// Its rows.
    pub rows: usize,
    /// `x`
    pub vector: Planes,
    /// What the loop reads that is the same in every row.
    pub numbers: Vec<Input>,
    /// What else it reads, beside `A @ x`.
    pub vectors: Vec<Input>,
    /// It runs on a block of its own, whose planes have the rows in place of agents.
    pub body: Loop,
    /// The uniforms of that block.
    pub uniforms: usize,
    /// Its planes.
    pub planes: usize,
    /// Where `w @ A` goes.
    pub result: Planes,
}

impl FusedProducts {
    /// The plane of `A @ x` in the loop's block.
    pub const PRODUCT: Plane = Plane(0);
    /// That of `w`.
    pub const WEIGHTS: Plane = Plane(1);
}

/// A value that is copied into the loop's block.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    /// Where the agents have it.
    pub outside: Place,
    /// Its copy.
    pub inside: Place,
}

/// The nodes of such a pass.
pub(super) struct Fusion {
    pub matrix: DataMatrix,
    pub vector: Id,
    pub inputs: Vec<Id>,
    product: Id,
    weights: Id,
}

impl Fusion {
    /// That which computes `id`, if there is one and it pays for so many `agents`.
    pub(super) fn of(
        graph: &ExprGraph,
        id: Id,
        agents: usize,
        is_given: impl Fn(Id) -> bool,
    ) -> Option<Self> {
        let last = graph.data_product(id).filter(|last| last.is_transposed)?;
        let is_shared = graph.is_shared(last.matrix.node);
        if is_shared || agents * graph.length(last.matrix.node) < MIN_ENTRIES {
            return None;
        }
        let is_input = |id: Id| is_given(id) || graph.length(id) == 1 || graph.node(id).is_kernel();
        let mut inputs = graph.needed_for(&[last.vector], is_input);
        inputs.retain(|&id| is_input(id));
        let first_product = |&id: &Id| {
            let first = graph.data_product(id).filter(|_| !is_given(id))?;
            (first.matrix == last.matrix && !first.is_transposed).then_some((id, first.vector))
        };
        let (product, vector) = inputs.iter().find_map(first_product)?;
        inputs.retain(|&id| id != product);
        // Softmax, for one, needs a sum over all the rows before any weight.
        if graph.needed_for(&inputs, &is_given).contains(&product) {
            return None;
        }
        Some(Self {
            matrix: last.matrix,
            vector,
            inputs,
            product,
            weights: last.vector,
        })
    }

    /// The pass. Its inputs are in these `places`, and `x` is in `vector`.
    pub(super) fn compile(
        &self,
        graph: &ExprGraph,
        places: &FxHashMap<Id, Place>,
        matrix: usize,
        vector: Planes,
        result: Planes,
    ) -> FusedProducts {
        let mut given = FxHashMap::default();
        given.insert(self.product, FusedProducts::PRODUCT.into());
        let mut uniforms = 0;
        let mut planes = 2;
        let mut inputs = Vec::new();
        for id in &self.inputs {
            let outside = places[id];
            let inside = match outside {
                Place::Uniforms(Uniforms { count: 1, .. }) => {
                    Place::Uniforms(Uniforms::take(&mut uniforms, 1))
                }
                _ => Place::Planes(Planes::take(&mut planes, 1)),
            };
            given.insert(*id, inside);
            inputs.push(Input { outside, inside });
        }
        let is_number = |input: &Input| input.outside.coordinates() == 1;
        let (numbers, vectors) = inputs.into_iter().partition(is_number);
        let store = Store {
            node: self.weights,
            place: FusedProducts::WEIGHTS.into(),
        };
        FusedProducts {
            matrix,
            rows: graph.length(self.product),
            vector,
            numbers,
            vectors,
            body: emit(graph, &given, &[store], 1),
            uniforms,
            planes,
            result,
        }
    }
}
