//! An analysis as JSON, and in plain words.

use dagt_algos::theory::{Certificate, PaperRule, characteristic_polynomial, jury};
use serde_json::{Value, json};

use super::Analysis;
use crate::text::{printable, significant};
use crate::{Constants, Tuning};

/// A rate, with enough digits to show how far it is from 1.
fn rate(value: f64) -> String {
    let nines = (-libm::log10((1.0 - value).abs())).clamp(0.0, 11.0) as usize;
    if value < 1e-9 {
        "0".to_owned()
    } else {
        significant(value, 4 + nines)
    }
}

fn constants_in_words(Constants { mu, l1, l2, l3, .. }: Constants) -> String {
    format!(
        "mu = {}, L1 = {}, L2 = {}, L3 = {}",
        significant(mu, 5),
        significant(l1, 5),
        significant(l2, 5),
        significant(l3, 5)
    )
}

fn matrix_name(certificate: &Certificate) -> (&'static str, u8) {
    if certificate.comparison.rule == PaperRule::Nesterov {
        ("Q", 2)
    } else {
        ("P", 1)
    }
}

fn certificate_json(certificate: &Certificate, tuning: Tuning) -> Value {
    let comparison = certificate.comparison;
    let (matrix, step_allowed) = (
        comparison.matrix(tuning),
        tuning.step * comparison.constants.l1 <= 1.0,
    );
    json!({
        "theorem": matrix_name(certificate).1,
        "matrix": matrix,
        "polynomial": characteristic_polynomial(&matrix),
        "jury": jury(characteristic_polynomial(&matrix)),
        "step_at_most_1_over_l1": step_allowed,
        "spectral_radius": step_allowed.then(|| comparison.radius(tuning)),
        "explicit_step": comparison.explicit_step(),
        "explicit_momentum": comparison.explicit_momentum(tuning.step),
        "largest_step": certificate.largest_step,
    })
}

impl Analysis {
    pub(crate) fn json(&self) -> Value {
        let (best, written) = (self.constants(), self.as_written);
        let certificate = self.certificate.as_ref().ok().zip(self.tuning);
        let facts = json!({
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
            "limit": self.limit(),
            "mixing_rate": self.mixing_rate,
            "phi_scale": certificate.map_or(1.0, |(certificate, _)| certificate.scale),
            "as_written": { "l1": written.l1, "l2": written.l2, "l3": written.l3 },
            "constants_are_global": self.global,
            "certificate": certificate.map(|(certificate, tuning)| certificate_json(certificate, tuning)),
            "ideal": self.ideal.map(|(tuning, rate)| json!({ "step": tuning.step, "momentum": tuning.momentum, "rate": rate })),
            "closed_form_rate": self.closed_form,
            "no_certificate": self.certificate.as_ref().err(),
            "no_exact_rate": self.exact_rate.as_ref().err(),
        });
        let settings = self
            .settings
            .iter()
            .map(|(name, cell)| (name.clone(), cell.json()));
        settings
            .chain(
                facts
                    .as_object()
                    .into_iter()
                    .flatten()
                    .map(|(name, value)| (name.clone(), value.clone())),
            )
            .collect()
    }

    /// The run's settings, on one line.
    pub(crate) fn heading(&self) -> String {
        let given = self
            .settings
            .iter()
            .map(|(name, cell)| (name, cell.to_string()))
            .filter(|(_, text)| !text.is_empty());
        let mut parts: Vec<String> = given.map(|(name, text)| format!("{name} {text}")).collect();
        parts.extend((self.gossip > 1).then(|| format!("gossip {}", self.gossip)));
        parts.extend(self.tuning.map(|tuning| {
            format!(
                "step {}, momentum {}",
                significant(tuning.step, 6),
                significant(tuning.momentum, 6)
            )
        }));
        printable(&parts.join(", "))
    }

    /// The two rates and the limit, on one line.
    pub(crate) fn brief(&self) -> String {
        let or_none = |value: Option<f64>| value.map_or("none".to_owned(), rate);
        let limit = self
            .limit()
            .map(|limit| format!(", limited by the {limit}"))
            .unwrap_or_default();
        format!(
            "  certified rate {}, exact rate {}{limit}\n",
            or_none(self.certified_rate()),
            or_none(self.exact_rate.clone().ok())
        )
    }

