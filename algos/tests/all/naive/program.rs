//! Random methods.

use std::cell::RefCell;
use std::fmt;

use dagt_problems::internal::Stream;

use super::evaluate::Memory;

pub enum Expr {
    Name(String),
    Number(f64),
    Infix(char, Box<Expr>, Box<Expr>),
    Call(&'static str, Vec<Expr>, RefCell<Memory>),
    /// An argument with a name.
    Keyword(&'static str, Box<Expr>),
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Number(value) => write!(f, "{value}"),
            Self::Infix(sign, a, b) => write!(f, "({a} {sign} {b})"),
            Self::Keyword(name, value) => write!(f, "{name} = {value}"),
            Self::Call(name, arguments, _) => {
                let arguments: Vec<String> = arguments.iter().map(Self::to_string).collect();
                write!(f, "{name}({})", arguments.join(", "))
            }
        }
    }
}

fn infix(sign: char, a: Expr, b: Expr) -> Expr {
    Expr::Infix(sign, Box::new(a), Box::new(b))
}

fn call(name: &'static str, arguments: Vec<Expr>) -> Expr {
    Expr::Call(name, arguments, RefCell::default())
}

#[derive(Default)]
struct Names {
    numbers: Vec<String>,
    vectors: Vec<String>,
}

impl Names {
    fn of(&mut self, is_vector: bool) -> &mut Vec<String> {
        match is_vector {
            true => &mut self.vectors,
            false => &mut self.numbers,
        }
    }
}

struct Generator {
    stream: Stream,
    at_agents: Names,
    on_links: Names,
    /// Whether it may use links, `when`, `average` and compression.
    has_links: bool,
    /// Whether it may look back or send.
    is_in_iteration: bool,
}

impl Generator {
    fn expr_in(&mut self, is_on_links: bool, is_vector: bool, depth: usize) -> Expr {
        match is_on_links {
            true => self.link_expr(is_vector, depth),
            false => self.expr(is_vector, depth),
        }
    }

    /// The offset keeps equal sides from being told apart by their rounding.
    fn condition(&mut self, is_on_links: bool, depth: usize) -> Expr {
        let bar = infix('+', self.expr(false, depth), Expr::Number(0.0137));
        let sign = ['<', '>'][self.stream.below(2)];
        infix(sign, self.expr_in(is_on_links, false, depth), bar)
    }

    /// Adds a `when` to half of the messages.
    fn send(&mut self, name: &'static str, mut arguments: Vec<Expr>, is_on_links: bool) -> Expr {
        if self.stream.chance(0.5) {
            let when = self.condition(is_on_links, 1);
            arguments.push(Expr::Keyword("when", when.into()));
        }
        call(name, arguments)
    }

    /// A value on links.
    fn link_expr(&mut self, is_vector: bool, depth: usize) -> Expr {
        let Some(depth) = depth.checked_sub(1) else {
            let names = self.on_links.of(is_vector);
            return match names.get(self.stream.below(names.len() + 1)) {
                Some(name) => Expr::Name(name.clone()),
                None if !is_vector && self.is_in_iteration => Expr::Name("link_weight".into()),
                None => call("on_links", vec![self.expr(is_vector, 0)]),
            };
        };
        let either = self.stream.chance(0.5);
        match self.stream.below(if self.is_in_iteration { 9 } else { 4 }) {
            0 => infix(
                '+',
                self.expr_in(either, is_vector, depth),
                self.link_expr(is_vector, depth),
            ),
            1 => {
                let factor = self.expr_in(either, false, depth);
                call(
                    "tanh",
                    vec![infix('*', self.link_expr(is_vector, depth), factor)],
                )
            }
            2 if is_vector => call("cumsum", vec![self.link_expr(true, depth)]),
            2 => call("norm", vec![self.link_expr(true, depth)]),
            3 => {
                let test = self.condition(true, depth);
                call(
                    "where",
                    vec![
                        test,
                        self.expr(is_vector, depth),
                        self.expr_in(either, is_vector, depth),
                    ],
                )
            }
            4 => call("previous", vec![self.link_expr(is_vector, depth)]),
            _ => {
                let mut arguments = vec![self.expr_in(either, is_vector, depth)];
                if self.stream.chance(0.5) {
                    let is_on_links = self.stream.chance(0.7);
                    let otherwise = self.expr_in(is_on_links, is_vector, depth);
                    arguments.push(Expr::Keyword("otherwise", otherwise.into()));
                }
                self.send("receive", arguments, either)
            }
        }
    }

