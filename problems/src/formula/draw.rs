//! Columns that the user's formulas draw from the seed.

use std::sync::Arc;

use dagt_equations::{Array, ExprGraph, Formula as Text, Law, Numbered, Scope, Shape, Value};

use super::names::{Names, Variable};
use crate::table::{Field, Table, filled};
use crate::{Data, Error, Result};

/// A column, vector or matrix that is still to be drawn.
struct Draw<'a> {
    title: &'a str,
    text: Text,
}

impl Draw<'_> {
    /// Whether it reads what `other` gives, or one coordinate of that.
    fn reads(&self, other: &Self, data: &Data) -> bool {
        let is_other = |name: &str| data.name(name) == data.name(other.title);
        let mut names = self.text.names();
        names.any(|name| is_other(name) || is_other(Numbered::stem_of(name)))
    }
}

/// Adds the columns that `draws` give to `data`. Each is a name and a formula, which may read the
/// `constants`, the data, the other draws, and the problem's `dim` if none of those has that name.
pub fn draw_columns(
    data: &mut Data,
    draws: &[(&str, &str)],
    constants: &[(&str, f64)],
    dim: Option<usize>,
) -> Result<()> {
    if draws.is_empty() && constants.is_empty() {
        return Ok(());
    }
    let about = |title: &str, error: Error| error.about(format_args!("the draw of `{title}`"));
    // A name must be the same for the first draw as for the last.
    let titles = draws.iter().map(|&(title, _)| title);
    let titles = titles.chain(constants.iter().map(|&(name, _)| name));
    let titles: Vec<&str> = titles.collect();
    data.tables.tell_apart(&titles)?;
    let is_dim = |name: &str| name.eq_ignore_ascii_case("dim");
    let is_hidden = data.names().chain(titles).any(is_dim);
    let dim = dim.filter(|_| !is_hidden).map(|dim| ("dim", dim as f64));
    let constants = &[constants, dim.as_slice()].concat();
    let mut waiting = Vec::new();
    for &(title, text) in draws {
        let text = Text::parse_draw(text).map_err(|error| about(title, error))?;
        waiting.push(Draw { title, text });
    }
    while !waiting.is_empty() {
        let is_ready = |draw: &Draw| {
            let mut others = waiting.iter().filter(|other| other.title != draw.title);
            !others.any(|other| draw.reads(other, data))
        };
        let Some(place) = waiting.iter().position(is_ready) else {
            let error = Error::new("it waits for draws that read each other in a circle");
            let error = error.remedy("let each draw read only the ones before it");
            return Err(about(waiting[0].title, error));
        };
        let draw = waiting.remove(place);
        let field = evaluate(&draw, data, constants).map_err(|error| about(draw.title, error))?;
        data.add_drawn(Table::from_fields("the draws", &[field])?)?;
    }
    Ok(())
}

fn evaluate(draw: &Draw, data: &mut Data, constants: &[(&str, f64)]) -> Result<Field> {
    let mut names = Names::new(data, constants)?;
    names.reserved = vec!["i"];
    let mut drawer = Drawer {
        name: names.data.name(draw.title),
        names,
        calls: 0,
    };
    let value = draw.text.evaluate(&mut drawer)?;
    let Names { graph, data, .. } = drawer.names;
    let size = value.shape.size();
    data.check_size(size)?;
    let array = value.tabulate(&graph, data.agents());
    if let Some(place) = array.numbers().iter().position(|value| value.is_nan()) {
        let error = Error::new(format!("it gives NaN where i is {}", place / size));
        return Err(error.remedy("keep the arguments of its functions within their domains"));
    }
    let lengths = match value.shape {
        Shape::Number => Vec::new(),
        other => Field::lengths_of(other),
    };
    Ok(Field::new(draw.title, lengths, Arc::clone(array.numbers())))
}

/// The names and the random numbers of one draw.
struct Drawer<'a> {
    names: Names<'a>,
    name: String,
    /// The random calls so far.
    calls: usize,
}

impl Scope for Drawer<'_> {
    fn graph(&mut self) -> &mut ExprGraph {
        &mut self.names.graph
    }

    fn name(&mut self, written: &str) -> Result<Value> {
        if written == "i" && !self.names.data.has_title("i") {
            return Ok(self.names.agent_number());
        }
        if Variable::named(written).is_some() {
            let error = Error::new(format!("a draw cannot read the variable `{written}`"));
            return Err(error.remedy("write it in numbers, columns and the agent's number `i`"));
        }
        self.names.name(written)
    }

    /// Each coordinate of each call has a stream of its own. So more agents, a longer vector or
    /// another draw leave the numbers that there were as they were.
    fn random(&mut self, law: Law, shape: Shape) -> Result<Array> {
        self.names.data.check_size(shape.size())?;
        let purpose = format!("draw/{}/{}", self.name, self.calls);
        self.calls += 1;
        let mut stream = self.names.data.stream(&purpose);
        let size = shape.size();
        let numbers = filled(size * self.names.data.agents(), |numbers| {
            for coordinate in 0..size {
                stream.seek(coordinate as u64, 0);
                for number in numbers[coordinate..].iter_mut().step_by(size) {
                    *number = match law {
                        Law::Uniform => stream.unit(),
                        Law::Gaussian => stream.normal(),
                    };
                }
            }
            Ok(())
        })?;
        Ok(Array::new(shape, numbers))
    }
}
