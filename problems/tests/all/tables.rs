use dagt_problems::Result;
use dagt_problems::read::read_table;

use crate::support::assert_says;

fn columns(name: &str, bytes: &[u8], names: &[&str]) -> Result<Vec<Vec<f64>>> {
    let table = read_table(name, bytes)?;
    names
        .iter()
        .map(|name| Ok(table.column(name)?.expect(name).to_vec()))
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
    assert_says(read("kappa,KAPPA\n1,2\n"), &["two columns"]);
    assert_says(read("1,2\n3,4\n"), &["no header"]);
    assert_says(read(""), &["no rows"]);
    assert_says(read(b"PK\x03\x04"), &["spreadsheet"]);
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
