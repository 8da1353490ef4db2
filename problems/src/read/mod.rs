//! Readers for the files that users bring. Each takes the file's bytes.

mod aligned;
mod comments;
mod declarations;
mod delimited_graph;
mod delimiter;
mod edge_list;
mod gml;
mod graph_file;
mod graph_formats;
mod graphml;
mod matlab;
mod matlab_statements;
mod matpower;
mod matrix_block;
mod matrix_market;
mod number;
mod row;
mod row_names;
mod sheet;
mod table_file;
mod text;
mod tuples;
mod workbook;

pub use graph_file::{GraphFile, Layout};
pub use table_file::read_table;
pub use text::decode;
