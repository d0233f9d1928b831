//! Start tags with their attributes, and end tags.

use rustc_hash::FxHashSet;

use super::{ContentReader, OpenElement, OpenEntity};
use crate::standards::xml::cursor::Scan;
use crate::standards::xml::document::{AttributeRow, ChildRow, ElementId, ElementRow, Extent};
use crate::standards::xml::dtd::AttributeList;
use crate::standards::xml::entities::needs_normalizing;

/// An attribute whose prefix can't be resolved until the tag has ended.
pub(super) struct RawAttribute<'a> {
    qname: &'a str,
    value: Extent,
    start: usize,
    span: Extent,
}

impl<'a> ContentReader<'a> {
    pub(super) fn start_tag(&mut self) -> Scan<()> {
        self.end_run();
        self.dtd
            .entities
            .options
            .limits
            .check_nesting(self.elements.len() + 1)?;
        let start = self.cursor.offset;
        self.cursor.offset += 1;
        let qname = self.cursor.name()?;
        let declared = self.dtd.attributes.get(qname);
        let is_empty = self.raw_attributes(declared)?;
        let start_tag = self.span_from(start);
        if let Some(declared) = declared.filter(|declared| !declared.defaults.is_empty()) {
            self.add_defaults(declared, start)?;
        }
        let id = ElementId(self.tables.elements.len() as u32);
        let attributes = match self.attributes.is_empty() {
            true => Extent::default(),
            false => self.resolve_attributes(id)?,
        };
        let spelling = self
            .resolver
            .resolve(qname, false)
            .inspect_err(|_| self.cursor.offset = start)?;
        self.tables.elements.push(ElementRow {
            spelling,
            scope: self.resolver.scope(),
            parent: self.elements.last().map_or(id, |parent| parent.id),
            attributes,
            children: Extent::default(),
            start_tag,
            end_tag: start_tag,
        });
        let depth = self.elements.len();
        if let Some(OpenEntity { uri: Some(uri), .. }) =
            self.entities.last().filter(|open| open.depth == depth)
        {
            self.tables.entity_uris.push((id, (*uri).clone()));
        }
        self.children.push(ChildRow::Element(id));
        if is_empty {
            self.restore_scope();
        } else {
            self.elements.push(OpenElement {
                id,
                qname,
                first_child: self.children.len(),
            });
        }
        Ok(())
    }

    fn restore_scope(&mut self) {
        if let Some(parent) = self.elements.last() {
            self.resolver
                .restore(self.tables.elements[parent.id.0 as usize].scope);
        }
    }

    /// Reads to the end of a start tag, and says whether it is an empty-element tag.
    fn raw_attributes(&mut self, declared: Option<&AttributeList>) -> Scan<bool> {
        self.attributes.clear();
        loop {
            let spaced = self.cursor.skip_space();
            if self.cursor.eat(">") {
                return Ok(false);
            } else if self.cursor.eat("/>") {
                return Ok(true);
            } else if !spaced {
                return self.cursor.expected("white space, `>` or `/>`");
            }
            let start = self.cursor.offset;
            let qname = self.cursor.name()?;
            self.cursor.equals()?;
            let from = self.cursor.offset + 1;
            let literal = self.cursor.quoted()?;
            let tokenized = declared.is_some_and(|list| list.tokenized.get(qname) == Some(&true));
            let value =
                if tokenized || !self.entities.is_empty() || literal.bytes().any(needs_normalizing)
                {
                    let from = self.unescaped_end();
                    let normalized =
                        self.dtd
                            .entities
                            .normalize(literal, tokenized, &mut self.tables.unescaped);
                    normalized.inspect_err(|_| self.cursor.offset = start)?;
                    from..self.unescaped_end()
                } else {
                    from..from + literal.len()
                };
            let (value, span) = (Extent::new(value), self.span_from(start));
            self.attributes.push(RawAttribute {
                qname,
                value,
                start,
                span,
            });
        }
    }

    fn add_defaults(&mut self, declared: &'a AttributeList, start: usize) -> Scan<()> {
        let given: FxHashSet<&str> = self
            .attributes
            .iter()
            .map(|attribute| attribute.qname)
            .collect();
        for (qname, default) in declared
            .defaults
            .iter()
            .filter(|(name, _)| !given.contains(name.as_str()))
        {
            self.dtd.entities.charge(qname.len() + default.len())?;
            let from = self.unescaped_end();
            self.tables.unescaped.push_str(default);
            let (value, span) = (
                Extent::new(from..self.unescaped_end()),
                self.span_from(start),
            );
            self.attributes.push(RawAttribute {
                qname,
                value,
                start,
                span,
            });
        }
        Ok(())
    }

    /// Applies the namespace declarations of a tag, then stores its other attributes.
    fn resolve_attributes(&mut self, owner: ElementId) -> Scan<Extent> {
        let declares = |attribute: &&RawAttribute| {
            attribute
                .qname
                .strip_prefix("xmlns")
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
        };
        let repeated = |qname| format!("the attribute `{qname}` is given twice");
        let mut seen = FxHashSet::default();
        for &RawAttribute {
            qname,
            value,
            start,
            ..
        } in self.attributes.iter().filter(declares)
        {
            if !seen.insert(qname) {
                return self.cursor.fail_at(start, repeated(qname));
            }
            let namespace = self.tables.string(self.source.text(), value);
            self.resolver
                .declare(qname, namespace)
                .inspect_err(|_| self.cursor.offset = start)?;
        }
        let first = self.tables.attributes.len();
        for &RawAttribute {
            qname,
            value,
            start,
            span,
        } in self.attributes.iter().filter(|a| !declares(a))
        {
            let spelling = self
                .resolver
                .resolve(qname, true)
                .inspect_err(|_| self.cursor.offset = start)?;
            let names = &self.resolver.names;
            self.attribute_owners.resize(names.expanded.len(), None);
            if self.attribute_owners[names.spelling(spelling).name.0 as usize].replace(owner)
                == Some(owner)
            {
                return self.cursor.fail_at(start, repeated(qname));
            }
            self.tables.attributes.push(AttributeRow {
                spelling,
                value,
                span,
            });
        }
        Ok(Extent::new(first..self.tables.attributes.len()))
    }

    pub(super) fn end_tag(&mut self) -> Scan<()> {
        self.end_run();
        let start = self.cursor.offset;
        self.cursor.offset += 2;
        let expected = self.elements.last().map_or("", |open| open.qname);
        let is_expected = matches!(
            self.cursor.bytes().strip_prefix(expected.as_bytes()),
            Some([b'>', ..])
        );
        let qname = match is_expected {
            true => self.cursor.take(expected.len()),
            false => self.cursor.name()?,
        };
        self.cursor.skip_space();
        self.cursor.expect(">")?;
        if self
            .entities
            .last()
            .is_some_and(|open| open.depth == self.elements.len())
        {
            return self.cursor.fail_at(
                start,
                format!("`</{qname}>` closes an element that was opened outside its entity"),
            );
        }
        let Some(open) = self
            .elements
            .pop_if(|open| is_expected || open.qname == qname)
        else {
            let message = format!("`</{qname}>` does not match {}", self.describe_innermost());
            return self.cursor.fail_at(start, message);
        };
        let (first, end_tag) = (self.tables.children.len(), self.span_from(start));
        self.tables
            .children
            .extend(self.children.drain(open.first_child..));
        let row = &mut self.tables.elements[open.id.0 as usize];
        (row.children, row.end_tag) = (Extent::new(first..self.tables.children.len()), end_tag);
        self.restore_scope();
        Ok(())
    }
}
