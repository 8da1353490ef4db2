//! `dagt reproduce`: the paper's figures, further ones, and the audit of its claims.
//!
//! Each figure is an ordinary spec. It is run, stored, and then drawn from the stored file alone.

mod audit;
mod extensions;
mod figures;
mod runs;

use std::path::Path;
use std::sync::Arc;

use audit::{Claim, Verdict};
use rayon::prelude::*;
use runs::{Library, Runs};

use crate::execute::{Output, Replace};
use crate::failure::{Done, Failure};
use crate::plan::{Builder, Shard};
use crate::plot::{Figure, save_all};
use crate::report::{Page, write_file};
use crate::spec::{Files, Spec};
use crate::{Registry, VERSION};

macro_rules! embedded {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("specs/", $name, ".toml")))),*] };
}

/// The spec of each figure: the paper's nine, and then ours.
pub(crate) const SPECS: [(&str, &str); 16] = embedded!(
    "fig1",
    "fig2",
    "fig3",
    "fig4",
    "fig5",
    "fig6",
    "fig7",
    "fig8",
    "fig9",
    "tuned",
    "rates",
    "push-sum",
    "noise",
    "gossip",
    "directed",
    "surveillance"
);

const AUDIT_SPECS: [(&str, &str); 10] = embedded!(
    "audit/placement",
    "audit/placement-tuned",
    "audit/momentum",
    "audit/cournot",
    "audit/cournot-tuned",
    "audit/stand-in",
    "audit/best-momentum",
    "audit/delay",
    "audit/noise",
    "audit/directed"
);

const PAPER: &str = "“Accelerated Distributed Aggregative Optimization” by Jiaxu Liu, Song Chen, Shengze Cai, Chao Xu and Jian Chu";

/// Writes everything into `directory`, and returns a summary.
pub(crate) fn reproduce(directory: &Path, pool: &rayon::ThreadPool) -> Done<String> {
    std::fs::create_dir_all(directory.join("audit")).map_err(Failure::writing(directory))?;
    let library = Library(run_all(directory, pool)?);
    let (figures, claims) = pool.install(|| {
        let draw = || {
            let figures = [figures::all(&library)?, extensions::all(&library)?]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>();
            save_all(&figures, directory).map(|svgs| (figures, svgs))
        };
        rayon::join(draw, || audit::claims(&library))
    });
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

/// Most specs have few runs, so three are kept under way, for every thread to have work.
fn run_all(directory: &Path, pool: &rayon::ThreadPool) -> Done<Vec<(&'static str, Runs)>> {
    let registry = Arc::new(Registry::new());
    let run = |&(name, text): &(&'static str, &str)| {
        let (spec, builder) = (
            Spec::parse(name, text, Files::Stored(&[]), &registry)?,
            Builder::new()?,
        );
        let path = directory.join(format!("{name}.h5"));
        let mut output = Output::open(&spec, &builder, Shard::WHOLE, &path, Replace::Afresh)?;
        output.sweep.finish(pool, None, false)?;
        output.save()?;
        Ok((name, Runs::open(&path)?))
    };
    let specs: Vec<_> = SPECS.iter().chain(&AUDIT_SPECS).collect();
    crate::execute::thread_pool(Some(3))?
        .install(|| specs.into_par_iter().with_max_len(1).map(run).collect())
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
