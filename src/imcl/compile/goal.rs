//! Goals written in IMCL. A free variable is a name that is given, or else an unknown.

use super::draft::{Draft, Scope, fragments};
use super::term::constants;
use super::{Compiled, Compiler, ENTITY, Theory, logic};
use crate::imcl::check::Signature;
use crate::imcl::error::Problem;
use crate::imcl::parser::parse_expression;
use crate::imcl::syntax::{Expression, Formula, FormulaKind, Span};
use crate::imcl::walk::Node;
use crate::rules::{Binding, Fragment, Goal, Mode, Pattern, Piece, Rule, RuleSet, Written};

/// Reads the set's last source as a goal. A term asks for its value.
pub(crate) fn read_goal(
    set: &mut RuleSet,
    theory: &Theory,
    text: &str,
    bindings: &[Binding],
) -> Compiled<Goal> {
    let expression = parse_expression(text)?;
    let given = |binding: &Binding| (binding.name.clone(), Pattern::Ground(binding.term));
    let scope: Scope = bindings.iter().map(given).collect();
    let formula = match expression {
        Expression::Formula(formula) => formula,
        Expression::Term(term) => {
            let mut name = "value".to_owned();
            while scope.contains_key(&name) || Node::Term(&term).free_variables().contains(&name) {
                name.push('_');
            }
            logic::assignment(&name, &term)
        }
    };
    let free = Node::Formula(&formula).free_variables();
    let signature = Signature::of_checked(&theory.definitions);
    let names: Vec<&str> = free.iter().map(String::as_str).collect();
    signature.check_formula(&formula, &names)?;

    let whole = Span {
        start: 0,
        end: text.len(),
    };
    let source = set.sources.len() - 1;
    let mut compiler = Compiler::new(set, theory, source, whole);
    let unknowns: Vec<String> = (free.iter().cloned())
        .filter(|name| !scope.contains_key(name))
        .collect();
    if let (FormulaKind::Call(call), true) = (&formula.kind, unknowns.is_empty()) {
        let mut draft = Draft::default();
        let is_plain = |argument| Node::Term(argument).bound_variables().is_empty();
        if call.arguments.iter().all(is_plain)
            && let atom = compiler.call(&mut draft, &scope, call)?
            && let Some(arguments) = constants(&atom.arguments)
        {
            return Ok(Goal::of(atom.judgement, &arguments));
        }
    }
    let (mut goal, guessed) = compiler.question(scope, &formula, &unknowns)?;
    if let Some(name) = guessed.into_iter().next() {
        return Err(Problem::Undetermined(name).at(whole));
    }
    goal.question = Some((text.to_owned(), bindings.to_vec()));
    Ok(goal)
}

impl Compiler<'_> {
    /// Makes a judgement that holds of the unknowns when `formula` does. Lists those that had to be guessed.
    fn question(
        &mut self,
        mut scope: Scope,
        formula: &Formula,
        unknowns: &[String],
    ) -> Compiled<(Goal, Vec<String>)> {
        let mut draft = Draft::default();
        let variables = draft.introduce(&mut scope, unknowns, false);
        self.conjunction(&mut draft, &scope, formula, true)?;
        let guessed = draft.guessed.iter().filter_map(|&var| unknowns.get(var));
        let guessed = guessed.cloned().collect();

        let text = fragments(Node::Formula(formula), &scope);
        let (mut pieces, mut shown) = (Vec::new(), Vec::new());
        for fragment in &text {
            pieces.push(match fragment {
                Fragment::Text(text) => Piece::Symbol(text.clone()),
                Fragment::Variable { var, .. } if shown.contains(var) => {
                    Piece::Symbol(unknowns[*var].clone())
                }
                Fragment::Variable { var, .. } => {
                    shown.push(*var);
                    Piece::Hole {
                        sort: ENTITY,
                        quoted: false,
                    }
                }
            });
        }
        self.check_width(shown.len())?;
        let sorts = vec![ENTITY; shown.len()];
        let judgement = (self.set).add_auxiliary("goal".to_owned(), "goal", &sorts, false);
        let declared = &mut self.set.signature.judgements[judgement.0 as usize];
        (declared.notation.pieces, declared.modes) = (pieces, vec![Mode(0)]);

        let written = Written {
            fragments: text.clone(),
            premises: 0..draft.premises.len(),
        };
        let arguments = shown.iter().map(|&var| variables[var].clone()).collect();
        let rule = Rule {
            written_premises: vec![written],
            written_conclusion: text,
            ..self.rule("goal".to_owned(), draft, judgement, arguments)
        };
        self.set.put(rule);
        let goal = Goal {
            judgement,
            arguments: vec![None; shown.len()],
            unknowns: shown.iter().map(|&var| unknowns[var].clone()).collect(),
            question: None,
        };
        Ok((goal, guessed))
    }
}
