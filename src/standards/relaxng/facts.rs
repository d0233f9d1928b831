//! A simplified schema as the facts `start()` and `deref`.

use smallvec::smallvec;

use super::{Grammar, NameClass, PatternId, PatternKind, Place, id_types};
use crate::base::InputError;
use crate::language::vocabulary;
use crate::language::{Fact, RuleSet};
use crate::logic::term::{Store, Term};
use crate::standards::datatypes::IdType;
use crate::standards::relaxng::data_model::DataModel;

/// A grammar and its terms.
pub(crate) struct SchemaTerms {
    pub(crate) grammar: Grammar,
    pub(crate) facts: Vec<Fact>,
    /// The term of each of the grammar's patterns.
    pub(super) patterns: Vec<Term>,
    /// The position among the defines of each one's name and of each `ref` to it, once a view has asked.
    pub(super) defines: std::sync::OnceLock<rustc_hash::FxHashMap<Term, usize>>,
}

/// Makes terms of the forms that a rule set declares.
struct Builder<'a> {
    set: &'a RuleSet,
    store: Store,
    forms: rustc_hash::FxHashMap<&'static str, crate::logic::term::ConstructorId>,
}

impl Builder<'_> {
    /// The form `key`, applied to some strings and then some terms.
    fn make(
        &mut self,
        key: &'static str,
        strings: &[&str],
        terms: &[Term],
    ) -> Result<Term, InputError> {
        let form = match self.forms.get(key) {
            Some(&form) => form,
            None => *self
                .forms
                .entry(key)
                .or_insert(vocabulary::constructor(self.set, key)?),
        };
        let arguments: crate::logic::builtin::Row = strings
            .iter()
            .map(|text| self.store.string(text))
            .chain(terms.iter().copied())
            .collect();
        Ok(self.store.construct(form, &arguments))
    }

    fn name_class(&mut self, class: &NameClass, earlier: &[Term]) -> Result<Term, InputError> {
        match class {
            NameClass::Name(name) => self.make(
                r#"nc ::= <name ns="u"> ln </name>"#,
                &[&name.namespace, &name.local],
                &[],
            ),
            NameClass::AnyName(None) => self.make("nc ::= <anyName/>", &[], &[]),
            NameClass::AnyName(Some(except)) => self.make(
                "nc ::= <anyName> <except> nc </except> </anyName>",
                &[],
                &[earlier[except.0]],
            ),
            NameClass::NsName(ns, None) => self.make(r#"nc ::= <nsName ns="u"/>"#, &[ns], &[]),
            NameClass::NsName(ns, Some(except)) => self.make(
                r#"nc ::= <nsName ns="u"> <except> nc </except> </nsName>"#,
                &[ns],
                &[earlier[except.0]],
            ),
            NameClass::Choice(left, right) => self.make(
                "nc ::= <choice> nc nc </choice>",
                &[],
                &[earlier[left.0], earlier[right.0]],
            ),
        }
    }

    fn pattern(
        &mut self,
        grammar: &Grammar,
        kind: &PatternKind,
        model: &DataModel,
        classes: &[Term],
        earlier: &[Term],
    ) -> Result<Term, InputError> {
        let children: crate::logic::builtin::Row =
            kind.children().map(|child| earlier[child.0]).collect();
        let key = match kind {
            PatternKind::Empty => "p ::= <empty/>",
            PatternKind::NotAllowed => "p ::= <notAllowed/>",
            PatternKind::Text => "p ::= <text/>",
            PatternKind::List(_) => "p ::= <list> p </list>",
            PatternKind::OneOrMore(_) => "p ::= <oneOrMore> p </oneOrMore>",
            PatternKind::Choice(..) => "p ::= <choice> p p </choice>",
            PatternKind::Group(..) => "p ::= <group> p p </group>",
            PatternKind::Interleave(..) => "p ::= <interleave> p p </interleave>",
            PatternKind::Ref(define) => {
                return self.make(
                    r#"p ::= <ref name="ln"/>"#,
                    &[&grammar.defines[define.0].name],
                    &[],
                );
            }
            PatternKind::Attribute(class, _) => {
                return self.make(
                    "p ::= <attribute> nc p </attribute>",
                    &[],
                    &[classes[class.0], children[0]],
                );
            }
            PatternKind::Value(value) => {
                let prefixes = value
                    .prefixes
                    .iter()
                    .map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
                let rest = [
                    model.context(&mut self.store, prefixes, Term::EMPTY_SET),
                    self.store.string(&value.text),
                ];
                let key = r#"p ::= <value datatypeLibrary="u" type="ln" ns="u" [cx]> s </value>"#;
                return self.make(key, &[&value.library, &value.type_name, &value.ns], &rest);
            }
            PatternKind::Data(data, except) => {
                let params = data.params.iter().map(|(name, value)| {
                    self.make(
                        r#"params ::= <param name="ln"> s </param>"#,
                        &[name, value],
                        &[],
                    )
                });
                let params = params.collect::<Result<Vec<_>, _>>()?;
                let key = match except {
                    None => r#"p ::= <data datatypeLibrary="u" type="ln"> params </data>"#,
                    Some(_) => {
                        r#"p ::= <data datatypeLibrary="u" type="ln"> params <except> p </except> </data>"#
                    }
                };
                let rest = [&[self.store.concatenate(&params)], &children[..]].concat();
                return self.make(key, &[&data.library, &data.type_name], &rest);
            }
        };
        self.make(key, &[], &children)
    }

    fn schema(&mut self, grammar: Grammar, with_ids: bool) -> Result<SchemaTerms, InputError> {
        let model = DataModel::of(self.set)?;
        let (mut classes, mut patterns) = (Vec::new(), Vec::new());
        for class in &grammar.name_classes {
            classes.push(self.name_class(class, &classes)?);
        }
        for pattern in &grammar.patterns {
            patterns.push(self.pattern(&grammar, &pattern.kind, &model, &classes, &patterns)?);
        }
        let start = vocabulary::judgement(self.set, "start() = p")?;
        let mut facts = vec![Fact {
            judgement: start,
            arguments: smallvec![patterns[grammar.start.0]],
        }];
        let judgement = vocabulary::judgement(self.set, "deref(ln) = <element> nc p </element>")?;
        facts.extend(grammar.defines.iter().map(|define| {
            let arguments = smallvec![
                self.store.string(&define.name),
                classes[define.name_class.0],
                patterns[define.content.0],
            ];
            Fact {
                judgement,
                arguments,
            }
        }));
        if with_ids {
            self.add_id_types(&grammar, &model, &mut facts)?;
        }
        Ok(SchemaTerms {
            grammar,
            facts,
            patterns,
            defines: Default::default(),
        })
    }

    fn add_id_types(
        &mut self,
        grammar: &Grammar,
        model: &DataModel,
        facts: &mut Vec<Fact>,
    ) -> Result<(), InputError> {
        let judgement = vocabulary::judgement(self.set, "idType(n, n) = idt")?;
        for (element, attributes) in id_types(grammar) {
            for (attribute, id_type) in attributes {
                let key = match id_type {
                    IdType::Id => "idt ::= ID",
                    IdType::IdRef => "idt ::= IDREF",
                    IdType::IdRefs => "idt ::= IDREFS",
                };
                let arguments = smallvec![
                    model.name(&mut self.store, &element),
                    model.name(&mut self.store, &attribute),
                    self.make(key, &[], &[])?,
                ];
                facts.push(Fact {
                    judgement,
                    arguments,
                });
            }
        }
        Ok(())
    }
}

