//! Methods that are typed as equations.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use dagt_algos::internal::Simd;
use dagt_algos::{Method, Metric, Model, Quantity, Setup, Solver, Status, Tracking, Tuning};
use dagt_problems::internal::Stream;
use dagt_problems::{Data, Formula, Graph, Lane, Problem, Quadratic, Scheme, Topology, Weights};
use proptest::prelude::*;

use crate::naive::{ADMM_PENALTY, ADMM_RELAXATION, BOUND, Field, Network, Program, World};
use crate::support::*;

/// Vectors of the first length are written out, and those of the second are kept whole.
const DIM: usize = 3;
const LONG: usize = 10;

/// The problem of the naive evaluator. If it counts, it cannot be traced into a graph.
struct Coupled {
    c: Vec<f64>,
    r: Field,
    calls_of_phi: Option<Arc<AtomicUsize>>,
}

impl Coupled {
    fn seen<L: Lane>(&self, value: L) -> L {
        match self.calls_of_phi {
            Some(_) => value.map(|value| value),
            None => value,
        }
    }
}

impl Problem for Coupled {
    fn agents(&self) -> usize {
        self.c.len()
    }
    fn dim(&self, _: usize) -> usize {
        self.r[0].len()
    }
    fn aggregate_dim(&self) -> usize {
        self.r[0].len()
    }
    fn start(&self) -> Vec<f64> {
        vec![0.5; self.r[0].len() * self.c.len()]
    }
    fn cost<L: Lane>(&self, i: usize, x: &[L], u: &[L]) -> L {
        let term =
            |c: usize| (x[c] - self.r[i][c]) * (x[c] - self.r[i][c]) * self.c[i] + x[c] * u[c];
        self.seen((1..x.len()).fold(term(0), |sum, c| sum + term(c)))
    }
    fn grad_x<L: Lane>(&self, i: usize, x: &[L], u: &[L], out: &mut [L]) {
        (0..self.r[0].len())
            .for_each(|c| out[c] = self.seen(x[c] - self.r[i][c]) * (2.0 * self.c[i]) + u[c]);
    }
    fn grad_u<L: Lane>(&self, _: usize, x: &[L], _: &[L], out: &mut [L]) {
        (0..self.r[0].len()).for_each(|c| out[c] = self.seen(x[c]));
    }
    fn phi<L: Lane>(&self, _: usize, x: &[L], out: &mut [L]) {
        if let Some(calls) = &self.calls_of_phi {
            calls.fetch_add(1, Ordering::Relaxed);
        }
        (0..self.r[0].len()).for_each(|c| out[c] = self.seen(x[c]) + x[c] * x[c] * 0.25);
    }
    fn add_jacobian<L: Lane>(&self, _: usize, x: &[L], s: &[L], out: &mut [L]) {
        (0..self.r[0].len()).for_each(|c| out[c] += (self.seen(x[c]) * 0.5 + 1.0) * s[c]);
    }
}

enum Written {
    AsFormula,
    InRust(Option<Arc<AtomicUsize>>),
}

fn coupled(agents: usize, topology: Topology, written: Written, method: Method) -> (Setup, World) {
    coupled_in(DIM, agents, topology, written, method)
}

fn coupled_in(
    dim: usize,
    agents: usize,
    topology: Topology,
    written: Written,
    method: Method,
) -> (Setup, World) {
    let mut stream = Stream::new(7, "world");
    let mut field = |length: usize| -> Field {
        let row = |_| (0..length).map(|_| stream.uniform(-0.6, 0.6)).collect();
        (0..agents).map(row).collect()
    };
    let c: Vec<f64> = field(1).iter().map(|row| 1.5 + row[0]).collect();
    let (r, m) = (field(dim), field(dim * dim));
    let column = |field: &Field, k: usize| field.iter().map(|row| row[k]).collect::<Vec<_>>();
    let mut columns = vec![("c".to_owned(), c.clone())];
    columns.extend((0..dim).map(|k| (format!("r_{}", k + 1), column(&r, k))));
    let entry = |k: usize| (format!("M_{}_{}", k / dim + 1, k % dim + 1), column(&m, k));
    columns.extend((0..dim * dim).map(entry));
    let columns: Vec<_> = columns
        .iter()
        .map(|(name, values)| (&name[..], &values[..]))
        .collect();
    let mut data = Data::from_columns(0, &columns)
        .unwrap()
        .bounded(-BOUND, BOUND);
    let model = match written {
        Written::AsFormula => model(data, |data| {
            let cost = "c*sum((x - r)^2) + dot(x, u)";
            Formula::with_dim(data, dim, cost, &["x + x^2/4"], &[("x0", 0.5)])
        }),
        Written::InRust(calls_of_phi) => {
            let (c, r) = (c.clone(), r.clone());
            Model::new(Coupled { c, r, calls_of_phi }, &mut data).unwrap()
        }
    };
    let scheme = [Scheme::Metropolis, Scheme::LazyMetropolis][agents % 2];
    let setup = setup_with(model, topology, scheme, method);
    let world = World {
        c,
        r,
        m,
        network: Network::of(&setup),
        has_admm: false,
        step: 0.0,
        gain: 0.4,
    };
    (setup, world)
}

