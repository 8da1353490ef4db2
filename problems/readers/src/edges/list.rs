//! Reads an edge list, once its rows have been explained.

use super::columns::{Arrangement, Evidence, simple_titles};
use super::count_line::{self, FirstRow};
use super::labels::{self, Numbering};
use super::lines::Attributes;
use super::preamble::Preamble;
use super::{doubts, index, titles};
use crate::advice;
use crate::graph_file::{Direction, GraphFile};
use crate::hints::{Hints, Layout};
use crate::number::looks_numeric;
use crate::row::{HEADER_ROWS, Row};
use crate::sheet::Sheet;
use dagt_equations::excerpt;
use dagt_problems::{Error, Result};

/// The most skipped rows that get a note each, so that a long preamble does not flood the screen.
const MAX_SKIP_NOTES: usize = 5;

/// A sheet, with all else that is known about it.
pub(crate) struct EdgeList<'a> {
    pub sheet: &'a Sheet,
    pub preamble: &'a Preamble,
    pub attributes: Attributes,
    pub hints: &'a Hints,
}

impl EdgeList<'_> {
    pub(crate) fn read(&self) -> Result<GraphFile> {
        let mut notes = Vec::new();
        let list = self.arrange(&mut notes)?;
        let numbering = self.number_nodes(&list)?;
        check_titles(&list, &numbering)?;
        notes.extend(notes_on_titles(&list));
        notes.extend(self.note_on_further_cells(&list));
        notes.extend(self.note_on_counts(&list, &numbering));
        if let Some(name) = numbering.stray_names().first()
            && !self.preamble.bipartite
        {
            let name = excerpt(name);
            notes.push(format!(
                "most nodes are numbers, but `{name}` is not, so all count as names"
            ));
        }

        let pairs = numbering.pairs();
        let directions = self.directions(&list, &pairs);
        let mut file = GraphFile::new("an edge list", numbering.labels);
        file.notes = notes;
        file.has_named_ends = list.evidence == Evidence::Named;
        file.directed = directions.contains(&Direction::OneWay);
        for ((from, to), direction) in pairs.into_iter().zip(directions) {
            file.push_edge(from, to, direction);
        }
        Ok(file)
    }

    /// The one explanation of the rows.
    fn arrange(&self, notes: &mut Vec<String>) -> Result<Arrangement<'_>> {
        let rows = &self.sheet.rows;
        let mut list = match &self.hints.ends {
            Some(names) => Arrangement::by_names(rows, names)?,
            None => match Arrangement::by_titles(rows) {
                Some(list) => list,
                None => Arrangement::by_position(rows)?,
            },
        };
        if list.header.is_none() && list.evidence == Evidence::Position {
            doubts::check_comments(&list, &self.preamble.comments)?;
        }
        let is_stated = self.hints.layout == Some(Layout::Edges) || self.hints.ends.is_some();
        // KONECT and networkx write nothing but edges.
        let has_known_writer = self.preamble.is_konect || self.attributes.present;
        if list.header.is_none() && !has_known_writer {
            list.body = without_count_line(list.body, is_stated, notes)?;
            if self.hints.ends.is_none() && index::could_be_index(list.body, 0) {
                return Err(index::in_doubt(list.body, 0));
            }
            if !is_stated {
                doubts::check_layout(&list, self.sheet.separator)?;
            }
        }
        if !is_stated && list.evidence == Evidence::Position {
            doubts::check_not_a_matrix(&list)?;
        }
        doubts::check_cells(&list, self.sheet.separator, self.attributes)?;
        Ok(list)
    }

    fn number_nodes(&self, list: &Arrangement) -> Result<Numbering> {
        let mut ends = Vec::with_capacity(2 * list.body.len());
        for row in list.body {
            let pair = list.labels(row);
            check_edge(pair, list).map_err(|error| error.at_line(row.line))?;
            ends.extend(pair);
        }
        if self.preamble.bipartite {
            return Ok(Numbering::of_two_sides(&ends));
        }
        let numbering = Numbering::new(&ends);
        match numbering.first_missing() {
            Some(end) => Err(labels::not_a_node(ends[end]).at_line(list.body[end / 2].line)),
            None => Ok(numbering),
        }
    }

    /// The direction of each edge.
    fn directions(&self, list: &Arrangement, pairs: &[(usize, usize)]) -> Vec<Direction> {
        // Gephi marks each edge as directed or undirected.
        let is_type = |cell: &str| cell.eq_ignore_ascii_case("type");
        let type_column = list
            .header
            .and_then(|header| header.cells().position(is_type));
        // SNAP calls a graph directed even where it lists every edge both ways.
        let all_one_way = self.preamble.directed && !are_all_paired(pairs);
        let is_marked = |row: &Row| {
            type_column.is_some_and(|column| row.cell(column).eq_ignore_ascii_case("directed"))
        };
        list.body
            .iter()
            .map(|row| Direction::one_way_if(all_one_way || is_marked(row)))
            .collect()
    }

    fn note_on_further_cells(&self, list: &Arrangement) -> Option<String> {
        let is_weight =
            |cell: &str| looks_numeric(cell) && self.sheet.notation.parse(cell) != Ok(1.0);
        let ignored = |what: &str| Some(advice::ignored_weights(what));
        if self.attributes.weighted {
            return ignored("the attribute `weight`");
        }
        if let Some(header) = list.header {
            for (column, title) in simple_titles(header).iter().enumerate() {
                if (titles::is_weight(title) || title == "w")
                    && !list.ends.contains(column)
                    && list.body.iter().any(|row| is_weight(row.cell(column)))
                {
                    return ignored(&format!("the column `{}`", excerpt(header.cell(column))));
                }
            }
        }
        // The titles show the user what the other columns are.
        let titled = list.header.map_or(0, Row::width);
        let untitled = list.body.iter().filter(|row| row.width() > titled);
        let mut cells = untitled.flat_map(|row| list.further_cells(row));
        let telling = cells.find(|cell| is_weight(cell) || !looks_numeric(cell))?;
        if looks_numeric(telling) {
            ignored("what follows the two nodes")
        } else {
            Some(format!(
                "what follows the two nodes, such as `{}`, is ignored",
                excerpt(telling)
            ))
        }
    }

    /// Other counts than the comments announce show isolated nodes, or a file that is cut short.
    fn note_on_counts(&self, list: &Arrangement, numbering: &Numbering) -> Option<String> {
        let differs = |announced: Option<usize>, found: usize, what: &str| {
            let announced = announced.filter(|&announced| announced != found)?;
            Some(format!(
                "a comment announces {announced} {what}, but the list has {found}"
            ))
        };
        differs(self.preamble.nodes, numbering.labels.len(), "nodes")
            .or_else(|| differs(self.preamble.edges, list.body.len(), "edges"))
    }
}

