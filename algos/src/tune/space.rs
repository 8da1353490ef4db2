//! The parameters that are free, and the candidates that are drawn from them.

use dagt_problems::internal::Instance;

use super::effort::Effort;
use crate::kernel::Job;
use crate::{Setup, Tuning};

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

/// Evolution searches the step from this share of the coarse grid's largest to this many times it.
/// A method of the user's own may well take longer steps than gradient descent can.
const LEAST_STEP_SHARE: f64 = 1e-5;
const GREATEST_STEP_SHARE: f64 = 30.0;

/// Evolution searches the momentum up to this.
const GREATEST_MOMENTUM: f64 = 0.999;

/// A range whose ends differ by this factor or more is searched on a logarithmic scale.
const WIDE_RANGE: f64 = 20.0;

/// The parameters of a run. `None` is to be chosen.
#[derive(Clone, Debug)]
pub struct Free {
    /// The step.
    pub step: Option<f64>,
    /// The momentum.
    pub momentum: Option<f64>,
    /// The rounds of gossip.
    pub gossip: Option<usize>,
    /// The method's own, or none to leave them as they are.
    pub parameters: Vec<Wanted>,
}

/// The parameters that were chosen.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The step and momentum.
    pub tuning: Tuning,
    /// The rounds of gossip.
    pub gossip: usize,
    /// The method's own parameters.
    pub parameters: Vec<f64>,
}

/// What is asked of one of a method's own parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    /// This value.
    Given(f64),
    /// The best value in a range.
    Between {
        /// Its lower end.
        low: f64,
        /// Its upper end.
        high: f64,
    },
}

impl Wanted {
    /// The value, if it is given.
    pub fn given(self) -> Option<f64> {
        match self {
            Self::Given(value) => Some(value),
            Self::Between { .. } => None,
        }
    }

    /// The value at this share of its range, on a scale on which equal moves matter about equally.
    fn at(self, share: f64) -> f64 {
        let (low, high) = match self {
            Self::Given(value) => return value,
            Self::Between { low, high } => (low, high),
        };
        let is_wide = |least: f64, greatest: f64| least > 0.0 && greatest >= WIDE_RANGE * least;
        let value = if is_wide(low, high) {
            rounded(geometric(low, high, share))
        } else if low >= 0.0 && is_wide(1.0 - high, 1.0 - low) {
            // Like a momentum, it matters by its distance from 1.
            let distance = geometric(1.0 - low, 1.0 - high, share);
            format!("{:.12}", 1.0 - rounded(distance))
                .parse()
                .unwrap_or(low)
        } else {
            let exact = low * (1.0 - share) + high * share;
            let is_narrow = high - low < NARROW_RANGE * exact.abs();
            if is_narrow { exact } else { rounded(exact) }
        };
        value.clamp(low, high)
    }
}

fn values_at(parameters: &[Wanted], share: f64) -> Vec<f64> {
    parameters.iter().map(|wanted| wanted.at(share)).collect()
}

/// In a range below this share of its numbers, four digits would leave too few to choose from.
const NARROW_RANGE: f64 = 0.1;

fn geometric(from: f64, to: f64, share: f64) -> f64 {
    libm::exp(libm::log(from) * (1.0 - share) + libm::log(to) * share)
}

impl Free {
    /// The step, and the momentum too unless it is given.
    pub const fn step(momentum: Option<f64>, gossip: usize) -> Self {
        Self {
            step: None,
            momentum,
            gossip: Some(gossip),
            parameters: Vec::new(),
        }
    }

    /// With a step or a momentum that the method lacks set to 0, and with the catalogue's ranges in the
    /// units of the problem.
    pub fn for_setup(&self, setup: &Setup) -> Self {
        let method = &setup.method;
        let mut free = self.clone();
        let listed = method.listed.map_or(&[][..], |listed| listed.parameters);
        for (wanted, range) in free.parameters.iter_mut().zip(listed) {
            if let (Wanted::Between { low, high }, Some(unit)) = (wanted, range.unit)
                && (*low, *high) == (range.low, range.high)
            {
                let factor = unit.factor_for(setup.model.instance());
                *low = rounded(*low * factor);
                *high = rounded(*high * factor);
            }
        }
        if !method.has_step() {
            free.step = Some(0.0);
        }
        if !method.has_momentum() {
            free.momentum = Some(0.0);
        }
        free
    }

    /// The choice that is left, if there is nothing to search for.
    pub fn given(&self) -> Option<Choice> {
        Some(Choice {
            tuning: self.tuning()?,
            gossip: self.gossip?,
            parameters: self.typical_parameters(),
        })
    }

    /// The step and momentum, if they and the method's own parameters are all given.
    pub fn tuning(&self) -> Option<Tuning> {
        let tuning = Tuning::new(self.step?, self.momentum?);
        (!self.searches_own_parameters()).then_some(tuning)
    }

    /// The method's own parameters, with the middle of its range for each that is searched for.
    pub fn typical_parameters(&self) -> Vec<f64> {
        values_at(&self.parameters, 0.5)
    }

    /// Whether any of the method's own parameters is to be chosen.
    pub fn searches_own_parameters(&self) -> bool {
        self.parameters
            .iter()
            .any(|wanted| wanted.given().is_none())
    }
}

/// All the numbers in which the runs of a search differ.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub tuning: Tuning,
    /// The method's other parameters, or none to take those of the setup.
    pub parameters: Vec<f64>,
}

