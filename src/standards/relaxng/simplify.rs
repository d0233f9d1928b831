//! Expands grammars and references into one graph (sections 4.16 to 4.19).
//!
//! Each definition is built once and then shared. An element becomes a `Ref` at once and its content is
//! built later, so to meet a definition that is being built is to find a loop with no element in it.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::XMLNS;
use super::builder::Builder;
use super::datatype_use::{check_data, check_value};
use super::definitions::{Combined, Linker, label};
use super::files::Files;
use super::grammar::{
    Data, Define, DefineId, NameClass, NameClassId, PatternId, PatternKind, Place, Value,
};
use super::syntax::{Component, Kind, Link, Names, NamesKind, Node, Ns, Operator, breaks};
use crate::base::{Errors, InputError, InputErrorKind, InputLimits, Problem};
use crate::standards::xml::Name;

type InputResult<T> = Result<T, InputError>;

/// Where a pattern stands: in which grammar, and under which inherited namespace.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Setting {
    grammar: Option<usize>,
    ns: Arc<str>,
}

impl Setting {
    fn namespace(&self, ns: &Ns) -> Arc<str> {
        Arc::clone(ns.as_ref().unwrap_or(&self.ns))
    }
}

struct GrammarScope<'f> {
    parent: Option<usize>,
    /// Indices into `Simplifier::definitions`. `None` is `start`.
    names: FxHashMap<Option<&'f str>, usize>,
}

#[derive(Clone, Copy)]
enum State {
    Waiting,
    Building,
    Built(PatternId),
}

struct Slot<'f> {
    combined: Rc<Combined<'f>>,
    grammar: usize,
    state: State,
}

/// What a name class lies within.
#[derive(Clone, Copy, Default)]
struct Within {
    attribute: bool,
    any_name: bool,
    ns_name: bool,
}

struct Simplifier<'f> {
    linker: Linker<'f>,
    builder: Builder,
    grammars: Vec<GrammarScope<'f>>,
    definitions: Vec<Slot<'f>>,
    externals: FxHashMap<(usize, Setting), PatternId>,
    checked_data: FxHashSet<&'f Data>,
    /// Elements whose content is yet to be built.
    elements: VecDeque<(DefineId, &'f Node, Setting)>,
    /// False once all that `start` reaches is built. The rest is only checked, and may have loops.
    reachable: bool,
    depth: usize,
    /// A faulty pattern is taken as `notAllowed`, so that the others are still checked.
    errors: Errors,
}

/// The start pattern, and the parts that it is among.
pub(super) fn simplify(files: &Files, limits: &InputLimits) -> InputResult<(PatternId, Builder)> {
    let mut simplifier = Simplifier {
        linker: Linker {
            files,
            limits,
            expansions: Cell::new(0),
        },
        builder: Builder::default(),
        grammars: Vec::new(),
        definitions: Vec::new(),
        externals: FxHashMap::default(),
        checked_data: FxHashSet::default(),
        elements: VecDeque::new(),
        reachable: true,
        depth: 0,
        errors: Errors::default(),
    };
    let start = simplifier.pattern(
        &files.roots[0],
        &Setting {
            grammar: None,
            ns: Arc::default(),
        },
    )?;
    simplifier.finish_elements()?;
    simplifier.reachable = false;
    let mut next = 0;
    while let Some(slot) = simplifier.definitions.get(next) {
        simplifier.definition(next, slot.combined.parts[0].0.place)?;
        simplifier.finish_elements()?;
        next += 1;
    }
    simplifier.errors.finish()?;
    Ok((start, simplifier.builder))
}

impl<'f> Simplifier<'f> {
    fn at<T>(&self, place: Place, result: Result<T, Problem>) -> InputResult<T> {
        result.map_err(|problem| self.linker.files.report(place, problem))
    }

    fn finish_elements(&mut self) -> InputResult<()> {
        while let Some((define, content, setting)) = self.elements.pop_front() {
            self.builder.defines[define.0].content = self.pattern(content, &setting)?;
        }
        Ok(())
    }

    fn pattern(&mut self, node: &'f Node, setting: &Setting) -> InputResult<PatternId> {
        self.depth += 1;
        self.at(
            node.place,
            self.linker.limits.check_schema_nesting(self.depth),
        )?;
        let pattern = self.build(node, setting);
        self.depth -= 1;
        match pattern {
            Err(error) if error.kind == InputErrorKind::Unusable => {
                self.errors.push(error);
                Ok(self.builder.add(PatternKind::NotAllowed, node.place))
            }
            other => other,
        }
    }

