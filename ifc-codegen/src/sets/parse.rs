//! Reads an outline of sets. A line at the margin starts a set or an enumeration, and indented lines fill it.

use std::collections::HashSet;

use super::declarations::Declarations;
use super::{Enumeration, Holder, Kind, Property, Set, Sets};
use crate::{Error, Schema, Source};

const HEADINGS: &str = "start with `properties NAME`, `quantities NAME` or `enumeration NAME`, and indent what follows";
const KINDS: &str = "after the colon write `TYPE`, `one of ENUMERATION`, `list of TYPE`, `range of TYPE`, \
    `table of TYPE to TYPE`, `reference to ENTITY` or `complex`";

impl Sets {
    /// Reads an outline without asking whether any schema has its types and entities.
    pub fn parse(source: &Source) -> Result<Self, Error> {
        Parser { source, declarations: None }.outline()
    }

    /// Reads an outline whose types and entities must each be in one of the schemas.
    pub fn parse_for(source: &Source, schemas: &[&Schema]) -> Result<Self, Error> {
        Parser { source, declarations: Some(Declarations::new(schemas)) }.outline()
    }
}

/// Every `&str` here is a part of the source's text, which tells an error where it is.
struct Parser<'a> {
    source: &'a Source,
    declarations: Option<Declarations<'a>>,
}

