//! Declarations about names: `binds`, and the functions and judgements that are built in for them.

use fixedbitset::FixedBitSet;

use super::Loader;
use super::declare::Declarer;
use crate::language::notation::token::tokenize;
use crate::language::syntax::fields::Field;
use crate::language::{
    Atom, Clause, DefinedBy, Judgement, JudgementId, Literals, Mode, Origin, Pattern, Piece,
    Premise, Role, Rule, RuleSet, Signature, SortId, SyntaxError, Variable,
};
use crate::logic::builtin::{Builtin, names};
use crate::logic::term::{Binder, ConstructorId, Scoping};

/// What `builtin` may name besides the built-ins proper, with the number of positions. Each needs to know
/// the sorts of its declaration, so it gets a rule that passes them on.
pub(super) const NAME_BUILTINS: [(&str, usize); 4] = [
    ("substitute", 4),
    ("free-in", 2),
    ("free-names", 2),
    ("fresh-name", 2),
];

fn is_name_sort(signature: &Signature, sort: SortId) -> bool {
    let members = &signature.sort(sort).members;
    Some(members.literals) == Literals::named("identifier")
        && members.constructors.is_clear()
        && !members.has_collections()
}

/// Reads `binds x, y in e1, e2`, for a form whose holes have the metavariables `holes`.
pub(super) fn binders(
    text: &str,
    field: &Field,
    holes: &[String],
) -> Result<Vec<Binder>, SyntaxError> {
    let tokens = tokenize(text, field.value_span())?;
    let Some(cut) = tokens.iter().position(|it| it.is("in")) else {
        return Err(field.error("expected the name and its scope, as in `binds x in e`"));
    };
    let [names, scope] = [&tokens[..cut], &tokens[cut + 1..]]
        .map(|it| super::declare::positions(it, holes, &[",", "and"]));
    let advise = |error: SyntaxError| {
        error.help(format!(
            "it has {}\na `|` that is notation goes in backticks, and an item of a list that binds needs a sort of its own",
            holes.join(", ")
        ))
    };
    let (names, scope) = (names.map_err(advise)?, scope.map_err(advise)?);
    if names.is_empty() || scope.is_empty() || names.iter().any(|it| scope.contains(it)) {
        return Err(field.error("a name is bound in other parts of its form, as in `binds x in e`"));
    }
    Ok(names
        .into_iter()
        .map(|name| Binder {
            name,
            scope: scope.clone(),
        })
        .collect())
}

impl Declarer<'_> {
    /// Makes `constructor` bind. A name that is listed twice is bound in both scopes.
    pub(super) fn bind(&mut self, constructor: ConstructorId, listed: Vec<Binder>) {
        let form = &mut self.signature.constructors[constructor.0 as usize];
        for binder in listed {
            match form.binders.iter_mut().find(|it| it.name == binder.name) {
                Some(known) => known.scope.extend(binder.scope),
                None => form.binders.push(binder),
            }
        }
        if !form.binders.is_empty() {
            let (key, sort) = (form.key.clone(), form.sort);
            let own = self.signature.add_sort(key, Some(sort));
            self.sort_mut(own)
                .members
                .constructors
                .grow_and_insert(constructor.0 as usize);
            self.signature
                .plumbing
                .binder_sorts
                .insert(constructor, own);
            self.signature
                .supply(&[&names::BINDS, &names::FRESH, &names::NEW_NAME]);
        }
    }
}

/// The first binding form of `sort` whose name may be more than an identifier.
pub(super) fn misbound(signature: &Signature, sort: SortId) -> Option<&str> {
    let mut forms = signature.constructors.iter().filter(|it| it.sort == sort);
    let found = forms.find(|form| {
        form.binders
            .iter()
            .any(|it| !is_name_sort(signature, form.arguments[it.name]))
    });
    found.map(|it| it.key.as_str())
}

