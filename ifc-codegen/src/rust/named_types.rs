//! Defined types, enumerations and selects.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::names::{ident, item_name};
use super::{Emitter, doc, number};
use crate::schema::{Simple, Type, TypeBody, TypeIndex};

impl Emitter<'_> {
    pub(super) fn named_type(&self, index: TypeIndex) -> TokenStream {
        let (ty, names) = (&self.schema.types[index], &self.names.types[index]);
        let docs = |summary: String, links: Option<String>| {
            doc([Some(summary), links, self.specification_link(&ty.name)].into_iter().flatten())
        };
        let name = ident(&names.owned);
        match &ty.body {
            TypeBody::Defined(underlying) => {
                let docs = docs(format!("The defined type `{} = {}`.", ty.name, self.schema.spell(underlying)), None);
                self.defined(index, name, underlying, docs)
            }
            TypeBody::Enumeration(items) => {
                let docs = docs(format!("The enumeration `{}`.", ty.name), None);
                let (items, index): (Vec<Ident>, _) =
                    (items.iter().map(|item| item_name(item)).collect(), number(index));
                let item_docs = items.iter().map(|item| format!(" `.{item}.`"));
                quote! {
                    #docs
                    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
                    pub enum #name { #(#[doc = #item_docs] #items,)* }
                    __::enumeration!(#index, #name #(, #items)*);
                }
            }
            TypeBody::Select(members) => {
                let summary =
                    format!("The select `{}`, with nested selects opened. Getters give [`{}`].", ty.name, names.view);
                self.select(index, name, docs(summary, self.links("Members", members.iter().cloned())))
            }
        }
    }

    fn defined(&self, index: TypeIndex, name: Ident, underlying: &Type, docs: TokenStream) -> TokenStream {
        let base = self.schema.underlying(underlying);
        let (inner, number) = (self.owned(base), number(index));
        let (derives, traits) = match base {
            Type::Simple { kind: Simple::String, .. } => {
                let spelling = ident(&self.schema.types[index].name);
                (
                    quote!(Eq, PartialOrd, Ord, Hash),
                    quote!(__::defined!(#number, #name, string); __::string_conventions!(#spelling #name);),
                )
            }
            Type::Simple { kind: Simple::Real | Simple::Number, .. } => {
                (quote!(Copy, PartialOrd), quote!(__::defined!(#number, #name, simple #inner);))
            }
            _ if self.is_plain(base) => (quote!(Copy, Eq, Hash), quote!(__::defined!(#number, #name, simple #inner);)),
            _ => (quote!(), quote!(__::defined!(#number, #name, #inner, #inner);)),
        };
        let wider = std::iter::successors(Some(underlying), |ty| self.schema.definition(ty));
        let wider = wider.filter(|ty| self.schema.definition(ty).is_some()).map(|ty| ident(self.names.of(ty)));
        let is_integer = matches!(base, Type::Simple { kind: Simple::Integer, .. });
        let order = is_integer.then(|| quote!(, PartialOrd, Ord));
        quote! {
            #docs
            #[derive(Clone, Debug, PartialEq, #derives #order)]
            pub struct #name(pub #inner);
            #traits
            #(impl From<#name> for #wider {
                #[inline]
                fn from(value: #name) -> Self {
                    Self(value.0)
                }
            })*
        }
    }

    fn select(&self, index: TypeIndex, name: Ident, docs: TokenStream) -> TokenStream {
        let (leaves, view) = (&self.leaves[index], ident(&self.names.types[index].view));
        let variant = |leaf: &Type| ident(self.names.of(leaf));
        let variants = |payload: &dyn Fn(&Type) -> TokenStream| {
            let each = leaves.iter().map(|leaf| {
                let (variant, payload, doc) = (variant(leaf), payload(leaf), format!(" [`{}`]", self.names.of(leaf)));
                quote!(#[doc = #doc] #variant(#payload),)
            });
            each.collect::<TokenStream>()
        };
        let (owned, view_doc) = (variants(&|leaf| self.owned(leaf)), format!(" A value of [`{name}`] in a model."));
        let (copy, borrowed, own_view) = if leaves.iter().all(|leaf| self.is_plain(leaf)) {
            (quote!(Copy), quote!(pub type #view<'m> = #name;), None)
        } else {
            let variants = variants(&|leaf| self.borrowed(leaf, &quote!('m)));
            (quote!(), quote!(#[derive(Clone, Copy, Debug, PartialEq)] pub enum #view<'m> { #variants }), Some(&view))
        };
        // An instance of several members belongs to the most specific.
        let mut entities: Vec<usize> = leaves.iter().filter_map(Type::as_entity).collect();
        entities.sort_by_key(|&entity| std::cmp::Reverse(self.schema.entities[entity].lineage.len()));
        let numbered = |leaf: Type, index: usize| {
            let (variant, index) = (variant(&leaf), number(index));
            quote!(#variant #index)
        };
        let entities = entities.into_iter().map(|entity| numbered(Type::Entity(entity), entity));
        let types = leaves
            .iter()
            .filter_map(|leaf| if let &Type::Named(ty) = leaf { Some(numbered(leaf.clone(), ty)) } else { None });
        let nested = self.schema.leaves(index).1.into_iter().map(|nested| {
            let (from, variants) = (variant(&Type::Named(nested)), self.leaves[nested].iter().map(variant));
            quote!(__::select!(#name from #from #(, #variants)*);)
        });
        quote! {
            #docs
            #[derive(Clone, Debug, PartialEq, #copy)]
            pub enum #name { #owned }
            #[doc = #view_doc]
            #borrowed
            __::select!(#name, [#own_view], [#(#entities),*], [#(#types),*]);
            #(#nested)*
        }
    }
}
