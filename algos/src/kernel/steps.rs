//! The steps for which an agent must wait for others, or which depend on the round.

use dagt_equations::{Binary, Domain};
use dagt_problems::internal::Stream;

use super::block::{Block, each};
use super::blocks::Blocks;
use super::bundles::{Bundle, mix_tiles};
use super::links::LinkStep;
use super::messages::{Messages, Relay, over_agents};
use super::meter::Meter;
use super::prepared::Prepared;
use crate::erased::Width;
use crate::lower::{Action, PlacedStep, Reception};
use crate::network::{Exchange, Inbox, Schedule};
use crate::tracker::Kind;

/// What begins anew when all the lanes start together.
pub(super) struct Network<'a, L> {
    prepared: &'a Prepared,
    pub schedule: Option<Schedule>,
    /// For each step that mixes, with its action.
    messages: Vec<(Action, Messages<'a, L>)>,
    /// For each step that receives, with its action.
    inboxes: Vec<(Action, Inbox<'a, L>)>,
    /// The iterations so far.
    pub clock: u64,
    /// Room for the factors of `row-stochastic`.
    perron: Vec<f64>,
    /// Room for the mixed messages of a tiled run.
    bundles: Vec<Bundle>,
    /// Room for a plane of several blocks.
    room: Vec<L>,
}

fn of_step<T>(list: &mut [(Action, T)], wanted: Action) -> &mut T {
    let found = list.iter_mut().find(|(action, _)| *action == wanted);
    &mut found.expect("each step that sends has its messages").1
}

impl<'a, L: Width> Network<'a, L> {
    pub(super) fn new(prepared: &'a Prepared) -> Self {
        let mut network = Self {
            prepared,
            schedule: None,
            messages: Vec::new(),
            inboxes: Vec::new(),
            clock: 0,
            perron: Vec::new(),
            bundles: Vec::new(),
            room: Vec::new(),
        };
        network.restart();
        network
    }

    /// Turns its clock back to the first round.
    pub(super) fn restart(&mut self) {
        // The old links go first, or both would be in memory together.
        self.messages.clear();
        self.inboxes.clear();
        self.clock = 0;
        let links = &self.prepared.links;
        let (stages, _) = self.prepared.plan.routine(false, false);
        let steps = stages.iter().flat_map(|stage| &stage.steps);
        let reads_fates =
            |step: &PlacedStep| matches!(step.action, Action::Receive(_) | Action::Count { .. });
        self.schedule = match self.schedule.take() {
            Some(schedule) => Some(schedule.rewound()),
            None => links.schedule(steps.clone().any(reads_fates)),
        };
        for step in steps {
            let pairs = step.arguments.len().div_ceil(2);
            let exchange = match step.action {
                Action::Track if self.prepared.setup.tracking.kind == Kind::PushSum => {
                    Exchange::of_mass(links, pairs)
                }
                Action::Track if self.prepared.setup.tracking.kind == Kind::Admm => {
                    Exchange::of_admm(links, pairs)
                }
                Action::Track => Exchange::of_values(links, pairs, None),
                Action::Mix(round) => Exchange::of_values(links, pairs, Some(round)),
                Action::Receive(reception) => {
                    self.inboxes
                        .push((step.action, self.inbox(reception, step)));
                    continue;
                }
                _ => continue,
            };
            self.messages
                .push((step.action, Messages::new(links, exchange)));
        }
    }

    fn inbox(&self, reception: Reception, step: &PlacedStep) -> Inbox<'a, L> {
        let links = &self.prepared.links;
        let origins = match reception.from {
            Domain::Agents => &links.ends().senders,
            Domain::Links => &links.ends().reverses,
        };
        let width = step.on_links.results.len() - 1;
        let noise = Stream::new(
            links.seed,
            &format!("channel/noise/links/{}", reception.number),
        );
        Inbox::new(links.channel, origins, width, reception.holds, noise)
    }

    /// Tells it that a new run starts in `lane`, with the method's `parameters` and then the tracker's.
    pub(super) fn load(&mut self, lane: usize, parameters: &[f64]) {
        let of_tracker = &parameters[self.prepared.setup.method.parameters.len()..];
        for (_, messages) in &mut self.messages {
            messages.exchange.load(lane, of_tracker);
        }
    }

    /// Makes a step that is not local.
    #[inline(never)]
    pub(super) fn make(
        &mut self,
        step: &PlacedStep,
        blocks: &mut Blocks<L>,
        meter: &mut Meter<L>,
        relay: Option<&mut Relay<L>>,
    ) {
        self.prepared.plan.style.simd.vectorize::<L>(
            #[inline(always)]
            || self.dispatch(step, blocks, meter, relay),
        );
    }

    #[inline(always)]
    fn dispatch(
        &mut self,
        step: &PlacedStep,
        blocks: &mut Blocks<L>,
        meter: &mut Meter<L>,
        relay: Option<&mut Relay<L>>,
    ) {
        let Prepared { links, plan, .. } = self.prepared;
        let schedule = self.schedule.as_ref();
        let agents = &mut blocks.agents[..];
        let count = plan.style.agents;
        match step.action {
            Action::Mix(_) | Action::Track if L::WIDTH == 1 && plan.is_tiled() => {
                mix_tiles(step, agents, &links.mixer, &mut self.bundles);
            }
            Action::Mix(_) | Action::Track => {
                of_step(&mut self.messages, step.action).send(step, agents, schedule, relay);
            }
            Action::Average => over_agents(step, agents, Binary::Add, count as f64, &mut self.room),
            Action::OverAgents(operation) => {
                over_agents(step, agents, operation, 1.0, &mut self.room)
            }
            Action::Count { route, round } => meter.count(step, route, round, blocks, schedule),
            Action::CountGradients => meter.count_gradients(step, blocks),
            Action::Draw { kind, call } => {
                let stream = Stream::new(self.prepared.setup.seed, &format!("method/{call}"));
                let (holders, planes) = match step.results.is_empty() {
                    true => (&mut blocks.links, &step.on_links.results),
                    false => (&mut blocks.agents, &step.results),
                };
                each(holders, |block| {
                    block.draw(kind, stream.clone(), self.clock, planes)
                });
            }
            Action::Awake => {
                let round = schedule.map(Schedule::now);
                let is_awake = |agent: usize| round.is_none_or(|round| round.awake[agent]);
                spread(agents, step, |agent| f64::from(u8::from(is_awake(agent))));
            }
            Action::PerronFactor => {
                self.perron.resize(count, 0.0);
                let learned = links.perron.as_ref().expect("this tracker has them");
                learned.factors(&links.mixer, self.clock as usize + 1, &mut self.perron);
                spread(agents, step, |agent| self.perron[agent]);
            }
            Action::MassFactor => {
                let exchange = &of_step(&mut self.messages, Action::Track).exchange;
                spread(agents, step, |agent| 1.0 / exchange.weight(agent));
            }
            Action::Solution => self.show_solution(step, agents),
            _ => self.make_on_links(step, blocks),
        }
    }

    #[inline(always)]
    fn make_on_links(&mut self, step: &PlacedStep, blocks: &mut Blocks<L>) {
        let links = &self.prepared.links;
        let work = LinkStep {
            step,
            blocks,
            ends: links.ends(),
            schedule: self.schedule.as_ref(),
            room: &mut self.room,
        };
        match step.action {
            Action::OnLinks => work.copy_to_links(),
            Action::OverLinks(operation) => work.reduce(operation),
            Action::TrimmedMean => work.trimmed_mean(),
            Action::Receive(reception) => {
                work.receive(reception, of_step(&mut self.inboxes, step.action));
            }
            Action::LinkWeight => work.weigh_links(links),
            Action::SelfWeight => work.weigh_agents(links),
            _ => unreachable!("each block makes the others"),
        }
    }

    fn show_solution(&self, step: &PlacedStep, blocks: &mut [Block<L>]) {
        let instance = self.prepared.setup.model.instance();
        let solution = self.prepared.references.at(self.clock);
        let x = &solution.expect("a setup that needs one has found it").x;
        for block in blocks {
            for (coordinate, &plane) in step.results.iter().enumerate() {
                let number = |agent| {
                    instance
                        .place(agent, coordinate)
                        .map_or(0.0, |place| x[place])
                };
                block.spread(plane, number);
            }
        }
    }
}

/// Fills the one result of `step`, which is the same in every lane.
#[inline(always)]
fn spread<L: Width>(blocks: &mut [Block<L>], step: &PlacedStep, value: impl Fn(usize) -> f64) {
    for block in blocks {
        block.spread(step.results[0], &value);
    }
}
