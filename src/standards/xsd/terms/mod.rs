//! A schema as MSL's components, and as the further facts that `rules/xsd` reads.

mod constraints;
mod contests;
mod document;
mod groups;
mod maker;
mod properties;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use contests::Model;
pub(crate) use maker::Forms;
use maker::Maker;

use super::places::SchemaPlaces;
use super::{
    ANY_TYPE, AttributeDeclaration, ComplexType, Content, DerivationMethod, ElementDeclaration, Id,
    Label, Literal, Place, Schema, Step, SymbolSpace, Type, TypeKind, UniversalName,
};
use crate::base::InputError;
use crate::language::{Fact, RuleSet};
use crate::logic::term::{Number, Term};

const COMPONENT: &str = "cmp ::= component(sort = srt, name = x, base = x, derivation = der, \
                         refinement = ders, abstract = b, content = g)";

/// How much of a schema a rule set has forms for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Repertoire {
    /// Components alone, with the paper's names for what is built in.
    Paper,
    XmlSchema,
}

pub(crate) struct SchemaTerms {
    pub(crate) facts: Vec<Fact>,
    pub(crate) places: SchemaPlaces,
    /// The content models in which two particles may compete.
    pub(super) contested_models: Vec<Term>,
}

struct Converter<'a> {
    maker: Maker<'a>,
    schema: &'a Schema,
    dialect: Repertoire,
    /// By the index of the model group.
    groups: FxHashMap<usize, Term>,
    /// The same groups as trees of particles.
    written_groups: FxHashMap<usize, Term>,
    /// The particles of types and of named groups, and their terms.
    models: Vec<(Model<'a>, Term)>,
    /// How many elements and wildcards those have so far.
    occurrences: i64,
    places: SchemaPlaces,
    /// By the address of the label, which is the schema's.
    names: FxHashMap<usize, Term>,
    /// The namespace of the latest name, and the name after each of its steps. Its siblings start alike.
    last_spelt: (Term, Vec<(Step, Term)>),
    /// By the index of the type.
    built_in_names: FxHashMap<usize, Term>,
    /// By the index of the simple type, with whether its values may be qualified names.
    datatypes: FxHashMap<usize, (Term, bool)>,
    /// Each with its place, if it has one.
    components: Vec<(Term, Term, Option<&'a Place>)>,
}

/// The fields of a component besides its name.
struct Fields<'a> {
    sort: &'static str,
    base: Term,
    derivation: DerivationMethod,
    final_for: &'a [DerivationMethod],
    is_abstract: bool,
    content: Term,
}

impl SchemaTerms {
    pub(crate) fn new(
        set: &mut RuleSet,
        forms: &Forms,
        schema: &Schema,
    ) -> Result<Self, InputError> {
        let mut converter = Converter {
            maker: Maker::new(forms, &mut set.store),
            schema,
            dialect: forms.dialect(),
            groups: FxHashMap::default(),
            written_groups: FxHashMap::default(),
            occurrences: 0,
            names: FxHashMap::default(),
            last_spelt: (Term::EMPTY_SET, Vec::new()),
            models: Vec::new(),
            built_in_names: FxHashMap::default(),
            places: SchemaPlaces::new(schema.place.clone()),
            datatypes: FxHashMap::default(),
            components: Vec::new(),
        };
        converter.add_components();
        if converter.dialect == Repertoire::XmlSchema {
            converter.add_properties();
        }
        // A copy of the rules may be older than these forms.
        if forms.has(constraints::PARTICLE_GROUP) {
            converter.add_constrained_parts();
        }
        Ok(SchemaTerms {
            places: converter.places,
            contested_models: contests::among(schema, &converter.models),
            facts: converter.maker.finish()?,
        })
    }
}

impl DerivationMethod {
    fn word(self) -> &'static str {
        match self {
            DerivationMethod::Extension => "extension",
            DerivationMethod::Restriction => "restriction",
            DerivationMethod::Substitution => "substitution",
            DerivationMethod::List => "list",
            DerivationMethod::Union => "union",
        }
    }
}

