//! An analysis as JSON.

use dagt_algos::theory::{Certificate, characteristic_polynomial, jury};
use serde_json::{Map, Value, json};

use super::analysis::{Analysis, Ideal, Limit, TheoremName};
use crate::Tuning;

impl Analysis {
    /// The run's settings, and then what was found.
    pub(crate) fn json(&self) -> Value {
        let mut object = Map::new();
        for (name, cell) in &self.settings {
            object.insert(name.clone(), cell.json());
        }
        if let Value::Object(findings) = self.findings() {
            object.extend(findings);
        }
        if !self.parameters.is_empty() {
            let entry = |(name, value): &(String, f64)| (name.clone(), Value::from(*value));
            let parameters = self.parameters.iter().map(entry).collect();
            object.insert("parameters".to_owned(), parameters);
        }
        Value::Object(object)
    }

    fn findings(&self) -> Value {
        let written = self.as_written;
        let certificate = self.certificate.as_ref().ok();
        // The constants at the scale of φ that certifies most.
        let best = certificate.map_or(written, |certificate| certificate.comparison.constants);
        let details = match (certificate, self.tuning) {
            (Some(certificate), Some(tuning)) => certificate_json(certificate, tuning),
            _ => Value::Null,
        };
        json!({
            "gossip": self.gossip,
            "step": self.tuning.map(|tuning| tuning.step),
            "momentum": self.tuning.map(|tuning| tuning.momentum),
            "rho": self.rho,
            "mu": best.mu,
            "l1": best.l1,
            "l2": best.l2,
            "l3": best.l3,
            "certified_rate": self.certified_rate(),
            "exact_rate": self.exact_rate.as_ref().ok(),
            "limit": self.limit().map(Limit::name),
            "mixing_rate": self.mixing_rate,
            "phi_scale": certificate.map_or(1.0, |certificate| certificate.scale),
            "as_written": { "l1": written.l1, "l2": written.l2, "l3": written.l3 },
            "constants_are_global": self.is_global,
            "certificate": details,
            "ideal": self.ideal.map(ideal_json),
            "closed_form_rate": self.closed_form,
            "no_certificate": self.certificate.as_ref().err(),
            "no_exact_rate": self.exact_rate.as_ref().err(),
        })
    }
}

fn ideal_json(Ideal { tuning, rate }: Ideal) -> Value {
    json!({ "step": tuning.step, "momentum": tuning.momentum, "rate": rate })
}

fn certificate_json(certificate: &Certificate, tuning: Tuning) -> Value {
    let comparison = certificate.comparison;
    let matrix = comparison.matrix(tuning);
    let polynomial = characteristic_polynomial(&matrix);
    // Lemma 1 needs this, and without it the matrix bounds nothing.
    let step_is_allowed = tuning.step * comparison.constants.l1 <= 1.0;
    json!({
        "theorem": TheoremName::of(certificate).number,
        "matrix": matrix,
        "polynomial": polynomial,
        "jury": jury(polynomial),
        "step_at_most_1_over_l1": step_is_allowed,
        "spectral_radius": step_is_allowed.then(|| comparison.radius(tuning)),
        "explicit_step": comparison.explicit_step(),
        "explicit_momentum": comparison.explicit_momentum(tuning.step),
        "largest_step": certificate.largest_step,
    })
}
