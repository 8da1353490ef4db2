//! What is refused, and what is remarked on, in problems with constraints, goals and draws.

use crate::support::*;

fn problem(keys: &str) -> String {
    format!(
        "[problem]\nkind = 'formula'\ndim = 2\ncost = 'dot(x - 1, x - 1) + dot(u, u)'\n{keys}\n"
    )
}

#[track_caller]
fn assert_refused(spec: &str, words: &[&str]) {
    let dir = Workdir::with(spec);
    dir.dagt("run spec.toml")
        .fails(2, words)
        .fails(2, &["spec.toml", "help"]);
    assert_eq!(dir.files("."), ["spec.toml"]);
}

#[test]
fn an_empty_set_is_refused_with_its_agent() {
    for (keys, words) in [
        (
            "set = 'budget'\nupper = 1\ndata.total = [1, 2, 3]",
            ["agent 3", "sum to 2"],
        ),
        (
            "set = 'budget'\nlower = 1\ndata.total = [2, 1, 3]",
            ["agent 2", "sum to 2"],
        ),
        (
            "set = 'ball'\ndata.radius = [1, -1, 3]",
            ["agent 2", "`radius` is -1"],
        ),
        (
            "set = 'l1-ball'\nagents = 3",
            ["`l1-ball`", "needs `radius`"],
        ),
    ] {
        assert_refused(&problem(keys), &words);
    }
}

#[test]
fn bounds_on_u_that_cannot_be_met_are_refused() {
    let budget = "set = 'budget'\nlower = 0\ndata.total = [4, 6]\naggregate_upper = 2";
    assert_refused(&problem(budget), &["cannot be met", "2.5"]);
    let boxed = "agents = 3\nupper = 1\naggregate_lower = [[0, 1.5]]";
    assert_refused(&problem(boxed), &["cannot be met", "u2 is 1"]);
    let crossed = "aggregate_lower = 2\naggregate_upper = 1";
    assert_refused(&problem(crossed), &["aggregate_lower"]);
    let dispatch =
        "problem = { kind = 'dispatch', agents = 3, lower = 0, upper = 10, demand = 31 }";
    let endless =
        "problem = { kind = 'dispatch', demand = 1, data = { kappa = 0, theta = [1, 2] } }";
    assert_refused(endless, &["no minimum", "`lower = 0`"]);
    assert_refused(dispatch, &["31 cannot be met", "from 0 to 30"]);
}

#[test]
fn a_method_that_ignores_a_constraint_is_refused_with_those_that_do_not() {
    let capped = problem("aggregate_upper = 0.1") + "[method]\nname = 'dagt-hb'";
    assert_refused(&capped, &["ignores the bounds on u", "`primal-dual`"]);
    let endless = problem("set = 'budget'\ndata.total = [1, 2]") + "[method]\nname = 'frank-wolfe'";
    assert_refused(&endless, &["vertex"]);
}

#[test]
fn a_typed_method_that_seems_to_ignore_a_constraint_runs_with_a_note() {
    let careless = "[method]\nname = 'mine'\nstep = 0.1\nequations = \"x' = x - step*grad1(x, x)\"";
    let tethered = problem("set = 'ball'\ndata.radius = [1, 2]") + careless;
    let output = Workdir::with(&tethered).dagt("run spec.toml").ok();
    output.says(&[
        "`mine` never calls `project` or `vertex`",
        "each agent's `ball`",
    ]);

    let results = results_of(
        r#"problem = { kind = "placement", aggregate_upper = 4 }
        [method]
        name = "by-hand"
        step = 0.01
        equations = """
        u = track(phi(x))
        s = track(grad2(x, u))
        price' = max(0, mix(price) + 0.5*(u - 4))
        x' = x - step*(grad1(x, u) + jacobian(x, s + price))
        """"#,
    );
    assert_eq!(results.texts("status").unwrap(), ["converged"]);
    assert!(matches!(results.notes(), [note] if note.contains("never calls `project_aggregate`")));
}

