use crate::base::test_files::{folder, utf16};
use crate::standards::ReadOptions;
use crate::standards::relaxng::load;
use crate::standards::relaxng::tests::{load_files, load_text, refuses, show, simplifies};

#[test]
fn literals_and_escapes_are_read() {
    simplifies(&[
        (r#"'a"' ~ "b'" ~ ''"#, r#"token"a\"b'""#),
        ("'''a''\r\nb''' # comment", r#"token"a''\nb""#),
        (r#"string """"a" b""""#, r#"string"\"a\" b""#),
        (r"'\x{A}\xx{d}\x{5C}x{41}\y'", r#"token"\n\r\\x{41}\\y""#),
        (r"\x{74}ext\x{A}#\x{A}+", "text+"),
    ]);
}

#[test]
fn keywords_are_names_where_they_can_be() {
    simplifies(&[
        (
            r"start = \start \start = element element { \text } \text = empty",
            "start; start = element {empty}",
        ),
        (
            "namespace default = 'u' attribute default:text | div { text }",
            "@(u:text|div){text}",
        ),
    ]);
}

#[test]
fn patterns_and_name_classes_are_read() {
    simplifies(&[
        (
            "default namespace d = 'u' element a { attribute b | d:* { text } }",
            "a; a = u:a {@(b|u:*){text}}",
        ),
        (
            "namespace l = '' attribute * - (l:* - a) { text }*",
            "(empty | @*-:*-a{text}+)",
        ),
        (
            "xsd:string { pattern = 'a' pattern = 'b' } - ('x' | 'y')",
            r#"string[pattern=a][pattern=b] - (token"x" | token"y")"#,
        ),
        (
            "mixed { list { (token - 'x')+, string {} } }",
            r#"(list{(token - token"x"+, string)} & text)"#,
        ),
    ]);
}

#[test]
fn annotations_are_dropped() {
    let text = "namespace a = 'a' namespace r = 'http://relaxng.org/ns/structure/1.0'
        a:note [ x = '1' r:y = '2' 'text' r:z [ ] ]
        ## One
        ## Two
        [ a:x = '1' div [ ] ] start = [ a:x = '' ] (element [ a:x = '' ] e >> a:f [] { t } >> f [] + >> g [])
        note [ ]
        t = xsd:int { ## Three
          [ xml:lang = 'en' ] minInclusive = '1' } - [ n [] ] '2' >> h []";
    simplifies(&[
        (text, r#"e+; e = e {int[minInclusive=1] - token"2"}"#),
        ("[ n [] ] (text >> f [])", "text"),
        ("element [ n [] ] a { text }", "a; a = a {text}"),
    ]);
}

#[test]
fn namespaces_are_inherited() {
    let grammar = load_files(&[
        (
            "s.rnc",
            "default namespace = 'u' namespace p = 'v' include 'empty' include 'b' inherit = p { x = external 'e' }",
        ),
        ("empty", ""),
        (
            "b",
            "namespace i = inherit default namespace = 'w' start = element i:a | b { x } x = text",
        ),
        ("e", "element e { empty }"),
    ]);
    assert_eq!(
        show(&grammar.unwrap()),
        "a; a = (v:a|w:b) {x}; x = u:e {empty}"
    );
}

#[test]
fn byte_order_marks_choose_the_encoding() {
    for bytes in [utf16("'é'"), "\u{FEFF}'é'".into()] {
        let files = folder(&[("s.RNC", bytes)]);
        assert_eq!(
            show(&load(&files.path().join("s.RNC"), &ReadOptions::default()).unwrap()),
            r#"token"é""#
        );
    }
}

#[test]
fn faults_of_syntax_are_refused_at_their_place() {
    refuses(&[
        ("text, text | text", "1:12: `|` is not allowed here"),
        ("text | string - 'a'", "`-` is not allowed"),
        ("(string) - 'a'", "`-` is not allowed"),
        ("string - 'a' | text", "`|` is not allowed"),
        ("element * - a | b { text }", "`|` is not allowed"),
        ("element (*) - a { text }", "`-` is not allowed"),
        ("text**", "expected the end of the file"),
        ("element a { }", "expected a pattern, found `}`"),
        ("element { text }", "expected a name class"),
        (
            "start = text\ntext = text",
            "2:1: expected a definition, found the keyword `text`",
        ),
        ("start = text namespace a = 'a'", "expected a definition"),
        ("include 'a' { include 'b' }", "expected a definition"),
        ("element a { text\n## late\n}", "`##` comment"),
        ("'a\nb'", "not closed"),
        ("“a”", "U+201C"),
        (
            r"\x{74}ext \x{D}",
            r"1:11: expected the end of the file, found `\r`",
        ),
        (r"text # \x{FFFF}", "1:8: an escape must be"),
        (r"'\x{4'", "an escape must be"),
    ]);
}

#[test]
fn the_constraints_on_declarations_hold() {
    refuses(&[
        ("namespace xmlns = 'u' text", "`xmlns` can't"),
        ("namespace xml = inherit text", "only the prefix `xml`"),
        (
            "default namespace = 'http://www.w3.org/XML/1998/namespace' text",
            "only the prefix `xml`",
        ),
        ("datatypes xsd = 'urn:x' text", "`xsd` must"),
        ("datatypes d = 'relative' text", "absolute URI"),
        (
            "namespace a = 'u' default namespace a = 'u' text",
            "`a` is declared twice",
        ),
        (
            "default namespace = 'u' default namespace a = 'u' text",
            "default namespace is declared twice",
        ),
        ("datatypes d = '' datatypes d = '' text", "declared twice"),
        ("element p:a { text }", "no `namespace` declaration"),
        ("external 'a' inherit = p", "no `namespace` declaration"),
        ("p:int", "no `datatypes` declaration"),
        ("external 'a#b'", "fragment"),
    ]);
}

#[test]
fn the_constraints_on_annotations_hold() {
    refuses(&[
        ("[ a = '' ] text", "needs a prefix"),
        ("namespace n = '' [ n:a = '' ] text", "needs a prefix"),
        (
            "namespace n = inherit [ a [ n:b [] ] ] text",
            "inherited namespace",
        ),
        (
            "namespace r = 'http://relaxng.org/ns/structure/1.0' r:a [] start = text",
            "RELAX NG namespace",
        ),
        (
            "namespace n = 'http://www.w3.org/2000/xmlns' [ a [ n:b = '' ] ] text",
            "namespace declaration",
        ),
        ("[ a [ b = '' b = '' ] ] text", "given twice"),
        ("[ a [] xml:lang = '' ] text", "expected `]`"),
        ("[ 'text' ] text", "expected `]`"),
        ("text >> a []", "beside it"),
        ("[ a [] ] 'value'", "beside it"),
    ]);
}

#[test]
fn every_truncation_loads_or_is_refused_with_a_place() {
    let text = "default namespace d = 'é' ## d\n[ d:a = '''x''' ] start = element \\x{61} | d:* { xsd:int { pattern = '1' } - '2' >> n [] }+ div { }";
    assert!(load_text(text).is_ok());
    for (end, _) in text.char_indices() {
        assert!(
            load_text(&text[..end])
                .err()
                .is_none_or(|error| error.location.is_some())
        );
    }
}
