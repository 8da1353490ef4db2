//! The rules of `dagt benchmark`. The quick suite takes seconds, so its tests share one directory of runs.

use std::collections::HashMap;
use std::sync::LazyLock;

use dagt::Quantity;

use crate::support::*;

pub const DAGT_AS_TEXT: &str = "equations = \"\"\"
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

pub fn contents(dir: &Workdir, path: &str) -> Vec<(String, Vec<u8>)> {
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

pub type Row = HashMap<String, String>;

pub fn parse(text: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

pub fn table(dir: &Workdir, name: &str) -> Vec<Row> {
    parse(&dir.text(&format!("benchmark/{name}.csv")))
}

pub fn of_method(rows: &[Row], method: &str) -> Vec<Row> {
    rows.iter()
        .filter(|row| row["method"] == method)
        .cloned()
        .collect()
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn geometric_mean(values: &[f64]) -> f64 {
    let logarithms = values.iter().map(|value| value.ln());
    (logarithms.sum::<f64>() / values.len() as f64).exp()
}

pub fn row_of<'a>(scenarios: &'a [Row], [problem, network, method]: [&str; 3]) -> &'a Row {
    let is_it = |row: &&Row| {
        [&row["problem"], &row["network"], &row["method"]] == [problem, network, method]
    };
    scenarios.iter().find(is_it).unwrap()
}

/// One run made again with no targets: its error, rounds and bits in every iteration up to the limit.
struct Course {
    errors: Vec<f64>,
    costs: [Vec<f64>; 2],
}

fn courses(dir: &Workdir, file: &str) -> Vec<Course> {
    let stored = dagt::Results::open(dir.path(&format!("benchmark/{file}"))).unwrap();
    let mut spec: toml::Table = stored.spec().parse().unwrap();
    let stop = spec["stop"].as_table_mut().unwrap();
    stop.retain(|key, _| key == "max_iterations");
    stop.insert("tolerance".into(), 0.into());
    spec["record"] = toml::toml!(traces = ["error", "rounds", "bits"]).into();
    // What was tuned takes the value that it was tuned to.
    let settle = |table: &mut toml::Value| {
        for (key, value) in table.as_table_mut().unwrap() {
            if key != "parameters" && (value.is_table() || value.as_str() == Some("auto")) {
                *value = stored.numbers(key).unwrap()[0].into();
            }
        }
    };
    settle(&mut spec["method"][0]);
    spec["method"][0].get_mut("parameters").map(settle);
    let again = dagt::Experiment::from_value(&spec)
        .diagnose(false)
        .run()
        .unwrap();
    let trace = |run, quantity| again.trace(run, quantity).unwrap().values;
    let course = |run| Course {
        errors: trace(run, Quantity::Error),
        costs: [Quantity::Rounds, Quantity::Bits].map(|cost| trace(run, cost)),
    };
    (0..again.len()).map(course).collect()
}

/// The score for rounds or for bits, by the rule as the manual words it.
fn score_by_hand(own: &[Course], baseline: &[Course], cost: usize) -> f64 {
    let mut speed_ups = Vec::new();
    for (own, baseline) in own.iter().zip(baseline) {
        for share in [1e-2, 1e-4, 1e-6, 1e-8] {
            let spent = |course: &Course| {
                let is_above = |error: &f64| error.is_nan() || *error >= share * baseline.errors[0];
                let last_above = course.errors.iter().rposition(is_above).unwrap();
                course.costs[cost].get(last_above + 1).copied()
            };
            let speed_up = spent(own).map_or(0.0, |own| spent(baseline).unwrap() / own);
            speed_ups.push(speed_up.clamp(0.1, 100.0));
        }
    }
    geometric_mean(&speed_ups)
}

#[test]
fn a_score_is_the_mean_speed_up_at_the_last_crossings() {
    let dir = benchmarked();
    let scenarios = table(&dir, "scenarios");
    let mut shares_solved = Vec::new();
    for [problem, network, method] in [
        ["quadratic", "good", "dagt-hb"],
        ["surveillance", "poor", "top-k"],
        ["logistic", "faulty", "dagt-nes"],
    ] {
        let row = row_of(&scenarios, [problem, network, method]);
        let baseline = courses(
            &dir,
            &row_of(&scenarios, [problem, network, "dagt"])["file"],
        );
        let own = courses(&dir, &row["file"]);
        assert_near(
            &["score", "bits_score"].map(|column| number(row, column)),
            &[0, 1].map(|cost| score_by_hand(&own, &baseline, cost)),
            1e-4,
        );
        shares_solved.push(number(row, "success_rate"));
        if network == "faulty" {
            let doubled = courses(&dir, &row["doubled_faults_file"]);
            let wanted = score_by_hand(&doubled, &baseline, 0);
            assert_near(&[number(row, "doubled_faults_score")], &[wanted], 1e-4);
        }
    }
    assert!(shares_solved.contains(&1.0) && shares_solved.iter().any(|&share| share < 1.0));

    let [baseline, own] =
        ["dagt", "dagt-hb"].map(|method| row_of(&scenarios, ["pursuit", "good", method]));
    let mean_error = |course: &Course| {
        let later = &course.errors[course.errors.len() / 2..];
        later.iter().sum::<f64>() / later.len() as f64
    };
    let pairs = courses(&dir, &baseline["file"])
        .into_iter()
        .zip(courses(&dir, &own["file"]));
    let speed_ups: Vec<f64> = pairs
        .map(|(a, b)| mean_error(&a) / mean_error(&b))
        .collect();
    assert_near(&[number(own, "score")], &[geometric_mean(&speed_ups)], 1e-3);
}

#[test]
fn twice_the_faults_are_met_with_the_same_parameters() {
    let dir = benchmarked();
    let scenarios = table(&dir, "scenarios");
    let row = row_of(&scenarios, ["logistic", "faulty", "dagt-hb, tracker admm"]);
    let [tuned, doubled] = ["file", "doubled_faults_file"].map(|column| {
        let path = format!("benchmark/{}", row[column]);
        dir.dagt(&format!("verify {path}"))
            .ok()
            .prints(&["every bit"]);
        dagt::Results::open(dir.path(&path)).unwrap()
    });
    for column in [
        "step",
        "momentum",
        "admm_penalty",
        "admm_relaxation",
        "agents",
    ] {
        assert_eq!(
            tuned.numbers(column).unwrap(),
            doubled.numbers(column).unwrap()
        );
    }
    assert_eq!(
        ["delay", "loss"].map(|fault| doubled.numbers(fault).unwrap()[0]),
        [2.0, 0.4]
    );
    assert!(row_of(&scenarios, ["quadratic", "good", "dagt"])["doubled_faults_file"].is_empty());
}

#[test]
fn every_scenario_counts_for_every_method_and_the_rank_follows_the_score() {
    let dir = benchmarked();
    let [scenarios, leagues, networks, leaderboard] =
        ["scenarios", "leagues", "networks", "leaderboard"].map(|name| table(&dir, name));
    assert_eq!(leagues.len(), 4 * leaderboard.len());
    for (rows, keys) in [
        (&leagues, &["league"][..]),
        (&networks, &["league", "network"]),
    ] {
        for row in rows {
            let is_beside = |other: &&Row| keys.iter().all(|&key| other[key] == row[key]);
            let own = of_method(&scenarios, &row["method"]);
            let own: Vec<&Row> = own.iter().filter(is_beside).collect();
            for column in ["score", "bits_score"] {
                let scores: Vec<f64> = own.iter().map(|row| number(row, column)).collect();
                assert_near(
                    &[number(row, column) / geometric_mean(&scores)],
                    &[1.0],
                    1e-5,
                );
            }
            let is_better = |other: &&Row| number(other, "score") > number(row, "score");
            let betters = rows.iter().filter(is_beside).filter(is_better).count();
            assert_eq!(
                [number(row, "rank"), number(row, "scenarios")],
                [1.0 + betters as f64, own.len() as f64]
            );
        }
    }
    for row in scenarios.iter().filter(|row| row["applies"] == "false") {
        assert_eq!(row["score"], "0.1");
    }
    for row in &leaderboard {
        let own = of_method(&leagues, &row["method"]);
        let at_home = own
            .iter()
            .find(|other| other["league"] == row["league"])
            .unwrap();
        assert!(
            ["rank", "score", "bits_score"]
                .iter()
                .all(|&key| row[key] == at_home[key])
        );
        assert_near(
            &[number(row, "score") * number(row, "rounds_ratio")],
            &[1.0],
            1e-5,
        );
    }
}

#[test]
fn a_new_method_computes_only_its_own_runs_and_changes_no_other_score() {
    let dir = benchmarked();
    let before = table(&dir, "leagues");
    let name = "=<b>copy</b> & 100%";
    dir.write(
        "mine.toml",
        format!("[[method]]\nname = '{name}'\n{DAGT_AS_TEXT}"),
    );
    // It runs on five seeds of six scenarios, and again on the two of them that have faults. Then it and
    // the baseline run on five unseen seeds.
    let output = dir.dagt("benchmark mine.toml --quick").ok();
    output.prints(&["(100 runs computed"]);

    let figures = |rows: &[Row], method: &str| {
        let mut rows = of_method(rows, method);
        for row in &mut rows {
            row.retain(|column, _| column != "rank" && column != "method");
        }
        rows
    };
    let after = table(&dir, "leagues");
    for row in &before {
        assert_eq!(
            figures(&before, &row["method"]),
            figures(&after, &row["method"])
        );
    }
    // The same equations get the same search, and the user's text stays text.
    assert_eq!(
        figures(&after, &format!("'{name}")),
        figures(&after, "dagt")
    );
    let page = dir.text("benchmark/index.html");
    assert!(!page.contains("<b>"));
    assert_contains(
        &dir.text("benchmark/leaderboard.tex"),
        &["copy\\textless{}/b\\textgreater{} \\& 100\\%"],
    );
    // A listed near-copy has no row of its own, but the user's has, and is marked in every figure.
    let (first_table, _) = page.split_once("</table>").unwrap();
    assert!(first_table.contains(">relaxed ") && !first_table.contains(">relaxed<"));
    for figure in [
        "scores",
        "profiles",
        "profiles-by-network",
        "scores-moving",
        "profiles-moving",
    ] {
        assert_contains(
            &dir.text(&format!("benchmark/{figure}.svg")),
            &[">★ =&lt;b&gt;copy"],
        );
    }
    assert_contains(
        &dir.text("benchmark/scores.svg"),
        &["Not shown:", "relaxed"],
    );
}

#[test]
fn lists_and_settings_make_entrants_that_can_be_told_apart() {
    let dir = benchmarked();
    dir.write(
        "mine.toml",
        "problem.kind = 'cournot'
        method = [{ name = 'dagt', step = [0.01, 0.02] }, { name = ['dagt-hb', 'central-gd'] },
            { name = 'nash-momentum', tracker = 'admm' }]",
    );
    let output = dir.dagt("benchmark mine.toml --quick").ok();
    output.says(&["only the methods", "`central-gd` is left out"]);
    let rows = table(&dir, "leaderboard");
    assert_eq!(rows.len(), 25);
    assert_eq!(of_method(&rows, "nash-momentum, tracker admm").len(), 1);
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
    dir.dagt("benchmark --suite 3")
        .fails(2, &["--suite", "1, 2"]);
    dir.dagt("benchmark absent.toml").fails(2, &["absent.toml"]);
    dir.write("leaderboard.csv", "mine");
    dir.dagt("benchmark -o .")
        .fails(2, &["leaderboard.csv", "--force"]);
    assert_eq!(dir.files(""), ["leaderboard.csv", "mine.toml"]);
}
