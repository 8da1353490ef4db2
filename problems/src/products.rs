//! Products of derivatives with vectors, by central differences along those vectors.
//!
//! No matrix is formed, so the memory and the number of evaluations do not depend on the length of `x_i`.

use crate::differences::{Argument, Differences, LEAST_SIZE};
use crate::objective::Objective;
use crate::problem::Term;
use crate::vector::greatest;

/// Coordinates move together if their sizes are within this many powers of 2. A move that is short
/// enough for a far smaller one would be lost in the rounding of a large one.
const BINARY_DIGITS_TOGETHER: i32 = 10;

/// The derivatives at one point.
pub(crate) struct Products<'a> {
    at: Differences<'a>,
    /// The variables that a step across a bound takes out of the cost's domain. They do not move.
    frozen: Vec<usize>,
}

impl<'a> Products<'a> {
    pub(crate) fn new(at: Differences<'a>) -> Self {
        let posed = at.posed;
        let mut outside = at.x.to_vec();
        let mut frozen = Vec::new();
        for agent in 0..posed.agents() {
            for (coordinate, k) in posed.span(agent..agent + 1).enumerate() {
                let room = posed.interval(agent, coordinate).seen_from(at.x[k]);
                let step = at.step(at.x[k]);
                if -room.lower <= step || room.upper <= step {
                    outside[k] += step.copysign(-room.lower - room.upper);
                    frozen.push(k);
                }
            }
        }
        let mut objective = Objective::scalar(posed);
        let gradient = objective.gradient(&outside);
        frozen.retain(|&k| !gradient[k].is_finite());
        Self { at, frozen }
    }

    /// The Hessian of `F` times `v`.
    pub(crate) fn hessian_times(&self, v: &[f64]) -> Vec<f64> {
        let mut objective = Objective::scalar(self.at.posed);
        let gradient = |x: &[f64]| objective.gradient(x).to_vec();
        self.without_the_frozen(self.along(
            self.at.x,
            &self.without_the_frozen(v.to_vec()),
            v.len(),
            gradient,
        ))
    }

    /// The Jacobian of each agent's `term` in its own `argument`, times `v`.
    pub(crate) fn jacobian_times(&self, term: Term, argument: Argument, v: &[f64]) -> Vec<f64> {
        let evaluate = |values: &[f64]| self.at.evaluate(term, argument, values);
        let height = self.at.height(term);
        let centre = self.at.centre(argument);
        let product = match argument {
            Argument::X => self.along(
                centre,
                &self.without_the_frozen(v.to_vec()),
                height,
                evaluate,
            ),
            Argument::U => self.along(centre, v, height, evaluate),
            // A term that reads `s` has it only in this product.
            Argument::S => self.at.evaluate(Term::Jacobian, Argument::S, v),
        };
        if term.is_like_x() {
            self.without_the_frozen(product)
        } else {
            product
        }
    }

    /// `v`, with 0 for each frozen variable.
    fn without_the_frozen(&self, mut v: Vec<f64>) -> Vec<f64> {
        for &k in &self.frozen {
            v[k] = 0.0;
        }
        v
    }

    /// The derivative of a `function` of `height` numbers at `centre`, along `v`.
    fn along(
        &self,
        centre: &[f64],
        v: &[f64],
        height: usize,
        mut function: impl FnMut(&[f64]) -> Vec<f64>,
    ) -> Vec<f64> {
        let class_of =
            |value: &f64| libm::ilogb((value.abs() / LEAST_SIZE).max(1.0)) / BINARY_DIGITS_TOGETHER;
        let classes: Vec<i32> = centre.iter().map(class_of).collect();
        let mut derivative = vec![0.0; height];
        let mut next_class = classes.iter().copied().min();
        while let Some(class) = next_class {
            next_class = classes.iter().copied().filter(|&c| c > class).min();
            let part = |k: usize| if classes[k] == class { v[k] } else { 0.0 };
            let in_steps = |k: usize| part(k).abs() / self.at.step(centre[k]);
            let length = 1.0 / greatest((0..v.len()).map(in_steps));
            if !length.is_finite() {
                continue;
            }
            let [ahead, behind] = [length, -length].map(|length| {
                let moved: Vec<f64> = (0..v.len()).map(|k| centre[k] + length * part(k)).collect();
                function(&moved)
            });
            for (k, total) in derivative.iter_mut().enumerate() {
                let slope = (ahead[k] - behind[k]) / (2.0 * length);
                if slope.is_finite() {
                    *total += slope;
                }
            }
        }
        derivative
    }
}
