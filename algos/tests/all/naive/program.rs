//! Random methods, and a plain evaluator of them that shares no code with the engine.

use std::cell::RefCell;
use std::fmt;

use dagt_problems::internal::Stream;

pub const BOUND: f64 = 1.5;

/// For each agent, one number or a vector.
pub type Field = Vec<Vec<f64>>;

/// The data and the weights, with the parameters of one run.
pub struct World {
    pub c: Vec<f64>,
    pub r: Field,
    /// Each agent's matrix, row by row.
    pub m: Field,
    pub weights: Vec<Vec<f64>>,
    pub step: f64,
    pub gain: f64,
}

enum Expr {
    Name(String),
    Number(f64),
    Infix(char, Box<Expr>, Box<Expr>),
    /// With what `previous` and `track` remember.
    Call(&'static str, Vec<Expr>, RefCell<Vec<Field>>),
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Number(value) => write!(f, "{value}"),
            Self::Infix(sign, a, b) => write!(f, "({a} {sign} {b})"),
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

struct Generator {
    stream: Stream,
    numbers: Vec<String>,
    vectors: Vec<String>,
    /// Whether it may look back or send.
    is_in_iteration: bool,
}

impl Generator {
    fn expr(&mut self, is_vector: bool, depth: usize) -> Expr {
        if depth == 0 || self.stream.chance(0.15) {
            if !is_vector && self.stream.chance(0.2) {
                return Expr::Number([0.0, 1.0, 2.0, 0.3][self.stream.below(4)]);
            }
            let names = if is_vector {
                &self.vectors
            } else {
                &self.numbers
            };
            return Expr::Name(names[self.stream.below(names.len())].clone());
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

    fn declare(&mut self, name: String, is_vector: bool) {
        let names = if is_vector {
            &mut self.vectors
        } else {
            &mut self.numbers
        };
        // Twice, so that the lines often read each other.
        names.extend([name.clone(), name]);
    }
}

struct State {
    name: String,
    is_vector: bool,
    initial: Option<Expr>,
}

pub struct Program {
    states: Vec<State>,
    /// Each with the name that it gives, which has a prime if it is a next value.
    lines: Vec<(String, Expr)>,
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
    pub fn random(seed: u64) -> Self {
        let mut generator = Generator {
            stream: Stream::new(seed, "program"),
            numbers: ["step", "gain", "c", "k"].map(String::from).to_vec(),
            vectors: ["x", "r"].map(String::from).to_vec(),
            is_in_iteration: false,
        };
        let mut states = Vec::new();
        for index in 0..generator.stream.below(5) {
            let is_vector = generator.stream.chance(0.7);
            let depth = generator.stream.below(3);
            let has_initial = generator.stream.chance(0.6);
            let initial = has_initial.then(|| generator.expr(is_vector, depth));
            let name = format!("z{index}");
            if initial.is_some() {
                generator.declare(name.clone(), is_vector);
            }
            states.push(State {
                name,
                is_vector,
                initial,
            });
        }
        for state in states.iter().filter(|state| state.initial.is_none()) {
            generator.declare(state.name.clone(), state.is_vector);
        }

        generator.is_in_iteration = true;
        let mut lines = Vec::new();
        let mut unset: Vec<Option<&State>> = states.iter().map(Some).chain([None]).collect();
        while !unset.is_empty() {
            let depth = generator.stream.below(4);
            let (name, is_vector, expr) = if generator.stream.chance(0.4) {
                let is_vector = generator.stream.chance(0.7);
                (
                    format!("v{}", lines.len()),
                    is_vector,
                    generator.expr(is_vector, depth),
                )
            } else if let Some(state) = unset.remove(generator.stream.below(unset.len())) {
                let mut expr = generator.expr(state.is_vector, depth);
                if state.is_vector && state.initial.is_none() {
                    // Nothing else might give it its shape.
                    expr = infix('-', expr, Expr::Name("x".into()));
                }
                (format!("{}'", state.name), state.is_vector, expr)
            } else {
                // Every state reaches x, so that a wrong one shows.
                let mut expr = infix('+', generator.expr(true, depth), Expr::Name("gain".into()));
                for state in &states {
                    expr = infix('+', expr, Expr::Name(state.name.clone()));
                }
                (
                    "x'".to_owned(),
                    true,
                    call("tanh", vec![infix('*', Expr::Number(0.3), expr)]),
                )
            };
            generator.declare(name.clone(), is_vector);
            lines.push((name, expr));
        }
        Self { states, lines }
    }

    /// `x` after some iterations from `start`. A program can be run once.
    pub fn run(self, world: &World, start: Field, iterations: u64) -> Field {
        let each = |value: f64| vec![vec![value]; world.c.len()];
        let mut names: Names = vec![
            ("x".into(), start),
            ("k".into(), each(0.0)),
            ("step".into(), each(world.step)),
            ("gain".into(), each(world.gain)),
            ("c".into(), world.c.iter().map(|&c| vec![c]).collect()),
            ("r".into(), world.r.clone()),
            ("M".into(), world.m.clone()),
        ];
        for state in &self.states {
            let zeros =
                vec![vec![0.0; if state.is_vector { world.r[0].len() } else { 1 }]; world.c.len()];
            let start = state
                .initial
                .as_ref()
                .map_or(zeros, |initial| initial.value(world, &names));
            names.push((state.name.clone(), start));
        }
        let lasting = names.len();
        for k in 0..iterations {
            names[1].1 = each(k as f64);
            for (name, expr) in &self.lines {
                names.push((name.clone(), expr.value(world, &names)));
            }
            for (name, value) in names.split_off(lasting) {
                if let Some(state) = name.strip_suffix('\'') {
                    let entry = names.iter_mut().find(|(known, _)| known == state);
                    entry.unwrap().1 = value;
                }
            }
        }
        names.swap_remove(0).1
    }
}

type Names = Vec<(String, Field)>;

/// `value` gets the agent, and a coordinate of each field. A number goes with every coordinate.
fn each_coordinate(fields: &[Field], value: impl Fn(usize, &[f64]) -> f64) -> Field {
    let length = fields.iter().map(|field| field[0].len()).max().unwrap();
    let at = |i: usize, c: usize| {
        let number = |field: &Field| field[i][c % field[i].len()];
        let numbers: Vec<f64> = fields.iter().map(number).collect();
        value(i, &numbers)
    };
    (0..fields[0].len())
        .map(|i| (0..length).map(|c| at(i, c)).collect())
        .collect()
}

fn mixed(world: &World, field: &Field) -> Field {
    let at = |row: &[f64], c: usize| row.iter().zip(field).map(|(a, row)| a * row[c]).sum();
    let of_agent = |row: &Vec<f64>| (0..field[0].len()).map(|c| at(row, c)).collect();
    world.weights.iter().map(of_agent).collect()
}

impl Expr {
    /// The problem is `f = c‖x − r‖² + x·u`, with `φ = x + x²/4` in each coordinate.
    fn value(&self, world: &World, names: &Names) -> Field {
        let (name, arguments, memory) = match self {
            Self::Name(name) => {
                let entry = names.iter().find(|(known, _)| known == name);
                return entry.unwrap().1.clone();
            }
            Self::Number(value) => return vec![vec![*value]; world.c.len()],
            Self::Infix(sign, a, b) => {
                return apply(*sign, a.value(world, names), b.value(world, names));
            }
            Self::Call(name, arguments, memory) => (*name, arguments, memory),
        };
        let mut fields: Vec<Field> = arguments
            .iter()
            .map(|argument| argument.value(world, names))
            .collect();
        let reduced = |of: fn(&[f64]) -> f64| fields[0].iter().map(|row| vec![of(row)]).collect();
        match name {
            "sin" => each_coordinate(&fields, |_, v| v[0].sin()),
            "tanh" => each_coordinate(&fields, |_, v| v[0].tanh()),
            "abs" => each_coordinate(&fields, |_, v| v[0].abs()),
            "where" => each_coordinate(&fields, |_, v| if v[0] == 1.0 { v[1] } else { v[2] }),
            "sum" => reduced(|v| v.iter().sum()),
            "mean" => reduced(|v| v.iter().sum::<f64>() / v.len() as f64),
            "max" => reduced(|v| v.iter().copied().fold(f64::MIN, f64::max)),
            "diff" => fields[0]
                .iter()
                .map(|v| v.windows(2).map(|pair| pair[1] - pair[0]).collect())
                .collect(),
            "cumsum" => fields[0]
                .iter()
                .map(|v| (1..=v.len()).map(|count| v[..count].iter().sum()).collect())
                .collect(),
            "norm" => reduced(|v| v.iter().map(|v| v * v).sum::<f64>().sqrt()),
            "project" => each_coordinate(&fields, |_, v| v[0].clamp(-BOUND, BOUND)),
            "phi" => each_coordinate(&fields, |_, v| v[0] + v[0] * v[0] / 4.0),
            "jacobian" => each_coordinate(&fields, |_, v| (1.0 + v[0] / 2.0) * v[1]),
            "grad2" => each_coordinate(&fields, |_, v| v[0]),
            "grad1" => {
                fields.push(world.r.clone());
                each_coordinate(&fields, |i, v| 2.0 * world.c[i] * (v[0] - v[2]) + v[1])
            }
            "mix" => mixed(world, &fields[0]),
            "previous" => memory
                .replace(fields.clone())
                .pop()
                .unwrap_or(fields.remove(0)),
            _ => {
                let signal = fields.remove(0);
                let estimate = match &memory.take()[..] {
                    [estimate, last] => {
                        let parts = [mixed(world, estimate), signal.clone(), last.clone()];
                        each_coordinate(&parts, |_, v| v[0] + v[1] - v[2])
                    }
                    _ => signal.clone(),
                };
                memory.replace(vec![estimate.clone(), signal]);
                estimate
            }
        }
    }
}

fn apply(sign: char, a: Field, b: Field) -> Field {
    if sign == '@' {
        let product = |(matrix, v): (&Vec<f64>, &Vec<f64>)| {
            let row = |row: &[f64]| row.iter().zip(v).map(|(m, v)| m * v).sum();
            matrix.chunks(v.len()).map(row).collect()
        };
        return a.iter().zip(&b).map(product).collect();
    }
    each_coordinate(&[a, b], |_, v| match sign {
        '+' => v[0] + v[1],
        '-' => v[0] - v[1],
        '*' => v[0] * v[1],
        '<' => f64::from(u8::from(v[0] < v[1])),
        _ => f64::from(u8::from(v[0] > v[1])),
    })
}
