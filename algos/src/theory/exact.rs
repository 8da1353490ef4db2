//! The exact rate: the spectral radius of the iteration, linearised at the optimum.

use dagt_problems::internal::Linearization;
use faer::Mat;

use crate::kernel::RulePass;
use crate::network::Pair;
use crate::tracker::Kind;
use crate::{Setup, Solver, Tuning};

/// The most numbers that the state may have, since its matrix is dense: `x`, the rule's memory, and
/// both trackers. That is 400 scalar agents with momentum.
pub const MAX_STATE: usize = 1600;

/// The linear map of one solver, for any step and momentum.
pub struct Iteration<'a> {
    solver: &'a Solver,
    linear: Linearization,
    /// The coordinates of `x` that no bound holds.
    free: Vec<bool>,
    /// One iteration's mixing matrix, by columns. Empty for a centralized method.
    mixing: Vec<Vec<f64>>,
    /// The weights of the average that mixing conserves.
    conserved: Vec<f64>,
    /// The limits of the factors on the signals and on the estimates.
    factors: [Vec<f64>; 2],
}

impl<'a> Iteration<'a> {
    /// The map, or why there is none.
    pub fn new(solver: &'a Solver) -> Result<Self, String> {
        let (setup, kind) = (&solver.setup, solver.setup.tracking.kind);
        let (instance, central) = (setup.model.instance(), setup.method.central);
        let n = instance.agents();
        if setup.method.paper.is_none() || kind == Kind::PlugIn {
            return Err("a plug-in rule or tracker may not be linear".to_owned());
        }
        if !central && (!setup.channel.is_perfect() || setup.bias().is_some()) {
            return Err("it needs a perfect channel and an unbiased tracker".to_owned());
        }
        let size = state_size(setup);
        if size > MAX_STATE {
            return Err(format!(
                "the state has {size} numbers, and the limit is {MAX_STATE}"
            ));
        }
        let optimum = instance
            .optimum()
            .map_err(|_| "no optimum was found to linearise at")?;

        let mixing = if central {
            Vec::new()
        } else {
            mixing_matrix(solver)
        };
        let (mut conserved, mut factors) = (vec![1.0 / n as f64; n], [vec![1.0; n], vec![1.0; n]]);
        if !central && !setup.weights.is_symmetric() {
            let perron = perron_vector(&mixing, kind == Kind::PushSum);
            let reciprocals = perron
                .iter()
                .map(|share| 1.0 / (n as f64 * share))
                .collect();
            if kind == Kind::PushSum {
                factors[1] = reciprocals;
            } else {
                (conserved, factors[0]) = (perron, reciprocals);
            }
        }
        let (linear, free) = (
            Linearization::at(instance, optimum),
            instance.free_coordinates(optimum),
        );
        Ok(Self {
            solver,
            linear,
            free,
            mixing,
            conserved,
            factors,
        })
    }

    /// The number of rows of the matrix.
    pub fn size(&self) -> usize {
        state_size(&self.solver.setup)
    }

    /// The factor by which the error shrinks in each iteration in the long run, to ten decimals.
    /// Its last bits would depend on the CPU.
    pub fn rate(&self, tuning: Tuning) -> Option<f64> {
        let size = self.size();
        let unit = |j: usize| (0..size).map(|i| f64::from(u8::from(i == j))).collect();
        let columns: Vec<_> = (0..size).map(|j| self.apply(tuning, unit(j))).collect();
        eigenvalue_radius(size, |i, j| columns[j][i]).map(|rate| (rate * 1e10).round() / 1e10)
    }

