use std::f64::consts::PI;

use dagt_problems::{Graph, Scheme, Topology, Weights};
use faer::{Mat, Side};

use crate::support::{assert_close, assert_says};

const UNDIRECTED: [Topology; 10] = [
    Topology::Ring,
    Topology::Path,
    Topology::Star,
    Topology::Complete,
    Topology::Grid,
    Topology::Torus,
    Topology::Random(0.3),
    Topology::Regular(4),
    Topology::Geometric(None),
    Topology::SmallWorld(4, 0.2),
];
const SYMMETRIC: [Scheme; 4] = [
    Scheme::Metropolis,
    Scheme::LazyMetropolis,
    Scheme::MaxDegree,
    Scheme::BestConstant,
];

fn weights_on(topology: Topology, n: usize, seed: u64, scheme: Scheme) -> Weights {
    Weights::new(topology.build(n, seed).unwrap(), scheme).unwrap()
}

fn dense(weights: &Weights) -> Mat<f64> {
    let n = weights.graph().nodes();
    let mut matrix = Mat::zeros(n, n);
    for i in 0..n {
        matrix[(i, i)] = weights.own(i);
        for (j, weight) in weights.heard(i) {
            matrix[(i, j)] = weight;
        }
    }
    matrix
}

fn dense_rho(matrix: &Mat<f64>) -> f64 {
    let n = matrix.nrows();
    let centred = Mat::from_fn(n, n, |i, j| matrix[(i, j)] - 1.0 / n as f64);
    centred
        .self_adjoint_eigenvalues(Side::Lower)
        .unwrap()
        .iter()
        .fold(0.0, |top, v| v.abs().max(top))
}

fn degrees(graph: &Graph) -> Vec<usize> {
    (0..graph.nodes())
        .map(|node| graph.sources(node).len())
        .collect()
}

/// The weights `1 / d_max`, whether or not they mix.
fn dense_max_degree(graph: &Graph) -> Mat<f64> {
    let n = graph.nodes();
    let degree = degrees(graph);
    let most = *degree.iter().max().unwrap() as f64;
    let mut matrix = Mat::zeros(n, n);
    for i in 0..n {
        matrix[(i, i)] = 1.0 - degree[i] as f64 / most;
        for j in graph.sources(i) {
            matrix[(i, j)] = 1.0 / most;
        }
    }
    matrix
}

fn check_scheme(graph: &Graph, scheme: Scheme, case: &str) {
    let Ok(weights) = Weights::new(graph.clone(), scheme) else {
        assert_eq!(scheme, Scheme::MaxDegree, "{case}");
        assert!(dense_rho(&dense_max_degree(graph)) > 1.0 - 1e-12, "{case}");
        return;
    };
    let n = graph.nodes();
    let matrix = dense(&weights);
    assert_eq!(matrix, matrix.transpose(), "{case}");
    let sums: Vec<f64> = (0..n).map(|i| matrix.row(i).sum()).collect();
    assert_close(&sums, &vec![1.0; n], 1e-14);
    let rho = weights.rho().unwrap();
    assert!(rho < 1.0 - 1e-6, "{case}: {rho}");
    assert!((rho - dense_rho(&matrix)).abs() < 1e-11, "{case}: {rho}");
}

#[test]
fn every_scheme_is_symmetric_and_stochastic_or_else_cannot_mix() {
    for topology in UNDIRECTED {
        for n in (1..=9).chain([50]) {
            let graph = topology.build(n, 7).unwrap();
            for scheme in SYMMETRIC {
                check_scheme(&graph, scheme, &format!("{topology:?}, {n}, {scheme:?}"));
            }
        }
    }
}

#[test]
fn the_best_constant_beats_its_neighbours() {
    let weights = weights_on(Topology::Random(0.3), 20, 1, Scheme::BestConstant);
    let best = dense(&weights);
    let identity = Mat::<f64>::identity(20, 20);
    for factor in [0.99, 1.01] {
        assert!(
            dense_rho(&(&identity + (&best - &identity) * faer::Scale(factor))) > dense_rho(&best)
        );
    }
}

#[test]
fn an_even_ring_without_self_weights_is_refused() {
    assert_says(
        Weights::new(Topology::Ring.build(6, 0).unwrap(), Scheme::MaxDegree),
        &["rho = 1"],
    );
    assert_says(
        Weights::from_entries(3, &[(0, 1, 1.0), (1, 2, 1.0), (2, 0, 1.0)]),
        &["rho = 1"],
    );
}

