//! `argmin` in a spec: its answers, its failures and its count of gradients.

use crate::local_problems::{R, assert_refused, spec, typed};
use crate::support::*;

#[test]
fn argmin_solves_an_expression_that_is_badly_conditioned_or_far_from_quadratic() {
    for (expression, wanted) in [
        (
            "dot([1, 1e3, 1e6], (z - r)^2) + (sum(z) - sum(r))^2",
            R.concat(),
        ),
        ("sum(exp(20*(z - r)) - 20*z)", R.concat()),
        (
            "sum(sqrt(1e-6 + (z - r)^2)) + 1e-6*dot(z - r, z - r)",
            R.concat(),
        ),
        (
            "dot(z - 1e9*r, z - 1e9*r)",
            R.concat().iter().map(|r| 1e9 * r).collect(),
        ),
        (
            "dot(z + 0.1, z + 0.1) + dot(z - 0.3, z - 0.3)/3",
            vec![0.0; 9],
        ),
    ] {
        let results = results_of(&spec(
            "",
            &typed(&format!("x' = argmin(z, {expression})"), 3),
        ));
        let size = wanted[0].abs().max(1.0);
        assert_near(&results.state(0).unwrap(), &wanted, 1e-8 * size);
    }
}

#[test]
fn an_argmin_without_an_answer_ends_its_run_with_the_reason() {
    for (keys, expression, reason) in [
        ("", "-dot(z, z)", "is not convex"),
        ("lower = 0\nupper = 1", "-dot(z, z)", "is not convex"),
        ("", "dot([1, -1, 1], z^2)", "is not convex"),
        ("", "dot(r, z)", "does not settle"),
        (
            "",
            "dot(z - r, z - r) + 9*sum(abs(diff(z)))",
            "does not settle",
        ),
        ("", "sum(log(-1 - z^2))", "has an expression that is NaN"),
    ] {
        // Its result never reaches x.
        let equations = format!("y' = y\nw' = argmin(z, {expression})\nx' = project(r)");
        let dir = Workdir::with(&spec(keys, &typed(&equations, 1000)));
        let note = format!("the `argmin` in line 2 of its equations {reason}");
        let rows = dir
            .dagt("run spec.toml --json")
            .ok()
            .says(&[&note, "at k = 0"])
            .rows();
        assert_eq!(
            (&rows[0]["status"], &rows[0]["iterations"]),
            (&"diverged".into(), &1.into())
        );
    }
}

#[test]
fn the_reason_is_also_given_beside_runs_that_converge() {
    let keys = "cost = 'sum(x^4/4 - x^2) + dot(r, x)/100'\nx0 = 0.5";
    let dir = Workdir::with(&spec(
        keys,
        "method = { name = 'implicit', step = [0.1, 50] }",
    ));
    dir.dagt("run spec.toml")
        .ok()
        .prints(&["1 converged, 1 diverged"])
        .prints(&["run 1", "is not convex"]);
}

#[test]
fn mistakes_in_an_argmin_get_a_caret() {
    for (equations, words) in [
        ("x' = argmin(z, z - x)", "minimises a number"),
        ("x' = argmin(z, dot(x, x))", "does not read its variable"),
        ("x' = argmin(z + 1, dot(z, z))", "begins with a name"),
        (
            "x' = argmin(z, dot(z, mix(z)))",
            "`mix` cannot read the variable",
        ),
        (
            "x' = argmin(z, sum_links(dot(z, receive(x))))",
            "cannot be put on links",
        ),
        (
            "x' = argmin(z, dot(z, argmin(w, dot(w, w))))",
            "within another",
        ),
        ("x' = argmin(z, dot(z, z)) + z", "unknown name `z`"),
    ] {
        assert_refused(&spec("", &typed(equations, 1)), &[words, "^"]);
    }
}

#[test]
fn gradients_are_the_points_at_which_an_argmin_asks_for_the_cost() {
    let gradients = |equations: &str, iterations: u64| {
        results_of(&spec("", &typed(equations, iterations)))
            .numbers("gradients")
            .unwrap()[0]
    };
    // The variable hides the state of its name. A model of the cost needs only the one gradient.
    assert_eq!(
        gradients(
            "g = grad1(x, x)\nx' = argmin(z, dot(g, z) + dot(z - x, z - x))\nz' = x",
            5
        ),
        15.0
    );
    // With one curvature, which the first search finds, each later one takes a step and confirms it.
    let proximal = "x' = argmin(z, cost(z, x) + dot(z - x, z - x))";
    assert_eq!(
        gradients(proximal, 6) - gradients(proximal, 1),
        3.0 * 2.0 * 5.0
    );
}
