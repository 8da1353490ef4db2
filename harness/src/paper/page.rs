//! Everything that `reproduce` makes of the stored runs: figures, claims and the page.

use std::path::Path;

use super::audit::{self, Claim, Verdict};
use super::runs::RunsBySpec;
use super::{extensions, figures};
use crate::files::write_file;
use crate::plot::{Figure, save_all};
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
const BEYOND_SECTION: Section = Section {
    id: "beyond",
    title: "Beyond the paper",
};

/// The paper's figures and then ours, each with its SVG.
struct Drawings {
    figures: Vec<Figure>,
    svgs: Vec<String>,
}

/// Writes the figures, the claims and the page into `directory`, and returns a summary.
pub(super) fn write(by_spec: &RunsBySpec, directory: &Path) -> Result<String> {
    let (drawings, claims) = rayon::join(|| draw(by_spec, directory), || audit::claims(by_spec));
    let drawings = drawings?;
    let claims = claims?;
    let json: serde_json::Value = claims.iter().map(Claim::json).collect();
    write_file(directory, CLAIMS_FILE, format!("{json:#}\n").as_bytes())?;
    page(&drawings, &claims).save(directory)?;
    Ok(format!(
        "Drew the paper's {} figures and {} more. {}",
        figures::COUNT,
        drawings.figures.len() - figures::COUNT,
        tally(&claims)
    ))
}

fn draw(by_spec: &RunsBySpec, directory: &Path) -> Result<Drawings> {
    let mut figures = Vec::from(figures::all(by_spec)?);
    figures.extend(extensions::all(by_spec)?);
    let svgs = save_all(&figures, directory)?;
    Ok(Drawings { figures, svgs })
}

/// A sentence on how many claims have each verdict.
fn tally(claims: &[Claim]) -> String {
    let counts = Verdict::ALL.map(|verdict| {
        let count = claims
            .iter()
            .filter(|claim| claim.verdict == verdict)
            .count();
        format!("{count} {}", verdict.name())
    });
    format!("Of {} claims: {}.", claims.len(), counts.join(", "))
}

fn page(Drawings { figures, svgs }: &Drawings, claims: &[Claim]) -> Page {
    let mut page = Page::new("Accelerated Distributed Aggregative Optimization, reproduced");
    page.paragraph(&format!(
        "This page regenerates the figures of {PAPER}, and checks the paper's claims. It was made \
         by dagt {VERSION}."
    ));
    page.paragraph(
        "The paper gives no seeds, graphs or weights, so the instances here are our own: uniform \
         draws from its ranges, connected Erdős–Rényi graphs, and Metropolis weights. It does not \
         define its baseline A-DAGT, and DAGT with a row-stochastic tracker stands in for that. \
         The command “dagt init fig3” writes the spec of Fig. 3, and likewise for the others.",
    );
    page.contents(&[PAPER_SECTION, CLAIMS_SECTION, BEYOND_SECTION]);

    page.section(PAPER_SECTION);
    page.figures(&figures[..figures::COUNT], &svgs[..figures::COUNT]);

    page.section(CLAIMS_SECTION);
    page.paragraph(&format!(
        "{} Each verdict is computed by the rule beside it. Counts are medians over 20 seeds \
         unless a range is given.",
        tally(claims)
    ));
    let rows: Vec<_> = claims.iter().map(Claim::cells).collect();
    page.table(TableStyle::Claims, &Claim::TITLES, &rows);
    page.links("Also as", &[CLAIMS_FILE]);

    page.section(BEYOND_SECTION);
    page.paragraph(
        "These figures are ours. The paper's theorems do not cover the other trackers, gossip \
         under faults or bounds: those results are measured.",
    );
    page.figures(&figures[figures::COUNT..], &svgs[figures::COUNT..]);
    page
}
