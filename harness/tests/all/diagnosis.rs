//! What is said of runs that do not converge, and that each remedy cures its case.

use dagt::{Experiment, Results};
use serde_json::{Value, json};

use crate::support::*;

fn run(spec: &Value) -> Results {
    Experiment::from_value(spec).run().unwrap()
}

/// The notes that name a run.
fn diagnosis(spec: &Value) -> Vec<String> {
    let mut notes = run(spec).notes().to_vec();
    notes.retain(|note| note.starts_with("run "));
    notes
}

/// The spec with each `key = value` that `note` quotes.
fn with_remedy(spec: &Value, note: &str) -> Value {
    let mut spec = spec.clone();
    let quoted = note.split('`').skip(1).step_by(2);
    for (key, value) in quoted.filter_map(|setting| setting.split_once(" = ")) {
        let section = match key {
            "metric" | "tolerance" | "max_iterations" => "stop",
            "topology" | "weights" => "network",
            _ => "method",
        };
        spec[section][key] = serde_json::from_str(value).unwrap();
    }
    spec
}

/// The spec gets one line, which has these words, and whose remedy makes all its runs converge.
#[track_caller]
fn assert_cured(spec: &Value, words: &[&str]) {
    let lines = diagnosis(spec);
    assert_eq!(lines.len(), 1, "{lines:?}");
    let line = &lines[0];
    assert!(words.iter().all(|word| line.contains(word)), "{line}");
    let statuses = run(&with_remedy(spec, line)).texts("status").unwrap();
    assert!(statuses.iter().all(|end| end == "converged"), "{line}");
}

/// A small market, with these sections.
fn market(network: Value, method: Value, stop: Value) -> Value {
    let problem = json!({ "kind": "cournot", "agents": 10 });
    json!({ "problem": problem, "network": network, "method": method, "stop": stop })
}

fn dagt(step: f64) -> Value {
    json!({ "name": "dagt", "step": step })
}

#[test]
fn a_step_or_momentum_that_is_off_is_named() {
    let spec = |method| market(json!({}), method, json!({ "max_iterations": 2000 }));
    let heavy_ball = |momentum| json!({ "name": "dagt-hb", "step": 0.05, "momentum": momentum });
    assert_cured(&spec(dagt(3.0)), &["the step is too large"]);
    assert_cured(&spec(dagt(1e-4)), &["the step is too small"]);
    assert_cured(&spec(dagt(1e-12)), &["the step is too small"]);
    assert_cured(&spec(heavy_ball(1.5)), &["the momentum is too large"]);
    assert_cured(&spec(heavy_ball(0.9999)), &["the momentum is too large"]);
    let central = json!({ "name": "central-gd", "step": 3.0 });
    assert_cured(&spec(central), &["(central-gd)", "too large"]);

    // Under bounds such a step swings for ever, and does not diverge.
    let mut bounded = spec(dagt(3.0));
    bounded["problem"]["lower"] = json!(0);
    bounded["problem"]["upper"] = json!(100);
    assert_eq!(run(&bounded).texts("status").unwrap(), ["max-iterations"]);
    assert_cured(&bounded, &["the step is too large"]);
}

#[test]
fn slow_mixing_is_named_once_for_all_the_methods() {
    let mut spec = market(json!({}), json!({}), json!({ "max_iterations": 300 }));
    spec["problem"]["agents"] = json!(40);
    let words = ["like runs 1, 2", "mixing is the limit", "gossip = \"auto\""];
    assert_cured(&spec, &words);
    spec["method"] = dagt(0.1);
    assert_cured(&spec, &words[1..]);

    // Gossip does not apply to one-way links.
    spec["network"]["topology"] = json!("directed-ring");
    assert_cured(&spec, &["mixing is the limit", "topology = \"complete\""]);
}

#[test]
fn a_limit_that_is_simply_too_low_is_named() {
    for (step, limit) in [(json!(0.2), 5), (json!("auto"), 5), (json!(0.2), 30)] {
        let method = json!({ "name": "dagt", "step": step });
        let spec = market(json!({}), method, json!({ "max_iterations": limit }));
        assert_cured(&spec, &["stopped too soon", "max_iterations"]);
    }
}

