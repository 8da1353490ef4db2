//! What all the runs of a setup share.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use dagt_equations::{Array, Column};
use dagt_problems::Result;

use crate::argmin::Expression;
use crate::lower::{
    Action, Inputs, IterationIr, Lowered, Plan, Planes, Purpose, Reads, Started, Stencil, Style,
    lower,
};
use crate::network::{Ends, Links};
use crate::reference_metrics::References;
use crate::start::Start;
use crate::tracker::Kind;
use crate::{Quantity, Setup};

/// So many plans are kept. They are searched one by one.
const MAX_PLANS: usize = 16;

/// Plans for more agents are not kept. They hold on to a problem, and cost little beside its runs.
const MAX_AGENTS_TO_KEEP: usize = 10_000;

/// The last few plans, for setups that differ only in their numbers or their network.
#[derive(Default)]
pub struct Plans(Mutex<VecDeque<Arc<Plan>>>);

impl Plans {
    pub(crate) fn with(plan: &Arc<Plan>) -> Self {
        Self(Mutex::new([Arc::clone(plan)].into()))
    }

    fn find(&self, ir: &IterationIr, style: Style) -> Option<Arc<Plan>> {
        let plans = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |plan: &&Arc<Plan>| plan.style == style && plan.ir == *ir;
        plans.iter().find(is_same).cloned()
    }

    /// If another thread has made the same plan meanwhile, that one is kept and returned.
    fn add(&self, plan: Plan) -> Arc<Plan> {
        let plan = self
            .find(&plan.ir, plan.style)
            .unwrap_or_else(|| Arc::new(plan));
        if plan.style.agents <= MAX_AGENTS_TO_KEEP {
            let mut plans = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            plans.push_front(Arc::clone(&plan));
            plans.truncate(MAX_PLANS);
        }
        plan
    }
}

/// Who advances the agents of a run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ownership {
    OneProcess,
    Split,
}

/// What a lane needs of another setup, to run it beside those of a solver.
#[derive(Clone)]
pub struct Guest(pub(super) Arc<GuestNumbers>);

pub(super) struct GuestNumbers {
    pub inputs: Inputs,
    pub start: Start,
    pub parameters: Vec<f64>,
}

pub(crate) struct Prepared {
    pub setup: Setup,
    pub links: Links,
    pub plan: Arc<Plan>,
    pub inputs: Inputs,
    pub references: References,
    pub start: Start,
    /// That of each `argmin`.
    pub expressions: Vec<Expression>,
    /// What its graph has read of the problem, and the arrays of that graph.
    reads: Reads,
    arrays: Vec<Array>,
}

impl Prepared {
    /// Its runs begin at `x`.
    pub(crate) fn new(
        setup: Setup,
        x: Column,
        plans: &Plans,
        ownership: Ownership,
    ) -> Result<Self> {
        setup.check_parts()?;
        let references = References::of(&setup)?;
        let Lowered {
            ir,
            reads,
            expressions,
        } = lower(&setup, &x, Purpose::Running)?;
        setup.check_size(&ir)?;
        let channel = setup.channel_in_use();
        let mut links = Links::new(&setup.weights, setup.gossip, channel, setup.seed);
        if setup.tracker() == Some(Kind::RowStochastic) {
            links.perron = Some(Default::default());
        }
        let graph = setup.weights.graph();
        links.ends = (ir.has_links() || setup.uses_links()).then(|| Ends::new(graph));
        let is_direct = channel.is_perfect()
            && links.chebyshev.is_none()
            && !matches!(setup.tracker(), Some(Kind::PushSum | Kind::Admm));
        if is_direct {
            links.mixer.fuse();
        }
        let may_inline = is_direct && ownership == Ownership::OneProcess;
        let style = Style {
            agents: setup.model.instance().agents(),
            links: ir.has_links().then(|| graph.links()),
            simd: setup.instructions(),
            stencil: Stencil::of(&links.mixer.0).filter(|_| may_inline),
            may_sleep: channel.wake < 1.0,
            may_tile: may_inline,
        };
        let arrays = ir.system.graph.arrays().to_vec();
        let plan = plans
            .find(&ir, style)
            .unwrap_or_else(|| plans.add(Plan::new(ir, style)));
        Ok(Self {
            links,
            inputs: plan.inputs(&arrays),
            plan,
            expressions,
            reads,
            arrays,
            start: Start::new(&setup, x, &references),
            references,
            setup,
        })
    }

    /// Whether a seed has a say in its iterations.
    fn is_random(&self) -> bool {
        let channel = self.links.channel;
        channel.is_per_link() || channel.noise > 0.0 || self.setup.method.is_random()
    }

    /// Whether an iteration depends on its round, so that all lanes must start together to meet
    /// the same events.
    pub(crate) fn has_clock(&self) -> bool {
        self.is_random()
            || (self.links.ends.is_some() && !self.links.channel.is_timely())
            || self.setup.model.instance().time_step.is_some()
            || matches!(
                self.setup.tracker(),
                Some(Kind::PushSum | Kind::RowStochastic)
            )
    }

    /// Whether its runs go one at a time, since they or their metrics keep warm starts for each agent.
    pub(crate) fn needs_one_lane(&self) -> bool {
        self.plan.ir.has_searches() || self.setup.model.instance().local.has_constraints()
    }

    /// Whether all that a lane needs of its problem is in its planes. Its neighbours may then hold
    /// other problems.
    pub(crate) fn takes_guests(&self) -> bool {
        let calls_rust = |action| {
            matches!(
                action,
                Action::Term(_) | Action::RuleUpdate(_) | Action::Tracker
            )
        };
        let needs_the_cost = |quantity: &Quantity| {
            use Quantity::{Gradient, ObjectiveGap, Regret, Violation};
            matches!(quantity, Gradient | ObjectiveGap | Regret | Violation)
        };
        self.setup.has_fixed_target()
            && !self.is_random()
            && !self.needs_one_lane()
            && self.inputs.agents.matrices.is_empty()
            && self.inputs.links.matrices.is_empty()
            && !self.plan.ir.system.graph.has_inspected_data()
            && !self
                .plan
                .ir
                .steps
                .iter()
                .any(|step| calls_rust(step.action))
            && !self.setup.record.traces.iter().any(needs_the_cost)
    }

    /// The numbers of a setup that begins at `x`, if its runs would have the same bits in these lanes. A setup
    /// that has a mistake has none.
    pub(crate) fn admit(&self, other: Setup, x: Column) -> Option<Guest> {
        let host = &self.setup;
        let is_alike = host.method.is_like(&other.method)
            && Arc::ptr_eq(&host.weights, &other.weights)
            && host.tracker() == other.tracker()
            && host.gossip == other.gossip
            && host.channel == other.channel
            && host.stop == other.stop
            && host.record == other.record;
        if !(is_alike && self.takes_guests() && other.check_parts().is_ok()) {
            return None;
        }
        let references = References::of(&other).ok()?;
        let problem = Started {
            instance: other.model.instance(),
            start: &x,
        };
        let arrays = self.reads.arrays_of(problem, &self.arrays)?;
        Some(Guest(Arc::new(GuestNumbers {
            inputs: self.plan.inputs(&arrays),
            start: Start::new(&other, x, &references),
            parameters: other.parameters(),
        })))
    }

    /// About how many numbers one run holds.
    pub(crate) fn footprint(&self) -> f64 {
        let planes = Planes {
            agents: self.plan.agents.planes,
            links: self.plan.links.as_ref().map_or(0, |links| links.planes),
        };
        self.plan.ir.footprint(&self.setup, planes)
    }
}
