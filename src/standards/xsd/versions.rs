//! What XML Schema 1.1 adds, and its conditional inclusion (section 4.2.2 there), applied as version 1.0.

use super::is_xsd_namespace;
use super::node::trim;
use super::symbols::built_in_slot;
use crate::base::{InputErrorKind, Problem};
use crate::standards::datatypes::FacetKind;
use crate::standards::datatypes::names::tokens;
use crate::standards::xml::Element;

pub(super) const VERSIONING_NAMESPACE: &str = "http://www.w3.org/2007/XMLSchema-versioning";
const VERSION: f64 = 1.0;

/// For a construct that only version 1.1 has, which leaves the schema undecided.
pub(super) fn needs_version_1_1(construct: &str) -> Problem {
    let message = format!("{construct} is part of XML Schema 1.1, and only 1.0 is supported");
    Problem::new(InputErrorKind::Unsupported, message)
}

/// For a constraint of version 1.0 that 1.1 lifts.
pub(super) fn only_in_1_0(message: String) -> Problem {
    Problem::unusable(message).with_help("XML Schema 1.1 would allow this")
}

/// Whether the element's `vc:` attributes let a processor of version 1.0 see it.
pub(super) fn is_for_this_version(element: Element) -> bool {
    let get = |local| element.attribute_in(VERSIONING_NAMESPACE, local);
    let version = |local| trim(get(local)?).parse::<f64>().ok();
    let are_all = |local, is_known: fn(&str) -> bool| {
        Some(tokens(get(local)?).all(|qname| {
            let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
            element.scope().lookup(prefix).is_some_and(is_xsd_namespace) && is_known(local)
        }))
    };
    let is_type = |local: &str| built_in_slot(local).is_some();
    let is_facet = |local: &str| FacetKind::from_name(local).is_some();
    version("minVersion").is_none_or(|least| least <= VERSION)
        && version("maxVersion").is_none_or(|beyond| VERSION < beyond)
        && are_all("typeAvailable", is_type) != Some(false)
        && are_all("typeUnavailable", is_type) != Some(true)
        && are_all("facetAvailable", is_facet) != Some(false)
        && are_all("facetUnavailable", is_facet) != Some(true)
}
