//! Tests of problems, graphs and readers against references that are independent of them.

mod catalog;
mod edge_lists;
mod formulas;
mod fuzz;
mod graph_files;
mod networks;
mod sets;
mod support;
mod tables;
mod workbooks;
