//! From the text of a method to its states and its calls.

use std::collections::{BTreeMap, HashMap};

use dagt_equations::{Postfix, Primitive, Statement};
use num_traits::{Signed, Zero};

use super::feedback::{Feedback, Oracle, State, X};
use super::signal::{Mixing, Signal, Variable};
use super::value::{Linear, Value};
use crate::claim::{Claim, NoProof};
use crate::class::Goal;
use crate::rational::{Rational, decimal};

/// The most states and calls of a text, whether x depends on them or not.
const MAX_NUMBERED: usize = 200;

/// A line that is not linear does no harm unless x depends on it, so its reason travels as its value.
type Read = Result<Value, NoProof>;

/// The system, with all that x does not depend on still in it.
pub(super) fn read(claim: &Claim) -> Result<Feedback, NoProof> {
    let equations = claim.parsed()?;
    let mut reader = Reader::new(claim);
    let mut statements: Vec<Statement> = equations.statements().collect();
    // A proof holds from any x.
    statements.retain(|statement| !(statement.is_initial && statement.name == "x"));
    for statement in statements.iter().filter(|statement| statement.is_next) {
        reader.declare(statement);
    }
    for statement in &statements {
        reader.add(statement);
    }
    let needed = reader.system.needed();
    let blocking = needed
        .iter()
        .filter_map(|state| reader.not_linear.get(state));
    match blocking.min_by_key(|reason| reason.line) {
        Some(reason) => Err(reason.clone()),
        None => Ok(reader.system),
    }
}

struct Reader<'a> {
    claim: &'a Claim,
    system: Feedback,
    values: HashMap<String, Read>,
    nexts: HashMap<String, Read>,
    /// The number of each state that has a name.
    numbers: HashMap<String, usize>,
    /// The states that `track` and `previous` have made.
    made: Vec<Made>,
    /// Why the next value of a state is not known.
    not_linear: BTreeMap<usize, NoProof>,
    line: usize,
}

struct Made {
    primitive: Primitive,
    argument: Signal,
    result: Signal,
}

impl<'a> Reader<'a> {
    fn new(claim: &'a Claim) -> Self {
        let mut reader = Self {
            claim,
            system: Feedback::default(),
            values: HashMap::new(),
            nexts: HashMap::new(),
            numbers: [("x".to_owned(), X)].into(),
            made: Vec::new(),
            not_linear: BTreeMap::new(),
            line: 0,
        };
        reader.system.numbered = X + 1;
        let agents = claim.agents.map(|agents| ("N".to_owned(), agents as f64));
        for (name, value) in claim.parameters.clone().into_iter().chain(agents) {
            reader
                .values
                .insert(name, Ok(Value::Number(decimal(value))));
        }
        reader
    }

    fn free(&mut self) -> Signal {
        Signal::of(Variable::Free(self.system.new_number()))
    }

    fn declare(&mut self, statement: &Statement) {
        let name = statement.name.to_owned();
        let (number, start) = match statement.name {
            "x" => (X, self.free()),
            _ => (self.system.new_number(), Signal::default()),
        };
        let state = State {
            name: format!("`{name}`"),
            line: statement.number,
            next: Signal::default(),
            start,
        };
        self.system.states.insert(number, state);
        self.numbers.insert(name.clone(), number);
        let now = Signal::of(Variable::State(number));
        self.values.insert(name, Ok(Value::Signal(now)));
    }

    fn add(&mut self, statement: &Statement) {
        self.line = statement.number;
        let value = self.evaluate(statement);
        let name = statement.name.to_owned();
        if !statement.is_initial && !statement.is_next {
            self.values.insert(name, value);
            return;
        }
        let number = self.numbers[&name];
        let signal = value.clone().and_then(|value| self.here(value.signal()));
        if statement.is_initial {
            // The proof then holds from any start.
            let start = signal.unwrap_or_else(|_| self.free());
            self.state(number).start = start;
            return;
        }
        self.nexts.insert(name, value);
        match signal {
            Ok(next) => self.state(number).next = next,
            Err(reason) => drop(self.not_linear.insert(number, reason)),
        }
    }

    fn state(&mut self, number: usize) -> &mut State {
        self.system
            .states
            .get_mut(&number)
            .expect("it was declared")
    }

    fn here<T>(&self, linear: Linear<T>) -> Result<T, NoProof> {
        linear.map_err(|reason| NoProof::at(self.line, reason))
    }

    fn evaluate(&mut self, statement: &Statement) -> Read {
        let mut stack: Vec<Read> = Vec::new();
        for item in statement.postfix() {
            let arity = match item {
                Postfix::Negate => 1,
                Postfix::Binary(_) => 2,
                Postfix::Primitive(_, arity) => arity,
                Postfix::Other(function) => function.arity(),
                _ => 0,
            };
            let operands = stack.split_off(stack.len() - arity);
            let value = self.apply(item, operands);
            stack.push(value.and_then(|value| self.here(value.checked())));
        }
        stack.pop().expect("the parser gives no empty formula")
    }

