//! Nested formulas, and their flattening into premises by way of auxiliary judgements.

use std::sync::Arc;

use crate::language::Clause;
use crate::language::{
    Atom, Fragment, Judgement, JudgementId, Mode, Notation, Origin, Pattern, Piece, Premise, Role,
    Rule, RuleSet, Section, SortId, SyntaxError, Var, Variable, Written,
};

/// A premise as written. A variable that occurs only within a formula is existential there.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Holds(Atom),
    Equal(Pattern, Pattern),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    ForAll {
        item: Var,
        range: Pattern,
        body: Box<Formula>,
    },
    Select {
        result: Var,
        item: Var,
        index: Option<Var>,
        range: Pattern,
        body: Box<Formula>,
    },
    Collect {
        result: Var,
        item: Var,
        body: Box<Formula>,
    },
}

impl Formula {
    /// Visits each occurrence of a variable, those that bind it included.
    pub(crate) fn each_variable(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Formula::Holds(atom) => atom
                .arguments
                .iter()
                .for_each(|pattern| pattern.each_variable(visit)),
            Formula::Equal(left, right) => [left, right]
                .iter()
                .for_each(|side| side.each_variable(visit)),
            Formula::Not(body) => body.each_variable(visit),
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().for_each(|part| part.each_variable(visit))
            }
            Formula::ForAll { item, range, body } => {
                visit(*item);
                range.each_variable(visit);
                body.each_variable(visit);
            }
            Formula::Select {
                result,
                item,
                index,
                range,
                body,
            } => {
                [*result, *item]
                    .into_iter()
                    .chain(*index)
                    .for_each(&mut *visit);
                range.each_variable(visit);
                body.each_variable(visit);
            }
            Formula::Collect { result, item, body } => {
                [*result, *item].into_iter().for_each(&mut *visit);
                body.each_variable(visit);
            }
        }
    }
}

/// A rule whose premises are still formulas.
pub(crate) struct Draft {
    pub(crate) name: String,
    pub(crate) section: Option<Arc<Section>>,
    pub(crate) erratum: Option<String>,
    pub(crate) origin: Origin,
    pub(crate) in_hints: bool,
    pub(crate) variables: Vec<Variable>,
    /// How many of the first variables belong to another rule, which a hint shares.
    pub(crate) shared: usize,
    /// Each with its text, which the functions applied in the conclusion lack.
    pub(crate) premises: Vec<(Formula, Option<Vec<Fragment>>)>,
    pub(crate) conclusion: Atom,
    pub(crate) written_conclusion: Vec<Fragment>,
}

impl Draft {
    /// Makes the rule, and puts the auxiliary rules that it needs in force.
    pub(crate) fn flatten(self, set: &mut RuleSet) -> Result<Rule, SyntaxError> {
        let mut uses: Vec<usize> = (0..self.variables.len())
            .map(|var| usize::from(var < self.shared))
            .collect();
        Formula::Holds(self.conclusion.clone()).each_variable(&mut |var| uses[var] += 1);
        self.premises
            .iter()
            .for_each(|(formula, _)| formula.each_variable(&mut |var| uses[var] += 1));
        let mut flattener = Flattener {
            set,
            draft: &self,
            uses,
            helpers: 0,
        };
        let (mut body, mut written_premises) = (Body::default(), Vec::new());
        for (formula, fragments) in &self.premises {
            let start = body.premises.len();
            flattener.add(formula, &mut body)?;
            let premises = start..body.premises.len();
            written_premises.extend(fragments.clone().map(|fragments| Written {
                fragments,
                premises,
            }));
        }
        let mut variables = self.variables;
        body.locals
            .iter()
            .for_each(|&var| variables[var].local = true);
        let clause = Clause {
            variables,
            premises: body.premises,
            conclusion: self.conclusion,
        };
        Ok(Rule {
            section: self.section,
            erratum: self.erratum,
            written_premises,
            written_conclusion: self.written_conclusion,
            ..Rule::new(self.name, clause, self.origin)
        })
    }
}

#[derive(Default)]
struct Body {
    premises: Vec<Premise>,
    /// The variables that get no value at this level.
    locals: Vec<Var>,
}

struct Flattener<'a> {
    set: &'a mut RuleSet,
    draft: &'a Draft,
    /// How often each variable occurs in the whole rule.
    uses: Vec<usize>,
    helpers: usize,
}

