use std::f64::consts::TAU;

use dagt_proofs::{Class, QuadraticAgent, spectrum_of};

use crate::support::*;

fn scalar(xx: f64, ux: f64, uu: f64, phi: f64) -> QuadraticAgent {
    QuadraticAgent {
        xx: vec![xx],
        ux: vec![ux],
        uu: vec![uu],
        phi: vec![phi],
    }
}

#[test]
fn agents_that_share_their_coupling_get_exact_bounds() {
    let agents = [1.0, 2.5, 5.0].map(|curvature| scalar(curvature, 0.5, 0.0, 1.0));
    assert_eq!(Class::holding(&agents, MARKET.spectrum), MARKET);
}

#[test]
fn other_agents_lie_between_the_bounds() {
    for second_phi in [2.0, -3.0] {
        let agents = [
            scalar(7.0, 0.3, 1.0, 2.0),
            scalar(9.0, -1.1, 0.2, second_phi),
        ];
        let class = Class::holding(&agents, [0.0, 0.0]);
        assert!(class.check().is_ok() && class.phi.is_some() == (second_phi == 2.0));
        assert_eq!(class.phi.or(class.phi_norm), Some(second_phi.abs()));
        for agent in &agents {
            for (bound, sign) in [(class.hessian_lower, 1.0), (class.hessian_upper, -1.0)] {
                let first = sign * (agent.xx[0] - bound[0][0]);
                let last = sign * (agent.uu[0] - bound[1][1]);
                assert!(first > 0.0 && first * last >= (agent.ux[0] - bound[0][1]).powi(2));
            }
        }
        // The Hessian of F, written out for u = h₁x₁ + h₂x₂.
        let [h1, h2] = [1.0, second_phi / 2.0];
        let first = 7.0 + 0.6 * h1 + 1.2 * h1 * h1;
        let last = 9.0 - 2.2 * h2 + 1.2 * h2 * h2;
        let across: f64 = 0.3 * h2 - 1.1 * h1 + 1.2 * h1 * h2;
        let [middle, radius] = [(first + last) / 2.0, across.hypot((first - last) / 2.0)];
        let [least, greatest] = class.curvature.unwrap();
        assert!((0.0..2e-3).contains(&(middle - radius - least)));
        assert!((0.0..2e-3).contains(&(greatest - middle - radius)));
    }
}

#[test]
fn the_interval_just_holds_the_eigenvalues_of_a_ring() {
    let agents = 50;
    let row = |i: usize| [i, i + 1, i + agents - 1].map(|j| (i, j % agents, 1.0 / 3.0));
    let [low, high] = spectrum_of(agents, (0..agents).flat_map(row));
    let second = (1.0 + 2.0 * (TAU / 50.0).cos()) / 3.0;
    assert!(low == -0.33334 && (second..second + 1e-6).contains(&high));
}
