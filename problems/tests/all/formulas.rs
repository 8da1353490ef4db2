use dagt_problems::{Cournot, Data, Formula, Problem, Result};
use proptest::prelude::*;

use crate::support::{
    assert_close, assert_gradient_agrees_with_differences, assert_says, instance, seeded,
};

fn compile(cost: &str, phi: &[&str]) -> Result<Formula> {
    Formula::new(
        &mut Data::from_columns(0, &[("Rate", &[2.0, 3.0])])?,
        cost,
        phi,
        &[("k", 5.0)],
    )
}

#[test]
fn precedence_is_that_of_mathematics() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("2^3^2 + 0*x", 512.0),
        ("-x**2 * 2", -18.0),
        ("2^-x", 0.125),
        ("1e-3*x + 1E+1", 10.003),
        ("x - 1 - 1", 1.0),
        ("x / 2 / 3", 0.5),
        ("2 * -x", -6.0),
        ("(1 + x) * .5 − u", -2.0),
        ("x^-2 + x^5 + x^0.5", 1.0 / 9.0 + 243.0 + 3f64.sqrt()),
        (
            "rate * K * N + min(x, u) + max(x, u) + pow(x, u)",
            30.0 + 3.0 + 4.0 + 81.0,
        ),
        ("log(1 + exp(1000 * x)) + cos(pi) + ln(e)", 3000.0),
    ] {
        assert_close(
            &[compile(text, &[]).unwrap().cost(1, &[3.0], &[4.0])],
            &[expected],
            1e-15,
        );
    }
}

#[test]
fn every_function_has_the_derivative_that_differences_give() {
    let unary = "sqrt abs sign exp expm1 log ln log1p log2 log10 sin cos tan asin acos atan sinh \
                 cosh tanh sigmoid softplus";
    let unary = unary
        .split_whitespace()
        .map(|name| format!("{name}(0.3*x + 0.2*u*rate)"));
    let binary = [
        "min(x, u)",
        "max(x^2, u)",
        "x^u",
        "rate^x",
        "x^rate",
        "x/u",
        "u/x^3",
        "x*x",
    ];
    for cost in unary.chain(binary.map(String::from)) {
        let data =
            Data::from_columns(0, &[("rate", &[1.0, 1.5, 2.5]), ("x0", &[0.9, 0.3, 0.7])]).unwrap();
        let problem = instance(data, |data| Formula::new(data, &cost, &["tanh(x)"], &[]));
        assert_gradient_agrees_with_differences(&problem);
    }
}

#[test]
fn a_typed_cournot_is_the_built_in_one() {
    let column = |from: f64| {
        (0..150)
            .map(|i| from + f64::from(i) / 100.0)
            .collect::<Vec<_>>()
    };
    let kappa = column(0.5);
    let theta = column(10.0);
    let x0 = column(50.0);
    let data =
        || Data::from_columns(0, &[("kappa", &kappa), ("theta", &theta), ("x0", &x0)]).unwrap();
    let cost = "kappa*x^2 + theta*x - (200 - 0.01*u)*x";
    let typed = instance(data(), |data| Formula::new(data, cost, &["N*x"], &[]));
    let built_in = instance(data(), |data| Cournot::new(data, 200.0, 0.01));
    assert_close(
        typed.objective().gradient(&x0),
        built_in.objective().gradient(&x0),
        1e-13,
    );
    assert_close(typed.optimum().unwrap(), built_in.optimum().unwrap(), 1e-13);
}

#[test]
fn vectors_take_their_sizes_from_the_formulas() {
    let data = Data::from_columns(0, &[("x0_1", &[1.0, 2.0]), ("x0_3", &[0.5, -1.0])]).unwrap();
    let phi = ["x1*x2", "sin(x3)"];
    let problem = instance(data, |data| {
        Formula::new(data, "x1^2 + x2*u1 + x3*u2^2", &phi, &[("x0", 7.0)])
    });
    assert_eq!(*problem.start, [1.0, 7.0, 0.5, 2.0, 7.0, -1.0]);
    assert_eq!(problem.aggregate_dim, 2);
    assert_gradient_agrees_with_differences(&problem);
}

