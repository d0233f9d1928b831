//! `gentzen grade`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::Output;
use super::flags::InputFlags;
use crate::{Error, Format, Input, Options, Sheet, Status, View};

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Table {
    /// Columns, and then each student's feedback unless --feedback takes it
    #[default]
    Text,
    /// For a spreadsheet
    Csv,
    /// A versioned report for programs, with the feedback
    Json,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen grade week1.sheet
  gentzen grade week1.sheet handed-in --format csv --feedback returned > marks.csv

The exit status is 0 whatever the marks are. An answer file may have 1 MB, in 5,000 lines of up to 2,000 characters, unless --max-file-size is given.")]
pub(super) struct GradeCommand {
    /// The exercises, with their rules, goals and marks
    sheet: PathBuf,
    /// A file for each student, or folders that have a file or a folder for each. With none, it checks
    /// that each exercise can be solved
    answers: Vec<PathBuf>,
    /// How to print the marks
    #[arg(long, value_enum, default_value_t, requires = "answers")]
    format: Table,
    /// Write each student's feedback to DIR/NAME.feedback.txt
    #[arg(long, value_name = "DIR", requires = "answers")]
    feedback: Option<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
}

impl GradeCommand {
    /// How an error that stops it is printed.
    pub(super) fn view(&self) -> View {
        View::new().format((self.format == Table::Json).then_some(Format::Json))
    }

    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let sheet = Sheet::load(&self.sheet, &self.input.add_to(Options::new()))?;
        if self.answers.is_empty() {
            let (text, verdict) = sheet.review();
            out.print(&text);
            return Ok(verdict.status());
        }
        let grades = sheet.grade(&Vec::from_iter(self.answers.iter().map(Input::from)))?;
        if grades.students().is_empty() {
            return Err(Error::new(&self.answers[0], "there is no answer here"));
        }
        if let Some(folder) = &self.feedback {
            grades.write_feedback(folder)?;
        }
        out.print(&match self.format {
            Table::Text => grades.to_text(),
            Table::Csv => grades.to_csv(),
            Table::Json => grades.to_json(),
        });
        if self.format == Table::Text && self.feedback.is_none() {
            for student in grades.students() {
                out.print(&format!("\n{}", grades.feedback(student)));
            }
        }
        Ok(Status::Yes)
    }
}
