use super::*;
use crate::base::test_files::folder;

fn catalog(entries: &str) -> String {
    format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

/// Where an identifier leads, relative to the catalog's folder. With no public identifier it is a URI.
fn lookup(entries: &str, public: Option<&str>, reference: &str) -> Result<String, Problem> {
    let other = "<uri name='http://example.org/a' uri='other-a'/><public publicId='-//P//EN' uri='other-p'/>
        <nextCatalog catalog='../main.xml'/>";
    let files = folder(&[
        ("main.xml", catalog(entries)),
        ("sub/other.xml", catalog(other)),
    ]);
    let main = files.path().join("main.xml");
    let base = file_uri(&main).unwrap();
    let options = ReadOptions {
        catalog: Catalog::load(&[main], &Default::default()).unwrap(),
        ..ReadOptions::default()
    };
    let resource = match public {
        Some(_) => entity(&base, public, reference, &options)?,
        None => uri(&base, reference, &options)?,
    };
    Ok(base.reference_to(&resource.uri))
}

#[test]
fn each_kind_of_entry_maps_a_reference() {
    for (entries, expected) in [
        ("<uri name='http://example.org/a' uri='x'/>", "x"),
        ("<system systemId='http://example.org/a' uri='x'/>", "x"),
        (
            "<rewriteSystem systemIdStartString='http://example.org/' rewritePrefix='d/'/>",
            "d/a",
        ),
        (
            "<rewriteURI uriStartString='http://' rewritePrefix='short/'/><rewriteURI uriStartString='http://example.org/' rewritePrefix='long/'/>",
            "long/a",
        ),
        (
            "<uriSuffix uriSuffix='/a' uri='suffix'/><uri name='http://example.org/a' uri='exact'/>",
            "exact",
        ),
        ("<uriSuffix uriSuffix='/a' uri='x'/>", "x"),
        ("<systemSuffix systemIdSuffix='/a' uri='x'/>", "x"),
        (
            "<group xml:base='g/'><uri name='http://example.org/a' uri='x'/></group>",
            "g/x",
        ),
        (
            "<nextCatalog catalog='missing.xml'/><nextCatalog catalog='sub/other.xml'/>",
            "sub/other-a",
        ),
        (
            "<delegateURI uriStartString='http://example.org' catalog='sub/other.xml'/>",
            "sub/other-a",
        ),
    ] {
        assert_eq!(
            lookup(entries, None, "http://example.org/a").unwrap(),
            expected,
            "{entries}"
        );
    }
}

#[test]
fn public_identifiers_count_unless_system_ones_are_preferred() {
    let entry = "<public publicId='-//P//EN' uri='p'/>";
    assert_eq!(lookup(entry, Some(" -//P//EN\n"), "s").unwrap(), "p");
    assert_eq!(lookup(entry, None, "urn:publicid:-:P:EN").unwrap(), "p");
    let group = format!("<group prefer='system'>{entry}</group>");
    assert_eq!(lookup(&group, Some("-//P//EN"), "s").unwrap(), "s");
    let delegate = "<delegatePublic publicIdStartString='-//P' catalog='sub/other.xml'/>";
    assert_eq!(
        lookup(delegate, Some("-//P//EN"), "s").unwrap(),
        "sub/other-p"
    );
}

#[test]
fn an_unmapped_remote_reference_names_itself_and_the_flag() {
    let cyclic = "<nextCatalog catalog='sub/other.xml'/>";
    for reference in ["http://example.org/b", "file://example.org/b"] {
        let problem = lookup(cyclic, None, reference).unwrap_err();
        assert!(problem.message.contains(reference));
        assert!(problem.help.unwrap().contains("--catalog"));
    }
}

#[test]
fn a_file_that_is_no_catalog_is_refused() {
    let files = folder(&[("c.xml", "<catalog/>")]);
    let error = Catalog::load(&[files.path().join("c.xml")], &Default::default()).unwrap_err();
    assert!(error.message.contains("namespace"));
}

#[test]
fn a_faulty_entry_loses_only_itself() {
    let entries =
        "<uri uri='x'/><uri name='a' uri='%zz'/><uri name='http://example.org/a' uri='y'/>";
    assert_eq!(lookup(entries, None, "http://example.org/a").unwrap(), "y");
}

#[test]
fn references_resolve_by_rfc_3986() {
    let base = file_uri("/".as_ref())
        .unwrap()
        .join("http://a/b/c/d;p?q")
        .unwrap();
    for (reference, expected) in [
        ("../../../g", "http://a/g"),
        ("?y", "http://a/b/c/d;p?y"),
        ("g\\h é", "http://a/b/c/g%5Ch%20%C3%A9"),
        ("%2e%2e/g", "http://a/b/c/%2e%2e/g"),
        ("http:g", "http:g"),
        ("HTTP://A:80", "HTTP://A:80"),
    ] {
        assert_eq!(base.join(reference).unwrap().as_str(), expected);
    }
    assert!(base.join("100%").is_err());
    assert_eq!(base.reference_to(&base.join("/b/x/y").unwrap()), "../x/y");
}

#[test]
fn a_path_survives_its_uri() {
    let path = std::path::absolute("a b/50% [é]#?.xml").unwrap();
    assert_eq!(file_uri(&path).unwrap().path(), Some(path));
}
