//! How large the traces of a run can grow.

use crate::lower::{Holders, Named, Purpose, build_ir};
use crate::{Quantity, Setup};

/// The size of one sample of a value.
#[derive(Clone, Copy)]
pub struct SampleSize {
    /// The agents or the links that hold it, or 1 for a measure.
    pub holders: usize,
    /// The most numbers that one of them holds.
    pub coordinates: usize,
}

impl Setup {
    /// The most numbers that the traces of one run can hold, with their iterations.
    #[doc(hidden)]
    pub fn trace_size(&self) -> f64 {
        let instance = self.model.instance();
        let width = |quantity: &Quantity| match quantity {
            Quantity::X => instance.start.len(),
            Quantity::U => instance.agents() * instance.aggregate_dim,
            _ => 1,
        };
        let named = self.named_sizes().into_iter();
        let sample = self.record.traces.iter().map(width).sum::<usize>()
            + named
                .map(|size| size.holders * size.coordinates)
                .sum::<usize>()
            + usize::from(self.record.traced().next().is_some());
        // A run may cross a target in every iteration.
        let every = match self.record.targets[..] {
            [] => self.record.every,
            _ => 1,
        };
        sample as f64 * ((self.stop.max_iterations / every) as f64 + 2.0)
    }

    /// The size of one sample of each name that is traced. A setup with a mistake has none.
    #[doc(hidden)]
    pub fn named_sizes(&self) -> Vec<SampleSize> {
        if self.record.names.is_empty() {
            return Vec::new();
        }
        let instance = self.model.instance();
        let Ok(ir) = build_ir(self, &instance.start, Purpose::Checking) else {
            return Vec::new();
        };
        let size = |Named { parts, holders }: &Named<_>| SampleSize {
            holders: match holders {
                Holders::OneAgent => 1,
                Holders::Agents | Holders::UnevenAgents => instance.agents(),
                Holders::Links => self.weights.graph().links(),
            },
            coordinates: ir.system.graph.total_length(parts),
        };
        ir.outputs.named.iter().map(size).collect()
    }
}