/// Which sorts have which names in them.
fn scoping(signature: &Signature) -> Scoping {
    let mut direct = Vec::from_iter(signature.sorts.iter().map(|it| it.includes.clone()));
    // In `e ::= identifier | λx. e`, the identifiers of `e` can only be the names that `x` binds.
    let has_names = |sort: &SortId| {
        Literals::named("identifier")
            .is_some_and(|it| it.within(signature.sort(*sort).members.literals))
    };
    for form in &signature.constructors {
        for binder in &form.binders {
            let scope = binder.scope.iter().map(|&at| form.arguments[at]);
            for sort in scope.filter(|it| {
                has_names(it)
                    && !is_name_sort(signature, *it)
                    && !signature.sort(*it).includes.iter().any(has_names)
            }) {
                direct[sort.0 as usize].push(form.arguments[binder.name]);
            }
        }
    }
    let closure = |sort: SortId| {
        let (mut found, mut pending) = (FixedBitSet::with_capacity(direct.len()), vec![sort]);
        while let Some(next) = pending.pop() {
            if !found.put(next.0 as usize) {
                pending.extend(&direct[next.0 as usize]);
            }
        }
        if found.contains(SortId::ANY.0 as usize) {
            found.insert_range(..);
        }
        found
    };
    Scoping {
        constructors: signature
            .constructors
            .iter()
            .map(|it| (it.arguments.clone(), it.binders.clone()))
            .collect(),
        includes: signature.sort_ids().map(closure).collect(),
    }
}

/// The positions of the name, the value and the term in a notation such as `[x ↦ v]e`, `e[v/x]` or `subst(e, x, v)`.
fn substitution_roles(signature: &Signature, function: &Judgement) -> Option<[usize; 3]> {
    let pieces = &function.notation.pieces;
    let is_hole = |piece: Option<&Piece>| matches!(piece, Some(Piece::Hole { .. }));
    let is_name = |at: usize| is_name_sort(signature, function.sorts[at]);
    let term = match (is_hole(pieces.first()), is_hole(pieces.last())) {
        (true, _) if !is_name(0) => 0,
        (false, false) if !is_name(0) => 0,
        _ => 2,
    };
    let [first, second] = if term == 0 { [1, 2] } else { [0, 1] };
    let is_slashed = pieces.contains(&Piece::Symbol("/".to_owned()));
    match (is_name(first), is_name(second)) {
        (true, true) if is_slashed => Some([second, first, term]),
        (true, _) => Some([first, second, term]),
        (false, true) => Some([second, first, term]),
        (false, false) => None,
    }
}

