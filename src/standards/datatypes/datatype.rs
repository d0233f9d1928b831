//! Datatypes, and checking literals against them.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::decimal::whole_part;
use super::facet::Constraint;
use super::lexical::{Lexical, WhiteSpace, is_real};
use super::names::{is_whitespace, tokens};
use super::{Context, DatatypeError, Dialect, FacetKind, Limit, Value, Violation};

/// Bounds the recursion through the members of a union.
const MAX_UNION_DEPTH: usize = 100;
/// Bounds the members that one literal is tried against, which sharing can make exponential.
const MAX_UNION_LEAVES: usize = 100_000;

/// An atomic, list or union datatype with all its facets. Cloning is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Datatype(pub(super) Arc<DatatypeSpec>);

/// The part that a datatype plays in cross-references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IdType {
    Id,
    IdRef,
    IdRefs,
}

#[derive(Clone, Debug)]
pub(super) struct DatatypeSpec {
    /// The nearest built-in ancestor, or the variety.
    pub(super) name: &'static str,
    pub(super) dialect: Dialect,
    pub(super) variety: Variety,
    pub(super) whitespace: WhiteSpace,
    pub(super) id_type: Option<IdType>,
    /// Those of every derivation step, the base's first.
    pub(super) constraints: Vec<Arc<Constraint>>,
    /// A numeral whose whole part is in this range meets them all.
    pub(super) well_within: Option<RangeInclusive<i64>>,
}

#[derive(Clone, Debug)]
pub(super) enum Variety {
    Atomic(Lexical),
    List(Datatype),
    Union {
        members: Vec<Datatype>,
        depth: usize,
        leaves: usize,
    },
}

impl DatatypeSpec {
    pub(super) fn new(name: &'static str, variety: Variety, dialect: Dialect) -> Self {
        Self {
            name,
            dialect,
            variety,
            whitespace: WhiteSpace::Collapse,
            id_type: None,
            constraints: Vec::new(),
            well_within: None,
        }
    }

    fn safe_whole_parts(&self) -> Option<RangeInclusive<i64>> {
        let Variety::Atomic(lexical @ (Lexical::Decimal | Lexical::Integer)) = self.variety else {
            return None;
        };
        let counts = |it: &&Arc<Constraint>| {
            (lexical, it.kind) != (Lexical::Integer, FacetKind::FractionDigits)
        };
        let mut constraints = self.constraints.iter().filter(counts);
        constraints.try_fold(i64::MIN..=i64::MAX, |range, it| it.narrow(range))
    }

    pub(super) fn list(item: &Datatype) -> Self {
        Self {
            id_type: (item.id_type() == Some(IdType::IdRef)).then_some(IdType::IdRefs),
            ..Self::new("list", Variety::List(item.clone()), item.0.dialect)
        }
    }
}

impl From<DatatypeSpec> for Datatype {
    fn from(mut definition: DatatypeSpec) -> Self {
        definition.well_within = definition.safe_whole_parts();
        Self(Arc::new(definition))
    }
}

impl Datatype {
    pub(crate) fn list(item: &Self) -> Result<Self, DatatypeError> {
        if item.holds_lists() {
            return Err(DatatypeError::NestedList);
        }
        Ok(DatatypeSpec::list(item).into())
    }

    pub(crate) fn union(members: Vec<Self>) -> Result<Self, DatatypeError> {
        let extents = || members.iter().map(Self::extent);
        let depth = 1 + extents().map(|(depth, _)| depth).max().unwrap_or(0);
        let leaves = extents().map(|(_, leaves)| leaves).sum();
        if depth > MAX_UNION_DEPTH || leaves > MAX_UNION_LEAVES {
            return Err(Limit::UnionSize.into());
        }
        let variety = Variety::Union {
            members,
            depth,
            leaves,
        };
        Ok(DatatypeSpec::new("union", variety, Dialect::XmlSchema).into())
    }

