//! The places of a schema's components and particles, for messages about them.

use rustc_hash::FxHashMap;

use super::Place;
use crate::base::{InputError, Problem, Source};
use crate::logic::term::{Store, Term};
use crate::search::explain::{Move, Places, Region, SchemaMap, Spot};
use crate::standards::xml::places::name_of;

/// All that is said of a part is said at its start tag.
pub(crate) struct SchemaPlaces {
    /// By node. The first is the root of the first file.
    places: Vec<Place>,
    nodes: FxHashMap<Term, usize>,
}

impl SchemaPlaces {
    pub(super) fn new(root: Place) -> Self {
        SchemaPlaces {
            places: vec![root],
            nodes: FxHashMap::default(),
        }
    }

    pub(super) fn add(&mut self, term: Term, place: Option<&Place>) {
        if let Some(place) = place {
            self.nodes.insert(term, self.places.len());
            self.places.push(place.clone());
        }
    }
}

impl Places for SchemaPlaces {
    fn follow(&self, _: &Store, from: Spot, step: Move) -> Option<Spot> {
        let Move::Part(term) = step else { return None };
        self.nodes.get(&term).map(|&node| Spot { node, ..from })
    }

    fn report(&self, spot: Spot, mut problem: Problem) -> InputError {
        let Place { source, span } = &self.places[spot.node];
        problem.message.insert_str(0, "incorrect schema: ");
        source.report(span.clone(), problem)
    }

    fn related(&self, _: Spot) -> Vec<InputError> {
        Vec::new()
    }

    fn spell(&self, store: &Store, _: Spot, term: Term, manner: &str) -> Option<String> {
        if !manner.contains("place") {
            return name_of(store, term).map(|(_, local)| local.to_owned());
        }
        let place = self.nodes.get(&term).map(|&node| &self.places[node]);
        Some(place.map_or_else(
            || "the definition of anyType".to_owned(),
            |Place { source, span }| source.describe(span.start),
        ))
    }

    fn regions(&self, _: &Store) -> Vec<Region<'_>> {
        Vec::new()
    }
}

impl SchemaMap for SchemaPlaces {
    fn find(&self, _: Option<usize>, term: Term) -> Option<usize> {
        self.nodes.get(&term).copied()
    }

    fn place(&self, node: usize) -> (&Source, std::ops::Range<usize>) {
        (&self.places[node].source, self.places[node].span.clone())
    }
}
