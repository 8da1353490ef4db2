//! The few lines that open the page. Like the verdicts, they follow from the runs.

use super::acceleration::{GRAPHS, gain};
use super::admm;
use super::audit::{Claim, Kind, Verdict};
use super::methods::{DAGT, HEAVY_BALL};
use super::proved::Proved;
use super::runs::{Runs, RunsBySpec};
use crate::store::column::{METHOD, TOPOLOGY};
use crate::text::significant;
use crate::{Error, Result};

/// A saving of at least this share of the iterations is worth a mention.
const LARGE_SAVING: f64 = 0.25;

/// A sentence on how many claims have each verdict.
pub(super) fn tally(claims: &[Claim]) -> String {
    let counts = Verdict::ALL.map(|verdict| {
        let with_it = claims.iter().filter(|claim| claim.verdict == verdict);
        let count = with_it.count();
        format!("{count} {}", verdict.name())
    });
    format!("Of {} claims: {}.", claims.len(), counts.join(", "))
}

pub(super) fn findings(
    claims: &[Claim],
    by_spec: &RunsBySpec,
    proved: &Proved,
) -> Result<Vec<String>> {
    let verdict = |id: &str| match claims.iter().find(|claim| claim.id == id) {
        Some(claim) => Ok(claim.verdict.name()),
        None => Err(Error::new(format!("no claim is named {id}"))),
    };
    Ok(vec![
        tally(claims),
        failures(claims),
        format!(
            "Linear convergence is {} for DAGT-HB (Theorem 1), and {} for DAGT-NES (Theorem 2).",
            verdict("theorem-1")?,
            verdict("theorem-2")?
        ),
        momentum(by_spec)?,
        format!(
            "Robustness to delay is {}, and robustness to noise is {}. The paper gives no \
             model of either fault, so Fig. 9 shows two.",
            verdict("fig9-delay")?,
            verdict("fig9-noise")?
        ),
        double_momentum(by_spec.get("acceleration-unseen")?),
        proofs(proved),
        admm::finding(by_spec)?,
    ])
}

fn failures(claims: &[Claim]) -> String {
    let [misprints, derivations, results] = Kind::ALL.map(|kind| -> Vec<&str> {
        let of_kind = claims.iter().filter(|claim| claim.kind() == Some(kind));
        of_kind.map(|claim| claim.place).collect()
    });
    format!(
        "Of those that are not reproduced, {} are misprints, {} are steps in a derivation, and {} \
         are results ({}).",
        misprints.len(),
        derivations.len(),
        results.len(),
        results.join("; ")
    )
}

/// The share of DAGT's iterations that DAGT-HB saves.
fn saving(runs: &Runs, topology: &str) -> f64 {
    let [plain, accelerated] = [DAGT, HEAVY_BALL].map(|method| {
        let iterations = runs.iterations(&[(TOPOLOGY, topology), (METHOD, method.name)]);
        iterations.median()
    });
    1.0 - accelerated / plain
}

fn momentum(by_spec: &RunsBySpec) -> Result<String> {
    let tuned = by_spec.get("tuned")?;
    let topologies = tuned.table.levels(TOPOLOGY);
    let savings = topologies
        .iter()
        .map(|name| saving(tuned, &name.to_string()));
    let percent = |share: f64| significant(100.0 * share, 2);
    Ok(format!(
        "In the Cournot market DAGT-HB saves {}% of DAGT's iterations at the paper's parameters. \
         With both tuned it saves up to {}%, and a quarter or more on {} of {} topologies. The \
         paper's theory claims a gain only where mixing is fast.",
        percent(saving(by_spec.get("audit/cournot")?, "random")),
        percent(savings.clone().fold(0.0, f64::max)),
        savings.filter(|&saving| saving >= LARGE_SAVING).count(),
        topologies.len()
    ))
}

fn double_momentum(runs: &Runs) -> String {
    let [ring, path, star] = GRAPHS.map(|graph| significant(gain(runs, &[], graph), 2));
    format!(
        "Beyond the paper, our method double-momentum divides DAGT-HB's rounds by {ring} on the \
         ring, {path} on the path and {star} on the star, on seeds that the tuning never saw."
    )
}

fn proofs(proved: &Proved) -> String {
    let [ours, papers] = proved.steps;
    format!(
        "On the ring, a semidefinite program proves steps of DAGT up to {}, which is {} times as long as the \
         paper's theorems allow. It also proves a rate of {} for double-momentum.",
        significant(ours, 3),
        significant(ours / papers, 2),
        proved.rate
    )
}
