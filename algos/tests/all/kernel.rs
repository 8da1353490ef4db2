use dagt_algos::internal::{Job, Precompiled, Queue, Simd};
use dagt_algos::{
    Method, Metric, Outcome, Quantity, Setup, Solver, Status, Tracking, Tuning, check_conformance,
};
use dagt_problems::{Cournot, Data, Problem, Quadratic, Topology};
use faer::Mat;
use proptest::prelude::*;

use crate::support::*;

/// The paper's three algorithms, transcribed with a dense mixing matrix.
fn transcription(
    problem: &impl Problem,
    setup: &Setup,
    rule: usize,
    (alpha, m): (f64, f64),
    steps: usize,
) -> Vec<f64> {
    let (n, d) = (problem.agents(), problem.aggregate_dim());
    let weights = dense(&setup.weights);
    let a = Mat::from_fn(n, n, |i, j| weights[i][j]);
    let of_agent = |x: &[f64], i: usize| x[setup.model.instance().span(i..i + 1)].to_vec();
    let row = |m: &Mat<f64>, i: usize| m.row(i).iter().copied().collect::<Vec<_>>();
    let rows = |write: &dyn Fn(usize, &mut [f64])| {
        Mat::from_fn(n, d, |i, c| {
            let mut out = vec![0.0; d];
            write(i, &mut out);
            out[c]
        })
    };
    let phi = |x: &[f64]| rows(&|i, out| problem.phi(i, &of_agent(x, i), out));
    let grad_u = |x: &[f64], u: &Mat<f64>| {
        rows(&|i, out| problem.grad_u(i, &of_agent(x, i), &row(u, i), out))
    };
    let (mut x, mut before, mut y) = (problem.start(), problem.before_start(), problem.start());
    let mut u = phi(&y);
    let mut s = grad_u(&y, &u);
    for _ in 0..steps {
        let slope = |i: usize| {
            let mut out = of_agent(&y, i);
            problem.grad_x(i, &of_agent(&y, i), &row(&u, i), &mut out);
            problem.add_jacobian(i, &of_agent(&y, i), &row(&s, i), &mut out);
            out
        };
        let (g, [beta, gamma]) = (
            (0..n).flat_map(slope).collect::<Vec<_>>(),
            [[0.0, 0.0], [m, 0.0], [0.0, m]][rule],
        );
        let next: Vec<_> = (0..x.len())
            .map(|k| y[k] - alpha * g[k] + beta * (x[k] - before[k]))
            .collect();
        let next_y: Vec<_> = (0..x.len())
            .map(|k| next[k] + gamma * (next[k] - x[k]))
            .collect();
        let next_u = &a * &u + phi(&next_y) - phi(&y);
        s = &a * &s + grad_u(&next_y, &next_u) - grad_u(&y, &u);
        (before, x, y, u) = (x, next, next_y, next_u);
    }
    x
}

fn assert_transcribed<P: Problem + Precompiled>(agents: usize, build: impl Fn(&mut Data) -> P) {
    for (rule, topology) in (0..3).flat_map(|rule| (0..4).map(move |t| (rule, any_topology(t)))) {
        let model = model(Data::seeded(3, agents), |data| Ok(build(data)));
        let setup = traced(setup(model, topology, methods()[rule].clone()), 25, &[]);
        let expected = transcription(
            &build(&mut Data::seeded(3, agents)),
            &setup,
            rule,
            (0.02, 0.3),
            25,
        );
        assert!(
            distance(&solve(&setup, 0.02, 0.3).x, &expected) < 1e-10,
            "{rule} {topology:?}"
        );
    }
}

#[test]
fn the_iterates_are_those_of_the_papers_equations() {
    assert_transcribed(7, |data| Cournot::new(data, 200.0, 0.01).unwrap());
    assert_transcribed(70, |data| {
        Quadratic::new(data, &[2, 1, 3], 2, 5.0, 0.5).unwrap()
    });
    assert_transcribed(5, |data| dagt_problems::Placement::paper(data, 20.0));
}

