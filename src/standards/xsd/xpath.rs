//! The subset of XPath that selectors and fields are written in (section 3.11.6).

use std::sync::Arc;

use super::Loaded;
use super::node::{NAMES, Node, trim};
use crate::standards::xml::Name;

/// One alternative of a selector or field. Steps that are `.` are dropped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct XPath {
    /// Whether it starts with `.//`, and so at the context element or any descendant.
    pub(crate) descendants: bool,
    pub(crate) children: Vec<NameTest>,
    /// The last step of a field that selects an attribute.
    pub(crate) attribute: Option<NameTest>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum NameTest {
    Any,
    Namespace(Arc<str>),
    Name(Name),
}

/// The alternatives of a `selector` or `field`.
pub(super) fn read(node: Node) -> Loaded<Vec<XPath>> {
    let text = node.get("xpath").unwrap_or_default();
    let paths = text.split('|').map(|alternative| path(alternative, node));
    let paths = paths.collect::<Result<_, _>>();
    paths.map_err(|problem| node.fault("xpath", format!("in the XPath \"{text}\", {problem}")))
}

fn path(text: &str, node: Node) -> Result<XPath, String> {
    let below = after(text, &[".", "//"]);
    let mut path = XPath {
        descendants: below.is_some(),
        children: Vec::new(),
        attribute: None,
    };
    for step in below.unwrap_or(text).split('/').map(trim) {
        if path.attribute.is_some() {
            return Err("an attribute must be the last step".into());
        }
        if let Some(test) = after(step, &["@"]).or_else(|| after(step, &["attribute", "::"])) {
            if node.tag() == "selector" {
                return Err("a selector can't select attributes".into());
            }
            path.attribute = Some(name_test(test, node)?);
        } else if step != "." {
            path.children.push(name_test(
                after(step, &["child", "::"]).unwrap_or(step),
                node,
            )?);
        }
    }
    Ok(path)
}

/// What follows these tokens, if `text` starts with them.
fn after<'t>(text: &'t str, tokens: &[&str]) -> Option<&'t str> {
    tokens
        .iter()
        .try_fold(trim(text), |rest, token| rest.strip_prefix(token).map(trim))
}

/// The default namespace does not apply.
fn name_test(text: &str, node: Node) -> Result<NameTest, String> {
    let (namespace, local) = match text.split_once(':') {
        None if text == "*" => return Ok(NameTest::Any),
        Some((prefix, local)) if NAMES.is_ncname(prefix) && !local.starts_with(':') => {
            let namespace = node.element.scope().lookup(prefix);
            (
                namespace.ok_or_else(|| format!("the prefix \"{prefix}\" is not declared"))?,
                local,
            )
        }
        _ => ("", text),
    };
    match local {
        "*" => Ok(NameTest::Namespace(namespace.into())),
        "" => Err("a step is missing".into()),
        _ if NAMES.is_ncname(local) => Ok(NameTest::Name(Name {
            namespace: namespace.into(),
            local: local.into(),
        })),
        _ => Err(format!("the step \"{text}\" is not a name, \"*\" or \".\"")),
    }
}
