//! Goals, facts and terms that a user writes in a rule set's notation.

use std::sync::Arc;

use super::lower::Lowering;
use super::lower::formula::{Draft, Formula};
use super::notation::Meaning;
use super::notation::{Grammar, Target, TextKind, Tree};
use super::{
    Atom, DefinedBy, Fact, Fragment, JudgementId, Mode, Notation, Origin, Pattern, Piece, RuleSet,
    Signature, SortChecker, SortId, SyntaxError, Var, modes, syntax,
};
use crate::base::{InputError, Source};
use crate::logic::kernel::Claim;
use crate::logic::term::{Store, Term};

/// A name that a goal may use for a term.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub(crate) name: String,
    pub(crate) term: Term,
}

/// A judgement to derive, with the arguments that are given.
#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub(crate) judgement: JudgementId,
    pub(crate) arguments: Vec<Option<Term>>,
    /// The name of the unknown at each other position.
    pub(crate) unknowns: Vec<String>,
    /// For a goal that is more than one judgement, the text from which its rule was made, and the names in that.
    pub(crate) question: Option<(String, Vec<Binding>)>,
}

impl Goal {
    /// That it has an instance which `holds`, or that it has none.
    pub(crate) fn claim(&self, holds: bool) -> Claim {
        Claim {
            judgement: self.judgement,
            arguments: self.arguments.clone(),
            holds,
        }
    }

    pub(crate) fn of(judgement: JudgementId, arguments: &[Term]) -> Goal {
        Goal {
            judgement,
            arguments: arguments.iter().copied().map(Some).collect(),
            unknowns: Vec::new(),
            question: None,
        }
    }
}

impl RuleSet {
    /// Reads a goal. One that is not a plain judgement, such as `not(...)`, gets a rule of its own.
    pub(crate) fn read_goal(
        &mut self,
        source: Source,
        bindings: &[Binding],
    ) -> Result<Goal, InputError> {
        let source = Arc::new(source);
        self.sources.push(source.clone());
        let text = source.text();
        let first_rule = self.rules.len();
        let defined = (self.definitions.clone()).map(|it| it.read_goal(self, bindings));
        let goal = match defined {
            Some(Ok(goal)) => goal,
            // It may be about the ordinary rules beside the definitions.
            Some(Err(unread)) => (self.parse_goal(text, bindings).ok())
                .filter(|goal| self.is_within_domains(goal, first_rule))
                .filter(|goal| !unread.is_formula || goal.question.is_none())
                .ok_or(*unread.error)?,
            None => (self.parse_goal(text, bindings)).map_err(|error| error.within(&source))?,
        };
        if goal.question.is_some() {
            modes::check_judgement(self, goal.judgement, &[])?;
        }
        Ok(goal)
    }

    /// Whether the terms written in `goal`, and in the rules made for it, are in their judgements' domains.
    fn is_within_domains(&mut self, goal: &Goal, first_rule: usize) -> bool {
        let mut given = Vec::from_iter(
            goal.arguments
                .iter()
                .flatten()
                .map(|&it| (goal.judgement, it)),
        );
        let premises = self.rules[first_rule..]
            .iter()
            .flat_map(|rule| &rule.premises);
        for (atom, _) in premises.filter_map(|premise| premise.dependency()) {
            given.extend(atom.arguments.iter().filter_map(|argument| match argument {
                Pattern::Ground(term) => Some((atom.judgement, *term)),
                _ => None,
            }));
        }
        let mut cache = Default::default();
        given.into_iter().all(|(judgement, term)| {
            self.judgement(judgement).domain.is_none_or(|domain| {
                matches!(
                    domain.holds(&mut self.store, &mut cache, Default::default(), &[term], 0),
                    Ok(Some(true))
                )
            })
        })
    }

    /// Reads one judgement whose arguments are terms or unknowns, whichever positions those are at.
    pub(crate) fn read_open_goal(&mut self, text: &str, bindings: &[Binding]) -> Option<Goal> {
        let tree = self.parse_formula(text, bindings).ok()?;
        self.plain_goal(&tree, text)
    }

