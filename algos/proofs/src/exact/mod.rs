//! From a claim to its model, in exact arithmetic.
//!
//! | file | job |
//! |---|---|
//! | `close` | Replaces each oracle by what the class knows of it. |
//! | `rest`, `solution` | Proves that the method rests at the solution. |
//! | `conserved` | Removes conserved averages and running totals. |
//! | `modes`, `shapes` | Splits the system along the eigenvectors of the weights. |
//! | `retime`, `starts` | Finds the calls that are repeated, and how the starts are tied together. |
//! | `read`, `value` | Reads the equations. |
//! | `feedback`, `signal` | States and calls, and their linear combinations. |

mod close;
mod conserved;
mod feedback;
mod modes;
mod read;
mod rest;
mod retime;
mod shapes;
mod signal;
mod solution;
mod starts;
mod value;

use crate::claim::{Claim, NoProof};
use crate::model::Model;
use crate::rational::decimal;

/// The model of a method that is linear apart from its oracles, and rests at the solution.
pub(crate) fn model(claim: &Claim) -> Result<Model, NoProof> {
    let checked = claim.class.check();
    checked.map_err(|mistake| NoProof::new(mistake.error.message()))?;
    if claim.agents == Some(0) || claim.parameters.values().any(|value| !value.is_finite()) {
        return Err(NoProof::new("N is 0, or a parameter is not finite"));
    }
    let class = claim.class.for_goal(claim.goal);
    let mut system = read::read(claim)?;
    retime::retime(&mut system);
    starts::resolve_starts(&mut system);
    system.prune();
    if class.curvature.is_some() {
        system.add_gradients_of_f(class.phi.map(decimal).as_ref());
    }
    system.check_size()?;
    let mut modes = modes::modes(&system, class.phi.is_none())?;
    modes.iter_mut().for_each(conserved::remove_conserved);
    modes.iter_mut().for_each(conserved::remove_running_totals);
    rest::check_rest(claim, &system, &modes)?;
    modes
        .iter()
        .try_for_each(conserved::check_starts_are_forgotten)?;
    close::close(&class, &system, &modes)
}
