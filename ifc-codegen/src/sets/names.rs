//! Rust names for sets, properties and items, whose own names may be any text.

use std::collections::HashSet;

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};

/// The names in one module or enum. A name that is taken gets underscores at its end until it is free.
#[derive(Default)]
pub(super) struct Scope(HashSet<String>);

impl Scope {
    pub fn module(&mut self, set: &str) -> Ident {
        self.claim_word(&set.to_snake_case())
    }

    /// The compiler's messages show it, so it stays as near to the set's name as it can.
    pub fn marker(&mut self, set: &str) -> Ident {
        self.claim_word(set)
    }

    pub fn enumeration(&mut self, name: &str) -> Ident {
        self.claim_word(&name.to_upper_camel_case())
    }

    pub fn key(&mut self, property: &str) -> Ident {
        self.claim(identifier(&property.to_shouty_snake_case()))
    }

    /// In upper case, like the items of a schema's enumerations. Ratings such as `A+` differ in nothing but the sign.
    pub fn item(&mut self, item: &str) -> Ident {
        self.claim(identifier(&item.to_uppercase().replace('+', "_PLUS")))
    }

    /// For a name that is not in upper case, and so may be a keyword.
    fn claim_word(&mut self, text: &str) -> Ident {
        let name = identifier(text);
        let is_keyword = !name.contains('_') && (name == "gen" || syn::parse_str::<Ident>(&name).is_err());
        self.claim(if is_keyword { name + "_" } else { name })
    }

    fn claim(&mut self, mut name: String) -> Ident {
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        Ident::new(&name, Span::call_site())
    }
}

/// Never starts with two underscores, as the names do that generated code gives itself.
fn identifier(text: &str) -> String {
    let is_allowed = |letter: char| {
        letter.is_ascii_alphanumeric() || letter.is_alphabetic() && syn::parse_str::<Ident>(&letter.to_string()).is_ok()
    };
    let name: String = text.chars().map(|letter| if is_allowed(letter) { letter } else { '_' }).collect();
    match name.trim_start_matches('_') {
        "" => "UNNAMED".to_owned(),
        name if name.starts_with(|first: char| first.is_ascii_digit()) => format!("_{name}"),
        name => name.to_owned(),
    }
}
