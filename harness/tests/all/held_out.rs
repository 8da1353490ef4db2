//! `[tuning]`: parameters that are chosen on some seeds, and scored on others.

use serde_json::Value;

use crate::support::*;

const MARKET: &str = "
problem = { kind = 'cournot', agents = 12 }
network.topology = 'star'
";

fn converged(rows: &[Value]) -> usize {
    rows.iter()
        .filter(|row| row["status"] == "converged")
        .count()
}

#[test]
fn one_choice_serves_every_seed_and_does_not_depend_on_them() {
    let choices = |seeds: &str, tuning: &str| {
        let spec = format!(
            "seed = {seeds}{MARKET}method.name = 'double-momentum'\ntuning = {{ seed = {tuning}, budget = 300 }}"
        );
        let mut choices: Vec<_> = rows_of(&spec)
            .iter()
            .map(|row| {
                ["step", "momentum", "gain", "inertia"].map(|key| row[key].as_f64().unwrap())
            })
            .collect();
        choices.dedup();
        choices
    };
    let first = choices("[1, 2, 3]", "[101, 102]");
    assert_eq!(first.len(), 1);
    assert_eq!(first, choices("9", "[102, 101, 102]"));
    assert_ne!(first, choices("[1, 2, 3]", "[103, 104]"));
}

/// Curvatures of exactly 1 to 100 on the complete graph: DAGT is stable up to the step 2/100, and
/// fastest just below that.
#[test]
fn the_step_keeps_its_margin_from_the_edge_of_stability() {
    for margin in [0.0, 0.1, 0.5] {
        let spec = format!(
            "problem = {{ kind = 'separable', agents = 6, condition = 100 }}
            network.topology = 'complete'
            method.name = 'dagt'
            tuning = {{ seed = [101, 102], margin = {margin} }}"
        );
        let longest = (1.0 + margin) * rows_of(&spec)[0]["step"].as_f64().unwrap();
        assert!((0.0194..0.02).contains(&longest), "{margin}: {longest}");
    }
}

#[test]
fn several_seeds_and_a_margin_fail_less_often_than_one_seed() {
    let spec = |tuning: &str| {
        format!(
            "seed = {{ from = 1, to = 40 }}
            problem.kind = 'cournot'
            network.topology = 'star'
            method.name = 'dagt'
            tuning = {{ {tuning} }}"
        )
    };
    let overfitted = Workdir::with(&spec("seed = 101, margin = 0"));
    let output = overfitted.dagt("run spec.toml --json");
    let output = output.says(&["tuned on other seeds"]);
    let careful = rows_of(&spec("seed = { from = 101, to = 105 }"));
    assert!(converged(&output.rows()) < 30 && converged(&careful) >= 38);
}

#[test]
fn the_rounds_of_gossip_are_chosen_too() {
    let spec = "problem = { kind = 'cournot', agents = 30 }
        method = { name = 'dagt', gossip = [1, 'auto'] }
        tuning.seed = [101, 102]";
    let rounds: Vec<_> = rows_of(spec)
        .iter()
        .map(|row| row["rounds"].as_u64().unwrap())
        .collect();
    assert!(2 * rounds[1] < rounds[0], "{rounds:?}");
}

#[test]
fn the_bytes_are_the_same_for_any_threads_lanes_or_shards_and_can_be_verified() {
    let dir = Workdir::with(&format!(
        "seed = [1, 2, 3]{MARKET}method.name = ['dagt-nes', 'relaxed']\ntuning = {{ seed = [7, 8], budget = 200 }}"
    ));
    dir.dagt("run spec.toml --threads 3").ok();
    let mut scalar = dir.command(DAGT, "run spec.toml -o scalar.h5 --threads 1");
    Output::of(scalar.env("DAGT_SIMD", "scalar")).ok();
    dir.dagt("run spec.toml --shard 1/2").ok();
    dir.dagt("run spec.toml --shard 2/2").ok();
    dir.dagt("merge spec.1-of-2.h5 spec.2-of-2.h5 -o merged.h5")
        .ok();
    assert!(dir.read("scalar.h5") == dir.read("spec.h5"));
    assert!(dir.read("merged.h5") == dir.read("spec.h5"));
    assert!(dir.dagt("verify spec.h5").ok().out.contains("every bit"));
}

#[test]
fn other_terms_of_tuning_reuse_only_the_runs_with_nothing_to_tune() {
    let spec = |tuning: &str| {
        format!(
            "seed = [1, 2]{MARKET}method = {{ name = 'dagt', step = [0.01, 'auto'] }}\n{tuning}"
        )
    };
    let dir = Workdir::with_results(&spec(""));
    for tuning in [
        "seed = 7",
        "seed = 8",
        "seed = 8, budget = 500",
        "seed = 8, budget = 500, margin = 0",
    ] {
        dir.write("spec.toml", spec(&format!("tuning = {{ {tuning} }}")));
        dir.dagt("run spec.toml --force").ok();
        assert_eq!(dir.tally("spec.h5"), [2, 2], "{tuning}");
    }
}

#[test]
fn mistakes_are_named_and_idle_settings_noted() {
    let run = |rest: &str| {
        Workdir::with(&format!("problem.kind = 'placement'\n{rest}"))
            .dagt("run spec.toml --dry-run")
    };
    run("[tuning]\nbudget = 500").fails(2, &["spec.toml, line 2", "`tuning.seed` is missing"]);
    run("tuning.seeds = [1]").fails(2, &["spec.toml, line 2", "did you mean `seed`"]);
    run("tuning.seed = []").fails(2, &["tuning.seed", "an empty list"]);
    run("tuning.seed = { from = 1, to = 1e9 }").fails(2, &["over 100 seeds"]);
    run("tuning = { seed = 9, budget = [100, 200] }").fails(2, &["tuning.budget", "a list"]);
    run("tuning = 3").fails(2, &["`tuning` is 3"]);
    let overlapping = run("tuning.seed = [1, 2]").ok();
    overlapping.says(&["seed 1 is also in `tuning.seed`"]);
    let given = run("tuning.seed = 9\nmethod = { name = 'dagt', step = 0.01 }");
    assert!(given.ok().err.contains("`[tuning]` has no effect"));
}
