//! Everything that `reproduce` makes of the stored runs: figures, claims and the page.

use super::audit::{self, Claim, Verdict};
use super::experiments::FIGURE_SPECS;
use super::runs::RunsBySpec;
use super::{extensions, figures, next_steps};
use crate::files::NamedBytes;
use crate::folder::Folder;
use crate::plot::{ENDINGS, Figure, Rendered, render_all};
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

/// The paper's figures, and then ours.
struct Drawings {
    figures: Vec<Figure>,
    rendered: Rendered,
}

/// Fails if `write` would be refused, which is better known before the runs than after.
pub(super) fn check(folder: &Folder) -> Result<()> {
    folder.check(Page::NAME)?;
    folder.check(CLAIMS_FILE)?;
    for spec in &FIGURE_SPECS {
        for ending in ENDINGS {
            folder.check(&format!("{}.{ending}", spec.name))?;
        }
    }
    Ok(())
}

/// Writes the figures, the claims and the page into `folder`, and returns a summary.
pub(super) fn write(by_spec: &RunsBySpec, folder: &mut Folder) -> Result<String> {
    let (drawings, claims) = rayon::join(|| draw(by_spec), || audit::claims(by_spec));
    let Drawings { figures, rendered } = drawings?;
    let Rendered { svgs, mut files } = rendered;
    let claims = claims?;
    let json: serde_json::Value = claims.iter().map(Claim::json).collect();
    files.push(NamedBytes::new(CLAIMS_FILE, format!("{json:#}\n")));
    files.push(page(&figures, &svgs, &claims).file());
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
    figures.extend(extensions::all(by_spec)?);
    figures.extend(next_steps::all(by_spec)?);
    let rendered = render_all(&figures)?;
    Ok(Drawings { figures, rendered })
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

fn page(figures: &[Figure], svgs: &[String], claims: &[Claim]) -> Page {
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
         under faults, bounds, games or costs that are not convex: those results are measured.",
    );
    page.figures(&figures[figures::COUNT..], &svgs[figures::COUNT..]);
    page
}
