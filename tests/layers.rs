//! The layers of `src`, read from its text. `docs/internals/architecture.md` describes them.

use std::path::{Path, PathBuf};

/// Each may use only those before it.
const LAYERS: [&str; 8] = [
    "base",
    "logic",
    "language",
    "search",
    "views",
    "standards",
    "driver",
    "app",
];

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The path and the product's code of each Rust file in `folder` and below it.
fn code_in(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        } else if path.is_dir() {
            files.extend(code_in(&path));
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            files.push((path, code.to_owned()));
        }
    }
    files
}

/// The entries of `src` that a file names, by `crate::` or by enough `super::` to leave its layer.
fn used_by<'a>(path: &Path, code: &'a str) -> Vec<&'a str> {
    let depth = path.strip_prefix(source_folder()).unwrap().iter().count();
    let way_out = "super::".repeat(depth - usize::from(path.ends_with("mod.rs")));
    let lines = code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let paths = lines.flat_map(|line| {
        line.split("crate::")
            .skip(1)
            .chain(line.split(way_out.as_str()).skip(1))
    });
    let first_word = |path: &'a str| {
        path.split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
    };
    paths.filter_map(first_word).collect()
}

#[test]
fn a_layer_uses_only_those_before_it() {
    for (at, layer) in LAYERS.iter().enumerate() {
        for (path, code) in code_in(&source_folder().join(layer)) {
            // The trusted core takes two pure functions and the tests' counter from `base`, and nothing that knows a file.
            let code = code
                .replace("crate::base::work", "")
                .replace("crate::base::deep", "")
                .replace("crate::base::nearest", "");
            for used in used_by(&path, &code) {
                let is_allowed = match *layer {
                    "logic" => used == "logic",
                    "app" => !LAYERS[..at].contains(&used),
                    _ => LAYERS[..=at].contains(&used),
                };
                assert!(is_allowed, "{} uses `{used}`", path.display());
            }
        }
    }
}

#[test]
fn src_has_nothing_but_the_layers_and_the_properties() {
    for entry in source_folder().read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let others = ["build.rs", "lib.rs", "main.rs", "properties"];
        assert!(
            LAYERS.contains(&&*name) || others.contains(&&*name),
            "{name}"
        );
    }
}

#[test]
fn no_generic_layer_names_a_standard() {
    let names = [
        "relaxng", "relax", "xsd", "msl", "imcl", "oda", "foda", "pog", "scade",
    ];
    for layer in &LAYERS[..5] {
        for (path, code) in code_in(&source_folder().join(layer)) {
            let code = code.to_lowercase();
            let mut words = code.split(|c: char| !c.is_alphabetic());
            let named = words.find(|word| names.contains(word));
            assert_eq!(named, None, "{}", path.display());
        }
    }
}
