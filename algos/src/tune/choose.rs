//! Tries each number of rounds of gossip, and holds the winner against no momentum.

use dagt_problems::Result;

use super::effort::{Budget, Effort};
use super::evaluator::Evaluator;
use super::evolution::evolve;
use super::grid_search::grid_search;
use super::score::{Score, Trial, has_varying_cost};
use super::space::{Choice, Free, Space};
use super::tolerances::TOLERANCES;
use crate::compatibility::MAX_GOSSIP;
use crate::network::Chebyshev;
use crate::outcome::Cost;
use crate::{Record, Setup, Solver, Tuning};

/// The rounds of gossip that are tried shrink disagreement by about these factors. The likeliest
/// comes first, so that it can cut the others short.
const GOSSIP_FACTORS: [f64; 5] = [0.3, LEAST_GOSSIP_FACTOR, 0.45, 0.6, 0.8];
const LEAST_GOSSIP_FACTOR: f64 = 0.15;

/// A search within a budget needs about this many candidates for each number of rounds.
const CANDIDATES_PER_OPTION: usize = 150;

/// Chooses what is `free` for the least of the setup's objective, among the parameters that stay
/// converged. If there are none, it chooses for the least lasting error. After `cancelled` has returned
/// true, the result means nothing.
///
/// A free momentum never costs more than momentum 0 would, with the rest chosen in this way.
pub fn tune(setup: &Setup, free: &Free, cancelled: &dyn Fn() -> bool) -> Result<Choice> {
    tune_with(Effort::on(setup), setup, free, cancelled)
}

/// As [`tune`], with an effort of the caller's choosing.
pub fn tune_with(
    effort: Effort,
    setup: &Setup,
    free: &Free,
    cancelled: &dyn Fn() -> bool,
) -> Result<Choice> {
    let free = &free.for_setup(setup);
    let chooser = Chooser::new(setup, free, effort, cancelled)?;
    let without_momentum = &Free {
        momentum: Some(0.0),
        ..free.clone()
    };
    if free.momentum.is_some() {
        return chooser.choose(free);
    }

    // The search is local, and can miss the valley at momentum 0. So that gets a search of its own,
    // the very one that DAGT gets, and the run that the caller would make decides between them.
    let plain = chooser.rerun(chooser.choose(without_momentum)?)?;
    let mut rival = chooser.rerun(chooser.choose(free)?)?;
    if plain.score.clearly_beats(rival.score) && !has_varying_cost(setup) {
        rival = chooser.rerun(chooser.refine(&plain.choice, free)?)?;
    }
    let winner = if rival.score < plain.score {
        rival
    } else {
        plain
    };
    Ok(winner.choice)
}

/// Makes one choice for all the `setups`, which differ only in their seed. It is the one that
/// converges on all of them, at the least cost on average.
///
/// Every method gets this one search, whichever of its parameters are `free`.
///
/// A search is dearest where nothing converges. So if the setups have targets, a cheap sample on one seed
/// first finds the last target that is within reach, and the search aims for that one.
pub fn tune_together(
    setups: &[Setup],
    free: &Free,
    budget: Budget,
    cancelled: &dyn Fn() -> bool,
) -> Result<Choice> {
    let search = |setups, effort| search_together(setups, free, budget, effort, cancelled);
    let record = &setups[0].record;
    let targets = record.targets.len();
    if targets == 0 {
        return Ok(search(setups, Effort::within)?.choice);
    }
    let sample = search(&setups[..1], Effort::sample_within)?;
    let within_reach = record.targets_met(sample.score.error);
    if within_reach == 0 {
        return Ok(sample.choice);
    }
    let mut setups = setups.to_vec();
    for Setup { stop, record, .. } in &mut setups {
        stop.tolerance = record.targets[within_reach - 1];
        stop.max_iterations = (stop.max_iterations * within_reach as u64).div_ceil(targets as u64);
    }
    Ok(search(&setups, Effort::for_targets_within)?.choice)
}

fn search_together(
    setups: &[Setup],
    free: &Free,
    budget: Budget,
    effort_within: fn(Budget) -> Effort,
    cancelled: &dyn Fn() -> bool,
) -> Result<Scored> {
    let free = &free.for_setup(&setups[0]);
    let chooser_of = |setup| Chooser::new(setup, free, Effort::THOROUGH, cancelled);
    let choosers: Vec<Chooser> = setups.iter().map(chooser_of).collect::<Result<_>>()?;
    let mut options = choosers[0].gossip_options(free);
    // A small budget goes to a single round, and to the likeliest other numbers.
    options.sort_by_key(|&rounds| rounds != 1);
    options.truncate((budget.candidates / CANDIDATES_PER_OPTION).max(2));
    let effort = effort_within(Budget {
        candidates: budget.candidates / options.len(),
        ..budget
    });
    let space = Space::new(setups[0].model.instance(), free, effort);

    let mut best: Option<Scored> = None;
    for gossip in options {
        let evaluators = choosers
            .iter()
            .map(|chooser| chooser.evaluator.for_setup(chooser.setup_to_search(gossip)));
        let evaluators: Vec<Evaluator> = evaluators.collect::<Result<_>>()?;
        let found = choosers[0].scored(evolve(&evaluators, &space)?, gossip);
        if best.as_ref().is_none_or(|best| found.score < best.score) {
            best = Some(found);
        }
    }
    Ok(best.expect("there is at least one option"))
}

