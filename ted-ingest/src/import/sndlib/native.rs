//! SNDlib's native text, read into the elements of its XML.

use rwa_core::Fault;

use crate::import::xml::Element;
use crate::text::numbered_lines;
use crate::words::quoted;

/// Whether it has SNDlib's first line, or starts with one of its sections.
pub(in crate::import) fn is_native(text: &str) -> bool {
    let mut first = words(text).map(|(_, word)| word.to_uppercase());
    text.trim_start().get(..7).is_some_and(|start| start.eq_ignore_ascii_case("?SNDlib"))
        || (first.next().is_some_and(|word| word == "META" || word == "NODES")
            && first.next().is_some_and(|word| word == "("))
}

/// Each bracket and each other word, with its line.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = numbered_lines(text).filter(|(_, line)| !line.trim_start().starts_with('?'));
    lines.flat_map(|(number, line)| {
        let content = line.split('#').next().unwrap_or_default();
        let parts = content.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')', '=']));
        let halves = parts.flat_map(|part| <[_; 2]>::from(part.split_at(part.trim_end_matches(['(', ')', '=']).len())));
        halves.filter(|word| !word.is_empty()).map(move |word| (number, word))
    })
}

pub(in crate::import) fn parse(text: &str) -> Result<Element, Fault> {
    let mut parser = Parser { words: words(text).peekable(), line: 1 };
    let (mut root, mut structure) = (Element::new("network", 1, ""), Element::new("networkStructure", 1, ""));
    while parser.words.peek().is_some() {
        let name = parser.word()?;
        parser.expect("(")?;
        match name.to_uppercase().as_str() {
            "META" => root.children.push(parser.section("meta", Parser::setting)?),
            "NODES" => structure.children.push(parser.section("nodes", Parser::node)?),
            "LINKS" => structure.children.push(parser.section("links", Parser::link)?),
            "DEMANDS" => root.children.push(parser.section("demands", Parser::demand)?),
            _ => root.children.extend(parser.skip()?.then(|| Element::new(name, parser.line, ""))),
        }
    }
    root.children.push(structure);
    Ok(root)
}

struct Parser<I: Iterator> {
    words: std::iter::Peekable<I>,
    line: usize,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Parser<I> {
    fn fault(&self, problem: String) -> Fault {
        Fault::new(format!("line {}", self.line), format!("not valid SNDlib: {problem}"))
    }

    fn next(&mut self) -> Result<&'a str, Fault> {
        let end = || "the file ends inside a section".to_owned();
        let (line, word) = self.words.next().ok_or_else(|| self.fault(end()).with_fix("it may be cut short"))?;
        self.line = line;
        Ok(word)
    }

    fn takes(&mut self, sign: &str) -> bool {
        self.words.next_if(|&(_, word)| word == sign).is_some()
    }

    fn expect(&mut self, sign: &str) -> Result<(), Fault> {
        let word = self.next()?;
        if word == sign { Ok(()) } else { Err(self.fault(format!("expected {sign:?}, found {}", quoted(word)))) }
    }

    fn word(&mut self) -> Result<&'a str, Fault> {
        match self.next()? {
            sign @ ("(" | ")") => Err(self.fault(format!("expected a name or a number, found {sign:?}"))),
            word => Ok(word),
        }
    }

    /// Passes over the rest of a list, and says whether it held anything.
    fn skip(&mut self) -> Result<bool, Fault> {
        let (mut depth, mut count) = (1_usize, 0);
        while depth > 0 {
            let word = self.next()?;
            (depth, count) = (depth + usize::from(word == "(") - usize::from(word == ")"), count + 1);
        }
        Ok(count > 1)
    }

    fn section(&mut self, name: &str, entry: fn(&mut Self) -> Result<Element, Fault>) -> Result<Element, Fault> {
        let mut section = Element::new(name, self.line, "");
        while !self.takes(")") {
            section.children.push(entry(self)?);
        }
        Ok(section)
    }

    /// `key = value`, where the value is the rest of its line.
    fn setting(&mut self) -> Result<Element, Fault> {
        let key = self.word()?;
        self.expect("=")?;
        let rest = std::iter::from_fn(|| self.words.next_if(|&(line, word)| line == self.line && word != ")"));
        let value = rest.map(|(_, word)| word).collect::<Vec<_>>().join(" ");
        Ok(Element::new(key, self.line, &value))
    }

    fn entry(&mut self, kind: &str) -> Result<Element, Fault> {
        let id = self.word()?;
        let mut entry = Element::new(kind, self.line, "");
        entry.attributes.push(("id".to_owned(), id.to_owned()));
        Ok(entry)
    }

    fn values(&mut self, parent: &mut Element, names: &[&str]) -> Result<(), Fault> {
        for name in names {
            let value = self.word()?;
            parent.children.push(Element::new(name, self.line, value));
        }
        Ok(())
    }

    /// `id [( longitude latitude )]`
    fn node(&mut self) -> Result<Element, Fault> {
        let mut node = self.entry("node")?;
        if self.takes("(") && !self.takes(")") {
            let mut coordinates = Element::new("coordinates", self.line, "");
            self.values(&mut coordinates, &["x", "y"])?;
            self.expect(")")?;
            node.children.push(coordinates);
        }
        Ok(node)
    }

    /// `id ( source target )`, and the values that follow.
    fn pair(&mut self, kind: &str, values: &[&str]) -> Result<Element, Fault> {
        let mut entry = self.entry(kind)?;
        self.expect("(")?;
        self.values(&mut entry, &["source", "target"])?;
        self.expect(")")?;
        self.values(&mut entry, values).map(|()| entry)
    }

    fn link(&mut self) -> Result<Element, Fault> {
        let mut link = self.pair("link", &["preInstalledCapacity", "preInstalledCost", "routingCost", "setupCost"])?;
        self.expect("(")?;
        link.children.extend(self.skip()?.then(|| Element::new("additionalModules", self.line, "")));
        Ok(link)
    }

    fn demand(&mut self) -> Result<Element, Fault> {
        self.pair("demand", &["routingUnit", "demandValue", "maxPathLength"])
    }
}
