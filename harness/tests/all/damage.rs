//! No reader passes a damaged run on as a result.

use dagt::{Experiment, Quantity, Results};

use crate::support::*;

const SPEC: &str = r#"
seed = [123456789, 2]
problem = { kind = "cournot", data = "units.csv" }
network = { delay = 1, noise = 1.2345e-9 }
method = { name = "dagt", step = [0.0123, 0.02] }
record = { state = true, traces = ["error", "x"], every = 100 }
"#;

/// Flips the last bit of a stored number, wherever it is in the file.
fn flip(dir: &Workdir, name: &str, word: u64) {
    dir.patch(name, &word.to_le_bytes(), &(word ^ 1).to_le_bytes());
}

fn assert_refused(dir: &Workdir, what: &str) {
    for line in [
        "export bad.h5",
        "report bad.h5",
        "diff spec.h5 bad.h5",
        "diff bad.h5 spec.h5",
    ] {
        let refusal = dir
            .dagt(line)
            .fails(2, &["bad.h5", "damaged", "copy it again"]);
        assert_eq!(refusal.out, "", "{what}");
    }
    assert!(!dir.path("bad-report").exists(), "{what}");
    let error = Results::open(dir.path("bad.h5")).unwrap_err();
    assert_contains(error.message(), &["damaged"]);
}

#[test]
fn one_flipped_bit_in_a_run_its_settings_or_its_inputs_is_refused() {
    let dir = Workdir::with(SPEC);
    dir.write("units.csv", "kappa,theta\n1.25,10\n2,11\n3,12\n");
    dir.dagt("run spec.toml").ok();
    let good = Results::open(dir.path("spec.h5")).unwrap();
    let words = [
        ("iterations", good.numbers("iterations").unwrap()[0] as u64),
        ("error", good.numbers("error").unwrap()[3].to_bits()),
        ("step", 0.0123_f64.to_bits()),
        ("state", good.state(1).unwrap()[2].to_bits()),
        (
            "trace",
            good.trace(2, Quantity::X).unwrap().values[4].to_bits(),
        ),
        ("seed", 123456789),
        ("setting", 1.2345e-9_f64.to_bits()),
    ];
    for (what, word) in words {
        dir.write("bad.h5", dir.read("spec.h5"));
        flip(&dir, "bad.h5", word);
        assert_refused(&dir, what);
    }
    for (old, new) in [("1.25,10", "1.25,11"), ("delay = 1", "delay = 3")] {
        dir.write("bad.h5", dir.read("spec.h5"));
        dir.patch("bad.h5", old.as_bytes(), new.as_bytes());
        assert_refused(&dir, old);
    }
}

#[test]
fn the_checksums_of_earlier_releases_are_checked_too() {
    for name in ["results-v1.h5", "typed-v2.h5"] {
        let dir = Workdir::new();
        let bytes = std::fs::read(workspace("harness/tests/fixtures").join(name)).unwrap();
        dir.write("spec.h5", &bytes);
        dir.write("bad.h5", &bytes);
        let errors = Results::open(dir.path("spec.h5")).unwrap().numbers("error");
        flip(&dir, "bad.h5", errors.unwrap()[0].to_bits());
        assert_refused(&dir, name);
    }
}

/// Each trace has 5 MB, so it is checked in several pieces.
#[test]
fn a_large_file_is_checked_as_it_is_read_and_a_save_mends_it() {
    let spec = r#"
        problem.kind = "cournot"
        method = { name = "dagt", step = [1e-6, 2e-6] }
        stop.max_iterations = 12500
        record = { state = true, traces = ["x"] }
    "#;
    let dir = Workdir::new();
    let path = dir.path("large.h5");
    let good = Experiment::from_text(spec).run().unwrap();
    good.save(&path, false).unwrap();
    let whole = dir.read("large.h5");
    let late = good.trace(1, Quantity::X).unwrap().values[600_000];
    flip(&dir, "large.h5", late.to_bits());

    let bad = Results::open(&path).unwrap();
    assert_eq!(bad.trace(0, Quantity::X), good.trace(0, Quantity::X));
    let errors = [
        bad.trace(1, Quantity::X).err(),
        bad.state(1).err(),
        bad.numbers("iterations").err(),
        bad.save(dir.path("copy.h5"), false).err(),
    ];
    for error in errors {
        assert_contains(error.unwrap().message(), &["row 1 fails its checksum"]);
    }
    assert_eq!(dir.dagt("export large.h5").fails(2, &["row 1"]).out, "");

    drop(bad);
    good.save(&path, false).unwrap();
    assert!(dir.read("large.h5") == whole);
}
