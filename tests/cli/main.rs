//! Tests of the command line, as a user calls it.

mod check;
mod commands;
mod common;
mod derivations;
mod relaxng;
mod rule_files;
mod xml_forms;
