//! The proof that a method rests at the solution.
//!
//! There, every call is made at the solution, and so the oracles return a few values that the first-order
//! conditions tie together. Each mode needs states that stay as they are under those values, and that give
//! the calls their arguments. That is a linear system, which must be solvable whatever the values are.

use std::collections::BTreeMap;

use num_traits::{One, Signed, Zero};

use super::feedback::{Call, Feedback, Oracle, X};
use super::modes::Mode;
use super::signal::{Mixing, Signal, Variable};
use super::solution::{AtSolution, PHI, THROUGH_U, VALUES};
use crate::claim::{Claim, NoProof};
use crate::rational::{Rational, Span, decimal, whole};

/// Fails, with the line to blame, unless the `modes` rest at the solution.
pub(super) fn check_rest(claim: &Claim, system: &Feedback, modes: &[Mode]) -> Result<(), NoProof> {
    if claim.class.has_prox() && !system.has_call(|oracle| matches!(oracle, Oracle::Prox { .. })) {
        let reason = "the class has sets or nonsmooth terms, but the method calls neither `project` nor `prox`";
        return Err(NoProof::at(system.states[&X].line, reason));
    }
    let mut scales = Scales::of(claim, system);
    for mode in modes {
        let at_solution = AtSolution::of(claim, mode.space)?;
        for eigenvalue in eigenvalues(claim, mode) {
            let mut equations = Equations {
                claim,
                system,
                mode,
                at_solution: &at_solution,
                eigenvalue,
                span: Span::default(),
                scales: &mut scales,
            };
            equations.add_all()?;
        }
    }
    scales.check_signs(system)
}

/// The system is solvable where the minors of one more row than it has states vanish. Those are
/// polynomials, so it is enough that they do at more points than their degree. The other condition, that
/// the states' columns are independent, follows from the proof of the rate.
fn eigenvalues(claim: &Claim, mode: &Mode) -> Vec<Rational> {
    let [low, high] = claim.mixing_spectrum().map(decimal);
    let nexts = mode.states.values().map(|state| &state.next);
    let degree = nexts.chain(mode.outputs()).map(Signal::degree).max();
    let steps = ((mode.states.len() + 1) * degree.unwrap_or(0)) as i64;
    if steps == 0 || low == high {
        return vec![low];
    }
    let at = |step| &low + (&high - &low) * whole(step) / whole(steps);
    (0..=steps).map(at).collect()
}

/// A projection may be given any positive multiple of the normal, and `jacobian` any multiple of the
/// price. These multiples are unknown, and are the same in all the modes.
struct Scales {
    /// The calls that have one.
    calls: Vec<usize>,
    /// Each row has their coefficients and then a constant, and must come to zero.
    conditions: Span,
}

impl Scales {
    fn of(claim: &Claim, system: &Feedback) -> Self {
        let has_one = |call: &Call| match call.oracle {
            Oracle::Jacobian => true,
            Oracle::Prox { .. } => !claim.class.nonsmooth,
            _ => false,
        };
        let mut calls: Vec<usize> = system.calls.keys().copied().collect();
        calls.retain(|number| has_one(&system.calls[number]));
        Self {
            calls,
            conditions: Span::default(),
        }
    }

    /// Those that no condition fixes are taken as zero.
    fn check_signs(&self, system: &Feedback) -> Result<(), NoProof> {
        for row in &self.conditions.rows {
            let call = &system.calls[&self.calls[row.pivot]];
            let scale = -&row.entries[self.calls.len()];
            if call.oracle != Oracle::Jacobian && scale.is_negative() {
                return Err(not_at_rest(
                    call.line,
                    "the projection is given a step up the gradient",
                ));
            }
        }
        Ok(())
    }
}

/// A value at rest: a signal in the states and the values, and one more for each unknown scale.
#[derive(Default)]
struct AtRest {
    fixed: Signal,
    /// What the scale of each call multiplies.
    scaled: BTreeMap<usize, Signal>,
}

/// The equations of one mode at one eigenvalue.
struct Equations<'a> {
    claim: &'a Claim,
    system: &'a Feedback,
    mode: &'a Mode,
    at_solution: &'a AtSolution,
    eigenvalue: Rational,
    /// Each row has the coefficients of the states. For each value it then has those of a condition.
    span: Span,
    scales: &'a mut Scales,
}

