//! The part of an entity's rustdoc that gathers what is declared elsewhere.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::schema::{Attribute, EntityIndex, Role};

impl Emitter<'_> {
    /// Only rustdoc sees it, since the compiler would otherwise parse all its links in every build.
    pub(super) fn overview(&self, index: EntityIndex) -> TokenStream {
        let sections = [self.member_table(index), self.release_list(index)];
        let text: String = sections.into_iter().flatten().flat_map(|section| ["\n\n".to_owned(), section]).collect();
        if text.is_empty() { quote!() } else { quote!(#[cfg_attr(doc, doc = #text)]) }
    }

    /// A row for each supertype and the entity itself, with the getters that it declares and the sets that name it.
    fn member_table(&self, index: EntityIndex) -> Option<String> {
        let entity = &self.schema.entities[index];
        let row = |&owner: &EntityIndex| {
            let cell = |is_inverse: bool| {
                let declared = entity.attributes.iter().filter(|attribute| attribute.owner == owner);
                let wanted = declared.filter(|attribute| matches!(attribute.role, Role::Inverse { .. }) == is_inverse);
                let links = wanted.filter(|attribute| self.has_getter(attribute)).map(|own| self.getter_link(own));
                links.collect::<Vec<_>>().join(", ")
            };
            let sets = self.options.set_links.get(&self.schema.entities[owner].name);
            let cells = [cell(false), cell(true), sets.map(|links| links.join(", ")).unwrap_or_default()];
            let name = &self.names.entities[owner].owned;
            cells.iter().any(|cell| !cell.is_empty()).then(|| format!("| [`{name}`] | {} |\n", cells.join(" | ")))
        };
        let rows: String = entity.lineage.iter().filter_map(row).collect();
        // Markdown drops the cells that have no heading.
        let head = match self.options.set_links.is_empty() {
            true => "| Declared by | Attributes | Inverses |\n|---|---|---|",
            false => "| Declared by | Attributes | Inverses | Property sets |\n|---|---|---|---|",
        };
        (!rows.is_empty()).then(|| format!("{head}\n{rows}"))
    }

    /// An address, and not a path for rustdoc to resolve, since there are tens of thousands.
    fn getter_link(&self, attribute: &Attribute) -> String {
        let getter = &self.names.members[attribute.owner][&attribute.key];
        let view = &self.names.entities[attribute.owner].view;
        match attribute.owner < self.schema.inherited().0 {
            true => format!("[`{getter}`]({view}::{getter})"),
            false => format!("[`{getter}`](struct.{view}.html#method.{getter})"),
        }
    }

    fn release_list(&self, index: EntityIndex) -> Option<String> {
        let releases = match self.releases {
            Some(releases) => releases.union.entity_origins[index].clone(),
            None => {
                let name = self.schema.entities[index].name.to_ascii_lowercase();
                let having = self.options.releases.iter().filter(|release| release.entities.contains(&name));
                having.map(|release| release.name.as_str()).collect::<Vec<_>>().join(", ")
            }
        };
        (!releases.is_empty()).then(|| format!("Releases: {releases}."))
    }
}
