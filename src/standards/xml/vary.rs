//! Small changes to an XML document.

use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use fastrand::Rng;
use regex::Regex;

use super::{Attribute, Child, Document, Element};
use crate::base::InputError;
use crate::standards::vary::{
    ByName, DocumentSyntax, Edit, Kind, Proposal, Variation, abridged, in_turn, space_before,
    with_near_number,
};
use crate::standards::{ReadOptions, read_input};

/// The name of an element or attribute that no schema is likely to know.
const UNKNOWN_NAME: &str = "unexpected";

pub(crate) struct Xml;

impl DocumentSyntax for Xml {
    fn text_of(&self, path: &Path, options: &ReadOptions) -> Result<String, InputError> {
        let document = super::parse(path, read_input(path, options)?, options)?;
        Ok(declared_as_utf8(document.source().text()))
    }

    fn variations(
        &self,
        text: &str,
        donor: Option<&str>,
        rng: &mut Rng,
        most: usize,
    ) -> Vec<Variation> {
        let Some(document) = parse(&declared_as_utf8(text)) else {
            return Vec::new();
        };
        let donor = donor.and_then(|text| parse(&declared_as_utf8(text)));
        let parts = Parts {
            own: Stock::of([&document]),
            all: Stock::of([&document].into_iter().chain(&donor)),
        };
        let kinds: [Kind<Parts>; 13] = [
            Parts::drop_element,
            Parts::repeat_element,
            Parts::swap_elements,
            Parts::move_element,
            Parts::add_element,
            Parts::replace_element,
            Parts::rename_element,
            Parts::drop_attribute,
            Parts::add_attribute,
            Parts::rename_attribute,
            Parts::add_text,
            Parts::borrow_value,
            Parts::alter_value,
        ];
        let (text, is_well_formed) = (document.source().text(), |it: &str| parse(it).is_some());
        in_turn((text, &parts), &kinds, is_well_formed, rng, most)
    }

    fn cuts(&self, text: &str) -> Vec<Edit> {
        let Some(document) = parse(text).filter(|it| it.source().text() == text) else {
            return Vec::new();
        };
        let mut cuts = Vec::new();
        for tag in Tag::all_in(&document) {
            if tag.element.parent().is_some() {
                cuts.push(tag.cut(tag.element.region()));
                let hoisted = |child: Tag| Edit::replace(tag.element.region(), child.markup());
                cuts.extend(tag.children().map(hoisted));
            }
            let (start, end) = (tag.element.start_tag(), tag.element.end_tag());
            if start != end {
                cuts.push(Edit::replace(start.end - ">".len()..end.end, "/>"));
            }
            cuts.extend(tag.attributes().map(|it| tag.cut(it.span())));
            cuts.extend(tag.texts().map(|(span, _)| Edit::replace(span, "")));
        }
        cuts
    }
}

fn parse(text: &str) -> Option<Document> {
    super::parse(Path::new("variation"), text.into(), &ReadOptions::default()).ok()
}

fn declared_as_utf8(text: &str) -> String {
    static ENCODING: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"^(<\?xml\s[^>]*encoding\s*=\s*["'])[^"']*"#).expect("it is a pattern")
    });
    ENCODING.replace(text, "${1}UTF-8").into_owned()
}

fn escaped(value: &str) -> String {
    let text = value.replace('&', "&amp;").replace('<', "&lt;");
    text.replace('"', "&quot;").replace("]]>", "]]&gt;")
}

/// An element that is written in the text, and does not come from an entity.
#[derive(Clone, Copy)]
struct Tag<'d> {
    document: &'d Document,
    element: Element<'d>,
}

impl<'d> Tag<'d> {
    fn new(document: &'d Document, element: Element<'d>) -> Option<Self> {
        let markup = document.source().text().get(element.region())?;
        markup.starts_with('<').then_some(Tag { document, element })
    }

    fn all_in(document: &'d Document) -> impl Iterator<Item = Self> {
        document.elements().filter_map(|it| Tag::new(document, it))
    }

