//! The simulations' claims that one method, or one graph, is faster than another.

use std::fmt;

use super::claim::{Claim, Kind, Verdict, is_less};
use super::faster::{self, ByMethod, Tries};
use crate::paper::methods::{HEAVY_BALL, NESTEROV, PaperMethod};
use crate::paper::runs::Runs;
use crate::report::costs;
use crate::store::column::{METHOD, NUMBERS, TOPOLOGY};
use crate::text::significant;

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
                .strict_median()
        })
    }

    fn complete_is_least(&self) -> bool {
        is_less(self.complete, self.star) && is_less(self.complete, self.ring)
    }

    fn complete_is_greatest(&self) -> bool {
        is_less(self.star, self.complete) && is_less(self.ring, self.complete)
    }
}

impl fmt::Display for ByGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} and {}", self.complete, self.star, self.ring)
    }
}

pub(super) fn faster(id: &'static str, place: &'static str, tries: Tries) -> Claim {
    Claim {
        id,
        place,
        claim: "DAGT-HB and DAGT-NES are significantly faster than DAGT.",
        remark: "",
        measured: tries.to_string(),
        rule: faster::RULE,
        verdict: tries.verdict(),
        if_it_fails: Kind::Result,
    }
}

pub(super) fn faster_than_a_dagt(stand_in: &Runs) -> Claim {
    Claim {
        id: "a-dagt",
        place: "Figs. 3, 6 and 9",
        claim: "Both methods are faster than A-DAGT.",
        remark: "The paper takes A-DAGT from Chen, Wen, Fang, Zhou and Cao (2024), whose abstract is \
                 all that we could obtain. That describes Nesterov's momentum with an estimate of the \
                 Perron vector. Our stand-in is built from DAGT-NES, so a tie with it is no evidence.",
        measured: format!(
            "Our stand-in, DAGT-NES with a row-stochastic tracker, takes {} iterations in the \
             Cournot market.",
            stand_in.iterations(&[]).strict_median()
        ),
        rule: "No rule applies without the method.",
        verdict: Verdict::Unchecked,
        if_it_fails: Kind::Result,
    }
}

pub(super) fn more_links_are_faster(runs: &Runs) -> Claim {
    let heavy_ball = ByGraph::iterations(runs, HEAVY_BALL);
    let nesterov = ByGraph::iterations(runs, NESTEROV);
    Claim {
        id: "fig8-links",
        place: "Fig. 8",
        claim: "More links make both methods faster.",
        remark: "",
        measured: format!(
            "On the complete graph, the star and the ring, DAGT-HB takes {heavy_ball} iterations, \
             and DAGT-NES {nesterov}."
        ),
        rule: "Reproduced if the complete graph beats both others, for both methods.",
        verdict: Verdict::reproduced_if(
            heavy_ball.complete_is_least() && nesterov.complete_is_least(),
        ),
        if_it_fails: Kind::Result,
    }
}

pub(super) fn more_links_cost_more(runs: &Runs) -> Claim {
    let sent = ByGraph::of(|topology| {
        let rows = runs
            .table
            .find(&[(TOPOLOGY, topology), (METHOD, HEAVY_BALL.name)]);
        costs(&runs.table, &rows, NUMBERS).strict_median()
    });
    Claim {
        id: "fig8-overhead",
        place: "Fig. 8",
        claim: "That speed costs more communication.",
        remark: "",
        measured: format!(
            "DAGT-HB sends {} times as many numbers on the complete graph as on the ring.",
            significant(sent.complete / sent.ring, 3)
        ),
        rule: "Reproduced if it sends more on the complete graph than on both others.",
        verdict: Verdict::reproduced_if(sent.complete_is_greatest()),
        if_it_fails: Kind::Result,
    }
}

pub(super) fn conclusion(placement: Tries, cournot: Tries, on_ring: ByMethod) -> Claim {
    let verdicts = [placement.verdict(), cournot.verdict()];
    Claim {
        id: "conclusion",
        place: "Conclusion",
        claim: "In the two simulations, DAGT-HB and DAGT-NES converge much faster than DAGT.",
        remark: "The paper makes no claim for graphs that mix slowly, so the ring does not count.",
        measured: format!(
            "The claim of Fig. 3 is {}, and that of Fig. 6 is {}. With each method tuned, the \
             Cournot market takes {} iterations on the complete graph, and {on_ring} on the ring.",
            placement.verdict().name(),
            cournot.verdict().name(),
            cournot.tuned_on_complete
        ),
        rule: "Reproduced if the claims of Figs. 3 and 6 both are; under conditions if both hold \
               at all.",
        verdict: Verdict::reproduced_if(verdicts == [Verdict::Reproduced; 2])
            .or_conditional_if(!verdicts.contains(&Verdict::NotReproduced)),
        if_it_fails: Kind::Result,
    }
}
