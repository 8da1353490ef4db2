//! The parameters with the best proved rate, and the longest proved step.
//!
//! The search is local, so it may miss better parameters. What it returns is proved like any other claim.

use std::collections::HashMap;

use crate::certificate::Certificate;
use crate::claim::{Claim, NoProof};
use crate::class::{Bound, Class};
use crate::prove::{estimate, not_found, prove, prove_to};
use crate::rounding::nearest;
use crate::simplex::{Vertex, descend};

const STEP: &str = "step";

struct Effort {
    /// The significant digits of a parameter that is tried.
    digits: usize,
    /// Rates are compared to this share of their distance from 1.
    accuracy: f64,
    /// The steps that are tried first are these powers of 4, over the class's greatest curvature.
    step_grid: std::ops::RangeInclusive<i32>,
    /// The initial sample has this many points for each parameter other than the step.
    samples: usize,
    /// The simplex begins again at its best point up to this many times,
    restarts: usize,
    /// unless the last one has gained less than this share of the distance from 1.
    little_gain: f64,
}

const EFFORT: Effort = Effort {
    digits: 4,
    accuracy: 1e-4,
    step_grid: -14..=2,
    samples: 3,
    restarts: 5,
    little_gain: 2e-3,
};

/// A parameter whose value is to be found.
#[derive(Clone, Debug, PartialEq)]
pub enum Searched {
    /// Any step above zero.
    Step,
    /// Another parameter.
    Between {
        /// Its name.
        name: String,
        /// Its least value.
        low: f64,
        /// Its greatest.
        high: f64,
    },
}

impl Searched {
    /// Its name.
    pub fn name(&self) -> &str {
        match self {
            Self::Step => STEP,
            Self::Between { name, .. } => name,
        }
    }

    /// The step's coordinate is its logarithm. That of another parameter goes from 0 to 1, on a scale on
    /// which equal moves matter about equally.
    fn value(&self, coordinate: f64) -> f64 {
        let &Self::Between { low, high, .. } = self else {
            return nearest(libm::exp(coordinate), EFFORT.digits);
        };
        let share = coordinate.clamp(0.0, 1.0);
        let geometric = |from: f64, to: f64| from * libm::pow(to / from, share);
        let value = if low > 0.0 {
            geometric(low, high)
        } else if low == 0.0 && high < 1.0 {
            1.0 - geometric(1.0, 1.0 - high)
        } else {
            low + share * (high - low)
        };
        nearest(value, EFFORT.digits).clamp(low, high)
    }

    /// How far a coordinate lies outside its range.
    fn excess(&self, coordinate: f64) -> f64 {
        match self {
            Self::Step => 0.0,
            Self::Between { .. } => (coordinate - coordinate.clamp(0.0, 1.0)).abs(),
        }
    }
}

/// The best rate that is found over the `searched` parameters, which `claim` need not have. Once `cancelled`
/// has returned true, the result means nothing.
pub fn prove_the_best(
    claim: &Claim,
    searched: &[Searched],
    cancelled: &dyn Fn() -> bool,
) -> Result<Certificate, NoProof> {
    if searched.is_empty() {
        return prove(claim);
    }
    let mut search = Search {
        claim,
        searched,
        cancelled,
        known: HashMap::new(),
    };
    let mut best = search.initial_sample();
    let edge = |parameter: &Searched| {
        if *parameter == Searched::Step {
            -0.7
        } else {
            0.15
        }
    };
    let mut edges: Vec<f64> = searched.iter().map(edge).collect();
    for _ in 0..=EFFORT.restarts {
        if best.value.is_infinite() {
            break;
        }
        let before = best.value;
        best = descend(&best, &edges, &mut |point| search.objective(point));
        if before - best.value < EFFORT.little_gain * (1.0 - best.value).abs() {
            break;
        }
        edges.iter_mut().for_each(|edge| *edge *= -0.7);
    }
    prove(&search.claim_at(&best.point)).map_err(|reason| match best.value.is_finite() {
        true => not_found("at any of the parameters that were tried"),
        false => reason,
    })
}

struct Search<'a> {
    claim: &'a Claim,
    searched: &'a [Searched],
    cancelled: &'a dyn Fn() -> bool,
    /// The rates so far, by the bits of their parameters.
    known: HashMap<Vec<u64>, f64>,
}

