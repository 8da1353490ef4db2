//! What a caller asks of the benchmark.

use std::path::Path;
use std::sync::Arc;

use dagt_algos::internal::Simd;
use dagt_plot::Width;

use super::own_problems::OwnProblems;
use super::suite::Version;
use crate::Registry;
use crate::spec::Document;
use crate::store::Shard;

pub(crate) struct Request<'a> {
    /// A spec whose methods take part beside the catalogue.
    pub methods: Option<Document>,
    /// What they are ranked on, in place of the suite's scenarios.
    pub problems: Option<OwnProblems>,
    pub version: Version,
    pub quick: bool,
    /// Which seeds are used, where 0 stands for the usual ones.
    pub redraw: u32,
    pub directory: &'a Path,
    /// That of the figures and the tables in a paper.
    pub width: Option<Width>,
    /// Whether to replace tables and figures that are not the command's own.
    pub force: bool,
    pub shard: Shard,
    /// 0 stands for one for each core.
    pub threads: usize,
    pub simd: Option<Simd>,
    pub registry: &'a Arc<Registry>,
}
