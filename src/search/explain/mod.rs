//! Why a goal has no derivation: the failure tree, and the messages that put it in the user's words.

mod complaint;
mod edits;
mod headline;
mod messages;
mod places;
mod premise;
mod rejection;
mod tree;
mod undecided;
mod wording;

pub(crate) use complaint::{Complaint, Explainer, Request, WhyNot, why_not};
pub(crate) use places::{Move, Part, Places, Region, SchemaMap, Spot};
pub(crate) use premise::premise_text;
pub(crate) use rejection::describe_rejection;
pub(crate) use tree::{Cause, FailureId, Failures, Reason, best_reason};
pub(crate) use undecided::with_profile;
pub(crate) use wording::{cut_short, listed};
