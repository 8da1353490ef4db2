//! Equations as LaTeX, in the notation of the paper: `x'` is x_{i,k+1}, and `grad1` is ∇₁f_i.
//!
//! It works on the parsed lines, so the brackets that it prints are those of what is computed. It uses no
//! `\left` or `\right`, and so TeX can break a long formula at any operator.

use super::equations::Equations;
use super::notation::{Notation, Piece, Precedence, number, symbol};
use crate::syntax::{Function, Item, Line, Primitive, Role, Token};

/// A method as formulas, each without its dollar signs.
pub struct Typeset {
    /// One for each line of the text, and two for a line that is a call of `track`.
    pub formulas: Vec<String>,
    /// The functions that they write with a symbol which needs a definition.
    pub symbols: Vec<Primitive>,
    /// The states that have no `initial` line, apart from x.
    pub at_zero: Vec<String>,
}

/// The agent and the iteration that a formula is about.
#[derive(Clone, Copy)]
struct Place {
    /// `i`, or a neighbour.
    agent: char,
    /// The letter for that agent's neighbours.
    neighbour: char,
    /// How many iterations after k it is, or `None` at the start.
    shift: Option<i32>,
}

impl Place {
    fn later(self, iterations: i32) -> Self {
        Self {
            shift: self.shift.map(|shift| shift + iterations),
            ..self
        }
    }

    /// The place of the neighbour that a `mix` here hears. Its own neighbours have the next letter.
    fn sender(self) -> Self {
        let mut letters = "ijlmnpqr"
            .chars()
            .skip_while(|&letter| letter != self.neighbour);
        Self {
            agent: self.neighbour,
            neighbour: letters.nth(1).unwrap_or('j'),
            ..self
        }
    }

    /// The other end of the link, where `receive` reads the sender's entry for this agent.
    fn across(self) -> Self {
        Self {
            agent: self.neighbour,
            neighbour: self.agent,
            ..self
        }
    }

    fn iteration(self) -> String {
        match self.shift {
            None => "0".to_owned(),
            Some(0) => "k".to_owned(),
            Some(shift) => format!("k{shift:+}"),
        }
    }
}

const NOW: Place = Place {
    agent: 'i',
    neighbour: 'j',
    shift: Some(0),
};
const START: Place = Place { shift: None, ..NOW };

impl Equations {
    /// Its lines, in order.
    pub fn typeset(&self, notation: &Notation) -> Typeset {
        let mut typesetter = Typesetter {
            equations: self,
            notation,
            on_links: self.names_on_links(),
            symbols: Vec::new(),
        };
        let formulas = self
            .lines
            .iter()
            .flat_map(|line| typesetter.line(line))
            .collect();
        let is_at_zero = |line: &&Line| {
            line.role == Role::Next
                && line.name != "x"
                && self.find(Role::Initial, &line.name).is_none()
        };
        let start = |line: &Line| typesetter.name(&line.name, START).text;
        Typeset {
            formulas,
            at_zero: self.lines.iter().filter(is_at_zero).map(start).collect(),
            symbols: typesetter.symbols,
        }
    }

    /// The values and states that have an entry for each neighbour.
    fn names_on_links(&self) -> Vec<&str> {
        let mut names = Vec::from_iter((!self.hides("link_weight")).then_some("link_weight"));
        // A state may be read above the line that puts it on links, so this goes on until nothing is new.
        while let Some(line) = (self.lines.iter())
            .find(|line| !names.contains(&&*line.name) && is_on_links(&line.formula, &names))
        {
            names.push(&line.name);
        }
        names
    }
}

struct Typesetter<'a> {
    equations: &'a Equations,
    notation: &'a Notation<'a>,
    on_links: Vec<&'a str>,
    symbols: Vec<Primitive>,
}

