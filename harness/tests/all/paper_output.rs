//! What a report makes for a paper. `.ci/check_paper.sh` has LaTeX itself check that it fits.

use dagt::Quantity;
use dagt::bindings::{Convergence, Selection, Spread};

use crate::support::*;

/// Four scenarios. `central-gd` sends nothing, and so has no curve against bits.
const SPEC: &str = r#"
seed = { from = 1, to = 5 }
problem = { kind = "cournot", agents = [6, 8] }
network.topology = ["ring", "random"]
method = { name = ["dagt", "central-gd"], step = 0.05 }
record.traces = ["error", "bits"]
"#;

/// The numbers that follow each `marker` in a text.
fn numbers_after(text: &str, marker: &str) -> Vec<f64> {
    let number = |rest: &str| {
        let mut pieces = rest.split(|c: char| !(c.is_ascii_digit() || c == '.'));
        pieces.next().unwrap().parse().unwrap()
    };
    text.split(marker).skip(1).map(number).collect()
}

#[test]
fn figures_have_the_width_of_the_paper_and_eight_point_text() {
    let dir = Workdir::with_results(SPEC);
    // IEEEtran's column is 21 picas wide, its page 43, and its text 58 high.
    for (width, picas, parts) in [("column", 21.0, 2), ("page", 43.0, 1)] {
        dir.dagt(&format!("report spec.h5 --width {width} -o {width}"))
            .ok();
        let files = dir.files(width);
        let figures: Vec<&str> = files
            .iter()
            .filter_map(|name| name.strip_suffix(".pdf"))
            .collect();
        assert_eq!(
            figures
                .iter()
                .filter(|name| name.starts_with("convergence-error"))
                .count(),
            parts
        );
        for figure in figures {
            let pdf =
                String::from_utf8_lossy(&dir.read(&format!("{width}/{figure}.pdf"))).into_owned();
            let (_, rest) = pdf.split_once("/MediaBox").unwrap();
            let (_, rest) = rest.split_once('[').unwrap();
            let corner: Vec<f64> = rest
                .split([' ', ']'])
                .take(4)
                .map(|n| n.parse().unwrap())
                .collect();
            let room = 12.0 * picas * 72.0 / 72.27;
            assert!(
                corner[2] <= room && corner[2] > room - 1.0 && corner[3] < 620.0,
                "{figure}: {corner:?}"
            );

            let svg = dir.text(&format!("{width}/{figure}.svg"));
            let points_in_unit = corner[2] / numbers_after(&svg, " width=\"")[0];
            // Only a subscript or a superscript is moved off the line.
            for size in numbers_after(&svg, "dy=\"0.00\" font-size=\"") {
                assert_near(&[size * points_in_unit], &[8.0], 0.01);
            }
        }
    }
}

#[test]
fn a_figure_names_the_methods_that_it_leaves_out() {
    let dir = Workdir::with_results(SPEC);
    dir.dagt("report spec.h5").ok();
    assert_contains(
        &dir.text("spec-report/against-bits.svg"),
        &[">Not shown: central-gd.<"],
    );
    assert!(
        !dir.text("spec-report/convergence-error.svg")
            .contains("Not shown")
    );
}

