//! Lists whose items bind, as in `case e of x1 ⇒ e1 | ... | xn ⇒ en`. Taking such a list apart and asking a
//! premise of each item are two walks. Between them the names would be a list in the open, where none could be
//! fresh. As one walk, each name stays inside its step, as that of any other binder does.

use super::formula::{Draft, Each, Formula};
use crate::language::plumbing::Plumbing;
use crate::language::{Fragment, Pattern, Var};
use crate::logic::builtin::names;

type Premises = Vec<(Formula, Option<Vec<Fragment>>)>;

impl Draft {
    /// Joins each walk that opens binders to the premise that alone uses their names.
    pub(super) fn join_branches(&mut self, plumbing: &Plumbing) {
        // A hint must keep the variables of its rule.
        if self.shared > 0 {
            return;
        }
        for opening in (0..self.premises.len()).rev() {
            let mut askings = 0..opening;
            if let Some(joined) = askings.find_map(|asking| self.joined(plumbing, opening, asking))
            {
                self.premises = joined;
            }
        }
    }

    /// The premises with the one at `opening` made part of that at `asking`, if that hides every bound name.
    fn joined(&self, plumbing: &Plumbing, opening: usize, asking: usize) -> Option<Premises> {
        let ((Formula::Each(opens), None), (Formula::Each(asks), Some(_))) =
            (&self.premises[opening], &self.premises[asking])
        else {
            return None;
        };
        let (whole, bound) = (opens.lists.last()?.0, bound_names(plumbing, &opens.body));
        if bound.is_empty() || opens.fold.is_some() || asks.fold.is_some() {
            return None;
        }
        let walks = |each: &Each, list: Var| each.lists.iter().any(|it| it.0 == list);
        if !asks.lists.iter().any(|it| walks(opens, it.0)) {
            return None;
        }
        let length = plumbing.indexing.as_ref()?.length;
        let mut premises = self.premises.clone();
        premises.remove(opening);
        premises[asking].0 = Formula::And(Vec::new());
        let mut used = Vec::new();
        for (premise, _) in &mut premises {
            // Every list of the walk is as long as the whole.
            if let Formula::Holds(atom) = premise
                && atom.judgement == length
                && matches!(atom.arguments[0], Pattern::Var(list) if walks(opens, list))
            {
                atom.arguments[0] = Pattern::Var(whole);
            }
            premise.each_variable(&mut |var| used.push(var));
        }
        for part in [
            &Formula::Holds(self.conclusion.clone()),
            &opens.body,
            &asks.body,
        ] {
            part.each_variable(&mut |var| used.push(var));
        }

        let (mut lists, mut body) = (Vec::new(), vec![(*opens.body).clone()]);
        for (list, item) in &opens.lists {
            let twin = asks.lists.iter().find(|it| it.0 == *list);
            body.extend(twin.map(|it| Formula::Equal(item.clone(), it.1.clone())));
            let is_hidden = (twin.is_some() || bound.contains(item)) && !used.contains(list);
            match is_hidden {
                true => {}
                false if bound.contains(item) => return None,
                false => lists.push((*list, item.clone())),
            }
        }
        // A name that is the same in every item belongs to the whole rule.
        if !bound
            .iter()
            .all(|name| opens.lists.iter().any(|it| it.1 == *name))
        {
            return None;
        }
        lists.extend(asks.lists.iter().filter(|it| !walks(opens, it.0)).cloned());
        body.push((*asks.body).clone());
        let mut own = Vec::new();
        self.premises[opening]
            .0
            .each_variable(&mut |var| own.push(var));
        let is_named = |var: &&Var| opens.named.contains(var) || !own.contains(var);
        premises[asking].0 = Formula::Each(Each {
            lists,
            fold: None,
            named: asks.named.iter().filter(is_named).copied().collect(),
            body: Box::new(Formula::And(body)),
        });
        Some(premises)
    }
}

fn bound_names(plumbing: &Plumbing, formula: &Formula) -> Vec<Pattern> {
    match formula {
        Formula::And(parts) => parts
            .iter()
            .flat_map(|it| bound_names(plumbing, it))
            .collect(),
        Formula::Holds(atom) if plumbing.judgement(&names::BINDS) == Some(atom.judgement) => {
            let mut bound = Vec::new();
            atom.arguments[1].each_variable(&mut |var| bound.push(Pattern::Var(var)));
            bound
        }
        _ => Vec::new(),
    }
}
