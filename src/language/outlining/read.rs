//! Reading the files of an outline, which is done only when a view needs them.

use super::shape::Shaper;
use super::wording::Operands;
use super::{Form, Head, Mark, MarkKind, Outlining};
use crate::base::{InputError, Source, decode_unicode, nearest};
use crate::language::lower::Lowering;
use crate::language::notation::{Grammar, Stems, Target, TextKind};
use crate::language::syntax::fields::{Field, fields};
use crate::language::syntax::{self, Span};
use crate::language::{RuleSet, SyntaxError};
use crate::logic::term::Store;

const MARKS: [(&str, MarkKind, &[&str]); 5] = [
    (
        "row",
        MarkKind::Row,
        &["about", "called", "says", "source", "cited"],
    ),
    ("detail", MarkKind::Detail, &["says", "source", "cited"]),
    ("around", MarkKind::Around, &["says"]),
    ("skip", MarkKind::Skip, &[]),
    ("fold", MarkKind::Fold, &[]),
];
const OTHER_KEYWORDS: [&str; 5] = ["write", "name", "part", "notation", "format"];

impl RuleSet {
    /// Reads the outline files of this set and of those that it imports. An importer's come first.
    pub(crate) fn outlining(&self) -> Result<Outlining, InputError> {
        let mut outlining = Outlining::default();
        for (file, stems, is_own) in self.unread_messages.outline_files() {
            let source = decode_unicode(&file.0, file.1.clone())?;
            let mut reader = Reader {
                set: self,
                source: &source,
                grammar: Grammar::new(&self.signature, &stems, false),
                stems: &stems,
                store: Store::default(),
                notation: None,
                outlining: &mut outlining,
            };
            for entry in syntax::entries(source.text()) {
                reader.entry(&entry).map_err(|it| it.within(&source))?;
            }
            outlining.is_own |= is_own;
        }
        Ok(outlining)
    }
}

struct Reader<'a> {
    set: &'a RuleSet,
    source: &'a Source,
    grammar: Grammar<'a>,
    stems: &'a Stems,
    /// For the constants of patterns, of which shapes keep none.
    store: Store,
    /// The one that the last `notation` has opened.
    notation: Option<String>,
    outlining: &'a mut Outlining,
}

/// The first word of a span, and the span of the rest.
fn first_word(text: &str, span: Span) -> (&str, Span) {
    let whole = &text[span.clone()];
    let (word, rest) = whole.split_once(' ').unwrap_or((whole, ""));
    (word, span.end - rest.trim_start().len()..span.end)
}

fn has_join(span: Span) -> SyntaxError {
    SyntaxError::new(
        span,
        "this pattern joins sequences or sets, or applies a function",
    )
    .help("write a variable in its place, or name the rule in brackets")
}

