//! The trusted core: terms, theories, built-in relations, and the kernel that checks derivations.
//! It knows no file, notation, flag or standard. `docs/internals/trust.md` says what rests on it.

pub(crate) mod builtin;
pub(crate) mod kernel;
pub(crate) mod term;
pub(crate) mod theory;