/// Compares the engine, on every vector path, with the naive evaluator.
fn check_against_naive(
    setup: Setup,
    mut world: World,
    program: Program,
    iterations: u64,
) -> Result<(), TestCaseError> {
    let text = program.to_string();
    let mut setup = traced(setup, iterations, &[]);
    let tunings: Vec<_> = (1..=33)
        .map(|k| Tuning::new(0.1 * f64::from(k), 0.0))
        .collect();
    world.step = tunings[8].step;
    world.network = Network::of(&setup);
    let start = vec![vec![0.5; world.r[0].len()]; world.c.len()];
    let expected = program.run(&mut world, start, iterations).concat();
    prop_assume!(!world.network.has_met_a_tie.get());

    let mut first = None;
    for simd in Simd::available() {
        setup.simd = Some(simd);
        let solver = Solver::new(setup.clone())
            .map_err(|error| TestCaseError::fail(format!("{error}\n{text}")))?;
        // Many runs, a few and one each take lanes of their own width.
        let ninth_of = |runs: usize| solver.sweep(&tunings[..runs]).remove(8);
        for outcome in [ninth_of(33), ninth_of(9), solver.solve(tunings[8])] {
            let apart = distance(&outcome.x, &expected);
            prop_assert!(apart < 1e-7, "{apart} apart on {simd:?}:\n{text}");
            prop_assert_eq!(&*first.get_or_insert(outcome.clone()), &outcome, "{}", text);
        }
    }
    Ok(())
}

fn as_method(program: &Program) -> Method {
    Method::from_equations(&program.to_string(), &[("gain", 0.4)]).unwrap()
}

/// Gives `setup` the faults whose bits are set in `faults`.
fn add_faults(setup: &mut Setup, faults: u8) {
    let has = |bit: u8| faults >> bit & 1 == 1;
    let channel = &mut setup.channel;
    channel.delay = usize::from(has(0));
    channel.jitter = 2 * usize::from(has(1));
    channel.loss = if has(2) { 0.3 } else { 0.0 };
    channel.wake = if has(3) { 0.7 } else { 1.0 };
    channel.switching = if has(4) { 0.3 } else { 0.0 };
    channel.quantization = if has(5) { 0.01373 } else { 0.0 };
    channel.takes_turns = has(6);
    channel.period = 2;
    channel.reweight = has(7);
    let mut graph = setup.weights.graph().clone();
    if channel.takes_turns {
        let turn = |parity: usize| {
            let into = |to: usize| graph.sources(to).map(move |from| (from, to));
            let edges = (0..graph.nodes()).flat_map(into);
            let edges: Vec<_> = edges
                .filter(|&(from, to)| from.min(to) % 2 == parity)
                .collect();
            Graph::new(graph.nodes(), &edges, false).unwrap()
        };
        graph = Graph::in_turns(&[turn(0), turn(1)]).unwrap();
    }
    setup.weights = Weights::new(graph, Scheme::Metropolis).unwrap().into();
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn random_programs_equal_a_naive_evaluator_on_every_vector_path(
        seed in any::<u64>(), agents in prop::sample::select(vec![3, 8, 13, 13, 70]), graph in 0..4usize, form in 0..3usize,
        dim in prop::sample::select(vec![DIM, LONG]),
    ) {
        let program = Program::random(seed, false);
        let written = match form {
            0 => Written::AsFormula,
            1 => Written::InRust(None),
            _ => Written::InRust(Some(Arc::default())),
        };
        let (setup, world) = coupled_in(dim, agents, any_topology(graph), written, as_method(&program));
        check_against_naive(setup, world, program, 5)?;
    }

    #[test]
    fn random_programs_on_links_equal_a_naive_evaluator_under_any_faults(
        seed in any::<u64>(), agents in prop::sample::select(vec![3, 8, 13]), graph in 0..4usize,
        dim in prop::sample::select(vec![DIM, LONG]), faults in any::<[u8; 2]>(),
    ) {
        let program = Program::random(seed, true);
        let (mut setup, mut world) = coupled_in(dim, agents, any_topology(graph), Written::AsFormula, as_method(&program));
        // Each fault is in a quarter of the cases.
        add_faults(&mut setup, faults[0] & faults[1]);
        setup.tracking = Tracking::admm(ADMM_PENALTY, ADMM_RELAXATION);
        world.has_admm = true;
        check_against_naive(setup, world, program, 8)?;
    }
}

