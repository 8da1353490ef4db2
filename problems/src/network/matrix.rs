//! How a mixing matrix is stored: a weight on each link of a graph, and one on each agent.

use super::graph::Graph;

/// The sums of a matrix that its diagonal brings to 1.
#[derive(Clone, Copy)]
pub(super) enum Stochastic {
    Rows,
    Columns,
}

/// A square matrix `A` whose entries off the diagonal lie on the links of a graph.
#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub graph: Graph,
    /// The diagonal.
    pub self_weights: Vec<f64>,
    /// One weight per link, or a single one that all the links of a complete graph share.
    pub link: Vec<f64>,
}

impl Matrix {
    /// Gives the link from `j` to `i` the weight `weight(i, j)`, and the diagonal the remainder.
    pub(super) fn from_links(
        graph: Graph,
        stochastic: Stochastic,
        weight: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let mut link = Vec::with_capacity(graph.links());
        let mut given_away = vec![0.0; graph.nodes()];
        for (i, j) in graph.pairs() {
            let a_ij = weight(i, j);
            link.push(a_ij);
            match stochastic {
                Stochastic::Rows => given_away[i] += a_ij,
                Stochastic::Columns => given_away[j] += a_ij,
            }
        }
        let self_weights = given_away.into_iter().map(|given| 1.0 - given).collect();
        Self {
            graph,
            self_weights,
            link,
        }
    }

    /// Gives every link the weight `shared`. A complete graph stores it once.
    pub(super) fn uniform(graph: Graph, shared: f64) -> Self {
        if !graph.is_complete() {
            return Self::from_links(graph, Stochastic::Rows, |_, _| shared);
        }
        let n = graph.nodes();
        Self {
            graph,
            self_weights: vec![1.0 - shared * (n - 1) as f64; n],
            link: vec![shared],
        }
    }

    /// `(j, a_ij)` for each agent `j` that `agent` hears.
    #[inline]
    pub(super) fn heard(&self, agent: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        // Where a single weight is stored, every link is led to it.
        let last = self.link.len().saturating_sub(1);
        let weights = self
            .graph
            .links_of(agent)
            .map(move |link| self.link[link.min(last)]);
        self.graph.sources(agent).zip(weights)
    }

    /// The weight that all links share, if the graph is complete and they do.
    pub(super) fn complete_weight(&self) -> Option<f64> {
        match self.link[..] {
            [shared] if self.graph.is_complete() => Some(shared),
            _ => None,
        }
    }

    /// `out = A v`.
    pub(super) fn multiply(&self, v: &[f64], out: &mut [f64]) {
        for (i, out) in out.iter_mut().enumerate() {
            let mut sum = self.self_weights[i] * v[i];
            for (j, weight) in self.heard(i) {
                sum += weight * v[j];
            }
            *out = sum;
        }
    }

    /// The sums of the rows and of the columns.
    pub(super) fn sums(&self) -> Sums {
        let mut sums = Sums::zero(self.graph.nodes());
        for ((i, j), &weight) in self.graph.pairs().zip(&self.link) {
            sums.add(i, j, weight);
        }
        for (i, &self_weight) in self.self_weights.iter().enumerate() {
            sums.add(i, i, self_weight);
        }
        sums
    }
}

/// The sum of each row and of each column of a square matrix.
pub(super) struct Sums {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

impl Sums {
    pub(super) fn zero(size: usize) -> Self {
        Self {
            rows: vec![0.0; size],
            columns: vec![0.0; size],
        }
    }

    pub(super) fn add(&mut self, row: usize, column: usize, value: f64) {
        self.rows[row] += value;
        self.columns[column] += value;
    }
}
