//! Sheets of exercises, and the marking of a class's answers. `docs/guide/teaching.md` describes them.

mod answers;
mod file;
mod grades;
mod students;

pub use grades::{Grades, Mark, Student};

use super::parallel::in_order;
use super::typed::Task;
use super::{Draft, Error, Goal, Input, Move, Options, Outcome, Rules};
use crate::views::{Verdict, printable};

/// Exercises with their goals and marks. This is `gentzen grade`.
///
/// ```
/// use gentzen::{Input, Options, Sheet};
///
/// let sheet = "rules naturals\nexercise zero\n  goal even(z)\n  marks 2";
/// let sheet = Sheet::load(Input::memory("week.sheet", sheet), &Options::new())?;
/// let grades = sheet.grade(&[Input::memory("ada.txt", "1. even(z)  by (EVEN ZERO)")])?;
/// assert_eq!(grades.students()[0].total(), 2.0);
/// # Ok::<(), gentzen::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sheet {
    path: std::path::PathBuf,
    title: Option<String>,
    exercises: Vec<Exercise>,
    options: Options,
}

/// One goal of a [`Sheet`].
#[derive(Clone, Debug)]
pub struct Exercise {
    name: String,
    text: Option<String>,
    marks: f64,
    /// Exercises of one group share their rules, facts and terms, so an answer is read once for all of them.
    group: usize,
    goal: Goal,
    task: Task,
}

impl Exercise {
    /// What the sheet, the answers and the table call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the sheet says to the student.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    /// What a right answer earns.
    pub fn marks(&self) -> f64 {
        self.marks
    }

    /// Its goal, as the sheet has it.
    pub fn goal(&self) -> &str {
        &self.goal.text
    }

    /// The rules and facts that it is about.
    pub fn rules(&self) -> &Rules {
        &self.goal.rules
    }

    /// The names of the rules that an answer may not use.
    pub fn barred(&self) -> Vec<&str> {
        let set = &self.goal.rules.set;
        self.task
            .barred
            .iter()
            .map(|&id| set.rule(id).name.as_str())
            .collect()
    }

    /// As [`Goal::by_hand`], with only the rules that are allowed.
    pub fn by_hand(&self, moves: &[Move]) -> Result<Draft, Error> {
        self.goal.by_hand_without(&self.task.barred, moves)
    }

    /// What the search makes of the goal, with only the rules that are allowed.
    pub fn solve(&self) -> Outcome {
        let mut goal = self.goal.clone();
        let set = std::sync::Arc::make_mut(&mut goal.rules.set);
        self.task
            .barred
            .iter()
            .for_each(|&id| set.leave_out_rule(id));
        goal.ask()
    }
}

impl Sheet {
    /// Reads a sheet, with its rules, facts and goals.
    pub fn load(sheet: impl Into<Input>, options: &Options) -> Result<Sheet, Error> {
        let source = sheet.into().text(&options.reading()?)?;
        Ok(file::read(&source, options)?)
    }

    /// What its `title` line calls it.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// Its exercises, in order.
    pub fn exercises(&self) -> &[Exercise] {
        &self.exercises
    }

    /// A line for each exercise, which says whether the search solves it; and the gravest of those verdicts.
    pub fn review(&self) -> (String, Verdict) {
        let (mut text, mut gravest) = (String::new(), Verdict::Derivable);
        for exercise in &self.exercises {
            let (verdict, Exercise { name, marks, .. }) = (exercise.solve().verdict(), exercise);
            text += &format!("{name} [{marks}]: {}: {verdict}\n", exercise.goal());
            gravest = std::cmp::max_by_key(gravest, verdict, |it| it.status());
        }
        (printable(&text).into_owned(), gravest)
    }

    /// Marks answers on all cores. A file is one student's, and so is each file and folder in a folder.
    /// The error is that an input is not there: whatever is wrong in a file costs only its own marks.
    pub fn grade(&self, answers: &[Input]) -> Result<Grades, Error> {
        let reading = self.options.reading()?;
        let handed_in = students::find(answers, &self.path, &reading.read.files)?;
        let mut students = Vec::new();
        let mark = |it: &students::HandedIn| answers::mark(&self.exercises, it, &reading);
        in_order(&handed_in, mark, |_, student| students.push(student));
        Ok(Grades::new(self, students))
    }
}
