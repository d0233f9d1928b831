use super::grammar::{Define, NameClassId};
use super::*;
use crate::base::test_files::folder;
use crate::standards::datatypes::IdType;
use crate::standards::xml::resolve::Catalog;

/// Loads the first file. In the XML syntax, each file's root is put in the RELAX NG namespace.
pub(super) fn load_files(files: &[(&str, &str)]) -> Result<Grammar, InputError> {
    let with_namespace = |&(name, text): &(&'_ str, &str)| match text.find([' ', '/', '>']) {
        Some(end) if text.starts_with('<') => (
            name.to_owned(),
            format!("{} xmlns='{NAMESPACE}'{}", &text[..end], &text[end..]),
        ),
        _ => (name.to_owned(), text.to_owned()),
    };
    let texts: Vec<_> = files.iter().map(with_namespace).collect();
    let folder = folder(
        &texts
            .iter()
            .map(|(name, text)| (name.as_str(), text))
            .collect::<Vec<_>>(),
    );
    load(&folder.path().join(files[0].0), &ReadOptions::default())
}

pub(super) fn load_text(text: &str) -> Result<Grammar, InputError> {
    load_files(&[(
        if text.starts_with('<') {
            "s.rng"
        } else {
            "s.rnc"
        },
        text,
    )])
}

/// `start; name = names {content}; ...`
pub(super) fn show(grammar: &Grammar) -> String {
    let define = |d: &Define| {
        format!(
            "; {} = {} {{{}}}",
            d.name,
            show_names(grammar, d.name_class),
            show_pattern(grammar, d.content)
        )
    };
    show_pattern(grammar, grammar.start) + &grammar.defines.iter().map(define).collect::<String>()
}

fn show_pattern(grammar: &Grammar, id: PatternId) -> String {
    let show = |child: &PatternId| {
        assert!(child.0 < id.0, "children come before their parents");
        show_pattern(grammar, *child)
    };
    match &grammar[id].kind {
        PatternKind::Empty => "empty".into(),
        PatternKind::NotAllowed => "notAllowed".into(),
        PatternKind::Text => "text".into(),
        PatternKind::Data(data, except) => {
            let params: String = data
                .params
                .iter()
                .map(|(name, value)| format!("[{name}={value}]"))
                .collect();
            format!(
                "{}{params}{}",
                data.type_name,
                except
                    .iter()
                    .map(|p| format!(" - {}", show(p)))
                    .collect::<String>()
            )
        }
        PatternKind::Value(value) => format!("{}{:?}", value.type_name, value.text),
        PatternKind::List(p) => format!("list{{{}}}", show(p)),
        PatternKind::Attribute(names, p) => {
            format!("@{}{{{}}}", show_names(grammar, *names), show(p))
        }
        PatternKind::Ref(define) => grammar.defines[define.0].name.clone(),
        PatternKind::OneOrMore(p) => format!("{}+", show(p)),
        PatternKind::Choice(p, q) => format!("({} | {})", show(p), show(q)),
        PatternKind::Group(p, q) => format!("({}, {})", show(p), show(q)),
        PatternKind::Interleave(p, q) => format!("({} & {})", show(p), show(q)),
    }
}

fn show_names(grammar: &Grammar, id: NameClassId) -> String {
    let except = |except: &Option<NameClassId>| {
        except.map_or(String::new(), |names| {
            format!("-{}", show_names(grammar, names))
        })
    };
    match &grammar[id] {
        NameClass::Name(name) if name.namespace.is_empty() => name.local.to_string(),
        NameClass::Name(name) => format!("{}:{}", name.namespace, name.local),
        NameClass::AnyName(names) => format!("*{}", except(names)),
        NameClass::NsName(namespace, names) => format!("{namespace}:*{}", except(names)),
        NameClass::Choice(left, right) => format!(
            "({}|{})",
            show_names(grammar, *left),
            show_names(grammar, *right)
        ),
    }
}

#[track_caller]
pub(super) fn simplifies(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(
            load_text(text).map(|grammar| show(&grammar)).as_deref(),
            Ok(*expected),
            "{text}"
        );
    }
}

