#![cfg(unix)]

use crate::support::*;

const RUN: &str = "run spec.toml --threads 1";

/// The sizes of a journal's header, of an entry with no state or traces, and of some damage.
const HEADER: usize = 16;
const ENTRY: usize = 132;
const GARBAGE: usize = 90;

#[test]
fn kills_a_torn_tail_and_a_second_process_lose_nothing() {
    let dir = Workdir::with(LONG);
    dir.dagt("run spec.toml -o whole.h5").ok();

    let interrupted = dir.start(&mut dir.command(DAGT, RUN), "spec.h5.journal");
    signal("STOP", interrupted.id());
    dir.dagt("run spec.toml --force")
        .fails(2, &["spec.h5", "another process"]);
    signal("TERM", interrupted.id());
    signal("CONT", interrupted.id());
    let ended = interrupted.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(130));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("resumes"));

    let cut_short: fn(&mut Vec<u8>) = |journal| journal.truncate(journal.len() - 7);
    let add_garbage: fn(&mut Vec<u8>) = |journal| journal.extend([0xff; GARBAGE]);
    for damage in [cut_short, add_garbage] {
        let mut killed = dir.start(&mut dir.command(DAGT, RUN), "spec.h5.journal");
        killed.kill().and_then(|()| killed.wait()).unwrap();
        let mut journal = dir.read("spec.h5.journal");
        damage(&mut journal);
        dir.write("spec.h5.journal", journal);
    }
    // A flipped bit in the last whole entry must be caught by its checksum.
    let mut journal = dir.read("spec.h5.journal");
    let entries = (journal.len() - HEADER - GARBAGE) / ENTRY;
    let at = journal.len() - GARBAGE - 30;
    journal[at] ^= 1;
    dir.write("spec.h5.journal", journal);
    assert!(!dir.path("spec.h5").exists());

    dir.dagt(RUN).ok();
    assert!(dir.read("spec.h5") == dir.read("whole.h5"));
    assert!(
        entries > 30 && (entries as u64 - 2..entries as u64).contains(&dir.tally("spec.h5")[1])
    );
    assert!(!dir.path("spec.h5.journal").exists());
}

#[test]
fn a_full_disk_keeps_what_was_written() {
    let dir = Workdir::with(GRID);
    dir.dagt("run spec.toml -o whole.h5").ok();
    // A limit on the size of files makes writes fail as a full disk does.
    let limited = format!("trap '' XFSZ; ulimit -f 60; exec '{DAGT}' {RUN}");
    Output::of(dir.command("sh", "-c").arg(limited))
        .fails(1, &["spec.h5", "finished runs are kept"]);
    dir.dagt(RUN).ok();
    assert!(dir.read("spec.h5") == dir.read("whole.h5") && dir.tally("spec.h5")[1] > 10);
}

#[test]
fn a_wider_or_reordered_grid_computes_only_what_is_new() {
    let dir = Workdir::with(GRID);
    dir.dagt(RUN).ok();
    let wider = GRID
        .replace("[1, 2]", "[3, 2, 1]")
        .replace("count = 6", "count = 11")
        .replace(r#"["ring", "random"]"#, r#"["random", "ring"]"#);
    dir.write("spec.toml", &wider);
    dir.dagt(RUN).ok();
    assert_eq!(dir.tally("spec.h5"), [396 - 144, 144]);
    dir.dagt("run spec.toml -o fresh.h5").ok();
    assert!(dir.read("spec.h5") == dir.read("fresh.h5"));

    for (narrower, word) in [
        (GRID.to_owned(), "252 runs"),
        (
            wider.replace("state = true", "state = false"),
            "states or traces",
        ),
    ] {
        dir.write("spec.toml", narrower);
        dir.dagt(RUN).fails(2, &[word, "--force"]);
        assert!(
            dir.read("spec.h5") == dir.read("fresh.h5") && !dir.path("spec.h5.journal").exists()
        );
    }
    dir.write("spec.toml", GRID);
    dir.dagt("run spec.toml --force").ok();
    assert_eq!(dir.tally("spec.h5"), [0, 144]);
}

#[test]
fn an_edited_data_file_is_never_served_old_results() {
    let dir = Workdir::with(
        "problem = { kind = 'cournot', data = 'a.csv' }\nmethod = { name = 'dagt', step = [0.01, 0.05] }",
    );
    dir.write("a.csv", "kappa,theta\n1,10\n2,11\n");
    dir.dagt(RUN).ok();
    dir.write("old.h5", dir.read("spec.h5"));
    dir.write("a.csv", "kappa,theta\n0.5,10\n2,11\n");
    dir.dagt(RUN).fails(2, &["input files have changed"]);
    dir.dagt("run spec.toml --force").ok();
    assert_eq!(dir.tally("spec.h5"), [2, 0]);

    std::fs::remove_file(dir.path("a.csv")).unwrap();
    dir.dagt("verify old.h5").ok();
    dir.dagt("diff old.h5 old.h5").ok();
    let changes = dir.dagt("diff old.h5 spec.h5").fails(1, &["2 runs"]).out;
    assert_eq!(
        changes
            .lines()
            .filter(|line| line.contains("step 0.0") && line.contains(" -> converged at"))
            .count(),
        2
    );
}

#[test]
fn an_altered_result_fails_verify_and_is_computed_again() {
    let dir = Workdir::with(GRID);
    let error = dir.dagt("run spec.toml --json -o spec.h5").rows()[5]["error"]
        .as_f64()
        .unwrap();
    let good = dir.read("spec.h5");
    dir.patch(
        "spec.h5",
        &error.to_le_bytes(),
        &error.next_up().to_le_bytes(),
    );
    assert!(
        dir.dagt("verify spec.h5")
            .fails(1, &["1 of 144"])
            .out
            .starts_with("run 5: error")
    );
    dir.dagt(RUN).ok();
    assert!(dir.tally("spec.h5") == [1, 143] && dir.read("spec.h5") == good);
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let dir = Workdir::with(LONG);
    let start = |setting: &str| {
        let mut command = dir.command("sh", "-c");
        command.arg(format!("{setting} exec '{DAGT}' {RUN}"));
        dir.start(&mut command, "spec.h5.journal")
    };
    let mut deaf_to_hangups = start("trap '' HUP;");
    signal("TERM", deaf_to_hangups.id());
    assert_eq!(deaf_to_hangups.wait().unwrap().code(), Some(130));

    let deaf = start("trap '' HUP INT TERM;");
    for name in ["HUP", "INT", "TERM"] {
        signal(name, deaf.id());
    }
    assert!(deaf.wait_with_output().unwrap().status.success());
    assert_eq!(dir.tally("spec.h5").iter().sum::<u64>(), 6000);
}
