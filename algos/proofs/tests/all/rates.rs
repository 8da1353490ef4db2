use dagt_proofs::{Claim, Class, Goal, Searched, longest_step, prove, prove_the_best};

use crate::support::*;

/// From a separate implementation in NumPy and Clarabel. "Worst" is the slowest quadratic that its search
/// found, and the others are its rates without sets and with them.
#[test]
fn the_reference_values_are_met_and_none_is_below_the_worst_case() {
    let table: [(Class, &str, &[f64], [f64; 3]); 8] = [
        (MARKET, DAGT, &[0.2], [0.87016, 0.87018, 0.87018]),
        (MARKET, HEAVY_BALL, &[0.2, 0.3], [0.83791, 0.83796, 0.83796]),
        (MARKET, NESTEROV, &[0.15, 0.3], [0.86337, 0.86340, 0.86340]),
        (
            MARKET,
            DOUBLE_MOMENTUM,
            &[0.2, 0.2, 1.2, 0.3],
            [0.80271, 0.80272, 0.80272],
        ),
        (JOINT, DAGT, &[0.015], [0.98500, 0.98511, 0.98541]),
        (
            JOINT,
            HEAVY_BALL,
            &[0.015, 0.3],
            [0.97837, 0.97860, 0.97981],
        ),
        (JOINT, NESTEROV, &[0.015, 0.3], [0.97851, 0.97876, 0.98007]),
        (
            JOINT,
            DOUBLE_MOMENTUM,
            &[0.015, 0.2, 1.2, 0.3],
            [0.98116, 0.98118, 0.98262],
        ),
    ];
    for (class, equations, values, [worst, without, with]) in table {
        for (sets, reference) in [(false, without), (true, with)] {
            let rate = rate(&claim(
                equations,
                values,
                &Class {
                    sets,
                    ..class.clone()
                },
            ));
            assert!(
                rate >= worst && (rate - reference).abs() < 1e-4,
                "{rate} for {reference}"
            );
        }
    }
    let ring = Class {
        spectrum: RING,
        ..MARKET
    };
    let rate = rate(&claim(
        DOUBLE_MOMENTUM,
        &[0.09495, 0.1887, 2.555, 0.8678],
        &ring,
    ));
    assert!((0.9423..0.9428).contains(&rate), "{rate}");
}

#[test]
fn without_coupling_the_rate_is_that_of_gradient_descent_or_of_mixing() {
    assert_is_tight(&claim(DAGT, &[2.0 / 11.0], &uncoupled(10.0)), 9.0 / 11.0);
    let slow = Class {
        spectrum: [0.0, 0.9],
        ..uncoupled(2.0)
    };
    let mut claim = claim(DAGT, &[2.0 / 3.0], &slow);
    assert_is_tight(&claim, 0.9);
    // T₃(z) = 4z³ − 3z, at z = (2 − 0.9)/0.9.
    let z: f64 = 11.0 / 9.0;
    claim.parameters.insert("step".to_owned(), 0.9);
    claim.class.hessian_upper[0][0] = 1.2;
    claim.gossip = 3;
    assert_is_tight(&claim, 1.0 / (4.0 * z.powi(3) - 3.0 * z));
}

/// With exact averages F has curvatures from 1 to 6, and a nonsmooth term changes nothing.
#[test]
fn exact_averages_give_the_rate_of_the_proximal_gradient_method() {
    let class = Class {
        nonsmooth: true,
        ..MARKET
    };
    let central = Claim {
        central: true,
        ..claim(DAGT, &[2.0 / 7.0], &class)
    };
    assert_is_tight(&central, 5.0 / 7.0);
    let coordinated = DAGT.replace("track", "average");
    assert_is_tight(&claim(&coordinated, &[0.3], &class), 0.8);
}

/// The costs are not convex, and so only the curvature of F can prove anything.
#[test]
fn a_convex_f_is_enough() {
    let mut class = JOINT;
    class.hessian_lower = [[-1.0, 0.0], [0.0, -1.0]];
    assert!(prove(&claim(DAGT, &[0.001], &class)).is_err());
    class.curvature = Some([1.0, 6.0]);
    assert!((0.999..0.9991).contains(&rate(&claim(DAGT, &[0.001], &class))));
    assert_is_tight(
        &Claim {
            central: true,
            ..claim(DAGT, &[2.0 / 7.0], &class)
        },
        5.0 / 7.0,
    );
}

/// Its local rate is 2/3, but Lessard, Recht and Packard give a cost on which it cycles.
#[test]
fn polyaks_parameters_get_no_proof_and_nobody_says_that_they_diverge() {
    for central in [false, true] {
        let claim = Claim {
            central,
            ..claim(HEAVY_BALL, &[1.0 / 9.0, 4.0 / 9.0], &uncoupled(25.0))
        };
        let reason = prove(&claim).unwrap_err().reason;
        assert!(
            reason.contains("no proof") && !reason.contains("diverge"),
            "{reason}"
        );
    }
}

