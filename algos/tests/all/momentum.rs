//! Momentum 0 is DAGT, so a momentum that is searched for never loses to DAGT.

use dagt_algos::internal::{Free, tune};
use dagt_algos::{Quantity, Setup, Status, Tracking};
use dagt_problems::{Data, Placement, Topology};

use crate::support::*;

/// The rounds that DAGT, DAGT-HB and DAGT-NES take once tuned, or `u64::MAX` if they do not converge.
fn tuned_rounds(setup: &Setup, free: Free) -> [u64; 3] {
    methods().map(|method| {
        let mut setup = setup.clone();
        setup.method = method;
        let choice = tune(&setup, &free, &|| false).unwrap();
        setup.gossip = choice.gossip;
        let outcome = solve(&setup, choice.tuning.step, choice.tuning.momentum);
        match outcome.status {
            Status::Converged => outcome.rounds,
            _ => u64::MAX,
        }
    })
}

#[test]
fn momentum_zero_is_dagt_to_the_bit() {
    // The paper's placement instance has an x₋₁ of its own.
    let placement = |data| model(data, |data| Ok(Placement::paper(data, 20.0)));
    let models = [
        placement(Data::seeded(0, 5)),
        placement(Data::seeded(0, 5).bounded(2.5, 7.5)),
        cournot(1, 9),
        bounded_market(1),
    ];
    for model in models {
        for is_faulty in [false, true] {
            let [dagt, heavy_ball, nesterov] = methods().map(|method| {
                let mut setup = setup(model.clone(), Topology::Ring, method);
                if is_faulty {
                    setup.tracking = Tracking::push_sum();
                    setup.channel.loss = 0.2;
                    setup.channel.wake = 0.7;
                }
                solve(&traced(setup, 60, &[Quantity::X]), 0.01, 0.0)
            });
            assert_eq!(dagt.samples.len(), 61);
            assert_eq!(heavy_ball, dagt);
            assert_eq!(nesterov, dagt);
        }
    }
}

#[test]
fn momentum_does_not_lose_to_a_cycle_through_the_optimum() {
    let kappa = [0, 2, 0, 2, 2, 2, 10, 10, 0, 2, 10, 10, 10, 2, 2].map(|k| f64::from(k) / 1000.0);
    let theta = [16, 20, 12, 16, 10, 17, 22, 24, 22, 9, 9, 14, 29, 5, 21].map(f64::from);
    let upper = [
        60, 60, 150, 50, 50, 50, 120, 110, 110, 20, 140, 70, 150, 160, 30,
    ];
    let model = market(&kappa, &theta, &upper.map(f64::from), 29.0);
    let setup = setup(model, Topology::Ring, methods()[0].clone());

    // This step is clipped onto the optimum at iteration 49, and is far away again at the next.
    let transient = solve(&traced(setup.clone(), 50, &[Quantity::Error]), 3.973, 0.0);
    let errors = transient.trace(Quantity::Error);
    assert!(errors[49] == 0.0 && errors[50] > 1000.0);

    let [dagt, heavy_ball, nesterov] = tuned_rounds(&setup, ALL_FREE);
    assert!((1000..20_000).contains(&dagt), "{dagt}");
    assert!(heavy_ball <= dagt && nesterov <= dagt);
}

#[test]
fn momentum_never_loses_to_dagt() {
    for seed in tuning_seeds(24) {
        let which = seed as usize;
        let model = match which % 6 {
            5 => any_model(which / 6, seed, 3),
            _ => bounded_market(seed),
        };
        let unit_step = 1.0 / model.instance().curvature().curvature.hessian.1;
        let mut setup = setup(model, any_topology(which / 2), methods()[0].clone());
        setup.stop.max_iterations = 2000;
        let mut free = ALL_FREE;
        match which % 7 {
            1 => free.step = Some(unit_step),
            2 => free.gossip = None,
            3 => setup.stop.tolerance = 1e-40,
            _ => {}
        }
        let [dagt, heavy_ball, nesterov] = tuned_rounds(&setup, free);
        assert!(
            heavy_ball <= dagt && nesterov <= dagt,
            "seed {seed}: {dagt}, {heavy_ball} and {nesterov}"
        );
    }
}
