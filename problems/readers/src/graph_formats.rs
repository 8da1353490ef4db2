//! Tells the formats of graph files apart.

use dagt_problems::{Error, Result};

use crate::graph_file::GraphFile;
use crate::hints::Hints;
use crate::text::decode;
use crate::{
    advice, binary, delimited_graph, foreign, gml, graphml, look_alikes, matrix_market, node_link,
    workbook,
};

impl GraphFile {
    /// Reads a graph in any of the formats, which are told apart by their contents.
    pub fn read(bytes: &[u8], hints: &Hints) -> Result<Self> {
        let is_binary = binary::is_binary(bytes);
        let is_workbook = !is_binary && workbook::is_workbook(bytes);
        let mut file = if is_binary {
            binary::read_graph(bytes, hints.variable.as_deref())?
        } else if is_workbook {
            delimited_graph::read_workbook(bytes, hints)?
        } else {
            read_text(&decode(bytes)?, hints)?
        };
        if file.nodes() == 0 {
            let error = Error::new("the file holds no graph");
            return Err(error.remedy("give one edge per line, as `0 1`"));
        }
        if hints.ends.is_some() && !file.has_named_ends {
            let format = file.format;
            file.notes.push(format!(
                "naming the source and the target has no effect on {format}"
            ));
        }
        if hints.sheet.is_some() && !is_workbook {
            file.notes.push(advice::SHEET_HAS_NO_EFFECT.to_owned());
        }
        if hints.variable.is_some() && !is_binary {
            let note = format!("`variable` has no effect on {}", file.format);
            file.notes.push(note);
        }
        file.notes.extend(look_alikes::remark(&file.labels));
        Ok(file)
    }
}

fn read_text(text: &str, hints: &Hints) -> Result<GraphFile> {
    if graphml::is_xml(text) {
        graphml::read(text)
    } else if matrix_market::is_matrix_market(text) {
        matrix_market::read(text)
    } else if node_link::is_json(text) {
        node_link::read(text, hints.ends.as_ref())
    } else if gml::is_gml(text) {
        gml::read(text)
    } else {
        foreign::check(text)?;
        delimited_graph::read_text(text, hints)
    }
}
