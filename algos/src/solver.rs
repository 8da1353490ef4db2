//! A checked setup, with what all its runs share.

use std::sync::Arc;

use dagt_problems::Result;

use crate::kernel::{Engine, Job, Queue, Start, Usage, run_lanes};
use crate::network::{Chebyshev, Mixer, Perron};
use crate::simd::{Simd, Width, X4, X8};
use crate::tracker::Kind;
use crate::tune::{Free, tune};
use crate::{Metric, Outcome, Setup, Tuning};

/// Above this many numbers of state, runs go one at a time, and threads share the agents instead.
const MAX_FOOTPRINT_IN_LANES: f64 = 1.5e6;

/// Likewise for the numbers in a run's traces, which are held until it ends.
const MAX_TRACE_IN_LANES: f64 = 5e6;

/// Rounding leaves a run at least this close to the optimum, as a share of the problem's scale.
const TEN_DIGITS: f64 = 1e-10;

/// Runs one [`Setup`] at any step and momentum.
pub struct Solver {
    pub(crate) setup: Setup,
    pub(crate) mixer: Mixer,
    pub(crate) chebyshev: Option<Chebyshev>,
    pub(crate) perron: Option<Arc<Perron>>,
    pub(crate) start: Start,
}

impl Solver {
    /// Fails if the parts of `setup` do not go together, or if it needs an optimum that cannot be
    /// found.
    pub fn new(setup: Setup) -> Result<Self> {
        setup.check()?;
        Ok(Self {
            mixer: Mixer::new(&setup.weights),
            chebyshev: Chebyshev::new(&setup.weights, setup.gossip),
            perron: (setup.tracking.kind == Kind::RowStochastic).then(Arc::default),
            start: Start::new(&setup),
            setup,
        })
    }

    /// The solver of another setup. On the same weights, it shares what is dear to compute of them.
    #[doc(hidden)]
    pub fn for_setup(&self, setup: Setup) -> Result<Self> {
        let mut solver = Self::new(setup)?;
        if let (Some(new), Some(known)) = (&mut solver.perron, &self.perron)
            && Arc::ptr_eq(&solver.setup.weights, &self.setup.weights)
        {
            *new = Arc::clone(known);
        }
        Ok(solver)
    }

    /// One run.
    pub fn solve(&self, tuning: Tuning) -> Outcome {
        self.sweep(&[tuning]).remove(0)
    }

    /// Many runs, side by side on the lanes of one thread.
    pub fn sweep(&self, tunings: &[Tuning]) -> Vec<Outcome> {
        let mut list = List::new(tunings);
        self.run(&mut list, tunings.len());
        list.into_outcomes()
    }

    /// The same, or `None` if `cancelled` stopped a run by returning true.
    #[doc(hidden)]
    pub fn sweep_unless(
        &self,
        tunings: &[Tuning],
        cancelled: &dyn Fn() -> bool,
    ) -> Option<Vec<Outcome>> {
        let mut list = List::new(tunings);
        list.cancelled = cancelled;
        self.run(&mut list, tunings.len());
        list.outcomes.into_iter().collect()
    }

    /// The step and momentum that reach the tolerance soonest and stay there, found by a
    /// deterministic search. They never take more iterations than the step that it finds for DAGT.
    pub fn best_tuning(&self) -> Tuning {
        let free = Free {
            step: None,
            momentum: None,
            gossip: Some(self.setup.gossip),
        };
        let choice = tune(&self.setup, free, &|| false);
        choice
            .expect("the setup passed the same checks in `new`")
            .tuning
    }

    /// Runs the jobs of `queue`, of which there are about `expected`.
    #[doc(hidden)]
    pub fn run(&self, queue: &mut dyn Queue, expected: usize) -> Usage {
        let fits = expected > 1
            && self.setup.footprint() <= MAX_FOOTPRINT_IN_LANES
            && self.setup.trace_size() <= MAX_TRACE_IN_LANES;
        let automatic = || {
            let enough = Simd::available().find(|simd| !fits || simd.lanes() >= expected);
            enough.or_else(|| Simd::available().last())
        };
        // `Setup::check` has made sure that a pinned instruction set is available.
        match self.setup.simd.or_else(automatic) {
            Some(Simd::Avx512) => self.run_at::<X8>(queue),
            Some(Simd::Avx2) => self.run_at::<X4>(queue),
            _ => self.run_at::<f64>(queue),
        }
    }

    fn run_at<L: Width>(&self, queue: &mut dyn Queue) -> Usage {
        let everyone = 0..self.setup.model.instance().agents();
        run_lanes::<L>(Engine::new(self, everyone), queue, &mut Engine::run)
    }

    #[doc(hidden)]
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The metric of a point that is off the optimum by this share of the problem's scale.
    pub(crate) fn error_at(&self, share: f64) -> f64 {
        match self.setup.stop.metric {
            Metric::Mse => self.start.scale * (share * share),
            Metric::Gradient | Metric::Gap => self.start.scale * share,
        }
    }

    /// The metric at the start.
    #[doc(hidden)]
    pub fn first_error(&self) -> f64 {
        self.start.error
    }

    /// An error that rounding does not keep a run from reaching. Smaller ones may be its noise.
    #[doc(hidden)]
    pub fn finest_error(&self) -> f64 {
        self.error_at(TEN_DIGITS)
    }

    /// The optimum, if the metric is measured against it.
    #[inline]
    pub(crate) fn target(&self) -> Option<&[f64]> {
        (self.setup.stop.metric == Metric::Mse)
            .then(|| self.setup.model.instance().reference_point())
    }
}

/// A queue over a slice.
pub(crate) struct List<'a> {
    tunings: &'a [Tuning],
    dealt: usize,
    outcomes: Vec<Option<Outcome>>,
    cancelled: &'a dyn Fn() -> bool,
}

impl<'a> List<'a> {
    pub(crate) fn new(tunings: &'a [Tuning]) -> Self {
        Self {
            tunings,
            dealt: 0,
            outcomes: vec![None; tunings.len()],
            cancelled: &|| false,
        }
    }

    pub(crate) fn into_outcomes(self) -> Vec<Outcome> {
        self.outcomes.into_iter().flatten().collect()
    }
}

impl Queue for List<'_> {
    fn next(&mut self) -> Option<Job> {
        let tuning = *self.tunings.get(self.dealt)?;
        self.dealt += 1;
        Some(Job {
            id: self.dealt as u64 - 1,
            tuning,
            limit: u64::MAX,
        })
    }

    fn finish(&mut self, job: Job, outcome: Outcome) {
        self.outcomes[job.id as usize] = Some(outcome);
    }

    fn cancelled(&mut self) -> bool {
        (self.cancelled)()
    }
}
