//! Mutation fuzzing of every parser: whatever the bytes, the answer is a value or an error.
//! `make fuzz` runs many more cases.

use dagt_problems::read::{GraphFile, Layout, read_table};
use dagt_problems::{Data, Formula, Problem};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::seeded;

const PIECES: [&str; 28] = [
    "",
    "\n",
    "\"",
    ",",
    ";",
    "\t",
    " ",
    "[",
    "]",
    "(",
    ")",
    "<",
    ">",
    "/",
    "#",
    "%",
    "=",
    "-",
    "^",
    ".",
    "0",
    "1e308",
    "nan",
    "18446744073709551616",
    "é",
    "\u{feff}",
    "...",
    "sep=",
];

fn mutated(samples: Vec<&'static str>) -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        4 => select(PIECES.to_vec()).prop_map(Vec::from),
        1 => prop::collection::vec(any::<u8>(), 0..3),
    ];
    let edits = prop::collection::vec(
        (any::<Index>(), prop_oneof![0..3usize, 0..40usize], piece),
        1..6,
    );
    (select(samples), edits).prop_map(|(sample, edits)| {
        let mut bytes = Vec::from(sample);
        for (at, cut, piece) in edits {
            let from = at.index(bytes.len() + 1);
            bytes.splice(from..(from + cut).min(bytes.len()), piece);
        }
        bytes
    })
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn a_graph_that_is_read_is_connected_and_no_larger_than_its_file(
        bytes in mutated(crate::graph_files::KITE.to_vec()),
        layout in select(vec![None, None, Some(Layout::Edges), Some(Layout::Matrix)]),
    ) {
        let Ok(file) = GraphFile::read(&bytes, layout) else { return Ok(()) };
        if let Ok((graph, _)) = file.graph(None) {
            prop_assert!(graph.nodes() <= bytes.len() && graph.links() + 1 >= graph.nodes());
        }
        if let Ok(weights) = file.weights() {
            prop_assert!(weights.bad_row().is_none() || weights.bad_column().is_none());
        }
    }

    #[test]
    fn a_table_that_is_read_is_rectangular(
        bytes in mutated(vec![
            "t\nkappa;theta\n1,5;2\n3;\"4\"\n",
            "# a b\n1 2\n3 4\n",
            crate::tables::CASE,
        ]),
    ) {
        let Ok(table) = read_table("t", &bytes) else { return Ok(()) };
        for column in table.names().filter_map(|name| table.column(name).ok()) {
            prop_assert_eq!(column.map(<[f64]>::len), Some(table.rows()));
        }
    }

    #[test]
    fn a_formula_compiles_and_runs_or_is_explained(
        bytes in mutated(vec![
            "2*(x - 1e-3)^2 + log(1 + exp(x - u))",
            "-min(x1, u2)**-2 / tanh(x2)",
        ]),
    ) {
        let cost = String::from_utf8_lossy(&bytes);
        match Formula::new(&mut Data::seeded(0, 2), &cost, &[], &[]) {
            Ok(formula) => {
                let x = vec![0.5; formula.dim(0)];
                let mut out = vec![0.0; formula.dim(0)];
                formula.grad_x(1, &x, &x, &mut out);
                prop_assert_eq!(formula.aggregate_dim(), x.len());
            }
            Err(error) => prop_assert!(error.to_string().len() < 1000),
        }
    }
}
