//! The `latex` format, for the ebproof package. Each judgement is a macro, so that one edit restyles it throughout.

use super::Figure;
use super::legend::Legend;
use super::paper::{Bar, Inference, Premise, Sheet};
use super::tex_math::Typesetter;
use super::{paper, printable};
use crate::language::notation::Printer;
use crate::language::{JudgementId, RuleSet};

const PACKAGES: &str = r"\usepackage{amsmath, amssymb, adjustbox, ebproof}";
const STYLES: &str = r"\def\RuleName#1{\textsf{\scriptsize #1}}
\def\Quoted#1{\texttt{\symbol{34}#1\symbol{34}}}
\def\Blank{\mbox{\textvisiblespace}}
\def\Tag#1{\langle\textsf{#1}\rangle}
";
/// TeX's limit.
const MOST_PARAMETERS: usize = 9;
/// Stands for an argument while a judgement's notation is typeset.
const HOLE: &str = "\0";

/// Typesets the figures of one set, and keeps the macros that they use.
pub(super) struct Writer<'a> {
    set: &'a RuleSet,
    typesetter: Typesetter<'a>,
    /// Each judgement with the name of its macro, and the definition.
    macros: Vec<(JudgementId, String, String)>,
}

fn stacked(lines: Vec<String>) -> String {
    match &lines[..] {
        [only] => only.clone(),
        _ => format!(
            r"\begin{{gathered}}{}\end{{gathered}}",
            lines.join("\\\\\n  ")
        ),
    }
}

/// A name of letters only, from the words and the commands in a macro's body.
fn macro_name(body: &str) -> String {
    let is_styling = |word: &&str| ["text", "math"].iter().any(|it| word.starts_with(it));
    let words = body.split(|c: char| !c.is_ascii_alphabetic());
    let words = words
        .filter(|word| !word.is_empty() && !is_styling(word))
        .take(4);
    let capitalized = |word: &str| word[..1].to_ascii_uppercase() + &word[1..];
    format!("J{}", String::from_iter(words.map(capitalized)))
}

impl<'a> Writer<'a> {
    pub(super) fn of(set: &'a RuleSet) -> Self {
        Writer {
            set,
            typesetter: Typesetter::of(set),
            macros: Vec::new(),
        }
    }

    /// The grammar of the sorts, as a table. From here on the text is taken to be that of rules.
    pub(super) fn grammar(&mut self) -> String {
        self.typesetter.has_indices = true;
        let (signature, mut tables) = (&self.set.signature, String::new());
        for sort in signature
            .sorts
            .iter()
            .filter(|it| !it.forms.is_empty() && !it.in_hints)
        {
            let subset = Some(signature.sort(sort.base))
                .filter(|it| !std::ptr::eq(*it, sort))
                .map(|base| format!(" ⊂ {}", base.name));
            let mut head = self.math(&(sort.stems.join(", ") + &subset.unwrap_or_default()));
            let mut remark = sort
                .description
                .as_deref()
                .map(|it| self.typesetter.words(it));
            let mut rows = Vec::new();
            for (at, (form, binds)) in sort.forms.iter().enumerate() {
                let binds = binds.as_deref().map(|it| format!("${}$", self.math(it)));
                let remarks = Vec::from_iter(remark.take().into_iter().chain(binds)).join("; ");
                let sign = if at == 0 { "::=" } else { r"\mid" };
                rows.push(format!(
                    r"  {} & {sign} & {} & \mbox{{\small {remarks}}}",
                    std::mem::take(&mut head),
                    self.math(&form.replace('`', ""))
                ));
            }
            tables += &format!(
                "\n\\noindent\\adjustbox{{max width=\\linewidth}}{{$\\begin{{array}}{{rcl@{{\\qquad}}l}}\n{}\n\\end{{array}}$}}\\smallskip\n",
                rows.join(" \\\\\n")
            );
        }
        tables
    }

