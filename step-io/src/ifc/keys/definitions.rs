//! What kind and type each property has, as `ifc-codegen` spells it.

use std::collections::HashMap;
use std::sync::{OnceLock, PoisonError, RwLock};

use crate::schema::Schema;

static REGISTERED: RwLock<Vec<Registered>> = RwLock::new(Vec::new());

struct Registered {
    schema: &'static Schema,
    text: &'static str,
    by_set: OnceLock<HashMap<&'static str, Members>>,
}

/// The text of each definition, by the property's name.
type Members = HashMap<&'static str, &'static str>;

#[derive(Clone, Copy)]
pub(in crate::ifc) struct Definition {
    pub form: Form,
    pub is_quantity: bool,
    pub is_standard: bool,
}

/// A kind of property, with the names of its types.
#[derive(Clone, Copy)]
pub(in crate::ifc) enum Form {
    Single(&'static str),
    /// `items` has tabs between them.
    Enumerated {
        name: &'static str,
        items: &'static str,
    },
    /// Enumerated, with any items of this type.
    Unlisted(&'static str),
    List(&'static str),
    Bounded(&'static str),
    Table {
        defining: &'static str,
        defined: &'static str,
    },
    Reference(&'static str),
    Complex,
}

/// Makes the standard sets of a schema known for its models and those of its extensions. The text is read on first use.
pub fn register(schema: &'static Schema, definitions: &'static str) {
    let mut all = REGISTERED.write().unwrap_or_else(PoisonError::into_inner);
    let is_known = |known: &Registered| known.schema.includes(schema) && schema.includes(known.schema);
    if !all.iter().any(is_known) {
        all.push(Registered { schema, text: definitions, by_set: OnceLock::new() });
    }
}

fn index(text: &'static str) -> HashMap<&'static str, Members> {
    let mut by_set: HashMap<&str, Members> = HashMap::new();
    let mut set = "";
    for line in text.lines() {
        match line.strip_prefix('\t').and_then(|member| member.split_once('\t')) {
            Some((name, definition)) => _ = by_set.entry(set).or_default().insert(name, definition),
            None => set = line,
        }
    }
    by_set
}

impl Definition {
    pub fn standard(schema: &Schema, set: &str, name: &str) -> Option<Self> {
        let all = REGISTERED.read().unwrap_or_else(PoisonError::into_inner);
        // An extension registers after its base, and overrules it.
        let mut applying = all.iter().rev().filter(|known| schema.includes(known.schema));
        let text = applying.find_map(|known| known.by_set.get_or_init(|| index(known.text)).get(set)?.get(name))?;
        Some(Self { is_standard: true, ..Self::parse(text)? })
    }

    pub fn parse(text: &'static str) -> Option<Self> {
        let (letter, names) = text.split_once('\t').unwrap_or((text, ""));
        let form = match letter {
            "s" | "q" => Form::Single(names),
            "e" => names.split_once('\t').map(|(name, items)| Form::Enumerated { name, items })?,
            "u" => Form::Unlisted(names),
            "l" => Form::List(names),
            "b" => Form::Bounded(names),
            "t" => names.split_once('\t').map(|(defining, defined)| Form::Table { defining, defined })?,
            "r" => Form::Reference(names),
            "c" => Form::Complex,
            _ => return None,
        };
        Some(Self { form, is_quantity: letter == "q", is_standard: false })
    }
}

/// Releases and files write `Cut-off`, `CUT-OFF` and `CUT_OFF` for one item.
pub(in crate::ifc) fn is_same_item(left: &str, right: &str) -> bool {
    fn folded(item: &str) -> impl Iterator<Item = char> {
        let letters = item.trim().chars().flat_map(char::to_lowercase);
        letters.map(|letter| if matches!(letter, '-' | ' ') { '_' } else { letter })
    }
    folded(left).eq(folded(right))
}
