//! `Experiment` and `Results`, as a program meets them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::thread;

use dagt::{CancelToken, Column, ErrorKind, Event, Experiment, Progress, Quantity, Results};
use serde_json::json;

use crate::support::*;

/// A grid that ends only if it is stopped.
const ENDLESS: &str = r#"
problem.kind = "cournot"
stop = { tolerance = 0, max_iterations = 1e15 }
method = { name = "dagt", step = { from = 0.001, to = 0.002, count = 100 } }
"#;

fn progress_of(event: Event) -> Option<Progress> {
    match event {
        Event::Progress(progress) => Some(progress),
        _ => None,
    }
}

/// Everything that a program can read of results that record what `GRID` does. It is text, so that
/// a NaN equals itself.
fn contents(results: &Results) -> String {
    let mut text = results.spec().to_owned();
    for name in results.column_names() {
        text += &format!("{name} {:?}\n", results.column(name).unwrap());
    }
    for row in 0..results.len() {
        text += &format!("{:?}\n", results.state(row).unwrap());
        text += &format!("{:?}\n", results.solution(row).unwrap());
        text += &format!("{:?}\n", results.trace(row, Quantity::Error).unwrap());
        text += &format!("{:?}\n", results.trace(row, Quantity::X).unwrap());
    }
    text
}

#[test]
fn a_grid_with_no_file_is_cancelled_from_another_thread_and_another_then_runs() {
    let token = CancelToken::new();
    let (is_under_way, under_way) = mpsc::channel();
    let cancelled = thread::scope(|scope| {
        let token = &token;
        scope.spawn(move || {
            // The first event comes before any run, and the second while they are computed.
            assert_eq!(under_way.iter().take(2).count(), 2);
            token.cancel();
        });
        Experiment::from_text(ENDLESS)
            .threads(2)
            .cancel_token(token)
            .observer(move |_| is_under_way.send(()).unwrap_or_default())
            .run()
    });
    let error = cancelled.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert_eq!(error.message(), "interrupted after 0 of 100 runs");

    let results = results_of(GRID);
    assert_eq!(results.len(), 144);
    assert!(
        results
            .texts("status")
            .unwrap()
            .contains(&"converged".to_owned())
    );
}

#[test]
fn experiments_run_side_by_side_and_each_has_its_own_token() {
    let token = CancelToken::new();
    let endless = Experiment::from_text(ENDLESS)
        .threads(1)
        .cancel_token(&token);
    let other = thread::spawn(move || endless.run());
    let results = Experiment::from_text(GRID)
        .observer(|_| token.cancel())
        .run();
    assert_eq!(results.unwrap().len(), 144);
    assert_eq!(
        other.join().unwrap().unwrap_err().kind(),
        ErrorKind::Cancelled
    );
}

#[test]
fn an_observer_that_panics_stops_the_workers() {
    let mut events = 0;
    let experiment = Experiment::from_text(ENDLESS).observer(|_| {
        events += 1;
        assert!(events < 2, "the observer gives up");
    });
    assert!(catch_unwind(AssertUnwindSafe(|| experiment.run())).is_err());
}

#[test]
fn a_file_text_and_a_value_give_the_same_results_in_memory_and_on_disk() {
    let dir = Workdir::with_results(GRID);
    let expected = contents(&Results::open(dir.path("spec.h5")).unwrap());

    let value = json!({
        "seed": [1, 2],
        "problem": { "kind": "cournot", "agents": 8 },
        "network": { "topology": ["ring", "random"], "probability": 0.5 },
        "stop": { "tolerance": 1e-8, "max_iterations": 400 },
        "record": { "state": true, "traces": ["x", "error"], "every": 50 },
        "method": {
            "name": ["dagt-hb", "dagt-nes"],
            "step": { "from": 0.005, "to": 0.8, "count": 6, "scale": "log" },
            "momentum": [0.0, 0.3, 0.6],
        },
    });
    for experiment in [
        Experiment::from_file(dir.path("spec.toml")),
        Experiment::from_text(GRID).threads(3),
        Experiment::from_text(value.to_string()),
        Experiment::from_value(&value),
        Experiment::from_value(&value).output(dir.path("own.h5")),
    ] {
        assert!(contents(&experiment.run().unwrap()) == expected);
    }
    assert!(dir.read("own.h5") == dir.read("spec.h5"));
}

