//! Real `mpirun` on loopback.

use std::process::Command;

use crate::support::*;

/// `mpirun`, with no command yet.
fn launcher(dir: &Workdir, ranks: usize) -> Command {
    let options = "--allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1";
    dir.command("mpirun", &format!("{options} -n {ranks}"))
}

fn mpirun(dir: &Workdir, ranks: usize, line: &str) -> Command {
    let mut command = launcher(dir, ranks);
    command.arg(DAGT).args(line.split_whitespace());
    command
}

fn over_ranks(dir: &Workdir, ranks: usize, line: &str) -> Output {
    Output::of(&mut mpirun(dir, ranks, line))
}

#[test]
fn a_sweep_over_ranks_gives_the_same_bytes_and_only_rank_0_needs_the_files() {
    let dir = Workdir::with(&format!(
        "{}[[method]]\nname = 'dagt'",
        GRID.replace("agents = 8", "data = 'a.csv'")
    ));
    dir.write("a.csv", "kappa,theta\n1,10\n2,11\n1.5,12\n0.7,19\n");
    std::fs::create_dir(dir.path("empty")).unwrap();
    dir.dagt("run spec.toml -o alone.h5").ok();
    let mut command = mpirun(&dir, 1, "run spec.toml --threads 1 : -n 2 --wdir");
    Output::of(command.arg(dir.path("empty")).arg(DAGT).args([
        "run",
        "spec.toml",
        "--threads",
        "2",
    ]))
    .ok();
    assert!(dir.read("spec.h5") == dir.read("alone.h5") && dir.files("empty").is_empty());
    assert_eq!(dir.json("spec.h5.json")["ranks"], 3);

    dir.write("spec.toml", "problem.knid = 'cournot'");
    let refusal = over_ranks(&dir, 3, "run spec.toml").fails(2, &[]);
    assert_eq!(refusal.err.matches("`knid`").count(), 1);
}

#[test]
fn a_killed_rank_ends_the_job_and_any_number_of_ranks_resumes_it() {
    let dir = Workdir::with(&LONG.replace("count = 150", "count = 600"));
    dir.dagt("run spec.toml -o alone.h5").ok();
    for victim in ["OMPI_COMM_WORLD_RANK=1", "OMPI_COMM_WORLD_RANK=0"] {
        let job = dir.start(
            &mut mpirun(&dir, 2, "run spec.toml --threads 1"),
            "spec.h5.journal",
        );
        let ranks =
            std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", job.id())).unwrap();
        let is_victim = |rank: &&str| {
            String::from_utf8_lossy(&std::fs::read(format!("/proc/{rank}/environ")).unwrap())
                .contains(victim)
        };
        signal(
            "KILL",
            ranks
                .split_whitespace()
                .find(is_victim)
                .unwrap()
                .parse()
                .unwrap(),
        );
        assert!(!job.wait_with_output().unwrap().status.success() && !dir.path("spec.h5").exists());
    }
    over_ranks(&dir, 3, "run spec.toml --threads 1").ok();
    assert!(dir.read("spec.h5") == dir.read("alone.h5"));
    assert!(dir.json("spec.h5.json")["reused"].as_u64().unwrap() > 0);
}

#[test]
fn agents_over_ranks_give_the_same_bytes_and_count_their_messages() {
    let spec = "problem = { kind = ['cournot', 'quadratic'], agents = 11 }\nnetwork.topology = ['ring', 'random', 'complete']\nstop.max_iterations = 150\nrecord = { state = true, traces = ['error'] }";
    let dir = Workdir::with(spec);
    dir.dagt("run spec.toml -o alone.h5").ok();
    over_ranks(&dir, 3, "run spec.toml --split-agents").ok();
    assert!(dir.read("spec.h5") == dir.read("alone.h5"));

    let ring = "problem.kind = 'cournot'\nmethod = { name = 'dagt', step = 0.001 }\nstop.max_iterations = 10\n";
    dir.write("ring.toml", ring);
    let output = over_ranks(&dir, 2, "run ring.toml --split-agents").ok();
    output.says(&["20 messages with 640 bytes"]);
    dir.write("ring.toml", format!("{ring}network.delay = 1"));
    over_ranks(&dir, 2, "run ring.toml --split-agents --json")
        .fails(2, &["does not cover an imperfect channel"]);
}

#[test]
fn ranks_may_have_a_shard_each_or_share_one() {
    let dir = Workdir::with(GRID);
    dir.dagt("run spec.toml -o alone.h5").ok();
    let in_a_shell = |arguments: &str| {
        let script = format!("'{DAGT}' run spec.toml {arguments}");
        Output::of(launcher(&dir, 2).args(["sh", "-c", &script])).ok();
    };
    in_a_shell("--shard $((OMPI_COMM_WORLD_RANK + 1))/4");
    in_a_shell("--shard 3/4 --over-ranks");
    over_ranks(&dir, 2, "run spec.toml --shard 4/4").ok();

    let parts = [1, 2, 3, 4].map(|index| format!("spec.{index}-of-4.h5"));
    let ranks = parts
        .clone()
        .map(|part| dir.json(&format!("{part}.json"))["ranks"].clone());
    assert_eq!(ranks, [1, 1, 2, 2]);
    dir.dagt(&format!("merge {} -o all.h5", parts.join(" ")))
        .ok();
    assert!(dir.read("all.h5") == dir.read("alone.h5"));
}

#[test]
fn messages_longer_than_one_piece_arrive_whole() {
    let long_rows = "problem = { kind = 'cournot', agents = 200 }\nmethod = { name = 'dagt', step = { from = 1e-4, to = 1e-3, count = 40 } }\nstop.max_iterations = 1000\nrecord.traces = ['x']";
    let wide_border = "problem = { kind = 'cournot', agents = 140000, omega2 = 1e-6 }\nnetwork.topology = 'star'\nmethod = { name = 'dagt', step = 0.01 }\nstop.max_iterations = 3\nrecord.state = true";
    for (spec, flag) in [(long_rows, ""), (wide_border, "--split-agents")] {
        let dir = Workdir::with(spec);
        dir.dagt("run spec.toml -o alone.h5").ok();
        over_ranks(&dir, 2, &format!("run spec.toml --threads 1 {flag}")).ok();
        assert!(dir.read("spec.h5") == dir.read("alone.h5"));
    }
}

#[test]
fn a_typed_method_gives_the_same_bytes_over_ranks() {
    let dir = Workdir::with(&crate::typed::TYPED.replace(", \"u\"]", "]"));
    dir.dagt("run spec.toml -o alone.h5").ok();
    for (name, option) in [("dealt.h5", ""), ("split.h5", "--split-agents")] {
        over_ranks(&dir, 3, &format!("run spec.toml -o {name} {option}")).ok();
        assert!(dir.read(name) == dir.read("alone.h5"), "{name}");
    }
}
