//! Methods that a spec types as equations, and those of the catalogue.

use crate::support::*;

/// Sixteen runs on a grid, two that are searched for, and two of a built-in method.
pub const TYPED: &str = r#"seed = [1, 2]
problem = { kind = "cournot", agents = 8 }
record = { state = true, traces = ["error", "u"], every = 20 }

[[method]]
name = "mine"
step = [0.02, 0.1]
momentum = 0.3
parameters = { relaxation = [0.5, 1.0], rho = { from = 0, to = 0.2, count = 2 } }
equations = """
y = x + momentum*(x - previous(x))
u = track(phi(y))
s = track(grad2(y, u))
x' = x + relaxation*(project(y - step*(grad1(y, u) + jacobian(y, s))/(1 + rho*kappa)) - x)
"""

[[method]]
name = "double-momentum"
momentum = 0.1
parameters.gain = 1.2

[[method]]
name = "dagt-nes"
step = 0.1
momentum = 0.3
"#;

#[test]
fn each_parameter_has_a_column_and_the_right_equations_are_the_built_in() {
    let rows = rows_of(TYPED);
    assert_eq!(rows.len(), 20);
    let (same, searched, nesterov) = (&rows[5], &rows[8], &rows[9]);
    assert_eq!(
        (&same["relaxation"], &same["parameters.rho"]),
        (&1.0.into(), &0.0.into())
    );
    for key in [
        "status",
        "iterations",
        "rounds",
        "numbers",
        "gradients",
        "rho",
    ] {
        assert_eq!(same[key], nesterov[key]);
    }
    assert_ne!(rows[7]["iterations"], same["iterations"]);
    assert_eq!(
        (&searched["tuned"], &searched["tracker"]),
        (&"step inertia".into(), &"none".into())
    );
    assert!(searched["inertia"].is_f64() && searched["relaxation"].is_null());
}

#[test]
fn the_bytes_do_not_depend_on_lanes_threads_or_shards() {
    let dir = Workdir::with(TYPED);
    dir.dagt("run spec.toml --threads 3").ok();
    let mut alone = dir.command(DAGT, "run spec.toml -o alone.h5 --threads 1");
    Output::of(alone.env("DAGT_SIMD", "scalar")).ok();
    dir.dagt("run spec.toml --shard 1/2 -o 1.h5").ok();
    dir.dagt("run spec.toml --shard 2/2 -o 2.h5").ok();
    dir.dagt("merge 1.h5 2.h5 -o merged.h5").ok();
    assert!(dir.read("spec.h5") == dir.read("alone.h5"));
    assert!(dir.read("spec.h5") == dir.read("merged.h5"));

    std::fs::remove_file(dir.path("spec.toml")).unwrap();
    assert!(dir.dagt("verify spec.h5").ok().out.contains("every bit"));
    dir.patch("spec.h5", b"(1 + rho*kappa)", b"(2 + rho*kappa)");
    dir.dagt("verify spec.h5").fails(1, &[]);
}

#[test]
fn runs_are_reused_by_their_text_and_their_parameters() {
    let dir = Workdir::with_results(TYPED);
    let wider = TYPED.replace("[0.5, 1.0]", "[0.25, 0.5, 1.0]");
    dir.write("spec.toml", &wider);
    dir.dagt("run spec.toml").ok();
    assert_eq!(dir.tally("spec.h5"), [8, 20]);
    dir.write("spec.toml", wider.replace("(1 + rho", "(2 + rho"));
    dir.dagt("run spec.toml --force").ok();
    assert_eq!(dir.tally("spec.h5"), [24, 4]);
}

#[test]
fn reports_and_analyses_know_the_parameters() {
    let dir = Workdir::with_results(TYPED);
    dir.dagt("report spec.h5 -o report").ok();
    let best = dir.text("report/best.csv");
    assert!(best.starts_with("method,step,momentum,gain,inertia,relaxation,parameters.rho,seeds"));
    assert_eq!(best.lines().count(), 4);
    assert!(dir.text("report/heatmap.svg").contains("relaxation"));

    let rows = dir.dagt("analyze spec.toml --json").rows();
    assert_eq!(rows[5]["parameters"]["relaxation"], 1.0);
    let rate = |run: usize| rows[run]["exact_rate"].as_f64().unwrap();
    assert!((rate(5) - rate(9)).abs() < 1e-8 && rate(1) > rate(5));
}

