//! The XML syntax of section 3, and the simplifications that need only one file.

mod item;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::NAMESPACE;
use super::grammar::{Data, Place, Prefixes, Value};
use super::syntax::{
    Component, DefineSyntax, File, Kind, Link, Names, NamesKind, Node, Ns, Operator, Reference,
    Wrapper, check_href,
};
use crate::base::InputLimits;
use crate::standards::datatypes::names::is_whitespace;
use crate::standards::xml::{Child, Document, ScopeId};
use item::{InputResult, Item, except, no_more};

struct XmlSyntaxReader<'l> {
    file: u32,
    limits: &'l InputLimits,
    references: Vec<Reference>,
    prefixes: FxHashMap<ScopeId, Prefixes>,
}

pub(super) fn parse(document: &Document, file: u32, limits: &InputLimits) -> InputResult<File> {
    let mut reader = XmlSyntaxReader {
        file,
        limits,
        references: Vec::new(),
        prefixes: FxHashMap::default(),
    };
    let root = reader.pattern(&Item::root(document, limits)?)?;
    Ok(File {
        root,
        references: reader.references,
        has_schematron: document.has_schematron(),
    })
}

impl XmlSyntaxReader<'_> {
    fn place(&self, item: &Item) -> Place {
        Place {
            file: self.file,
            offset: item.element.region().start as u32,
        }
    }

    /// The children that are not annotations.
    fn children<'d>(&self, item: &Item<'d>) -> InputResult<Vec<Item<'d>>> {
        let mut children = Vec::new();
        for child in item.element.children() {
            match child {
                Child::Element(element) if *element.name().namespace == *NAMESPACE => {
                    children.push(item.enter(element, self.limits)?)
                }
                Child::Text(text) if !text.value().chars().all(is_whitespace) => {
                    return item.incorrect(format!("`{}` can't contain text", item.local()));
                }
                _ => {}
            }
        }
        Ok(children)
    }

    fn pattern(&mut self, item: &Item) -> InputResult<Node> {
        let place = self.place(item);
        if item.local() == "value" {
            return Ok(Node {
                kind: self.value(item)?,
                place,
            });
        }
        let children = &self.children(item)?;
        let mut wrap = |wrapper| -> InputResult<Kind> {
            Ok(Kind::Wrapped(
                wrapper,
                Box::new(self.operation(Operator::Group, item, children)?),
            ))
        };
        let kind = match item.local() {
            "optional" => wrap(Wrapper::Optional)?,
            "zeroOrMore" => wrap(Wrapper::ZeroOrMore)?,
            "oneOrMore" => wrap(Wrapper::OneOrMore)?,
            "list" => wrap(Wrapper::List)?,
            "mixed" => wrap(Wrapper::Mixed)?,
            "choice" => return self.operation(Operator::Choice, item, children),
            "group" => return self.operation(Operator::Group, item, children),
            "interleave" => return self.operation(Operator::Interleave, item, children),
            "element" => self.element(item, children)?,
            "attribute" => self.attribute(item, children)?,
            "data" => self.data(item, children)?,
            "grammar" => Kind::Grammar(self.components(children, true)?),
            _ => self.leaf(item, children)?,
        };
        Ok(Node { kind, place })
    }

    fn leaf(&mut self, item: &Item, children: &[Item]) -> InputResult<Kind> {
        let kind = match item.local() {
            "empty" => Kind::Empty,
            "text" => Kind::Text,
            "notAllowed" => Kind::NotAllowed,
            "ref" => Kind::Ref(item.ncname("name")?),
            "parentRef" => Kind::ParentRef(item.ncname("name")?),
            "externalRef" => Kind::External(self.link(item)?),
            _ => return item.misplaced("a pattern"),
        };
        no_more(item, children).map(|()| kind)
    }

    fn operation(
        &mut self,
        operator: Operator,
        item: &Item,
        operands: &[Item],
    ) -> InputResult<Node> {
        if operands.is_empty() {
            return item.incorrect(format!("`{}` must contain a pattern", item.local()));
        }
        let operands = operands
            .iter()
            .map(|operand| self.pattern(operand))
            .collect::<InputResult<_>>()?;
        Ok(Node::operation(operator, operands, self.place(item)))
    }

    fn element(&mut self, item: &Item, children: &[Item]) -> InputResult<Kind> {
        let (names, content) = self.named(item, children, item.ns.clone())?;
        Ok(Kind::Element(
            names,
            Box::new(self.operation(Operator::Group, item, content)?),
        ))
    }

    fn attribute(&mut self, item: &Item, children: &[Item]) -> InputResult<Kind> {
        let own_ns = item.element.attribute("ns").unwrap_or("");
        let (names, content) = self.named(item, children, Some(own_ns.into()))?;
        let content = match content {
            [] => Node {
                kind: Kind::Text,
                place: self.place(item),
            },
            [first, rest @ ..] => no_more(item, rest).and_then(|()| self.pattern(first))?,
        };
        Ok(Kind::Attribute(names, Box::new(content)))
    }

    /// The name class of an `element` or an `attribute`, and the children after it.
    fn named<'c, 'd>(
        &self,
        item: &Item,
        children: &'c [Item<'d>],
        default: Ns,
    ) -> InputResult<(Box<Names>, &'c [Item<'d>])> {
        let (names, content) = match (item.element.attribute("name"), children) {
            (Some(name), _) => (
                Names {
                    kind: item.qualified_name(name, default)?,
                    place: self.place(item),
                },
                children,
            ),
            (None, [first, rest @ ..]) => (self.name_class(first)?, rest),
            (None, []) => return item.incorrect(format!("`{}` needs a name", item.local())),
        };
        Ok((Box::new(names), content))
    }

    fn name_class(&self, item: &Item) -> InputResult<Names> {
        let kind = match item.local() {
            "name" => item.qualified_name(item.text()?, item.ns.clone())?,
            "anyName" => NamesKind::AnyName(self.excepted_names(item)?),
            "nsName" => NamesKind::NsName(item.ns.clone(), self.excepted_names(item)?),
            "choice" => return self.name_choice(item),
            _ => return item.misplaced("a name class"),
        };
        Ok(Names {
            kind,
            place: self.place(item),
        })
    }

    fn name_choice(&self, item: &Item) -> InputResult<Names> {
        let members = self.children(item)?;
        if members.is_empty() {
            return item.incorrect(format!("`{}` must contain a name class", item.local()));
        }
        let members = members
            .iter()
            .map(|member| self.name_class(member))
            .collect::<InputResult<_>>()?;
        Ok(Names::choice(members, self.place(item)))
    }

    fn excepted_names(&self, item: &Item) -> InputResult<Option<Box<Names>>> {
        let children = self.children(item)?;
        except(item, &children)?
            .map(|except| self.name_choice(except).map(Box::new))
            .transpose()
    }

    fn data(&mut self, item: &Item, children: &[Item]) -> InputResult<Kind> {
        let (params, rest) = children.split_at(
            children
                .iter()
                .take_while(|child| child.local() == "param")
                .count(),
        );
        let params = params
            .iter()
            .map(|param| Ok((param.ncname("name")?, param.text()?.to_owned())));
        let data = Data {
            library: item.library.to_owned(),
            type_name: item.ncname("type")?,
            params: params.collect::<InputResult<_>>()?,
        };
        let except = match except(item, rest)? {
            Some(except) => Some(Box::new(self.operation(
                Operator::Choice,
                except,
                &self.children(except)?,
            )?)),
            None => None,
        };
        Ok(Kind::Data(Arc::new(data), except))
    }

    fn value(&mut self, item: &Item) -> InputResult<Kind> {
        let (library, type_name) = match item.element.attribute("type") {
            Some(_) => (item.library.to_owned(), item.ncname("type")?),
            None => (String::new(), "token".to_owned()),
        };
        let scope = item.element.scope();
        let prefixes = Arc::clone(self.prefixes.entry(scope.id()).or_insert_with(|| {
            let prefixed = scope
                .bindings()
                .into_iter()
                .filter(|(prefix, _)| !prefix.is_empty());
            Arc::new(
                prefixed
                    .map(|(prefix, namespace)| (prefix.to_owned(), namespace.to_owned()))
                    .collect(),
            )
        }));
        let value = Value {
            library,
            type_name,
            ns: Arc::default(),
            prefixes,
            text: item.text()?.to_owned(),
        };
        Ok(Kind::Value(Box::new(value), item.ns.clone()))
    }

    fn link(&mut self, item: &Item) -> InputResult<Link> {
        let href = item.required("href")?.to_owned();
        check_href(&href).map_err(|problem| item.element.report(problem))?;
        self.references.push(Reference {
            base: item.element.base_uri()?,
            href,
            place: self.place(item),
        });
        Ok(Link {
            reference: self.references.len() - 1,
            ns: item.ns.clone(),
        })
    }

    fn components(&mut self, items: &[Item], may_include: bool) -> InputResult<Vec<Component>> {
        let mut components = Vec::new();
        for item in items {
            let children = &self.children(item)?;
            match item.local() {
                "start" | "define" => {
                    components.push(Component::DefineSyntax(self.definition(item, children)?))
                }
                "div" => components.extend(self.components(children, may_include)?),
                "include" if may_include => components.push(Component::Include {
                    link: self.link(item)?,
                    overrides: self.components(children, false)?,
                    place: self.place(item),
                }),
                _ if may_include => return item.misplaced("`start`, `define`, `div` or `include`"),
                _ => return item.misplaced("`start`, `define` or `div`"),
            }
        }
        Ok(components)
    }

    fn definition(&mut self, item: &Item, children: &[Item]) -> InputResult<DefineSyntax> {
        let name = match item.local() {
            "start" => no_more(item, children.get(1..).unwrap_or(&[])).map(|()| None)?,
            _ => Some(item.ncname("name")?),
        };
        let combine = match item
            .element
            .attribute("combine")
            .map(|method| method.trim_matches(is_whitespace))
        {
            None => None,
            Some("choice") => Some(Operator::Choice),
            Some("interleave") => Some(Operator::Interleave),
            Some(other) => {
                return item.incorrect(format!(
                    "`combine` must be \"choice\" or \"interleave\", not \"{other}\""
                ));
            }
        };
        Ok(DefineSyntax {
            name,
            combine,
            body: self.operation(Operator::Group, item, children)?,
            place: self.place(item),
        })
    }
}
