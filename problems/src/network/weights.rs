//! Mixing matrices.

use std::sync::OnceLock;

use super::graph::Graph;
use super::mixing_rate;
use crate::spectrum::Extremes;
use crate::{Error, Result, advice};

/// How far from 1 a sum of weights may be through rounding alone.
const EXACT: f64 = 1e-12;

/// How far from 1 a sum may be in a matrix that was saved with few digits.
const PRINTED: f64 = 1e-4;

/// A rule that gives each link of a graph its weight. An agent keeps the remainder for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// `1 / (1 + max(d_i, d_j))`.
    Metropolis,
    /// Half of Metropolis, which makes every eigenvalue positive.
    LazyMetropolis,
    /// `1 / d_max` on every edge (Xiao and Boyd 2004).
    MaxDegree,
    /// `2 / (λ₂ + λ_N)` of the Laplacian on every edge: the best single weight (the same source).
    BestConstant,
    /// A receiver weighs itself and each of its sources equally.
    RowStochastic,
    /// A sender splits its value equally among itself and its receivers.
    ColumnStochastic,
}

/// A matrix `A` that mixes: agent `i` forms `Σ_j a_ij v_j` from what it hears.
#[derive(Clone, Debug)]
pub struct Weights {
    graph: Graph,
    own: Vec<f64>,
    /// One weight per link, or a single one that all the links of a complete graph share.
    link: Vec<f64>,
    symmetric: bool,
    bad_row: Option<(usize, f64)>,
    bad_column: Option<(usize, f64)>,
    spectrum: OnceLock<Extremes>,
}

impl Weights {
    /// The weights of `scheme` on `graph`. Fails if repeated mixing would not reach agreement.
    pub fn new(graph: Graph, scheme: Scheme) -> Result<Self> {
        graph.check_connected(|node| format!("agent {node}"))?;
        let one_sided = matches!(scheme, Scheme::RowStochastic | Scheme::ColumnStochastic);
        if graph.is_directed() && !one_sided {
            return Err(Error::new(
                "symmetric weights need two-way links, but the graph is directed",
            )
            .remedy(advice::USE_ONE_WAY_WEIGHTS));
        }
        let n = graph.nodes();
        let heard: Vec<usize> = (0..n).map(|node| graph.sources(node).len()).collect();
        let mut told = heard.clone();
        if graph.is_directed() {
            told.fill(0);
            (0..n)
                .flat_map(|node| graph.sources(node))
                .for_each(|source| told[source] += 1);
        }
        let most = heard.iter().copied().max().unwrap_or(0).max(1) as f64;
        let constant = match scheme {
            Scheme::BestConstant if n > 1 => {
                // The eigenvalues of I − L/2d give those of the Laplacian L.
                let probe = Self::from_rule(graph.clone(), false, |_, _| 0.5 / most);
                let ends = mixing_rate::spectrum(&probe);
                1.0 / (most * (2.0 - ends.greatest - ends.least))
            }
            _ => 1.0 / most,
        };
        let share = |degree: usize| 1.0 / (1.0 + degree as f64);
        let weights = Self::from_rule(
            graph,
            scheme == Scheme::ColumnStochastic,
            |i, j| match scheme {
                Scheme::Metropolis => share(heard[i].max(heard[j])),
                Scheme::LazyMetropolis => 0.5 * share(heard[i].max(heard[j])),
                Scheme::MaxDegree | Scheme::BestConstant => constant,
                Scheme::RowStochastic => share(heard[i]),
                Scheme::ColumnStochastic => share(told[j]),
            },
        );
        weights.check_aperiodic()?;
        Ok(weights)
    }

    /// A matrix from its nonzero entries `(row, column, weight)`. Its rows, or its columns, must
    /// sum to 1. Sums within 1e-4 of that, as rounding leaves them, are mended on the diagonal.
    pub fn from_entries(nodes: usize, entries: &[(usize, usize, f64)]) -> Result<Self> {
        let mut entries: Vec<_> = entries
            .iter()
            .copied()
            .filter(|entry| entry.2 != 0.0)
            .collect();
        entries.sort_by_key(|&(i, j, _)| (i, j));
        if let Some([(i, j, _), _]) = entries
            .array_windows()
            .find(|[a, b]| (a.0, a.1) == (b.0, b.1))
        {
            return Err(Error::new(format!(
                "row {}, column {} is given twice",
                i + 1,
                j + 1
            )));
        }
        let at = |i: usize, j: usize| {
            let found = entries.binary_search_by_key(&(i, j), |&(i, j, _)| (i, j));
            found.map_or(0.0, |k| entries[k].2)
        };
        let symmetric = entries
            .iter()
            .all(|&(i, j, weight)| (weight - at(j, i)).abs() <= EXACT);
        let edges: Vec<_> = entries.iter().map(|&(i, j, _)| (j, i)).collect();
        let graph = Graph::new(nodes, &edges, !symmetric)?;
        let bad_row = first_bad_sum(nodes, entries.iter().map(|&(i, _, w)| (i, w)), PRINTED);
        let bad_column = first_bad_sum(nodes, entries.iter().map(|&(_, j, w)| (j, w)), PRINTED);
        if let (Some((row, sum)), Some(_)) = (bad_row, bad_column) {
            return Err(Error::new(format!(
                "row {} of the weights sums to {sum}, not 1",
                row + 1
            ))
            .remedy("make every row sum to 1 (or, for push-sum, every column)"));
        }
        graph.check_connected(|node| format!("row {}", node + 1))?;
        let negative = entries.iter().find(|entry| entry.2 < 0.0);
        if let (Some((i, j, _)), false) = (negative, symmetric) {
            return Err(
                Error::new(format!("row {}, column {} is negative", i + 1, j + 1))
                    .remedy("only a symmetric matrix may have negative weights"),
            );
        }
        let weight = |i: usize, j: usize| {
            if symmetric {
                at(i.max(j), i.min(j))
            } else {
                at(i, j)
            }
        };
        let weights = Self::from_links(graph, bad_row.is_some(), weight);
        weights.check_aperiodic()?;
        match weights
            .rho()
            .filter(|&rho| negative.is_some() && rho >= 1.0 - EXACT)
        {
            Some(rho) => Err(cannot_mix(&format!("rho = {rho:.4}"))),
            None => Ok(weights),
        }
    }

