//! The bundled rule sets: their files, and the large ones as the build script has loaded them.

use include_dir::Dir;

use crate::language::stored::StoredSet;

#[cfg(built)]
pub(super) static STORED: &[StoredSet] = include!(concat!(env!("OUT_DIR"), "/stored_sets.rs"));
#[cfg(not(built))]
pub(super) static STORED: &[StoredSet] = &[];

#[cfg(built)]
pub(super) fn files() -> &'static Dir<'static> {
    static FILES: Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/rules");
    &FILES
}

/// The build script reads them as it runs, since it is not compiled anew when a file is added.
#[cfg(not(built))]
pub(super) fn files() -> &'static Dir<'static> {
    use include_dir::{DirEntry, File};
    use std::{fs, io, path::Path};

    fn read(name: &'static str) -> io::Result<DirEntry<'static>> {
        let path = Path::new("rules").join(name);
        if !path.is_dir() {
            return Ok(DirEntry::File(File::new(name, fs::read(path)?.leak())));
        }
        let mut names = Vec::new();
        for entry in path.read_dir()? {
            let inner = format!("{name}/{}", entry?.file_name().display());
            names.push(inner.leak().trim_start_matches('/'));
        }
        names.sort();
        let entries = names
            .into_iter()
            .map(read)
            .collect::<io::Result<Vec<_>>>()?;
        Ok(DirEntry::Dir(Dir::new(name, entries.leak())))
    }

    match read("") {
        Ok(DirEntry::Dir(folder)) => Box::leak(Box::new(folder)),
        other => panic!("`rules` can't be read: {other:?}"),
    }
}

/// For the build script, and the tests of what it has stored.
#[cfg(any(not(built), all(test, feature = "stored-rules")))]
pub(crate) mod storing {
    use std::error::Error;

    use crate::base::{MemoryFiles, SharedFiles};
    use crate::language::{self, LoadOptions, RuleSet};
    use crate::standards::REGISTRY;

    /// The sets of the standards, which are at the top of `rules`. The others load in a few milliseconds.
    pub(crate) fn worth_storing() -> impl Iterator<Item = &'static str> {
        let at_top = REGISTRY.bundled().filter(|set| set.1.path() == set.0);
        at_top.map(|set| set.0)
    }

    /// The set and its messages, from its bundled files and no others.
    pub(super) fn parse(name: &str) -> Result<[RuleSet; 2], Box<dyn Error>> {
        let options = LoadOptions {
            files: SharedFiles::new(MemoryFiles::default()),
            ..LoadOptions::default()
        };
        let set = language::parse(&REGISTRY, name, &options)?;
        let extended = set.with_messages()?.ok_or("it has no messages")?;
        Ok([set, extended])
    }

    /// What is stored of the set, and of its messages.
    pub(crate) fn bytes_of(name: &str) -> Result<[Vec<u8>; 2], Box<dyn Error>> {
        let [set, extended] = parse(name)?;
        Ok([
            set.to_bytes(&REGISTRY)?,
            extended.to_bytes_beyond(&set, &REGISTRY)?,
        ])
    }
}

#[cfg(test)]
#[cfg(feature = "stored-rules")]
mod tests {
    use super::storing::{bytes_of, worth_storing};
    use super::*;
    use crate::language::{LoadOptions, RuleSet};
    use crate::standards::{REGISTRY, load};

    fn bytes(set: &RuleSet) -> Vec<u8> {
        set.to_bytes(&REGISTRY).unwrap()
    }

    /// If only this fails, a hash table may lack `serialize_with = "in_order"`.
    #[test]
    fn each_stored_set_is_what_its_files_load_as() {
        let names = Vec::from_iter(STORED.iter().map(|it| it.name));
        assert_eq!(names, Vec::from_iter(worth_storing()));
        assert!(
            ["relaxng", "xsd", "foda"]
                .iter()
                .all(|it| names.contains(it))
        );
        for stored in STORED {
            let name = stored.name;
            assert!(bytes_of(name).unwrap() == [stored.rules, stored.messages]);

            let [parsed, _] = storing::parse(name).unwrap();
            let sets = [parsed, load(name, &LoadOptions::default()).unwrap()];
            assert!(sets[0].stored.is_none() && sets[1].stored.is_some());
            assert!(bytes(&sets[0]) == bytes(&sets[1]), "{name}");

            assert!(sets[1].with_stored_messages().is_some());
            let [parsed, stored] = sets.map(|set| set.with_messages().unwrap().unwrap());
            assert!(bytes(&parsed) == bytes(&stored), "the messages of {name}");
        }
    }

    #[test]
    fn another_edition_is_parsed() {
        let plain = LoadOptions::default;
        let erratum = load("relaxng", &plain()).unwrap().errata[0].name.clone();
        let changes: [&dyn Fn(&mut LoadOptions); 5] = [
            &|it| it.as_printed = true,
            &|it| it.without = vec![erratum.clone()],
            &|it| it.rules_only = true,
            &|it| it.reseals = true,
            &|it| it.stand_in = Some(("relaxng".into(), "rules/relaxng".into())),
        ];
        for change in changes {
            let mut options = plain();
            change(&mut options);
            assert!(load("relaxng", &options).unwrap().stored.is_none());
        }
        assert!(load("rules/relaxng", &plain()).unwrap().stored.is_none());

        let mut set = load("relaxng", &plain()).unwrap();
        set.leave_out("text 1", None).unwrap();
        assert!(set.with_stored_messages().is_none());
    }
}
