//! Widening a grid that is run in shards.

use crate::support::*;

const MERGE: &str = "merge spec.1-of-3.h5 spec.2-of-3.h5 spec.3-of-3.h5 -o spec.h5";

/// Runs some of three shards, and returns how many runs each computed.
fn run_shards<const N: usize>(dir: &Workdir, indices: [u32; N]) -> [u64; N] {
    indices.map(|index| {
        dir.dagt(&format!("run spec.toml --shard {index}/3")).ok();
        dir.tally(&format!("spec.{index}-of-3.h5"))[0]
    })
}

fn equals_a_fresh_run(dir: &Workdir) -> bool {
    let fresh = Workdir::with_results(&dir.text("spec.toml"));
    dir.read("spec.h5") == fresh.read("spec.h5")
}

#[test]
fn the_same_commands_compute_only_the_new_runs() {
    let dir = Workdir::with(GRID);
    run_shards(&dir, [1, 2, 3]);
    dir.dagt(MERGE).ok();

    let more_seeds = GRID.replace("[1, 2]", "[3, 2, 1]");
    let more_steps = more_seeds.replace("count = 6", "count = 11");
    for (spec, new) in [(&more_seeds, 72), (&more_steps, 180), (&more_steps, 0)] {
        dir.write("spec.toml", spec);
        let promised = dir.dagt("run spec.toml --shard 2/3 -o spec.2-of-3.h5 --dry-run --json");
        let computed = run_shards(&dir, [2, 3, 1]);
        assert_eq!(computed.iter().sum::<u64>(), new);
        assert!(computed.iter().all(|&runs| runs <= new / 2), "{computed:?}");
        let held: u64 = dir.tally("spec.2-of-3.h5").iter().sum();
        assert_eq!(promised.rows()[0]["runs"], held);
        dir.dagt(MERGE).ok();
        assert!(equals_a_fresh_run(&dir));
    }
    dir.dagt("verify spec.2-of-3.h5").ok();

    dir.write("spec.toml", GRID);
    dir.dagt("run spec.toml --shard 1/3")
        .fails(2, &["that this spec lacks", "--force"]);
    dir.write("spec.toml", &more_steps);
    dir.dagt("run spec.toml --shard 2/3 -o spec.1-of-3.h5")
        .fails(
            2,
            &["it holds shard 1/3", "that shard 2/3 of this spec lacks"],
        );
}

#[test]
fn gaps_from_widening_an_unfinished_array_are_found_and_filled() {
    let dir = Workdir::with(GRID);
    run_shards(&dir, [1, 2]);
    dir.write("spec.toml", GRID.replace("count = 6", "count = 11"));
    run_shards(&dir, [1, 2, 3]);
    let refusal = dir.dagt(MERGE).fails(2, &["dagt run SPEC -o spec.h5"]);

    dir.dagt("run spec.toml -o spec.h5").ok();
    let [computed, _] = dir.tally("spec.h5");
    assert!(refusal.err.contains(&format!("lack {computed} runs")));
    assert!(computed < 264 / 3 && equals_a_fresh_run(&dir));
}

#[cfg(unix)]
#[test]
fn an_interrupted_shard_keeps_what_it_finished_when_the_grid_is_widened() {
    let long = LONG.replace("count = 150", "count = 300");
    let dir = Workdir::with(&long);
    let line = "run spec.toml --shard 2/3 --threads 1";
    let mut shard = dir.start(&mut dir.command(DAGT, line), "spec.2-of-3.h5.journal");
    signal("TERM", shard.id());
    assert_eq!(shard.wait().unwrap().code(), Some(130));
    // The header has 16 bytes, and an entry 132.
    let finished = (dir.read("spec.2-of-3.h5.journal").len() as u64 - 16) / 132;

    dir.write(
        "spec.toml",
        format!("{long}[[method]]\nname = 'dagt'\nstep = 0.001\ngossip = 2"),
    );
    assert_eq!(dir.dagt(line).ok().err, "");
    assert_eq!(dir.tally("spec.2-of-3.h5")[1], finished);
}
