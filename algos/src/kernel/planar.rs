//! A single run on a ring or a complete graph, with vector instructions across its agents.
//!
//! For that, each quantity needs an array of its own. So the trackers' pairs are spread into planes
//! for a stretch of iterations, and gathered again after it.

use dagt_problems::{Lane, Problem};

use super::fused::{Columns, Kernel, Own};
use super::{ErrorSum, Watch};
use crate::network::{Form, Pair};
use crate::simd::unaliased;
use crate::{Rule, Tuning};

/// The scratch memory for `agents`: three sets of a plane for `u` and one for `s`. Each plane has a
/// spare place at both ends, for the neighbours across the ring's seam.
pub(super) fn scratch_size(agents: usize) -> usize {
    6 * (agents + 2)
}

#[inline(always)]
fn pair<L: Lane>([u, s]: [&[L]; 2], k: usize) -> Pair<L> {
    Pair([u[k], s[k]])
}

/// The two planes of a set, from the place `from`.
#[inline(always)]
fn planes<L>(set: &[L], from: usize, n: usize) -> [&[L]; 2] {
    [&set[from..][..n], &set[n + 2 + from..][..n]]
}

impl<L: Lane, P: Problem, R: Rule + Copy> Kernel<'_, P, R, L> {
    #[inline(always)]
    pub(super) fn repeat_in_planes(
        &self,
        tuning: Tuning<L>,
        form: &Form,
        scratch: &mut [L],
        target: &[f64],
        watch: &mut Watch<L>,
        state: &mut Columns<L>,
    ) {
        let n = target.len();
        let (kept, rest) = scratch[..scratch_size(n)].split_at_mut(2 * (n + 2));
        let (mut sent, mut next) = rest.split_at_mut(2 * (n + 2));
        let places = || (0..n).flat_map(|k| [(k, 0, k + 1), (k, 1, n + k + 3)]);
        places().for_each(|(k, side, at)| {
            (sent[at], kept[at]) = (state.sent[k].0[side], state.kept[k][side])
        });
        watch.follow(
            #[inline(always)]
            || {
                let (x, memory) = (&mut *state.x, &mut *state.memory);
                match *form {
                    Form::Ring(ring) => {
                        (sent[0], sent[n + 1], sent[n + 2], sent[2 * n + 3]) =
                            (sent[n], sent[1], sent[2 * n + 2], sent[n + 3]);
                        let [before, here, after] =
                            [planes(sent, 0, n), planes(sent, 1, n), planes(sent, 2, n)];
                        self.sweep(
                            tuning,
                            here,
                            [x, memory, kept, next],
                            #[inline(always)]
                            move |k| ring.row(pair(before, k), pair(here, k), pair(after, k)),
                        );
                    }
                    Form::Complete(complete) => {
                        let (here, zero) = (planes(sent, 1, n), L::splat(0.0));
                        let total = Pair([
                            complete.total(here[0], 0, 1, zero),
                            complete.total(here[1], 0, 1, zero),
                        ]);
                        self.sweep(
                            tuning,
                            here,
                            [x, memory, kept, next],
                            #[inline(always)]
                            move |k| complete.row(pair(here, k), total),
                        );
                    }
                    Form::Sparse(_) => unreachable!("a sparse graph is mixed in pairs"),
                }
                std::mem::swap(&mut sent, &mut next);
                let mut error = ErrorSum::new();
                error.add_all(state.x, target);
                error.total() / n as f64
            },
        );
        places().for_each(|(k, side, at)| {
            (state.sent[k].0[side], state.kept[k][side]) = (sent[at], kept[at])
        });
    }

    #[inline(always)]
    fn sweep(
        &self,
        tuning: Tuning<L>,
        sent: [&[L]; 2],
        [x, memory, kept, next]: [&mut [L]; 4],
        row: impl Fn(usize) -> Pair<L>,
    ) {
        let (rule, wide, lane) = (self.rule, self.wide, self.lane);
        unaliased::<L, _, _, _, _, _>(
            self.wide,
            self.problem,
            x,
            memory,
            kept,
            next,
            #[inline(always)]
            move |problem, x, memory, kept, next| {
                let n = x.len();
                let ((kept_u, kept_s), (next_u, next_s)) =
                    (kept[1..].split_at_mut(n + 2), next[1..].split_at_mut(n + 2));
                for k in 0..n {
                    let remembered = if R::MEMORY == 1 { memory[k] } else { x[k] };
                    let mut own = Own {
                        x: [x[k]],
                        memory: [remembered],
                        kept: [[kept_u[k], kept_s[k]]],
                        sent: [pair(sent, k)],
                    };
                    Kernel { problem, rule, wide, lane }.advance(
                        k,
                        tuning,
                        [row(k)],
                        None,
                        &mut own,
                    );
                    ([x[k]], [[kept_u[k], kept_s[k]]], [Pair([next_u[k], next_s[k]])]) =
                        (own.x, own.kept, own.sent);
                    if R::MEMORY == 1 {
                        memory[k] = own.memory[0];
                    }
                }
            },
        );
    }
}