#[test]
fn a_method_that_mixes_for_itself_is_drawn_against_the_spectral_gap() {
    let dir = Workdir::with_results(&SPEC.replace(r#"["dagt", "#, r#"["double-momentum", "#));
    dir.dagt("report spec.h5").ok();
    let figure = dir.text("spec-report/spectral-gap.svg");
    assert_contains(&figure, &[">double-momentum<", ">Not shown: central-gd.<"]);
}

#[test]
fn a_band_shows_the_quartiles_or_the_range() {
    let results = results_of(SPEC);
    let rows: Vec<usize> = (0..5).map(|seed| 8 * seed).collect();
    let error_at = |&row: &usize| results.trace(row, Quantity::Error).unwrap().values[3];
    let mut errors: Vec<f64> = rows.iter().map(error_at).collect();
    errors.sort_by(f64::total_cmp);
    for (spread, low, high) in [(Spread::Quartiles, 1, 3), (Spread::Range, 0, 4)] {
        let selection = Selection {
            name: "error".into(),
            against: "iterations".into(),
            rows: Some(rows.clone()),
            by: Vec::new(),
            spread,
            limit: 1,
        };
        let line = Convergence::of(&results, &selection)
            .unwrap()
            .lines
            .remove(0);
        assert_eq!(
            [line.low[3], line.y[3], line.high[3]],
            [errors[low], errors[2], errors[high]]
        );
    }
    let dir = Workdir::with_results(SPEC);
    for (flag, words) in [("", "their quartiles"), ("--band range", "their range")] {
        dir.dagt(&format!("report spec.h5 {flag}")).ok();
        assert_contains(&dir.text("spec-report/convergence-error.svg"), &[words]);
    }
}

/// The text of `methods.tex` for a method, without the places where a line may break.
fn typeset(method: &str) -> String {
    let spec = format!(
        "problem = {{ kind = 'cournot', agents = 4 }}\nstop.max_iterations = 1\n[[method]]\n{method}"
    );
    let dir = Workdir::with_results(&spec);
    dir.dagt("report spec.h5").ok();
    let text = dir.text("spec-report/methods.tex");
    text.replace("\\penalty3000 ", "").replace("\\,", " ")
}

#[test]
fn the_heavy_ball_is_typeset_as_the_paper_has_it() {
    assert_contains(
        &typeset("name = 'dagt-hb'"),
        &[
            r"{u_{i,0} = \phi_i(x_{i,0})}",
            r"{u_{i,k+1} = \sum_{j=1}^N a_{ij} u_{j,k} + \phi_i(x_{i,k+1}) - \phi_i(x_{i,k})}",
            r"a_{ij} s_{j,k} + \nabla_2 f_i(x_{i,k+1},u_{i,k+1}) - \nabla_2 f_i(x_{i,k},u_{i,k})}",
            r"x_{i,k} + \beta (x_{i,k} - x_{i,k-1}) - \alpha (\nabla_1 f_i(x_{i,k},u_{i,k}) + \nabla\phi_i(x_{i,k}) s_{i,k})",
        ],
    );
    // That recursion is not what another tracker runs.
    let other = typeset("name = 'dagt'\ntracker = 'push-sum'");
    assert_contains(
        &other,
        &[
            r"{u_{i,k} = T_i(\phi_i(x_{i,k}))}",
            "Its tracker is push-sum.",
        ],
    );
}

#[test]
fn brackets_agents_and_iterations_are_those_of_the_equations() {
    let text = typeset(
        r#"name = "a & b"
        equations = """
        b = x - (kappa - (x + 1)*-2)^2
        c = (x^2)^k - previous(x*k) + previous(b)
        d = mix(mix(phi(x)) + 1)*1e-7
        z' = receive(z + b, otherwise = z)
        x' = sum_links(z') + c + d""""#,
    );
    assert_contains(
        &text,
        &[
            r"\textbf{a \& b}",
            r"{b_{i,k} = x_{i,k} - (\kappa_i - (x_{i,k} + 1) (-2))^{2}}",
            r"{c_{i,k} = (x_{i,k}^{2})^{k} - (x_{i,k} k)^- + b_{i,k-1}}",
            r"{d_{i,k} = (\sum_{j=1}^N a_{ij} (\sum_{l=1}^N a_{jl} \phi_l(x_{l,k}) + 1)) \cdot 10^{-7}}",
            r"{z_{ij,k+1} = R_{ij}(z_{ji,k} + b_{j,k},z_{ij,k})}",
            r"\sum_{j \in \mathcal{N}_i} z_{ij,k+1} + c_{i,k}",
            "It starts from $z_{ij,0} = 0$.",
        ],
    );
}

#[test]
fn a_table_for_a_paper_has_its_scenarios_as_headings() {
    let dir = Workdir::with_results(SPEC);
    dir.dagt("report spec.h5 --width column").ok();
    let table = dir.text("spec-report/best.tex");
    assert_eq!(table.matches("\\multicolumn").count(), 4);
    assert_contains(
        &table,
        &[
            "agents 8, topology random}",
            "In every row: seeds 5; converged 100\\%.",
        ],
    );
    assert_contains(&dir.text("spec-report/parameters.tex"), &["step 0.05"]);
}
