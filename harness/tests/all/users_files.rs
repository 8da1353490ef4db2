//! No command replaces a file that it did not write, unless it is forced, and none replaces an input.

use crate::support::*;

const SMALL: &str =
    "problem = { kind = 'cournot', agents = 4 }\nmethod = { name = 'dagt', step = [0.01, 0.05] }";

const MINE: &str = "my own work";

#[test]
fn no_command_replaces_an_input_even_when_forced() {
    let dir =
        Workdir::with("problem = { kind = 'cournot', data = 'a.csv' }\nnetwork.file = 'g.txt'");
    dir.write("a.csv", "kappa,theta\n1,10\n2,11\n3,12\n");
    dir.write("g.txt", "a b\nb c\n");
    dir.dagt("run spec.toml --shard 1/2 -o 1.h5").ok();
    dir.dagt("run spec.toml --shard 2/2 -o best.csv").ok();
    for (line, input) in [
        ("run spec.toml -o ./spec.toml", "spec.toml"),
        ("run spec.toml -o a.csv", "a.csv"),
        ("run spec.toml -o ./g.txt", "g.txt"),
        ("merge 1.h5 best.csv -o 1.h5", "1.h5"),
        ("report best.csv -o .", "best.csv"),
    ] {
        let before = dir.read(input);
        dir.dagt(&format!("{line} --force"))
            .fails(2, &[input, "is an input"]);
        assert!(dir.read(input) == before);
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_files_beside_the_results_are_left_alone() {
    let dir = Workdir::new();
    let spec = r#"{"problem": {"kind": "placement"}}"#;
    dir.write("a.json", spec);
    dir.write("a.tmp", MINE);
    dir.dagt("run a.json -o a").ok();
    assert!(dir.text("a.json") == spec && dir.text("a.tmp") == MINE);

    std::os::unix::fs::symlink("a", dir.path("link.h5")).unwrap();
    dir.dagt("run a.json -o link.h5").ok();
    assert!(dir.path("link.h5").is_symlink());
    std::os::unix::fs::symlink("a.json", dir.path("spec.h5")).unwrap();
    dir.dagt("run a.json -o spec.h5 --force")
        .fails(2, &["is an input"]);

    for name in ["b.lock", "c.journal"] {
        dir.write(name, MINE);
        dir.dagt(&format!("run a.json -o {} --force", &name[..1]))
            .fails(2, &[name, "move it away"]);
        assert_eq!(dir.text(name), MINE);
    }
}

#[test]
fn a_report_replaces_only_what_it_wrote_and_nobody_changed() {
    let dir = Workdir::with_results(SMALL);
    dir.write("index.html", MINE);
    let before = dir.files("");
    dir.dagt("report spec.h5 -o .")
        .fails(2, &["index.html", "did not write", "--force"]);
    assert!(dir.files("") == before && dir.text("index.html") == MINE);
    dir.dagt("report spec.h5 -o . --force").ok();

    dir.write("other.toml", SMALL.replace("0.05", "0.04"));
    dir.dagt("run other.toml").ok();
    dir.dagt("report other.h5 -o .").ok();
    assert!(dir.text("index.html").contains("Report on other.h5"));

    // The first release kept no list of its files, so an edit shows only by its time.
    std::fs::remove_file(dir.path(".dagt-written")).unwrap();
    dir.write("best.csv", MINE);
    let edited = std::fs::File::options()
        .write(true)
        .open(dir.path("best.csv"));
    let later = std::time::SystemTime::now() + std::time::Duration::from_secs(60);
    edited.unwrap().set_modified(later).unwrap();
    dir.dagt("report spec.h5 -o .")
        .fails(2, &["best.csv", "has changed since"]);
    std::fs::remove_file(dir.path("best.csv")).unwrap();
    dir.dagt("report spec.h5 -o .").ok();

    dir.write("best.tex", MINE);
    dir.dagt("report spec.h5 -o .")
        .fails(2, &["best.tex", "has changed since"]);
    dir.dagt("reproduce -o .")
        .fails(2, &["index.html", "`dagt reproduce` did not write"]);
}

#[test]
fn analyze_keeps_a_figure_of_the_users() {
    let dir = Workdir::with(SMALL);
    dir.write("stability-0.pdf", MINE);
    dir.dagt("analyze spec.toml -o . --threads 1")
        .fails(2, &["stability-0.pdf", "--force"]);
    assert_eq!(dir.text("stability-0.pdf"), MINE);
    dir.dagt("analyze spec.toml -o . --force").ok();
    assert!(dir.read("stability-0.pdf").starts_with(b"%PDF"));
}

#[test]
fn reproduce_stops_at_once_for_a_file_of_the_users() {
    let dir = Workdir::with(SMALL);
    dir.dagt("run spec.toml -o noise.h5").ok();
    // Without its sidecar, only its spec tells it from the paper's.
    std::fs::remove_file(dir.path("noise.h5.json")).unwrap();
    let mine = dir.read("noise.h5");
    dir.dagt("reproduce -o .")
        .fails(2, &["noise.h5", "--force"]);
    assert!(dir.read("noise.h5") == mine && dir.files("") == ["noise.h5", "spec.toml"]);

    let dir = Workdir::new();
    dir.write("fig3.png", MINE);
    dir.dagt("reproduce -o .").fails(2, &["fig3.png"]);
    assert_eq!(dir.files(""), ["fig3.png"]);
}
