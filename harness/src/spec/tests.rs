use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn parse(text: &str) -> Result<Spec> {
    let files = [("a.csv".to_owned(), b"kappa,theta\n1,10\n2,11\n".to_vec())];
    Spec::parse(
        "spec",
        text,
        Files::Stored(&files),
        &Arc::new(Registry::new()),
    )
}

const FULL: &str = r#"seed = { from = 1, to = 3 }
[[problem]]
kind = "cournot"
data = ["a.csv", { kappa = [1, 2], theta = 3, upper = [inf, 1e300] }]
[[problem]]
kind = "formula"
cost = "a*x1^2 + x2^2 + u2"
phi = ["x1", "x2"]
constants = { a = [1, 2] }
[network]
topology = ["ring", "random"]
probability = [0.3, 0.5]
[[method]]
name = ["dagt", "dagt-hb", "central-nes"]
tracker = ["plain", "cumulative"]
step = { from = 0.001, to = 0.1, count = 3, scale = "log" }
momentum = [0.1, "auto"]
[record]
traces = ["x", "error"]
"#;

#[test]
fn a_setting_multiplies_only_the_branches_that_have_it() {
    assert_eq!(
        parse(FULL).unwrap().runs(),
        3 * (2 + 2) * (1 + 2) * (6 + 12 + 6)
    );
}

#[test]
fn ranges_give_round_numbers_and_their_exact_ends() {
    let values = |key: &str, range: &str| {
        let spec = parse(&format!(
            "problem.kind = 'cournot'\nmethod = {{ name = 'dagt-hb', {key} = {range} }}"
        ))
        .unwrap();
        (0..spec.runs())
            .map(|k| spec.methods.at(k).real(key))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        values("momentum", "{ from = 0, to = 0.5, count = 6 }"),
        [0.0, 0.1, 0.2, 0.3, 0.4, 0.5]
    );
    assert_eq!(
        values("step", "{ from = 1, to = 1e-3, count = 4, scale = 'log' }"),
        [1.0, 0.1, 0.01, 0.001]
    );
    assert_eq!(
        values("gossip", "{ from = 9, to = 1, count = 3 }"),
        [9.0, 5.0, 1.0]
    );
}

#[test]
fn json_and_toml_in_any_case_resolve_alike() {
    let toml = parse("[Problem]\nKIND = 'Cournot'\nagents = 1e1\n[method]\nstep = 1").unwrap();
    let json =
        parse(r#"{"method": [{"step": 1.0}], "problem": {"agents": 10, "kind": "cournot"}}"#)
            .unwrap();
    assert_eq!(toml.resolved(), json.resolved());
    let twice = parse(r#"{"problem": {"kind": "cournot", "kind": "placement"}}"#);
    assert!(twice.err().unwrap().to_string().contains("twice"));
}

proptest! {
    #![proptest_config(Config {
        cases: std::env::var("PROPTEST_CASES").map_or(2000, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_damaged_spec_is_refused_or_resolves_to_a_fixed_point(
        edits in prop::collection::vec((0..FULL.len(), 0..4usize, "[\\[\\]{}=,.\"\\\\\n0-9aen-]{0,3}|nan|inf|1e999|99999999999999999999"), 0..3),
    ) {
        let mut text = FULL.to_owned();
        for (at, length, with) in edits {
            text.replace_range(at.min(text.len())..(at + length).min(text.len()), &with);
        }
        if let Ok(spec) = parse(&text) {
            let again = parse(&spec.resolved()).unwrap();
            prop_assert_eq!((again.resolved(), again.runs()), (spec.resolved(), spec.runs()));
            prop_assert_eq!(again.group_of(spec.runs() - 1).key, spec.group_of(spec.runs() - 1).key);
        }
    }
}
