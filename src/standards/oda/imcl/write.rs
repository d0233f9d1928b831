//! Entities as text. What is written whole parses back to itself.

use crate::base::deep;
use crate::language::notation::Detail;
use crate::logic::term::{Collection, Store, Term, TermView};
use crate::standards::oda::builtins::entity::{Entity, Spot, entries};

/// A catenation of up to this many numbers is written whole at any depth, as it is likely an identifier.
const SHORT: usize = 8;

/// Words in the names that tell most about a nomination, the most telling first.
const TELLING: [&str; 3] = ["identifier", "type", "class"];

pub(super) fn entity(store: &Store, term: Term, detail: Detail) -> String {
    let mut writer = Writer {
        store,
        detail,
        text: String::new(),
    };
    writer.entity(term, detail.depth);
    writer.text
}

struct Writer<'a> {
    store: &'a Store,
    detail: Detail<'a>,
    text: String,
}

impl Writer<'_> {
    fn entity(&mut self, term: Term, depth: usize) {
        if let Some(name) = (self.detail.name)(term) {
            return self.text += &name;
        }
        let store = self.store;
        deep(|| match Entity::of(store, term) {
            Entity::Undefined => self.text += "UNDEF",
            Entity::Atom => match (store.as_text(term), store.as_number(term)) {
                (Some(text), _) => self.quoted(text, '\'', depth),
                (_, number) => match number.map(|it| it.to_string()).unwrap_or_default() {
                    fraction if fraction.contains('/') => self.text += &format!("({fraction})"),
                    decimal => self.text += &decimal,
                },
            },
            Entity::Collection(set) => {
                let members = store.members(Collection::Set, &set);
                self.list(["[", "; ", "]"], members, depth, Self::entity);
            }
            Entity::Nomination(set) => self.nomination(entries(store, &set).collect(), depth),
            Entity::Catenation(row) => {
                self.catenation(store.members(Collection::Sequence, &row), depth)
            }
            Entity::Spotset => match Spot::of(store, term) {
                Some(spot) => self.spot(spot, depth),
                None if term == Term::EMPTY_SET => self.text += "<>",
                None => {
                    let union = if self.detail.ascii {
                        " union "
                    } else {
                        " ∪ "
                    };
                    self.list(["(", union, ")"], store.items(&term), depth, Self::entity)
                }
            },
        });
    }

    fn quoted(&mut self, text: &str, quote: char, depth: usize) {
        let most = depth.saturating_mul(8).saturating_add(32);
        self.text.push(quote);
        for (i, character) in text.chars().enumerate() {
            if i == most {
                self.text.push('…');
                break;
            }
            self.text.extend((character == quote).then_some(quote));
            self.text.push(character);
        }
        self.text.push(quote);
    }

    /// Writes up to `depth` items, each to a lesser depth.
    fn list<Item: Copy>(
        &mut self,
        [open, between, close]: [&str; 3],
        items: &[Item],
        depth: usize,
        write: fn(&mut Self, Item, usize),
    ) {
        self.text += open;
        for (i, &item) in items.iter().enumerate() {
            self.text += if i > 0 { between } else { "" };
            // A list that is begun gets its first item, unless that could go on without end.
            let limit = self.detail.limit.saturating_mul(if i == 0 { 2 } else { 1 });
            if i == depth || self.text.len() > limit {
                self.text += &match i {
                    0 => "…".to_owned(),
                    _ => format!("…{} more", items.len() - i),
                };
                break;
            }
            write(self, item, depth - 1);
        }
        self.text += close;
    }

    /// By name, but first what tells it from others, so that this stays if the rest is left out.
    fn nomination(&mut self, mut pairs: Vec<(Term, Term)>, depth: usize) {
        pairs.sort_by_key(|&(name, _)| {
            let name = self.store.as_text(name);
            let has = |word| name.is_some_and(|name| name.split(' ').any(|it| it == word));
            (TELLING.map(|word| !has(word)), name)
        });
        let open = if pairs.is_empty() { "[:" } else { "[" };
        self.list([open, "; ", "]"], &pairs, depth, |writer, pair, depth| {
            writer.entity(pair.0, depth);
            writer.text += ": ";
            writer.entity(pair.1, depth);
        });
    }

    fn catenation(&mut self, components: &[Term], depth: usize) {
        let arrow = if self.detail.ascii { "->" } else { "→" };
        let character = |&component: &Term| {
            let mut characters = self.store.as_text(component)?.chars();
            characters.next().filter(|_| characters.next().is_none())
        };
        if components.is_empty() {
            self.text += &format!("[{arrow}]");
        } else if let Some(text) = components.iter().map(character).collect::<Option<String>>() {
            self.quoted(&text, '"', depth);
        } else {
            let is_number =
                |&component: &Term| matches!(self.store.view(component), TermView::Number);
            let is_short = components.len() <= SHORT && components.iter().all(is_number);
            let marks = [
                format!("[{arrow} "),
                format!(" {arrow} "),
                format!(" {arrow}]"),
            ];
            let depth = if is_short { depth.max(SHORT) } else { depth };
            let marks = marks.each_ref().map(String::as_str);
            self.list(marks, components, depth, Self::entity);
        }
    }

    /// The way in from its own spot: `.'name'`, or `#` before a position or a member.
    fn spot(&mut self, spot: Spot, depth: usize) {
        let outer = spot
            .place
            .and_then(|(outer, _)| Spot::of(self.store, outer));
        let (Some(outer), Some((composite, selector))) = (outer, spot.context(self.store)) else {
            self.text.push('^');
            return self.entity(spot.component, depth);
        };
        deep(|| self.spot(outer, depth.saturating_sub(1)));
        let is_named =
            matches!(composite, Entity::Nomination(_)) && self.store.as_text(selector).is_some();
        self.text.push(if is_named { '.' } else { '#' });
        self.entity(selector, depth);
    }
}
