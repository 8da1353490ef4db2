//! Results that another build made: they open, verify and merge, but are never reused.

use crate::support::*;

/// A directory with every fixture. Each format version has some, made by a release that wrote it.
fn fixtures() -> Workdir {
    let dir = Workdir::new();
    for entry in std::fs::read_dir(workspace("harness/tests/fixtures")).unwrap() {
        let entry = entry.unwrap();
        if let Ok(bytes) = std::fs::read(entry.path()) {
            dir.write(entry.file_name().to_str().unwrap(), bytes);
        }
    }
    dir
}

/// Makes a file look like the work of a build with other numerical sources.
fn disown(dir: &Workdir, name: &str) {
    let hash = env!("DAGT_SOURCES_HASH");
    dir.patch(name, hash.as_bytes(), b"0123456789abcdef");
}

#[test]
fn stored_results_of_every_format_version_open_whole() {
    let dir = fixtures();
    for name in ["results-v1", "typed-v2", "arrays-v3", "links-v3"] {
        let table = dir.dagt(&format!("export {name}.h5")).ok().out;
        assert_eq!(table, dir.text(&format!("{name}.csv")));
        dir.dagt(&format!("report {name}.h5")).ok();
    }
    dir.dagt("verify typed-v2.h5").ok();
    dir.dagt("verify arrays-v3.h5").ok();
    dir.dagt("verify links-v3.h5").ok();
    // Its method has had another text since, and its rounds and gradients are counted otherwise.
    dir.dagt("verify quantized-v2.h5").ok();
    for name in ["results-v1", "formula-v1", "faults-v1", "auto-v1.1-of-2"] {
        let said = dir.dagt(&format!("verify {name}.h5")).ok().err;
        assert!(said.contains("stored parameters"), "{said}");
    }

    let merged = dir.dagt("merge auto-v1.1-of-2.h5 auto-v1.2-of-2.h5 -o auto-v1.h5");
    assert!(merged.ok().err.contains("another build"));
    dir.dagt("verify auto-v1.h5").ok();
    dir.dagt("run auto-v1.toml").fails(2, &["another build"]);
}

#[test]
fn results_verify_though_their_graph_would_now_need_a_hint() {
    let dir = fixtures();
    dir.dagt("run doubtful-v1.toml -o new.h5")
        .fails(2, &["doubtful.txt"]);
    dir.dagt("verify doubtful-v1.h5").ok();
}

#[test]
fn the_first_releases_runs_are_not_reused_and_not_lost() {
    let dir = fixtures();
    let old = dir.read("results-v1.h5");
    dir.dagt("run results-v1.toml")
        .fails(2, &["results-v1.h5", "another build", "--force"]);
    assert!(dir.read("results-v1.h5") == old);
    dir.dagt("run results-v1.toml --force").ok();
    assert_eq!(dir.tally("results-v1.h5"), [6, 0]);

    let journal = dir.read("journal-v1");
    dir.write("resumed.h5.journal", &journal);
    let said = dir.dagt("run results-v1.toml -o resumed.h5").ok().err;
    assert!(said.contains("another spec or build"), "{said}");
    assert_eq!(dir.tally("resumed.h5"), [6, 0]);
    assert!(dir.read("resumed.h5.journal").starts_with(&journal));
}

#[test]
fn other_numerical_sources_stop_reuse_and_merging() {
    let dir = Workdir::with(GRID);
    dir.dagt("run spec.toml --shard 1/2 -o 1.h5").ok();
    dir.dagt("run spec.toml --shard 2/2 -o 2.h5").ok();
    disown(&dir, "2.h5");
    dir.dagt("merge 1.h5 2.h5 -o all.h5")
        .fails(2, &["2.h5", "another build", "0123456789abcdef"]);

    dir.dagt("run spec.toml --shard 2/2 -o 2.h5 --force").ok();
    assert_eq!(dir.tally("2.h5")[1], 0);
    dir.dagt("merge 1.h5 2.h5 -o all.h5").ok();
}

#[test]
fn verify_checks_the_stored_problems() {
    let dir =
        Workdir::with_results("problem = { kind = 'cournot', agents = 4 }\nmethod.step = 0.05");
    let optimum = dagt::Results::open(dir.path("spec.h5"))
        .unwrap()
        .solution(0)
        .unwrap()[2];
    let with_optimum = |moved: f64| {
        dir.write("moved.h5", dir.read("spec.h5"));
        dir.patch("moved.h5", &optimum.to_le_bytes(), &moved.to_le_bytes());
    };
    let names_it = |output: Output| output.fails(1, &[]).out.contains("/instances/optimum");

    with_optimum(optimum.next_up());
    assert!(names_it(dir.dagt("verify moved.h5")));
    disown(&dir, "moved.h5");
    dir.dagt("verify moved.h5").ok();

    with_optimum(optimum * 1.000001);
    disown(&dir, "moved.h5");
    assert!(names_it(dir.dagt("verify moved.h5")));
}

#[test]
fn another_builds_file_fails_if_it_or_its_inputs_were_altered() {
    let dir = fixtures();
    dir.patch("formula-v1.h5", b"c*(x - r)^2", b"c*(x - r)^4");
    dir.dagt("verify formula-v1.h5").fails(1, &["12 of 24"]);

    let error = dagt::Results::open(dir.path("faults-v1.h5"))
        .unwrap()
        .numbers("error")
        .unwrap()[0];
    let altered = error.next_up();
    dir.patch("faults-v1.h5", &error.to_le_bytes(), &altered.to_le_bytes());
    dir.dagt("verify faults-v1.h5").fails(1, &["1 of 32"]);
}

#[test]
fn results_have_a_superblock_that_hdf5_1_8_knows() {
    let dir = Workdir::with_results(GRID);
    // The version follows the signature. HDF5 1.8 knows 0 to 2.
    assert_eq!(dir.read("spec.h5")[..9], *b"\x89HDF\r\n\x1a\n\x02");
}
