//! XML elements, as they are read and written.

use std::fmt;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use step_io::{Error, ErrorKind, Result};

use crate::limits;

/// Names are without their prefixes, since national profiles of LandXML have namespaces of their own.
#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
    pub line: Option<u64>,
}

/// Shortens a file's text for a message.
pub(super) fn brief(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown = text.chars().take(LONGEST).map(|character| if character.is_control() { ' ' } else { character });
    shown.chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}

/// Characters that XML cannot hold, or would not give back, become spaces.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}'), " ")
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(own, _)| own == name)?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn first(&self, name: &str) -> Option<&Self> {
        self.all(name).next()
    }

    pub fn error(&self, problem: impl fmt::Display) -> Error {
        Error::new(ErrorKind::InvalidValue, format!("<{}> {problem}", brief(&self.name))).on_line(self.line)
    }

    fn parse(&self, text: &str) -> Result<f64> {
        let number = text.parse().ok().filter(|number: &f64| number.abs() <= limits::LENGTH);
        number.ok_or_else(|| {
            self.error(format!(
                "has `{}`; write a number up to {:e}, with a decimal point",
                brief(text),
                limits::LENGTH
            ))
        })
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        self.attribute(name).map(|text| self.parse(text)).transpose()
    }

    pub fn required(&self, name: &str) -> Result<f64> {
        self.number(name)?.ok_or_else(|| self.error(format!("has no {name}; add it")))
    }

    /// The numbers that are its text.
    pub fn numbers(&self) -> Result<Vec<f64>> {
        self.text.split_whitespace().map(|word| self.parse(word)).collect()
    }
}

impl Element {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn with(mut self, name: &str, value: impl fmt::Display) -> Self {
        self.attributes.push((name.to_owned(), printable(&value.to_string())));
        self
    }

    pub fn with_optional(self, name: &str, value: Option<impl fmt::Display>) -> Self {
        match value {
            Some(value) => self.with(name, value),
            None => self,
        }
    }

    pub fn with_numbers(self, [first, second]: [f64; 2]) -> Self {
        Self { text: format!("{} {}", first + 0.0, second + 0.0), ..self }
    }

    pub fn holding(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn to_document(&self) -> String {
        let mut writer = Writer::new_with_indent(Vec::new(), ' ', 2);
        let declaration = writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
        declaration.and_then(|()| self.write(&mut writer)).expect("writing to memory does not fail");
        String::from_utf8_lossy(&writer.into_inner()).into_owned() + "\n"
    }

    fn write(&self, writer: &mut Writer<Vec<u8>>) -> std::io::Result<()> {
        let attributes = self.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let tag = writer.create_element(self.name.as_str()).with_attributes(attributes);
        if !self.children.is_empty() {
            tag.write_inner_content(|writer| self.children.iter().try_for_each(|child| child.write(writer)))?;
        } else if !self.text.is_empty() {
            tag.write_text_content(BytesText::new(&self.text))?;
        } else {
            tag.write_empty()?;
        }
        Ok(())
    }
}
