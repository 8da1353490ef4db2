//! The reference solution, on costs that are hard in one way each, against closed forms.

use dagt_problems::internal::{SetKind, Task};
use dagt_problems::{Data, Lane, Problem, Result};

use crate::support::*;

fn solve(cost: &str, columns: &[(&str, &[f64])]) -> Result<Vec<f64>> {
    let columns = [columns, &[("r", &[1.0, 2.0, 3.0])]].concat();
    Ok(posed(cost, 1, &columns, Task::default())?
        .optimum()?
        .to_vec())
}

/// The root of a rising function, to the last bit.
fn root(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..200 {
        let middle = 0.5 * (low + high);
        if function(middle) < 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

#[test]
fn steep_costs_and_far_starts_have_their_solutions() {
    let r = [1.0, 2.0, 3.0];
    for factor in (10..=230).step_by(5).map(f64::from) {
        let wanted = r.map(|r| root(|x| 2.0 * x - (factor * r - x).exp(), 0.0, 1e3));
        assert_close(
            &solve(&format!("x^2 + exp({factor}*r - x)"), &[]).unwrap(),
            &wanted,
            1e-13,
        );
    }
    let tiny: &[f64] = &[1e-9; 3];
    let barrier = solve(
        "(x - r)^2 + w/x",
        &[("w", &[8.0, 0.0, 0.0]), ("lower", tiny)],
    );
    assert_close(&barrier.unwrap(), &[2.0, 2.0, 3.0], 1e-13);
    assert_close(&solve("x + r^2/x", &[("lower", tiny)]).unwrap(), &r, 1e-13);
    let from_forty = solve("exp(x) - exp(r)*x + (x - r)^2", &[("x0", &[40.0; 3])]);
    assert_close(&from_forty.unwrap(), &r, 1e-13);
    assert_close(
        &solve("c*(x - r)^2", &[("c", &[1e12, 1.0, 1.0])]).unwrap(),
        &r,
        1e-13,
    );
    assert_close(&solve("(x - r)^4 + 1e9", &[]).unwrap(), &r, 1e-9);
    let wanted = r.map(|r| r - 1e8 / (1.0 + 1e8));
    assert_close(
        &solve("(x - r)^2 + 1e8*(u - 1)^2", &[]).unwrap(),
        &wanted,
        1e-6,
    );
}

#[test]
fn a_stiff_penalty_is_solved_and_a_valley_beyond_rounding_is_refused() {
    let weights = [0.01, 0.02, 100.0];
    for penalty in [1e4, 1e5, 1e6] {
        // Each agent gives way to one price, in inverse proportion to its weight.
        let give = weights.iter().map(|w| 1.0 / w).sum::<f64>() / 3.0;
        let price = penalty / (1.0 + penalty * give);
        let wanted = [0, 1, 2].map(|i| (i + 1) as f64 - price / weights[i]);
        let x = solve(
            &format!("w*(x - r)^2 + {penalty}*(u - 1)^2"),
            &[("w", &weights)],
        );
        assert_close(&x.unwrap(), &wanted, 1e-7);
    }
    // A parabola through three years, whose coefficients are all 1.
    let miss = |t: f64| format!("(x1 + {t}*x2 + {}*x3 - {})^2", t * t, 1.0 + t + t * t);
    let cost = [1000.0, 1001.0, 1002.0].map(miss).join(" + ");
    let years = posed(&cost, 3, &[("x0", &[0.0; 2])], Task::default()).unwrap();
    assert_says(years.optimum(), &["no reference optimum"]);
}

#[test]
fn no_search_crosses_a_pole_and_any_may_cross_a_harmless_denominator() {
    for start in [1e-3, 1.0, 1e6] {
        assert_close(
            &solve("x + r^2/x", &[("x0", &[start; 3])]).unwrap(),
            &[1.0, 2.0, 3.0],
            1e-13,
        );
    }
    let queues = |upper: &[f64], u: f64| {
        let task = Task {
            aggregate_lower: vec![u],
            aggregate_upper: vec![u],
            ..Task::default()
        };
        let columns: [(&str, &[f64]); 3] = [
            ("mu", &[10.0, 20.0, 30.0]),
            ("lower", &[0.0; 3]),
            ("upper", upper),
        ];
        // Each queue's spare capacity goes with the root of its capacity.
        let roots = [10f64, 20.0, 30.0].map(f64::sqrt);
        let wanted =
            roots.map(|root| root * root - root * (60.0 - 3.0 * u) / roots.iter().sum::<f64>());
        assert_close(
            posed("x/(mu - x)", 1, &columns, task)
                .unwrap()
                .optimum()
                .unwrap(),
            &wanted,
            1e-12,
        );
    };
    queues(&[f64::INFINITY; 3], 18.0);
    queues(&[10.0, 20.0, 30.0], 12.0);

    let shared = root(|u| 10.0 * u / ((10.0 - u) * (10.0 - u)) - 2.0, 0.0, 10.0);
    let x = solve("x/(10 - u) - r*log(x)", &[("x0", &[0.01; 3])]).unwrap();
    assert_close(&x, &[0.5 * shared, shared, 1.5 * shared], 1e-13);
    let from_above: (&str, &[f64]) = ("x0", &[5.0; 3]);
    let switched_off = solve("(x + r)^2 + w/x", &[("w", &[0.0, 0.0, 8.0]), from_above]).unwrap();
    assert_close(&switched_off, &[-1.0, -2.0, 1.0], 1e-13);
    let removable = solve("(x + r)^2 + sin(x)^2/x - sin(x)*(sin(x)/x)", &[from_above]).unwrap();
    assert_close(&removable, &[-1.0, -2.0, -3.0], 1e-13);
    let first_branch = root(|x| x.tan() / x.cos().powi(2) + x - 9.0, 0.0, 1.5);
    let tangent = solve("tan(x)^2 + (x - 9)^2 + 0*r", &[]).unwrap();
    assert_close(&tangent, &[first_branch; 3], 1e-13);
}

#[test]
fn a_solution_at_zero_is_found_whatever_cancels_there() {
    for cost in [
        "x^2",
        "x^4",
        "exp(x) - 1 - x",
        "sqrt(1 + x^2) - 1",
        "cosh(x) - 1",
        "log(cosh(x))",
        "(x - 0.1)^2 + (x - 0.2)^2 + (x + 0.3)^2",
        "x^2 + u^2 + softplus(x) - x/2",
        "abs(x)^1.5",
    ] {
        for start in [0.0, 1.0, -37.0] {
            let x = solve(&format!("r*({cost})"), &[("x0", &[start; 3])]);
            assert_close(
                &x.unwrap_or_else(|error| panic!("{cost} from {start}: {error}")),
                &[0.0; 3],
                1e-13,
            );
        }
    }
}

#[test]
fn an_inflection_a_saddle_or_a_wrong_slope_is_not_taken_for_the_minimum() {
    let wanted = [-0.75, -1.5, -2.25];
    assert_close(&solve("r*x^3 + x^4", &[]).unwrap(), &wanted, 1e-13);
    assert_close(&solve("r*x^3 + x^4 + 1000", &[]).unwrap(), &wanted, 1e-13);
    assert_says(solve("r*x^3", &[]), &["no reference optimum"]);
    // The gradient of the second term is taken for 0 at the start, and is 1.
    let wanted = root(|x| 4.0 * x + 1.0 / (1.0 - x), -1.0, 0.0);
    assert_close(
        &solve("2*x^2 + 0*r + sign(x)*log1p(abs(x))", &[]).unwrap(),
        &[wanted; 3],
        1e-13,
    );
    // It rises along each coordinate, and falls along x1 = −x2.
    let saddle = posed(
        "dot(x, x) + 4*x1*x2 + sum(x^4)",
        2,
        &[("x0", &[0.0; 2])],
        Task::default(),
    );
    let sizes: Vec<f64> = saddle
        .unwrap()
        .optimum()
        .unwrap()
        .iter()
        .map(|x| x.abs())
        .collect();
    assert_close(&sizes, &[0.5f64.sqrt(); 4], 1e-13);
}

/// `(x − 1)²`, with a gradient that is off by `slip`.
struct Slipped {
    slip: f64,
}

impl Problem for Slipped {
    fn agents(&self) -> usize {
        3
    }
    fn start(&self) -> Vec<f64> {
        vec![0.0; 3]
    }
    fn cost<L: Lane>(&self, _: usize, x: &[L], _: &[L]) -> L {
        (x[0] - 1.0) * (x[0] - 1.0) + 5.0
    }
    fn grad_x<L: Lane>(&self, agent: usize, x: &[L], _: &[L], out: &mut [L]) {
        out[0] = (x[0] - 1.0) * 2.0 + if agent == 1 { self.slip } else { 0.0 };
    }
    fn grad_u<L: Lane>(&self, _: usize, _: &[L], _: &[L], out: &mut [L]) {
        out[0] = L::splat(0.0);
    }
    fn phi<L: Lane>(&self, _: usize, x: &[L], out: &mut [L]) {
        out[0] = x[0];
    }
    fn add_jacobian<L: Lane>(&self, _: usize, _: &[L], s: &[L], out: &mut [L]) {
        out[0] += s[0];
    }
}

#[test]
fn the_values_of_the_cost_refute_a_gradient_that_is_written_wrongly() {
    let with = |slip: f64| instance(Data::seeded(0, 3), |_| Ok(Slipped { slip }));
    assert_eq!(with(0.0).optimum().unwrap(), [1.0; 3]);
    for slip in [2.0, -0.5, 1e-2, 1e-4] {
        assert_says(with(slip).optimum(), &["still falls", "agent 2"]);
    }
}

#[test]
fn no_start_and_no_coefficient_sets_the_scale_of_the_constraints() {
    let capped = |lower: f64| {
        let task = Task {
            aggregate_upper: vec![1.0],
            ..Task::default()
        };
        let columns: [(&str, &[f64]); 3] = [
            ("r", &[1.0, 2.0, 3.0]),
            ("x0", &[1e12; 3]),
            ("lower", &[lower; 3]),
        ];
        posed("(x - r)^2", 1, &columns, task).unwrap()
    };
    assert_close(
        capped(f64::NEG_INFINITY).optimum().unwrap(),
        &[0.0, 1.0, 2.0],
        1e-13,
    );
    assert_says(capped(1.001).optimum(), &["cannot be met", "1.001"]);

    for huge in [1e9, 1e12, 1e15, 1e30] {
        let columns: [(&str, &[f64]); 5] = [
            ("p_1", &[1.0, 1.0, 2.0]),
            ("p_2", &[1.5, huge, 1.5]),
            ("p_3", &[huge, 1.2, 1.0]),
            ("total", &[1.0; 3]),
            ("lower", &[0.0; 3]),
        ];
        let task = Task {
            set: Some(SetKind::Budget),
            ..Task::default()
        };
        let wanted = [
            0.625,
            0.375,
            0.0,
            0.55,
            0.0,
            0.45,
            1.0 / 12.0,
            1.0 / 3.0,
            7.0 / 12.0,
        ];
        let priced = posed("dot(x, x) + dot(p, x)", 3, &columns, task).unwrap();
        assert_close(priced.optimum().unwrap(), &wanted, 1e-13);
    }
}

#[test]
fn a_cost_with_no_minimum_or_with_many_says_which() {
    for cost in [
        "r*x",
        "-r*log(x + 1)",
        "r*exp(-x)",
        "softplus(-r*x)",
        "r/(x + 1)",
    ] {
        assert_says(solve(cost, &[]), &["no reference optimum was found"]);
    }
    for cost in ["(u - r)^2", "max(abs(x - r) - 0.5, 0)^2", "0*x + r"] {
        assert_says(solve(cost, &[]), &["not unique", "agents 1, 2 and 3"]);
    }
    assert_says(
        solve("c*(x - r)^2", &[("c", &[1e9, 0.0, 1e-9])]),
        &["agent 2 can move"],
    );
    assert_says(
        solve("(x - r)^2 + 3*abs(x - 1.1)", &[]),
        &["not smooth", "sqrt(z^2"],
    );
}