    fn apply(&mut self, item: Postfix, operands: Vec<Read>) -> Read {
        let known = || operands.iter().cloned().collect::<Result<Vec<Value>, _>>();
        let linear = match item {
            Postfix::Number(value) if value.is_finite() => Ok(Value::Number(decimal(value))),
            Postfix::Number(_) => Err("a number is not finite".to_owned()),
            Postfix::Name(name) => match self.values.get(name) {
                Some(value) => return value.clone(),
                None => Err(unknown_name(name)),
            },
            Postfix::Next(name) => return self.nexts[name].clone(),
            Postfix::Bound => Err(not_covered(Primitive::Argmin)),
            Postfix::Negate => known()?.remove(0).negated(),
            Postfix::Binary(operation) => {
                let mut both = known()?;
                Value::binary(operation, both.remove(0), both.remove(0))
            }
            Postfix::Other(function) => Value::other(function, &known()?),
            Postfix::Primitive(primitive, _) => {
                return self.primitive(primitive, &operands).map(Value::Signal);
            }
        };
        self.here(linear)
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Read]) -> Result<Signal, NoProof> {
        use Primitive::{
            Average, Grad1, Grad2, Jacobian, Mix, Phi, Previous, Project, ProjectAggregate, Prox,
            Track,
        };
        let Claim {
            class,
            goal,
            central,
            ..
        } = self.claim;
        let line = self.line;
        let refuse = |reason: &str| Err(NoProof::at(line, reason));
        let signal = |place: usize| {
            let value = operands[place].clone()?;
            value.signal().map_err(|reason| NoProof::at(line, reason))
        };
        if self.system.numbered > MAX_NUMBERED {
            return refuse("the method has too many states and calls for a proof");
        }
        let mut call =
            |oracle, arguments, part| self.system.call(oracle, arguments, line).remove(part);
        Ok(match primitive {
            Mix if operands.len() > 1 => {
                return refuse("a proof does not cover messages with a `when`");
            }
            Phi | Grad2 | Jacobian if *goal == Goal::Consensus => {
                return refuse(
                    "a consensus has no aggregate, so a proof covers only `grad1` there",
                );
            }
            Grad1 if *goal == Goal::Consensus => {
                call(Oracle::Gradient, vec![signal(0)?, Signal::default()], 0)
            }
            Grad1 => call(Oracle::Gradient, vec![signal(0)?, signal(1)?], 0),
            Grad2 => call(Oracle::Gradient, vec![signal(0)?, signal(1)?], 1),
            Phi => call(Oracle::Phi, vec![signal(0)?], 0),
            Prox if class.nonsmooth => match operands[1].clone()? {
                Value::Number(size) if !size.is_negative() => {
                    call(Oracle::Prox { size }, vec![signal(0)?], 0)
                }
                _ => return refuse("the size of `prox` must be a constant of at least 0"),
            },
            Project | Prox if class.has_prox() => {
                let size = Rational::zero();
                call(Oracle::Prox { size }, vec![signal(0)?], 0)
            }
            Project | Prox | ProjectAggregate => signal(0)?,
            // φ is affine, so the point does not matter.
            Jacobian => self
                .system
                .jacobian(signal(1)?, class.phi.map(decimal).as_ref(), line),
            Mix | Track if *central => signal(0)?.mixed(Mixing::Average),
            Average => signal(0)?.mixed(Mixing::Average),
            Mix => signal(0)?.mixed(Mixing::Power(1)),
            Track | Previous => self.remember(primitive, signal(0)?),
            _ => return refuse(&not_covered(primitive)),
        })
    }

    /// The result of `track` or `previous`, which each keep a state.
    fn remember(&mut self, primitive: Primitive, argument: Signal) -> Signal {
        let is_equal = |made: &&Made| made.primitive == primitive && made.argument == argument;
        if let Some(made) = self.made.iter().find(is_equal) {
            return made.result.clone();
        }
        let number = self.system.new_number();
        let now = Signal::of(Variable::State(number));
        let mut state = State {
            name: format!("the state of `{}`", primitive.name()),
            line: self.line,
            next: argument.clone(),
            start: argument.clone(),
        };
        let mut result = now.clone();
        if primitive == Primitive::Track {
            // With u = z + v, this is u⁺ = A u + v⁺ − v.
            result = now + argument.clone();
            state.next = result.mixed(Mixing::Power(1)) - argument.clone();
            state.start = Signal::default();
        }
        self.system.states.insert(number, state);
        self.made.push(Made {
            primitive,
            argument,
            result: result.clone(),
        });
        result
    }
}

fn unknown_name(name: &str) -> String {
    match name {
        "k" | "t" => format!(
            "`{name}` changes from one iteration to the next, and a proof needs them all alike"
        ),
        "pi" | "e" => format!("`{name}` could be a column of the data, so write its digits"),
        "N" => "`N` is not known, since the spec has no [problem] that fixes it".to_owned(),
        _ => format!(
            "`{name}` is no parameter, state or value of the method, and a proof knows nothing of the data"
        ),
    }
}

fn not_covered(primitive: Primitive) -> String {
    format!("a proof does not cover `{}`", primitive.name())
}