    pub(crate) fn words(&self) -> String {
        let mut text = String::new();
        let mut say = |topic: &str, sentence: String| text += &format!("  {topic:12} {sentence}\n");
        let gossip = self
            .mixing_rate
            .filter(|_| self.gossip > 1)
            .map(|all| format!(", and {} over {} rounds of gossip", rate(all), self.gossip));
        let rho = self
            .rho
            .map(|rho| format!("rho = {}{}", rate(rho), gossip.unwrap_or_default()));
        say(
            "network",
            rho.unwrap_or("the weights are not symmetric, so rho is not defined".to_owned()),
        );
        say(
            "constants",
            constants_in_words(self.as_written)
                + if self.global {
                    ""
                } else {
                    " (measured at the optimum)"
                },
        );
        match (&self.certificate, self.tuning) {
            (Ok(certificate), Some(tuning)) => {
                self.certificate_in_words(certificate, tuning, &mut say)
            }
            (other, _) => say(
                "certificate",
                format!("none: {}", other.as_ref().err().map_or("", String::as_str)),
            ),
        }
        let local = if self.quadratic {
            ""
        } else {
            " near the optimum"
        };
        say(
            "exact rate",
            match self.exact_rate {
                Ok(exact) if exact < 1.0 => {
                    let tenfold = significant(libm::log(0.1) / libm::log(exact.max(1e-9)), 3);
                    format!(
                        "{}{local}: the distance to the optimum falls tenfold every {tenfold} iterations",
                        rate(exact)
                    )
                }
                Ok(exact) => format!("{}{local}: the run is unstable", rate(exact)),
                Err(ref why) => format!("not computed: {why}"),
            },
        );
        if let Some(closed) = self.closed_form {
            say(
                "closed form",
                format!(
                    "{}, the larger of rho and the rule's rate on curvatures from mu to L1",
                    rate(closed)
                ),
            );
        }
        if let Some((tuning, ideal)) = self.ideal {
            let (step, momentum) = (significant(tuning.step, 4), significant(tuning.momentum, 4));
            say(
                "ideal",
                format!(
                    "with exact gradients, step {step} and momentum {momentum} give the rate {}",
                    rate(ideal)
                ),
            );
        }
        if let Some(limit) = self.limit() {
            let alone = self.alone.map(|alone| {
                format!(
                    " (with no network these parameters would give {})",
                    rate(alone)
                )
            });
            let advice = match self.network_limits_the_best() {
                Some(true) if limit == "network" => "; more links or `gossip` help most",
                Some(true) => "; at the best step it would be the network",
                Some(false) if limit == "conditioning" => "; a better step or momentum helps most",
                _ => "",
            };
            say(
                "limit",
                format!("the {limit}{}{advice}", alone.unwrap_or_default()),
            );
        }
        text
    }

    fn certificate_in_words(
        &self,
        certificate: &Certificate,
        tuning: Tuning,
        say: &mut impl FnMut(&str, String),
    ) {
        let (comparison, (name, theorem)) = (certificate.comparison, matrix_name(certificate));
        let (matrix, l1) = (comparison.matrix(tuning), comparison.constants.l1);
        say(
            "",
            format!(
                "{} with phi scaled by {}, which certifies most",
                constants_in_words(comparison.constants),
                significant(certificate.scale, 3)
            ),
        );
        say(
            "certificate",
            match certificate.rate {
                Some(certified) if self.global => {
                    format!("Theorem {theorem} certifies the rate {}", rate(certified))
                }
                Some(local) => format!(
                    "Theorem {theorem} would certify the rate {} if these constants held everywhere",
                    rate(local)
                ),
                None if tuning.step * l1 > 1.0 => format!(
                    "Theorem {theorem} does not apply: the step is above 1/L1 = {}",
                    significant(1.0 / l1, 4)
                ),
                None => format!(
                    "Theorem {theorem} does not certify this run: {name} has spectral radius {}",
                    rate(comparison.radius(tuning))
                ),
            },
        );
        for (k, row) in matrix.iter().enumerate() {
            let lead = if k == 0 {
                format!("{name} =")
            } else {
                String::new()
            };
            say(
                "",
                format!(
                    "{lead:3}{}",
                    row.map(|entry| format!("{:>12}", significant(entry, 5)))
                        .concat()
                ),
            );
        }
        let coefficients = characteristic_polynomial(&matrix);
        let passed = jury(coefficients).iter().filter(|&&holds| holds).count();
        say(
            "",
            format!(
                "a0 to a3 = {}; {passed} of Jury's 5 conditions hold",
                coefficients.map(|a| significant(a, 6)).join(", ")
            ),
        );
        let momentum = Some(comparison.explicit_momentum(tuning.step)).filter(|&bound| bound > 0.0);
        let momentum = momentum
            .map(|bound| format!(", and at this step momentum < {}", significant(bound, 4)))
            .unwrap_or_default();
        say(
            "",
            format!(
                "explicit bounds: step < {}{momentum}",
                significant(comparison.explicit_step(), 4)
            ),
        );
        say(
            "",
            match certificate.largest_step {
                0.0 => "no step is certified with this much momentum".to_owned(),
                largest => format!(
                    "the largest certified step with this momentum is {}",
                    significant(largest, 4)
                ),
            },
        );
    }
}