    /// Like `from_links`, for a rule that treats all the links of a complete graph alike.
    fn from_rule(graph: Graph, by_column: bool, weight: impl Fn(usize, usize) -> f64) -> Self {
        if !graph.is_complete() {
            return Self::from_links(graph, by_column, weight);
        }
        let (n, shared) = (graph.nodes(), weight(0, 0));
        Self {
            graph,
            own: vec![1.0 - shared * (n - 1) as f64; n],
            link: vec![shared],
            symmetric: true,
            bad_row: None,
            bad_column: None,
            spectrum: OnceLock::new(),
        }
    }

    /// Weighs each link, and sets the diagonal so that the rows, or the columns, sum to 1.
    fn from_links(graph: Graph, by_column: bool, weight: impl Fn(usize, usize) -> f64) -> Self {
        let n = graph.nodes();
        let links = || (0..n).flat_map(|i| graph.sources(i).map(move |j| (i, j)));
        let link: Vec<f64> = links().map(|(i, j)| weight(i, j)).collect();
        let mut own = vec![0.0; n];
        links()
            .zip(&link)
            .for_each(|((i, j), w)| own[if by_column { j } else { i }] += w);
        own.iter_mut().for_each(|given| *given = 1.0 - *given);
        let symmetric = !graph.is_directed() && links().all(|(i, j)| weight(i, j) == weight(j, i));
        let bad_sum = |pick: fn((usize, usize)) -> usize| {
            let terms = links().map(pick).zip(link.iter().copied());
            first_bad_sum(n, terms.chain(own.iter().copied().enumerate()), EXACT)
        };
        let (bad_row, bad_column) = (bad_sum(|(i, _)| i), bad_sum(|(_, j)| j));
        Self {
            graph,
            own,
            link,
            symmetric,
            bad_row,
            bad_column,
            spectrum: OnceLock::new(),
        }
    }

    /// Without self-weights, a graph whose cycle lengths share a factor oscillates for ever.
    fn check_aperiodic(&self) -> Result<()> {
        let n = self.graph.nodes();
        if self.own.iter().any(|own| own.abs() > EXACT) || (self.graph.is_complete() && n > 2) {
            return Ok(());
        }
        let distance = self.graph.search(0).1;
        let level = |node: usize| distance[node].unwrap_or(0);
        let mut period = 0;
        for (i, j) in (0..n).flat_map(|i| self.graph.sources(i).map(move |j| (i, j))) {
            let mut other = (level(i) + 1).abs_diff(level(j));
            while other != 0 {
                (period, other) = (other, period % other);
            }
        }
        if period == 1 {
            Ok(())
        } else {
            Err(cannot_mix("rho = 1"))
        }
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// `a_ii`.
    #[inline]
    pub fn own(&self, agent: usize) -> f64 {
        self.own[agent]
    }

    /// `(j, a_ij)` for each agent `j` that `agent` hears.
    #[inline]
    pub fn heard(&self, agent: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let last = self.link.len().saturating_sub(1);
        let weights = self
            .graph
            .links_of(agent)
            .map(move |link| self.link[link.min(last)]);
        self.graph.sources(agent).zip(weights)
    }

    /// `ρ = ‖A − 11ᵀ/N‖`, the factor by which one round shrinks disagreement, if `A` is symmetric.
    pub fn rho(&self) -> Option<f64> {
        self.spectrum().map(Extremes::radius)
    }

    /// The extreme eigenvalues other than that of agreement, if `A` is symmetric.
    #[doc(hidden)]
    pub fn spectrum(&self) -> Option<Extremes> {
        self.symmetric
            .then(|| *self.spectrum.get_or_init(|| mixing_rate::spectrum(self)))
    }

    /// Whether `A` equals its transpose.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The weight that all links share, if the graph is complete and they do.
    #[doc(hidden)]
    pub fn complete_weight(&self) -> Option<f64> {
        (self.graph.is_complete() && self.link.len() == 1).then(|| self.link[0])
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
        self.own
            .iter()
            .chain(&self.link)
            .any(|&weight| weight < -EXACT)
    }
}

fn first_bad_sum(
    count: usize,
    terms: impl Iterator<Item = (usize, f64)>,
    tolerance: f64,
) -> Option<(usize, f64)> {
    let mut sums = vec![0.0; count];
    terms.for_each(|(at, weight)| sums[at] += weight);
    let good = |sum: f64| (sum - 1.0).abs() <= tolerance;
    sums.into_iter().enumerate().find(|&(_, sum)| !good(sum))
}

fn cannot_mix(rho: &str) -> Error {
    Error::new(format!(
        "these weights cannot mix on this graph ({rho}): the agents never agree"
    ))
    .remedy(advice::USE_MIXING_WEIGHTS)
}
