//! Names for large terms, as a paper gives them. Under one [`Naming`] a term has one spelling wherever it stands.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Output, Printer, Purpose, Setting};
use crate::language::SortId;
use crate::language::outlining::Form;
use crate::logic::term::{Term, TermView};

/// The characters that a string may take, however short other terms have to be.
const LONGEST_STRING: usize = 32;

/// The forms and names of one view.
#[derive(Default)]
pub(crate) struct Naming<'a> {
    /// The ways to write terms that are in use.
    pub(crate) forms: Vec<&'a Form>,
    /// The terms that are named whatever their size.
    pub(crate) templates: &'a [Form],
    /// A term is large if it takes more characters than this, with its large parts by their names.
    pub(crate) longest: usize,
    /// Whether a large term gets a name even if nothing has given it one.
    pub(crate) invents: bool,
    /// The names that a schema gives to terms.
    pub(crate) given: FxHashMap<Term, &'a str>,
    /// The prefix of each namespace.
    pub(crate) prefixes: FxHashMap<&'a str, &'a str>,
    pub(crate) state: RefCell<Names>,
}

/// What has been settled so far.
#[derive(Default)]
pub(crate) struct Names {
    standings: FxHashMap<Term, Standing>,
    /// The variable by which a term was first met.
    suggested: FxHashMap<Term, String>,
    /// The last number that each stem has had.
    counts: FxHashMap<String, usize>,
    taken: FxHashSet<Rc<str>>,
    /// The names that have been printed, in order.
    legend: Vec<Named>,
    has_blanks: bool,
}

#[derive(Clone)]
enum Standing {
    /// It is written out.
    Small,
    /// It gets a number after this stem when it is first printed. The first may go without.
    Large {
        stem: Rc<str>,
        is_numbered: bool,
    },
    /// Its name is settled, but has not been printed.
    Reserved(Rc<str>),
    Printed(Rc<str>),
}

#[derive(Clone)]
pub(crate) struct Named {
    pub(crate) name: Rc<str>,
    pub(crate) term: Term,
    pub(crate) sort: SortId,
}

fn subscripted(stem: &str, number: usize, ascii: bool) -> String {
    let lowered = |digit: char| char::from_u32('₀' as u32 + digit as u32 - '0' as u32);
    match ascii {
        true => format!("{stem}_{number}"),
        false => stem
            .chars()
            .chain(number.to_string().chars().filter_map(lowered))
            .collect(),
    }
}

/// `words` as one word, so that a reader can tell where the name ends.
fn as_word(words: &str) -> String {
    let is_kept =
        |c: char| matches!(c, '<' | '>' | '@' | '_' | '.' | ':' | '-') || c.is_alphanumeric();
    words
        .chars()
        .map(|c| if is_kept(c) { c } else { '_' })
        .collect()
}

impl Names {
    /// A name of this stem that no other term has.
    fn fresh(&mut self, stem: &str, is_numbered: bool, ascii: bool) -> Rc<str> {
        let count = self.counts.entry(stem.to_owned()).or_default();
        loop {
            *count += 1;
            let name: Rc<str> = match *count {
                1 if !is_numbered => stem.into(),
                number => subscripted(stem, number, ascii).into(),
            };
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

impl Naming<'_> {
    /// Gives `term` the name by which a user knows it.
    pub(crate) fn call(&self, term: Term, name: &str) {
        let mut state = self.state.borrow_mut();
        state.taken.insert(name.into());
        state
            .standings
            .insert(term, Standing::Reserved(name.into()));
    }

    /// The name at this position among those that have been printed.
    pub(crate) fn named(&self, at: usize) -> Option<Named> {
        self.state.borrow().legend.get(at).cloned()
    }

    pub(crate) fn count(&self) -> usize {
        self.state.borrow().legend.len()
    }

    pub(crate) fn has_blanks(&self) -> bool {
        self.state.borrow().has_blanks
    }
}

impl Printer<'_> {
    /// What stands for white space that holds more than one space.
    pub(crate) fn blank(&self) -> &'static str {
        if self.style.ascii { "_" } else { "␣" }
    }

