//! What is stored of one run, and its encoding in the journal and between ranks.

use std::borrow::Cow;
use std::io::{self, Read, Take};
use std::ops::Range;

use bytemuck::Pod;
use xxhash_rust::xxh3::Xxh3Default;

use super::cell::{Cell, Heading};
use super::column;
use crate::memory::zeros;
use crate::{Outcome, Setup, Status, Tuning};

/// Beyond this many agents the table has no `rho`, which could cost more than the runs.
const MAX_AGENTS_FOR_RHO: usize = 2000;

/// The size of an encoded row that has no state and no traces.
const BARE_BYTES: usize = 96;

/// The bytes of one number.
pub(super) const WORD: usize = 8;

/// The bits of a number that is sent whole.
const FULL_BITS: u64 = 64;

/// This bit of the status's word says that the bits and the measures follow the parameters.
const HAS_MORE: u64 = 1 << 31;

/// Bytes that are no row give the error that too few bytes do.
const MALFORMED: io::ErrorKind = io::ErrorKind::UnexpectedEof;

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub gossip: u64,
    pub step: f64,
    pub momentum: f64,
    /// The method's own in the order of their names, and then the tracker's.
    pub parameters: Vec<f64>,
    pub status: Status,
    pub iterations: u64,
    pub rounds: u64,
    pub numbers: u64,
    pub bits: u64,
    pub gradients: u64,
    pub error: f64,
    /// NaN if it is not defined, or not computed.
    pub rho: f64,
    /// The last value of each, or NaN where the method lacks a name that it reads.
    pub measures: Vec<f64>,
    pub x: Vec<f64>,
    /// The iterations that the traces hold.
    pub samples: Vec<u64>,
    /// In the order of `Record::traced`.
    pub traces: Vec<Vec<f64>>,
}

impl Row {
    /// The row of a run that has ended.
    pub(crate) fn new(setup: &Setup, tuning: Tuning, mut outcome: Outcome) -> Self {
        let rho = if setup.weights.graph().nodes() <= MAX_AGENTS_FOR_RHO {
            setup.weights.rho()
        } else {
            None
        };
        let traced = setup.record.traces.iter();
        let mut traces: Vec<_> = traced
            .map(|&quantity| outcome.take_trace(quantity))
            .collect();
        traces.extend(outcome.named_traces);
        Self {
            traces,
            measures: outcome.measures,
            bits: outcome.bits,
            gossip: setup.gossip as u64,
            step: tuning.step,
            momentum: tuning.momentum,
            parameters: setup.parameters(),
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

    /// Its encoding, in pieces that borrow the long lists, so that a trace is never copied.
    ///
    /// It is little-endian 64-bit words: the `head`, and then each list after its length. The lists
    /// are the samples, `x` and the traces.
    pub(crate) fn pieces(&self) -> Vec<Cow<'_, [u8]>> {
        let reals = [&self.x].into_iter().chain(&self.traces);
        let lists = [little_endian(&self.samples)].into_iter();
        let lists = lists.chain(reals.map(|list| little_endian(list)));
        let mut pieces = Vec::new();
        let mut own = self.head();
        for list in lists {
            own.extend_from_slice(&((list.len() / WORD) as u64).to_le_bytes());
            if !list.is_empty() {
                pieces.extend([Cow::Owned(std::mem::take(&mut own)), list]);
            }
        }
        pieces.push(Cow::Owned(own));
        pieces
    }

    /// Its encoding in one piece.
    pub(crate) fn encode(&self) -> Vec<u8> {
        self.pieces().concat()
    }

    /// Whether its bits do not follow from its numbers.
    pub(crate) fn is_compressed(&self) -> bool {
        self.bits != self.numbers.saturating_mul(FULL_BITS)
    }

    /// Whether it has measures, or bits that must be stored.
    pub(super) fn has_more(&self) -> bool {
        self.is_compressed() || !self.measures.is_empty()
    }

    /// Ten scalars, the parameters, and what [more](Self::has_more) it has. The status's word says how
    /// much follows the ten, so a row that needs no more is as it was in the earlier formats.
    pub(super) fn head(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(BARE_BYTES);
        let mut put = |word: u64| bytes.extend_from_slice(&word.to_le_bytes());
        put(self.gossip);
        let more = if self.has_more() { HAS_MORE } else { 0 };
        put(self.status as u64 | more | (self.parameters.len() as u64) << 32);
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
        if self.has_more() {
            put(self.bits);
            put(self.measures.len() as u64);
            for value in &self.measures {
                put(value.to_bits());
            }
        }
        bytes
    }

    /// Reads a row that takes up all of `source`.
    pub(super) fn decode(source: Take<impl Read>) -> io::Result<Self> {
        let mut words = Words { rest: source };
        // The fields are read in the order that they are written here, which is that of `pieces`.
        let gossip = words.count()?;
        let status = words.count()?;
        let has_more = status & HAS_MORE != 0;
        let iterations = words.count()?;
        let rounds = words.count()?;
        let numbers = words.count()?;
        Ok(Self {
            gossip,
            status: *Status::ALL
                .get((status % HAS_MORE) as usize)
                .ok_or(MALFORMED)?,
            iterations,
            rounds,
            numbers,
            gradients: words.count()?,
            step: words.real()?,
            momentum: words.real()?,
            error: words.real()?,
            rho: words.real()?,
            parameters: words.several(status >> 32)?,
            bits: if has_more {
                words.count()?
            } else {
                numbers.saturating_mul(FULL_BITS)
            },
            measures: if has_more { words.list()? } else { Vec::new() },
            samples: words.list()?,
            x: words.list()?,
            traces: words.all_lists()?,
        })
    }

    fn hash(&self) -> Xxh3Default {
        let mut hash = Xxh3Default::new();
        for piece in self.pieces() {
            hash.update(&piece);
        }
        hash
    }

    /// Guards a stored run, so that a damaged one is never passed on as a result.
    pub(super) fn checksum(&self) -> u64 {
        self.hash().digest()
    }

    /// Rows that agree in this agree in every bit. So two long ones need not be in memory together.
    pub(crate) fn fingerprint(&self) -> u128 {
        self.hash().digest128()
    }
}

/// The bytes of some 64-bit numbers, as they are stored.
pub(super) fn little_endian<T: Pod>(numbers: &[T]) -> Cow<'_, [u8]> {
    let mut bytes = Cow::Borrowed(bytemuck::cast_slice(numbers));
    if cfg!(target_endian = "big") {
        reverse_each_word(bytes.to_mut());
    }
    bytes
}

