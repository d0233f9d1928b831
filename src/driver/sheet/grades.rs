//! The marks of a class, as a table and as feedback.

use std::path::{Path, PathBuf};

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::Sheet;
use crate::base::write_file;
use crate::driver::Error;
use crate::views::json::{ErrorEntry, VERSION, pretty};
use crate::views::{Verdict, printable};

/// No file of this ending is read as an answer, so feedback can't overwrite one.
pub(super) const FEEDBACK_ENDING: &str = ".feedback.txt";
/// How many errors of one answer the feedback has.
const MOST_ERRORS: usize = 20;

/// What one answer earns, and why.
#[derive(Clone, Debug)]
pub struct Mark {
    pub(super) earned: f64,
    pub(super) verdict: Option<Verdict>,
    pub(super) errors: Vec<Error>,
}

impl Mark {
    pub(super) const MISSING: Mark = Mark {
        earned: 0.0,
        verdict: None,
        errors: Vec::new(),
    };

    /// All of the exercise's marks if the kernel has checked the answer, and else none.
    pub fn earned(&self) -> f64 {
        self.earned
    }

    /// What the answer is found to be, if there is one.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict
    }

    /// What is wrong with it.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }

    pub(super) fn is_right(&self) -> bool {
        self.verdict == Some(Verdict::Checked)
    }

    fn word(&self) -> &'static str {
        self.verdict.map_or("missing", Verdict::word)
    }
}

/// One row of [`Grades`].
#[derive(Clone, Debug)]
pub struct Student {
    pub(super) name: String,
    pub(super) marks: Vec<Mark>,
    pub(super) errors: Vec<Error>,
}

/// A sum of decimals, without the last digits that binary fractions add.
fn sum(marks: impl Iterator<Item = f64>) -> f64 {
    (marks.sum::<f64>() * 1e6).round().abs() / 1e6
}

impl Student {
    /// The name of the file without its ending, or of the folder. Two that would share one go by their paths.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// One for each exercise of the sheet.
    pub fn marks(&self) -> &[Mark] {
        &self.marks
    }

    /// The sum of what they earn.
    pub fn total(&self) -> f64 {
        sum(self.marks.iter().map(Mark::earned))
    }

    /// What is wrong with whole files.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }
}

/// What [`Sheet::grade`] gives.
#[derive(Clone, Debug)]
pub struct Grades {
    title: Option<String>,
    /// The name, the goal and the marks of each.
    exercises: Vec<(String, String, f64)>,
    students: Vec<Student>,
}

fn on_one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

/// `text` as a cell that a spreadsheet doesn't take for a formula.
fn inert(text: &str) -> String {
    match text
        .trim_start()
        .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    {
        true => format!("'{text}"),
        false => text.to_owned(),
    }
}

impl Grades {
    pub(super) fn new(sheet: &Sheet, students: Vec<Student>) -> Grades {
        let exercises = sheet.exercises.iter();
        Grades {
            title: sheet.title.clone(),
            exercises: Vec::from_iter(
                exercises.map(|it| (it.name.clone(), it.goal().to_owned(), it.marks)),
            ),
            students,
        }
    }

    /// In the order given, and those of a folder by their names.
    pub fn students(&self) -> &[Student] {
        &self.students
    }

    fn most(&self) -> f64 {
        sum(self.exercises.iter().map(|it| it.2))
    }

    /// Where a student has no marks though nothing was found wrong, so that a person should look.
    fn doubts(&self, student: &Student) -> String {
        let is_doubtful =
            |mark: &Mark| matches!(mark.verdict, Some(Verdict::Undecided | Verdict::Unusable));
        let marks = self.exercises.iter().zip(&student.marks);
        let doubts = marks
            .filter(|it| is_doubtful(it.1))
            .map(|(it, mark)| format!("{} is {}", it.0, mark.word()));
        let files = student
            .errors
            .first()
            .map(|error| match error.is_undecided() {
                true => "a file is past a limit".to_owned(),
                false => "a file is unusable".to_owned(),
            });
        Vec::from_iter(files.into_iter().chain(doubts)).join("; ")
    }

    /// A row of headings, and one for each student.
    fn rows(&self) -> Vec<Vec<String>> {
        let names = self.exercises.iter().map(|it| it.0.as_str());
        let headings = ["student"]
            .into_iter()
            .chain(names)
            .chain(["total", "to review"]);
        let row = |student: &Student| {
            let marks = student
                .marks
                .iter()
                .map(Mark::earned)
                .chain([student.total()]);
            let cells = [student.name.clone()]
                .into_iter()
                .chain(marks.map(|it| it.to_string()));
            Vec::from_iter(
                cells
                    .chain([self.doubts(student)])
                    .map(|it| on_one_line(&it)),
            )
        };
        let headings = Vec::from_iter(headings.map(on_one_line));
        [headings]
            .into_iter()
            .chain(self.students.iter().map(row))
            .collect()
    }