    fn text(self) -> &'d str {
        self.document.source().text()
    }

    fn name(self) -> &'d str {
        self.element.qname()
    }

    fn markup(self) -> &'d str {
        &self.text()[self.element.region()]
    }

    /// Its markup after the line break and indentation that it has.
    fn spaced_markup(self) -> String {
        space_before(self.text(), self.element.region().start).to_owned() + self.markup()
    }

    fn parent(self) -> Option<Self> {
        Tag::new(self.document, self.element.parent()?)
    }

    fn children(self) -> impl Iterator<Item = Self> {
        (self.element.child_elements()).filter_map(|it| Tag::new(self.document, it))
    }

    /// Those that are written, and are no defaults of the DTD.
    fn attributes(self) -> impl Iterator<Item = Attribute<'d>> {
        (self.element.attributes()).filter(move |it| it.span() != self.element.start_tag())
    }

    fn texts(self) -> impl Iterator<Item = (Range<usize>, &'d str)> {
        self.element.children().filter_map(|child| match child {
            Child::Text(text) if !text.value().trim().is_empty() => {
                Some((text.span(), text.value()))
            }
            _ => None,
        })
    }

    /// Takes out `span` with the white space before it.
    fn cut(self, span: Range<usize>) -> Edit {
        let start = span.start - space_before(self.text(), span.start).len();
        Edit::replace(start..span.end, "")
    }

    /// Puts `content` before one of its children, or after the last.
    fn receive(self, content: &str, rng: &mut Rng) -> Edit {
        let (start, end) = (self.element.start_tag(), self.element.end_tag());
        if start == end {
            let closed = format!(">{content}</{}>", self.name());
            return Edit::replace(end.end - "/>".len()..end.end, closed);
        }
        let children = Vec::from_iter(self.children().map(|it| it.element.region()));
        let space = (children.first()).map_or("", |it| space_before(self.text(), it.start));
        let after = children.get(rng.usize(..=children.len()));
        Edit::insert(after.unwrap_or(&start).end, format!("{space}{content}"))
    }

    fn propose(self, edit: Edit, change: String) -> Proposal {
        let start = self.element.start_tag().start;
        let line = self.document.source().position(start).line;
        Some((edit, format!("{change}, line {line}")))
    }
}

/// The value of an attribute, or a run of text.
#[derive(Clone, Copy)]
struct Value<'d> {
    tag: Tag<'d>,
    attribute: Option<Attribute<'d>>,
    text: &'d str,
    span: (usize, usize),
}

impl<'d> Value<'d> {
    fn all_of(tag: Tag<'d>) -> impl Iterator<Item = Self> {
        let value = move |attribute, text, span: Range<usize>| Value {
            tag,
            attribute,
            text,
            span: (span.start, span.end),
        };
        let attributes = tag
            .attributes()
            .map(move |it| value(Some(it), it.value(), it.span()));
        attributes.chain(tag.texts().map(move |(span, text)| value(None, text, span)))
    }

    /// The name of its attribute, or else of its element.
    fn name(self) -> &'d str {
        self.attribute.map_or(self.tag.name(), Attribute::qname)
    }

    fn change_to(self, new: &str) -> Proposal {
        let (name, shown) = (self.name(), abridged(new));
        let (written, what) = match self.attribute {
            Some(_) => (
                format!("{name}=\"{}\"", escaped(new)),
                format!("attribute {name}"),
            ),
            None => (escaped(new), "text".to_owned()),
        };
        let change = format!("with \"{shown}\" for the {what} of <{}>", self.tag.name());
        let edit = Edit::replace(self.span.0..self.span.1, written);
        self.tag.propose(edit, change).filter(|_| new != self.text)
    }
}

/// The parts of some documents.
struct Stock<'d> {
    tags: ByName<Tag<'d>>,
    attributes: ByName<(Tag<'d>, Attribute<'d>)>,
    values: ByName<Value<'d>>,
}

impl<'d> Stock<'d> {
    fn of(documents: impl IntoIterator<Item = &'d Document>) -> Self {
        let tags = Vec::from_iter(documents.into_iter().flat_map(Tag::all_in));
        let values = || tags.iter().copied().flat_map(Value::all_of);
        Stock {
            tags: ByName::new(tags.iter().map(|&it| (it.name(), it))),
            attributes: ByName::new(
                values().filter_map(|it| Some((it.name(), (it.tag, it.attribute?)))),
            ),
            values: ByName::new(values().map(|it| (it.name(), it))),
        }
    }

    /// An element other than a root, and its parent.
    fn child(&self, rng: &mut Rng) -> Option<(Tag<'d>, Tag<'d>)> {
        let tag = self.tags.any(rng)?;
        Some((tag, tag.parent()?))
    }

    /// Most often an element called `name`, where a part of another such is likely to fit.
    fn host(&self, name: &str, rng: &mut Rng) -> Option<Tag<'d>> {
        match rng.u8(..4) {
            0 => self.tags.any(rng),
            _ => self.tags.called(name, rng),
        }
    }
}

struct Parts<'d> {
    /// What can be changed.
    own: Stock<'d>,
    /// What can be put in: the donor's parts too.
    all: Stock<'d>,
}

