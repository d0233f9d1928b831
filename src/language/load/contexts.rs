//! Evaluation contexts. `context E of e ::= □ | E e | v E` declares a sort `E` with a form for each
//! alternative, and the function `E[e]` with a rule for each. Those rules run both ways: they plug a term
//! into a context, and they take a term apart.

use super::Loader;
use super::files::RuleFile;
use super::sort::SortText;
use crate::base::InputError;
use crate::language::lower::formula::{Draft, Formula};
use crate::language::lower::{Lowering, Purpose};
use crate::language::notation::token::tokenize;
use crate::language::notation::{Grammar, Meaning, Target};
use crate::language::syntax::Span;
use crate::language::{
    Atom, Fragment, JudgementId, Mode, Notation, Origin, Pattern, Piece, Premise, Role, Rule,
    RuleSet, SortId, SyntaxError, Var, Variable,
};
use crate::logic::builtin::names;
use crate::logic::term::{Binder, ConstructorId};

/// The positions of `E[e] = e'`.
const HOLE: usize = 1;
const MODES: [Mode; 2] = [Mode(0b011), Mode(0b100)];

struct Context<'t> {
    file: &'t RuleFile,
    sort: SortId,
    of: SortId,
    /// A subset of `of`, which is what its stems mean within an alternative.
    stand_in: SortId,
    forms: Vec<Form>,
}

/// An alternative, read as a term of the sort that the context is of.
struct Form {
    span: Span,
    notation: Notation,
    variables: Vec<Variable>,
    /// The variable in each hole of the notation.
    holes: Vec<Var>,
    /// The variable that is a context, and which context. The hole itself has none.
    inner: Option<(Var, usize)>,
    term: Pattern,
    calls: Vec<Formula>,
}

impl Loader<'_> {
    pub(super) fn define_contexts(
        &mut self,
        declared: &[(&RuleFile, SortId, &SortText)],
        in_hints: bool,
    ) -> Result<(), InputError> {
        let (mut contexts, mut stems) = (Vec::new(), self.stems(in_hints).clone());
        for &(file, sort, text) in declared {
            let of = self
                .declarer(in_hints)
                .sort_of_context(text)
                .map_err(|it| it.within(&file.source))?;
            let signature = &mut self.set.signature;
            let stand_in =
                signature.add_sort(format!("{}[…]", signature.sort(sort).name), Some(of));
            stems.0.extend(
                signature
                    .sort(sort)
                    .stems
                    .iter()
                    .map(|stem| (stem.clone(), stand_in)),
            );
            contexts.push(Context {
                file,
                sort,
                of,
                stand_in,
                forms: Vec::new(),
            });
        }
        let grammar = Grammar::new(&self.set.signature, &stems, in_hints);
        for (at, (file, _, text)) in declared.iter().enumerate() {
            for span in text.alternative_spans() {
                let form = read_form(&grammar, &mut self.set.store, &contexts, at, span);
                contexts[at]
                    .forms
                    .push(form.map_err(|it| it.within(&file.source))?);
            }
        }
        let mut plugs = Vec::new();
        for (at, context) in contexts.iter().enumerate() {
            let Some(hole) = hole_sort(&contexts, at, contexts.len()) else {
                let place = context.forms.first().map_or(0..0, |it| it.span.clone());
                return Err(context
                    .file
                    .source
                    .report(place, "this context has no hole, such as `□`"));
            };
            plugs.push(self.declare_plug(context, hole, in_hints));
        }
        for (context, &plug) in contexts.iter().zip(&plugs) {
            self.set.sources.push(context.file.source.clone());
            for form in &context.forms {
                let inner = form.inner.map(|(var, at)| (var, &contexts[at], plugs[at]));
                let added = self.add_form(context, plug, form, inner, in_hints);
                added.map_err(|it| it.within(&context.file.source))?;
            }
        }
        Ok(())
    }

    fn declare_plug(&mut self, context: &Context, hole: SortId, in_hints: bool) -> JudgementId {
        let name = self.set.signature.sort(context.sort).name.clone();
        let sorts = [context.sort, hole, context.of];
        let plug = self
            .set
            .add_auxiliary(format!("{name}[…]"), &name, &sorts, in_hints);
        let signature = &mut self.set.signature;
        let [open, close] = ["[", "]"].map(|it| Piece::Symbol(it.to_owned()));
        let judgement = &mut signature.judgements[plug.0 as usize];
        judgement.notation = Notation::of(vec![
            Piece::hole(context.sort),
            open,
            Piece::hole(hole),
            close,
        ]);
        judgement.modes = MODES.to_vec();
        signature.plumbing.written.insert(plug, Role::Function);
        signature.plumbing.plugs.push(plug);
        plug
    }

    /// Adds an alternative's constructor, and its rule of `plug`.
    fn add_form(
        &mut self,
        context: &Context,
        plug: JudgementId,
        form: &Form,
        inner: Option<(Var, &Context, JudgementId)>,
        in_hints: bool,
    ) -> Result<(), SyntaxError> {
        let (mut notation, mut variables) = (form.notation.clone(), form.variables.clone());
        let mut add = |name: &str, sort| {
            variables.push(Variable {
                name: name.to_owned(),
                sort,
                local: false,
            });
            Pattern::Var(variables.len() - 1)
        };
        let filler = add("%filler", self.set.judgement(plug).sorts[HOLE]);
        let mut parts = Vec::from_iter(form.holes.iter().copied().map(Pattern::Var));
        let (mut calls, mut term) = (form.calls.clone(), filler.clone());
        if let Some((var, inner, judgement)) = inner {
            let rest = add("%context", inner.sort);
            for (part, piece) in parts.iter_mut().zip(
                notation
                    .pieces
                    .iter_mut()
                    .filter(|it| matches!(it, Piece::Hole { .. })),
            ) {
                if *part == Pattern::Var(var) {
                    (*part, *piece) = (rest.clone(), Piece::hole(inner.sort));
                }
            }
            (variables[var].sort, term) = (inner.of, form.term.clone());
            calls.push(Formula::Holds(Atom {
                judgement,
                arguments: vec![rest, filler.clone(), Pattern::Var(var)],
            }));
        }
        let binders = inherited_binders(&self.set, form);
        let mut declarer = self.declarer(in_hints);
        let constructor = declarer.constructor(context.sort, notation, None, form.span.clone())?;
        declarer.bind(constructor, binders);
        self.settle_scoping(false);
        let mut lowering = Lowering::new(&self.set.signature, &mut self.set.store, &variables);
        let whole = lowering.construct(constructor, parts, &mut calls);
        let variables = lowering.variables;
        let draft = Draft {
            name: self.set.signature.constructor(constructor).key.clone(),
            section: None,
            erratum: None,
            origin: Origin {
                source: self.set.sources.len() - 1,
                span: form.span.clone(),
            },
            in_hints,
            variables,
            shared: 0,
            premises: calls.into_iter().map(|call| (call, None)).collect(),
            conclusion: Atom {
                judgement: plug,
                arguments: vec![whole, filler, term],
            },
            written_conclusion: Vec::new(),
        };
        let mut rule = draft.flatten(&mut self.set)?;
        for (at, variable) in rule.variables.iter_mut().enumerate() {
            // An alternative may use one metavariable twice, and a saved step goes by their names.
            variable.name = format!("{}_{at}", variable.name);
        }
        self.set.put(rule);
        Ok(())
    }
}