fn reverse_each_word(bytes: &mut [u8]) {
    bytes.chunks_exact_mut(WORD).for_each(<[u8]>::reverse);
}

/// The words of an encoded row that are still to be read.
struct Words<R> {
    rest: Take<R>,
}

impl<R: Read> Words<R> {
    fn count(&mut self) -> io::Result<u64> {
        let mut word = [0; WORD];
        self.rest.read_exact(&mut word)?;
        Ok(u64::from_le_bytes(word))
    }

    fn real(&mut self) -> io::Result<f64> {
        self.count().map(f64::from_bits)
    }

    fn several<T: Pod>(&mut self, count: u64) -> io::Result<Vec<T>> {
        if count > self.rest.limit() / WORD as u64 {
            return Err(MALFORMED.into());
        }
        let mut numbers = zeros(count as usize)?;
        let bytes = bytemuck::cast_slice_mut(&mut numbers);
        self.rest.read_exact(bytes)?;
        if cfg!(target_endian = "big") {
            reverse_each_word(bytes);
        }
        Ok(numbers)
    }

    fn list<T: Pod>(&mut self) -> io::Result<Vec<T>> {
        let length = self.count()?;
        self.several(length)
    }

    fn all_lists(&mut self) -> io::Result<Vec<Vec<f64>>> {
        let mut lists = Vec::new();
        while self.rest.limit() > 0 {
            lists.push(self.list()?);
        }
        Ok(lists)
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
    bits: Option<usize>,
    measures: Range<usize>,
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
            bits: column::bits(columns),
            measures: column::measures(columns),
        })
    }

    /// The row without its state and traces, or `None` if a cell is not what it should be.
    pub(super) fn row(&self, cells: &[Cell]) -> Option<Row> {
        let status = cells[self.status].as_text()?;
        let of_any_method = cells[self.parameters.clone()].iter().map(Cell::as_real);
        let mut parameters: Vec<f64> = of_any_method.collect::<Option<_>>()?;
        parameters.retain(|value| !value.is_nan());
        let numbers = cells[self.numbers].as_count()?;
        let measures = cells[self.measures.clone()].iter().map(Cell::as_real);
        Some(Row {
            numbers,
            bits: match self.bits {
                Some(place) => cells[place].as_count()?,
                None => numbers.saturating_mul(FULL_BITS),
            },
            measures: measures.collect::<Option<_>>()?,
            parameters,
            gossip: cells[self.gossip].as_count()?,
            step: cells[self.step].as_real()?,
            momentum: cells[self.momentum].as_real()?,
            status: Status::ALL
                .into_iter()
                .find(|known| known.name() == status)?,
            iterations: cells[self.iterations].as_count()?,
            rounds: cells[self.rounds].as_count()?,
            gradients: cells[self.gradients].as_count()?,
            error: cells[self.error].as_real()?,
            rho: cells[self.rho].as_real()?,
            x: Vec::new(),
            samples: Vec::new(),
            traces: Vec::new(),
        })
    }
}
