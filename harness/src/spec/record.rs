//! The sections `[record]` and `[measures]`: what is kept of each run.

use std::collections::BTreeSet;

use dagt_algos::internal::{Cost, NamedMeasure};

use super::block::{distinct_names, read_single};
use super::grid::{Branch, Grid};
use super::tree::{Node, Shape};
use crate::settings::run::{MEASURES, RecordSettings};
use crate::settings::{Choice, Settings};
use crate::store::{SAMPLES_NAME, column};
use crate::{Error, Metric, Quantity, Record, Result};

const RECORD: &str = "record";

/// What the two sections say by themselves, with no look at the methods.
pub(super) fn read_record(root: &Node) -> Result<Record> {
    let empty = Node::EMPTY;
    let node = root.get(RECORD).unwrap_or(&empty);
    node.check_keys(RECORD, &distinct_names(&RecordSettings::keys()))?;
    let settings: RecordSettings = read_single(RECORD, node)?;
    let mut record = Record::default();
    record.state = settings.state;
    record.every = settings.every;
    record.measures = read_measures(root.get(MEASURES).unwrap_or(&empty))?;
    for name in settings.traces.unwrap_or_default() {
        match Quantity::named(name.trim()) {
            Some(quantity) => record.traces.push(quantity),
            None => record.names.push(name.trim().to_owned()),
        }
    }
    put_in_order(&mut record.traces);
    put_in_order(&mut record.names);
    Ok(record)
}

/// In one order and each once, so that equal wishes give equal files.
fn put_in_order<T: Ord>(traces: &mut Vec<T>) {
    traces.sort();
    traces.dedup();
}

fn read_measures(section: &Node) -> Result<Vec<NamedMeasure>> {
    if !matches!(section.shape, Shape::Table(_)) {
        return Err(section.mismatch(
            MEASURES,
            r#"a table, such as { top = "max_agents(norm(x))" }"#,
        ));
    }
    let mut measures = Vec::new();
    for (name, node) in section.entries() {
        let Shape::Text(text) = &node.shape else {
            return Err(node.mismatch(&format!("{MEASURES}.{name}"), "one formula, in quotes"));
        };
        let measure = check_name(name).and_then(|()| NamedMeasure::new(name, text));
        let place = |error: Error| {
            let error = error
                .without_place()
                .about(format_args!("measure `{name}`"));
            error.at_line(node.line)
        };
        measures.push(measure.map_err(place)?);
    }
    measures.sort_by(|a, b| a.name().cmp(b.name()));
    Ok(measures)
}

/// A measure's name becomes that of a column, a trace and a metric.
fn check_name(name: &str) -> Result<()> {
    let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if !is_word || name.starts_with(|c: char| c.is_numeric()) || name.is_empty() {
        return Err(Error::new("this is no name")
            .remedy("use letters, digits and `_`, and begin with a letter"));
    }
    let mut metrics = Metric::names().into_iter();
    let taken_by = if metrics.any(|metric| metric.eq_ignore_ascii_case(name)) {
        "a metric"
    } else if Quantity::named(name).is_some() || name == SAMPLES_NAME {
        "a trace"
    } else if column::OUTCOMES.contains(&name) {
        "a column"
    } else {
        return Ok(());
    };
    Err(
        Error::new(format!("{taken_by} that is built in has this name"))
            .remedy(format!("call yours something else, such as `my_{name}`")),
    )
}

/// Tells the record which names its `methods` have, and fails if it traces one that none has.
pub(super) fn add_names(record: &mut Record, root: &Node, methods: &Grid) -> Result<()> {
    let mut known = BTreeSet::new();
    for chosen in methods.branches.iter().map(Branch::chosen_method) {
        if let Some(equations) = chosen.method.equations() {
            known.extend(equations.statements().map(|statement| statement.name));
            known.extend(equations.parameters().iter().map(String::as_str));
        }
    }
    // Only what is read is listed, since every setup has a copy.
    let read = record
        .measures
        .iter()
        .flat_map(|measure| measure.formula().names());
    let read: BTreeSet<&str> = read.chain(record.traced()).collect();
    let optional = known
        .intersection(&read)
        .map(|&name| name.to_owned())
        .collect();

    let measures = record.measures.iter().map(NamedMeasure::name);
    let quantities = Quantity::ALL.map(|(name, _)| name).into_iter();
    known.remove(SAMPLES_NAME);
    known.remove("x");
    known.remove("u");
    let valid: Vec<&str> = quantities.chain(measures).chain(known).collect();
    if let Some(name) = record
        .names
        .iter()
        .find(|name| !valid.contains(&name.as_str()))
    {
        let traces = root.get(RECORD).and_then(|node| node.get("traces"));
        let error = Error::unknown("trace", name, valid).about("record.traces");
        return Err(error.at_line(traces.map_or(0, |node| node.line)));
    }
    record.optional = optional;
    Ok(())
}

/// If anything is traced, adds the costs that one of the `methods` does not spend evenly. No curve could
/// be drawn against those without their traces.
pub(super) fn trace_uneven_costs(record: &mut Record, methods: &Grid) {
    if record.traced().next().is_none() {
        return;
    }
    for chosen in methods.branches.iter().map(Branch::chosen_method) {
        let uneven = Cost::ALL
            .into_iter()
            .filter(|&cost| chosen.method.varies_in(cost));
        record.traces.extend(uneven.map(Cost::quantity));
    }
    put_in_order(&mut record.traces);
}
