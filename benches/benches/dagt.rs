//! Criterion benchmarks.
//!
//! `cargo test --bench dagt` runs each once, as a test, and cuts the rows' runs short.
#![allow(missing_docs)]

use std::hint::black_box;
use std::path::Path;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use dagt::{
    Cournot, Data, Experiment, Method, Model, Scheme, Setup, Solver, Topology, Tuning, Weights,
};
use dagt_algos::internal::{CATALOGUE, Mixer};
use dagt_proofs::{Claim, Class, Goal};

const AGENTS: usize = 50;
const GRAPHS: [(&str, Topology); 3] = [
    ("ring", Topology::Ring),
    ("random", Topology::Random(0.3)),
    ("complete", Topology::Complete),
];

fn weights(topology: Topology, agents: usize) -> Weights {
    Weights::new(topology.build(agents, 1).unwrap(), Scheme::Metropolis).unwrap()
}

fn cournot(topology: Topology) -> Setup {
    let mut data = Data::seeded(1, AGENTS);
    let problem = Cournot::new(&mut data, 200.0, 0.01).unwrap();
    let model = Model::new(problem, &mut data).unwrap();
    Setup::new(model, weights(topology, AGENTS), Method::heavy_ball())
}

/// The text of a spec. In a test, its runs have only a few iterations.
fn text_of(spec: &Path) -> String {
    let text = std::fs::read_to_string(spec).unwrap();
    if std::env::args().any(|argument| argument == "--bench") {
        return text;
    }
    let (others, _) = text
        .split_once("max_iterations")
        .expect("it is the last key");
    format!("{others}max_iterations = 20")
}

/// The specs of `make bench-peers`, and `quadratic`, each run whole on one thread.
fn rows(criterion: &mut Criterion) {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("specs");
    // The specs name their data from there.
    std::env::set_current_dir(&directory).unwrap();
    let entries = std::fs::read_dir(directory).unwrap();
    let mut specs: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    specs.retain(|path| path.extension().is_some_and(|ending| ending == "toml"));
    specs.sort();
    let mut group = criterion.benchmark_group("rows");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for spec in specs {
        let name = spec.file_stem().unwrap().to_string_lossy();
        let text = text_of(&spec);
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let results = Experiment::from_text(&text).threads(1).run().unwrap();
                // A run that ended early would flatter the time.
                let statuses = results.texts("status").unwrap();
                assert!(statuses.iter().all(|status| *status == "max-iterations"));
            })
        });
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

/// One rate of `double-momentum`, from its equations to a certificate that has been checked.
fn prove(criterion: &mut Criterion) {
    let market = Class {
        hessian_lower: [[1.0, 0.5], [0.5, 0.0]],
        hessian_upper: [[5.0, 0.5], [0.5, 0.0]],
        phi: Some(1.0),
        phi_norm: None,
        curvature: None,
        sets: false,
        nonsmooth: false,
        spectrum: [-0.3, 0.5],
    };
    let on_the_ring = Class {
        spectrum: [-0.33334, 0.994744],
        ..market.clone()
    };
    let joint_with_sets = Class {
        hessian_lower: [[1.0, 0.0], [0.0, 1.0]],
        hessian_upper: [[10.0, 0.0], [0.0, 10.0]],
        phi: None,
        phi_norm: Some(1.0),
        sets: true,
        ..market.clone()
    };
    let listed = CATALOGUE
        .iter()
        .find(|listed| listed.name == "double-momentum");
    let names = ["step", "momentum", "gain", "inertia"].map(str::to_owned);
    for (name, class, values) in [
        ("market", market, [0.2, 0.2, 1.2, 0.3]),
        ("ring", on_the_ring, [0.09495, 0.1887, 2.555, 0.8678]),
        ("joint", joint_with_sets, [0.015, 0.2, 1.2, 0.3]),
    ] {
        let claim = Claim {
            equations: listed.unwrap().equations.to_owned(),
            parameters: names.iter().cloned().zip(values).collect(),
            gossip: 1,
            central: false,
            goal: Goal::Optimum,
            agents: None,
            class,
        };
        criterion
            .benchmark_group("prove")
            .bench_function(name, |bencher| {
                bencher.iter(|| dagt_proofs::prove(&claim).unwrap())
            });
    }
}

fn quick() -> Criterion {
    let second = std::time::Duration::from_secs(1);
    Criterion::default()
        .sample_size(20)
        .warm_up_time(second / 2)
        .measurement_time(2 * second)
}

criterion_group! { name = benches; config = quick(); targets = rows, mixing, solve, sweep, prove }
criterion_main!(benches);
