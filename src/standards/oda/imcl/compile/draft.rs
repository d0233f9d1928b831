//! A rule in the making.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::ENTITY;
use crate::language::{
    Atom, Fragment, JudgementId, Pattern, Premise, SortId, Var, Variable, Written,
};
use crate::standards::oda::imcl::lexer::tokenize;
use crate::standards::oda::imcl::token::Token;
use crate::standards::oda::imcl::walk::{Names, Node};

/// What each IMCL variable stands for in the rule.
pub(super) type Scope = BTreeMap<String, Pattern>;

#[derive(Default)]
pub(super) struct Draft {
    pub(super) variables: Vec<Variable>,
    pub(super) premises: Vec<Premise>,
    pub(super) written: Vec<Written>,
    /// Whether the premises so far determine each variable.
    pub(super) bound: Vec<bool>,
    /// The variables that nothing determined, whose values are guessed.
    pub(super) guessed: Vec<Var>,
    results: FxHashMap<(JudgementId, Vec<Pattern>), Var>,
}

impl Draft {
    pub(super) fn add_variable(&mut self, name: &str, sort: SortId, bound: bool) -> Var {
        self.variables.push(Variable {
            name: name.to_owned(),
            sort,
            local: false,
        });
        self.bound.push(bound);
        self.variables.len() - 1
    }

    /// A variable for what the next premise determines.
    pub(super) fn temporary(&mut self, sort: SortId) -> Var {
        self.add_variable(&format!("%{}", self.variables.len()), sort, true)
    }

    /// A variable that belongs to one premise.
    pub(super) fn local(&mut self, name: &str) -> Var {
        let var = self.add_variable(name, ENTITY, true);
        self.variables[var].local = true;
        var
    }

    /// Adds a variable for each name to the rule and to `scope`.
    pub(super) fn introduce<'n>(
        &mut self,
        scope: &mut Scope,
        names: impl IntoIterator<Item = &'n String>,
        bound: bool,
    ) -> Vec<Pattern> {
        let introduce = |name: &String| {
            let pattern = Pattern::Var(self.add_variable(name, ENTITY, bound));
            scope.insert(name.clone(), pattern.clone());
            pattern
        };
        names.into_iter().map(introduce).collect()
    }

    pub(super) fn is_bound(&self, pattern: &Pattern) -> bool {
        pattern.all_variables(|var| self.bound[var])
    }

    /// Those of `names` that nothing has determined yet.
    pub(super) fn unknown(&self, scope: &Scope, names: &Names) -> Names {
        let names = names.iter().filter(|&name| !self.is_bound(&scope[name]));
        names.cloned().collect()
    }

    pub(super) fn hold(&mut self, atom: Atom) {
        for argument in &atom.arguments {
            argument.each_variable(&mut |var| self.bound[var] = true);
        }
        self.premises.push(Premise::Holds(atom));
    }

    pub(super) fn equate(&mut self, left: Pattern, right: Pattern) {
        for side in [&left, &right] {
            side.each_variable(&mut |var| self.bound[var] = true);
        }
        self.premises.push(Premise::Equal(left, right));
    }

    /// The result of a function, which the rule computes once however often it is asked for.
    pub(super) fn result(&mut self, mut applied: Atom) -> Pattern {
        let key = (applied.judgement, applied.arguments.clone());
        if let Some(&var) = self.results.get(&key) {
            return Pattern::Var(var);
        }
        let var = self.temporary(ENTITY);
        self.results.insert(key, var);
        applied.arguments.push(Pattern::Var(var));
        self.hold(applied);
        Pattern::Var(var)
    }
}

/// The text of `node`, with its free variables as those of the rule.
pub(super) fn fragments(node: Node, scope: &Scope) -> Vec<Fragment> {
    let text = match node {
        Node::Formula(formula) => formula.to_string(),
        Node::Term(term) => term.to_string(),
    };
    let rebound = node.bound_variables();
    let (mut fragments, mut done) = (Vec::new(), 0);
    for token in tokenize(&text) {
        let name = &text[token.span.start..token.span.end];
        if let (Token::Variable, Some(&Pattern::Var(var))) = (token.kind, scope.get(name))
            && !rebound.contains(name)
        {
            fragments.push(Fragment::Text(text[done..token.span.start].to_owned()));
            fragments.push(Fragment::Variable { var, quoted: false });
            done = token.span.end;
        }
    }
    fragments.push(Fragment::Text(text[done..].to_owned()));
    fragments.retain(|fragment| !matches!(fragment, Fragment::Text(text) if text.is_empty()));
    fragments
}
