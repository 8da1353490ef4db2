use dagt_algos::theory::{
    Comparison, Iteration, PaperRule, Theorem, best_central, central_rate,
    characteristic_polynomial, eigenvalue_radius, jury,
};
use dagt_algos::{Method, Quantity, Setup, Solver, Status, Tracking, Tuning};
use dagt_problems::{Constants, Data, Scheme, Separable, Topology};
use proptest::prelude::*;

use crate::support::*;

const RULES: [PaperRule; 3] = [
    PaperRule::Gradient,
    PaperRule::HeavyBall,
    PaperRule::Nesterov,
];

fn exact(setup: &Setup, tuning: Tuning) -> f64 {
    Iteration::new(&Solver::new(setup.clone()).unwrap())
        .unwrap()
        .rate(tuning)
        .unwrap()
}

#[test]
fn the_largest_certified_steps_are_those_found_by_a_separate_implementation() {
    for (rho, expected) in [(0.0, 0.00645), (0.2, 0.00506), (0.5, 0.00299)] {
        let comparison = Comparison {
            rule: PaperRule::HeavyBall,
            constants: Constants::new(40.0, 42.0, 2.0, 1.0),
            rho,
        };
        assert!((comparison.largest_step(0.0) - expected).abs() < 1e-5);
    }
}

