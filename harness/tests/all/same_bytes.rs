use dagt_algos::internal::Simd;

use crate::support::*;

/// Every tracker, fault and kind of `auto`, on scalar and vector problems.
const MIXED: &str = r#"
problem = { kind = ["cournot", "surveillance"], agents = 6, lower = -2 }
stop = { max_iterations = 60, metric = ["mse", "gradient"] }
record = { state = true, traces = ["error", "u_tracking"], every = 9 }
[[network]]
topology = "random"
[[network]]
topology = "star"
jitter = 2
loss = 0.2
noise = 0.001
wake = 0.9
[[method]]
name = ["dagt-nes", "central-hb"]
tracker = ["plain", "push-sum", "cumulative", "row-stochastic"]
step = [0.001, 0.01, 0.1, 1, 1e200]
momentum = [0.1, 0.5]
[[method]]
name = "dagt"
"#;

/// Every set, with both goals and with costs that move. Some runs share their vectors, and some do not.
const CONSTRAINED: &str = r#"
seed = [1, 2]
stop = { tolerance = 1e-3, max_iterations = 30, metric = ["mse", "gradient"] }
record = { state = true, traces = ["error", "regret", "violation"], every = 9 }
[[problem]]
kind = "formula"
agents = [3, 9]
dim = 3
cost = "dot(x - r, x - r) + dot(u, u)"
set = ["budget", "ball", "l1-ball"]
solution = ["optimum", "nash"]
draw = { r = "gaussian(0, 2, 3)", total = "uniform(1, 2)", radius = "uniform(1, 3)" }
[[problem]]
kind = "formula"
agents = 5
cost = "(x - r*t)^2 + u^2"
time_step = 0.05
draw.r = "uniform(1, 2)"
[[method]]
name = "dagt-nes"
step = [0.001, 0.01, 0.1, 0.3, 1e200]
momentum = 0.2
[[method]]
name = "mine"
step = 0.1
equations = """
y = project(x - step*grad1(x, track(x)))
x' = y + 0.1*(project(2*y) - y)
"""
"#;

#[test]
fn threads_and_vector_widths_change_no_byte() {
    assert_same_bytes_on_every_path(MIXED);
}

#[test]
fn nor_do_they_on_sets_or_in_motion() {
    assert_same_bytes_on_every_path(CONSTRAINED);
}

fn assert_same_bytes_on_every_path(spec: &str) {
    let dir = Workdir::with_results(spec);
    for (threads, simd) in (1..).step_by(2).zip(Simd::available()) {
        let line = format!("run spec.toml --threads {threads} -o {threads}.h5");
        Output::of(dir.command(DAGT, &line).env("DAGT_SIMD", simd.name())).ok();
        assert!(
            dir.read(&format!("{threads}.h5")) == dir.read("spec.h5"),
            "{simd:?}"
        );
    }
}

#[test]
fn a_run_does_not_depend_on_the_rest_of_its_grid() {
    let spec = |seeds: &str, topologies: &str, steps: &str| {
        let spec = format!(
            "seed = {seeds}\nproblem.kind = 'cournot'\nnetwork = {{ topology = {topologies}, loss = 0.1, noise = 0.01 }}\nmethod = {{ name = 'dagt', step = {steps} }}\nstop = {{ tolerance = 0, max_iterations = 30 }}"
        );
        rows_of(&spec)
    };
    let alone = spec("7", "'random'", "0.01");
    let among = spec("[3, 7]", "['ring', 'random']", "[0.02, 0.01]");
    assert_eq!(alone[0]["error"], among[7]["error"]);
    assert_ne!(alone[0]["error"], among[3]["error"]);
}

