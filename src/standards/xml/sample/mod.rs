//! Drafting XML documents from a grammar, for `gentzen generate`.
//!
//! A draft is only a proposal. Nothing here decides whether it is valid: that is asked of the rules.

mod author;
mod blueprint;
mod contrast;
mod draft;
mod routes;
mod walk;

pub(crate) use author::{Author, Coverage};
pub(crate) use blueprint::{Blueprint, ElementPlan, Node, NodeId, OTHER_NAMESPACE, made_up_name};
pub(crate) use draft::{Child, Draft};
