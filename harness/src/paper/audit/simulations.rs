//! The claims of the two simulations, and which stored runs of `specs/audit` each is judged by.

use super::claim::Claim;
use super::faster::{ByMethod, Tries};
use super::{convergence, faults, momentum, speed};
use crate::Result;
use crate::paper::runs::{Runs, RunsBySpec};

pub(super) fn claims(by_spec: &RunsBySpec) -> Result<Vec<Claim>> {
    judge(&|name| by_spec.get(&format!("audit/{name}")))
}

fn judge<'a>(runs: &dyn Fn(&str) -> Result<&'a Runs>) -> Result<Vec<Claim>> {
    let placement = runs("placement")?;
    let cournot = runs("cournot")?;
    let cournot_tuned = runs("cournot-tuned")?;
    let momentum_sweep = runs("best-momentum")?;
    let in_placement = Tries::to_tolerance(placement, runs("placement-tuned")?)?;
    let in_cournot = Tries::to_tolerance(cournot, cournot_tuned)?;
    Ok(vec![
        convergence::printed_optimum(placement)?,
        convergence::reaches_the_centre(placement)?,
        speed::faster("fig3-faster", "Fig. 3", in_placement),
        momentum::more_is_faster(runs("momentum")?, runs("momentum-tuned")?)?,
        convergence::in_cournot_market(cournot),
        speed::faster("fig6-faster", "Fig. 6", in_cournot),
        speed::faster_than_a_dagt(runs("stand-in")?),
        momentum::best_is_inside(momentum_sweep),
        momentum::best_is_as_printed(momentum_sweep),
        speed::more_links_are_faster(cournot),
        speed::more_links_cost_more(cournot),
        faults::under_delay(runs("delay")?, runs("delay-conserving")?),
        faults::under_noise(runs("noise")?, runs("noise-conserving")?)?,
        convergence::on_directed_graphs(runs("directed")?),
        speed::conclusion(
            in_placement,
            in_cournot,
            ByMethod::on(cournot_tuned, "ring")?,
        ),
    ])
}

#[cfg(test)]
mod tests {
    use super::super::claim::assert_none_holds;
    use super::*;
    use crate::Experiment;

    /// The spec has these `settings`, and the methods of the conserving readings with this `update`.
    fn assert_none_holds_on(settings: &str, update: &str) {
        let typed = |name: &str| {
            format!(
                "[[method]]
                name = '{name}'
                step = 1
                momentum = [0, 0.005, 0.006]
                parameters.share = [1, 0.5, 0.25]
                equations = \"u = x + share*step*momentum\\ns = u\\nx' = {update}\"\n"
            )
        };
        let spec = format!(
            "problem.kind = 'placement'
            network.topology = ['random', 'complete', 'star', 'ring']
            record.traces = ['error', 'objective_gap', 'u']
            record.every = 1000
            {settings}\n{}{}",
            typed("conserving-hb"),
            typed("conserving-nes")
        );
        let results = Experiment::from_text(spec).afresh().run().unwrap();
        let runs = Runs::new(results).unwrap();
        assert_none_holds(&judge(&|_| Ok(&runs)).unwrap());
    }

    fn papers_methods(steps: &str) -> String {
        format!(
            "[[method]]
            name = ['dagt', 'dagt-hb', 'dagt-nes']
            step = {steps}
            momentum = [0, 0.005, 0.01, 0.05, 0.45, 0.55, 0.9]"
        )
    }

    #[test]
    fn no_rule_passes_on_no_runs() {
        let spec = "problem.kind = 'placement'\nmethod.name = 'central-gd'";
        let runs = Runs::new(Experiment::from_text(spec).run().unwrap()).unwrap();
        assert_none_holds(&judge(&|_| Ok(&runs)).unwrap());
    }

    #[test]
    fn no_rule_passes_on_runs_that_diverge_or_give_nan() {
        assert_none_holds_on(&papers_methods("[1, 1e300]"), "sqrt(-1 - u*u)");
    }

    #[test]
    fn no_rule_passes_on_runs_that_are_cut_short() {
        let settings = format!(
            "stop.max_iterations = 2\n{}",
            papers_methods("[0.003, 0.15]")
        );
        assert_none_holds_on(&settings, "u");
    }

    #[test]
    fn no_rule_passes_on_runs_that_stand_still() {
        assert_none_holds_on(&papers_methods("1e-12"), "x + 0*u");
    }
}
