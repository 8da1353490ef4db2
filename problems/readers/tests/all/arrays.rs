//! Files of NumPy, SciPy and MATLAB, which `tests/files/make.py` wrote, and shared arrays in text.

use std::io::{Cursor, Write};

use dagt_problems::Result;
use dagt_problems::internal::{Field, Table};
use dagt_readers::{GraphFile, Hints, read_array, read_table, unpacked_size, write_npz};
use zip::write::SimpleFileOptions;

use crate::support::{assert_says, read_graph_with};

pub const FILES: [&str; 11] = [
    "types.npz",
    "agents.npz",
    "agents.mat",
    "level4.mat",
    "w.npy",
    "csr.npz",
    "csc.npz",
    "coo.npz",
    "dia.npz",
    "bsr.npz",
    "graphs.mat",
];

pub fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/files/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn table(name: &str) -> Table {
    read_table(name, &file(name)).unwrap()
}

fn counting(count: u32) -> Vec<f64> {
    (0..count).map(f64::from).collect()
}

fn variable(name: &str) -> Hints {
    Hints {
        variable: Some(name.to_owned()),
        ..Hints::default()
    }
}

/// A `.npy` file with this header, and these bytes after it.
pub fn npy(descr: &str, shape: &str, numbers: &[u8]) -> Vec<u8> {
    let text = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}, }}\n");
    let length = (text.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], text.as_bytes(), numbers].concat()
}

