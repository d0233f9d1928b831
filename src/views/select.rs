//! Finding one's way in a big derivation: a focus, a depth, and steps to hide.

use rustc_hash::FxHashSet;

use super::figure::{Item, gather, nearest_keys};
use super::{Figure, Ground};
use crate::base::Problem;
use crate::base::nearest;
use crate::language::{Role, Scene};
use crate::logic::kernel::{StepId, StepList};

/// The methods of [`View`](super::View) say what each field means.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub(super) depth: Option<usize>,
    pub(super) focus: Option<usize>,
    pub(super) focus_line: Option<u32>,
    pub(super) hide: Vec<String>,
    pub(super) numbers: bool,
    pub(super) max_shown: Option<usize>,
}

fn shortfall(shown: usize, count: usize) -> Option<String> {
    (shown < count)
        .then(|| format!("{shown} of {count} steps are shown; use --focus, or raise --max-shown"))
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

impl Selection {
    pub(crate) fn is_everything(&self) -> bool {
        let is_whole = self.depth.is_none() && self.focus.is_none() && self.focus_line.is_none();
        is_whole && self.hide.is_empty() && !self.numbers
    }

    pub(crate) fn needs_places(&self) -> bool {
        self.focus_line.is_some()
    }

    /// Whether it speaks of formal steps, which an outline has none of.
    pub(super) fn is_of_steps(&self) -> bool {
        self.focus.is_some() || !self.hide.is_empty() || self.numbers
    }

    pub(super) fn refuse_for_outline(&self) -> Result<(), Problem> {
        let problem = Problem::unusable("--focus, --hide and --numbers are for formal steps");
        match self.is_of_steps() {
            true => Err(problem.with_help("an outline takes --focus-line and --depth")),
            false => Ok(()),
        }
    }

    /// `start` is the step about the line that is in focus.
    fn apply<'a>(
        &self,
        mut figure: Figure<'a>,
        start: Option<StepId>,
    ) -> Result<Figure<'a>, Problem> {
        if self.is_everything() {
            return Ok(figure);
        }
        let (root, is_hidden) = (self.root(&figure, start)?, self.hidden(&figure)?);
        figure.items = gather((root, self.depth), |(at, depth)| {
            let children = shown_children(&figure, &is_hidden, at);
            let item = Item::stripped(&figure.items[at], depth == Some(0) && !children.is_empty());
            let keys = children.into_iter().filter(|_| depth != Some(0));
            (
                item,
                keys.map(|child| (child, depth.map(|left| left - 1)))
                    .collect(),
            )
        });
        Ok(figure)
    }

    /// The part of a derivation that is selected, cut short if it is whole and has far too many steps, and then
    /// with a note of that.
    pub(super) fn figure<'a>(
        &self,
        scene: Scene<'a>,
        derivation: &'a StepList,
        start: Option<StepId>,
        may_cut: bool,
    ) -> Result<(Figure<'a>, Option<String>), Problem> {
        let most = self
            .max_shown
            .filter(|&most| may_cut && self.is_everything() && most < derivation.len());
        let Some(most) = most else {
            return Ok((
                self.apply(Figure::of_derivation(scene, derivation), start)?,
                None,
            ));
        };
        let (figure, count) = Figure::of_nearest(scene, derivation, most);
        let note = shortfall(figure.items.len(), count);
        Ok((figure, note))
    }

    /// Keeps the steps that are nearest to the conclusion, if there are too many, and returns a note of that.
    pub(crate) fn shorten(&self, figure: &mut Figure) -> Option<String> {
        let count = figure.items.len();
        let most = self.max_shown.filter(|&most| most < count)?;
        let open = nearest_keys(figure.root(), most, |at| figure.items[at].children.clone());
        figure.items = gather(figure.root(), |at| {
            let (item, is_open) = (&figure.items[at], open.contains(&at));
            let is_cut = item.is_cut || !(is_open || item.children.is_empty());
            let children = item.children.iter().copied().filter(|_| is_open);
            (item.stripped(is_cut), children.collect())
        });
        shortfall(figure.items.len(), count)
    }

    fn root(&self, figure: &Figure, start: Option<StepId>) -> Result<usize, Problem> {
        let count = figure.items.len();
        match (self.focus, start) {
            (Some(number), ..) if (1..=count).contains(&number) => Ok(number - 1),
            (Some(number), ..) => {
                Err(format!("there is no step {number}: they run from 1 to {count}").into())
            }
            _ => {
                let is_start = |&at: &usize| start.is_some() && figure.step_id(at) == start;
                Ok((0..count).find(is_start).unwrap_or(figure.root()))
            }
        }
    }

    fn hidden(&self, figure: &Figure) -> Result<Vec<bool>, Problem> {
        let set = figure.scene.set;
        let (mut judgements, mut rules) = (Vec::new(), Vec::new());
        for name in &self.hide {
            let before = judgements.len() + rules.len();
            judgements.extend(set.signature.judgement_ids().filter(|&id| {
                let key = &set.judgement(id).key;
                squeezed(key) == squeezed(name) || key.split('(').next() == Some(name)
            }));
            rules.extend(set.rules_called(name));
            if judgements.len() + rules.len() == before {
                let stated = set.signature.judgements.iter();
                let keys = stated.filter(|it| it.role != Role::Auxiliary && !it.in_hints);
                let help = match nearest(name, keys.map(|it| it.key.as_str())) {
                    Some(near) => format!("is `{near}` meant?"),
                    None => format!("`gentzen rules {}` lists the judgements", set.name),
                };
                let problem = format!("there is no judgement or rule `{name}` to hide");
                return Err(Problem::unusable(problem).with_help(help));
            }
        }
        let is_hidden = |(at, item): (usize, &Item)| {
            let judgement = figure.judgement(at);
            judgement.is_some_and(|id| judgements.contains(&id))
                || matches!(item.ground, Ground::Rule(rule) if rules.contains(&rule))
        };
        Ok(figure.items.iter().enumerate().map(is_hidden).collect())
    }
}

/// The premises of an item, each hidden one replaced by the steps that it rests on.
fn shown_children(figure: &Figure, is_hidden: &[bool], at: usize) -> Vec<usize> {
    let below = |at: usize, is_own| {
        figure.items[at]
            .children
            .iter()
            .rev()
            .map(move |&it| (it, is_own))
    };
    let (mut shown, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<_> = below(at, true).collect();
    while let Some((child, is_own)) = pending.pop() {
        if !is_own && !seen.insert(child) {
            continue;
        }
        if is_hidden[child] || !is_own && figure.step(child).is_none() {
            pending.extend(below(child, false));
        } else {
            shown.push(child);
        }
    }
    shown
}