#[test]
fn a_mistake_names_its_line_of_the_spec() {
    for (old, new, words) in [
        (
            "grad1(y",
            "grad1(yy",
            &["spec.toml, line 14", "unknown name `yy`", "^"][..],
        ),
        (
            "track(phi(y))",
            "track(phi(y)",
            &["line 12", "line 2 of its equations", "`)`"],
        ),
        ("rho*kappa", "kappa", &["line 9", "`rho` is not used"]),
        ("project(", "vertex(", &["line 14", "bounded set"]),
        ("\"mine\"", "\"DAGT\"", &["line 6", "already the name"]),
        ("name = \"mine\"\n", "", &["needs a `name`"]),
        (
            "[0.5, 1.0]",
            "\"auto\"",
            &["line 9", "search = [low, high]"],
        ),
        ("[0.5, 1.0]", "{ search = [2, 1] }", &["line 9", "in order"]),
        (
            "parameters.gain",
            "parameters.gian",
            &["line 20", "did you mean `gain`"],
        ),
        (
            "momentum = 0.1",
            "tracker = \"plain\"",
            &["line 19", "never calls"],
        ),
        (
            "name = \"dagt-nes\"",
            "name = \"mine\"\nequations = \"x' = x\"",
            &["different equations"],
        ),
    ] {
        let dir = Workdir::with(&TYPED.replacen(old, new, 1));
        dir.dagt("run spec.toml")
            .fails(2, words)
            .fails(2, &["help:"]);
        assert_eq!(dir.files("."), ["spec.toml"]);
    }
    let no_estimate = "problem.kind = 'cournot'\nrecord.traces = ['u']\nmethod = { name = 'a', equations = \"x' = x\" }";
    Workdir::with(no_estimate)
        .dagt("run spec.toml")
        .fails(2, &["needs a value named `u`"]);
}

#[test]
fn a_copy_from_init_runs_as_the_method_that_it_copies() {
    let dir = Workdir::new();
    let list = dir.dagt("list").ok().out;
    for name in [
        "dagt-hb",
        "relaxed",
        "frank-wolfe",
        "nash-tracking",
        "primal-dual",
    ] {
        let copy = dir.dagt(&format!("init {name} -o -")).ok().out;
        let source = copy
            .lines()
            .find_map(|line| line.strip_prefix("# Source: "))
            .unwrap();
        assert!(list.contains(source.trim_end_matches('.')));
        let both = copy.replace("name = \"dagt-hb\"", &format!("name = \"{name}\""));
        dir.write("spec.toml", both.replace("5000", "300"));
        let output = dir.dagt("run spec.toml --json");
        assert!(!output.err.contains("seeks"), "{}", output.err);
        let rows = output.rows();
        assert_eq!(rows[0]["method"], format!("my-{name}"));
        for key in ["step", "momentum", "iterations", "error"] {
            assert_eq!(rows[0][key], rows[1][key]);
        }
    }
}

#[test]
fn a_column_that_only_a_method_reads_is_not_called_unused() {
    let spec = r#"
        [problem]
        kind = "formula"
        dim = 2
        cost = "sum((x - r)^2) + dot(u, u)"
        data = { r_1 = [1, 2, 6], r_2 = [0, 3, 3], pace = [1, 0.5, 2] }
        [[method]]
        name = "paced"
        step = 0.05
        equations = "u = track(x)\nx' = x - step*pace*(grad1(x, u) + track(grad2(x, u)))"
        [record]
        state = true
    "#;
    let output = Workdir::with(spec).dagt("run spec.toml --json");
    assert!(!output.err.contains("pace"), "{}", output.err);
    // Each x is r − u, so u is half the mean of r.
    let expected = [-0.5, -1.0, 0.5, 2.0, 4.5, 2.0];
    let x = numbers(&output.rows()[0]["x"]);
    assert_near(&x, &expected, 1e-2);
}

#[test]
fn slips_that_still_run_get_a_note() {
    let said = |problem: &str, last_line: &str| {
        let dir = Workdir::with(&format!(
            "problem = {{ kind = 'formula', {problem} }}
stop.max_iterations = 300
[[method]]
name = 'mine'
step = 0.1
equations = \"\"\"
u = track(phi(x))
g = grad1(x, u) + jacobian(x, track(grad2(x, u)))
{last_line}
\"\"\""
        ));
        dir.dagt("run spec.toml --json").ok().err
    };
    let scalar = "cost = '(x - k)^2 + u^2', data.k = [1, 2, 4]";
    let bounded = &format!("{scalar}, upper = 1");
    let vectors = "cost = 'dot(x - r, x - r)', data = { r_1 = [0, 1, 2], r_2 = [3, 1, 0] }";
    let with_leftover = &format!("{scalar}, phi = 'N*x/dim', data.N = 9, data.n = 7");
    let plain = "x' = x - step*g";
    for (problem, last_line, note) in [
        (scalar, "x' = x - step/(1 + k)*g", "`k` is the method's own"),
        (scalar, "x' = x - step*g/k", "nothing divides by 0"),
        (bounded, plain, "never calls `project`"),
        (vectors, plain, "x is one number"),
        (with_leftover, plain, "not the number of agents"),
    ] {
        assert!(said(problem, last_line).contains(note), "{note}");
        assert!(!said(scalar, plain).contains(note), "{note}");
    }
    let reads_the_other = with_leftover.replace("'N*x", "'n*x");
    assert!(!said(&reads_the_other, plain).contains("one number"));
    assert!(!said(&format!("{vectors}, dim = 1"), plain).contains("one number"));
}

#[test]
fn a_missing_prime_is_named_where_it_is_missing() {
    let spec = r#"problem.kind = "cournot"
method = { name = "mine", equations = "g = grad1(x, 0)\nx = x - step*g" }"#;
    Workdir::with(spec)
        .dagt("run spec.toml")
        .fails(2, &["write `x' = …`"]);
}
