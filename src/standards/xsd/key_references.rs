//! Giving each key reference in a draft the values of a key, where the draft has one.

use fastrand::Rng;

use super::{Category, IdentityConstraint, NameTest, Schema, XPath};
use crate::standards::xml::Name;
use crate::standards::xml::sample::{Child, Draft};

/// The selector and the fields of an identity constraint.
struct Selection(Vec<XPath>, Vec<Vec<XPath>>);

pub(super) fn mender(schema: &Schema) -> impl Fn(&mut Draft, &mut Rng) + use<> {
    let selection = |it: &IdentityConstraint| Selection(it.selector.clone(), it.fields.clone());
    let references = schema.elements.iter().map(|(_, element)| {
        let own = element.identity_constraints.iter();
        let pairs = own
            .map(|&id| &schema.identity_constraints[id])
            .filter_map(|it| match it.category {
                Category::KeyRef(key) => {
                    Some((selection(it), selection(&schema.identity_constraints[key])))
                }
                _ => None,
            });
        Vec::from_iter(pairs)
    });
    let by_plan = Vec::from_iter(references);
    move |draft, rng| {
        for scope in 0..draft.elements.len() {
            for (reference, key) in by_plan
                .get(draft.elements[scope].plan)
                .into_iter()
                .flatten()
            {
                let keys = key.rows(draft, scope);
                for row in reference.rows(draft, scope) {
                    for (&field, &source) in row.iter().zip(rng.choice(&keys).into_iter().flatten())
                    {
                        draft.texts[field].0 = draft.texts[source].0.clone();
                    }
                }
            }
        }
    }
}

impl Selection {
    /// For each selected element that has all the fields, the positions of their texts.
    fn rows(&self, draft: &Draft, scope: usize) -> Vec<Vec<usize>> {
        let row = |selected| {
            let field = |paths: &Vec<XPath>| paths.iter().find_map(|it| text(draft, selected, it));
            self.1.iter().map(field).collect()
        };
        let selected = self.0.iter().flat_map(|path| elements(draft, scope, path));
        selected.filter_map(row).collect()
    }
}

fn passes(name: &Name, test: &NameTest) -> bool {
    match test {
        NameTest::Any => true,
        NameTest::Namespace(namespace) => name.namespace == *namespace,
        NameTest::Name(wanted) => name == wanted,
    }
}

fn elements(draft: &Draft, from: usize, path: &XPath) -> Vec<usize> {
    let children = |parent: usize| {
        (draft.elements[parent].children.iter()).filter_map(|child| match *child {
            Child::Element(at) => Some(at),
            Child::Text(_) => None,
        })
    };
    let (mut found, mut done) = (vec![from], 0);
    while path.descendants && done < found.len() {
        found.extend(children(found[done]));
        done += 1;
    }
    path.children.iter().fold(found, |found, test| {
        let below = found.into_iter().flat_map(children);
        below
            .filter(|&at| passes(&draft.elements[at].name, test))
            .collect()
    })
}

fn text(draft: &Draft, from: usize, path: &XPath) -> Option<usize> {
    let element = &draft.elements[*elements(draft, from, path).first()?];
    match (&path.attribute, &element.children[..]) {
        (Some(test), _) => Some(element.attributes.iter().find(|it| passes(&it.0, test))?.1),
        (None, &[Child::Text(at)]) => Some(at),
        _ => None,
    }
}
