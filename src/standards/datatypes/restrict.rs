//! Derivation by restriction: reading one step's facets, and checking them against each other
//! and against the base.

use std::cmp::Ordering;
use std::sync::Arc;

use super::FacetKind::{
    Enumeration, FractionDigits, Length, MaxExclusive, MaxInclusive, MaxLength, MinExclusive,
    MinInclusive, MinLength, TotalDigits,
};
use super::datatype::{DatatypeSpec, Variety};
use super::decimal::Decimal;
use super::error::FacetError;
use super::facet::{Constraint, Operand};
use super::lexical::{Lexical, WhiteSpace};
use super::pattern::Pattern;
use super::{Datatype, DatatypeError, Dialect, Facet, FacetKind, Value, Violation};

/// How many alternatives of an enumeration or pattern a message lists.
const SHOWN_ALTERNATIVES: usize = 12;

/// Pairs of facets whose first may not exceed the second, and whether the two may be equal.
const ORDERED: [(FacetKind, FacetKind, bool); 8] = [
    (MinLength, MaxLength, true),
    (MinLength, Length, true),
    (Length, MaxLength, true),
    (FractionDigits, TotalDigits, true),
    (MinInclusive, MaxInclusive, true),
    (MinExclusive, MaxExclusive, true),
    (MinInclusive, MaxExclusive, false),
    (MinExclusive, MaxInclusive, false),
];

impl Datatype {
    /// One derivation step. Its patterns are alternatives, and so are its enumerations.
    /// `pattern_size` is the most megabytes that the automaton of each pattern may take.
    pub(crate) fn restrict(&self, facets: &[Facet], pattern_size: u16) -> Result<Self, FacetError> {
        let mut step: Vec<Constraint> = Vec::new();
        for (index, facet) in facets.iter().enumerate() {
            self.add_facet(facet, pattern_size, &mut step)
                .map_err(|error| FacetError { index, error })?;
        }
        let mut derived = DatatypeSpec::clone(&self.0);
        for mut constraint in step {
            match constraint.operand {
                Operand::WhiteSpace(whitespace) => derived.whitespace = whitespace,
                Operand::Patterns(_) | Operand::Values(_) => {
                    constraint.shown = show_alternatives(facets, constraint.kind).into();
                }
                _ => {}
            }
            derived.constraints.push(Arc::new(constraint));
        }
        Ok(derived.into())
    }

    fn add_facet(
        &self,
        facet: &Facet,
        pattern_size: u16,
        step: &mut Vec<Constraint>,
    ) -> Result<(), DatatypeError> {
        let kind = facet.kind;
        if !self.0.takes(kind) {
            return Err(DatatypeError::NotApplicable {
                facet: kind,
                datatype: self.0.name,
            });
        }
        let operand = self.operand(facet, pattern_size)?;
        if let Some(earlier) = step.iter_mut().find(|earlier| earlier.kind == kind) {
            match (&mut earlier.operand, operand) {
                (Operand::Patterns(all), Operand::Patterns(more)) => all.extend(more),
                (Operand::Values(all), Operand::Values(more)) => all.extend(more),
                _ => return Err(DatatypeError::Repeated(kind)),
            }
            return Ok(());
        }
        let shown = facet.value.trim().into();
        let constraint = Constraint {
            kind,
            operand,
            fixed: facet.fixed,
            shown,
        };
        if self.0.dialect == Dialect::XmlSchema {
            self.0.check_consistent(&constraint, step)?;
        }
        step.push(constraint);
        Ok(())
    }

    fn operand(&self, facet: &Facet, pattern_size: u16) -> Result<Operand, DatatypeError> {
        let text = WhiteSpace::Collapse.apply(facet.value);
        let count = |least: usize, datatype| {
            let count = Decimal::parse_integer(&text).and_then(|number| number.to_count());
            let count = count.filter(|&count| count >= least);
            count
                .map(Operand::Count)
                .ok_or(Violation::Lexical { datatype })
        };
        let operand = match facet.kind {
            FacetKind::Pattern => Ok(Operand::Patterns(vec![Pattern::new(
                facet.value,
                self.0.dialect,
                pattern_size,
            )?])),
            Enumeration => {
                let value = self.parse(facet.value, facet.context);
                value.map(|value| {
                    Operand::Values([(value, facet.value.into())].into_iter().collect())
                })
            }
            FacetKind::WhiteSpace => match &*text {
                "preserve" => Ok(Operand::WhiteSpace(WhiteSpace::Preserve)),
                "replace" => Ok(Operand::WhiteSpace(WhiteSpace::Replace)),
                "collapse" => Ok(Operand::WhiteSpace(WhiteSpace::Collapse)),
                _ => Err(Violation::Lexical {
                    datatype: "choice of preserve, replace or collapse",
                }),
            },
            Length | MinLength | MaxLength | FractionDigits => count(0, "nonNegativeInteger"),
            TotalDigits => count(1, "positiveInteger"),
            MinInclusive | MinExclusive | MaxInclusive | MaxExclusive => {
                self.bound(facet).map(Operand::Bound)
            }
        };
        operand.map_err(|cause| match cause {
            Violation::Undecided(limit) => limit.into(),
            _ => DatatypeError::BadValue {
                facet: facet.kind,
                value: facet.value.into(),
                cause,
            },
        })
    }

