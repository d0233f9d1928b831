//! The syntax of single markup declarations, once parameter entities are expanded.

use crate::standards::xml::resolve::Uri;

use super::cursor::{Cursor, Scan, fail};
use super::entities::ExternalId;

pub(super) enum Declaration<'a> {
    Element,
    Attributes {
        element: &'a str,
        definitions: Vec<AttributeDefinition<'a>>,
    },
    Entity {
        name: &'a str,
        parameter: bool,
        value: EntityValue<'a>,
    },
    Notation,
}

pub(super) struct AttributeDefinition<'a> {
    pub(super) name: &'a str,
    /// Whether its type is other than CDATA.
    pub(super) tokenized: bool,
    pub(super) is_id: bool,
    pub(super) default: Option<&'a str>,
}

pub(super) enum EntityValue<'a> {
    Literal(&'a str),
    External { id: ExternalId, unparsed: bool },
}

/// Parses the text between `<!` and `>`, the latter included.
pub(super) fn parse<'a>(text: &'a str, base: &Uri) -> Scan<Declaration<'a>> {
    let cursor = &mut Cursor::new(text);
    let keyword = cursor.name()?;
    cursor.space()?;
    let declaration = match keyword {
        "ELEMENT" => element(cursor)?,
        "ATTLIST" => attribute_list(cursor)?,
        "ENTITY" => entity(cursor, base)?,
        "NOTATION" => notation(cursor)?,
        _ => return fail(format!("`<!{keyword}` is not a declaration")),
    };
    cursor.skip_space();
    cursor.expect(">")?;
    Ok(declaration)
}

fn element<'a>(cursor: &mut Cursor<'a>) -> Scan<Declaration<'a>> {
    cursor.qname()?;
    cursor.space()?;
    if !(cursor.eat("EMPTY") || cursor.eat("ANY")) {
        cursor.expect("(")?;
        cursor.skip_space();
        if cursor.eat("#PCDATA") {
            mixed_content(cursor)?
        } else {
            element_content(cursor)?
        }
    }
    Ok(Declaration::Element)
}

fn mixed_content(cursor: &mut Cursor) -> Scan<()> {
    cursor.skip_space();
    if cursor.eat("|") {
        alternatives(cursor, Cursor::qname)?;
        return cursor.expect("*");
    }
    cursor.expect(")")?;
    cursor.eat("*");
    Ok(())
}

fn element_content(cursor: &mut Cursor) -> Scan<()> {
    // The separator that each open group has used so far.
    let mut groups = vec![None];
    loop {
        cursor.skip_space();
        if cursor.eat("(") {
            groups.push(None);
            continue;
        }
        cursor.qname()?;
        loop {
            cursor.offset += usize::from(matches!(cursor.peek(), Some(b'?' | b'*' | b'+')));
            let Some(separator) = groups.last_mut() else {
                return Ok(());
            };
            cursor.skip_space();
            match cursor.peek() {
                Some(b')') => groups.pop(),
                Some(next @ (b'|' | b',')) if *separator.get_or_insert(next) == next => break,
                _ => return cursor.expected("`)` or the separator of this group"),
            };
            cursor.offset += 1;
        }
        cursor.offset += 1;
    }
}

/// Items separated by `|`, and the `)` after them.
fn alternatives<'a>(
    cursor: &mut Cursor<'a>,
    item: fn(&mut Cursor<'a>) -> Scan<&'a str>,
) -> Scan<()> {
    loop {
        cursor.skip_space();
        item(cursor)?;
        cursor.skip_space();
        if !cursor.eat("|") {
            return cursor.expect(")");
        }
    }
}

fn name_token<'a>(cursor: &mut Cursor<'a>) -> Scan<&'a str> {
    match cursor.name_characters() {
        "" => cursor.expected("a name token"),
        token => Ok(token),
    }
}

fn attribute_list<'a>(cursor: &mut Cursor<'a>) -> Scan<Declaration<'a>> {
    let element = cursor.qname()?;
    let mut definitions = Vec::new();
    while cursor.skip_space() && cursor.peek() != Some(b'>') {
        let name = cursor.qname()?;
        cursor.space()?;
        let kind = cursor.name_characters();
        match kind {
            "CDATA" | "ID" | "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" | "NMTOKEN"
            | "NMTOKENS" => {}
            "NOTATION" => {
                cursor.space()?;
                cursor.expect("(")?;
                alternatives(cursor, Cursor::ncname)?;
            }
            "" if cursor.eat("(") => alternatives(cursor, name_token)?,
            _ => return fail(format!("expected a type for the attribute `{name}`")),
        }
        cursor.space()?;
        let default = if cursor.eat("#REQUIRED") || cursor.eat("#IMPLIED") {
            None
        } else {
            if cursor.eat("#FIXED") {
                cursor.space()?;
            }
            Some(cursor.quoted()?)
        };
        definitions.push(AttributeDefinition {
            name,
            tokenized: kind != "CDATA",
            is_id: kind == "ID",
            default,
        });
    }
    Ok(Declaration::Attributes {
        element,
        definitions,
    })
}

fn entity<'a>(cursor: &mut Cursor<'a>, base: &Uri) -> Scan<Declaration<'a>> {
    let parameter = cursor.eat("%");
    if parameter {
        cursor.space()?;
    }
    let name = cursor.ncname()?;
    cursor.space()?;
    let value = match external_id(cursor, base)? {
        None => EntityValue::Literal(cursor.quoted()?),
        Some(id) => {
            let unparsed = !parameter && cursor.skip_space() && cursor.eat("NDATA");
            if unparsed {
                cursor.space()?;
                cursor.ncname()?;
            }
            EntityValue::External { id, unparsed }
        }
    };
    Ok(Declaration::Entity {
        name,
        parameter,
        value,
    })
}

fn notation<'a>(cursor: &mut Cursor<'a>) -> Scan<Declaration<'a>> {
    cursor.ncname()?;
    cursor.space()?;
    if cursor.eat("PUBLIC") {
        public_id(cursor)?;
        if cursor.skip_space() && cursor.peek() != Some(b'>') {
            cursor.quoted()?;
        }
    } else {
        cursor.expect("SYSTEM")?;
        cursor.space()?;
        cursor.quoted()?;
    }
    Ok(Declaration::Notation)
}

pub(super) fn external_id(cursor: &mut Cursor, base: &Uri) -> Scan<Option<ExternalId>> {
    let public = if cursor.eat("PUBLIC") {
        Some(public_id(cursor)?.to_owned())
    } else if cursor.eat("SYSTEM") {
        None
    } else {
        return Ok(None);
    };
    cursor.space()?;
    let system = cursor.quoted()?.to_owned();
    Ok(Some(ExternalId {
        public,
        system,
        base: base.clone(),
    }))
}

fn public_id<'a>(cursor: &mut Cursor<'a>) -> Scan<&'a str> {
    cursor.space()?;
    let id = cursor.quoted()?;
    match id
        .chars()
        .find(|&c| !c.is_ascii_alphanumeric() && !" \r\n-'()+,./:=?;!*#@$_%".contains(c))
    {
        Some(c) => fail(format!("`{c}` is not allowed in a public identifier")),
        None => Ok(id),
    }
}