#[test]
fn shards_merge_in_any_order_into_the_bytes_of_a_whole_run() {
    let dir = Workdir::with_results(GRID);
    let sizes = [1, 2, 3].map(|index| {
        dir.dagt(&format!(
            "run spec.toml --shard {index}/3 --json -o {index}.h5"
        ))
        .rows()
        .len()
    });
    assert!(
        sizes.iter().all(|size| (44..=52).contains(size)),
        "{sizes:?}"
    );
    dir.dagt("verify 2.h5").ok();
    std::fs::remove_file(dir.path("spec.toml")).unwrap();
    dir.dagt("merge 3.h5 1.h5 2.h5 -o all.h5").ok();
    assert!(dir.read("all.h5") == dir.read("spec.h5"));

    dir.dagt("merge 3.h5 1.h5 -o bad.h5")
        .fails(2, &["missing", "2/3"]);
    dir.write("again.h5", dir.read("1.h5"));
    dir.dagt("merge 1.h5 2.h5 3.h5 again.h5 -o bad.h5")
        .fails(2, &["again.h5", "overlaps 1.h5"]);
    dir.write("other.toml", GRID.replace("1e-8", "1e-7"));
    dir.dagt("run other.toml --shard 2/3").ok();
    dir.dagt("merge 1.h5 other.2-of-3.h5 3.h5 -o bad.h5")
        .fails(2, &["other.2-of-3.h5", "another spec"]);
    assert!(!dir.files("").iter().any(|name| name.starts_with("bad")));
}

#[test]
fn shards_are_even_in_cost_and_may_be_empty() {
    let dir = Workdir::with(
        "seed = [1, 2]\nproblem = { kind = 'cournot', agents = [10, 11, 12, 13, 400] }\nmethod = { name = 'dagt', step = 1e-5 }\nstop.max_iterations = 5",
    );
    let agents = |index: u32| -> u64 {
        dir.dagt(&format!("run spec.toml --json --shard {index}/2"))
            .rows()
            .iter()
            .map(|row| row["agents"].as_u64().unwrap())
            .sum()
    };
    assert_eq!([agents(1), agents(2)], [446; 2]);

    dir.write("spec.toml", "problem.kind = 'placement'\nmethod.name = 'dagt'\nrecord = { state = true, traces = ['x'] }");
    for line in [
        "run spec.toml",
        "run spec.toml --shard 1/2",
        "run spec.toml --shard 2/2",
        "report spec.2-of-2.h5",
        "verify spec.2-of-2.h5",
    ] {
        dir.dagt(line).ok();
    }
    dir.dagt("merge spec.2-of-2.h5 spec.1-of-2.h5 -o all.h5")
        .ok();
    assert!(dir.read("all.h5") == dir.read("spec.h5"));
}

/// Most of these problems are stored long after they were dropped. `verify` builds each of them again.
#[test]
fn many_seeds_are_stored_with_their_own_data_and_solutions() {
    let dir = Workdir::with(
        r#"
        seed = { from = 1, to = 90 }
        problem = { kind = "formula", agents = 3, cost = "(x - r)^2 + u^2", draw.r = "uniform(0, 1)" }
        method = { name = "dagt", step = 0.1 }
        "#,
    );
    dir.dagt("run spec.toml --threads 1").ok();
    dir.dagt("verify spec.h5").ok();
}

/// With one thread, these seeds share lanes. With 64 there are too few for that, and each run is alone.
#[test]
fn seeds_that_share_lanes_give_the_bytes_of_runs_alone() {
    let dir = Workdir::with(
        r#"
        seed = { from = 1, to = 40 }
        problem = { kind = ["cournot", "placement"], agents = 7, upper = [inf, 60] }
        network.topology = ["ring", "star", "random"]
        stop.max_iterations = 300
        record = { state = true, traces = ["error", "u_tracking"], every = 100 }
        method = { name = "dagt-nes", step = 0.02, momentum = 0.2 }
        "#,
    );
    dir.dagt("run spec.toml --threads 1 -o shared.h5").ok();
    dir.dagt("run spec.toml --threads 64 -o alone.h5").ok();
    assert!(dir.read("shared.h5") == dir.read("alone.h5"));
}
