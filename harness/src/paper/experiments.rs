//! The specs behind the figures and the audit, and the running of them.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::runs::{Library, Runs};
use crate::Registry;
use crate::execute::{Output, Replace};
use crate::failure::Done;
use crate::plan::{Builder, Shard};
use crate::spec::{Files, Spec};
use crate::store::Results;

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

/// Most specs have few runs, so three are kept under way, for every thread to have work.
pub(super) fn run_all(directory: &Path, pool: &rayon::ThreadPool) -> Done<Library> {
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
        Ok((name, Runs::new(Results::open(&path)?)?))
    };
    let specs: Vec<_> = SPECS.iter().chain(&AUDIT_SPECS).collect();
    crate::execute::thread_pool(Some(3))?
        .install(|| {
            specs
                .into_par_iter()
                .with_max_len(1)
                .map(run)
                .collect::<Done<_>>()
        })
        .map(Library)
}
