//! Gentzen runs the inference rules of standards.

mod builtin;
mod formats;