#[test]
fn a_name_in_the_exact_letter_case_wins() {
    let slope = |title: &str, cost: &str, constants: &[(&str, f64)]| -> Result<f64> {
        let mut data = Data::from_columns(0, &[(title, &[5.0, 7.0])])?;
        let mut out = [0.0];
        Formula::new(&mut data, cost, &[], constants)?.grad_x(0, &[0.0], &[0.0], &mut out);
        Ok(out[0])
    };
    assert_eq!(slope("n", "x*n/N", &[]), Ok(2.5));
    assert_eq!(slope("N", "x*N", &[]), Ok(5.0));
    assert_eq!(slope("N", "x*n", &[]), Ok(5.0));
    assert_eq!(slope("a", "x*n*A", &[]), Ok(10.0));
    assert_eq!(slope("E", "x*E*e", &[]), Ok(5.0 * std::f64::consts::E));
    assert_eq!(slope("a", "x*n/N", &[("n", 3.0)]), Ok(1.5));
    assert_eq!(slope("a", "x*N", &[("N", 3.0)]), Ok(3.0));
    assert_says(slope("a", "x*N", &[("n", 3.0)]), &["`n` is not used"]);
}

#[test]
fn errors_point_at_the_character() {
    assert_says(
        compile("x^2 + * u", &[]),
        &["`cost`", "character 7", "x^2 + * u\n          ^"],
    );
    assert_says(
        compile("x^2 + rte", &[]),
        &["character 7", "did you mean `rate`"],
    );
    assert_says(compile("2x", &[]), &["character 2", "an operator"]);
    assert_says(compile("(x + 1", &[]), &["character 7", "`)`"]);
    assert_says(
        compile("sine(x)", &[]),
        &["character 1", "unknown function", "sinh"],
    );
    assert_says(compile("x + 1e999", &[]), &["character 5", "finite"]);
    assert_says(
        compile("x^2", &["x + u"]),
        &["`phi`", "character 5", "cannot depend on u"],
    );
    assert_says(
        compile("x^2 + u2", &["x"]),
        &["character 7", "one for each"],
    );
    assert_says(compile("x^2 + x2", &[]), &["2 coordinates"]);
    assert_says(compile("x99999999999999999999999", &[]), &["at most 1000"]);
    assert_says(compile(&"(".repeat(5000), &[]), &["100 levels"]);
    assert_says(compile(&"x+".repeat(60_000), &[]), &["100000 characters"]);
}

#[test]
fn the_longest_formulas_compile_without_deep_recursion() {
    let product = compile(&format!("{}x", "x*".repeat(4000)), &[]).unwrap();
    let mut slope = [0.0];
    product.grad_x(0, &[1.0], &[0.0], &mut slope);
    assert_eq!(slope, [4001.0]);
}

#[test]
fn the_reference_optimum_is_found_or_its_absence_explained() {
    let solve = |cost: &str, x0: f64| {
        let problem = instance(Data::seeded(0, 3), |data| {
            Formula::new(data, cost, &[], &[("x0", x0)])
        });
        problem.optimum().map(|x| x[0])
    };
    assert_close(&[solve("x - 2*log(x)", 30.0).unwrap()], &[2.0], 1e-13);
    assert_close(
        &[solve("exp(x) - 3*u + (x - u)^2", -5.0).unwrap()],
        &[3f64.ln()],
        1e-13,
    );
    assert_close(
        &[solve("(x - 1)^2", 1.0).unwrap(), solve("x^2", 4.0).unwrap()],
        &[1.0, 0.0],
        1e-15,
    );
    assert_close(&[solve("1e-12*(x - 1e6)^2", 0.0).unwrap()], &[1e6], 1e-13);
    assert_close(
        &[solve("1e12*(x - 1e-6)^2", 0.0).unwrap() * 1e6],
        &[1.0],
        1e-13,
    );
    // At a kink the search may give up, but must not name a wrong point.
    for kink in [0.3, 1e-3, 77.7] {
        if let Ok(x) = solve(&format!("abs(x - {kink})"), 1.0) {
            assert!((x - kink).abs() < 1e-12);
        }
    }
    for (cost, x0) in [
        ("-x^2", 1.0),
        ("-x^2", 0.0),
        ("x", 0.0),
        ("exp(x)", 0.0),
        ("u^2", 1.0),
    ] {
        assert_says(solve(cost, x0), &["no reference optimum"]);
    }
}

