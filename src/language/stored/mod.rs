//! Rule sets as the loader left them, in bytes. The build script stores the large bundled sets, so that a start
//! parses none. Only the build that wrote the bytes reads them, so they have no version.

pub(super) mod fields;
mod lazy;
pub(super) mod terms;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use fields::in_order;
pub(crate) use lazy::Lazy;

use super::{Definitions, Messages, Registry, Rule, RuleSet, Signature};
use crate::base::Source;
use crate::logic::term::Store;

/// A bundled set, loaded with no option.
pub(crate) struct StoredSet {
    pub(crate) name: &'static str,
    pub(crate) rules: &'static [u8],
    /// An [`Extension`].
    pub(crate) messages: &'static [u8],
}

/// What [`RuleSet::with_messages`] adds to a set, or replaces.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
struct Extension {
    base: Extent,
    signature: Signature,
    rules: Vec<Arc<Rule>>,
    sources: Vec<Arc<Source>>,
    messages: Option<Messages>,
    #[serde(with = "fields::definitions")]
    definitions: Option<Arc<dyn Definitions>>,
    #[serde(with = "terms")]
    store: Store,
}

/// How much a set has. Whatever changes a loaded set adds to one of these, unless it only adds terms.
#[derive(PartialEq, Serialize, Deserialize)]
struct Extent {
    sorts: usize,
    judgements: usize,
    rules: usize,
    left_out: usize,
    sources: usize,
}

impl Extent {
    fn of(set: &RuleSet) -> Extent {
        Extent {
            sorts: set.signature.sorts.len(),
            judgements: set.signature.judgements.len(),
            rules: set.rules.len(),
            left_out: set.left_out.len(),
            sources: set.sources.len(),
        }
    }
}

/// A build that stores nothing leaves out the code for it, which a browser would have to download.
const IS_ON: bool = cfg!(feature = "stored-rules");

pub(crate) fn encode(value: &impl Serialize) -> postcard::Result<Vec<u8>> {
    match IS_ON {
        true => postcard::to_allocvec(value),
        false => Err(postcard::Error::WontImplement),
    }
}

pub(crate) fn decode<T: Deserialize<'static>>(bytes: &'static [u8]) -> T {
    match IS_ON {
        true => postcard::from_bytes(bytes).expect("this build has stored it"),
        false => unreachable!("this build stores nothing"),
    }
}

impl StoredSet {
    pub(super) fn load(&'static self, registry: &'static Registry) -> RuleSet {
        let mut set: RuleSet = fields::knowing(registry, || decode(self.rules));
        set.signature.writer = set.definitions.as_ref().map(|it| it.language().writer());
        (set.registry, set.stored) = (Some(registry), Some(self));
        set
    }
}

impl RuleSet {
    /// This set with its stored messages, unless it is no longer the set that they were read for.
    pub(crate) fn with_stored_messages(&self) -> Option<RuleSet> {
        let (stored, registry) = self.stored.zip(self.registry)?;
        if decode::<Extent>(stored.messages) != Extent::of(self) {
            return None;
        }
        let extension: Extension = fields::knowing(registry, || decode(stored.messages));
        // A copy of this set would have all the terms of a schema.
        let mut set = stored.load(registry);
        set.signature = Signature {
            writer: self.signature.writer,
            ..extension.signature
        };
        set.rules.extend(extension.rules);
        set.sources.extend(extension.sources);
        (set.messages, set.definitions) = (extension.messages, extension.definitions);
        set.store = extension.store;
        Some(set)
    }
}

/// For the build script, and the tests of what it has stored.
#[cfg(any(not(built), all(test, feature = "stored-rules")))]
impl RuleSet {
    /// The bytes for [`StoredSet::rules`].
    pub(crate) fn to_bytes(&self, registry: &'static Registry) -> postcard::Result<Vec<u8>> {
        fields::knowing(registry, || encode(self))
    }

    /// The bytes for [`StoredSet::messages`], where this set is `base` with its messages.
    pub(crate) fn to_bytes_beyond(
        &self,
        base: &RuleSet,
        registry: &'static Registry,
    ) -> postcard::Result<Vec<u8>> {
        let extension = Extension {
            base: Extent::of(base),
            signature: self.signature.clone(),
            rules: self.rules[base.rules.len()..].to_vec(),
            sources: self.sources[base.sources.len()..].to_vec(),
            messages: self.messages.clone(),
            definitions: self.definitions.clone(),
            store: self.store.clone(),
        };
        fields::knowing(registry, || encode(&extension))
    }
}