fn read_form(
    grammar: &Grammar,
    store: &mut crate::logic::term::Store,
    contexts: &[Context],
    at: usize,
    span: Span,
) -> Result<Form, SyntaxError> {
    let (text, signature) = (contexts[at].file.source.text(), grammar.signature());
    let tokens = tokenize(text, span.clone())?;
    let symbols = |text: &str| {
        let words = text
            .split(' ')
            .map(|it| (!it.is_empty()).then(|| Piece::Symbol(it.to_owned())));
        Vec::from_iter(
            words
                .flat_map(|word| [Some(Piece::Space), word])
                .skip(1)
                .flatten(),
        )
    };
    let mut form = Form {
        notation: Notation::of(symbols(&text[span.clone()])),
        span: span.clone(),
        variables: Vec::new(),
        holes: Vec::new(),
        inner: None,
        term: Pattern::Var(0),
        calls: Vec::new(),
    };
    if tokens
        .iter()
        .all(|it| grammar.stems().sort_of(&it.text).is_none())
    {
        return Ok(form);
    }
    let tree =
        grammar.parse_alternative(store, text, span.clone(), Target::Term(contexts[at].of))?;
    let mut lowering = Lowering::new(signature, store, &[]).with_purpose(Purpose::Context);
    let fragments;
    (form.term, fragments, form.calls) = lowering.term_with_calls(&tree, text)?;
    form.variables = lowering.variables;
    form.notation.pieces.clear();
    for fragment in fragments {
        match fragment {
            Fragment::Text(text) => form.notation.pieces.extend(symbols(&text)),
            Fragment::Variable { var, .. } => {
                form.notation
                    .pieces
                    .push(Piece::hole(form.variables[var].sort));
                form.holes.push(var);
            }
        }
    }
    form.notation.precedence = match tree.node(tree.root).0 {
        Meaning::Construct(root) => signature.constructor(root).notation.precedence,
        _ => signature
            .sort(contexts[at].of)
            .collection
            .as_ref()
            .and_then(|it| it.join.precedence),
    };
    let context_of = |&var: &Var| {
        Some((
            var,
            contexts
                .iter()
                .position(|it| it.stand_in == form.variables[var].sort)?,
        ))
    };
    match Vec::from_iter(form.holes.iter().filter_map(context_of))[..] {
        [only] if form.holes.len() > 1 || form.notation.pieces.len() > 1 || only.1 != at => {
            form.inner = Some(only)
        }
        _ => {
            return Err(
                SyntaxError::new(span, "a form of a context has just one context in it")
                    .help("as in `E + e`, or it is the hole, as `□` is"),
            );
        }
    }
    Ok(form)
}

