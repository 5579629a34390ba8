//! Prints the outline of a schema.

use crate::Schema;
use crate::rust::Listing;
use crate::schema::{Attribute, AttributeKey, Constant, EntityIndex, Literal, NamedType, Role, TypeBody};

pub(crate) const FIRST_WORDS: &str = "-- Outline of the schema";
const LINE_WIDTH: usize = 120;

impl Schema {
    /// The schema's interface as EXPRESS: all that the bindings need, and no remark, rule or function.
    ///
    /// The outline and the full schema generate the same Rust. `credit` names the schema's authors in its head.
    pub fn outline(&self, credit: Option<&str>) -> String {
        let mut lines = vec![
            format!("{FIRST_WORDS} {}: the names, types and order on which all readers of the", self.name),
            "-- format must agree. It is not the schema's own text, and holds no rule, expression or function.".into(),
            "-- To make it again from the full schema: ifc-codegen outline SCHEMA.exp --credit AUTHORS".into(),
        ];
        lines.extend(
            credit.map(|credit| format!("-- The schema is the work of {}.", credit.replace(['\r', '\n'], " "))),
        );
        lines.push(format!("\nSCHEMA {};\n", self.name));
        if !self.constants.is_empty() {
            lines.push("CONSTANT".into());
            lines.extend(self.constants.iter().map(constant));
            lines.push("END_CONSTANT;\n".into());
        }
        lines.extend(self.types.iter().map(|ty| self.outline_type(ty)));
        lines.push(String::new());
        lines.extend((0..self.entities.len()).map(|index| self.outline_entity(index, &|_| true)));
        lines.push("\nEND_SCHEMA;\n".into());
        lines.join("\n")
    }

    pub(crate) fn outline_type(&self, ty: &NamedType) -> String {
        let head = format!("TYPE {} =", ty.name);
        let body = match &ty.body {
            TypeBody::Defined(underlying) => format!("{head} {}", self.spell(underlying)),
            TypeBody::Enumeration(items) if items.is_empty() => format!("{head} EXTENSIBLE ENUMERATION"),
            TypeBody::Enumeration(items) => wrap(format!("{head} ENUMERATION OF ("), items.iter().cloned()),
            TypeBody::Select(members) if members.is_empty() => format!("{head} EXTENSIBLE SELECT"),
            TypeBody::Select(members) => wrap(format!("{head} SELECT ("), members.iter().map(|ty| self.spell(ty))),
        };
        body + "; END_TYPE;"
    }

    pub(crate) fn outline_entity(&self, index: EntityIndex, keeps: &dyn Fn(&Attribute) -> bool) -> String {
        let entity = &self.entities[index];
        let mut text = format!("ENTITY {}{}", entity.name, if entity.is_abstract { " ABSTRACT" } else { "" });
        if !entity.supertypes.is_empty() {
            text = wrap(text + " SUBTYPE OF (", entity.supertypes.iter().map(|&it| self.entities[it].name.clone()));
        }
        text.push(';');
        let mut section = "";
        let mut line = |keyword: &'static str, line: String| {
            let keyword = if std::mem::replace(&mut section, keyword) == keyword { "" } else { keyword };
            text += &format!("\n  {keyword:8}{line};");
        };
        for attribute in entity.own.iter().filter(|it| keeps(it)) {
            let declaration = format!("{}: {}", self.outline_name(attribute), self.spell_domain(attribute));
            match attribute.role {
                Role::Required | Role::Optional => line("", declaration),
                Role::Derived => line("DERIVE", declaration + " := ?"),
                Role::Inverse { .. } => line("INVERSE", declaration),
            }
        }
        for key in entity.unique.iter().filter(|key| key.attributes.iter().all(|&it| keeps(self.attribute(it)))) {
            let name = |&key: &AttributeKey| match self.needs_group(index, key) {
                true => self.qualified(key),
                false => self.attribute(key).name.clone(),
            };
            line(
                "UNIQUE",
                format!("{}: {}", key.label, key.attributes.iter().map(name).collect::<Vec<_>>().join(", ")),
            );
        }
        text + " END_ENTITY;"
    }

    fn outline_name(&self, attribute: &Attribute) -> String {
        if attribute.key.entity == attribute.owner {
            attribute.name.clone()
        } else if self.attribute(attribute.key).name == attribute.name {
            self.qualified(attribute.key)
        } else {
            format!("{} RENAMED {}", self.qualified(attribute.key), attribute.name)
        }
    }

    fn qualified(&self, key: AttributeKey) -> String {
        format!("SELF\\{}.{}", self.entities[key.entity].name, self.attribute(key).name)
    }
}

/// The names in an outline, which starts each declaration on a line of its own and so needs no parsing for this.
pub(crate) fn listing(outline: &str) -> Option<Listing> {
    let names = |keyword: &'static str| {
        outline.lines().filter_map(move |line| line.strip_prefix(keyword)?.split([' ', ';']).next())
    };
    let entities = names("ENTITY ").map(str::to_ascii_lowercase).collect();
    Some(Listing { name: names("SCHEMA ").next()?.to_owned(), entities })
}

fn constant(Constant { name, value }: &Constant) -> String {
    let (ty, value) = match value {
        Literal::Integer(i64::MIN) => ("INTEGER", format!("{} - 1", i64::MIN + 1)),
        Literal::Integer(value) => ("INTEGER", value.to_string()),
        Literal::Real(value) => ("REAL", format!("{value:.17E}")),
        Literal::Boolean(value) => ("BOOLEAN", value.to_string().to_uppercase()),
        Literal::String(value) if value.bytes().all(|byte| (b' '..=b'~').contains(&byte)) => {
            ("STRING", format!("'{}'", value.replace('\'', "''")))
        }
        Literal::String(value) => {
            ("STRING", format!("\"{}\"", value.chars().map(|c| format!("{:08X}", u32::from(c))).collect::<String>()))
        }
    };
    format!("  {name}: {ty} := {value};")
}

/// Appends a list of names and its closing bracket, breaking long lines.
fn wrap(mut text: String, names: impl Iterator<Item = String>) -> String {
    let mut line_start = 0;
    for (position, name) in names.enumerate() {
        if position > 0 && text.len() - line_start + name.len() + 3 > LINE_WIDTH {
            line_start = text.len() + 2;
            text += ",\n    ";
        } else if position > 0 {
            text += ", ";
        }
        text += &name;
    }
    text + ")"
}