    fn parse_formula(&mut self, text: &str, bindings: &[Binding]) -> Result<Tree, SyntaxError> {
        let mut grammar = Grammar::new(&self.signature, &self.stems, false);
        let mut sorts = SortChecker::default();
        for Binding { name, term } in bindings {
            grammar.bind(name, *term, |sort| {
                sorts.check(&self.signature, &self.store, *term, sort)
            });
        }
        if text.contains('?') {
            grammar.allow_any_unknown();
        }
        let parse = |grammar: &Grammar, store: &mut Store| {
            grammar.parse(store, text, 0..text.len(), Target::Formula, TextKind::Goal)
        };
        let tree = parse(&grammar, &mut self.store)?;
        let names = primed_names(&self.signature, &tree);
        if names.is_empty() {
            return Ok(tree);
        }
        for name in names {
            let term = self.store.identifier(&name);
            grammar.bind(&name, term, |sort| {
                sorts.check(&self.signature, &self.store, term, sort)
            });
        }
        parse(&grammar, &mut self.store)
    }

    fn parse_goal(&mut self, text: &str, bindings: &[Binding]) -> Result<Goal, SyntaxError> {
        let tree = self.parse_formula(text, bindings)?;
        if let Some(goal) = self.plain_goal(&tree, text) {
            let given = Mode::of(goal.arguments.iter().map(Option::is_some));
            if self.judgement(goal.judgement).mode_for(given).is_some() {
                return Ok(goal);
            }
        }
        let mut lowering = Lowering::new(&self.signature, &mut self.store, &[]);
        let (formula, fragments) = lowering.premise(&tree, text)?;
        let variables = lowering.variables;
        let mut goal = self.ask(formula, fragments, variables)?;
        let is_used = |binding: &&Binding| {
            tree.tokens.iter().any(|token| token.text == binding.name)
                && has_constant(&tree, binding.term)
        };
        goal.question = Some((
            text.to_owned(),
            bindings.iter().filter(is_used).cloned().collect(),
        ));
        Ok(goal)
    }

    /// The goal, if each argument is a term or an unknown of its own.
    fn plain_goal(&mut self, tree: &Tree, text: &str) -> Option<Goal> {
        let mut lowering = Lowering::new(&self.signature, &mut self.store, &[]);
        let (atom, ..) = lowering
            .conclusion(tree, text)
            .ok()
            .filter(|it| it.2.is_empty())?;
        let variables = lowering.variables;
        let mut goal = Goal::of(atom.judgement, &[]);
        for (position, argument) in atom.arguments.iter().enumerate() {
            let sort = self.signature.position_sort(atom.judgement, position);
            goal.arguments.push(match *argument {
                Pattern::Ground(term) => Some(term),
                Pattern::Var(var)
                    if var == goal.unknowns.len()
                        && self.signature.is_subsort(sort, variables[var].sort) =>
                {
                    goal.unknowns.push(variables[var].name.clone());
                    None
                }
                _ => return None,
            });
        }
        Some(goal)
    }

    /// Makes a judgement that holds of the unknowns of `formula` when it does.
    pub(crate) fn ask(
        &mut self,
        formula: Formula,
        fragments: Vec<Fragment>,
        variables: Vec<super::Variable>,
    ) -> Result<Goal, SyntaxError> {
        let mut unknowns = Vec::new();
        positive_variables(&formula, &mut unknowns);
        self.ask_about(&unknowns, formula, fragments, variables)
    }

