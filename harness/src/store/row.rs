//! What is stored of one run, and its encoding in the journal and between ranks.

use dagt_algos::internal::Choice;

use crate::{Outcome, Record, Status};

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub gossip: u64,
    pub step: f64,
    pub momentum: f64,
    pub status: Status,
    /// Iterations, rounds, numbers and gradients.
    pub counts: [u64; 4],
    pub error: f64,
    pub rho: f64,
    pub x: Vec<f64>,
    pub samples: Vec<u64>,
    /// In the order of `Record::traces`.
    pub traces: Vec<Vec<f64>>,
}

impl Row {
    pub(crate) fn new(choice: Choice, rho: f64, record: &Record, mut outcome: Outcome) -> Self {
        Self {
            gossip: choice.gossip as u64,
            step: choice.tuning.step,
            momentum: choice.tuning.momentum,
            status: outcome.status,
            counts: [
                outcome.iterations,
                outcome.rounds,
                outcome.numbers,
                outcome.gradients,
            ],
            error: outcome.error,
            rho,
            x: std::mem::take(&mut outcome.x),
            samples: std::mem::take(&mut outcome.samples),
            traces: record
                .traces
                .iter()
                .map(|&quantity| outcome.trace(quantity).to_vec())
                .collect(),
        }
    }

    /// Little-endian 64-bit words: ten scalars, and then each list after its length.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(96);
        let mut put = |word: u64| bytes.extend_from_slice(&word.to_le_bytes());
        [self.gossip, self.status as u64]
            .into_iter()
            .chain(self.counts)
            .for_each(&mut put);
        [self.step, self.momentum, self.error, self.rho]
            .map(f64::to_bits)
            .into_iter()
            .for_each(&mut put);
        put(self.samples.len() as u64);
        self.samples.iter().copied().for_each(&mut put);
        for list in [&self.x].into_iter().chain(&self.traces) {
            put(list.len() as u64);
            list.iter().for_each(|value| put(value.to_bits()));
        }
        bytes
    }

    pub(crate) fn decode(bytes: &[u8]) -> Option<Self> {
        let (head, mut rest) = bytes.as_chunks::<8>().0.split_first_chunk::<10>()?;
        let [gossip, status, counts @ .., step, momentum, error, rho] =
            head.map(u64::from_le_bytes);
        let mut list = || {
            let length = u64::from_le_bytes(*rest.split_off_first()?);
            rest.split_off(..usize::try_from(length).ok()?)
        };
        let samples = list()?.iter().copied().map(u64::from_le_bytes).collect();
        let mut reals = std::iter::from_fn(list)
            .map(|words| words.iter().copied().map(f64::from_le_bytes).collect());
        let [step, momentum, error, rho] = [step, momentum, error, rho].map(f64::from_bits);
        let status = *Status::ALL.get(status as usize)?;
        Some(Self {
            gossip,
            step,
            momentum,
            status,
            counts,
            error,
            rho,
            x: reals.next()?,
            samples,
            traces: reals.collect(),
        })
    }

    /// Guards a stored run, so that a damaged one is never passed on as a result.
    pub(crate) fn checksum(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.encode())
    }
}
