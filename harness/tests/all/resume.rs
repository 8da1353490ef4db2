#![cfg(unix)]

use crate::support::*;

const RUN: &str = "run spec.toml --threads 1";

fn tally(desk: &Desk) -> [u64; 2] {
    ["computed", "reused"].map(|key| desk.json("spec.h5.json")[key].as_u64().unwrap())
}

#[test]
fn kills_a_torn_tail_and_a_second_process_lose_nothing() {
    let desk = Desk::with(LONG);
    desk.dagt("run spec.toml -o whole.h5").ok();

    let interrupted = desk.start(&mut desk.command(DAGT, RUN), "spec.h5.journal");
    signal("STOP", interrupted.id());
    desk.dagt("run spec.toml --force")
        .fails(2, &["spec.h5", "another process"]);
    ["INT", "CONT"]
        .iter()
        .for_each(|name| signal(name, interrupted.id()));
    let ended = interrupted.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(130));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("resumes"));

    for damage in [
        &|journal: &mut Vec<u8>| journal.truncate(journal.len() - 7),
        &|journal: &mut Vec<u8>| journal.extend([0xff; 90]),
    ] as [&dyn Fn(&mut Vec<u8>); 2]
    {
        let mut killed = desk.start(&mut desk.command(DAGT, RUN), "spec.h5.journal");
        killed.kill().and_then(|()| killed.wait()).unwrap();
        let mut journal = desk.read("spec.h5.journal");
        damage(&mut journal);
        desk.write("spec.h5.journal", journal);
    }
    // A flipped bit in the last whole entry must be caught by its checksum.
    let mut journal = desk.read("spec.h5.journal");
    let (entries, at) = ((journal.len() - 16 - 90) / 132, journal.len() - 90 - 30);
    journal[at] ^= 1;
    desk.write("spec.h5.journal", journal);
    assert!(!desk.path("spec.h5").exists());

    desk.dagt(RUN).ok();
    assert!(desk.read("spec.h5") == desk.read("whole.h5"));
    assert!(entries > 30 && (entries as u64 - 2..entries as u64).contains(&tally(&desk)[1]));
    assert!(!desk.path("spec.h5.journal").exists());
}

#[test]
fn a_full_disk_keeps_what_was_written() {
    let desk = Desk::with(GRID);
    desk.dagt("run spec.toml -o whole.h5").ok();
    // A limit on the size of files makes writes fail as a full disk does.
    let limited = format!("trap '' XFSZ; ulimit -f 60; exec '{DAGT}' {RUN}");
    Ran::of(desk.command("sh", "-c").arg(limited)).fails(1, &["spec.h5", "finished runs are kept"]);
    desk.dagt(RUN).ok();
    assert!(desk.read("spec.h5") == desk.read("whole.h5") && tally(&desk)[1] > 10);
}

#[test]
fn a_wider_or_reordered_grid_computes_only_what_is_new() {
    let desk = Desk::with(GRID);
    desk.dagt(RUN).ok();
    let wider = GRID
        .replace("[1, 2]", "[3, 2, 1]")
        .replace("count = 6", "count = 11")
        .replace(r#"["ring", "random"]"#, r#"["random", "ring"]"#);
    desk.write("spec.toml", &wider);
    desk.dagt(RUN).ok();
    assert_eq!(tally(&desk), [396 - 144, 144]);
    desk.dagt("run spec.toml -o fresh.h5").ok();
    assert!(desk.read("spec.h5") == desk.read("fresh.h5"));

    for (narrower, word) in [
        (GRID.to_owned(), "252 runs"),
        (
            wider.replace("state = true", "state = false"),
            "states or traces",
        ),
    ] {
        desk.write("spec.toml", narrower);
        desk.dagt(RUN).fails(2, &[word, "--force"]);
        assert!(
            desk.read("spec.h5") == desk.read("fresh.h5") && !desk.path("spec.h5.journal").exists()
        );
    }
    desk.write("spec.toml", GRID);
    desk.dagt("run spec.toml --force").ok();
    assert_eq!(tally(&desk), [0, 144]);
}

#[test]
fn an_edited_data_file_is_never_served_old_results() {
    let desk = Desk::with(
        "problem = { kind = 'cournot', data = 'a.csv' }\nmethod = { name = 'dagt', step = [0.01, 0.05] }",
    );
    desk.write("a.csv", "kappa,theta\n1,10\n2,11\n");
    desk.dagt(RUN).ok();
    desk.write("old.h5", desk.read("spec.h5"));
    desk.write("a.csv", "kappa,theta\n0.5,10\n2,11\n");
    desk.dagt(RUN).fails(2, &["input files have changed"]);
    desk.dagt("run spec.toml --force").ok();
    assert_eq!(tally(&desk), [2, 0]);

    std::fs::remove_file(desk.path("a.csv")).unwrap();
    desk.dagt("verify old.h5").ok();
    desk.dagt("diff old.h5 old.h5").ok();
    let changes = desk.dagt("diff old.h5 spec.h5").fails(1, &["2 runs"]).out;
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
    let desk = Desk::with(GRID);
    let error = desk.dagt("run spec.toml --json -o spec.h5").rows()[5]["error"]
        .as_f64()
        .unwrap();
    let (good, mut altered) = (desk.read("spec.h5"), desk.read("spec.h5"));
    let places: Vec<_> = (0..good.len() - 8)
        .filter(|&at| good[at..at + 8] == error.to_le_bytes())
        .collect();
    places.iter().for_each(|&at| altered[at] ^= 1);
    desk.write("spec.h5", altered);
    assert!(
        desk.dagt("verify spec.h5")
            .fails(1, &["1 of 144"])
            .out
            .starts_with("run 5: error")
    );
    desk.dagt(RUN).ok();
    assert!(tally(&desk) == [1, 143] && desk.read("spec.h5") == good);
}

#[test]
fn the_users_own_files_and_links_are_left_alone() {
    let (desk, spec) = (Desk::new(), r#"{"problem": {"kind": "placement"}}"#);
    desk.write("a.json", spec);
    desk.dagt("run a.json -o a").ok();
    desk.dagt("run a.json -o ./a.json --force")
        .fails(2, &["replace the spec"]);
    assert_eq!(desk.text("a.json"), spec);
    std::os::unix::fs::symlink("a", desk.path("link.h5")).unwrap();
    desk.dagt("run a.json -o link.h5").ok();
    assert!(desk.path("link.h5").is_symlink());
}
