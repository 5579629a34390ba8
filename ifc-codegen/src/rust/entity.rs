//! The struct, view and editor of an entity.

use proc_macro2::TokenStream;
use quote::quote;

use super::names::ident;
use super::signatures::optional_if;
use super::{Emitter, doc, number};
use crate::schema::{EntityIndex, Role, Type};

impl Emitter<'_> {
    pub(super) fn entity(&self, index: EntityIndex) -> TokenStream {
        let (entity, names) = (&self.schema.entities[index], &self.names.entities[index]);
        let (name, view, editor) = (ident(&names.owned), ident(&names.view), ident(&names.editor));
        let view_doc = format!(" Reads an instance of [`{name}`].");
        let editor_doc = format!(" Changes an instance of [`{name}`].");
        let (inner_view, inner_editor, parent) =
            match entity.supertypes.first().map(|&parent| &self.names.entities[parent]) {
                Some(parent) => {
                    let (name, view, editor) = (ident(&parent.owned), ident(&parent.view), ident(&parent.editor));
                    (quote!(#view), quote!(#editor), quote!(, #name, #view, #editor))
                }
                None => (quote!(::step_io::Instance), quote!(::step_io::InstanceMut), quote!()),
            };
        let (owned, memberships, subtypes) = (self.owned_entity(index), self.memberships(index), self.subtypes(index));
        let (accessors, index) = (self.accessors(index), number(index));
        quote! {
            #owned
            #[doc = #view_doc]
            pub struct #view<'m>(#inner_view<'m>);
            #[doc = #editor_doc]
            pub struct #editor<'m>(#inner_editor<'m>);
            __::entity!(#index, #name, #view, #editor #parent);
            #memberships
            #accessors
            #subtypes
        }
    }

    fn owned_entity(&self, index: EntityIndex) -> TokenStream {
        let (entity, names) = (&self.schema.entities[index], &self.names.entities[index]);
        let kind = if entity.is_abstract { "abstract entity" } else { "entity" };
        let paragraphs = [
            Some(format!(
                "The {kind} `{}`. Its view is [`{}`], and its editor [`{}`].",
                entity.name, names.view, names.editor
            )),
            self.links("Supertypes", entity.lineage.iter().rev().skip(1).copied().map(Type::Entity)),
            self.links("Subtypes", entity.subtypes.iter().copied().map(Type::Entity)),
            self.specification_link(&entity.name),
        ];
        let (docs, name) = (doc(paragraphs.into_iter().flatten()), ident(&names.owned));
        let overview = self.overview(index);
        let docs = quote!(#docs #overview);
        if entity.is_abstract {
            return quote!(#docs pub enum #name {});
        }
        let ([mut fields, mut parameters, mut values], mut idents) =
            (std::array::from_fn(|_| TokenStream::new()), Vec::new());
        for attribute in entity.attributes.iter().filter(|attribute| attribute.is_explicit()) {
            let (field, doc) = (ident(&self.names.members[index][&attribute.key]), self.declaration(attribute));
            let ty = optional_if(attribute.role == Role::Optional, self.owned(&attribute.ty));
            fields.extend(quote!(#[doc = #doc] pub #field: #ty,));
            idents.push(field.clone());
            if attribute.role == Role::Optional {
                values.extend(quote!(#field: None,));
            } else {
                let (ty, value) = self.argument(&attribute.ty, &quote!(#field));
                parameters.extend(quote!(#field: #ty,));
                values.extend(quote!(#field: #value,));
            }
        }
        // Nested to the left, so that entities share the type of their inherited fields; in groups, to stay shallow.
        let pairs = |parts: &mut dyn Iterator<Item = TokenStream>| parts.reduce(|left, right| quote!((#left, #right)));
        let mut groups = idents.chunks(32).filter_map(|group| pairs(&mut group.iter().map(|field| quote!((#field,)))));
        let pattern = pairs(&mut groups).unwrap_or_else(|| quote!(()));
        quote! {
            #docs
            #[derive(PartialEq)]
            pub struct #name { #fields }
            impl #name {
                #[doc = " Takes the required attributes, and leaves the others unset."]
                #[inline]
                pub fn new(#parameters) -> Self {
                    Self { #values }
                }
            }
            __::fields!(#name, #pattern #(, #idents)*);
        }
    }

    /// Implements `IsA` for the supertypes and selects of an entity. With one supertype it inherits them in a single
    /// implementation, which keeps their count linear in the schema's size.
    pub(super) fn memberships(&self, index: EntityIndex) -> TokenStream {
        let (entity, name) = (&self.schema.entities[index], ident(&self.names.entities[index].owned));
        let (first_entity, first_type) = self.schema.inherited();
        let is_own = index >= first_entity;
        let mut selects = self.selects[index].clone();
        selects.retain(|&select| is_own || select >= first_type);
        let (mut inherited, mut supertypes) = (TokenStream::new(), Vec::new());
        if let [parent] = entity.supertypes[..] {
            selects.retain(|select| self.selects[parent].binary_search(select).is_err());
            let parent = ident(&self.names.entities[parent].owned);
            inherited.extend(is_own.then(|| quote!(__::entity!(#name is all that #parent is);)));
        } else if is_own {
            supertypes.extend(entity.lineage.iter().rev().skip(1).copied().map(Type::Entity));
        }
        let domains =
            supertypes.into_iter().chain(selects.into_iter().map(Type::Named)).map(|ty| ident(self.names.of(&ty)));
        quote!(#inherited #(impl ::step_io::IsA<#domains> for #name {})*)
    }

    fn subtypes(&self, index: EntityIndex) -> Option<TokenStream> {
        let (subtypes, names) = (&self.schema.entities[index].subtypes, &self.names.entities[index]);
        let (name, view) = (ident(Some(&names.subtype).filter(|name| !name.is_empty())?), ident(&names.view));
        let summary = format!(" The direct subtypes of [`{}`], to `match` on.", names.owned);
        let docs =
            subtypes.iter().map(|&subtype| format!(" An instance of [`{}`].", self.names.entities[subtype].owned));
        let variants: Vec<_> = subtypes.iter().map(|&subtype| ident(&self.names.entities[subtype].owned)).collect();
        let views = subtypes.iter().map(|&subtype| ident(&self.names.entities[subtype].view));
        let indexes: Vec<_> = subtypes.iter().copied().map(number).collect();
        Some(quote! {
            #[doc = #summary]
            #[derive(Clone, Copy, Debug)]
            pub enum #name<'m> {
                #(#[doc = #docs] #variants(#views<'m>),)*
                #[doc = " An instance of the entity itself, or of a subtype from an extension."]
                Other(#view<'m>),
            }
            __::entity!(subtypes #name of #view #(, #variants #indexes)*);
        })
    }
}
