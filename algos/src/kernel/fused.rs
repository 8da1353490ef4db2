//! `advance` for one agent at a time, with every type known, so that its stages stay in registers.
//!
//! This serves scalar problems under the plain tracker and the paper's rules. An iteration of 50
//! agents takes a quarter of a microsecond, so where nothing else needs doing between iterations,
//! the loop over them is here too.

use std::marker::PhantomData;

use dagt_problems::internal::{Block, Bound, Term};
use dagt_problems::{Lane, Problem};

use super::advance::{Agents, Inputs, Scratch, advance};
use super::passes::Pass;
use super::{ErrorSum, Watch};
use crate::network::{Form, Mixer, Pair, Scales};
use crate::rule::{Gradient, HeavyBall, Nesterov, PaperRule};
use crate::simd::{unaliased, vectorize};
use crate::tracker::Plain;
use crate::{Rule, Tuning};

/// What to do for some agents.
pub(crate) enum Task<'a, L> {
    /// One iteration, on messages that are mixed already.
    Once(Inputs<'a, L>),
    /// Whole iterations of all the agents, on a perfect channel and without bounds, while the watch
    /// allows. It leaves the metric in the watch.
    Repeat {
        tuning: Tuning<L>,
        mixer: &'a Mixer,
        mixed: &'a mut [Pair<L>],
        target: &'a [f64],
        watch: &'a mut Watch<L>,
    },
}

/// `wide` lets a single lane use vector instructions across its agents.
pub(super) fn fused<L: Lane, P: Problem>(
    problem: &P,
    rule: PaperRule,
    wide: bool,
    task: &mut Task<L>,
    agents: &mut Agents<L>,
) {
    match rule {
        PaperRule::Gradient => Kernel {
            problem,
            rule: Gradient,
            wide,
            lane: PhantomData,
        }
        .enter(task, agents),
        PaperRule::HeavyBall => Kernel {
            problem,
            rule: HeavyBall,
            wide,
            lane: PhantomData,
        }
        .enter(task, agents),
        PaperRule::Nesterov => Kernel {
            problem,
            rule: Nesterov,
            wide,
            lane: PhantomData,
        }
        .enter(task, agents),
    }
}

struct Kernel<'a, P, R, L> {
    problem: &'a P,
    rule: R,
    wide: bool,
    lane: PhantomData<L>,
}

/// The state of the agents, as slices of one length. The rule's memory is empty if it has none.
struct Columns<'a, L> {
    x: &'a mut [L],
    memory: &'a mut [L],
    kept: &'a mut [[L; 2]],
    sent: &'a mut [Pair<L>],
}

