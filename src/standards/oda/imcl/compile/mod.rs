//! Compiles definitions to ordinary rules: one for each, and auxiliary ones for parts of its formula.
//!
//! Every operator is a total function, so a term becomes premises that compute its value. `docs/standards/imcl.md`
//! says what becomes of connectives and quantifiers.

mod draft;
mod formula;
mod goal;
mod helper;
mod inquiry;
mod join;
mod logic;
mod question;
mod solve;
mod spots;
mod term;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::error::{Problem, SyntaxError};
use super::syntax::{Call, Definition, Expression, Formula, Span, Symbol, SymbolPart, TermKind};
use super::walk::{Node, NodeMut};
use crate::language as rules;
use crate::language::Clause;
use crate::language::{
    Atom, Judgement, JudgementId, Mode, Notation, Origin, Pattern, Piece, Role, Rule, RuleSet,
    Section, SortId,
};
use crate::standards::oda::builtins::{BUILTINS, ENTITIES};
use draft::{Draft, Scope};
pub(crate) use goal::read_goal;
pub(crate) use inquiry::inquiries;

/// The prelude's two sorts, which come first in a set that has it.
pub(crate) const ENTITY: SortId = SortId(1);
const ROW: SortId = SortId(2);

/// How many calls deep the compiler looks into definitions for a range or a key.
const DEEPEST_UNFOLDING: usize = 4;

type Compiled<T> = Result<T, SyntaxError>;

/// The definitions of a rule set, with errata applied, and their judgements.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub(crate) struct Theory {
    definitions: Vec<Definition>,
    judgements: Vec<JudgementId>,
    #[serde(serialize_with = "crate::language::stored::in_order")]
    positions: FxHashMap<Symbol, usize>,
    /// The prelude's judgement for each built-in.
    #[serde(serialize_with = "crate::language::stored::in_order")]
    builtins: FxHashMap<&'static str, JudgementId>,
}

impl Theory {
    /// Declares the judgements of checked definitions, in a set that has the prelude.
    pub(crate) fn declare(set: &mut RuleSet, definitions: Vec<Definition>) -> Theory {
        let builtins =
            set.signature
                .judgement_ids()
                .filter_map(|id| match set.judgement(id).definition {
                    rules::DefinedBy::Builtin(builtin) => Some((builtin.name, id)),
                    _ => None,
                });
        let builtins = builtins.collect();
        for judgement in &mut set.signature.judgements {
            if is_operation(judgement) {
                judgement.domain = Some(&ENTITIES);
            }
        }
        let symbols = definitions.iter().map(|entry| entry.symbol.kind.clone());
        let declare = |definition| set.signature.add_judgement(judgement_of(definition));
        Theory {
            builtins,
            positions: symbols.zip(0..).collect(),
            judgements: definitions.iter().map(declare).collect(),
            definitions,
        }
    }

    pub(crate) fn definitions(&self) -> impl Iterator<Item = (&Definition, JudgementId)> {
        self.definitions.iter().zip(self.judgements.iter().copied())
    }

    /// Puts the rules for one of its definitions in force. `source` is the file that holds it.
    pub(crate) fn compile(
        &self,
        set: &mut RuleSet,
        definition: &Definition,
        source: usize,
    ) -> Compiled<()> {
        let symbol = &definition.symbol;
        let mut compiler = Compiler {
            name: format!("{} {}", definition.number, symbol.kind.name()),
            section: Some(Arc::new(Section {
                number: definition.number.clone(),
                title: Some(definition.gloss.clone()),
            })),
            erratum: Some(definition.errata.join(", ")).filter(|names| !names.is_empty()),
            defining: Some(&symbol.kind),
            ..Compiler::new(set, self, source, symbol.span)
        };
        let rule = compiler.definition(definition)?;
        set.put(rule);
        Ok(())
    }

    fn judgement(&self, symbol: &Symbol) -> JudgementId {
        self.judgements[self.positions[symbol]]
    }

    /// The formula that a predicate's call stands for, unless `depth` calls have been unfolded already.
    fn unfold(&self, call: &Call, depth: usize) -> Option<Formula> {
        let definition = &self.definitions[self.positions[&call.symbol]];
        let (Expression::Formula(body), ..DEEPEST_UNFOLDING) = (&definition.body, depth) else {
            return None;
        };
        let arguments = call.arguments.iter().map(|argument| argument.kind.clone());
        let values = definition.parameters.iter().cloned().zip(arguments);
        let mut body = body.clone();
        // Longer than any suffix in the arguments.
        let free = call.arguments.iter().map(Node::Term);
        let marks = free
            .flat_map(Node::free_variables)
            .map(|name| name.matches('′').count());
        let suffix = "′".repeat(marks.max().unwrap_or(0) + 1);
        NodeMut::Formula(&mut body).substitute(&values.collect(), &suffix);
        Some(body)
    }

    /// Whether `node` calls `symbol`, directly or not.
    fn reaches(&self, node: Node, symbol: &Symbol) -> bool {
        let (mut pending, mut seen) = (node.calls(), FxHashSet::default());
        while let Some(call) = pending.pop() {
            if seen.insert(&call.symbol) {
                pending
                    .extend(Node::of(&self.definitions[self.positions[&call.symbol]].body).calls());
            }
        }
        seen.contains(symbol)
    }
}

