//! The text of a method, with every check that needs no problem.

use super::postfix::Postfix;
use crate::formula::names_in;
use crate::syntax::{Function, Item, Line, Primitive, Role, Source, Token, parse_equations};
use crate::text::{excerpt, nearest};
use crate::{Error, Result};

/// The names that every method has. `e` and `pi` are not among them, since a line may hide those.
pub(super) const RESERVED: [&str; 6] = ["x", "x_before", "k", "N", "step", "momentum"];

/// The names that a line or a column may hide.
const BUILT_IN: [&str; 6] = ["i", "t", "e", "pi", "degree", "link_weight"];

/// The equations of a method.
#[derive(Clone, Debug)]
pub struct Equations {
    pub(super) source: Source,
    pub(super) lines: Vec<Line>,
    /// The names of its parameters, apart from the step and the momentum.
    pub(super) parameters: Vec<String>,
    start: Option<Box<Self>>,
    /// What its lines call. A search asks about that for every trial.
    calls: Calls,
}

#[derive(Clone, Debug, Default)]
struct Calls {
    /// Each once.
    primitives: Vec<Primitive>,
    has_trigger: bool,
}

impl Calls {
    fn of(lines: &[Line]) -> Self {
        let mut calls = Self::default();
        for item in lines.iter().flat_map(|line| &line.formula) {
            if let Token::Call(Function::Primitive(primitive, keywords)) = item.token {
                calls.has_trigger |= keywords.when;
                if !calls.primitives.contains(&primitive) {
                    calls.primitives.push(primitive);
                }
            }
        }
        calls
    }
}

/// One equation.
#[derive(Clone, Copy, Debug)]
pub struct Statement<'a> {
    /// Its line in the text, counted from 1.
    pub number: usize,
    /// The name that it gives a value.
    pub name: &'a str,
    /// Whether it is `name' = …`.
    pub is_next: bool,
    /// Whether it is `initial name = …`.
    pub is_initial: bool,
    formula: &'a [Item],
}

impl<'a> Statement<'a> {
    /// Its right side.
    pub fn postfix(&self) -> impl Iterator<Item = Postfix<'a>> + use<'a> {
        self.formula.iter().map(|item| Postfix::of(&item.token))
    }

    /// Whether its right side reads `name`, with a prime or without one as `is_next` says.
    pub fn reads(&self, name: &str, is_next: bool) -> bool {
        self.formula.iter().any(|item| match &item.token {
            Token::Name(read) => !is_next && read == name,
            Token::Next(read) => is_next && read == name,
            _ => false,
        })
    }
}

impl Equations {
    /// Parses `text`, in which `parameters` are names too. An error's line counts within the text.
    pub fn new(text: &str, parameters: &[&str]) -> Result<Self> {
        let (source, lines) = parse_equations(text)?;
        let mut equations = Self {
            source,
            calls: Calls::of(&lines),
            lines,
            parameters: parameters.iter().map(|&name| name.to_owned()).collect(),
            start: None,
        };
        for (index, line) in equations.lines.iter().enumerate() {
            let checked = equations.check_definition(index);
            checked.map_err(|error| equations.source.point(line.at, error))?;
        }
        if let Some(index) = equations.find(Role::Initial, "x") {
            equations.start = Some(Box::new(equations.start_from(index)?));
        }
        for index in 0..equations.lines.len() {
            equations.check_reads(index)?;
        }
        equations.check_next_x()?;
        for (index, name) in parameters.iter().enumerate() {
            equations.check_parameter(name, &parameters[..index])?;
        }
        Ok(equations)
    }

    /// The names of its parameters, apart from the step and the momentum.
    pub fn parameters(&self) -> &[String] {
        &self.parameters
    }

    /// Its text, line for line, without the comments.
    pub fn text(&self) -> String {
        let whole: String = self.source.characters.iter().collect();
        let lines = whole.lines().map(|line| format!("{}\n", line.trim_end()));
        lines.collect()
    }

    /// If it has a line `initial x = …`: equations whose one iteration takes x from the problem's start
    /// to that one.
    pub fn start(&self) -> Option<&Self> {
        self.start.as_deref()
    }

    /// The same equations, from the problem's start.
    #[must_use]
    pub fn without_start(&self) -> Self {
        Self {
            start: None,
            ..self.clone()
        }
    }

