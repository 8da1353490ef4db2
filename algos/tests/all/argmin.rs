//! `argmin` on expressions whose minimisers are drawn first.

use dagt_algos::{Method, Metric, Outcome, Status};
use dagt_problems::internal::{Task, draw_columns};
use dagt_problems::{Data, Formula, Topology};

use crate::support::*;

/// Each agent has a `condition` number, along axes that two reflections turn. A multiplier holds about half the
/// coordinates of its `answer` at a bound or a kink, and the linear term balances that.
fn solved(
    dim: usize,
    condition: f64,
    expression: &str,
    is_held: bool,
    seed: u64,
) -> (Outcome, Vec<f64>) {
    let held = f64::from(u8::from(is_held));
    let mut data = Data::seeded(seed, 3).bounded(-1.0 / held, 1.0 / held);
    data.set_task(Task {
        nonsmooth: is_held.then(|| "sum(abs(x))".to_owned()),
        is_given: true,
        ..Task::default()
    });
    let draws = [
        (
            "h",
            "condition^((cumsum(uniform(1, 1, dim)) - 1)/(dim - 1))",
        ),
        ("v", "gaussian(0, 1, dim)"),
        ("w", "gaussian(0, 1, dim)"),
        ("drawn", "gaussian(0, 1, dim)"),
        ("x_star", "where(abs(drawn) < 0.3, 0, clip(drawn, -1, 1))"),
        (
            "pull",
            "held*where(abs(drawn) < 0.3, drawn, sign(drawn)*max(1, abs(drawn)))",
        ),
    ];
    let constants = [("condition", condition), ("held", held)];
    draw_columns(&mut data, &draws, &constants, Some(dim)).unwrap();
    let cost = format!(
        "d = x - x_star
        once = d - 2*v*dot(v, d)/dot(v, v)
        twice = once - 2*w*dot(w, once)/dot(w, w)
        {expression} - dot(pull, x)"
    );
    let problem = model(data, |data| Formula::with_dim(data, dim, &cost, &[], &[]));
    let answer = problem.optimum().unwrap().to_vec();
    // The early searches have other answers, so the last begins from afar with stale secants.
    let equations = "x' = argmin(z, cost(z, x) + (2 - k)*sum(z))";
    let mut setup = setup(
        problem,
        Topology::Ring,
        Method::from_equations(equations, &[]).unwrap(),
    );
    setup.stop.metric = Metric::Mse;
    (solve(&traced(setup, 3, &[]), 0.0, 0.0), answer)
}

#[test]
fn it_is_accurate_and_quick_however_the_expression_is_conditioned() {
    let expressions = [
        "dot(h, twice^2)",
        "dot(h, twice^2 + twice^4)",
        "dot(h, sqrt(0.01 + twice^2)) + dot(d, d)",
        "dot(h, exp(3*twice) - 3*twice) + dot(d, d)",
    ];
    for dim in [2, 5, 20, 100] {
        for condition in [1.0, 1e2, 1e4, 1e6] {
            for (seed, expression) in (0..).zip(expressions) {
                for is_held in [false, true] {
                    let case =
                        format!("{expression}, dim {dim}, condition {condition}, held {is_held}");
                    let (outcome, answer) = solved(dim, condition, expression, is_held, seed);
                    let errors = outcome
                        .x
                        .iter()
                        .zip(answer)
                        .map(|(x, wanted)| (x - wanted).abs());
                    let error = errors.fold(0.0, f64::max);
                    assert_eq!(
                        outcome.status,
                        Status::MaxIterations,
                        "{case}: {:?}",
                        outcome.failure
                    );
                    assert!(error <= (1e-11 * condition).min(3e-8), "{case}: {error}");
                    let evaluations = outcome.gradients / 9;
                    assert!(evaluations <= 60 + 30 * dim as u64, "{case}: {evaluations}");
                }
            }
        }
    }
}
