//! Everything that `reproduce` makes of the stored runs: figures, claims and the page.

use std::ops::Range;

use dagt_plot::Figure;

use super::audit::{self, Claim};
use super::experiments::FIGURE_SPECS;
use super::findings::{findings, tally};
use super::proved::{self, Proved};
use super::runs::RunsBySpec;
use super::{acceleration, admm, extensions, figures, next_steps};
use crate::files::NamedBytes;
use crate::folder::Folder;
use crate::render::{Rendered, file_names, render_all};
use crate::report::{Page, Section, TableStyle};
use crate::{Result, VERSION};

const PAPER: &str = "“Accelerated Distributed Aggregative Optimization” by Jiaxu Liu, Song Chen, \
    Shengze Cai, Chao Xu and Jian Chu";

const CLAIMS_FILE: &str = "claims.json";

const PAPER_SECTION: Section = Section {
    id: "paper",
    title: "The paper's figures",
};
const CLAIMS_SECTION: Section = Section {
    id: "claims",
    title: "The claims",
};
const ACCELERATION_SECTION: Section = Section {
    id: "double-momentum",
    title: "Momentum in the trackers too",
};
const PROVED_SECTION: Section = Section {
    id: "proofs",
    title: "Sharper proofs",
};
const ADMM_SECTION: Section = Section {
    id: "admm-tracker",
    title: "The ADMM tracker",
};
const BEYOND_SECTION: Section = Section {
    id: "beyond",
    title: "Beyond the paper",
};

/// The paper's figures, and then ours.
struct Drawings {
    figures: Vec<Figure>,
    rendered: Rendered,
    proved: Proved,
}

/// Fails if `write` would be refused, which is better known before the runs than after.
pub(super) fn check(folder: &Folder) -> Result<()> {
    folder.check(Page::NAME)?;
    folder.check(CLAIMS_FILE)?;
    for spec in &FIGURE_SPECS {
        for file in file_names(spec.name) {
            folder.check(&file)?;
        }
    }
    Ok(())
}

/// Writes the figures, the claims and the page into `folder`, and returns a summary.
pub(super) fn write(by_spec: &RunsBySpec, folder: &mut Folder) -> Result<String> {
    let (drawings, claims) = rayon::join(|| draw(by_spec), || audit::claims(by_spec));
    let Drawings {
        figures,
        rendered,
        proved,
    } = drawings?;
    let Rendered { svgs, mut files } = rendered;
    let claims = claims?;
    let json: serde_json::Value = claims.iter().map(Claim::json).collect();
    files.push(NamedBytes::new(CLAIMS_FILE, format!("{json:#}\n")));
    files.push(page(by_spec, &figures, &svgs, &claims, &proved)?.file());
    folder.write(&files)?;
    Ok(format!(
        "Drew the paper's {} figures and {} more. {}",
        figures::COUNT,
        figures.len() - figures::COUNT,
        tally(&claims)
    ))
}

fn draw(by_spec: &RunsBySpec) -> Result<Drawings> {
    let mut figures = Vec::from(figures::all(by_spec)?);
    figures.extend(acceleration::figures(by_spec)?);
    let proved = Proved::of(by_spec.get(proved::NAME)?, &mut figures)?;
    figures.extend(admm::figures(by_spec)?);
    figures.extend(extensions::all(by_spec)?);
    figures.extend(next_steps::all(by_spec)?);
    let rendered = render_all(&figures, None)?;
    Ok(Drawings {
        figures,
        rendered,
        proved,
    })
}

