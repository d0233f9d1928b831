use super::*;
use crate::base::InputLimits;
use crate::base::test_files::folder;
use crate::standards::xml::read_instance;

fn write(element: Element, out: &mut String) {
    *out += &format!("<{}", element.qname());
    (element.attributes()).for_each(|it| *out += &format!(" {}='{}'", it.qname(), it.value()));
    *out += ">";
    for child in element.children() {
        match child {
            Child::Element(child) => write(child, out),
            Child::Text(text) => *out += &format!("[{}]", text.value()),
        }
    }
    *out += "</>";
}

/// The first file, assembled. `<include` and `<fallback` get XInclude's namespace.
fn assembled(files: &[(&str, &str)]) -> Result<String, InputError> {
    let qualified = |text: &str, tag| text.replace(tag, &format!("{tag} xmlns='{NAMESPACE}'"));
    let texts = files
        .iter()
        .map(|&(name, text)| (name, qualified(&qualified(text, "<include"), "<fallback")));
    let files_on_disk = folder(&Vec::from_iter(texts));
    let options = ReadOptions {
        inclusion: Inclusion::WithFixUp,
        limits: InputLimits {
            included_files: 100,
            ..InputLimits::default()
        },
        ..ReadOptions::default()
    };
    let (document, mut out) = (
        read_instance(&files_on_disk.path().join(files[0].0), &options)?,
        String::new(),
    );
    write(document.root(), &mut out);
    Ok(out)
}

#[test]
fn text_joins_its_neighbours_and_a_fallback_stands_in() {
    let main = "<r>a<include href='t' parse='text'/>b<include href='no'><fallback>c<include href='t' parse='text'/></fallback></include></r>";
    assert_eq!(
        assembled(&[("m", main), ("t", "<&")]).unwrap(),
        "<r>[a<&bc<&]</>"
    );
}

#[test]
fn included_elements_keep_their_base_and_language() {
    let files = [
        ("m", "<r xml:lang='en'><include href='s/a'/></r>"),
        ("s/a", "<a><include href='../b' xpointer='x'/></a>"),
        ("b", "<b xml:lang='de'><c xml:id='x' xml:base='d/'/></b>"),
    ];
    assert_eq!(
        assembled(&files).unwrap(),
        "<r xml:lang='en'><a xml:base='s/a' xml:lang=''><c xml:id='x' xml:base='../d/' xml:lang='de'></></></>"
    );
}

#[test]
fn pointers_go_by_id_and_by_child_numbers() {
    let other =
        "<!DOCTYPE o [<!ATTLIST p k ID #IMPLIED>]><o><p k='x'>1<q/><include href='i'/></p></o>";
    for (pointer, found) in [
        ("x", "<p "),
        ("element(/1/1/1)", "<q "),
        ("element(x/2)", "<i "),
        ("other(a^)) element(nope) element(/1)", "<o "),
    ] {
        let main = format!("<include href='o' xpointer='{pointer}'/>");
        let result = assembled(&[("m", &main), ("o", other), ("i", "<i/>")]).unwrap();
        assert!(result.starts_with(found), "{pointer}: {result}");
    }
    let within = "<r><a xml:id='x'/><include xpointer='element(/1/1)'/></r>";
    assert_eq!(
        assembled(&[("m", within)]).unwrap(),
        "<r><a xml:id='x'></><a xml:id='x'></></>"
    );
}

#[test]
fn faults_are_refused_in_the_file_that_has_them() {
    for (text, words) in [
        ("<a><include href='m'/></a>", "loop"),
        ("<a xml:id='x'><include xpointer='x'/></a>", "loop"),
        ("<a><include href='no'/></a>", "no such file"),
        ("<a><include href='m#x'/></a>", "fragment"),
        ("<a><include/></a>", "needs href"),
        ("<a><include href='m' parse='html'/></a>", "parse must"),
        ("<a><include xpointer='nope'/></a>", "finds no element"),
        ("<a><fallback/></a>", "child of"),
        (
            "<a><include href='no'><fallback/><fallback/></include></a>",
            "just one",
        ),
        ("<a>", "ends before"),
    ] {
        let main = "<r><include href='a'><fallback/></include></r>";
        let error = assembled(&[("m", main), ("a", text)]).unwrap_err();
        assert!(error.message.contains(words), "{text}: {error}");
        assert!(
            error.file.ends_with("a") || words == "loop",
            "{text}: {error}"
        );
    }
    let no_root = assembled(&[("m", "<include href='no'><fallback/></include>")]).unwrap_err();
    assert!(no_root.message.contains("one element"));
}

#[test]
fn files_that_multiply_reach_the_limit() {
    let files = (0..40).map(|i| {
        (
            i.to_string(),
            format!("<a><include href='{0}'/><include href='{0}'/></a>", i + 1),
        )
    });
    let files = Vec::from_iter(files.chain([("40".into(), "<a/>".into())]));
    let files = Vec::from_iter(files.iter().map(|(name, text)| (&**name, &**text)));
    assert_eq!(assembled(&files).unwrap_err().kind, InputErrorKind::Limit);
}