#[test]
fn one_method_has_one_rate_however_it_is_written() {
    let usual = rate(&claim(DAGT, &[0.2], &MARKET));
    let step = "x' = x - step*(grad1(x, u) + jacobian(x, s))";
    let forms = [
        // As the paper has it, with calls that repeat those of the iteration before.
        format!(
            "initial u = phi(x)\ninitial s = grad2(x, u)\n{step}\n\
             u' = mix(u) + phi(x') - phi(x)\ns' = mix(s) + grad2(x', u') - grad2(x, u)"
        ),
        // With running totals, which drift at the solution.
        format!("z' = mix(z) + phi(x)\nu = z' - z\nw' = mix(w) + grad2(x, u)\ns = w' - w\n{step}"),
        // With shares that add up to 1 only as decimals, and a line that x does not read.
        format!(
            "u = z + phi(x)\ns = track(grad2(x, u))\n{step}\nsize' = size + norm(x)*k\n\
             z' = 0.1*z + 0.2*z + 0.7*z + sqrt(4)/2*(mix(u) - u)"
        ),
    ];
    for form in forms {
        assert!(
            (rate(&claim(&form, &[0.2], &MARKET)) - usual).abs() < 2e-5,
            "{form}"
        );
    }
}

#[test]
fn units_do_not_change_the_rate() {
    for (phi, cost) in [(1e4, 1.0), (1.0, 1e6), (1e-3, 1e-6)] {
        let bound = |curvature: f64| {
            [
                [curvature * cost, 0.5 * cost / phi],
                [0.5 * cost / phi, 0.0],
            ]
        };
        let class = Class {
            hessian_lower: bound(1.0),
            hessian_upper: bound(5.0),
            phi: Some(phi),
            ..MARKET
        };
        assert!((rate(&claim(HEAVY_BALL, &[0.2 / cost, 0.3], &class)) - 0.83792).abs() < 2e-5);
    }
}

/// On the complete graph EXTRA's average takes gradient steps, and one agent's game is its optimum.
#[test]
fn a_consensus_and_an_equilibrium_have_proofs_too() {
    let extra = "x' = mix(x) - step*grad1(x, x) + c\nc' = c + (mix(x) - x)/2";
    let consensus = Claim {
        goal: Goal::Consensus,
        ..claim(extra, &[0.05], &uncoupled(2.0))
    };
    assert!((0.95..0.951).contains(&rate(&consensus)));
    let game = "u = track(phi(x))\nx' = x - step*(grad1(x, u) + jacobian(x, grad2(x, u))/N)";
    let game = Claim {
        agents: Some(1),
        ..claim(game, &[0.1], &MARKET)
    };
    assert!(prove(&game).unwrap_err().reason.contains("rest"));
    assert!((0.8..0.9).contains(&rate(&Claim {
        goal: Goal::Nash,
        ..game
    })));
}

#[test]
fn the_search_finds_the_best_step_and_the_longest() {
    let never = || false;
    let best = prove_the_best(
        &claim(DAGT, &[], &uncoupled(10.0)),
        &[Searched::Step],
        &never,
    )
    .unwrap();
    assert!(
        (best.claim.parameters["step"] - 2.0 / 11.0).abs() < 3e-4 && best.rate < 9.0 / 11.0 + 3e-4
    );
    let longest = |claim: &Claim| longest_step(claim, 4, &never).unwrap().claim.parameters["step"];
    assert_eq!(longest(&best.claim), 0.1999);

    let ring = Class {
        spectrum: RING,
        ..MARKET
    };
    let best = prove_the_best(&claim(DAGT, &[], &ring), &[Searched::Step], &never).unwrap();
    assert!((best.rate - 0.99739).abs() < 1e-5);
    assert!((0.249..0.25).contains(&longest(&best.claim)));
    assert!((0.274..0.275).contains(&longest(&claim(HEAVY_BALL, &[0.1, 0.1], &ring))));
}

#[test]
fn the_search_over_two_parameters_beats_a_grid() {
    let momentum = Searched::Between {
        name: "momentum".to_owned(),
        low: 0.0,
        high: 0.99,
    };
    let best = prove_the_best(
        &claim(HEAVY_BALL, &[], &MARKET),
        &[Searched::Step, momentum],
        &|| false,
    );
    let best = best.unwrap().rate;
    for step in [0.2, 0.25, 0.3, 0.33] {
        for momentum in [0.2, 0.3, 0.4, 0.5] {
            let proof = prove(&claim(HEAVY_BALL, &[step, momentum], &MARKET));
            assert!(best <= proof.map_or(1.0, |proof| proof.rate));
        }
    }
}
