//! Values and gradients on ties, at zeros of the data and where `exp` overflows, against closed forms.

use std::f64::consts::LN_2;

use dagt_problems::{Data, Formula, Problem};

use crate::support::assert_close;

/// The value and the gradient of `cost` at `x`, for an agent with these data.
fn at(cost: &str, x: &[f64], columns: &[(&str, f64)]) -> Vec<f64> {
    let columns: Vec<(&str, [f64; 2])> = columns
        .iter()
        .map(|&(name, value)| (name, [1.0, value]))
        .collect();
    let mut table: Vec<(&str, &[f64])> = columns
        .iter()
        .map(|(name, values)| (*name, &values[..]))
        .collect();
    table.push(("x0", &[0.0, 0.0]));
    let mut data = Data::from_columns(0, &table).unwrap();
    let formula = Formula::with_dim(&mut data, x.len(), cost, &[], &[]).unwrap();
    let mut gradient = vec![f64::NAN; x.len()];
    formula.grad_x(1, x, x, &mut gradient);
    [vec![formula.cost(1, x, x)], gradient].concat()
}

#[test]
fn smooth_costs_made_of_kinks_have_their_slope_on_the_tie() {
    for (cost, x, slope) in [
        ("max(x, 0) + log1p(exp(-abs(x)))", 0.0, 0.5),
        ("max(0, x) + log(1 + exp(-abs(x)))", 0.0, 0.5),
        ("max(-x, 0) + log1p(exp(-abs(x)))", 0.0, -0.5),
        ("log1p(exp(-abs(x))) - min(x, 0)", 0.0, -0.5),
        (
            "clip(x, 0, 1e300) - 0.25*x + log1p(exp(-abs(x)))",
            0.0,
            0.25,
        ),
        ("max(x, 2) + log1p(exp(-abs(x - 2)))", 2.0, 0.5),
        (
            "max(x, 0) + log(exp(-max(x, 0)) + exp(x - max(0, x)))",
            0.0,
            0.5,
        ),
        ("where(x > 0, x, 0) + log1p(exp(-abs(x)))", 0.0, 0.5),
        ("where(x >= 0, x, 0) + log1p(exp(-abs(x)))", 0.0, 0.5),
        (
            "where(x < 0, log1p(exp(x)), x + log1p(exp(-abs(x))))",
            0.0,
            0.5,
        ),
        (
            "where(x >= 0, 1, exp(-abs(x)))/(1 + exp(-abs(x)))",
            0.0,
            0.25,
        ),
        ("max(x, 0) + min(x, 0)", 0.0, 1.0),
        ("max(x, 0) - max(-x, 0)", 0.0, 1.0),
        ("max(x, 0) + min(expm1(x), 0)", 0.0, 1.0),
        ("max(0, x) + exp(min(0, x))", 0.0, 1.0),
        ("abs(x) + log1p(exp(-2*abs(x)))", 0.0, 0.0),
        ("min(abs(x), 1)^2/2 + max(abs(x) - 1, 0)", 1.0, 1.0),
        ("min(abs(x), 1)^2/2 + max(0, abs(x) - 1)", -1.0, -1.0),
        ("clip(x, -1, 1)*(x - clip(x, -1, 1)/2)", 1.0, 1.0),
        ("where(abs(x) <= 1, x^2/2, abs(x) - 0.5)", -1.0, -1.0),
        ("abs(x)", 0.0, 0.0),
    ] {
        assert!((at(cost, &[x], &[])[1] - slope).abs() < 1e-15, "{cost}");
        let difference = (at(cost, &[x + 1e-7], &[])[0] - at(cost, &[x - 1e-7], &[])[0]) / 2e-7;
        assert!((difference - slope).abs() < 1e-6, "{cost}");
    }
}

#[test]
fn a_kink_on_a_bound_has_the_slope_within_the_bound() {
    let slope = |cost: &str, x: f64| at(cost, &[x], &[("lower", 0.0), ("upper", 2.0)])[1];
    for cost in [
        "max(x, 0)",
        "max(0, x)",
        "abs(x)",
        "abs(-3*x)/3",
        "clip(x, 0, 2)",
        "min(2, x)",
        "2 - abs(x - 2)",
    ] {
        assert_eq!([slope(cost, 0.0), slope(cost, 2.0)], [1.0; 2], "{cost}");
    }
    assert_eq!(
        [slope("max(-x, 0)", 0.0), slope("max(x - 2, 0)", 2.0)],
        [0.0; 2]
    );
    assert_eq!(
        [slope("max(x, 1)", 1.0), slope("abs(x - 1)", 1.0)],
        [0.5, 0.0]
    );
    assert_eq!(slope("max(x, 0) + log1p(exp(-abs(x)))", 0.0), 0.5);
}

