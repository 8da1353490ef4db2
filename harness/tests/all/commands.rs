use std::process::Stdio;

use crate::support::*;

#[test]
fn init_writes_specs_that_run_and_never_overwrites() {
    let dir = Workdir::new();
    for name in ["spec", "formula", "fig3"] {
        dir.dagt(&format!("init {name}")).ok();
        let output = dir.dagt(&format!("run {name}.toml")).ok();
        assert!(
            output.out.contains("0 diverged, 0 reached") && output.err.is_empty(),
            "{}{}",
            output.out,
            output.err
        );
        assert_eq!(
            dir.dagt(&format!("init {name} -o -")).ok().out,
            dir.text(&format!("{name}.toml"))
        );
    }
    dir.dagt("init").fails(2, &["spec.toml", "exists"]);
    dir.dagt("init fig10").fails(2, &["fig9"]);
}

#[test]
fn a_dry_run_counts_the_runs_and_bounds_the_size() {
    let dir = Workdir::with(
        &GRID
            .replace("1e-8", "0")
            .replace("0.8", "0.01")
            .replace("every = 50", "every = 2"),
    );
    let estimate = &dir.dagt("run spec.toml --dry-run --json").rows()[0];
    assert_eq!(dir.files(""), ["spec.toml"]);
    dir.dagt("run spec.toml").ok();
    let ratio = estimate["bytes"].as_f64().unwrap() / dir.read("spec.h5").len() as f64;
    assert!(
        estimate["runs"] == 144 && (1.0..1.1).contains(&ratio),
        "{ratio}"
    );
}

#[test]
fn export_and_json_give_the_same_table() {
    let dir = Workdir::with(GRID);
    let rows = dir.dagt("run spec.toml --json -o out.h5").rows();
    let table = dir.dagt("export out.h5").ok().out;
    let header: Vec<_> = table.lines().next().unwrap().split(',').collect();
    assert_eq!(table.lines().count(), 145);
    for (row, line) in rows.iter().zip(table.lines().skip(1)) {
        for (name, cell) in header.iter().zip(line.split(',')) {
            assert!(
                row[name].as_f64() == cell.parse().ok()
                    && row[name].as_str().is_none_or(|text| text == cell),
                "{name}"
            );
        }
    }
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let dir = Workdir::with(GRID);
    for line in [
        "run spec.toml",
        "run spec.toml --json",
        "export spec.h5",
        "analyze spec.toml",
        "list",
        "completions bash",
        "init -o -",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            Output::of(
                dir.command(DAGT, line)
                    .stdout(writer)
                    .stderr(Stdio::piped())
            )
            .ok()
            .err,
            "",
            "{line}"
        );
    }
}

#[test]
fn every_help_text_has_an_example_and_no_colour_in_a_pipe() {
    let dir = Workdir::new();
    for command in [
        "",
        "reproduce",
        "benchmark",
        "init",
        "list",
        "run",
        "analyze",
        "prove",
        "report",
        "export",
        "verify",
        "diff",
        "merge",
        "completions",
    ] {
        let help = dir.dagt(&format!("{command} --help")).ok().out;
        assert!(
            help.contains("Example") && !help.contains('\u{1b}'),
            "{help}"
        );
        assert!(dir.dagt("completions zsh").ok().out.contains(command));
    }
}

/// What Open MPI, MPICH, Slurm with PMIx, and PMIx alone tell one of four tasks.
const LAUNCHES: [&[(&str, &str)]; 4] = [
    &[("OMPI_COMM_WORLD_SIZE", "4"), ("PMIX_RANK", "0")],
    &[("PMI_SIZE", "4")],
    &[("PMIX_RANK", "0"), ("SLURM_STEP_NUM_TASKS", "4")],
    &[("PMIX_RANK", "2")],
];

fn launched(dir: &Workdir, line: &str, variables: &[(&str, &str)]) -> Output {
    Output::of(dir.command(DAGT, line).envs(variables.iter().copied()))
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_notices_that_it_is_one_of_several_ranks() {
    let dir = Workdir::with(GRID);
    for variables in LAUNCHES {
        launched(&dir, "run spec.toml", variables).fails(2, &["ranks", "--features mpi"]);
    }
    let line = "run spec.toml --shard 1/2";
    launched(
        &dir,
        line,
        &[("OMPI_COMM_WORLD_SIZE", "4"), ("OMPI_ARGV", line)],
    )
    .fails(2, &["4 ranks"]);
    assert_eq!(dir.files(""), ["spec.toml"]);

    let only_task = [
        ("PMIX_RANK", "0"),
        ("SLURM_STEP_NUM_TASKS", "1"),
        ("SLURM_NTASKS", "4"),
    ];
    launched(&dir, "run spec.toml", &only_task).ok();
}

#[test]
fn a_shard_runs_as_one_task_of_any_launcher() {
    let dir = Workdir::with(GRID);
    for (index, variables) in (1..).zip(LAUNCHES) {
        let line = format!("run spec.toml --shard {index}/4 -o {index}.h5");
        launched(&dir, &line, variables).ok();
    }
    let merged = dir.dagt("merge 1.h5 2.h5 3.h5 4.h5 -o all.h5").ok();
    assert!(merged.out.contains("144 runs"));
}

#[test]
fn a_run_and_a_dry_run_say_what_they_read() {
    let dir =
        Workdir::with("problem = { kind = 'cournot', data = 'a.csv' }\nnetwork.file = 'g.txt'");
    dir.write("a.csv", "kappa,theta\n1,10\n2,11\n3,12\n");
    dir.write("g.txt", "# Directed graph\n1 2\n2 3\n3 1\n");
    for flag in ["--dry-run", "--json", ""] {
        let said = dir.dagt(&format!("run spec.toml {flag}")).ok().err;
        let graph = "read g.txt: an edge list with 3 nodes and 3 links, one-way\n";
        assert!(
            said.starts_with("read a.csv: ") && said.contains(graph),
            "{said}"
        );
    }
}

#[test]
fn no_diagnosis_leaves_out_the_causes_and_changes_no_stored_byte() {
    let spec = "problem.kind = 'cournot'\nmethod = { name = 'dagt', step = 3 }\nrecord.every = 2";
    let cause = "the step is too large";
    let dir = Workdir::with(spec);
    dir.dagt("run spec.toml").ok().prints(&[cause]);
    let plain = dir.dagt("run spec.toml --no-diagnosis -o plain.h5").ok();
    assert!(!plain.says(&["no effect"]).out.contains(cause));
    assert!(dir.read("plain.h5") == dir.read("spec.h5"));

    for diagnose in [true, false] {
        let experiment = dagt::Experiment::from_text(spec).diagnose(diagnose);
        let notes = experiment.run().unwrap().notes().concat();
        assert_eq!(notes.contains(cause), diagnose);
    }
}
