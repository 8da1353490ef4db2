//! `dagt benchmark --problems`.

use crate::benchmark::{DAGT_AS_TEXT, Row, number, of_method, table};
use crate::support::*;

/// A game, whose league has few methods, with its data and one of its graphs in files.
const PROBLEMS: &str = r#"
seed = [1, 2]
[problem]
kind = "cournot"
data = "market.csv"
solution = "nash"
[[network]]
file = "line.csv"
[[network]]
topology = "complete"
loss = [0, 0.2]
"#;

pub fn with_problems() -> Workdir {
    let dir = Workdir::with(PROBLEMS);
    dir.write("market.csv", "kappa,theta\n1,12\n2,15\n0.6,11\n1.5,14\n");
    dir.write("line.csv", "source,target\n0,1\n1,2\n2,3\n");
    dir
}

pub const COMMAND: &str = "benchmark --quick --problems spec.toml";

fn distinct(rows: &[Row], column: &str) -> Vec<String> {
    let mut values: Vec<String> = rows.iter().map(|row| row[column].clone()).collect();
    values.dedup();
    values
}

#[test]
fn own_problems_are_ranked_by_the_same_rule_and_allow_columns_and_a_coordinator() {
    let dir = with_problems();
    dir.write(
        "mine.toml",
        r#"[[method]]
        name = "newton"
        seeks = "nash"
        equations = """
        u = average(phi(x))
        x' = x - step/kappa*(grad1(x, u) + jacobian(x, grad2(x, u))/N)""""#,
    );
    dir.dagt(&format!("{COMMAND} mine.toml")).ok();
    let scenarios = table(&dir, "scenarios");
    assert_eq!(
        distinct(&scenarios, "network"),
        ["line.csv", "complete", "complete, loss 0.2"]
    );
    let leaderboard = table(&dir, "leaderboard");
    assert_eq!(
        [
            distinct(&leaderboard, "league"),
            distinct(&leaderboard, "suite")
        ],
        [["games"], ["own-quick-2"]]
    );
    assert_eq!(
        [&leaderboard[0]["method"], &leaderboard[0]["success_rate"]],
        ["newton", "1"]
    );
    assert_eq!(of_method(&leaderboard, "nash-tracking")[0]["score"], "1");

    // The results hold the files, so they can be repeated anywhere.
    let elsewhere = Workdir::new();
    elsewhere.write(
        "one.h5",
        dir.read(&format!("benchmark/{}", scenarios[0]["file"])),
    );
    elsewhere.dagt("verify one.h5").ok().prints(&["every bit"]);

    dir.dagt(COMMAND).ok().prints(&["(0 runs computed"]);
    dir.write("market.csv", "kappa,theta\n3,12\n2,15\n0.6,11\n1.5,14\n");
    dir.dagt(COMMAND).ok().prints(&[", 0 reused)"]);
}

#[test]
fn where_costs_move_more_rounds_buy_no_score() {
    let dir = Workdir::with(
        r#"
        seed = [1, 2]
        problem = { kind = "formula", agents = 8, cost = "(x - u)^2 + x^2", phi = "x + r*t", time_step = 0.01, draw.r = "gaussian(0, 5)", x0 = 1 }
        stop.max_iterations = 200
        "#,
    );
    dir.write(
        "mine.toml",
        format!("[[method]]\nname = 'chatty'\ngossip = 4\n{DAGT_AS_TEXT}"),
    );
    dir.dagt(&format!("{COMMAND} mine.toml")).ok();
    let scenarios = table(&dir, "scenarios");
    let [plain, chatty] = ["dagt", "chatty"].map(|method| of_method(&scenarios, method).remove(0));
    let gain = number(&plain, "mean_error") / number(&chatty, "mean_error");
    assert!(gain > 4.0 && chatty["league"] == "moving");
    assert_near(&[16.0 * number(&chatty, "score") / gain], &[1.0], 0.5);
}

#[test]
fn a_moving_game_has_its_own_league_and_may_start_on_its_solution() {
    let dir = Workdir::with(
        r#"
        seed = [1, 2]
        [problem]
        kind = "formula"
        agents = 4
        cost = "(x - r*sin(t))^2 + u*x"
        time_step = 0.01
        draw.r = "uniform(1, 2)"
        solution = ["optimum", "nash"]
        "#,
    );
    dir.dagt(COMMAND).ok();
    assert_eq!(
        distinct(&table(&dir, "leagues"), "league"),
        ["moving", "moving-games"]
    );
    // One that stood still would be off by 0.2 or more.
    for method in ["dagt", "dagt-hb"] {
        assert!(
            number(
                &of_method(&table(&dir, "scenarios"), method)[0],
                "mean_error"
            ) < 0.01
        );
    }
}

#[test]
fn no_method_may_outrun_the_faults_within_its_first_iteration() {
    let dir = with_problems();
    dir.write(
        "mine.toml",
        r#"[[method]]
        name = "unrolled"
        seeks = "nash"
        equations = "x' = x - step*grad1(x, mix(mix(mix(mix(mix(phi(x)))))))""#,
    );
    dir.dagt(&format!("{COMMAND} mine.toml"))
        .ok()
        .says(&["may have 4 rounds, but this one has 5"]);
    let rows = of_method(&table(&dir, "scenarios"), "unrolled");
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| &row["applies"])),
        ["true", "true", "false"]
    );
}

#[test]
fn a_consensus_has_a_league_and_a_redraw_has_other_seeds() {
    let dir = Workdir::with(
        r#"problem = { kind = "formula", agents = 4, cost = "(x - r)^2", draw.r = "gaussian(1, 1)", solution = "consensus" }"#,
    );
    dir.dagt(COMMAND)
        .ok()
        .prints(&["Consensus: 1 scenario, against gradient-tracking"]);
    dir.dagt(&format!("{COMMAND} --redraw 7"))
        .ok()
        .prints(&[", 0 reused)"]);
    assert_eq!(
        table(&dir, "leaderboard")[0]["suite"],
        "own-quick-2-redraw-7"
    );
    let file = format!("benchmark/{}", table(&dir, "scenarios")[0]["file"]);
    let results = dagt::Results::open(dir.path(&file)).unwrap();
    assert_eq!(results.numbers("seed").unwrap()[0], 7001.0);
}

#[test]
fn bad_problems_are_refused_before_any_run() {
    let dir = Workdir::new();
    let refused = |spec: &str, flags: &str, words: &[&str]| {
        dir.write("spec.toml", spec);
        dir.dagt(&format!("{COMMAND} {flags}")).fails(2, words);
    };
    let market = "problem.kind = 'cournot'\n";
    refused(
        "problem.kind = 'cornot'",
        "",
        &["spec.toml, line 1", "cournot"],
    );
    refused(
        &format!("{market}stop.max_iterations = [10, 20]"),
        "",
        &["spec.toml, line 2", "one rule"],
    );
    refused(
        &format!("{market}network.delay = {{ from = 0, to = 500 }}"),
        "",
        &["limit is 200"],
    );
    refused(
        &format!("{market}seed = 3"),
        "--redraw 1",
        &["spec.toml", "drawn again"],
    );
    refused(market, "--suite 1", &["suite 2"]);
    refused(
        "problem = { kind = 'formula', cost = 'x^2 + u^2', agents = 3 }",
        "",
        &["spec.toml", "the error at the start is 0", "x0"],
    );
    refused(
        &format!("{market}network = {{ topology = 'random', probability = 0.001 }}"),
        "",
        &["spec.toml", "connected"],
    );
    assert_eq!(dir.files(""), ["spec.toml"]);
}