#[track_caller]
pub(super) fn refuses(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let error = load_text(text).expect_err(text);
        assert!(error.to_string().contains(expected), "{text}: {error}");
        assert_eq!(error.kind, InputErrorKind::Unusable);
    }
}

#[test]
fn the_xml_syntax_is_read() {
    simplifies(&[
        (
            "<element name=' a ' xmlns:n='n' n:x=''><n:note>x<bad/></n:note> <text/><other xmlns=''/></element>",
            "a; a = a {text}",
        ),
        (
            "<element name='a' ns='u' xmlns:p='v'><attribute name='b'/><attribute name='c' ns='w'/><attribute name='p:d'/><attribute><name> e </name></attribute></element>",
            "a; a = u:a {((@b{text}, @w:c{text}), (@v:d{text}, @u:e{text}))}",
        ),
        (
            "<element><anyName><except><nsName ns='u'><except><name>a</name></except></nsName><name>b</name></except></anyName><empty/></element>",
            "any; any = *-(u:*-u:a|b) {empty}",
        ),
        (
            "<list datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'><data type=' int '><param name='minInclusive'>1</param><except><value type='int'>2</value><value> x </value></except></data></list>",
            r#"list{int[minInclusive=1] - (int"2" | token" x ")}"#,
        ),
        (
            "<mixed><optional><value/></optional><zeroOrMore><value>z</value></zeroOrMore></mixed>",
            r#"(((empty | token""), (empty | token"z"+)) & text)"#,
        ),
        (
            "<grammar><div ns='u'><start><ref name='x'/></start><div><define name='x'><element name='a'><empty/></element></define></div></div></grammar>",
            "x; x = u:a {empty}",
        ),
    ]);
}

#[test]
fn faults_of_the_xml_syntax_are_refused() {
    refuses(&[
        (
            "<thing/>",
            "1:1: expected a pattern, found `thing` (RELAX NG section 3)",
        ),
        ("<n:empty xmlns:n='n'/>", "not in the namespace"),
        ("<empty name='a'/>", "can't have the attribute `name`"),
        (
            "<empty xmlns:r='http://relaxng.org/ns/structure/1.0' r:ns=''/>",
            "`r:ns`",
        ),
        ("<empty>x</empty>", "can't contain text"),
        (
            "<text>\n <empty/></text>",
            "2:2: expected the end of `text`",
        ),
        ("<group/>", "must contain a pattern"),
        ("<element name='a'/>", "must contain a pattern"),
        ("<attribute/>", "needs a name"),
        (
            "<attribute name='a'><text/><text/></attribute>",
            "the end of `attribute`",
        ),
        ("<attribute><text/></attribute>", "expected a name class"),
        (
            "<attribute><choice/></attribute>",
            "must contain a name class",
        ),
        (
            "<attribute><anyName><name>a</name></anyName></attribute>",
            "the end of `anyName`",
        ),
        ("<attribute name='a:b:c'/>", "not a QName"),
        ("<attribute name='\u{E35}'/>", "not a QName"),
        ("<attribute name='p:a'/>", "section 4.10"),
        ("<value><n xmlns='n'/></value>", "can't contain elements"),
        ("<data/>", "needs the attribute `type`"),
        ("<data type='a:b'/>", "not an NCName"),
        (
            "<data type='token'><except><text/></except><param name='a'/></data>",
            "found `param`",
        ),
        ("<empty datatypeLibrary='a/b:c'/>", "absolute URI"),
        ("<empty datatypeLibrary='a:b#'/>", "absolute URI"),
        ("<empty datatypeLibrary='a:%z'/>", "absolute URI"),
        ("<externalRef href='%'/>", "not a URI reference"),
        ("<externalRef href='a#b'/>", "section 4.5"),
        ("<grammar><empty/></grammar>", "expected `start`"),
        (
            "<grammar><start><text/><text/></start></grammar>",
            "the end of `start`",
        ),
        (
            "<grammar><start combine='group'><text/></start></grammar>",
            "`combine` must be",
        ),
        (
            "<grammar><include href='a'><div><include href='b'/></div></include></grammar>",
            "found `include`",
        ),
    ]);
}