#[test]
fn saved_results_have_the_commands_bytes_and_replace_nothing_else() {
    let dir = Workdir::with_results(GRID);
    let in_memory = Experiment::from_file(dir.path("spec.toml")).run().unwrap();
    let opened = Results::open(dir.path("spec.h5")).unwrap();
    for (results, name) in [(&in_memory, "first.h5"), (&opened, "second.h5")] {
        // The second time there is nothing to lose.
        for _ in 0..2 {
            results.save(dir.path(name), false).unwrap();
            assert!(dir.read(name) == dir.read("spec.h5"));
        }
    }

    let others = results_of("problem.kind = 'placement'");
    let refusal = others.save(dir.path("first.h5"), false).unwrap_err();
    assert!(refusal.help().unwrap().contains("force"));
    assert!(dir.read("first.h5") == dir.read("spec.h5"));
    others.save(dir.path("first.h5"), true).unwrap();
    assert_eq!(Results::open(dir.path("first.h5")).unwrap().len(), 3);

    let refusal = in_memory.save(dir.path("spec.toml"), true).unwrap_err();
    assert!(refusal.message().contains("is an input"));
    assert_eq!(dir.text("spec.toml"), GRID);
}

#[test]
fn columns_states_solutions_and_traces_agree_with_each_other() {
    let results = results_of(GRID);
    assert_eq!(
        results.column("run"),
        Ok(Column::Counts((0..144).collect()))
    );
    let iterations = results.numbers("iterations").unwrap();
    let errors = results.numbers("error").unwrap();
    for row in 0..results.len() {
        let x = results.state(row).unwrap();
        let pairs = x.iter().zip(results.solution(row).unwrap());
        let squares: f64 = pairs.map(|(x, best)| (x - best).powi(2)).sum();
        assert!((squares / 8.0 / errors[row] - 1.0).abs() < 1e-9, "{row}");

        let trace = results.trace(row, Quantity::X).unwrap();
        assert_eq!(trace.iterations.last(), Some(&(iterations[row] as u64)));
        assert_eq!(trace.values.len(), 8 * trace.iterations.len());
        assert!(trace.values.ends_with(&x));
    }
}

