//! What bindings for several releases have beyond those for one.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::names::ident;
use crate::sets::Sets;
use crate::union::{Renames, Union};
use crate::{Error, Schema};

/// The releases that one set of bindings serves.
pub(crate) struct Releases<'a> {
    pub union: &'a Union,
    /// The oldest first.
    pub schemas: &'a [Schema],
    /// Those of each schema.
    pub sets: &'a [Sets],
    pub renames: &'a Renames,
    /// The path of a function that completes an instance before it is added.
    pub completion: Option<&'a str>,
}

impl Emitter<'_> {
    /// Binds the marker `Schema`, and puts the functions that translate to a model's own schema in the place of `__`.
    pub(super) fn union_binding(&self, releases: &Releases) -> Result<TokenStream, Error> {
        let tables = releases.schemas.iter().zip(releases.sets).map(|(release, sets)| {
            let name = release.name();
            let tables = release.tables();
            let definitions = sets.definitions();
            let on_load = match definitions.is_empty() {
                true => quote!(|_| ()),
                false => quote!(|schema| ::step_io::ifc::keys::register(schema, #definitions)),
            };
            quote!(::step_io::support::UnionRelease { name: #name, tables: #tables, on_load: #on_load })
        });
        let renames = releases.renames.iter().map(|(old, new)| quote!((#old, #new)));
        let completion = match releases.completion.map(syn::parse_str::<syn::Path>) {
            Some(Ok(function)) => quote!(Some(#function)),
            Some(Err(_)) => return Err(Error::new("a completion is the path of a function; write it like `a::b`")),
            None => quote!(None),
        };
        let aliases = releases.renames.iter().filter_map(|(old, new)| self.alias(old, new));
        Ok(quote! {
            ::step_io::support::union!(__TABLES, [#(#tables),*], [#(#renames),*], #completion);
            #(#aliases)*
        })
    }

    /// Lets the old name of an entity go on working.
    fn alias(&self, old: &str, new: &str) -> Option<TokenStream> {
        let index = self.schema.entities.iter().position(|entity| entity.name == new).filter(|_| !old.contains('.'))?;
        let names = &self.names.entities[index];
        let old = super::names::type_name(old);
        let [owned, view, editor] = [&names.owned, &names.view, &names.editor].map(|name| ident(name));
        let [old, old_view, old_editor] = ["", "Ref", "Mut"].map(|suffix| ident(&format!("{old}{suffix}")));
        Some(quote!(#[doc(no_inline)] pub use self::{#owned as #old, #view as #old_view, #editor as #old_editor};))
    }
}
