//! Fingerprints of sorts, judgements and the parts of rules. They are blind to layout, to the order of
//! premises, to the names of a conclusion's variables, and to further stems of a sort.

use rustc_hash::FxHashMap;

use crate::base::deep;
use crate::language::{
    Atom, DefinedBy, JudgementId, Notation, Pattern, Piece, Premise, Role, Rule, RuleSet, SortId,
    Var,
};
use crate::logic::term::{Collection, Term, TermView};

/// It guards against oversight and not against forgery, since whoever can edit a seal can edit a lemma.
pub(in crate::language) type Print = u32;

/// FNV-1a, whose values no release changes, as those of a library's hasher may.
fn of_bytes(bytes: impl IntoIterator<Item = u8>) -> Print {
    (bytes.into_iter()).fold(0x811c_9dc5, |hash, byte| {
        (hash ^ Print::from(byte)).wrapping_mul(0x0100_0193)
    })
}

fn of_text(text: &str) -> Print {
    of_bytes(text.bytes())
}

fn of_parts(tag: &str, parts: impl IntoIterator<Item = Print>) -> Print {
    of_bytes(
        tag.bytes()
            .chain(parts.into_iter().flat_map(Print::to_le_bytes)),
    )
}

fn of_set(tag: &str, parts: impl IntoIterator<Item = Print>) -> Print {
    let mut parts = Vec::from_iter(parts);
    parts.sort_unstable();
    of_parts(tag, parts)
}

/// Makes the prints of one rule set.
pub(in crate::language) struct Prints<'a> {
    set: &'a RuleSet,
    /// The stem by which each sort goes.
    pub(super) names: Vec<&'a str>,
    constructors: Vec<Print>,
    judgements: Vec<Print>,
}

impl<'a> Prints<'a> {
    /// Each sort goes by the first of its stems that `is_known` accepts, or else by its first.
    pub(super) fn new(set: &'a RuleSet, is_known: impl Fn(&str) -> bool) -> Self {
        let signature = &set.signature;
        let names = signature.sorts.iter().map(|sort| {
            sort.stems
                .iter()
                .find(|it| is_known(it))
                .unwrap_or(&sort.name)
                .as_str()
        });
        let mut prints = Prints {
            set,
            names: names.collect(),
            constructors: Vec::new(),
            judgements: Vec::new(),
        };
        let forms = signature.constructors.iter();
        prints.constructors = forms
            .map(|it| of_parts("::=", [prints.name(it.sort), prints.notation(&it.notation)]))
            .collect();
        // Judgements that are out of each other's sight may be written alike.
        let mut alike = FxHashMap::default();
        let judgements = signature.judgements.iter().map(|judgement| {
            let kind = match judgement.definition {
                _ if judgement.in_hints => "helper",
                DefinedBy::Rules => "rules",
                DefinedBy::Assumed => "assumed",
                DefinedBy::Builtin(builtin) => builtin.name,
            };
            let sorts = judgement.sorts.iter().map(|&sort| prints.name(sort));
            let print = of_parts(kind, sorts.chain([prints.notation(&judgement.notation)]));
            of_parts(
                "",
                [
                    print,
                    *alike
                        .entry(print)
                        .and_modify(|count| *count += 1)
                        .or_insert(0),
                ],
            )
        });
        prints.judgements = judgements.collect();
        prints
    }

    fn name(&self, sort: SortId) -> Print {
        of_text(self.names[sort.0 as usize])
    }

    fn notation(&self, notation: &Notation) -> Print {
        let pieces = notation.pieces.iter().filter_map(|piece| match piece {
            Piece::Space => None,
            Piece::Symbol(text) => Some(of_text(text)),
            Piece::Hole { sort, .. } => Some(!self.name(*sort)),
        });
        of_parts("", pieces)
    }

    pub(in crate::language) fn judgement(&self, id: JudgementId) -> Print {
        self.judgements[id.0 as usize]
    }

    /// Of the terms that it has.
    pub(super) fn sort(&self, id: SortId) -> Print {
        let sort = self.set.signature.sort(id);
        let members = &sort.members;
        if members.sets == Some(SortId::ANY) {
            return of_text("any");
        }
        let gathers = [members.sequences, members.sets].map(|of| of.map_or(0, |of| self.name(of)));
        let forms = of_set(
            "",
            members.constructors.ones().map(|at| self.constructors[at]),
        );
        let shapes = members
            .shapes
            .iter()
            .map(|it| self.pattern(it, &|sort| self.name(SortId(sort as u32))));
        let plain = [
            members.literals.bits().into(),
            sort.has_unit.into(),
            forms,
            of_set("", shapes),
        ];
        of_parts("sort", plain.into_iter().chain(gathers))
    }