#[test]
fn rho_of_large_sparse_graphs_matches_closed_forms() {
    let gap = |topology, n, scheme| 1.0 - weights_on(topology, n, 0, scheme).rho().unwrap();
    let wave = |period: f64| 4.0 * (PI / period).sin().powi(2);
    for (measured, exact) in [
        (
            gap(Topology::Ring, 100_000, Scheme::Metropolis),
            wave(1e5) / 3.0,
        ),
        (
            gap(Topology::Path, 5_000, Scheme::Metropolis),
            wave(1e4) / 3.0,
        ),
        (gap(Topology::Star, 100_000, Scheme::Metropolis), 1e-5),
        (
            gap(Topology::Torus, 2_500, Scheme::Metropolis),
            wave(50.0) / 5.0,
        ),
        (
            gap(Topology::Ring, 5_000, Scheme::BestConstant),
            2.0 * wave(5e3) / (wave(5e3) + 4.0),
        ),
    ] {
        assert!(
            (measured / exact - 1.0).abs() < 1e-5,
            "{measured} is not {exact}"
        );
    }
    for topology in [
        Topology::Geometric(None),
        Topology::Regular(3),
        Topology::Grid,
    ] {
        let weights = weights_on(topology, 450, 3, Scheme::Metropolis);
        assert_close(
            &[weights.rho().unwrap()],
            &[dense_rho(&dense(&weights))],
            1e-10,
        );
    }
}

#[test]
fn families_have_their_defining_shapes() {
    let build = |topology: Topology, n| topology.build(n, 5).unwrap();
    let sources = |graph: &Graph, node: usize| graph.sources(node).collect::<Vec<_>>();
    assert_eq!(sources(&build(Topology::Ring, 5), 0), [1, 4]);
    assert_eq!(degrees(&build(Topology::Star, 4)), [3, 1, 1, 1]);
    assert_eq!(degrees(&build(Topology::Grid, 6)), [2, 3, 2, 2, 3, 2]);
    assert_eq!(degrees(&build(Topology::Torus, 50)), [4; 50]);
    assert_eq!(degrees(&build(Topology::Regular(3), 40)), [3; 40]);
    assert_eq!(degrees(&build(Topology::Regular(17), 20)), [17; 20]);
    assert_eq!(degrees(&build(Topology::SmallWorld(6, 0.0), 20)), [6; 20]);
    assert_eq!(sources(&build(Topology::DirectedRing, 5), 0), [4]);
    assert_eq!(sources(&build(Topology::Exponential, 8), 7), [3, 5, 6]);
    for topology in [Topology::Random(0.1), Topology::DirectedRandom(0.1)] {
        let share = build(topology, 600).links() as f64 / (600.0 * 599.0);
        assert!((share - 0.1).abs() < 0.003, "{share}");
    }
    assert_eq!(
        build(Topology::Complete, 1_000_000).links(),
        999_999_000_000
    );
}

#[test]
fn one_sided_weights_sum_to_one_on_their_own_side_only() {
    let graph = Topology::DirectedRandom(0.2).build(20, 1).unwrap();
    let rows = dense(&Weights::new(graph.clone(), Scheme::RowStochastic).unwrap());
    let columns = dense(&Weights::new(graph.clone(), Scheme::ColumnStochastic).unwrap());
    for matrix in [rows.as_ref(), columns.transpose()] {
        assert!((0..20).all(|i| (matrix.row(i).sum() - 1.0).abs() < 1e-14));
        assert!((0..20).any(|j| (matrix.col(j).sum() - 1.0).abs() > 0.1));
    }
    assert_says(Weights::new(graph, Scheme::Metropolis), &["directed"]);
}

#[test]
fn graphs_that_cannot_be_connected_are_refused() {
    assert_says(
        Topology::Random(0.0).build(10, 1),
        &["disconnected", "probability"],
    );
    assert_says(Topology::Random(1e-300).build(10, 1), &["disconnected"]);
    assert_says(Topology::Regular(3).build(9, 1), &["degree 3"]);
    assert_says(Topology::Random(0.3).build(1_000_000, 1), &["limit"]);
    let one_way = Graph::new(3, &[(0, 1), (1, 2), (2, 1)], true).unwrap();
    assert_says(
        Weights::new(one_way, Scheme::RowStochastic),
        &["not strongly connected"],
    );
}
