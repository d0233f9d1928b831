//! Auxiliary judgements, each of which stands for a formula and has a rule for each way that it holds.

use super::draft::{Draft, Scope};
use super::{Compiled, Compiler, ENTITY, logic};
use crate::base::deep;
use crate::language::{Atom, JudgementId, Mode, Pattern, Premise};
use crate::standards::oda::builtins::entity::ENTRY;
use crate::standards::oda::imcl::syntax::Formula;
use crate::standards::oda::imcl::walk::{Names, Node};

/// What an auxiliary judgement finds, in its last positions.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sought<'a> {
    /// The values of these variables.
    Values(&'a [String]),
    /// Each value of the variable that passes this built-in test.
    Such(&'a String, &'static str),
    /// The entry that pairs the values of two variables.
    Entry(&'a [String; 2]),
}

impl Sought<'_> {
    fn names(&self) -> &[String] {
        match *self {
            Sought::Values(names) => names,
            Sought::Such(name, _) => std::slice::from_ref(name),
            Sought::Entry(names) => names,
        }
    }
}

impl Compiler<'_> {
    /// A judgement with no rule yet, and the name that its rules start with.
    pub(super) fn auxiliary(
        &mut self,
        given: usize,
        sought: usize,
    ) -> Compiled<(JudgementId, String)> {
        self.check_width(given + sought)?;
        self.helper_count += 1;
        let name = format!("{}/{}", self.name, self.helper_count);
        let sorts = vec![ENTITY; given + sought];
        let id = self.set.add_auxiliary(name.clone(), &name, &sorts, false);
        self.set.signature.judgements[id.0 as usize].modes = vec![Mode::all(given)];
        Ok((id, name))
    }

    /// The judgement for `formula`, applied to its other free variables. The caller adds what is sought.
    pub(super) fn helper(
        &mut self,
        scope: &Scope,
        formula: &Formula,
        sought: Sought,
    ) -> Compiled<Atom> {
        let mut given = Node::Formula(formula).free_variables();
        given.retain(|name| !sought.names().contains(name));
        let key = format!("{sought:?} {formula}");
        let judgement = match self.helpers.get(&key) {
            Some(&known) => known,
            None => deep(|| self.define_helper(formula, &given, sought))?,
        };
        self.helpers.insert(key, judgement);
        Ok(Atom {
            judgement,
            arguments: given.iter().map(|name| scope[name].clone()).collect(),
        })
    }

    fn define_helper(
        &mut self,
        formula: &Formula,
        given: &Names,
        sought: Sought,
    ) -> Compiled<JudgementId> {
        let positions = match sought {
            Sought::Values(names) => names.len(),
            _ => 1,
        };
        let (judgement, name) = self.auxiliary(given.len(), positions)?;
        for (way, number) in logic::disjuncts(formula).into_iter().zip(1..) {
            let (mut draft, mut scope) = (Draft::default(), Scope::new());
            let mut arguments = draft.introduce(&mut scope, given, true);
            let found = draft.introduce(&mut scope, sought.names(), false);
            self.conjunction(&mut draft, &scope, &way, false)?;
            self.guess(&mut draft, &scope, sought.names());
            if let Sought::Such(_, test) = sought {
                draft.hold(self.builtin(test, found.clone()));
            }
            match sought {
                Sought::Entry(_) => arguments.push(Pattern::Construct(ENTRY, found)),
                _ => arguments.extend(found),
            }
            let rule = self.rule(format!("{name}.{number}"), draft, judgement, arguments);
            self.set.put(rule);
        }
        Ok(judgement)
    }

    /// The bare set of all that is sought of `formula`, which must be one position.
    pub(super) fn collect(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        formula: &Formula,
        sought: Sought,
    ) -> Compiled<Pattern> {
        let mut body = self.helper(scope, formula, sought)?;
        let (item, result) = (draft.local("%member"), draft.temporary(ENTITY));
        body.arguments.push(Pattern::Var(item));
        draft.premises.push(Premise::Collect { result, item, body });
        Ok(Pattern::Var(result))
    }
}
