use dagt_problems::Result;
use dagt_readers::{ColumnName, Ends, GraphFile, Hints, Layout};

// The seeds and assertions are those of the problems' tests.
#[allow(dead_code)]
#[path = "../../../tests/all/support.rs"]
mod of_problems;

pub use of_problems::{assert_close, assert_says, seeded};

/// A graph as it was read.
#[derive(Debug, PartialEq)]
pub struct Read {
    /// The agents that each agent hears.
    pub sources: Vec<Vec<usize>>,
    pub notes: String,
}

pub fn read_graph(text: &str) -> Result<Read> {
    read_graph_with(text.as_bytes(), &Hints::default())
}

pub fn read_graph_with(bytes: &[u8], hints: &Hints) -> Result<Read> {
    let (graph, notes) = GraphFile::read(bytes, hints)?.graph(None)?;
    Ok(Read {
        sources: (0..graph.nodes())
            .map(|node| graph.sources(node).collect())
            .collect(),
        notes: notes.join("; "),
    })
}

pub fn layout(layout: Layout) -> Hints {
    Hints {
        layout: Some(layout),
        ..Hints::default()
    }
}

pub fn ends(source: ColumnName, target: ColumnName) -> Hints {
    Hints {
        ends: Some(Ends { source, target }),
        ..Hints::default()
    }
}