impl<L: Lane, P: Problem, R: Rule + Copy> Kernel<'_, P, R, L> {
    fn enter(self, task: &mut Task<L>, agents: &mut Agents<L>) {
        vectorize::<L>(
            self.wide,
            #[inline(always)]
            move || {
                let (first, n) = (agents.range.start, agents.range.len());
                let mut state = Columns {
                    x: &mut agents.x[..n],
                    memory: &mut agents.memory[..n * R::MEMORY],
                    kept: &mut agents.kept.as_chunks_mut().0[..n],
                    sent: &mut agents.sent[..n],
                };
                match task {
                    Task::Once(Inputs {
                        tuning,
                        mixed,
                        bounds: None,
                        ..
                    }) => self.all(first, *tuning, mixed, &mut state),
                    Task::Once(Inputs {
                        tuning,
                        mixed,
                        bounds: Some(bounds),
                        ..
                    }) => {
                        for k in 0..n {
                            self.some(
                                first,
                                k,
                                *tuning,
                                [mixed[k]],
                                Some(&[bounds[k]]),
                                &mut state,
                            );
                        }
                    }
                    Task::Repeat {
                        tuning,
                        mixer,
                        mixed,
                        target,
                        watch,
                    } => {
                        let (tuning, mixed, target) = (*tuning, &mut mixed[..n], &target[..n]);
                        watch.follow(
                            #[inline(always)]
                            || {
                                self.iterate(tuning, mixer, mixed, target, &mut state)
                                    .total()
                                    / n as f64
                            },
                        );
                    }
                }
            },
        );
    }

    /// On a ring and on a complete graph, vector lanes mix as they go, which keeps every execution
    /// unit busy. A single lane does better in separate loops, which the compiler vectorises.
    #[inline(always)]
    fn iterate(
        &self,
        tuning: Tuning<L>,
        mixer: &Mixer,
        mixed: &mut [Pair<L>],
        target: &[f64],
        state: &mut Columns<L>,
    ) -> ErrorSum<L> {
        match mixer.0 {
            Form::Ring(ring) if L::WIDTH > 1 => {
                let (mut before, mut here) = (state.sent[target.len() - 1], state.sent[0]);
                mixed[0] = here;
                self.mixing(
                    tuning,
                    target,
                    state,
                    #[inline(always)]
                    |k, is_last, sent| {
                        let after = if is_last { mixed[0] } else { sent[k + 1] };
                        let row = ring.row(before, here, after);
                        (before, here) = (here, after);
                        row
                    },
                )
            }
            Form::Complete(complete) if L::WIDTH > 1 => {
                let total = complete.total(state.sent, 0, 1);
                self.mixing(
                    tuning,
                    target,
                    state,
                    #[inline(always)]
                    |k, _, sent| complete.row(sent[k], total),
                )
            }
            _ if L::WIDTH > 1 => {
                mixer.apply(state.sent, 1, 0, mixed);
                self.mixing(
                    tuning,
                    target,
                    state,
                    #[inline(always)]
                    |k, _, _| mixed[k],
                )
            }
            _ => {
                mixer.apply(state.sent, 1, 0, mixed);
                self.all(0, tuning, mixed, state);
                let mut error = ErrorSum::new();
                error.add_all(state.x, target);
                error
            }
        }
    }

    #[inline(always)]
    fn all(&self, first: usize, tuning: Tuning<L>, mixed: &[Pair<L>], state: &mut Columns<L>) {
        let Columns {
            x,
            memory,
            kept,
            sent,
        } = state;
        unaliased::<L, _, _, _, _, _>(
            self.wide,
            self.problem,
            x,
            memory,
            kept,
            sent,
            #[inline(always)]
            |problem, x, memory, kept, sent| {
                let (n, kernel) = (x.len(), Kernel { problem, ..*self });
                let state = &mut Columns {
                    x,
                    memory: &mut memory[..n * R::MEMORY],
                    kept: &mut kept[..n],
                    sent: &mut sent[..n],
                };
                for (k, &mixed) in mixed[..n].iter().enumerate() {
                    kernel.some(first, k, tuning, [mixed], None, state);
                }
            },
        );
    }

    /// Advances `C` agents from `first + k`, stage by stage, and returns their new `x`.
    #[inline(always)]
    fn some<const C: usize>(
        &self,
        first: usize,
        k: usize,
        tuning: Tuning<L>,
        mixed: [Pair<L>; C],
        bounds: Option<&[Bound]>,
        state: &mut Columns<L>,
    ) -> [L; C] {
        let (mut x, mut kept, mut sent) = (
            *at::<_, C>(state.x, k),
            *at::<_, C>(state.kept, k),
            *at::<_, C>(state.sent, k),
        );
        let mut memory = if R::MEMORY == 1 {
            *at(state.memory, k)
        } else {
            x
        };
        let [mut point, mut gradient, mut u, mut s] = [x; 4];
        advance(
            #[inline(always)]
            |term: Term, block: &Block<L>, out: &mut [L]| {
                for c in 0..C {
                    let arguments = [
                        &block.x[c..=c],
                        block.u.get(c..=c).unwrap_or(&[]),
                        block.s.get(c..=c).unwrap_or(&[]),
                    ];
                    self.problem
                        .write_agent(term, first + k + c, arguments, &mut out[c..=c]);
                }
            },
            &Pass::<_, false>(self.rule),
            &Pass::<_, false>(Plain),
            &Inputs {
                tuning,
                mixed: &mixed,
                bounds,
                scales: Scales::default(),
            },
            &mut Agents {
                range: first + k..first + k + C,
                x: &mut x,
                memory: &mut memory[..C * R::MEMORY],
                kept: kept.as_flattened_mut(),
                sent: &mut sent,
            },
            Scratch {
                point: &mut point,
                gradient: &mut gradient,
                u: &mut u,
                s: &mut s,
            },
        );
        (*at(state.x, k), *at(state.kept, k), *at(state.sent, k)) = (x, kept, sent);
        if R::MEMORY == 1 {
            *at(state.memory, k) = memory;
        }
        x
    }

    /// Advances all the agents, `C` at a time. `row` gives each one's mixed messages, in order, and
    /// is told which is the last.
    #[inline(always)]
    fn mixing(
        &self,
        tuning: Tuning<L>,
        target: &[f64],
        state: &mut Columns<L>,
        mut row: impl FnMut(usize, bool, &[Pair<L>]) -> Pair<L>,
    ) -> ErrorSum<L> {
        // Two agents' chains of dependent operations overlap well, and still fit in the registers.
        const C: usize = 2;
        let (mut error, last) = (ErrorSum::new(), target.len() - 1);
        let groups = target[..last].as_chunks::<C>().0;
        for (k, target) in groups.iter().enumerate() {
            let mut mixed = [Pair::splat([0.0; 2]); C];
            for (c, mixed) in mixed.iter_mut().enumerate() {
                *mixed = row(C * k + c, false, state.sent);
            }
            error.add_all(&self.some(0, C * k, tuning, mixed, None, state), target);
        }
        for (k, &target) in target.iter().enumerate().skip(C * groups.len()) {
            error.add(
                self.some(0, k, tuning, [row(k, k == last, state.sent)], None, state)[0],
                target,
            );
        }
        error
    }
}

#[inline(always)]
fn at<T, const C: usize>(values: &mut [T], k: usize) -> &mut [T; C] {
    &mut values[k..k + C].as_chunks_mut().0[0]
}
