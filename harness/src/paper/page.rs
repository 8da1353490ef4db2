//! Everything that `reproduce` makes of the stored runs: figures, claims and the page.

use std::path::Path;

use super::audit::{self, Claim, Verdict};
use super::runs::Library;
use super::{extensions, figures};
use crate::files::write_file;
use crate::plot::{Figure, save_all};
use crate::report::Page;
use crate::{Result, VERSION};

const PAPER: &str = "“Accelerated Distributed Aggregative Optimization” by Jiaxu Liu, Song Chen, Shengze Cai, Chao Xu and Jian Chu";

/// Writes the figures, the claims and the page into `directory`, and returns a summary.
pub(super) fn write(library: &Library, directory: &Path) -> Result<String> {
    let draw = || {
        let mut figures = figures::all(library)?;
        figures.extend(extensions::all(library)?);
        save_all(&figures, directory).map(|svgs| (figures, svgs))
    };
    let (figures, claims) = rayon::join(draw, || audit::claims(library));
    let ((figures, svgs), claims) = (figures?, claims?);
    let json: serde_json::Value = claims.iter().map(Claim::json).collect();
    write_file(directory, "claims.json", format!("{json:#}\n").as_bytes())?;
    page(&figures, &svgs, &claims).save(directory)?;
    Ok(format!(
        "Drew the paper's 9 figures and {} more. {}",
        figures.len() - 9,
        tally(&claims)
    ))
}

fn tally(claims: &[Claim]) -> String {
    let counts = Verdict::ALL.map(|verdict| {
        format!(
            "{} {}",
            claims
                .iter()
                .filter(|claim| claim.verdict == verdict)
                .count(),
            verdict.name()
        )
    });
    format!("Of {} claims: {}.", claims.len(), counts.join(", "))
}

fn page(figures: &[Figure], svgs: &[String], claims: &[Claim]) -> Page {
    let mut page = Page::new("Accelerated Distributed Aggregative Optimization, reproduced");
    page.text("p", &format!("This page regenerates the figures of {PAPER}, and checks the paper's claims. It was made by dagt {VERSION}."));
    page.text(
        "p",
        "The paper gives no seeds, graphs or weights, so the instances here are our own: uniform draws from its ranges, \
         connected Erdős–Rényi graphs, and Metropolis weights. It does not define its baseline A-DAGT, and DAGT with a \
         row-stochastic tracker stands in for that. The command “dagt init fig3” writes the spec of Fig. 3, and likewise for the others.",
    );
    page.contents(&[
        ("paper", "The paper's figures"),
        ("claims", "The claims"),
        ("beyond", "Beyond the paper"),
    ]);
    let show = |page: &mut Page, range: std::ops::Range<usize>| {
        range.for_each(|k| page.figure(&figures[k], &svgs[k]))
    };
    page.heading("paper", "The paper's figures");
    show(&mut page, 0..9);
    page.heading("claims", "The claims");
    page.text("p", &format!("{} Each verdict is computed by the rule beside it. Counts are medians over 20 seeds unless a range is given.", tally(claims)));
    let header = ["Place", "Claimed", "Measured", "Rule", "Verdict"]
        .map(str::to_owned)
        .to_vec();
    page.table(
        "claims",
        &[header]
            .into_iter()
            .chain(claims.iter().map(Claim::cells))
            .collect::<Vec<_>>(),
    );
    page.links("Also as", &["claims.json"]);
    page.heading("beyond", "Beyond the paper");
    page.text("p", "These figures are ours. The paper's theorems do not cover the other trackers, gossip under faults or bounds: those results are measured.");
    show(&mut page, 9..figures.len());
    page
}
