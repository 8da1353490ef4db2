//! Links, the ADMM tracker, costs and graphs that change, as a spec has them.

use serde_json::Value;

use crate::support::*;

const MARKET: &str = "problem = { kind = 'cournot', agents = 6 }\n";

fn typed(equations: &str) -> String {
    format!(
        "{MARKET}[[method]]\nname = 'mine'\nstep = 0.01\nequations = \"\"\"\n{equations}\n\"\"\"\n"
    )
}

fn count(row: &Value, column: &str) -> u64 {
    row[column].as_u64().unwrap()
}

#[test]
fn a_mistake_with_links_is_pointed_at() {
    for (equations, words) in [
        ("x' = step*receive(x)", "gives a value on links"),
        ("x' = step*sum_links(x)", "must be on links"),
        ("x' = step*sum_links(mix(receive(x)))", "must be at agents"),
        (
            "x' = step*sum_links(grad1(receive(x), x))",
            "must be at agents",
        ),
        ("x' = step*mix(x, when = receive(x) > 0)", "on links"),
        ("x' = step*trimmed_mean(receive(x), x, 0.9)", "whole number"),
        ("x' = step*mean_agents(x)", "only a measure"),
    ] {
        Workdir::with(&typed(equations))
            .dagt("run spec.toml")
            .fails(2, &["line 6", words, " ^\n"]);
    }
}

#[test]
fn what_cannot_apply_is_refused_with_the_reason() {
    for (settings, words) in [
        (
            "network.topology = 'directed-ring'\nmethod.tracker = 'admm'",
            "two-way links",
        ),
        (
            "method = { tracker = 'admm', gossip = 2 }",
            "Chebyshev gossip",
        ),
        (
            "method = { name = 'triggered', gossip = 'auto' }",
            "Chebyshev gossip",
        ),
        ("method.parameters.admm_penalty = 1", "tracker = \"admm\""),
        (
            "method = { tracker = 'admm', parameters.admm_relaxation = [1, 2] }",
            "at most 1",
        ),
        (
            "network = { switching = 0.1, reweight = true, weights = 'best-constant' }",
            "`reweight`",
        ),
        ("tuning.objective = 'time'", "gradients"),
    ] {
        Workdir::with(&format!("{MARKET}{settings}"))
            .dagt("run spec.toml")
            .fails(2, &[words]);
    }
}

#[test]
fn the_admm_tracker_gains_fifteen_times_on_the_faulty_ring() {
    let rows = rows_of(
        "problem.kind = 'cournot'
         network = { delay = 1, loss = 0.2 }
         method = { name = 'dagt-hb', tracker = ['push-sum', 'admm'] }",
    );
    assert!(rows.iter().all(|row| row["status"] == "converged"));
    assert!(count(&rows[0], "rounds") >= 15 * count(&rows[1], "rounds"));
    assert!(rows[0]["admm_penalty"].is_null());
    assert_eq!(
        rows[1]["tuned"],
        "step momentum admm_penalty admm_relaxation"
    );
}

#[test]
fn the_admm_tracker_serves_games_and_bounds() {
    for (problem, methods) in [
        (
            "kind = 'cournot', solution = 'nash'",
            "'nash-tracking', 'nash-momentum'",
        ),
        ("kind = 'cournot', aggregate_upper = 300", "'tracked-price'"),
    ] {
        let rows = rows_of(&format!(
            "problem = {{ {problem}, agents = 8 }}
             network.loss = 0.2
             method = {{ name = [{methods}], tracker = 'admm' }}
             tuning = {{ seed = 2, budget = 400 }}"
        ));
        assert!(
            rows.iter().all(|row| row["status"] == "converged"),
            "{problem}"
        );
    }
}

#[test]
fn an_objective_is_minimised_with_a_seed_or_without() {
    for seed in ["", "seed = 1, margin = 0, "] {
        let tuned_for = |cost: &str| {
            let spec = format!(
                "{MARKET}method.name = 'triggered'\ntuning = {{ {seed}objective = '{cost}' }}"
            );
            rows_of(&spec).remove(0)
        };
        let [for_bits, for_gradients] = ["bits", "gradients"].map(tuned_for);
        assert!(count(&for_bits, "bits") < count(&for_gradients, "bits"));
        assert!(count(&for_gradients, "gradients") < count(&for_bits, "gradients"));
    }
}

#[test]
fn runs_that_were_tuned_for_another_cost_are_not_reused() {
    let spec = format!("{MARKET}method = {{ name = 'dagt', step = [0.01, 'auto'] }}\n");
    let dir = Workdir::with_results(&spec);
    dir.write("spec.toml", spec + "tuning.objective = 'numbers'");
    dir.dagt("run spec.toml").fails(2, &["1 run", "tuning"]);
    dir.dagt("run spec.toml --force").ok();
    assert_eq!(dir.tally("spec.h5"), [1, 1]);
}

