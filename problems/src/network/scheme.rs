//! The rules that weigh the links of a graph.

use super::graph::Graph;
use super::matrix::Stochastic;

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

/// How many links each agent has.
#[derive(Clone, Default)]
pub(super) struct Degrees {
    /// Those that it hears on.
    pub heard: Vec<usize>,
    /// Those that it sends on.
    pub told: Vec<usize>,
}

impl Degrees {
    /// The greatest number that an agent hears, and at least 1.
    pub(super) fn greatest(&self) -> f64 {
        self.heard.iter().copied().max().unwrap_or(0).max(1) as f64
    }
}

impl Scheme {
    /// The weight of the link on which `i` hears `j`. A rule that weighs all alike gives the `constant`.
    pub(super) fn weight(self, degrees: &Degrees, constant: f64, i: usize, j: usize) -> f64 {
        let Degrees { heard, told } = degrees;
        let share = |degree: usize| 1.0 / (1.0 + degree as f64);
        match self {
            Self::Metropolis => share(heard[i].max(heard[j])),
            Self::LazyMetropolis => 0.5 * share(heard[i].max(heard[j])),
            Self::MaxDegree | Self::BestConstant => constant,
            Self::RowStochastic => share(heard[i]),
            Self::ColumnStochastic => share(told[j]),
        }
    }

    /// The sums that it brings to 1.
    pub(super) fn stochastic(self) -> Stochastic {
        match self {
            Self::ColumnStochastic => Stochastic::Columns,
            _ => Stochastic::Rows,
        }
    }

    /// Whether it gives a symmetric matrix on any graph of two-way links.
    #[doc(hidden)]
    pub fn is_symmetric(self) -> bool {
        !matches!(self, Self::RowStochastic | Self::ColumnStochastic)
    }
}

/// The weights that a rule gives those links of a graph that are on. The others have the weight 0.
pub struct Reweighted {
    /// That of each link.
    pub links: Vec<f64>,
    /// That of each agent's own value.
    pub diagonal: Vec<f64>,
    scheme: Scheme,
    degrees: Degrees,
}

impl Reweighted {
    /// Room for those of `graph`. The `scheme` must not be the best constant, which needs a connected graph.
    pub fn new(graph: &Graph, scheme: Scheme) -> Self {
        let none = vec![0; graph.nodes()];
        Self {
            links: vec![0.0; graph.links()],
            diagonal: vec![1.0; graph.nodes()],
            scheme,
            degrees: Degrees {
                heard: none.clone(),
                told: none,
            },
        }
    }

    /// Weighs the links anew. `is_on` gets the number of one.
    pub fn renew(&mut self, graph: &Graph, is_on: impl Fn(usize) -> bool) {
        let links_on = || graph.pairs().enumerate().filter(|&(link, _)| is_on(link));
        self.degrees.heard.fill(0);
        self.degrees.told.fill(0);
        for (_, (i, j)) in links_on() {
            self.degrees.heard[i] += 1;
            self.degrees.told[j] += 1;
        }
        let constant = 1.0 / self.degrees.greatest();
        self.links.fill(0.0);
        self.diagonal.fill(1.0);
        for (link, (i, j)) in links_on() {
            let weight = self.scheme.weight(&self.degrees, constant, i, j);
            self.links[link] = weight;
            match self.scheme.stochastic() {
                Stochastic::Rows => self.diagonal[i] -= weight,
                Stochastic::Columns => self.diagonal[j] -= weight,
            }
        }
    }
}
