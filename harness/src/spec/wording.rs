//! The advice of the lower crates, which know nothing of specs, as a spec's author needs it.

use dagt_algos::advice as algos;
use dagt_problems::advice as problems;

use crate::Error;

/// The error, with a remedy that says what to write in a spec.
pub(crate) fn error(error: Error) -> Error {
    match error.help().and_then(remedy) {
        Some(remedy) => error.remedy(remedy),
        None => error,
    }
}

fn remedy(plain: &str) -> Option<&'static str> {
    Some(match plain {
        problems::STOP_ON_THE_GRADIENT => {
            "set `metric = \"gradient\"` under [stop], which needs no optimum, \
             or try another `x0`, or make the cost strongly convex, with variables of like sizes"
        }
        problems::START_ELSEWHERE => {
            "give another `x0`; if the cost is flat on purpose, set `metric = \"gradient\"` under [stop]"
        }
        problems::STOP_ON_THE_GAP => {
            "set `metric = \"gap\"` under [stop], which is the same for every minimiser, \
             or `metric = \"gradient\"`"
        }
        problems::STOP_ON_THE_SLOPES => {
            r#"set `metric = "gradient"` under [stop], which is zero at every equilibrium"#
        }
        problems::GIVE_THE_COLUMN => "give it under `data`, `draw` or `shared`",
        algos::RUN_FOR_LESS_TIME => "lower `max_iterations`",
        problems::WRITE_A_FORMULA => {
            r#"fit a quadratic, or write the cost with `kind = "formula"`"#
        }
        problems::RAISE_THE_PROBABILITY => "raise `network.probability`",
        problems::RAISE_THE_RADIUS => "raise `network.radius`",
        problems::RAISE_THE_DEGREE => "raise `network.degree`",
        problems::READ_AS_TWO_WAY => {
            "add links, or set `directed = false` if they are two-way, \
             or keep only the largest component with `component = \"largest\"` under [network]"
        }
        problems::KEEP_THE_LARGEST => {
            "agents cannot agree across a gap: add edges, \
             or keep only the largest component with `component = \"largest\"` under [network]"
        }
        problems::NAME_THE_COLUMNS => {
            "set `source` and `target` under [network] to the titles of the two columns of nodes, \
             or to their numbers from 1"
        }
        problems::UNCOMMENT_THE_HEADER => {
            "remove the mark that makes it a comment, or set `source` and `target` under [network] \
             to the numbers of the two columns of nodes, from 1"
        }
        problems::NAME_THE_KEYS => {
            "set `source` and `target` under [network] to the keys that hold the two nodes"
        }
        problems::USE_A_DELIMITER => {
            "if names have spaces, put a comma or a tab between them as the delimiter; \
             otherwise number the columns of nodes under [network], as `source = 1` and `target = 2`"
        }
        problems::EDGES_OR_NEIGHBOURS => {
            r#"set `format = "edges"` or `format = "adjacency-list"` under [network]"#
        }
        problems::REMOVE_IT_OR_SAY_EDGES => {
            r#"remove the line if it is no edge, or else set `format = "edges"` under [network]"#
        }
        problems::USE_ONE_WAY_WEIGHTS => {
            r#"use `weights = "row-stochastic"` or `"column-stochastic"`"#
        }
        problems::USE_MIXING_WEIGHTS => {
            r#"use `weights = "metropolis"`, or others that give each agent a weight of its own"#
        }
        problems::STATE_THE_LAYOUT => {
            r#"set `format = "edges"` or `format = "matrix"` under [network]"#
        }
        problems::MAKE_IT_SQUARE => {
            r#"make it square, or set `format = "edges"` if it is an edge list"#
        }
        algos::UNPIN_THE_INSTRUCTIONS => "unset DAGT_SIMD",
        algos::MAKE_COLUMNS_SUM_TO_ONE => {
            r#"use `weights = "column-stochastic"`, or `tracker = "row-stochastic"`"#
        }
        algos::MAKE_ROWS_SUM_TO_ONE => {
            r#"use `tracker = "push-sum"`, or `weights = "row-stochastic"`"#
        }
        algos::USE_POSITIVE_WEIGHTS => r#"use `weights = "metropolis"`"#,
        algos::SEND_FEWER_NUMBERS => {
            r#"use `tracker = "push-sum"`, which sends one more number and not N more"#
        }
        algos::GOSSIP_ONCE => "use `gossip = 1`",
        algos::GOSSIP_ONCE_WITH_PUSH_SUM => r#"use `gossip = 1` with `tracker = "push-sum"`"#,
        algos::GOSSIP_WITH_ANOTHER_TRACKER => {
            r#"use `tracker = "plain"` or `"cumulative"`, or `gossip = 1`"#
        }
        _ => return None,
    })
}

/// The endings of notes, as the lower crates word them and as a spec's author needs them.
const ENDINGS: [(&str, &str); 5] = [
    (
        problems::WEIGHTS_NEED_A_MATRIX,
        r#"to mix with weights of your own, give a matrix and `weights = "given"`"#,
    ),
    (
        problems::ONLY_THE_PATTERN,
        r#"only the pattern is used; `weights = "given"` uses the numbers"#,
    ),
    (
        algos::CONSIDER_PUSH_SUM,
        r#"consider `tracker = "push-sum"`"#,
    ),
    (
        algos::CONSIDER_ROW_STOCHASTIC,
        r#"consider `tracker = "row-stochastic"`"#,
    ),
    (
        algos::CONSIDER_CUMULATIVE,
        r#"consider `tracker = "cumulative"`"#,
    ),
];

/// The note, with an ending that says what to write in a spec.
pub(crate) fn note(note: String) -> String {
    for (plain, in_a_spec) in ENDINGS {
        if let Some(beginning) = note.strip_suffix(plain) {
            return format!("{beginning}{in_a_spec}");
        }
    }
    note
}
