//! Leaving an empty list or context unwritten. The grammar has no empty production, so each production
//! with a hole for one gets a variant without that hole.

use super::grammar::{Grammar, Meaning, Production, Symbol, Target};
use crate::language::{Piece, Signature, SortId};
use crate::logic::term::{ConstructorId, Term};

/// A production gets variants for this many of its holes.
const MOST_HOLES: usize = 6;

/// What fills a hole that is not written, and the separator that goes with it.
type Filler = (Meaning, Option<String>);

impl Grammar<'_> {
    /// Lets the lists of stars and dots go unwritten.
    pub(super) fn omit_lists(&mut self) {
        self.omit(|signature, sort| {
            let separator = signature.list_at(sort)?.separator.clone();
            Some((Meaning::Constant(Term::EMPTY_SEQUENCE), separator))
        });
    }

    /// Lets a sort's `empty` go unwritten, and the constant that a context such as `∅ | Γ, x:τ` starts from.
    pub(super) fn omit_units(&mut self) {
        self.omit(|signature, sort| match &signature.sort(sort).collection {
            _ if signature.list_at(sort).is_some() => None,
            Some(form) => {
                (form.empty.as_ref()).map(|_| (Meaning::Constant(form.collection.empty()), None))
            }
            None => empty_context(signature, sort),
        });
    }

    fn omit(&mut self, filler: fn(&Signature, SortId) -> Option<Filler>) {
        for production in self.productions.clone() {
            if matches!(
                production.meaning,
                Meaning::Same | Meaning::Join(_) | Meaning::Repeat(_)
            ) {
                continue;
            }
            let holes = production
                .symbols
                .iter()
                .enumerate()
                .filter_map(|(at, symbol)| match *symbol {
                    Symbol::Hole {
                        target: Target::Term(sort),
                        ..
                    } => Some((at, filler(self.signature, sort)?)),
                    _ => None,
                });
            let holes = Vec::from_iter(holes.take(MOST_HOLES));
            for chosen in 1..1usize << holes.len() {
                let left_out = holes
                    .iter()
                    .enumerate()
                    .filter(|it| chosen >> it.0 & 1 == 1);
                let variant = without(&production, left_out.map(|it| it.1));
                // A lone hole must not let a term be read as a part of itself.
                let is_sound = match variant.symbols[..] {
                    [
                        Symbol::Hole {
                            target: target @ Target::Term(sort),
                            ..
                        },
                    ] => {
                        !variant.fills.contains(self.slot(target))
                            && self.signature.sort(sort).collection.is_none()
                            && empty_context(self.signature, sort).is_none()
                            && variant
                                .omitted
                                .iter()
                                .all(|it| matches!(it.1, Meaning::Construct(_)))
                    }
                    [] | [Symbol::Hole { .. }] => false,
                    _ => true,
                };
                if is_sound {
                    self.add_production(variant);
                }
            }
        }
    }
}

fn without<'a>(
    production: &Production,
    holes: impl Iterator<Item = &'a (usize, Filler)>,
) -> Production {
    let (mut variant, symbols) = (production.clone(), &production.symbols);
    let mut is_kept = vec![true; symbols.len()];
    for (at, (meaning, separator)) in holes {
        let is_separator = |&at: &usize| matches!(symbols.get(at), Some(Symbol::Text(it)) if is_kept[at] && Some(it[0].concat()) == *separator);
        if let Some(beside) = [at.wrapping_sub(1), at + 1].into_iter().find(is_separator) {
            is_kept[beside] = false;
        }
        is_kept[*at] = false;
        // Its place among all the children, those that an earlier variant left out included.
        let mut child = symbols[..*at]
            .iter()
            .filter(|it| !matches!(it, Symbol::Text(_)))
            .count();
        production
            .omitted
            .iter()
            .for_each(|it| child += usize::from(it.0 <= child));
        variant.omitted.push((child, *meaning));
        variant.cost += 1;
    }
    variant.omitted.sort_by_key(|it| it.0);
    let mut is_kept = is_kept.into_iter();
    variant.symbols.retain(|_| is_kept.next().unwrap_or(true));
    variant
}

/// The one constant of a sort whose other forms each add an entry at one end, after a comma or a semicolon.
fn empty_context(signature: &Signature, sort: SortId) -> Option<Filler> {
    let forms = signature.sort(sort).members.constructors.ones();
    let (constants, others): (Vec<_>, Vec<_>) = forms
        .map(|at| ConstructorId(at as u32))
        .partition(|&id| signature.constructor(id).arguments.is_empty());
    let separator = |id: &ConstructorId| {
        let pieces = signature.constructor(*id).notation.pieces.iter();
        match Vec::from_iter(pieces.filter(|it| **it != Piece::Space))[..] {
            [Piece::Hole { sort: own, .. }, Piece::Symbol(mark), ..] if *own == sort => Some(mark),
            [.., Piece::Symbol(mark), Piece::Hole { sort: own, .. }] if *own == sort => Some(mark),
            _ => None,
        }
        .filter(|mark| matches!(mark.as_str(), "," | ";"))
    };
    let separators: Vec<&String> = others.iter().map(separator).collect::<Option<_>>()?;
    match (&constants[..], separators.first()) {
        (&[constant], Some(&mark)) => Some((Meaning::Construct(constant), Some(mark.clone()))),
        _ => None,
    }
}
