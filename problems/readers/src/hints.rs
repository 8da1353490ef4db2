//! What a user may say about a graph's file, where its contents leave a doubt.

/// What a delimited file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// One edge per row.
    Edges,
    /// An adjacency or weight matrix.
    Matrix,
    /// In each row a node, and then its neighbours.
    AdjacencyList,
}

/// A column of an edge list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ColumnName {
    /// The one with this title.
    Title(String),
    /// The one at this place, counted from 1.
    Place(usize),
}

/// The columns that hold the two ends of each edge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ends {
    /// Where an edge comes from.
    pub source: ColumnName,
    /// Where it leads.
    pub target: ColumnName,
}

impl Ends {
    /// Whether either is given by its title, so that the file must have a header.
    pub(crate) fn has_a_title(&self) -> bool {
        let is_title = |name: &ColumnName| matches!(name, ColumnName::Title(_));
        is_title(&self.source) || is_title(&self.target)
    }
}

/// How to read a graph's file. What is left out is told from the contents.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// What the file holds, if it is delimited text or a workbook.
    pub layout: Option<Layout>,
    /// The columns of an edge list, or the keys of the links in JSON.
    pub ends: Option<Ends>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// The matrix, among the arrays of a file of NumPy or MATLAB.
    pub variable: Option<String>,
}
