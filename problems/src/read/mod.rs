//! Readers for the files that users bring. Each takes the file's bytes.

mod cells;
mod delimited_graph;
mod gml;
mod graph_file;
mod graphml;
mod matpower;
mod matrix_market;
mod number;
mod table_file;
mod text;

pub use graph_file::{GraphFile, Layout};
pub use table_file::read_table;
pub use text::decode;