    /// The table in columns.
    pub fn to_text(&self) -> String {
        let rows = self.rows();
        let width = |at: usize| rows.iter().map(|row| row[at].width()).max().unwrap_or(0);
        let widths = Vec::from_iter((0..rows[0].len()).map(width));
        let line = |row: &Vec<String>| {
            let cells = row
                .iter()
                .zip(&widths)
                .enumerate()
                .map(|(at, (cell, width))| {
                    let gap = " ".repeat(width - cell.width());
                    let is_number = at > 0 && at + 1 < row.len();
                    if is_number {
                        gap + cell
                    } else {
                        format!("{cell}{gap}")
                    }
                });
            format!("{}\n", Vec::from_iter(cells).join("  ").trim_end())
        };
        rows.iter().map(line).collect()
    }

    /// The table for a spreadsheet. Text is in quotes, after a `'` if it starts as a formula does.
    pub fn to_csv(&self) -> String {
        let mut builder = csv::WriterBuilder::new();
        let mut writer = builder
            .quote_style(csv::QuoteStyle::NonNumeric)
            .from_writer(Vec::new());
        for row in self.rows() {
            // Writing rows of one length to memory can't fail.
            let _ = writer.write_record(row.iter().map(|cell| inert(cell)));
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }

    /// The marks with their verdicts and errors, as a versioned value.
    pub fn to_json(&self) -> String {
        let errors = |errors: &[Error]| {
            json!(Vec::from_iter(
                errors
                    .iter()
                    .take(MOST_ERRORS)
                    .map(|it| ErrorEntry::from(it.complaint()))
            ))
        };
        let student = |student: &Student| {
            let answers = self.exercises.iter().zip(&student.marks).map(|(exercise, mark)| {
                json!({"exercise": exercise.0, "marks": mark.earned, "verdict": mark.word(), "errors": errors(&mark.errors)})
            });
            json!({
                "name": student.name,
                "total": student.total(),
                "answers": Vec::from_iter(answers),
                "errors": errors(&student.errors),
            })
        };
        let exercises = (self.exercises.iter())
            .map(|(name, goal, marks)| json!({"name": name, "goal": goal, "marks": marks}));
        pretty(&json!({
            "version": VERSION,
            "title": self.title,
            "marks": self.most(),
            "exercises": Vec::from_iter(exercises),
            "students": Vec::from_iter(self.students.iter().map(student)),
        }))
    }

    /// What to tell one of the students: the marks, and each error at its place.
    pub fn feedback(&self, student: &Student) -> String {
        let mut text = format!(
            "{}: {} of {}\n",
            on_one_line(&student.name),
            student.total(),
            self.most()
        );
        let list = |errors: &[Error]| {
            let shown = errors.iter().take(MOST_ERRORS).map(|it| format!("{it}\n"));
            let more = errors.len().checked_sub(MOST_ERRORS).filter(|&it| it > 0);
            let all = String::from_iter(shown.chain(more.map(|it| format!("and {it} more\n"))));
            String::from_iter(all.lines().map(|line| format!("    {line}\n")))
        };
        text += &list(&student.errors);
        for ((name, _, marks), mark) in self.exercises.iter().zip(&student.marks) {
            text += &format!(
                "  {}: {} of {marks}, {}\n",
                on_one_line(name),
                mark.earned,
                mark.word()
            );
            text += &list(&mark.errors);
        }
        text
    }

    /// Writes each student's feedback into a folder on the disk, as `NAME.feedback.txt`.
    pub fn write_feedback(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        let (folder, mut paths) = (folder.as_ref(), Vec::new());
        crate::base::make_folder(folder)?;
        for student in &self.students {
            let mut name = student.name.replace(['/', '\\'], "-");
            name = name.trim_start_matches('.').to_owned();
            while name.len() > 200 {
                name.pop();
            }
            while paths.contains(&folder.join(format!("{name}{FEEDBACK_ENDING}"))) {
                name.push('_');
            }
            let path = folder.join(name + FEEDBACK_ENDING);
            write_file(&path, |out| {
                out.write_all(self.feedback(student).as_bytes())
            })?;
            paths.push(path);
        }
        Ok(paths)
    }
}
