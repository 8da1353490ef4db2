//! Runs a random method, one line and one agent or link at a time.

use super::network::{Mail, Network};
use super::program::{Expr, Program};

pub const BOUND: f64 = 1.5;
pub const ADMM_PENALTY: f64 = 0.7;
pub const ADMM_RELAXATION: f64 = 0.8;

/// For each agent or each link, one number or a vector.
pub type Field = Vec<Vec<f64>>;

/// The data and the network, with the parameters of one run.
pub struct World {
    pub c: Vec<f64>,
    pub r: Field,
    /// Each agent's matrix, row by row.
    pub m: Field,
    pub network: Network,
    /// Otherwise `track` is the plain tracker, which is right here only if nobody sleeps.
    pub has_admm: bool,
    pub step: f64,
    pub gain: f64,
}

/// What a call keeps between iterations.
#[derive(Default)]
pub struct Memory {
    fields: Vec<Field>,
    mail: Mail,
}

type Names = Vec<(String, Field)>;

impl Program {
    /// `x` after some iterations from `start`. A program can be run once.
    pub fn run(self, world: &mut World, start: Field, iterations: u64) -> Field {
        let agents = world.c.len();
        let each = |value: f64| vec![vec![value]; agents];
        let mut names: Names = vec![
            ("x".into(), start),
            ("k".into(), each(0.0)),
            ("step".into(), each(world.step)),
            ("gain".into(), each(world.gain)),
            ("c".into(), world.c.iter().map(|&c| vec![c]).collect()),
            ("degree".into(), world.degrees()),
            ("r".into(), world.r.clone()),
            ("M".into(), world.m.clone()),
        ];
        for state in &self.states {
            let holders = if state.is_on_links {
                world.network.links.len()
            } else {
                agents
            };
            let zeros =
                vec![vec![0.0; if state.is_vector { world.r[0].len() } else { 1 }]; holders];
            names.push((state.name.clone(), zeros));
        }
        let lasting = names.len();
        for k in 0..iterations {
            world.network.begin_round();
            names[1].1 = each(k as f64);
            for (place, state) in (lasting - self.states.len()..).zip(&self.states) {
                if let Some(initial) = &state.initial {
                    names[place].1 =
                        world.once_woken(&names[place].1, initial.value(world, &names));
                }
            }
            let weights = world
                .network
                .weights()
                .into_iter()
                .map(|weight| vec![weight]);
            names.push(("link_weight".into(), weights.collect()));
            for (name, expr) in &self.lines {
                names.push((name.clone(), expr.value(world, &names)));
            }
            for (name, value) in names.split_off(lasting) {
                if let Some(state) = name.strip_suffix('\'') {
                    let (_, old) = names.iter_mut().find(|(known, _)| known == state).unwrap();
                    *old = world.where_awake(value, old);
                }
            }
        }
        names.swap_remove(0).1
    }
}

/// Every graph here has more links than agents, so the rows of a field tell where it is held.
impl World {
    fn is_on_links(&self, field: &Field) -> bool {
        field.len() > self.c.len()
    }

    fn on_links(&self, field: &Field) -> Field {
        match self.is_on_links(field) {
            true => field.clone(),
            false => self
                .network
                .links
                .iter()
                .map(|link| field[link.to].clone())
                .collect(),
        }
    }

    /// All on links, if any is.
    fn together(&self, fields: Vec<Field>) -> Vec<Field> {
        match fields.iter().any(|field| self.is_on_links(field)) {
            true => fields.iter().map(|field| self.on_links(field)).collect(),
            false => fields,
        }
    }

    fn choose(&self, conditions: &[bool], then: &Field, otherwise: &Field) -> Field {
        let flags = conditions
            .iter()
            .map(|&holds| vec![f64::from(u8::from(holds))]);
        let fields = self.together(vec![flags.collect(), then.clone(), otherwise.clone()]);
        each_coordinate(&fields, |_, v| if v[0] == 1.0 { v[1] } else { v[2] })
    }