    /// The state is `x`, the rule's memory, and each tracker's message less its signal. The average
    /// of those differences is conserved and starts at zero, so it is removed.
    fn apply(&self, tuning: Tuning, mut state: Vec<f64>) -> Vec<f64> {
        let (method, n) = (&self.solver.setup.method, self.free.len());
        let (x, rest) = state.split_at_mut(n);
        let (memory, offsets) = rest.split_at_mut(n * method.memory);
        let hold = |values: &mut [f64]| {
            values
                .iter_mut()
                .zip(self.free.iter().cycle())
                .filter(|(_, free)| !**free)
                .for_each(|(v, _)| *v = 0.0);
        };
        hold(x);
        hold(memory);
        let mut point = x.to_vec();
        RulePass::<f64>::points(&*method.rule, x, memory, &mut point);
        let (of_u, of_s) = offsets.split_at_mut(offsets.len() / 2);
        let u = self.track(self.linear.phi.times(&point), of_u);
        let s = self.track(self.linear.grad_u(&point, &u), of_s);
        let mut gradient = self.linear.direction(&point, &u, &s);
        hold(&mut gradient);
        RulePass::<f64>::update(&*method.rule, &tuning, None, &gradient, x, memory);
        state
    }

    /// Returns the estimates of `signal`, and advances their `offset`.
    fn track(&self, signal: Vec<f64>, offset: &mut [f64]) -> Vec<f64> {
        if self.mixing.is_empty() {
            return self.linear.average(&signal);
        }
        let (n, mut estimate) = (self.mixing.len(), signal.clone());
        let d = signal.len() / n;
        for c in 0..d {
            let mean: f64 = (0..n).map(|i| self.conserved[i] * offset[i * d + c]).sum();
            let own = |i: usize| signal[i * d + c] * self.factors[0][i];
            let message: Vec<f64> = (0..n).map(|i| offset[i * d + c] - mean + own(i)).collect();
            for i in 0..n {
                estimate[i * d + c] = message[i] * self.factors[1][i];
                offset[i * d + c] =
                    (0..n).map(|j| self.mixing[j][i] * message[j]).sum::<f64>() - own(i);
            }
        }
        estimate
    }
}

fn state_size(setup: &Setup) -> usize {
    let instance = setup.model.instance();
    let trackers = if setup.method.central {
        0
    } else {
        2 * instance.agents() * instance.aggregate_dim
    };
    instance.start.len() * (1 + setup.method.memory) + trackers
}

/// What the solver's own mixing makes of each unit vector.
fn mixing_matrix(solver: &Solver) -> Vec<Vec<f64>> {
    let n = solver.setup.weights.graph().nodes();
    let column = |j: usize| {
        let unit: Vec<_> = (0..n)
            .map(|i| Pair([f64::from(u8::from(i == j)), 0.0]))
            .collect();
        let mix =
            |values: &[Pair<f64>], out: &mut [Pair<f64>]| solver.mixer.apply(values, 1, 0, out);
        let mut out = unit.clone();
        match &solver.chebyshev {
            Some(chebyshev) => {
                chebyshev.apply(&unit, &mut out, &mut [unit.clone(), unit.clone()], mix)
            }
            None => mix(&unit, &mut out),
        }
        out.iter().map(|pair| pair.0[0]).collect()
    };
    (0..n).map(column).collect()
}

/// The right or the left eigenvector for the eigenvalue 1, summing to 1.
fn perron_vector(columns: &[Vec<f64>], right: bool) -> Vec<f64> {
    use faer::linalg::solvers::Solve;
    let n = columns.len();
    let entry = |i: usize, j: usize| if right { columns[j][i] } else { columns[i][j] };
    // Adding 11ᵀ to the singular I − A picks the solution whose sum is 1.
    let system = Mat::from_fn(n, n, |i, j| f64::from(u8::from(i == j)) - entry(i, j) + 1.0);
    let solution = system
        .partial_piv_lu()
        .solve(Mat::from_fn(n, 1, |_, _| 1.0));
    (0..n).map(|i| solution[(i, 0)]).collect()
}

/// The spectral radius of a dense matrix, unless it is not finite.
pub fn eigenvalue_radius(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<f64> {
    let matrix = Mat::from_fn(size, size, entry);
    let eigenvalues = (matrix.is_all_finite() && matrix.norm_max() < 1e100)
        .then(|| matrix.eigenvalues().ok())??;
    Some(
        eigenvalues
            .iter()
            .map(|z| z.re.hypot(z.im))
            .fold(0.0, f64::max),
    )
}
