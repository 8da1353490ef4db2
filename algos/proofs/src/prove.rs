//! The least rate that can be proved at some parameters.

use crate::certificate::Certificate;
use crate::claim::{Claim, NoProof};
use crate::exact;
use crate::lmi::Inequalities;
use crate::model::Model;
use crate::rounding::up_below_one;
use crate::sdp::{Centre, Coefficient, Pencil, minimise};

/// The solver begins at this ρ². Above 1, it tells a search how far some parameters are from a proof.
const CEILING: f64 = 4.0;

/// On each piece of the spectrum, 1 − λ changes by at most this factor.
const RATIO_OF_A_PIECE: f64 = 3.0;
const MAX_PIECES: usize = 6;

/// A rate is found to about this share of its distance from 1.
const FULL_ACCURACY: f64 = 4e-6;

/// Below this distance from 1, ρ² is lost in the solver's rounding.
const LEAST_GAP: f64 = 1e-9;

/// The least rate that the inequalities prove, with its certificate, which has passed the check.
pub fn prove(claim: &Claim) -> Result<Certificate, NoProof> {
    prove_to(claim, FULL_ACCURACY)
}

/// The same, with the rate found only to this share of its distance from 1.
pub(crate) fn prove_to(claim: &Claim, accuracy: f64) -> Result<Certificate, NoProof> {
    let program = Program::of(claim)?;
    for centre in program.solve(accuracy).iter().rev() {
        let certificate = Certificate {
            claim: claim.clone(),
            rate: up_below_one(centre.s.sqrt()),
            cuts: program.cuts.clone(),
            model: program.model.clone(),
            matrices: program.inequalities.unknowns.matrices(&centre.y),
        };
        if certificate.rate >= 1.0 {
            break;
        }
        // The last centres lie nearest to the boundary, so an earlier one may have the margin that they lack.
        if certificate.verify().is_ok() {
            return Ok(certificate);
        }
    }
    Err(not_found("at these parameters"))
}

pub(crate) fn not_found(place: &str) -> NoProof {
    NoProof::new(format!(
        "no proof of a rate below 1 was found {place}, which leaves open whether the method converges"
    ))
}

/// The rate that the solver reaches, to a share of its distance from 1. It is not checked, and may exceed 1.
pub(crate) fn estimate(claim: &Claim, accuracy: f64) -> Result<f64, NoProof> {
    let last = Program::of(claim)?.solve(accuracy).pop();
    Ok(last.map_or(f64::INFINITY, |centre| centre.s.sqrt()))
}

struct Program {
    model: Model,
    cuts: Vec<f64>,
    inequalities: Inequalities,
}

impl Program {
    fn of(claim: &Claim) -> Result<Self, NoProof> {
        let model = exact::model(claim)?;
        let cuts = cuts(claim.mixing_spectrum());
        Ok(Self {
            inequalities: Inequalities::new(&model, &cuts)?,
            model,
            cuts,
        })
    }

    fn solve(&self, accuracy: f64) -> Vec<Centre> {
        let mut pencils = Vec::new();
        for block in &self.inequalities.blocks {
            let coefficients = block.entries.iter().map(|entry| {
                let value = entry.value.middle();
                Coefficient {
                    unknown: entry.unknown,
                    place: entry.place,
                    a: if entry.has_rate { 0.0 } else { value },
                    b: if entry.has_rate { value } else { 0.0 },
                }
            });
            pencils.push(Pencil::new(block.size, &coefficients.collect::<Vec<_>>()));
        }
        let is_enough = |s: f64, gap: f64| {
            gap < (accuracy * (1.0 - s).abs() * s.sqrt().min(1.0)).max(LEAST_GAP)
        };
        minimise(
            &pencils,
            self.inequalities.unknowns.count,
            CEILING,
            is_enough,
        )
    }
}

/// The ends of pieces that are geometric in 1 − λ.
fn cuts([low, high]: [f64; 2]) -> Vec<f64> {
    if low == high {
        return vec![low];
    }
    let ratio = (1.0 - low) / (1.0 - high);
    let pieces = (libm::log(ratio) / libm::log(RATIO_OF_A_PIECE)).ceil() as usize;
    let pieces = pieces.clamp(1, MAX_PIECES);
    let inner = |k| 1.0 - (1.0 - low) * libm::pow(ratio, -(k as f64) / pieces as f64);
    [vec![low], (1..pieces).map(inner).collect(), vec![high]].concat()
}
