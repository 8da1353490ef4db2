//! Mutation fuzzing of every parser: whatever the bytes, the answer is a value or an error.
//! `make fuzz` runs many more cases.

use std::io::{Cursor, Read};

use dagt_problems::{Data, Formula, Problem};
use dagt_readers::{ArrayFile, ColumnName, GraphFile, Hints, Layout, read_array, read_table};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::Union;

use crate::support::{ends, layout, seeded};
use crate::workbooks::{rows, workbook};
use crate::{arrays, edge_lists, graph_files, tables};

const PIECES: [&str; 36] = [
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
    "{",
    "}",
    "'",
    "  ",
    "NA",
    "-9223372036854775808",
    " #1",
    "mpc.gen",
];

const SHEET: &str = r#"<row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="str"><v>b</v></c></row>
<row r="2"><c r="A2"><v>1</v></c><c r="B2"><f t="shared" si="0" ref="B2:B3">A2</f><v>2</v></c></row>
<row><c s="1"><v>2</v></c><c t="b"><v>1</v></c></row>"#;

fn graph_samples() -> Vec<&'static str> {
    let mut samples = graph_files::KITE.to_vec();
    samples.extend(graph_files::KITE_IN_JSON);
    samples.extend(graph_files::KITE_AS_MATRIX);
    samples.extend(edge_lists::WRITTEN.map(|(text, _)| text));
    samples.extend(edge_lists::IN_DOUBT.map(|(text, _)| text));
    samples
}

fn table_samples() -> Vec<&'static str> {
    let mut samples = tables::FROM_PANDAS_AND_R.to_vec();
    samples.extend(["t\nkappa;theta\n1,5;2\n3;\"4\"\n", "# a b\n1 2\n3 4\n"]);
    let with_buses: &str = format!("{}{}", tables::CASE, tables::BUSES).leak();
    samples.extend([tables::CASE, with_buses].repeat(3));
    samples
}

fn hints() -> impl Strategy<Value = Hints> {
    let named = |source: ColumnName| ends(source, ColumnName::Place(3));
    let stated = vec![
        layout(Layout::Edges),
        layout(Layout::Matrix),
        layout(Layout::AdjacencyList),
        named(ColumnName::Place(2)),
        named(ColumnName::Title("source".to_owned())),
    ];
    prop_oneof![Just(Hints::default()), select(stated)]
}

/// Bytes are overwritten and not moved, so that most of the file's offsets stay true.
fn overwritten(bytes: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![any::<u8>(), 0..20_u8, Just(0xff), b'0'..=b'9'];
    let edits = prop::collection::vec((any::<Index>(), byte), 1..4);
    let end = prop::option::weighted(0.1, any::<Index>());
    (bytes, edits, end).prop_map(|(mut bytes, edits, end)| {
        for (at, byte) in edits {
            *at.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(end.map_or(usize::MAX, |end| end.index(bytes.len())));
        bytes
    })
}

/// An archive with one damaged member, and with the checksum of that, so that the damage is read.
fn repacked(name: &str) -> impl Strategy<Value = Vec<u8>> + use<> {
    let mut archive = zip::ZipArchive::new(Cursor::new(arrays::file(name))).unwrap();
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).unwrap();
        let mut bytes = Vec::new();
        member.read_to_end(&mut bytes).unwrap();
        members.push((member.name().unwrap().into_owned(), bytes));
    }
    (0..members.len()).prop_flat_map(move |index| {
        let members = members.clone();
        overwritten(Just(members[index].1.clone())).prop_map(move |bytes| {
            let mut members = members.clone();
            members[index].1 = bytes;
            arrays::zipped(&members)
        })
    })
}

fn damaged_arrays() -> impl Strategy<Value = Vec<u8>> {
    let archives = arrays::FILES.iter().filter(|name| name.ends_with(".npz"));
    prop_oneof![
        overwritten(select(arrays::FILES.map(arrays::file).to_vec())),
        overwritten(Just(arrays::file("graphs.mat"))),
        Union::new(archives.map(|name| repacked(name))),
    ]
}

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
        bytes in mutated(graph_samples()),
        hints in hints(),
    ) {
        let Ok(file) = GraphFile::read(&bytes, &hints) else { return Ok(()) };
        if let Ok((graph, _)) = file.graph(None) {
            prop_assert!(graph.nodes() <= bytes.len() && graph.links() + 1 >= graph.nodes());
        }
        prop_assert!(file.largest_component(None).file.graph(None).is_ok());
        if let Ok(weights) = file.weights() {
            prop_assert!(weights.bad_row().is_none() || weights.bad_column().is_none());
        }
    }

    #[test]
    fn a_table_that_is_read_is_rectangular(
        bytes in mutated(table_samples()),
    ) {
        let Ok(table) = read_table("t", &bytes) else { return Ok(()) };
        for column in table.names().filter_map(|name| table.column(name).ok()) {
            prop_assert_eq!(column.map(|numbers| numbers.len()), Some(table.rows()));
        }
    }

    #[test]
    fn a_damaged_workbook_is_read_or_explained(
        sheet in mutated(vec![SHEET, rows(",a,b\n0,1,2\n1,2,3.5").leak()]),
        damage in prop::option::of((any::<Index>(), any::<u8>())),
    ) {
        let mut bytes = workbook(&[sheet], "a");
        if let Some((at, byte)) = damage {
            *at.get_mut(&mut bytes) = byte;
        }
        let errors = [read_table("t", &bytes).err(), GraphFile::read(&bytes, &Hints::default()).err()];
        for error in errors.into_iter().flatten() {
            prop_assert!(error.to_string().len() < 1000);
        }
    }

    #[test]
    fn a_damaged_file_of_arrays_is_read_or_explained(
        bytes in damaged_arrays(),
        variable in prop::option::of(select(vec!["S", "L", "W"])),
    ) {
        let hints = Hints { variable: variable.map(str::to_owned), ..Hints::default() };
        let graph = GraphFile::read(&bytes, &hints).and_then(|file| file.weights());
        let table = read_table("t", &bytes);
        if let Ok(table) = &table {
            for field in table.usable() {
                prop_assert_eq!(field.numbers.len(), table.rows() * field.size());
            }
        }
        let errors = [graph.err(), table.err(), read_array("S", &bytes).err()];
        for error in errors.into_iter().flatten() {
            prop_assert!(error.to_string().len() < 1000);
        }
    }

    #[test]
    fn a_shared_array_fills_its_shape(
        bytes in mutated(vec!["1.5,2,3\n4,5,6\n", "load\n1\n2\n", ",0\n0,1.5\n1,2\n", "a;load\n1;2,5\n"]),
    ) {
        let Ok(ArrayFile { field, .. }) = read_array("load", &bytes) else { return Ok(()) };
        prop_assert!(field.size() > 0 && field.numbers.len() == field.size());
        prop_assert!(!field.numbers.iter().any(|number| number.is_nan()));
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
