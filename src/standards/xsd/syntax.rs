//! What the schema for schemas requires of a file: its elements, their order and their attributes.

use rustc_hash::FxHashSet;

use super::node::{NAMES, Node, trim};
use super::versions::{needs_version_1_1, only_in_1_0};
use super::{Literal, Loaded, XSD_NAMESPACE, is_xsd_namespace};
use crate::base::Errors;
use crate::standards::datatypes::names::tokens;
use crate::standards::datatypes::{Datatype, FacetKind};
use crate::standards::xml::{Attribute, Child, XML_NAMESPACE};

#[rustfmt::skip]
const ELEMENTS_OF_1_1: [&str; 7] =
    ["alternative", "assert", "assertion", "defaultOpenContent", "explicitTimezone", "openContent", "override"];
#[rustfmt::skip]
const ATTRIBUTES_OF_1_1: [(&str, &str); 7] = [
    ("schema", "defaultAttributes xpathDefaultNamespace"),
    ("complexType", "defaultAttributesApply"),
    ("attribute", "inheritable"),
    ("element attribute", "targetNamespace"),
    ("any anyAttribute", "notNamespace notQName"),
    ("unique key keyref", "ref"),
    ("selector field", "xpathDefaultNamespace"),
];

/// Slots in order. A slot lists its tags, then `?` or `*` unless it takes exactly one child.
type Children = &'static [&'static str];

const NOTE: &str = "annotation ?";
const FACETS: &str = "length minLength maxLength pattern enumeration whiteSpace minInclusive \
                      minExclusive maxInclusive maxExclusive totalDigits fractionDigits *";
const USES: &str = "attribute attributeGroup *";
const ANY_USE: &str = "anyAttribute ?";
const LEAF: Children = &[NOTE];
const SCHEMA: Children = &[
    "include import redefine annotation *",
    "simpleType complexType group attributeGroup element attribute notation annotation *",
];
const ELEMENT: Children = &[NOTE, "simpleType complexType ?", "unique key keyref *"];
const OWN_SIMPLE_TYPE: Children = &[NOTE, "simpleType ?"];
const SIMPLE_TYPE: Children = &[NOTE, "restriction list union"];
const DERIVATION: Children = &[NOTE, "restriction extension"];
const CONTENT: Children = &[NOTE, "group all choice sequence ?", USES, ANY_USE];
const CONSTRAINT: Children = &[NOTE, "selector", "field", "field *"];

