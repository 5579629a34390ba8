//! The text from which `step-io` learns each property's kind and type. No name has a tab or a line break.

use super::{Kind, Property, Set, Sets};

impl Sets {
    /// The text for `step_io::ifc::keys::register`: a line with each set's name, and an indented one for each member.
    pub fn definitions(&self) -> String {
        let mut text = String::new();
        for set in &self.sets {
            text.extend([&set.name, "\n"]);
            for property in &set.properties {
                text.extend(["\t", &property.name, "\t", &self.definition(set, property), "\n"]);
            }
        }
        text
    }

    /// A letter for the kind, and then its names.
    pub(super) fn definition(&self, set: &Set, property: &Property) -> String {
        match &property.kind {
            Kind::Single(ty) if set.is_quantities => format!("q\t{ty}"),
            Kind::Single(ty) => format!("s\t{ty}"),
            Kind::Enumerated(name) => {
                let items = self.enumeration(name).map(|enumeration| enumeration.items.join("\t"));
                format!("e\t{name}\t{}", items.unwrap_or_default())
            }
            Kind::Unlisted(ty) => format!("u\t{ty}"),
            Kind::List(ty) => format!("l\t{ty}"),
            Kind::Bounded(ty) => format!("b\t{ty}"),
            Kind::Table { defining, defined } => format!("t\t{defining}\t{defined}"),
            Kind::Reference(entity) => format!("r\t{entity}"),
            Kind::Complex => "c".to_owned(),
        }
    }
}
