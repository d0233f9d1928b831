//! Auxiliary judgements for single questions about the parts of a definition.

use super::draft::{Draft, Scope};
use super::helper::Sought;
use super::{Compiled, Compiler, logic};
use crate::language::{Atom, Pattern, Premise, Rule, Var};
use crate::standards::oda::imcl::explain::inquiry::{Question, Value};
use crate::standards::oda::imcl::syntax::{Definition, Formula, Range, Term, TermKind};
use crate::standards::oda::imcl::walk::{Names, Node};

/// The variable for the answer. No IMCL text can name it.
const ANSWER: &str = "%answer";

impl Compiler<'_> {
    /// Whether `formula` holds, and for which values of `sought`.
    pub(super) fn ask(&mut self, formula: &Formula, sought: &[String]) -> Compiled<Question> {
        let mut given = Node::Formula(formula).free_variables();
        given.retain(|name| !sought.contains(name));
        let mut scope = Scope::new();
        Draft::default().introduce(&mut scope, &given, true);
        let helper = self.helper(&scope, formula, Sought::Values(sought))?;
        Ok(Question {
            judgement: helper.judgement,
            given: Vec::from_iter(given),
            sought: sought.to_vec(),
        })
    }

    pub(super) fn ask_value(&mut self, term: &Term) -> Compiled<Value> {
        Ok(match &term.kind {
            TermKind::Variable(name) => Value::Variable(name.clone()),
            _ => Value::Asked(self.ask(&logic::assignment(ANSWER, term), &[ANSWER.to_owned()])?),
        })
    }

    /// The bare set of the members of a range of which `condition` may hold, given the `known` variables.
    pub(super) fn ask_candidates(
        &mut self,
        known: &Names,
        variable: &str,
        range: &Range,
        condition: &Formula,
    ) -> Compiled<Question> {
        let mut given = Node::Formula(condition).free_variables();
        given.extend(Node::Term(&range.set).free_variables());
        let given = &given & known;
        let (judgement, name) = self.auxiliary(given.len(), 1)?;
        let (mut draft, mut scope) = (Draft::default(), Scope::new());
        let mut arguments = draft.introduce(&mut scope, &given, true);
        arguments.push(self.candidates(&mut draft, &scope, variable, range, condition)?);
        let rule = self.rule(name, draft, judgement, arguments);
        self.set.put(rule);
        Ok(Question {
            judgement,
            given: Vec::from_iter(given),
            sought: vec![ANSWER.to_owned()],
        })
    }

    /// The values that the first hint for a definition proposes for its variables.
    pub(super) fn ask_hint(&mut self, definition: &Definition) -> Compiled<Option<Question>> {
        let own = self.theory.judgement(&definition.symbol.kind);
        // A lemma proposes nothing for a faulty document, where a hint proposes what comes nearest.
        let groups = self.set.hints.iter().filter(|group| group.lemma.is_none());
        let mut hints = groups.chain(&self.set.hints).flat_map(|group| &group.hints);
        let Some(hint) = hints.find(|hint| hint.body.conclusion.judgement == own) else {
            return Ok(None);
        };
        let (body, shared) = (hint.body.clone(), self.set.rule(hint.rule).variables.len());
        let (given, sought) = self.inputs_and_outputs(&body, shared);
        let (judgement, name) =
            self.auxiliary(definition.parameters.len() + given.len(), sought.len())?;
        let names = |vars: &[Var]| -> Vec<String> {
            let names = vars.iter().map(|&var| body.variables[var].name.clone());
            names.collect()
        };
        let question = Question {
            judgement,
            given: [definition.parameters.clone(), names(&given)].concat(),
            sought: names(&sought),
        };
        let mut arguments = body.conclusion.arguments.clone();
        arguments.extend(given.into_iter().chain(sought).map(Pattern::Var));
        let conclusion = Atom {
            judgement,
            arguments,
        };
        let mut rule = Rule { name, ..body };
        rule.conclusion = conclusion;
        self.set.put(rule);
        Ok(Some(question))
    }

    /// Of the first `shared` variables of a hint, those that it needs and those that it determines.
    fn inputs_and_outputs(&self, hint: &Rule, shared: usize) -> (Vec<Var>, Vec<Var>) {
        let mut met = vec![false; hint.variables.len()];
        for pattern in &hint.conclusion.arguments {
            pattern.each_variable(&mut |var| met[var] = true);
        }
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        let mut note = |list: &mut Vec<Var>, var: Var| {
            if !std::mem::replace(&mut met[var], true) && var < shared {
                list.push(var);
            }
        };
        for premise in &hint.premises {
            if let Premise::Holds(atom) = premise
                && let Some(mode) = self.set.judgement(atom.judgement).modes.first()
            {
                for pattern in mode.inputs(&atom.arguments) {
                    pattern.each_variable(&mut |var| note(&mut inputs, var));
                }
            }
            premise.each_variable(&mut |var| note(&mut outputs, var));
        }
        (inputs, outputs)
    }
}