/// The attributes that a node may have besides `id`, led by those that it must, each with `!`, and its children.
#[rustfmt::skip]
fn form(node: Node) -> (&'static str, Children) {
    let top = node.is_top_level();
    let is_reference = !top && node.get("ref").is_some();
    let complex = || match node.child(&["simpleContent", "complexContent"]) {
        Some(_) => &[NOTE, "simpleContent complexContent"],
        None => CONTENT,
    };
    let occurs = if node.parent_tag() == "group" { "" } else { "minOccurs maxOccurs" };
    match (node.tag(), node.parent_tag()) {
        ("schema", _) => ("targetNamespace version elementFormDefault attributeFormDefault blockDefault finalDefault", SCHEMA),
        ("include", _) => ("schemaLocation!", LEAF),
        ("import", _) => ("namespace schemaLocation", LEAF),
        ("redefine", _) => ("schemaLocation!", &["annotation simpleType complexType group attributeGroup *"]),
        ("annotation", _) => ("", &["appinfo documentation *"]),
        ("appinfo" | "documentation", _) => ("source", &[]),
        ("notation", _) => ("name! public system", LEAF),
        ("element", _) if top => ("name! type default fixed nillable block abstract final substitutionGroup", ELEMENT),
        ("element", _) if is_reference => ("ref minOccurs maxOccurs", LEAF),
        ("element", _) => ("name! type default fixed nillable block form minOccurs maxOccurs", ELEMENT),
        ("attribute", _) if top => ("name! type default fixed", OWN_SIMPLE_TYPE),
        ("attribute", _) if is_reference => ("ref use default fixed", LEAF),
        ("attribute", _) => ("name! type default fixed use form", OWN_SIMPLE_TYPE),
        ("attributeGroup", _) if top => ("name!", &[NOTE, USES, ANY_USE]),
        ("attributeGroup", _) => ("ref!", LEAF),
        ("group", _) if top => ("name!", &[NOTE, "all choice sequence"]),
        ("group", _) => ("ref! minOccurs maxOccurs", LEAF),
        ("all", _) => (occurs, &[NOTE, "element *"]),
        ("choice" | "sequence", _) => (occurs, &[NOTE, "element group choice sequence any *"]),
        ("any", _) => ("namespace processContents minOccurs maxOccurs", LEAF),
        ("anyAttribute", _) => ("namespace processContents", LEAF),
        ("complexType", _) if top => ("name! mixed abstract block final", complex()),
        ("complexType", _) => ("mixed", complex()),
        ("simpleContent", _) => ("", DERIVATION),
        ("complexContent", _) => ("mixed", DERIVATION),
        ("restriction" | "extension", "complexContent") => ("base!", CONTENT),
        ("restriction", "simpleContent") => ("base!", &[NOTE, "simpleType ?", FACETS, USES, ANY_USE]),
        ("extension", _) => ("base!", &[NOTE, USES, ANY_USE]),
        ("simpleType", _) if top => ("name! final", SIMPLE_TYPE),
        ("simpleType", _) => ("", SIMPLE_TYPE),
        ("restriction", _) => ("base", &[NOTE, "simpleType ?", FACETS]),
        ("list", _) => ("itemType", OWN_SIMPLE_TYPE),
        ("union", _) => ("memberTypes", &[NOTE, "simpleType *"]),
        ("unique" | "key", _) => ("name!", CONSTRAINT),
        ("keyref", _) => ("name! refer!", CONSTRAINT),
        ("selector" | "field", _) => ("xpath!", LEAF),
        ("pattern" | "enumeration", _) => ("value!", LEAF),
        (facet, _) => {
            debug_assert!(FacetKind::from_name(facet).is_some());
            ("value! fixed", LEAF)
        }
    }
}

fn lists(words: &str, word: &str) -> bool {
    let (words, word) = (words.as_bytes(), word.as_bytes());
    let mut starts = word
        .first()
        .into_iter()
        .flat_map(|&it| memchr::memchr_iter(it, words));
    starts.any(|at| {
        (at == 0 || words[at - 1] == b' ')
            && matches!(words.get(at + word.len()), None | Some(b' ' | b'!'))
            && words[at..].starts_with(word)
    })
}

pub(super) fn check(root: Node) -> Loaded<()> {
    if root.tag() != "schema" || !is_xsd_namespace(&root.element.name().namespace) {
        return Err(root.report(format!(
            "the root element must be <schema> in the namespace {XSD_NAMESPACE}"
        )));
    }
    let (mut ids, mut errors) = (FxHashSet::default(), Errors::default());
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        let (attributes, children) = form(node);
        for attribute in node.element.attributes() {
            errors.keep(check_attribute(node, attribute, attributes));
        }
        errors.keep(check_required(node, attributes));
        if let Some(id) = node.get("id").filter(|&id| !ids.insert(id)) {
            errors.push(node.fault("id", format!("the id \"{id}\" is used twice")));
        }
        if !matches!(node.tag(), "appinfo" | "documentation") {
            let first = pending.len();
            check_children(node, children, &mut pending, &mut errors);
            pending[first..].reverse();
        }
    }
    errors.finish()
}

fn is_required(slot: &str) -> bool {
    !matches!(slot.as_bytes(), [.., b'?' | b'*'])
}

