use super::*;
use crate::base::InputErrorKind;
use crate::base::test_files::folder;
use crate::standards::datatypes::EmptyContext;

/// The body starts on line 2.
fn file(attributes: &str, body: &str) -> String {
    format!(
        "<schema xmlns='{XSD_NAMESPACE}' xmlns:t='urn:t' xmlns:o='urn:o' {attributes}>\n{body}</schema>"
    )
}

fn in_t(body: &str) -> String {
    file("targetNamespace='urn:t'", body)
}

/// Loads the first of the files.
fn load_files(files: &[(&str, String)]) -> Loaded<Schema> {
    load(
        &folder(files).path().join(files[0].0),
        &[],
        &ReadOptions::default(),
    )
}

fn load_body(body: &str) -> Loaded<Schema> {
    load_files(&[("main.xsd", in_t(body))])
}

fn local(label: &Label) -> &str {
    label.name.as_ref().map_or("*", |name| &name.local)
}

fn type_named<'s>(schema: &'s Schema, name: &str) -> &'s Type {
    let mut types = schema.types.iter().map(|(_, found)| found);
    types
        .find(|found| found.label.global && local(&found.label) == name)
        .unwrap()
}

fn complex<'s>(schema: &'s Schema, name: &str) -> &'s ComplexType {
    match &type_named(schema, name).kind {
        TypeKind::Complex(complex) => complex,
        TypeKind::Simple(_) => panic!("{name} is simple"),
    }
}

fn simple(found: &Type) -> &SimpleType {
    match &found.kind {
        TypeKind::Simple(simple) => simple,
        TypeKind::Complex(_) => panic!("the type is complex"),
    }
}

fn show(schema: &Schema, particle: &Particle) -> String {
    let term = match &particle.term {
        Term::Element(id) => local(&schema.elements[*id].label).to_owned(),
        Term::Wildcard(_) => "*".to_owned(),
        Term::Group(id) => {
            let group = &schema.groups[*id];
            let parts: Vec<_> = group
                .particles
                .iter()
                .map(|part| show(schema, part))
                .collect();
            format!(
                "({})",
                parts.join([",", "|", "&"][group.compositor as usize])
            )
        }
    };
    match (particle.min, particle.max) {
        (1, Some(1)) => term,
        (min, max) => format!(
            "{term}{{{min},{}}}",
            max.map_or(String::new(), |max| max.to_string())
        ),
    }
}

fn content(schema: &Schema, name: &str) -> String {
    match &complex(schema, name).content {
        Content::Empty => "empty".into(),
        Content::Simple(id) => schema.types[*id].label.universal.to_string(),
        Content::ElementOnly(particle) => show(schema, particle),
        Content::Mixed(particle) => format!("mixed{}", show(schema, particle)),
    }
}

fn attribute_names<'s>(schema: &'s Schema, name: &str) -> Vec<&'s str> {
    let uses = complex(schema, name).attributes.uses.iter();
    uses.map(|used| local(&schema.attributes[used.declaration].label))
        .collect()
}

#[test]
fn universal_names_follow_nesting_and_are_unique() {
    let schema = load_body(
        "<complexType name='box'><sequence>
           <element name='lid'><complexType><all><element name='hinge' form='qualified'/></all></complexType></element>
           <choice><element name='lid'/></choice>
         </sequence></complexType>",
    )
    .unwrap();
    let labels = schema.elements.iter().map(|(_, element)| &element.label);
    let names = labels.map(|label| {
        format!(
            "{} {{{}}}",
            label.universal,
            label.name.as_ref().unwrap().namespace
        )
    });
    let expected = [
        "urn:t#type::box/element::lid {}",
        "urn:t#type::box/element::lid/type::*/element::hinge {urn:t}",
        "urn:t#type::box/element::lid~2 {}",
    ];
    assert_eq!(names.collect::<Vec<_>>(), expected);
}

