//! Literals and templates as text that reads back with the same meaning.

use std::fmt::{self, Display, Formatter, Write};

use super::{Attribute, Content, Element, Form, Hole, Markup};
use crate::document::read::chars::is_blank;
use crate::document::read::unread;

impl<E: Display> Display for Markup<E> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Literal(content) => parts(out, std::slice::from_ref(content), Escapes::Content),
            Form::Template(content) => {
                out.write_char('`')?;
                parts(out, content, Escapes::Template)?;
                out.write_char('`')
            }
            Form::Copy(nodes) => write!(out, "copy({nodes})"),
            Form::Convert(Hole { value, mode: None, .. }) => write!(out, "convert({value})"),
            Form::Convert(Hole { value, mode: Some(mode), .. }) => {
                write!(out, "convert({value}, \"{}\")", mode_name(mode))
            }
            Form::Warn(message) => write!(out, "warn({message})"),
            Form::Fail(message) => write!(out, "fail({message})"),
            Form::Write(path, content) => write!(out, "write({path}, {})", content.value),
        }
    }
}

impl<E: Display> Display for Hole<E> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{{{}", self.value)?;
        if let Some(mode) = &self.mode {
            write!(out, " as {}", mode_name(mode))?;
        }
        for (index, by) in self.order.iter().enumerate() {
            let direction = if by.descending { " descending" } else { "" };
            write!(out, "{} {}{direction}", if index == 0 { " by" } else { "," }, by.key)?;
        }
        if let Some(between) = &self.between {
            write!(out, " between {between}")?;
        }
        out.write_char('}')
    }
}

fn mode_name(mode: &str) -> &str {
    if mode.is_empty() { "main" } else { mode }
}

#[derive(Clone, Copy, PartialEq)]
enum Escapes {
    Content,
    Attribute,
    Template,
}

fn parts<E: Display>(out: &mut Formatter<'_>, all: &[Content<Hole<E>>], escapes: Escapes) -> fmt::Result {
    all.iter().try_for_each(|content| match content {
        Content::Text(value) => text(out, value, escapes),
        Content::Cdata(value) => write!(out, "<![CDATA[{value}]]>"),
        Content::Comment(value) => write!(out, "<!--{value}-->"),
        Content::Instruction(target, data) => write!(out, "<?{target} {data}?>"),
        Content::LineEnd => out.write_char('\n'),
        Content::Element(inner) => element(out, inner),
        Content::Hole(hole) => hole.fmt(out),
    })
}

fn element<E: Display>(out: &mut Formatter<'_>, element: &Element<Hole<E>>) -> fmt::Result {
    out.write_char('<')?;
    parts(out, &element.name, Escapes::Content)?;
    for attribute in &element.attributes {
        out.write_char(' ')?;
        match attribute {
            Attribute::Hole(hole) => hole.fmt(out)?,
            Attribute::Written { name, value } => {
                parts(out, name, Escapes::Content)?;
                out.write_str("=\"")?;
                parts(out, value, Escapes::Attribute)?;
                out.write_char('"')?;
            }
        }
    }
    if !element.has_end_tag {
        return out.write_str("/>");
    }
    out.write_char('>')?;
    parts(out, &element.content, Escapes::Content)?;
    match &element.name[..] {
        [Content::Text(name)] => write!(out, "</{name}>"),
        _ => out.write_str("</>"),
    }
}

fn text(out: &mut Formatter<'_>, value: &str, escapes: Escapes) -> fmt::Result {
    let keeps_line_ends = escapes == Escapes::Content && !is_blank(value);
    value.chars().try_for_each(|c| match (c, escapes) {
        ('{' | '}', _) => write!(out, "{c}{c}"),
        ('\\' | '`' | '$', Escapes::Template) => write!(out, "\\{c}"),
        ('\n' | '\r' | '\t', Escapes::Template) => write!(out, "{}", c.escape_default()),
        (_, Escapes::Template) => out.write_char(c),
        (unread::MARK, _) => out.write_char('&'),
        ('\n', _) if keeps_line_ends => out.write_char(c),
        ('&' | '<' | '"' | '$' | '\n' | '\r' | '\t', _) => write!(out, "&#{};", c as u32),
        _ => out.write_char(c),
    })
}
