//! Goals written in IMCL. A free variable is a name that is given, or else an unknown.

use super::draft::{Draft, Scope, fragments};
use super::term::constants;
use super::{Compiled, Compiler, ENTITY, Theory, logic};
use crate::language::{Binding, Fragment, Goal, Mode, Pattern, Piece, Rule, RuleSet, Written};
use crate::logic::builtin::Cache;
use crate::standards::oda::builtins::ENTITIES;
use crate::standards::oda::imcl::check::Signature;
use crate::standards::oda::imcl::error::Problem;
use crate::standards::oda::imcl::parser::parse_expression;
use crate::standards::oda::imcl::syntax::{
    Expression, Formula, FormulaKind, Relation, Span, Term, TermKind,
};
use crate::standards::oda::imcl::walk::Node;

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
    let mut cache = Cache::default();
    for Binding { name, term } in bindings.iter().filter(|it| free.contains(&it.name)) {
        if !matches!(
            ENTITIES.holds(&mut set.store, &mut cache, Default::default(), &[*term], 0),
            Ok(Some(true))
        ) {
            return Err(Problem::NoEntity(name.clone()).at(whole));
        }
    }
    let source = set.sources.len() - 1;
    let mut compiler = Compiler::new(set, theory, source, whole);
    let unknowns: Vec<String> = free
        .iter()
        .filter(|&name| !scope.contains_key(name))
        .cloned()
        .collect();
    if let Some(goal) = compiler.instance(&scope, &formula)? {
        return Ok(goal);
    }
    let is_used =
        |it: &&Binding| free.contains(&it.name) && scope[&it.name] == Pattern::Ground(it.term);
    let used = bindings.iter().filter(is_used).cloned().collect();
    let (mut goal, guessed) = compiler.question(scope, &formula, &unknowns)?;
    if let Some(name) = guessed.into_iter().next() {
        return Err(Problem::Undetermined(name).at(whole));
    }
    goal.question = Some((text.to_owned(), used));
    Ok(goal)
}

impl Compiler<'_> {
    /// `Predicate(…)` or `OPERATOR(…) = t` on constants, which is an instance of a definition's own judgement.
    fn instance(&mut self, scope: &Scope, formula: &Formula) -> Compiled<Option<Goal>> {
        let (call, result) = match &formula.kind {
            FormulaKind::Call(call) => (call, None),
            FormulaKind::Relation(left, Relation::Equal, right) => match &left.kind {
                TermKind::Call(call) => (call, Some(&**right)),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        let node = Node::Formula(formula);
        let is_given = |name: &String| scope.contains_key(name);
        let terms = || call.arguments.iter().chain(result);
        if !node.free_variables().iter().all(is_given) || !terms().all(is_plain) {
            return Ok(None);
        }
        let mut draft = Draft::default();
        let values = terms().map(|term| self.value(&mut draft, scope, term));
        let values = constants(&values.collect::<Compiled<Vec<_>>>()?);
        Ok(values.map(|values| Goal::of(self.theory.judgement(&call.symbol), &values)))
    }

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
            written_premises: vec![written].into(),
            written_conclusion: text.into(),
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

/// Whether `term` has no formula in it.
fn is_plain(term: &Term) -> bool {
    let is_plain_part = |part| matches!(part, Node::Term(part) if is_plain(part));
    Node::Term(term).children().into_iter().all(is_plain_part)
}