impl Typesetter<'_> {
    fn line(&mut self, line: &Line) -> Vec<String> {
        if self.is_the_last_x(&line.name) {
            return Vec::new();
        }
        if let Some(recursion) = self.plain_tracker(line) {
            return recursion;
        }
        let (left, right) = match line.role {
            Role::Value => (NOW, NOW),
            Role::Next => (NOW.later(1), NOW),
            Role::Initial => (START, START),
        };
        let name = self.name(&line.name, left).text;
        let is_own_start = line.role == Role::Initial && line.name == "x";
        let formula = self.formula(&line.formula, right).text;
        // There x on the right is the problem's start.
        let relation = if is_own_start { "\\leftarrow" } else { "=" };
        vec![format!("{name} {relation} {formula}")]
    }

    /// A line `u = track(v)` as the paper writes it: its start, and its recursion.
    fn plain_tracker(&mut self, line: &Line) -> Option<Vec<String>> {
        let (last, signal) = line.formula.split_last()?;
        let tracks = matches!(
            last.token,
            Token::Call(Function::Primitive(Primitive::Track, _))
        );
        if !(tracks && line.role == Role::Value && self.notation.has_the_papers_tracker) {
            return None;
        }
        let [first, next, neighbours] =
            [START, NOW.later(1), NOW.sender()].map(|place| self.name(&line.name, place).text);
        let [at_first, at_next, now] =
            [START, NOW.later(1), NOW].map(|place| self.formula(signal, place));
        self.note(Primitive::Mix);
        Some(vec![
            format!("{first} = {}", at_first.text),
            format!(
                "{next} = \\sum_{{j=1}}^N a_{{ij}} {neighbours} + {} - {}",
                at_next.within(Precedence::Product),
                now.within(Precedence::Product)
            ),
        ])
    }

    /// Whether `name` is a state that only keeps x for one iteration, and so is x_{k−1}.
    fn is_the_last_x(&self, name: &str) -> bool {
        let is_just = |role, wanted: &str| {
            let formula = |index: usize| &self.equations.lines[index].formula[..];
            let found = self.equations.find(role, name).map(formula);
            matches!(found, Some([Item { token: Token::Name(read), .. }]) if read == wanted)
        };
        name != "x" && is_just(Role::Next, "x") && is_just(Role::Initial, "x_before")
    }

    /// The random functions share one definition.
    fn note(&mut self, primitive: Primitive) {
        let primitive = if primitive.is_random() {
            Primitive::Normal
        } else {
            primitive
        };
        if !self.symbols.contains(&primitive) {
            self.symbols.push(primitive);
        }
    }

    fn formula(&mut self, items: &[Item], place: Place) -> Piece {
        let mut stack: Vec<Piece> = Vec::new();
        for (index, (item, place)) in items.iter().zip(places(items, place)).enumerate() {
            if is_previous_of_a_name(items, index) {
                continue;
            }
            let piece = match &item.token {
                &Token::Number(value) => number(value),
                Token::Name(name) => self.name(name, place),
                Token::Next(name) => self.name(name, place.later(1)),
                Token::Bind | Token::Bound => Piece::atom(self.variable_of_argmin()),
                &Token::Call(function) => {
                    if let Function::Primitive(primitive, _) = function {
                        self.note(primitive);
                    }
                    let arguments = stack.split_off(stack.len() - function.arity());
                    Piece::call(function, &arguments, place.agent, place.neighbour)
                }
                Token::Line(_) | Token::EndOfLine => unreachable!("only a cost has named lines"),
            };
            stack.push(piece);
        }
        stack.pop().expect("a formula has a value")
    }

    /// The first letter that is no name of the method.
    fn variable_of_argmin(&self) -> String {
        let is_free = |name: &&str| !self.equations.hides(name) && !self.equations.reads(name);
        let name = ["z", "v", "xi", "zeta"].into_iter().find(is_free);
        name.map_or("\\hat{z}".to_owned(), symbol)
    }

    fn name(&self, name: &str, place: Place) -> Piece {
        let Place { agent, .. } = place;
        let iteration = place.iteration();
        let equations = self.equations;
        let is_varying =
            |name: &str| name == "x" || equations.lines.iter().any(|line| line.name == name);
        let mut data_names = equations.data_names();
        Piece::atom(match name {
            _ if self.is_the_last_x(name) => match place.shift {
                Some(_) => return self.name("x", place.later(-1)),
                None => return self.name("x_before", place),
            },
            _ if is_varying(name) && self.on_links.contains(&name) => {
                format!(
                    "{}_{{{agent}{},{iteration}}}",
                    self.own_symbol(name),
                    place.neighbour
                )
            }
            _ if is_varying(name) => format!("{}_{{{agent},{iteration}}}", self.own_symbol(name)),
            "x_before" => format!("x_{{{agent},-1}}"),
            "k" if iteration.len() > 1 => return Piece::new(iteration, Precedence::Sum),
            "k" => iteration,
            "N" => "N".to_owned(),
            _ if equations.hides(name) => self.notation.parameter(name, equations),
            _ if data_names.any(|column| column == name) => {
                format!("{}_{agent}", self.own_symbol(name))
            }
            "i" => return Piece::new(format!("{agent}-1"), Precedence::Sum),
            "t" => format!("t_{{{iteration}}}"),
            "e" => "\\mathrm{e}".to_owned(),
            "pi" => "\\pi".to_owned(),
            "degree" => format!("|\\mathcal{{N}}_{agent}|"),
            "link_weight" => format!("a_{{{agent}{}}}", place.neighbour),
            // A coordinate, such as `x2`.
            _ => format!(
                "[{}_{{{agent},{iteration}}}]_{{{}}}",
                &name[..1],
                &name[1..]
            ),
        })
    }

    /// The symbol of a value, a state or a column. One that the notation uses for something else is upright.
    fn own_symbol(&self, name: &str) -> String {
        match name {
            "a" | "f" | "phi" => format!("\\mathsf{{{name}}}"),
            _ => symbol(name),
        }
    }
}

