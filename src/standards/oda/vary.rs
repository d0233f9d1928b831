//! Small changes to a document in IMCL.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use fastrand::Rng;

use super::imcl::error::MAX_DEPTH;
use super::imcl::parser::parse_document;
use super::imcl::syntax::{Term, TermKind};
use crate::base::{InputError, Source};
use crate::standards::vary::{
    ByName, DocumentSyntax, Edit, Kind, Proposal, Variation, abridged, in_turn, space_before,
    with_near_number,
};
use crate::standards::{ReadOptions, read_text};

/// A value of each kind of entity, to stand where another kind belongs.
const ODD_VALUES: [&str; 9] = [
    "[ ]",
    "[→ →]",
    "[:]",
    "0",
    "-1",
    "0.5",
    "'unexpected'",
    "\"text\"",
    "UNDEF",
];

pub(crate) struct Imcl;

impl DocumentSyntax for Imcl {
    fn text_of(&self, path: &Path, options: &ReadOptions) -> Result<String, InputError> {
        Ok(read_text(path, options)?.text().to_owned())
    }

    fn variations(
        &self,
        text: &str,
        donor: Option<&str>,
        rng: &mut Rng,
        most: usize,
    ) -> Vec<Variation> {
        let source = Source::new(Path::new("variation"), text.to_owned());
        let (own, given) = (members(source.text()), members(donor.unwrap_or_default()));
        let parts = Parts {
            source: &source,
            own: Stock::of(own.iter()),
            all: Stock::of(own.iter().chain(&given)),
        };
        let kinds: [Kind<Parts>; 14] = [
            |it, rng| it.drop(it.own.constituents.any(rng)?),
            |it, rng| it.drop(it.own.attributes.any(rng)?),
            |it, rng| it.drop(it.own.items.any(rng)?),
            |it, rng| it.repeat(it.own.items.any(rng)?),
            |it, rng| it.add(it.all.constituents.any(rng)?, it.own.constituents.any(rng)?),
            Parts::vary_copy,
            Parts::add_attribute,
            Parts::add_item,
            Parts::swap_items,
            Parts::rename_attribute,
            |it, rng| it.borrow_value(it.own.attributes.any(rng)?, rng),
            |it, rng| it.borrow_value(it.own.items.any(rng)?, rng),
            Parts::alter_number,
            Parts::spoil_value,
        ];
        let is_well_formed = |text: &str| parse_document(text, MAX_DEPTH).is_ok();
        in_turn((source.text(), &parts), &kinds, is_well_formed, rng, most)
    }

    fn cuts(&self, text: &str) -> Vec<Edit> {
        members(text).iter().map(|it| it.cut.clone()).collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// A member of the outermost collection.
    Constituent,
    /// A component of a nomination.
    Attribute,
    /// Any other member of a collection or a catenation.
    Item,
}

/// What stands between the brackets or separators of a collection, a nomination or a catenation.
struct Member<'t> {
    text: &'t str,
    role: Role,
    /// With its name, if it has one.
    span: Range<usize>,
    value: Range<usize>,
    is_number: bool,
    /// Its own name, or else that of the attribute that it is part of.
    name: &'t str,
    /// All the names of its nomination. The first tells one kind of nomination from another.
    names_beside: Rc<[&'t str]>,
    next: Option<Range<usize>>,
    /// What joins it to a member that is put after it.
    separator: String,
    cut: Edit,
}

/// Each before its own.
fn members(text: &str) -> Vec<Member<'_>> {
    let mut members = Vec::new();
    if let Ok(term) = parse_document(text, MAX_DEPTH) {
        add_members(text, &term, "", &mut members);
    }
    members
}

