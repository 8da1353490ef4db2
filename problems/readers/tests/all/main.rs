//! The readers, on files as other programs write them and on damaged ones.

mod arrays;
mod edge_lists;
mod fuzz;
mod graph_files;
mod support;
mod tables;
mod workbooks;
