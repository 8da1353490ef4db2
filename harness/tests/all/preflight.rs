//! What is said of a spec before anything runs.

use dagt::{Experiment, Result, Results};

fn run(spec: &str) -> Result<Results> {
    Experiment::from_text(spec).run()
}

fn notes_with(words: &str, results: &Results) -> Vec<String> {
    let notes = results.notes().iter();
    notes.filter(|note| note.contains(words)).cloned().collect()
}

/// Three units with limits of 0 and 100.
fn market(kappa: &str, theta: &str, omega1: f64) -> String {
    format!(
        "problem = {{ kind = 'cournot', omega1 = {omega1}, data = \
         {{ kappa = {kappa}, theta = {theta}, lower = 0, upper = 100 }} }}\n"
    )
}

#[test]
fn a_setting_with_no_effect_on_any_run_gets_a_note() {
    let placement = "problem.kind = 'placement'\n";
    let formula = "[problem]\nkind = 'formula'\ncost = 'A*x^2 + u^2'\n";
    let central = "method.name = 'central-gd'\n";
    let cases = [
        (placement, "network.burst = 3", Some("`network.burst`")),
        (placement, "network = { burst = 3, loss = [0, 0.2] }", None),
        (
            placement,
            "network = [{ burst = 3 }, { loss = 0.2 }]",
            Some("`network.burst`"),
        ),
        (
            placement,
            "network.period = [1, 5]",
            Some("`network.period`"),
        ),
        (placement, "network = { period = 5, switching = 0.1 }", None),
        (placement, "network = { burst = 0, period = 1 }", None),
        (placement, "record.every = 5", Some("`record.every`")),
        (placement, "record = { every = 5, traces = ['x'] }", None),
        (placement, "seed = [1, 2]", Some("`seed`")),
        (
            placement,
            "seed = [1, 2]\nnetwork.topology = ['ring', 'random']",
            None,
        ),
        (placement, "seed = [1, 2]\nnetwork.noise = [0, 0.1]", None),
        (placement, "seed = [1, 2]\nproblem.agents = 4", None),
        (
            placement,
            "network.delay = 2\nmethod.name = ['central-gd', 'dagt']",
            None,
        ),
        (
            placement,
            "method = { name = ['central-gd', 'dagt'], gossip = 2 }",
            None,
        ),
        (central, "problem.kind = 'placement'", None),
        (
            central,
            "problem.kind = 'placement'\nnetwork.delay = 2",
            Some("`network.delay`"),
        ),
        (
            central,
            "problem.kind = 'placement'\nmethod.gossip = 2",
            Some("`method.gossip`"),
        ),
        (
            "",
            "problem = { kind = 'quadratic', dim = 3, dims = [1, 2] }",
            Some("`problem.dim`"),
        ),
        (formula, "constants = { a = 1 }", None),
        (
            formula,
            "constants = { a = 1, b = 2 }",
            Some("`problem.constants.b`"),
        ),
        (formula, "lower = 0\ndata = { a = [1, 2], upper = 3 }", None),
        (
            formula,
            "upper = 1\ndata = { a = [1, 2], upper = 3 }",
            Some("`problem.upper`"),
        ),
    ];
    for (base, rest, key) in cases {
        let results = run(&format!("stop.max_iterations = 0\n{base}{rest}")).unwrap();
        let notes = notes_with("no effect", &results);
        let subjects = notes.iter().map(|note| note.split(' ').next().unwrap());
        assert_eq!(Vec::from_iter(subjects), Vec::from_iter(key), "{rest}");
    }
}

#[test]
fn an_optimum_at_a_corner_gets_a_note_with_the_price_that_leaves_it() {
    let corner = |omega1| {
        let spec = market("[0.02, 0.03, 0.04]", "[10, 11, 12]", omega1);
        let results = run(&format!("{spec}method.name = 'dagt'")).unwrap();
        notes_with("every unit is at", &results).concat()
    };
    // The dearest unit's marginal cost at its limit is 20, and 2·omega2·300 is 6.
    assert!(corner(200.0).contains("lower `omega1` below 26, or use `kind = \"dispatch\"`"));
    assert!(corner(5.0).contains("raise `omega1` above 10,"));
    assert_eq!(corner(25.9) + &corner(10.1), "");

    let results = run("problem = { kind = 'placement', upper = -1 }").unwrap();
    assert_eq!(
        notes_with("every variable is at a bound", &results).len(),
        1
    );
}

#[test]
fn tied_units_are_named_and_run_on_the_gap() {
    let spec = market("[0, 0, 0]", "[10, 10, 20]", 13.0);
    let refusal = run(&spec).unwrap_err().to_string();
    for words in ["x* is not unique", "agents 1 and 2", "metric = \"gap\""] {
        assert!(refusal.contains(words), "{refusal}");
    }

    let results = run(&format!("{spec}stop.metric = 'gap'\nrecord.state = true")).unwrap();
    assert_eq!(results.texts("status").unwrap(), ["converged"; 3]);
    for (row, error) in results.numbers("error").unwrap().into_iter().enumerate() {
        // The least cost is −225, at a total of 150 from the first two.
        let x = results.state(row).unwrap();
        let total: f64 = x.iter().sum();
        let cost = 10.0 * total + 10.0 * x[2] - (13.0 - 0.01 * total) * total;
        assert!(((cost + 225.0) / 225.0 - error).abs() < 1e-13);
    }
}

#[test]
fn row_stochastic_gets_a_note_where_it_diverges_and_none_where_it_works() {
    let cases = [
        ("cournot", "directed-ring", 12, "0.01", "converged"),
        ("cournot", "directed-ring", 18, "0.01", "converged"),
        ("cournot", "directed-ring", 20, "0.01", "diverged"),
        ("cournot", "directed-ring", 20, "[0.001, 0.01]", "converged"),
        ("cournot", "directed-ring", 50, "'auto'", "diverged"),
        ("cournot", "directed-ring", 400, "0.0001", "diverged"),
        ("cournot", "exponential", 64, "0.01", "converged"),
        ("placement", "directed-ring", 12, "0.01", "diverged"),
        ("placement", "directed-ring", 12, "0.001", "converged"),
        ("separable", "directed-ring", 32, "0.01", "converged"),
    ];
    for (kind, topology, agents, step, status) in cases {
        let spec = format!(
            "problem = {{ kind = '{kind}', agents = {agents} }}\nnetwork.topology = '{topology}'\n\
             method = {{ name = 'dagt', tracker = 'row-stochastic', step = {step} }}"
        );
        let results = run(&spec).unwrap();
        assert_eq!(results.texts("status").unwrap()[0], status, "{spec}");
        let notes = notes_with("will diverge", &results);
        assert_eq!(notes.len(), usize::from(status == "diverged"), "{spec}");
    }
}