/// A formula's text, and its value at x = (0.7, −0.4), u = (1.3, 0.2) computed as it is built.
fn expression() -> impl Strategy<Value = (String, f64)> {
    let leaves = [
        ("x1", 0.7),
        ("x2", -0.4),
        ("u1", 1.3),
        ("u2", 0.2),
        ("rate", 3.0),
        ("0", 0.0),
        ("1", 1.0),
        ("2", 2.0),
    ];
    let leaf =
        prop::sample::select(leaves.to_vec()).prop_map(|(text, value)| (text.to_owned(), value));
    leaf.prop_recursive(5, 40, 2, |inner| {
        (inner.clone(), inner, 0..7)
            .prop_map(
                |((a, p), (b, q), kind): ((String, f64), (String, f64), i32)| match kind {
                    0 => (format!("({a} + {b})"), p + q),
                    1 => (format!("({a} - {b})"), p - q),
                    2 => (format!("({a} * {b})"), p * q),
                    3 => (format!("({a} / (2 + sin({b})))"), p / (2.0 + q.sin())),
                    4 => (format!("(-{a}^2)"), -(p * p)),
                    5 => (format!("tanh({a})^3 * 1"), p.tanh().powi(3)),
                    _ => (format!("(-({a}))"), -p),
                },
            )
            .prop_map(|(text, value)| (format!("({text})"), value))
    })
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn compiled_formulas_keep_their_value_and_slope((text, value) in expression()) {
        let formula = compile(&text, &["x1", "x2"]).unwrap();
        let x = [0.7, -0.4];
        let u = [1.3, 0.2];
        assert_close(&[formula.cost(1, &x, &u)], &[value], 1e-10);
        let mut in_x = [0.0; 2];
        let mut in_u = [0.0; 2];
        formula.grad_x(1, &x, &u, &mut in_x);
        formula.grad_u(1, &x, &u, &mut in_u);
        let along = |t: f64| {
            formula.cost(1, &[x[0] + t, x[1] + 2.0 * t], &[u[0] + 3.0 * t, u[1] - t])
        };
        let slope = in_x[0] + 2.0 * in_x[1] + 3.0 * in_u[0] - in_u[1];
        prop_assume!(value.abs() < 1e3);
        assert_close(&[slope], &[(along(1e-7) - along(-1e-7)) / 2e-7], 1e-4);
    }
}

/// One agent, with the vector r = (1, 2, 3) and the matrix M = ((1, 0, 2), (0, 3, −1)).
fn with_vectors(cost: &str, phi: &[&str]) -> Result<Formula> {
    let columns: [(&str, &[f64]); 9] = [
        ("r_1", &[1.0]),
        ("r_2", &[2.0]),
        ("r_3", &[3.0]),
        ("M_1_1", &[1.0]),
        ("M_1_2", &[0.0]),
        ("M_1_3", &[2.0]),
        ("M_2_1", &[0.0]),
        ("M_2_2", &[3.0]),
        ("M_2_3", &[-1.0]),
    ];
    Formula::with_dim(&mut Data::from_columns(0, &columns)?, 3, cost, phi, &[])
}

#[test]
fn vectors_and_matrices_have_their_values_and_slopes() {
    let (x, u) = ([2.2, -1.4, 0.7], [0.5, 4.0]);
    for (text, expected) in [
        ("sum(x) + dot(x, r) + x @ r + x3", 1.5 + 1.5 + 1.5 + 0.7),
        ("norm(x - r)", (1.44f64 + 11.56 + 5.29).sqrt()),
        ("dot(M @ x, u) + u @ M @ r", (1.8 - 19.6) + 15.5),
        ("sum(round(x)*x + floor(x)) + round(2.5)", 6.5 + 0.0 + 2.0),
        ("sum(mod(x, 1)^2)", 0.04 + 0.36 + 0.49),
        ("sum(clip(x, -1, r)*x)", 2.2 + 1.4 + 0.49),
        (
            "sum(where(x > 0, x*log(x), x^2))",
            2.2 * 2.2f64.ln() + 1.96 + 0.7 * 0.7f64.ln(),
        ),
        (
            "sum(where(r <= 2, x, 0) + where(r >= 3, 10*x, 0))",
            0.8 + 7.0,
        ),
    ] {
        let formula = with_vectors(text, &["M @ x"]).unwrap();
        assert_close(&[formula.cost(0, &x, &u)], &[expected], 1e-13);
        let mut slopes = [0.0; 3];
        formula.grad_x(0, &x, &u, &mut slopes);
        let difference = |c: usize| {
            let (mut ahead, mut behind) = (x, x);
            ahead[c] += 1e-6;
            behind[c] -= 1e-6;
            (formula.cost(0, &ahead, &u) - formula.cost(0, &behind, &u)) / 2e-6
        };
        assert_close(&slopes, &[0, 1, 2].map(difference), 1e-7);
    }
    let mut slopes = [1.0; 3];
    let at_zero = with_vectors("norm(x)^2 + norm(x)", &[]).unwrap();
    at_zero.grad_x(0, &[0.0; 3], &[0.0; 3], &mut slopes);
    assert_eq!(slopes, [0.0; 3]);

    assert_says(
        with_vectors("sum(x + u)", &["M @ x"]),
        &["character 7", "vector of 3 and a vector of 2"],
    );
    assert_says(
        with_vectors("(x - r)^2", &[]),
        &["must be a number", "sum("],
    );
    assert_says(with_vectors("x4", &[]), &["x has 3 coordinates"]);
    assert_says(
        with_vectors("sum(mix(x))", &[]),
        &["unknown function `mix`"],
    );
}