    /// `body` after its macros, as a fragment to include or as a whole document.
    pub(super) fn wrapped(&self, body: &str, standalone: bool) -> String {
        let macros = String::from_iter(self.macros.iter().map(|it| it.2.as_str()));
        if !standalone {
            return format!("% needs {PACKAGES}\n\\begingroup\n{STYLES}{macros}{body}\\endgroup\n");
        }
        let class = "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}";
        format!(
            "{class}\n{PACKAGES}\n{STYLES}{macros}\\begin{{document}}\n{body}\\end{{document}}\n"
        )
    }

    fn math(&self, text: &str) -> String {
        self.typesetter
            .math(&[printable(text).into_owned()])
            .concat()
    }

    /// The name of a judgement's macro, which is defined when it is first asked for.
    fn macro_for(&mut self, id: JudgementId, printer: &Printer) -> String {
        if let Some(known) = self.macros.iter().find(|it| it.0 == id) {
            return known.1.clone();
        }
        let arity = self.set.judgement(id).arity();
        let notation = printer.notation(id, vec![HOLE.to_owned(); arity]);
        let mut body = String::new();
        for (at, piece) in notation.split(HOLE).enumerate() {
            body.extend((at > 0).then(|| format!("#{at}")));
            body += &self.math(piece);
            // A command at the end would run into the argument's first letter.
            body.extend(
                (body.ends_with(|c: char| c.is_ascii_alphabetic()) && at < arity).then_some(' '),
            );
        }
        let mut name = macro_name(&body);
        while name == "J" || self.macros.iter().any(|it| it.1 == name) {
            name.push('X');
        }
        let parameters = String::from_iter((1..=arity).map(|at| format!("#{at}")));
        let key = printable(&self.set.judgement(id).key)
            .replace(|c: char| !c.is_ascii_graphic() && c.is_whitespace(), " ");
        self.macros.push((
            id,
            name.clone(),
            format!("\\def\\{name}{parameters}{{{body}}} % {key}\n"),
        ));
        name
    }

    /// A step that fits one line goes by its judgement's macro.
    fn conclusion(&mut self, figure: &Figure, inference: &Inference) -> String {
        let step = inference.item.and_then(|at| figure.step(at));
        let step =
            step.filter(|it| inference.lines.len() == 1 && it.conclusion.len() <= MOST_PARAMETERS);
        let Some(step) = step else {
            return stacked(self.typesetter.math(&inference.lines));
        };
        let (id, terms) = (
            step.warrant.judgement(self.set),
            step.conclusion.iter().copied(),
        );
        let arguments = figure
            .printer
            .arguments(id, &Vec::from_iter(terms.map(Some)));
        let arguments =
            String::from_iter(arguments.iter().map(|it| format!("{{{}}}", self.math(it))));
        format!("\\{}{arguments}", self.macro_for(id, &figure.printer))
    }

    fn label(&self, inference: &Inference) -> String {
        format!(r"\RuleName{{{}}}", self.typesetter.words(&inference.label))
    }

    /// A premise with none of its own in place, as a formula.
    fn flat(&mut self, figure: &Figure, sheet: &Sheet, premise: Premise) -> String {
        let inference = &sheet.inferences[premise.inference];
        let conclusion = self.conclusion(figure, inference);
        if premise.is_apart {
            let name = sheet.names[premise.inference];
            return format!(r"\overset{{\textstyle\mathcal{{D}}_{{{name}}}}}{{{conclusion}}}");
        }
        let above = inference.cut.map_or("", |_| r"\vdots");
        match inference.bar {
            Bar::None => conclusion,
            _ => format!(
                r"\dfrac{{{above}}}{{{conclusion}}}\;{}",
                self.label(inference)
            ),
        }
    }

