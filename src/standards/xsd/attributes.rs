//! Attribute uses and attribute wildcards, through groups and inheritance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Builder;
use super::components::*;
use super::node::Node;
use super::{Id, Loaded, Wildcard};
use crate::standards::xml::Name;

fn is_prohibited(node: Node) -> bool {
    node.get("use") == Some("prohibited")
}

impl<'d> Builder<'d> {
    /// The uses and the complete wildcard that the children of a node give.
    pub(super) fn attribute_set(&self, node: Node<'d>) -> Loaded<AttributeSet> {
        let mut uses = Vec::new();
        let mut wildcards = Vec::new();
        for child in node.children() {
            match child.tag() {
                "attribute" => {
                    uses.extend(Some(self.attribute_use(child)?).filter(|_| !is_prohibited(child)))
                }
                "attributeGroup" => {
                    let group = &self.schema.attribute_groups[self.referent(child)?].attributes;
                    uses.extend(group.uses.iter().cloned());
                    wildcards.extend(group.wildcard.clone());
                }
                // The first wildcard gives the `processContents`.
                "anyAttribute" => wildcards.insert(0, Wildcard::read(child)),
                _ => {}
            }
        }
        let wildcard = wildcards.into_iter().reduce(Wildcard::intersection);
        Ok(AttributeSet {
            uses: merged(uses),
            wildcard,
        })
    }

    pub(super) fn extend_attributes(
        &self,
        step: Node<'d>,
        mut inherited: AttributeSet,
    ) -> Loaded<AttributeSet> {
        let own = self.attribute_set(step)?;
        inherited.uses.extend(own.uses);
        let wildcard = own
            .wildcard
            .into_iter()
            .chain(inherited.wildcard)
            .reduce(Wildcard::union);
        Ok(AttributeSet {
            uses: merged(inherited.uses),
            wildcard,
        })
    }

    /// A restriction inherits the uses that it neither repeats nor prohibits, and no wildcard.
    pub(super) fn restrict_attributes(
        &self,
        step: Node<'d>,
        inherited: AttributeSet,
    ) -> Loaded<AttributeSet> {
        let own = self.attribute_set(step)?;
        let mut replaced: FxHashSet<_> = own
            .uses
            .iter()
            .map(|used| self.name_of(used.declaration))
            .collect();
        for child in step.children().filter(|&child| is_prohibited(child)) {
            replaced.insert(self.name_of(self.referent(child)?));
        }
        let mut uses = inherited.uses;
        uses.retain(|used| !replaced.contains(&self.name_of(used.declaration)));
        uses.extend(own.uses);
        Ok(AttributeSet {
            uses: merged(uses),
            ..own
        })
    }

    fn attribute_use(&self, node: Node<'d>) -> Loaded<AttributeUse> {
        if node.get("default").is_some() && node.get("use").is_some_and(|usage| usage != "optional")
        {
            return Err(node.fault("use", "an attribute with a default must be optional"));
        }
        let declaration = self.referent(node)?;
        let AttributeDeclaration {
            type_id,
            value: declared,
            ..
        } = &self.schema.attributes[declaration];
        let own = self.value_constraint(node, *type_id)?;
        if let Some((own, declared)) = own
            .as_ref()
            .zip(declared.as_ref().filter(|declared| declared.fixed))
        {
            let datatype = &self.simple(*type_id, node)?.datatype;
            let value = |literal: &Literal| datatype.parse(&literal.text, literal);
            if !own.fixed || value(&own.literal) != value(&declared.literal) {
                return Err(node.report(format!(
                    "the declaration fixes the value at \"{}\"",
                    declared.literal.text
                )));
            }
        }
        let value = own.or_else(|| declared.clone());
        Ok(AttributeUse {
            declaration,
            required: node.get("use") == Some("required"),
            value,
        })
    }

    fn name_of(&self, declaration: Id<AttributeDeclaration>) -> Option<&Name> {
        self.schema.attributes[declaration].label.name.as_ref()
    }
}

/// Makes one of the uses of one declaration. Whether the rest may stand together is for the rules to say.
fn merged(uses: Vec<AttributeUse>) -> Vec<AttributeUse> {
    let mut kept: Vec<AttributeUse> = Vec::new();
    let mut positions = FxHashMap::default();
    for used in uses {
        let position = *positions
            .entry(used.declaration.index())
            .or_insert(kept.len());
        match kept.get_mut(position) {
            None => kept.push(used),
            Some(first) => first.required |= used.required,
        }
    }
    kept
}
