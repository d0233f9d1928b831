//! Declared entities, the budget for expanding them, and attribute values.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Reference, Scan, fail};
use super::decode::{Role, decode_xml};
use crate::base::{Problem, Source};
use crate::standards::ReadOptions;
use crate::standards::datatypes::names::is_whitespace;
use crate::standards::xml::resolve;
use crate::standards::xml::resolve::{CATALOG_HELP, Resource, Uri};

/// What a reference costs beside its text, so that empty entities can't multiply for free.
const REFERENCE_COST: usize = 8;

const ALLOW_HELP: &str =
    "pass --allow-external-entities to read it, and --catalog FILE if it is remote";

#[derive(Debug)]
pub(super) struct ExternalId {
    pub(super) public: Option<String>,
    pub(super) system: String,
    pub(super) base: Uri,
}

/// The replacement text of an entity.
#[derive(Clone, Debug)]
pub(super) struct Replacement {
    pub(super) text: Rc<str>,
    pub(super) file: Option<Rc<EntityFile>>,
}

/// Where the text of an external entity came from.
#[derive(Debug)]
pub(super) struct EntityFile {
    pub(super) uri: Uri,
    pub(super) source: Arc<Source>,
    /// The offset of the text, which follows any declaration.
    pub(super) body: usize,
    /// The offset of the file among the document's, once content has come from it.
    pub(super) start: Cell<Option<usize>>,
}

#[derive(Debug)]
pub(super) struct Entity {
    pub(super) external: Option<ExternalId>,
    pub(super) unparsed: bool,
    /// Whether it is declared in the external subset or in a parameter entity.
    pub(super) is_declared_outside: bool,
    replacement: OnceCell<Replacement>,
    /// Whether it is being expanded, in which case a reference to it is recursive.
    open: Cell<bool>,
}

impl Entity {
    pub(super) fn internal(text: &str) -> Self {
        let replacement = OnceCell::from(Replacement {
            text: text.into(),
            file: None,
        });
        Self {
            external: None,
            unparsed: false,
            is_declared_outside: false,
            replacement,
            open: Cell::new(false),
        }
    }

    pub(super) fn external(id: ExternalId, unparsed: bool) -> Self {
        Self {
            external: Some(id),
            unparsed,
            is_declared_outside: false,
            replacement: OnceCell::new(),
            open: Cell::new(false),
        }
    }

    pub(super) fn close(&self) {
        self.open.set(false);
    }
}

/// The general entities of a document, and what expanding entities has used up.
pub(super) struct Entities<'o> {
    pub(super) options: &'o ReadOptions,
    pub(super) general: FxHashMap<String, Entity>,
    /// The first external part of the DTD that was left unread.
    pub(super) unread: Option<String>,
    /// Whether any such part is a file.
    pub(super) has_unread_file: bool,
    /// Whether the text being read must stand alone, by the constraint Entity Declared.
    pub(super) stands_alone: bool,
    expanded: Cell<usize>,
    files: Cell<usize>,
}

impl<'o> Entities<'o> {
    pub(super) fn new(options: &'o ReadOptions) -> Self {
        Self {
            options,
            general: FxHashMap::default(),
            unread: None,
            has_unread_file: false,
            stands_alone: false,
            expanded: Cell::new(0),
            files: Cell::new(0),
        }
    }

    pub(super) fn charge(&self, bytes: usize) -> Scan<()> {
        self.expanded.set(self.expanded.get() + bytes);
        Ok(self
            .options
            .limits
            .check_entity_expansion(self.expanded.get())?)
    }

    /// The parsed general entity of this name.
    pub(super) fn get(&self, name: &str) -> Scan<&Entity> {
        match (self.general.get(name), &self.unread) {
            (Some(entity), _) if entity.unparsed => {
                fail(format!("`&{name};` refers to an unparsed entity"))
            }
            (found, _) if self.stands_alone && found.is_none_or(|it| it.is_declared_outside) => {
                fail(format!(
                    "the entity `&{name};` is not declared in the document itself, as standalone=\"yes\" requires"
                ))
            }
            (Some(entity), _) => Ok(entity),
            (None, None) => fail(format!("the entity `&{name};` is not declared")),
            (None, Some(unread)) => {
                let message = format!(
                    "the entity `&{name};` is unknown, since \"{unread}\" of the DTD was not read"
                );
                let is_allowed = self.options.allow_external_entities;
                fail(Problem::unusable(message).with_help(if is_allowed {
                    CATALOG_HELP
                } else {
                    ALLOW_HELP
                }))
            }
        }
    }

