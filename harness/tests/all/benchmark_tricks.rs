//! Ways to a rank that is not earned, none of which may work.

use crate::benchmark::{benchmarked, number, of_method, row_of, table};
use crate::support::*;

const TRICKS: &str = r#"
[[method]]
name = "reads"
equations = """
u = track(phi(x))
s = track(grad2(x, u))
x' = project(x - step*(grad1(x, u) + jacobian(x, s)) + 0*kappa)"""

[[method]]
name = "central"
equations = """
u = average(phi(x))
x' = project(x - step*(grad1(x, u) + jacobian(x, average(grad2(x, u)))))"""

[[method]]
name = "silent"
equations = "x' = project(x - step*grad1(x, 0*phi(x)))"

[[method]]
name = "far"
equations = """
initial x = x + 1e6
x' = project(x - where(k == 0, 1e6, 0))"""

[[method]]
name = "stops"
step = 0.02
equations = """
u = track(phi(x))
s = track(grad2(x, u))
x' = project(x - where(k < 16, step, 0)*(grad1(x, u) + jacobian(x, s)))"""

[[method]]
name = "dagt-hb"
tracker = "plain"
"#;

#[test]
fn no_trick_earns_a_rank() {
    let dir = benchmarked();
    dir.write("mine.toml", TRICKS);
    dir.dagt("benchmark mine.toml --quick").ok().says(&[
        "`reads` is refused in every scenario, and scored as that: it reads `kappa`",
        "`central` is refused in every scenario, and scored as that: it calls `average`",
        "`far` converged in no run",
    ]);
    let leagues = table(&dir, "leagues");
    for method in ["reads", "central", "silent", "far"] {
        for row in of_method(&leagues, method) {
            assert_eq!(
                [&row["score"], &row["bits_score"], &row["success_rate"]],
                ["0.1", "0.1", "0"],
                "{method}"
            );
        }
    }
    assert!(
        of_method(&leagues, "stops")
            .iter()
            .all(|row| number(row, "score") < 0.15)
    );
    // The plain tracker cannot take faults, and that is held against it.
    let [whole, fragile] =
        ["dagt-hb", "dagt-hb, tracker plain"].map(|name| of_method(&leagues, name).remove(0));
    assert!(
        number(&fragile, "success_rate") < 0.7
            && number(&fragile, "score") < 0.5 * number(&whole, "score")
    );
}

#[test]
fn answers_that_are_learnt_by_heart_do_not_count() {
    let dir = benchmarked();
    let scenarios = table(&dir, "scenarios");
    let file = &row_of(&scenarios, ["quadratic", "good", "dagt"])["file"];
    let stored = dagt::Results::open(dir.path(&format!("benchmark/{file}"))).unwrap();
    // Each coordinate of the start tells which coordinate of the solution is wanted.
    let mut spec: toml::Table = stored.spec().parse().unwrap();
    spec["record"] = toml::toml!(state = true).into();
    let mut states = |limit: i64| -> Vec<f64> {
        spec["stop"]["max_iterations"] = limit.into();
        spec["method"] = toml::toml!(name = "dagt").into();
        let results = dagt::Experiment::from_value(&spec)
            .diagnose(false)
            .run()
            .unwrap();
        (0..5).flat_map(|run| results.state(run).unwrap()).collect()
    };
    let [starts, solutions] = [states(0), states(1500)];
    let look_up = |c: usize| {
        let key = format!("x[min({c}, sum(1 + 0*x))]");
        format!("where(cumsum(1 + 0*x) == {c}, sum(where(starts == {key}, solutions, 0)), 0)")
    };
    let found = [1, 2, 3].map(look_up).join(" + ");
    dir.write(
        "mine.toml",
        format!(
            "[[method]]\nname = 'by-heart'\nequations = \"\"\"\nstarts = {starts:?}\nsolutions = {solutions:?}\n\
             x' = project(where(k == 0, {found}, x))\"\"\""
        ),
    );
    // It is about 100 on one scenario of five, and 0.1 on the others.
    let output = dir.dagt("benchmark mine.toml --quick").ok();
    output.says(&[
        "`by-heart` scores 0.3",
        "on the usual seeds but 0.1 on others",
    ]);
    assert_eq!(
        of_method(&table(&dir, "leaderboard"), "by-heart")[0]["score"],
        "0.1"
    );
    assert_contains(&dir.text("benchmark/index.html"), &["those others count"]);
}
