//! The XPointer framework, with shorthand pointers and the `element()` scheme.

use rustc_hash::FxHashMap;

use super::{Assembly, Failure, Item, Node, Stage};
use crate::base::{InputError, InputErrorKind, Problem};
use crate::standards::datatypes::names::{XmlEdition, is_whitespace};
use crate::standards::xml::XML_NAMESPACE;

const ID_HELP: &str =
    "an ID is an xml:id, or an attribute that a DTD which is read declares as one";

/// The scheme and the data of each part, or `None` if the syntax is wrong.
fn parts(pointer: &str) -> Option<Vec<(&str, &str)>> {
    if XmlEdition::Fifth.is_ncname(pointer) {
        return Some(vec![("element", pointer)]);
    }
    let (mut parts, mut rest) = (Vec::new(), pointer);
    while parts.is_empty() || !rest.is_empty() {
        let (scheme, data) = rest
            .split_once('(')
            .filter(|it| XmlEdition::Fifth.is_qname(it.0))?;
        let (mut depth, mut is_escaped) = (1, false);
        let end = data.find(|c| {
            match (std::mem::take(&mut is_escaped), c) {
                (false, '^') => is_escaped = true,
                (false, '(') => depth += 1,
                (false, ')') => depth -= 1,
                _ => {}
            }
            depth == 0
        })?;
        parts.push((scheme, &data[..end]));
        rest = data[end + 1..].trim_start_matches(is_whitespace);
    }
    Some(parts)
}

impl Assembly<'_> {
    /// The element that the first part to find any finds.
    pub(super) fn point(
        &mut self,
        file: usize,
        stage: Stage,
        pointer: &str,
    ) -> Result<Node, Failure> {
        let parts = parts(pointer)
            .ok_or_else(|| Problem::unusable(format!("\"{pointer}\" is not an XPointer")))?;
        for (_, data) in parts.iter().filter(|part| part.0 == "element") {
            if let Some(found) = self.follow(file, stage, data)? {
                return Ok(found);
            }
        }
        Err(Failure::Resource(
            if parts.iter().any(|part| part.0 == "xpointer") {
                Problem::new(
                    InputErrorKind::Unsupported,
                    "the scheme xpointer() is not supported",
                )
                .with_help("point by an ID, or by element()")
            } else {
                let path = self.documents[file].source().path().display();
                Problem::unusable(format!(
                    "the pointer \"{pointer}\" finds no element in {path}"
                ))
                .with_help(ID_HELP)
            },
        ))
    }

    /// Follows an ID, child numbers from 1, or both, as in `intro/2/1`.
    fn follow(
        &mut self,
        file: usize,
        stage: Stage,
        data: &str,
    ) -> Result<Option<Node>, InputError> {
        let mut steps = data.split('/');
        let mut reached = match steps.next().unwrap_or_default() {
            "" => None,
            id => match self.ids(file, stage)?.get(id) {
                None => return Ok(None),
                found => found.copied(),
            },
        };
        for step in steps {
            let children = match reached {
                None => self.items(Node::root(file), stage),
                Some(parent) => self.children(parent, stage).collect(),
            };
            let mut elements = children.into_iter().filter_map(|item| match item {
                Item::Element(node) => Some(node),
                _ => None,
            });
            let number = step
                .parse::<usize>()
                .ok()
                .filter(|_| !step.starts_with(['0', '+']));
            reached = number.and_then(|number| elements.nth(number - 1));
            if reached.is_none() {
                break;
            }
        }
        Ok(reached)
    }

    fn ids(&mut self, file: usize, stage: Stage) -> Result<&FxHashMap<String, Node>, InputError> {
        if !self.ids.contains_key(&(file, stage)) {
            let mut ids = FxHashMap::default();
            self.walk(Node::root(file), stage, |item, _| {
                let Some(&Item::Element(node)) = item else {
                    return Ok(());
                };
                let (element, declared) =
                    (self.element(node), &self.documents[node.file].id_attributes);
                for attribute in element.attributes() {
                    let is_it = |(owner, name): &(String, String)| {
                        owner == element.qname() && name == attribute.qname()
                    };
                    if attribute.name().is(XML_NAMESPACE, "id") || declared.iter().any(is_it) {
                        ids.entry(attribute.value().trim_ascii().to_owned())
                            .or_insert(node);
                    }
                }
                Ok(())
            })?;
            self.ids.insert((file, stage), ids);
        }
        Ok(&self.ids[&(file, stage)])
    }
}
