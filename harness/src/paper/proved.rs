//! What `dagt prove` adds on the paper's market: longer steps, and a theorem for `double-momentum`.

use std::sync::Arc;

use dagt_algos::theory::{Iteration, Theorem};
use dagt_plot::{Axis, BLACK, Figure, Panel, Series};
use dagt_proofs::{Certificate, longest_step};
use rayon::prelude::*;

use super::acceleration::{DOUBLE_MOMENTUM, exact_rate};
use super::experiments::FIGURE_SPECS;
use super::methods::ACCELERATED;
use super::runs::Runs;
use crate::analyze::{certified_edge, largest_stable_step, region};
use crate::experiment::Experiment;
use crate::plan::{Builder, Group};
use crate::postprocess::spec_of;
use crate::prove::{self, Answer, Style};
use crate::report::cost_text;
use crate::settings::method::{MOMENTUM, STEP};
use crate::store::column::METHOD;
use crate::text::{number, significant};
use crate::{Error, Result, Solver, Tuning};

/// That of the spec, and of its figure.
pub(super) const NAME: &str = "proved";

pub(super) const TITLES: [&str; 5] = [
    "method",
    "parameters",
    "proved rate",
    "exact rate",
    "rounds",
];

const MOMENTA: [f64; 13] = [
    0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99,
];

/// Both edges are found to about 0.3%, since they lie close together.
const DIGITS: usize = 3;
const BISECTIONS: usize = 9;

/// No step this long is stable in the market.
const TOO_LONG: f64 = 1.0;

pub(super) struct Proved {
    pub table: Vec<Vec<String>>,
    /// For `double-momentum`, in words.
    pub theorem: String,
    /// Its rate.
    pub rate: f64,
    /// The longest steps of DAGT that are proved here, and by the paper.
    pub steps: [f64; 2],
}

/// The longest steps at each momentum.
struct Edges {
    stable: Vec<Tuning>,
    proved: Vec<Tuning>,
    certified: Vec<Tuning>,
}

impl Proved {
    /// It adds its own figure to the `figures`.
    pub(super) fn of(runs: &Runs, figures: &mut Vec<Figure>) -> Result<Self> {
        let spec = spec_of(&runs.results, &Arc::default())?;
        let builder = Builder::new(None);
        let proofs = proofs()?;
        let mut table = Vec::new();
        for (row, proof) in proofs.iter().enumerate() {
            let parameters = proof.claim.parameters.iter().rev();
            let written = parameters.map(|(name, value)| format!("{name} {}", number(*value)));
            table.push(vec![
                runs.table.text(METHOD, row),
                Vec::from_iter(written).join(", "),
                number(proof.rate),
                significant(exact_rate(runs, row, &spec, &builder)?, 6),
                cost_text(runs.iterations_of(row)),
            ]);
        }
        let mut panels = Vec::new();
        let mut steps = None;
        for method in ACCELERATED {
            let row = runs.first(&[(METHOD, method.name)])?;
            let certificate = &proofs[row];
            let edges = Edges::of(&builder.solver(&Group::of(&spec, row as u64))?, certificate)?;
            // Without momentum, both methods are DAGT.
            steps.get_or_insert([edges.proved[0].step, edges.certified[0].step]);
            panels.extend(edges.panels(method.label, certificate));
        }
        let caption = "The steps and momenta that the paper's theorems certify, that dagt proves, and that are \
                       stable, in the Cournot market on the ring of 50. The proofs hold for every market of \
                       the paper's ranges, and the other two regions are those of one.";
        figures.push(Figure::new(NAME, caption, panels));
        let double = &proofs[runs.first(&[(METHOD, DOUBLE_MOMENTUM)])?];
        let theorem = prove::Theorem {
            method: DOUBLE_MOMENTUM,
            certificate: double,
        };
        Ok(Self {
            table,
            theorem: theorem.whole(Style::Words),
            rate: double.rate,
            steps: steps.expect("the paper has two methods"),
        })
    }
}

/// One for each run. Results do not keep a spec's class, so this reads the spec itself.
fn proofs() -> Result<Vec<Certificate>> {
    let spec = FIGURE_SPECS.iter().find(|spec| spec.name == NAME);
    let proof = |answer: &Answer| Some(answer.theorems().next()?.certificate.clone());
    let experiment = Experiment::from_text(spec.expect("it is listed").text).threads(1);
    let proofs: Option<Vec<Certificate>> =
        experiment.prove(|answers| answers.iter().map(proof).collect())?;
    proofs.ok_or_else(|| Error::new("a method has no proof").in_file(NAME))
}

impl Edges {
    fn of(solver: &Solver, certificate: &Certificate) -> Result<Self> {
        let iteration = Iteration::new(solver).map_err(Error::new)?;
        let stable = |momentum| largest_stable_step(&iteration, momentum, TOO_LONG, BISECTIONS);
        let stable: Vec<Tuning> = MOMENTA
            .par_iter()
            .map(|&momentum| Tuning::new(stable(momentum), momentum))
            .collect();
        let proved = |edge: &Tuning| {
            let mut claim = certificate.claim.clone();
            claim.parameters.insert(MOMENTUM.to_owned(), edge.momentum);
            // The search begins here.
            claim.parameters.insert(STEP.to_owned(), 0.6 * edge.step);
            let longest = longest_step(&claim, DIGITS, &|| false);
            Tuning::new(
                longest.map_or(0.0, |proof| proof.claim.parameters[STEP]),
                edge.momentum,
            )
        };
        Ok(Self {
            proved: stable.par_iter().map(proved).collect(),
            stable,
            certified: certified_edge(&Theorem::of(solver).map_err(Error::new)?),
        })
    }

    /// Only a logarithmic axis shows the paper's region, and only a linear one parts the other two.
    fn panels(&self, title: &str, marked: &Certificate) -> [Panel; 2] {
        let floor = self.certified[0].step / 30.0;
        let top = self.stable.iter().map(|edge| edge.step).fold(0.0, f64::max);
        let parameters = &marked.claim.parameters;
        let mut series = Vec::new();
        series.extend(region("stable", 0, &self.stable, floor));
        series.extend(region("proved here", 2, &self.proved, floor));
        let panel = |y, series| {
            Panel::new(
                title,
                Axis::linear("momentum").within(-0.02, 1.0),
                y,
                series,
            )
        };
        let linear = panel(Axis::linear("step").within(0.0, 1.05 * top), series.clone());
        series.extend(region("certified by the paper", 1, &self.certified, floor));
        let point = (parameters[MOMENTUM], parameters[STEP]);
        series.push(Series::star("the parameters of Fig. 6", BLACK, Some(point)));
        [
            panel(Axis::log("step").within(floor, 2.0 * top), series),
            linear,
        ]
    }
}