impl<'a> Converter<'a> {
    /// Each file's components come in the order of its text.
    fn add_components(&mut self) {
        let schema = self.schema;
        for (id, definition) in schema.types.iter() {
            if definition.label.place.is_some() || self.dialect == Repertoire::XmlSchema {
                self.add_type(id, definition);
            }
        }
        for (_, element) in schema.elements.iter() {
            self.add_element(element);
        }
        let mut optional = vec![false; schema.attributes.iter().count()];
        for (_, definition) in schema.types.iter() {
            if let TypeKind::Complex(complex) = &definition.kind {
                for used in &complex.attributes.uses {
                    optional[used.declaration.index()] |= !used.required;
                }
            }
        }
        for (id, attribute) in schema.attributes.iter() {
            self.add_attribute(attribute, optional[id.index()] && !attribute.label.global);
        }
        self.components.sort_by(|a, b| match (a.2, b.2) {
            (Some(a), Some(b)) if Arc::ptr_eq(&a.source, &b.source) => {
                a.span.start.cmp(&b.span.start)
            }
            (a, b) => {
                let [a, b] = [a, b].map(|it| it.map(|it| (it.source.path(), it.span.start)));
                a.cmp(&b)
            }
        });
        let mut seen = FxHashSet::default();
        self.components.retain(|(name, ..)| seen.insert(*name));
        for (name, component, place) in &self.components {
            self.places.add(*name, *place);
            self.maker.assume("deref(x) = cmp", &[*name, *component]);
        }
    }

    fn add(&mut self, name: Term, label: &'a Label, fields: Fields) {
        let derivations: &[_] = match fields.sort {
            "simpleType" | "attribute" if self.dialect == Repertoire::Paper => {
                &[DerivationMethod::Restriction]
            }
            _ => &[DerivationMethod::Restriction, DerivationMethod::Extension],
        };
        // Nothing can name a local element or an anonymous type as its base, except the
        // simple type around one.
        let is_open = label.global
            || !matches!(fields.sort, "element" | "complexType")
            || (fields.sort == "complexType" && label.name.is_some());
        let permitted = derivations
            .iter()
            .filter(|derivation| is_open && !fields.final_for.contains(derivation));
        let permitted = self.derivations(permitted);
        let arguments = [
            self.maker.word("srt", fields.sort),
            name,
            fields.base,
            self.maker.word("der", fields.derivation.word()),
            match permitted {
                Term::EMPTY_SET => self.maker.word("ders", "{ }"),
                _ => self.maker.make("ders ::= {dl}", &[permitted]),
            },
            self.maker.truth(fields.is_abstract),
            fields.content,
        ];
        let component = self.maker.make(COMPONENT, &arguments);
        self.components
            .push((name, component, label.place.as_ref()));
    }

