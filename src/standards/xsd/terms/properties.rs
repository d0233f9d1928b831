//! The facts of `rules/xsd`: the properties that MSL's components have no field for.

use super::Converter;
use crate::logic::term::Term;
use crate::standards::xsd::{
    ANY_SIMPLE_TYPE, AttributeSet, Category, Content, DerivationMethod, ElementDeclaration, Id,
    IdentityConstraint, Label, NameTest, SymbolSpace, Type, TypeKind, ValueConstraint, Variety,
    XPath,
};

impl Converter<'_> {
    pub(super) fn add_properties(&mut self) {
        let schema = self.schema;
        let mut used_types = Vec::new();
        for (id, definition) in schema.types.iter() {
            self.add_type_properties(id, definition);
            if let TypeKind::Complex(complex) = &definition.kind
                && let Content::Simple(content) = complex.content
            {
                used_types.push(content);
            }
        }
        for (_, element) in schema.elements.iter() {
            self.add_element_properties(element);
            used_types.push(element.type_id);
        }
        for (_, attribute) in schema.attributes.iter() {
            let name = self.name(&attribute.label);
            self.add_names(name, SymbolSpace::Attribute, &attribute.label);
            let value = self.value(attribute.value.as_ref());
            self.maker.assume("value(x) = vc", &[name, value]);
            used_types.push(attribute.type_id);
        }
        used_types.retain(|&id| matches!(schema.types[id].kind, TypeKind::Simple(_)));
        let datatypes = Vec::from_iter(used_types.into_iter().map(|id| self.datatype(id).0));
        let datatypes = self.maker.store.union(&datatypes);
        self.maker.assume("datatypes() = gs", &[datatypes]);
        let constraints = self.constraints(schema.identity_constraints.iter().map(|(id, _)| id));
        self.maker.assume("constraints() = ics", &[constraints]);
    }

    fn add_names(&mut self, name: Term, space: SymbolSpace, label: &Label) {
        let Some(expanded) = &label.name else {
            return;
        };
        let expanded = self.maker.expanded(space, expanded);
        if space != SymbolSpace::Type {
            self.maker.assume("name(x) = x", &[name, expanded]);
        }
        if label.global {
            self.maker.assume("global(x) = x", &[expanded, name]);
        }
    }

    fn add_limits(
        &mut self,
        name: Term,
        block: &[DerivationMethod],
        final_for: &[DerivationMethod],
    ) {
        for (judgement, derivations) in [("block(x) = bs", block), ("final(x) = bs", final_for)] {
            let derivations = self.derivations(derivations.iter());
            self.maker.assume(judgement, &[name, derivations]);
        }
    }

    fn add_type_properties(&mut self, id: Id<Type>, definition: &Type) {
        let name = self.type_name(id);
        self.add_names(name, SymbolSpace::Type, &definition.label);
        let (block, attributes) = match &definition.kind {
            TypeKind::Complex(complex) => (&complex.block[..], &complex.attributes),
            TypeKind::Simple(simple) => {
                let (judgement, parts) = match &simple.variety {
                    Variety::Union(members) => ("t is in the union t", &members[..]),
                    Variety::List(item) if definition.base == Some(ANY_SIMPLE_TYPE) => {
                        ("t is in the list t", std::slice::from_ref(item))
                    }
                    _ => ("", &[][..]),
                };
                for &part in parts {
                    let part = self.type_name(part);
                    self.maker.assume(judgement, &[part, name]);
                }
                (&[][..], &AttributeSet::default())
            }
        };
        self.add_limits(name, block, &definition.final_for);
        self.add_attributes(name, attributes, ["uses(t) = us", "anyAttribute(t) = g"]);
    }

    pub(super) fn add_attributes(
        &mut self,
        name: Term,
        attributes: &AttributeSet,
        [of_uses, of_wildcard]: [&'static str; 2],
    ) {
        let uses = Vec::from_iter(attributes.uses.iter().filter_map(|used| {
            let declaration = &self.schema.attributes[used.declaration];
            let need = if used.required {
                "required"
            } else {
                "optional"
            };
            let parts = [
                self.maker
                    .expanded(SymbolSpace::Attribute, declaration.label.name.as_ref()?),
                self.name(&declaration.label),
                self.type_name(declaration.type_id),
                self.maker.word("need", need),
                self.value(used.value.as_ref()),
            ];
            Some(self.maker.make("u ::= use(x, a, t, need, vc)", &parts))
        }));
        let uses = self.maker.store.concatenate(&uses);
        self.maker.assume(of_uses, &[name, uses]);
        if let Some(wildcard) = &attributes.wildcard {
            let wildcard = self.wildcard(wildcard);
            self.maker.assume(of_wildcard, &[name, wildcard]);
        }
    }

    fn add_element_properties(&mut self, element: &ElementDeclaration) {
        let name = self.name(&element.label);
        self.add_names(name, SymbolSpace::Element, &element.label);
        self.add_limits(name, &element.block, &element.final_for);
        let nillable = self.maker.truth(element.nillable);
        self.maker.assume("nillable(e) = b", &[name, nillable]);
        let value = self.value(element.value.as_ref());
        self.maker.assume("value(x) = vc", &[name, value]);
        if !element.identity_constraints.is_empty() {
            let constraints = self.constraints(element.identity_constraints.iter().copied());
            self.maker
                .assume("e has the constraints ics", &[name, constraints]);
        }
    }

    fn value(&mut self, value: Option<&ValueConstraint>) -> Term {
        let Some(ValueConstraint { fixed, literal }) = value else {
            return self.maker.word("vc", "none");
        };
        let parts = [
            self.maker.store.string(&literal.text),
            self.context(literal),
        ];
        match fixed {
            true => self.maker.make("vc ::= fixed(c, cx)", &parts),
            false => self.maker.make("vc ::= default(c, cx)", &parts),
        }
    }

    fn constraints(&mut self, ids: impl Iterator<Item = Id<IdentityConstraint>>) -> Term {
        let constraints = Vec::from_iter(ids.map(|id| self.constraint(id)));
        self.maker.store.union(&constraints)
    }

    fn constraint(&mut self, id: Id<IdentityConstraint>) -> Term {
        let constraint = &self.schema.identity_constraints[id];
        let fields = Vec::from_iter(constraint.fields.iter().map(|field| {
            let paths = self.paths(field);
            self.maker.make("fields ::= field(paths)", &[paths])
        }));
        let mut parts = vec![
            self.name(&constraint.label),
            self.paths(&constraint.selector),
            self.maker.store.concatenate(&fields),
        ];
        let form = match constraint.category {
            Category::Unique => "ic ::= unique(x, paths, fields)",
            Category::Key => "ic ::= key(x, paths, fields)",
            Category::KeyRef(key) => {
                parts.push(self.constraint(key));
                "ic ::= keyref(x, paths, fields, ic)"
            }
        };
        self.maker.make(form, &parts)
    }

    fn paths(&mut self, alternatives: &[XPath]) -> Term {
        let mut paths = Vec::new();
        for alternative in alternatives {
            let attribute = alternative.attribute.iter();
            let children = alternative.children.iter().rev();
            let steps = attribute
                .map(|test| (SymbolSpace::Attribute, test))
                .chain(children.map(|test| (SymbolSpace::Element, test)));
            let mut path = self.maker.word("path", "self");
            for (space, test) in steps {
                let test = self.name_test(space, test);
                path = self.maker.make("path ::= test then path", &[test, path]);
            }
            paths.push(path);
            if alternative.descendants {
                paths.push(self.maker.make("path ::= below path", &[path]));
            }
        }
        self.maker.store.union(&paths)
    }

    fn name_test(&mut self, space: SymbolSpace, test: &NameTest) -> Term {
        let wildcard = match test {
            NameTest::Name(name) => return self.maker.expanded(space, name),
            NameTest::Namespace(namespace) => self.namespace(namespace),
            NameTest::Any => self.maker.word("v", "*:*"),
        };
        match space {
            SymbolSpace::Attribute => self.maker.make("test ::= @w", &[wildcard]),
            _ => wildcard,
        }
    }
}
