//! Tells the formats of graph files apart.

use super::graph_file::{GraphFile, Layout};
use super::text::decode;
use super::{delimited_graph, gml, graphml, matrix_market};
use crate::{Error, Result};

impl GraphFile {
    /// Reads an edge list, a matrix, GraphML, GML or Matrix Market, told apart by their contents.
    pub fn read(bytes: &[u8], layout: Option<Layout>) -> Result<Self> {
        let text = decode(bytes)?;
        let file = if graphml::is_xml(&text) {
            graphml::read(&text)?
        } else if matrix_market::is_matrix_market(&text) {
            matrix_market::read(&text)?
        } else if gml::is_gml(&text) {
            gml::read(&text)?
        } else {
            delimited_graph::read(&text, layout)?
        };
        if file.nodes() == 0 {
            let error = Error::new("the file holds no graph");
            return Err(error.remedy("give one edge per line, as `0 1`"));
        }
        Ok(file)
    }
}