#[test]
fn a_start_that_meets_the_tolerance_gets_a_note() {
    let notes = |keys: &str| {
        results_of(&format!("problem.kind = 'formula'\n{keys}"))
            .notes()
            .join("\n")
    };
    let small = "problem.cost = '(x - r)^2'\nproblem.data.r = [1e-4, -2e-4]";
    assert_contains(
        &notes(small),
        &["whose error is 2.5e-8", "already meets the tolerance"],
    );
    assert_eq!(notes(&format!("{small}\nstop.tolerance = 1e-14")), "");
    let offset = "problem.cost = '(x - r)^2 + 1e9'\nproblem.data.r = [1, 2]\nstop.metric = 'gap'";
    assert_contains(
        &notes(offset),
        &["already meets the tolerance", "large constant"],
    );
}

#[test]
fn a_start_on_a_hilltop_is_named() {
    let spec = "problem = { kind = 'formula', cost = '(x^2 - 1)^2', agents = 4 }";
    assert_refused(spec, &["the start is a stationary point", "another `x0`"]);
}

#[test]
fn a_bad_draw_or_a_ragged_column_is_refused_by_name() {
    for (keys, word) in [
        ("draw = { a = 'b', b = 'a' }", "circle"),
        ("draw.a = 'x + 1'", "cannot read the variable"),
        ("draw.a = 'sqrt(uniform(-2, -1))'", "NaN"),
        ("draw.a = 'uniform(0, 1, 1e12)'", "`a`"),
        ("draw.a = 'normal(0, 1)'", "gaussian"),
        ("data.a = [1, 2]\ndraw.a = 'uniform(0, 1)'", "`a`"),
        ("data.a = [[1, 2], [3]]", "`problem.data.a`"),
    ] {
        assert_refused(&problem(keys), &[word]);
    }
}

#[test]
fn an_optimum_that_is_not_unique_is_refused_until_the_gap_is_asked_for() {
    let spec = "method.name = 'dagt'\n[problem]\nkind = 'formula'\ndim = 2\ncost = '(sum(u) - 1)^2 + sum(x)'\n\
                set = 'budget'\nlower = 0\ndata.total = [1, 2]\n";
    assert_refused(spec, &["not unique", "metric = \"gap\""]);
    let rows = rows_of(&format!("stop.metric = 'gap'\n{spec}"));
    assert_eq!(rows[0]["status"], "converged");
}

#[test]
fn a_method_that_seeks_another_point_runs_with_a_note() {
    let spec = "problem = { kind = 'cournot', agents = 5, solution = 'nash' }\nmethod.name = 'dagt'\nstop.max_iterations = 200";
    let reverse = spec
        .replace("'nash'", "'optimum'")
        .replace("'dagt'", "'nash-tracking'");
    let output = Workdir::with(&reverse).dagt("run spec.toml").ok();
    output.says(&["seeks a Nash"]);
    let output = Workdir::with(spec).dagt("run spec.toml").ok();
    output.says(&["`dagt` seeks the optimum"]);
}

#[test]
fn the_fields_starters_run_verify_and_draw_their_solutions() {
    for (name, figure, words) in [
        ("charging", "solution-load", "load + u"),
        ("demand-response", "solution-load", "bounds on u"),
        ("dispatch", "solution-outputs", "limits"),
        ("market-game", "solution-outputs", "Nash equilibrium"),
        ("pursuit", "solution-paths", "the solution as it moves"),
    ] {
        let dir = Workdir::new();
        dir.dagt(&format!("init {name} -o spec.toml")).ok();
        let rows = dir.dagt("run spec.toml --json -o spec.h5").rows();
        let has_succeeded = |row: &serde_json::Value| match name {
            "pursuit" => row["error"].as_f64().unwrap() < 0.1,
            _ => row["status"] == "converged",
        };
        assert!(has_succeeded(&rows[0]), "{}", rows[0]);
        dir.dagt("verify spec.h5").ok();
        dir.dagt("report spec.h5 -o out").ok();
        assert!(
            dir.text(&format!("out/{figure}.svg")).contains(words),
            "{name}"
        );
        let page = dir.text("out/index.html");
        assert!(!page.contains("NaN"));
        assert_eq!(page.contains("The price of anarchy"), name == "market-game");
    }
}
