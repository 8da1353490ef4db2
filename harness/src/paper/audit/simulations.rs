//! The claims of the two simulations, and which stored runs of `specs/audit` each is judged by.

use super::claim::Claim;
use super::{convergence, momentum, speed};
use crate::Result;
use crate::paper::runs::RunsBySpec;

pub(super) fn claims(by_spec: &RunsBySpec) -> Result<Vec<Claim>> {
    let runs = |name: &str| by_spec.get(&format!("audit/{name}"));
    let placement = runs("placement")?;
    let cournot = runs("cournot")?;
    let cournot_tuned = runs("cournot-tuned")?;
    let momentum_sweep = runs("best-momentum")?;
    Ok(vec![
        convergence::printed_optimum(placement)?,
        convergence::reaches_the_centre(placement)?,
        speed::faster_in_placement(placement, runs("placement-tuned")?),
        momentum::more_is_faster(runs("momentum")?)?,
        convergence::in_cournot_market(cournot),
        speed::faster_in_cournot_market(cournot, cournot_tuned),
        speed::faster_than_a_dagt(runs("stand-in")?),
        momentum::best_is_inside(momentum_sweep),
        momentum::best_is_as_printed(momentum_sweep),
        speed::more_links_are_faster(cournot),
        speed::more_links_cost_more(cournot),
        convergence::under_delay(runs("delay")?),
        convergence::under_noise(runs("noise")?)?,
        convergence::on_directed_graphs(runs("directed")?),
        speed::faster_on_any_graph(cournot_tuned),
    ])
}
