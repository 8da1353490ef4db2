use std::process::Stdio;

use crate::support::*;

#[test]
fn init_writes_specs_that_run_and_never_overwrites() {
    let desk = Desk::new();
    for name in ["spec", "formula", "fig3"] {
        desk.dagt(&format!("init {name}")).ok();
        let ran = desk.dagt(&format!("run {name}.toml")).ok();
        assert!(
            ran.out.contains("0 diverged, 0 reached") && ran.err.is_empty(),
            "{}{}",
            ran.out,
            ran.err
        );
        assert_eq!(
            desk.dagt(&format!("init {name} -o -")).ok().out,
            desk.text(&format!("{name}.toml"))
        );
    }
    desk.dagt("init").fails(2, &["spec.toml", "exists"]);
    desk.dagt("init fig10").fails(2, &["fig9"]);
}

#[test]
fn a_dry_run_counts_the_runs_and_bounds_the_size() {
    let desk = Desk::with(
        &GRID
            .replace("1e-8", "0")
            .replace("0.8", "0.01")
            .replace("every = 50", "every = 2"),
    );
    let estimate = &desk.dagt("run spec.toml --dry-run --json").rows()[0];
    assert_eq!(desk.files(""), ["spec.toml"]);
    desk.dagt("run spec.toml").ok();
    let ratio = estimate["bytes"].as_f64().unwrap() / desk.read("spec.h5").len() as f64;
    assert!(
        estimate["runs"] == 144 && (1.0..1.1).contains(&ratio),
        "{ratio}"
    );
}

#[test]
fn export_and_json_give_the_same_table() {
    let desk = Desk::with(GRID);
    let (rows, table) = (
        desk.dagt("run spec.toml --json -o out.h5").rows(),
        desk.dagt("export out.h5").ok().out,
    );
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
    let desk = Desk::with(GRID);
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
            Ran::of(
                desk.command(DAGT, line)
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
    let desk = Desk::new();
    for command in [
        "",
        "reproduce",
        "init",
        "list",
        "run",
        "analyze",
        "report",
        "export",
        "verify",
        "diff",
        "merge",
        "completions",
    ] {
        let help = desk.dagt(&format!("{command} --help")).ok().out;
        assert!(
            help.contains("Example") && !help.contains('\u{1b}'),
            "{help}"
        );
        assert!(desk.dagt("completions zsh").ok().out.contains(command));
    }
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_notices_mpirun() {
    let desk = Desk::with(GRID);
    Ran::of(
        desk.command(DAGT, "run spec.toml")
            .env("OMPI_COMM_WORLD_SIZE", "4"),
    )
    .fails(2, &["4 ranks", "--features mpi"]);
    assert_eq!(desk.files(""), ["spec.toml"]);
}