    /// A value at the agents that comes from the links, from a coordinator, or from compression.
    fn communication(&mut self, is_vector: bool, depth: usize) -> Expr {
        match self.stream.below(if self.is_in_iteration { 10 } else { 7 }) {
            0 if is_vector => {
                // The data keeps equal coordinates from being ranked by their rounding.
                let distinct = infix(
                    '+',
                    self.expr(true, depth),
                    call("sin", vec![Expr::Name("r".into())]),
                );
                call("top", vec![distinct, Expr::Number(2.0)])
            }
            0 => Expr::Name("degree".into()),
            1 => call(
                "quantize",
                vec![self.expr(is_vector, depth), Expr::Number(0.1371)],
            ),
            2 => {
                let heard = self.link_expr(is_vector, depth);
                call(
                    "trimmed_mean",
                    vec![heard, self.expr(is_vector, depth), Expr::Number(1.0)],
                )
            }
            choice @ 3..7 => {
                let name = ["sum_links", "sum_links", "min_links", "max_links"][choice - 3];
                call(name, vec![self.link_expr(is_vector, depth + 1)])
            }
            7 => call("average", vec![self.expr(is_vector, depth)]),
            _ => {
                let sent = self.expr(is_vector, depth);
                self.send("mix", vec![sent], false)
            }
        }
    }

    fn expr(&mut self, is_vector: bool, depth: usize) -> Expr {
        if depth == 0 || self.stream.chance(0.15) {
            if !is_vector && self.stream.chance(0.2) {
                return Expr::Number([0.0, 1.0, 2.0, 0.3][self.stream.below(4)]);
            }
            let names = self.at_agents.of(is_vector);
            return Expr::Name(names[self.stream.below(names.len())].clone());
        }
        if self.has_links && self.stream.chance(0.35) {
            return self.communication(is_vector, depth - 1);
        }
        let choice = self.stream.below(if self.is_in_iteration { 13 } else { 9 });
        let either = is_vector && self.stream.chance(0.5);
        let pick = self.stream.below(5);
        let mut sub = |is_vector| self.expr(is_vector, depth - 1);
        match choice {
            0 | 1 => infix('+', sub(either), sub(is_vector)),
            2 => infix('-', sub(is_vector), sub(either)),
            3 => call(
                ["tanh", "tanh", "tanh", "tanh", "sin"][pick],
                vec![infix('*', sub(is_vector), sub(either))],
            ),
            4 => infix('*', Expr::Name("step".into()), sub(is_vector)),
            5 => {
                // The offset keeps equal sides from being told apart by their rounding.
                let bar = infix('+', sub(either), Expr::Number(0.0137));
                let test = infix(['<', '>'][pick % 2], sub(either), bar);
                call("where", vec![test, sub(is_vector), sub(either)])
            }
            6 => call(["tanh", "abs", "cumsum"][pick % 3], vec![sub(is_vector)]),
            7 | 8 if !is_vector => match pick {
                0 => call("sum", vec![call("diff", vec![sub(true)])]),
                _ => call(["mean", "norm", "max", "sum"][pick - 1], vec![sub(true)]),
            },
            7 | 8 => match pick {
                0 => infix('@', Expr::Name("M".into()), sub(true)),
                1 => call("phi", vec![call("project", vec![sub(true)])]),
                2 => call("grad1", vec![sub(true), sub(true)]),
                3 => call("grad2", vec![sub(true), sub(true)]),
                _ => call("jacobian", vec![call("tanh", vec![sub(true)]), sub(true)]),
            },
            9 | 10 => call("mix", vec![sub(is_vector)]),
            11 => call("track", vec![sub(is_vector)]),
            _ => call("previous", vec![sub(is_vector)]),
        }
    }