#[test]
fn q_is_the_matrix_that_the_paper_prints() {
    let (mu, l1, l2, l3, rho, a, g) = (2.0, 7.0, 3.0, 0.6, 0.4, 0.01, 0.2);
    let comparison = Comparison {
        rule: PaperRule::Nesterov,
        constants: Constants::new(mu, l1, l2, l3),
        rho,
    };
    let bracket = (1.0 + g) * (1.0 + a * l1 + a * l1 * l3) + 1.0;
    let printed = [
        [1.0 - mu * a, (1.0 - mu * a) * g, a * l1, a * l3],
        [
            a * l1 * (1.0 + l3),
            g * (1.0 + a * l1 + a * l1 * l3),
            a * l1,
            a * l3,
        ],
        [
            a * l1 * l3 * (1.0 + l3) * (g + 1.0),
            g * l3 * bracket,
            rho + a * l1 * l3 * (g + 1.0),
            a * l3 * l3 * (g + 1.0),
        ],
        [
            a * l1 * l2 * (1.0 + l3) * (1.0 + l3) * (g + 1.0),
            g * l2 * (l3 + 1.0) * bracket,
            a * l1 * l2 * (1.0 + l3) * (g + 1.0) + 2.0 * l2,
            rho + a * l2 * l3 * (1.0 + l3) * (1.0 + g),
        ],
    ];
    assert!(
        distance(
            comparison.matrix(Tuning::new(a, g)).as_flattened(),
            printed.as_flattened()
        ) < 1e-14
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn jury_agrees_with_the_eigenvalues(matrix in prop::array::uniform4(prop::array::uniform4(-0.9..0.9f64))) {
        let radius = eigenvalue_radius(4, |i, j| matrix[i][j]).unwrap();
        prop_assert_eq!(jury(characteristic_polynomial(&matrix)) == [true; 5], radius < 1.0);
    }

    #[test]
    fn the_bounds_nest_and_agree_with_the_eigenvalues(
        rule in 0..3usize, l1 in 1.0..20.0, l2 in 0.0..3.0, l3 in 0.01..3.0, rho in 0.0..0.9, share in 0.05..3.0f64, momentum in 0.0..0.02,
    ) {
        let comparison = Comparison { rule: RULES[rule], constants: Constants::new(1.0, l1, l2, l3), rho };
        let tuning = Tuning::new((share * comparison.largest_step(0.0)).min(0.999 / l1), momentum);
        let matrix = comparison.matrix(tuning);
        let radius = eigenvalue_radius(4, |i, j| matrix[i][j]).unwrap();
        prop_assert!((comparison.radius(tuning) - radius).abs() < 1e-9);
        prop_assert_eq!(comparison.certifies(tuning), radius < 1.0);
        prop_assert_eq!(comparison.certifies(tuning), jury(characteristic_polynomial(&matrix)) == [true; 5]);
        prop_assert_eq!(comparison.certifies(tuning), tuning.step <= comparison.largest_step(momentum));
        let step = 0.9 * comparison.explicit_step();
        prop_assert!(step > 0.0 && comparison.certifies(Tuning::new(step, 0.99 * comparison.explicit_momentum(step))));
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_certified_run_converges_at_least_as_fast_as_certified(
        problem in 0..4usize, graph in 0..4usize, rule in 0..3usize, seed in 0..99u64, share in 0.3..1.0, momentum in 0.0..0.03,
    ) {
        let mut setup = setup(any_model(problem, seed, 4), any_topology(graph), methods()[rule].clone());
        let theorem = Theorem::of(&Solver::new(setup.clone()).unwrap()).unwrap();
        let tuning = Tuning::new(share * theorem.largest_step(momentum).0, momentum);
        prop_assume!(tuning.step > 0.0);
        let certified = theorem.certificate(tuning).rate.unwrap();
        prop_assert!(exact(&setup, tuning) <= certified && certified < 1.0);
        setup.stop.max_iterations = 5_000_000;
        prop_assert_eq!(solve(&setup, tuning.step, momentum).status, Status::Converged);
    }

    #[test]
    fn lemmas_7_to_10_and_12_to_15_hold_along_runs(
        problem in 0..4usize, graph in 0..4usize, rule in 1..3usize, seed in 0..99u64, share in 0.01..1.0, momentum in 0.0..0.6,
    ) {
        let setup = setup(any_model(problem, seed, 7), any_topology(graph), methods()[rule].clone());
        let setup = traced(setup, 40, &[Quantity::X, Quantity::UTracking, Quantity::STracking]);
        let comparison = Theorem::of(&Solver::new(setup.clone()).unwrap()).unwrap().at_scale(1.0);
        let tuning = Tuning::new(share / comparison.constants.l1, momentum);
        let (outcome, optimum) = (solve(&setup, tuning.step, momentum), setup.model.optimum().unwrap());
        let x: Vec<_> = outcome.trace(Quantity::X).chunks(optimum.len()).collect();
        let v = |k: usize| {
            let [u, s] = [Quantity::UTracking, Quantity::STracking].map(|q| outcome.trace(q)[k]);
            [distance(x[k], optimum), distance(x[k], x[k.max(1) - 1]), u, s]
        };
        for k in 1..x.len() {
            for (row, actual) in comparison.matrix(tuning).iter().zip(v(k)) {
                prop_assert!(actual <= row.iter().zip(v(k - 1)).map(|(m, v)| m * v).sum::<f64>() + 1e-10);
            }
        }
    }

    #[test]
    fn the_closed_forms_give_the_rate_on_the_separable_problem(rule in 0..3usize, graph in 0..4usize, kappa in 2.0..200.0, share in 0.1..1.0, momentum in 0.0..0.9) {
        let model = model(Data::seeded(1, 6), |data| Separable::new(data, kappa));
        let setup = setup(model, any_topology(graph), methods()[rule].clone());
        let (rho, tuning) = (setup.weights.rho().unwrap(), Tuning::new(2.0 * share / kappa, momentum));
        let formula = central_rate(RULES[rule], (1.0, kappa), tuning);
        prop_assert!((exact(&setup, tuning) - formula.max(rho)).abs() < 1e-6);
        let (best, rate) = best_central(RULES[rule], (1.0, kappa));
        prop_assert!(rate <= formula && (exact(&setup, best) - rate.max(rho)).abs() < 1e-5);
    }
}

#[test]
fn the_exact_rate_finds_the_edge_of_stability_and_heeds_bounds() {
    let ring = setup(cournot(1, 20), Topology::Ring, Method::heavy_ball());
    for step in [0.01, 0.03, 0.1, 0.3] {
        let outcome = solve(&ring, step, 0.3);
        assert_eq!(
            exact(&ring, Tuning::new(step, 0.3)) < 1.0,
            outcome.status == Status::Converged,
            "{step}"
        );
    }
    let market = bounded_cournot(1, 8, 0.0, 50.0);
    let bounded = setup(market, Topology::Complete, Method::nesterov());
    let tuning = Tuning::new(0.01, 0.2);
    let measured = measured_rate(&bounded, tuning);
    assert!((measured.ln() / exact(&bounded, tuning).ln() - 1.0).abs() < 0.04);
}

#[test]
fn the_exact_rate_is_the_measured_slope() {
    let miss = |k: usize| {
        let (model, method) = (any_model(k, k as u64, 6), methods()[k % 3].clone());
        let directed = |scheme| {
            setup_with(
                model.clone(),
                Topology::DirectedRandom(0.4),
                scheme,
                method.clone(),
            )
        };
        let mut setup = match k % 5 {
            0 => directed(Scheme::RowStochastic),
            1 => directed(Scheme::ColumnStochastic),
            _ => setup(model.clone(), any_topology(k / 5), method.clone()),
        };
        match k % 5 {
            0 => setup.tracking = Tracking::row_stochastic(),
            1 => setup.tracking = Tracking::push_sum(),
            2 => setup.gossip = 3,
            _ => {}
        }
        let tuning = Tuning::new(0.02, 0.2);
        let (exact, measured) = (exact(&setup, tuning), measured_rate(&setup, tuning));
        // An unstable run of a cost that is not quadratic may end in a cycle, and have no slope.
        assert_eq!(exact < 1.0, measured < 0.9999);
        if exact < 1.0 {
            (measured.ln() / exact.ln() - 1.0).abs()
        } else {
            0.0
        }
    };
    let mut misses: Vec<f64> = (0..60).map(miss).collect();
    misses.sort_by(f64::total_cmp);
    // Where the start hardly excites the slowest mode, the next may still lead when rounding ends
    // the run.
    assert!(
        misses[30] < 0.005 && misses[53] < 0.05 && misses[59] < 0.15,
        "{misses:?}"
    );
}

/// With this much momentum, every eigenvalue of the heavy ball has the modulus √β. Rounding decides
/// whether a solver that sorts them ever ends, so it takes many matrices to catch one on any CPU.
#[test]
fn the_radius_is_found_when_all_eigenvalues_have_one_modulus() {
    let agents = 84;
    for percent in 30..100 {
        let momentum = f64::from(percent) / 100.0;
        let on_a_ring = |i: usize, j: usize| match i.abs_diff(j) {
            0 => 1.0 + momentum - 0.75,
            gap if gap == 1 || gap == agents - 1 => 0.25,
            _ => 0.0,
        };
        let entry = |i: usize, j: usize| match (i < agents, j < agents) {
            (true, true) => on_a_ring(i, j),
            (true, false) if j == i + agents => -momentum,
            (false, true) if i == j + agents => 1.0,
            _ => 0.0,
        };
        let radius = eigenvalue_radius(2 * agents, entry).unwrap();
        assert!((radius - momentum.sqrt()).abs() < 1e-12, "{momentum}");
    }
}

/// Alike agents on the complete graph have the rate `|1 − step · f''(x*)|` of plain descent.
#[test]
fn dagt_has_its_rate_at_any_step_whether_it_is_built_in_or_typed() {
    let equations = "u = track(phi(x))\ns = track(grad2(x, u))\n\
                     x' = project(x - step*(grad1(x, u) + jacobian(x, s)))";
    // Each optimum is searched for, and so is inexact. The first lies at 0.
    for (cost, curvature) in [("exp(x) - x", 1.0), ("exp(x) - 3*x", 3.0)] {
        for method in [methods()[0].clone(), typed(equations)] {
            let model = alike(3, cost, &[("x0", 2.0)]);
            let setup = setup(model, Topology::Complete, method);
            for step in [1e-3, 0.1, 50.0, 1e6] {
                let expected: f64 = 1.0 - step * curvature;
                let rate = exact(&setup, Tuning::new(step, 0.0));
                assert!(
                    (rate / expected.abs() - 1.0).abs() < 1e-6,
                    "{cost} at {step}: {rate}"
                );
            }
        }
    }
}
