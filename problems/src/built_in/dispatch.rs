//! Economic dispatch: generators that meet a demand at the least cost.

use super::cournot::read_costs;
use crate::bound::Bound;
use crate::solution::Solution;
use crate::table::Table;
use crate::vector::all_finite;
use crate::words::briefly;
use crate::{Curvature, Data, Error, Lane, Problem, Result};

/// Sums of outputs that differ by less than this share are equal but for rounding.
const ROUNDING: f64 = 1e-12;

/// No market has a price beyond this.
const MAX_PRICE: f64 = 1e100;

/// `f_i = κ_i x² + θ_i x + σ_i` within each unit's limits, with `Σ x` equal to the demand.
///
/// `φ_i(x) = x`, so `u` is the mean output, and both its bounds are the demand over N.
pub struct Dispatch {
    units: Vec<Unit>,
    start: Vec<f64>,
    demand: f64,
}

#[derive(Clone, Copy)]
struct Unit {
    kappa: f64,
    theta: f64,
    sigma: f64,
    limits: Bound,
}

impl Unit {
    /// The output at which its marginal cost is `price`, or else the nearest limit.
    fn output_at(self, price: f64) -> f64 {
        if self.kappa > 0.0 {
            self.limits
                .project((price - self.theta) / (2.0 * self.kappa))
        } else if price > self.theta {
            self.limits.upper
        } else {
            self.limits.lower
        }
    }
}

impl Dispatch {
    /// Reads the columns of the Cournot market. With no `demand`, a power system's load is taken.
    pub fn new(data: &mut Data, demand: Option<f64>) -> Result<Self> {
        if !data.task.aggregate_lower.is_empty() || !data.task.aggregate_upper.is_empty() {
            let error = Error::new("the demand fixes u, so it can have no other bounds");
            return Err(error.remedy("remove `aggregate_lower` and `aggregate_upper`"));
        }
        let Some(demand) = demand.map(Ok).or_else(|| data.load()).transpose()? else {
            let error = Error::new("there is no demand to meet");
            return Err(error.remedy("give `demand`, or a MATPOWER case with its load as `data`"));
        };
        let agents = data.agents();
        let costs = read_costs(data)?;
        let limits = data.bounds(&vec![1; agents])?;
        let unit = |agent: usize| Unit {
            kappa: costs.kappa[agent],
            theta: costs.theta[agent],
            sigma: costs.sigma[agent],
            limits: limits.as_ref().map_or(Bound::OPEN, |all| all[agent]),
        };
        let share = demand / agents as f64;
        let problem = Self {
            units: (0..agents).map(unit).collect(),
            start: data.optional("x0", 0.0..0.0)?,
            demand,
        };
        problem.check_demand()?;
        if data.task.set.is_none() {
            problem.check_for_endless_trade()?;
        }
        data.task.aggregate_lower = vec![share];
        data.task.aggregate_upper = vec![share];
        Ok(problem)
    }

    /// Whether two units of `table` have one linear cost. At some demands they are then tied.
    pub fn may_be_tied(table: &Table) -> bool {
        let (Ok(Some(kappa)), Ok(Some(theta))) = (table.column("kappa"), table.column("theta"))
        else {
            return false;
        };
        let lower = table.column("lower").ok().flatten();
        let upper = table.column("upper").ok().flatten();
        let limits = lower.zip(upper);
        let is_fixed = |unit: usize| {
            let limits = limits.as_ref();
            limits.is_some_and(|(lower, upper)| lower[unit] == upper[unit])
        };
        let linear = (0..table.rows()).filter(|&unit| kappa[unit] == 0.0 && !is_fixed(unit));
        let mut prices: Vec<f64> = linear.map(|unit| theta[unit]).collect();
        prices.sort_by(f64::total_cmp);
        prices.windows(2).any(|pair| pair[0] == pair[1])
    }

    fn check_demand(&self) -> Result<()> {
        let least: f64 = self.units.iter().map(|unit| unit.limits.lower).sum();
        let most: f64 = self.units.iter().map(|unit| unit.limits.upper).sum();
        let slack = ROUNDING * self.demand.abs();
        if (least - slack..=most + slack).contains(&self.demand) {
            return Ok(());
        }
        let cause = format!(
            "the demand of {} cannot be met: within their limits the units give from {} to {}",
            briefly(self.demand),
            briefly(least),
            briefly(most)
        );
        Err(Error::new(cause).remedy("give a `demand` in that range, or widen the limits"))
    }

