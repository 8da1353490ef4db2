//! Answers a method's calls: with the problem's own nodes, or with a step.

use dagt_equations::{
    Array, Binary, Domain, Host, Id, Message, Minimisation, Primitive, Sizes, System, Value,
};
use dagt_problems::Result;
use dagt_problems::internal::Term;

use super::ir_builder::IrBuilder;
use super::reads::Constant;
use super::step::Action;

impl Host for IrBuilder<'_> {
    fn system(&mut self) -> &mut System {
        &mut self.system
    }

    fn sizes(&self) -> Sizes {
        self.sizes
    }

    fn start(&mut self, before: bool) -> Vec<Id> {
        if before && self.reads.outline.has_past {
            return self.constant(Constant::BeforeStart);
        }
        if self.start_nodes.is_none() {
            self.start_nodes = Some(self.constant(Constant::Start));
        }
        self.start_nodes.clone().unwrap_or_default()
    }

    fn set_clock(&mut self, iteration: Id) -> Option<Id> {
        self.iteration = iteration;
        let graph = &mut self.system.graph;
        let time_step = graph.number(self.reads.outline.time_step?);
        self.time = Some(graph.binary(Binary::Multiply, iteration, time_step));
        self.time
    }

    fn presence(&mut self) -> Vec<Id> {
        self.presence_of_x()
    }

    fn data_names(&self) -> Vec<String> {
        self.problem.instance.columns.names()
    }

    fn data(&mut self, name: &str) -> Result<Option<Array>> {
        self.reads.data(self.problem, name)
    }

    fn built_in(&mut self, name: &str) -> Result<Option<Value>> {
        Ok(Some(match name {
            "degree" => Value::number(self.links().degree()),
            "link_weight" => Value::number(self.links().link_weight()).within(Domain::Links),
            "x_star" if self.time.is_some() => {
                let nodes = self.step(Action::Solution, Vec::new(), self.sizes.x);
                Value::new(self.sizes.x, nodes)
            }
            "x_star" => Value::new(self.sizes.x, self.constant(Constant::Optimum)),
            _ => return Ok(None),
        }))
    }

    fn on_links(&mut self, node: Id) -> Id {
        self.links().on_links(node)
    }

    fn call(
        &mut self,
        primitive: Primitive,
        arguments: &[Vec<Id>],
        domain: Domain,
    ) -> Result<Vec<Id>> {
        use Binary::{Add, Max, Min};
        let first = &arguments[0];
        let mut over_agents = |action| self.steps.map(&mut self.system.graph, action, first);
        Ok(match primitive {
            Primitive::MeanAgents => over_agents(Action::Average),
            Primitive::SumAgents => over_agents(Action::OverAgents(Add)),
            Primitive::MinAgents => over_agents(Action::OverAgents(Min)),
            Primitive::MaxAgents => over_agents(Action::OverAgents(Max)),
            Primitive::Phi => self.term(Term::Phi, arguments),
            Primitive::Cost => self.term(Term::Cost, arguments),
            Primitive::Grad1 => self.term(Term::GradX, arguments),
            Primitive::Grad2 => self.term(Term::GradU, arguments),
            Primitive::Jacobian => self.term(Term::Jacobian, arguments),
            Primitive::Project => self.project(first),
            Primitive::Prox => self.prox(first, arguments[1][0]),
            Primitive::ProjectAggregate => self.project_aggregate(first),
            Primitive::Vertex => self.vertex(first)?,
            Primitive::SumLinks => self.links().reduce(Add, first),
            Primitive::MinLinks => self.links().reduce(Min, first),
            Primitive::MaxLinks => self.links().reduce(Max, first),
            Primitive::TrimmedMean => self.links().trimmed_mean(arguments),
            Primitive::Normal | Primitive::Laplace | Primitive::Uniform => {
                let drawn = self.system.graph.variables_like(first);
                let step = self.steps.begin(Action::Draw {
                    kind: primitive,
                    call: self.draws,
                });
                step.results_in(domain).extend(&drawn);
                self.draws += 1;
                drawn
            }
            _ => unreachable!("the equations make the others, or send them"),
        })
    }

    fn argmin(&mut self, call: &Minimisation) -> Result<Vec<Id>> {
        self.minimise(call)
    }

    fn send(&mut self, message: &Message, otherwise: Option<&[Id]>) -> Result<Vec<Id>> {
        let nodes = &message.nodes;
        let action = match message.primitive {
            Primitive::Track => return Ok(self.track(nodes)),
            Primitive::Receive => {
                if message.domain == Domain::Links {
                    self.setup.check_two_way("a message for each neighbour")?;
                }
                return Ok(self.links().receive(message, otherwise));
            }
            Primitive::Mix if self.setup.method.central => Action::Average,
            Primitive::Mix if message.when.is_some() => return Ok(self.links().mix(message)),
            Primitive::Mix => Action::Mix(message.round),
            _ => Action::Average,
        };
        Ok(self.steps.map(&mut self.system.graph, action, nodes))
    }
}
