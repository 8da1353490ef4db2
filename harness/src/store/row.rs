//! What is stored of one run, and its encoding in the journal and between ranks.

use std::ops::Range;

use super::cell::{Cell, Heading};
use super::column;
use crate::{Outcome, Setup, Status, Tuning};

/// Beyond this many agents the table has no `rho`, which could cost more than the runs.
const MAX_AGENTS_FOR_RHO: usize = 2000;

/// The size of an encoded row that has no state and no traces.
const BARE_BYTES: usize = 96;

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub gossip: u64,
    pub step: f64,
    pub momentum: f64,
    /// The method's own, in the order of their names.
    pub parameters: Vec<f64>,
    pub status: Status,
    pub iterations: u64,
    pub rounds: u64,
    pub numbers: u64,
    pub gradients: u64,
    pub error: f64,
    /// NaN if it is not defined, or not computed.
    pub rho: f64,
    pub x: Vec<f64>,
    /// The iterations that the traces hold.
    pub samples: Vec<u64>,
    /// In the order of `Record::traces`.
    pub traces: Vec<Vec<f64>>,
}

impl Row {
    /// The row of a run that has ended.
    pub(crate) fn new(setup: &Setup, tuning: Tuning, outcome: Outcome) -> Self {
        let rho = if setup.weights.graph().nodes() <= MAX_AGENTS_FOR_RHO {
            setup.weights.rho()
        } else {
            None
        };
        let traced = setup.record.traces.iter();
        let traces = traced.map(|&quantity| outcome.trace(quantity).to_vec());
        Self {
            traces: traces.collect(),
            gossip: setup.gossip as u64,
            step: tuning.step,
            momentum: tuning.momentum,
            parameters: setup.method.parameters().to_vec(),
            status: outcome.status,
            iterations: outcome.iterations,
            rounds: outcome.rounds,
            numbers: outcome.numbers,
            gradients: outcome.gradients,
            error: outcome.error,
            rho: rho.unwrap_or(f64::NAN),
            x: outcome.x,
            samples: outcome.samples,
        }
    }

    /// Little-endian 64-bit words: ten scalars, the method's own parameters, and then each list
    /// after its length. The high half of the status's word counts the parameters, so a row that has
    /// none is as it was in format version 1.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(BARE_BYTES);
        let mut put = |word: u64| bytes.extend_from_slice(&word.to_le_bytes());
        put(self.gossip);
        put(self.status as u64 | (self.parameters.len() as u64) << 32);
        put(self.iterations);
        put(self.rounds);
        put(self.numbers);
        put(self.gradients);
        put(self.step.to_bits());
        put(self.momentum.to_bits());
        put(self.error.to_bits());
        put(self.rho.to_bits());
        for value in &self.parameters {
            put(value.to_bits());
        }
        put(self.samples.len() as u64);
        for &iteration in &self.samples {
            put(iteration);
        }
        for list in [&self.x].into_iter().chain(&self.traces) {
            put(list.len() as u64);
            for value in list {
                put(value.to_bits());
            }
        }
        bytes
    }

    pub(super) fn decode(bytes: &[u8]) -> Option<Self> {
        let (rest, _) = bytes.as_chunks();
        let mut words = Words { rest };
        // The fields are read in the order that they are written here, which is that of `encode`.
        let gossip = words.count()?;
        let status = words.count()?;
        Some(Self {
            gossip,
            status: *Status::ALL.get(status as u32 as usize)?,
            iterations: words.count()?,
            rounds: words.count()?,
            numbers: words.count()?,
            gradients: words.count()?,
            step: words.real()?,
            momentum: words.real()?,
            error: words.real()?,
            rho: words.real()?,
            parameters: (0..status >> 32)
                .map(|_| words.real())
                .collect::<Option<_>>()?,
            samples: words.list(u64::from_le_bytes)?,
            x: words.list(f64::from_le_bytes)?,
            traces: std::iter::from_fn(|| words.list(f64::from_le_bytes)).collect(),
        })
    }

    /// Guards a stored run, so that a damaged one is never passed on as a result.
    pub(super) fn checksum(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.encode())
    }
}

/// The words of an encoded row that are still to be read.
struct Words<'a> {
    rest: &'a [[u8; 8]],
}

impl Words<'_> {
    fn count(&mut self) -> Option<u64> {
        self.rest.split_off_first().copied().map(u64::from_le_bytes)
    }

    fn real(&mut self) -> Option<f64> {
        self.count().map(f64::from_bits)
    }

    fn list<T>(&mut self, from_bytes: fn([u8; 8]) -> T) -> Option<Vec<T>> {
        let length = usize::try_from(self.count()?).ok()?;
        let words = self.rest.split_off(..length)?;
        Some(words.iter().copied().map(from_bytes).collect())
    }
}

/// Where in a table's cells the scalars of a row are.
pub(super) struct RowColumns {
    gossip: usize,
    step: usize,
    momentum: usize,
    parameters: Range<usize>,
    status: usize,
    iterations: usize,
    rounds: usize,
    numbers: usize,
    gradients: usize,
    error: usize,
    rho: usize,
}

impl RowColumns {
    /// `None` if a column is missing.
    pub(super) fn among(columns: &[Heading]) -> Option<Self> {
        let find = |name: &str| columns.iter().position(|column| column.name == name);
        Some(Self {
            gossip: find(column::GOSSIP)?,
            step: find(column::STEP)?,
            momentum: find(column::MOMENTUM)?,
            parameters: column::parameters(columns),
            status: find(column::STATUS)?,
            iterations: find(column::ITERATIONS)?,
            rounds: find(column::ROUNDS)?,
            numbers: find(column::NUMBERS)?,
            gradients: find(column::GRADIENTS)?,
            error: find(column::ERROR)?,
            rho: find(column::RHO)?,
        })
    }

    /// The row without its state and traces, or `None` if a cell is not what it should be.
    pub(super) fn row(&self, cells: &[Cell]) -> Option<Row> {
        let status = cells[self.status].as_text()?;
        let of_any_method = cells[self.parameters.clone()].iter().map(Cell::as_real);
        let mut parameters: Vec<f64> = of_any_method.collect::<Option<_>>()?;
        parameters.retain(|value| !value.is_nan());
        Some(Row {
            parameters,
            gossip: cells[self.gossip].as_count()?,
            step: cells[self.step].as_real()?,
            momentum: cells[self.momentum].as_real()?,
            status: Status::ALL
                .into_iter()
                .find(|known| known.name() == status)?,
            iterations: cells[self.iterations].as_count()?,
            rounds: cells[self.rounds].as_count()?,
            numbers: cells[self.numbers].as_count()?,
            gradients: cells[self.gradients].as_count()?,
            error: cells[self.error].as_real()?,
            rho: cells[self.rho].as_real()?,
            x: Vec::new(),
            samples: Vec::new(),
            traces: Vec::new(),
        })
    }
}
