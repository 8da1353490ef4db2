use std::sync::Arc;

use dagt_problems::internal::{Extremes, Instance, Linearization, Measured};
use dagt_problems::{Cournot, Curvature, Data, Placement, Quadratic, Separable, Surveillance};
use faer::linalg::solvers::Solve;
use faer::{Mat, Side};

use crate::support::{
    assert_close, assert_gradient_agrees_with_differences, assert_says, instance,
};

fn quadratics(seed: u64, agents: usize) -> Vec<Instance> {
    let data = || Data::seeded(seed, agents);
    let weights: Vec<f64> = (0..agents).map(|i| 0.5 + i as f64).collect();
    let uneven = Data::from_columns(seed, &[("weight", &weights), ("r", &weights)]).unwrap();
    vec![
        instance(Data::seeded(seed, 5), |data| {
            Ok(Placement::paper(data, 20.0))
        }),
        instance(data(), |data| Placement::new(data, 3, 2.0)),
        instance(uneven, |data| Placement::new(data, 1, 2.0)),
        instance(data(), |data| Cournot::new(data, 200.0, 0.01)),
        instance(data(), |data| Separable::new(data, 30.0)),
        instance(data(), |data| {
            Quadratic::new(data, &[2, 4, 1], 3, 50.0, 0.5)
        }),
    ]
}

/// The quadratic problems for one agent, for two and for many.
fn quadratics_of_each_size() -> Vec<Instance> {
    let mut all = quadratics(1, 1);
    all.extend(quadratics(2, 2));
    all.extend(quadratics(3, 20));
    all
}

/// The Hessian of a quadratic F, column by column.
fn hessian(instance: &Instance, x: &[f64], step: f64) -> Mat<f64> {
    let mut objective = instance.objective();
    let mut at = |k: usize, shift: f64| {
        let mut moved = x.to_vec();
        moved[k] += shift;
        objective.gradient(&moved).to_vec()
    };
    let ahead: Vec<_> = (0..x.len()).map(|k| at(k, step)).collect();
    let behind: Vec<_> = (0..x.len()).map(|k| at(k, -step)).collect();
    Mat::from_fn(x.len(), x.len(), |i, j| {
        (ahead[j][i] - behind[j][i]) / (2.0 * step)
    })
}

fn ends(matrix: &Mat<f64>) -> Extremes {
    let values = matrix.self_adjoint_eigenvalues(Side::Lower).unwrap();
    Extremes {
        least: values[0],
        greatest: values[values.len() - 1],
    }
}

#[test]
fn gradients_agree_with_finite_differences() {
    for (seed, agents) in [(1, 1), (2, 2), (3, 9)] {
        let robots = instance(Data::seeded(seed, agents), |data| {
            Surveillance::new(data, 5.0, 3.0)
        });
        for instance in quadratics(seed, agents).into_iter().chain([robots]) {
            assert_gradient_agrees_with_differences(&instance);
        }
    }
}

#[test]
fn optima_agree_with_a_dense_solve() {
    for instance in quadratics_of_each_size() {
        let origin = vec![0.0; instance.start.len()];
        let slope = instance.objective().gradient(&origin).to_vec();
        let right = Mat::from_fn(slope.len(), 1, |i, _| -slope[i]);
        let solved = hessian(&instance, &origin, 1.0)
            .partial_piv_lu()
            .solve(right);
        assert_close(instance.optimum().unwrap(), solved.col_as_slice(0), 1e-11);
    }
}

#[test]
fn closed_form_constants_agree_with_dense_spectra_and_with_measured_norms() {
    for instance in quadratics_of_each_size() {
        let Measured {
            curvature: stated,
            global,
        } = instance.curvature();
        assert!(global);
        let dense = ends(&hessian(&instance, &instance.start, 1.0));
        let (least, greatest) = stated.hessian;
        assert_close(&[least, greatest], &[dense.least, dense.greatest], 1e-9);
        let measured = Linearization::at(&instance, &instance.start).curvature();
        let list = |c: Curvature| {
            [
                c.direction.0,
                c.direction.1,
                c.grad_u.0,
                c.grad_u.1,
                c.jacobian,
            ]
        };
        assert_close(&list(stated), &list(measured), 1e-7);
    }
}

#[test]
fn the_papers_placement_has_the_known_optimum_and_constants() {
    let instance = &quadratics(0, 1)[0];
    let optimum = instance.optimum().unwrap();
    assert_close(&optimum[..4], &[9.7524, 4.1238, 1.1810, 3.1714], 3e-5);
    assert_close(&[instance.objective().value(optimum)], &[95.238095], 1e-8);
    let c = instance.curvature().curvature.constants(1.0);
    assert_close(&[c.mu, c.l1, c.l2, c.l3], &[40.0, 42.0, 2.0, 1.0], 1e-13);
}

#[test]
fn a_quadratic_has_the_condition_number_asked_for() {
    for condition in [1.0, 7.0, 1e4, 1e6] {
        let problem = instance(Data::seeded(4, 12), |data| {
            Quadratic::new(data, &[3], 2, condition, 0.5)
        });
        let dense = ends(&hessian(&problem, &problem.start, 1.0));
        assert_close(&[dense.least, dense.greatest], &[1.0, condition], 1e-7);
        let residual = problem.stationarity(problem.optimum().unwrap());
        assert!(residual < 1e-12 * condition, "{residual} at {condition}");
    }
}

