//! The one test of "faster than DAGT", which Figs. 3, 4 and 6 all get.

use std::fmt;

use super::claim::Verdict;
use crate::Result;
use crate::paper::methods::{DAGT, HEAVY_BALL, NESTEROV, PaperMethod};
use crate::paper::runs::Runs;
use crate::store::column::{METHOD, TOPOLOGY};
use crate::text::significant;

/// A method counts as faster if it saves this share of DAGT's iterations. The paper gives no figure,
/// and for Fig. 4 it claims only that there is a gain. So the bar is low, and the saving is shown.
const LEAST_SAVING: f64 = 0.05;

pub(super) const RULE: &str = "Reproduced if both save 5% of DAGT's median iterations at the \
    paper's parameters, on our random graphs; under conditions if they do on the complete graph, or on \
    either once all three are tuned.";

/// The median iterations of the three methods.
#[derive(Clone, Copy)]
pub(super) struct ByMethod {
    dagt: f64,
    heavy_ball: f64,
    nesterov: f64,
}

impl ByMethod {
    pub(super) fn of(median: impl Fn(PaperMethod) -> Result<f64>) -> Result<Self> {
        Ok(Self {
            dagt: median(DAGT)?,
            heavy_ball: median(HEAVY_BALL)?,
            nesterov: median(NESTEROV)?,
        })
    }

    /// To the tolerance of `runs`, on one topology.
    pub(super) fn on(runs: &Runs, topology: &str) -> Result<Self> {
        Self::of(|method| {
            let iterations = runs.iterations(&[(TOPOLOGY, topology), (METHOD, method.name)]);
            Ok(iterations.strict_median())
        })
    }

    /// The share of DAGT's iterations that both the others save. It is NaN unless all converged.
    fn saving(self) -> f64 {
        let all = [self.dagt, self.heavy_ball, self.nesterov];
        if !all.iter().all(|median| median.is_finite()) {
            return f64::NAN;
        }
        (self.dagt - self.heavy_ball.max(self.nesterov)) / self.dagt
    }

    fn both_are_faster(self) -> bool {
        self.saving() >= LEAST_SAVING
    }
}

impl fmt::Display for ByMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, {} and {}",
            self.dagt, self.heavy_ball, self.nesterov
        )
    }
}

/// The paper's own setting, and the three retries.
#[derive(Clone, Copy)]
pub(super) struct Tries {
    stated: ByMethod,
    stated_on_complete: ByMethod,
    tuned: ByMethod,
    pub tuned_on_complete: ByMethod,
}

impl Tries {
    /// `stated` and `tuned` give the medians on a topology.
    pub(super) fn of(
        stated: impl Fn(&str) -> Result<ByMethod>,
        tuned: impl Fn(&str) -> Result<ByMethod>,
    ) -> Result<Self> {
        Ok(Self {
            stated: stated("random")?,
            stated_on_complete: stated("complete")?,
            tuned: tuned("random")?,
            tuned_on_complete: tuned("complete")?,
        })
    }

    /// With runs timed to their own tolerance.
    pub(super) fn to_tolerance(stated: &Runs, tuned: &Runs) -> Result<Self> {
        Self::of(
            |topology| ByMethod::on(stated, topology),
            |topology| ByMethod::on(tuned, topology),
        )
    }

    fn retries(self) -> [ByMethod; 3] {
        [self.stated_on_complete, self.tuned, self.tuned_on_complete]
    }

    pub(super) fn verdict(self) -> Verdict {
        Verdict::reproduced_if(self.stated.both_are_faster())
            .or_conditional_if(self.retries().into_iter().any(ByMethod::both_are_faster))
    }
}

impl fmt::Display for Tries {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = |share: f64| significant(100.0 * share, 2);
        let savings = self.retries().map(ByMethod::saving);
        write!(
            f,
            "At the paper's parameters DAGT, DAGT-HB and DAGT-NES take {} iterations on our random \
             graphs, and {} on the complete graph. With each tuned they take {} on the first, and \
             {} on the second. So both save {}% in the first of these settings, and {}% in the best \
             of the others.",
            self.stated,
            self.stated_on_complete,
            self.tuned,
            self.tuned_on_complete,
            percent(self.stated.saving()),
            percent(savings.into_iter().fold(f64::NAN, f64::max))
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_methods_must_save_a_twentieth_of_a_run_that_converged() {
        let holds = |dagt, heavy_ball, nesterov| {
            let medians = ByMethod {
                dagt,
                heavy_ball,
                nesterov,
            };
            medians.both_are_faster()
        };
        assert!(holds(100.0, 95.0, 50.0));
        assert!(!holds(100.0, 96.0, 50.0));
        assert!(!holds(100.0, 50.0, f64::NAN));
        assert!(!holds(f64::INFINITY, 50.0, 50.0));
        assert!(!holds(0.0, 0.0, 0.0));
    }
}