fn add_members<'t>(text: &'t str, whole: &Term, within: &'t str, members: &mut Vec<Member<'t>>) {
    let range = |term: &Term| term.span.start..term.span.end;
    let (parts, separator, empty): (Vec<_>, _, _) = match &whole.kind {
        TermKind::Collection(parts) => (parts.iter().map(|it| (None, it)).collect(), ";", "[ ]"),
        TermKind::Catenation(parts) => (parts.iter().map(|it| (None, it)).collect(), " →", "[→ →]"),
        TermKind::Nomination(pairs) => (
            pairs.iter().map(|it| (Some(&it.0), &it.1)).collect(),
            ";",
            "[:]",
        ),
        _ => return,
    };
    let span_of = |at: usize| {
        let &(name, value) = parts.get(at)?;
        Some(name.unwrap_or(value).span.start..value.span.end)
    };
    let name_of = |name: Option<&Term>| name.map_or(within, |it| &text[range(it)]);
    let names = Rc::from_iter(parts.iter().map(|it| name_of(it.0)));
    let is_outermost = members.is_empty();
    for (at, &(name, value)) in parts.iter().enumerate() {
        let span = name.unwrap_or(value).span.start..value.span.end;
        let (previous, next) = (at.checked_sub(1).and_then(span_of), span_of(at + 1));
        let spaced = span_of(1).unwrap_or(span.clone());
        let space = Some(space_before(text, spaced.start)).filter(|it| !it.is_empty());
        members.push(Member {
            text,
            role: match name {
                Some(_) => Role::Attribute,
                None if is_outermost => Role::Constituent,
                None => Role::Item,
            },
            value: range(value),
            is_number: matches!(value.kind, TermKind::Number(_)),
            name: name_of(name),
            names_beside: names.clone(),
            separator: format!("{separator}{}", space.unwrap_or(" ")),
            cut: match (previous, &next) {
                (Some(previous), _) => Edit::replace(previous.end..span.end, ""),
                (None, Some(next)) => Edit::replace(span.start..next.start, ""),
                (None, None) => Edit::replace(range(whole), empty),
            },
            span,
            next,
        });
        add_members(text, value, name_of(name), members);
    }
}

impl<'t> Member<'t> {
    fn written(&self) -> &'t str {
        &self.text[self.span.clone()]
    }

    fn written_value(&self) -> &'t str {
        &self.text[self.value.clone()]
    }

    fn description(&self) -> String {
        let written = abridged(self.written());
        match self.role {
            Role::Constituent => format!("the constituent {written}"),
            Role::Attribute => format!("the attribute {}", self.name),
            Role::Item if self.name.is_empty() => format!("the item {written}"),
            Role::Item => format!("the item {written} of {}", self.name),
        }
    }

    fn followed_by(&self, new: &str) -> Edit {
        Edit::insert(self.span.end, format!("{}{new}", self.separator))
    }
}

type Members<'m> = ByName<&'m Member<'m>>;

/// The members of some documents.
struct Stock<'m> {
    constituents: Members<'m>,
    attributes: Members<'m>,
    /// The attributes again, by the first name of their nomination.
    neighbours: Members<'m>,
    items: Members<'m>,
    numbers: Members<'m>,
}

impl<'m> Stock<'m> {
    fn of(members: impl Iterator<Item = &'m Member<'m>> + Clone) -> Self {
        let those = |role| members.clone().filter(move |it| it.role == role);
        let named = |it: &'m Member| (it.name, it);
        Stock {
            constituents: ByName::new(those(Role::Constituent).map(named)),
            attributes: ByName::new(those(Role::Attribute).map(named)),
            neighbours: ByName::new(those(Role::Attribute).map(|it| (it.names_beside[0], it))),
            items: ByName::new(those(Role::Item).map(named)),
            numbers: ByName::new(members.clone().filter(|it| it.is_number).map(named)),
        }
    }
}

struct Parts<'m> {
    source: &'m Source,
    /// What can be changed.
    own: Stock<'m>,
    /// What can be put in: the donor's members too.
    all: Stock<'m>,
}