#[test]
fn content_is_effective() {
    let schema = load_body(
        "<complexType name='more'><complexContent><extension base='t:some'>
           <group ref='t:g' minOccurs='0' maxOccurs='100000'/></extension></complexContent></complexType>
         <complexType name='some'><sequence><element name='a' type='t:more'/>
           <element name='never' minOccurs='0' maxOccurs='0'/></sequence></complexType>
         <group name='g'><choice><element name='b'/><any maxOccurs='unbounded'/></choice></group>
         <complexType name='same'><complexContent><extension base='t:some'/></complexContent></complexType>
         <complexType name='none'><sequence/></complexType>
         <complexType name='impossible'><choice/></complexType>
         <complexType name='prose' mixed='true'/>
         <complexType name='size'><simpleContent><extension base='int'/></simpleContent></complexType>
         <complexType name='small'><simpleContent><restriction base='t:size'>
           <maxInclusive value='9'/><attribute name='unit'/></restriction></simpleContent></complexType>",
    )
    .unwrap();
    let contents =
        ["more", "same", "none", "impossible", "prose", "small"].map(|name| content(&schema, name));
    assert_eq!(
        contents,
        [
            "((a),(b|*{1,}){0,100000})",
            "(a)",
            "empty",
            "()",
            "mixed()",
            "urn:t#type::small/type::*"
        ]
    );
    let (_, unit) = schema.attributes.iter().next().unwrap();
    assert_eq!(
        unit.label.universal.to_string(),
        "urn:t#type::small/attribute::unit"
    );
}

#[test]
fn attributes_are_inherited() {
    let schema = load_body(
        "<attributeGroup name='g'><attribute ref='xml:lang'/><anyAttribute namespace='##other'/></attributeGroup>
         <complexType name='base'><attribute name='a'/><attribute name='b'/><attributeGroup ref='t:g'/>
           <anyAttribute namespace='urn:o ##local' processContents='skip'/></complexType>
         <complexType name='wide'><complexContent><extension base='t:base'><attribute name='c'/>
           <anyAttribute namespace='##targetNamespace' processContents='lax'/></extension></complexContent></complexType>
         <complexType name='narrow'><complexContent><restriction base='t:base'>
           <attribute name='a' use='required'/><attribute name='b' use='prohibited'/>
         </restriction></complexContent></complexType>",
    )
    .unwrap();
    assert_eq!(attribute_names(&schema, "wide"), ["a", "b", "lang", "c"]);
    assert_eq!(attribute_names(&schema, "narrow"), ["lang", "a"]);
    let only = |namespaces: &[&str], process| {
        let namespaces = Namespaces::Only(
            namespaces
                .iter()
                .map(|&namespace| namespace.into())
                .collect(),
        );
        Some(Wildcard {
            namespaces,
            process,
        })
    };
    let wildcards =
        ["base", "wide", "narrow"].map(|name| complex(&schema, name).attributes.wildcard.clone());
    assert_eq!(
        wildcards,
        [
            only(&["urn:o"], ProcessContents::Skip),
            only(&["urn:o", "urn:t"], ProcessContents::Lax),
            None
        ]
    );
}

#[test]
fn simple_types_keep_their_own_step() {
    let schema = load_body(
        "<simpleType name='pair'><restriction><simpleType><list itemType='t:either'/></simpleType>
           <length value='2' fixed='true'/></restriction></simpleType>
         <simpleType name='either'><union memberTypes='int'><simpleType><restriction base='QName'>
           <enumeration value='o:x'/></restriction></simpleType></union></simpleType>",
    )
    .unwrap();
    let pair = simple(type_named(&schema, "pair"));
    assert!(matches!(&pair.facets[..], [facet] if facet.fixed && facet.value.text == "2"));
    assert!(
        matches!(pair.variety, Variety::List(item) if local(&schema.types[item].label) == "either")
    );
    assert_eq!(
        pair.datatype.allows("1 o:x", &pair.facets[0].value),
        Ok(true)
    );
    assert_eq!(pair.datatype.allows("1", &EmptyContext), Ok(false));
    assert_eq!(type_named(&schema, "string").base, Some(ANY_SIMPLE_TYPE));
}