#[test]
fn not_allowed_and_empty_are_simplified() {
    simplifies(&[
        ("notAllowed | text | notAllowed", "text"),
        (
            "text, (list { notAllowed+ } & text), element gone { empty }",
            "notAllowed",
        ),
        (
            "attribute a { notAllowed } | (string - notAllowed)",
            "string",
        ),
        ("element a { notAllowed }", "a; a = a {notAllowed}"),
        ("empty+, (text & empty), (empty | empty)", "text"),
        ("text | empty", "(empty | text)"),
    ]);
}

#[test]
fn definitions_combine_into_balanced_trees() {
    simplifies(&[
        (
            "start |= '1' start = '2' start |= '3' start |= '4'",
            r#"((token"1" | token"2") | (token"3" | token"4"))"#,
        ),
        ("start = a a &= '1' a &= '2'", r#"(token"1" & token"2")"#),
        ("attribute a | b | c | d { text }", "@((a|b)|(c|d)){text}"),
    ]);
}

#[test]
fn defines_get_distinct_readable_names() {
    simplifies(&[
        (
            "start = element a { a, element a { empty } } a = element b { a? }",
            "a-2; a-2 = a {(a, a-3)}; a = b {(empty | a)}; a-3 = a {empty}",
        ),
        (
            "start = a a = element x { grammar { start = a a = element y { parent a } } }",
            "a; a = x {a-2}; a-2 = y {a}",
        ),
    ]);
}

#[test]
fn constraints_hold_even_where_start_does_not_reach() {
    for (pattern, expected) in [
        ("element * - (a | *) { empty }", "`anyName` can't"),
        ("element xml:* - xml:* { empty }", "`nsName` can't"),
        ("attribute * - xmlns { text }", "named `xmlns`"),
        ("attribute n:* { text }", "namespace of `xmlns`"),
        ("d:int", "unknown datatype library"),
        ("xsd:integral", "no datatype"),
        ("string { length = '1' }", "no parameter"),
        ("xsd:int 'one'", "the value \"one\""),
        ("xsd:QName 'q:a'", "undeclared prefix"),
        (
            "missing",
            "does not define `missing` (RELAX NG section 4.18)",
        ),
        ("parent unused", "no parent grammar"),
        ("grammar { a = empty }", "no `start`"),
        (
            "element a { grammar { start = text b = unused } }",
            "does not define `unused`",
        ),
        ("text unused = text", "already defined at"),
        (
            "text unused |= text unused &= text",
            "both by choice and by interleave",
        ),
    ] {
        refuses(&[(
            &format!(
                "namespace n = '{XMLNS}' datatypes d = 'urn:d' start = text unused = {pattern}"
            ),
            expected,
        )]);
    }
}

#[test]
fn loops_are_faults_only_where_start_reaches() {
    simplifies(&[("start = text a = a", "text")]);
    refuses(&[
        ("start = a a = b? b = text, a", "1:28: `a` refers to itself"),
        ("start = notAllowed, element e { a } a = a", "section 4.19"),
    ]);
}

#[test]
fn includes_override_and_pass_on_their_namespace() {
    let grammar = load_files(&[
        ("s.rng", "<grammar xml:base='sub/'><include href='b.rng' ns='u'><define name='x'><externalRef href='e.rng'/><externalRef href='e.rng' ns='v'/></define></include></grammar>"),
        ("sub/b.rng", "<grammar><start><element name='a'><ref name='x'/></element></start><define name='x'><ref name='undefined'/></define></grammar>"),
        ("sub/e.rng", "<element name='e'><empty/></element>"),
    ]).unwrap();
    assert_eq!(
        show(&grammar),
        "a; a = u:a {(e, e-2)}; e = u:e {empty}; e-2 = v:e {empty}"
    );
    assert_eq!(grammar.sources.len(), 3);
    let error = grammar.report(grammar.defines[0].place, "here");
    assert!(error.file.ends_with("sub/b.rng"));
    let position = error.location.unwrap().position;
    assert_eq!((position.line, position.column), (1, 61));
}

#[test]
fn faults_across_files_are_refused() {
    for (main, other, expected) in [
        ("include 'b'", "include 's.rnc'", "in a loop"),
        ("external 'b'", "element a { external 'b' }", "in a loop"),
        ("include 'b'", "empty", "not a grammar"),
        (
            "include 'b' { start = text }",
            "a = text",
            "no `start` to override",
        ),
        (
            "include 'b' { div { c = text } }",
            "start = text",
            "no `c` to override",
        ),
        ("include 'b' include 'b'", "start = text", "section 4.17"),
        ("include 'c'", "", "no such file"),
        (
            "include 'http://example.org/b'",
            "",
            "never uses the network",
        ),
    ] {
        let error = load_files(&[("s.rnc", main), ("b", other)]).unwrap_err();
        assert!(error.message.contains(expected), "{main}: {error}");
    }
    let library = "<group datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'><externalRef href='b'/></group>";
    let error = load_files(&[("s.rng", library), ("b", "<data type='int'/>")]).unwrap_err();
    assert!(error.message.contains("no datatype \"int\""));
}

#[test]
fn a_catalog_maps_a_remote_include() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><uri name='http://example.org/b' uri='b'/></catalog>";
    let files = folder(&[
        ("s.rnc", "external 'http://example.org/b'"),
        ("b", "text"),
        ("c.xml", catalog),
    ]);
    let options = ReadOptions {
        catalog: Catalog::load(&[files.path().join("c.xml")], &Default::default()).unwrap(),
        ..ReadOptions::default()
    };
    assert_eq!(
        show(&load(&files.path().join("s.rnc"), &options).unwrap()),
        "text"
    );
}

