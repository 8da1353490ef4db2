//! Several files of graphs that take turns, as one.

use dagt_equations::excerpt;
use dagt_problems::{Error, Result};

use crate::edges::Numbering;
use crate::graph_file::{Direction, GraphFile};

/// A file that has a turn.
pub struct Turn<'a> {
    /// What errors and notes call it.
    pub name: &'a str,
    /// What was read from it.
    pub file: &'a GraphFile,
}

impl GraphFile {
    /// The union of some files, which remembers whose turn each edge is in. Nodes are matched by their
    /// labels, so a list of edges need not name those that it leaves alone.
    pub fn in_turns(turns: &[Turn]) -> Result<Self> {
        let labels = turns
            .iter()
            .flat_map(|turn| &turn.file.labels)
            .map(String::as_str);
        let mut numbering = Numbering::new(&labels.clone().collect::<Vec<_>>());
        // A file that has every node decides their order, as it would alone.
        if let Some(turn) = turns
            .iter()
            .find(|turn| turn.file.nodes() == numbering.labels.len())
        {
            let first = turn.file.labels.iter().map(String::as_str);
            let reordered = Numbering::by_appearance(&first.chain(labels).collect::<Vec<_>>());
            if reordered.labels.len() == numbering.labels.len() {
                numbering = reordered;
                numbering.nodes.drain(..turn.file.nodes());
            }
        }
        let mut union = Self::new("graphs that take turns,", numbering.labels);
        union.turns = turns.len();
        union.directed = turns.iter().any(|turn| turn.file.directed);
        let mut rest = &numbering.nodes[..];
        for (number, Turn { name, file }) in turns.iter().enumerate() {
            let places;
            (places, rest) = rest.split_at(file.nodes());
            union.check_has_all(name, file, places)?;
            for &(from, to) in &file.edges {
                union.push_edge(
                    places[from],
                    places[to],
                    Direction::one_way_if(file.directed),
                );
            }
            union.turn_of_edge.resize(union.edges.len(), number);
            let notes = file.notes.iter().map(|note| format!("in {name}, {note}"));
            union.notes.extend(notes);
            if file.values.iter().flatten().any(|&value| value != 1.0) {
                union
                    .notes
                    .push(format!("only the pattern of {name} is used"));
            }
        }
        Ok(union)
    }

    /// A matrix has a row for every agent. If it lacks a node, the files count in different ways.
    fn check_has_all(&self, name: &str, file: &Self, places: &[usize]) -> Result<()> {
        if file.values.is_none() || file.nodes() == self.nodes() {
            return Ok(());
        }
        let mut is_there = vec![false; self.nodes()];
        for &place in places {
            is_there[place] = true;
        }
        let lacking = is_there.iter().position(|&is_there| !is_there);
        let label = excerpt(&self.labels[lacking.unwrap_or(0)]);
        let cause = format!("the matrix in {name} has no node `{label}`, which another graph has");
        Err(Error::new(cause)
            .remedy("name the nodes alike in all the files; a matrix counts from 1"))
    }
}