/// `is_stated` is whether the user has said that the rows are edges.
fn without_count_line<'a>(
    rows: &'a [Row],
    is_stated: bool,
    notes: &mut Vec<String>,
) -> Result<&'a [Row]> {
    let counts = "the counts of nodes and edges";
    match count_line::first_row(rows) {
        FirstRow::Edge => Ok(rows),
        FirstRow::LikelyCounts | FirstRow::Either if is_stated => {
            let line = rows[0].line;
            notes.push(format!(
                "took line {line} for an edge, though it could be {counts}"
            ));
            Ok(rows)
        }
        FirstRow::Counts | FirstRow::LikelyCounts => {
            notes.push(format!("took line {} for {counts}", rows[0].line));
            Ok(&rows[1..])
        }
        FirstRow::Either => Err(Error::new(format!("this line may be an edge, or {counts}"))
            .remedy(advice::REMOVE_IT_OR_SAY_EDGES)
            .at_line(rows[0].line)),
    }
}

fn check_edge(pair: [&str; 2], list: &Arrangement) -> Result<()> {
    labels::check(pair[0])?;
    labels::check(pair[1])?;
    if list.evidence == Evidence::Position {
        doubts::check_not_split_wrongly(pair)?;
    }
    Ok(())
}

/// Fails if a row that was passed over as a title joins two nodes of the graph.
fn check_titles(list: &Arrangement, numbering: &Numbering) -> Result<()> {
    let is_node = |cell: &str| numbering.labels.iter().any(|label| label == cell);
    for row in list.titles.iter().take(HEADER_ROWS) {
        if is_node(row.cell(list.ends.source)) && is_node(row.cell(list.ends.target)) {
            return Err(Error::new("this edge stands above the header")
                .remedy("move the header to the top")
                .at_line(row.line));
        }
    }
    Ok(())
}

fn notes_on_titles(list: &Arrangement) -> Vec<String> {
    let skipped = list.titles.iter().take(MAX_SKIP_NOTES);
    let mut notes: Vec<String> = skipped
        .map(|row| format!("took line {} for a title", row.line))
        .collect();
    if let Some(header) = list.header
        && list.evidence == Evidence::Position
    {
        let source = excerpt(header.cell(list.ends.source));
        let target = excerpt(header.cell(list.ends.target));
        let place = if source.is_empty() && target.is_empty() {
            "in the index".to_owned()
        } else {
            format!("under `{source}` and `{target}`")
        };
        let line = header.line;
        notes.push(format!(
            "took line {line} for a header, with the nodes {place}"
        ));
    }
    notes
}

fn are_all_paired(pairs: &[(usize, usize)]) -> bool {
    let mut links = pairs.to_vec();
    links.sort_unstable();
    let has = |link: (usize, usize)| links.binary_search(&link).is_ok();
    pairs.iter().all(|&(from, to)| has((to, from)))
}
