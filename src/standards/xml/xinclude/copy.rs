//! The result of inclusion as one document, with the fix-ups of sections 4.5.5 and 4.5.6.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Assembly, Inclusion, Item, Node, Stage};
use crate::base::decode::MOST_BYTES;
use crate::base::{InputError, InputErrorKind, Problem, Source};
use crate::standards::xml::document::{
    AttributeRow, ChildRow, ElementRow, Extent, Tables, TextRow,
};
use crate::standards::xml::files::FileMap;
use crate::standards::xml::namespaces::{MergedNames, NameShift};
use crate::standards::xml::{Document, Element, ElementId, Name, XML_NAMESPACE};

struct OpenElement {
    original: Node,
    id: ElementId,
    /// Where its children start in `Copier::children`.
    first_child: usize,
}

struct Copier<'a> {
    assembly: &'a Assembly<'a>,
    tables: Tables,
    names: MergedNames,
    name_shifts: Vec<NameShift>,
    files: FileMap,
    /// Where each source starts in `files`, by its address.
    starts: FxHashMap<*const Source, usize>,
    open: Vec<OpenElement>,
    /// The children so far of all open elements.
    children: Vec<ChildRow>,
    /// The span of the `include` in the first file by way of which the current item is reached.
    entrance: Range<usize>,
    /// About how many bytes the result would take as a file.
    size: usize,
}

pub(super) fn assemble(assembly: &Assembly) -> Result<Document, InputError> {
    let (documents, first) = (&assembly.documents, &assembly.documents[0]);
    let mut names = MergedNames::default();
    let mut copier = Copier {
        assembly,
        tables: Tables::default(),
        name_shifts: documents.iter().map(|it| names.absorb(&it.names)).collect(),
        names,
        files: FileMap::new(first.source().clone()),
        starts: FxHashMap::from_iter([(Arc::as_ptr(first.source()), 0)]),
        open: Vec::new(),
        children: Vec::new(),
        entrance: 0..0,
        size: 0,
    };
    assembly.walk(Node::root(0), Stage::Assembled, |item, entrance| {
        let entrance = assembly.element(entrance);
        copier.entrance = first.in_source(entrance.start_tag());
        copier.add(item).map_err(|problem| entrance.report(problem))
    })?;
    if !matches!(copier.children[..], [ChildRow::Element(_)]) {
        return Err(first
            .root()
            .report("an xi:include that is the root must give one element, and no text"));
    }
    let notes = documents.iter().flat_map(|it| it.notes());
    Ok(Document {
        files: copier.files,
        uri: first.uri.clone(),
        tables: copier.tables,
        names: copier.names.names,
        unparsed_entities: documents
            .iter()
            .flat_map(|it| it.unparsed_entities.clone())
            .collect(),
        id_attributes: Vec::new(),
        notes: notes.chain(assembly.notes.clone()).collect(),
    })
}

fn language(element: Element<'_>) -> &str {
    let mut outwards = std::iter::successors(Some(element), |it| it.parent());
    outwards
        .find_map(|it| it.attribute_in(XML_NAMESPACE, "lang"))
        .unwrap_or_default()
}

