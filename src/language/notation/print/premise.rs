//! A premise as its author typed it, with values in place of its variables.

use super::{Printer, Setting};
use crate::language::{Atom, Fragment, Pattern, Piece, Premise, Rule, SortId, Var};
use crate::logic::term::Term;

impl<'a> Printer<'a> {
    /// `fragments` of `rule`, with the values that are known.
    pub(crate) fn fragments(
        &self,
        rule: &Rule,
        fragments: &[Fragment],
        value: impl Fn(usize) -> Option<Term>,
    ) -> String {
        self.suggest_names(rule, &value);
        let mut written = rule.written_premises.iter();
        let written = written.find(|it| std::ptr::eq(&it.fragments[..], fragments));
        let premises = written.map_or(&[][..], |it| &rule.premises[it.premises.clone()]);
        let slot = |at: usize| match fragments[at] {
            Fragment::Variable { var, .. } => {
                let setting = self.setting_at(premises, fragments, at, var);
                Some((value(var)?, rule.variables[var].sort, setting))
            }
            Fragment::Text(_) => None,
        };
        let slots = Vec::from_iter((0..fragments.len()).map(slot));
        let mut texts =
            (self.shared_width(&Vec::from_iter(slots.iter().flatten().copied()))).into_iter();
        let writer = self.signature.writer.filter(|_| self.style.ascii);
        let spell = |(slot, fragment): (&Option<_>, &Fragment)| match (slot, fragment, writer) {
            (Some(_), ..) => texts.next().unwrap_or_default(),
            (None, Fragment::Text(text), Some(writer)) => (writer.in_ascii)(text),
            (None, ..) => rule.spell(std::slice::from_ref(fragment)),
        };
        let mut text: String = slots.iter().zip(fragments).map(spell).collect();
        let width = self.style.width.filter(|_| self.naming.is_none());
        if let Some((end, _)) = text
            .char_indices()
            .nth(width.map_or(usize::MAX, |it| 2 * it))
        {
            text.replace_range(end.., " …");
            self.has_elided.set(true);
        }
        text
    }

    /// What lies around the variable that is the fragment at `at`. Where that is not known, any operator
    /// gets brackets.
    fn setting_at(
        &self,
        premises: &[Premise],
        fragments: &[Fragment],
        at: usize,
        var: Var,
    ) -> Setting<'a> {
        let text = |at: Option<usize>| match at.and_then(|at| fragments.get(at)) {
            Some(Fragment::Text(text)) => text.as_str(),
            _ => "",
        };
        let mut found = Vec::new();
        for premise in premises.iter().filter(|_| self.signature.writer.is_none()) {
            match premise {
                Premise::Holds(atom) | Premise::Not(atom) => {
                    self.settings_in_atom(atom, var, &mut found)
                }
                Premise::Equal(left, right) => {
                    for side in [left, right] {
                        self.settings_in(side, SortId::ANY, Setting::default(), var, &mut found);
                    }
                }
                _ => premise
                    .each_variable(&mut |it| found.extend((it == var).then_some(Setting::TIGHT))),
            }
        }
        let is_enclosed =
            text(at.checked_sub(1)).ends_with('(') && text(Some(at + 1)).starts_with(')');
        match found[..] {
            [only] if !is_enclosed || only.edge.is_none() => only,
            _ if is_enclosed => Setting::default(),
            _ => Setting::TIGHT,
        }
    }

    fn settings_in_atom(&self, atom: &Atom, var: Var, found: &mut Vec<Setting<'a>>) {
        let is_made_up =
            self.signature.written_role(atom.judgement) == crate::language::Role::Auxiliary;
        for (argument, (sort, setting)) in atom.arguments.iter().zip(self.positions(atom.judgement))
        {
            let setting = if is_made_up { Setting::TIGHT } else { setting };
            self.settings_in(argument, sort, setting, var, found);
        }
    }

    /// Adds the setting of each occurrence of `var` in `pattern`, which has this sort and setting.
    fn settings_in(
        &self,
        pattern: &Pattern,
        sort: SortId,
        setting: Setting<'a>,
        var: Var,
        found: &mut Vec<Setting<'a>>,
    ) {
        match pattern {
            Pattern::Var(other) => found.extend((*other == var).then_some(setting)),
            Pattern::Construct(id, parts) => {
                let (form, mut parts) = (self.signature.constructor(*id), parts.iter());
                for (at, piece) in form.notation.pieces.iter().enumerate() {
                    if let Piece::Hole { sort, .. } = *piece
                        && let Some(part) = parts.next()
                    {
                        let setting = self.setting(&form.notation, form.sort, at);
                        self.settings_in(part, sort, setting, var, found);
                    }
                }
            }
            Pattern::Join(_, parts) => {
                // Joining is associative, so a part may be joined in turn, as it could at the left edge.
                let base = self.signature.sort(sort).base;
                let join = self
                    .signature
                    .sort(base)
                    .collection
                    .as_ref()
                    .map(|it| &it.join);
                let level = join.and_then(|it| it.precedence).map(|it| it.level);
                let setting = Setting {
                    edge: level.or(Some(u32::MAX)),
                    neighbours: [None; 2],
                };
                for part in parts {
                    self.settings_in(part, sort, setting, var, found);
                }
            }
            _ => {
                pattern.each_variable(&mut |it| found.extend((it == var).then_some(Setting::TIGHT)))
            }
        }
    }
}
