//! What is built in, made once. Parsing the catalogue takes as long as a small run.

use std::sync::{Arc, LazyLock};

use crate::Registry;

pub(super) static REGISTRY: LazyLock<Arc<Registry>> = LazyLock::new(Arc::default);