    fn build(&mut self, node: &'f Node, setting: &Setting) -> InputResult<PatternId> {
        let place = node.place;
        let kind = match &node.kind {
            Kind::Empty => PatternKind::Empty,
            Kind::NotAllowed => PatternKind::NotAllowed,
            Kind::Text => PatternKind::Text,
            Kind::Element(names, content) => {
                let (define, name_class) = (
                    DefineId(self.builder.defines.len()),
                    self.name_class(names, setting, Within::default())?,
                );
                let reference = self.builder.add(PatternKind::Ref(define), place);
                // `finish_elements` replaces this content.
                self.builder.defines.push(Define {
                    name: String::new(),
                    name_class,
                    content: reference,
                    place,
                });
                self.elements.push_back((define, content, setting.clone()));
                return Ok(reference);
            }
            Kind::Attribute(names, content) => {
                let within = Within {
                    attribute: true,
                    ..Within::default()
                };
                PatternKind::Attribute(
                    self.name_class(names, setting, within)?,
                    self.pattern(content, setting)?,
                )
            }
            Kind::Data(data, except) => {
                if self.checked_data.insert(data) {
                    self.at(place, check_data(data, self.linker.limits.pattern_size))?;
                }
                let except = except
                    .as_ref()
                    .map(|except| self.pattern(except, setting))
                    .transpose()?;
                PatternKind::Data(Arc::clone(data), except)
            }
            Kind::Value(value, ns) => {
                let value = Arc::new(Value {
                    ns: setting.namespace(ns),
                    ..Value::clone(value)
                });
                self.at(place, check_value(&value))?;
                PatternKind::Value(value)
            }
            Kind::Operation(operator, operands) => {
                let operands: Vec<_> = operands
                    .iter()
                    .map(|operand| self.pattern(operand, setting))
                    .collect::<InputResult<_>>()?;
                return Ok(self.builder.operation(*operator, &operands, place));
            }
            Kind::Wrapped(wrapper, inner) => {
                let inner = self.pattern(inner, setting)?;
                return Ok(self.builder.wrap(*wrapper, inner, place));
            }
            Kind::Ref(name) => return self.reference(name, setting.grammar, "grammar", place),
            Kind::ParentRef(name) => {
                let parent = setting
                    .grammar
                    .and_then(|grammar| self.grammars[grammar].parent);
                return self.reference(name, parent, "parent grammar", place);
            }
            Kind::External(link) => return self.external(link, setting, place),
            Kind::Grammar(components) => return self.grammar(components, setting, place),
        };
        Ok(self.builder.add(kind, place))
    }

    fn external(&mut self, link: &Link, setting: &Setting, place: Place) -> InputResult<PatternId> {
        let (file, ns) = self.linker.target(link, place, &setting.ns);
        let key = (
            file,
            Setting {
                grammar: setting.grammar,
                ns,
            },
        );
        if let Some(&pattern) = self.externals.get(&key) {
            return Ok(pattern);
        }
        let pattern = self.pattern(self.linker.expand(file, place)?, &key.1)?;
        self.externals.insert(key, pattern);
        Ok(pattern)
    }

    fn grammar(
        &mut self,
        components: &'f [Component],
        setting: &Setting,
        place: Place,
    ) -> InputResult<PatternId> {
        let grammar = self.grammars.len();
        let mut names = FxHashMap::default();
        for combined in self.linker.combine(components, &setting.ns, self.depth)? {
            names.insert(combined.parts[0].0.name.as_deref(), self.definitions.len());
            self.definitions.push(Slot {
                combined: Rc::new(combined),
                grammar,
                state: State::Waiting,
            });
        }
        let start = names
            .get(&None)
            .copied()
            .ok_or_else(|| breaks("4.18", "this grammar has no `start`"));
        self.grammars.push(GrammarScope {
            parent: setting.grammar,
            names,
        });
        self.definition(self.at(place, start)?, place)
    }