    fn derivations<'d>(&mut self, derivations: impl Iterator<Item = &'d DerivationMethod>) -> Term {
        let words = Vec::from_iter(derivations.map(|&derivation| match derivation {
            DerivationMethod::Extension | DerivationMethod::Restriction => {
                self.maker.word("der", derivation.word())
            }
            _ => self.maker.word("bs", derivation.word()),
        }));
        self.maker.store.union(&words)
    }

    fn add_type(&mut self, id: Id<Type>, definition: &'a Type) {
        let (sort, is_abstract, content) = match &definition.kind {
            TypeKind::Simple(_) => ("simpleType", false, self.datatype(id).0),
            TypeKind::Complex(complex) => (
                "complexType",
                complex.is_abstract,
                self.complex_content(complex),
            ),
        };
        let fields = Fields {
            sort,
            base: self.type_name(definition.base.unwrap_or(ANY_TYPE)),
            derivation: definition.derivation,
            final_for: &definition.final_for,
            is_abstract,
            content,
        };
        let name = self.type_name(id);
        self.add(name, &definition.label, fields);
    }

    fn complex_content(&mut self, complex: &ComplexType) -> Term {
        let attributes = Vec::from_iter(complex.attributes.uses.iter().map(|used| {
            let label = &self.schema.attributes[used.declaration].label;
            let name = self.name(label);
            self.repeat(name, (used.required || !label.global).into(), Some(1))
        }));
        let attributes = self.maker.nest("g ::= g & g", &attributes);
        let children = match &complex.content {
            Content::Empty => None,
            Content::Simple(id) => Some(("g ::= text(g)", self.datatype(*id).0)),
            Content::ElementOnly(particle) => Some(("g ::= elements(g)", self.particle(particle))),
            Content::Mixed(particle) => Some(("g ::= mixed(g)", self.particle(particle))),
        };
        let children = children.map(|(form, group)| match (self.dialect, &complex.content) {
            (Repertoire::XmlSchema, _) | (_, Content::Mixed(_)) => self.maker.make(form, &[group]),
            _ => group,
        });
        let empty = self.maker.word("g", "ε");
        let parts: Vec<Term> = match self.dialect {
            Repertoire::Paper => attributes.into_iter().chain(children).collect(),
            Repertoire::XmlSchema => vec![attributes.unwrap_or(empty), children.unwrap_or(empty)],
        };
        self.maker.nest("g ::= g, g", &parts).unwrap_or(empty)
    }

    fn add_element(&mut self, element: &'a ElementDeclaration) {
        let parts = [self.name(&element.label), self.type_name(element.type_id)];
        let fields = Fields {
            sort: "element",
            base: match element.head {
                Some(head) => self.name(&self.schema.elements[head].label),
                None => self.maker.predefined("x ::= i:j", "UrElement"),
            },
            derivation: DerivationMethod::Restriction,
            final_for: &element.final_for,
            is_abstract: element.is_abstract,
            content: self.maker.make("g ::= x[g]", &parts),
        };
        self.add(parts[0], &element.label, fields);
    }

    /// A local attribute is optional in its own content, as in the paper; a global one where it is used.
    fn add_attribute(&mut self, attribute: &'a AttributeDeclaration, is_optional: bool) {
        let parts = [
            self.name(&attribute.label),
            self.type_name(attribute.type_id),
        ];
        let content = self.maker.make("g ::= x[g]", &parts);
        let fields = Fields {
            sort: "attribute",
            base: self.maker.predefined("x ::= i:j", "UrAttribute"),
            derivation: DerivationMethod::Restriction,
            final_for: &[],
            is_abstract: false,
            content: self.repeat(content, (!is_optional).into(), Some(1)),
        };
        self.add(parts[0], &attribute.label, fields);
    }

    /// The universal name, in the long form.
    fn name(&mut self, label: &Label) -> Term {
        let key = std::ptr::from_ref(label).addr();
        if let Some(&known) = self.names.get(&key) {
            return known;
        }
        let name = self.spell(label);
        self.names.insert(key, name);
        name
    }

    fn spell(&mut self, label: &Label) -> Term {
        let UniversalName { namespace, path } = &label.universal;
        let start = self.maker.namespace(namespace);
        let (last_start, spelt) = &mut self.last_spelt;
        let shared = spelt
            .iter()
            .zip(&**path)
            .take_while(|(it, step)| it.0 == **step);
        spelt.truncate(if *last_start == start {
            shared.count()
        } else {
            0
        });
        *last_start = start;
        for step in &path[spelt.len()..] {
            // The paper finds a child by its name alone, so siblings of one name are one component.
            let is_shared = self.dialect == Repertoire::Paper && step.space == SymbolSpace::Element;
            let numbered = (step.ordinal > 1 && !is_shared)
                .then(|| format!("{}~{}", step.local.as_deref().unwrap_or("*"), step.ordinal));
            let local = numbered.as_deref().or(step.local.as_deref());
            let symbol = self.maker.symbol(step.space, local);
            let name = match spelt.last() {
                None => self.maker.make("x ::= i#sn", &[start, symbol]),
                Some(&(_, outer)) => self.maker.make("x ::= x/sn", &[outer, symbol]),
            };
            spelt.push((step.clone(), name));
        }
        spelt.last().map_or(start, |it| it.1)
    }

    fn type_name(&mut self, id: Id<Type>) -> Term {
        let label = &self.schema.types[id].label;
        let (None, Some(name)) = (&label.place, &label.name) else {
            return self.name(label);
        };
        let known = self.built_in_names.entry(id.index());
        *known.or_insert_with(|| match self.dialect {
            Repertoire::XmlSchema => self.maker.predefined("x ::= i:j", &name.local),
            Repertoire::Paper => self.maker.paper_type(&name.local),
        })
    }

    fn repeat(&mut self, group: Term, min: u64, max: Option<u64>) -> Term {
        match (min, max) {
            (1, Some(1)) => group,
            _ => self.counted(group, min, max),
        }
    }

    fn counted(&mut self, group: Term, min: u64, max: Option<u64>) -> Term {
        let [min, max] = [Some(min), max].map(|count| match count.map(i64::try_from) {
            Some(Ok(small)) => self.maker.store.integer(small),
            _ => {
                let count = count.and_then(|count| Number::parse(&count.to_string()));
                self.maker.store.number(count.unwrap_or(Number::Infinity))
            }
        });
        self.maker.make("g ::= g{m,n}", &[group, min, max])
    }

    fn context(&mut self, literal: &Literal) -> Term {
        let bindings = literal.namespaces.iter();
        let bindings = bindings.map(|(prefix, namespace)| (&**prefix, &**namespace));
        self.maker.context(bindings, Term::EMPTY_SET)
    }
}
