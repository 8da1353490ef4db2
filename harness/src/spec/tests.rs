use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::Spec;
use crate::files::NamedBytes;
use crate::plan::Group;
use crate::settings::Settings;
use crate::settings::network::NetworkSettings;
use crate::{Channel, Registry, Result};

fn parse(text: &str) -> Result<Spec> {
    let table = NamedBytes {
        name: "a.csv".to_owned(),
        bytes: b"kappa,theta\n1,10\n2,11\n".to_vec(),
    };
    let graph = NamedBytes {
        name: "links.txt".to_owned(),
        bytes: b"p,q\n0,1\n1,0\n1,2\n2,3\n3,1\n3,4\n".to_vec(),
    };
    Spec::stored("spec", text, &[table, graph], &Registry::new().into())
}

fn with_graph(keys: &str) -> Spec {
    let problem = "problem = { kind = 'cournot', data = ['a.csv', { kappa = 1, theta = 2 }] }";
    parse(&format!("{problem}\n[network]\nfile = 'links.txt'\n{keys}")).unwrap()
}

#[test]
fn readings_say_what_is_made_of_each_file() {
    let table = "a.csv: a CSV table with 2 rows and the columns kappa, theta";
    let graph = |rest: &str| format!("links.txt: an edge list with {rest}");
    assert_eq!(
        with_graph("delay = { from = 0, to = 50000 }").readings(),
        [table, &graph("5 nodes and 5 links, two-way")]
    );
    assert_eq!(
        with_graph("directed = [true, false]\ncomponent = 'largest'").readings(),
        [
            table,
            &graph("4 nodes and 5 links, one-way"),
            &graph("5 nodes and 5 links, two-way")
        ]
    );
    assert!(
        parse("problem.kind = 'cournot'")
            .unwrap()
            .readings()
            .is_empty()
    );
}

#[test]
fn how_a_file_is_read_is_part_of_the_runs_keys_and_of_the_resolved_spec() {
    let mut keys = Vec::new();
    for reading in [
        "",
        "component = 'largest'",
        "source = 'p'\ntarget = 'q'",
        "source = 'q'\ntarget = 'p'",
        "source = 2\ntarget = 1",
    ] {
        let spec = with_graph(reading);
        let key = Group::of(&spec, 0).key_of(0);
        let again = parse(&spec.resolved()).unwrap();
        assert_eq!(Group::of(&again, 0).key_of(0), key);
        assert!(!keys.contains(&key), "{reading}");
        keys.push(key);
    }
}

#[test]
fn a_group_that_moves_to_a_run_is_the_one_that_is_decoded_for_it() {
    let text = "seed = [5, 2, 9]\nproblem = { kind = 'cournot', agents = [3, 4] }\n\
                method = [{ name = 'dagt', step = [0.1, 0.2] }, { name = 'dagt-hb', step = 0.1 }]";
    let spec = parse(text).unwrap();
    let summary = |group: &Group, run: u64| {
        let key = group.key_of(run);
        (group.runs.clone(), group.seed, group.agents, key)
    };
    for from in 0..spec.runs() {
        for to in 0..spec.runs() {
            let mut group = Group::of(&spec, from);
            group.move_to(to);
            assert_eq!(summary(&group, to), summary(&Group::of(&spec, to), to));
        }
    }
}

#[test]
fn a_comment_in_json_is_called_one() {
    let spec = r#"{"problem": {"kind": "cournot"}}"#;
    for (text, line) in [
        (format!("// a note\n{spec}"), 1),
        (format!("\n/* a\nnote */\n{spec}"), 2),
        (format!("# a note\n{spec}"), 1),
        (format!("{spec}\n// a note"), 2),
        (spec.replace(": {", ":\n{ // a note\n"), 2),
    ] {
        let error = parse(&text).err().unwrap();
        assert_eq!(error.message(), "JSON has no comments", "{text}");
        assert_eq!(error.line(), Some(line));
    }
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
            .map(|k| spec.grids.method.at(k).decode::<f64>(key))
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

#[test]
fn each_key_of_the_channel_reaches_its_own_field() {
    let channel = |network: &str| {
        let spec = parse(&format!("problem.kind = 'cournot'\n[network]\n{network}")).unwrap();
        NetworkSettings::decode(&spec.grids.network.at(0)).channel()
    };
    assert_eq!(channel(""), Channel::default());
    let given = channel(
        "delay = 2\njitter = 3\nperiod = 4\nloss = 0.1\nburst = 5\n\
         noise = 0.2\nquantization = 0.3\nwake = 0.4\nswitching = 0.5",
    );
    assert_eq!([given.delay, given.jitter, given.period], [2, 3, 4]);
    assert_eq!([given.loss, given.burst, given.noise], [0.1, 5.0, 0.2]);
    assert_eq!(
        [given.quantization, given.wake, given.switching],
        [0.3, 0.4, 0.5]
    );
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
            let last = spec.runs() - 1;
            prop_assert_eq!(Group::of(&again, last).key_of(last), Group::of(&spec, last).key_of(last));
        }
    }
}