    fn declare(&mut self, name: String, is_on_links: bool, is_vector: bool) {
        let names = match is_on_links {
            true => &mut self.on_links,
            false => &mut self.at_agents,
        };
        // Twice, so that the lines often read each other.
        names.of(is_vector).extend([name.clone(), name]);
    }
}

pub struct State {
    pub name: String,
    pub is_on_links: bool,
    pub is_vector: bool,
    pub initial: Option<Expr>,
}

pub struct Program {
    pub(super) states: Vec<State>,
    /// Each with the name that it gives, which has a prime if it is a next value.
    pub(super) lines: Vec<(String, Expr)>,
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (name, expr) in &self.lines {
            writeln!(f, "{name} = {expr}")?;
        }
        for state in &self.states {
            if let Some(initial) = &state.initial {
                writeln!(f, "initial {} = {initial}", state.name)?;
            }
        }
        Ok(())
    }
}

impl Program {
    /// If it `has_links`, it may use all that is about communication.
    pub fn random(seed: u64, has_links: bool) -> Self {
        let mut generator = Generator {
            stream: Stream::new(seed, "program"),
            at_agents: Names {
                numbers: ["step", "gain", "c", "k"].map(String::from).to_vec(),
                vectors: ["x", "r"].map(String::from).to_vec(),
            },
            on_links: Names::default(),
            has_links,
            is_in_iteration: false,
        };
        let mut states = Vec::new();
        for index in 0..generator.stream.below(5) {
            let is_vector = generator.stream.chance(0.7);
            let depth = generator.stream.below(3);
            let has_initial = generator.stream.chance(0.6);
            let is_on_links = has_links && generator.stream.chance(0.5);
            let initial = has_initial.then(|| generator.expr_in(is_on_links, is_vector, depth));
            let name = format!("z{index}");
            if initial.is_some() {
                generator.declare(name.clone(), is_on_links, is_vector);
            }
            states.push(State {
                name,
                is_on_links,
                is_vector,
                initial,
            });
        }
        for state in states.iter().filter(|state| state.initial.is_none()) {
            generator.declare(state.name.clone(), state.is_on_links, state.is_vector);
        }

        generator.is_in_iteration = true;
        let mut lines = Vec::new();
        let mut unset: Vec<Option<&State>> = states.iter().map(Some).chain([None]).collect();
        while !unset.is_empty() {
            let depth = generator.stream.below(4);
            let mut is_on_links = false;
            let mut is_vector = true;
            let (name, expr) = if generator.stream.chance(0.4) {
                is_vector = generator.stream.chance(0.7);
                is_on_links = has_links && generator.stream.chance(0.4);
                (
                    format!("v{}", lines.len()),
                    generator.expr_in(is_on_links, is_vector, depth),
                )
            } else if let Some(state) = unset.remove(generator.stream.below(unset.len())) {
                (is_on_links, is_vector) = (state.is_on_links, state.is_vector);
                let mut expr = generator.expr_in(is_on_links, is_vector, depth);
                // Nothing else might give it its shape, or put it on links.
                if is_vector && state.initial.is_none() {
                    expr = infix('-', expr, Expr::Name("x".into()));
                }
                if is_on_links && state.initial.is_none() {
                    expr = infix('+', expr, Expr::Name("link_weight".into()));
                }
                (format!("{}'", state.name), expr)
            } else {
                // Every state reaches x, so that a wrong one shows.
                let mut expr = infix('+', generator.expr(true, depth), Expr::Name("gain".into()));
                for state in &states {
                    let mut term = Expr::Name(state.name.clone());
                    if state.is_on_links {
                        let total = call("sum_links", vec![term]);
                        term = infix('*', Expr::Number(0.1), total);
                    }
                    expr = infix('+', expr, term);
                }
                (
                    "x'".to_owned(),
                    call("tanh", vec![infix('*', Expr::Number(0.3), expr)]),
                )
            };
            generator.declare(name.clone(), is_on_links, is_vector);
            lines.push((name, expr));
        }
        Self { states, lines }
    }
}
