//! The datatype libraries of RELAX NG.

use super::built_in::built_in;
use super::{Datatype, DatatypeError, Dialect, EmptyContext, Facet, FacetKind};

pub(crate) const XSD_LIBRARY: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
const COMPATIBILITY_LIBRARY: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

/// The datatype that a `data` or `value` pattern names, with the names and values of its
/// parameters. No parameter depends on a context.
pub(crate) fn relaxng_datatype(
    library: &str,
    name: &str,
    params: &[(impl AsRef<str>, impl AsRef<str>)],
    pattern_size: u16,
) -> Result<Datatype, DatatypeError> {
    let mut datatype = look_up(library, name)?;
    let mut given = Vec::new();
    for (param, value) in params {
        let kind = FacetKind::from_name(param.as_ref())
            .filter(|kind| !matches!(kind, FacetKind::Enumeration | FacetKind::WhiteSpace))
            .filter(|_| library == XSD_LIBRARY)
            .ok_or_else(|| DatatypeError::UnknownParameter {
                datatype: name.into(),
                name: param.as_ref().into(),
            })?;
        if kind != FacetKind::Pattern && given.contains(&kind) {
            return Err(DatatypeError::Repeated(kind));
        }
        given.push(kind);
        // Each parameter is a step of its own, so patterns are conjoined.
        let facet = Facet {
            kind,
            value: value.as_ref(),
            fixed: false,
            context: &EmptyContext,
        };
        datatype = datatype
            .restrict(&[facet], pattern_size)
            .map_err(|fault| fault.error)?;
    }
    Ok(datatype)
}

fn look_up(library: &str, name: &str) -> Result<Datatype, DatatypeError> {
    let built_in_name = match (library, name) {
        ("", "string" | "token") | (COMPATIBILITY_LIBRARY, "ID" | "IDREF" | "IDREFS") => Some(name),
        ("" | COMPATIBILITY_LIBRARY, _) | (XSD_LIBRARY, "anySimpleType") => None,
        (XSD_LIBRARY, "untypedAtomic" | "anyAtomicType") => Some("string"),
        (XSD_LIBRARY, _) => Some(name),
        _ => return Err(DatatypeError::UnknownLibrary(library.into())),
    };
    built_in_name
        .and_then(|name| built_in(name, Dialect::RelaxNg))
        .ok_or_else(|| DatatypeError::UnknownDatatype {
            library: library.into(),
            name: name.into(),
        })
}