impl Parts<'_> {
    fn drop_element(&self, rng: &mut Rng) -> Proposal {
        let (tag, _) = self.own.child(rng)?;
        tag.propose(
            tag.cut(tag.element.region()),
            format!("without <{}>", tag.name()),
        )
    }

    fn repeat_element(&self, rng: &mut Rng) -> Proposal {
        let (tag, _) = self.own.child(rng)?;
        let edit = Edit::insert(tag.element.region().end, tag.spaced_markup());
        tag.propose(edit, format!("with <{}> repeated", tag.name()))
    }

    fn swap_elements(&self, rng: &mut Rng) -> Proposal {
        let (tag, parent) = self.own.child(rng)?;
        let next = parent
            .children()
            .find(|it| it.element.id() > tag.element.id())?;
        let edit = Edit::swap(tag.text(), tag.element.region(), next.element.region());
        tag.propose(
            edit,
            format!(
                "with <{}> and the <{}> after it swapped",
                tag.name(),
                next.name()
            ),
        )
    }

    fn move_element(&self, rng: &mut Rng) -> Proposal {
        let (tag, parent) = self.own.child(rng)?;
        let host = self.own.host(parent.name(), rng)?;
        let region = tag.element.region();
        if region.contains(&host.element.region().start) {
            return None;
        }
        let is_home = host.element.id() == parent.element.id();
        let way = if is_home { "within" } else { "into" };
        let edit = tag.cut(region).and(host.receive(tag.markup(), rng));
        tag.propose(
            edit,
            format!("with <{}> moved {way} <{}>", tag.name(), host.name()),
        )
    }

    fn add_element(&self, rng: &mut Rng) -> Proposal {
        let (new, parent) = self.all.child(rng)?;
        let host = self.own.host(parent.name(), rng)?;
        let change = format!("with <{}> added to <{}>", new.name(), host.name());
        host.propose(host.receive(new.markup(), rng), change)
    }

    fn replace_element(&self, rng: &mut Rng) -> Proposal {
        let (tag, parent) = self.own.child(rng)?;
        let others = self.all.host(parent.name(), rng)?.children();
        let new = rng.choice(Vec::from_iter(others))?;
        let change = format!(
            "with <{}> replaced by another element, <{}>",
            tag.name(),
            new.name()
        );
        tag.propose(Edit::replace(tag.element.region(), new.markup()), change)
    }

    fn rename_element(&self, rng: &mut Rng) -> Proposal {
        let tag = self.own.tags.any(rng)?;
        let new = match rng.u8(..6) {
            0 => UNKNOWN_NAME,
            _ => self.all.tags.any(rng)?.name(),
        };
        let rename = |at: usize| Edit::replace(at..at + tag.name().len(), new);
        let (start, end) = (tag.element.start_tag(), tag.element.end_tag());
        let mut edit = rename(start.start + "<".len());
        if start != end {
            edit = edit.and(rename(end.start + "</".len()));
        }
        tag.propose(edit, format!("with <{new}> in place of <{}>", tag.name()))
    }

    fn drop_attribute(&self, rng: &mut Rng) -> Proposal {
        let (tag, attribute) = self.own.attributes.any(rng)?;
        let change = format!(
            "without the attribute {} of <{}>",
            attribute.qname(),
            tag.name()
        );
        tag.propose(tag.cut(attribute.span()), change)
    }

    fn add_attribute(&self, rng: &mut Rng) -> Proposal {
        let (host, name, value) = match self.all.attributes.any(rng).filter(|_| rng.u8(..6) > 0) {
            Some((tag, it)) => (self.own.host(tag.name(), rng)?, it.qname(), it.value()),
            None => (self.own.tags.any(rng)?, UNKNOWN_NAME, "1"),
        };
        if host.attributes().any(|it| it.qname() == name) {
            return None;
        }
        let after_name = host.element.start_tag().start + "<".len() + host.name().len();
        let end = host.attributes().map(|it| it.span().end).max();
        let written = format!(" {name}=\"{}\"", escaped(value));
        let change = format!(
            "with {name}=\"{}\" added to <{}>",
            abridged(value),
            host.name()
        );
        host.propose(Edit::insert(end.unwrap_or(after_name), written), change)
    }

    fn rename_attribute(&self, rng: &mut Rng) -> Proposal {
        let (tag, attribute) = self.own.attributes.any(rng)?;
        let new = match rng.u8(..6) {
            0 => UNKNOWN_NAME,
            _ => self.all.attributes.any(rng)?.1.qname(),
        };
        let (old, start) = (attribute.qname(), attribute.span().start);
        let change = format!(
            "with the attribute {new} in place of {old} in <{}>",
            tag.name()
        );
        tag.propose(Edit::replace(start..start + old.len(), new), change)
    }

    fn add_text(&self, rng: &mut Rng) -> Proposal {
        let host = self.own.tags.any(rng)?;
        let (text, what) = match rng.u8(..4) {
            0 => (" ", "a space"),
            _ => ("text", "text"),
        };
        let change = format!("with {what} added to <{}>", host.name());
        host.propose(host.receive(text, rng), change)
    }

    fn borrow_value(&self, rng: &mut Rng) -> Proposal {
        let value = self.own.values.any(rng)?;
        let other = match rng.u8(..4) {
            0 => self.all.values.any(rng)?,
            _ => self.all.values.called(value.name(), rng)?,
        };
        value.change_to(other.text)
    }

    fn alter_value(&self, rng: &mut Rng) -> Proposal {
        let value = self.own.values.any(rng)?;
        let old = value.text;
        let new = match (rng.u8(..8), old.trim()) {
            (0, _) => String::new(),
            (1, _) => format!("{old}x"),
            (2, _) => format!("{old} %"),
            (_, "true") => "false".to_owned(),
            (_, "false") => "true".to_owned(),
            _ => with_near_number(old, rng)?,
        };
        value.change_to(&new)
    }
}
