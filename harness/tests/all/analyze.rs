use std::f64::consts::PI;

use crate::support::*;

#[test]
fn the_papers_placement_problem_has_the_constants_derived_by_hand() {
    let dir = Workdir::with(
        "problem.kind = 'placement'\nnetwork.topology = 'complete'\nmethod = { name = 'dagt-hb', step = [0.005, 0.03], momentum = 0.009 }",
    );
    let rows = dir.dagt("analyze spec.toml --json -o plots").rows();
    let near = |value: &serde_json::Value, expected: f64| {
        (value.as_f64().unwrap() - expected).abs() < 1e-9
    };
    let small = &rows[0];
    let written = &rows[0]["as_written"];
    assert!(
        near(&small["mu"], 40.0)
            && near(&written["l1"], 42.0)
            && near(&written["l2"], 2.0)
            && near(&written["l3"], 1.0)
    );
    assert!(near(&small["rho"], 0.0) && small["limit"] == "conditioning");
    let exact = small["exact_rate"].as_f64().unwrap();
    let certified = small["certified_rate"].as_f64().unwrap();
    assert!(
        exact < certified
            && certified < 1.0
            && small["certificate"]["jury"] == serde_json::json!([true, true, true, true, true])
    );
    assert!(rows[1]["certified_rate"].is_null() && rows[1]["exact_rate"].as_f64().unwrap() < 1.0);
    assert_eq!(
        dir.files("plots")[1..],
        ["stability-0.pdf", "stability-0.png", "stability-0.svg"]
    );
    let output = dir.dagt("analyze spec.toml").ok();
    output.prints(&["Theorem 1 certifies", "the step is above 1/L1"]);
}

#[test]
fn rho_is_exact_on_a_ring_of_100_000() {
    let row =
        &Workdir::with("problem = { kind = 'cournot', agents = 100000 }\nmethod.name = 'dagt'")
            .dagt("analyze spec.toml --json")
            .rows()[0];
    let gap = 4.0 / 3.0 * (PI / 1e5).sin().powi(2);
    assert!(((1.0 - row["rho"].as_f64().unwrap()) / gap - 1.0).abs() < 1e-4);
    assert!(row["limit"] == "network" && row["exact_rate"].is_null());
}

#[test]
fn the_closed_form_is_the_exact_rate_and_auto_is_what_run_chooses() {
    let dir = Workdir::with(
        "problem = { kind = 'separable', agents = 6 }\nnetwork.topology = ['complete', 'path']",
    );
    for (analysis, run) in dir
        .dagt("analyze spec.toml --json")
        .rows()
        .iter()
        .zip(dir.dagt("run spec.toml --json").rows())
    {
        assert!(
            (analysis["closed_form_rate"].as_f64().unwrap()
                - analysis["exact_rate"].as_f64().unwrap())
            .abs()
                < 1e-6
        );
        assert_eq!(
            [&analysis["step"], &analysis["momentum"]],
            [&run["step"], &run["momentum"]]
        );
    }
}