#[test]
fn a_tracker_that_does_not_suit_the_network_is_named() {
    let spec = |network| market(network, dagt(0.02), json!({ "max_iterations": 3000 }));
    assert_cured(&spec(json!({ "delay": 2 })), &["biased", "push-sum"]);
    assert_cured(&spec(json!({ "noise": 0.002 })), &["drifts", "cumulative"]);
    let unbalanced = json!({ "topology": "directed-random" });
    assert_cured(&spec(unbalanced), &["columns", "row-stochastic"]);
    let lossy = json!({ "topology": "directed-random", "weights": "row-stochastic", "loss": 0.1 });
    assert_cured(&spec(lossy), &["push-sum", "column-stochastic"]);

    let method = json!({ "name": "dagt", "tracker": "row-stochastic", "step": 0.01 });
    let mut ring = market(json!({ "topology": "directed-ring" }), method, json!({}));
    ring["problem"]["agents"] = json!(24);
    assert_cured(&ring, &["multiplies signals", "push-sum"]);
}

#[test]
fn a_floor_above_the_tolerance_is_named() {
    let method = json!({ "name": "dagt", "tracker": "cumulative", "step": 0.05 });
    let stop = json!({ "tolerance": 1e-12, "max_iterations": 2000 });
    for network in [json!({ "noise": 0.1 }), json!({ "quantization": 0.1 })] {
        let spec = market(network, method.clone(), stop.clone());
        assert_cured(&spec, &["noise or quantization holds", "tolerance"]);
    }
    let stop = json!({ "tolerance": 1e-40, "max_iterations": 2000 });
    assert_cured(&market(json!({}), dagt(0.05), stop), &["rounding holds"]);
}

#[test]
fn another_minimum_is_named_with_its_place() {
    let cost = "(x^2 - 1)^2 + 0.3*x + 0.01*u^2";
    let spec = json!({
        "problem": { "kind": "formula", "cost": cost, "x0": 1.2, "agents": 4 },
        "method": dagt(0.01),
    });
    assert_cured(&spec, &["another minimum", "0.9574", "-1.033", "higher"]);
}

#[test]
fn a_run_that_crawls_on_a_convex_cost_is_not_said_to_be_at_another_minimum() {
    let line = |cost: &str| {
        let data = json!({ "r": [10, 20, 30], "c": [1e12, 1, 1] });
        let problem = json!({ "kind": "formula", "cost": cost, "data": data });
        let spec = json!({ "problem": problem, "method": { "name": "dagt" }, "stop": { "max_iterations": 100 } });
        diagnosis(&spec).remove(0)
    };
    for cost in [
        "x^2 + exp(r - x)",
        "c*(x - r)^2",
        "(x - r)^2 + 1e8*(u - 1)^2",
    ] {
        assert!(!line(cost).contains("settled"), "{}", line(cost));
    }
    assert_contains(
        &line("x^2 + exp(r - x)"),
        &["times as much at the start", "`x0`"],
    );
    assert_contains(&line("r*x^3 + x^4"), &["settled", "a saddle"]);
}

#[test]
fn a_run_that_rests_on_a_hilltop_is_named_though_its_neighbours_converge() {
    // From 3, a step of 1/32 lands exactly on the hilltop at 0.
    let spec = json!({
        "problem": { "kind": "formula", "cost": "(x^2 - 1)^2", "x0": 3, "agents": 4 },
        "method": { "name": "dagt", "step": [0.01, 1.0 / 32.0] },
        "stop": { "max_iterations": 500 },
    });
    let lines = diagnosis(&spec);
    assert!(
        lines[0].contains("run 1") && lines[0].contains("a saddle or a maximum"),
        "{lines:?}"
    );
}

fn capped(cost: &str) -> Value {
    json!({ "kind": "formula", "cost": cost, "data": { "r": [1, 2, 3, 4, 5, 6] }, "aggregate_upper": 1 })
}

