//! A name means the column that its user had in mind, or the error says why it cannot.

use crate::support::*;

const RUN: &str =
    "method = { name = 'dagt', step = 0.1 }\nstop.tolerance = 1e-22\nrecord.state = true";

/// The command's answer to a formula problem, which may read the `table` as `a.csv`.
fn run(problem: &str, table: &str) -> (Workdir, Output) {
    let dir = Workdir::with(&format!("{RUN}\n[problem]\nkind = 'formula'\n{problem}"));
    dir.write("a.csv", table);
    let output = dir.dagt("run spec.toml --json -o out.h5");
    (dir, output)
}

/// It converges to `expected`, reads every column, and can be repeated from its results.
#[track_caller]
fn assert_solves(problem: &str, table: &str, expected: &[f64]) {
    let (dir, output) = run(problem, table);
    assert!(!output.err.contains("ignoring"), "{}", output.err);
    assert_near(&numbers(&output.rows()[0]["x"]), expected, 1e-9);
    dir.dagt("verify out.h5").ok();
}

#[test]
fn coordinates_may_be_numbered_with_leading_zeros() {
    let nearest = "dim = 2\ncost = 'sum((x - load)^2)'\n";
    let expected = [1.0, 5.0, 2.0, 6.0];
    for source in [
        "data = 'a.csv'",
        "data = { load_01 = [1, 2], load_2 = [5, 6] }",
        "agents = 2\ndraw = { load_001 = '1 + i', load_002 = '5 + i' }",
    ] {
        assert_solves(
            &format!("{nearest}{source}"),
            "Load_02,Load_01\n5,1\n6,2",
            &expected,
        );
    }
    let by_coordinate = "cost = '(x1 - load_1)^2 + (x2 - load_02)^2'\ndata = 'a.csv'";
    assert_solves(by_coordinate, "load_01,load_02\n1,5\n2,6", &expected);
    assert_solves(
        "dim = 2\ncost = 'sum((x - M @ w)^2)'\nshared.w = [1, 10]\ndata = 'a.csv'",
        "M_01_01,M_01_02,M_02_01,M_02_02,upper_02\n1,2,3,4,50\n5,6,7,8,50",
        &[21.0, 43.0, 65.0, 50.0],
    );
    for table in ["load_00,load_01\n1,2\n3,4", "load_1,load_01\n1,2\n3,4"] {
        let (_, output) = run(&format!("{nearest}data = 'a.csv'"), table);
        output.fails(2, &["number them from 1"]);
    }
}

#[test]
fn a_lone_first_coordinate_is_not_spread_over_a_vector() {
    for cost in [
        "sum((x - r)^2)",
        "sum((x - 2*r)^2)",
        "dot(x, x) + dot(r, x)",
    ] {
        for data in ["'a.csv'", "{ r_1 = [1, 2] }"] {
            let (_, output) = run(
                &format!("dim = 2\ncost = '{cost}'\ndata = {data}"),
                "r_1\n1\n2",
            );
            output.fails(2, &["only the column `r_1`", "`r_2`"]);
        }
    }
    let spread = [1.0, 1.0, 2.0, 2.0];
    for problem in [
        "cost = 'sum((x - r_1)^2)'\ndata = 'a.csv'",
        "cost = 'sum((x - r)^2)'\ndata.r = [[1], [2]]",
        "cost = 'sum((x - M @ r)^2)'\ndata = 'a.csv'\nshared.M = [[1], [1]]",
        "cost = '(M @ x/2 - r)^2 + (x1 - x2)^2'\ndata = 'a.csv'\nshared.M = [[1, 1]]",
    ] {
        assert_solves(&format!("dim = 2\n{problem}"), "r_1\n1\n2", &spread);
    }
    assert_solves(
        "cost = '(x - r)^2'\ndata = 'a.csv'",
        "r_1\n1\n2",
        &[1.0, 2.0],
    );
}

#[test]
fn a_title_with_spaces_is_written_with_underscores() {
    let table = "Max power,Target (MW),2030 share\n1.5,12,1\n25,15,1";
    let problem = "cost = '_2030_share*(x - target_MW)^2'\ndata = 'a.csv'\ndraw.upper = ";
    assert_solves(&format!("{problem}'Max_power'"), table, &[1.5, 15.0]);
    let (_, output) = run(&format!("{problem}'Max power'"), table);
    output.fails(2, &["`_` for each space"]);
    let (_, output) = run(&format!("{problem}'Maxpower'"), table);
    output.fails(2, &["max_power, target_mw"]);

    let nearest = "cost = '(x - a_b)^2'\ndata = 'a.csv'";
    let (_, output) = run(nearest, "a b,a-b\n1,2\n3,4");
    output.fails(2, &["`a b` or `a-b`"]);
    let (_, output) = run(nearest, "a b,a_b\n1,2\n3,4");
    assert_near(&numbers(&output.rows()[0]["x"]), &[2.0, 4.0], 1e-9);
    assert_solves(
        "dim = 2\ncost = 'sum((x - load)^2)'\ndata = 'a.csv'",
        "Load 01,Load 02\n1,5\n2,6",
        &[1.0, 5.0, 2.0, 6.0],
    );
}

