//! An XML document as a tree. Names have no prefix and match in any letter case, and no DTD is read.

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rwa_core::Fault;
use serde_json::{Map, Value};

use super::MAX_DEPTH;

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub text: String,
    line: usize,
}

impl Element {
    /// An element that another syntax stands for.
    pub fn new(name: &str, line: usize, text: &str) -> Self {
        Self { name: name.to_owned(), text: text.to_owned(), line, ..Self::default() }
    }

    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn place(&self) -> String {
        format!("line {}", self.line)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
    }

    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.is(name))
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.is(name))
    }

    /// The text of a child, trimmed.
    pub fn text_of(&self, name: &str) -> Option<&str> {
        self.child(name).map(|child| child.text.trim())
    }

    /// The first element of this name, at any depth.
    pub fn descendant(&self, name: &str) -> Option<&Self> {
        self.children.iter().find_map(|child| if child.is(name) { Some(child) } else { child.descendant(name) })
    }

    /// The same data in JSON (RFC 7951), but with a lone entry of a list as itself. Attributes are members too.
    pub fn to_json(&self) -> Value {
        if self.children.is_empty() && (self.attributes.is_empty() || !self.text.trim().is_empty()) {
            return self.text.trim().into();
        }
        let mut members: Map<_, _> =
            self.attributes.iter().map(|(key, text)| (key.clone(), text.as_str().into())).collect();
        for child in &self.children {
            match members.get_mut(&child.name) {
                Some(Value::Array(items)) => items.push(child.to_json()),
                Some(first) => *first = Value::Array(vec![first.take(), child.to_json()]),
                None => drop(members.insert(child.name.clone(), child.to_json())),
            }
        }
        members.into()
    }
}

pub(super) fn parse(text: &str) -> Result<Element, Fault> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    let (mut line, mut counted) = (1, 0);
    loop {
        let event = reader.read_event();
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
        counted = position;
        let fault =
            |problem: &dyn std::fmt::Display| Fault::new(format!("line {line}"), format!("not valid XML: {problem}"));
        let content = match event.map_err(|error| fault(&error))? {
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(Fault::new(
                    format!("line {line}"),
                    format!("elements nest deeper than {MAX_DEPTH} levels"),
                ));
            }
            Event::Start(tag) => {
                open.push(start(&tag, line).map_err(|error| fault(&error))?);
                continue;
            }
            Event::End(_) => {
                let closed = open.pop().unwrap_or_default();
                let Some(parent) = open.last_mut() else { return Ok(closed) };
                parent.children.push(closed);
                continue;
            }
            Event::Text(content) => content.into_inner().into_owned(),
            Event::CData(content) => content.into_inner().into_owned(),
            Event::GeneralRef(entity) => {
                let name: &str = &entity;
                let character = entity.resolve_char_ref().map_err(|error| fault(&error))?.map(String::from);
                let content = character.or_else(|| resolve_predefined_entity(name).map(String::from));
                content
                    .ok_or_else(|| fault(&format!("unknown entity &{name};")).with_fix("write the character itself"))?
            }
            Event::Eof => return Err(fault(&"the file ends before its last tag").with_fix("it may be cut short")),
            _ => continue,
        };
        if let Some(element) = open.last_mut().filter(|element| element.children.is_empty()) {
            element.text += &content;
        }
    }
}

fn start(tag: &BytesStart<'_>, line: usize) -> Result<Element, quick_xml::Error> {
    let mut element = Element::new(tag.local_name().as_ref(), line, "");
    // The check for repeated attributes takes quadratic time.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute?;
        if attribute.key.as_namespace_binding().is_some() {
            continue;
        }
        let value = attribute.normalized_value(XmlVersion::Implicit1_0)?.into_owned();
        element.attributes.push((attribute.key.local_name().as_ref().to_owned(), value));
    }
    Ok(element)
}