struct Block<'a> {
    keyword: &'a str,
    name: &'a str,
    lines: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    fn error(&self, part: &str, message: impl Into<String>) -> Error {
        let offset = part.as_ptr().addr().saturating_sub(self.source.text.as_ptr().addr());
        self.source.error(offset, message)
    }

    fn outline(&self) -> Result<Sets, Error> {
        let blocks = self.blocks()?;
        let (enumerations, sets): (Vec<_>, Vec<_>) = blocks.iter().partition(|block| block.keyword == "enumeration");
        self.distinct(sets.iter().map(|block| block.name))?;
        let known = self.distinct(enumerations.iter().map(|block| block.name))?;
        Ok(Sets {
            sets: sets.iter().map(|block| self.set(block, &known)).collect::<Result<_, _>>()?,
            enumerations: enumerations.iter().map(|block| self.enumeration(block)).collect::<Result<_, _>>()?,
        })
    }

    fn blocks(&self) -> Result<Vec<Block<'a>>, Error> {
        let mut blocks: Vec<Block> = Vec::new();
        for line in self.source.text.lines() {
            let content = line.trim();
            if content.is_empty() || content.starts_with("--") {
                continue;
            }
            if let Some(position) = content.find(char::is_control) {
                return Err(self.error(&content[position..], "a tab or other control character; write a blank"));
            }
            let is_indented = line.starts_with(char::is_whitespace);
            match (blocks.last_mut(), content.split_once(' ')) {
                (Some(block), _) if is_indented => block.lines.push(content),
                (_, Some((keyword @ ("properties" | "quantities" | "enumeration"), name))) if !is_indented => {
                    blocks.push(Block { keyword, name: name.trim(), lines: Vec::new() });
                }
                _ => return Err(self.error(content, format!("expected a heading; {HEADINGS}"))),
            }
        }
        Ok(blocks)
    }

    fn distinct(&self, names: impl Iterator<Item = &'a str>) -> Result<HashSet<&'a str>, Error> {
        let mut seen = HashSet::new();
        for name in names {
            if !seen.insert(name) {
                return Err(self.error(name, format!("`{name}` is declared twice; remove or rename one")));
            }
        }
        Ok(seen)
    }

    fn enumeration(&self, block: &Block<'a>) -> Result<Enumeration, Error> {
        let mut items = Vec::new();
        let mut seen = HashSet::new();
        for line in &block.lines {
            for item in self.list(line)? {
                if !seen.insert(super::folded(item).collect::<String>()) {
                    let message = format!("`{item}` is listed twice, whatever the case or hyphens; remove one");
                    return Err(self.error(item, message));
                }
                items.push(item.to_owned());
            }
        }
        if items.is_empty() {
            return Err(self.error(block.name, "the enumeration has no items; list them on an indented line"));
        }
        Ok(Enumeration { name: block.name.to_owned(), items })
    }

    /// The parts between commas. One that has a comma itself is in double quotes.
    fn list(&self, line: &'a str) -> Result<Vec<&'a str>, Error> {
        let mut parts = Vec::new();
        let mut rest = line.trim();
        while !rest.is_empty() {
            let split = match rest.strip_prefix('"') {
                Some(quoted) => quoted.split_once('"'),
                None => rest.split_at_checked(rest.find([',', '"']).unwrap_or(rest.len())),
            };
            let is_sound = |(part, after): &(&str, &str)| {
                !part.trim().is_empty() && (after.is_empty() || after.trim_start().starts_with(','))
            };
            let Some((part, after)) = split.filter(is_sound) else {
                return Err(self.error(rest, "expected a name; write them like `A, B, \"C, or D\"`"));
            };
            parts.push(part.trim());
            rest = after.trim_start().strip_prefix(',').unwrap_or(after).trim_start();
        }
        Ok(parts)
    }

    fn set(&self, block: &Block<'a>, enumerations: &HashSet<&str>) -> Result<Set, Error> {
        let is_quantities = block.keyword == "quantities";
        let mut set = Set { name: block.name.to_owned(), is_quantities, ..Set::default() };
        let mut says_holders = false;
        let mut names = Vec::new();
        for line in &block.lines {
            if let Some((name, kind)) = line.rsplit_once(':').filter(|(name, _)| !name.is_empty()) {
                let property = self.property(name.trim(), kind.trim(), enumerations)?;
                if is_quantities && !matches!(property.kind, Kind::Single(_) | Kind::Complex) {
                    return Err(self.error(kind.trim(), "a quantity is one number; name only its type"));
                }
                names.push(name.trim());
                set.properties.push(property);
            } else if let Some(holders) = line.strip_prefix("applies to ") {
                says_holders = true;
                set.holders.extend(self.holders(holders)?);
            } else if let Some(template) = line.strip_prefix("template ") {
                set.template = Some(template.trim().to_owned());
            } else {
                return Err(self.error(line, "expected a property; write `NAME: TYPE`, or `applies to ENTITY`"));
            }
        }
        self.distinct(names.into_iter())?;
        if !says_holders {
            return Err(self.error(block.name, "nothing can have this set; add an indented line `applies to ENTITY`"));
        }
        Ok(set)
    }

    fn holders(&self, line: &'a str) -> Result<Vec<Holder>, Error> {
        let holder = |text: &'a str| {
            let (entity, predefined_type) = text.split_once('/').unwrap_or((text, ""));
            let predefined_type = Some(predefined_type.trim().to_owned()).filter(|name| !name.is_empty());
            Ok(Holder { entity: self.entity(entity.trim())?, predefined_type })
        };
        if line == "nothing" { Ok(Vec::new()) } else { self.list(line)?.into_iter().map(holder).collect() }
    }

    fn property(&self, name: &str, text: &'a str, enumerations: &HashSet<&str>) -> Result<Property, Error> {
        let assumed = text.strip_suffix(" (assumed)");
        let text = assumed.unwrap_or(text);
        let kind = match text.strip_prefix("one of ").map(str::trim) {
            Some(enumeration) if enumerations.contains(enumeration) => Kind::Enumerated(enumeration.to_owned()),
            Some(unknown) => {
                let message = format!("there is no such enumeration; add `enumeration {unknown}` with its items");
                return Err(self.error(unknown, message));
            }
            None => self.kind(text)?,
        };
        Ok(Property { name: name.to_owned(), kind, is_assumed: assumed.is_some() })
    }

    fn kind(&self, text: &'a str) -> Result<Kind, Error> {
        Ok(match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["complex"] => Kind::Complex,
            [ty] => Kind::Single(self.ty(ty)?),
            ["choice", "of", ty] => Kind::Unlisted(self.ty(ty)?),
            ["list", "of", ty] => Kind::List(self.ty(ty)?),
            ["range", "of", ty] => Kind::Bounded(self.ty(ty)?),
            ["table", "of", defining, "to", defined] => {
                Kind::Table { defining: self.ty(defining)?, defined: self.ty(defined)? }
            }
            ["reference", "to", entity] => Kind::Reference(self.entity(entity)?),
            _ => return Err(self.error(text, format!("expected what the property holds; {KINDS}"))),
        })
    }

    fn ty(&self, name: &'a str) -> Result<String, Error> {
        self.declared(name, Declarations::type_fault)
    }

    fn entity(&self, name: &'a str) -> Result<String, Error> {
        self.declared(name, Declarations::entity_fault)
    }

    fn declared(&self, name: &str, fault: fn(&Declarations<'a>, &str) -> Option<String>) -> Result<String, Error> {
        let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.bytes().all(|letter| letter.is_ascii_alphanumeric() || letter == b'_');
        if !is_name {
            return Err(self.error(name, "expected the name of one type or entity; put commas between entities"));
        }
        match self.declarations.as_ref().and_then(|declarations| fault(declarations, name)) {
            Some(message) => Err(self.error(name, message)),
            None => Ok(name.to_owned()),
        }
    }
}