/// Whether it is one of IMCL's built-ins, and takes no row.
fn is_operation(judgement: &Judgement) -> bool {
    let is_own = |builtin| BUILTINS.iter().any(|own| std::ptr::eq(own, builtin));
    matches!(judgement.definition, rules::DefinedBy::Builtin(builtin) if is_own(builtin))
        && judgement.sorts.iter().all(|&sort| sort == ENTITY)
}

fn judgement_of(definition: &Definition) -> Judgement {
    let symbol = &definition.symbol.kind;
    let mark = |text: &str| Piece::Symbol(text.to_owned());
    let mut pieces = Vec::new();
    for (i, part) in symbol.0.iter().enumerate() {
        pieces.extend((i > 0 && !symbol.is_prefix()).then_some(Piece::Space));
        match part {
            SymbolPart::Word(word) => pieces.push(mark(word)),
            SymbolPart::Parameters(count) => {
                for at in 0..*count {
                    match at {
                        0 => pieces.push(mark("(")),
                        _ => pieces.extend([mark(","), Piece::Space]),
                    }
                    pieces.push(Piece::Hole {
                        sort: ENTITY,
                        quoted: false,
                    });
                }
                pieces.push(mark(")"));
            }
        }
    }
    let notation = Notation {
        pieces,
        precedence: None,
    };
    let key = symbol
        .to_string()
        .replace("(_", "(ent")
        .replace(", _", ", ent");
    let mut judgement = Judgement {
        names: definition.parameters.clone(),
        modes: vec![Mode::all(
            definition.parameters.len().min(Mode::MAX_POSITIONS),
        )],
        domain: Some(&ENTITIES),
        ..Judgement::new(key, notation)
    };
    if let Expression::Term(_) = definition.body {
        judgement.key += " = ent";
        judgement.role = Role::Function;
        judgement.sorts.push(ENTITY);
        judgement.names.push("result".to_owned());
    }
    judgement
}

/// Makes the rules for one definition or goal.
struct Compiler<'a> {
    set: &'a mut RuleSet,
    theory: &'a Theory,
    name: String,
    section: Option<Arc<Section>>,
    erratum: Option<String>,
    source: usize,
    span: Span,
    defining: Option<&'a Symbol>,
    /// The auxiliary judgements made so far, by what they say.
    helpers: FxHashMap<String, JudgementId>,
    helper_count: usize,
}

impl<'a> Compiler<'a> {
    fn new(set: &'a mut RuleSet, theory: &'a Theory, source: usize, span: Span) -> Self {
        Compiler {
            set,
            theory,
            name: "goal".to_owned(),
            section: None,
            erratum: None,
            source,
            span,
            defining: None,
            helpers: FxHashMap::default(),
            helper_count: 0,
        }
    }

    fn definition(&mut self, definition: &Definition) -> Compiled<Rule> {
        let judgement = self.theory.judgement(&definition.symbol.kind);
        self.check_width(self.set.judgement(judgement).arity())?;
        let (mut draft, mut scope) = (Draft::default(), Scope::new());
        let mut arguments = draft.introduce(&mut scope, &definition.parameters, true);
        let head = Call {
            symbol: definition.symbol.kind.clone(),
            arguments: (definition.parameters.iter())
                .map(|name| logic::variable(name))
                .collect(),
        };
        let head = logic::node(TermKind::Call(head));
        let mut conclusion = draft::fragments(Node::Term(&head), &scope);
        match &definition.body {
            Expression::Formula(body) => self.conjunction(&mut draft, &scope, body, true)?,
            Expression::Term(body) => {
                arguments.push(self.value(&mut draft, &scope, body)?);
                conclusion.push(rules::Fragment::Text(" = ".to_owned()));
                conclusion.extend(draft::fragments(Node::Term(body), &scope));
            }
        }
        Ok(Rule {
            written_conclusion: conclusion.into(),
            ..self.rule(self.name.clone(), draft, judgement, arguments)
        })
    }

    fn check_width(&self, positions: usize) -> Compiled<()> {
        match positions {
            ..=Mode::MAX_POSITIONS => Ok(()),
            _ => Err(Problem::TooManyVariables(Mode::MAX_POSITIONS).at(self.span)),
        }
    }

    fn rule(
        &self,
        name: String,
        draft: Draft,
        judgement: JudgementId,
        arguments: Vec<Pattern>,
    ) -> Rule {
        let clause = Clause {
            variables: draft.variables,
            premises: draft.premises,
            conclusion: Atom {
                judgement,
                arguments,
            },
        };
        let origin = Origin {
            source: self.source,
            span: self.span.start..self.span.end,
        };
        Rule {
            section: self.section.clone(),
            erratum: self.erratum.clone(),
            written_premises: draft.written.into(),
            ..Rule::new(name, clause, origin)
        }
    }

    /// The prelude's built-in of this name, applied.
    fn builtin(&self, name: &str, arguments: impl Into<Vec<Pattern>>) -> Atom {
        Atom {
            judgement: self.theory.builtins[name],
            arguments: arguments.into(),
        }
    }
}
