//! The parameters that are free, and the candidates that are drawn from them.

use dagt_problems::internal::{Instance, Linearization, Measured};

use crate::Tuning;

/// The coarse grid's steps are halved again and again from this many times `1/L`. Gradient descent
/// is stable up to `2/L`, and heavy ball up to `4/L`.
const FIRST_STEP: f64 = 3.0;

/// They go down to about `1e-7/L`, since a slow network can need very small steps.
const HALVINGS: i32 = 26;

/// Where the curvature is far lower in one place than in another, up to so many doublings are added.
const MAX_DOUBLINGS: f64 = 10.0;

/// The coarse grid's momenta, about evenly spaced in their [reach](reach_of).
const MOMENTA: [f64; 7] = [0.0, 0.3, 0.55, 0.75, 0.9, 0.97, 0.99];

/// With the step given there is time for this many momenta, this far apart in their reach.
const FINE_MOMENTA: u32 = 48;
const FINE_SPACING: f64 = 0.125;

/// Momenta are multiples of one over this, so that they can be typed into a spec.
const MOMENTUM_UNITS: f64 = 1e4;

/// The parameters of a run. `None` is to be chosen.
#[derive(Clone, Copy, Debug)]
pub struct Free {
    /// The step.
    pub step: Option<f64>,
    /// The momentum.
    pub momentum: Option<f64>,
    /// The rounds of gossip.
    pub gossip: Option<usize>,
}

impl Free {
    /// The step and momentum, if both are given.
    pub fn tuning(self) -> Option<Tuning> {
        Some(Tuning::new(self.step?, self.momentum?))
    }
}

/// A number of a [`Tuning`] that can be searched for.
#[derive(Clone, Copy, PartialEq)]
enum Parameter {
    Step,
    Momentum,
}

impl Parameter {
    /// Moves it by `offset`, on a scale on which equal moves matter about equally.
    fn shift(self, tuning: &mut Tuning, offset: f64) {
        match self {
            Self::Step => tuning.step = rounded(tuning.step * libm::exp(offset)),
            Self::Momentum => tuning.momentum = momentum_at(reach_of(tuning.momentum) + offset),
        }
    }
}

/// Where one search looks.
pub(super) struct Space {
    free: Vec<Parameter>,
    /// For each free parameter, how far it advances from one point of a box to the next.
    strides: Vec<f64>,
    /// The coarse grid's steps, largest first.
    steps: Vec<f64>,
    momenta: Vec<f64>,
    /// `1/L`, for the greatest curvature `L` that was seen.
    unit_step: f64,
}

impl Space {
    pub(super) fn new(instance: &Instance, given: Free) -> Self {
        let mut free = Vec::new();
        if given.step.is_none() {
            free.push(Parameter::Step);
        }
        if given.momentum.is_none() {
            free.push(Parameter::Momentum);
        }

        let units = unit_steps(instance);
        let unit_step = units.iter().copied().reduce(f64::min).unwrap_or(1.0);
        let longest = units.iter().copied().fold(unit_step, f64::max);
        let doublings = libm::log2(longest / unit_step).min(MAX_DOUBLINGS) as i32;
        let halved = |times: i32| rounded(libm::ldexp(FIRST_STEP * unit_step, -times));
        let steps = match given.step {
            Some(step) => vec![step],
            None => (-doublings..HALVINGS).map(halved).collect(),
        };
        let fine = |k: u32| momentum_at(f64::from(k) * FINE_SPACING);
        let momenta = match (given.momentum, given.step) {
            (Some(momentum), _) => vec![momentum],
            (None, Some(_)) => (0..FINE_MOMENTA).map(fine).collect(),
            (None, None) => MOMENTA.to_vec(),
        };
        Self {
            strides: even_strides(free.len()),
            free,
            steps,
            momenta,
            unit_step,
        }
    }

    /// The number of free parameters.
    pub(super) fn dimensions(&self) -> usize {
        self.free.len()
    }

    pub(super) fn unit_step(&self) -> f64 {
        self.unit_step
    }

    /// The coarse grid, as ladders. The candidates of a ladder differ only in their step, and the
    /// largest comes first.
    pub(super) fn ladders(&self) -> Vec<Vec<Tuning>> {
        let ladder = |&momentum: &f64| {
            let steps = self.steps.iter();
            steps.map(|&step| Tuning::new(step, momentum)).collect()
        };
        self.momenta.iter().map(ladder).collect()
    }

    /// The candidate that is least likely to diverge.
    pub(super) fn gentlest(&self) -> Tuning {
        Tuning::new(self.steps[self.steps.len() - 1], self.momenta[0])
    }

    /// Whether a candidate's step is too short for it to get anywhere in so many iterations.
    pub(super) fn is_too_timid(&self, tuning: Tuning, iterations: u64) -> bool {
        let travel = tuning.step * iterations.max(1) as f64;
        self.free.contains(&Parameter::Step) && travel < self.unit_step * (1.0 - tuning.momentum)
    }

    /// Point `index` of a sequence that fills a box evenly, wherever the sequence is cut.
    pub(super) fn point_in_box(&self, centre: Tuning, half_width: f64, index: u64) -> Tuning {
        let mut point = centre;
        for (parameter, stride) in self.free.iter().zip(&self.strides) {
            let share = (0.5 + stride * index as f64).fract();
            parameter.shift(&mut point, (2.0 * share - 1.0) * half_width);
        }
        point
    }
}

/// `1/L` at the optimum, and at the start too, since a cost may be far steeper at one of them.
fn unit_steps(instance: &Instance) -> Vec<f64> {
    let Measured { curvature, global } = instance.curvature();
    let mut curvatures = vec![curvature.hessian.1];
    if !global {
        let at_start = Linearization::at(instance, &instance.start);
        curvatures.push(at_start.steepest_curvature());
    }
    curvatures.retain(|curvature| curvature.is_normal() && *curvature > 0.0);
    curvatures.into_iter().map(f64::recip).collect()
}

/// The strides of Roberts's sequence in `d` dimensions: `1/g`, `1/g²`, ..., where `g^(d+1) = g + 1`.
fn even_strides(dimensions: usize) -> Vec<f64> {
    let mut root = 1.0;
    // Each pass gains more than a bit.
    for _ in 0..f64::MANTISSA_DIGITS {
        root = libm::pow(1.0 + root, 1.0 / (dimensions + 1) as f64);
    }
    let stride = |power: usize| libm::pow(root, -(power as f64));
    (1..=dimensions).map(stride).collect()
}

/// Four significant digits, so that a chosen step can be typed into a spec.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// `−ln(1 − β)`, in which equal changes of momentum matter about equally.
pub(super) fn reach_of(momentum: f64) -> f64 {
    -libm::log((1.0 - momentum).max(1.0 / MOMENTUM_UNITS))
}

/// The momentum `1 − exp(−reach)`, rounded, and below 1.
fn momentum_at(reach: f64) -> f64 {
    let exact = 1.0 - libm::exp(-reach.max(0.0));
    (exact * MOMENTUM_UNITS).round().min(MOMENTUM_UNITS - 1.0) / MOMENTUM_UNITS
}
