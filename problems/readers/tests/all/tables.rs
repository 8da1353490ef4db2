use dagt_problems::internal::Dispatch;
use dagt_problems::{Data, Result};
use dagt_readers::read_table;

use crate::support::assert_says;

fn columns(name: &str, bytes: &[u8], names: &[&str]) -> Result<Vec<Vec<f64>>> {
    let table = read_table(name, bytes)?;
    names
        .iter()
        .map(|name| Ok(table.column(name)?.expect(name)))
        .collect()
}

fn read(text: impl AsRef<[u8]>) -> Result<Vec<Vec<f64>>> {
    columns("g.csv", text.as_ref(), &["kappa", "theta"])
}

#[test]
fn files_as_people_save_them_give_the_same_numbers() {
    let clean = "kappa,theta\n1.5,-2\n0.125,1e3\n";
    let utf16 = |order: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
        format!("{mark}{clean}")
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    let encoded = [
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        b"name,kappa,theta\r\nZ\xfcrich,1.5,-2\r\nGen\xe8ve,0.125,1e3\r\n\x1a".to_vec(),
    ];
    let written = [
        clean,
        "\u{feff}kappa,theta\r1.5,-2\r0.125,1e3",
        "THETA\tKappa\n-2\t1.5\n1e3\t0.125\n",
        "kappa;theta\n1,5;\u{2212}2\n0,125;1,0E+03\n",
        "sep=;\nkappa;theta\n1,500;-2\n0,125;1000\n",
        "Generators, spring 2024\n\nkappa,theta,\n,,\n1.5,-2,\n\n0.125,1e3,\n,,\n",
        "Generators;;\nYear;2024;\nkappa;theta;note\n1,5;-2;a, b\n0,125;1e3;\n",
        "\"kappa\", \"theta\"\n\"1,5\", \"-2\"\n\"0,125\", \"1e3\"\n",
        ",kappa,theta\n0,1.5,-2\n1,0.125,1e3\n",
        "# kappa theta\n  1.5    -2\n0.125  1e3\n",
        "% saved by a script\nkappa,theta,note\n1.5,-2,\"two\nlines\"\n0.125,1e3,x\n",
    ];
    for bytes in encoded
        .iter()
        .map(Vec::as_slice)
        .chain(written.map(str::as_bytes))
    {
        assert_eq!(
            read(bytes),
            Ok(vec![vec![1.5, 0.125], vec![-2.0, 1e3]]),
            "{}",
            String::from_utf8_lossy(bytes)
        );
    }
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_with_its_line() {
    assert_says(
        read("kappa\ttheta\n1,500\t2\n"),
        &["g.csv, line 2", "`kappa`", "ambiguous"],
    );
    assert_says(
        read("kappa;theta\n1,5;2\n1.500;3\n"),
        &["line 3", "ambiguous"],
    );
    assert_says(
        read("kappa,theta\n1.5,\"1,234.5\"\n"),
        &["line 2", "thousands"],
    );
    assert_says(read("kappa,theta\n1,2\n1,5,2,5\n"), &["line 3", "4 cells"]);
    assert_says(read("kappa,theta\n1,2\n\n3\n"), &["line 4", "1 cells"]);
    assert_says(read("kappa,theta\n1,2\n3,\n"), &["line 3", "empty"]);
    assert_says(
        read("kappa,theta\n1,2\n#N/A,2\n"),
        &["line 3", "not a number"],
    );
    assert_says(
        read("kappa,theta\nNA,NA\n1,2\n"),
        &["line 2", "not a number"],
    );
    assert_says(
        read("kappa,theta,note\n1,2,\"open\n3,4,x\n"),
        &["line 2", "not closed"],
    );
    assert_says(
        read("name,kappa,theta\na,1,2\nTotal,1,2\n"),
        &["line 3", "total"],
    );
    assert_says(read("kappa,kappa\n1,2\n"), &["two columns"]);
    assert_says(read("1,2\n3,4\n"), &["no header"]);
    assert_says(read(""), &["no rows"]);
    assert_says(read(b"PK\x03\x04"), &["spreadsheet"]);
}

/// The table of the first test, as pandas and R write it.
pub const FROM_PANDAS_AND_R: [&str; 15] = [
    ",,kappa,theta\na,1,1.5,-2\na,2,0.125,1e3\n",
    "zone,unit,kappa,theta\na,1,1.5,-2\na,2,0.125,1e3\n",
    " kappa theta\n0 1.5 -2\n1 0.125 1e3\n",
    "   kappa   theta\n0  1.500    -2.0\n1  0.125  1000.0",
    "      kappa   theta\nunit               \n7     1.500    -2.0\n3     0.125  1000.0",
    "     kappa   theta\na 1  1.500    -2.0\n  2  0.125  1000.0",
    "          kappa   theta\nNew York  1.500    -2.0\nBoston    0.125  1000.0",
    "        kappa   theta\n(0, 0)  1.500    -2.0\n(0, 1)  0.125  1000.0",
    "    name  kappa   theta\nNew York  1.500    -2.0\n  Boston  0.125  1000.0",
    "Our units\n\n  kappa theta\n4 1.500    -2\n9 0.125  1000\n",
    "\"kappa\" \"theta\"\n\"4\" 1.5 -2\n\"9\" 0.125 1000\n",
    "\"kappa\",\"theta\"\n\"New York\",1.5,-2\n\"Boston\",0.125,1000\n",
    "kappa\ttheta\n1\t1.5\t-2\n2\t0.125\t1000\n",
    "\"\";\"kappa\";\"theta\"\n\"1\";1,5;-2\n\"2\";0,125;1000\n",
    "   kappa   theta unit name\n0  1.500    -2.0         a\n1  0.125  1000.0         b",
];

#[test]
fn an_index_or_row_names_are_no_column() {
    for text in FROM_PANDAS_AND_R {
        let expected = vec![vec![1.5, 0.125], vec![-2.0, 1e3]];
        assert_eq!(read(text), Ok(expected), "{text}");
    }
    let unquoted = read_table("g", FROM_PANDAS_AND_R[12].as_bytes()).unwrap();
    assert!(unquoted.notes()[0].contains("row names"));
}

#[test]
fn a_cell_too_many_is_not_always_a_row_name() {
    for text in [
        "kappa,theta\n1,5,12\n2,5,15\n",
        "name,kappa,theta\na,1,5,12\nb,2,5,15\n",
        "kappa theta\n1.5 12 50\n2.5 15 60\n",
        "name kappa theta\na 1 12 50\nb 2 15 60\n",
    ] {
        assert_says(read(text), &["line 2", "cells, but the header has"]);
    }
    assert_says(read("kappa,,theta\n1,2,3\n"), &["column 2", "no title"]);
}

#[test]
fn a_missing_value_is_no_bound_and_no_number() {
    for text in [
        "\"\",\"kappa\",\"upper\"\n\"1\",1,80\n\"2\",2,NA\n",
        "   kappa  upper\n0      1   80.0\n1      2    NaN",
        "   kappa  upper\n0      1     80\n1      2   <NA>",
    ] {
        let upper = columns("g", text.as_bytes(), &["upper"]).unwrap();
        assert_eq!(upper, [[80.0, f64::INFINITY]]);
    }
    assert_says(read("kappa,theta\n1,2\n3,NA\n"), &["line 3", "missing"]);
    assert_says(read("kappa theta\n1 2\n #N/A 2\n"), &["line 3", "#N/A"]);
    assert_says(
        columns("g", b"kappa,upper\n1,#N/A\n", &["upper"]),
        &["line 2", "#N/A"],
    );
}

#[test]
fn an_empty_bound_is_no_bound() {
    let bounds = columns(
        "g.csv",
        b"kappa,lower,upper\n1,,5\n2,0,\n",
        &["lower", "upper"],
    )
    .unwrap();
    assert_eq!(bounds, [[f64::NEG_INFINITY, 0.0], [5.0, f64::INFINITY]]);
}

pub const CASE: &str = "function mpc = three_units
mpc.version = '2';
%{
mpc.gen = [ 9 9 9 ];
%}
mpc.gen = [ % bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
    1  40 0 10 -10 1 100 1  80 10;
    2  30 0 10 -10 1 100 0  60  5;  % out of service
    3, 20, 0, 10, -10, ...
       1, 100, 1, Inf, 0
];
mpc.gencost = [2 0 0 3 0.02 11 100; 1 0 0 2 0 0 60 900;
    2 0 0 2 14 50 0];
";

#[test]
fn a_matpower_case_gives_its_units_in_service() {
    let read = |text: &str| {
        columns(
            "case.m",
            text.as_bytes(),
            &["kappa", "theta", "sigma", "x0", "lower", "upper"],
        )
    };
    let expected = [
        [0.02, 0.0],
        [11.0, 14.0],
        [100.0, 50.0],
        [40.0, 20.0],
        [10.0, 0.0],
        [80.0, f64::INFINITY],
    ];
    assert_eq!(read(CASE).unwrap(), expected);
    assert_says(
        read(&CASE.replace("100 0  60", "100 1  60")),
        &["case.m, line 12", "piecewise"],
    );
    assert_says(
        read(&CASE.replace("3 0.02", "4 1 0.02")),
        &["degree above 2"],
    );
    assert_says(
        read(&CASE.replace("30 0 10", "30 10")),
        &["line 8", "9 numbers"],
    );
    assert_says(
        read(&format!("{CASE}mpc.gen(:, 9) = 5;")),
        &["line 14", "not run"],
    );
    assert_says(
        read(&CASE.replace("gencost", "other")),
        &["no `mpc.gencost"],
    );
}

/// The buses of `CASE`, of which the third is isolated.
pub const BUSES: &str = "mpc.bus = [1 3 50 135/sqrt(3); 2 2 0 345; 3 4 0 345];
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
";

#[test]
fn a_generator_on_an_isolated_bus_is_out_of_service() {
    let table = read_table("case.m", format!("{CASE}{BUSES}").as_bytes()).unwrap();
    assert_eq!(table.column("theta"), Ok(Some(vec![11.0])));
    assert!(table.notes()[0].contains("1 generator on isolated"));
}

#[test]
fn a_load_that_code_changes_is_refused_only_where_it_is_needed() {
    let dispatch = |buses: &str, demand| {
        let table = read_table("case.m", format!("{CASE}{buses}").as_bytes()).unwrap();
        Dispatch::new(&mut Data::from_table(0, table.into()), demand).map(|_| ())
    };
    assert_says(dispatch(BUSES, None), &["case.m", "give `demand`"]);
    assert_says(dispatch("", None), &["no `mpc.bus`"]);
    assert_says(
        dispatch("mpc.bus = [1 3 -5e3; 2 1 1e3; 3 4 7];", None),
        &["-4000 cannot be met"],
    );
    assert_eq!(dispatch(BUSES, Some(20.0)), Ok(()));
}

#[test]
fn code_that_changes_a_case_is_refused_wherever_it_stands() {
    let read = |code: &str| read_table("case.m", format!("{CASE}{BUSES}{code}").as_bytes());
    for code in [
        "for k = 1:2, mpc.gen(k, 9) = 5; end",
        "for k = 1:2 mpc.gencost(k, 5) = 5; end",
        "if x == 1, mpc.gen(1, 8) = 0; end",
        "k = 2; mpc.gen(k, :) = [];",
        "mpc.gen(mpc.gen(:, 9) >= 50, 8) = 0;",
        "fprintf('%d', k'); mpc.gen(1, 9) = 5;",
        "[mpc.gen, n] = trim(mpc.gen);",
        "mpc.gen += 1;",
        "mpc.('gen')(1, 9) = 5;",
        "mpc = modify(mpc);",
        "mpc.bus(1, BUS_TYPE) = 4;",
        "mpc.bus(1, [2 3]) = 4;",
        "mpc.bus(1, :) = [];",
    ] {
        assert_says(read(code), &["line 16", "not run", "savecase"]);
    }
    assert_says(read("mpc.gen(1, ...\n 9) = 5;"), &["line 17", "not run"]);
    for code in [
        "total = sum(mpc.gen(:, 9));",
        "load(mpc.gen(:, 1)) = 0;",
        "if mpc.gen(1, 9) >= 5, disp('mpc.gen = 5'); end",
        "mpc.genfuel = {'coal'};",
        "mpc.bus(:, 3:4) = 0;",
    ] {
        assert!(read(code).is_ok(), "{code}");
    }
}

#[test]
fn a_row_that_is_taken_for_a_comment_is_noted() {
    let table = |text: &str| read_table("g.csv", text.as_bytes()).unwrap();
    let bare = table("unit,kappa\n#1,1\nG2,2\n");
    assert!(bare.rows() == 1 && bare.notes()[0].contains("line 2"));
    let quoted = table("unit,kappa\n\"#1\",1\n# old, unused\nG2,2\n");
    assert!(quoted.rows() == 2 && quoted.notes().is_empty());
}