#[test]
fn a_signal_is_evaluated_once_however_often_it_is_written() {
    let calls = Arc::new(AtomicUsize::new(0));
    let method =
        typed("u = mix(z + phi(x))\nx' = x - step*grad1(x, u + phi(x) - phi(x))\nz' = u - phi(x)");
    let (setup, _) = coupled(
        4,
        Topology::Ring,
        Written::InRust(Some(calls.clone())),
        method,
    );
    let count = |iterations| {
        let solver = Solver::new(traced(setup.clone(), iterations, &[])).unwrap();
        calls.store(0, Ordering::Relaxed);
        solver.solve(Tuning::new(0.01, 0.0));
        calls.load(Ordering::Relaxed)
    };
    assert_eq!(count(30) - count(20), 4 * 10);
}

#[test]
fn costs_are_counted_from_the_equations() {
    // Rounds, numbers and gradients of one agent, whose x and u have three coordinates.
    for (equations, expected) in [
        (
            "u = track(phi(x))\nx' = x - step*track(grad2(x, u))",
            [1, 6, 1],
        ),
        ("x' = mix(mix(x)) + mix(x) - step*mix(c)", [2, 7, 0]),
        (
            "x' = mix(x - step*grad1(x, mix(x))) + grad1(x, x)/9",
            [2, 6, 2],
        ),
        (
            "initial g = grad1(x, 0)\ng' = grad1(x, track(x))\nx' = x - step*g",
            [1, 3, 1],
        ),
        ("x' = x - step*(x - r)", [0, 0, 0]),
    ] {
        let (mut setup, _) = coupled(5, Topology::Ring, Written::AsFormula, typed(equations));
        setup.gossip = 3;
        let outcome = solve(&traced(setup, 7, &[]), 0.01, 0.0);
        let each = [
            outcome.rounds / (3 * 7),
            outcome.numbers / (3 * 7 * 10),
            outcome.gradients / (7 * 5),
        ];
        assert_eq!(each, expected, "{equations}");
    }
}

const BY_HAND: &str = "
    initial u = phi(x)
    initial s = grad2(x, u)
    x' = x - step*(grad1(x, u) + jacobian(x, s))
    u' = mix(u) + phi(x') - phi(x)
    s' = mix(s) + grad2(x', u') - grad2(x, u)
";

#[test]
fn mixing_by_hand_is_the_plain_tracker_on_any_channel() {
    let traces = [
        Quantity::X,
        Quantity::U,
        Quantity::UTracking,
        Quantity::STracking,
    ];
    for which in 0..12 {
        let run = |method| {
            let setup = setup(any_model(which, 2, 7), Topology::Ring, method);
            let mut setup = traced(setup, 60, &traces);
            let channel = &mut setup.channel;
            match which / 4 {
                0 => setup.gossip = 3,
                1 => (channel.delay, channel.loss, channel.jitter) = (2, 0.2, 1),
                _ => (channel.wake, channel.switching) = (0.6, 0.3),
            }
            solve(&setup, 0.004, 0.0)
        };
        let (typed, built_in) = (run(typed(BY_HAND)), run(Method::dagt()));
        assert_eq!(
            (typed.rounds, typed.numbers),
            (built_in.rounds, built_in.numbers)
        );
        for quantity in traces {
            assert!(
                distance(typed.trace(quantity), built_in.trace(quantity)) < 1e-8,
                "{which}"
            );
        }
    }
}

