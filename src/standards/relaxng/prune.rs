//! Keeps what `start` reaches, and gives each define a name of its own (sections 4.18 to 4.20).

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::files::Files;
use super::grammar::{Grammar, NameClass, NameClassId, PatternId, PatternKind};

/// Which rows of each table are reachable.
struct Marks {
    patterns: Vec<bool>,
    name_classes: Vec<bool>,
    defines: Vec<bool>,
}

pub(super) fn prune(start: PatternId, parts: Builder, files: Files) -> Grammar {
    let marks = mark(start, &parts);
    let (mut patterns, new_pattern) = keep(parts.patterns, &marks.patterns);
    let (mut name_classes, new_name_class) = keep(parts.name_classes, &marks.name_classes);
    let (mut defines, new_define) = keep(parts.defines, &marks.defines);
    let move_pattern = |id: &mut PatternId| id.0 = new_pattern[id.0];
    let move_name_class = |id: &mut NameClassId| id.0 = new_name_class[id.0];
    for pattern in &mut patterns {
        match &mut pattern.kind {
            PatternKind::Ref(define) => define.0 = new_define[define.0],
            PatternKind::Attribute(names, p) => {
                move_name_class(names);
                move_pattern(p);
            }
            PatternKind::Data(_, Some(p)) | PatternKind::List(p) | PatternKind::OneOrMore(p) => {
                move_pattern(p)
            }
            PatternKind::Choice(p, q)
            | PatternKind::Group(p, q)
            | PatternKind::Interleave(p, q) => {
                [p, q].into_iter().for_each(move_pattern);
            }
            _ => {}
        }
    }
    for name_class in &mut name_classes {
        match name_class {
            NameClass::AnyName(Some(except)) | NameClass::NsName(_, Some(except)) => {
                move_name_class(except)
            }
            NameClass::Choice(left, right) => [left, right].into_iter().for_each(move_name_class),
            _ => {}
        }
    }
    for define in &mut defines {
        move_name_class(&mut define.name_class);
        move_pattern(&mut define.content);
    }
    let mut pattern_names = parts.pattern_names;
    pattern_names.retain(|(id, _)| marks.patterns[id.0]);
    pattern_names
        .iter_mut()
        .for_each(|(id, _)| move_pattern(id));
    let mut grammar = Grammar {
        pattern_names,
        start: PatternId(new_pattern[start.0]),
        defines,
        patterns,
        name_classes,
        sources: files.sources,
        has_schematron: files.has_schematron,
    };
    name_defines(&mut grammar);
    grammar
}

fn mark(start: PatternId, parts: &Builder) -> Marks {
    let mut marks = Marks {
        patterns: vec![false; parts.patterns.len()],
        name_classes: vec![false; parts.name_classes.len()],
        defines: vec![false; parts.defines.len()],
    };
    let mut pending = vec![start];
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut marks.patterns[id.0], true) {
            continue;
        }
        pending.extend(parts.kind(id).children());
        match *parts.kind(id) {
            PatternKind::Attribute(names, _) => marks.name_classes[names.0] = true,
            PatternKind::Ref(define) => {
                marks.defines[define.0] = true;
                marks.name_classes[parts.defines[define.0].name_class.0] = true;
                pending.push(parts.defines[define.0].content);
            }
            _ => {}
        }
    }
    for (index, name_class) in parts.name_classes.iter().enumerate().rev() {
        let marked = marks.name_classes[index];
        match *name_class {
            NameClass::AnyName(Some(except)) | NameClass::NsName(_, Some(except)) => {
                marks.name_classes[except.0] = marked
            }
            NameClass::Choice(left, right) => {
                (marks.name_classes[left.0], marks.name_classes[right.0]) = (marked, marked)
            }
            _ => {}
        }
    }
    marks
}

/// The marked rows in their order, and the new index for each old one.
fn keep<T>(rows: Vec<T>, marks: &[bool]) -> (Vec<T>, Vec<usize>) {
    let (mut kept, mut indices) = (Vec::new(), Vec::with_capacity(rows.len()));
    for (row, &marked) in rows.into_iter().zip(marks) {
        indices.push(kept.len());
        kept.extend(marked.then_some(row));
    }
    (kept, indices)
}

/// The schema's own names are served first. Others come from the element, and clashes get `-2`, `-3`...
fn name_defines(grammar: &mut Grammar) {
    let mut taken = FxHashSet::default();
    let unserved: Vec<_> = (0..grammar.defines.len())
        .filter(|&index| {
            let name = &grammar.defines[index].name;
            name.is_empty() || !taken.insert(name.clone())
        })
        .collect();
    let mut suffixes: FxHashMap<String, usize> = FxHashMap::default();
    for index in unserved {
        let define = &grammar.defines[index];
        let stem = if define.name.is_empty() {
            first_local_name(grammar, define.name_class)
        } else {
            &define.name
        };
        let suffix = suffixes.entry(stem.to_owned()).or_insert(1);
        let mut name = stem.to_owned();
        while !taken.insert(name.clone()) {
            *suffix += 1;
            name = format!("{stem}-{suffix}");
        }
        grammar.defines[index].name = name;
    }
}

fn first_local_name(grammar: &Grammar, mut id: NameClassId) -> &str {
    loop {
        match &grammar[id] {
            NameClass::Name(name) => return &name.local,
            NameClass::Choice(first, _) => id = *first,
            NameClass::AnyName(_) | NameClass::NsName(..) => return "any",
        }
    }
}
