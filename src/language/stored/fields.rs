//! The fields that are not stored as they stand: those that refer to the program's code, and hash tables.

use std::cell::RefCell;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::language::{DefinedBy, DefinitionLanguage, Definitions, JudgementId, Registry};
use crate::logic::builtin::{Builtin, arithmetic, multisets};

/// The code that a set may refer to. Each piece is stored as its position here.
#[derive(Default)]
struct Code {
    builtins: Vec<&'static Builtin>,
    languages: Vec<&'static dyn DefinitionLanguage>,
}

thread_local! {
    /// serde hands a field no context.
    static CODE: RefCell<Code> = RefCell::default();
}

/// Encodes or decodes what may refer to the code of `registry`.
pub(super) fn knowing<T>(registry: &Registry, work: impl FnOnce() -> T) -> T {
    let mut builtins = vec![&arithmetic::PLUS, &multisets::SUM, &multisets::WITH_ONE];
    builtins.extend(&registry.builtins);
    for language in &registry.definition_languages {
        builtins.extend(language.builtins().iter().chain([language.domain()]));
    }
    let languages = registry.definition_languages.clone();
    CODE.set(Code {
        builtins,
        languages,
    });
    let done = work();
    CODE.take();
    done
}

const UNKNOWN: &str = "the registry lacks some code of this set";

struct Known(&'static Builtin);

impl Serialize for Known {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        CODE.with_borrow(|code| code.builtins.iter().position(|it| it.is(self.0)))
            .ok_or_else(|| ser::Error::custom(UNKNOWN))?
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Known {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let at = usize::deserialize(deserializer)?;
        CODE.with_borrow(|code| code.builtins.get(at).copied().map(Known))
            .ok_or_else(|| de::Error::custom(UNKNOWN))
    }
}

/// Makes a module for `#[serde(with)]`, which stores a `$field` as a `$stored`.
macro_rules! stored_as {
    ($name:ident, $field:ty, $stored:ty, $store:expr, $restore:expr) => {
        pub(crate) mod $name {
            use super::*;

            pub(crate) fn serialize<S: Serializer>(it: &$field, to: S) -> Result<S::Ok, S::Error> {
                let store: fn(&$field) -> $stored = $store;
                store(it).serialize(to)
            }

            pub(crate) fn deserialize<'de, D>(from: D) -> Result<$field, D::Error>
            where
                D: Deserializer<'de>,
            {
                <$stored>::deserialize(from).map($restore)
            }
        }
    };
}

stored_as!(
    domain,
    Option<&'static Builtin>,
    Option<Known>,
    |domain| domain.map(Known),
    |domain| domain.map(|it| it.0)
);

stored_as!(
    defined_by,
    DefinedBy,
    (Option<Known>, bool),
    |definition| match *definition {
        DefinedBy::Builtin(builtin) => (Some(Known(builtin)), false),
        DefinedBy::Assumed => (None, true),
        DefinedBy::Rules => (None, false),
    },
    |stored| match stored {
        (Some(Known(builtin)), _) => DefinedBy::Builtin(builtin),
        (None, true) => DefinedBy::Assumed,
        (None, false) => DefinedBy::Rules,
    }
);

type Supplied = Vec<(&'static Builtin, JudgementId)>;

stored_as!(
    supplied,
    Supplied,
    Vec<(Known, JudgementId)>,
    |all| Vec::from_iter(all.iter().map(|it| (Known(it.0), it.1))),
    |all| Vec::from_iter(all.iter().map(|it| (it.0.0, it.1)))
);

/// Definitions are stored by their language, and follow its extension.
pub(crate) mod definitions {
    use super::*;

    type Field = Option<Arc<dyn Definitions>>;

    pub(crate) fn serialize<S: Serializer>(it: &Field, to: S) -> Result<S::Ok, S::Error> {
        let stored = it.as_ref().map(|it| {
            let bytes = it.to_bytes().map_err(ser::Error::custom)?;
            Ok((it.language().extension(), bytes))
        });
        stored.transpose()?.serialize(to)
    }

    pub(crate) fn deserialize<'de: 'static, D>(from: D) -> Result<Field, D::Error>
    where
        D: Deserializer<'de>,
    {
        let Some((extension, bytes)) = Option::<(&str, &[u8])>::deserialize(from)? else {
            return Ok(None);
        };
        let is_its = |it: &&dyn DefinitionLanguage| it.extension() == extension;
        let language = CODE.with_borrow(|code| code.languages.iter().copied().find(is_its));
        let language = language.ok_or_else(|| de::Error::custom(UNKNOWN))?;
        Ok(Some(language.restore(bytes)))
    }
}

/// Stores a hash map or set in an order that depends on its entries alone, so that equal sets have equal bytes.
pub(crate) fn in_order<'a, T, S: Serializer>(table: &'a T, to: S) -> Result<S::Ok, S::Error>
where
    &'a T: IntoIterator<Item: Serialize>,
{
    let mut entries = Vec::from_iter(table);
    entries.sort_by_cached_key(|entry| super::encode(entry).ok());
    entries.serialize(to)
}