impl Equations<'_> {
    fn add_all(&mut self) -> Result<(), NoProof> {
        let (mode, at) = (self.mode, self.at_solution);
        if let Some(x) = &mode.x {
            let is_met = self.add(x.clone() - at.x.clone(), None);
            is_met.ok_or_else(|| NoProof::new("x cannot reach the solution"))?;
        }
        for (&number, arguments) in &mode.arguments {
            let call = &self.system.calls[&number];
            for (part, argument) in arguments.iter().enumerate() {
                let Some(argument) = argument else { continue };
                let (wanted, scaled, fault) = match (&call.oracle, part) {
                    (Oracle::Gradient, 1)
                        if !self.system.has_call(|oracle| *oracle == Oracle::Phi) =>
                    {
                        (
                            at.u.clone(),
                            None,
                            "the gradient's u is not the average of `phi`, which it never calls; \
                         a method for a consensus must say so in `seeks`",
                        )
                    }
                    (Oracle::Gradient, 1) => (
                        at.u.clone(),
                        None,
                        "the gradient's u is not the average of `phi`",
                    ),
                    (Oracle::Gradient, _) => {
                        (at.x.clone(), None, "the gradient is taken at another x")
                    }
                    (Oracle::Phi, _) => (at.x.clone(), None, "`phi` is taken at another x"),
                    (Oracle::Jacobian, _) => (
                        Signal::default(),
                        Some(&at.price),
                        "`jacobian` is not given what the first-order conditions have",
                    ),
                    (Oracle::Prox { size }, _) if self.claim.class.nonsmooth => (
                        at.x.clone() + at.normal.times(size),
                        None,
                        "this step does not return to it; with a nonsmooth term, the size of `prox` must be the step",
                    ),
                    (Oracle::Prox { .. }, _) => (
                        at.x.clone(),
                        Some(&at.normal),
                        "this projected step does not return to it",
                    ),
                };
                let scaled = scaled.map(|signal| (number, Signal::default() - signal.clone()));
                let is_met = self.add(argument.clone() - wanted, scaled);
                is_met.ok_or_else(|| not_at_rest(call.line, fault))?;
            }
        }
        for (&number, state) in &mode.states {
            let change = state.next.clone() - Signal::of(Variable::State(number));
            let fault = || not_at_rest(state.line, &format!("{} would move", state.name));
            self.add(change, None).ok_or_else(fault)?;
        }
        Ok(())
    }

    /// Requires that `signal` is zero at rest, with a `scaled` term added. `None` if that cannot be.
    fn add(&mut self, signal: Signal, scaled: Option<(usize, Signal)>) -> Option<()> {
        let mut at_rest = self.at_rest(&signal);
        at_rest.scaled.extend(scaled);
        let states = self.mode.states.len();
        let row = self.span.remainder(self.row(&at_rest));
        if row[..states].iter().any(|entry| !entry.is_zero()) {
            self.span.insert(row);
            return Some(());
        }
        // No state is left to meet it, so the scales must.
        let scales = self.scales.calls.len();
        for condition in row[states..].chunks(scales + 1) {
            let new = self.scales.conditions.insert(condition.to_vec());
            if new.is_some_and(|new| new.pivot == scales) {
                return None;
            }
        }
        Some(())
    }

    /// With the results that the oracles have at the solution.
    fn at_rest(&self, signal: &Signal) -> AtRest {
        let at = self.at_solution;
        let mut at_rest = AtRest::default();
        at_rest.fixed = signal.substituted(|variable| {
            let Variable::Output { call, part } = variable else {
                return None;
            };
            Some(match (&self.system.calls[&call].oracle, part) {
                (Oracle::Gradient, 0) => at.grad1.clone(),
                (Oracle::Gradient, _) => at.grad2.clone(),
                (Oracle::Phi, _) => Signal::of(PHI),
                (Oracle::Prox { .. }, _) => at.x.clone(),
                (Oracle::Jacobian, _) => {
                    let alone = |other| {
                        Some(if other == variable {
                            Signal::of(THROUGH_U)
                        } else {
                            Signal::default()
                        })
                    };
                    at_rest.scaled.insert(call, signal.substituted(alone));
                    Signal::default()
                }
            })
        });
        at_rest
    }

    fn row(&self, at_rest: &AtRest) -> Vec<Rational> {
        let states = self.mode.states.keys().map(|&state| Variable::State(state));
        let mut row: Vec<Rational> = states
            .map(|state| self.coefficient(&at_rest.fixed, state))
            .collect();
        for value in VALUES {
            for call in &self.scales.calls {
                let scaled = at_rest.scaled.get(call);
                row.push(
                    scaled.map_or_else(Rational::zero, |signal| self.coefficient(signal, value)),
                );
            }
            row.push(self.coefficient(&at_rest.fixed, value));
        }
        row
    }

    fn coefficient(&self, signal: &Signal, variable: Variable) -> Rational {
        let terms = signal.terms().filter(|(term, _)| term.variable == variable);
        let weight = |mixing| match mixing {
            Mixing::Power(power) => self.eigenvalue.pow(power as i32),
            Mixing::Average => Rational::one(),
        };
        terms
            .map(|(term, factor)| factor * weight(term.mixing))
            .sum()
    }
}

fn not_at_rest(line: usize, fault: &str) -> NoProof {
    NoProof::at(
        line,
        format!("the method is not shown to rest at the solution, because there {fault}"),
    )
}
