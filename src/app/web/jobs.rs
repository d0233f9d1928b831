//! What the page can ask. `page/protocol.ts` has the same types.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    Draft, Error, Format, Input, Limits, Move, Options, Outcome, Rules, Schema, Sheet, Tracing,
    View,
};

/// Megabytes for a search. A browser gives less than a process has.
const MEMORY: u32 = 512;

#[derive(Deserialize)]
struct Request {
    job: Job,
    /// Each path with its text. There is no other file.
    #[serde(default)]
    files: Vec<(String, String)>,
    /// The files of facts.
    #[serde(default)]
    with: Vec<String>,
    /// Each name with the file of its term.
    #[serde(default)]
    names: Vec<(String, String)>,
    #[serde(default)]
    format: String,
    #[serde(default)]
    all_failures: bool,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum Job {
    Bundled,
    Source {
        rules: String,
    },
    /// Loads the rules, and reads the goal if there is one.
    Read {
        rules: String,
        goal: Option<String>,
    },
    Prove {
        rules: String,
        goal: String,
    },
    Trace {
        rules: String,
        goal: String,
    },
    Validate {
        schema: String,
        document: String,
    },
    ByHand {
        rules: String,
        goal: String,
        moves: Vec<HandMove>,
    },
    Sheet {
        sheet: String,
    },
    Exercise {
        sheet: String,
        exercise: usize,
        moves: Vec<HandMove>,
    },
    Grade {
        sheet: String,
        answers: String,
    },
}

#[derive(Deserialize)]
struct HandMove {
    step: usize,
    /// With none, the search derives it.
    choice: Option<String>,
    values: Vec<(String, String)>,
}

fn moves_of(moves: &[HandMove]) -> Vec<Move> {
    let made = |it: &HandMove| {
        let bare = it.choice.as_ref().map_or(Move::search(), Move::apply);
        (it.values.iter()).fold(bare.at(it.step), |made, (name, term)| made.with(name, term))
    };
    moves.iter().map(made).collect()
}

fn faults(errors: &[Error]) -> Vec<Value> {
    let fault = |error: &Error| {
        json!({
            "file": error.file().to_string_lossy(),
            "position": error.position(),
            "span": error.span(),
            "message": error.message(),
            "help": error.help(),
        })
    };
    errors.iter().map(fault).collect()
}

fn report(outcome: &Outcome, view: &View) -> Value {
    let report = outcome.render(view);
    json!({
        "verdict": report.verdict(),
        "status": report.verdict().status() as u8,
        "checked": outcome.is_checked(),
        "errors": faults(outcome.errors()),
        "notes": outcome.notes(),
        "words": report.words(),
        "picture": report.picture(),
    })
}

fn drafted(draft: &Draft, view: &View) -> Value {
    let report = draft.outcome.as_ref().map(|it| report(it, view));
    json!({"steps": draft.steps, "root": draft.root, "typed": draft.to_typed(), "report": report})
}

impl Request {
    fn options(&self) -> Options {
        let limits = Limits {
            memory: Some(MEMORY),
            ..Limits::default()
        };
        let options = Options::new().disk(false).limits(limits);
        let options = (self.files.iter()).fold(options, |it, (path, text)| it.file(path, text));
        let options = self.with.iter().fold(options, Options::assume);
        (self.names.iter()).fold(options, |it, (name, path)| it.bind(name, path))
    }

    fn run(&self) -> Result<Value, Error> {
        let options = &self.options();
        let view = &View::new()
            .format(Format::named(&self.format))
            .all_failures(self.all_failures);
        let goal_of = |rules, goal| Rules::load_with(rules, options)?.into_goal(goal);
        Ok(match &self.job {
            Job::Bundled => json!(Vec::from_iter(Rules::bundled())),
            Job::Source { rules } => json!(Rules::files_of(rules)?),
            Job::Read { rules, goal } => {
                let rules = Rules::load_with(rules, options)?;
                let fault = goal.as_ref().and_then(|goal| rules.goal(goal).err());
                let picture = Format::named(&self.format).map(|_| rules.render(view));
                json!({
                    "title": rules.title(),
                    "symbols": rules.symbols(),
                    "errors": faults(fault.as_slice()),
                    "picture": picture.transpose()?,
                })
            }
            Job::Prove { rules, goal } => report(&goal_of(rules, goal)?.ask_with(view), view),
            Job::Trace { rules, goal } => {
                let is_graph = matches!(
                    Format::named(&self.format),
                    Some(Format::Html | Format::Dot)
                );
                report(
                    &goal_of(rules, goal)?.trace(Tracing::new().all(is_graph)),
                    view,
                )
            }
            Job::Validate { schema, document } => report(
                &Schema::validate_once(schema, document, options, view),
                view,
            ),
            Job::ByHand { rules, goal, moves } => {
                drafted(&goal_of(rules, goal)?.by_hand(&moves_of(moves))?, view)
            }
            Job::Sheet { sheet } => {
                let sheet = Sheet::load(sheet, options)?;
                let exercises = sheet.exercises().iter().map(|it| {
                    json!({
                        "name": it.name(),
                        "text": it.text(),
                        "marks": it.marks(),
                        "goal": it.goal(),
                        "rules": it.rules().name(),
                        "symbols": it.rules().symbols(),
                        "barred": it.barred(),
                    })
                });
                json!({"title": sheet.title(), "exercises": Vec::from_iter(exercises)})
            }
            Job::Exercise {
                sheet,
                exercise,
                moves,
            } => {
                let loaded = Sheet::load(sheet, options)?;
                let exercise = loaded.exercises().get(*exercise);
                let exercise =
                    exercise.ok_or_else(|| Error::new(sheet, "there is no such exercise"))?;
                drafted(&exercise.by_hand(&moves_of(moves))?, view)
            }
            Job::Grade { sheet, answers } => {
                let grades = Sheet::load(sheet, options)?.grade(&[Input::from(answers)])?;
                let marks = grades.students().iter().flat_map(|it| it.marks());
                let marks = marks.map(|it| json!({"earned": it.earned(), "verdict": it.verdict(), "errors": faults(it.errors())}));
                json!(Vec::from_iter(marks))
            }
        })
    }
}

pub(super) fn respond(request: &[u8]) -> Value {
    let request = serde_json::from_slice::<Request>(request);
    let request = request.map_err(|error| Error::new("request", error.to_string()));
    match request.and_then(|it| it.run()) {
        Ok(value) => json!({"value": value}),
        Err(error) => json!({"refusal": report(&error.into(), &View::new())}),
    }
}
