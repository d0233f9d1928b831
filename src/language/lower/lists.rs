//! Lists with dots in one rule. Each stretch of a family, such as `e1, ..., en`, is one variable, and each
//! member, such as `ei`, is another. What their indices say of them becomes further premises.

use super::formula::{Each, Formula};
use super::{Binders, Line, Lowering, Purpose};
use crate::language::notation::dots::{Dots, Index, Mark};
use crate::language::notation::{Meaning, NodeId};
use crate::language::{Atom, Literals, Pattern, SortId, SyntaxError, Var};
use crate::logic::builtin::arithmetic;
use crate::logic::term::Collection;
use crate::logic::term::ConstructorId;

/// The members of a family from one index to another, as a list; or, if there is no `last`, one member.
#[derive(Clone)]
pub(super) struct Stretch {
    family: String,
    first: Index,
    last: Option<Index>,
    var: Var,
}

impl Stretch {
    fn end(&self) -> &Index {
        self.last.as_ref().unwrap_or(&self.first)
    }
}

impl Lowering<'_> {
    /// The variable for a token that is marked as a member of its family.
    pub(super) fn member(
        &mut self,
        family: &str,
        index: &Index,
        written: &str,
        sort: SortId,
    ) -> Var {
        self.stretch(family, (index, None), written.to_owned(), sort)
    }

    fn stretch(
        &mut self,
        family: &str,
        (first, last): (&Index, Option<&Index>),
        name: String,
        sort: SortId,
    ) -> Var {
        let is_it =
            |it: &&Stretch| it.family == family && it.first == *first && it.last.as_ref() == last;
        if let Some(known) = self
            .stretches
            .iter()
            .find(is_it)
            .filter(|_| self.purpose == Purpose::Rule)
        {
            return known.var;
        }
        let var = self.add_variable(name, sort);
        self.stretches.push(Stretch {
            family: family.to_owned(),
            first: first.clone(),
            last: last.cloned(),
            var,
        });
        var
    }

    /// Lowers what is repeated with `lower`, and gives each family in it its list.
    fn repeated<'t, T>(
        &mut self,
        line: &mut Line<'t>,
        nodes: &[NodeId],
        lower: impl FnOnce(&mut Self, &mut Line) -> Result<T, SyntaxError>,
    ) -> Result<(usize, &'t Dots, T, Each), SyntaxError> {
        let tree = line.tree;
        let (Meaning::Variable(open, _), _) = tree.node(nodes[0]) else {
            return Err(line.error("expected a list"));
        };
        let Some(Mark::List(dots)) = tree.marks.get(&open) else {
            return Err(line.error("expected a list"));
        };
        let (outer, before) = (std::mem::take(&mut line.calls), self.variables.len());
        let lowered = lower(self, line)?;
        let body = Formula::And(std::mem::replace(&mut line.calls, outer));
        let mut lists = Vec::new();
        for (family, item) in std::mem::take(&mut line.items) {
            let (sort, name) = (
                self.variables[item].sort,
                format!("%{}", self.variables.len()),
            );
            let is_flat = self.signature.sort(sort).members.has_collections();
            let Some(list) = self.signature.plumbing.list_of(sort).filter(|_| !is_flat) else {
                return Err(line.error(&format!("`{family}` may be a sequence or a set, so a list of them would run together"))
                    .help("wrap each in a constructor"));
            };
            lists.push((
                self.stretch(&family, (&dots.first, Some(&dots.last)), name, list),
                Pattern::Var(item),
            ));
        }
        let is_named = |var: &Var| {
            *var < before
                || self.names.values().any(|it| it == var)
                || self.stretches.iter().any(|it| it.var == *var)
        };
        let named = (0..self.variables.len()).filter(is_named).collect();
        let each = Each {
            lists,
            fold: None,
            named,
            body: Box::new(body),
        };
        Ok((open, dots, lowered, each))
    }

    /// `P1 ... Pn`.
    pub(super) fn repeated_premise(
        &mut self,
        line: &mut Line,
        nodes: &[NodeId],
        binders: &Binders,
        depth: usize,
    ) -> Result<Formula, SyntaxError> {
        let lower =
            |this: &mut Self, line: &mut Line| this.formula(line, nodes[1], binders, depth + 1);
        let (.., body, each) = self.repeated(line, nodes, lower)?;
        Ok(Formula::Each(Each {
            body: Box::new(body),
            ..each
        }))
    }

    /// `t1, ..., tn` where a list of `sort` is expected.
    pub(super) fn repeated_term(
        &mut self,
        line: &mut Line,
        sort: SortId,
        nodes: &[NodeId],
        binders: &Binders,
    ) -> Result<Pattern, SyntaxError> {
        let lower = |this: &mut Self, line: &mut Line| this.pattern(line, nodes[1], binders);
        let (open, dots, (item, _), mut each) = self.repeated(line, nodes, lower)?;
        let list = match &each.lists[..] {
            [(list, only)] if *only == item => *list,
            _ if self.purpose == Purpose::Subset => {
                let list = self.add_temporary(sort);
                self.lists_of_shapes.push((list, item));
                list
            }
            _ => {
                let list = self.add_temporary(sort);
                each.lists.push((list, item));
                line.calls.push(Formula::Each(each));
                list
            }
        };
        // It goes by the first text that is written for it, and prints with that text's separator.

        let variable = &mut self.variables[list];
        if !variable.is_shown() {
            variable.name.clone_from(&dots.text);
            let item = |sort| self.signature.plumbing.lists.get(&sort).map(|it| it.item);
            if item(variable.sort) == item(sort) {
                variable.sort = sort;
            }
        }
        line.occurrences
            .extend((variable.name == dots.text).then_some((open, list)));
        Ok(Pattern::Var(list))
    }

    /// `Γ, x1:τ1, ..., xn:τn`, where `constructor` adds one entry. `nodes` are the start, the dots and the entry's parts.
    pub(super) fn folded(
        &mut self,
        line: &mut Line,
        constructor: ConstructorId,
        nodes: &[NodeId],
        binders: &Binders,
    ) -> Result<Pattern, SyntaxError> {
        let sort = self.signature.constructor(constructor).sort;
        let (first, start) = (
            self.pattern(line, nodes[0], binders)?.0,
            self.add_temporary(sort),
        );
        line.calls.push(Formula::Equal(Pattern::Var(start), first));
        let lower = |this: &mut Self, line: &mut Line| this.patterns(line, &nodes[2..], binders);
        let (.., (entry, _), each) = self.repeated(line, &nodes[1..], lower)?;
        let whole = self.add_temporary(sort);
        let step = Pattern::Construct(constructor, [vec![Pattern::Var(whole)], entry].concat());
        line.calls.push(Formula::Each(Each {
            fold: Some((start, whole, step)),
            ..each
        }));
        Ok(Pattern::Var(whole))
    }

    /// What the indices of the rule's lists say, once all its lines are lowered.
    pub(in crate::language) fn index_premises(&mut self) -> Vec<Formula> {
        let (stretches, mut premises) = (self.stretches.clone(), Vec::new());
        for stretch in &stretches {
            if let Some(last) = &stretch.last {
                self.spans(stretch.var, &stretch.first, last, &mut premises);
            }
            let Some(whole) =
                whole_of(&stretches, &stretch.family).filter(|it| it.var != stretch.var)
            else {
                continue;
            };
            let sort = self.variables[whole.var].sort;
            let [before, after] = [(); 2].map(|()| self.add_temporary(sort));
            let parts = [before, stretch.var, after].map(Pattern::Var).to_vec();
            premises.push(Formula::Equal(
                Pattern::Var(whole.var),
                Pattern::Join(Collection::Sequence, parts),
            ));
            self.spans(before, &whole.first, &stretch.first.plus(-1), &mut premises);
        }
        premises
    }

    /// Says that `list` has a member for each index from `first` to `last`, unless a letter that nothing
    /// else uses makes that true of any list.
    fn spans(&mut self, list: Var, first: &Index, last: &Index, premises: &mut Vec<Formula>) {
        let Some(indexing) = &self.signature.plumbing.indexing else {
            return;
        };
        let is_alone = |letter: &String| {
            let indices = self
                .stretches
                .iter()
                .flat_map(|it| [&it.first].into_iter().chain(&it.last));
            indices.filter(|it| it.letters.contains(letter)).count() == 1
                && self.number_named(letter).is_none()
        };
        if first.letters.is_empty() && last.letters.iter().any(is_alone) {
            return;
        }
        let length = match first.letters.is_empty() {
            true => self.value(&last.plus(1 - first.offset), premises),
            false => {
                let length = Pattern::Var(self.add_temporary(indexing.sort));
                let sum = vec![
                    length.clone(),
                    self.value(first, premises),
                    self.value(&last.plus(1), premises),
                ];
                premises.push(Formula::Holds(
                    self.signature.plumbing.call(&arithmetic::PLUS, sum),
                ));
                length
            }
        };
        premises.push(Formula::Holds(Atom {
            judgement: indexing.length,
            arguments: vec![Pattern::Var(list), length],
        }));
    }

    /// The rule's own variable of this name, if it can be a number, and so is the index of that name.
    fn number_named(&self, letter: &str) -> Option<Var> {
        let is_number = |var: &Var| {
            let literals = self
                .signature
                .sort(self.variables[*var].sort)
                .members
                .literals;
            Literals::named("natural").is_some_and(|it| it.within(literals))
        };
        self.names.get(letter).copied().filter(is_number)
    }

    fn value(&mut self, index: &Index, premises: &mut Vec<Formula>) -> Pattern {
        let sort = self
            .signature
            .plumbing
            .indexing
            .as_ref()
            .map_or(SortId::ANY, |it| it.sort);
        let mut terms = Vec::new();
        for letter in &index.letters {
            let var = self
                .number_named(letter)
                .unwrap_or_else(|| self.named(&format!("%{letter}"), sort));
            terms.push(Pattern::Var(var));
        }
        let offset = Pattern::Ground(self.store.integer(index.offset));
        terms.extend((index.offset != 0).then(|| offset.clone()));
        let add = |left, right| {
            let sum = Pattern::Var(self.add_temporary(sort));
            premises.push(Formula::Holds(
                self.signature
                    .plumbing
                    .call(&arithmetic::PLUS, vec![left, right, sum.clone()]),
            ));
            sum
        };
        terms.into_iter().reduce(add).unwrap_or(offset)
    }
}

/// The list of `family` that has all its other stretches in it, if there is one.
fn whole_of<'s>(stretches: &'s [Stretch], family: &str) -> Option<&'s Stretch> {
    let own = || stretches.iter().filter(|it| it.family == family);
    let is_within = |part: &Stretch, whole: &Stretch| {
        let (end, last) = (part.end(), whole.end());
        (end.letters != last.letters || end.offset <= last.offset)
            && (!part.first.letters.is_empty() || part.first.offset >= whole.first.offset)
    };
    own()
        .filter(|whole| whole.last.is_some() && whole.first.letters.is_empty())
        .filter(|whole| own().all(|part| is_within(part, whole)))
        .max_by_key(|whole| (whole.end().letters.len(), whole.end()))
}
