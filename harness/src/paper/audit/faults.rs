//! The claims of Fig. 9, under each of two readings of a delay and of noise.
//!
//! The paper gives no model of either. In our channel only what an agent receives is faulty. In the
//! other reading an agent compares what it receives with its own value under the same fault, which
//! conserves the trackers' average.

use dagt_plot::Point;

use super::claim::{Claim, Kind, Verdict, is_less};
use super::convergence::{accelerated_runs, converging, how_they_ended};
use crate::paper::methods::{CONSERVING, SHARE};
use crate::paper::runs::{Conditions, Runs};
use crate::text::significant;
use crate::{Quantity, Result};

/// The runs of the two accelerated methods in a spec of the conserving reading.
fn conserving_runs(runs: &Runs, conditions: Conditions) -> Vec<usize> {
    let [_, accelerated @ ..] = CONSERVING;
    let rows_of = |wanted: Conditions| runs.table.find(&[conditions, wanted].concat());
    accelerated.into_iter().flat_map(rows_of).collect()
}

pub(super) fn under_delay(ours: &Runs, conserving: &Runs) -> Claim {
    let rows = accelerated_runs(ours, &[]);
    let with_share = |share: &str| conserving_runs(conserving, &[(SHARE, share)]);
    let [whole, half, quarter] = ["1", "0.5", "0.25"].map(with_share);
    let holds = |rows: &[usize]| converging(conserving, rows).is_all();
    Claim {
        id: "fig9-delay",
        place: "Fig. 9, left",
        claim: "Both methods are robust to a two-step delay.",
        remark: "The paper gives no delay model. Either only a neighbour's value is late, or an agent \
                 compares it with its own value of the same age.",
        measured: format!(
            "If only the neighbour's value is late, {} If both are, {} converge with Metropolis \
             weights, and {} with half of those, which is lazy Metropolis. With a quarter, {}",
            how_they_ended(ours, &rows),
            converging(conserving, &whole),
            converging(conserving, &half),
            how_they_ended(conserving, &quarter)
        ),
        rule: "Reproduced if every run converges under the first model; under conditions if every \
               run does under the second, with one of those weights.",
        verdict: Verdict::reproduced_if(converging(ours, &rows).is_all())
            .or_conditional_if(holds(&whole) || holds(&half) || holds(&quarter)),
        if_it_fails: Kind::Result,
    }
}

/// The mean error of some noisy runs: at their start, after its first fall, and at their end.
struct Course {
    start: f64,
    early: f64,
    late: f64,
}

impl Course {
    const EARLY: f64 = 3000.0;
    const LATE: f64 = 20_000.0;
    const LEAST_FALL: f64 = 1000.0;
    const MAX_GROWTH: f64 = 2.0;

    fn of(runs: &Runs, rows: &[usize]) -> Result<Self> {
        let curves = rows.iter().map(|&row| runs.curve(row, Quantity::Error));
        let curves: Vec<Vec<Point>> = curves.collect::<Result<_>>()?;
        // A run that had ended by then has diverged, and must not lower the mean.
        let mean_at = |iteration: f64| {
            let value_of = |curve: &Vec<Point>| {
                let point = curve.iter().find(|&&(k, _)| k == iteration);
                point.map_or(f64::NAN, |&(_, value)| value)
            };
            curves.iter().map(value_of).sum::<f64>() / curves.len() as f64
        };
        Ok(Self {
            start: mean_at(0.0),
            early: mean_at(Self::EARLY),
            late: mean_at(Self::LATE),
        })
    }

    fn falls_and_stays_down(&self) -> bool {
        is_less(Self::LEAST_FALL * self.early, self.start)
            && self.late < Self::MAX_GROWTH * self.early
    }

    fn text(&self) -> String {
        format!(
            "the mean error falls from {} to {} at iteration 3,000, and is {} at 20,000",
            significant(self.start, 2),
            significant(self.early, 2),
            significant(self.late, 2)
        )
    }
}

pub(super) fn under_noise(ours: &Runs, conserving: &Runs) -> Result<Claim> {
    let when_received = Course::of(ours, &accelerated_runs(ours, &[]))?;
    let when_sent = Course::of(conserving, &conserving_runs(conserving, &[]))?;
    Ok(Claim {
        id: "fig9-noise",
        place: "Fig. 9, right",
        claim: "The methods are robust to white noise on every message, and still converge quickly.",
        remark: "The paper gives no noise model or level. Either each receiver gets noise of its \
                 own, or the sender adds it and uses the noisy value too. That the error should stay \
                 down is our reading of “robust”.",
        measured: format!(
            "With noise 0.01 at the receiver, {}. With it at the sender, {}.",
            when_received.text(),
            when_sent.text()
        ),
        rule: "Reproduced if under the first model the error falls a thousandfold by the first of \
               those iterations, and does not double by the second; under conditions if that holds \
               under the second model.",
        verdict: Verdict::reproduced_if(when_received.falls_and_stays_down())
            .or_conditional_if(when_sent.falls_and_stays_down()),
        if_it_fails: Kind::Result,
    })
}
