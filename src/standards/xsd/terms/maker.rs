//! Terms in the forms that `rules/msl` and `rules/xsd` declare.

use std::ptr::from_ref;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Repertoire;
use crate::base::InputError;
use crate::language::Signature;
use crate::language::vocabulary;
use crate::language::{Fact, JudgementId, RuleSet};
use crate::logic::term::{ConstructorId, Store, Term};
use crate::standards::xml::Name;
use crate::standards::xsd::{SymbolSpace, XSI_NAMESPACES};

/// The attributes that every element may have.
const INSTANCE_ATTRIBUTES: [&str; 4] =
    ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"];

/// A rule set's constructors by their keys, apart from the set itself.
#[derive(Clone)]
pub(crate) struct Forms {
    rules: String,
    constructors: FxHashMap<String, ConstructorId>,
    /// For the keys that are spelled otherwise there.
    signature: Arc<Signature>,
}

impl Forms {
    pub(crate) fn of(set: &RuleSet) -> Self {
        let keys = set
            .signature
            .constructors
            .iter()
            .map(|form| form.key.clone());
        Forms {
            rules: set.name.clone(),
            signature: set.signature.clone().into(),
            constructors: keys.zip((0..).map(ConstructorId)).collect(),
        }
    }

    pub(super) fn dialect(&self) -> Repertoire {
        match self.has("g ::= pc w") {
            true => Repertoire::XmlSchema,
            false => Repertoire::Paper,
        }
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.find(key).is_some()
    }

    fn find(&self, key: &str) -> Option<ConstructorId> {
        (self.constructors.get(key).copied()).or_else(|| self.signature.find_constructor(key))
    }
}

/// Goes on past a form that the rules lack, which [`Maker::finish`] then reports.
pub(super) struct Maker<'a> {
    forms: &'a Forms,
    pub(super) store: &'a mut Store,
    lacking: Option<String>,
    /// These two are by the addresses and the lengths of their keys, which are quicker to hash than their text.
    words: FxHashMap<[*const str; 2], Term>,
    known: FxHashMap<*const str, ConstructorId>,
    judgements: FxHashMap<*const str, Option<JudgementId>>,
    /// The latest namespace.
    namespace: Option<(Arc<str>, Term)>,
    facts: Vec<Fact>,
}

impl<'a> Maker<'a> {
    pub(super) fn new(forms: &'a Forms, store: &'a mut Store) -> Self {
        Maker {
            forms,
            store,
            lacking: None,
            words: FxHashMap::default(),
            known: FxHashMap::default(),
            judgements: FxHashMap::default(),
            namespace: None,
            facts: Vec::new(),
        }
    }

    pub(super) fn form(&mut self, key: &'static str) -> ConstructorId {
        self.known.get(&from_ref(key)).copied().unwrap_or_else(|| {
            let form = self.find(key);
            self.known.insert(key, form);
            form
        })
    }

    fn find(&mut self, key: &str) -> ConstructorId {
        self.forms.find(key).unwrap_or_else(|| {
            self.lacking.get_or_insert_with(|| key.to_owned());
            ConstructorId(0)
        })
    }

    pub(super) fn make(&mut self, key: &'static str, arguments: &[Term]) -> Term {
        let form = self.form(key);
        self.store.construct(form, arguments)
    }

    /// A constant of `sort`.
    pub(super) fn word(&mut self, sort: &'static str, word: &'static str) -> Term {
        if let Some(&known) = self.words.get(&[sort, word].map(from_ref)) {
            return known;
        }
        let form = self.find(&format!("{sort} ::= {word}"));
        let term = self.store.construct(form, &[]);
        self.words.insert([sort, word].map(from_ref), term);
        term
    }

    pub(super) fn truth(&mut self, value: bool) -> Term {
        self.word("b", if value { "true" } else { "false" })
    }

