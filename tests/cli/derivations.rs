//! Snapshots of derivations in MSL.

use crate::common::{gentzen, snapshot};

fn trees(set: &str, goals: &[&str], flags: &[&str]) -> String {
    let tree = |goal: &&str| {
        gentzen(&[&["prove", set, goal], flags].concat())
            .exits(0)
            .out
    };
    goals.iter().map(tree).collect::<Vec<_>>().join("\n")
}

#[test]
fn msl_section_3_8() {
    let goal = r#"a[1], b["two"] ∈ a[xsi:Integer], b[xsi:String]"#;
    snapshot("msl_3_8", &trees("msl", &[goal], &[]));
    gentzen(&["prove", "msl", goal, "--without", "SEQUENCE"]).exits(1);
}

#[test]
fn msl_groups() {
    let goals = [
        "b[2], a[1] ∈ a[xsi:Integer] & b[xsi:Integer]",
        "ε ∈ (∅ | ε) & (ε | ∅)",
        "1, 2 ∈ xsi:Integer{1,∞}",
        r#""x", a[ε], b[xsi:Integer ∋ 1] ∈ mixed(a[mixed(ε)], b[xsi:Integer])"#,
        r#"@b["zero"], @c[xsi:Integer ∋ 1] ∈ @b[xsi:String], @c[xsi:Integer]"#,
    ];
    snapshot("msl_groups", &trees("msl", &goals, &[]));
}

#[test]
fn msl_wildcards() {
    let goals = [
        "baz:item ∈_w (*:* ! xsi:*) + xsi:*",
        r##""urn:n"#element::a/element::b ∈_w xsi:* + "urn:n":*"##,
        "namespace(@xsi:type) = ?i",
        "namespace(a) = ?i",
    ];
    snapshot("msl_wildcards", &trees("msl", &goals, &[]));
}

#[test]
fn msl_components() {
    let goals = [
        "tinted <: plain",
        "square[sized ∋ @side[3]] ∈ shape",
        "shape[plain ∋ ε] ∈ *:*",
        "xsi:UrElement is an element name",
        "plain is declared",
    ];
    snapshot(
        "msl_components",
        &trees("msl", &goals, &["--with", "specs/msl/shapes.msl"]),
    );
}
