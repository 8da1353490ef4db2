//! Rules and trackers applied to whole slices, so that one virtual call serves many agents.

use dagt_problems::internal::{Bound, Evaluate};
use dagt_problems::{Lane, Problem};

use super::advance::Agents;
use super::fused::{Task, fused};
use crate::network::Pair;
use crate::rule::PaperRule;
use crate::simd::{X4, X8};
use crate::{Rule, Step, Tracker, Tuning};

/// A rule or a tracker as a pass. One that is called through a pointer is `BOXED`, and must turn on
/// the vector instructions itself; otherwise it is inlined into a caller that has.
pub(crate) struct Pass<T, const BOXED: bool>(pub T);

#[inline(always)]
fn enter<L: Lane, const BOXED: bool>(work: impl FnOnce()) {
    if BOXED { L::vectorize(work) } else { work() }
}

/// `memory` holds `Rule::MEMORY` numbers for each coordinate of `x`.
pub(crate) trait RulePass<L>: Send + Sync {
    /// Where the gradients are taken: `x` itself, or else `out`, which it fills.
    fn points<'a>(&self, x: &'a [L], memory: &[L], out: &'a mut [L]) -> &'a [L];

    fn update(
        &self,
        tuning: &Tuning<L>,
        bounds: Option<&[Bound]>,
        gradient: &[L],
        x: &mut [L],
        memory: &mut [L],
    );
}

impl<L: Lane, R: Rule, const BOXED: bool> RulePass<L> for Pass<R, BOXED> {
    #[inline(always)]
    fn points<'a>(&self, x: &'a [L], memory: &[L], out: &'a mut [L]) -> &'a [L] {
        if R::POINT_IS_X {
            return x;
        }
        enter::<L, BOXED>(
            #[inline(always)]
            || {
                for k in 0..x.len() {
                    out[k] = self.0.point(x[k], &memory[k * R::MEMORY..][..R::MEMORY]);
                }
            },
        );
        out
    }

    #[inline(always)]
    fn update(
        &self,
        tuning: &Tuning<L>,
        bounds: Option<&[Bound]>,
        gradient: &[L],
        x: &mut [L],
        memory: &mut [L],
    ) {
        enter::<L, BOXED>(
            #[inline(always)]
            || {
                let Tuning { step, momentum } = *tuning;
                for k in 0..x.len() {
                    let bound = bounds.map(|bounds| bounds[k]);
                    let at = Step {
                        x: x[k],
                        gradient: gradient[k],
                        step,
                        momentum,
                        bound,
                    };
                    x[k] = self.0.update(at, &mut memory[k * R::MEMORY..][..R::MEMORY]);
                }
            },
        );
    }
}

/// `side` is 0 for `u` and 1 for `s`. `kept` holds `Tracker::MEMORY` numbers for each side of each
/// message.
pub(crate) trait TrackerPass<L>: Send + Sync {
    fn estimates(&self, messages: &[Pair<L>], kept: &[L], u: &mut [L], s: &mut [L]);

    /// Replaces the messages that were sent by the next ones, and `signal` by the new estimates.
    fn update(
        &self,
        side: usize,
        mixed: &[Pair<L>],
        signal: &mut [L],
        sent: &mut [Pair<L>],
        kept: &mut [L],
    );
}

impl<L: Lane, T: Tracker, const BOXED: bool> TrackerPass<L> for Pass<T, BOXED> {
    #[inline(always)]
    fn estimates(&self, messages: &[Pair<L>], kept: &[L], u: &mut [L], s: &mut [L]) {
        enter::<L, BOXED>(
            #[inline(always)]
            || {
                for (k, ((message, u), s)) in messages.iter().zip(u).zip(s).enumerate() {
                    let (of_u, of_s) =
                        kept[2 * k * T::MEMORY..][..2 * T::MEMORY].split_at(T::MEMORY);
                    (*u, *s) = (
                        self.0.estimate(message.0[0], of_u),
                        self.0.estimate(message.0[1], of_s),
                    );
                }
            },
        );
    }

    #[inline(always)]
    fn update(
        &self,
        side: usize,
        mixed: &[Pair<L>],
        signal: &mut [L],
        sent: &mut [Pair<L>],
        kept: &mut [L],
    ) {
        enter::<L, BOXED>(
            #[inline(always)]
            || {
                for k in 0..sent.len() {
                    let memory = &mut kept[(2 * k + side) * T::MEMORY..][..T::MEMORY];
                    let message = &mut sent[k].0[side];
                    *message = self.0.update(*message, mixed[k].0[side], signal[k], memory);
                    signal[k] = self.0.estimate(*message, memory);
                }
            },
        );
    }
}

pub(crate) trait ProblemPass<L>: Evaluate<L> {
    /// Advances the agents of a scalar problem under the plain tracker, in one loop.
    fn fused(&self, rule: PaperRule, wide: bool, task: &mut Task<L>, agents: &mut Agents<L>);
}

impl<L: Lane, P: Problem> ProblemPass<L> for P {
    fn fused(&self, rule: PaperRule, wide: bool, task: &mut Task<L>, agents: &mut Agents<L>) {
        if P::SCALAR {
            fused(self, rule, wide, task, agents);
        }
    }
}

pub(crate) trait AnyProblem: ProblemPass<f64> + ProblemPass<X4> + ProblemPass<X8> {}

impl<P: Problem> AnyProblem for P {}

pub(crate) trait AnyRule: RulePass<f64> + RulePass<X4> + RulePass<X8> {
    fn start(&self, x: f64, before: f64, memory: &mut [f64]);
}

impl<R: Rule> AnyRule for Pass<R, true> {
    fn start(&self, x: f64, before: f64, memory: &mut [f64]) {
        self.0.start(x, before, memory);
    }
}

pub(crate) trait AnyTracker: TrackerPass<f64> + TrackerPass<X4> + TrackerPass<X8> {
    fn start(&self, signal: f64, memory: &mut [f64]) -> f64;
}

impl<T: Tracker> AnyTracker for Pass<T, true> {
    fn start(&self, signal: f64, memory: &mut [f64]) -> f64 {
        self.0.start(signal, memory)
    }
}