#[test]
fn elements_take_defaults_and_constraints() {
    let body = "<element name='member' substitutionGroup='t:head' block='' fixed=' 1'/>
        <element name='head' type='int' abstract='1'>
          <keyref name='r' refer='t:k'><selector xpath='.'/><field xpath='*'/></keyref>
          <key name='k'><selector xpath='. // child::o:* | ./*'/><field xpath='*/@ *'/></key></element>";
    let schema = load_files(&[(
        "main.xsd",
        file("targetNamespace='urn:t' blockDefault='#all'", body),
    )])
    .unwrap();
    let (member, head) = (&schema.elements[Id::new(0)], &schema.elements[Id::new(1)]);
    assert_eq!(
        (member.type_id, member.head),
        (head.type_id, Some(Id::new(1)))
    );
    assert_eq!(
        (member.block.len(), head.block.len(), head.is_abstract),
        (0, 3, true)
    );
    assert!(
        member
            .value
            .as_ref()
            .is_some_and(|value| value.fixed && value.literal.text == " 1")
    );
    let [keyref, key] =
        [0, 1].map(|at| &schema.identity_constraints[head.identity_constraints[at]]);
    assert_eq!(
        keyref.category,
        Category::KeyRef(head.identity_constraints[1])
    );
    let path = |descendants, child, attribute| XPath {
        descendants,
        children: vec![child],
        attribute,
    };
    assert_eq!(
        key.selector,
        [
            path(true, NameTest::Namespace("urn:o".into()), None),
            path(false, NameTest::Any, None)
        ]
    );
    assert_eq!(
        key.fields,
        [[path(false, NameTest::Any, Some(NameTest::Any))]]
    );
}

#[test]
fn redefinitions_chain_over_a_chameleon() {
    let redefine = |location: &str, added: &str| {
        in_t(&format!(
            "<redefine schemaLocation='{location}'>
               <group name='g'><sequence><group ref='t:g'/><element name='{added}'/></sequence></group>
               <complexType name='c'><complexContent><extension base='t:c'>
                 <attribute name='{added}'/></extension></complexContent></complexType></redefine>"
        ))
    };
    let chameleon = format!(
        "<x:schema xmlns:x='{DRAFT_XSD_NAMESPACE}'><x:include schemaLocation='inner.xsd'/>
           <x:group name='g'><x:choice><x:element name='a' type='x:string'/></x:choice></x:group>
           <x:complexType name='c'><x:group ref='g'/></x:complexType></x:schema>"
    );
    let files = [
        ("main.xsd", redefine("sub/middle.xsd", "c")),
        ("sub/middle.xsd", redefine("inner.xsd", "b")),
        ("sub/inner.xsd", chameleon),
    ];
    let schema = load_files(&files).unwrap();
    assert_eq!(content(&schema, "c"), "(((a),b),c)");
    assert_eq!(attribute_names(&schema, "c"), ["b", "c"]);
    let replaced = &schema.types[type_named(&schema, "c").base.unwrap()].label;
    assert_eq!(
        (replaced.universal.to_string().as_str(), replaced.global),
        ("urn:t#type::c~3", false)
    );
}

#[test]
fn an_unread_import_matters_only_when_needed() {
    let import = "<import namespace='urn:o' schemaLocation='absent.xsd'/>";
    assert_eq!(load_body(import).unwrap().skipped.len(), 1);
    let user = format!("{import}<element name='a' type='o:b'/>");
    assert!(
        load_body(&user)
            .unwrap_err()
            .message
            .contains("absent.xsd: there is no such file")
    );
    let with = |other| load_files(&[("main.xsd", in_t(&user)), ("absent.xsd", other)]);
    assert!(with(file("targetNamespace='urn:o'", "<complexType name='b'/>")).is_ok());
    assert!(
        with(in_t(""))
            .unwrap_err()
            .message
            .contains("where \"urn:o\" is needed")
    );
}