    /// Numbers the parts of a document in its order, and leaves one that is alone in its name unnumbered.
    /// Of several terms that one part is read as, all but the last get a prime.
    pub(crate) fn number_parts<'t>(&self, parts: impl Iterator<Item = &'t [Term]>) {
        let Some(naming) = self.naming else { return };
        let mut seen = FxHashSet::from_iter(naming.state.borrow().standings.keys().copied());
        let stems = Vec::from_iter(parts.filter_map(|terms| {
            let (&term, others) = terms.split_last().filter(|it| seen.insert(*it.0))?;
            Some((
                term,
                others,
                as_word(&self.caption(naming.templates, term)?),
            ))
        }));
        let mut uses = FxHashMap::<&str, usize>::default();
        stems
            .iter()
            .for_each(|it| *uses.entry(&it.2).or_default() += 1);
        let (mut state, ascii) = (naming.state.borrow_mut(), self.style.ascii);
        for (term, others, stem) in &stems {
            let name = state.fresh(stem, uses[stem.as_str()] > 1, ascii);
            for &other in others.iter().filter(|&&it| seen.insert(it)) {
                let primed = state.fresh(&format!("{name}'"), false, ascii);
                state.standings.insert(other, Standing::Reserved(primed));
            }
            state.standings.insert(*term, Standing::Reserved(name));
        }
    }

    /// Where all terms are of one sort, a variable says more of a term than the sort's stem does.
    pub(crate) fn suggest_names(
        &self,
        rule: &crate::language::Rule,
        value: impl Fn(usize) -> Option<Term>,
    ) {
        let Some(naming) = self.naming.filter(|_| self.signature.writer.is_some()) else {
            return;
        };
        let mut state = naming.state.borrow_mut();
        for (var, variable) in rule.variables.iter().enumerate() {
            if let Some(term) = value(var).filter(|_| variable.is_shown()) {
                let stem = || as_word(variable.name.trim_end_matches(|c: char| !c.is_alphabetic()));
                state.suggested.entry(term).or_insert_with(stem);
            }
        }
    }

    /// `term` written out one level, with its large parts by their names. Lists end past `limit` bytes.
    pub(crate) fn definition(&self, term: Term, sort: SortId, limit: usize) -> String {
        self.written_out(term, sort, limit, Purpose::Definition)
    }

    fn written_out(&self, term: Term, sort: SortId, limit: usize, purpose: Purpose) -> String {
        let mut out = Output::new(limit, purpose);
        self.write_out(&mut out, term, sort, Setting::default(), usize::MAX);
        out.text
    }

    pub(crate) fn has_name(&self, term: Term, sort: SortId) -> bool {
        self.name(term, sort, Purpose::Draft).is_some()
    }

    /// The name that stands for `term`, if one does. A draft gets one of about the right length.
    pub(super) fn name(&self, term: Term, sort: SortId, purpose: Purpose) -> Option<Rc<str>> {
        let naming = self.naming?;
        match self.store.view(term) {
            TermView::Number | TermView::Collection(_, []) | TermView::Parameter(..) => {
                return None;
            }
            _ if self.store.is_loose(term) => return None,
            TermView::String(text) if naming.invents && is_blank(text) => {
                naming.state.borrow_mut().has_blanks |= purpose != Purpose::Draft;
                return Some(self.blank().into());
            }
            _ => {}
        }
        let known = naming.state.borrow().standings.get(&term).cloned();
        let standing = known.unwrap_or_else(|| {
            let standing = crate::base::deep(|| self.standing(naming, term, sort));
            (naming.state.borrow_mut().standings).insert(term, standing.clone());
            standing
        });
        let mut state = naming.state.borrow_mut();
        let name = match standing {
            Standing::Small => return None,
            Standing::Printed(name) => return Some(name),
            Standing::Reserved(name) if purpose == Purpose::Draft => return Some(name),
            Standing::Large { stem, .. } if purpose == Purpose::Draft => {
                return Some(format!("{stem}00").into());
            }
            Standing::Reserved(name) => name,
            Standing::Large { stem, is_numbered } => {
                state.fresh(&stem, is_numbered, self.style.ascii)
            }
        };
        state
            .standings
            .insert(term, Standing::Printed(name.clone()));
        state.legend.push(Named {
            name: name.clone(),
            term,
            sort,
        });
        Some(name)
    }

    fn standing(&self, naming: &Naming, term: Term, sort: SortId) -> Standing {
        let large = |stem: &str, is_numbered| Standing::Large {
            stem: stem.into(),
            is_numbered,
        };
        if let Some(caption) = self.caption(naming.templates, term) {
            return large(&as_word(&caption), false);
        }
        let given = naming.given.get(&term);
        let longest = match (given, self.store.as_text(term)) {
            (Some(name), _) => name.len().min(naming.longest),
            (None, _) if !naming.invents => return Standing::Small,
            (None, Some(_)) => naming.longest.max(LONGEST_STRING),
            (None, None) => naming.longest,
        };
        let draft = self.written_out(term, sort, 4 * longest, Purpose::Draft);
        if draft.chars().count() <= longest {
            return Standing::Small;
        }
        let suggested = naming.state.borrow().suggested.get(&term).cloned();
        match (given, suggested) {
            (Some(name), _) => large(name, false),
            (_, Some(stem)) => large(&stem, stem.chars().count() < 3),
            _ => large(&self.stem_of(term, sort), true),
        }
    }

    fn stem_of(&self, term: Term, sort: SortId) -> String {
        let own = self.store.as_construct(term);
        let sort = own.map_or(sort, |(id, _)| self.signature.constructor(id).sort);
        match self.store.as_text(term) {
            Some(_) => "text".to_owned(),
            None => as_word(&self.signature.sort(self.signature.sort(sort).base).name),
        }
    }

    /// What goes before a local name of this namespace. One that the document has no prefix for is named.
    pub(super) fn prefix(&self, namespace: Term, sort: SortId, purpose: Purpose) -> String {
        let (Some(naming), Some(uri)) = (self.naming, self.store.as_text(namespace)) else {
            return String::new();
        };
        let prefix = match naming.prefixes.get(uri) {
            Some(&prefix) => prefix.into(),
            None if uri.is_empty() || !naming.invents => "".into(),
            None => {
                let mut state = naming.state.borrow_mut();
                let standing = state.standings.entry(namespace).or_insert(Standing::Small);
                if matches!(standing, Standing::Small | Standing::Large { .. }) {
                    let (stem, is_numbered) = ("ns".into(), true);
                    *standing = Standing::Large { stem, is_numbered };
                }
                drop(state);
                self.name(namespace, sort, purpose).unwrap_or_default()
            }
        };
        if prefix.is_empty() {
            String::new()
        } else {
            format!("{prefix}:")
        }
    }
}

fn is_blank(text: &str) -> bool {
    !matches!(text, "" | " ") && text.trim_ascii().is_empty()
}