#[test]
fn prices_that_cannot_agree_under_push_sum_are_named() {
    let spec = json!({
        "problem": capped("(x - r)^2"),
        "network": { "topology": "directed-random", "probability": 0.4 },
        "method": { "tracker": "push-sum", "step": 0.02, "parameters": { "dual_step": 0.1, "penalty": 1 } },
        "stop": { "max_iterations": 2000 },
    });
    assert_cured(&spec, &["no common price", "row-stochastic"]);
}

#[test]
fn a_parameter_that_is_held_back_by_its_range_is_named() {
    let spec = json!({
        "problem": capped("1e7*(x - r)^2"),
        "method": { "parameters": { "penalty": { "search": [1e-3, 100] } } },
        "stop": { "max_iterations": 300 },
    });
    let lines = diagnosis(&spec);
    assert!(
        lines[0].contains("`penalty` at an end of its range"),
        "{lines:?}"
    );
}

#[test]
fn the_catalogues_ranges_follow_the_problems_units() {
    let status = |spec: Value| run(&spec).texts("status").unwrap().remove(0);
    for factor in ["1e-12", "1", "1e9"] {
        let problem = capped(&format!("{factor}*(x - r)^2"));
        let spec = json!({ "problem": problem, "stop": { "max_iterations": 300 } });
        assert_eq!(status(spec), "converged", "{factor}");
    }
    for unit in [1e-6, 1e9] {
        let spec = json!({
            "problem": { "kind": "formula", "cost": "(x - r)^2 + u^2", "data": { "r": [unit, 2.0 * unit, 4.0 * unit] } },
            "method": { "name": "quantized" },
            "stop": { "max_iterations": 100, "tolerance": 1e-6 * unit * unit },
        });
        assert_eq!(status(spec), "converged", "{unit}");
    }
}

#[test]
fn an_error_that_rises_is_not_said_to_fall() {
    let parameters = json!({ "penalty": 1e-4, "dual_step": 0.5 });
    let mut seen = 0;
    for step in [1e3, 1.5e4, 1e-3] {
        for limit in [30, 3000] {
            let spec = json!({
                "problem": capped("1e-12*(x - r)^2"),
                "network": { "topology": "complete" },
                "method": { "step": step, "parameters": parameters },
                "stop": { "max_iterations": limit },
            });
            for line in diagnosis(&spec) {
                assert!(!line.contains("the error falls"), "{line}");
                seen += 1;
            }
        }
    }
    assert_eq!(seen, 6);

    let typed = |equations: &str| {
        let spec = json!({
            "problem": { "kind": "formula", "cost": "(x - 1)^2", "agents": 3 },
            "method": { "name": "mine", "equations": equations },
            "stop": { "max_iterations": 100 },
        });
        diagnosis(&spec).remove(0)
    };
    // It is thrown far out, and then creeps back.
    let thrown = typed("x' = where(k < 1, 1000, 1 + 0.9999*(x - 1))");
    assert_contains(&thrown, &["the error grows", "1 at the start"]);
    // It is near at its end, and wanders off afterwards.
    let wandering = typed("x' = where(k < 200, 0.9, 0.5)");
    assert_contains(
        &wandering,
        &["grows", "0.01 after 100 iterations, and 0.25 after"],
    );
    assert_contains(&typed("x' = x"), &["hardly changes"]);
    assert_contains(
        &typed("x' = where(k < 200, 0.9, 2*x)"),
        &["fallen to 0.01", "diverges if it goes on"],
    );
}

#[test]
fn mixing_that_makes_mass_under_switching_is_named() {
    let spec = |switching: f64| {
        json!({
            "problem": { "kind": "formula", "cost": "x^2", "data": { "x0": [1, 2, 3, 4, 5] } },
            "network": {
                "topology": "directed-random", "probability": 0.4, "weights": "column-stochastic",
                "switching": switching,
            },
            "method": { "name": "mine", "equations": "x' = mix(x)" },
            "stop": { "max_iterations": 200 },
        })
    };
    let cause = "`mix` keeps no total under `switching`";
    assert_contains(&diagnosis(&spec(0.3))[0], &[cause]);
    assert!(
        run(&spec(0.0))
            .notes()
            .iter()
            .all(|note| !note.contains(cause))
    );
}

