//! An analysis in plain words.

use dagt_algos::theory::{Certificate, Matrix, characteristic_polynomial, jury};

use super::analysis::{Analysis, Ideal, Limit, TheoremName};
use crate::text::{printable, significant};
use crate::{Constants, Tuning};

/// A rate below this is rounding noise around zero.
const ZERO_RATE: f64 = 1e-9;

/// A rate is shown to this many digits, after at most `MAX_NINES` leading nines.
const RATE_DIGITS: usize = 4;
const MAX_NINES: f64 = 11.0;

/// A rate, with enough digits to show how far it is from 1.
fn rate(value: f64) -> String {
    if value < ZERO_RATE {
        return "0".to_owned();
    }
    let nines = -libm::log10((1.0 - value).abs());
    significant(value, RATE_DIGITS + nines.clamp(0.0, MAX_NINES) as usize)
}

fn constants(Constants { mu, l1, l2, l3, .. }: Constants) -> String {
    format!(
        "mu = {}, L1 = {}, L2 = {}, L3 = {}",
        significant(mu, 5),
        significant(l1, 5),
        significant(l2, 5),
        significant(l3, 5)
    )
}

/// Sentences, each after its topic.
#[derive(Default)]
struct Lines {
    text: String,
}

impl Lines {
    fn say(&mut self, topic: &str, sentence: &str) {
        self.text += &format!("  {topic:12} {sentence}\n");
    }

    /// Goes on with the topic above.
    fn add(&mut self, sentence: &str) {
        self.say("", sentence);
    }
}

impl Analysis {
    /// The run's settings, on one line.
    pub(crate) fn heading(&self) -> String {
        let mut parts = Vec::new();
        for (name, cell) in &self.settings {
            let value = cell.to_string();
            if !value.is_empty() {
                parts.push(format!("{name} {value}"));
            }
        }
        if self.gossip > 1 {
            parts.push(format!("gossip {}", self.gossip));
        }
        if let Some(tuning) = self.tuning {
            parts.push(format!("step {}", significant(tuning.step, 6)));
            parts.push(format!("momentum {}", significant(tuning.momentum, 6)));
        }
        for (name, value) in &self.parameters {
            parts.push(format!("{name} {}", significant(*value, 6)));
        }
        printable(&parts.join(", "))
    }

    /// The two rates and the limit, on one line.
    pub(crate) fn brief(&self) -> String {
        let or_none = |value: Option<f64>| value.map_or("none".to_owned(), rate);
        let certified = or_none(self.certified_rate());
        let exact = or_none(self.exact_rate.clone().ok());
        let limit = match self.limit() {
            Some(limit) => format!(", limited by the {}", limit.name()),
            None => String::new(),
        };
        format!("  certified rate {certified}, exact rate {exact}{limit}\n")
    }

    pub(crate) fn words(&self) -> String {
        let mut lines = Lines::default();
        lines.say("network", &self.network_in_words());
        let locality = if self.is_global {
            ""
        } else {
            " (measured at the optimum)"
        };
        lines.say("constants", &(constants(self.as_written) + locality));
        match (&self.certificate, self.tuning) {
            (Ok(certificate), Some(tuning)) => {
                self.say_certificate(certificate, tuning, &mut lines)
            }
            (Ok(_), None) => unreachable!("a certificate is for a step and a momentum"),
            (Err(why), _) => lines.say("certificate", &format!("none: {why}")),
        }
        lines.say("exact rate", &self.exact_rate_in_words());
        if let Some(closed) = self.closed_form {
            let what = "the larger of rho and the rule's rate on curvatures from mu to L1";
            lines.say("closed form", &format!("{}, {what}", rate(closed)));
        }
        if let Some(ideal) = self.ideal {
            lines.say("ideal", &ideal_in_words(ideal));
        }
        if let Some(limit) = self.limit() {
            lines.say("limit", &self.limit_in_words(limit));
        }
        lines.text
    }

    fn network_in_words(&self) -> String {
        let Some(rho) = self.rho else {
            return "the weights are not symmetric, so rho is not defined".to_owned();
        };
        let mut sentence = format!("rho = {}", rate(rho));
        if let Some(all) = self.mixing_rate
            && self.gossip > 1
        {
            sentence += &format!(", and {} over {} rounds of gossip", rate(all), self.gossip);
        }
        sentence
    }