impl Candidate {
    /// Its run, to `limit` iterations at most.
    pub(super) fn job(&self, limit: u64) -> Job {
        Job {
            parameters: self.parameters.clone(),
            limit,
            ..Job::new(self.tuning)
        }
    }
}

impl From<Tuning> for Candidate {
    fn from(tuning: Tuning) -> Self {
        let parameters = Vec::new();
        Self { tuning, parameters }
    }
}

/// A number that can be searched for.
#[derive(Clone, Copy, PartialEq)]
enum Parameter {
    Step,
    Momentum,
    /// One of the method's other parameters.
    Other(usize),
}

/// Where one search looks, and how closely.
pub(super) struct Space {
    pub effort: Effort,
    free: Vec<Parameter>,
    /// For each free parameter, how far it advances from one point of a box to the next.
    strides: Vec<f64>,
    /// The coarse grid's steps, largest first.
    steps: Vec<f64>,
    momenta: Vec<f64>,
    parameters: Vec<Wanted>,
    /// `1/L`, for the greatest curvature `L` that was seen.
    pub unit_step: f64,
}

impl Space {
    pub(super) fn new(instance: &Instance, given: &Free, effort: Effort) -> Self {
        let mut free = Vec::new();
        if given.step.is_none() {
            free.push(Parameter::Step);
        }
        if given.momentum.is_none() {
            free.push(Parameter::Momentum);
        }
        for (index, wanted) in given.parameters.iter().enumerate() {
            if wanted.given().is_none() {
                free.push(Parameter::Other(index));
            }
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
            effort,
            strides: even_strides(free.len()),
            free,
            steps,
            momenta,
            parameters: given.parameters.clone(),
            unit_step,
        }
    }

    /// The number of free parameters.
    pub(super) fn dimensions(&self) -> usize {
        self.free.len()
    }

    /// The multiples of its step at which a candidate is run.
    pub(super) fn step_factors(&self) -> Vec<f64> {
        match self.effort.budget {
            Some(budget) if budget.margin > 0.0 && self.free.contains(&Parameter::Step) => {
                vec![1.0, 1.0 + budget.margin]
            }
            _ => vec![1.0],
        }
    }

    /// The coarse grid, as one step grid for each momentum. The largest step comes first.
    pub(super) fn step_grids(&self) -> Vec<Vec<Tuning>> {
        let step_grid = |&momentum: &f64| {
            let steps = self.steps.iter();
            steps.map(|&step| Tuning::new(step, momentum)).collect()
        };
        self.momenta.iter().map(step_grid).collect()
    }

    /// The candidate that is least likely to diverge.
    pub(super) fn gentlest(&self) -> Tuning {
        Tuning::new(self.steps[self.steps.len() - 1], self.momenta[0])
    }

    /// Whether a candidate's step is too short for it to get anywhere in so many iterations.
    pub(super) fn is_too_short(&self, tuning: Tuning, iterations: u64) -> bool {
        let travel = tuning.step * iterations.max(1) as f64;
        let needed = self.effort.min_travel * self.unit_step * (1.0 - tuning.momentum);
        self.free.contains(&Parameter::Step) && travel < needed
    }

    /// Point `index` of a sequence that fills the unit cube evenly, wherever the sequence is cut.
    pub(super) fn even_place(&self, index: u64) -> Vec<f64> {
        let share = |stride: &f64| (0.5 + stride * index as f64).fract();
        self.strides.iter().map(share).collect()
    }

    /// Point `index` of that sequence, in a box around `centre`.
    pub(super) fn point_in_box(&self, centre: Tuning, half_width: f64, index: u64) -> Tuning {
        let mut point = centre;
        for (parameter, share) in self.free.iter().zip(self.even_place(index)) {
            // On these scales equal moves matter about equally.
            let offset = (2.0 * share - 1.0) * half_width;
            match parameter {
                Parameter::Step => point.step = rounded(point.step * libm::exp(offset)),
                Parameter::Momentum => {
                    point.momentum = momentum_at(reach_of(point.momentum) + offset)
                }
                Parameter::Other(_) => unreachable!("only evolution searches those"),
            }
        }
        point
    }

    /// The candidate at a place in the unit cube, which spans the whole range of each parameter.
    pub(super) fn candidate_at(&self, place: &[f64]) -> Candidate {
        let mut tuning = Tuning::new(self.steps[0], self.momenta[0]);
        let mut parameters = values_at(&self.parameters, 0.0);
        for (&parameter, &share) in self.free.iter().zip(place) {
            match parameter {
                Parameter::Step => {
                    let least = LEAST_STEP_SHARE * FIRST_STEP * self.unit_step;
                    let greatest = GREATEST_STEP_SHARE * self.steps[0];
                    tuning.step = rounded(geometric(least, greatest, share));
                }
                Parameter::Momentum => {
                    tuning.momentum = momentum_at(share * reach_of(GREATEST_MOMENTUM));
                }
                Parameter::Other(index) => parameters[index] = self.parameters[index].at(share),
            }
        }
        Candidate { tuning, parameters }
    }
}

/// `1/L` at the optimum, and at the start too, since a cost may be far steeper at one of them.
fn unit_steps(instance: &Instance) -> Vec<f64> {
    let mut curvatures = instance.steepest_curvatures().to_vec();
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
