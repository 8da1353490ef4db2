//! Results of a separate NumPy implementation.

use std::path::Path;

use dagt::Experiment;
use serde_json::Value;

use crate::support::*;

fn expected_of(case: &Path) -> Value {
    let text = std::fs::read(case.with_extension("expected.json")).unwrap();
    serde_json::from_slice(&text).unwrap()
}

#[test]
fn every_reference_case_matches() {
    for name in ["cournot", "cournot-delay", "placement"] {
        let case = workspace(&format!("harness/tests/cases/{name}.toml"));
        let rows = Output::of(Workdir::new().command(DAGT, "run --json").arg(&case)).rows();
        let expected = std::fs::read_to_string(case.with_extension("expected.jsonl")).unwrap();
        assert_eq!(rows.len(), expected.lines().count());
        for expected in expected
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap())
        {
            let same = |row: &&Value| {
                ["topology", "method"]
                    .iter()
                    .all(|key| row[key] == expected[key])
                    && ["step", "momentum"]
                        .iter()
                        .all(|key| row[key].as_f64() == expected[key].as_f64())
            };
            let row = rows.iter().find(same).unwrap();
            assert_eq!(row["status"], expected["status"]);
            if expected["status"] != "diverged" {
                assert_eq!(row["iterations"], expected["iterations"]);
                assert_near(&numbers(&row["x"]), &numbers(&expected["x"]), 1e-8);
            }
        }
    }
}

#[test]
fn the_cases_of_the_field_match_in_their_states_and_their_solutions() {
    for name in [
        "market",
        "market-nash",
        "charging",
        "charging-capped",
        "charging-nash",
        "pursuit",
        "tethered",
        "wavy",
    ] {
        let case = workspace(&format!("harness/tests/cases/{name}.toml"));
        let expected = expected_of(&case);
        let results = Experiment::from_file(&case).run().unwrap();
        assert_eq!(results.len(), expected["x"].as_object().unwrap().len());
        for (row, method) in results.texts("method").unwrap().iter().enumerate() {
            let wanted = numbers(&expected["x"][method]);
            assert_near(&results.state(row).unwrap(), &wanted, 1e-8);
        }
        if name != "wavy" {
            let wanted = numbers(&expected["solution"]);
            assert_near(&results.solution(0).unwrap(), &wanted, 1e-5);
        }
    }
}

#[test]
fn the_cases_of_communication_and_of_local_problems_match_in_their_states_and_their_costs() {
    for name in [
        "admm-tracker",
        "admm-typed",
        "coordinator",
        "nash-momentum",
        "quantized",
        "top-k",
        "tracked-price",
        "triggered",
        "battery",
        "battery-implicit",
        "extra",
        "gradient-tracking",
        "lasso",
        "tracking-admm",
    ] {
        let case = workspace(&format!("harness/tests/cases/{name}.toml"));
        let expected = expected_of(&case);
        let results = Experiment::from_file(&case).run().unwrap();
        assert_near(&results.state(0).unwrap(), &numbers(&expected["x"]), 1e-8);
        assert_near(
            &results.solution(0).unwrap(),
            &numbers(&expected["solution"]),
            1e-5,
        );
        for cost in ["rounds", "numbers", "bits"] {
            assert_eq!(
                results.numbers(cost).unwrap(),
                [expected[cost].as_f64().unwrap()],
                "{name}: {cost}"
            );
        }
    }
}