impl Flattener<'_> {
    /// The variables of `formula`: those that occur elsewhere too, and those that don't.
    fn split_variables(&self, formula: &Formula) -> (Vec<Var>, Vec<Var>) {
        let mut here = std::collections::BTreeMap::new();
        formula.each_variable(&mut |var| *here.entry(var).or_insert(0) += 1);
        here.keys().partition(|var| here[var] < self.uses[**var])
    }

    fn add(&mut self, formula: &Formula, body: &mut Body) -> Result<(), SyntaxError> {
        let premise = match formula {
            Formula::And(parts) => return parts.iter().try_for_each(|part| self.add(part, body)),
            Formula::Holds(atom) => Premise::Holds(atom.clone()),
            Formula::Equal(left, right) => Premise::Equal(left.clone(), right.clone()),
            Formula::Or(_) => Premise::Holds(self.helper(formula, body)?),
            Formula::Not(inner) => {
                let own = self.split_variables(inner).1;
                match &**inner {
                    Formula::Equal(left, right) if own.is_empty() => Premise::Holds(Atom {
                        judgement: JudgementId::DIFFERENT,
                        arguments: vec![left.clone(), right.clone()],
                    }),
                    Formula::Holds(atom) => {
                        body.locals.extend(own);
                        Premise::Not(atom.clone())
                    }
                    _ => Premise::Not(self.test(inner, body)?),
                }
            }
            Formula::ForAll {
                item,
                range,
                body: inner,
            } => {
                body.locals.push(*item);
                Premise::ForAll {
                    item: *item,
                    range: range.clone(),
                    body: self.atom(inner, body)?,
                }
            }
            &Formula::Select {
                result,
                item,
                index,
                ref range,
                body: ref inner,
            } => {
                body.locals.extend([item].into_iter().chain(index));
                Premise::Select {
                    result,
                    item,
                    index,
                    range: range.clone(),
                    body: self.atom(inner, body)?,
                }
            }
            &Formula::Collect {
                result,
                item,
                body: ref inner,
            } => {
                body.locals.push(item);
                Premise::Collect {
                    result,
                    item,
                    body: self.atom(inner, body)?,
                }
            }
        };
        body.premises.push(premise);
        Ok(())
    }

    /// A helper that is only ever asked with everything given. In a hint it is not worth tabling.
    fn test(&mut self, formula: &Formula, body: &mut Body) -> Result<Atom, SyntaxError> {
        let atom = self.helper(formula, body)?;
        if self.draft.in_hints {
            self.set.signature.judgements[atom.judgement.0 as usize].strategy =
                crate::language::Strategy::Untabled;
        }
        Ok(atom)
    }

    /// An atom that holds when `formula` does, and has no variable of its own.
    fn atom(&mut self, formula: &Formula, body: &mut Body) -> Result<Atom, SyntaxError> {
        match formula {
            Formula::Holds(atom) if self.split_variables(formula).1.is_empty() => Ok(atom.clone()),
            _ => self.helper(formula, body),
        }
    }

    /// Makes an auxiliary judgement with a rule for each alternative of `formula`.
    fn helper(&mut self, formula: &Formula, outer: &mut Body) -> Result<Atom, SyntaxError> {
        let (shared, own) = self.split_variables(formula);
        outer.locals.extend(own);
        if shared.len() > Mode::MAX_POSITIONS {
            let message = format!(
                "part of this rule shares more than {} variables with the rest",
                Mode::MAX_POSITIONS
            );
            return Err(SyntaxError::new(self.draft.origin.span.clone(), message));
        }
        self.helpers += 1;
        let name = format!("{}/{}", self.draft.name, self.helpers);
        let sorts: Vec<SortId> = shared
            .iter()
            .map(|&var| self.draft.variables[var].sort)
            .collect();
        let key = format!(
            "{} ({name})",
            self.set.judgement(self.draft.conclusion.judgement).key
        );
        let judgement = self
            .set
            .add_auxiliary(key, &name, &sorts, self.draft.in_hints);
        let atom = Atom {
            judgement,
            arguments: shared.into_iter().map(Pattern::Var).collect(),
        };
        let alternatives = match formula {
            Formula::Or(parts) => parts.as_slice(),
            _ => std::slice::from_ref(formula),
        };
        for (i, alternative) in alternatives.iter().enumerate() {
            let mut body = Body::default();
            self.add(alternative, &mut body)?;
            let rule = self.helper_rule(format!("{name}.{}", i + 1), &atom, &body);
            self.set.put(rule);
        }
        Ok(atom)
    }

    /// The rule that concludes `atom` from `body`, with only the variables that it uses.
    fn helper_rule(&self, name: String, atom: &Atom, body: &Body) -> Rule {
        let mut kept: Vec<Var> = Vec::new();
        let mut rename = |var| {
            kept.iter()
                .position(|&other| other == var)
                .unwrap_or_else(|| {
                    kept.push(var);
                    kept.len() - 1
                })
        };
        let arguments = atom
            .arguments
            .iter()
            .map(|pattern| pattern.rename(&mut rename))
            .collect();
        let premises = body
            .premises
            .iter()
            .map(|premise| premise.rename(&mut rename))
            .collect();
        let variable = |&var: &Var| Variable {
            local: body.locals.contains(&var),
            ..self.draft.variables[var].clone()
        };
        let clause = Clause {
            variables: kept.iter().map(variable).collect(),
            premises,
            conclusion: Atom {
                judgement: atom.judgement,
                arguments,
            },
        };
        Rule {
            section: self.draft.section.clone(),
            erratum: self.draft.erratum.clone(),
            ..Rule::new(name, clause, self.draft.origin.clone())
        }
    }
}

impl RuleSet {
    /// Declares an auxiliary judgement that prints as `name(...)` and takes whatever modes it is called in.
    pub(crate) fn add_auxiliary(
        &mut self,
        mut key: String,
        name: &str,
        sorts: &[SortId],
        in_hints: bool,
    ) -> JudgementId {
        while self.signature.judgement_keyed(&key).is_some() {
            key.push('\'');
        }
        let mut pieces = vec![Piece::Symbol(format!("‹{name}›("))];
        for (i, &sort) in sorts.iter().enumerate() {
            if i > 0 {
                pieces.extend([Piece::Symbol(",".into()), Piece::Space]);
            }
            pieces.push(Piece::Hole {
                sort,
                quoted: false,
            });
        }
        pieces.push(Piece::Symbol(")".into()));
        let judgement = Judgement::new(
            key,
            Notation {
                pieces,
                precedence: None,
            },
        );
        self.signature.add_judgement(Judgement {
            role: Role::Auxiliary,
            in_hints,
            ..judgement
        })
    }
}
