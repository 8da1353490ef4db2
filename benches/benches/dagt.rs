//! Criterion benchmarks of the kernel. Throughput counts one agent's iteration as one element.
#![allow(missing_docs)]

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use dagt::{
    Cournot, Data, Formula, Method, Model, Problem, Scheme, Setup, Solver, Surveillance, Topology,
    Tracking, Tuning, Weights,
};
use dagt_algos::internal::Mixer;

const AGENTS: usize = 50;
const GRAPHS: [(&str, Topology); 3] = [
    ("ring", Topology::Ring),
    ("random", Topology::Random(0.3)),
    ("complete", Topology::Complete),
];

fn weights(topology: Topology, agents: usize) -> Weights {
    Weights::new(topology.build(agents, 1).unwrap(), Scheme::Metropolis).unwrap()
}

fn setup<P: Problem>(
    topology: Topology,
    mut data: Data,
    build: impl FnOnce(&mut Data) -> dagt::Result<P>,
) -> Setup {
    let model = Model::new(build(&mut data).unwrap(), &mut data).unwrap();
    Setup::new(
        model,
        weights(topology, data.agents()),
        Method::heavy_ball(),
    )
}

fn cournot(topology: Topology) -> Setup {
    setup(topology, Data::seeded(1, AGENTS), |data| {
        Cournot::new(data, 200.0, 0.01)
    })
}

/// Times `runs` runs of a fixed length.
fn steps(criterion: &mut Criterion, group: &str, name: &str, mut setup: Setup, runs: usize) {
    setup.stop.tolerance = 0.0;
    setup.stop.max_iterations = 1000;
    let solver = Solver::new(setup).unwrap();
    let tunings = vec![Tuning::new(1e-4, 0.3); runs];
    let elements = Throughput::Elements((1000 * AGENTS * runs) as u64);
    criterion
        .benchmark_group(group)
        .throughput(elements)
        .bench_function(name, |bencher| bencher.iter(|| solver.sweep(&tunings)));
}

fn step(criterion: &mut Criterion) {
    for (name, topology) in GRAPHS {
        steps(criterion, "step", name, cournot(topology), 8);
        steps(criterion, "step-alone", name, cournot(topology), 1);
    }
    let column = |low: f64| -> Vec<f64> { (0..AGENTS).map(|i| low + i as f64 / 25.0).collect() };
    let data = Data::from_columns(1, &[("kappa", &column(0.5)), ("theta", &column(10.0))]).unwrap();
    let typed = |data: &mut Data| {
        Formula::new(
            data,
            "kappa*x^2 + theta*x - (200 - 0.01*u)*x",
            &["N*x"],
            &[("x0", 75.0)],
        )
    };
    steps(
        criterion,
        "step",
        "ring-formula",
        setup(Topology::Ring, data, typed),
        8,
    );

    let vectors = setup(Topology::Ring, Data::seeded(1, AGENTS), |data| {
        Surveillance::new(data, 5.0, 3.0)
    });
    let mut lossy = cournot(Topology::Random(0.3));
    lossy.tracking = Tracking::push_sum();
    lossy.channel.delay = 3;
    lossy.channel.loss = 0.25;
    for (name, setup) in [("ring-surveillance", vectors), ("random-lossy", lossy)] {
        steps(criterion, "step", name, setup.clone(), 8);
        steps(criterion, "step-alone", name, setup, 1);
    }
}

fn mixing(criterion: &mut Criterion) {
    let values: Vec<f64> = (0..10_000).map(f64::from).collect();
    for (name, topology) in [
        ("ring", Topology::Ring),
        ("regular", Topology::Regular(6)),
        ("complete", Topology::Complete),
    ] {
        let mixer = Mixer::new(&weights(topology, values.len()));
        criterion
            .benchmark_group("mixing")
            .bench_function(name, |bencher| {
                bencher.iter(|| mixer.times(black_box(&values)))
            });
    }
}

fn solve(criterion: &mut Criterion) {
    for (name, topology) in GRAPHS {
        let solver = Solver::new(cournot(topology)).unwrap();
        criterion
            .benchmark_group("solve")
            .bench_function(name, |bencher| {
                bencher.iter(|| solver.solve(Tuning::new(0.003, 0.006)))
            });
        criterion
            .benchmark_group("tune")
            .bench_function(name, |bencher| bencher.iter(|| solver.best_tuning()));
    }
}

/// A grid to tolerance, whose runs end at very different times.
fn sweep(criterion: &mut Criterion) {
    let tuning = |k: i32| Tuning::new(0.001 * 1.2f64.powi(k / 32), f64::from(k % 32) / 33.0);
    let solver = Solver::new(cournot(Topology::Complete)).unwrap();
    let tunings = (0..1024).map(tuning).collect::<Vec<_>>();
    criterion
        .benchmark_group("sweep")
        .bench_function("complete", |bencher| {
            bencher.iter(|| solver.sweep(&tunings))
        });
}

fn quick() -> Criterion {
    let second = std::time::Duration::from_secs(1);
    Criterion::default()
        .sample_size(20)
        .warm_up_time(second / 2)
        .measurement_time(2 * second)
}

criterion_group! { name = benches; config = quick(); targets = step, mixing, solve, sweep }
criterion_main!(benches);
