//! Takes predicates apart into inquiries, and fits the templates of messages to their parts.

mod shape;

use super::{Compiled, Compiler, Theory};
use crate::base::InputError;
use crate::base::deep;
use crate::language::RuleSet;
use crate::standards::oda::imcl::check::Signature;
use crate::standards::oda::imcl::errata::fits;
use crate::standards::oda::imcl::explain::inquiry::{
    Inquiries, Inquiry, Naming, Predicate, Question, Shape, Template, Value, Witness,
};
use crate::standards::oda::imcl::syntax;
use crate::standards::oda::imcl::syntax::{
    Definition, Expression, Formula, FormulaKind, MessageFile, Phrase, Prefix, Response, Span,
    Term, TermKind,
};
use crate::standards::oda::imcl::walk::{Names, Node};

/// Adds to `set` the judgements that explanations ask. Each file comes with the index of its source.
pub(crate) fn inquiries(
    set: &mut RuleSet,
    theory: &Theory,
    files: &[(usize, MessageFile)],
) -> Result<Inquiries, InputError> {
    let mut planner = Planner {
        compiler: Compiler::new(set, theory, 0, Span::default()),
        signature: Signature::of_checked(&theory.definitions),
        templates: Vec::new(),
        subject: None,
        hint: None,
    };
    planner.compiler.name = "why not".to_owned();
    let inquiries = planner.all(files);
    inquiries.map_err(|error| error.within(&planner.compiler.set.sources[planner.compiler.source]))
}

struct Planner<'a> {
    compiler: Compiler<'a>,
    signature: Signature<'a>,
    /// The rest is about the definition in hand.
    templates: Vec<(usize, &'a syntax::Template)>,
    subject: Option<&'a String>,
    hint: Option<Question>,
}

/// Where in a definition a formula stands.
#[derive(Clone)]
struct Setting {
    known: Names,
    conjunct: Vec<usize>,
}

impl Setting {
    fn knowing(&self, name: &str) -> Setting {
        let mut inner = self.clone();
        inner.known.insert(name.to_owned());
        inner
    }
}

impl<'a> Planner<'a> {
    fn all(&mut self, files: &'a [(usize, MessageFile)]) -> Compiled<Inquiries> {
        let (mut inquiries, mut templates) = (Inquiries::default(), Vec::new());
        for (source, file) in files {
            self.compiler.source = *source;
            templates.extend(file.templates.iter().map(|template| (*source, template)));
            for naming in &file.namings {
                let known = Names::from([naming.variable.clone()]);
                inquiries.namings.push(Naming {
                    variable: naming.variable.clone(),
                    condition: self.condition(&naming.condition, &known)?,
                    words: self.phrases(&naming.words, &known)?,
                });
            }
        }
        for (definition, judgement) in self.compiler.theory.definitions() {
            if let Expression::Formula(body) = &definition.body {
                self.templates = templates.clone();
                self.templates.retain(|(_, template)| {
                    let mut numbers = template.definitions.iter();
                    numbers.all(|numbers| numbers.contains(&definition.number))
                });
                let predicate = self.predicate(definition, body)?;
                inquiries.predicates.insert(judgement, predicate);
            }
        }
        Ok(inquiries)
    }

    fn predicate(&mut self, definition: &'a Definition, body: &Formula) -> Compiled<Predicate> {
        self.subject = definition.parameters.first();
        self.hint = self.compiler.ask_hint(definition)?;
        let setting = Setting {
            known: definition.parameters.iter().cloned().collect(),
            conjunct: Vec::new(),
        };
        let (mut body, mut meaning) = (self.inquiry(body, &setting)?, None);
        for (source, template) in self.templates.clone() {
            self.compiler.source = source;
            match (&template.pattern, &template.response) {
                (Some(_), _) => {}
                (None, Response::Expects(words)) => meaning = Some(words.clone()),
                (None, _) => body.templates.push(self.template(template, &setting)?),
            }
        }
        body.test = Some(Question {
            judgement: self.compiler.theory.judgement(&definition.symbol.kind),
            given: definition.parameters.clone(),
            sought: Vec::new(),
        });
        Ok(Predicate {
            number: definition.number.clone(),
            gloss: definition.gloss.clone(),
            parameters: definition.parameters.clone(),
            meaning,
            body,
        })
    }

