//! The constants, the certificate and the rates of one run.

use dagt_algos::theory::{Certificate, Iteration, PaperRule, Theorem, best_central, central_rate};
use dagt_problems::internal::Measured;
use rayon::ThreadPool;
use rayon::prelude::*;

use crate::plan::{Builder, Columns, Group};
use crate::spec::Spec;
use crate::store::Cell;
use crate::{Constants, Result, Setup, Solver, Tuning};

/// Beyond this many agents, `auto` is left unsettled: its trial runs would take minutes.
const MAX_AGENTS_TO_TUNE: usize = 1000;

/// Each thread analyses this many runs of a batch.
const RUNS_PER_THREAD: usize = 8;

/// Two rates closer than this differ by rounding alone.
const SAME_RATE: f64 = 1e-12;

/// The network is a run's limit if it leaves the run less than this share of its speed, `1 − rate`.
const UNHINDERED_SHARE: f64 = 0.9;

/// A figure, or the reason why there is none.
pub(super) type OrWhyNot<T> = std::result::Result<T, String>;

pub(crate) struct Analysis {
    /// What tells this run from the others, by column.
    pub(super) settings: Vec<(String, Cell)>,
    pub(super) gossip: usize,
    /// `None` if it is `auto` and the problem is too large to search.
    pub(super) tuning: Option<Tuning>,
    /// The method's other parameters, by name.
    pub(super) parameters: Vec<(String, f64)>,
    pub(super) rho: Option<f64>,
    /// The mixing rate of all an iteration's rounds of gossip.
    pub(super) mixing_rate: Option<f64>,
    /// The constants with `φ` as the problem has it, and not rescaled.
    pub(super) as_written: Constants,
    /// Whether the constants hold everywhere, and not only at the optimum.
    pub(super) is_global: bool,
    pub(super) is_quadratic: bool,
    /// Whether the network acts only through its weights, so that they can be told from the conditioning.
    is_plain_mixing: bool,
    pub(super) certificate: OrWhyNot<Certificate>,
    pub(super) exact_rate: OrWhyNot<f64>,
    pub(super) ideal: Option<Ideal>,
    /// The rate that the spec's own step and momentum would have with exact gradients.
    pub(super) rate_alone: Option<f64>,
    /// On the `separable` problem: the rate of this run, in closed form.
    pub(super) closed_form: Option<f64>,
}

/// The best that a rule could do with exact gradients.
#[derive(Clone, Copy)]
pub(super) struct Ideal {
    pub tuning: Tuning,
    pub rate: f64,
}

/// What keeps a run from being faster.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Limit {
    Network,
    Conditioning,
}

impl Limit {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Network => "network",
            Self::Conditioning => "conditioning",
        }
    }
}

/// The name of a certificate's theorem in the paper, and of its matrix.
pub(super) struct TheoremName {
    pub number: u8,
    pub matrix: &'static str,
}

impl TheoremName {
    pub(super) fn of(certificate: &Certificate) -> Self {
        match certificate.comparison.rule {
            PaperRule::Gradient | PaperRule::HeavyBall => Self {
                number: 1,
                matrix: "P",
            },
            PaperRule::Nesterov => Self {
                number: 2,
                matrix: "Q",
            },
        }
    }
}