    /// Each premise comes before its step, and is indented further.
    fn tree(&mut self, figure: &Figure, sheet: &Sheet, premise: Premise, depth: usize) -> String {
        let (inference, indent) = (&sheet.inferences[premise.inference], "  ".repeat(depth));
        if premise.is_apart || inference.bar == Bar::None {
            return format!("{indent}\\hypo{{{}}}\n", self.flat(figure, sheet, premise));
        }
        let above = match &inference.rows[..] {
            [] => Vec::from_iter(
                inference
                    .cut
                    .map(|_| format!("{indent}  \\hypo{{\\vdots}}\n")),
            ),
            [row] => Vec::from_iter(
                row.iter()
                    .map(|&it| self.tree(figure, sheet, it, depth + 1)),
            ),
            rows => {
                let line = |row: &Vec<Premise>| {
                    Vec::from_iter(row.iter().map(|&it| self.flat(figure, sheet, it)))
                        .join(r" \qquad ")
                };
                let lines = Vec::from_iter(rows.iter().map(line))
                    .join(&format!(" \\\\[1.2ex]\n{indent}    "));
                vec![format!(
                    "{indent}  \\hypo{{\\begin{{array}}[b]{{@{{}}c@{{}}}}\n{indent}    {lines}\n{indent}  \\end{{array}}}}\n"
                )]
            }
        };
        let style = if inference.bar == Bar::Dashed {
            "[dashed]"
        } else {
            ""
        };
        let (label, conclusion) = (self.label(inference), self.conclusion(figure, inference));
        format!(
            "{}{indent}\\infer{style}{{{}}}[{label}]{{{conclusion}}}\n",
            above.concat(),
            above.len()
        )
    }

    /// The trees in one display, as many to a line as fit. One that is still too wide is shrunk.
    pub(super) fn displays(&mut self, figure: &Figure, width: usize) -> String {
        // Several trees are set in smaller type, of which a line holds more.
        let (sheet, is_small) = match Sheet::of(figure, width) {
            sheet if sheet.trees.len() > 2 => (Sheet::of(figure, width * 7 / 5), true),
            sheet => (sheet, false),
        };
        let size = if is_small { r"\footnotesize" } else { "" };
        let mut trees = Vec::new();
        for (name, &inference) in sheet.trees.iter().enumerate() {
            let root = Premise {
                inference,
                is_apart: false,
                column: 0,
            };
            let name = (name > 0).then(|| format!(r"\mathcal{{D}}_{{{name}}} = "));
            trees.push(format!(
                "\\adjustbox{{max width=\\linewidth}}{{${}\\begin{{prooftree}}\n{}\\end{{prooftree}}$}}\n",
                name.unwrap_or_default(),
                self.tree(figure, &sheet, root, 1)
            ));
        }
        format!(
            "\\begin{{center}}{size}\\lineskip=2.5ex\\lineskiplimit=2.5ex\n{}\\end{{center}}\n",
            trees.join("\\hskip 2em\n")
        )
    }

    fn legend(&self, legend: &Legend, width: usize) -> String {
        let mut lines = Vec::new();
        for entry in &legend.entries {
            let own = paper::wrap(
                &format!("{} = {}", entry.name, entry.definition),
                width * 3 / 4,
            );
            let own = self.typesetter.math(&own).join("$\\\\\n\\hspace*{2em}$");
            let remark = entry
                .remark
                .as_ref()
                .map(|it| format!(" ({})", self.typesetter.words(it)));
            let entry = format!("${own}${}", remark.unwrap_or_default());
            lines.push(if entry.contains('\n') {
                entry
            } else {
                format!(r"\mbox{{{entry}}}")
            });
        }
        lines.extend(legend.notes.iter().map(|note| self.typesetter.words(note)));
        match legend.is_empty() {
            true => String::new(),
            false => format!(
                "\\begin{{flushleft}}\\footnotesize where\\quad\n{}\n\\end{{flushleft}}\n",
                lines.join(";\\quad\n")
            ),
        }
    }
}

pub(super) fn figure(figure: &Figure, legend: &Legend, width: usize, standalone: bool) -> String {
    let mut writer = Writer::of(figure.scene.set);
    let body = writer.displays(figure, width) + &writer.legend(legend, width);
    writer.wrapped(&body, standalone)
}
