//! The section `[tuning]`: seeds that are set aside for choosing parameters.

use dagt_algos::internal::Budget;

use super::block::{distinct_names, read_single};
use super::tree::Node;
use super::values::read_axis;
use crate::settings::run::{TUNING, TuningSettings, tuning_keys, tuning_seed_key};
use crate::{Error, Result};

/// Every candidate is run on each of them, so a longer list is taken for a mistake.
const MAX_SEEDS: u64 = 100;

/// With this, each `"auto"` is chosen once, on seeds of its own, and serves all the spec's seeds.
pub(crate) struct HeldOut {
    /// In order, and each once.
    pub seeds: Vec<u64>,
    pub budget: Budget,
}

impl HeldOut {
    /// `None` for a spec that has no such section.
    pub(super) fn read(root: &Node) -> Result<Option<Self>> {
        let Some(node) = root.get(TUNING) else {
            return Ok(None);
        };
        node.check_keys(TUNING, &distinct_names(&tuning_keys()))?;
        let wrong = |cause: &str, line: usize| {
            Error::new(format!("`tuning.seed` {cause}"))
                .remedy("give a few seeds to tune on, such as seed = [101, 102, 103]")
                .at_line(line)
        };
        let key = tuning_seed_key();
        let given = node.get(key.name);
        let given = given.ok_or_else(|| wrong("is missing", node.line))?;
        let axis = read_axis(&key, given, "tuning.seed")?;
        if axis.len() > MAX_SEEDS {
            return Err(wrong(&format!("has over {MAX_SEEDS} seeds"), given.line));
        }
        let mut seeds: Vec<u64> = (0..axis.len()).map(|k| axis.at(k).decode()).collect();
        seeds.sort_unstable();
        seeds.dedup();
        let settings: TuningSettings = read_single(TUNING, node)?;
        let budget = Budget {
            candidates: settings.budget,
            margin: settings.margin,
        };
        Ok(Some(Self { seeds, budget }))
    }

    /// Its section of a resolved spec. The keys of runs hash this text.
    pub(crate) fn toml(&self) -> String {
        format!(
            "\n[{TUNING}]\nseed = {:?}\nbudget = {}\nmargin = {:?}\n",
            self.seeds, self.budget.candidates, self.budget.margin
        )
    }
}
