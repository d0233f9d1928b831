//! Whether `data` and `value` use their datatypes correctly (section 4.16).

use super::grammar::{Data, Value};
use super::syntax::breaks;
use crate::base::{InputErrorKind, Problem};
use crate::standards::datatypes::{
    Context, Datatype, DatatypeError, Limit, Violation, relaxng_datatype,
};

impl Context for Value {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        match prefix {
            "" => Some(&*self.ns).filter(|ns| !ns.is_empty()),
            _ => self.prefixes.get(prefix).map(String::as_str),
        }
    }

    /// Entities are declared by the documents that a schema is for, not by the schema.
    fn is_unparsed_entity(&self, _name: &str) -> bool {
        true
    }
}

/// A datatype with no parameters.
pub(super) fn plain_datatype(library: &str, name: &str) -> Result<Datatype, Problem> {
    datatype(library, name, &[], 0)
}

pub(super) fn datatype(
    library: &str,
    name: &str,
    params: &[(String, String)],
    pattern_size: u16,
) -> Result<Datatype, Problem> {
    relaxng_datatype(library, name, params, pattern_size).map_err(|error| match error {
        DatatypeError::Undecided(limit) => undecided(&limit),
        error => breaks("4.16", error.to_string()),
    })
}

pub(super) fn check_data(data: &Data, pattern_size: u16) -> Result<(), Problem> {
    datatype(&data.library, &data.type_name, &data.params, pattern_size).map(drop)
}

pub(super) fn check_value(value: &Value) -> Result<(), Problem> {
    match plain_datatype(&value.library, &value.type_name)?.parse(&value.text, value) {
        Ok(_) => Ok(()),
        Err(Violation::Undecided(limit)) => Err(undecided(&limit)),
        Err(violation) => Err(breaks(
            "4.16",
            format!("the value \"{}\" {violation}", value.text),
        )),
    }
}

fn undecided(limit: &Limit) -> Problem {
    Problem::new(InputErrorKind::Limit, limit.to_string())
}
