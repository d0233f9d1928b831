//! The built-in datatypes of XML Schema 1.0, shared by RELAX NG and XML Schema.

mod name_ranges;
pub(crate) mod names;