/// A setup with some combination of tracker, channel, gossip and metric.
fn varied(mut setup: Setup, variant: usize) -> Setup {
    let channel = &mut setup.channel;
    match variant {
        0 => {}
        1 => (channel.delay, channel.quantization) = (2, 1e-3),
        2 => (setup.tracking, channel.noise, setup.gossip) = (Tracking::cumulative(), 0.01, 3),
        3 => (setup.tracking, channel.loss, channel.jitter) = (Tracking::push_sum(), 0.2, 2),
        4 => (channel.wake, channel.switching, channel.noise) = (0.7, 0.2, 1e-4),
        5 => setup.tracking = Tracking::row_stochastic(),
        6 => setup.stop.metric = Metric::Gradient,
        _ => setup.method = setup.method.centralized(),
    }
    setup
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn every_width_and_every_order_give_the_same_bits(
        problem in 0..4usize, graph in 0..4usize, rule in 0..3usize, variant in 0..8usize, agents in 1..12usize,
    ) {
        let mut setup = varied(setup(any_model(problem, 2, agents), any_topology(graph), methods()[rule].clone()), variant);
        (setup.stop.tolerance, setup.stop.max_iterations) = (1e-3, 120);
        (setup.record.traces, setup.record.every) = (Quantity::ALL.map(|(_, q)| q).to_vec(), 7);
        let tunings: Vec<_> = (0..19).map(|k| Tuning::new(0.004 * 1.5f64.powi(k), 0.05 * f64::from(k % 7))).collect();
        let on = |simd| {
            let mut setup = setup.clone();
            setup.simd = Some(simd);
            Solver::new(setup).unwrap()
        };
        let alone: Vec<_> = tunings.iter().map(|&tuning| on(Simd::Scalar).solve(tuning)).collect();
        for simd in Simd::available() {
            prop_assert_eq!(format!("{:?}", on(simd).sweep(&tunings)), format!("{alone:?}"));
        }
    }

    #[test]
    fn zero_momentum_is_dagt(problem in 0..4usize, graph in 0..4usize, variant in 0..8usize, seed in 0..99u64) {
        let [dagt, heavy_ball, nesterov] = methods().map(|method| {
            let setup = varied(setup(any_model(problem, seed, 6), any_topology(graph), method), variant);
            solve(&traced(setup, 60, &[]), 0.01, 0.0)
        });
        prop_assert_eq!(&dagt, &heavy_ball);
        prop_assert_eq!(&dagt, &nesterov);
    }

    #[test]
    fn the_trackers_conserve_both_averages(seed in 0..99u64, agents in 2..20usize, graph in 0..4usize, rule in 0..2usize, variant in 0..4usize) {
        let mut setup = setup(cournot(seed, agents), any_topology(graph), methods()[rule].clone());
        match variant {
            1 => setup.tracking = Tracking::cumulative(),
            2 => setup.gossip = 4,
            3 => (setup.channel.wake, setup.channel.switching) = (0.6, 0.3),
            _ => {}
        }
        let outcome = solve(&traced(setup, 80, &[Quantity::X, Quantity::U, Quantity::UTracking, Quantity::STracking]), 0.01, 0.4);
        for (x, u) in outcome.trace(Quantity::X).chunks(agents).zip(outcome.trace(Quantity::U).chunks(agents)) {
            prop_assert!((u.iter().sum::<f64>() / agents as f64 - x.iter().sum::<f64>()).abs() < 1e-9);
        }
        // Here ∇₂f = φ · ω₂/N, so s conserves its average exactly if it mirrors u.
        for (u, s) in outcome.trace(Quantity::UTracking).iter().zip(outcome.trace(Quantity::STracking)) {
            prop_assert!((u * 0.01 / agents as f64 - s).abs() < 1e-10);
        }
    }
}

#[test]
fn everything_built_in_conforms() {
    let trackers = [
        Tracking::plain(),
        Tracking::cumulative(),
        Tracking::push_sum(),
        Tracking::row_stochastic(),
    ];
    for (k, tracking) in trackers.iter().enumerate() {
        for (problem, method) in (0..4).zip(methods().iter().cycle().skip(k)) {
            check_conformance(&any_model(problem, 1, 6), method, tracking).unwrap();
        }
    }
}

