//! Relations computed in Rust.
