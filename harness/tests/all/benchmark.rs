//! `dagt benchmark`. The quick suite takes seconds, so its tests share one directory of runs.

use std::collections::HashMap;
use std::path::Path;
use std::sync::LazyLock;

use crate::support::*;

const DAGT_AS_TEXT: &str = "equations = \"\"\"
u = track(phi(x))
s = track(grad2(x, u))
x' = project(x - step*(grad1(x, u) + jacobian(x, s)))
\"\"\"";

/// Every file that `dagt benchmark --quick` writes, by its path.
static CATALOGUE_ALONE: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let dir = Workdir::new();
    dir.dagt("benchmark --quick").ok();
    contents(&dir, "benchmark")
});

fn contents(dir: &Workdir, path: &str) -> Vec<(String, Vec<u8>)> {
    if dir.path(path).is_file() {
        return vec![(path.to_owned(), dir.read(path))];
    }
    let names = dir.files(path).into_iter();
    names
        .flat_map(|name| contents(dir, &format!("{path}/{name}")))
        .collect()
}

/// A directory in which the catalogue has been run.
pub fn benchmarked() -> Workdir {
    let dir = Workdir::new();
    for (path, bytes) in CATALOGUE_ALONE.iter() {
        std::fs::create_dir_all(dir.path(path).parent().unwrap()).unwrap();
        dir.write(path, bytes);
    }
    dir
}

type Row = HashMap<String, String>;