impl Copier<'_> {
    fn add(&mut self, item: Option<&Item>) -> Result<(), Problem> {
        match item {
            None => self.end(),
            Some(&Item::Element(node)) => self.start(node)?,
            Some(&Item::Text(file, row)) => {
                let span = self.span(file, row.span)?;
                self.text(self.assembly.documents[file].string(row.value), span);
            }
            Some(Item::Plain(source)) => {
                let span = self.span_in(source, 0..source.text().len())?;
                self.text(source.text(), span);
            }
        }
        if self.size > MOST_BYTES {
            return Err(Problem::new(
                InputErrorKind::Limit,
                "a document can expand to at most 2 GiB of text",
            ));
        }
        let limits = &self.assembly.options.limits;
        limits.check_file_size(self.size)?;
        limits.check_nesting(self.open.len())
    }

    fn span_in(&mut self, source: &Arc<Source>, span: Range<usize>) -> Result<Extent, Problem> {
        let start = match self.starts.get(&Arc::as_ptr(source)) {
            Some(&start) => start,
            None => self.files.add(source.clone(), self.entrance.clone())?,
        };
        self.starts.insert(Arc::as_ptr(source), start);
        Ok(Extent::new(start + span.start..start + span.end))
    }

    fn span(&mut self, file: usize, span: Extent) -> Result<Extent, Problem> {
        let (source, span) = self.assembly.documents[file].locate(span.range());
        self.span_in(source, span)
    }

    fn value(&mut self, text: &str) -> Extent {
        let start = self.files.first().text().len() + self.tables.unescaped.len();
        self.tables.unescaped.push_str(text);
        self.size += text.len();
        Extent::new(start..start + text.len())
    }

    fn text(&mut self, text: &str, span: Extent) {
        if text.is_empty() || self.open.is_empty() && text.trim_ascii().is_empty() {
            return;
        }
        let value = self.value(text);
        let siblings = &self.children[self.open.last().map_or(0, |it| it.first_child)..];
        if let Some(&ChildRow::Text(last)) = siblings.last() {
            let run = self.tables.texts[last as usize];
            let before = self.tables.string(self.files.first().text(), run.value);
            // A run is placed where its first word is.
            self.tables.texts[last as usize] = TextRow {
                span: if before.trim_ascii_start().is_empty() {
                    span
                } else {
                    run.span
                },
                value: Extent {
                    end: value.end,
                    ..run.value
                },
            };
        } else {
            self.children
                .push(ChildRow::Text(self.tables.texts.len() as u32));
            self.tables.texts.push(TextRow { value, span });
        }
    }

    /// The local names and values of the `xml:` attributes that keep an element's base and language.
    fn fix_ups(&self, node: Node) -> Result<Vec<(&'static str, String)>, InputError> {
        let (assembly, mut fix_ups) = (self.assembly, Vec::new());
        let (element, parent) = (
            assembly.element(node),
            self.open.last().map(|it| it.original),
        );
        let is_at_home = match parent {
            Some(parent) => element.parent().map(|it| node.of(it)) == Some(parent),
            None => node.file == 0 && element.parent().is_none(),
        };
        if is_at_home || assembly.options.inclusion == Inclusion::WithoutFixUp {
            return Ok(fix_ups);
        }
        let parent = parent.map(|it| assembly.element(it));
        let outer =
            parent.map_or_else(|| Ok(assembly.documents[0].uri.clone()), Element::base_uri)?;
        let own = element.base_uri()?;
        if own != outer || element.attribute_in(XML_NAMESPACE, "base").is_some() {
            fix_ups.push(("base", outer.reference_to(&own)));
        }
        if !language(element).eq_ignore_ascii_case(parent.map_or("", language)) {
            fix_ups.push(("lang", language(element).to_owned()));
        }
        Ok(fix_ups)
    }

    fn start(&mut self, node: Node) -> Result<(), Problem> {
        let (element, shift) = (self.assembly.element(node), self.name_shifts[node.file]);
        let (row, first) = (element.row(), self.tables.attributes.len());
        let start_tag = self.span(node.file, row.start_tag)?;
        let fix_ups = self.fix_ups(node).map_err(|error| error.to_string())?;
        for attribute in element.attributes() {
            if fix_ups
                .iter()
                .all(|it| !attribute.name().is(XML_NAMESPACE, it.0))
            {
                let copy = AttributeRow {
                    spelling: shift.spelling(attribute.row.spelling),
                    value: self.value(attribute.value()),
                    span: self.span(node.file, attribute.row.span)?,
                };
                self.size += attribute.qname().len() + r#" ="""#.len();
                self.tables.attributes.push(copy);
            }
        }
        for (local, value) in fix_ups {
            let name = Name {
                namespace: XML_NAMESPACE.into(),
                local: local.into(),
            };
            let added = AttributeRow {
                spelling: self.names.spell(&name, &format!("xml:{local}")),
                value: self.value(&value),
                span: start_tag,
            };
            self.tables.attributes.push(added);
        }
        let id = ElementId(self.tables.elements.len() as u32);
        let copy = ElementRow {
            spelling: shift.spelling(row.spelling),
            scope: shift.scope(row.scope),
            parent: self.open.last().map_or(id, |parent| parent.id),
            attributes: Extent::new(first..self.tables.attributes.len()),
            children: Extent::default(),
            start_tag,
            end_tag: self.span(node.file, row.end_tag)?,
        };
        self.size += element.qname().len() + "</>".len();
        self.tables.elements.push(copy);
        self.children.push(ChildRow::Element(id));
        self.open.push(OpenElement {
            original: node,
            id,
            first_child: self.children.len(),
        });
        Ok(())
    }

    fn end(&mut self) {
        if let Some(open) = self.open.pop() {
            let first = self.tables.children.len();
            self.tables
                .children
                .extend(self.children.drain(open.first_child..));
            self.tables.elements[open.id.0 as usize].children =
                Extent::new(first..self.tables.children.len());
        }
    }
}
