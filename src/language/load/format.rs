//! The declaration `grammar`, which makes a rule set the specification of a file format.

use serde::{Deserialize, Serialize};

use super::{Context, Loader};
use crate::language::syntax::Declaration;
use crate::language::syntax::fields::{fields, unquoted};
use crate::language::{JudgementId, Origin, SyntaxError};

/// What `validate` needs to know of a format, besides its rules.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FormatDeclaration {
    /// The grammar's path from the file that declares it, or the name of a bundled one.
    pub(crate) grammar: String,
    pub(crate) origin: Origin,
    /// Whether the file that declares it is in the binary.
    pub(crate) is_bundled: bool,
    /// The judgement that says that a file is valid.
    pub(crate) validity: JudgementId,
    /// The one that says that it follows the grammar, if the set imports that.
    pub(crate) grammaticality: Option<JudgementId>,
    /// The attribute that holds the path of another file.
    pub(crate) links: Option<String>,
}

impl Loader<'_> {
    /// A later declaration, in an erratum or an importing set, replaces what it gives.
    pub(super) fn declare_grammar(
        &mut self,
        context: &Context,
        declaration: &Declaration,
    ) -> Result<(), SyntaxError> {
        let (text, head) = (context.file.source.text(), declaration.head.clone());
        let fields = fields(text, &declaration.fields, &["validity", "links"])?;
        let field = |word| fields.iter().find(|field| field.word == word);
        let earlier = self.set.format.as_ref();
        let validity = match (field("validity"), earlier) {
            (Some(field), _) => self.judgement_called(&unquoted(field.value), field)?,
            (None, Some(earlier)) => earlier.validity,
            (None, None) => {
                return Err(SyntaxError::new(head, "a grammar needs a `validity`")
                    .help("add an indented line such as `validity \"F is a book\"`"));
            }
        };
        let links = field("links").map(|field| unquoted(field.value));
        let format = FormatDeclaration {
            grammar: unquoted(&text[head.clone()]),
            origin: Origin {
                source: context.source,
                span: head,
            },
            is_bundled: context.file.is_bundled,
            validity,
            grammaticality: self.set.signature.find_judgement("F follows the grammar"),
            links: links.or_else(|| earlier?.links.clone()),
        };
        if context.applies() {
            self.set.format = Some(format);
        }
        Ok(())
    }
}