    fn where_awake(&self, new: Field, old: &Field) -> Field {
        self.choose(&self.network.awake, &new, old)
    }

    /// An agent's first iteration is the first in which it is awake.
    fn once_woken(&self, kept: &Field, first: Field) -> Field {
        self.choose(&self.network.was_awake, kept, &first)
    }

    /// `of` gets an agent, a coordinate, and that coordinate on each link into the agent.
    fn over_links(&self, field: &Field, of: impl Fn(usize, usize, Vec<f64>) -> f64) -> Field {
        let heard = |i: usize, c: usize| {
            let links = self.network.links.iter().zip(field);
            links
                .filter(|(link, _)| link.to == i)
                .map(|(_, row)| row[c])
                .collect()
        };
        let row = |i: usize| (0..field[0].len()).map(|c| of(i, c, heard(i, c))).collect();
        (0..self.c.len()).map(row).collect()
    }

    fn sum_links(&self, field: &Field) -> Field {
        self.over_links(field, |_, _, heard| heard.iter().sum())
    }

    fn degrees(&self) -> Field {
        self.sum_links(&vec![vec![1.0]; self.network.links.len()])
    }

    fn receive(
        &self,
        mail: &mut Mail,
        sent: &Field,
        when: Option<&Field>,
        otherwise: Option<&Field>,
    ) -> Field {
        let network = &self.network;
        let of_sender = |field: &Field| -> Field {
            let row = |link| match self.is_on_links(field) {
                true => field[network.reverse(link)].clone(),
                false => field[link.from].clone(),
            };
            network.links.iter().map(row).collect()
        };
        let is_silent: Vec<bool> = match when {
            Some(when) => of_sender(when).iter().map(|row| row[0] == 0.0).collect(),
            None => vec![false; network.links.len()],
        };
        let otherwise = otherwise.map(|field| self.on_links(field));
        let mut rows = Vec::new();
        for (link, delivery) in network
            .carry(mail, &of_sender(sent), &is_silent)
            .into_iter()
            .enumerate()
        {
            rows.push(match &otherwise {
                Some(otherwise) if !delivery.is_fresh => otherwise[link].clone(),
                _ => delivery.newest,
            });
        }
        rows
    }

    /// Each agent moves from its own value towards what it has heard.
    fn mix(&self, mail: &mut Mail, sent: &Field, when: Option<&Field>) -> Field {
        let weights = self.network.weights();
        let parts = [self.receive(mail, sent, when, None), self.on_links(sent)];
        let pulls = each_coordinate(&parts, |link, v| weights[link] * (v[0] - v[1]));
        each_coordinate(&[sent.clone(), self.sum_links(&pulls)], |_, v| v[0] + v[1])
    }

    fn track_plainly(&self, memory: &mut Memory, signal: Field) -> Field {
        let estimate = match &memory.fields[..] {
            [mixed, last] => {
                each_coordinate(&[mixed.clone(), signal.clone(), last.clone()], |_, v| {
                    v[0] + v[1] - v[2]
                })
            }
            _ => signal.clone(),
        };
        memory.fields = vec![self.mix(&mut memory.mail, &estimate, None), signal];
        estimate
    }

    fn track_by_admm(&self, memory: &mut Memory, signal: Field) -> Field {
        let first = || each_coordinate(&[self.on_links(&signal)], |_, v| ADMM_PENALTY * v[0]);
        let z = self.once_woken(&memory.fields.pop().unwrap_or_else(first), first());
        let parts = [signal, self.sum_links(&z), self.degrees()];
        let estimate = each_coordinate(&parts, |_, v| (v[0] + v[1]) / (1.0 + ADMM_PENALTY * v[2]));
        let parts = [self.on_links(&estimate), z.clone()];
        let sent = each_coordinate(&parts, |_, v| 2.0 * ADMM_PENALTY * v[0] - v[1]);
        let heard = self.receive(&mut memory.mail, &sent, None, Some(&z));
        memory.fields = vec![each_coordinate(&[z, heard], |_, v| {
            v[0] + ADMM_RELAXATION * (v[1] - v[0])
        })];
        estimate
    }
}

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