    /// The same for a judgement of just these variables.
    pub(super) fn ask_about(
        &mut self,
        unknowns: &[Var],
        formula: Formula,
        fragments: Vec<Fragment>,
        variables: Vec<super::Variable>,
    ) -> Result<Goal, SyntaxError> {
        let origin = Origin {
            source: self.sources.len() - 1,
            span: 0..self.sources[self.sources.len() - 1].text().len(),
        };
        let (mut pieces, mut positions) = (Vec::new(), Vec::new());
        for fragment in &fragments {
            pieces.push(match *fragment {
                Fragment::Variable { var, .. } if unknowns.contains(&var) => {
                    positions.push(var);
                    Piece::Hole {
                        sort: variables[var].sort,
                        quoted: false,
                    }
                }
                Fragment::Variable { var, .. } => Piece::Symbol(variables[var].name.clone()),
                Fragment::Text(ref text) => Piece::Symbol(text.clone()),
            });
        }
        if positions.len() > Mode::MAX_POSITIONS {
            return Err(SyntaxError::new(
                origin.span,
                "this goal has too many unknowns",
            ));
        }
        let notation = Notation {
            pieces,
            precedence: None,
        };
        let judgement = self.add_auxiliary(
            "goal".to_owned(),
            "goal",
            &notation.holes().collect::<Vec<_>>(),
            false,
        );
        let declared = &mut self.signature.judgements[judgement.0 as usize];
        (declared.notation, declared.modes) = (notation, vec![Mode(0)]);
        let unknowns = positions
            .iter()
            .map(|&var| variables[var].name.clone())
            .collect();
        let goal = Goal {
            judgement,
            arguments: vec![None; positions.len()],
            unknowns,
            question: None,
        };
        let draft = Draft {
            name: "goal".to_owned(),
            section: None,
            erratum: None,
            origin,
            in_hints: false,
            variables,
            shared: 0,
            premises: vec![(formula, Some(fragments.clone()))],
            conclusion: Atom {
                judgement,
                arguments: positions.into_iter().map(Pattern::Var).collect(),
            },
            written_conclusion: fragments,
        };
        let rule = draft.flatten(self)?;
        self.put(rule);
        Ok(goal)
    }

    /// Reads a file of facts: instances of the judgements that are declared `assumed`.
    pub(crate) fn read_facts(&mut self, source: &Source) -> Result<Vec<Fact>, InputError> {
        let grammar = Grammar::new(&self.signature, &self.stems, false);
        let mut read = |span: std::ops::Range<usize>| {
            let tree = grammar.parse(
                &mut self.store,
                source.text(),
                span.clone(),
                Target::Formula,
                TextKind::Data,
            )?;
            let (atom, ..) = Lowering::new(&self.signature, &mut self.store, &[])
                .conclusion(&tree, source.text())?;
            let judgement = self.signature.judgement(atom.judgement);
            if !matches!(judgement.definition, DefinedBy::Assumed) {
                let help = "only a judgement that is declared `assumed` takes facts";
                return Err(SyntaxError::new(
                    span,
                    format!("`{}` can't be assumed", judgement.key),
                )
                .help(help));
            }
            let arguments = atom
                .arguments
                .iter()
                .map(|argument| argument.instantiate(&mut self.store, &|_| None));
            let arguments = arguments
                .collect::<Option<_>>()
                .ok_or_else(|| SyntaxError::new(span, "a fact can't apply a function"))?;
            Ok(Fact {
                judgement: atom.judgement,
                arguments,
            })
        };
        syntax::statements(source.text())
            .into_iter()
            .map(|span| read(span).map_err(|error| error.within(source)))
            .collect()
    }

    /// The term of `sort` that `text` spells.
    pub(crate) fn read_term(
        &self,
        store: &mut Store,
        text: &str,
        sort: SortId,
    ) -> Result<Term, InputError> {
        let source = Source::new("term".as_ref(), text.to_owned());
        if let Some(definitions) = &self.definitions {
            return definitions.read_term(store, &source);
        }
        let grammar = Grammar::new(&self.signature, &self.stems, false);
        let (span, target) = (
            0..source.text().len(),
            Target::Term(self.signature.sort(sort).base),
        );
        let tree = grammar.parse(store, source.text(), span, target, TextKind::Data);
        let term = tree.and_then(|tree| ground_term(&self.signature, store, &tree));
        term.map_err(|error| error.within(&source))
    }