impl Reader<'_> {
    fn entry(&mut self, spans: &[Span]) -> Result<(), SyntaxError> {
        let text = self.source.text();
        let (keyword, head) = first_word(text, spans[0].clone());
        let mark = MARKS.iter().find(|it| it.0 == keyword);
        if mark.is_none() && !OTHER_KEYWORDS.contains(&keyword) {
            let known = Vec::from_iter(MARKS.iter().map(|it| it.0).chain(OTHER_KEYWORDS));
            let help = match nearest(keyword, known.iter().copied()) {
                Some(near) => format!("is `{near}` meant?"),
                None => format!("a line starts with one of: {}", known.join(", ")),
            };
            let error = SyntaxError::new(spans[0].clone(), "this is no declaration of an outline");
            return Err(error.help(help));
        }
        if head.is_empty() {
            let message = format!("`{keyword}` needs something after it, one space away");
            return Err(SyntaxError::new(spans[0].clone(), message));
        }
        let words = match (mark, keyword) {
            (Some(mark), _) => mark.2,
            (_, "write") => &["as", "infix"],
            (_, "name" | "part") => &["as"][..],
            _ => &[],
        };
        let fields = fields(text, &spans[1..], words)?;
        match (mark, keyword) {
            (Some(&(_, kind, _)), _) => return self.marks(kind, head, &fields),
            (_, "notation") => self.notation = Some(text[head].to_owned()),
            (_, "format") if text[head.clone()] == *"1" => {}
            (_, "format") => {
                return Err(SyntaxError::new(
                    head,
                    "this Gentzen reads outlines of format 1",
                ));
            }
            _ => {
                let form = self.form(head, &fields)?;
                match keyword {
                    "write" => self.outlining.forms.push(form),
                    "name" => self.outlining.names.push(form),
                    _ => self.outlining.parts.push(form),
                }
            }
        }
        Ok(())
    }

    /// `head` is some names of rules, each in brackets, or else a judgement.
    fn marks(&mut self, kind: MarkKind, head: Span, fields: &[Field]) -> Result<(), SyntaxError> {
        let (set, text) = (self.set, &self.source.text()[head.clone()]);
        let error = match self.conclusion_mark(kind, head.clone(), fields) {
            Ok(mark) => return mark.map(|mark| self.outlining.marks.push(mark)),
            Err(error) => error,
        };
        let names = text.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
        for name in names.ok_or(error)?.split(") (") {
            let marks = set.rules_called(name).into_iter().map(|id| {
                let rule = set.rule(id);
                let operands = Operands {
                    variables: &rule.variables,
                    positions: &set.judgement(rule.conclusion.judgement).sorts,
                };
                mark(kind, Head::Rule(id), &operands, fields)
            });
            // Of several rules of one name, those are meant that have the variables.
            let (fitting, others): (Vec<_>, Vec<_>) = marks.partition(Result::is_ok);
            match others.into_iter().find_map(Result::err) {
                _ if !fitting.is_empty() => {
                    self.outlining.marks.extend(fitting.into_iter().flatten())
                }
                Some(error) => return Err(error),
                None => self.outlining.notes.push(format!(
                    "{}: there is no rule ({name}) to outline",
                    self.source.describe(head.start)
                )),
            }
        }
        Ok(())
    }

    /// The outer error is that `head` is no judgement.
    fn conclusion_mark(
        &mut self,
        kind: MarkKind,
        head: Span,
        fields: &[Field],
    ) -> Result<Result<Mark, SyntaxError>, SyntaxError> {
        let (signature, text) = (&self.set.signature, self.source.text());
        let (span, target) = (head.clone(), Target::Formula);
        let tree = (self.grammar).parse(&mut self.store, text, span, target, TextKind::Rule)?;
        let mut lowering = Lowering::new(signature, &mut self.store, &[]);
        let (atom, _, calls) = lowering.conclusion(&tree, text)?;
        let (variables, positions) = (
            &lowering.variables,
            &signature.judgement(atom.judgement).sorts,
        );
        let variables = &variables.clone();
        let shaper = Shaper {
            signature,
            store: &self.store,
            variables,
        };
        let sorted = atom.arguments.iter().zip(positions);
        let shapes: Option<_> = sorted.map(|(it, &sort)| shaper.shape(it, sort)).collect();
        let shapes = shapes.filter(|_| calls.is_empty());
        let head = Head::Conclusion(atom.judgement, shapes.ok_or_else(|| has_join(head))?);
        Ok(mark(
            kind,
            head,
            &Operands {
                variables,
                positions,
            },
            fields,
        ))
    }

    /// `head` is `STEM = PATTERN`.
    fn form(&mut self, head: Span, fields: &[Field]) -> Result<Form, SyntaxError> {
        let (signature, text) = (&self.set.signature, self.source.text());
        let (stem, rest) = first_word(text, head.clone());
        let (Some(sort), ("=", span)) = (self.stems.sort_of(stem), first_word(text, rest)) else {
            return Err(SyntaxError::new(
                head,
                "expected the stem of a sort, `=` and a pattern",
            ));
        };
        let sort = signature.sort(sort).base;
        let target = Target::Term(sort);
        let tree =
            (self.grammar).parse(&mut self.store, text, span.clone(), target, TextKind::Rule)?;
        let mut lowering = Lowering::new(signature, &mut self.store, &[]);
        let pattern = lowering.term(&tree)?;
        let variables = &lowering.variables.clone();
        let shaper = Shaper {
            signature,
            store: &self.store,
            variables,
        };
        let shape = shaper
            .shape(&pattern, sort)
            .ok_or_else(|| has_join(span.clone()))?;
        if matches!(shape, super::Shape::Variable(..)) {
            return Err(SyntaxError::new(span, "this pattern is only a variable"));
        }
        let template = fields.iter().find(|field| field.word == "as");
        let template =
            template.ok_or_else(|| SyntaxError::new(head, "this needs an `as \"...\"`"))?;
        let positions = &[];
        Ok(Form {
            sort,
            shape,
            words: Operands {
                variables,
                positions,
            }
            .words(template)?,
            is_infix: fields.iter().any(|field| field.word == "infix"),
            notation: self.notation.clone(),
        })
    }
}

fn mark(
    kind: MarkKind,
    head: Head,
    operands: &Operands,
    fields: &[Field],
) -> Result<Mark, SyntaxError> {
    let field = |word| fields.iter().find(|field| field.word == word);
    let operand = |word| {
        field(word)
            .map(|it| operands.operand(it.value, it))
            .transpose()
    };
    let words = |word| field(word).map_or(Ok(Vec::new()), |it| operands.words(it));
    let source = operand("source")?;
    Ok(Mark {
        kind,
        head,
        about: operand("about")?,
        called: words("called")?,
        says: words("says")?,
        is_cited: field("cited").is_some() || kind == MarkKind::Row && source.is_none(),
        source,
    })
}
