//! The interpreter and machine code, against the graph evaluated node by node, and against `libm`.

use dagt_equations::{Binary, ExprGraph, Id, Node, Unary};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::case::{is_same, outcomes};
use crate::support::seeded;

const VALUES: [f64; 12] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.5,
    2.5,
    -3.7,
    0.1,
    1e-310,
    1e300,
    f64::INFINITY,
    f64::NAN,
];

fn add_operation(graph: &mut ExprGraph, kind: usize, [a, b, c]: [Id; 3]) -> Id {
    use Binary::{Add, Divide, Less, LessOrEqual, Max, Min, Multiply, Subtract};
    use Unary::{Abs, Floor, Negate, Round, Sqrt, Square};
    match kind {
        0..6 => graph.unary([Abs, Floor, Negate, Round, Sqrt, Square][kind], a),
        6..14 => graph.binary(
            [Add, Divide, Less, LessOrEqual, Max, Min, Multiply, Subtract][kind - 6],
            a,
            b,
        ),
        14 => graph.select(a, b, c),
        _ => {
            let product = graph.binary(Multiply, a, b);
            let (operation, left, right) = [
                (Add, product, c),
                (Subtract, product, c),
                (Subtract, c, product),
            ][kind % 3];
            let sum = graph.binary(operation, left, right);
            let copies: Vec<Id> = graph.ids().collect();
            let is_product =
                graph.varies(product) && matches!(graph.node(product), Node::Binary(Multiply, ..));
            graph
                .fused(sum, &copies, |id| is_product && id == product)
                .unwrap_or(sum)
        }
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    /// The results replace the inputs, as states do. Long programs run out of registers.
    #[test]
    fn every_way_to_run_a_graph_gives_the_same_bits(
        count in 1..40usize,
        vectors in select(vec![1, 3, 7, 70]),
        operations in prop::collection::vec((0..24usize, any::<[Index; 3]>()), 0..150),
        picks in prop::collection::vec(any::<Index>(), 40),
        numbers in prop::collection::vec(prop_oneof![1 => select(&VALUES[..]), 12 => -3.0..3.0], 101),
    ) {
        let mut graph = ExprGraph::default();
        let inputs = (0..count).map(|_| graph.variable(1)).collect::<Vec<_>>();
        let mut known = inputs.clone();
        known.extend([0.3, -1.5, 7.0].map(|value| graph.number(value)));
        for (kind, operands) in operations {
            known.push(add_operation(&mut graph, kind, operands.map(|pick| *pick.get(&known))));
        }
        let results: Vec<Id> = picks[..count].iter().map(|pick| *pick.get(&known)).collect();
        let plane = |k: usize| (0..4 * vectors).map(|agent| numbers[(agent + 17 * k * (agent + 1)) % 101]).collect();
        let values: Vec<Vec<f64>> = (0..count).map(plane).collect();

        let outcomes = outcomes(&graph, &inputs, &results, &values);
        for agent in 0..4 * vectors {
            let mut expected = vec![0.0; graph.size()];
            inputs.iter().zip(&values).for_each(|(&id, plane)| expected[id] = plane[agent]);
            graph.ids().for_each(|id| expected[id] = graph.evaluate(id, 0, &expected));
            for (memory, (k, &id)) in outcomes.iter().flat_map(|outcome| std::iter::repeat(outcome).zip(results.iter().enumerate())) {
                let found = memory[k][agent];
                prop_assert!(is_same(found, expected[id]));
            }
        }
    }
}

#[test]
fn functions_that_are_written_out_are_within_four_units_in_the_last_place() {
    let mut points = VALUES.to_vec();
    points.extend([
        f64::NEG_INFINITY,
        f64::MAX,
        f64::MIN_POSITIVE,
        5e-324,
        709.7,
        709.8,
        -800.0,
        -1e300,
    ]);
    for k in 0..20_000 {
        let share = (f64::from(k) * 0.618_033_988_749_895).fract() - 0.5;
        let size = libm::exp10(600.0 * share);
        points.extend([
            4.0 * share,
            1400.0 * share,
            60.0 * share,
            1.0 + share / 50.0,
        ]);
        points.extend([size, -size, libm::exp10(20.0 * share), share * 1e-3]);
    }
    type Reference = fn(f64) -> f64;
    let functions: [(Unary, Reference); 10] = [
        (Unary::Exp, libm::exp),
        (Unary::Expm1, libm::expm1),
        (Unary::Tanh, libm::tanh),
        (Unary::Sigmoid, |z| 1.0 / (1.0 + libm::exp(-z))),
        (Unary::Softplus, |z| {
            if z > 700.0 {
                z
            } else {
                libm::log1p(libm::exp(z))
            }
        }),
        (Unary::Log, libm::log),
        (Unary::Log1p, libm::log1p),
        (Unary::Log2, libm::log2),
        (Unary::Log10, libm::log10),
        (Unary::Sign, |z| if z == 0.0 { 0.0 } else { z.signum() }),
    ];
    for (function, reference) in functions {
        let mut graph = ExprGraph::default();
        let x = graph.variable(1);
        let result = graph.written_out(function, x).unwrap();
        for memory in outcomes(&graph, &[x], &[result], std::slice::from_ref(&points)) {
            for (&found, &point) in memory[0].iter().zip(&points) {
                let expected = reference(point);
                let unit = expected.abs().next_up() - expected.abs();
                // Results near the least normal number are taken for zero.
                let is_near = (found - expected).abs() <= (4.0 * unit).max(1e-307);
                let is_same = found == expected || (found.is_nan() && expected.is_nan());
                assert!(
                    is_near || is_same,
                    "{function:?}({point:e}) is {found:e}, not {expected:e}"
                );
            }
        }
    }
}