#[test]
fn a_parameter_called_bits_keeps_its_column() {
    let spec = typed("x' = mix(quantize(x, step*2^-bits))")
        + "parameters.bits = 3\n[stop]\nmax_iterations = 2";
    let row = &rows_of(&spec)[0];
    assert_eq!(row["bits"], 3.0);
    assert!((1..64 * count(row, "numbers")).contains(&count(row, "bits_sent")));
}

#[test]
fn a_typed_method_may_keep_a_name_that_the_catalogue_has_gained() {
    let spec = typed("x' = x - step*x").replace("'mine'", "'triggered'");
    assert_eq!(rows_of(&spec)[0]["numbers"], 0);
    let both = format!("{spec}[[method]]\nname = 'triggered'");
    Workdir::with(&both)
        .dagt("run spec.toml")
        .fails(2, &["two methods named `triggered`"]);
}

/// The files name different nodes, and neither is connected.
fn with_two_graphs(spec: &str) -> Workdir {
    let dir = Workdir::with(spec);
    dir.write("a.csv", "0,1\n2,3\n");
    dir.write("b.csv", "1,2\n");
    dir
}

#[test]
fn graphs_take_turns_with_the_weights_of_the_union_or_their_own() {
    let dir = with_two_graphs(
        "problem = { kind = 'formula', cost = 'x^2', data = { x0 = [0, 12, 24, 36] } }
         network = { sequence = ['a.csv', 'b.csv'], period = [1, 2], reweight = [false, true] }
         method = { name = 'mixing', equations = \"x' = mix(x)\" }
         stop = { tolerance = 0, max_iterations = 2 }
         record.state = true",
    );
    let rows = dir.dagt("run spec.toml --json -o spec.h5").rows();
    // Each link of the path has the weight 1/3, and one that is alone has 1/2.
    let third = 1.0 / 3.0;
    let expected = [
        ([4.0, 14.0 + 2.0 * third, 21.0 + third, 32.0], 6),
        ([6.0, 18.0, 18.0, 30.0], 6),
        (
            [
                5.0 + third,
                6.0 + 2.0 * third,
                29.0 + third,
                30.0 + 2.0 * third,
            ],
            8,
        ),
        ([6.0, 6.0, 30.0, 30.0], 8),
    ];
    for (row, (x, messages)) in rows.iter().zip(expected) {
        assert_near(&numbers(&row["x"]), &x, 1e-12);
        assert_eq!(count(row, "numbers"), messages);
    }
    std::fs::remove_file(dir.path("a.csv")).unwrap();
    dir.dagt("verify spec.h5").ok();
}

#[test]
fn a_sequence_must_be_connected_and_count_its_nodes_alike() {
    let spec = |files: &str| format!("problem.kind = 'cournot'\nnetwork.sequence = [{files}]");
    let dir = with_two_graphs(&spec("'a.csv', 'a.csv'"));
    dir.dagt("run spec.toml")
        .fails(2, &["union", "disconnected"]);
    dir.write("matrix.csv", "0,0,0,0\n0,0,1,0\n0,1,0,0\n0,0,0,0\n");
    dir.write("spec.toml", spec("'a.csv', 'matrix.csv'"));
    dir.dagt("run spec.toml")
        .fails(2, &["line 2", "matrix.csv has no node `0`"]);
}

#[test]
fn runs_on_links_shard_resume_and_verify() {
    let fixture = workspace("harness/tests/fixtures/links-v3.toml");
    let dir = Workdir::with_results(&std::fs::read_to_string(fixture).unwrap());
    for shard in [1, 2] {
        dir.dagt(&format!(
            "run spec.toml --shard {shard}/2 --threads {shard} -o {shard}.h5"
        ))
        .ok();
    }
    dir.dagt("merge 1.h5 2.h5 -o merged.h5").ok();
    assert!(dir.read("merged.h5") == dir.read("spec.h5"));
    dir.dagt("run spec.toml -o 1.h5").ok();
    assert!(dir.tally("1.h5")[1] > 0 && dir.read("1.h5") == dir.read("spec.h5"));
    dir.dagt("verify spec.h5").ok().prints(&["every bit"]);
}

#[test]
fn a_method_that_sends_only_news_gets_a_note_where_links_come_and_go() {
    for method in ["triggered", "top-k"] {
        let spec = format!("{MARKET}network.switching = 0.2\nmethod.name = '{method}'");
        Workdir::with(&spec)
            .dagt("run spec.toml --dry-run")
            .ok()
            .says(&["only what has changed"]);
    }
}

#[test]
fn quantized_converges_under_faults_and_is_then_charged_in_full() {
    let dir = Workdir::with(&format!(
        "{MARKET}network = [{{}}, {{ switching = 0.2 }}, {{ wake = 0.8 }}, {{ noise = 1e-4 }}]
         method = {{ name = 'quantized', step = 0.02, parameters = {{ decay = 0.995, scale = 10 }} }}"
    ));
    let rows = dir
        .dagt("run spec.toml --json")
        .says(&["whole estimates"])
        .rows();
    for (place, row) in rows.iter().enumerate() {
        assert_eq!(row["status"], "converged");
        assert_eq!(count(row, "bits") == 64 * count(row, "numbers"), place > 0);
    }
}
