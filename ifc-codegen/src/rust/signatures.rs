//! The Rust types of an EXPRESS type: owned, borrowed, and as an argument.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::names::ident;
use crate::schema::{Aggregate, Simple, Type, TypeBody};

impl Emitter<'_> {
    pub(super) fn owned(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::Simple { kind: Simple::Integer, .. } => quote!(i64),
            Type::Simple { kind: Simple::Real | Simple::Number, .. } => quote!(f64),
            Type::Simple { kind: Simple::Boolean, .. } => quote!(bool),
            Type::Simple { kind: Simple::Logical, .. } => quote!(Logical),
            Type::Simple { kind: Simple::String, .. } => quote!(String),
            Type::Simple { kind: Simple::Binary, .. } => quote!(Binary),
            Type::Entity(_) => {
                let name = ident(self.names.of(ty));
                quote!(Id<#name>)
            }
            Type::Named(_) => {
                let name = ident(self.names.of(ty));
                quote!(#name)
            }
            Type::Aggregate(aggregate) => {
                let member = optional_if(aggregate.optional, self.owned(&aggregate.element));
                quote!(Vec<#member>)
            }
        }
    }

    /// What a getter gives. `life` is the lifetime of the model.
    pub(super) fn borrowed(&self, ty: &Type, life: &TokenStream) -> TokenStream {
        match self.schema.underlying(ty) {
            Type::Simple { kind: Simple::String, .. } => quote!(&#life str),
            Type::Simple { kind: Simple::Binary, .. } => quote!(BinaryRef<#life>),
            &Type::Entity(index) => {
                let view = ident(&self.names.entities[index].view);
                quote!(#view<#life>)
            }
            &Type::Named(index) if matches!(self.schema.types[index].body, TypeBody::Select(_)) => {
                let view = ident(&self.names.types[index].view);
                quote!(#view<#life>)
            }
            Type::Aggregate(aggregate) => {
                let member = optional_if(aggregate.optional, self.borrowed(&aggregate.element, life));
                quote!(List<#life, #member>)
            }
            _ => self.owned(ty),
        }
    }

    /// Whether the owned type is `Copy` and serves as the borrowed one too.
    pub(super) fn is_plain(&self, ty: &Type) -> bool {
        match self.schema.underlying(ty) {
            Type::Simple { kind, .. } => !matches!(kind, Simple::String | Simple::Binary),
            &Type::Named(index) => matches!(self.schema.types[index].body, TypeBody::Enumeration(_)),
            _ => false,
        }
    }

    /// The type of a parameter, and the expression that makes the owned type of the argument `name`.
    ///
    /// Ids are taken as they are, so that `upcast()` can infer its target.
    pub(super) fn argument(&self, ty: &Type, name: &TokenStream) -> (TokenStream, TokenStream) {
        let owned = self.owned(ty);
        let member = |ty: &Type| self.argument(ty, name).0;
        match ty {
            Type::Simple { kind: Simple::String | Simple::Logical, .. } => {
                (quote!(impl Into<#owned>), quote!(#name.into()))
            }
            &Type::Named(index) if !matches!(self.schema.types[index].body, TypeBody::Enumeration(_)) => {
                (quote!(impl Into<#owned>), quote!(#name.into()))
            }
            Type::Aggregate(outer) => match (depth(outer), member(&outer.element)) {
                (Some(1), member) => (quote!(impl IntoIterator<Item = #member>), quote!(__::each(#name))),
                (Some(2), row) => (quote!(impl IntoIterator<Item = #row>), quote!(__::each_of_each(#name))),
                _ => (owned, name.clone()),
            },
            _ => (owned, name.clone()),
        }
    }
}

/// How many aggregates are nested, unless one of them has optional members.
fn depth(aggregate: &Aggregate) -> Option<usize> {
    match &aggregate.element {
        _ if aggregate.optional => None,
        Type::Aggregate(inner) => Some(depth(inner)? + 1),
        _ => Some(1),
    }
}

pub(super) fn optional_if(optional: bool, ty: TokenStream) -> TokenStream {
    if optional { quote!(Option<#ty>) } else { ty }
}