    fn term(&self, term: Term) -> Print {
        let each =
            |parts: &[Term]| Vec::from_iter(parts.iter().map(|&part| deep(|| self.term(part))));
        match self.set.store.view(term) {
            TermView::Construct(form, parts) => of_parts(
                "()",
                each(parts)
                    .into_iter()
                    .chain([self.constructors[form.0 as usize]]),
            ),
            TermView::Collection(Collection::Sequence, parts) => of_parts(",", each(parts)),
            TermView::Collection(Collection::Set, parts) => of_set("+", each(parts)),
            TermView::Collection(Collection::Multiset, parts) => of_set("++", each(parts)),
            TermView::Bound(index) => of_parts("bound", [index]),
            TermView::Parameter(_, name) => of_parts("parameter", [of_text(name)]),
            TermView::String(text) => of_parts("string", [of_text(text)]),
            TermView::Identifier(text) => of_parts("identifier", [of_text(text)]),
            TermView::Number => of_parts(
                "number",
                self.set
                    .store
                    .as_number(term)
                    .map(|it| of_text(&it.to_string())),
            ),
        }
    }

    fn pattern(&self, pattern: &Pattern, variable: &dyn Fn(Var) -> Print) -> Print {
        let each = |parts| self.patterns(parts, variable);
        match pattern {
            Pattern::Var(var) => variable(*var),
            Pattern::Ground(term) => self.term(*term),
            Pattern::Construct(form, parts) => of_parts(
                "()",
                each(parts).chain([self.constructors[form.0 as usize]]),
            ),
            Pattern::Join(Collection::Sequence, parts) => of_parts(",", each(parts)),
            Pattern::Join(Collection::Set, parts) => of_set("+", each(parts)),
            Pattern::Join(Collection::Multiset, parts) => of_set("++", each(parts)),
        }
    }

    fn patterns(
        &self,
        patterns: &[Pattern],
        variable: &dyn Fn(Var) -> Print,
    ) -> impl Iterator<Item = Print> {
        patterns.iter().map(move |it| self.pattern(it, variable))
    }

    fn atom(&self, atom: &Atom, variable: &dyn Fn(Var) -> Print) -> Print {
        of_parts(
            "atom",
            self.patterns(&atom.arguments, variable)
                .chain([self.judgement(atom.judgement)]),
        )
    }

    /// A variable of the conclusion goes by its position there, a function's result by its application,
    /// and any other by its name.
    fn variables(&self, rule: &Rule) -> Vec<Print> {
        let mut prints = Vec::from_iter(
            rule.variables
                .iter()
                .map(|it| of_parts(&it.name, [self.name(it.sort)])),
        );
        let mut concluded = Vec::new();
        for pattern in &rule.conclusion.arguments {
            pattern.each_variable(&mut |var| {
                concluded.extend((!concluded.contains(&var)).then_some(var))
            });
        }
        for (&var, position) in concluded.iter().zip(0..) {
            prints[var] = of_parts("concluded", [position, self.name(rule.variables[var].sort)]);
        }
        for premise in &rule.premises {
            if let Premise::Holds(atom) = premise
                && self.set.judgement(atom.judgement).role == Role::Function
                && let [inputs @ .., Pattern::Var(result)] = &atom.arguments[..]
                && rule.variables[*result].name.starts_with('%')
                && !concluded.contains(result)
            {
                let variable = |var: Var| prints[var];
                let print = of_parts(
                    "result",
                    self.patterns(inputs, &variable)
                        .chain([self.judgement(atom.judgement)]),
                );
                prints[*result] = print;
                concluded.push(*result);
            }
        }
        prints
    }

    /// Of its conclusion, and of each premise. One that only lists a sort's constants says nothing, and has none.
    pub(in crate::language) fn rule(&self, rule: &Rule) -> (Print, Vec<Option<Print>>) {
        let variables = self.variables(rule);
        let variable = |var: Var| variables[var];
        let (atom, pattern) = (
            |it| self.atom(it, &variable),
            |it| self.pattern(it, &variable),
        );
        let premises = rule.premises.iter().map(|premise| {
            Some(match premise {
                Premise::Holds(body) if self.set.judgement(body.judgement).lists_constants() => {
                    return None;
                }
                Premise::Holds(body) => atom(body),
                Premise::Equal(left, right) => of_set("=", [pattern(left), pattern(right)]),
                Premise::Not(body) => of_parts("not", [atom(body)]),
                Premise::ForAll { item, range, body } => {
                    of_parts("all", [variable(*item), pattern(range), atom(body)])
                }
                Premise::Select {
                    result,
                    item,
                    index,
                    range,
                    body,
                } => {
                    let bound = [*result, *item].into_iter().chain(*index).map(variable);
                    of_parts("select", bound.chain([pattern(range), atom(body)]))
                }
                Premise::Collect { result, item, body } => {
                    of_parts("collect", [variable(*result), variable(*item), atom(body)])
                }
            })
        });
        (atom(&rule.conclusion), premises.collect())
    }
}
