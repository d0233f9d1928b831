//! Loads a schema once, validates each document on a thread of its own, and lists the errors.
//!
//! cargo run --example validate -- specs/relaxng/recipe.rnc specs/relaxng/recipe.xml specs/relaxng/example.xml

use std::process::ExitCode;

use gentzen::{Outcome, Schema, Status};

fn print(outcome: &Outcome) {
    println!("{}: {}", outcome.subject(), outcome.verdict());
    for error in outcome.errors() {
        match error.position() {
            Some((line, column)) => println!("  line {line}, column {column}: {}", error.message()),
            None => println!("  {}", error.message()),
        }
    }
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((path, documents)) = arguments.split_first() else {
        eprintln!("usage: validate SCHEMA DOCUMENT...");
        return ExitCode::from(Status::Unusable as u8);
    };
    let outcomes = match &Schema::load(path) {
        Err(error) => vec![Outcome::from(error.clone())],
        Ok(schema) => std::thread::scope(|threads| {
            let start = |document| threads.spawn(move || schema.validate(document));
            let running: Vec<_> = documents.iter().map(start).collect();
            running.into_iter().map(|it| it.join().unwrap()).collect()
        }),
    };
    outcomes.iter().for_each(print);
    let worst = outcomes.iter().map(Outcome::status).max();
    ExitCode::from(worst.unwrap_or(Status::Yes) as u8)
}