#[test]
fn random_numbers_are_standard_and_belong_to_their_agent_iteration_and_call() {
    let draws = |equations: &str, agents: usize, seed: u64| {
        let mut setup = setup(cournot(1, agents), Topology::Ring, typed(equations));
        setup.seed = seed;
        let solver = Solver::new(traced(setup, 20, &[Quantity::X])).unwrap();
        let tuning = Tuning::new(1.0, 0.0);
        let alone = solver.solve(tuning);
        assert_eq!(solver.sweep(&[tuning; 9])[8], alone);
        alone.trace(Quantity::X)[agents..].to_vec()
    };
    let moment = |values: &[f64], power| {
        values.iter().map(|z| z.powi(power)).sum::<f64>() / values.len() as f64
    };
    for (equations, variance, kurtosis) in [
        ("x' = normal(x)", 1.0, 3.0),
        ("x' = laplace(x)", 2.0, 6.0),
        ("x' = normal(x) - normal(x)", 2.0, 3.0),
        (
            "z = normal(x)\nx' = where(k < 1, normal(x) + z, z - previous(z))",
            2.0,
            3.0,
        ),
    ] {
        let values = draws(equations, 5000, 1);
        assert!(moment(&values, 1).abs() < 0.02);
        assert!(
            (moment(&values, 2) / variance - 1.0).abs() < 0.03,
            "{equations}"
        );
        assert!((moment(&values, 4) / (variance * variance) / kurtosis - 1.0).abs() < 0.08);
    }
    let many = draws("x' = normal(x)", 5000, 1);
    assert_eq!(many[5000..5004], draws("x' = normal(x)", 4, 1)[4..8]);
    assert_ne!(many[..4], many[4096..4100]);
    assert_ne!(many[..4], draws("x' = normal(x)", 4, 2)[..4]);
}

#[test]
fn each_agent_sums_only_the_coordinates_that_it_has() {
    let uneven = || {
        model(Data::seeded(1, 4), |data| {
            Quadratic::new(data, &[1, 3], 2, 5.0, 0.5)
        })
    };
    let setup_of = |equations| traced(setup(uneven(), Topology::Ring, typed(equations)), 1, &[]);
    let x = solve(&setup_of("x' = sum(0*x + 1)"), 1.0, 0.0).x;
    assert_eq!(x, [1.0, 3.0, 3.0, 3.0, 1.0, 3.0, 3.0, 3.0]);
    let refusal = Solver::new(setup_of("x' = mix(x)")).err().unwrap();
    assert!(refusal.message().contains("differs from agent to agent"));
}

#[test]
fn a_typed_method_takes_every_tracker() {
    let relaxed = "
        u = track(phi(x))
        s = track(grad2(x, u))
        x' = x + (project(x - step*(grad1(x, u) + jacobian(x, s))) - x)/2
    ";
    for (tracking, loss) in [
        (Tracking::plain(), 0.0),
        (Tracking::cumulative(), 0.0),
        (Tracking::row_stochastic(), 0.0),
        (Tracking::push_sum(), 0.3),
    ] {
        let mut setup = setup(cournot(1, 8), Topology::Random(0.5), typed(relaxed));
        setup.tracking = tracking;
        setup.channel.loss = loss;
        setup.stop.metric = Metric::Gradient;
        assert_eq!(solve(&setup, 0.05, 0.0).status, Status::Converged);
    }
}

/// Threads share these agents in three blocks, across whose ends the ring must close.
#[test]
fn many_agents_get_the_same_bits_on_every_path() {
    for topology in [Topology::Ring, Topology::Complete, Topology::Torus] {
        let method = typed("u = track(phi(x))\nx' = mix(x) - step*tanh(grad1(x, u))");
        let setup = setup(cournot(1, 8195), topology, method);
        let setup = traced(setup, 6, &[Quantity::Error]);
        assert_same_bits_on_every_path(setup, Tuning::new(0.1, 0.0));
    }
}

/// Machine code adds the errors in an order of its own, which must never decide when a run ends.
#[test]
fn a_run_ends_by_the_error_that_it_reports() {
    let setup = setup(cournot(1, 50), Topology::Ring, Method::heavy_ball());
    let long = solve(&traced(setup.clone(), 40, &[Quantity::Error]), 0.002, 0.1);
    for (k, &error) in (0..).zip(long.trace(Quantity::Error)).skip(2) {
        for (tolerance, expected) in [(error.next_up(), k), (error, k + 1)] {
            let mut setup = setup.clone();
            setup.stop.tolerance = tolerance;
            let solver = Solver::new(setup).unwrap();
            let tuning = Tuning::new(0.002, 0.1);
            assert_eq!(solver.solve(tuning).iterations, expected);
            assert_eq!(solver.sweep(&[tuning; 2])[1].iterations, expected);
        }
    }
}
