//! What the system refuses is a limit like any other.

use std::process::Command;

use crate::common::{Folder, Run};

/// Runs a line of shell in which `$0` is the binary.
fn shell(folder: &Folder, line: &str) -> Run {
    let mut shell = Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_gentzen")]);
    let output = shell.current_dir(folder.path("")).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    let status = output
        .status
        .code()
        .unwrap_or_else(|| panic!("{}\n{err}", output.status));
    Run { status, out, err }
}

#[test]
fn refused_memory_is_undecided() {
    let rules = "sort n ::= natural\nfunction n1 + n2 = n    builtin plus    left 10\njudgement endless(n)\n\n\
                 endless(n + 1)\n--- (MORE)\nendless(n)\n";
    let folder = Folder::with(&[("e.rules", rules)]);
    let run = shell(
        &folder,
        "ulimit -v 150000; \"$0\" prove e.rules 'endless(0)'",
    );
    run.exits(3)
        .says("the system has refused to give more memory");
}

#[test]
fn a_refused_stack_is_undecided() {
    let folder = Folder::with(&[("d.imcl", &("[".repeat(1000) + &"]".repeat(1000)))]);
    let run = shell(&folder, "ulimit -v 150000; \"$0\" validate oda d.imcl");
    run.exits(3).says("the system has refused");
}

#[test]
fn a_refused_thread_is_undecided() {
    let case = "case one\n  rules naturals\n  goal even(z)\n  expect derivable\n";
    // One case alone needs no thread of its own.
    let cases = format!("{case}\n{}", case.replace("one", "two"));
    let folder = Folder::with(&[("a.cases", &cases)]);
    let run = shell(
        &folder,
        "ulimit -v 500000; RUST_MIN_STACK=1000000000 \"$0\" test a.cases",
    );
    run.exits(3)
        .says("the system has refused to start a thread");
}
