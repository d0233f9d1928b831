//! One party proves that a document is valid. Another has only the kernel check that proof, against
//! its own copies of the schema and the document. No file is on the disk.
//!
//! cargo run --example certify

use gentzen::{Check, Error, Input, Options, Schema, View};

const SCHEMA: &str = "element order { attribute quantity { xsd:positiveInteger } }";
const ORDER: &str = r#"<order quantity="3"/>"#;

fn main() -> Result<(), Error> {
    let options = Options::new().disk(false).file("order.rnc", SCHEMA);

    let schema = Schema::load_with("order.rnc", &options)?;
    let outcome = schema.validate(Input::memory("order.xml", ORDER));
    let Some(derivation) = outcome.derivation() else {
        return Err(outcome.errors()[0].clone());
    };
    let proof = Input::memory("proof.json", derivation.to_saved());

    for received in [ORDER, r#"<order quantity="0"/>"#] {
        let check = Check::new(proof.clone())
            .schema("order.rnc")
            .document(Input::memory("order.xml", received));
        println!("{received}\n{}", check.run(&options).render(&View::new()));
    }
    Ok(())
}