    pub(super) fn assume(&mut self, key: &'static str, arguments: &[Term]) {
        let known = self.judgements.entry(from_ref(key));
        match *known.or_insert_with(|| self.forms.signature.find_judgement(key)) {
            Some(judgement) => self.facts.push(Fact {
                judgement,
                arguments: arguments.into(),
            }),
            None => _ = self.lacking.get_or_insert_with(|| key.to_owned()),
        }
    }

    pub(super) fn namespace(&mut self, namespace: &Arc<str>) -> Term {
        match &self.namespace {
            Some((latest, term)) if latest == namespace => *term,
            _ => {
                let term = self.store.string(namespace);
                self.namespace = Some((namespace.clone(), term));
                term
            }
        }
    }

    /// The facts assumed, if the rules declare every form and judgement that was asked for.
    pub(super) fn finish(self) -> Result<Vec<Fact>, InputError> {
        match self.lacking {
            Some(key) => Err(vocabulary::lacks(&self.forms.rules, &key)),
            None => Ok(self.facts),
        }
    }

    /// `parts` joined by a binary form, in a balanced tree.
    pub(super) fn nest(&mut self, key: &'static str, parts: &[Term]) -> Option<Term> {
        if let [] | [_] = parts {
            return parts.first().copied();
        }
        let (left, right) = parts.split_at(parts.len() / 2);
        let halves = [self.nest(key, left)?, self.nest(key, right)?];
        Some(self.make(key, &halves))
    }

    /// `xsi:local`, as the paper writes what XML Schema itself defines.
    pub(super) fn predefined(&mut self, key: &'static str, local: &str) -> Term {
        let parts = [self.store.identifier("xsi"), self.store.identifier(local)];
        self.make(key, &parts)
    }

    /// The paper's name for the built-in type that XML Schema calls `local`.
    pub(super) fn paper_type(&mut self, local: &str) -> Term {
        let local = match (local, local.split_at_checked(1)) {
            ("anyType", _) => "UrType".to_owned(),
            ("anySimpleType", _) => "UrSimpleType".to_owned(),
            (_, Some((first, rest))) => first.to_ascii_uppercase() + rest,
            _ => local.to_owned(),
        };
        self.predefined("x ::= i:j", &local)
    }

    pub(super) fn symbol(&mut self, space: SymbolSpace, local: Option<&str>) -> Term {
        let space = self.word("ss", space.name());
        match local.map(|local| self.store.identifier(local)) {
            Some(local) => self.make("sn ::= ss::j", &[space, local]),
            None => self.make("sn ::= ss::*", &[space]),
        }
    }

    /// A name as documents have it, with one symbol name.
    pub(super) fn expanded(&mut self, space: SymbolSpace, name: &Name) -> Term {
        if space == SymbolSpace::Attribute && is_instance_attribute(&name.namespace, &name.local) {
            return self.predefined("x ::= @i:j", &name.local);
        }
        let parts = [
            self.namespace(&name.namespace),
            self.symbol(space, Some(&name.local)),
        ];
        self.make("x ::= i#sn", &parts)
    }

    /// The context with these bindings. The empty prefix is the default namespace's.
    pub(super) fn context<'b>(
        &mut self,
        bindings: impl Iterator<Item = (&'b str, &'b str)>,
        entities: Term,
    ) -> Term {
        let mut parts = [self.store.string(""), Term::EMPTY_SET, entities];
        let mut prefixes = Vec::new();
        for (prefix, namespace) in bindings {
            let namespace = self.store.string(namespace);
            if prefix.is_empty() {
                parts[0] = namespace;
            } else if prefix != "xml" {
                let prefix = self.store.string(prefix);
                prefixes.push(self.make("pm ::= c ↦ i", &[prefix, namespace]));
            }
        }
        parts[1] = self.store.union(&prefixes);
        self.make("cx ::= scope(i, pm, cs)", &parts)
    }
}

fn is_instance_attribute(namespace: &str, local: &str) -> bool {
    XSI_NAMESPACES.contains(&namespace) && INSTANCE_ATTRIBUTES.contains(&local)
}