impl Search<'_> {
    fn claim_at(&self, point: &[f64]) -> Claim {
        let mut claim = self.claim.clone();
        for (parameter, &coordinate) in self.searched.iter().zip(point) {
            let name = parameter.name().to_owned();
            claim.parameters.insert(name, parameter.value(coordinate));
        }
        claim
    }

    /// The rate, and a little more outside the ranges, which leads the simplex back.
    fn objective(&mut self, point: &[f64]) -> f64 {
        let claim = self.claim_at(point);
        let bits = claim.parameters.values().map(|value| value.to_bits());
        let find = || match (self.cancelled)() {
            true => f64::INFINITY,
            false => estimate(&claim, EFFORT.accuracy).unwrap_or(f64::INFINITY),
        };
        let rate = *self.known.entry(bits.collect()).or_insert_with(find);
        let each = self.searched.iter().zip(point);
        let excess: f64 = each
            .map(|(parameter, &coordinate)| parameter.excess(coordinate))
            .sum();
        rate + excess * (1.0 - rate).abs().min(1.0)
    }

    /// The best of some points that fill the ranges, each with its best step from a grid.
    fn initial_sample(&mut self) -> Vertex {
        let step = self
            .searched
            .iter()
            .position(|parameter| *parameter == Searched::Step);
        let others = self.searched.len() - usize::from(step.is_some());
        let mut vertices = Vec::new();
        for sample in 0..=EFFORT.samples * others {
            let mut point: Vec<f64> = (0..self.searched.len())
                .map(|i| self.share(i, sample))
                .collect();
            let mut before = f64::INFINITY;
            for length in step_grid(&self.claim.class) {
                step.inspect(|&step| point[step] = libm::log(length));
                let value = self.objective(&point);
                vertices.push(Vertex {
                    point: point.clone(),
                    value,
                });
                // Shorter steps only bring the rate nearer to 1.
                if value >= before && before < 1.0 {
                    break;
                }
                before = value;
            }
        }
        let best = vertices
            .into_iter()
            .min_by(|a, b| a.value.total_cmp(&b.value));
        best.expect("the grid is not empty")
    }

    /// The first sample has no momentum of any kind. The others are Weyl's sequence.
    fn share(&self, coordinate: usize, sample: usize) -> f64 {
        match (&self.searched[coordinate], sample) {
            (&Searched::Between { low: 0.0, .. }, 0) => 0.0,
            (_, 0) => 0.5,
            _ => (sample as f64 * libm::log(coordinate as f64 + 2.0).sqrt()).fract(),
        }
    }
}

/// From the longest.
fn step_grid(class: &Class) -> impl Iterator<Item = f64> + use<> {
    let h = class.phi.or(class.phi_norm).unwrap_or(0.0).abs();
    let curvature =
        |bound: &Bound| bound[0][0].abs() + 2.0 * h * bound[0][1].abs() + h * h * bound[1][1].abs();
    let greatest = curvature(&class.hessian_lower).max(curvature(&class.hessian_upper));
    let unit = if greatest > 0.0 { 1.0 / greatest } else { 1.0 };
    EFFORT
        .step_grid
        .rev()
        .map(move |power| libm::ldexp(unit, 2 * power))
}

/// The proof of the longest step that is found, to so many `digits`, with the other parameters as they are in `claim`.
///
/// It says nothing of shorter steps. `None` if no step is proved, or if even absurd ones are.
pub fn longest_step(
    claim: &Claim,
    digits: usize,
    cancelled: &dyn Fn() -> bool,
) -> Option<Certificate> {
    const MAX_DOUBLINGS: usize = 40;
    // Any rate below 1 will do.
    const ACCURACY: f64 = 0.01;
    let proof_at = |step: f64| {
        let mut claim = claim.clone();
        claim
            .parameters
            .insert(STEP.to_owned(), nearest(step, digits));
        (!cancelled()).then(|| prove_to(&claim, ACCURACY).ok())?
    };
    let step_of = |proof: &Certificate| proof.claim.parameters[STEP];
    let own = claim.parameters.get(STEP).copied();
    let mut longest = own
        .into_iter()
        .chain(step_grid(&claim.class))
        .find_map(proof_at)?;
    (0..MAX_DOUBLINGS).find(|_| {
        let longer = proof_at(2.0 * step_of(&longest));
        longer.map(|longer| longest = longer).is_none()
    })?;
    let mut factor: f64 = 2.0;
    while factor > 1.0 + libm::exp10(-(digits as f64)) {
        factor = factor.sqrt();
        longest = proof_at(factor * step_of(&longest)).unwrap_or(longest);
    }
    Some(longest)
}
