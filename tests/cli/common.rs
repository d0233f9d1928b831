//! Running the binary, on files of the repository or of a temporary folder.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Run {
        assert_eq!(self.status, status, "\n{}{}", self.out, self.err);
        self
    }

    /// Asserts that one of the streams has `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Run {
        assert!(
            self.both().contains(text),
            "expected {text:?} in\n{}",
            self.both()
        );
        self
    }

    /// Asserts that neither stream has `text`.
    #[track_caller]
    pub fn lacks(self, text: &str) -> Run {
        assert!(
            !self.both().contains(text),
            "unexpected {text:?} in\n{}",
            self.both()
        );
        self
    }

    /// The `FILE:LINE` of each error, in order.
    pub fn error_lines(&self) -> Vec<String> {
        let place = |line: &str| match line.splitn(4, ':').collect::<Vec<_>>()[..] {
            [file, line, column, _] if !file.contains(' ') && column.parse::<u32>().is_ok() => {
                Some(format!("{file}:{line}"))
            }
            _ => None,
        };
        self.both().lines().filter_map(place).collect()
    }

    pub fn both(&self) -> String {
        format!("{}{}", self.out, self.err)
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The binary, with pipes for all its streams.
pub fn command(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gentzen"));
    command
        .current_dir(folder)
        .env_remove("XML_CATALOG_FILES")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

fn run_in(folder: &Path, arguments: &[&str], input: &[u8]) -> Run {
    let mut child = command(folder).args(arguments).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

/// Runs in the repository's root.
pub fn gentzen(arguments: &[&str]) -> Run {
    run_in(repository(), arguments, b"")
}

/// A temporary folder to run in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces text that the file must have.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} lacks {old:?}");
        self.write(name, text.replacen(old, new, 1));
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.run_on(arguments, b"")
    }

    pub fn run_on(&self, arguments: &[&str], input: &[u8]) -> Run {
        run_in(self.0.path(), arguments, input)
    }
}

/// An XML Schema for the namespace `urn:t`, which has the prefix `t`. The body starts on line 2.
pub fn xsd(body: &str) -> String {
    format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' targetNamespace='urn:t'>\n{body}</schema>"
    )
}

/// Holds `text` against `snapshots/NAME.snap`.
pub fn snapshot(name: &str, text: &str) {
    let folder = repository().join("snapshots");
    insta::with_settings!({snapshot_path => folder, prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}
