//! The simulations' claims that one method, or one graph, is faster than another.

use std::fmt;

use super::claim::{Claim, Verdict};
use crate::paper::methods::{DAGT, HEAVY_BALL, NESTEROV, PaperMethod};
use crate::paper::runs::{Conditions, Runs};
use crate::store::column::{METHOD, NUMBERS, TOPOLOGY, TRACKER};
use crate::text::significant;

/// A method counts as significantly faster if it takes at most this share of DAGT's iterations.
const SIGNIFICANTLY_FASTER: f64 = 0.9;

/// The median iterations of the three methods.
struct ByMethod {
    dagt: f64,
    heavy_ball: f64,
    nesterov: f64,
}

impl ByMethod {
    fn of(runs: &Runs, conditions: Conditions) -> Self {
        let median = |method: PaperMethod| {
            runs.iterations(&[conditions, &[(METHOD, method.name)]].concat())
                .median()
        };
        Self {
            dagt: median(DAGT),
            heavy_ball: median(HEAVY_BALL),
            nesterov: median(NESTEROV),
        }
    }

    fn both_save_a_tenth(&self) -> bool {
        self.heavy_ball.max(self.nesterov) <= SIGNIFICANTLY_FASTER * self.dagt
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

/// A median on each of the three graphs of Fig. 8.
struct ByGraph {
    complete: f64,
    star: f64,
    ring: f64,
}

impl ByGraph {
    fn of(median_on: impl Fn(&str) -> f64) -> Self {
        Self {
            complete: median_on("complete"),
            star: median_on("star"),
            ring: median_on("ring"),
        }
    }

    fn iterations(runs: &Runs, method: PaperMethod) -> Self {
        Self::of(|topology| {
            runs.iterations(&[(TOPOLOGY, topology), (METHOD, method.name)])
                .median()
        })
    }

    fn complete_is_least(&self) -> bool {
        self.complete < self.star.min(self.ring)
    }

    fn complete_is_greatest(&self) -> bool {
        self.complete > self.star.max(self.ring)
    }
}

impl fmt::Display for ByGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} and {}", self.complete, self.star, self.ring)
    }
}

pub(super) fn faster_in_placement(stated: &Runs, tuned: &Runs) -> Claim {
    let stated = ByMethod::of(stated, &[(TRACKER, "plain")]);
    let tuned = ByMethod::of(tuned, &[]);
    faster("fig3-faster", "Fig. 3", stated, tuned, "on the same graphs")
}

pub(super) fn faster_in_cournot_market(stated: &Runs, tuned: &Runs) -> Claim {
    let stated = ByMethod::of(stated, &[(TOPOLOGY, "random")]);
    let tuned = ByMethod::of(tuned, &[(TOPOLOGY, "complete")]);
    faster(
        "fig6-faster",
        "Fig. 6",
        stated,
        tuned,
        "on the complete graph",
    )
}

fn faster(
    id: &'static str,
    place: &'static str,
    stated: ByMethod,
    tuned: ByMethod,
    where_tuned: &str,
) -> Claim {
    Claim {
        id,
        place,
        claim: "DAGT-HB and DAGT-NES are significantly faster than DAGT.",
        measured: format!(
            "At the paper's parameters DAGT, DAGT-HB and DAGT-NES take {stated} iterations. With \
             each tuned, {where_tuned}, they take {tuned}."
        ),
        rule: "Reproduced if both save a tenth of DAGT's iterations at the paper's parameters; \
               under conditions if they do once all are tuned.",
        verdict: Verdict::reproduced_if(stated.both_save_a_tenth())
            .or_conditional_if(tuned.both_save_a_tenth()),
    }
}

pub(super) fn faster_than_a_dagt(stand_in: &Runs) -> Claim {
    Claim {
        id: "a-dagt",
        place: "Figs. 3, 6 and 9",
        claim: "Both methods are faster than A-DAGT.",
        measured: format!(
            "The paper does not define A-DAGT, and we could not obtain it. Our stand-in, DAGT with \
             a row-stochastic tracker, takes {} iterations in the Cournot market.",
            stand_in.iterations(&[]).median()
        ),
        rule: "No rule applies without the method.",
        verdict: Verdict::Unchecked,
    }
}

pub(super) fn more_links_are_faster(runs: &Runs) -> Claim {
    let heavy_ball = ByGraph::iterations(runs, HEAVY_BALL);
    let nesterov = ByGraph::iterations(runs, NESTEROV);
    Claim {
        id: "fig8-links",
        place: "Fig. 8",
        claim: "More links make both methods faster.",
        measured: format!(
            "On the complete graph, the star and the ring, DAGT-HB takes {heavy_ball} iterations, \
             and DAGT-NES {nesterov}."
        ),
        rule: "Reproduced if the complete graph beats both others, for both methods.",
        verdict: Verdict::reproduced_if(
            heavy_ball.complete_is_least() && nesterov.complete_is_least(),
        ),
    }
}

pub(super) fn more_links_cost_more(runs: &Runs) -> Claim {
    let sent = ByGraph::of(|topology| {
        let rows = runs
            .table
            .find(&[(TOPOLOGY, topology), (METHOD, HEAVY_BALL.name)]);
        runs.values(&rows, NUMBERS).median()
    });
    Claim {
        id: "fig8-overhead",
        place: "Fig. 8",
        claim: "That speed costs more communication.",
        measured: format!(
            "DAGT-HB sends {} times as many numbers on the complete graph as on the ring.",
            significant(sent.complete / sent.ring, 3)
        ),
        rule: "Reproduced if it sends more on the complete graph than on both others.",
        verdict: Verdict::reproduced_if(sent.complete_is_greatest()),
    }
}

pub(super) fn faster_on_any_graph(tuned: &Runs) -> Claim {
    let complete = ByMethod::of(tuned, &[(TOPOLOGY, "complete")]);
    let ring = ByMethod::of(tuned, &[(TOPOLOGY, "ring")]);
    Claim {
        id: "conclusion",
        place: "Conclusion",
        claim: "Under the same conditions, DAGT-HB and DAGT-NES converge much faster than DAGT.",
        measured: format!(
            "With each tuned, the three take {complete} iterations on the complete graph, and \
             {ring} on the ring, where mixing is the limit."
        ),
        rule: "Reproduced if both save a tenth of DAGT's iterations on both graphs; under \
               conditions if on one.",
        verdict: Verdict::reproduced_if(complete.both_save_a_tenth() && ring.both_save_a_tenth())
            .or_conditional_if(complete.both_save_a_tenth() || ring.both_save_a_tenth()),
    }
}
