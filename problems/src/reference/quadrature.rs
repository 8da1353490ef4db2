//! Which of an agent's many variables has a gradient that its cost does not bear out.
//!
//! Along any move, the cost changes by the integral of its gradient. Where it falls by more than that,
//! the variables are halved again and again, until one is left.

use super::group::{Group, Kind};
use super::probe::{Probe, RESOLVED};

/// The two points of Gauss's rule, as shares of a move. It is exact for a cost of degree 4.
const GAUSS_POINTS: [f64; 2] = [0.211_324_865_405_187_13, 0.788_675_134_594_812_9];

/// For each agent whose cost falls by too much when `all` variables take these `steps`, the one
/// that does most for that.
pub(super) fn least_borne_out(probe: &mut Probe, all: &Group, mut steps: Vec<f64>) -> Group {
    let mut moving: Vec<Vec<usize>> = Vec::new();
    let mut falls = unexplained_falls(probe, all, &steps);
    for (members, fall) in all.by_agent().zip(&falls) {
        let is_suspect = fall.size > RESOLVED * fall.rounding;
        moving.push(members.filter(|&k| is_suspect && steps[k] != 0.0).collect());
    }
    let whole = steps.clone();
    while moving.iter().any(|members| members.len() > 1) {
        steps.fill(0.0);
        for members in &moving {
            for &k in &members[..members.len() / 2] {
                steps[k] = whole[k];
            }
        }
        let of_first_halves = unexplained_falls(probe, all, &steps);
        for (agent, members) in moving.iter_mut().enumerate() {
            let half = members.len() / 2;
            let of_first = of_first_halves[agent].size;
            let of_second = falls[agent].size - of_first;
            if half > 0 && of_first > of_second {
                members.truncate(half);
                falls[agent].size = of_first;
            } else {
                members.drain(..half);
                falls[agent].size = of_second;
            }
        }
    }
    Group {
        members: moving.iter().flatten().map(|&k| all.members[k]).collect(),
        kind: Kind::Alone,
    }
}

/// By how much an agent's cost ends below the integral of its gradient.
struct UnexplainedFall {
    size: f64,
    rounding: f64,
}

fn unexplained_falls(probe: &mut Probe, all: &Group, steps: &[f64]) -> Vec<UnexplainedFall> {
    let of_agents = probe.excesses(all, steps).into_iter();
    let mut falls: Vec<UnexplainedFall> = of_agents
        .map(|excess| UnexplainedFall {
            size: -excess.size,
            rounding: excess.rounding,
        })
        .collect();
    for share in GAUSS_POINTS {
        let part_way: Vec<f64> = steps.iter().map(|step| share * step).collect();
        let changes = probe.gradient_changes(all, &part_way);
        for (k, member) in all.members.iter().enumerate() {
            falls[member.agent].size += 0.5 * changes[k] * steps[k];
        }
    }
    falls
}
