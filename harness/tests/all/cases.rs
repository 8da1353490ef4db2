//! Results of a separate NumPy implementation.

use serde_json::Value;

use crate::support::*;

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
                assert!(
                    numbers(&row["x"])
                        .iter()
                        .zip(numbers(&expected["x"]))
                        .all(|(a, b)| (a - b).abs() < 1e-8)
                );
            }
        }
    }
}