fn page(
    by_spec: &RunsBySpec,
    figures: &[Figure],
    svgs: &[String],
    claims: &[Claim],
    proved: &Proved,
) -> Result<Page> {
    let mut page = Page::new("Accelerated Distributed Aggregative Optimization, reproduced");
    page.list(&findings(claims, by_spec, proved)?);
    page.paragraph(&format!(
        "This page regenerates the figures of {PAPER}, and checks the paper's claims. It was made \
         by dagt {VERSION}."
    ));
    page.paragraph(
        "The paper gives no seeds, graphs or weights, so the instances here are our own: uniform \
         draws from its ranges, connected Erdős–Rényi graphs, and Metropolis weights. We could not \
         obtain its baseline A-DAGT, so DAGT-NES with a row-stochastic tracker stands in for that. \
         The command “dagt init fig3” writes the spec of Fig. 3, and likewise for the others.",
    );
    page.contents(&[
        PAPER_SECTION,
        CLAIMS_SECTION,
        ACCELERATION_SECTION,
        PROVED_SECTION,
        ADMM_SECTION,
        BEYOND_SECTION,
    ]);
    let add_figures = |page: &mut Page, places: Range<usize>| {
        page.figures(&figures[places.clone()], &svgs[places]);
    };
    let end_of_acceleration = figures::COUNT + acceleration::COUNT;
    let end_of_proved = end_of_acceleration + 1;
    let end_of_admm = end_of_proved + admm::COUNT;

    page.section(PAPER_SECTION);
    add_figures(&mut page, 0..figures::COUNT);
    add_claims(&mut page, claims);
    add_acceleration(&mut page, by_spec)?;
    add_figures(&mut page, figures::COUNT..end_of_acceleration);
    add_proved(&mut page, proved);
    add_figures(&mut page, end_of_acceleration..end_of_proved);
    add_admm(&mut page, by_spec)?;
    add_figures(&mut page, end_of_proved..end_of_admm);

    page.section(BEYOND_SECTION);
    page.paragraph(
        "These figures are ours. The paper's theorems do not cover the other trackers, gossip \
         under faults, bounds, games or costs that are not convex: those results are measured.",
    );
    add_figures(&mut page, end_of_admm..figures.len());
    Ok(page)
}

fn add_claims(page: &mut Page, claims: &[Claim]) {
    page.section(CLAIMS_SECTION);
    page.paragraph(
        "Each verdict is computed by the rule beside it. Counts are medians over 20 seeds unless a \
         range is given. Our remarks on the paper's text are in brackets.",
    );
    page.paragraph(
        "A claim that is not reproduced has a kind. A misprint is a wrong digit or symbol. A \
         derivation is a wrong step, and the theorems stand once it is done again. A result is a \
         lemma or a finding that is false as it is stated.",
    );
    let rows: Vec<_> = claims.iter().map(Claim::cells).collect();
    page.table(TableStyle::Claims, &Claim::TITLES, &rows);
    page.links("Also as", &[CLAIMS_FILE]);
}

fn add_acceleration(page: &mut Page, by_spec: &RunsBySpec) -> Result<()> {
    page.section(ACCELERATION_SECTION);
    page.paragraph(
        "Where mixing is the limit, the paper's momentum cannot help. Our method double-momentum \
         gives the trackers a momentum too, and still has one round in each iteration. These are \
         the rounds to an error of 1e-6 with 50 agents, with both methods tuned on the seed that \
         they run on. An exact rate is the spectral radius of that run's iteration. These figures are \
         measured, and the next section has what is proved.",
    );
    let rows = acceleration::on_own_seed(by_spec.get("acceleration")?)?;
    page.table(TableStyle::Plain, &acceleration::SEEN_TITLES, &rows);
    page.paragraph(
        "These are the median rounds in the Cournot market, when both are tuned on five seeds and \
         run on twenty others.",
    );
    let rows = acceleration::on_unseen_seeds(by_spec.get("acceleration-unseen")?);
    page.table(TableStyle::Plain, &acceleration::UNSEEN_TITLES, &rows);
    Ok(())
}

fn add_proved(page: &mut Page, proved: &Proved) {
    page.section(PROVED_SECTION);
    page.paragraph(
        "The command “dagt prove” turns a method's equations into a small semidefinite program, whose \
         solution proves a rate for a whole class of costs and graphs. This class holds every market of the \
         paper's ranges on the ring of 50, and costs that are not quadratic too. “dagt init proved” writes its spec.",
    );
    let mut lines = proved.theorem.lines();
    page.paragraph(lines.next().unwrap_or_default());
    let conclusion = lines.next_back().unwrap_or_default();
    page.list(&Vec::from_iter(
        lines.map(|item| item.trim_start_matches([' ', '-']).to_owned()),
    ));
    page.paragraph(conclusion);
    page.paragraph(
        "The exact rates and the rounds to an error of 1e-6 are those of one market of the class.",
    );
    page.table(TableStyle::Plain, &proved::TITLES, &proved.table);
}

fn add_admm(page: &mut Page, by_spec: &RunsBySpec) -> Result<()> {
    page.section(ADMM_SECTION);
    page.paragraph(
        "This tracker keeps a state on each link, and so needs no message to arrive on time (ADMM \
         tracking, arXiv 2309.14142). These are the median rounds of DAGT-HB to an error of 1e-6 in the \
         Cournot market, tuned on five seeds and run on twenty others. The speed-up is over push-sum.",
    );
    page.table(TableStyle::Plain, &admm::TITLES, &admm::table(by_spec)?);
    Ok(())
}
