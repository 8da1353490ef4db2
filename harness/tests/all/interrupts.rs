//! One signal ends a command, even in work that never looks at its token.
//!
//! Each command here is stuck for good, so a test that ends shows that the signal ended it.

#![cfg(unix)]

use std::fs::File;
use std::io::Read;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::support::*;

fn spawn(dir: &Workdir, line: &str) -> Child {
    let mut command = dir.command(DAGT, line);
    let command = command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

fn wait_until(mut is_so: impl FnMut() -> bool) -> bool {
    let began = Instant::now();
    while !is_so() {
        if began.elapsed() > Duration::from_secs(120) {
            return false;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    true
}

/// Sends SIGTERM, and returns the last line of its standard error. Its output is left unread.
#[track_caller]
fn interrupt(mut child: Child) -> String {
    signal("TERM", child.id());
    if !wait_until(|| child.try_wait().unwrap().is_some()) {
        child.kill().unwrap();
    }
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let said = std::io::read_to_string(child.stderr.unwrap()).unwrap();
    said.lines().last().unwrap().to_owned()
}

fn make_pipe(dir: &Workdir, name: &str) {
    Output::of(&mut dir.command("mkfifo", name)).ok();
}

#[test]
fn while_an_input_is_read() {
    for line in ["run spec.toml", "analyze spec.toml", "benchmark units.csv"] {
        let dir = Workdir::with("problem = { kind = 'cournot', data = 'units.csv' }");
        make_pipe(&dir, "units.csv");
        let child = spawn(&dir, line);
        // This waits for the command to open the other end.
        let _pipe = File::create(dir.path("units.csv")).unwrap();
        assert_eq!(interrupt(child), "interrupted");
        assert_eq!(dir.files("."), ["spec.toml", "units.csv"]);
    }
}

#[test]
fn while_nobody_reads_the_output() {
    let dir = Workdir::with(&LONG.replace("3000", "3"));
    for line in ["run spec.toml --json -o spec.h5", "export spec.h5"] {
        let mut child = spawn(&dir, line);
        let output = child.stdout.as_mut().unwrap();
        output.read_exact(&mut [0]).unwrap();
        assert_contains(&interrupt(child), &["interrupted"]);
        assert_eq!(dir.files("."), ["spec.h5", "spec.h5.json", "spec.toml"]);
    }
    dir.dagt("verify spec.h5").ok();
}

#[test]
fn while_the_lock_is_held() {
    let dir = Workdir::with(GRID);
    // The sidecar is read after the results are written, and before their lock is let go.
    make_pipe(&dir, "spec.h5.json");
    let child = spawn(&dir, "run spec.toml");
    let pipe = File::create(dir.path("spec.h5.json")).unwrap();
    assert!(dir.path("spec.h5.lock").exists());
    assert_contains(
        &interrupt(child),
        &["interrupted after 144 of 144 runs", "resumes"],
    );
    assert!(!dir.path("spec.h5.lock").exists());

    drop(pipe);
    std::fs::remove_file(dir.path("spec.h5.json")).unwrap();
    dir.dagt("run spec.toml").ok();
    assert_eq!(dir.tally("spec.h5"), [0, 144]);
}
