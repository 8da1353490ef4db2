//! `dagt init`.

use std::io::Write;
use std::path::{Path, PathBuf};

use dagt_algos::internal::{CATALOGUE, Listed, Searched};
use dagt_problems::internal::Goal;

use super::failure::CommandResult;
use crate::files::writing;
use crate::paper::{FIGURE_SPECS, READING_SPECS};
use crate::spec::{EmbeddedSpec, embedded};
use crate::{Error, Method};

const STARTERS: [EmbeddedSpec; 10] = embedded!(
    "starters/": "spec",
    "formula",
    "charging",
    "battery",
    "learning",
    "dispatch",
    "demand-response",
    "pursuit",
    "market-game",
    "proof"
);

/// The problems on which the methods of the catalogue are shown.
const MARKET: &str = r#"kind = "cournot"
agents = 10
lower = 0
upper = 100
"#;
const DISPATCH: &str = r#"kind = "dispatch"
agents = 10
demand = 400
lower = 10
upper = 80
"#;
const REGRESSION: &str = r#"kind = "formula"
agents = 10
dim = 4
cost = "sum((A @ x - b)^2)"
draw = { A = "gaussian(0, 1, 8, dim)", b = "gaussian(1, 1, 8)" }
solution = "consensus"
"#;

pub(super) fn init(name: &str, output: Option<PathBuf>, out: &mut impl Write) -> CommandResult {
    let embedded = STARTERS.iter().chain(&FIGURE_SPECS).chain(&READING_SPECS);
    let mut specs: Vec<_> = embedded
        .map(|spec| (spec.name.trim_start_matches("audit/"), spec.text.to_owned()))
        .collect();
    for listed in &CATALOGUE {
        specs.push((listed.name, method_spec(listed)));
    }
    let mut all = specs.iter();
    let Some((name, text)) = all.find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
        return Err(Error::unknown("spec", name, specs.iter().map(|&(known, _)| known)).into());
    };
    let path = output.unwrap_or_else(|| format!("{name}.toml").into());
    if path == Path::new("-") {
        return Ok(out.write_all(text.as_bytes())?);
    }
    if path.exists() {
        let error = Error::new("this file exists already")
            .remedy("name another with `-o`, or print the spec with `-o -`")
            .in_file(path.display());
        return Err(error.into());
    }
    std::fs::write(&path, text).map_err(writing(&path))?;
    let command = if text.contains("\n[class]") {
        "prove"
    } else {
        "run"
    };
    writeln!(
        out,
        "Wrote {0}. Run it with: dagt {command} {0}",
        path.display()
    )?;
    Ok(())
}

/// The keys of a problem, and a method that solves it.
struct Contest {
    problem: String,
    rival: &'static str,
}

fn contest_for(listed: &Listed) -> Contest {
    let has_bounds = listed.equations.contains("project_aggregate");
    let (problem, rival) = match listed.seeks {
        Goal::Consensus => (REGRESSION.to_owned(), listed.name),
        _ if listed.name == "tracking-admm" => (DISPATCH.to_owned(), "primal-dual"),
        goal => {
            let is_a_game = goal == Goal::Nash;
            let solution = if is_a_game {
                "solution = \"nash\"\n"
            } else {
                ""
            };
            let bounds = if has_bounds {
                "aggregate_upper = 500\n"
            } else {
                ""
            };
            let usual = if is_a_game {
                "nash-tracking"
            } else {
                "dagt-hb"
            };
            let rival = if has_bounds { listed.name } else { usual };
            ([MARKET, solution, bounds].concat(), rival)
        }
    };
    Contest { problem, rival }
}

/// A spec that runs a copy of a listed method beside a rival, on a problem that suits both.
fn method_spec(listed: &Listed) -> String {
    let Listed {
        name,
        about,
        source,
        standing,
        equations,
        ..
    } = listed;
    let method = Method::listed(listed);
    let mut keys = String::new();
    if method.has_step() {
        keys += "step = \"auto\"\n";
    }
    if method.has_momentum() {
        keys += "momentum = \"auto\"\n";
    }
    for Searched {
        name, low, high, ..
    } in listed.parameters
    {
        keys += &format!("parameters.{name} = {{ search = [{low:?}, {high:?}] }}\n");
    }
    if listed.seeks != Goal::Optimum {
        keys += &format!("seeks = \"{}\"\n", listed.seeks.name());
    }
    let Contest { problem, rival } = contest_for(listed);
    format!(
        r#"# {name}: {about}.
# Source: {source}.
# Standing: {standing}.

[problem]
{problem}
[network]
topology = "random"

# Change these equations as you like. Every agent evaluates them in order, once in each iteration.
[[method]]
name = "my-{name}"
{keys}equations = """
{equations}"""

[[method]]
name = "{rival}"

[stop]
max_iterations = 5000

[record]
traces = ["error"]
"#
    )
}