#[test]
fn blocks_of_agents_agree_with_the_closed_form_for_any_thread_count() {
    let model = model(Data::seeded(1, 9000), |data| {
        Cournot::new(data, 200.0, 1e-5)
    });
    let mut setup = setup(model, Topology::Regular(6), Method::heavy_ball());
    setup.stop.tolerance = 1e-16;
    let with = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| solve(&setup, 0.1, 0.3))
    };
    let outcome = with(1);
    assert_eq!((outcome.status, &outcome), (Status::Converged, &with(3)));
    let mse = distance(&outcome.x, setup.model.optimum().unwrap()).powi(2) / 9000.0;
    assert!((mse / outcome.error - 1.0).abs() < 1e-9);
}

#[test]
fn divergence_is_judged_against_the_problems_scale() {
    for scale in [1e-40, 1.0, 1e40] {
        let constants = [("x0", 3.0 * scale), ("r", scale)];
        let model = alike(4, "(x - r)^2", &constants);
        let mut setup = setup(model, Topology::Ring, Method::dagt());
        setup.stop.tolerance = 1e-12 * scale * scale;
        assert_eq!(solve(&setup, 0.1, 0.0).status, Status::Converged);
        // The error doubles in each step, and the first step counts towards the scale.
        let unstable = solve(&setup, 1.5, 0.0);
        assert_eq!(
            (unstable.status, unstable.iterations),
            (Status::Diverged, 28)
        );
        assert_eq!(solve(&setup, 1e300, 0.0).status, Status::Diverged);
    }
}

#[test]
fn a_run_towards_zero_skips_the_subnormal_numbers() {
    let model = alike(3, "x^2", &[("x0", 1.0)]);
    let setup = setup(model, Topology::Ring, Method::dagt());
    let outcome = solve(&traced(setup, 9000, &[]), 0.1, 0.0);
    assert_eq!(outcome.x, [0.0; 3]);
}

#[test]
fn traces_are_thinned_and_end_with_the_last_iterate() {
    let mut setup = traced(
        setup(cournot(1, 5), Topology::Ring, Method::dagt()),
        25,
        &[Quantity::Error, Quantity::ObjectiveGap],
    );
    let full = solve(&setup, 0.05, 0.0);
    setup.record.every = 10;
    let thin = solve(&setup, 0.05, 0.0);
    assert_eq!(thin.samples, [0, 10, 20, 25]);
    assert_eq!(
        thin.trace(Quantity::Error),
        [0, 10, 20, 25].map(|k| full.trace(Quantity::Error)[k])
    );
    let (mu, l) = setup.model.instance().curvature().curvature.hessian;
    for (gap, mse) in full
        .trace(Quantity::ObjectiveGap)
        .iter()
        .zip(full.trace(Quantity::Error))
    {
        assert!((mu..l).contains(&(2.0 * gap / (5.0 * mse))));
    }
}

#[test]
fn refilling_keeps_the_lanes_busy() {
    struct Grid(u64);
    impl Queue for Grid {
        fn next(&mut self) -> Option<Job> {
            self.0 = self.0.checked_sub(1)?;
            let tuning = Tuning::new(
                0.001 * 1.2f64.powi(self.0 as i32 / 16),
                (self.0 % 16) as f64 / 17.0,
            );
            Some(Job {
                parameters: Vec::new(),
                guest: None,
                id: self.0,
                tuning,
                limit: u64::MAX,
            })
        }
        fn finish(&mut self, _job: Job, _outcome: Outcome) {}
    }
    let solver = Solver::new(setup(
        cournot(1, 10),
        Topology::Complete,
        Method::heavy_ball(),
    ))
    .unwrap();
    let usage = solver.run(&mut Grid(512), 512);
    assert!(usage.busy as f64 > 0.9 * usage.total as f64, "{usage:?}");
}
