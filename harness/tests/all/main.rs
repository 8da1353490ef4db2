//! The `dagt` command and library, as their users meet them.

mod analyze;
mod argmin;
mod arrays;
mod bad_input;
mod benchmark;
mod benchmark_files;
mod benchmark_first;
mod benchmark_own;
mod benchmark_tricks;
mod cases;
#[cfg(feature = "mpi")]
mod cluster;
mod commands;
mod communication;
mod consensus_and_given;
mod damage;
mod diagnosis;
mod docs;
mod draws;
mod field;
mod field_input;
mod golden;
#[cfg(feature = "hdf5-conformance")]
mod hdf5_library;
mod held_out;
mod in_memory;
mod interrupts;
mod library;
mod local_problems;
mod measures;
mod memory;
mod names;
mod other_builds;
mod own_inputs;
mod paper_output;
mod plug_ins;
mod preflight;
mod report;
mod resume;
mod same_bytes;
mod shards;
mod support;
mod targets;
mod typed;
mod users_files;
