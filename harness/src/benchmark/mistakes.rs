//! Signs that a method of the user's is not what they meant.

use super::entrants::Entrant;
use super::entry::{Admission, Exclusion};
use super::standings::Standing;
use crate::Result;
use crate::spec::Document;

/// A method that every scenario refuses has a mistake in it, such as a name that nothing defines.
pub(super) fn check_each_runs_somewhere(
    document: &Document,
    entrants: &[Entrant],
    admissions: &[Vec<Admission>],
) -> Result<()> {
    for (index, entrant) in entrants.iter().enumerate() {
        let mut of_entrant = admissions.iter().map(|of_scenario| &of_scenario[index]);
        if of_entrant.clone().any(|admission| admission.is_ok()) {
            continue;
        }
        let refusal = of_entrant.find_map(|admission| match admission {
            Err(Exclusion::Refused(error)) => Some(error),
            _ => None,
        });
        if let (Some(refusal), Some(line)) = (refusal, entrant.line) {
            let error = refusal
                .clone()
                .without_place()
                .about("no scenario can run this method");
            return Err(error.at_line(line).in_file(&document.name));
        }
    }
    Ok(())
}

/// A note on a method of the user's that never converges, or whose equations some problems refuse.
pub(super) fn remark_on(standing: &Standing, admissions: &[Vec<Admission>]) -> Option<String> {
    let Entrant { label, line, .. } = standing.entrant;
    line.as_ref()?;
    if standing.success_rate == 0.0 {
        return Some(format!(
            "`{label}` converged in no run; check its equations, and that `seeks` says what they find"
        ));
    }
    let mut of_entrant = admissions
        .iter()
        .map(|of_scenario| &of_scenario[standing.index]);
    of_entrant.find_map(|admission| match admission {
        // Only an error in the equations has a line.
        Err(exclusion @ Exclusion::Refused(error)) if error.line().is_some() => {
            let reason = exclusion.reason(standing.entrant);
            Some(format!(
                "`{label}` does not apply to some problems: {reason}"
            ))
        }
        _ => None,
    })
}
