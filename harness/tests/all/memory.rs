//! What would not fit in memory is refused, and what fits is run.

#![cfg(target_os = "linux")]

use dagt::{ErrorKind, Experiment};

use crate::support::*;

const BRIEF: &str =
    "method = { name = 'dagt', step = 1e-4 }\nstop = { max_iterations = 2, tolerance = 0 }";

/// Runs the command under `ulimit` with this option and so many megabytes.
fn limited(dir: &Workdir, option: &str, megabytes: u64, line: &str) -> Output {
    let script = format!("ulimit {option} {megabytes}000; exec '{DAGT}' {line}");
    Output::of(dir.command("sh", "-c").arg(script))
}

#[test]
fn every_way_of_being_large_is_refused_with_its_own_remedy() {
    let cournot = |agents: &str, network: &str| {
        format!("problem = {{ kind = 'cournot', agents = {agents} }}\nnetwork = {{ {network} }}")
    };
    let drawn = "problem = { kind = 'formula', agents = 100000, cost = '(x - sum(r))^2 + u^2', \
                 draw = { r = 'uniform(0, 1, 2000)' } }";
    let fewer = "lower `agents` or `dim`";
    let cases = [
        (cournot("100000000", ""), "100,000,000 agents"),
        (cournot("[10, 50000000, 20]", ""), "50,000,000 agents"),
        (
            cournot("15000", "topology = ['ring', 'random', 'star']"),
            "sparser",
        ),
        (
            cournot("10000", "topology = 'complete', loss = [0, 0.1]"),
            "sparser",
        ),
        (cournot("10000", "delay = 20000"), "lower `delay`"),
        (
            "problem = { kind = 'placement', agents = 20000, dim = 1000 }".into(),
            fewer,
        ),
        (
            "problem = { kind = 'quadratic', agents = 50, dim = 1400 }".into(),
            fewer,
        ),
        (drawn.into(), fewer),
    ];
    for (spec, words) in cases {
        let dir = Workdir::with(&format!("{spec}\n{BRIEF}"));
        for (option, line) in [("-v", "run spec.toml"), ("-d", "analyze spec.toml")] {
            limited(&dir, option, 1000, line).fails(2, &["spec.toml", "ulimit", words]);
        }
        assert_eq!(dir.files("."), ["spec.toml"]);
    }
}

#[test]
fn a_grid_is_refused_if_even_its_bookkeeping_would_not_fit() {
    let seeds = "seed = { from = 1, to = 200000000, count = 200000000 }";
    let dir = Workdir::with(&format!("{seeds}\nproblem.kind = 'placement'\n{BRIEF}"));
    // A small disk is in the way first.
    let refusal = limited(&dir, "-v", 1000, "run spec.toml --json").fails(2, &["number of runs"]);
    assert!(refusal.err.contains("the disk has") || refusal.err.contains("a grid of 200,000,000"));
}

#[test]
fn the_library_refuses_what_no_machine_here_holds() {
    let spec = "problem = { kind = 'placement', agents = 100000000, dim = 10000 }";
    let error = Experiment::from_text(spec).run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert_contains(error.message(), &["100,000,000 agents", "TB of memory"]);
}

/// Each trace has 400 MB, so there is room for one, and not for two or for a copy.
#[test]
fn a_trace_takes_little_more_than_its_size_and_threads_give_way() {
    let dir = Workdir::with(
        "seed = [1, 2]\nproblem = { kind = 'cournot', agents = 5000 }\nrecord.traces = ['x']\n\
         method = { name = 'dagt', step = 1e-6 }\nstop = { max_iterations = 10000, tolerance = 0 }",
    );
    let both = limited(&dir, "-v", 820, "run spec.toml --threads 2 --json");
    assert_eq!(both.says(&["only 1 of the 2 threads"]).rows().len(), 2);

    let first = "run spec.toml --threads 1 --shard 1/2";
    limited(&dir, "-v", 600, first).fails(2, &["one run and its traces", "`every`"]);
    limited(&dir, "-v", 820, first).ok();
    limited(&dir, "-v", 820, "verify spec.1-of-2.h5 --threads 1").ok();
    limited(&dir, "-v", 300, "verify spec.1-of-2.h5").fails(2, &["ulimit"]);
    limited(&dir, "-v", 300, "export spec.1-of-2.h5").ok();
}

#[test]
fn a_dry_run_only_notes_what_it_need_not_build() {
    let spec = "problem = { kind = 'cournot', agents = 10000 }\nnetwork.delay = 20000";
    let dir = Workdir::with(&format!("{spec}\n{BRIEF}"));
    let dry = limited(&dir, "-v", 1000, "run spec.toml --dry-run").ok();
    dry.says(&["this would be refused", "ulimit"]);
}

#[test]
fn an_input_file_is_refused_before_it_is_parsed() {
    let dir = Workdir::with("problem = { kind = 'cournot', data = 'units.csv' }");
    dir.write(
        "units.csv",
        format!("kappa,theta\n{}", "1,9\n".repeat(3_000_000)),
    );
    limited(&dir, "-v", 500, "run spec.toml").fails(2, &["units.csv", "ulimit"]);
}