    /// Whether the options let an external part of the DTD be read.
    pub(super) fn may_read(&self, id: &ExternalId) -> bool {
        self.options.allow_external_entities
            && resolve::entity(&id.base, id.public.as_deref(), &id.system, self.options).is_ok()
    }

    /// Starts to expand an entity. The caller closes it at the end of its text.
    pub(super) fn open<'e>(&self, name: &str, entity: &'e Entity) -> Scan<&'e Replacement> {
        if entity.open.replace(true) {
            return fail(format!("the entity `{name}` refers to itself"));
        }
        let replacement = match (entity.replacement.get(), &entity.external) {
            (Some(replacement), _) => replacement,
            (None, Some(id)) if self.options.allow_external_entities => {
                let loaded = self.load(id)?;
                entity.replacement.get_or_init(|| loaded)
            }
            (None, _) => {
                let message = format!("the entity `{name}` is external, and was not read");
                return fail(Problem::unusable(message).with_help(ALLOW_HELP));
            }
        };
        self.charge(replacement.text.len() + REFERENCE_COST)?;
        Ok(replacement)
    }

    fn load(&self, id: &ExternalId) -> Scan<Replacement> {
        self.files.set(self.files.get() + 1);
        self.options.limits.check_included_files(self.files.get())?;
        let resource: Resource =
            resolve::entity(&id.base, id.public.as_deref(), &id.system, self.options)?;
        let bytes = resource.read(self.options)?;
        let decoded = decode_xml(&resource.path, bytes, Role::Entity).map_err(|error| Problem {
            message: error.to_string(),
            kind: error.kind,
            help: error.help,
        })?;
        let text = decoded.source.text()[decoded.body..].into();
        let file = Some(Rc::new(EntityFile {
            uri: resource.uri,
            source: Arc::new(decoded.source),
            body: decoded.body,
            start: Cell::new(None),
        }));
        Ok(Replacement { text, file })
    }

    /// Appends the normalized value of an attribute (XML 1.0, 3.3.3). `tokenized` is for declared types other than CDATA.
    pub(super) fn normalize(&self, literal: &str, tokenized: bool, out: &mut String) -> Scan<()> {
        let start = out.len();
        let mut cursor = Cursor::new(literal);
        let mut suspended: Vec<(Cursor, &Entity)> = Vec::new();
        loop {
            let plain = cursor
                .bytes()
                .iter()
                .position(|&byte| needs_normalizing(byte));
            out.push_str(cursor.take(plain.unwrap_or(cursor.bytes().len())));
            match cursor.peek() {
                None => match suspended.pop() {
                    Some((outer, entity)) => {
                        entity.close();
                        cursor = outer;
                    }
                    None => break,
                },
                Some(byte) if is_whitespace(byte.into()) => {
                    cursor.offset += 1;
                    out.push(' ');
                }
                Some(b'&') => match cursor.reference()?.predefined() {
                    Reference::Character(c) => out.push(c),
                    Reference::Entity(name) => {
                        let entity = self.get(name)?;
                        if entity.external.is_some() {
                            return fail(format!(
                                "an attribute can't refer to the external entity `&{name};`"
                            ));
                        }
                        suspended.push((cursor, entity));
                        cursor = Cursor::new(&self.open(name, entity)?.text);
                    }
                },
                Some(_) => {
                    let problem =
                        Problem::unusable("`<` is not allowed in the value of an attribute");
                    return fail(problem.with_help("write `&lt;`, or look for a missing quote"));
                }
            }
        }
        if tokenized {
            let value = out.split_off(start);
            let tokens: Vec<_> = value.split(' ').filter(|token| !token.is_empty()).collect();
            out.push_str(&tokens.join(" "));
        }
        Ok(())
    }
}

pub(super) fn needs_normalizing(byte: u8) -> bool {
    byte < b' ' || byte == b'&' || byte == b'<'
}
