//! The document type declaration: its subsets, parameter entities and conditional sections.

use std::rc::Rc;

use crate::standards::xml::resolve::Uri;
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Reference, Scan, fail};
use super::declarations;
use super::declarations::{AttributeDefinition, Declaration, EntityValue};
use super::entities::{Entities, Entity, EntityFile};
use crate::base::{InputError, Problem, Source};
use crate::standards::ReadOptions;
use crate::standards::datatypes::names::is_whitespace;

/// What a reader that does not validate keeps of a DTD.
pub(super) struct Dtd<'o> {
    pub(super) entities: Entities<'o>,
    /// By the element's name as written.
    pub(super) attributes: FxHashMap<String, AttributeList>,
    /// The names of elements and of their attributes of the type ID.
    pub(super) id_attributes: Vec<(String, String)>,
}

#[derive(Default)]
pub(super) struct AttributeList {
    /// For each declared attribute, whether its type is other than CDATA.
    pub(super) tokenized: FxHashMap<String, bool>,
    /// Names and normalized values.
    pub(super) defaults: Vec<(String, String)>,
}

/// A parameter entity, or the external subset, that is being read.
struct Frame {
    entity: Rc<Entity>,
    name: String,
    text: Rc<str>,
    offset: usize,
    /// The file of this text, if it is an external entity's.
    file: Option<Rc<EntityFile>>,
    /// The nearest external entity around this text.
    uri: Option<Uri>,
}

struct DtdReader<'r, 'a, 'o> {
    document: &'r mut Cursor<'a>,
    base: &'r Uri,
    standalone: bool,
    dtd: Dtd<'o>,
    parameters: FxHashMap<String, Rc<Entity>>,
    frames: Vec<Frame>,
    open_sections: usize,
}

/// Reads the DOCTYPE at the cursor, if there is one.
pub(super) fn read<'o>(
    source: &Source,
    document: &mut Cursor,
    base: &Uri,
    standalone: bool,
    options: &'o ReadOptions,
) -> Result<Dtd<'o>, InputError> {
    let dtd = Dtd {
        entities: Entities::new(options),
        attributes: FxHashMap::default(),
        id_attributes: Vec::new(),
    };
    if !document.eat("<!DOCTYPE") {
        return Ok(dtd);
    }
    let parameters = FxHashMap::default();
    let mut reader = DtdReader {
        document,
        base,
        standalone,
        dtd,
        parameters,
        frames: Vec::new(),
        open_sections: 0,
    };
    reader
        .doctype()
        .map_err(|problem| reader.report(source, *problem))?;
    reader.dtd.entities.stands_alone = standalone;
    Ok(reader.dtd)
}

