//! Reads rules from text, evaluates an expression by them, and walks the derivation.
//!
//! cargo run --example evaluate

use gentzen::{Error, Rules, StepRef};

const RULES: &str = "
sort n ::= integer
sort e ::=
  | n
  | e + e    left 10
  | e * e    left 20

function sum(n1, n2) = n        builtin plus
function product(n1, n2) = n    builtin times
judgement e => n    given e

------ (NUMBER)
n => n

e1 => n1    e2 => n2
---------------------- (ADD)
e1 + e2 => sum(n1, n2)

e1 => n1    e2 => n2
-------------------------- (MULTIPLY)
e1 * e2 => product(n1, n2)
";

fn print(step: StepRef, depth: usize) {
    let reason = step.rule().map_or(step.by(), |rule| rule.name());
    println!("{:1$}{step}, by {reason}", "", 2 * depth);
    for premise in step.premises() {
        print(premise, depth + 1);
    }
}

fn main() -> Result<(), Error> {
    let outcome = Rules::from_text(RULES)?.goal("2 + 3 * 4 => ?n")?.ask();
    let Some(derivation) = outcome.derivation() else {
        return Err(outcome.errors()[0].clone());
    };
    for (name, value) in derivation.unknowns() {
        println!("{name} = {value}");
    }
    print(derivation.root(), 0);
    Ok(())
}
