//! `relative` and `targets` under `[stop]`, and `max_agents`.

use dagt::Quantity;

use crate::support::*;

/// One agent's heavy ball, whose error swings through 0 on its way down. It starts at 3² = 9.
fn swinging(stop: &str) -> dagt::Results {
    results_of(&format!(
        r#"
        problem = {{ kind = "formula", agents = 1, cost = "x^2", x0 = 3 }}
        method = {{ name = "dagt-hb", step = 0.05, momentum = 0.9 }}
        record = {{ traces = ["error"], every = 1000 }}
        stop = {{ max_iterations = 300, {stop} }}
        "#
    ))
}

/// Its errors, from the recursion.
fn errors() -> Vec<f64> {
    let mut xs = vec![3.0, 3.0];
    for k in 1..=300 {
        xs.push(xs[k] - 0.1 * xs[k] + 0.9 * (xs[k] - xs[k - 1]));
    }
    xs[1..].iter().map(|x| x * x).collect()
}

#[test]
fn a_relative_tolerance_is_a_share_of_the_error_at_the_start() {
    let first = errors().iter().position(|&error| error < 9e-4).unwrap();
    let results = swinging("tolerance = 1e-4, relative = true");
    assert_eq!(results.numbers("iterations").unwrap(), [first as f64]);
}

#[test]
fn with_targets_a_run_counts_to_its_last_crossing() {
    let errors = errors();
    let holds_from = |target: f64| errors.iter().rposition(|&error| error >= target).unwrap() + 1;
    let results = swinging("tolerance = 1e-4, relative = true, targets = 2");
    assert!(errors.iter().position(|&error| error < 9e-4).unwrap() < holds_from(9e-4));
    assert_eq!(results.texts("status").unwrap(), ["converged"]);
    assert_eq!(
        results.numbers("iterations").unwrap(),
        [holds_from(9e-4) as f64]
    );

    let met = |k: usize| [9e-2, 9e-4].map(|target| errors[k] < target);
    let crossings = (1..300).filter(|&k| met(k) != met(k - 1));
    let wanted: Vec<u64> = [0]
        .into_iter()
        .chain(crossings)
        .chain([300])
        .map(|k| k as u64)
        .collect();
    assert_eq!(
        results.trace(0, Quantity::Error).unwrap().iterations,
        wanted
    );
}

#[test]
fn a_run_that_only_passes_through_its_tolerance_has_not_converged() {
    let spec = r#"
        problem = { kind = "formula", agents = 1, cost = "x^2", x0 = 3 }
        method = { name = "walks", equations = "x' = x - 1" }
        [[stop]]
        max_iterations = 10
        [[stop]]
        max_iterations = 10
        targets = 1
    "#;
    let results = results_of(spec);
    assert_eq!(
        results.texts("status").unwrap(),
        ["converged", "max-iterations"]
    );
    assert_eq!(results.numbers("iterations").unwrap(), [3.0, 10.0]);
    assert_contains(
        &results.notes().concat(),
        &["after 3 iterations, but does not stay there"],
    );
}

#[test]
fn each_seed_draws_its_number_of_agents_and_is_then_an_ordinary_run() {
    let spec = |seeds: &str, agents: &str| {
        format!(
            "seed = {seeds}\nproblem = {{ kind = 'cournot', {agents} }}\nmethod = {{ name = 'dagt', step = 0.05 }}"
        )
    };
    let drawn = spec("{ from = 1, to = 40 }", "min_agents = 3, max_agents = 6");
    let rows = rows_of(&drawn);
    let mut counts: Vec<u64> = rows
        .iter()
        .map(|row| row["agents"].as_u64().unwrap())
        .collect();
    for seed in [1, 2, 17, 40] {
        let alone = rows_of(&spec(
            &seed.to_string(),
            &format!("agents = {}", counts[seed - 1]),
        ));
        assert_eq!(alone[0]["error"], rows[seed - 1]["error"]);
    }
    counts.sort_unstable();
    counts.dedup();
    assert_eq!(counts, [3, 4, 5, 6]);
    let dir = Workdir::with_results(&drawn);
    dir.dagt("verify spec.h5").ok().prints(&["every bit"]);
    // All the seeds are one scenario, which has one line under the titles.
    dir.dagt("report spec.h5").ok();
    assert_eq!(dir.text("spec-report/best.csv").lines().count(), 2);
}

#[test]
fn what_cannot_be_meant_is_refused() {
    for (keys, words) in [
        ("problem.max_agents = 9", "give both"),
        (
            "problem.min_agents = 10\nproblem.max_agents = 9",
            "no greater",
        ),
        (
            "problem.min_agents = 3\nproblem.max_agents = 9\nproblem.agents = 5",
            "both drawn and given",
        ),
        (
            "stop = { targets = 2, tolerance = 0 }",
            "positive `tolerance`",
        ),
        (
            "stop = { relative = true, metric = 'top' }\nmeasures.top = 'max_agents(x)'",
            "built in",
        ),
    ] {
        let dir = Workdir::with(&format!("problem.kind = 'cournot'\n{keys}"));
        dir.dagt("run spec.toml").fails(2, &["spec.toml", words]);
    }
}
