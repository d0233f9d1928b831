//! Derivations that a person types, as numbered lines or as a tree. `docs/guide/answers.md` describes them.

mod advice;
mod bars;
mod check;
mod file;
pub(crate) mod fit;
mod grounds;
mod line;
mod misfit;
mod numbered;
mod task;
mod verdict;

pub(super) use file::{TypedFile, locate, rows};
pub(super) use line::pattern;
pub(super) use numbered::number_of;
pub(super) use task::{Task, is_instance, read_task_goal, sole_premise};
pub(super) use verdict::Derived;
pub(super) use {bars::has_bar, check::no_such_rule};