/// The sort of what goes in the hole, looking through at most `depth` contexts.
fn hole_sort(contexts: &[Context], at: usize, depth: usize) -> Option<SortId> {
    let mut inner = contexts[at].forms.iter().map(|it| it.inner);
    match inner.clone().any(|it| it.is_none()) {
        true => Some(contexts[at].of),
        false => inner.find_map(|it| hole_sort(contexts, it?.1, depth.checked_sub(1)?)),
    }
}

/// In `let x = E in e` the context binds `x` as the term does. In `λx. E` it does not, as what goes in
/// the hole may use that name.
fn inherited_binders(set: &RuleSet, form: &Form) -> Vec<Binder> {
    let position = |part: &Pattern| {
        form.holes
            .iter()
            .position(|&var| *part == Pattern::Var(var) && form.inner.is_none_or(|it| it.0 != var))
    };
    let mut binders = Vec::new();
    for call in &form.calls {
        if let Formula::Holds(atom) = call
            && set.signature.plumbing.judgement(&names::BINDS) == Some(atom.judgement)
            && let Pattern::Construct(constructor, parts) = &atom.arguments[0]
        {
            binders.extend(own_binders(set, *constructor).filter_map(|binder| {
                let scope = binder.scope.iter().map(|&at| position(&parts[at]));
                Some(Binder {
                    name: position(&parts[binder.name])?,
                    scope: scope.collect::<Option<_>>()?,
                })
            }));
        }
    }
    binders
}

fn own_binders(set: &RuleSet, constructor: ConstructorId) -> impl Iterator<Item = &Binder> {
    set.signature.constructor(constructor).binders.iter()
}

impl RuleSet {
    /// A copy of `plug` whose hole takes only terms of the form `pattern`, which has these `variables`.
    /// Taking a term apart then gives the places that the rule can use, and not every place.
    pub(in crate::language) fn narrowed_plug(
        &mut self,
        plug: JudgementId,
        pattern: &Pattern,
        variables: &[Variable],
        name: &str,
    ) -> JudgementId {
        let mut copies = std::collections::BTreeMap::new();
        let mut copy_of = |set: &mut RuleSet, plug: JudgementId, pending: &mut Vec<_>| {
            *copies.entry(plug).or_insert_with(|| {
                let original = set.judgement(plug).clone();
                let copy = set.add_auxiliary(
                    format!("{} ({name})", original.key),
                    name,
                    &original.sorts,
                    original.in_hints,
                );
                set.signature.judgements[copy.0 as usize].modes = original.modes;
                set.signature.plumbing.plugs.push(copy);
                pending.extend(original.rules.into_iter().map(|rule| (copy, rule)));
                copy
            })
        };
        let mut pending = Vec::new();
        let first = copy_of(self, plug, &mut pending);
        let mut done = 0;
        while let Some(&(copy, id)) = pending.get(done) {
            done += 1;
            let (mut rule, mut is_hole): (Rule, _) = (self.rule(id).clone(), true);
            rule.conclusion.judgement = copy;
            for premise in &mut rule.premises {
                if let Premise::Holds(atom) = premise
                    && self.signature.plumbing.plugs.contains(&atom.judgement)
                {
                    (atom.judgement, is_hole) =
                        (copy_of(self, atom.judgement, &mut pending), false);
                }
            }
            if is_hole {
                let form = pattern.rename(&mut |var| {
                    let (name, sort) = (format!("%{}", rule.variables.len()), variables[var].sort);
                    rule.variables.push(Variable {
                        name,
                        sort,
                        local: false,
                    });
                    rule.variables.len() - 1
                });
                let filler = rule.conclusion.arguments[HOLE].clone();
                rule.premises.push(Premise::Equal(filler, form));
            }
            self.put(rule);
        }
        first
    }
}
