//! Tries each number of rounds of gossip, and holds the winner against no momentum.

use dagt_problems::Result;

use super::score::{Score, Trial};
use super::search::search;
use super::space::{Free, Space};
use crate::compatibility::MAX_GOSSIP;
use crate::network::Chebyshev;
use crate::{Record, Setup, Solver, Tuning};

/// The rounds of gossip that are tried shrink disagreement by about these factors. The likeliest
/// comes first, so that it can cut the others short.
const GOSSIP_FACTORS: [f64; 5] = [0.3, LEAST_GOSSIP_FACTOR, 0.45, 0.6, 0.8];
const LEAST_GOSSIP_FACTOR: f64 = 0.15;

/// Another number of rounds is given up at this many times the best cost so far. Its coarse grid
/// needs that slack, since the boxes gain much on it.
const GOSSIP_SLACK: u64 = 2;

/// A tolerance below this share of the finest error that can be relied on is taken for unreachable.
const UNREACHABLE: f64 = 1e-8;

/// The parameters that were chosen.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// The step and momentum.
    pub tuning: Tuning,
    /// The rounds of gossip.
    pub gossip: usize,
}

/// Chooses what is `free` for the fewest rounds of communication, among the parameters that stay
/// converged. If there are none, it chooses for the least final error. After `cancelled` has returned
/// true, the result means nothing.
///
/// A free momentum never takes more rounds than momentum 0 would, with the rest chosen in this way.
pub fn tune(setup: &Setup, free: Free, cancelled: &dyn Fn() -> bool) -> Result<Choice> {
    let mut setup = setup.clone();
    setup.record = Record {
        state: false,
        ..Record::default()
    };
    let chooser = Chooser {
        solver: Solver::new(setup)?,
        cancelled,
    };
    let without_momentum = Free {
        momentum: Some(0.0),
        ..free
    };
    if !chooser.solver.setup.method.has_momentum() {
        return chooser.choose(without_momentum);
    }
    if free.momentum.is_some() {
        return chooser.choose(free);
    }

    // The search is local, and can miss the valley at momentum 0. So that gets a search of its own,
    // the very one that DAGT gets, and the run that the caller would make decides between them.
    let plain = chooser.scored(chooser.choose(without_momentum)?)?;
    let mut rival = chooser.scored(chooser.choose(free)?)?;
    if plain.score.clearly_beats(rival.score) {
        rival = chooser.scored(chooser.refine(plain.choice, free)?)?;
    }
    let winner = if rival.score < plain.score {
        rival
    } else {
        plain
    };
    Ok(winner.choice)
}

impl Setup {
    /// The most rounds of gossip that the search tries.
    #[doc(hidden)]
    pub fn ample_gossip(&self) -> usize {
        self.gossip_for(LEAST_GOSSIP_FACTOR)
    }

    /// The rounds of gossip that shrink disagreement by about `factor`.
    fn gossip_for(&self, factor: f64) -> usize {
        Chebyshev::rounds_for(&self.weights, factor).min(MAX_GOSSIP)
    }
}

/// A choice, with its score in rounds.
#[derive(Clone, Copy)]
struct Scored {
    choice: Choice,
    score: Score,
}

impl Scored {
    fn new(trial: &Trial, gossip: usize) -> Self {
        Self {
            choice: Choice {
                tuning: trial.tuning,
                gossip,
            },
            score: trial.score.in_rounds(gossip),
        }
    }
}

struct Chooser<'a> {
    /// That of the caller's setup, with nothing recorded.
    solver: Solver,
    cancelled: &'a dyn Fn() -> bool,
}

impl Chooser<'_> {
    /// Searches at each number of rounds of gossip.
    fn choose(&self, free: Free) -> Result<Choice> {
        if let (Some(tuning), Some(gossip)) = (free.tuning(), free.gossip) {
            return Ok(Choice { tuning, gossip });
        }
        let space = Space::new(self.solver.setup.model.instance(), free);
        let mut best: Option<Scored> = None;
        for gossip in self.gossip_options(free) {
            let mut setup = self.setup_to_search(gossip);
            if let Some(best) = best.filter(|best| best.score.has_converged()) {
                let limit = GOSSIP_SLACK.saturating_mul(best.score.cost as u64) / gossip as u64;
                setup.stop.max_iterations = setup.stop.max_iterations.min(limit);
            }
            let is_best =
                |trial: &Trial| best.is_none_or(|best| trial.score.in_rounds(gossip) < best.score);
            let solver = self.solver.for_setup(setup)?;
            let trial = search(&solver, &space, None, is_best, self.cancelled)?;
            if is_best(&trial) {
                best = Some(Scored::new(&trial, gossip));
            }
        }
        Ok(best.expect("there is at least one option").choice)
    }

    /// Searches only around `centre`, at its rounds of gossip.
    fn refine(&self, centre: Choice, free: Free) -> Result<Choice> {
        let space = Space::new(self.solver.setup.model.instance(), free);
        let solver = self.solver.for_setup(self.setup_to_search(centre.gossip))?;
        let from = Some(centre.tuning);
        let trial = search(&solver, &space, from, |_| true, self.cancelled)?;
        Ok(Scored::new(&trial, centre.gossip).choice)
    }

    /// Makes the run that the caller would make with `choice`.
    fn scored(&self, choice: Choice) -> Result<Scored> {
        let mut setup = self.setup_to_search(choice.gossip);
        // Even a tolerance that was taken for unreachable can be met, by an error of exactly 0.
        if self.solver.setup.stop.tolerance > 0.0 {
            setup.stop = self.solver.setup.stop;
        }
        let solver = self.solver.for_setup(setup)?;
        let trial = match solver.sweep_unless(&[choice.tuning], self.cancelled) {
            Some(outcomes) => Trial::new(choice.tuning, &outcomes[0]),
            None => Trial::failed(choice.tuning),
        };
        Ok(Scored::new(&trial, choice.gossip))
    }

    /// The caller's setup with these rounds of gossip, and with a tolerance that can be reached.
    fn setup_to_search(&self, gossip: usize) -> Setup {
        let mut setup = self.solver.setup.clone();
        setup.gossip = gossip;
        let finest = self.solver.finest_error();
        if setup.stop.tolerance < UNREACHABLE * finest {
            setup.stop.tolerance = finest;
        }
        setup
    }

    fn gossip_options(&self, free: Free) -> Vec<usize> {
        let setup = &self.solver.setup;
        if let Some(rounds) = free.gossip {
            return vec![rounds];
        }
        if setup.method.is_central() {
            return vec![1];
        }
        let rounds_for = |factor| setup.gossip_for(factor);
        let mut options = Vec::new();
        for rounds in GOSSIP_FACTORS.map(rounds_for).into_iter().chain([1]) {
            if !options.contains(&rounds) {
                options.push(rounds);
            }
        }
        options
    }
}
