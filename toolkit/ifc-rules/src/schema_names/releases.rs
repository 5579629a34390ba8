//! Tells a name of another release of IFC, which a rule for several releases may use, from a misspelt one.

use std::collections::HashMap;
use std::sync::LazyLock;

use step_io::ifc::Release;

static PARTLY_KNOWN: LazyLock<HashMap<String, Vec<Release>>> = LazyLock::new(|| {
    let mut all = HashMap::new();
    let mut releases = Vec::new();
    for line in include_str!("releases.txt").lines().skip_while(|line| !line.is_empty()) {
        match line.strip_suffix(':') {
            Some(heading) => releases = heading.split(' ').filter_map(Release::nearest).collect(),
            None => all.extend(line.split_whitespace().map(|name| (name.to_ascii_uppercase(), releases.clone()))),
        }
    }
    all
});

/// The releases that have an entity or type of this name. Empty if all have it, or none.
pub fn with_name(name: &str) -> &'static [Release] {
    PARTLY_KNOWN.get(&name.to_ascii_uppercase()).map_or(&[], Vec::as_slice)
}

#[cfg(test)]
mod tests {
    use step_io::Binding;

    use super::*;

    #[test]
    fn the_list_agrees_with_the_outlines() {
        let schemas = [ifc2x3::Schema::schema(), ifc4::Schema::schema(), ifc4x3::Schema::schema()];
        let mut expected = HashMap::<String, Vec<Release>>::new();
        for schema in schemas {
            let entities = schema.entities().iter().map(|entity| entity.name());
            for name in entities.chain(schema.types().iter().filter_map(|ty| ty.name())) {
                expected.entry(name.to_ascii_uppercase()).or_default().extend(Release::nearest(schema.name()));
            }
        }
        expected.retain(|_, releases| releases.len() < schemas.len());
        let names = expected.keys().chain(PARTLY_KNOWN.keys());
        let differing: Vec<_> = names.filter(|name| expected.get(*name) != PARTLY_KNOWN.get(*name)).collect();
        assert!(differing.is_empty(), "{differing:?}");
    }
}