#[test]
fn a_cost_with_no_minimum_is_not_blamed_on_the_step() {
    let spec = json!({
        "problem": { "kind": "formula", "cost": "-x^2 + 0.1*u", "x0": 1, "agents": 3 },
        "method": dagt(0.1),
        "stop": { "metric": "gradient", "max_iterations": 500 },
    });
    assert!(diagnosis(&spec)[0].contains("check that the cost has a minimum"));
}

#[test]
fn failures_that_are_expected_get_no_remark() {
    let steps = json!({ "name": "dagt", "step": [3.0, 1e-6, 0.1, 5.0] });
    assert!(diagnosis(&market(json!({}), steps, json!({}))).is_empty());
    let to_the_end = json!({ "tolerance": 0, "max_iterations": 50 });
    assert!(diagnosis(&market(json!({}), dagt(0.1), to_the_end.clone())).is_empty());
    assert!(diagnosis(&market(json!({}), dagt(3.0), to_the_end))[0].contains("too large"));
}

#[test]
fn many_seeds_and_steps_get_one_line_about_the_best() {
    let steps = json!({ "name": "dagt", "step": [9.0, 3.0, 5.0] });
    let mut spec = market(json!({}), steps, json!({}));
    spec["seed"] = json!({ "from": 1, "to": 30 });
    let lines = diagnosis(&spec);
    assert!(lines.len() == 1 && lines[0].starts_with("run 1 (dagt on ring): "));
}

#[test]
fn a_grid_with_many_cases_says_where_the_examination_stopped() {
    let limits = json!({ "max_iterations": { "from": 100, "to": 130 } });
    let results = run(&market(json!({}), dagt(3.0), limits));
    assert_eq!(results.notes().len(), 2);
    assert_eq!(results.notes()[1], "the runs from 9 on were not examined");
}

#[test]
fn a_network_too_large_for_trials_is_judged_without_them() {
    let mut spec = market(json!({}), dagt(0.1), json!({ "max_iterations": 150 }));
    spec["problem"] = json!({ "kind": "cournot", "agents": 31_000, "omega2": 1e-6 });
    spec["stop"]["tolerance"] = json!(1e-5);
    assert_cured(&spec, &["mixing is the limit", "regular"]);
    spec["network"]["topology"] = json!("regular");
    spec["method"] = dagt(1.0);
    assert_cured(&spec, &["too large"]);
}

#[test]
fn a_long_run_on_a_long_ring_is_blamed_on_the_mixing() {
    let mut spec = market(json!({}), dagt(0.01), json!({ "max_iterations": 200_000 }));
    spec["problem"] = json!({ "kind": "cournot", "agents": 400 });
    let results = run(&spec);
    assert!(results.notes()[0].ends_with(r#"mixing is the limit; try `gossip = "auto"`"#));
}

#[test]
fn the_command_prints_the_cause_with_the_summary_or_beside_the_json() {
    let dir = Workdir::with("problem.kind = 'placement'\nmethod = { name = 'dagt', step = 1 }");
    let cause = "run 0 (dagt on ring): the step is too large";
    let plain = dir.dagt("run spec.toml").ok();
    assert!(plain.out.contains(cause) && !plain.err.contains(cause));
    let json = dir.dagt("run spec.toml --json");
    assert!(json.err.contains(cause));
    assert_eq!(json.rows().len(), 1);
}

#[test]
fn the_admm_tracker_is_offered_on_a_faulty_ring() {
    let spec = json!({
        "problem": { "kind": "cournot" },
        "network": { "delay": 1, "loss": 0.2 },
        "method": { "name": "dagt-hb", "tracker": "push-sum", "step": 0.2, "momentum": 0.1 },
        "stop": { "max_iterations": 500 },
    });
    let lines = diagnosis(&spec);
    let (_, offer) = lines[0].split_once(", or ").unwrap();
    assert_contains(offer, &["tracker = \"admm\""]);
    assert_eq!(
        run(&with_remedy(&spec, offer)).texts("status").unwrap(),
        ["converged"]
    );
}
