//! Validation by `rules/xsd`.

use std::path::Path;
use std::sync::Arc;

use crate::base::{InputError, Problem, Source};
use crate::language::notation::{Printer, Style};
use crate::language::vocabulary;
use crate::language::{Fact, Goal, JudgementId, RuleSet};
use crate::logic::builtin::Builtin;
use crate::logic::kernel::Theorem;
use crate::logic::term::{Store, Term};
use crate::search::engine::Halt;
use crate::search::explain::{Move, Places, Region, Spot};
use crate::search::prover::Prover;
use crate::standards::Joint;
use crate::standards::datatypes::builtins::{constants, simple_types};
use crate::standards::xml::Document;
use crate::standards::xml::places::name_of;
use crate::standards::xsd;
use crate::standards::xsd::{Forms, Place, SchemaTerms};
use crate::standards::{ComponentPrinter, Standard};
use crate::standards::{Instance, LoadedSchema, Options};

struct LoadedXsd {
    terms: SchemaTerms,
    forms: Forms,
    sources: Vec<Arc<Source>>,
    skipped: Vec<InputError>,
    validity: JudgementId,
    typing: JudgementId,
    well_formedness: JudgementId,
    correctness: Goal,
}

/// XML Schema 1.0, on top of MSL.
pub(crate) struct XmlSchema;

impl Standard for XmlSchema {
    fn extensions(&self) -> &'static [&'static str] {
        &["xsd"]
    }

    fn rules(&self, _: &Path) -> String {
        "xsd".to_owned()
    }

    fn components(&self) -> Option<ComponentPrinter> {
        let (rules, print) = ("msl", print_components);
        Some(ComponentPrinter { rules, print })
    }

    fn joint(&self) -> Option<Joint> {
        Some(Joint {
            rules: "xml-xsd",
            reading: "F is read as d",
        })
    }

    fn builtins(&self) -> Vec<&'static Builtin> {
        constants::BUILTINS
            .iter()
            .chain(simple_types::BUILTINS)
            .collect()
    }

    fn read_root(
        &self,
        set: &mut RuleSet,
        document: &Document,
    ) -> Option<Result<Term, InputError>> {
        let forms = Some(Forms::of(set)).filter(Forms::are_msl)?;
        Some(
            forms
                .elements(&mut set.store, document)
                .map(|elements| elements[0]),
        )
    }

    fn read_schema(
        &self,
        set: &mut RuleSet,
        path: &Path,
        options: &Options,
    ) -> Result<Box<dyn LoadedSchema>, InputError> {
        load(set, path, options)
    }
}

fn load(
    set: &mut RuleSet,
    path: &Path,
    options: &Options,
) -> Result<Box<dyn LoadedSchema>, InputError> {
    let schema = xsd::load(path, &options.read)?;
    Ok(Box::new(LoadedXsd {
        terms: SchemaTerms::new(set, &schema)?,
        forms: Forms::of(set),
        sources: schema.sources,
        skipped: schema.skipped,
        validity: vocabulary::judgement(set, "valid(d)")?,
        typing: vocabulary::judgement(set, "d is validated as d")?,
        well_formedness: vocabulary::judgement(set, "⊢ x")?,
        correctness: Goal::of(vocabulary::judgement(set, "correctSchema()")?, &[]),
    }))
}

/// The schema's components in MSL's notation, a field to a line.
fn print_components(
    set: &mut RuleSet,
    path: &Path,
    options: &Options,
    style: Style,
) -> Result<String, InputError> {
    const FIELDS: [&str; 7] = [
        "sort",
        "name",
        "base",
        "derivation",
        "refinement",
        "abstract",
        "content",
    ];
    let terms = SchemaTerms::new(set, &xsd::load(path, &options.read)?)?;
    let deref = vocabulary::judgement(set, "deref(x) = cmp")?;
    let printer = Printer::new(
        &set.signature,
        &set.store,
        Style {
            width: None,
            ..style
        },
    );
    let components = terms.facts.iter().filter(|fact| fact.judgement == deref);
    let components = components.filter_map(|fact| {
        let (form, values) = set.store.as_construct(fact.arguments[1])?;
        let values = values
            .iter()
            .zip(&set.signature.constructor(form).arguments);
        let fields = FIELDS.iter().zip(values);
        let lines = fields
            .map(|(field, (&value, &sort))| format!("  {field} = {}", printer.term(value, sort)));
        Some(format!(
            "component(\n{}\n)\n",
            Vec::from_iter(lines).join(",\n")
        ))
    });
    Ok(Vec::from_iter(components).join("\n"))
}

/// All that is said of a component is said at its start tag.
impl Places for Place {
    fn follow(&self, _: &Store, _: Spot, _: Move) -> Option<Spot> {
        None
    }

    fn report(&self, _: Spot, mut problem: Problem) -> InputError {
        problem.message.insert_str(0, "incorrect schema: ");
        self.source.report(self.span.clone(), problem)
    }

    fn related(&self, _: Spot) -> Vec<InputError> {
        Vec::new()
    }

    fn spell(&self, store: &Store, _: Spot, term: Term, _: &str) -> Option<String> {
        name_of(store, term).map(|(_, local)| local.to_owned())
    }

    fn source(&self) -> &Source {
        &self.source
    }

    fn regions(&self, _: &Store) -> Vec<Region> {
        Vec::new()
    }
}

impl LoadedSchema for LoadedXsd {
    fn facts(&self) -> &[Fact] {
        &self.terms.facts
    }

    fn sources(&self) -> &[Arc<Source>] {
        &self.sources
    }

    fn notes(&self) -> Vec<String> {
        let note = |error| format!("left out, as none of its names is used: {error}");
        self.skipped.iter().map(note).collect()
    }

    fn validity(&self) -> JudgementId {
        self.validity
    }

    fn correctness(&self) -> &Goal {
        &self.correctness
    }

    /// Validating a document does not wait for the components to be found well formed.
    fn fault(&self, _prover: &mut Prover) -> Result<Option<(InputError, Theorem)>, Halt> {
        Ok(None)
    }

    fn parts(&self) -> Vec<(Goal, &dyn Places)> {
        let places = self.terms.places.iter();
        places
            .map(|(name, place)| (Goal::of(self.well_formedness, &[*name]), place as _))
            .collect()
    }

    fn typing_goal(&self, instance: &Instance) -> Option<Goal> {
        Some(Goal {
            judgement: self.typing,
            arguments: vec![instance.goal.arguments[0], None],
            unknowns: vec!["td".to_owned()],
            question: None,
        })
    }

    fn elements(&self, store: &mut Store, document: &Document) -> Result<Vec<Term>, InputError> {
        self.forms.elements(store, document)
    }
}
