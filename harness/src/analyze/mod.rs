//! `dagt analyze`: what the theory says of each run of a spec.

mod describe;
mod stability;

use dagt_algos::theory::{Certificate, Iteration, PaperRule, Theorem, best_central, central_rate};
pub(crate) use stability::stability_figure;

use crate::execute::prepare;
use crate::plan::{Builder, Columns};
use crate::spec::Spec;
use crate::store::Cell;
use crate::{Constants, Result, Tuning};

/// Beyond this many agents, `auto` is left unsettled: its trial runs would take minutes.
const MAX_AGENTS_TO_TUNE: usize = 1000;

pub(crate) struct Analysis {
    /// What tells this run from the others.
    pub settings: Vec<(String, Cell)>,
    gossip: usize,
    /// `None` if it is `auto` and the problem is too large to search.
    tuning: Option<Tuning>,
    rho: Option<f64>,
    /// That of all an iteration's rounds of gossip.
    mixing_rate: Option<f64>,
    as_written: Constants,
    /// Whether the constants hold everywhere, and not only at the optimum.
    global: bool,
    quadratic: bool,
    /// Whether the channel is.
    perfect: bool,
    /// Each with the reason if there is none.
    certificate: std::result::Result<Certificate, String>,
    exact_rate: std::result::Result<f64, String>,
    /// The best that the rule could do with exact gradients.
    ideal: Option<(Tuning, f64)>,
    /// The rate that the spec's own step and momentum would have with exact gradients.
    alone: Option<f64>,
    /// On the `separable` problem: the rate of this run, in closed form.
    closed_form: Option<f64>,
}

impl Analysis {
    pub(crate) fn of(spec: &Spec, builder: &Builder, run: u64) -> Result<Self> {
        let group = spec.group_of(run);
        let (solver, tuning) = if group.has_auto() && group.agents > MAX_AGENTS_TO_TUNE {
            let free = group.free(run);
            (builder.solver(&group)?, free.gossip.and(free.tuning()))
        } else {
            prepare(&group, run, builder, &|| false)
                .map(|(solver, tuning)| (solver, Some(tuning)))?
        };
        let (setup, mut columns) = (solver.setup(), Columns::new(spec));
        let (curvature, global) = setup.model.instance().curvature();
        let known = || {
            tuning.ok_or_else(|| {
                format!("with over {MAX_AGENTS_TO_TUNE} agents, give numbers in place of \"auto\"")
            })
        };
        let rate = |tuning| {
            Iteration::new(&solver)?
                .rate(tuning)
                .ok_or_else(|| "the step is too large to compute with".to_owned())
        };
        let rule = setup
            .method
            .paper_rule()
            .filter(|_| curvature.hessian.0 > 0.0);
        let (exact_rate, mixing_rate) = (
            known().and_then(rate),
            solver.mixing_rate().filter(|_| !setup.method.is_central()),
        );
        let decoupled = group.problem.text("kind") == "separable"
            && setup.channel.is_perfect()
            && setup.model.instance().bounds.is_none();
        let closed_form = |(rule, tuning): (PaperRule, Tuning)| {
            let network = mixing_rate.or(setup.method.is_central().then_some(0.0))?;
            Some(central_rate(rule, curvature.hessian, tuning).max(network))
        };
        let cells = columns.settings(&group, run);
        Ok(Self {
            settings: columns
                .all
                .into_iter()
                .map(|column| column.name)
                .zip(cells)
                .collect(),
            gossip: setup.gossip,
            tuning,
            rho: setup.weights.rho(),
            mixing_rate,
            as_written: curvature.constants(1.0),
            global,
            perfect: setup.channel.is_perfect(),
            quadratic: setup.model.instance().quadratic,
            certificate: Theorem::of(&solver)
                .map_err(str::to_owned)
                .and_then(|theorem| Ok(theorem.certificate(known()?))),
            exact_rate,
            ideal: rule.map(|rule| best_central(rule, curvature.hessian)),
            alone: rule
                .zip(tuning)
                .filter(|_| group.free(run).step.is_some())
                .map(|(rule, tuning)| central_rate(rule, curvature.hessian, tuning)),
            closed_form: rule.zip(tuning).filter(|_| decoupled).and_then(closed_form),
        })
    }

    /// The theorems need constants that hold everywhere.
    fn certified_rate(&self) -> Option<f64> {
        self.certificate.as_ref().ok().filter(|_| self.global)?.rate
    }

    /// The constants at the scale of `φ` that certifies most.
    fn constants(&self) -> Constants {
        self.certificate
            .as_ref()
            .map_or(self.as_written, |certificate| {
                certificate.comparison.constants
            })
    }

    /// Whether mixing is slower than the rule could be, at its best, with exact gradients.
    fn network_limits_the_best(&self) -> Option<bool> {
        self.mixing_rate
            .zip(self.ideal)
            .map(|(mixing, (_, ideal))| mixing > ideal + 1e-12)
    }

    /// `network` if this run loses a tenth of its speed to the network, and otherwise `conditioning`.
    fn limit(&self) -> Option<&'static str> {
        if !self.perfect || self.exact_rate.as_ref().is_ok_and(|&rate| rate >= 1.0) {
            return None;
        }
        let slowed = self.alone.and_then(|alone| {
            let rate = self.exact_rate.clone().ok().or(self.mixing_rate)?;
            Some(alone < 1.0 && 1.0 - rate < 0.9 * (1.0 - alone))
        });
        slowed
            .or(self.network_limits_the_best())
            .map(|slowed| if slowed { "network" } else { "conditioning" })
    }
}