fn parse(text: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

fn table(dir: &Workdir, name: &str) -> Vec<Row> {
    parse(&dir.text(&format!("benchmark/{name}.csv")))
}

fn of_method(rows: &[Row], method: &str) -> Vec<Row> {
    rows.iter()
        .filter(|row| row["method"] == method)
        .cloned()
        .collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_leaderboard_follows_from_the_stored_runs() {
    let dir = benchmarked();
    let scenarios = table(&dir, "scenarios");
    let runs_of = |row: &Row| {
        parse(
            &dir.dagt(&format!("export benchmark/{}", row["file"]))
                .ok()
                .out,
        )
    };
    // The limits of the scenarios in which `diminishing` fails.
    let limits = HashMap::from([("quadratic", 6000.0), ("pursuit", 500.0)]);
    let mut products = [1.0_f64; 5];
    let mut counts = [0.0; 2];
    let baselines = of_method(&scenarios, "dagt");
    for (row, baseline) in of_method(&scenarios, "diminishing").iter().zip(&baselines) {
        if row["applies"] == "false" {
            continue;
        }
        for (seed, (run, other)) in runs_of(row).iter().zip(runs_of(baseline)).enumerate() {
            assert_eq!(
                [&run["seed"], &other["status"]],
                [&(seed + 1).to_string(), "converged"]
            );
            let has_converged = run["status"] == "converged";
            counts[usize::from(has_converged)] += 1.0;
            let rounds = match has_converged {
                true => number(run, "rounds"),
                false => 10.0 * limits[row["problem"].as_str()],
            };
            products[seed] *= rounds / number(&other, "rounds");
        }
    }
    products.sort_by(f64::total_cmp);
    let standing = &of_method(&table(&dir, "leaderboard"), "diminishing")[0];
    let [failures, successes] = counts;
    assert!(failures > 0.0);
    assert_eq!(
        [&standing["scenarios"], &standing["not_applicable"]],
        ["6", "2"]
    );
    assert_near(
        &["rounds_ratio", "success_rate"].map(|column| number(standing, column)),
        &[
            products[2].powf(1.0 / 6.0),
            successes / (successes + failures),
        ],
        1e-4,
    );
    let file = &baselines[0]["file"];
    let verified = dir.dagt(&format!("verify benchmark/{file}")).ok();
    verified.prints(&["every bit"]);
}

#[test]
fn a_new_method_computes_only_its_own_runs_and_changes_no_other_figure() {
    let dir = benchmarked();
    let before = table(&dir, "leaderboard");
    let name = "=<b>copy</b> & 100%";
    dir.write(
        "mine.toml",
        format!("[[method]]\nname = '{name}'\n{DAGT_AS_TEXT}"),
    );
    let output = dir.dagt("benchmark mine.toml --quick").ok();
    output.prints(&["(30 runs computed, 420 reused)"]);

    let after = table(&dir, "leaderboard");
    let figures = |row: &Row| {
        let mut row = row.clone();
        row.retain(|column, _| column != "rank" && column != "method");
        row
    };
    for row in &before {
        assert_eq!(figures(row), figures(&of_method(&after, &row["method"])[0]));
    }
    // The same equations get the same search, and the user's text stays text.
    let copy = &of_method(&after, &format!("'{name}"))[0];
    let dagt = &of_method(&after, "dagt")[0];
    assert!(figures(copy) == figures(dagt) && copy["rank"] == dagt["rank"]);
    assert!(!dir.text("benchmark/index.html").contains("<b>"));
    assert!(
        dir.text("benchmark/leaderboard.tex")
            .contains("copy\\textless{}/b\\textgreater{} \\& 100\\%")
    );

    let again = dir.dagt("benchmark --quick").ok();
    assert!(again.out.contains("(0 runs computed, 420 reused)"));
    assert_eq!(table(&dir, "leaderboard"), before);
}

#[test]
fn what_does_not_apply_is_no_loss() {
    let dir = benchmarked();
    let only_in_markets = DAGT_AS_TEXT.replace("step*", "(step + 0*kappa)*");
    let own_mixing = "equations = \"\"\"
        u = z + phi(x)
        s = w + grad2(x, u)
        x' = project(x - step*(grad1(x, u) + jacobian(x, s)))
        z' = z + mix(u) - u
        w' = w + mix(s) - s\"\"\"";
    let stands_still = "equations = \"x' = project(x + 0*track(x))\"";
    dir.write(
        "mine.toml",
        format!(
            "[[method]]\nname = 'markets'\n{only_in_markets}
            [[method]]\nname = 'mixes'\n{own_mixing}
            [[method]]\nname = 'still'\n{stands_still}"
        ),
    );
    let output = dir.dagt("benchmark mine.toml --quick").ok();
    output.says(&[
        "`markets` does not apply to some problems",
        "`still` converged in no run",
    ]);
    let leaderboard = table(&dir, "leaderboard");
    let summary = |method: &str| {
        let row = &of_method(&leaderboard, method)[0];
        ["scenarios", "success_rate"].map(|column| number(row, column))
    };
    assert_eq!(
        ["markets", "mixes", "still"].map(summary),
        [[2.0, 1.0], [4.0, 1.0], [6.0, 0.0]]
    );
    let ratio = |method: &str| number(&of_method(&leaderboard, method)[0], "rounds_ratio");
    assert_near(&[ratio("markets"), ratio("mixes")], &[1.0, 1.0], 0.02);
    let rank = |method: &str| number(&of_method(&leaderboard, method)[0], "rank");
    assert!(rank("still") >= 13.0);

    let scenarios = table(&dir, "scenarios");
    let first = |method: &str| of_method(&scenarios, method).remove(0);
    assert!(
        first("markets")["reason"].contains("`kappa`") && first("markets")["rounds"].is_empty()
    );
    assert!(first("mixes")["reason"].contains("it was tried"));
    assert_eq!(first("still")["rounds"], "inf");
}

#[test]
fn skipping_a_scenario_wins_no_rank_and_mixing_keeps_the_right_tracker() {
    let dir = benchmarked();
    let also_mixes = DAGT_AS_TEXT.replace("x - step", "x + 0*mix(x) - step");
    dir.write(
        "mine.toml",
        format!("[[method]]\nname = 'dagt-hb'\ntracker = 'plain'\n[[method]]\nname = 'both'\n{also_mixes}"),
    );
    dir.dagt("benchmark mine.toml --quick").ok();
    let leaderboard = table(&dir, "leaderboard");
    let [whole, part, both] = ["dagt-hb", "dagt-hb, tracker plain", "both"]
        .map(|name| of_method(&leaderboard, name).remove(0));
    assert!(number(&part, "rounds_ratio") < 0.9 * number(&whole, "rounds_ratio"));
    assert!(number(&part, "rank") >= number(&whole, "rank"));
    assert_eq!([&part["scenarios"], &both["scenarios"]], ["4", "6"]);
}

#[test]
fn other_results_under_the_name_of_a_run_are_neither_used_nor_lost() {
    let dir = benchmarked();
    let names = dir.files("benchmark/runs/game-poor");
    let [first, second] = [0, 1].map(|k| format!("benchmark/runs/game-poor/{}", names[k]));
    dir.write(&first, dir.read(&second));
    dir.dagt("benchmark --quick")
        .fails(2, &[&names[0], "another spec", "--force"]);
    assert!(dir.read(&first) == dir.read(&second));
    dir.dagt("benchmark --quick --force").ok();
    assert!(contents(&dir, "benchmark") == *CATALOGUE_ALONE);
}

#[test]
fn shards_and_a_damaged_file_give_the_same_bytes_in_the_end() {
    let dir = benchmarked();
    let removed = dir.files("benchmark/runs/cournot-good").len();
    std::fs::remove_dir_all(dir.path("benchmark/runs/cournot-good")).unwrap();
    std::fs::remove_file(dir.path("benchmark/leaderboard.csv")).unwrap();
    let mut counts = Vec::new();
    for shard in ["1/2", "2/2"] {
        dir.dagt(&format!("benchmark --quick --threads 1 --shard {shard}"))
            .ok();
        counts.push(dir.files("benchmark/runs/cournot-good").len());
    }
    assert!(counts[0] < removed && counts[1] == removed, "{counts:?}");
    assert!(!dir.path("benchmark/leaderboard.csv").exists());

    let (damaged, bytes) = CATALOGUE_ALONE
        .iter()
        .find(|(path, _)| path.contains("game") && path.ends_with(".h5"))
        .unwrap();
    dir.write(damaged, &bytes[..bytes.len() / 2]);
    let output = dir.dagt("benchmark --quick --threads 3").ok();
    output.prints(&["(5 runs computed, 415 reused)"]);
    assert!(contents(&dir, "benchmark") == *CATALOGUE_ALONE);
}

#[cfg(unix)]
#[test]
fn an_interrupted_benchmark_keeps_what_it_finished() {
    let dir = Workdir::new();
    let stored = || {
        let entries = std::fs::read_dir(dir.path("benchmark/runs/placement-good"));
        let is_results = |path: &Path| path.extension().is_some_and(|ending| ending == "h5");
        entries
            .into_iter()
            .flatten()
            .filter(|entry| is_results(&entry.as_ref().unwrap().path()))
            .count()
    };
    let mut command = dir.command(DAGT, "benchmark");
    let mut child = command
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    while stored() == 0 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    // Not INT, which stays ignored if the tests were started as a background job.
    signal("TERM", child.id());
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(130), "{message}");
    assert!(
        message.contains("the same command resumes") && stored() > 0,
        "{message}"
    );
}

#[test]
fn lists_and_settings_make_entrants_that_can_be_told_apart() {
    let dir = benchmarked();
    dir.write(
        "mine.toml",
        "problem.kind = 'cournot'
        method = [{ name = 'dagt', step = [0.01, 0.02] }, { name = ['dagt-hb', 'central-gd'] }]",
    );
    let output = dir.dagt("benchmark mine.toml --quick").ok();
    output.says(&["only the methods", "`central-gd` is left out"]);
    let rows = table(&dir, "leaderboard");
    assert_eq!(rows.len(), 22);
    assert_eq!(
        ["dagt", "dagt, step 0.01", "dagt, step 0.02"].map(|name| of_method(&rows, name).len()),
        [1; 3]
    );
}

#[test]
fn bad_input_is_refused_before_any_run() {
    let dir = Workdir::new();
    let refused = |text: &str, words: &[&str]| {
        dir.write("mine.toml", text);
        dir.dagt("benchmark mine.toml").fails(2, words);
    };
    refused("", &["mine.toml", "no [[method]]"]);
    refused(
        "[[methods]]\nname = 'dagt'",
        &["mine.toml, line 1", "did you mean `method`"],
    );
    refused(
        "[[method]]\nname = 'dagt'\nstep = -1",
        &["mine.toml, line 3", "method.step"],
    );
    refused(
        "method = { name = 'dagt', step = { from = 0.1, to = 1, count = 1e6 } }",
        &["limit is 50"],
    );
    let typed = |equations: &str| format!("[[method]]\nname = 'mine'\n{equations}");
    refused(
        &typed(&DAGT_AS_TEXT.replace("x - ", "x - * ")),
        &["mine.toml, line 6", "^"],
    );
    refused(
        &typed(&DAGT_AS_TEXT.replace("step", "stpe")),
        &["mine.toml, line", "no scenario can run", "stpe"],
    );
    dir.dagt("benchmark absent.toml").fails(2, &["absent.toml"]);
    dir.write("leaderboard.csv", "mine");
    dir.dagt("benchmark -o .")
        .fails(2, &["leaderboard.csv", "--force"]);
    assert_eq!(dir.files(""), ["leaderboard.csv", "mine.toml"]);
}