pub fn zipped(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        let options = SimpleFileOptions::default();
        archive.start_file(name, options).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn every_type_and_order_of_bytes_gives_the_same_numbers() {
    let fields: Vec<Field> = table("types.npz").usable().collect();
    assert_eq!(fields.len(), 11);
    for field in fields {
        assert_eq!(field, Field::new(&field.title, vec![2, 3], counting(24)));
    }
    let halves = [0x0001_u16, 0xbe00, 0x7bff, 0xfc00].map(u16::to_le_bytes);
    let read = read_array("h", &npy("<f2", "(4,)", halves.as_flattened())).unwrap();
    let expected = [2_f64.powi(-24), -1.5, 65504.0, f64::NEG_INFINITY];
    assert_eq!(*read.field.numbers, expected);
}

#[test]
fn the_first_axis_is_the_agent_and_other_arrays_fail_only_when_they_are_read() {
    for name in ["agents.npz", "agents.mat"] {
        let table = table(name);
        let expected = [
            Field::new("A", vec![2, 3], counting(24)),
            Field::new("c", vec![], [-1.0, 2.0, -3.0, 4.0]),
            Field::new("on", vec![], [1.0, 0.0, 0.0, 1.0]),
            Field::new("price", vec![], [0.5; 4]),
            Field::new("upper", vec![], [1.0, f64::INFINITY, 3.0, 4.0]),
        ];
        assert_eq!(table.usable().collect::<Vec<_>>(), expected, "{name}");
        assert!(
            table
                .describe()
                .contains("4 rows and the columns A (2 × 3), c, on")
        );
        assert_eq!(table.column("a_2_1"), Ok(Some(vec![3.0, 9.0, 15.0, 21.0])));
        assert_says(table.column("load"), &[name, "5)", "4 agents", "`shared`"]);
        assert_says(table.column("z"), &[name, "`z`", "complex"]);
        assert_says(table.column("names"), &["text"]);
    }
    assert_says(table("agents.npz").column("ragged"), &["Python objects"]);
    assert_says(table("agents.mat").column("ragged"), &["cell array"]);
    assert_says(table("agents.mat").column("options"), &["struct"]);
}

#[test]
fn a_matrix_is_the_same_graph_however_it_is_stored() {
    let text = "0.75,0.25,0,0\n0,0.75,0.25,0\n0,0,0.75,0.25\n0.25,0,0,0.75\n";
    let weights = |bytes: &[u8], hints: &Hints| {
        let weights = GraphFile::read(bytes, hints).unwrap().weights().unwrap();
        let row = |agent| (weights.own(agent), weights.heard(agent).collect::<Vec<_>>());
        (0..4).map(row).collect::<Vec<_>>()
    };
    let plain = Hints::default();
    let expected = weights(text.as_bytes(), &plain);
    for name in [
        "w.npy", "csr.npz", "csc.npz", "coo.npz", "dia.npz", "bsr.npz",
    ] {
        assert_eq!(weights(&file(name), &plain), expected, "{name}");
    }
    let several = file("graphs.mat");
    assert_eq!(weights(&several, &variable("W")), expected);
    assert_eq!(weights(&several, &variable("S")), expected);
    assert_eq!(
        read_graph_with(&several, &variable("L")).unwrap().sources,
        read_graph_with(text.as_bytes(), &plain).unwrap().sources
    );
    let read = |name: &str, hints: &Hints| GraphFile::read(&file(name), hints);
    assert_says(
        read("graphs.mat", &plain),
        &["several", "`variable`", "W (4 × 4)"],
    );
    assert_says(
        read("graphs.mat", &variable("V")),
        &["no array `V`", "S (4 × 4)"],
    );
    assert_says(read("agents.npz", &variable("A")), &["no square matrix"]);
}

/// As MATLAB writes it on a big-endian machine, with doubles that fit into 16 bits stored as those.
#[test]
fn a_matlab_file_may_be_big_endian_and_store_its_numbers_narrowly() {
    let words: [u32; 14] = [
        14,
        56,
        6,
        8,
        6,
        0,
        5,
        8,
        2,
        2,
        0x0001_0001,
        0x7200_0000,
        3,
        8,
    ];
    let numbers = [1_i16, -2, 300, 4].map(i16::to_be_bytes);
    let mut bytes = format!("{:124}\x01\0MI", "MATLAB 5.0 MAT-file").into_bytes();
    bytes.extend(words.map(u32::to_be_bytes).as_flattened());
    bytes.extend(numbers.as_flattened());
    let fields: Vec<Field> = read_table("r.mat", &bytes).unwrap().usable().collect();
    assert_eq!(fields, [Field::new("r", vec![2], [1.0, 300.0, -2.0, 4.0])]);

    bytes[124] = 2;
    assert_says(read_table("r.mat", &bytes), &["r.mat", "7.3", "'-v7'"]);
    assert_says(
        read_table("w.mat", &file("level4.mat")),
        &["version 4", "'-v7'"],
    );
}

#[test]
fn a_file_that_is_cut_short_or_has_a_flipped_bit_is_refused() {
    for name in ["agents.npz", "types.npz", "agents.mat"] {
        let bytes = file(name);
        assert_says(
            read_table(name, &bytes[..bytes.len() - 9]),
            &[name, "damaged"],
        );
    }
    let mut bytes = file("agents.npz");
    let number = 23_f64.to_le_bytes();
    let place = bytes.windows(8).position(|word| word == number).unwrap();
    bytes[place] ^= 1;
    assert_says(read_table("d.npz", &bytes), &["damaged", "`A`"]);

    // The last bytes of a variable are the checksum of its deflated numbers.
    let mut bytes = file("agents.mat");
    let size = u32::from_le_bytes(*bytes[132..].first_chunk().unwrap()) as usize;
    bytes[136 + size - 1] ^= 1;
    assert_says(read_table("d.mat", &bytes), &["damaged", "`A`"]);
}

#[test]
fn a_header_cannot_claim_memory_that_its_file_does_not_fill() {
    let claiming = |shape: &str| zipped(&[("a.npy".to_owned(), npy("<f8", shape, &[0; 64]))]);
    let large = claiming("(20, 20000000)");
    assert_eq!(unpacked_size(&large), Some(3.2e9));
    assert_says(read_table("d.npz", &large), &["cut short"]);
    for shape in ["(30, 20000000)", "(4294967296, 4294967296, 2)"] {
        assert_says(
            read_table("d.npz", &claiming(shape)),
            &["500 million numbers"],
        );
    }
    assert_says(
        read_table("d.npz", &claiming("(2, 2)")),
        &["more bytes follow"],
    );
}

#[test]
fn arrays_that_we_write_read_back() {
    let fields = [
        Field::new("M", vec![3, 2], counting(12)),
        Field::new("größe", vec![1], [-0.0, f64::INFINITY]),
        Field::new("c", vec![], [0.1, 1e-300]),
    ];
    let table = read_table("data", &write_npz(&fields).unwrap()).unwrap();
    assert_eq!(table.usable().collect::<Vec<_>>(), fields);
}

fn load(text: &str) -> Result<Field> {
    Ok(read_array("load", text.as_bytes())?.field)
}

#[test]
fn a_shared_array_is_a_row_a_column_or_a_block_of_text() {
    let vector = Field::new("load", vec![3], [1.5, 2.0, -3.0]);
    for text in [
        "1.5,2,-3",
        "1.5\n2\n-3\n",
        "# kW\n1.5e+00 2e+00 -3e+00\n",
        "Winter\n\nkW\n1.5\n2\n-3\n",
        "hour;Load\n1;1,5\n2;2\n3;-3\n",
        ",0\n0,1.5\n1,2\n2,-3\n",
        ",kW\n0,1.5\n1,2\n2,-3\n",
        "\"\",\"x\"\n\"1\",1.5\n\"2\",2\n\"3\",-3\n",
    ] {
        assert_eq!(load(text).as_ref(), Ok(&vector), "{text}");
    }
    let matrix = Field::new("load", vec![2, 3], counting(6));
    for text in ["0 1 2\n3 4 5\n", ",0,1,2\n0,0,1,2\n1,3,4,5\n"] {
        assert_eq!(load(text).as_ref(), Ok(&matrix), "{text}");
    }
    let of_matlab = read_array("load", &file("agents.mat")).unwrap().field;
    assert_eq!(of_matlab, Field::new("load", vec![5], counting(5)));

    assert_says(load("1,2,3\n4,5\n"), &["line 2", "2 cells"]);
    assert_says(load("1.5x\n2\n"), &["line 1", "`1.5x`"]);
    assert_says(load("NaN\n2\n"), &["line 1", "`NaN`"]);
    assert_says(load("load\n1,5\n2,5\n"), &["line 2", "decimal commas"]);
    assert_says(load("kW\n"), &["no numbers"]);
    for (doubtful, word) in [
        ("0\n1.5\n2.0\n", "pandas"),
        ("0,1.5\n1,2.5\n2,0.5\n", "index"),
        ("4,5\n6,25\n", "decimal"),
        ("load\n(kW)\n1\n\n3\n", "line 4"),
    ] {
        let notes = read_array("load", doubtful.as_bytes()).unwrap().notes;
        assert!(notes.len() == 1 && notes[0].contains(word), "{notes:?}");
    }
}
