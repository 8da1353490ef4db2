//! Sines, cosines and powers as vector code, against `libm`.

use std::f64::consts::FRAC_PI_2;

use dagt_equations::{ExprGraph, Id, Unary};

use crate::case::outcomes;

/// Each of these is tried with both signs.
const SPECIAL: [f64; 20] = [
    0.0,
    5e-324,
    1e-310,
    f64::MIN_POSITIVE,
    1e-200,
    0.3,
    0.5,
    1.0,
    1.5,
    2.0,
    3.0,
    11.5,
    13.0,
    100.25,
    4_294_967_296.0,
    4_294_967_297.0,
    1e22,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];

fn special() -> Vec<f64> {
    SPECIAL.iter().flat_map(|&value| [value, -value]).collect()
}

/// Numbers that spread evenly from −1 to 1. Each irrational `stride` gives another order.
fn spread(stride: f64) -> impl Iterator<Item = f64> {
    (0..20_000).map(move |k| 2.0 * (f64::from(k) * stride).fract() - 1.0)
}

fn bits(values: &[f64]) -> Vec<u64> {
    let canonical = |value: &f64| if value.is_nan() { f64::NAN } else { *value };
    values.iter().map(canonical).map(f64::to_bits).collect()
}

/// The values of `result`, which must have the same bits in the interpreter and the JIT.
fn evaluate(graph: &ExprGraph, inputs: &[Id], result: Id, values: &[Vec<f64>]) -> Vec<f64> {
    let outcomes = outcomes(graph, inputs, &[result], values);
    let interpreted = &outcomes[0][0];
    for outcome in &outcomes {
        assert!(bits(&outcome[0]) == bits(interpreted));
    }
    interpreted.to_vec()
}

fn unary(function: Unary, points: &[f64]) -> Vec<f64> {
    let mut graph = ExprGraph::default();
    let x = graph.variable(1);
    let result = graph.written_out(function, x).unwrap();
    evaluate(&graph, &[x], result, &[points.to_vec()])
}

/// The distance in units in the last place. Infinities and NaN must be met exactly.
fn ulps(found: f64, expected: f64) -> f64 {
    if found == expected || (found.is_nan() && expected.is_nan()) {
        return 0.0;
    }
    let distance = (found - expected).abs() / (expected.abs() - expected.abs().next_down());
    if distance.is_nan() {
        f64::INFINITY
    } else {
        distance
    }
}

#[test]
fn sin_and_cos_are_within_two_units_in_the_last_place_even_near_their_zeros() {
    let mut points = special();
    for share in spread(0.618_033_988_749_895) {
        points.extend([share, 8.0 * share, 1e4 * share, 8e9 * share]);
        points.push(libm::exp10(300.0 * share));
        let zero = libm::exp2(16.0 + 16.0 * share).round() * FRAC_PI_2;
        points.extend([zero, zero.next_up(), -zero.next_down()]);
    }
    type Reference = fn(f64) -> f64;
    let functions: [(Unary, Reference); 2] = [(Unary::Sin, libm::sin), (Unary::Cos, libm::cos)];
    for (function, reference) in functions {
        for (found, &x) in unary(function, &points).into_iter().zip(&points) {
            let error = ulps(found, reference(x));
            assert!(error <= 2.0, "{function:?}({x:e}) is {error} ulps off");
            assert!(found.abs() <= 1.0 || !x.is_finite());
        }
    }
}

#[test]
fn a_lane_does_not_depend_on_whether_its_neighbour_calls_libm() {
    for function in [Unary::Sin, Unary::Cos] {
        let points: Vec<f64> = spread(0.618_033_988_749_895).map(|x| 9.0 * x).collect();
        let beside_huge: Vec<f64> = points.iter().flat_map(|&x| [x, 1e300]).collect();
        let found: Vec<f64> = unary(function, &beside_huge)
            .into_iter()
            .step_by(2)
            .collect();
        assert!(bits(&found) == bits(&unary(function, &points)));
    }
}

#[test]
fn a_cosine_beside_a_sine_adds_few_operations() {
    let mut graph = ExprGraph::default();
    let x = graph.variable(1);
    graph.written_out(Unary::Sin, x);
    let before = graph.size();
    graph.written_out(Unary::Cos, x);
    assert!(graph.size() - before <= 3);
}

fn check_powers(bases: &[f64], powers: &[f64], found: &[f64]) {
    for ((&a, &b), &found) in bases.iter().zip(powers).zip(found) {
        let expected = libm::pow(a, b);
        let error = ulps(found, expected);
        assert!(error <= 4.0, "{a:e}^{b:e} is {error} ulps off");
        assert!(expected.is_nan() || found.is_sign_negative() == expected.is_sign_negative());
    }
}

#[test]
fn powers_are_within_four_units_in_the_last_place_with_all_special_cases() {
    let mut pairs = Vec::new();
    for a in special() {
        pairs.extend(special().into_iter().map(|b| (a, b)));
    }
    for (s, t) in spread(0.754_877_666_246_693).zip(spread(0.569_840_290_998_053)) {
        for b in [t, 4.0 * t, 13.0 * t, 2000.0 * t] {
            pairs.extend(
                [1.0 + s / 2.0, libm::exp10(5.0 * s), libm::exp10(308.0 * s)].map(|a| (a, b)),
            );
        }
    }
    let (bases, powers): (Vec<f64>, Vec<f64>) = pairs.into_iter().unzip();
    let mut graph = ExprGraph::default();
    let inputs = [graph.variable(1), graph.variable(1)];
    let result = graph.power_written_out(inputs[0], inputs[1]);
    let found = evaluate(&graph, &inputs, result, &[bases.clone(), powers.clone()]);
    check_powers(&bases, &powers, &found);
}

#[test]
fn a_power_that_is_a_plain_number_has_the_same_cases() {
    let mut bases = special();
    bases.extend(
        spread(0.618_033_988_749_895)
            .take(400)
            .map(|s| libm::exp10(9.0 * s)),
    );
    for power in special() {
        let mut graph = ExprGraph::default();
        let a = graph.variable(1);
        let b = graph.number(power);
        let result = graph.power_written_out(a, b);
        let found = evaluate(&graph, &[a], result, std::slice::from_ref(&bases));
        check_powers(&bases, &vec![power; bases.len()], &found);
    }
}
