//! Tests of the command line, as a user calls it.

mod all_errors;
mod answers;
mod arithmetic;
mod assembled;
mod builds;
mod case_files;
mod check;
mod commands;
mod common;
mod compare;
mod datatype_sets;
mod docs;
mod entities;
mod formats;
mod grade;
mod hard_input;
mod msl;
mod oda;
#[cfg(target_os = "linux")]
mod outlines;
mod refusals;
mod refutations;
mod relaxng;
mod relaxng_messages;
mod repl;
mod rule_files;
mod specs;
mod systems;
mod trace;
mod trust;
mod typed;
mod views;
mod why_not;
mod xml_forms;
mod xsd;
mod xsd_constraints;