impl DtdReader<'_, '_, '_> {
    /// An error at the place reached in the innermost file.
    fn report(&self, source: &Source, mut problem: Problem) -> InputError {
        if let Some(frame) = self.frames.last().filter(|frame| frame.file.is_none()) {
            let line = frame.text[..frame.offset].matches('\n').count() + 1;
            problem.message += &format!(" (at line {line} of `{}`)", frame.name);
        }
        let mut frames = self.frames.iter().rev();
        match frames.find_map(|frame| Some((frame.file.as_ref()?, frame.offset))) {
            Some((file, offset)) => file.source.report_at(file.body + offset, problem),
            None => source.report_at(self.document.offset, problem),
        }
    }

    fn doctype(&mut self) -> Scan<()> {
        self.document.space()?;
        self.document.qname()?;
        self.document.skip_space();
        let external = declarations::external_id(self.document, self.base)?;
        self.document.skip_space();
        if self.document.eat("[") {
            while !(self.frames.is_empty() && self.document.eat("]")) {
                self.step()?;
            }
            self.document.skip_space();
        }
        if let Some(id) = external {
            let name = id.system.clone();
            self.enter(&name, Rc::new(Entity::external(id, false)))?;
            while !self.frames.is_empty() {
                self.step()?;
            }
        }
        if self.open_sections > 0 {
            return fail("a conditional section of the DTD is never closed");
        }
        self.document.expect(">")
    }

    /// Runs a scanner on the innermost text.
    fn scan<T>(&mut self, scanner: impl FnOnce(&mut Cursor) -> T) -> T {
        let Some(frame) = self.frames.last_mut() else {
            return scanner(self.document);
        };
        let mut cursor = Cursor {
            text: &frame.text,
            offset: frame.offset,
        };
        let result = scanner(&mut cursor);
        frame.offset = cursor.offset;
        result
    }

    fn external_uri(&self) -> Option<&Uri> {
        self.frames.last()?.uri.as_ref()
    }

    /// Declarations after an unread entity are ignored, since it might have overridden them (XML 1.0, 5.1).
    fn ignoring(&self) -> bool {
        self.dtd.entities.unread.is_some() && !self.standalone
    }

    fn enter(&mut self, name: &str, entity: Rc<Entity>) -> Scan<()> {
        let entities = &mut self.dtd.entities;
        if let Some(id) = entity.external.as_ref().filter(|id| !entities.may_read(id)) {
            entities.unread.get_or_insert_with(|| id.system.clone());
            entities.has_unread_file = true;
            return Ok(());
        }
        let replacement = entities.open(name, &entity)?.clone();
        let own = replacement.file.as_ref().map(|file| &file.uri);
        let uri = own.or_else(|| self.external_uri()).cloned();
        self.frames.push(Frame {
            entity,
            name: name.to_owned(),
            text: replacement.text,
            offset: 0,
            file: replacement.file,
            uri,
        });
        Ok(())
    }

    fn leave(&mut self) {
        if let Some(frame) = self.frames.pop() {
            frame.entity.close();
        }
    }

    /// Enters the parameter entity that is referred to here.
    fn parameter_reference(&mut self) -> Scan<()> {
        let name = self.scan(|cursor| -> Scan<_> {
            cursor.expect("%")?;
            let name = cursor.name()?.to_owned();
            cursor.expect(";").map(|()| name)
        })?;
        match self.parameters.get(&name) {
            Some(entity) => self.enter(&format!("%{name};"), Rc::clone(entity)),
            None if self.standalone => {
                fail(format!("the parameter entity `%{name};` is not declared"))
            }
            None => {
                self.dtd
                    .entities
                    .unread
                    .get_or_insert_with(|| format!("%{name};"));
                Ok(())
            }
        }
    }

    /// Reads one declaration, or one of the things that stand between declarations.
    fn step(&mut self) -> Scan<()> {
        let external = self.external_uri().is_some();
        match self.scan(|cursor| cursor.skip_misc().map(|()| cursor.peek()))? {
            None if !self.frames.is_empty() => self.leave(),
            Some(b'%') => self.parameter_reference()?,
            Some(b']') if self.frames.is_empty() => {}
            _ if self.open_sections > 0 && self.scan(|cursor| cursor.eat("]]>")) => {
                self.open_sections -= 1
            }
            _ if external && self.scan(|cursor| cursor.eat("<![")) => self.conditional_section()?,
            _ if self.scan(|cursor| cursor.eat("<!")) => {
                let start = self.scan(|cursor| cursor.offset - 2);
                let (depth, text) = (self.frames.len(), self.gather(b'>')?);
                if let Err(problem) = self.declare(&text) {
                    self.frames.truncate(depth);
                    return self.scan(|cursor| cursor.fail_at(start, *problem));
                }
            }
            _ => {
                return self
                    .scan(|cursor| cursor.expected("a declaration or the `]` that ends the DTD"));
            }
        }
        Ok(())
    }

    /// The text up to and with the first `end` outside quotes, with its parameter entities expanded.
    fn gather(&mut self, end: u8) -> Scan<String> {
        let depth = self.frames.len();
        let mut text = String::new();
        loop {
            let next = self.scan(|cursor| {
                let stop = cursor
                    .bytes()
                    .iter()
                    .position(|&b| b == end || b"%\"'".contains(&b));
                text.push_str(cursor.take(stop.unwrap_or(cursor.bytes().len())));
                cursor.peek()
            });
            match next {
                None if self.frames.len() > depth => {
                    self.leave();
                    text.push(' ');
                }
                None => return fail("a declaration is never closed"),
                Some(b'%')
                    if self.scan(|cursor| !cursor.rest()[1..].starts_with(is_whitespace)) =>
                {
                    if self.external_uri().is_none() {
                        return fail(
                            "in the internal subset, a parameter entity can be used only between declarations",
                        );
                    }
                    self.parameter_reference()?;
                    text.push(' ');
                }
                Some(quote @ (b'"' | b'\'')) => self.scan(|cursor| {
                    let quote = char::from(quote);
                    cursor
                        .quoted()
                        .map(|literal| text += &format!("{quote}{literal}{quote}"))
                })?,
                Some(byte) => {
                    self.scan(|cursor| text.push_str(cursor.take(1)));
                    if byte == end {
                        return Ok(text);
                    }
                }
            }
        }
    }

    fn conditional_section(&mut self) -> Scan<()> {
        match self
            .gather(b'[')?
            .trim_end_matches('[')
            .trim_matches(is_whitespace)
        {
            "INCLUDE" => self.open_sections += 1,
            "IGNORE" => self.scan(skip_ignored_section)?,
            "" if self.ignoring() => self.scan(skip_ignored_section)?,
            other => return fail(format!("expected INCLUDE or IGNORE, found `{other}`")),
        }
        Ok(())
    }

    fn declare(&mut self, text: &str) -> Scan<()> {
        let declaration = match declarations::parse(text, self.external_uri().unwrap_or(self.base))
        {
            // An unread parameter entity leaves a hole in the declarations that use it.
            Err(_) if self.ignoring() && self.external_uri().is_some() => return Ok(()),
            other => other?,
        };
        match declaration {
            Declaration::Attributes {
                element,
                definitions,
            } if !self.ignoring() => self.declare_attributes(element, definitions)?,
            Declaration::Entity {
                name,
                parameter,
                value,
            } if !self.ignoring() => {
                let mut entity = match value {
                    EntityValue::Literal(literal) => {
                        Entity::internal(&self.replacement_text(literal)?)
                    }
                    EntityValue::External { id, unparsed } => Entity::external(id, unparsed),
                };
                entity.is_declared_outside = !self.frames.is_empty();
                if parameter {
                    self.parameters
                        .entry(name.to_owned())
                        .or_insert(Rc::new(entity));
                } else {
                    self.dtd
                        .entities
                        .general
                        .entry(name.to_owned())
                        .or_insert(entity);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn declare_attributes(
        &mut self,
        element: &str,
        definitions: Vec<AttributeDefinition>,
    ) -> Scan<()> {
        self.dtd.entities.stands_alone = self.standalone && self.frames.is_empty();
        let list = self.dtd.attributes.entry(element.to_owned()).or_default();
        for AttributeDefinition {
            name,
            tokenized,
            is_id,
            default,
        } in definitions
        {
            let mut value = String::new();
            self.dtd
                .entities
                .normalize(default.unwrap_or(""), tokenized, &mut value)?;
            if !list.tokenized.contains_key(name) {
                list.tokenized.insert(name.to_owned(), tokenized);
                self.dtd
                    .id_attributes
                    .extend(is_id.then(|| (element.to_owned(), name.to_owned())));
                list.defaults
                    .extend(default.map(|_| (name.to_owned(), value)));
            }
        }
        Ok(())
    }

    /// Expands the character references and parameter entities of a literal (XML 1.0, 4.5).
    fn replacement_text(&mut self, literal: &str) -> Scan<String> {
        let depth = self.frames.len();
        self.enter("the entity's value", Rc::new(Entity::internal(literal)))?;
        let mut text = String::new();
        let result = self.expand_literal(depth, &mut text);
        self.frames.truncate(depth);
        result.map(|()| text)
    }

    fn expand_literal(&mut self, depth: usize, text: &mut String) -> Scan<()> {
        while self.frames.len() > depth {
            let next = self.scan(|cursor| {
                let stop = memchr::memchr2(b'%', b'&', cursor.bytes());
                text.push_str(cursor.take(stop.unwrap_or(cursor.bytes().len())));
                cursor.peek()
            });
            match next {
                None => self.leave(),
                Some(b'&') => self.scan(|cursor| {
                    cursor.reference().map(|reference| match reference {
                        Reference::Character(c) => text.push(c),
                        Reference::Entity(name) => *text += &format!("&{name};"),
                    })
                })?,
                Some(_) if self.external_uri().is_some() => self.parameter_reference()?,
                Some(_) => {
                    return fail(
                        "in the internal subset, the value of an entity can't contain `%`; write `&#37;`",
                    );
                }
            }
        }
        Ok(())
    }
}

fn skip_ignored_section(cursor: &mut Cursor) -> Scan<()> {
    let mut open = 1;
    while open > 0 {
        open += cursor
            .until("]]>", "conditional section")?
            .matches("<![")
            .count();
        open -= 1;
    }
    Ok(())
}
