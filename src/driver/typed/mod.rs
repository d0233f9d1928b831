//! Derivations as numbered lines, which a person can write. `docs/guide/teaching.md` describes them.

mod check;
mod file;
pub(crate) mod fit;
mod misfit;

mod verdict;

pub(crate) use file::TypedFile;
