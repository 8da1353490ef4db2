use dagt_algos::internal::{Free, tune};
use dagt_algos::{Channel, Method, Metric, Quantity, Setup, Solver, Status, Tracking};
use dagt_problems::{Scheme, Topology};

use crate::support::*;

fn on(
    topology: Topology,
    scheme: Scheme,
    method: Method,
    tracking: Tracking,
    fault: impl Fn(&mut Channel),
) -> Setup {
    let mut setup = setup_with(cournot(1, 50), topology, scheme, method);
    (
        setup.tracking,
        setup.stop.tolerance,
        setup.stop.max_iterations,
    ) = (tracking, 1e-12, 9000);
    fault(&mut setup.channel);
    setup
}

const RANDOM: Topology = Topology::Random(0.3);
const DIRECTED: Topology = Topology::DirectedRandom(0.15);

fn on_random(method: Method, tracking: Tracking, fault: impl Fn(&mut Channel)) -> Setup {
    on(RANDOM, Scheme::Metropolis, method, tracking, fault)
}

#[test]
fn push_sum_converges_where_the_plain_tracker_stays_wrong() {
    let networks = [
        (RANDOM, 0.0, Scheme::Metropolis, Scheme::Metropolis),
        (RANDOM, 0.5, Scheme::Metropolis, Scheme::Metropolis),
        (
            DIRECTED,
            0.0,
            Scheme::ColumnStochastic,
            Scheme::RowStochastic,
        ),
    ];
    for ((topology, switching, for_push_sum, for_plain), method) in
        networks.into_iter().zip(methods())
    {
        let fault = |c: &mut Channel| (c.delay, c.loss, c.switching) = (3, 0.25, switching);
        let repaired = on(
            topology,
            for_push_sum,
            method.clone(),
            Tracking::push_sum(),
            fault,
        );
        assert_eq!(
            (solve(&repaired, 0.003, 0.006).status, repaired.bias()),
            (Status::Converged, None)
        );
        let plain = on(topology, for_plain, method, Tracking::plain(), fault);
        assert!(solve(&plain, 0.003, 0.006).error > 1.0);
        assert!(plain.bias().unwrap().to_string().contains("push-sum"));
    }
}

#[test]
fn push_sum_survives_every_fault_of_timing_at_once() {
    for method in methods() {
        let setup = on_random(method, Tracking::push_sum(), |c| {
            (c.jitter, c.loss, c.burst, c.wake, c.switching, c.period) = (2, 0.1, 4.0, 0.9, 0.2, 3);
        });
        assert_eq!(solve(&setup, 0.005, 0.1).status, Status::Converged);
    }
}

#[test]
fn the_cumulative_tracker_does_not_add_noise_up() {
    let errors = |tracking| {
        let setup = on_random(Method::heavy_ball(), tracking, |c| c.noise = 0.01);
        solve(&traced(setup, 100_000, &[Quantity::Error]), 0.003, 0.006)
            .trace(Quantity::Error)
            .to_vec()
    };
    assert!(
        errors(Tracking::cumulative())[4000..]
            .iter()
            .all(|&error| error < 1e-5)
    );
    let plain = errors(Tracking::plain());
    let mean = |part: &[f64]| part.iter().sum::<f64>() / part.len() as f64;
    assert!(mean(&plain[50_000..]) > 0.01);
}

#[test]
fn noise_has_the_same_variance_however_it_is_simulated() {
    // With no step, the plain tracker's average is a random walk of variance σ² Σ a_ij² / N² a round.
    for jitter_free_loss in [0.0, 1e-12] {
        let squares = (0..400).map(|seed| {
            let mut setup = setup(cournot(1, 6), Topology::Ring, Method::dagt());
            (setup.seed, setup.channel.noise, setup.channel.loss) = (seed, 2.0, jitter_free_loss);
            let outcome = solve(&traced(setup, 9, &[Quantity::U]), 0.0, 0.0);
            let mean = |u: &[f64]| u.iter().sum::<f64>() / 6.0;
            (mean(&outcome.trace(Quantity::U)[54..]) - mean(&outcome.trace(Quantity::U)[..6]))
                .powi(2)
        });
        let expected = 9.0 * 4.0 * (12.0 / 9.0) / 36.0;
        assert!((squares.sum::<f64>() / 400.0 / expected - 1.0).abs() < 0.2);
    }
}

#[test]
fn a_fixed_delay_is_the_same_link_by_link() {
    let run = |loss| {
        let setup = on_random(Method::nesterov(), Tracking::plain(), |c| {
            (c.delay, c.loss) = (3, loss)
        });
        solve(&traced(setup, 200, &[]), 0.003, 0.1).x
    };
    assert!(distance(&run(0.0), &run(1e-300)) < 1e-9);
}

#[test]
fn quantization_leaves_an_error_of_its_own_size() {
    let error = |step: f64| {
        let setup = on_random(Method::dagt(), Tracking::cumulative(), |c| {
            c.quantization = step
        });
        solve(&traced(setup, 3000, &[]), 0.01, 0.0).error
    };
    assert!((1e3..1e5).contains(&(error(1e-2) / error(1e-4))));
}

#[test]
fn the_row_stochastic_tracker_removes_the_bias_of_an_unbalanced_graph() {
    for method in methods() {
        let with = |tracking| {
            on(
                DIRECTED,
                Scheme::RowStochastic,
                method.clone(),
                tracking,
                |_| {},
            )
        };
        assert_eq!(
            solve(&with(Tracking::row_stochastic()), 0.01, 0.2).status,
            Status::Converged
        );
        assert!(solve(&with(Tracking::plain()), 0.01, 0.2).error > 1e-4);
        assert!(
            with(Tracking::plain())
                .bias()
                .unwrap()
                .to_string()
                .contains("row-stochastic")
        );
    }
}

