//! One iteration of the algorithm, for some consecutive agents.

use std::ops::Range;

use dagt_problems::Lane;
use dagt_problems::internal::{Block, Bound, Term};

use super::passes::{RulePass, TrackerPass};
use crate::Tuning;
use crate::network::{Pair, Scales};

/// What the agents read. Each slice begins at the first of them.
pub(crate) struct Inputs<'a, L> {
    pub tuning: Tuning<L>,
    /// The weighted averages of their own and their neighbours' messages.
    pub mixed: &'a [Pair<L>],
    pub bounds: Option<&'a [Bound]>,
    pub scales: Scales<'a>,
}

/// What they write.
pub(crate) struct Agents<'a, L> {
    pub range: Range<usize>,
    pub x: &'a mut [L],
    /// The rule's memory.
    pub memory: &'a mut [L],
    /// The tracker's memory.
    pub kept: &'a mut [L],
    /// Their messages.
    pub sent: &'a mut [Pair<L>],
}

/// Working memory: two slices as long as `x`, and two as long as the messages.
pub(crate) struct Scratch<'a, L> {
    pub point: &'a mut [L],
    pub gradient: &'a mut [L],
    pub u: &'a mut [L],
    pub s: &'a mut [L],
}

/// With `p` the rule's point, `u` and `s` the trackers' estimates, and `A` already applied:
///
/// ```text
/// x⁺ = rule(x, ∇₁f(p, u) + ∇φ(p) s)
/// u⁺ = track(A u, φ(p⁺))
/// s⁺ = track(A s, ∇₂f(p⁺, u⁺))
/// ```
#[inline(always)]
pub(crate) fn advance<L: Lane>(
    mut evaluate: impl FnMut(Term, &Block<L>, &mut [L]),
    rule: &(impl RulePass<L> + ?Sized),
    tracker: &(impl TrackerPass<L> + ?Sized),
    Inputs {
        tuning,
        mixed,
        bounds,
        scales,
    }: &Inputs<L>,
    Agents {
        range,
        x,
        memory,
        kept,
        sent,
    }: &mut Agents<L>,
    Scratch {
        point,
        gradient,
        u,
        s,
    }: Scratch<L>,
) {
    tracker.estimates(sent, kept, u, s);
    scale(u, scales.estimate, range);
    scale(s, scales.estimate, range);
    evaluate(
        Term::Direction,
        &Block {
            agents: range.clone(),
            x: rule.points(x, memory, point),
            u,
            s,
        },
        gradient,
    );
    rule.update(tuning, *bounds, gradient, x, memory);

    // Each signal takes the place of the estimate that it is about to renew.
    let x = rule.points(x, memory, point);
    evaluate(
        Term::Phi,
        &Block {
            agents: range.clone(),
            x,
            u: &[],
            s: &[],
        },
        u,
    );
    scale(u, scales.signal, range);
    tracker.update(0, mixed, u, sent, kept);

    scale(u, scales.next_estimate, range);
    evaluate(
        Term::GradU,
        &Block {
            agents: range.clone(),
            x,
            u,
            s: &[],
        },
        s,
    );
    scale(s, scales.signal, range);
    tracker.update(1, mixed, s, sent, kept);
}

/// Multiplies the values of each agent of `range` by its factor, if there are factors.
#[inline(always)]
pub(crate) fn scale<L: Lane>(values: &mut [L], factors: Option<&[f64]>, range: &Range<usize>) {
    let Some(factors) = factors else { return };
    let width = values.len() / range.len();
    for (values, &factor) in values.chunks_exact_mut(width).zip(&factors[range.clone()]) {
        for value in values {
            *value = *value * factor;
        }
    }
}
