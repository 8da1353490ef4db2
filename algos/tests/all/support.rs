use dagt_algos::internal::{Free, Precompiled, Simd};
use dagt_algos::{Method, Model, Outcome, Quantity, Setup, Solver, Tuning};
use dagt_problems::internal::Stream;
use dagt_problems::{
    Cournot, Data, Formula, Placement, Quadratic, Result, Scheme, Surveillance, Topology, Weights,
};
use proptest::test_runner::{Config, RngSeed};

/// The step and the momentum are searched for, with one round of gossip.
pub const ALL_FREE: Free = Free::step(None, 1);

pub fn seeded(cases: u32) -> Config {
    Config {
        cases: std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn model<P: Precompiled>(mut data: Data, build: impl FnOnce(&mut Data) -> Result<P>) -> Model {
    build(&mut data).unwrap().into_model(&mut data).unwrap()
}

pub fn cournot(seed: u64, agents: usize) -> Model {
    model(Data::seeded(seed, agents), |data| {
        Cournot::new(data, 200.0, 0.01)
    })
}

pub fn bounded_cournot(seed: u64, agents: usize, lower: f64, upper: f64) -> Model {
    let data = Data::seeded(seed, agents).bounded(lower, upper);
    model(data, |data| Cournot::new(data, 200.0, 0.01))
}

/// Agents that all have this cost.
pub fn alike(agents: usize, cost: &str, constants: &[(&str, f64)]) -> Model {
    let data = Data::seeded(0, agents);
    model(data, |data| Formula::new(data, cost, &[], constants))
}

/// A market of 3 to 16 units with limits, of which some have linear costs, and most end at a limit.
pub fn bounded_market(seed: u64) -> Model {
    let mut stream = Stream::new(seed, "market");
    let agents = 3 + stream.below(14);
    let omega1 = stream.uniform(15.0, 40.0);
    let mut column = |draw: fn(&mut Stream) -> f64| -> Vec<f64> {
        (0..agents).map(|_| draw(&mut stream)).collect()
    };
    let kappa = column(|stream| [0.0, 0.002, 0.01, 0.05][stream.below(4)]);
    let theta = column(|stream| stream.uniform(5.0, 30.0));
    let upper = column(|stream| stream.uniform(20.0, 160.0));
    market(&kappa, &theta, &upper, omega1)
}

/// A market whose units start at their lower limit, 0.
pub fn market(kappa: &[f64], theta: &[f64], upper: &[f64], omega1: f64) -> Model {
    let zeros = vec![0.0; kappa.len()];
    let columns = [
        ("kappa", kappa),
        ("theta", theta),
        ("upper", upper),
        ("lower", &zeros),
        ("x0", &zeros),
    ];
    model(Data::from_columns(0, &columns).unwrap(), |data| {
        Cournot::new(data, omega1, 0.01)
    })
}

/// The seeds of a test of the search: a few, or as many as `TUNING_SEEDS` says.
pub fn tuning_seeds(few: u64) -> std::ops::Range<u64> {
    0..std::env::var("TUNING_SEEDS").map_or(few, |seeds| seeds.parse().unwrap())
}

/// A scalar problem, two with vectors, and one that is not quadratic.
pub fn any_model(which: usize, seed: u64, agents: usize) -> Model {
    let data = Data::seeded(seed, agents);
    match which % 4 {
        0 => cournot(seed, agents),
        1 => model(data, |data| Placement::new(data, 3, 2.0)),
        2 => model(data, |data| Quadratic::new(data, &[1, 3, 2], 2, 6.0, 0.5)),
        _ => model(data, |data| Surveillance::new(data, 5.0, 3.0)),
    }
}

pub fn any_topology(which: usize) -> Topology {
    [
        Topology::Ring,
        Topology::Complete,
        Topology::Star,
        Topology::Random(0.5),
    ][which % 4]
}

pub fn methods() -> [Method; 3] {
    [Method::dagt(), Method::heavy_ball(), Method::nesterov()]
}

pub fn typed(equations: &str) -> Method {
    Method::from_equations(equations, &[]).unwrap()
}

pub fn setup_with(model: Model, topology: Topology, scheme: Scheme, method: Method) -> Setup {
    let graph = topology.build(model.instance().agents(), 1).unwrap();
    Setup::new(model, Weights::new(graph, scheme).unwrap(), method)
}

pub fn setup(model: Model, topology: Topology, method: Method) -> Setup {
    setup_with(model, topology, Scheme::Metropolis, method)
}

pub fn solve(setup: &Setup, step: f64, momentum: f64) -> Outcome {
    Solver::new(setup.clone())
        .unwrap()
        .solve(Tuning::new(step, momentum))
}

/// Runs for exactly `iterations`, recording `traces`.
pub fn traced(mut setup: Setup, iterations: u64, traces: &[Quantity]) -> Setup {
    (setup.stop.tolerance, setup.stop.max_iterations) = (0.0, iterations);
    setup.record.traces = traces.to_vec();
    setup
}

/// The rate at which the error fell over the last quarter of its way down to 1e-18.
pub fn measured_rate(setup: &Setup, tuning: Tuning) -> f64 {
    let mut setup = traced(setup.clone(), 200_000, &[Quantity::Error]);
    setup.stop.tolerance = 1e-18;
    let outcome = solve(&setup, tuning.step, tuning.momentum);
    let (errors, last) = (outcome.trace(Quantity::Error), outcome.iterations as usize);
    (errors[last] / errors[last * 3 / 4]).powf(0.5 / (last - last * 3 / 4) as f64)
}

/// The mixing matrix, row by row.
pub fn dense(weights: &Weights) -> Vec<Vec<f64>> {
    let agents = weights.graph().nodes();
    let mut rows = vec![vec![0.0; agents]; agents];
    for (i, row) in rows.iter_mut().enumerate() {
        row[i] = weights.own(i);
        weights.heard(i).for_each(|(j, weight)| row[j] = weight);
    }
    rows
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b) * (a - b))
        .sum::<f64>()
        .sqrt()
}

/// With every instruction set, both for a run alone and for one of a sweep.
pub fn assert_same_bits_on_every_path(mut setup: Setup, tuning: Tuning) {
    let mut first = None;
    for simd in Simd::available() {
        setup.simd = Some(simd);
        let solver = Solver::new(setup.clone()).unwrap();
        for outcome in [solver.solve(tuning), solver.sweep(&[tuning; 2]).remove(1)] {
            assert!(*first.get_or_insert(outcome.clone()) == outcome);
        }
    }
}
