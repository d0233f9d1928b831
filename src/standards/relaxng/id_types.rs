//! The ID-types of attributes, after section 4 of RELAX NG DTD Compatibility.

use std::collections::BTreeMap;

use super::datatype_use::plain_datatype;
use super::grammar::{Define, Grammar, NameClass, NameClassId, PatternId, PatternKind, Place};
use crate::base::InputError;
use crate::standards::datatypes::IdType;
use crate::standards::xml::Name;

/// By the name of the element, then that of the attribute.
pub(crate) type IdTypes = BTreeMap<Name, BTreeMap<Name, IdType>>;

#[derive(Clone, Copy)]
struct AttributeUse {
    names: NameClassId,
    id_type: Option<IdType>,
    place: Place,
}

/// The attributes that have an ID-type, or why the schema is not compatible with ID checking.
pub(crate) fn id_types(grammar: &Grammar) -> Result<IdTypes, InputError> {
    let types: Vec<_> = grammar
        .patterns
        .iter()
        .map(|pattern| id_type(&pattern.kind))
        .collect();
    check_parents(grammar, &types)?;
    let attributes = attributes_of_defines(grammar, &types);
    let mut table = IdTypes::new();
    for (define, attributes) in grammar.defines.iter().zip(&attributes) {
        for attribute in attributes {
            let Some(id_type) = attribute.id_type else {
                continue;
            };
            let refuse = |message| incompatible(grammar, attribute.place, message);
            let NameClass::Name(name) = &grammar[attribute.names] else {
                return Err(refuse(
                    "an attribute with an ID-type must have a single name",
                ));
            };
            let elements = listed_names(grammar, define.name_class).ok_or_else(|| {
                refuse("an attribute with an ID-type can't be on an element that a wildcard names")
            })?;
            for element in elements {
                let typed = table.entry(element.clone()).or_default();
                typed.entry(name.clone()).or_insert(id_type);
            }
        }
    }
    for (define, attributes) in grammar.defines.iter().zip(&attributes) {
        check_competitors(grammar, &table, define, attributes)?;
    }
    Ok(table)
}

/// The names of a class with no wildcard. The specification asks for one name, but Jing takes a choice too.
fn listed_names(grammar: &Grammar, names: NameClassId) -> Option<Vec<&Name>> {
    let (mut found, mut pending) = (Vec::new(), vec![names]);
    while let Some(id) = pending.pop() {
        match &grammar[id] {
            NameClass::Name(name) => found.push(name),
            NameClass::Choice(left, right) => pending.extend([left, right]),
            NameClass::AnyName(_) | NameClass::NsName(..) => return None,
        }
    }
    Some(found)
}

fn id_type(pattern: &PatternKind) -> Option<IdType> {
    let (library, name) = match pattern {
        PatternKind::Data(data, _) => (&data.library, &data.type_name),
        PatternKind::Value(value) => (&value.library, &value.type_name),
        _ => return None,
    };
    plain_datatype(library, name).ok()?.id_type()
}

fn check_parents(grammar: &Grammar, types: &[Option<IdType>]) -> Result<(), InputError> {
    let others = grammar
        .patterns
        .iter()
        .filter(|pattern| !matches!(pattern.kind, PatternKind::Attribute(..)));
    let contents = grammar
        .defines
        .iter()
        .map(|define| define.content)
        .chain([grammar.start]);
    let mut outside_attributes = others
        .flat_map(|pattern| pattern.kind.children())
        .chain(contents);
    match outside_attributes.find(|child| types[child.0].is_some()) {
        Some(child) => Err(incompatible(
            grammar,
            grammar[child].place,
            "a datatype with an ID-type must be the whole value of an attribute",
        )),
        None => Ok(()),
    }
}

fn attributes_of_defines(grammar: &Grammar, types: &[Option<IdType>]) -> Vec<Vec<AttributeUse>> {
    let mut last_visitor = vec![None; grammar.patterns.len()];
    let attributes = |(index, define): (usize, &Define)| {
        let mut found = Vec::new();
        let mut pending: Vec<PatternId> = vec![define.content];
        while let Some(id) = pending.pop() {
            if last_visitor[id.0].replace(index) == Some(index) {
                continue;
            }
            match grammar[id].kind {
                PatternKind::Attribute(names, value) => found.push(AttributeUse {
                    names,
                    id_type: types[value.0],
                    place: grammar[id].place,
                }),
                ref other => pending.extend(other.children()),
            }
        }
        found
    };
    grammar.defines.iter().enumerate().map(attributes).collect()
}

/// Wherever a define allows a pair of names that is in the table, it must give it the same ID-type.
fn check_competitors(
    grammar: &Grammar,
    table: &IdTypes,
    define: &Define,
    attributes: &[AttributeUse],
) -> Result<(), InputError> {
    for (element, typed) in members(grammar, define.name_class, table) {
        for attribute in attributes {
            if let Some((name, _)) = members(grammar, attribute.names, typed)
                .into_iter()
                .find(|&(_, &id_type)| attribute.id_type != Some(id_type))
            {
                let message = format!(
                    "the attribute `{}` of `{}` has a different ID-type elsewhere in the schema",
                    name.local, element.local
                );
                return Err(incompatible(grammar, attribute.place, &message));
            }
        }
    }
    Ok(())
}

/// The entries whose names are in a name class.
fn members<'m, T>(
    grammar: &Grammar,
    names: NameClassId,
    entries: &'m BTreeMap<Name, T>,
) -> Vec<(&'m Name, &'m T)> {
    match &grammar[names] {
        NameClass::Name(name) => entries.get_key_value(name).into_iter().collect(),
        _ => entries
            .iter()
            .filter(|(name, _)| contains(grammar, names, name))
            .collect(),
    }
}

/// Recurs only into `except`, which section 4.16 lets nest twice at most.
fn contains(grammar: &Grammar, names: NameClassId, name: &Name) -> bool {
    let spared = |except: &Option<NameClassId>| {
        !except.is_some_and(|except| contains(grammar, except, name))
    };
    let mut pending = vec![names];
    while let Some(id) = pending.pop() {
        match &grammar[id] {
            NameClass::Choice(left, right) => pending.extend([left, right]),
            NameClass::Name(only) if only == name => return true,
            NameClass::AnyName(except) if spared(except) => return true,
            NameClass::NsName(namespace, except)
                if *namespace == name.namespace && spared(except) =>
            {
                return true;
            }
            _ => {}
        }
    }
    false
}

fn incompatible(grammar: &Grammar, place: Place, message: &str) -> InputError {
    let error = grammar.report(
        place,
        format!("{message} (RELAX NG DTD Compatibility section 4)"),
    );
    error.with_help("the schema can still be used without --ids")
}