    fn inquiry(&mut self, formula: &Formula, setting: &Setting) -> Compiled<Inquiry> {
        let mut templates = Vec::new();
        for (source, template) in self.templates.clone() {
            self.compiler.source = source;
            if (template.pattern.as_ref()).is_some_and(|pattern| fits(pattern, formula)) {
                templates.push(self.template(template, setting)?);
            }
        }
        let shape = deep(|| self.shape(formula, setting))?;
        let needs_test = match &shape {
            Shape::And(_) | Shape::Implies(..) | Shape::ForAll(..) | Shape::Call(..) => false,
            // Without its hints it might take for ever.
            Shape::Exists(witnesses, _) => {
                !(witnesses.iter()).any(|witness| matches!(witness, Witness::Hinted(_)))
            }
            _ => true,
        };
        let test = needs_test || !templates.is_empty();
        let place = self.place(Node::Formula(formula), &setting.known);
        Ok(Inquiry {
            text: formula.to_string(),
            conjunct: setting.conjunct.clone(),
            test: test.then(|| self.compiler.ask(formula, &[])).transpose()?,
            place: place.map(|it| self.compiler.ask_value(it)).transpose()?,
            templates,
            shape,
        })
    }

    /// The first spot that `node` looks at, or its first variable. A call speaks of its first argument.
    fn place<'t>(&self, node: Node<'t>, known: &Names) -> Option<&'t Term> {
        let is_known = |term| Node::Term(term).free_variables().is_subset(known);
        let mut children = node.children();
        match node {
            Node::Term(term) => match &term.kind {
                TermKind::Prefix(Prefix::Component | Prefix::Name, spot) if is_known(spot) => {
                    return Some(spot);
                }
                TermKind::Variable(name) if Some(name) != self.subject && is_known(term) => {
                    return Some(term);
                }
                _ => {}
            },
            Node::Formula(formula) => match formula.kind {
                FormulaKind::Call(_) => children.truncate(1),
                FormulaKind::Connected(..) | FormulaKind::Quantified(..) => children.clear(),
                _ => {}
            },
        }
        (children.into_iter()).find_map(|child| self.place(child, known))
    }

    fn template(&mut self, template: &syntax::Template, setting: &Setting) -> Compiled<Template> {
        let (mut setting, mut each) = (setting.clone(), None);
        if let Some((name, range)) = &template.each {
            each = Some((name.clone(), self.value(range, &setting.known)?));
            setting = setting.knowing(name);
        }
        let (known, condition) = (&setting.known, template.condition.as_ref());
        let place = template.place.as_ref();
        Ok(Template {
            each,
            condition: condition.map(|it| self.condition(it, known)).transpose()?,
            place: place.map(|it| self.value(it, known)).transpose()?,
            response: match &template.response {
                Response::Says(words) => Response::Says(self.phrases(words, known)?),
                Response::Expects(words) => Response::Expects(words.clone()),
                Response::Because(cause) => {
                    self.signature.check_formula(cause, &listed(known))?;
                    let templates = std::mem::take(&mut self.templates);
                    let cause = self.inquiry(cause, &setting);
                    self.templates = templates;
                    Response::Because(cause?)
                }
            },
        })
    }

    fn condition(&mut self, formula: &Formula, known: &Names) -> Compiled<Question> {
        self.signature.check_formula(formula, &listed(known))?;
        self.compiler.ask(formula, &[])
    }

    fn value(&mut self, term: &Term, known: &Names) -> Compiled<Value> {
        self.signature.check_term(term, &listed(known))?;
        self.compiler.ask_value(term)
    }

    fn phrases(&mut self, words: &[Phrase<Term>], known: &Names) -> Compiled<Vec<Phrase<Value>>> {
        let phrase = |phrase: &Phrase<Term>| match phrase {
            Phrase::Text(text) => Ok(Phrase::Text(text.clone())),
            Phrase::Slot(term) => self.value(term, known).map(Phrase::Slot),
        };
        words.iter().map(phrase).collect()
    }
}

fn listed(names: &Names) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}