    /// Fails if a linear unit can give without limit what a dearer one can take without limit.
    fn check_for_endless_trade(&self) -> Result<()> {
        let linear = || self.units.iter().filter(|unit| unit.kappa == 0.0);
        let givers = linear().filter(|unit| unit.limits.upper == f64::INFINITY);
        let takers = linear().filter(|unit| unit.limits.lower == f64::NEG_INFINITY);
        let cheapest = givers.map(|unit| unit.theta).fold(f64::INFINITY, f64::min);
        let dearest = takers
            .map(|unit| unit.theta)
            .fold(f64::NEG_INFINITY, f64::max);
        if cheapest >= dearest {
            return Ok(());
        }
        let cause = "the cost has no minimum: one linear unit can give without limit \
                     what a dearer one takes";
        Err(Error::new(cause).remedy("give the units limits, such as `lower = 0`"))
    }

    fn supply_at(&self, price: f64) -> f64 {
        self.units.iter().map(|unit| unit.output_at(price)).sum()
    }

    /// Two neighbouring numbers, between which the supply passes the demand.
    fn prices_around_the_demand(&self) -> Bound {
        let mut lower = -1.0;
        while self.supply_at(lower) > self.demand && lower > -MAX_PRICE {
            lower *= 2.0;
        }
        let mut upper = 1.0;
        while self.supply_at(upper) < self.demand && upper < MAX_PRICE {
            upper *= 2.0;
        }
        loop {
            let middle = 0.5 * (lower + upper);
            if middle == lower || middle == upper {
                return Bound { lower, upper };
            }
            if self.supply_at(middle) < self.demand {
                lower = middle;
            } else {
                upper = middle;
            }
        }
    }
}

impl Problem for Dispatch {
    const SCALAR: bool = true;
    const QUADRATIC: bool = true;

    fn agents(&self) -> usize {
        self.units.len()
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    #[inline(always)]
    fn cost<L: Lane>(&self, agent: usize, x: &[L], _u: &[L]) -> L {
        let unit = self.units[agent];
        (x[0] * unit.kappa + unit.theta) * x[0] + unit.sigma
    }

    #[inline(always)]
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], _u: &[L], out: &mut [L]) {
        let unit = self.units[agent];
        out[0] = x[0] * (2.0 * unit.kappa) + unit.theta;
    }

    #[inline(always)]
    fn grad_u<L: Lane>(&self, _agent: usize, _x: &[L], _u: &[L], out: &mut [L]) {
        out[0] = L::splat(0.0);
    }

    #[inline(always)]
    fn phi<L: Lane>(&self, _agent: usize, x: &[L], out: &mut [L]) {
        out[0] = x[0];
    }

    #[inline(always)]
    fn add_jacobian<L: Lane>(&self, _agent: usize, _x: &[L], s: &[L], out: &mut [L]) {
        out[0] += s[0];
    }

    /// The merit order: every unit that is off its limits has the same marginal cost. The supply
    /// jumps at the price of a linear unit, and the units of that price then share what is lacking
    /// in proportion to their room.
    fn constrained_optimum(&self) -> Option<Solution> {
        let prices = self.prices_around_the_demand();
        let supply = self.supply_at(prices.lower);
        let jump = self.supply_at(prices.upper) - supply;
        let lacking = (self.demand - supply).min(jump).max(0.0);
        let share = if jump > 0.0 { lacking / jump } else { 0.0 };

        let mut x = Vec::new();
        let mut tied = Vec::new();
        for (agent, unit) in self.units.iter().enumerate() {
            let least = unit.output_at(prices.lower);
            let room = unit.output_at(prices.upper) - least;
            x.push(unit.limits.project(least + share * room));
            if unit.kappa == 0.0 && room > 0.0 {
                tied.push(agent);
            }
        }
        let has_a_choice = lacking.min(jump - lacking) > ROUNDING * self.demand.abs();
        if tied.len() < 2 || !has_a_choice {
            tied.clear();
        }
        all_finite(&x).then(|| Solution {
            x,
            cost: f64::NAN,
            // The market pays for output, so the multiplier is minus the price.
            multiplier: vec![-prices.lower],
            tied,
            ..Solution::default()
        })
    }

    /// The Hessian of `F` is `diag(2κ)`.
    fn curvature(&self) -> Option<Curvature> {
        let slopes: Vec<f64> = self.units.iter().map(|unit| 2.0 * unit.kappa).collect();
        Some(Curvature::of_diagonal(&slopes, 1.0))
    }
}