    fn reference(
        &mut self,
        name: &'f str,
        grammar: Option<usize>,
        which: &str,
        place: Place,
    ) -> InputResult<PatternId> {
        let found = match grammar.map(|grammar| self.grammars[grammar].names.get(&Some(name))) {
            Some(Some(&index)) => Ok(index),
            Some(None) => Err(breaks(
                "4.18",
                format!("the {which} does not define `{name}`"),
            )),
            None => Err(breaks(
                "4.18",
                format!("there is no {which} here to define `{name}`"),
            )),
        };
        let pattern = self.definition(self.at(place, found)?, place)?;
        Ok(match *self.builder.kind(pattern) {
            // A node of its own keeps the place of the reference.
            PatternKind::Ref(define) => self.builder.add(PatternKind::Ref(define), place),
            _ => pattern,
        })
    }

    fn definition(&mut self, index: usize, used_at: Place) -> InputResult<PatternId> {
        let slot = &mut self.definitions[index];
        let (combined, grammar) = (Rc::clone(&slot.combined), Some(slot.grammar));
        let first = combined.parts[0].0;
        match slot.state {
            State::Waiting => slot.state = State::Building,
            State::Built(pattern) => return Ok(pattern),
            State::Building if !self.reachable => {
                return Ok(self.builder.add(PatternKind::NotAllowed, used_at));
            }
            State::Building => {
                let message = format!(
                    "`{}` refers to itself with no element in between",
                    label(first)
                );
                return self.at(used_at, Err(breaks("4.19", message)));
            }
        }
        let mut parts = Vec::new();
        for (definition, ns) in &combined.parts {
            parts.push(self.pattern(
                &definition.body,
                &Setting {
                    grammar,
                    ns: Arc::clone(ns),
                },
            )?);
        }
        let pattern = self.builder.operation(
            combined.operator.unwrap_or(Operator::Choice),
            &parts,
            first.place,
        );
        if let (&PatternKind::Ref(define), Some(name)) = (self.builder.kind(pattern), &first.name)
            && self.builder.defines[define.0].name.is_empty()
        {
            self.builder.defines[define.0].name.clone_from(name);
        }
        if let Some(name) = &first.name
            && !matches!(self.builder.kind(pattern), PatternKind::Ref(_))
        {
            self.builder.pattern_names.push((pattern, name.clone()));
        }
        self.definitions[index].state = State::Built(pattern);
        Ok(pattern)
    }

    fn name_class(
        &mut self,
        names: &Names,
        setting: &Setting,
        within: Within,
    ) -> InputResult<NameClassId> {
        let mut except = |except: &Option<Box<Names>>, within| {
            except
                .as_ref()
                .map(|except| self.name_class(except, setting, within))
                .transpose()
        };
        let name_class = match &names.kind {
            NamesKind::Name(ns, local) => NameClass::Name(Name {
                namespace: setting.namespace(ns),
                local: Arc::clone(local),
            }),
            NamesKind::AnyName(names) => NameClass::AnyName(except(
                names,
                Within {
                    any_name: true,
                    ..within
                },
            )?),
            NamesKind::NsName(ns, names) => NameClass::NsName(
                setting.namespace(ns),
                except(
                    names,
                    Within {
                        ns_name: true,
                        ..within
                    },
                )?,
            ),
            NamesKind::Choice(members) => {
                let members: Vec<_> = members
                    .iter()
                    .map(|member| self.name_class(member, setting, within))
                    .collect::<InputResult<_>>()?;
                return Ok(self.builder.name_choice(&members));
            }
        };
        self.at(names.place, within.check(&name_class))?;
        Ok(self.builder.add_name_class(name_class))
    }
}

impl Within {
    fn check(self, name_class: &NameClass) -> Result<(), Problem> {
        let fault = match name_class {
            NameClass::AnyName(_) if self.any_name || self.ns_name => {
                "`anyName` can't occur in an `except`"
            }
            NameClass::NsName(..) if self.ns_name => {
                "`nsName` can't occur in the `except` of an `nsName`"
            }
            NameClass::Name(name) if self.attribute && name.is("", "xmlns") => {
                "an attribute can't be named `xmlns`"
            }
            NameClass::Name(Name { namespace, .. }) | NameClass::NsName(namespace, _)
                if self.attribute && **namespace == *XMLNS =>
            {
                "an attribute can't be in the namespace of `xmlns`"
            }
            _ => return Ok(()),
        };
        Err(breaks("4.16", fault))
    }
}