impl SchemaTerms {
    /// Puts the grammar's terms into the store of `set`. `with_ids` adds the facts `idType`.
    pub(crate) fn new(
        set: &mut RuleSet,
        grammar: Grammar,
        with_ids: bool,
    ) -> Result<Self, InputError> {
        let store = std::mem::take(&mut set.store);
        let mut builder = Builder {
            set,
            store,
            forms: Default::default(),
        };
        let terms = builder.schema(grammar, with_ids);
        set.store = builder.store;
        terms
    }

    /// The pattern, with its place, that is reached by finding each of `trail` in the one before it, starting from
    /// the content of the define called `name`, or from the start pattern. Other terms are passed over.
    pub(crate) fn locate(
        &self,
        name: Option<&str>,
        trail: impl IntoIterator<Item = Term>,
    ) -> (PatternId, Place) {
        let define = self
            .grammar
            .defines
            .iter()
            .find(|define| Some(define.name.as_str()) == name);
        let mut at = define.map_or(self.grammar.start, |define| define.content);
        let mut place = define.map_or(self.grammar[at].place, |define| define.place);
        for term in trail {
            if let Some(found) = self
                .grammar
                .first_within(at, |id| self.patterns[id.0] == term)
            {
                (at, place) = (found, self.grammar[found].place);
            }
        }
        (at, place)
    }
}