    /// A bound is a value of the base. In XML Schema it may be spelled in any way, and the base's
    /// own bounds are left to `check_consistent`, since an exclusive one may be repeated.
    fn bound(&self, facet: &Facet) -> Result<Value, Violation> {
        if self.0.dialect == Dialect::RelaxNg {
            return self.parse(facet.value, facet.context);
        }
        let (value, text) = self.read_without_facets(facet.value, facet.context)?;
        for constraint in &self.0.constraints {
            if matches!(constraint.operand, Operand::Count(_) | Operand::Values(_)) {
                constraint.check(&value, &text, self.0.dialect)?;
            }
        }
        Ok(value)
    }
}

impl DatatypeSpec {
    fn takes(&self, kind: FacetKind) -> bool {
        use Lexical::{
            Any, Boolean, Decimal, Double, Duration, Float, Integer, Moment, Notation, QName,
        };
        let is_length = matches!(kind, Length | MinLength | MaxLength);
        let is_digits = matches!(kind, TotalDigits | FractionDigits);
        let is_bound = matches!(
            kind,
            MinInclusive | MinExclusive | MaxInclusive | MaxExclusive
        );
        match self.variety {
            Variety::Union { .. } => matches!(kind, FacetKind::Pattern | Enumeration),
            Variety::Atomic(Any) => false,
            Variety::Atomic(Boolean) => matches!(kind, FacetKind::Pattern | FacetKind::WhiteSpace),
            Variety::Atomic(Decimal | Integer) => !is_length,
            Variety::Atomic(Float | Double | Duration | Moment(_)) => !is_length && !is_digits,
            Variety::Atomic(QName | Notation) if is_length => self.dialect == Dialect::XmlSchema,
            Variety::Atomic(_) | Variety::List(_) => !is_bound && !is_digits,
        }
    }

    /// Checks a new constraint against the earlier ones of its step, and those of this base.
    fn check_consistent(&self, new: &Constraint, step: &[Constraint]) -> Result<(), DatatypeError> {
        let facet = new.kind;
        if matches!(new.operand, Operand::WhiteSpace(whitespace) if whitespace < self.whitespace) {
            let value = format!("{:?}", self.whitespace).to_lowercase().into();
            return Err(DatatypeError::Widens {
                facet,
                other: facet,
                value,
            });
        }
        if let Some(old) = step
            .iter()
            .find(|old| self.excludes(new, old) || self.excludes(old, new))
        {
            return Err(DatatypeError::Exclusive(old.kind, facet));
        }
        for old in self.constraints.iter().rev() {
            let (other, value) = (old.kind, old.shown.clone());
            let order = new.operand.compare(&old.operand);
            if old.fixed && other == facet && order != Some(Ordering::Equal) {
                return Err(DatatypeError::Fixed { facet, value });
            }
            if order.is_some_and(|order| widens(facet, order, other)) {
                return Err(DatatypeError::Widens {
                    facet,
                    other,
                    value,
                });
            }
        }
        let mut others = step.iter().chain(self.constraints.iter().map(Arc::as_ref));
        match others.find(|old| out_of_order(new, old) || out_of_order(old, new)) {
            Some(old) => Err(DatatypeError::Contradicts {
                facet,
                other: old.kind,
                value: old.shown.clone(),
            }),
            None => Ok(()),
        }
    }

    /// Whether one step may not hold both. Beside `length`, an inherited limit may be repeated.
    fn excludes(&self, first: &Constraint, second: &Constraint) -> bool {
        match (first.kind, second.kind) {
            (MinInclusive, MinExclusive) | (MaxInclusive, MaxExclusive) => true,
            (Length, MinLength | MaxLength) => !self.constraints.iter().any(|old| {
                old.kind == second.kind
                    && old.operand.compare(&second.operand) == Some(Ordering::Equal)
            }),
            _ => false,
        }
    }
}

/// Whether a facet allows more than one of the base, to whose value its own is so ordered.
fn widens(new: FacetKind, order: Ordering, old: FacetKind) -> bool {
    match (new, old) {
        _ if new == old => order.is_ne() && !old.admits(order),
        (MinInclusive | MinExclusive, MinInclusive | MinExclusive)
        | (MaxInclusive | MaxExclusive, MaxInclusive | MaxExclusive) => !old.admits(order),
        _ => false,
    }
}

fn out_of_order(low: &Constraint, high: &Constraint) -> bool {
    let pair = ORDERED
        .iter()
        .find(|pair| (pair.0, pair.1) == (low.kind, high.kind));
    pair.is_some_and(
        |&(_, _, may_be_equal)| match low.operand.compare(&high.operand) {
            Some(Ordering::Greater) => true,
            Some(Ordering::Equal) => !may_be_equal,
            _ => false,
        },
    )
}

fn show_alternatives(facets: &[Facet], kind: FacetKind) -> String {
    let mut alternatives = facets.iter().filter(|facet| facet.kind == kind);
    let shown = alternatives.by_ref().take(SHOWN_ALTERNATIVES);
    let shown: Vec<_> = shown.map(|facet| format!("\"{}\"", facet.value)).collect();
    let separator = if kind == Enumeration { ", " } else { " or " };
    match alternatives.count() {
        0 => shown.join(separator),
        more => format!("{} or {more} more", shown.join(separator)),
    }
}
