//! Mixing matrices.

use std::sync::OnceLock;

use super::entries::{MatrixEntries, MatrixEntry};
use super::graph::{Edges, Graph};
use super::matrix::{Matrix, Stochastic};
use super::mixing_rate;
use super::scheme::{Degrees, Scheme};
use crate::spectrum::Extremes;
use crate::{Error, Result, advice};

/// How far from 1 a sum of weights may be through rounding alone.
const EXACT: f64 = 1e-12;

/// How far from 1 a sum may be in a matrix that was saved with few digits.
const PRINTED: f64 = 1e-4;

/// A matrix `A` that mixes: agent `i` forms `Σ_j a_ij v_j` from what it hears.
#[derive(Clone, Debug)]
pub struct Weights {
    matrix: Matrix,
    /// The rule that gave it, if one did.
    scheme: Option<Scheme>,
    symmetric: bool,
    bad_row: Option<(usize, f64)>,
    bad_column: Option<(usize, f64)>,
    spectrum: OnceLock<Extremes>,
}

impl Weights {
    /// The weights of `scheme` on `graph`. Fails if repeated mixing would not reach agreement.
    pub fn new(graph: Graph, scheme: Scheme) -> Result<Self> {
        graph.check_connected(|node| format!("agent {node}"))?;
        if graph.is_directed() && scheme.is_symmetric() {
            return Err(Error::new(
                "symmetric weights need two-way links, but the graph is directed",
            )
            .remedy(advice::USE_ONE_WAY_WEIGHTS));
        }
        let weights = Self::from_scheme(graph, scheme);
        weights.check_aperiodic()?;
        Ok(weights)
    }

    /// A matrix from its nonzero entries `(row, column, weight)`. Its rows, or its columns, must
    /// sum to 1. Sums within 1e-4 of that, as rounding leaves them, are mended on the diagonal.
    pub fn from_entries(nodes: usize, entries: &[(usize, usize, f64)]) -> Result<Self> {
        let to_entry =
            |&(row, column, value): &(usize, usize, f64)| MatrixEntry { row, column, value };
        let entries = MatrixEntries::new(entries.iter().map(to_entry).collect());
        entries.check_distinct()?;
        let symmetric = entries.is_symmetric(EXACT);
        // a_ij weighs what i hears from j, so its link runs from the column to the row.
        let edges: Edges = entries
            .iter()
            .map(|entry| (entry.column, entry.row))
            .collect();
        let graph = Graph::new(nodes, &edges, !symmetric)?;
        let stochastic = stochastic_side(&entries, nodes)?;
        graph.check_connected(|node| format!("row {}", node + 1))?;
        let negative = entries.iter().find(|entry| entry.value < 0.0);
        if !symmetric && let Some(entry) = negative {
            return Err(Error::new(format!("{} is negative", entry.place()))
                .remedy("only a symmetric matrix may have negative weights"));
        }
        let weights = Self::from_links(graph, stochastic, |i, j| {
            // Taking both from the lower triangle makes a nearly symmetric matrix exactly so.
            if symmetric {
                entries.at(i.max(j), i.min(j))
            } else {
                entries.at(i, j)
            }
        });
        weights.check_aperiodic()?;
        // Connected and aperiodic is enough to mix only when no weight is negative.
        if let Some(rho) = weights.rho()
            && negative.is_some()
            && rho >= 1.0 - EXACT
        {
            return Err(cannot_mix(&format!("rho = {rho:.4}")));
        }
        Ok(weights)
    }

    fn from_scheme(graph: Graph, scheme: Scheme) -> Self {
        let degrees = Degrees {
            heard: graph.in_degrees(),
            told: graph.out_degrees(),
        };
        let constant = if scheme == Scheme::BestConstant && graph.nodes() > 1 {
            best_constant(&graph, degrees.greatest())
        } else {
            1.0 / degrees.greatest()
        };
        let weight = |i: usize, j: usize| scheme.weight(&degrees, constant, i, j);
        // Every scheme treats all the links of a complete graph alike.
        if graph.is_complete() {
            return Self {
                matrix: Matrix::uniform(graph, weight(0, 0)),
                scheme: Some(scheme),
                symmetric: true,
                bad_row: None,
                bad_column: None,
                spectrum: OnceLock::new(),
            };
        }
        Self {
            scheme: Some(scheme),
            ..Self::from_links(graph, scheme.stochastic(), weight)
        }
    }