impl Loader<'_> {
    /// Tells the store which forms bind, if any does or any name is substituted.
    pub(super) fn settle_scoping(&mut self, is_needed: bool) {
        let RuleSet {
            signature, store, ..
        } = &mut self.set;
        if is_needed || store.has_binders() || !signature.plumbing.binder_sorts.is_empty() {
            store.set_scoping(scoping(signature));
        }
    }

    /// Gives `id` the one rule that makes it the built-in `name`, one of [`NAME_BUILTINS`].
    pub(super) fn define_by_names(
        &mut self,
        id: JudgementId,
        name: &str,
        origin: Origin,
    ) -> Result<(), SyntaxError> {
        self.settle_scoping(true);
        let RuleSet {
            signature, store, ..
        } = &mut self.set;
        let declared = signature.judgement(id).clone();
        let unfit = |message: &str| {
            SyntaxError::new(
                origin.span.clone(),
                format!("for `builtin {name}`, {message}"),
            )
        };
        let base = |at: usize| signature.sort(declared.sorts[at]).base;
        let mut sorts = |sorts: &[SortId]| {
            let numbers = Vec::from_iter(sorts.iter().map(|it| store.integer(it.0.into())));
            Pattern::Ground(store.concatenate(&numbers))
        };
        let var = Pattern::Var;
        let (builtin, arguments, modes): (&Builtin, _, _) = match name {
            "substitute" => {
                let roles = substitution_roles(signature, &declared)
                    .filter(|_| declared.role == Role::Function);
                let [name, value, term] = roles.ok_or_else(|| {
                    unfit(
                        "declare a function of a name, a value and a term, as in `[x ↦ e1]e2 = e`",
                    )
                })?;
                (
                    &names::SUBSTITUTE,
                    vec![
                        sorts(&[name, value, term].map(base)),
                        var(name),
                        var(value),
                        var(term),
                        var(3),
                    ],
                    0b111,
                )
            }
            "free-in" => {
                let name = (0..2).find(|&at| is_name_sort(signature, base(at)));
                let name =
                    name.ok_or_else(|| unfit("one position is a name, as in `x ∈ fv(e)`"))?;
                (
                    &names::FREE_IN,
                    vec![sorts(&[name, 1 - name].map(base)), var(1 - name), var(name)],
                    1 << (1 - name),
                )
            }
            "free-names" => {
                let result = signature.sort(base(1));
                let name = result
                    .includes
                    .iter()
                    .copied()
                    .find(|&it| is_name_sort(signature, it));
                let name =
                    name.filter(|_| result.members.sets.or(result.members.sequences).is_some());
                let name = name.ok_or_else(|| {
                    unfit("the result is a set or a list of names, as in `fv(e) = x*`")
                })?;
                let builtin = if result.members.sets.is_some() {
                    &names::FREE_SET
                } else {
                    &names::FREE_SEQUENCE
                };
                (builtin, vec![sorts(&[name, base(0)]), var(0), var(1)], 0b01)
            }
            _ if !is_name_sort(signature, base(1)) => {
                return Err(unfit("the result is a name, as in `fresh(e) = x`"));
            }
            _ => {
                let like = Pattern::Ground(store.string(&signature.sort(base(1)).name));
                (
                    &names::NEW_NAME,
                    vec![like.clone(), like, var(0), var(1)],
                    0b01,
                )
            }
        };
        signature.supply(&[builtin]);
        let variable = |(at, &sort): (usize, &SortId)| Variable {
            name: format!("%{at}"),
            sort,
            local: false,
        };
        let clause = Clause {
            variables: declared.sorts.iter().enumerate().map(variable).collect(),
            premises: vec![Premise::Holds(signature.plumbing.call(builtin, arguments))],
            conclusion: Atom {
                judgement: id,
                arguments: (0..declared.arity()).map(var).collect(),
            },
        };
        signature.plumbing.written.insert(id, declared.role);
        let judgement = &mut signature.judgements[id.0 as usize];
        (judgement.role, judgement.modes) = (Role::Auxiliary, vec![Mode(modes)]);
        self.set.put(Rule::new(name.to_owned(), clause, origin));
        Ok(())
    }
}

/// The built-ins that treat all identifiers alike, wherever they stand.
const BLIND_TO_NAMES: [&str; 17] = [
    "different",
    "member",
    "length",
    "difference",
    "intersection",
    "subset",
    "set-of",
    "distinct-keys",
    "disjoint-keys",
    "absent",
    "binds",
    "fresh",
    "substitute",
    "free-in",
    "free-names",
    "multiset-sum",
    "multiset-with-one",
];

impl RuleSet {
    /// Keeps the kernel from refuting by one fresh name, if some rule may tell such names apart: by their
    /// spelling, or by their order in a set.
    pub(super) fn check_blindness_to_names(&mut self) {
        let signature = &self.signature;
        let Some(fresh) = signature.plumbing.judgement(&names::FRESH) else {
            return;
        };
        let shows_names = |&sort: &SortId| {
            let members = &signature.sort(sort).members;
            Literals::named("identifier").is_some_and(|it| it.within(members.literals))
                || members.sets.or(members.multisets).is_some()
        };
        let looks = |rule: &Rule, premise: &Premise| {
            let callee = premise
                .dependency()
                .map(|it| signature.judgement(it.0.judgement));
            let is_ordered = matches!(premise, Premise::Select { range, .. }
                if signature.needs_order(&rule.variables, premise)
                    && signature.reading_of(&rule.variables, range) != Some(crate::logic::term::Collection::Sequence));
            is_ordered
                || callee.is_some_and(|callee| match callee.definition {
                    DefinedBy::Builtin(builtin) => {
                        !BLIND_TO_NAMES.contains(&builtin.name)
                            && !builtin.is(&crate::logic::builtin::arithmetic::PLUS)
                            && callee.sorts.iter().any(shows_names)
                    }
                    _ => false,
                })
        };
        if self
            .rules
            .iter()
            .any(|rule| rule.premises.iter().any(|it| looks(rule, it)))
        {
            self.signature.judgements[fresh.0 as usize].definition =
                DefinedBy::Builtin(&names::APART);
        }
    }
}
