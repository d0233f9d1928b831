//! Nested formulas, and their flattening into premises by way of auxiliary judgements.

use std::sync::Arc;

use crate::language::Clause;
use crate::language::modes;
use crate::language::{
    Atom, Fragment, Judgement, JudgementId, Mode, Notation, Origin, Pattern, Premise, Role, Rule,
    RuleSet, Section, SortId, SyntaxError, Var, Variable, Written,
};
use crate::logic::term::{Collection, Term};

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
    Each(Each),
}

/// Lists of one length, and what holds of their items at each position.
#[derive(Clone, Debug)]
pub(crate) struct Each {
    /// Each list, with the form of its items.
    pub(crate) lists: Vec<(Var, Pattern)>,
    /// If the items are entries added to a term, as in `Γ, x1:τ1, ..., xn:τn`: that term, the term with them all,
    /// and how the latter's variable gets one entry more.
    pub(crate) fold: Option<(Var, Var, Pattern)>,
    /// The variables that keep their values from one position to the next.
    pub(crate) named: Vec<Var>,
    pub(crate) body: Box<Formula>,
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
            Formula::Each(Each {
                lists, body, fold, ..
            }) => {
                if let Some((start, _, step)) = fold {
                    visit(*start);
                    step.each_variable(visit);
                }
                for (list, item) in lists {
                    visit(*list);
                    item.each_variable(visit);
                }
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
    pub(crate) fn flatten(mut self, set: &mut RuleSet) -> Result<Rule, SyntaxError> {
        self.join_branches(&set.signature.plumbing);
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
        // One that only stood for the items of a list is used nowhere.
        body.locals
            .extend((0..self.variables.len()).filter(|&var| flattener.uses[var] == 0));
        let mut variables = self.variables;
        body.locals
            .iter()
            .for_each(|&var| variables[var].local = true);
        let clause = Clause {
            variables,
            premises: body.premises,
            conclusion: self.conclusion,
        };
        let mut rule = Rule {
            section: self.section,
            erratum: self.erratum,
            written_premises: written_premises.into(),
            written_conclusion: self.written_conclusion.into(),
            ..Rule::new(self.name, clause, self.origin)
        };
        set.add_convention(&mut rule);
        Ok(rule)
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
            Formula::Holds(atom) => Premise::Holds(self.narrowed(atom)),
            Formula::Each(each) => Premise::Holds(self.each(formula, each, body)?),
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

    /// `atom`, but if it is `E[e] = e'` with a form for `e`, about a judgement that looks for just that form.
    fn narrowed(&mut self, atom: &Atom) -> Atom {
        let (mut atom, variables) = (atom.clone(), &self.draft.variables);
        let is_any = |filler: &Pattern| matches!(*filler, Pattern::Var(var) if self.set.signature.is_subsort(self.set.judgement(atom.judgement).sorts[1], variables[var].sort));
        if self.set.signature.written_role(atom.judgement) == Role::Function
            && self.set.signature.plumbing.plugs.contains(&atom.judgement)
            && !self
                .set
                .signature
                .plumbing
                .plugs
                .contains(&self.draft.conclusion.judgement)
            && !is_any(&atom.arguments[1])
        {
            atom.judgement = self.set.narrowed_plug(
                atom.judgement,
                &atom.arguments[1],
                variables,
                &self.draft.name,
            );
        }
        atom
    }

    /// Makes an auxiliary judgement that walks down the lists of `each` together.
    fn each(
        &mut self,
        formula: &Formula,
        each: &Each,
        outer: &mut Body,
    ) -> Result<Atom, SyntaxError> {
        let (elsewhere, own) = self.split_variables(formula);
        let walked = Vec::from_iter(
            each.lists
                .iter()
                .map(|it| it.0)
                .chain(each.fold.iter().map(|it| it.1)),
        );
        let is_list = |var: &Var| walked.contains(var);
        // What occurs only under a `not` is local to that, as ever.
        let is_kept = |var: &Var| {
            is_list(var) || each.named.contains(var) && !matches!(*each.body, Formula::Not(_))
        };
        let (kept, own): (Vec<Var>, Vec<Var>) = own.into_iter().partition(is_kept);
        outer.locals.extend(own);
        let others = elsewhere
            .into_iter()
            .chain(kept)
            .filter(|var| !is_list(var));
        let positions = Vec::from_iter(walked.iter().copied().chain(others));
        let (atom, name) = self.declare_helper(positions)?;
        let with_lists = |list: &dyn Fn(&(Var, Pattern)) -> Pattern| {
            let mut changed = atom.clone();
            changed
                .arguments
                .splice(..each.lists.len(), each.lists.iter().map(list));
            changed
        };
        let mut empty = with_lists(&|_| Pattern::Ground(Term::EMPTY_SEQUENCE));
        let mut longer = with_lists(&|(rest, item)| {
            let mut parts = vec![item.clone(), Pattern::Var(*rest)];
            // A fold takes its last entry off first.
            parts.rotate_left(each.fold.iter().len());
            super::join(Collection::Sequence, parts)
        });
        if let Some((start, _, step)) = &each.fold {
            (
                empty.arguments[each.lists.len()],
                longer.arguments[each.lists.len()],
            ) = (Pattern::Var(*start), step.clone());
        }
        let mut body = Body::default();
        self.add(&each.body, &mut body)?;
        body.premises.push(Premise::Holds(atom.clone()));
        let rules = [
            self.helper_rule(format!("{name}.1"), &empty, &Body::default()),
            self.helper_rule(format!("{name}.2"), &longer, &body),
        ];
        rules.into_iter().for_each(|rule| {
            self.set.put(rule);
        });
        self.set
            .signature
            .plumbing
            .walks
            .insert(atom.judgement, Mode::all(walked.len()));
        modes::declare_workable(self.set, atom.judgement, Mode::all(walked.len()));
        Ok(atom)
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
        let (atom, name) = self.declare_helper(shared)?;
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

    /// A new auxiliary judgement of the variables `shared`, and its name.
    fn declare_helper(&mut self, shared: Vec<Var>) -> Result<(Atom, String), SyntaxError> {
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
        Ok((atom, name))
    }

    /// The rule that concludes `atom` from `body`, with only the variables that it uses.
    fn helper_rule(&mut self, name: String, atom: &Atom, body: &Body) -> Rule {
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
        let mut rule = Rule {
            section: self.draft.section.clone(),
            erratum: self.draft.erratum.clone(),
            ..Rule::new(name, clause, self.draft.origin.clone())
        };
        self.set.add_convention(&mut rule);
        rule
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
        let judgement = Judgement::new(key, Notation::call(name, sorts));
        self.signature.add_judgement(Judgement {
            role: Role::Auxiliary,
            in_hints,
            ..judgement
        })
    }
}