#[test]
fn names_that_differ_only_in_case_are_two_wherever_they_are_given() {
    // The minimum is at q/Q.
    for (sources, table) in [
        ("data = 'a.csv'", "Q,q\n2,2\n2,6"),
        ("data = { Q = 2, q = [2, 6] }", ""),
        ("data = 'a.csv'\nshared.Q = 2", "q\n2\n6"),
        ("data = 'a.csv'\nconstants.Q = 2", "q\n2\n6"),
        ("data = 'a.csv'\ndraw.q = 'Q + 4*i'", "Q\n2\n2"),
        ("agents = 2\ndraw = { Q = '2', q = 'Q + 4*i' }", ""),
        (
            "agents = 2\nconstants = { Q = 2, a = 1, A = 4 }\ndraw.q = '2*a + A*i'",
            "",
        ),
    ] {
        assert_solves(
            &format!("cost = 'Q*x^2/2 - q*x'\n{sources}"),
            table,
            &[1.0, 3.0],
        );
    }
    let quadratic =
        "dim = 2\ncost = 'dot(x, Q @ x)/2 - dot(q, x)'\nshared.Q = [[2, 0], [0, 1]]\ndata";
    for data in [".q = [[1, 2], [3, 4]]", " = 'a.csv'"] {
        assert_solves(
            &format!("{quadratic}{data}"),
            "q_1,q_2\n1,2\n3,4",
            &[0.5, 2.0, 1.5, 4.0],
        );
    }
    let drawn =
        "agents = 2\ncost = '(x - A + a)^2'\ndraw = { A = 'uniform(0, 1)', a = 'uniform(0, 1)' }";
    assert!(numbers(&run(drawn, "").1.rows()[0]["x"])[0].abs() > 1e-3);
    let (_, output) = run("cost = '(x - ab)^2'\ndata = 'a.csv'", "Ab,aB\n1,2\n3,4");
    output.fails(2, &["unknown name `ab`", "Ab, aB"]);
}

#[test]
fn a_method_tells_them_apart_and_a_built_in_problem_refuses_them() {
    let rows = rows_of(
        "problem = { kind = 'formula', cost = '(x - 1)^2', data = { Q = 10, q = [1, 2], r = 100 } }\n\
         method = { name = 'probe', equations = \"x' = 0*x + Q - q + R\" }\n\
         stop.max_iterations = 1\nrecord.state = true",
    );
    assert_eq!(numbers(&rows[0]["x"]), [109.0, 108.0]);
    for column in ["Kappa", "Upper = 1, upper"] {
        let data = format!("{{ kappa = [1, 2], theta = 1, {column} = 2 }}");
        let dir = Workdir::with(&format!("problem = {{ kind = 'cournot', data = {data} }}"));
        let output = dir.dagt("run spec.toml");
        assert_eq!(output.code, Some(2));
        assert!(output.err.contains("two columns") || output.err.contains("given twice"));
    }
}

#[test]
fn a_name_without_a_namesake_is_matched_and_stored_in_any_case() {
    let problem = "dim = 2\ncost = 'sum((x - GAIN*r - w)^2)'\ndata = 'a.csv'\nx0 = 1\n";
    let table = "R_1,r_2,X0\n1,5,0\n2,6,0";
    let spelt = format!("{problem}constants.Gain = 2\nshared.W = 1");
    assert_solves(&spelt, table, &[3.0, 11.0, 5.0, 13.0]);
    let (dir, output) = run(&spelt, table);
    assert_eq!(output.rows()[0]["constants.gain"], 2.0);
    let (plain, _) = run(&format!("{problem}constants.gain = 2\nshared.w = 1"), table);
    assert!(dir.read("out.h5") == plain.read("out.h5"));
}

#[test]
fn a_pasted_character_in_a_formula_or_a_title_is_read_as_it_looks() {
    for cost in [
        "(x \u{2013} r1)^2",
        "(x\u{a0}\u{2212}\u{202f}r\u{200b}1)^2\u{feff}",
        "2\u{2217}\u{ff08}x\u{2011}r1\u{ff09}^2",
    ] {
        assert_solves(
            &format!("cost = '{cost}'\ndata = 'a.csv'"),
            "r\u{ad}1\n1\n2",
            &[1.0, 2.0],
        );
    }
}

#[test]
fn any_other_pasted_character_is_named() {
    for (spec, words) in [
        (
            "[problem]\nkind =\u{a0}'cournot'",
            ["line 2", "no-break space"],
        ),
        (
            "[problem]\nkind = \u{201c}cournot\u{201d}",
            ["line 2", "U+201C"],
        ),
        ("\u{200b}[problem]\nkind = 'cournot'", ["line 1", "U+200B"]),
        (
            "[problem]\nlower = \u{2212}1\nupper = \u{2212}1",
            ["line 2", "in place of `-`"],
        ),
        ("{\n\"problem\":\u{a0}{}}", ["line 2", "no-break space"]),
        (
            "problem.kind = 'cournot'\nmethod.name = 'dagt\u{2013}hb'",
            ["U+2013", "`dagt-hb`"],
        ),
        (
            "problem = { kind = 'cournot', data = 'a\u{200b}.csv' }",
            ["its name", "U+200B"],
        ),
        (
            "problem = { kind = 'cournot', data = 'a.csv' }",
            ["line 2", "U+2013"],
        ),
        (
            "problem = { kind = 'formula', cost = '\u{445}^2' }",
            ["unknown name", "U+0445"],
        ),
        (
            "problem = { kind = 'formula', cost = 'x\u{b7}x' }",
            ["U+00B7", "dot(v, w)"],
        ),
        // One in a comment is not to blame.
        (
            "[problem]\nkind = cournot # \u{2013}",
            ["line 2", "not valid TOML"],
        ),
    ] {
        let dir = Workdir::with(spec);
        dir.write("a.csv", "kappa,theta\n1,\u{2013}2\n");
        dir.dagt("run spec.toml").fails(2, &words);
    }
}