impl Parts<'_> {
    fn propose(&self, member: &Member, edit: Edit, change: String) -> Proposal {
        let line = self.source.position(member.span.start).line;
        Some((edit, format!("{change}, line {line}")))
    }

    fn drop(&self, member: &Member) -> Proposal {
        self.propose(
            member,
            member.cut.clone(),
            format!("without {}", member.description()),
        )
    }

    fn repeat(&self, member: &Member) -> Proposal {
        let change = format!("with {} repeated", member.description());
        self.propose(member, member.followed_by(member.written()), change)
    }

    fn add(&self, new: &Member, after: &Member) -> Proposal {
        let change = format!("with {} added", new.description());
        self.propose(after, after.followed_by(new.written()), change)
    }

    /// A collection has each member once, so a copy of a constituent counts only if it differs.
    fn vary_copy(&self, rng: &mut Rng) -> Proposal {
        let number = self.own.numbers.any(rng)?;
        let is_around = |it: &&Member| it.span.contains(&number.span.start);
        let whole = self.own.constituents.find(is_around)?;
        let new = with_near_number(number.written_value(), rng)?;
        let (before, after) = (
            whole.span.start..number.value.start,
            number.value.end..whole.span.end,
        );
        let copy = [&whole.text[before], &new, &whole.text[after]].concat();
        let change = format!(
            "with a copy of {} that has {new} in place of {} in {}",
            whole.description(),
            number.written_value(),
            number.name
        );
        self.propose(whole, whole.followed_by(&copy), change)
    }

    fn add_attribute(&self, rng: &mut Rng) -> Proposal {
        let new = self.all.attributes.any(rng)?;
        let after = match rng.u8(..3) {
            0 => self.own.neighbours.any(rng)?,
            _ => self.own.neighbours.called(new.names_beside[0], rng)?,
        };
        self.add(new, after)
            .filter(|_| !after.names_beside.contains(&new.name))
    }

    fn add_item(&self, rng: &mut Rng) -> Proposal {
        let after = self.own.items.any(rng)?;
        self.add(self.all.items.called(after.name, rng)?, after)
    }

    fn swap_items(&self, rng: &mut Rng) -> Proposal {
        let item = self.own.items.any(rng)?;
        let edit = Edit::swap(item.text, item.span.clone(), item.next.clone()?);
        self.propose(
            item,
            edit,
            format!("with {} and the next swapped", item.description()),
        )
    }

    fn rename_attribute(&self, rng: &mut Rng) -> Proposal {
        let (old, new) = (
            self.own.attributes.any(rng)?,
            self.all.attributes.any(rng)?.name,
        );
        let edit = Edit::replace(old.span.start..old.span.start + old.name.len(), new);
        let change = format!("with the attribute {new} in place of {}", old.name);
        self.propose(old, edit, change)
            .filter(|_| !old.names_beside.contains(&new))
    }

    fn change_value(&self, member: &Member, new: &str) -> Proposal {
        let (shown, old) = (abridged(new), abridged(member.written_value()));
        let place = match member.name {
            "" => String::new(),
            name => format!(" in {name}"),
        };
        let change = format!("with {shown} in place of {old}{place}");
        self.propose(member, Edit::replace(member.value.clone(), new), change)
    }

    fn borrow_value(&self, member: &Member, rng: &mut Rng) -> Proposal {
        let others = match member.role {
            Role::Attribute => &self.all.attributes,
            Role::Constituent | Role::Item => &self.all.items,
        };
        let other = match rng.u8(..4) {
            0 => others.any(rng)?,
            _ => others.called(member.name, rng)?,
        };
        self.change_value(member, other.written_value())
    }

    fn alter_number(&self, rng: &mut Rng) -> Proposal {
        let number = self.own.numbers.any(rng)?;
        self.change_value(number, &with_near_number(number.written_value(), rng)?)
    }

    fn spoil_value(&self, rng: &mut Rng) -> Proposal {
        let members = rng.choice([&self.own.attributes, &self.own.items])?;
        self.change_value(members.any(rng)?, rng.choice(ODD_VALUES)?)
    }
}
