//! Samples as a folder of documents with a `cases.tsv`.

use std::path::Path;

use super::{Sample, Samples};
use crate::base::{InputError, make_folder, write_file};
use crate::driver::Error;
use crate::standards::schema_names;

impl Samples {
    /// Writes the documents and a `cases.tsv` into a folder. If a file of one of those names is there with other
    /// contents, nothing is written.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let folder = folder.as_ref();
        make_folder(folder)?;
        let table = self.table(folder);
        let documents = self.documents.iter().map(|it| (it.name(), it.text()));
        let files = documents.chain([("cases.tsv", &*table)]);
        let files = Vec::from_iter(files.map(|(name, text)| (folder.join(name), text.as_bytes())));
        let disk = crate::base::SharedFiles::default();
        let differs = |path: &Path, bytes| {
            disk.exists(path) && disk.read(path, &Default::default()).ok().as_deref() != Some(bytes)
        };
        if let Some((taken, _)) = files.iter().find(|(path, bytes)| differs(path, *bytes)) {
            let error = InputError::new(taken, "this file exists already, with other contents");
            return Err(error.with_help("generate into a new folder").into());
        }
        let write = |(path, bytes): &(std::path::PathBuf, &[u8])| {
            write_file(path, |out| out.write_all(bytes))
        };
        Ok(files.iter().try_for_each(write)?)
    }

    /// The schema as a table in `folder` names it.
    fn schema_from(&self, folder: &Path) -> String {
        let is_name = schema_names().any(|name| self.schema.as_os_str() == name);
        let both = self
            .schema
            .canonicalize()
            .ok()
            .zip(folder.canonicalize().ok());
        match both
            .filter(|_| !is_name)
            .and_then(|(schema, folder)| pathdiff::diff_paths(schema, folder))
        {
            Some(path) if path.starts_with("..") => path.display().to_string(),
            Some(path) => Path::new(".").join(path).display().to_string(),
            None => self.schema.display().to_string(),
        }
    }

    fn table(&self, folder: &Path) -> String {
        let schema = self.schema_from(folder);
        let rows = self.documents.iter().map(|it| row(it, &schema));
        "id\texpect\tschema\tdocument\trule\tsection\tline\tnote\n".to_owned()
            + &String::from_iter(rows)
    }
}

fn row(sample: &Sample, schema: &str) -> String {
    let error = sample.error();
    let line = error.and_then(Error::position).map(|it| it.0.to_string());
    // Free text starts with a word of ours, or a bracket, so that no spreadsheet takes it for a formula.
    let rule = error.and_then(Error::rule).map(|it| format!("({it})"));
    let origin = sample.origin().map(|it| format!("from {it}"));
    let note = Vec::from_iter(
        origin
            .as_deref()
            .into_iter()
            .chain(error.map(Error::message)),
    );
    let cells = [
        sample.name.split('.').next().unwrap_or_default(),
        sample.verdict().word(),
        schema,
        &sample.name,
        rule.as_deref().unwrap_or_default(),
        error.and_then(Error::section).unwrap_or_default(),
        line.as_deref().unwrap_or_default(),
        &note.join(": "),
    ];
    cells
        .map(|cell| cell.replace(char::is_control, " "))
        .join("\t")
        + "\n"
}
