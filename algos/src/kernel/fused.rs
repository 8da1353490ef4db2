//! `advance` for one agent at a time, with every type known, so that its stages stay in registers.

use dagt_problems::internal::{Block, Term};
use dagt_problems::{Lane, Problem};

use super::advance::{Agents, Inputs, Scratch, advance};
use super::passes::Pass;
use crate::Rule;
use crate::network::{Rows, Scales, Source, Visit};
use crate::rule::{Gradient, HeavyBall, Nesterov, PaperRule};
use crate::tracker::Plain;

pub(super) fn fused<L: Lane, P: Problem>(
    problem: &P,
    rule: PaperRule,
    source: &Source<L>,
    inputs: &Inputs<L>,
    agents: Agents<L>,
) {
    let range = agents.range.clone();
    match rule {
        PaperRule::Gradient => source.visit(range, 0, Loop(problem, Gradient, inputs, agents)),
        PaperRule::HeavyBall => source.visit(range, 0, Loop(problem, HeavyBall, inputs, agents)),
        PaperRule::Nesterov => source.visit(range, 0, Loop(problem, Nesterov, inputs, agents)),
    }
}

struct Loop<'a, L, P, R>(&'a P, R, &'a Inputs<'a, L>, Agents<'a, L>);

impl<L: Lane, P: Problem, R: Rule> Visit<L> for Loop<'_, L, P, R> {
    #[inline(always)]
    fn with(self, rows: impl Rows<L>) {
        // The usual case gets a loop with no branch in it.
        match (self.2.bounds, self.2.target) {
            (None, Some(_)) => self.run::<true>(rows),
            _ => self.run::<false>(rows),
        }
    }
}

impl<L: Lane, P: Problem, R: Rule> Loop<'_, L, P, R> {
    #[inline(always)]
    fn run<const USUAL: bool>(self, mut rows: impl Rows<L>) {
        let Self(problem, rule, all, Agents { range, x, memory, kept, next, error }) = self;
        let (rule, tracker) = (Pass::<_, false>(rule), Pass::<_, false>(Plain));
        let (count, tuning, zero) = (range.len(), all.tuning, L::splat(0.0));
        let (x, next, sent) = (&mut x[..count], &mut next[..count], &all.sent[..count]);
        let memory = &mut memory[..count * R::MEMORY];
        let kept = &mut kept.as_chunks_mut::<2>().0[..count];
        let bounds = if USUAL { None } else { all.bounds };
        let target = if USUAL { Some(&all.target.unwrap_or(&[])[..count]) } else { all.target };
        let mut sum = *error;
        for k in 0..count {
            let agent = range.start + k;
            let (mut own_x, mut own_kept) = ([x[k]], kept[k]);
            let mut own_memory = [if R::MEMORY == 1 { memory[k] } else { zero }];
            let mut message = [rows.mixed(agent, &next[k])];
            let [mut point, mut gradient, mut u, mut s, mut signal] = [[zero]; 5];
            advance(
                #[inline(always)]
                |term: Term, block: &Block<L>, out: &mut [L]| {
                    problem.evaluate(term, block, out, &mut [])
                },
                &rule,
                &tracker,
                &Inputs {
                    tuning,
                    sent: &[sent[k]],
                    bounds: bounds.map(|bounds| &bounds[k..][..1]),
                    target: target.map(|target| &target[k..][..1]),
                    scales: Scales::default(),
                },
                Agents {
                    range: agent..agent + 1,
                    x: &mut own_x,
                    memory: &mut own_memory[..R::MEMORY],
                    kept: &mut own_kept,
                    next: &mut message,
                    error: &mut sum,
                },
                Scratch {
                    point: &mut point,
                    gradient: &mut gradient,
                    u: &mut u,
                    s: &mut s,
                    signal: &mut signal,
                },
            );
            (x[k], kept[k], next[k]) = (own_x[0], own_kept, message[0]);
            if R::MEMORY == 1 {
                memory[k] = own_memory[0];
            }
        }
        *error = sum;
    }
}
