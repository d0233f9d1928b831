//! The rule sets that are compiled in, and copies of them to edit.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Error, Rules};
use crate::language::{LoadOptions, RuleSet};
use crate::standards;
use crate::views::json::{VERSION, pretty};
use crate::views::{Format, printable};

/// The files that [`Rules::export`] wrote.
#[derive(Clone, Debug)]
pub struct Export {
    paths: Vec<PathBuf>,
}

impl Export {
    /// Their paths.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// The paths as JSON, or in any other format one to a line.
    pub fn render(&self, format: Format) -> String {
        let paths = Vec::from_iter(self.paths.iter().map(|path| path.display().to_string()));
        match format {
            Format::Json => pretty(&json!({"version": VERSION, "files": paths})),
            _ => printable(&paths.join("\n")).into_owned() + "\n",
        }
    }
}

impl Rules {
    /// The names of the bundled sets.
    ///
    /// ```
    /// assert!(gentzen::Rules::bundled().any(|name| name == "relaxng"));
    /// ```
    pub fn bundled() -> impl Iterator<Item = &'static str> {
        standards::bundled_names()
    }

    /// The names and titles of the bundled sets as JSON, or in any other format as a table.
    pub fn render_bundled(format: Format) -> Result<String, Error> {
        let options = LoadOptions {
            rules_only: true,
            ..LoadOptions::default()
        };
        let sets = Rules::bundled().map(|name| standards::load(name, &options));
        let sets = sets.collect::<Result<Vec<_>, _>>()?;
        if format == Format::Json {
            let entry = |set: &RuleSet| json!({"name": set.name, "title": set.title});
            let sets = Vec::from_iter(sets.iter().map(entry));
            return Ok(pretty(&json!({"version": VERSION, "sets": sets})));
        }
        let width = sets.iter().map(|set| set.name.len()).max().unwrap_or(0);
        let line = |set: &RuleSet| {
            let title = set.title.as_deref().unwrap_or_default();
            format!("{:width$}  {title}\n", set.name)
        };
        Ok(sets.iter().map(line).collect())
    }

    /// The name and the text of each file that [`export`](Self::export) would write.
    ///
    /// ```
    /// let files = gentzen::Rules::files_of("naturals")?;
    /// assert!(files[0].0 == "naturals.rules" && files[0].1.contains("(PLUS ZERO)"));
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn files_of(name: &str) -> Result<Vec<(String, String)>, Error> {
        let named = |(path, bytes): (PathBuf, Vec<u8>)| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            (
                name.into_owned(),
                String::from_utf8_lossy(&bytes).into_owned(),
            )
        };
        Ok(standards::own_files(name)?.into_iter().map(named).collect())
    }

    /// Writes a copy of a set's own files into a folder on the disk. It overwrites nothing.
    pub fn export(name: &str, folder: impl AsRef<Path>) -> Result<Export, Error> {
        let paths = standards::export(name, folder.as_ref())?;
        Ok(Export { paths })
    }

    /// Records that the hints, lemmas and messages of the set at `path` are for its rules as they now stand,
    /// in a file that it writes beside them. This is a claim about them, and checks nothing.
    pub fn seal(path: impl AsRef<Path>) -> Result<Export, Error> {
        let path = path.as_ref();
        if !path.exists() {
            return Err(Error::new(path, "there is no such rule file or folder")
                .with_help("a bundled set is sealed already; give the path of a set of your own"));
        }
        let options = LoadOptions {
            reseals: true,
            ..LoadOptions::default()
        };
        let set = standards::load(&Path::new(".").join(path).display().to_string(), &options)?;
        let stored = set
            .own_files
            .iter()
            .find(|it| it.extension().is_some_and(|ending| ending == "seals"));
        let target = match (stored, path.is_dir()) {
            (Some(stored), _) => stored.clone(),
            (None, true) => path
                .join(
                    Path::new(&set.identity)
                        .file_name()
                        .unwrap_or("rules".as_ref()),
                )
                .with_extension("seals"),
            (None, false) => path.with_extension("seals"),
        };
        crate::base::write_file(&target, |out| out.write_all(set.seal_text().as_bytes()))?;
        Ok(Export {
            paths: vec![target],
        })
    }
}