/// Adds to `allowed` the children that may stand where they do.
fn check_children<'d>(
    node: Node<'d>,
    mut slots: Children,
    allowed: &mut Vec<Node<'d>>,
    errors: &mut Errors,
) {
    let (parent, mut has_stray) = (node.tag(), false);
    for child in node.element.children() {
        match child {
            Child::Text(text) if trim(text.value()).is_empty() => {}
            Child::Text(text) => {
                let message = format!("text is not allowed in <{parent}>");
                errors.push(node.file.document.report(text.span(), message));
            }
            Child::Element(element) => match (Node { element, ..node }) {
                child if !child.is_included() => {}
                child => match errors.keep(slots_after(child, slots)) {
                    Some(rest) => {
                        slots = rest;
                        allowed.push(child);
                    }
                    None => has_stray = true,
                },
            },
        }
    }
    if let Some(slot) = slots.iter().find(|slot| is_required(slot) && !has_stray) {
        let expected = expectation(&[slot]);
        errors.push(node.report(format!("<{parent}> is incomplete; expected {expected}")));
    }
}

fn slots_after(child: Node, slots: Children) -> Loaded<Children> {
    let (tag, qname, parent) = (child.tag(), child.element.qname(), child.parent_tag());
    if !is_xsd_namespace(&child.element.name().namespace) {
        return Err(child.report(format!("<{qname}> is not in the namespace of XML Schema")));
    }
    if ELEMENTS_OF_1_1.contains(&tag) {
        return Err(child.report(needs_version_1_1(&format!("<{tag}>"))));
    }
    match (parent, tag) {
        ("all", "any") => return Err(child.report(needs_version_1_1("<any> in <all>"))),
        // Whether version 1.1 has this depends on the group that it refers to.
        ("all", "group") if child.get("ref").is_some() => return Ok(slots),
        _ => {}
    }
    match slots
        .iter()
        .position(|slot| lists(slot, tag) || is_required(slot))
    {
        Some(at) if lists(slots[at], tag) => {
            Ok(&slots[at + usize::from(!slots[at].ends_with('*'))..])
        }
        reached => {
            let expected = expectation(&slots[..reached.map_or(slots.len(), |at| at + 1)]);
            Err(child.report(format!(
                "<{qname}> is not allowed here in <{parent}>; expected {expected}"
            )))
        }
    }
}