#[test]
fn a_zero_in_the_data_switches_its_term_off() {
    for term in [
        "sqrt(w*x)",
        "w*sqrt(x)",
        "w*log(x)",
        "-2*w*log(x)",
        "log(x)*w",
        "w/x",
        "w/x^2",
        "w*x*log(x)",
        "w*log(w/x)",
        "w*x^1.5",
        "(w*x)^0.3",
        "w*exp(-1000*x)",
        "w*(x - 1)^2/x",
        "x^w - 1",
        "(1 - v)*log(x)",
        "v*w*log(x)",
        "sqrt(w*x^2)",
        "w*sqrt(1 - x^2)",
    ] {
        for x in [-2.0, 0.0, 0.5] {
            let cost = format!("3*x + 0*v*w + {term}");
            assert_eq!(
                at(&cost, &[x], &[("w", 0.0), ("v", 1.0)]),
                [3.0 * x, 3.0],
                "{term} at {x}"
            );
        }
    }
    assert_eq!(at("w^x", &[2.0], &[("w", 0.0)]), [0.0, 0.0]);
    assert_eq!(at("sqrt(w*x)", &[1.0], &[("w", 4.0)]), [2.0, 1.0]);
}

#[test]
fn a_plain_zero_outweighs_the_slope_of_a_root_and_no_other_does() {
    assert_eq!(at("x*sqrt(x)", &[0.0], &[]), [0.0, 0.0]);
    assert_eq!(at("sqrt(dot(x, x))^2", &[0.0, 0.0], &[]), [0.0; 3]);
    assert_eq!(at("dot(x, x)^0.75 + x1", &[0.0, 0.0], &[]), [0.0, 1.0, 0.0]);
    assert_eq!(at("sqrt(x)", &[0.0], &[])[1], f64::INFINITY);
    assert_ne!(at("sqrt(x)^2", &[0.0], &[])[1], 0.0);
}

#[test]
fn exponentials_inside_a_moderate_value_do_not_overflow() {
    let sigmoid = |z: f64| 0.5 + 0.5 * (0.5 * z).tanh();
    let softplus = |z: f64| z.max(0.0) + (-z.abs()).exp().ln_1p();
    for x in [
        -1e5, -800.0, -400.0, -3.0, 0.0, 0.7, 25.0, 400.0, 800.0, 1e5,
    ] {
        let s = sigmoid(x);
        let bell = s * (1.0 - s);
        let log_cosh = softplus(2.0 * x) - x - LN_2;
        for (cost, value, slope) in [
            ("1/(1 + exp(-x))", s, bell),
            ("exp(x)/(exp(x) + 1)", s, bell),
            ("3*(1 + exp(x))^-1", 3.0 * (1.0 - s), -3.0 * bell),
            ("2*exp(x)/(2 + 2*exp(x))", s, bell),
            ("exp(x)/(1 + exp(x))^2", bell, bell * (1.0 - 2.0 * s)),
            (
                "(exp(x) - exp(-x))/(exp(x) + exp(-x))",
                x.tanh(),
                1.0 - x.tanh().powi(2),
            ),
            ("log(1/(1 + exp(-x)))", -softplus(-x), 1.0 - s),
            ("log(1 - sigmoid(x))", -softplus(x), -s),
            ("log(cosh(x))", log_cosh, x.tanh()),
            ("log((exp(x) + exp(-x))/2)", log_cosh, x.tanh()),
            ("log(2*cosh(x))", log_cosh + LN_2, x.tanh()),
            ("log(1 + e^x)", softplus(x), s),
            (
                "log(exp(x)/(exp(x) + exp(-x)))",
                -softplus(-2.0 * x),
                2.0 - 2.0 * sigmoid(2.0 * x),
            ),
            ("log1p(2*exp(x))", softplus(x + LN_2), sigmoid(x + LN_2)),
            ("log2(1 + exp(x))", softplus(x) / LN_2, s / LN_2),
        ] {
            let found = at(cost, &[x], &[]);
            let is_close =
                |found: f64, wanted: f64| (found - wanted).abs() <= 1e-13 * (1.0 + wanted.abs());
            assert!(
                is_close(found[0], value) && is_close(found[1], slope),
                "{cost} at {x}: {found:?}"
            );
        }
        let pair = [x, x - 1.0];
        let total = x + softplus(-1.0);
        let shares = [sigmoid(1.0), sigmoid(-1.0)];
        assert_close(
            &at("log(sum(exp(x)))", &pair, &[]),
            &[total, shares[0], shares[1]],
            1e-13,
        );
        let bell = shares[0] * shares[1];
        assert_close(
            &at("exp(x1)/sum(exp(x))", &pair, &[]),
            &[shares[0], bell, -bell],
            1e-13,
        );
        for masked in [
            "log(w*exp(x1 + 5000) + exp(x2))",
            "log(where(w > 0, exp(x1 + 5000), 0) + exp(x2))",
        ] {
            assert_close(
                &at(masked, &pair, &[("w", 0.0)]),
                &[x - 1.0, 0.0, 1.0],
                1e-13,
            );
        }
    }
}
