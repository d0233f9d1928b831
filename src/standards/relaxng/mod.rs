//! RELAX NG schemas, in either syntax, to the simple syntax of section 5.
//!
//! The syntax of section 3 and the constraints of section 4 are checked here. Section 7 is left to the rules.

mod blueprint;
mod builder;
mod compact;
pub(crate) mod data_model;
mod datatype_use;
mod definitions;
mod facts;
mod faults;
mod files;
mod grammar;
mod id_types;
mod map;
mod prune;
mod simplify;
mod standard;
mod syntax;
#[cfg(test)]
mod tests;
mod xml_syntax;

use std::path::Path;
use std::thread;

pub(crate) use facts::SchemaTerms;
pub(crate) use grammar::{Grammar, NameClass, PatternId, PatternKind, Place};
pub(crate) use id_types::id_types;
pub(crate) use standard::RelaxNg;

use super::ReadOptions;
use crate::base::{InputError, InputErrorKind, Problem};
use crate::standards::datatypes::XSD_LIBRARY;

const NAMESPACE: &str = "http://relaxng.org/ns/structure/1.0";

/// The namespace of `xmlns` as RELAX NG spells it, with no final slash.
const XMLNS: &str = "http://www.w3.org/2000/xmlns";

/// Bytes of stack for each level of a schema, which is ample even with no optimization.
const STACK_PER_LEVEL: usize = 32 << 10;
const STACK_BASE: usize = 1 << 20;

/// Reads and simplifies a schema. A name that ends in `.rnc` means the compact syntax.
///
/// The work is recursive. Most schemas fit the stack at hand, which is quicker than a thread with one for the
/// limit on nesting.
pub(crate) fn load(path: &Path, options: &ReadOptions) -> Result<Grammar, InputError> {
    if crate::base::IS_BROWSER {
        return read(path, options);
    }
    let room = stacker::remaining_stack().map_or(0, |bytes| bytes.saturating_sub(STACK_BASE));
    let mut shallow = options.clone();
    shallow.limits.schema_nesting = options.limits.schema_nesting.min(room / STACK_PER_LEVEL);
    match (room > 0).then(|| read(path, &shallow)) {
        Some(Err(error)) if error.kind != InputErrorKind::Limit => Err(error),
        Some(Ok(grammar)) => Ok(grammar),
        _ => read_on_thread(path, options),
    }
}

fn read(path: &Path, options: &ReadOptions) -> Result<Grammar, InputError> {
    let files = files::load(path, options)?;
    let (start, parts) = simplify::simplify(&files, &options.limits)?;
    Ok(prune::prune(start, parts, files))
}

fn read_on_thread(path: &Path, options: &ReadOptions) -> Result<Grammar, InputError> {
    let stack = options
        .limits
        .schema_nesting
        .saturating_mul(STACK_PER_LEVEL)
        .min(isize::MAX as usize)
        + STACK_BASE;
    thread::scope(|scope| {
        match thread::Builder::new()
            .stack_size(stack)
            .spawn_scoped(scope, || read(path, options))
        {
            Ok(worker) => worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => {
                let message = format!(
                    "there is no room for the stack that the schema nesting limit needs: {error}"
                );
                Err(Problem::new(InputErrorKind::Limit, message)
                    .with_help("lower it with --max-schema-nesting")
                    .in_file(path))
            }
        }
    })
}