fn expectation(slots: &[&str]) -> String {
    let tags = slots
        .iter()
        .flat_map(|slot| slot.trim_end_matches([' ', '?', '*']).split(' '));
    match tags
        .map(|tag| format!("<{tag}>"))
        .collect::<Vec<_>>()
        .split_last()
    {
        None => "nothing more".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}

fn check_attribute(node: Node, attribute: Attribute, allowed: &str) -> Loaded<()> {
    let (tag, name, value) = (node.tag(), attribute.qname(), trim(attribute.value()));
    let namespace = &attribute.name().namespace;
    if tag == "documentation"
        && attribute.name().is(XML_NAMESPACE, "lang")
        && !is_a("language", value)
    {
        let message = format!("\"{value}\" is not a valid xml:lang; expected a language tag");
        let problem = if value.is_empty() {
            only_in_1_0(message)
        } else {
            message.into()
        };
        return Err(node.file.document.report(attribute.span(), problem));
    }
    if !namespace.is_empty() && !is_xsd_namespace(namespace) {
        return Ok(());
    }
    if name != "id" && !lists(allowed, name) {
        let is_new = ATTRIBUTES_OF_1_1
            .iter()
            .any(|(tags, names)| lists(tags, tag) && lists(names, name));
        return Err(match is_new {
            true => node.fault(
                name,
                needs_version_1_1(&format!("the attribute {name} of <{tag}>")),
            ),
            false => node.fault(
                name,
                format!("the attribute {name} is not allowed on this <{tag}>"),
            ),
        });
    }
    if name == "substitutionGroup" && tokens(value).nth(1).is_some() {
        return Err(node.fault(
            name,
            needs_version_1_1("a substitutionGroup with several heads"),
        ));
    }
    if let Some(expected) = misfit(tag, name, value) {
        let message = format!("\"{value}\" is not a valid {name}; expected {expected}");
        // Version 1.1 gives a simple type's `final` the words of `finalDefault`.
        let is_later =
            (tag, name) == ("simpleType", "final") && misfit(tag, "finalDefault", value).is_none();
        return Err(node.fault(
            name,
            if is_later {
                only_in_1_0(message)
            } else {
                message.into()
            },
        ));
    }
    Ok(())
}

fn check_required(node: Node, allowed: &str) -> Loaded<()> {
    let tag = node.tag();
    if tag == "notation" && node.get("public").or(node.get("system")).is_none() {
        return Err(node.report("this <notation> needs the attribute public or system"));
    }

    let leading = memchr::memrchr(b'!', allowed.as_bytes()).unwrap_or(0);
    let mut required = tokens(&allowed[..leading]).map(|name| name.trim_end_matches('!'));
    match required.find(|name| node.get(name).is_none()) {
        Some(name) => Err(node.report(format!("this <{tag}> needs the attribute {name}"))),
        None => Ok(()),
    }
}

/// Whether `value` is a literal of a built-in datatype that needs no context.
fn is_a(datatype: &str, value: &str) -> bool {
    let literal = Literal {
        text: value.to_owned(),
        namespaces: Default::default(),
    };
    Datatype::built_in(datatype).is_some_and(|it| it.parse(value, &literal).is_ok())
}

/// What the attribute's value should be, if it is not that.
fn misfit(tag: &str, attribute: &str, value: &str) -> Option<String> {
    let unless = |fits: bool, expected: &str| (!fits).then(|| expected.to_owned());
    let one_of =
        |words: &[&str]| (!words.contains(&value)).then(|| format!("one of: {}", words.join(", ")));
    let some_of = |words: &str| {
        let fits = value == "#all" || tokens(value).all(|word| lists(words, word));
        (!fits).then(|| format!("#all or a list from: {words}"))
    };
    match (attribute, tag) {
        ("id" | "name", _) => unless(NAMES.is_ncname(value), "a name without a colon"),
        ("ref" | "type" | "base" | "itemType" | "refer" | "substitutionGroup", _) => {
            unless(NAMES.is_qname(value), "a qualified name")
        }
        ("memberTypes", _) => unless(
            tokens(value).all(|name| NAMES.is_qname(name)),
            "qualified names",
        ),
        ("fixed", "element" | "attribute") => None,
        ("abstract" | "mixed" | "nillable" | "fixed", _) => one_of(&["true", "false", "1", "0"]),
        ("form" | "elementFormDefault" | "attributeFormDefault", _) => {
            one_of(&["qualified", "unqualified"])
        }
        ("use", _) => one_of(&["optional", "required", "prohibited"]),
        ("processContents", _) => one_of(&["strict", "lax", "skip"]),
        ("minOccurs", _) => unless(count(value).is_some(), "a whole number from 0"),
        ("maxOccurs", _) => unless(
            value == "unbounded" || count(value).is_some(),
            "a whole number from 0, or unbounded",
        ),
        ("block", "element") | ("blockDefault", _) => some_of("extension restriction substitution"),
        ("final", "simpleType") => some_of("restriction list union"),
        ("finalDefault", _) => some_of("extension restriction list union"),
        ("block" | "final", _) => some_of("extension restriction"),
        ("namespace", "any" | "anyAttribute") => {
            let is_member =
                |word: &str| !word.starts_with("##") || lists("##targetNamespace ##local", word);
            let fits = matches!(value, "##any" | "##other") || tokens(value).all(is_member);
            unless(
                fits,
                "##any, ##other, or a list of URIs, ##targetNamespace and ##local",
            )
        }
        _ => None,
    }
}

/// A `nonNegativeInteger`, saturating.
pub(super) fn count(text: &str) -> Option<u64> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_numeral = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let count = is_numeral.then(|| digits.parse().unwrap_or(u64::MAX))?;
    (count == 0 || !text.starts_with('-')).then_some(count)
}
