use dagt_equations::{
    Array, Built, Domain, Equations, Host, Id, Message, Minimisation, Numbered, Primitive, Result,
    Shape, Sizes, System, Value,
};
use proptest::test_runner::{Config, RngSeed};

/// Two agents, whose x has three coordinates and whose u has two. Every call gives new variables.
#[derive(Default)]
struct Plain(System);

impl Host for Plain {
    fn system(&mut self) -> &mut System {
        &mut self.0
    }

    fn sizes(&self) -> Sizes {
        Sizes {
            agents: 2,
            x: Shape::Vector(3),
            u: Shape::Vector(2),
            costs_read_u: true,
        }
    }

    fn start(&mut self, _before: bool) -> Vec<Id> {
        vec![self.0.graph.number(1.0); 3]
    }

    fn set_clock(&mut self, _iteration: Id) -> Option<Id> {
        None
    }

    fn presence(&mut self) -> Vec<Id> {
        Vec::new()
    }

    fn data_names(&self) -> Vec<String> {
        let entries = (0..6).map(|k| format!("m_{}_{}", k / 3 + 1, k % 3 + 1));
        entries
            .chain(["kappa", "gap_1", "gap_3"].map(String::from))
            .collect()
    }

    fn data(&mut self, name: &str) -> Result<Option<Array>> {
        let names = self.data_names();
        let name = name.to_lowercase();
        let shape = if names.contains(&name) {
            Some(Shape::Number)
        } else {
            Numbered::find(&name, names.iter().map(String::as_str))?.map(|found| found.shape)
        };
        Ok(shape.map(|shape| Array::new(shape, [1.0, 2.0].repeat(shape.size()))))
    }

    fn argmin(&mut self, call: &Minimisation) -> Result<Vec<Id>> {
        Ok(self.0.graph.variables_like(&call.variables))
    }

    fn built_in(&mut self, _name: &str) -> Result<Option<Value>> {
        Ok(None)
    }

    fn on_links(&mut self, node: Id) -> Id {
        self.0.graph.variables_like(&[node])[0]
    }

    fn send(&mut self, message: &Message, _: Option<&[Id]>) -> Result<Vec<Id>> {
        Ok(self.0.graph.variables_like(&message.nodes))
    }

    fn call(&mut self, primitive: Primitive, arguments: &[Vec<Id>], _: Domain) -> Result<Vec<Id>> {
        let count = match primitive {
            Primitive::Cost => 1,
            Primitive::Phi | Primitive::Grad2 => 2,
            _ => self.0.graph.total_length(&arguments[0]),
        };
        Ok(self.0.graph.variables(Shape::vector(count)))
    }
}

pub fn build(text: &str, parameters: &[&str]) -> Result<Built> {
    let (_, built) = Equations::new(text, parameters)?.build(Plain::default)?;
    Ok(built)
}

/// So many cases from a fixed seed, unless `PROPTEST_CASES` asks for another number.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases: std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
