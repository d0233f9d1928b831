//! From parse trees to formulas and patterns. A function's application becomes a premise.

mod branches;
pub(super) mod formula;
mod lists;
mod shapes;

use std::collections::BTreeMap;
use std::ops::Range;

use super::SortId;
use super::notation::dots::Mark;
use super::notation::token::TokenKind;
use super::notation::{Meaning, NodeId, Tree};
use super::{Atom, Fragment, JudgementId, Pattern, Signature, SyntaxError, Var, Variable};
use crate::base::deep;
use crate::logic::term::{Collection, Store};
use formula::Formula;

/// Patterns and formulas are walked by plain recursion, unlike terms.
const DEEPEST: usize = 200;

/// Lowers the lines of one rule, which share their variables.
pub(super) struct Lowering<'a> {
    signature: &'a Signature,
    store: &'a mut Store,
    pub(super) variables: Vec<Variable>,
    names: BTreeMap<String, Var>,
    purpose: Purpose,
    stretches: Vec<lists::Stretch>,
    /// In an alternative of a subset sort, each list of compound items with the form of those.
    pub(super) lists_of_shapes: Vec<(Var, Pattern)>,
}

/// What is lowered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Rule,
    /// An alternative of a subset sort, whose metavariables are only their sorts, and so bind nothing.
    Subset,
    /// An alternative of a context, in which each metavariable is another variable.
    Context,
}

/// The variables of the quantifiers around a formula, by name.
type Binders = BTreeMap<String, Var>;

/// One line being lowered.
struct Line<'a> {
    tree: &'a Tree,
    /// The variable at each token that is one.
    occurrences: BTreeMap<usize, Var>,
    /// The applications met since the last judgement.
    calls: Vec<Formula>,
    /// Within dots, the variable for each family's item.
    items: Vec<(String, Var)>,
    /// The stars that belong to variables.
    stars: Vec<usize>,
}

impl Line<'_> {
    fn span(&self) -> Range<usize> {
        let tokens = &self.tree.tokens;
        tokens.first().map_or(0, |token| token.span.start)
            ..tokens.last().map_or(0, |token| token.span.end)
    }

    fn error(&self, message: &str) -> SyntaxError {
        SyntaxError::new(self.span(), message)
    }

    /// The line's text, with one space for each gap.
    fn fragments(&self, text: &str) -> Vec<Fragment> {
        let mut fragments = Vec::with_capacity(2 * self.occurrences.len() + 1);
        let (mut plain, mut done) = (String::new(), 0);
        for (i, token) in self.tree.tokens.iter().enumerate() {
            if i < done || self.stars.contains(&i) {
                continue;
            }
            let mut written = &text[token.span.clone()];
            if let Some(Mark::List(dots)) = self.tree.marks.get(&i) {
                (written, done) = (&dots.text, dots.close + 1);
            }
            if i > 0 && self.tree.tokens[i - 1].span.end < token.span.start {
                plain.push(' ');
            }
            match self.occurrences.get(&i) {
                None if token.is("?") && self.occurrences.contains_key(&(i + 1)) => {}
                None => plain.push_str(written),
                Some(&var) => {
                    if !plain.is_empty() {
                        fragments.push(Fragment::Text(std::mem::take(&mut plain)));
                    }
                    let quoted = token.kind == TokenKind::String;
                    fragments.push(Fragment::Variable { var, quoted });
                }
            }
        }
        fragments.extend((!plain.is_empty()).then_some(Fragment::Text(plain)));
        fragments
    }

    fn after_calls(&mut self, formula: Formula) -> Formula {
        if self.calls.is_empty() {
            return formula;
        }
        Formula::And(self.calls.drain(..).chain([formula]).collect())
    }
}

impl<'a> Lowering<'a> {
    /// `shared` are the variables of the rule that a hint is for.
    pub(super) fn new(signature: &'a Signature, store: &'a mut Store, shared: &[Variable]) -> Self {
        let visible = shared
            .iter()
            .enumerate()
            .filter(|(_, variable)| !variable.local);
        let names = visible
            .map(|(var, variable)| (variable.name.clone(), var))
            .collect();
        Lowering {
            signature,
            store,
            variables: shared.to_vec(),
            names,
            purpose: Purpose::Rule,
            stretches: Vec::new(),
            lists_of_shapes: Vec::new(),
        }
    }

