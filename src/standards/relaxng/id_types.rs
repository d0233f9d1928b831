//! The ID-types that a schema gives to attributes (RELAX NG DTD Compatibility, section 4).
//! Whether it gives them consistently is for the rules to say.

use std::collections::BTreeMap;

use super::datatype_use::plain_datatype;
use super::grammar::{Grammar, NameClass, NameClassId, PatternKind};
use crate::standards::datatypes::IdType;
use crate::standards::xml::Name;

/// By the name of the element, then that of the attribute.
pub(crate) type IdTypes = BTreeMap<Name, BTreeMap<Name, IdType>>;

/// For each pair of names that the schema lists, the first ID-type that it gives them.
pub(crate) fn id_types(grammar: &Grammar) -> IdTypes {
    // The attributes with an ID-type in each pattern. Children come before their parents.
    let mut typed: Vec<BTreeMap<&Name, IdType>> = Vec::with_capacity(grammar.patterns.len());
    for pattern in &grammar.patterns {
        let mut found = BTreeMap::new();
        if let PatternKind::Attribute(names, value) = pattern.kind
            && let NameClass::Name(name) = &grammar[names]
        {
            found.extend(id_type(&grammar[value].kind).map(|id_type| (name, id_type)));
        }
        for (&name, &id_type) in pattern.kind.children().flat_map(|child| &typed[child.0]) {
            found.entry(name).or_insert(id_type);
        }
        typed.push(found);
    }
    let mut table = IdTypes::new();
    for define in &grammar.defines {
        for (&attribute, &id_type) in &typed[define.content.0] {
            for element in listed_names(grammar, define.name_class) {
                let attributes = table.entry(element.clone()).or_default();
                attributes.entry(attribute.clone()).or_insert(id_type);
            }
        }
    }
    table
}

/// The names of a class, its wildcards aside.
pub(super) fn listed_names(grammar: &Grammar, names: NameClassId) -> Vec<&Name> {
    let (mut found, mut pending) = (Vec::new(), vec![names]);
    while let Some(id) = pending.pop() {
        match &grammar[id] {
            NameClass::Name(name) => found.push(name),
            NameClass::Choice(left, right) => pending.extend([left, right]),
            NameClass::AnyName(_) | NameClass::NsName(..) => {}
        }
    }
    found
}

fn id_type(pattern: &PatternKind) -> Option<IdType> {
    let (library, name) = match pattern {
        PatternKind::Data(data, _) => (&data.library, &data.type_name),
        PatternKind::Value(value) => (&value.library, &value.type_name),
        _ => return None,
    };
    plain_datatype(library, name).ok()?.id_type()
}
