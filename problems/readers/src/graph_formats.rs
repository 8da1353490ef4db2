//! Tells the formats of graph files apart.

use dagt_problems::{Error, Result};

use crate::graph_file::GraphFile;
use crate::hints::Hints;
use crate::text::decode;
use crate::{
    delimited_graph, foreign, gml, graphml, look_alikes, matrix_market, node_link, workbook,
};

impl GraphFile {
    /// Reads a graph in any of the formats, which are told apart by their contents.
    pub fn read(bytes: &[u8], hints: &Hints) -> Result<Self> {
        let mut file = if workbook::is_workbook(bytes) {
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
