//! The search does not choose parameters whose convergence is transient.

use dagt_algos::theory::Iteration;
use dagt_algos::{Metric, Quantity, Setup, Solver, Status, Tracking, Tuning};
use dagt_problems::{Data, Formula, Topology};

use crate::support::*;

/// Checks the choice against the spectral radius, which the search knows nothing of.
#[track_caller]
fn assert_stable_choice(setup: Setup, case: &str) {
    let solver = Solver::new(setup).unwrap();
    let tuning = solver.best_tuning();
    assert_eq!(solver.solve(tuning).status, Status::Converged, "{case}");
    let rate = Iteration::new(&solver).unwrap().rate(tuning).unwrap();
    assert!(rate < 1.0, "{case}: {tuning:?} has the rate {rate}");
}

#[test]
fn the_choice_is_stable_on_tiny_networks() {
    for seed in tuning_seeds(12) {
        for method in methods() {
            let which = seed as usize;
            let model = any_model(which, seed, 2 + which % 3);
            let mut setup = setup(model, Topology::Path, method);
            setup.stop.tolerance = 1e-2;
            assert_stable_choice(setup, &format!("seed {seed}"));
        }
    }
}

#[test]
fn the_choice_is_stable_where_bounds_clip_a_run_onto_the_optimum() {
    for seed in tuning_seeds(16) {
        for method in methods() {
            let setup = setup(bounded_market(seed), any_topology(seed as usize), method);
            assert_stable_choice(setup, &format!("seed {seed}"));
        }
    }
}

#[test]
fn the_choice_is_stable_where_equal_agents_never_disagree() {
    for method in methods() {
        let equal = alike(8, "(x - 1)^2 + 4*u^2", &[]);
        let setup = setup(equal, Topology::Ring, method);
        // The step 1/10 lands on the optimum at once, though any disagreement would grow.
        let solver = Solver::new(setup.clone()).unwrap();
        let dead_beat = Tuning::new(0.1, 0.0);
        assert_eq!(solver.solve(dead_beat).iterations, 1);
        assert!(Iteration::new(&solver).unwrap().rate(dead_beat).unwrap() > 1.0);
        assert_stable_choice(setup, "equal agents");
    }
}

#[test]
fn under_noise_the_choice_has_its_floor_below_the_tolerance() {
    for seed in tuning_seeds(4) {
        let mut setup = setup(cournot(seed, 3), Topology::Ring, methods()[0].clone());
        setup.seed = seed;
        setup.tracking = Tracking::cumulative();
        setup.channel.noise = 0.01;
        setup.stop.tolerance = 1e-5;
        let solver = Solver::new(setup.clone()).unwrap();
        let tuning = solver.best_tuning();
        let outcome = solver.solve(tuning);
        assert_eq!(outcome.status, Status::Converged);

        // The search asks for half, but judges from a sample, so a little less is allowed here.
        let long = traced(setup, 20_000, &[Quantity::Error]);
        let continued = solve(&long, tuning.step, tuning.momentum);
        let errors = &continued.trace(Quantity::Error)[outcome.iterations as usize..];
        let below = errors.iter().filter(|&&error| error < 1e-5).count();
        assert!(
            below as f64 > 0.4 * errors.len() as f64,
            "seed {seed}: {below} of {}",
            errors.len()
        );
    }
}

#[test]
fn a_mode_too_slow_to_be_seen_contracting_does_not_stop_the_search() {
    let cost = "(x1 - 1)^2 + 1e-9*(x2 - 1e5)^2 + u1^2";
    let slow = |data: &mut Data| Formula::new(data, cost, &["x1"], &[]);
    let model = model(Data::seeded(0, 3), slow);
    let mut setup = setup(model, Topology::Ring, methods()[0].clone());
    setup.stop.metric = Metric::Gradient;
    setup.stop.tolerance = 1e-2;
    let solver = Solver::new(setup).unwrap();
    assert!(solver.solve(solver.best_tuning()).iterations < 100);
}

#[test]
fn a_tracker_that_drifts_is_still_tuned_to_reach_the_tolerance() {
    let mut setup = setup(cournot(1, 6), Topology::Ring, methods()[0].clone());
    let mut iterations_at = |noise| {
        setup.channel.noise = noise;
        let solver = Solver::new(setup.clone()).unwrap();
        solver.solve(solver.best_tuning()).iterations
    };
    assert!(iterations_at(1e-4) < 2 * iterations_at(0.0));
}