#[test]
fn surveillance_stays_within_its_stated_curvature() {
    for seed in 0..10 {
        let robots = instance(Data::seeded(seed, 6), |data| {
            Surveillance::new(data, 5.0, 10.0)
        });
        let (least, greatest) = robots.curvature().curvature.hessian;
        let at_start = ends(&hessian(&robots, &robots.start, 1e-5));
        let at_optimum = ends(&hessian(&robots, robots.optimum().unwrap(), 1e-5));
        for dense in [at_start, at_optimum] {
            assert!(least <= dense.least && dense.greatest <= greatest);
        }
        assert!(
            (at_start.greatest - at_optimum.greatest).abs() > 0.1,
            "the cost should not be quadratic"
        );
        assert!(robots.stationarity(robots.optimum().unwrap()) < 1e-13);
    }
}

#[test]
fn a_bounded_optimum_satisfies_the_merit_order() {
    // The price is 30 − 2·0.5·u. The linear unit at 12 sets it, so u = 18.
    let columns: [(&str, &[f64]); 4] = [
        ("kappa", &[1.0, 0.0, 0.0, 0.0, 0.25]),
        ("theta", &[2.0, 5.0, 12.0, 20.0, 1.0]),
        ("lower", &[0.0, 0.0, 0.0, 1.0, 0.0]),
        ("upper", &[f64::INFINITY, 4.0, 50.0, 9.0, 6.0]),
    ];
    let market = instance(Data::from_columns(0, &columns).unwrap(), |data| {
        Cournot::new(data, 30.0, 0.5)
    });
    assert_close(market.optimum().unwrap(), &[5.0, 4.0, 2.0, 1.0, 6.0], 1e-12);
    assert!(market.stationarity(&[5.0, 4.0, 2.0, 1.0, 6.0]) < 1e-12);
}

#[test]
fn a_minimum_that_is_missing_or_not_unique_is_reported() {
    for theta in [[5.0, 5.0], [5.0, 6.0]] {
        let data = Data::from_columns(0, &[("kappa", &[0.0, 0.0]), ("theta", &theta)]).unwrap();
        let market = instance(data, |data| Cournot::new(data, 30.0, 0.5));
        assert_says(
            market.optimum(),
            &["no reference optimum", "stop on the gradient"],
        );
    }
}

#[test]
fn tied_units_are_named_wherever_the_search_ends() {
    // At the price 13 − 0.02 u the units at 10 share 150, and the one at 20 is off.
    let market = |upper: &[f64], x0: &[f64], omega1: f64| {
        let columns: [(&str, &[f64]); 5] = [
            ("kappa", &[0.0; 3]),
            ("theta", &[10.0, 20.0, 10.0]),
            ("lower", &[0.0; 3]),
            ("upper", upper),
            ("x0", x0),
        ];
        instance(Data::from_columns(0, &columns).unwrap(), |data| {
            Cournot::new(data, omega1, 0.01)
        })
    };
    // The search ends with both inside their limits, or with one at its upper or its lower limit.
    for omega1 in [13.0, 13.1, 12.9, 12.7] {
        for (upper, x0) in [
            ([100.0, 100.0, 100.0], [0.0, 0.0, 0.0]),
            ([20.0, 100.0, 200.0], [0.0, 0.0, 0.0]),
            ([300.0, 100.0, 300.0], [0.0, 0.0, 300.0]),
        ] {
            let tied = market(&upper, &x0, omega1);
            assert_says(tied.optimum(), &["not unique", "agents 1 and 3", "gap"]);
            let x = &tied.solution().unwrap().x;
            assert_close(&[x[0] + x[2], x[1]], &[50.0 * (omega1 - 10.0), 0.0], 1e-10);
        }
    }
    // With no room to trade output, equal costs are no tie.
    let full = market(&[75.0, 100.0, 75.0], &[0.0; 3], 14.0);
    assert_eq!(full.optimum().unwrap(), [75.0, 0.0, 75.0]);
}

#[test]
fn bad_columns_are_named() {
    let build = |columns: &[(&str, &[f64])]| {
        let mut data = Data::from_columns(0, columns)?;
        Instance::new(&Arc::new(Cournot::new(&mut data, 200.0, 0.01)?), &mut data)?;
        data.finish()
    };
    let kappa = ("kappa", &[1.0, 2.0][..]);
    let theta = ("theta", &[1.0, 2.0][..]);
    assert_says(build(&[kappa]), &["`theta` is missing"]);
    assert_says(
        build(&[kappa, ("theta", &[1.0, f64::NAN])]),
        &["row 2", "`theta` is NaN"],
    );
    assert_says(
        build(&[("kappa", &[1.0, -2.0]), theta]),
        &["row 2", "not convex"],
    );
    assert_says(
        build(&[kappa, theta, ("uper", &[1.0, 2.0])]),
        &["`uper`", "did you mean `upper`"],
    );
    assert_says(
        build(&[kappa, theta, ("lower", &[3.0, 0.0]), ("upper", &[1.0, 2.0])]),
        &["row 1", "above"],
    );
    let finished = build(&[kappa, theta, ("bus", &[1.0, 2.0])]).unwrap();
    assert!(finished.notes[0].contains("bus"));
}