/// The place of each item of a formula that is `here`. A name within `previous` is an iteration earlier, and
/// within a message it is at the sender.
fn places(items: &[Item], here: Place) -> Vec<Place> {
    let mut places = vec![here; items.len()];
    // Read backwards, each item is the last argument that is still awaited.
    let mut awaited = vec![here];
    for (index, (item, slot)) in items.iter().zip(&mut places).enumerate().rev() {
        let place = awaited
            .pop()
            .expect("each item is an argument, or the value");
        *slot = place;
        let Token::Call(function) = item.token else {
            continue;
        };
        let first = awaited.len();
        awaited.resize(first + function.arity(), place);
        match function {
            _ if is_previous_of_a_name(items, index) => awaited[first] = place.later(-1),
            Function::Primitive(Primitive::Mix | Primitive::Average, _) => {
                awaited[first..].fill(place.sender())
            }
            Function::Primitive(Primitive::Receive, keywords) => {
                awaited[first..].fill(place.across());
                if keywords.otherwise {
                    awaited[first + 1] = place;
                }
            }
            _ => {}
        }
    }
    places
}

/// Whether a formula is on links, if those `names` are.
fn is_on_links(items: &[Item], names: &[&str]) -> bool {
    use Primitive::{MaxLinks, MinLinks, OnLinks, Receive, SumLinks, TrimmedMean};
    let mut stack = Vec::new();
    for item in items {
        let is_on_links = match &item.token {
            Token::Name(name) | Token::Next(name) => names.contains(&&**name),
            &Token::Call(function) => {
                let arguments: Vec<bool> = stack.split_off(stack.len() - function.arity());
                match function {
                    Function::Primitive(Receive | OnLinks, _) => true,
                    Function::Primitive(SumLinks | MinLinks | MaxLinks | TrimmedMean, _) => false,
                    _ => arguments.contains(&true),
                }
            }
            _ => false,
        };
        stack.push(is_on_links);
    }
    stack == [true]
}

/// Whether the item at `index` is `previous` of one name, which is then written with k − 1. For anything else,
/// such as `k` or a next value, that would be wrong in the first iteration.
fn is_previous_of_a_name(items: &[Item], index: usize) -> bool {
    matches!(
        items[index].token,
        Token::Call(Function::Primitive(Primitive::Previous, _))
    ) && matches!(&items[index - 1].token, Token::Name(name) if name != "k")
}
