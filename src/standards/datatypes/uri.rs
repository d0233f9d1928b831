//! The lexical space of `anyURI`: a reference of RFC 2396 and RFC 2732, once the characters
//! that no URI may hold (spaces, non-ASCII and so on) are taken as escaped.

use std::net::Ipv6Addr;

use super::Dialect;
use super::decimal::all_digits;

pub(super) fn is_uri_reference(text: &str, dialect: Dialect) -> bool {
    let (uri, fragment) = text.split_once('#').unwrap_or((text, ""));
    if fragment.contains('#') || !text.split('%').skip(1).all(starts_with_hex_pair) {
        return false;
    }
    let hierarchy = match uri.find([':', '/', '?']).map(|at| uri.split_at(at)) {
        Some((scheme, rest)) if rest.starts_with(':') => {
            let rest = &rest[1..];
            if !is_scheme(scheme) || rest.is_empty() {
                return false;
            }
            if !rest.starts_with('/') {
                return true;
            }
            rest
        }
        _ => uri,
    };
    if hierarchy == "//" && text.ends_with("//") && uri == text {
        return dialect == Dialect::XmlSchema;
    }
    let mut path = hierarchy
        .split_once('?')
        .map_or(hierarchy, |(path, _)| path);
    if let Some(rest) = path.strip_prefix("//") {
        let authority;
        (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
        if has_brackets(authority) && !is_ipv6_authority(authority) {
            return false;
        }
    }
    !has_brackets(path)
}

fn starts_with_hex_pair(text: &str) -> bool {
    matches!(text.as_bytes(), [a, b, ..] if a.is_ascii_hexdigit() && b.is_ascii_hexdigit())
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.'))
}

fn has_brackets(text: &str) -> bool {
    text.contains(['[', ']'])
}

fn is_ipv6_authority(authority: &str) -> bool {
    let (user, server) = authority.split_once('@').unwrap_or(("", authority));
    let parts = server
        .strip_prefix('[')
        .and_then(|rest| rest.split_once(']'));
    parts.is_some_and(|(address, port)| {
        !has_brackets(user)
            && address.parse::<Ipv6Addr>().is_ok()
            && (port.is_empty() || port.strip_prefix(':').is_some_and(all_digits))
    })
}