impl Analysis {
    /// The analyses of all the runs, a few at a time, computed side by side. Once `cancelled` has
    /// returned true, they mean nothing.
    pub(crate) fn in_batches<'a>(
        spec: &'a Spec,
        builder: &'a Builder,
        pool: &'a ThreadPool,
        cancelled: &'a (dyn Fn() -> bool + Sync),
    ) -> impl Iterator<Item = Result<Vec<Self>>> {
        let size = RUNS_PER_THREAD * pool.current_num_threads();
        let analyze = move |run| Self::of(&Group::of(spec, run), builder, run, cancelled);
        (0..spec.runs()).step_by(size).map(move |first| {
            let runs = first..spec.runs().min(first + size as u64);
            pool.install(|| runs.into_par_iter().map(analyze).collect())
        })
    }

    fn of(
        group: &Group,
        builder: &Builder,
        run: u64,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Self> {
        let (solver, tuning) = solver_and_tuning(group, builder, run, cancelled)?;
        let setup = solver.setup();
        let instance = setup.model.instance();
        let Measured { curvature, global } = instance.curvature();
        let mixing_rate = if setup.method.is_central() {
            None
        } else {
            solver.mixing_rate()
        };

        let mut analysis = Self {
            settings: Columns::new(group.spec).named_settings(group, run),
            gossip: setup.gossip,
            tuning,
            parameters: tuning.map(|_| named_parameters(setup)).unwrap_or_default(),
            rho: setup.weights.rho(),
            mixing_rate,
            as_written: curvature.constants(1.0),
            is_global: global,
            is_quadratic: instance.quadratic,
            is_plain_mixing: setup.channel.is_perfect() && !setup.uses_links(),
            certificate: certificate(&solver, tuning),
            exact_rate: exact_rate(&solver, tuning),
            ideal: None,
            rate_alone: None,
            closed_form: None,
        };

        // The closed forms are those of the paper's rules, on a strongly convex cost.
        let (least_curvature, _) = curvature.hessian;
        let Some(rule) = setup.method.paper_rule().filter(|_| instance.is_plain()) else {
            return Ok(analysis);
        };
        if least_curvature > 0.0 {
            let (best, rate) = best_central(rule, curvature.hessian);
            analysis.ideal = Some(Ideal { tuning: best, rate });
            let alone = tuning.map(|tuning| central_rate(rule, curvature.hessian, tuning));
            // A step that was searched for suits the network, and says nothing about the rule alone.
            if group.free(run).step.is_some() {
                analysis.rate_alone = alone;
            }
            let is_decoupled = group.problem.family.is_decoupled()
                && setup.channel.is_perfect()
                && instance.bounds.is_none();
            let network = if setup.method.is_central() {
                Some(0.0)
            } else {
                mixing_rate
            };
            if is_decoupled && let (Some(alone), Some(network)) = (alone, network) {
                analysis.closed_form = Some(alone.max(network));
            }
        }
        Ok(analysis)
    }

    /// The theorems need constants that hold everywhere.
    pub(super) fn certified_rate(&self) -> Option<f64> {
        match &self.certificate {
            Ok(certificate) if self.is_global => certificate.rate,
            _ => None,
        }
    }

    /// Whether mixing is slower than the rule could be, at its best, with exact gradients.
    pub(super) fn network_limits_the_best(&self) -> Option<bool> {
        Some(self.mixing_rate? > self.ideal?.rate + SAME_RATE)
    }

    /// Whether this run, at its own step and momentum, loses much of its speed to the network.
    fn network_slows_the_run(&self) -> Option<bool> {
        let alone = self.rate_alone?;
        let rate = self.exact_rate.clone().ok().or(self.mixing_rate)?;
        Some(alone < 1.0 && 1.0 - rate < UNHINDERED_SHARE * (1.0 - alone))
    }

    /// `None` for a run that is unstable, or whose channel has faults that no rate here allows for.
    pub(super) fn limit(&self) -> Option<Limit> {
        let is_unstable = self.exact_rate.as_ref().is_ok_and(|&rate| rate >= 1.0);
        if is_unstable || !self.is_plain_mixing {
            return None;
        }
        let is_network = self
            .network_slows_the_run()
            .or(self.network_limits_the_best())?;
        Some(if is_network {
            Limit::Network
        } else {
            Limit::Conditioning
        })
    }
}

/// A run's solver, and its step and momentum unless a search for them would take too long.
fn solver_and_tuning(
    group: &Group,
    builder: &Builder,
    run: u64,
    cancelled: &dyn Fn() -> bool,
) -> Result<(Solver, Option<Tuning>)> {
    let free = group.free(run);
    let needs_search = free.given().is_none();
    if needs_search && group.agents > MAX_AGENTS_TO_TUNE {
        return Ok((builder.solver(group)?, None));
    }
    let tuned = builder.tuned(group, run, cancelled)?;
    Ok((tuned.solver, Some(tuned.tuning)))
}

pub(super) fn named_parameters(setup: &Setup) -> Vec<(String, f64)> {
    let names = setup.parameter_names().into_iter().map(str::to_owned);
    names.zip(setup.parameters()).collect()
}

fn known(tuning: Option<Tuning>) -> OrWhyNot<Tuning> {
    tuning.ok_or_else(|| {
        format!("with over {MAX_AGENTS_TO_TUNE} agents, give numbers in place of \"auto\"")
    })
}

fn certificate(solver: &Solver, tuning: Option<Tuning>) -> OrWhyNot<Certificate> {
    let theorem = Theorem::of(solver)?;
    Ok(theorem.certificate(known(tuning)?))
}

fn exact_rate(solver: &Solver, tuning: Option<Tuning>) -> OrWhyNot<f64> {
    let tuning = known(tuning)?;
    Iteration::new(solver)?.rate_or_why_not(tuning)
}
