//! Whether a rule, or a premise, is of a form that a lemma leaves open. In doubt it is not.

use crate::language::{Atom, Clause, Pattern, Premise, RuleSet, SortChecker, SortId};

/// Whether `rule` is an instance of `form`, but for further premises.
pub(super) fn has(set: &RuleSet, form: &Clause, rule: &Clause) -> bool {
    let mut instance = Instance::new(set, form, rule);
    instance.atom(&form.conclusion, &rule.conclusion) && instance.premises(&form.premises)
}

/// Whether `atom`, which stands in `clause`, is an instance of the conclusion of `form`.
pub(in crate::language) fn concludes(
    set: &RuleSet,
    form: &Clause,
    clause: &Clause,
    atom: &Atom,
) -> bool {
    form.conclusion.judgement == atom.judgement
        && Instance::new(set, form, clause).atom(&form.conclusion, atom)
}

/// What each variable of a form stands for in a rule.
#[derive(Clone)]
struct Instance<'a> {
    set: &'a RuleSet,
    form: &'a Clause,
    rule: &'a Clause,
    values: Vec<Option<Pattern>>,
}

impl<'a> Instance<'a> {
    fn new(set: &'a RuleSet, form: &'a Clause, rule: &'a Clause) -> Self {
        Instance {
            set,
            form,
            rule,
            values: vec![None; form.variables.len()],
        }
    }

    fn premises(&self, wanted: &[Premise]) -> bool {
        let Some((first, rest)) = wanted.split_first() else {
            return true;
        };
        self.rule.premises.iter().any(|premise| {
            let mut instance = self.clone();
            matches!((first, premise), (Premise::Holds(ours), Premise::Holds(theirs)) if instance.atom(ours, theirs))
                && instance.premises(rest)
        })
    }

    fn atom(&mut self, ours: &Atom, theirs: &Atom) -> bool {
        ours.judgement == theirs.judgement && self.patterns(&ours.arguments, &theirs.arguments)
    }

    fn patterns(&mut self, ours: &[Pattern], theirs: &[Pattern]) -> bool {
        ours.len() == theirs.len()
            && ours
                .iter()
                .zip(theirs)
                .all(|(ours, theirs)| self.pattern(ours, theirs))
    }

    fn pattern(&mut self, ours: &Pattern, theirs: &Pattern) -> bool {
        match (ours, theirs) {
            (&Pattern::Var(var), _) => {
                self.values[var].get_or_insert_with(|| theirs.clone()) == theirs
                    && self.is_of(theirs, self.form.variables[var].sort)
            }
            (Pattern::Construct(our, ours), Pattern::Construct(their, theirs)) => {
                our == their && self.patterns(ours, theirs)
            }
            (Pattern::Construct(our, ours), &Pattern::Ground(term)) => self
                .set
                .store
                .as_construct(term)
                .is_some_and(|(their, theirs)| {
                    *our == their
                        && self.patterns(
                            ours,
                            &Vec::from_iter(theirs.iter().copied().map(Pattern::Ground)),
                        )
                }),
            (Pattern::Join(our, ours), Pattern::Join(their, theirs)) => {
                our == their && self.patterns(ours, theirs)
            }
            (Pattern::Ground(_), _) => ours == theirs,
            _ => false,
        }
    }

    /// Whether every instance of a pattern of the rule is of `sort`.
    fn is_of(&self, pattern: &Pattern, sort: SortId) -> bool {
        let signature = &self.set.signature;
        let members = &signature.sort(sort).members;
        match pattern {
            Pattern::Var(var) => signature.is_subsort(self.rule.variables[*var].sort, sort),
            Pattern::Ground(term) => {
                SortChecker::default().has_sort(signature, &self.set.store, *term, sort)
            }
            Pattern::Join(collection, parts) => members
                .collections(*collection)
                .is_some_and(|of| parts.iter().all(|it| self.is_of(it, of))),
            Pattern::Construct(form, parts) => {
                let fits = |(part, hole): (&Pattern, &Pattern)| matches!(*hole, Pattern::Var(sort) if self.is_of(part, SortId(sort as u32)));
                let is_shape = |shape: &Pattern| matches!(shape, Pattern::Construct(its, holes) if its == form && parts.iter().zip(holes).all(fits));
                members.constructors.contains(form.0 as usize)
                    || members.shapes.iter().any(is_shape)
            }
        }
    }
}
