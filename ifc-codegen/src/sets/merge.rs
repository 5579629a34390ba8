//! The sets of several releases as one.

use super::{Enumeration, Holder, Kind, Property, Set, Sets};

impl Sets {
    /// Unites releases, of which the oldest comes first. A property has its newest kind and type. Items and holders
    /// are those of any release. `renamed` gives the name in the union of each entity that had another.
    pub fn merge(releases: &[Self], renamed: &[(String, String)]) -> Self {
        let mut union = Self::default();
        for release in releases.iter().rev() {
            for set in &release.sets {
                union.add_older_set(&with_new_names(set, renamed), release);
            }
        }
        union.sets.sort_by(|left, right| left.name.cmp(&right.name));
        union
    }

    fn add_older_set(&mut self, older: &Set, release: &Self) {
        let position = self.sets.iter().position(|set| set.name == older.name).unwrap_or_else(|| {
            self.sets.push(Set { holders: Vec::new(), properties: Vec::new(), ..older.clone() });
            self.sets.len() - 1
        });
        let set = &mut self.sets[position];
        for holder in &older.holders {
            if !set.holders.contains(holder) {
                set.holders.push(holder.clone());
            }
        }
        for property in &older.properties {
            // The enumeration may have had another name, so its items go where the newest property takes its own.
            if let Kind::Enumerated(newest) = &newest_property(set, property).kind
                && let Kind::Enumerated(name) = &property.kind
                && let Some(enumeration) = release.enumeration(name)
            {
                add_items(&mut self.enumerations, newest, &enumeration.items);
            }
        }
    }
}

fn newest_property<'a>(set: &'a mut Set, older: &Property) -> &'a Property {
    let position = set.properties.iter().position(|property| property.name == older.name).unwrap_or_else(|| {
        set.properties.push(older.clone());
        set.properties.len() - 1
    });
    &set.properties[position]
}

fn add_items(enumerations: &mut Vec<Enumeration>, name: &str, items: &[String]) {
    let Some(enumeration) = enumerations.iter_mut().find(|enumeration| enumeration.name == name) else {
        return enumerations.push(Enumeration { name: name.to_owned(), items: items.to_vec() });
    };
    if enumeration.items != items {
        for item in items {
            enumeration.add(item);
        }
    }
}

fn with_new_names(set: &Set, renamed: &[(String, String)]) -> Set {
    let rename = |entity: &mut String| {
        if let Some((_, new)) = renamed.iter().find(|(old, _)| old == entity) {
            entity.clone_from(new);
        }
    };
    let mut set = set.clone();
    for Holder { entity, .. } in &mut set.holders {
        rename(entity);
    }
    for property in &mut set.properties {
        if let Kind::Reference(entity) = &mut property.kind {
            rename(entity);
        }
    }
    set
}
