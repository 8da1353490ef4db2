//! What a caller asks of the benchmark.

use std::path::Path;
use std::sync::Arc;

use dagt_algos::internal::Simd;

use crate::Registry;
use crate::spec::Document;
use crate::store::Shard;

pub(crate) struct Request<'a> {
    /// A spec whose methods take part beside the catalogue.
    pub methods: Option<Document>,
    pub directory: &'a Path,
    pub quick: bool,
    /// Whether to replace tables and figures that are not the command's own.
    pub force: bool,
    pub shard: Shard,
    /// 0 stands for one for each core.
    pub threads: usize,
    pub simd: Option<Simd>,
    pub registry: &'a Arc<Registry>,
}