#[test]
fn a_value_keeps_its_context() {
    for text in [
        "<value ns='u' xmlns:p='v'/>",
        "default namespace = 'u' namespace p = 'v' namespace i = inherit ''",
    ] {
        let grammar = load_text(text).unwrap();
        let PatternKind::Value(value) = &grammar[grammar.start].kind else {
            panic!("no value")
        };
        assert_eq!(
            (&*value.ns, &*value.prefixes["p"], value.prefixes.len()),
            ("u", "v", 2)
        );
    }
}

#[test]
fn a_definition_is_shared_however_often_it_is_expanded() {
    let doubling: String = (0..100)
        .map(|n| format!("a{} = a{n}, a{n} ", n + 1))
        .collect();
    assert_eq!(
        load_text(&format!("start = a100 a0 = text {doubling}"))
            .unwrap()
            .patterns
            .len(),
        101
    );
}

#[test]
fn nesting_is_followed_to_the_limit_and_no_further() {
    let limit = ReadOptions::default().limits.schema_nesting;
    let shapes: [fn(usize) -> String; 7] = [
        |n| "<element name='a'>".repeat(n) + "<empty/>" + &"</element>".repeat(n),
        |n| "element a { text, ".repeat(n) + "empty" + &"}".repeat(n),
        |n| "grammar { start = ".repeat(n / 2) + "empty" + &"}".repeat(n / 2),
        |n| "div {".repeat(n) + "start = text" + &"}".repeat(n),
        |n| format!("attribute {}a{} {{ text }}", "(b|".repeat(n), ")".repeat(n)),
        |n| format!("[{}{}] text", "a[".repeat(n), "]".repeat(n)),
        |n| {
            (0..n)
                .map(|n| format!("a{} = a{n} ", n + 1))
                .collect::<String>()
                + &format!("a0 = text start = a{n}")
        },
    ];
    for shape in shapes {
        assert!(load_text(&shape(limit - 5)).is_ok());
        assert_eq!(
            load_text(&shape(limit + 5)).unwrap_err().kind,
            InputErrorKind::Limit
        );
    }
}

#[test]
fn id_types_are_tabled_by_element_and_attribute() {
    let text = "datatypes d = 'http://relaxng.org/ns/compatibility/datatypes/1.0'
        element a { attribute id { xsd:ID }?, attribute * - id { text }*, element b | c { attribute to { d:IDREFS } }, element * - (a | b | c) { attribute id { text } } }";
    let table = id_types(&load_text(text).unwrap());
    let rows = table.iter().flat_map(|(element, typed)| {
        typed
            .iter()
            .map(|(name, &id_type)| (&*element.local, &*name.local, id_type))
    });
    assert_eq!(
        Vec::from_iter(rows),
        [
            ("a", "id", IdType::Id),
            ("b", "to", IdType::IdRefs),
            ("c", "to", IdType::IdRefs)
        ]
    );
}