/// 40 MB of traces, which is more than either the journal or the results keep in memory.
#[test]
fn results_that_outgrow_memory_are_read_back_whole() {
    let spec = r#"
        problem.kind = "cournot"
        method = { name = "dagt", step = [1e-6, 2e-6, 3e-6, 4e-6] }
        stop.max_iterations = 25000
        record = { state = true, traces = ["x", "error"] }
    "#;
    let results = results_of(spec);
    for row in 0..results.len() {
        let optimum = results.solution(row).unwrap();
        let states = results.trace(row, Quantity::X).unwrap().values;
        let errors = results.trace(row, Quantity::Error).unwrap().values;
        assert_eq!([states.len(), errors.len()], [50 * 25_001, 25_001]);
        for (x, error) in states.chunks(50).zip(errors) {
            let squares: f64 = x
                .iter()
                .zip(&optimum)
                .map(|(x, best)| (x - best).powi(2))
                .sum();
            assert!((squares / 50.0 / error - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn a_cancelled_experiment_with_an_output_keeps_its_finished_runs() {
    let dir = Workdir::new();
    let path = dir.path("out.h5");
    // The first run is short, and the second takes as long as `iterations` says.
    let spec = |iterations: f64| {
        json!({
            "problem": { "kind": "cournot" },
            "stop": { "tolerance": 0, "max_iterations": [10, iterations] },
            "method": { "name": "dagt", "step": 0.001 },
        })
    };
    let token = CancelToken::new();
    let cancelled = Experiment::from_value(&spec(1e15))
        .output(&path)
        .cancel_token(&token)
        .observer(|event| {
            if progress_of(event).is_some_and(|progress| progress.finished() == 1) {
                token.cancel();
            }
        })
        .run();
    assert_eq!(
        cancelled.unwrap_err().message(),
        "interrupted after 1 of 2 runs"
    );
    assert_eq!(dir.files(""), ["out.h5.journal"]);

    let mut last = None;
    let results = Experiment::from_value(&spec(20.0))
        .output(&path)
        .observer(|event| last = progress_of(event))
        .run();
    assert_eq!(
        results.unwrap().numbers("iterations").unwrap(),
        [10.0, 20.0]
    );
    let last = last.unwrap();
    assert_eq!([last.reused, last.computed, last.total], [1, 1, 2]);

    let other = || Experiment::from_value(&spec(30.0)).output(&path);
    let refusal = other().run().unwrap_err();
    assert!(
        refusal
            .help()
            .unwrap()
            .ends_with("give them up with `force`")
    );
    assert_eq!(other().force(true).run().unwrap().len(), 2);
}

#[test]
fn notes_reach_the_observer_before_any_run_and_stay_with_the_results() {
    let spec = r#"
        problem.kind = "placement"
        network = { degree = 3, noise = 0.1 }
        method = { name = "dagt", step = 0.001 }
        stop.max_iterations = 5
    "#;
    let mut heard = Vec::new();
    let results = Experiment::from_text(spec)
        .observer(|event| match event {
            Event::Note(note) => heard.push(note.to_owned()),
            _ => heard.push("progress".to_owned()),
        })
        .run()
        .unwrap();
    let notes = [
        "`network.degree` has no effect on these topologies",
        "the plain tracker drifts under noise or quantization; consider `tracker = \"cumulative\"`",
    ];
    // The last note, on why the run did not converge, comes after the runs.
    assert_eq!(results.notes()[..2], notes);
    assert!(results.notes()[2].starts_with("run 0 "));
    assert_eq!(heard[..3], [notes[0], notes[1], "progress"]);
}

#[test]
fn an_error_gives_its_kind_place_and_remedy() {
    let dir = Workdir::with("[problem]\nkind = 'cournot'\nagnets = 5");
    let error = Experiment::from_file(dir.path("spec.toml"))
        .run()
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert_eq!(error.file(), dir.path("spec.toml").to_str());
    assert_eq!(error.line(), Some(3));
    assert_eq!(error.message(), "problem: unknown key `agnets`");
    assert!(error.help().unwrap().starts_with("did you mean `agents`?"));

    let refusal = |experiment: Experiment| experiment.run().unwrap_err().to_string();
    assert!(refusal(Experiment::from_value(&json!({ "seed": null }))).contains("leave out"));
    assert!(refusal(Experiment::from_value(&[1, 2])).contains("it must be a table"));
    assert!(refusal(Experiment::from_text(GRID).threads(usize::MAX)).contains("fewer threads"));
}

#[test]
fn asking_results_for_what_they_lack_is_an_error_with_a_remedy() {
    let spec = r#"
        problem = { kind = "formula", cost = "(u - 1)^2", agents = 4 }
        method = { name = "dagt", step = 0.1 }
        stop.metric = "gradient"
    "#;
    let results = results_of(spec);
    let refusals = [
        (
            results.column("iteration").unwrap_err(),
            "did you mean `iterations`",
        ),
        (results.numbers("status").unwrap_err(), "`texts`"),
        (results.texts("step").unwrap_err(), "`numbers`"),
        (results.state(0).unwrap_err(), "`state = true`"),
        (results.state(usize::MAX).unwrap_err(), "count from 0"),
        (results.trace(0, Quantity::U).unwrap_err(), "add \"u\""),
        (results.trace(1, Quantity::U).unwrap_err(), "count from 0"),
        (results.solution(0).unwrap_err(), "mse"),
    ];
    for (error, remedy) in refusals {
        assert!(error.help().unwrap().contains(remedy), "{error}");
    }
}

#[test]
fn a_file_of_the_first_format_opens_into_the_same_type() {
    let fixtures = workspace("harness/tests/fixtures");
    let stored = Results::open(fixtures.join("results-v1.h5")).unwrap();
    let table = std::fs::read_to_string(fixtures.join("results-v1.csv")).unwrap();
    let header: Vec<&str> = table.lines().next().unwrap().split(',').collect();
    assert_eq!(stored.column_names().collect::<Vec<_>>(), header);

    let place = header.iter().position(|&name| name == "error").unwrap();
    let error_of = |line: &str| line.split(',').nth(place).unwrap().parse().unwrap();
    let errors: Vec<f64> = table.lines().skip(1).map(error_of).collect();
    assert_eq!(stored.numbers("error").unwrap(), errors);
    for (row, error) in errors.iter().enumerate() {
        let trace = stored.trace(row, Quantity::Error).unwrap();
        assert_eq!(trace.values.last(), Some(error));
    }
}