impl Expr {
    fn value(&self, world: &World, names: &Names) -> Field {
        let (name, arguments, memory) = match self {
            Self::Name(name) => {
                let entry = names.iter().find(|(known, _)| known == name);
                return entry.unwrap().1.clone();
            }
            Self::Number(value) => return vec![vec![*value]; world.c.len()],
            Self::Infix(sign, a, b) => {
                let mut sides = world.together(vec![a.value(world, names), b.value(world, names)]);
                return apply(*sign, sides.remove(0), sides.remove(0));
            }
            Self::Keyword(_, value) => return value.value(world, names),
            Self::Call(name, arguments, memory) => (*name, arguments, &mut *memory.borrow_mut()),
        };
        let fields: Vec<Field> = arguments
            .iter()
            .map(|argument| argument.value(world, names))
            .collect();
        let keyword = |wanted: &str| {
            let is_it =
                |argument: &Self| matches!(argument, Self::Keyword(name, _) if *name == wanted);
            arguments.iter().position(is_it).map(|place| &fields[place])
        };
        let first = &fields[0];
        match name {
            "on_links" => world.on_links(first),
            "sum_links" => world.sum_links(first),
            "min_links" => {
                world.over_links(first, |_, _, v| v.into_iter().fold(f64::MAX, f64::min))
            }
            "max_links" => {
                world.over_links(first, |_, _, v| v.into_iter().fold(f64::MIN, f64::max))
            }
            "trimmed_mean" => world.over_links(first, |i, c, mut heard| {
                heard.sort_by(f64::total_cmp);
                heard.pop();
                let kept = heard.get(1..).unwrap_or_default();
                (fields[1][i][c] + kept.iter().sum::<f64>()) / (1 + kept.len()) as f64
            }),
            "average" => {
                let mean =
                    |c: usize| first.iter().map(|row| row[c]).sum::<f64>() / first.len() as f64;
                vec![(0..first[0].len()).map(mean).collect(); first.len()]
            }
            "receive" => world.receive(
                &mut memory.mail,
                first,
                keyword("when"),
                keyword("otherwise"),
            ),
            "mix" => world.mix(&mut memory.mail, first, keyword("when")),
            "track" if world.has_admm => world.track_by_admm(memory, first.clone()),
            "track" => world.track_plainly(memory, first.clone()),
            "previous" => {
                let kept = memory.fields.pop().unwrap_or_else(|| first.clone());
                let before = world.once_woken(&kept, first.clone());
                memory
                    .fields
                    .push(world.where_awake(first.clone(), &before));
                before
            }
            _ => world.alone(name, world.together(fields)),
        }
    }
}

impl World {
    /// A function that needs no neighbour. The problem is `f = c‖x − r‖² + x·u`, with `φ = x + x²/4` in
    /// each coordinate.
    fn alone(&self, name: &str, mut fields: Vec<Field>) -> Field {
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
                fields.push(self.r.clone());
                each_coordinate(&fields, |i, v| 2.0 * self.c[i] * (v[0] - v[2]) + v[1])
            }
            "quantize" => each_coordinate(&fields, |_, v| self.network.rounded(v[0], v[1])),
            "top" => fields[0].iter().map(|row| two_largest(row)).collect(),
            _ => unreachable!("{name}"),
        }
    }
}

fn two_largest(row: &[f64]) -> Vec<f64> {
    let mut places: Vec<usize> = (0..row.len()).collect();
    places.sort_by(|&a, &b| row[b].abs().total_cmp(&row[a].abs()));
    let kept = |c: usize| {
        if places[..2].contains(&c) {
            row[c]
        } else {
            0.0
        }
    };
    (0..row.len()).map(kept).collect()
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
