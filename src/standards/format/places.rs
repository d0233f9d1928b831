//! The places of a project's files. A message moves to a file by its name, and there into the tree or,
//! by the root's term under the grammar, into the grammar's view of the same document.

use rustc_hash::FxHashMap;

use super::tree::Tree;
use crate::base::{InputError, Problem};
use crate::logic::term::{Store, Term};
use crate::search::explain::{Move, Places, Region, Spot};
use crate::standards::xml::places::XmlPlaces;

pub(crate) enum PlacedFile {
    Xml(Box<XmlPlaces>, Tree),
    NotXml(InputError),
}

/// The nodes of a file are the elements of its tree, and then the same again as the grammar has them.
#[derive(Default)]
pub(crate) struct ProjectPlaces {
    /// Each with its first node.
    files: Vec<(usize, PlacedFile)>,
    first_nodes: FxHashMap<Term, usize>,
    nodes: usize,
}

/// A spot in the numbering of one view of one file.
struct Local<'a> {
    file: &'a PlacedFile,
    is_in_tree: bool,
    /// The view's first node.
    offset: usize,
    spot: Spot,
}

impl ProjectPlaces {
    /// The first file is the one that is validated.
    pub(crate) fn add(&mut self, name: Term, file: PlacedFile) {
        let first = self.nodes;
        self.nodes += match &file {
            PlacedFile::Xml(_, tree) => 2 * tree.elements.len(),
            PlacedFile::NotXml(_) => 1,
        };
        self.first_nodes.insert(name, first);
        self.files.push((first, file));
    }

    fn documents(&self) -> impl Iterator<Item = (&XmlPlaces, &Tree)> {
        self.files.iter().filter_map(|(_, file)| match file {
            PlacedFile::Xml(places, tree) => Some((&**places, tree)),
            PlacedFile::NotXml(_) => None,
        })
    }

    fn local(&self, spot: Spot) -> Local<'_> {
        let after = self.files.partition_point(|entry| entry.0 <= spot.node);
        let (first, ref file) = self.files[after - 1];
        let offset = match file {
            PlacedFile::Xml(_, tree) if spot.node >= first + tree.elements.len() => {
                first + tree.elements.len()
            }
            _ => first,
        };
        Local {
            file,
            is_in_tree: offset == first,
            offset,
            spot: Spot {
                node: spot.node - offset,
                ..spot
            },
        }
    }
}

impl Places for ProjectPlaces {
    fn follow(&self, store: &Store, from: Spot, step: Move) -> Option<Spot> {
        let here = self.local(from);
        let start = |node| Spot {
            node,
            ..Spot::default()
        };
        let next = match (here.file, step) {
            (PlacedFile::Xml(places, _), _) if !here.is_in_tree => {
                places.follow(store, here.spot, step)?
            }
            (_, Move::Part(name)) if self.first_nodes.contains_key(&name) => {
                return Some(start(self.first_nodes[&name]));
            }
            (PlacedFile::Xml(places, tree), Move::Part(root)) if root == places.elements[0] => {
                start(tree.elements.len())
            }
            (PlacedFile::Xml(places, tree), _) => {
                tree.follow(store, &places.document, here.spot, step)?
            }
            (PlacedFile::NotXml(_), _) => return None,
        };
        Some(Spot {
            node: here.offset + next.node,
            ..next
        })
    }

    fn report(&self, spot: Spot, problem: Problem) -> InputError {
        let here = self.local(spot);
        match here.file {
            PlacedFile::Xml(places, _) => places.report(here.spot, problem),
            PlacedFile::NotXml(error) => InputError {
                location: error.location.clone(),
                help: problem.help.clone().or_else(|| error.help.clone()),
                ..problem.in_file(&error.file)
            },
        }
    }

    fn regions(&self, store: &Store) -> Vec<Region<'_>> {
        let mut regions = Vec::new();
        for (places, tree) in self.documents() {
            let (own, first) = (places.regions_with(store, &tree.elements), regions.len());
            regions.extend(own.into_iter().map(|region| Region {
                parent: region.parent.map(|at| first + at),
                ..region
            }));
        }
        regions
    }

    fn prefixes(&self) -> Vec<(&str, &str)> {
        self.documents().flat_map(|it| it.0.prefixes()).collect()
    }

    fn related(&self, spot: Spot) -> Vec<InputError> {
        let here = self.local(spot);
        match here.file {
            PlacedFile::Xml(places, _) => places.related(here.spot),
            PlacedFile::NotXml(_) => Vec::new(),
        }
    }

    fn spell(&self, store: &Store, spot: Spot, term: Term, manner: &str) -> Option<String> {
        let here = self.local(spot);
        match here.file {
            PlacedFile::Xml(places, _) if !here.is_in_tree => {
                places.spell(store, here.spot, term, manner)
            }
            _ => None,
        }
    }
}
