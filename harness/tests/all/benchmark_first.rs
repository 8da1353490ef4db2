//! `dagt benchmark --suite 1`, whose tables must stay as they were published.

use std::collections::HashMap;

use crate::benchmark::{Row, number, of_method, parse, table};
use crate::golden::snapshot_the_benchmark;
use crate::support::*;

#[test]
fn the_first_suite_is_golden_and_follows_from_its_stored_runs() {
    let dir = Workdir::new();
    dir.dagt("benchmark --quick --suite 1").ok();
    snapshot_the_benchmark("benchmark-1", &dir);

    let scenarios = table(&dir, "scenarios");
    let runs_of = |row: &Row| {
        parse(
            &dir.dagt(&format!("export benchmark/{}", row["file"]))
                .ok()
                .out,
        )
    };
    // The limits of the scenarios in which `diminishing` fails.
    let limits = HashMap::from([("quadratic", 6000.0), ("pursuit", 500.0)]);
    let mut products = [1.0_f64; 5];
    let mut counts = [0.0; 2];
    let baselines = of_method(&scenarios, "dagt");
    for (row, baseline) in of_method(&scenarios, "diminishing").iter().zip(&baselines) {
        if row["applies"] == "false" {
            continue;
        }
        for (seed, (run, other)) in runs_of(row).iter().zip(runs_of(baseline)).enumerate() {
            assert_eq!(
                [&run["seed"], &other["status"]],
                [&(seed + 1).to_string(), "converged"]
            );
            let has_converged = run["status"] == "converged";
            counts[usize::from(has_converged)] += 1.0;
            let rounds = match has_converged {
                true => number(run, "rounds"),
                false => 10.0 * limits[row["problem"].as_str()],
            };
            products[seed] *= rounds / number(&other, "rounds");
        }
    }
    products.sort_by(f64::total_cmp);
    let standing = &of_method(&table(&dir, "leaderboard"), "diminishing")[0];
    let [failures, successes] = counts;
    assert!(failures > 0.0);
    assert_eq!(
        [&standing["scenarios"], &standing["not_applicable"]],
        ["6", "2"]
    );
    assert_near(
        &["rounds_ratio", "success_rate"].map(|column| number(standing, column)),
        &[
            products[2].powf(1.0 / 6.0),
            successes / (successes + failures),
        ],
        1e-4,
    );
}