    /// Weighs each link, and notes what kind of matrix results.
    fn from_links(
        graph: Graph,
        stochastic: Stochastic,
        weight: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let symmetric =
            !graph.is_directed() && graph.pairs().all(|(i, j)| weight(i, j) == weight(j, i));
        let matrix = Matrix::from_links(graph, stochastic, weight);
        let sums = matrix.sums();
        Self {
            matrix,
            scheme: None,
            symmetric,
            bad_row: first_bad_sum(&sums.rows, EXACT),
            bad_column: first_bad_sum(&sums.columns, EXACT),
            spectrum: OnceLock::new(),
        }
    }

    /// Without self-weights, a graph whose cycle lengths share a factor oscillates for ever.
    fn check_aperiodic(&self) -> Result<()> {
        let self_weights = &self.matrix.self_weights;
        let has_self_weight = self_weights.iter().any(|weight| weight.abs() > EXACT);
        if has_self_weight || self.graph().is_aperiodic() {
            Ok(())
        } else {
            Err(cannot_mix("rho = 1"))
        }
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.matrix.graph
    }

    /// The rule that gave the weights, unless they were given as numbers.
    #[doc(hidden)]
    pub fn scheme(&self) -> Option<Scheme> {
        self.scheme
    }

    /// `a_ii`.
    #[inline]
    pub fn own(&self, agent: usize) -> f64 {
        self.matrix.self_weights[agent]
    }

    /// `(j, a_ij)` for each agent `j` that `agent` hears.
    #[inline]
    pub fn heard(&self, agent: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.matrix.heard(agent)
    }

    /// `ρ = ‖A − 11ᵀ/N‖`, the factor by which one round shrinks disagreement, if `A` is symmetric.
    pub fn rho(&self) -> Option<f64> {
        self.spectrum().map(Extremes::radius)
    }

    /// The extreme eigenvalues other than that of agreement, if `A` is symmetric.
    #[doc(hidden)]
    pub fn spectrum(&self) -> Option<Extremes> {
        if !self.symmetric {
            return None;
        }
        let compute = || mixing_rate::spectrum(&self.matrix);
        Some(*self.spectrum.get_or_init(compute))
    }

    /// Whether `A` equals its transpose.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The weight that all links share, if the graph is complete and they do.
    #[doc(hidden)]
    pub fn complete_weight(&self) -> Option<f64> {
        self.matrix.complete_weight()
    }

    /// The first row that does not sum to 1, with its sum.
    #[doc(hidden)]
    pub fn bad_row(&self) -> Option<(usize, f64)> {
        self.bad_row
    }

    /// The first column that does not sum to 1, with its sum.
    #[doc(hidden)]
    pub fn bad_column(&self) -> Option<(usize, f64)> {
        self.bad_column
    }

    /// Whether any weight is negative.
    #[doc(hidden)]
    pub fn has_negative(&self) -> bool {
        let mut weights = self.matrix.self_weights.iter().chain(&self.matrix.link);
        weights.any(|&weight| weight < -EXACT)
    }
}

/// `2 / (λ₂ + λ_N)`, for the eigenvalues `λ` of the graph's Laplacian `L`.
fn best_constant(graph: &Graph, max_degree: f64) -> f64 {
    // The weight 1/2d on each link gives I − L/2d. Its eigenvalues are μ = 1 − λ/2d, so
    // λ₂ + λ_N = 2d (2 − μ_max − μ_min).
    let probe = Matrix::uniform(graph.clone(), 0.5 / max_degree);
    let ends = mixing_rate::spectrum(&probe);
    1.0 / (max_degree * (2.0 - ends.greatest - ends.least))
}

/// Whether the rows of a user's matrix sum to 1, or else its columns. One of the two must.
fn stochastic_side(entries: &MatrixEntries, nodes: usize) -> Result<Stochastic> {
    let sums = entries.sums(nodes);
    let Some((row, sum)) = first_bad_sum(&sums.rows, PRINTED) else {
        return Ok(Stochastic::Rows);
    };
    if first_bad_sum(&sums.columns, PRINTED).is_none() {
        return Ok(Stochastic::Columns);
    }
    let cause = format!("row {} of the weights sums to {sum}, not 1", row + 1);
    Err(Error::new(cause).remedy("make every row sum to 1 (or, for push-sum, every column)"))
}

/// The place and the value of the first sum that is not within `tolerance` of 1.
fn first_bad_sum(sums: &[f64], tolerance: f64) -> Option<(usize, f64)> {
    let is_good = |sum: f64| (sum - 1.0).abs() <= tolerance;
    let index = sums.iter().position(|&sum| !is_good(sum))?;
    Some((index, sums[index]))
}

fn cannot_mix(rho: &str) -> Error {
    Error::new(format!(
        "these weights cannot mix on this graph ({rho}): the agents never agree"
    ))
    .remedy(advice::USE_MIXING_WEIGHTS)
}