    fn exact_rate_in_words(&self) -> String {
        let exact = match &self.exact_rate {
            Ok(exact) => *exact,
            Err(why) => return format!("not computed: {why}"),
        };
        let meaning = if exact < 1.0 {
            let tenfold = significant(libm::log(0.1) / libm::log(exact.max(ZERO_RATE)), 3);
            format!("the distance to the optimum falls tenfold every {tenfold} iterations")
        } else if exact == 1.0 {
            "a part of the error never falls".to_owned()
        } else {
            "the run is unstable".to_owned()
        };
        let locality = if self.is_quadratic {
            ""
        } else {
            " near the optimum"
        };
        format!("{}{locality}: {meaning}", rate(exact))
    }

    fn limit_in_words(&self, limit: Limit) -> String {
        let mut sentence = format!("the {}", limit.name());
        if let Some(alone) = self.rate_alone {
            sentence += &format!(
                " (with no network these parameters would give {})",
                rate(alone)
            );
        }
        sentence += match (limit, self.network_limits_the_best()) {
            (Limit::Network, Some(true)) => "; more links or `gossip` help most",
            (Limit::Conditioning, Some(true)) => "; at the best step it would be the network",
            (Limit::Conditioning, Some(false)) => "; a better step or momentum helps most",
            _ => "",
        };
        sentence
    }

    fn say_certificate(&self, certificate: &Certificate, tuning: Tuning, lines: &mut Lines) {
        let comparison = certificate.comparison;
        lines.add(&format!(
            "{} with phi scaled by {}, which certifies most",
            constants(comparison.constants),
            significant(certificate.scale, 3)
        ));
        lines.say("certificate", &self.verdict(certificate, tuning));
        let name = TheoremName::of(certificate).matrix;
        say_matrix(name, &comparison.matrix(tuning), lines);

        let step = significant(comparison.explicit_step(), 4);
        let mut bounds = format!("explicit bounds: step < {step}");
        let momentum = comparison.explicit_momentum(tuning.step);
        if momentum > 0.0 {
            bounds += &format!(", and at this step momentum < {}", significant(momentum, 4));
        }
        lines.add(&bounds);
        if certificate.largest_step == 0.0 {
            lines.add("no step is certified with this much momentum");
        } else {
            let largest = significant(certificate.largest_step, 4);
            lines.add(&format!(
                "the largest certified step with this momentum is {largest}"
            ));
        }
    }

    fn verdict(&self, certificate: &Certificate, tuning: Tuning) -> String {
        let TheoremName { number, matrix } = TheoremName::of(certificate);
        let l1 = certificate.comparison.constants.l1;
        let finding = match certificate.rate {
            Some(certified) if self.is_global => format!("certifies the rate {}", rate(certified)),
            Some(local) => {
                let local = rate(local);
                format!("would certify the rate {local} if these constants held everywhere")
            }
            None if tuning.step * l1 > 1.0 => {
                let largest = significant(1.0 / l1, 4);
                format!("does not apply: the step is above 1/L1 = {largest}")
            }
            None => {
                let radius = rate(certificate.comparison.radius(tuning));
                format!("does not certify this run: {matrix} has spectral radius {radius}")
            }
        };
        format!("Theorem {number} {finding}")
    }
}

fn ideal_in_words(ideal: Ideal) -> String {
    format!(
        "with exact gradients, step {} and momentum {} give the rate {}",
        significant(ideal.tuning.step, 4),
        significant(ideal.tuning.momentum, 4),
        rate(ideal.rate)
    )
}

/// The matrix, its characteristic polynomial, and Jury's test of that.
fn say_matrix(name: &str, matrix: &Matrix, lines: &mut Lines) {
    let mut lead = format!("{name} =");
    for row in matrix {
        let entries = row.map(|entry| format!("{:>12}", significant(entry, 5)));
        lines.add(&format!("{lead:3}{}", entries.concat()));
        lead.clear();
    }
    let coefficients = characteristic_polynomial(matrix);
    let passed = jury(coefficients).iter().filter(|&&holds| holds).count();
    let coefficients = coefficients.map(|a| significant(a, 6)).join(", ");
    lines.add(&format!(
        "a0 to a3 = {coefficients}; {passed} of Jury's 5 conditions hold"
    ));
}