    /// The name of the nearest built-in ancestor of an atomic datatype.
    pub(crate) fn built_in_name(&self) -> &'static str {
        self.0.name
    }

    pub(crate) fn id_type(&self) -> Option<IdType> {
        self.0.id_type
    }

    /// The value that `text` stands for.
    pub(crate) fn parse(&self, text: &str, context: &dyn Context) -> Result<Value, Violation> {
        self.read(text, context).map(|(value, _)| value)
    }

    /// Whether `text` stands for a value.
    pub(crate) fn allows(&self, text: &str, context: &dyn Context) -> Result<bool, Limit> {
        if let Some(range) = &self.0.well_within {
            let has_point = matches!(self.0.variety, Variety::Atomic(Lexical::Decimal));
            if whole_part(text, has_point).is_some_and(|it| range.contains(&it)) {
                return Ok(true);
            }
        }
        // With no facet to ask for it, a value need not be worked out.
        match &self.0.variety {
            _ if !self.0.constraints.is_empty() => {}
            Variety::Atomic(Lexical::Any | Lexical::String) => return Ok(true),
            Variety::Atomic(Lexical::Float | Lexical::Double) => {
                return Ok(is_real(text.trim_matches(is_whitespace)));
            }
            Variety::List(item) => {
                let mut verdicts = tokens(text).map(|token| item.allows(token, context));
                return verdicts
                    .find(|it| !matches!(it, Ok(true)))
                    .unwrap_or(Ok(true));
            }
            _ => {}
        }
        match self.read(text, context) {
            Err(Violation::Undecided(limit)) => Err(limit),
            outcome => Ok(outcome.is_ok()),
        }
    }

    /// The value and the normalized literal.
    fn read<'t>(
        &self,
        text: &'t str,
        context: &dyn Context,
    ) -> Result<(Value, Cow<'t, str>), Violation> {
        let (value, text) = self.read_without_facets(text, context)?;
        let mut limit = None;
        for constraint in &self.0.constraints {
            match constraint.check(&value, &text, self.0.dialect) {
                Err(open @ Violation::Undecided(_)) => limit = Some(open),
                outcome => outcome?,
            }
        }
        limit.map_or(Ok((value, text)), Err)
    }

    pub(super) fn read_without_facets<'t>(
        &self,
        text: &'t str,
        context: &dyn Context,
    ) -> Result<(Value, Cow<'t, str>), Violation> {
        let DatatypeSpec {
            name,
            dialect,
            whitespace,
            ..
        } = *self.0;
        match &self.0.variety {
            Variety::Atomic(lexical) => {
                let text = whitespace.apply(text);
                Ok((lexical.parse(&text, name, dialect, context)?, text))
            }
            Variety::List(item) => {
                let items = tokens(text).map(|token| item.parse_item(token, context));
                Ok((
                    Value::List(items.collect::<Result<_, _>>()?),
                    whitespace.apply(text),
                ))
            }
            Variety::Union { members, .. } => members
                .iter()
                .map(|member| member.read(text, context))
                .find(|outcome| matches!(outcome, Ok(_) | Err(Violation::Undecided(_))))
                .unwrap_or(Err(Violation::NoMember)),
        }
    }

    fn parse_item(&self, item: &str, context: &dyn Context) -> Result<Value, Violation> {
        self.parse(item, context).map_err(|cause| match cause {
            Violation::Undecided(_) => cause,
            _ => Violation::Item {
                item: item.into(),
                cause: Box::new(cause),
            },
        })
    }

    pub(crate) fn holds_lists(&self) -> bool {
        match &self.0.variety {
            Variety::Atomic(_) => false,
            Variety::List(_) => true,
            Variety::Union { members, .. } => members.iter().any(Self::holds_lists),
        }
    }

    /// How deeply unions are nested, and how many atomic datatypes they come to.
    fn extent(&self) -> (usize, usize) {
        match &self.0.variety {
            Variety::Atomic(_) => (0, 1),
            Variety::List(item) => item.extent(),
            Variety::Union { depth, leaves, .. } => (*depth, *leaves),
        }
    }
}