#[test]
fn chebyshev_gossip_saves_five_sixths_of_the_rounds_on_a_ring() {
    let mut setup = setup(cournot(1, 50), Topology::Ring, Method::heavy_ball());
    let [plain, gossiping] = [Some(1), None].map(|gossip| {
        let free = Free { gossip, ..ALL_FREE };
        let choice = tune(&setup, &free, &|| false).unwrap();
        setup.gossip = choice.gossip;
        Solver::new(setup.clone()).unwrap().solve(choice.tuning)
    });
    assert_eq!(
        (plain.status, gossiping.status),
        (Status::Converged, Status::Converged)
    );
    assert!(
        plain.rounds >= 5 * gossiping.rounds,
        "{} and {}",
        plain.rounds,
        gossiping.rounds
    );
}

#[test]
fn costs_count_rounds_numbers_and_gradients() {
    let costs = |change: &dyn Fn(&mut Setup)| {
        let mut setup = traced(
            setup(any_model(1, 1, 10), Topology::Ring, Method::dagt()),
            1000,
            &[],
        );
        change(&mut setup);
        let outcome = solve(&setup, 1e-3, 0.0);
        [outcome.rounds, outcome.numbers, outcome.gradients]
    };
    // Twenty links carry u and s, of three numbers each.
    assert_eq!(costs(&|_| {}), [1000, 120_000, 10_000]);
    assert_eq!(costs(&|s| s.channel.loss = 0.5), [1000, 120_000, 10_000]);
    assert_eq!(costs(&|s| s.gossip = 3), [3000, 360_000, 10_000]);
    assert_eq!(
        costs(&|s| s.tracking = Tracking::push_sum()),
        [1000, 140_000, 10_000]
    );
    assert_eq!(
        costs(&|s| s.tracking = Tracking::row_stochastic()),
        [1000, 320_000, 10_000]
    );
    assert_eq!(
        costs(&|s| s.method = Method::dagt().centralized()),
        [0, 0, 10_000]
    );
    let [_, numbers, gradients] = costs(&|s| s.channel.wake = 0.5);
    assert!(numbers == 12 * gradients && (4800..5200).contains(&gradients));
}

#[test]
fn bounds_hold_throughout_and_the_end_meets_the_kkt_conditions() {
    for method in methods()
        .into_iter()
        .flat_map(|method| [method.clone().centralized(), method])
    {
        let mut setup = setup(bounded_cournot(1, 20, 35.0, 70.0), RANDOM, method);
        (setup.stop.metric, setup.stop.tolerance, setup.record.traces) =
            (Metric::Gradient, 1e-9, vec![Quantity::X]);
        let outcome = solve(&setup, 0.05, 0.3);
        assert_eq!(outcome.status, Status::Converged);
        assert!(
            outcome
                .trace(Quantity::X)
                .iter()
                .all(|x| (35.0..=70.0).contains(x))
        );
        assert!(outcome.x.contains(&35.0) && outcome.x.contains(&70.0));
        for (&x, &slope) in outcome
            .x
            .iter()
            .zip(setup.model.instance().objective().gradient(&outcome.x))
        {
            assert!(slope.abs() < 1e-8 || (x == 35.0 && slope > 0.0) || (x == 70.0 && slope < 0.0));
        }
        assert!(distance(&outcome.x, setup.model.optimum().unwrap()) < 1e-8);
    }
}

#[test]
fn senseless_combinations_are_refused_with_the_one_to_use() {
    let refusal = |topology, scheme, tracking, gossip, delay| {
        let mut setup = on(topology, scheme, Method::dagt(), tracking, |c| {
            c.delay = delay
        });
        setup.gossip = gossip;
        Solver::new(setup)
            .err()
            .expect("it should be refused")
            .to_string()
    };
    assert!(
        refusal(DIRECTED, Scheme::ColumnStochastic, Tracking::plain(), 1, 0).contains("push-sum")
    );
    assert!(
        refusal(DIRECTED, Scheme::RowStochastic, Tracking::push_sum(), 1, 0)
            .contains("column-stochastic")
    );
    assert!(
        refusal(DIRECTED, Scheme::RowStochastic, Tracking::plain(), 2, 0)
            .contains("one round of gossip")
    );
    assert!(refusal(RANDOM, Scheme::Metropolis, Tracking::plain(), 2, 1).contains("push-sum"));
    assert!(refusal(RANDOM, Scheme::Metropolis, Tracking::push_sum(), 2, 0).contains("plain"));
    assert!(
        refusal(
            Topology::Star,
            Scheme::BestConstant,
            Tracking::push_sum(),
            1,
            0
        )
        .contains("metropolis")
    );
}

#[test]
fn push_sum_outlasts_long_delays_and_heavy_loss() {
    for (topology, delay, loss) in [
        (RANDOM, 7, 0.0),
        (Topology::Complete, 3, 0.0),
        (Topology::Complete, 10, 0.2),
        (RANDOM, 0, 0.9),
    ] {
        let setup = on(
            topology,
            Scheme::Metropolis,
            Method::dagt(),
            Tracking::push_sum(),
            |c| (c.delay, c.loss) = (delay, loss),
        );
        assert_eq!(
            solve(&setup, 0.01, 0.0).status,
            Status::Converged,
            "{topology:?} {delay} {loss}"
        );
    }
}
