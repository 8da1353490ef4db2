//! The agents' data from a file of named arrays, whose first axis is the agent.

use std::collections::HashMap;
use std::sync::Arc;

use dagt_equations::excerpt;
use dagt_problems::internal::{Column, Field, Origin, Table};
use dagt_problems::{Error, Result};

use super::formats::open;
use super::stream::{check_size, size_of_array};
use super::variable::{Variable, Variables};
use crate::number::value_if_missing;

/// The agent, and the rows and the columns of its matrix.
const MAX_AXES: usize = 3;

/// An array that cannot be a column is an error only if a problem asks for it, since a file may hold
/// anything beside the data.
pub(crate) fn read_table(name: &str, bytes: &[u8]) -> Result<Table> {
    let variables = open(bytes)?;
    if let [only] = &variables.all[..]
        && only.name.is_empty()
    {
        let format = variables.format;
        let error = Error::new(format!("this is {format}, which has no name"));
        return Err(error.remedy("give each array its name, as `np.savez(\"d.npz\", A=A)` does"));
    }
    let agents = count_agents(&variables);
    let lengths_of = |variable| lengths_per_agent(variable, &variables, agents);
    let shapes: Vec<Result<Vec<usize>>> = variables.all.iter().map(lengths_of).collect();
    let sizes = shapes.iter().flatten().map(|shape| size_of_array(shape));
    check_size(sizes.fold(0, usize::saturating_add).saturating_mul(agents))?;
    if shapes.iter().all(Result::is_err) {
        let first_error = shapes.into_iter().find_map(Result::err);
        let is_empty = || Error::new("the file holds no arrays").remedy("save the data into it");
        return Err(first_error.unwrap_or_else(is_empty));
    }

    // A single number is repeated only once the file has shown that it has so many agents.
    let mut fields = Vec::new();
    for (variable, lengths) in variables.all.iter().zip(shapes) {
        fields.push(match lengths {
            Ok(lengths) => Ok(Field::new(&variable.name, lengths, numbers_of(variable)?)),
            Err(error) => Err(error),
        });
    }
    let column = |(variable, field): (&Variable, Result<Field>)| match field {
        Ok(field) if field.numbers.len() == 1 && field.lengths.is_empty() => {
            Column::new(&field.title, Ok(vec![field.numbers[0]; agents]))
        }
        Ok(field) => field.into(),
        Err(error) => Column::new(&variable.name, Err(error)),
    };
    let columns = variables.all.iter().zip(fields).map(column).collect();
    Table::from_origin(Origin::new(name, variables.format), agents, columns)
}

/// An array's lengths, without the axis that MATLAB adds to a vector and the two of a number.
fn axes<'a>(variable: &'a Variable, variables: &Variables) -> &'a [usize] {
    match (variables.has_only_matrices, &variable.lengths[..]) {
        (true, [1, 1]) => &[],
        (true, [1, length] | [length, 1]) => std::slice::from_ref(length),
        (_, lengths) => lengths,
    }
}

/// The length that the most arrays have along their first axis. Of equals, it is the earliest.
fn count_agents(variables: &Variables) -> usize {
    let usable = variables.all.iter().filter(|variable| {
        variable.read.is_ok() && variable.size() > 0 && variable.lengths.len() <= MAX_AXES
    });
    let firsts = usable.filter_map(|variable| axes(variable, variables).first());
    let mut counts: HashMap<usize, usize> = HashMap::new();
    for &first in firsts.clone() {
        *counts.entry(first).or_default() += 1;
    }
    let commonest = firsts.rev().max_by_key(|first| counts[first]);
    commonest.copied().unwrap_or(1)
}

/// The shape of what each agent has of an array.
fn lengths_per_agent(
    variable: &Variable,
    variables: &Variables,
    agents: usize,
) -> Result<Vec<usize>> {
    if let Err(error) = &variable.read {
        return Err(variable.blame(error.clone()));
    }
    let label = excerpt(&variable.label());
    if variable.size() == 0 || variable.lengths.len() > MAX_AXES {
        let cause = format!("the array {label} is no number, vector or matrix for each agent");
        let remedy = "give it the shape (agents), (agents × length) or (agents × rows × columns)";
        return Err(Error::new(cause).remedy(remedy));
    }
    match (axes(variable, variables), &variable.lengths[..]) {
        ([], _) => Ok(Vec::new()),
        ([first, rest @ ..], _) | (_, [first, rest @ ..]) if *first == agents => Ok(rest.to_vec()),
        _ => Err(Error::new(format!(
            "the array {label} does not have the {agents} agents of most arrays in the file: {}",
            variables.list()
        ))
        .remedy(
            "make the agent the first axis of every array, and leave out those that are not used; \
             what all agents have goes into a file of its own, under `shared`",
        )),
    }
}

/// In a bound, NaN stands for none.
fn numbers_of(variable: &Variable) -> Result<Arc<[f64]>> {
    let numbers = variable.numbers()?;
    let Some(open) = value_if_missing(&variable.name) else {
        return Ok(numbers);
    };
    let or_open = |&number: &f64| if number.is_nan() { open } else { number };
    Ok(numbers.iter().map(or_open).collect())
}
