//! Tables and graphs that a program gives to an `Experiment`.

use dagt::{Experiment, Graph, Result, Topology};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::*;

const SPEC: &str = r#"
problem = { kind = "cournot", data = "market" }
method = { name = "dagt-hb", step = 0.02, momentum = 0.3 }
stop.tolerance = 1e-20
record.state = true
[network]
file = "lines"
"#;

const KAPPA: [f64; 4] = [1.0, 1.5, 2.0, 0.125];
const THETA: [f64; 4] = [10.0, 12.0, 14.0, 1.0 / 3.0];

fn market(spec: &str) -> Experiment<'static> {
    let columns: [(&str, &[f64]); 2] = [("kappa", &KAPPA), ("theta", &THETA)];
    Experiment::from_text(spec)
        .table("market", &columns)
        .unwrap()
}

/// A path that does not follow the order of the agents.
fn lines() -> Graph {
    Graph::new(4, &[(2, 0), (0, 3), (3, 1)], false).unwrap()
}

fn refusal(experiment: Result<Experiment>) -> String {
    experiment
        .and_then(Experiment::run)
        .unwrap_err()
        .to_string()
}

#[test]
fn they_run_as_their_files_do_and_verify_from_the_results_alone() {
    let dir = Workdir::new();
    let experiment = market(SPEC).graph("lines", &lines()).unwrap();
    let results = experiment.output(dir.path("own.h5")).run().unwrap();
    assert!(results.notes().is_empty());
    dir.dagt("verify own.h5").ok();

    // At the optimum, each generator's marginal cost meets the marginal price.
    let x = results.state(0).unwrap();
    let price = 200.0 - 2.0 * 0.01 * x.iter().sum::<f64>();
    for agent in 0..4 {
        assert!((2.0 * KAPPA[agent] * x[agent] + THETA[agent] - price).abs() < 1e-8);
    }

    dir.write("spec.toml", SPEC);
    dir.write(
        "market",
        "kappa,theta\n1,10\n1.5,12\n2,14\n0.125,0.3333333333333333\n",
    );
    dir.write("lines", "2 0\n0 3\n3 1\n");
    let from_files = Experiment::from_file(dir.path("spec.toml")).run().unwrap();
    assert_eq!(from_files.state(0).unwrap(), x);
    assert_eq!(
        from_files.column("iterations"),
        results.column("iterations")
    );
}

#[test]
fn a_graph_keeps_the_direction_of_its_links() {
    for (name, topology) in [
        ("directed-random", Topology::DirectedRandom(0.3)),
        ("complete", Topology::Complete),
        ("star", Topology::Star),
    ] {
        let spec = |network: &str| {
            format!(
                "problem = {{ kind = 'cournot', agents = 9 }}\nnetwork.{network}\n\
                 method = {{ name = 'dagt', step = 0.01, tracker = 'push-sum' }}\nrecord.state = true"
            )
        };
        let built_in = Experiment::from_text(spec(&format!("topology = '{name}'")));
        let graph = topology.build(9, 1).unwrap();
        let given = Experiment::from_text(spec("file = 'own'")).graph("own", &graph);
        assert_eq!(
            given.unwrap().run().unwrap().state(0),
            built_in.run().unwrap().state(0)
        );
    }
}

#[test]
fn a_matrix_gives_the_weights() {
    // A lazy ring of four, whose eigenvalues are 1, 1/2, 1/2 and 0.
    let mut entries = Vec::new();
    for agent in 0..4 {
        entries.push((agent, agent, 0.5));
        entries.push((agent, (agent + 1) % 4, 0.25));
        entries.push((agent, (agent + 3) % 4, 0.25));
    }
    let spec = format!("{SPEC}weights = 'given'");
    let results = market(&spec)
        .matrix("lines", 4, &entries)
        .unwrap()
        .run()
        .unwrap();
    assert!((results.numbers("rho").unwrap()[0] - 0.5).abs() < 1e-12);
    assert_eq!(results.texts("status").unwrap(), ["converged"]);

    entries[0] = (0, 0, 0.6);
    assert!(refusal(market(&spec).matrix("lines", 4, &entries)).contains("row 1"));
}

#[test]
fn a_mistaken_input_is_refused_and_never_ignored() {
    let says = |experiment: Result<Experiment>, words: &str| {
        let refusal = refusal(experiment);
        assert!(refusal.contains(words), "{refusal}");
    };
    let drawn = || Experiment::from_text("problem.kind = 'cournot'");
    says(
        Ok(market("problem.kind = 'cournot'")),
        "`data = \"market\"` under [problem]",
    );
    says(
        drawn().graph("lines", &lines()),
        "`file = \"lines\"` under [network]",
    );
    says(
        market(SPEC).graph("line", &lines()),
        "one of \"market\", \"line\"",
    );
    says(
        market(SPEC).table("lines", &[("a", &[1.0])]),
        "not of a table",
    );
    says(market(SPEC).graph("market", &lines()), "not of a graph");
    says(
        market(SPEC).graph("lines", &Topology::Ring.build(5, 1).unwrap()),
        "5 nodes",
    );
    says(
        drawn().graph("big", &Topology::Complete.build(100_000, 1).unwrap()),
        "links",
    );
    says(drawn().graph("", &lines()), "needs a name");
    says(drawn().matrix("a", 2, &[(0, 2, 1.0)]), "below 2");
    says(drawn().matrix("a", 2, &[(0, 1, f64::NAN)]), "finite");
    says(drawn().table("a", &[]), "no rows");
    says(
        drawn().table("a", &[("b", &[1.0]), ("c", &[1.0, 2.0])]),
        "2 values",
    );
    says(
        drawn().table("a", &[("b", &[1.0, f64::NAN])]),
        "row 2: `b` is NaN",
    );
    says(drawn().table("a", &[("b,c", &[1.0])]), "cannot be named");
    says(drawn().table("a.m", &[("b", &[1.0])]), "plain name");
}

proptest! {
    #![proptest_config(Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    /// `table` refuses whatever the readers would not give back to the bit.
    #[test]
    fn any_numbers_under_any_words_can_be_stored(
        names in prop::collection::btree_set("[a-zα-ω_][a-z0-9_]{0,5}|inf|nan|total|e", 1..4),
        values in prop::collection::vec(
            prop::num::f64::ANY.prop_filter("NaN", |value| !value.is_nan()),
            1..5,
        ),
    ) {
        let columns: Vec<(&str, &[f64])> =
            names.iter().map(|name| (&name[..], &values[..])).collect();
        prop_assert_eq!(Experiment::from_text("").table("t", &columns).err(), None);
    }
}