    /// The terms that a file can be read as: one for each sort that has a different reading.
    pub(crate) fn read_terms(&mut self, source: &Source) -> Result<Vec<Term>, InputError> {
        if let Some(definitions) = &self.definitions {
            return Ok(vec![definitions.read_term(&mut self.store, source)?]);
        }
        let grammar = Grammar::new(&self.signature, &self.stems, false);
        let statements = syntax::statements(source.text());
        let span = statements.first().map_or(0, |first| first.start)
            ..statements.last().map_or(0, |last| last.end);
        let (mut terms, mut furthest) = (Vec::new(), SyntaxError::new(0..0, "expected a term"));
        for &sort in grammar.base_sorts() {
            let tree = grammar.parse(
                &mut self.store,
                source.text(),
                span.clone(),
                Target::Term(sort),
                TextKind::Data,
            );
            match tree.and_then(|tree| ground_term(&self.signature, &mut self.store, &tree)) {
                Ok(term) if !terms.contains(&term) => terms.push(term),
                Err(error) if error.span.start >= furthest.span.start => furthest = error,
                _ => {}
            }
        }
        if terms.is_empty() {
            Err(furthest.within(source))
        } else {
            Ok(terms)
        }
    }
}

/// The bare words with a prime that `tree` takes for unknowns, but at a position that should be given.
fn primed_names(signature: &Signature, tree: &Tree) -> Vec<String> {
    let (mut names, mut pending) = (Vec::new(), vec![(tree.root, false)]);
    while let Some((node, is_given)) = pending.pop() {
        match tree.node(node) {
            (Meaning::Variable(at, _), _)
                if is_given
                    && tree.tokens[at].text.contains('\'')
                    && (at == 0 || !tree.tokens[at - 1].is("?")) =>
            {
                names.push(tree.tokens[at].text.clone())
            }
            (Meaning::Holds(id) | Meaning::Apply(id), parts)
                if node == tree.root
                    || is_given
                    || signature.written_role(id) == super::Role::Function =>
            {
                let modes = &signature.judgement(id).modes;
                let is_input = |at| !modes.is_empty() && modes.iter().all(|mode| mode.gives(at));
                pending.extend(
                    parts
                        .iter()
                        .enumerate()
                        .map(|(at, &part)| (part, is_input(at))),
                );
            }
            (Meaning::Construct(id), parts) => {
                let is_bound = |at| {
                    signature
                        .constructor(id)
                        .binders
                        .iter()
                        .any(|it| it.name == at)
                };
                pending.extend(
                    parts
                        .iter()
                        .enumerate()
                        .map(|(at, &part)| (part, is_given || is_bound(at))),
                );
            }
            (Meaning::Join(_) | Meaning::Equal, parts) => {
                pending.extend(parts.iter().map(|&part| (part, is_given)))
            }
            _ => {}
        }
    }
    names
}

fn has_constant(tree: &Tree, term: Term) -> bool {
    let mut pending = vec![tree.root];
    while let Some(node) = pending.pop() {
        match tree.node(node) {
            (meaning, _) if meaning == Meaning::Constant(term) => return true,
            (_, parts) => pending.extend(parts),
        }
    }
    false
}

/// The variables that a derivation of `formula` gives values to.
pub(super) fn positive_variables(formula: &Formula, found: &mut Vec<Var>) {
    match formula {
        Formula::Holds(_) | Formula::Equal(..) | Formula::Each(_) => {
            formula.each_variable(&mut |var| found.push(var))
        }
        Formula::And(parts) | Formula::Or(parts) => parts
            .iter()
            .for_each(|part| positive_variables(part, found)),
        Formula::Select { result, .. } | Formula::Collect { result, .. } => found.push(*result),
        Formula::Not(_) | Formula::ForAll { .. } => {}
    }
}

/// The term of a text that was parsed as data.
pub(crate) fn ground_term(
    signature: &Signature,
    store: &mut Store,
    tree: &Tree,
) -> Result<Term, SyntaxError> {
    let pattern = Lowering::new(signature, store, &[]).term(tree)?;
    pattern
        .instantiate(store, &|_| None)
        .ok_or_else(|| SyntaxError::new(0..0, "expected a term with no variable"))
}
