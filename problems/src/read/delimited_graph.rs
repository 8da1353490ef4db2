//! A graph in delimited text, which is an edge list or a matrix.

use super::comments::without_comments;
use super::edge_list::{self, Header};
use super::graph_file::{GraphFile, Layout};
use super::matrix_block::MatrixBlock;
use super::sheet::Sheet;
use crate::Result;

/// What ends the useful part of a line: the attributes that networkx appends, or a remark.
const TRAILERS: [&str; 2] = [" {", " #"];

pub(super) fn read(text: &str, layout: Option<Layout>) -> Result<GraphFile> {
    let lines: Vec<&str> = without_comments(text).map(without_trailer).collect();
    let sheet = Sheet::from_text(&lines.join("\n"))?;
    if sheet.rows.is_empty() {
        return Ok(GraphFile::default());
    }
    let header = Header::find(&sheet.rows);
    let block = MatrixBlock::find(&sheet.rows);
    let layout = match layout {
        Some(layout) => layout,
        None if header.is_some() => Layout::Edges,
        None => block.guess_layout()?,
    };
    match layout {
        Layout::Edges => edge_list::read(&sheet.rows, header),
        Layout::Matrix => block.read(sheet.notation),
    }
}

fn without_trailer(mut line: &str) -> &str {
    for mark in TRAILERS {
        if let Some((before, _)) = line.split_once(mark) {
            line = before;
        }
    }
    line
}