#[track_caller]
fn assert_refused(kind: InputErrorKind, cases: &[(&str, &str)]) {
    for (body, expected) in cases {
        let error = load_body(body).expect_err(body);
        assert!(error.message.contains(expected), "{error}");
        assert_eq!(
            (error.kind, error.location.unwrap().position.line),
            (kind, 2),
            "{body}"
        );
    }
}

#[test]
fn broken_schemas_get_a_line() {
    #[rustfmt::skip]
    assert_refused(InputErrorKind::Unusable, &[
        ("<elephant/>", "<elephant> is not allowed here"),
        ("<element name='a' size='1'/>", "size is not allowed"),
        ("<element/>", "needs the attribute name"),
        ("<element name='a' nillable='yes'/>", "not a valid nillable"),
        ("<complexType name='a'><attribute name='b'/><sequence/></complexType>", "<sequence> is not allowed here"),
        ("<group name='a'/>", "expected <all>, <choice> or <sequence>"),
        ("<element name='a' type='t:b'/>", "there is no type \"b\""),
        ("<element name='a' type='o:b'/>", "does not import"),
        ("<element name='a' type='u:b'/>", "prefix \"u\""),
        ("<element name='a'/><element name='a'/>", "already defined"),
        ("<attribute name='a' type='anyType'/>", "needs a simple type"),
        ("<attribute name='a' type='int' default='x'/>", "\"x\" is not a valid int"),
        ("<element name='a' fixed=''><complexType/></element>", "needs simple content"),
        ("<simpleType name='a'><restriction base='int'><length value='1'/></restriction></simpleType>", "does not apply"),
        ("<simpleType name='a'><restriction base='NOTATION'><enumeration value='n'/></restriction></simpleType>", "notation"),
        ("<simpleType name='a'><list itemType='t:a'/></simpleType>", "\"a\" is circular"),
        ("<group name='g'><choice><group ref='t:g'/></choice></group>", "\"g\" is circular"),
        ("<element name='a' substitutionGroup='t:a'/>", "circular"),
        ("<group name='g'><choice><any minOccurs='2'/></choice></group>", "greater than maxOccurs"),
        ("<complexType name='a'><all maxOccurs='2'/></complexType>", "can't repeat"),
        ("<element name='a'><key name='k'><selector xpath='a//b'/><field xpath='.'/></key></element>", "step is missing"),
        ("<redefine schemaLocation='absent.xsd'><complexType name='a'/></redefine>", "no such file"),
    ]);
}

#[test]
fn version_1_1_is_unsupported() {
    #[rustfmt::skip]
    assert_refused(InputErrorKind::Unsupported, &[
        ("<complexType name='a'><assert test='b'/></complexType>", "<assert>"),
        ("<attribute name='a' inheritable='true'/>", "inheritable"),
        ("<element name='a' type='dateTimeStamp'/>", "dateTimeStamp"),
        ("<group name='g'><all><element name='a' maxOccurs='2'/></all></group>", "maxOccurs above 1"),
    ]);
}

#[test]
fn depth_ends_in_a_limit_and_not_in_an_overflow() {
    let nested = |open: &str, close: &str, depth| open.repeat(depth) + &close.repeat(depth);
    let groups = |depth| {
        format!(
            "<group name='g'>{}</group>",
            nested("<choice>", "</choice>", depth)
        )
    };
    let limit = ReadOptions::default().limits.schema_nesting;
    load_body(&groups(limit)).unwrap();
    let elements = nested(
        "<element name='a'><complexType><all>",
        "</all></complexType></element>",
        600,
    );
    assert_refused(
        InputErrorKind::Limit,
        &[
            (&groups(limit + 1), "schema nesting"),
            (&elements, "nested more than"),
        ],
    );
}
