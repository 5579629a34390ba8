//! The module of keys. Macros of `step-io` spell out what is alike for all sets, which keeps generation quick.

use std::collections::HashMap;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::declarations::Declarations;
use super::names::Scope;
use super::{Enumeration, Holder, Kind, Set, Sets};
use crate::rust::{print, type_name};
use crate::{Error, Schema};

/// Where the keys go, and where their definitions come from.
pub(super) enum Home<'a> {
    /// In the crate of the bindings, which registers the definitions.
    Bindings { types: &'a str },
    /// In a user's crate. Each key carries its definition.
    User { module: &'a str, bindings: &'a str },
}

struct Emitter<'a> {
    sets: &'a Sets,
    declarations: Declarations<'a>,
    enumerations: HashMap<&'a str, Ident>,
    carries_definitions: bool,
}

impl Sets {
    /// The text of `pub mod psets`, for a crate of bindings. `types` is the path from that module to the one with the
    /// schema's types, such as `super::generated`. What needs a type or entity that the schema lacks is left out.
    pub fn to_rust(&self, schema: &Schema, types: &str) -> Result<String, Error> {
        generate(self, &[schema], &Home::Bindings { types })
    }

    /// By the name of an entity, a link from the root of the bindings to the module of each set that names it.
    pub(crate) fn links(&self) -> HashMap<String, Vec<String>> {
        let mut scope = Scope::default();
        let mut links: HashMap<String, Vec<String>> = HashMap::new();
        for set in &self.sets {
            let module = scope.module(&set.name);
            let link = format!("[`{module}`](psets/{module}/index.html)");
            for holder in &set.holders {
                let known = links.entry(holder.entity.clone()).or_default();
                known.extend((known.last() != Some(&link)).then(|| link.clone()));
            }
        }
        links
    }
}

pub(super) fn generate(sets: &Sets, schemas: &[&Schema], home: &Home) -> Result<String, Error> {
    let (module, types, runtime) = match *home {
        Home::Bindings { types } => ("psets", path(types)?, path("::step_io")?),
        Home::User { module, bindings } => {
            (module, path(&format!("::{bindings}"))?, path(&format!("::{bindings}::step_io"))?)
        }
    };
    let mut scope = Scope::default();
    let modules: Vec<Ident> = sets.sets.iter().map(|set| scope.module(&set.name)).collect();
    let names = sets.enumerations.iter().map(|enumeration| enumeration.name.as_str());
    let emitter = Emitter {
        sets,
        declarations: Declarations::new(schemas),
        enumerations: names.map(|name| (name, scope.enumeration(name))).collect(),
        carries_definitions: matches!(home, Home::User { .. }),
    };
    let module = Scope::default().module(module);
    let enumerations = sets.enumerations.iter().map(|enumeration| emitter.enumeration(enumeration));
    let sets = sets.sets.iter().zip(&modules).map(|(set, module)| emitter.set(set, module));
    print(quote! {
        #[doc = " Typed keys of properties and quantities, for `value_of` and `put`: a module for each set."]
        #[allow(dead_code, missing_docs, nonstandard_style, unused_imports, clippy::all, clippy::pedantic)]
        pub mod #module {
            use #runtime::support as __;
            use #types as __types;
            #(#sets)*
            #(#enumerations)*
        }
    })
}

fn path(text: &str) -> Result<syn::Path, Error> {
    syn::parse_str(text).map_err(|_| Error::new(format!("`{text}` names no crate or module; write it like `ifc4x3`")))
}

fn declared(name: &str) -> Ident {
    Ident::new(&type_name(name), Span::call_site())
}

/// Any text as a span of code in rustdoc. The compiler refuses marks that turn the direction of a comment.
fn code(text: &str) -> String {
    let is_unsafe = |letter: char| matches!(letter, '`' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    format!("`{}`", text.replace(is_unsafe, "'"))
}

impl Emitter<'_> {
    fn set(&self, set: &Set, module: &Ident) -> TokenStream {
        let mut scope = Scope::default();
        let mut keys = TokenStream::new();
        let mut keyless = Vec::new();
        for property in &set.properties {
            let name = &property.name;
            let Some(kind) = self.kind(&property.kind) else {
                keyless.push(code(name));
                continue;
            };
            let key = scope.key(name);
            let doc = code(name);
            let definition = self.carries_definitions.then(|| self.sets.definition(set, property));
            keys.extend(quote!(#doc #key #kind #name #definition;));
        }
        let listed: Vec<&str> = set.holders.iter().map(|holder| holder.entity.as_str()).collect();
        let roots = self.declarations.roots(&listed).into_iter().map(declared);
        let marker = Scope::default().marker(&set.name);
        let doc = set_doc(set, &keyless);
        let name = &set.name;
        quote!(__::property_set! { #doc #module #marker #name [#(#roots)*] #keys })
    }

    /// The marker of a key's kind and its arguments, or `None` for a property that gets no key.
    fn kind(&self, kind: &Kind) -> Option<TokenStream> {
        let plain = |name: &str| self.declarations.is_plain_type(name).then(|| declared(name));
        Some(match kind {
            Kind::Single(ty) | Kind::Unlisted(ty) => plain(ty).map(|ty| quote!(Single(__types #ty)))?,
            Kind::List(ty) => plain(ty).map(|ty| quote!(ListOf(__types #ty)))?,
            Kind::Bounded(ty) => plain(ty).map(|ty| quote!(Bounded(__types #ty)))?,
            Kind::Table { defining, defined } => {
                let defining = plain(defining)?;
                let defined = plain(defined)?;
                quote!(Table(__types #defining, __types #defined))
            }
            Kind::Enumerated(name) => self.enumerations.get(name.as_str()).map(|name| quote!(OneOf(#name)))?,
            Kind::Reference(entity) if self.declarations.is_entity(entity) => {
                let entity = declared(entity);
                quote!(Reference(__types #entity))
            }
            Kind::Reference(_) | Kind::Complex => return None,
        })
    }

    fn enumeration(&self, enumeration: &Enumeration) -> TokenStream {
        let name = self.enumerations.get(enumeration.name.as_str());
        let doc = format!("The items of {}.", code(&enumeration.name));
        let mut scope = Scope::default();
        let items = &enumeration.items;
        let variants = items.iter().map(|item| scope.item(item));
        quote!(__::property_enumeration! { #doc #name #(#variants #items)* })
    }
}

fn set_doc(set: &Set, keyless: &[String]) -> String {
    let holders: Vec<String> = set.holders.iter().map(Holder::to_string).map(|holder| code(&holder)).collect();
    let holders = if holders.is_empty() { "no entity".to_owned() } else { holders.join(", ") };
    let mut doc = format!("The keys of {}.\n\nIt applies to {holders}.", code(&set.name));
    if !keyless.is_empty() {
        doc += &format!(" These have no key: {}.", keyless.join(", "));
    }
    doc
}
