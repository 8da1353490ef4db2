//! Reading the stored problems one after another, of which there may be millions.

use std::collections::HashMap;
use std::ops::Range;

use dagt_problems::internal::Field;

use super::datasets::Datasets;
use super::layout;
use super::results::Results;
use crate::Result;

/// A list is read ahead by at most this many entries, and by about this many numbers.
const ENTRIES_AHEAD: u64 = 4096;
const NUMBERS_AHEAD: u64 = 1 << 18;

/// What is stored of a problem, apart from its data.
pub(crate) struct StoredInstance {
    pub agents: u64,
    pub aggregate_dim: u64,
    pub objective: f64,
    /// Empty if it was not known.
    pub optimum: Vec<f64>,
}

pub(crate) struct InstanceReader<'a> {
    results: &'a Results,
    agents: Vec<u64>,
    aggregate_dims: Vec<u64>,
    objectives: Vec<f64>,
    /// What has been read of each list, by its path.
    windows: HashMap<String, Window>,
}

#[derive(Default)]
struct Window {
    first: u64,
    entries: Vec<Vec<f64>>,
}

impl<'a> InstanceReader<'a> {
    pub(crate) fn new(results: &'a Results) -> Result<Self> {
        // A shard with no runs has no problems.
        let all = match results.len {
            0 => 0..0,
            _ => 0..results.length_of(layout::INSTANCE_AGENTS)?,
        };
        let counts = |path| results.rows_of(path, all.clone(), Datasets::counts);
        Ok(Self {
            results,
            agents: counts(layout::INSTANCE_AGENTS)?,
            aggregate_dims: counts(layout::INSTANCE_AGGREGATE_DIM)?,
            objectives: results.rows_of(layout::INSTANCE_OBJECTIVE, all, Datasets::reals)?,
            windows: HashMap::new(),
        })
    }

    /// `None` if no problem has this number.
    pub(crate) fn instance(&mut self, number: u64) -> Result<Option<StoredInstance>> {
        let place = number as usize;
        if place >= self.agents.len() {
            return Ok(None);
        }
        Ok(Some(StoredInstance {
            agents: self.agents[place],
            aggregate_dim: self.aggregate_dims[place],
            objective: self.objectives[place],
            optimum: self.entry(layout::OPTIMUM, number)?.to_vec(),
        }))
    }

    /// A column of a problem's data, which is empty if it is not stored.
    pub(crate) fn data(&mut self, number: u64, name: &str) -> Result<&[f64]> {
        self.entry(&layout::data(name), number)
    }

    /// What a problem has stored in the place of `field`, if that is an array. It is read agent by
    /// agent. The files of earlier versions have a list for each entry instead.
    pub(crate) fn array(
        &self,
        number: u64,
        field: &Field,
    ) -> Result<Option<impl ExactSizeIterator<Item = Result<Vec<f64>>> + use<'a>>> {
        let results = self.results;
        let array = layout::array(&field.title, &field.lengths);
        let rows = layout::rows(&array);
        if !layout::is_stored_whole(field) || !results.has(&rows) {
            return Ok(None);
        }
        let [first, end] = results.rows_of(&rows, number..number + 1, Datasets::counts)?[..] else {
            return Err(results.damage(&format!("{rows} has the wrong shape")));
        };
        let values = layout::values(&array);
        let read = move |row: usize| {
            let row = row as u64;
            results.rows_of(&values, row..row + 1, Datasets::reals)
        };
        Ok(Some((first as usize..end as usize).map(read)))
    }

    fn entry(&mut self, list: &str, number: u64) -> Result<&[f64]> {
        let results = self.results;
        let count = self.agents.len() as u64;
        let window = self.windows.entry(list.to_owned()).or_default();
        if !(window.first..window.first + window.entries.len() as u64).contains(&number) {
            window.first = number;
            window.entries = read_ahead(results, list, number..count.min(number + ENTRIES_AHEAD))?;
        }
        Ok(&window.entries[(number - window.first) as usize])
    }
}

/// The first of some entries of a list, and as many more as are small enough.
fn read_ahead(results: &Results, list: &str, entries: Range<u64>) -> Result<Vec<Vec<f64>>> {
    if !results.has(&layout::values(list)) {
        return Ok(entries.map(|_| Vec::new()).collect());
    }
    let starts = results.rows_of(&layout::offsets(list), entries.clone(), Datasets::counts)?;
    let is_near = |start: &&u64| start.saturating_sub(starts[0]) <= NUMBERS_AHEAD;
    let count = starts.iter().take_while(is_near).count() as u64;
    results.entries_of(list, entries.start..entries.start + count, Datasets::reals)
}