    /// All the runs of a method share their start, so its line can read nothing that differs between them.
    fn start_from(&self, index: usize) -> Result<Self> {
        let line = &self.lines[index];
        for item in &line.formula {
            if let Token::Name(name) | Token::Next(name) = &item.token
                && self.hides(name)
                && !matches!(&item.token, Token::Name(name) if ["x", "N"].contains(&name.as_str()))
            {
                let error = Error::new(format!("the start of x cannot read `{name}`"));
                let remedy =
                    "write it in the data, `i`, `N` and `x`, which is here the problem's start";
                return Err(self.source.point(item.at, error.remedy(remedy)));
            }
        }
        let role = Role::Next;
        let lines = vec![Line {
            role,
            ..line.clone()
        }];
        Ok(Self {
            source: self.source.clone(),
            calls: Calls::of(&lines),
            lines,
            parameters: Vec::new(),
            start: None,
        })
    }

    /// The names that it reads, as they are written.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().flat_map(|line| names_in(&line.formula))
    }

    /// Those of them that only the problem's data can supply.
    pub fn data_names(&self) -> impl Iterator<Item = &str> {
        let is_coordinate = |name: &str| {
            let digits = name.strip_prefix(['x', 'u']);
            digits.is_some_and(|digits| digits.parse::<usize>().is_ok_and(|index| index > 0))
        };
        self.names().filter(move |name| {
            !(self.hides(name) || BUILT_IN.contains(name) || is_coordinate(name))
        })
    }

    /// Whether any line reads `name`.
    pub fn reads(&self, name: &str) -> bool {
        self.names().any(|read| read == name)
    }

    /// Whether `name` means something of the method's own, and so can be no column.
    pub fn hides(&self, name: &str) -> bool {
        RESERVED.contains(&name)
            || self.parameters.iter().any(|parameter| parameter == name)
            || self.lines.iter().any(|line| line.name == name)
    }

    /// Whether any line calls `primitive`.
    pub fn calls(&self, primitive: Primitive) -> bool {
        self.calls.primitives.contains(&primitive)
    }

    /// Whether any message has a `when`.
    pub fn has_trigger(&self) -> bool {
        self.calls.has_trigger
    }

    /// Its lines, in order.
    pub fn statements(&self) -> impl Iterator<Item = Statement<'_>> {
        self.lines.iter().map(|line| Statement {
            number: self.source.line_of(line.at),
            name: &line.name,
            is_next: line.role == Role::Next,
            is_initial: line.role == Role::Initial,
            formula: &line.formula,
        })
    }

    /// The place of the line that gives `name` in this role.
    pub(super) fn find(&self, role: Role, name: &str) -> Option<usize> {
        let mut lines = self.lines.iter();
        lines.position(|line| line.role == role && line.name == name)
    }

    /// The number in the text of the line at `index`.
    fn number_of(&self, index: usize) -> usize {
        self.source.line_of(self.lines[index].at)
    }

    /// Checks the left side of a line.
    fn check_definition(&self, index: usize) -> Result<()> {
        let Line { role, name, .. } = &self.lines[index];
        let refuse = |cause: String, remedy: String| Err(Error::new(cause).remedy(remedy));
        let rename = "choose another name".to_owned();
        match (role, name.as_str()) {
            (Role::Next | Role::Initial, "x") => {}
            (Role::Value, "x") => {
                let remedy = "write `x' = …` for its next value".to_owned();
                return refuse("`x` is the present iterate".to_owned(), remedy);
            }
            _ if RESERVED.contains(&name.as_str()) => {
                return refuse(format!("`{name}` is a name that every method has"), rename);
            }
            _ if self.parameters.contains(name) => {
                return refuse(format!("`{name}` is already a parameter"), rename);
            }
            _ => {}
        }
        let is_value = |line: &Line| line.role == Role::Value;
        let clashes = |other: &Line| {
            other.name == *name && (other.role == *role || is_value(other) || *role == Role::Value)
        };
        if let Some(first) = self.lines[..index].iter().position(clashes) {
            let number = self.number_of(first);
            let remedy = if self.lines[first].role == *role {
                "rename one of the two"
            } else {
                "a name is either a value or a state, so rename one of the two"
            };
            let cause =
                format!("`{name}` is defined twice: here, and in line {number} of the equations");
            return refuse(cause, remedy.to_owned());
        }
        if *role == Role::Initial && self.find(Role::Next, name).is_none() {
            let remedy = format!("add a line `{name}' = …`, or drop the word `initial`");
            return refuse(format!("`{name}` is no state"), remedy);
        }
        Ok(())
    }

    /// Checks that the right side of a line reads nothing too early.
    fn check_reads(&self, index: usize) -> Result<()> {
        for item in &self.lines[index].formula {
            let checked = self.check_read(index, &item.token);
            checked.map_err(|error| self.source.point(item.at, error))?;
        }
        Ok(())
    }

    fn check_read(&self, index: usize, token: &Token) -> Result<()> {
        let is_initial = self.lines[index].role == Role::Initial;
        let not_yet = |role: Role, name: &str| self.find(role, name).filter(|&line| line >= index);
        let too_early = |written: String, line_index: usize, if_here: String| {
            let cause = format!("`{written}` is used before its line");
            let remedy = if line_index == index {
                if_here
            } else {
                let number = self.number_of(line_index);
                format!("move line {number} of the equations above this one")
            };
            Err(Error::new(cause).remedy(remedy))
        };
        match token {
            Token::Name(name) => {
                if let Some(later) = not_yet(Role::Value, name) {
                    let remedy = format!("write `{name}' = …` to make it a state");
                    return too_early(name.clone(), later, remedy);
                }
                if is_initial
                    && name != "x"
                    && let Some(later) = not_yet(Role::Initial, name)
                {
                    let remedy = "give its start without reading it".to_owned();
                    return too_early(name.clone(), later, remedy);
                }
                if name == "x_before" && !is_initial {
                    let error = Error::new("only an `initial` line can read `x_before`");
                    return Err(error.remedy("write `previous(x)` for the iterate before this one"));
                }
            }
            Token::Next(name) if self.find(Role::Next, name).is_none() => {
                let name = excerpt(name);
                let error = Error::new(format!("no line gives `{name}'`"));
                return Err(error.remedy(format!("add `{name}' = …` above, or remove the prime")));
            }
            Token::Next(name) => {
                if let Some(later) = not_yet(Role::Next, name) {
                    let remedy = format!("write `{name}`, with no prime, for its present value");
                    return too_early(format!("{name}'"), later, remedy);
                }
            }
            &Token::Call(Function::Primitive(primitive, _))
                if is_initial && (primitive.sends() || primitive == Primitive::Previous) =>
            {
                let cause = format!("an `initial` line cannot call `{}`", primitive.name());
                let remedy = "start from the agent's own values, such as `phi(x)`";
                return Err(Error::new(cause).remedy(remedy));
            }
            _ => {}
        }
        Ok(())
    }

    fn check_next_x(&self) -> Result<()> {
        if self.find(Role::Next, "x").is_some() {
            return Ok(());
        }
        let error = Error::new("no line gives `x'`, the next iterate")
            .remedy("add one, such as `x' = project(x - step*(grad1(x, u) + jacobian(x, s)))`");
        Err(match self.lines.last() {
            Some(last) => self.source.point(last.at, error),
            None => error,
        })
    }

    fn check_parameter(&self, name: &str, earlier: &[&str]) -> Result<()> {
        let shown = excerpt(name);
        let (cause, remedy) =
            if matches!(name, "step" | "momentum") {
                let remedy = format!("give `{name}` a key of its own, beside the parameters");
                (format!("`{name}` is not among the parameters"), remedy)
            } else if RESERVED.contains(&name) || earlier.contains(&name) {
                let cause = format!("the parameter `{name}` has a name that is taken");
                (cause, "choose another name".to_owned())
            } else if self.reads(name) {
                return Ok(());
            } else {
                let cause = format!("the parameter `{shown}` is not used");
                let names: Vec<&str> = self.names().collect();
                let in_another_case = names.iter().find(|known| known.eq_ignore_ascii_case(name));
                if let Some(near) = in_another_case.copied().or(nearest(name, &names)) {
                    return Err(self.point_at_name(near, Error::new(cause).remedy(format!(
                    "if `{near}` here is meant for it, spell the two alike; otherwise remove it"
                ))));
                }
                (cause, "use it in the equations, or remove it".to_owned())
            };
        Err(Error::new(cause).remedy(remedy))
    }

    /// Points at the first place where `name` is read.
    pub fn point_at_name(&self, name: &str, error: Error) -> Error {
        let mut items = self.lines.iter().flat_map(|line| &line.formula);
        match items.find(|item| matches!(&item.token, Token::Name(read) if read == name)) {
            Some(item) => self.source.point(item.at, error),
            None => error,
        }
    }
}
