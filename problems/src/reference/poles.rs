//! The poles of a cost such as `x/(capacity − x)`. They end its domain, though the formula has a value
//! beyond them, and often a lower one.

use crate::objective::Objective;
use crate::problem::Term;

/// A denominator's zero is closed in on by twice this many bisections.
const BISECTIONS: usize = 20;

/// At a pole the second half of those makes the cost at least this many times as large.
const BLOWS_UP: f64 = 100.0;

/// Whether the cost is defined at `to`, and has no pole on the way there.
pub(super) fn can_move(objective: &mut Objective<f64>, from: &[f64], to: &[f64]) -> bool {
    objective.is_defined_at(to) && !crosses_a_pole(objective, from, to)
}

/// Whether some agent's cost blows up between two points. A denominator must change its sign for that, but
/// may also do so harmlessly, as in `sin(x)/x` or in a term that is switched off.
pub(super) fn crosses_a_pole(objective: &mut Objective<f64>, from: &[f64], to: &[f64]) -> bool {
    if objective.posed.denominators == 0 || !objective.counts_costs() {
        return false;
    }
    let mut segment = Segment::new(objective, from, to);
    let agents = segment.objective.posed.agents();
    // Each agent has its own bracket around the first change of sign, as shares of the way.
    let mut before = vec![0.0; agents];
    let mut after = vec![1.0; agents];
    let at_first = segment.signs(&before);
    let crosses: Vec<bool> = segment.have_changed(&after, &at_first);
    if !crosses.contains(&true) {
        return false;
    }
    let mut close_in = || {
        for _ in 0..BISECTIONS {
            let middle: Vec<f64> = before
                .iter()
                .zip(&after)
                .map(|(a, b)| 0.5 * (a + b))
                .collect();
            for (agent, has_changed) in segment
                .have_changed(&middle, &at_first)
                .into_iter()
                .enumerate()
            {
                let end = if has_changed { &mut after } else { &mut before };
                end[agent] = middle[agent];
            }
        }
        // One end may happen to be very near the pole already, but not both.
        let [at_before, at_after] = [&before, &after].map(|end| segment.costs(end));
        let sizes = at_before
            .iter()
            .zip(at_after)
            .map(|(a, b)| a.abs().min(b.abs()));
        sizes.collect::<Vec<f64>>()
    };
    let near = close_in();
    let nearer = close_in();
    (0..agents).any(|agent| crosses[agent] && nearer[agent] > BLOWS_UP * near[agent])
}

/// The straight way of `x` and of `u` between two points, along which each agent may be at its own place.
struct Segment<'a, 'b> {
    objective: &'a mut Objective<'b, f64>,
    from: &'a [f64],
    to: &'a [f64],
    u_from: Vec<f64>,
    u_to: Vec<f64>,
}

impl<'a, 'b> Segment<'a, 'b> {
    fn new(objective: &'a mut Objective<'b, f64>, from: &'a [f64], to: &'a [f64]) -> Self {
        let [u_from, u_to] = [from, to].map(|x| {
            objective.aggregate(x);
            objective.u.clone()
        });
        Self {
            objective,
            from,
            to,
            u_from,
            u_to,
        }
    }

    /// Sets each agent's `u`, and returns its `x`.
    fn go_to(&mut self, shares: &[f64]) -> Vec<f64> {
        let posed = self.objective.posed;
        let width = posed.aggregate_dim;
        let mut x = self.from.to_vec();
        for (agent, share) in shares.iter().enumerate() {
            for k in posed.span(agent..agent + 1) {
                x[k] += share * (self.to[k] - self.from[k]);
            }
            for k in agent * width..(agent + 1) * width {
                self.objective.u[k] = self.u_from[k] + share * (self.u_to[k] - self.u_from[k]);
            }
        }
        x
    }

    fn signs(&mut self, shares: &[f64]) -> Vec<bool> {
        let x = self.go_to(shares);
        let denominators = self.objective.denominators(&x);
        denominators.into_iter().map(|value| value > 0.0).collect()
    }

    /// For each agent, whether any of its denominators has another sign than `at_first`.
    fn have_changed(&mut self, shares: &[f64], at_first: &[bool]) -> Vec<bool> {
        let count = self.objective.posed.denominators;
        let signs = self.signs(shares);
        let rows = signs.chunks(count).zip(at_first.chunks(count));
        rows.map(|(now, at_first)| now != at_first).collect()
    }

    fn costs(&mut self, shares: &[f64]) -> Vec<f64> {
        let x = self.go_to(shares);
        self.objective.terms(Term::Cost, &x).to_vec()
    }
}
