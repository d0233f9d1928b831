//! Tests of the command line, as a user calls it.

mod check;
mod commands;
mod common;
mod derivations;
mod formats;
mod msl;
mod oda;
mod relaxng;
mod relaxng_messages;
mod rule_files;
mod why_not;
mod xml_forms;
mod xsd;
