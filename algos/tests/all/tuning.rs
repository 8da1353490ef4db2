use std::cell::Cell;

use dagt_algos::internal::{Effort, Simd, tune, tune_with};
use dagt_algos::{Solver, Status, Tuning};
use dagt_problems::{Cournot, Data, Topology};

use crate::support::*;

#[test]
fn the_search_comes_within_five_percent_of_a_fine_grid() {
    let cases = [
        (0, 50, Topology::Complete),
        (0, 50, Topology::Random(0.3)),
        (0, 20, Topology::Ring),
        (0, 20, Topology::Star),
        (1, 5, Topology::Ring),
        (2, 8, Topology::Path),
        (3, 10, Topology::Random(0.5)),
    ];
    let mut misses = Vec::new();
    for ((problem, agents, topology), seed) in cases
        .into_iter()
        .flat_map(|case| tuning_seeds(1).map(move |seed| (case, seed)))
    {
        for (rule, method) in methods().into_iter().enumerate() {
            let mut setup = setup(any_model(problem, seed, agents), topology, method);
            let solver = Solver::new(setup.clone()).unwrap();
            let tuned = solver.solve(solver.best_tuning());
            assert_eq!(tuned.status, Status::Converged);
            setup.stop.max_iterations = tuned.iterations;
            let top = 4.0 / setup.model.instance().curvature().curvature.hessian.1;
            let point = |k: i32| Tuning::new(top * 0.93f64.powi(k % 90), f64::from(k / 90) / 50.0);
            let grid: Vec<_> = (0..if rule == 0 { 90 } else { 4500 }).map(point).collect();
            let outcomes = Solver::new(setup).unwrap().sweep(&grid);
            let best = outcomes
                .iter()
                .filter(|o| o.status == Status::Converged)
                .map(|o| o.iterations)
                .min();
            if best.is_some_and(|best| tuned.iterations as f64 > 1.05 * best as f64) {
                misses.push((problem, topology, seed, rule, tuned.iterations, best));
            }
        }
    }
    assert_eq!(misses, []);
}

#[test]
fn a_frugal_search_loses_little_to_a_thorough_one() {
    let mut ratios = Vec::new();
    for problem in 0..4 {
        for topology in [
            Topology::Complete,
            Topology::Random(0.3),
            Topology::Ring,
            Topology::Star,
        ] {
            for method in methods() {
                let setup = setup(any_model(problem, 1, 20), topology, method);
                let solver = Solver::new(setup.clone()).unwrap();
                let count = |effort| {
                    let choice = tune_with(effort, &setup, &ALL_FREE, &|| false).unwrap();
                    solver.solve(choice.tuning).iterations as f64
                };
                ratios.push(count(Effort::FRUGAL) / count(Effort::THOROUGH));
            }
        }
    }
    ratios.sort_by(f64::total_cmp);
    assert!(
        ratios[24] < 1.01 && ratios[42] < 1.1 && ratios[47] < 1.3,
        "{ratios:?}"
    );
}

#[test]
fn the_search_chooses_alike_at_every_width() {
    for delay in [0, 1] {
        let choose = |simd| {
            let mut setup = setup(cournot(4, 8), Topology::Ring, methods()[2].clone());
            (setup.simd, setup.channel.delay, setup.stop.max_iterations) = (Some(simd), delay, 500);
            Solver::new(setup).unwrap().best_tuning()
        };
        assert!(Simd::available().all(|simd| choose(simd) == choose(Simd::Scalar)));
    }
}

#[test]
fn the_search_chooses_alike_at_every_width_where_winners_are_lucky() {
    for seed in 0..6 {
        let choose = |simd| {
            let mut setup = setup(bounded_market(seed), Topology::Star, methods()[1].clone());
            setup.simd = Some(simd);
            Solver::new(setup).unwrap().best_tuning()
        };
        let scalar = choose(Simd::Scalar);
        assert!(Simd::available().skip(1).all(|simd| choose(simd) == scalar));
    }
}

#[test]
fn a_search_that_would_never_end_can_be_cancelled() {
    // Under delay the plain tracker settles on a wrong point.
    let mut setup = setup(cournot(4, 8), Topology::Ring, methods()[1].clone());
    setup.channel.delay = 2;
    setup.stop.tolerance = 1e-12;
    setup.stop.max_iterations = 1 << 50;
    let asked = Cell::new(0);
    let cancelled = || asked.replace(asked.get() + 1) > 50;
    tune(&setup, &ALL_FREE, &cancelled).unwrap();
    assert!(asked.get() > 50);
}

#[test]
fn the_search_copes_with_a_start_near_the_optimum() {
    // The trackers begin far from agreement, so any useful step first makes the error grow.
    let kappa: Vec<f64> = (1..=30).map(|k| 0.005 * f64::from(k)).collect();
    let market = |x0: &[f64]| {
        let columns = [("kappa", &kappa[..]), ("theta", &[20.0; 30]), ("x0", x0)];
        let data = Data::from_columns(0, &columns).unwrap();
        model(data, |data| Cournot::new(data, 100.0, 0.01))
    };
    let mut near = market(&[0.0; 30]).optimum().unwrap().to_vec();
    near[0] += 0.1;
    let solver = Solver::new(setup(market(&near), Topology::Ring, methods()[0].clone())).unwrap();
    assert_eq!(
        solver.solve(Tuning::new(0.2, 0.0)).status,
        Status::Converged
    );
    assert_eq!(solver.solve(solver.best_tuning()).status, Status::Converged);
}

#[test]
fn the_search_copes_with_a_cost_that_is_flat_at_its_optimum() {
    let quartic = alike(3, "(x - 1)^4 + (x - u)^4", &[]);
    let mut setup = setup(quartic, Topology::Ring, methods()[1].clone());
    setup.stop.tolerance = 1e-3;
    let solver = Solver::new(setup).unwrap();
    assert_eq!(solver.solve(solver.best_tuning()).status, Status::Converged);
}
