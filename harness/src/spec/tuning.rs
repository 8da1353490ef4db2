//! The section `[tuning]`: what `"auto"` minimises, and the seeds that are set aside for that.

use dagt_algos::internal::{Budget, Cost};

use super::block::{distinct_names, read_single};
use super::tree::Node;
use super::values::read_axis;
use crate::settings::run::{TUNING, TuningSettings, tuning_keys, tuning_seed_key};
use crate::{Error, Result};

/// Every candidate is run on each of them, so a longer list is taken for a mistake.
const MAX_SEEDS: u64 = 100;

const OBJECTIVE: &str = "objective";

#[derive(Default)]
pub(crate) struct TuningRules {
    /// With any, each `"auto"` is chosen once, on these, and serves all the spec's seeds. They are in
    /// order, and each once.
    pub seeds: Vec<u64>,
    /// There is one if there are seeds, or if the spec asks for it.
    pub budget: Option<Budget>,
    pub objective: Cost,
}

impl TuningRules {
    pub(super) fn read(root: &Node) -> Result<Self> {
        let Some(node) = root.get(TUNING) else {
            return Ok(Self::default());
        };
        node.check_keys(TUNING, &distinct_names(&tuning_keys()))?;
        let seeds = read_seeds(node)?;
        let settings: TuningSettings = read_single(TUNING, node)?;
        let has_budget = node.entries().iter().any(|(key, _)| key != OBJECTIVE);
        Ok(Self {
            seeds,
            budget: has_budget.then_some(Budget {
                candidates: settings.budget,
                margin: settings.margin,
            }),
            objective: settings.objective,
        })
    }

    /// Its section of a resolved spec, if it needs one. The keys of runs hash this text.
    pub(crate) fn toml(&self) -> String {
        let mut keys = String::new();
        if !self.seeds.is_empty() {
            keys += &format!("seed = {:?}\n", self.seeds);
        }
        if let Some(Budget { candidates, margin }) = self.budget {
            keys += &format!("budget = {candidates}\nmargin = {margin:?}\n");
        }
        let stands_for_seeds = self.seeds.is_empty() && self.budget.is_some();
        if self.objective != Cost::default() || stands_for_seeds {
            keys += &format!("{OBJECTIVE} = \"{}\"\n", self.objective.name());
        }
        if keys.is_empty() {
            return keys;
        }
        format!("\n[{TUNING}]\n{keys}")
    }
}

/// Only a section that names an objective may do without them.
fn read_seeds(section: &Node) -> Result<Vec<u64>> {
    let wrong = |cause: &str, line: usize| {
        Error::new(format!("`tuning.seed` {cause}"))
            .remedy("give a few seeds to tune on, such as seed = [101, 102, 103]")
            .at_line(line)
    };
    let key = tuning_seed_key();
    let given = match section.get(key.name) {
        Some(given) => given,
        None if section.get(OBJECTIVE).is_some() => return Ok(Vec::new()),
        None => return Err(wrong("is missing", section.line)),
    };
    let axis = read_axis(&key, given, "tuning.seed")?;
    if axis.len() > MAX_SEEDS {
        return Err(wrong(&format!("has over {MAX_SEEDS} seeds"), given.line));
    }
    let mut seeds: Vec<u64> = (0..axis.len()).map(|k| axis.at(k).decode()).collect();
    seeds.sort_unstable();
    seeds.dedup();
    Ok(seeds)
}