impl Solver {
    /// The step and momentum that reach the tolerance soonest and stay there, found by a
    /// deterministic search. They never take more iterations than the best step with no momentum.
    pub fn best_tuning(&self) -> Tuning {
        let free = Free::step(None, self.setup().gossip);
        let choice = tune(self.setup(), &free, &|| false);
        let choice = choice.expect("the setup passed the same checks in `new`");
        choice.tuning
    }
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

/// A choice, with a score that can be compared across numbers of rounds of gossip.
struct Scored {
    choice: Choice,
    score: Score,
}

struct Chooser<'a> {
    /// For the caller's setup, with nothing recorded but what a score reads.
    evaluator: Evaluator<'a>,
    effort: Effort,
}

impl<'a> Chooser<'a> {
    fn new(
        setup: &Setup,
        free: &Free,
        effort: Effort,
        cancelled: &'a dyn Fn() -> bool,
    ) -> Result<Self> {
        let mut setup = setup.clone();
        setup.record = Record {
            state: false,
            ..Record::default()
        };
        if setup.model.instance().time_step.is_some() {
            setup.sample_errors(setup.stop.max_iterations);
        }
        if !free.parameters.is_empty() {
            setup.set_parameters(&free.typical_parameters());
        }
        let solver = Solver::new(setup)?;
        let evaluator = Evaluator { solver, cancelled };
        Ok(Self { evaluator, effort })
    }

    fn space(&self, free: &Free) -> Space {
        Space::new(self.evaluator.setup().model.instance(), free, self.effort)
    }

    /// Searches at each number of rounds of gossip.
    fn choose(&self, free: &Free) -> Result<Choice> {
        if let (Some(tuning), Some(gossip)) = (free.tuning(), free.gossip) {
            return Ok(self.choice(tuning, gossip));
        }
        let space = self.space(free);
        let mut best: Option<Scored> = None;
        for gossip in self.gossip_options(free) {
            let mut setup = self.setup_to_search(gossip);
            let to_beat = best.as_ref().map(|best| best.score);
            if let Some(score) = to_beat.filter(|score| score.has_converged()) {
                let allowed = TOLERANCES.gossip_slack.saturating_mul(score.cost as u64);
                let limit = allowed / self.repeats(gossip) as u64;
                setup.stop.max_iterations = setup.stop.max_iterations.min(limit);
            }
            let is_best = |trial: &Trial| {
                to_beat.is_none_or(|best| trial.score.times(self.repeats(gossip)) < best)
            };
            let evaluator = self.evaluator.for_setup(setup)?;
            let trial = if free.searches_own_parameters() || has_varying_cost(evaluator.setup()) {
                evolve(&[evaluator], &space)?
            } else {
                grid_search(&evaluator, &space, None, is_best)?
            };
            if is_best(&trial) {
                best = Some(self.scored(trial, gossip));
            }
        }
        Ok(best.expect("there is at least one option").choice)
    }

    /// What a score's cost must be multiplied by, for so many rounds of `gossip`.
    fn repeats(&self, gossip: usize) -> usize {
        let setup = self.evaluator.setup();
        let is_counted = setup.objective == Cost::Gradients || has_varying_cost(setup);
        if is_counted { 1 } else { gossip }
    }

    fn scored(&self, trial: Trial, gossip: usize) -> Scored {
        let mut choice = self.choice(trial.tuning(), gossip);
        if !trial.candidate.parameters.is_empty() {
            choice.parameters = trial.candidate.parameters;
        }
        let score = trial.score.times(self.repeats(gossip));
        Scored { choice, score }
    }

    /// A choice that leaves the method's other parameters as they are.
    fn choice(&self, tuning: Tuning, gossip: usize) -> Choice {
        Choice {
            tuning,
            gossip,
            parameters: self.evaluator.setup().parameters(),
        }
    }

    /// Searches only around the step and momentum of `centre`, with the rest as it has them.
    fn refine(&self, centre: &Choice, free: &Free) -> Result<Choice> {
        let space = self.space(&Free {
            parameters: Vec::new(),
            ..free.clone()
        });
        let evaluator = self.evaluator.for_setup(self.setup_for(centre))?;
        let trial = grid_search(&evaluator, &space, Some(centre.tuning), |_| true)?;
        Ok(Choice {
            tuning: trial.tuning(),
            ..centre.clone()
        })
    }

    /// Makes the run that the caller would make with `choice`.
    fn rerun(&self, choice: Choice) -> Result<Scored> {
        let mut setup = self.setup_for(&choice);
        // Even a tolerance that was taken for unreachable can be met, by an error of exactly 0.
        if self.evaluator.setup().stop.tolerance > 0.0 {
            setup.stop = self.evaluator.setup().stop;
        }
        let evaluator = self.evaluator.for_setup(setup)?;
        let trials = evaluator.race(vec![choice.tuning.into()], u64::MAX, false);
        let score = trials.first().map_or(Score::FAILED, |trial| trial.score);
        Ok(Scored {
            score: score.times(self.repeats(choice.gossip)),
            choice,
        })
    }

    fn setup_for(&self, choice: &Choice) -> Setup {
        let mut setup = self.setup_to_search(choice.gossip);
        setup.set_parameters(&choice.parameters);
        setup
    }

    /// The caller's setup with these rounds of gossip, and with a tolerance that can be reached.
    fn setup_to_search(&self, gossip: usize) -> Setup {
        let mut setup = self.evaluator.setup().clone();
        setup.gossip = gossip;
        let finest = self.evaluator.solver.finest_error();
        if setup.stop.tolerance < TOLERANCES.unreachable * finest {
            setup.stop.tolerance = finest;
        }
        setup
    }

    fn gossip_options(&self, free: &Free) -> Vec<usize> {
        let setup = self.evaluator.setup();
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
