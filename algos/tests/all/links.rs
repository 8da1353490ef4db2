//! Values on links and the ADMM tracker, where the naive evaluator does not reach.

use dagt_algos::{Channel, Method, Quantity, Setup, Solver, Status, Tracking, Tuning};
use dagt_problems::Topology;

use crate::support::*;

fn with_admm(agents: usize, topology: Topology) -> Setup {
    let mut setup = setup(cournot(1, agents), topology, Method::heavy_ball());
    setup.tracking = Tracking::admm(5.8, 0.9);
    setup
}

#[test]
fn one_set_of_admm_parameters_converges_under_every_fault_but_noise() {
    let status = |fault: fn(&mut Channel)| {
        let mut setup = with_admm(50, Topology::Ring);
        setup.stop.max_iterations = 1000;
        fault(&mut setup.channel);
        solve(&setup, 0.15, 0.7).status
    };
    assert_eq!(
        status(|channel| (channel.delay, channel.loss) = (5, 0.5)),
        Status::Converged
    );
    assert_eq!(
        status(|channel| (channel.loss, channel.burst) = (0.3, 5.0)),
        Status::Converged
    );
    assert_eq!(status(|channel| channel.switching = 0.3), Status::Converged);
    assert_eq!(status(|channel| channel.wake = 0.6), Status::Converged);
    assert_eq!(
        status(|channel| channel.noise = 0.01),
        Status::MaxIterations
    );
}

/// Lanes are refilled as runs end, or start together on events that an earlier batch has left.
#[test]
fn a_run_is_the_same_alone_and_in_any_batch() {
    let listener = typed(
        "u = track(phi(x))\nx' = x - step*(grad1(x, u) + sum_links(receive(x, when = x > 60))/99)",
    );
    for (which, method) in [Method::heavy_ball(), listener]
        .into_iter()
        .cycle()
        .take(8)
        .enumerate()
    {
        let mut setup = with_admm(12, Topology::Regular(4));
        setup.method = method;
        setup.stop.max_iterations = 300;
        match which / 2 {
            0 => {}
            1 => setup.channel.delay = 2,
            2 => (setup.channel.loss, setup.channel.wake) = (0.2, 0.5),
            _ => (setup.channel.jitter, setup.channel.noise) = (1, 1e-5),
        }
        let solver = Solver::new(setup).unwrap();
        let tunings: Vec<_> = (0..21)
            .map(|k| Tuning::new(0.9 - 0.04 * f64::from(k * 8 % 21), 0.2))
            .collect();
        for (outcome, &tuning) in solver.sweep(&tunings).iter().zip(&tunings) {
            assert!(*outcome == solver.solve(tuning), "{which}");
        }
    }
}

/// With 4,000 links, about 500 rounds are kept.
#[test]
fn a_batch_goes_on_beyond_the_events_that_were_kept() {
    let mut setup = traced(with_admm(100, Topology::Regular(40)), 700, &[]);
    setup.channel.loss = 0.9;
    let solver = Solver::new(setup).unwrap();
    let tuning = Tuning::new(1e-4, 0.0);
    let alone = solver.solve(tuning);
    assert!(
        solver
            .sweep(&[tuning; 13])
            .iter()
            .all(|outcome| *outcome == alone)
    );
}

/// Threads share these agents in three blocks, and their links in five.
#[test]
fn many_links_get_the_same_bits_on_every_path() {
    let method = typed(
        "z' = tanh(z + receive(z + on_links(x) + normal(on_links(x)), otherwise = z, when = z > -0.5))
         x' = trimmed_mean(receive(x), x, 0) + step*max_links(z') + average(x)/9",
    );
    let mut setup = traced(
        setup(cournot(1, 8195), Topology::Ring, method),
        5,
        &[Quantity::Bits],
    );
    setup.channel.jitter = 1;
    assert_same_bits_on_every_path(setup, Tuning::new(0.1, 0.0));
}

#[test]
fn mixing_by_hand_over_several_blocks_is_mix() {
    let run = |equations: &str| {
        let setup = setup(cournot(1, 8195), Topology::Regular(4), typed(equations));
        solve(&traced(setup, 4, &[]), 0.1, 0.0).x
    };
    let by_hand = run("x' = x + sum_links(link_weight*(receive(on_links(x)) - x))");
    assert!(distance(&by_hand, &run("x' = mix(x)")) < 1e-9);
}

#[test]
fn each_link_has_its_own_random_numbers_and_its_own_noise() {
    for (equations, noise) in [
        ("x' = sum_links(normal(on_links(x)))", 0.0),
        ("x' = sum_links(receive(0*x))", 1.0),
    ] {
        let mut setup = traced(
            setup(cournot(1, 5000), Topology::Regular(4), typed(equations)),
            1,
            &[],
        );
        setup.channel.noise = noise;
        let x = solve(&setup, 0.1, 0.0).x;
        let variance = x.iter().map(|x| x * x).sum::<f64>() / x.len() as f64;
        assert!(
            (variance / 4.0 - 1.0).abs() < 0.06,
            "{equations}: {variance}"
        );
    }
}