    pub(super) fn with_purpose(self, purpose: Purpose) -> Self {
        Lowering { purpose, ..self }
    }

    fn line(tree: &Tree) -> Line<'_> {
        Line {
            tree,
            occurrences: BTreeMap::new(),
            calls: Vec::new(),
            items: Vec::new(),
            stars: Vec::new(),
        }
    }

    pub(super) fn premise(
        &mut self,
        tree: &Tree,
        text: &str,
    ) -> Result<(Formula, Vec<Fragment>), SyntaxError> {
        let mut line = Self::line(tree);
        let formula = self.formula(&mut line, tree.root, &Binders::new(), 0)?;
        Ok((formula, line.fragments(text)))
    }

    /// The conclusion, its text, and the applications in it.
    pub(super) fn conclusion(
        &mut self,
        tree: &Tree,
        text: &str,
    ) -> Result<(Atom, Vec<Fragment>, Vec<Formula>), SyntaxError> {
        let mut line = Self::line(tree);
        let (meaning, nodes) = tree.node(tree.root);
        let (judgement, nodes) = match (meaning, nodes.first().map(|&left| tree.node(left))) {
            (Meaning::Holds(judgement), _) => (judgement, nodes.to_vec()),
            (Meaning::Equal, Some((Meaning::Apply(function), applied))) => {
                (function, [applied, &nodes[1..]].concat())
            }
            _ => {
                let help =
                    "it is a declared judgement, or `f(...) = result` for a declared function";
                return Err(line.error("this can't be concluded").help(help));
            }
        };
        if self.signature.judgement(judgement).is_builtin()
            || self.signature.plumbing.written.contains_key(&judgement)
        {
            return Err(line.error("this judgement is built in, so it can't be concluded"));
        }
        let atom = self.atom(&mut line, judgement, &nodes, &Binders::new())?;
        Ok((atom, line.fragments(text), line.calls))
    }

    /// A term with no application in it.
    pub(super) fn term(&mut self, tree: &Tree) -> Result<Pattern, SyntaxError> {
        let mut line = Self::line(tree);
        let (pattern, _) = self.pattern(&mut line, tree.root, &Binders::new())?;
        if line.calls.is_empty() {
            Ok(pattern)
        } else {
            Err(line.error("a function can't be applied here"))
        }
    }

    /// A term, its text, and the premises that say what its applications, binders and lists are.
    pub(super) fn term_with_calls(
        &mut self,
        tree: &Tree,
        text: &str,
    ) -> Result<(Pattern, Vec<Fragment>, Vec<Formula>), SyntaxError> {
        let mut line = Self::line(tree);
        let (pattern, _) = self.pattern(&mut line, tree.root, &Binders::new())?;
        Ok((pattern, line.fragments(text), line.calls))
    }

    /// The variable that the token `at` is.
    fn variable(&mut self, line: &mut Line, at: usize, sort: SortId, binders: &Binders) -> Var {
        let (token, next) = (&line.tree.tokens[at], line.tree.tokens.get(at + 1));
        let mut name = token.text.clone();
        if self.signature.plumbing.lists.contains_key(&sort)
            && next.is_some_and(|it| it.is("*") && it.span.start == token.span.end)
        {
            name.push('*');
            line.stars.push(at + 1);
        }
        let known = line.items.iter().find(|it| it.0 == name).map(|it| it.1);
        match line.tree.marks.get(&at) {
            Some(Mark::Each) => known.unwrap_or_else(|| {
                line.items.push((name.clone(), self.variables.len()));
                self.add_variable(format!("{name}_each"), sort)
            }),
            Some(Mark::Member(index, written)) => self.member(&name, index, written, sort),
            _ if self.purpose == Purpose::Context => self.add_variable(name, sort),
            _ => (binders.get(&name).copied()).unwrap_or_else(|| self.named(&name, sort)),
        }
    }

    fn named(&mut self, name: &str, sort: SortId) -> Var {
        self.names.get(name).copied().unwrap_or_else(|| {
            self.names.insert(name.to_owned(), self.variables.len());
            self.add_variable(name.to_owned(), sort)
        })
    }

    /// A variable of the loader's own.
    fn add_temporary(&mut self, sort: SortId) -> Var {
        self.add_variable(format!("%{}", self.variables.len()), sort)
    }

    fn add_variable(&mut self, name: String, sort: SortId) -> Var {
        self.variables.push(Variable {
            name,
            sort,
            local: false,
        });
        self.variables.len() - 1
    }

    fn atom(
        &mut self,
        line: &mut Line,
        judgement: JudgementId,
        nodes: &[NodeId],
        binders: &Binders,
    ) -> Result<Atom, SyntaxError> {
        Ok(Atom {
            judgement,
            arguments: self.patterns(line, nodes, binders)?.0,
        })
    }

    /// The patterns, and the depth of the deepest.
    fn patterns(
        &mut self,
        line: &mut Line,
        nodes: &[NodeId],
        binders: &Binders,
    ) -> Result<(Vec<Pattern>, usize), SyntaxError> {
        let (mut patterns, mut deepest) = (Vec::with_capacity(nodes.len()), 0);
        for &node in nodes {
            let (pattern, depth) = deep(|| self.pattern(line, node, binders))?;
            patterns.push(pattern);
            deepest = deepest.max(depth);
        }
        if deepest > DEEPEST {
            return Err(line
                .error(&format!(
                    "the limit of {DEEPEST} levels around a variable is reached"
                ))
                .at_limit());
        }
        Ok((patterns, deepest))
    }

    fn pattern(
        &mut self,
        line: &mut Line,
        node: NodeId,
        binders: &Binders,
    ) -> Result<(Pattern, usize), SyntaxError> {
        let (pattern, depth) = match line.tree.node(node) {
            (Meaning::Constant(term), _) => return Ok((Pattern::Ground(term), 0)),
            (Meaning::Variable(token, sort), _) => {
                let var = self.variable(line, token, sort, binders);
                line.occurrences.insert(token, var);
                return Ok((Pattern::Var(var), 0));
            }
            (Meaning::Apply(function), nodes) => {
                let mut call = self.atom(line, function, nodes, binders)?;
                let sort = self.signature.judgement(function).sorts[nodes.len()];
                let result = Pattern::Var(self.add_temporary(sort));
                call.arguments.push(result.clone());
                line.calls.push(Formula::Holds(call));
                return Ok((result, 0));
            }
            (Meaning::Construct(constructor), nodes) => {
                let (parts, depth) = self.patterns(line, nodes, binders)?;
                match self.purpose {
                    Purpose::Subset if parts.iter().any(|it| !it.all_variables(|_| false)) => {
                        (Pattern::Construct(constructor, parts), depth)
                    }
                    _ => (self.construct(constructor, parts, &mut line.calls), depth),
                }
            }
            (Meaning::Fold(constructor), nodes) => {
                (self.folded(line, constructor, nodes, binders)?, 0)
            }
            (Meaning::Repeat(sort), nodes) => (self.repeated_term(line, sort, nodes, binders)?, 0),
            (meaning @ Meaning::Join(collection), _) => {
                let (parts, depth) =
                    self.patterns(line, &operands(line.tree, node, meaning), binders)?;
                match join(collection, parts) {
                    Pattern::Join(Collection::Multiset, parts)
                        if self.purpose != Purpose::Subset
                            && parts.iter().any(|it| !it.all_variables(|_| false)) =>
                    {
                        (self.multiset(parts, &mut line.calls), depth)
                    }
                    whole => (whole, depth),
                }
            }
            _ => return Err(line.error("expected a term")),
        };
        Ok(match pattern.instantiate(self.store, &|_| None) {
            Some(term) => (Pattern::Ground(term), 0),
            None => (pattern, depth + 1),
        })
    }

    /// Gives the variable at `node` a new life within `binders`.
    fn bind(
        &mut self,
        line: &mut Line,
        node: NodeId,
        binders: &mut Binders,
    ) -> Result<Var, SyntaxError> {
        let (Meaning::Variable(token, sort), _) = line.tree.node(node) else {
            return Err(line.error("a quantifier or comprehension binds a single metavariable"));
        };
        let name = &line.tree.tokens[token].text;
        let var = self.add_variable(name.clone(), sort);
        binders.insert(name.clone(), var);
        line.occurrences.insert(token, var);
        Ok(var)
    }

    fn formula(
        &mut self,
        line: &mut Line,
        node: NodeId,
        binders: &Binders,
        depth: usize,
    ) -> Result<Formula, SyntaxError> {
        if depth > DEEPEST {
            return Err(line
                .error(&format!(
                    "the limit of {DEEPEST} levels in a formula is reached"
                ))
                .at_limit());
        }
        let (meaning, nodes) = line.tree.node(node);
        let formula = match meaning {
            // These two are other ways to write `not`, so the functions in them are applied within it.
            Meaning::Holds(JudgementId::DIFFERENT) => {
                let left = self.pattern(line, nodes[0], binders)?.0;
                let equal = Formula::Equal(left, self.pattern(line, nodes[1], binders)?.0);
                Formula::Not(Box::new(line.after_calls(equal)))
            }
            Meaning::Fails(judgement) => {
                let holds = Formula::Holds(self.atom(line, judgement, nodes, binders)?);
                Formula::Not(Box::new(line.after_calls(holds)))
            }
            Meaning::Holds(judgement) => {
                Formula::Holds(self.atom(line, judgement, nodes, binders)?)
            }
            Meaning::Equal => {
                let left = self.pattern(line, nodes[0], binders)?.0;
                Formula::Equal(left, self.pattern(line, nodes[1], binders)?.0)
            }
            Meaning::Not => Formula::Not(Box::new(self.formula(
                line,
                nodes[0],
                binders,
                depth + 1,
            )?)),
            Meaning::And | Meaning::Or => {
                let parts = operands(line.tree, node, meaning).into_iter();
                let parts = parts
                    .map(|part| self.formula(line, part, binders, depth + 1))
                    .collect::<Result<_, _>>()?;
                if meaning == Meaning::And {
                    Formula::And(parts)
                } else {
                    Formula::Or(parts)
                }
            }
            Meaning::Repeat(_) => self.repeated_premise(line, nodes, binders, depth)?,
            Meaning::ForAll | Meaning::Select | Meaning::Collect => {
                self.quantified(line, meaning, nodes, binders, depth)?
            }
            _ => return Err(line.error("expected a judgement")),
        };
        Ok(line.after_calls(formula))
    }

    /// `nodes` are a result unless for all, the bound variables, a range unless collecting, and a body.
    fn quantified(
        &mut self,
        line: &mut Line,
        meaning: Meaning,
        nodes: &[NodeId],
        outer: &Binders,
        depth: usize,
    ) -> Result<Formula, SyntaxError> {
        let (first, last) = (usize::from(meaning != Meaning::ForAll), nodes.len() - 1);
        let end = last - usize::from(meaning != Meaning::Collect);
        let mut outside = self
            .patterns(line, &[&nodes[..first], &nodes[end..last]].concat(), outer)?
            .0;
        let calls = std::mem::take(&mut line.calls);
        let mut binders = outer.clone();
        let bound = nodes[first..end]
            .iter()
            .map(|&node| self.bind(line, node, &mut binders))
            .collect::<Result<Vec<_>, _>>()?;
        let (item, index) = (bound[0], bound.get(1).copied());
        let body = Box::new(self.formula(line, nodes[last], &binders, depth + 1)?);
        line.calls = calls;
        match (meaning, outside.remove(0)) {
            (Meaning::ForAll, range) => Ok(Formula::ForAll { item, range, body }),
            (Meaning::Select, Pattern::Var(result)) => Ok(Formula::Select {
                result,
                item,
                index,
                range: outside.remove(0),
                body,
            }),
            (_, Pattern::Var(result)) => Ok(Formula::Collect { result, item, body }),
            _ => Err(line.error("a comprehension is equated with a single metavariable")),
        }
    }
}

/// The operands of a chain of one associative operator.
fn operands(tree: &Tree, root: NodeId, operator: Meaning) -> Vec<NodeId> {
    let (mut operands, mut pending) = (Vec::new(), vec![root]);
    while let Some(node) = pending.pop() {
        match tree.node(node) {
            (meaning, parts) if meaning == operator => pending.extend(parts.iter().rev()),
            _ => operands.push(node),
        }
    }
    operands
}

fn join(collection: Collection, parts: Vec<Pattern>) -> Pattern {
    let empty = Pattern::Ground(collection.empty());
    let flat = |part| match part {
        Pattern::Join(kind, inner) if kind == collection => inner,
        other => vec![other],
    };
    let mut parts = Vec::from_iter(parts.into_iter().flat_map(flat));
    parts.retain(|part| *part != empty);
    match parts.len() {
        0 | 1 => parts.pop().unwrap_or(empty),
        _ => Pattern::Join(collection, parts),
    }
}
