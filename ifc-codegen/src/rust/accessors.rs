//! The methods of views and editors.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::names::ident;
use super::{Emitter, number};
use crate::schema::{AggregateKind, Attribute, EntityIndex, Role, Type};

impl Emitter<'_> {
    /// The methods for attributes that `Deref` does not already bring from the first supertype.
    pub(super) fn accessors(&self, index: EntityIndex) -> TokenStream {
        let (entity, names) = (&self.schema.entities[index], &self.names.entities[index]);
        let inherited = entity.supertypes.first().map_or(&[][..], |&parent| &self.schema.entities[parent].attributes);
        let (mut getters, mut setters) = (TokenStream::new(), TokenStream::new());
        for attribute in entity.attributes.iter().filter(|attribute| !inherited.contains(attribute)) {
            let name = &self.names.members[index][&attribute.key];
            getters.extend(self.has_getter(attribute).then(|| self.getter(attribute, name)));
            // `type_` needs no underscore after `set_`, unless that would make two setters one.
            let stem = name.trim_end_matches('_');
            let is_alone =
                self.names.members[index].values().filter(|other| other.trim_end_matches('_') == stem).count() == 1;
            setters
                .extend(attribute.is_explicit().then(|| self.setters(attribute, if is_alone { stem } else { name })));
        }
        let block = |name: &str, methods: TokenStream| {
            let name = ident(name);
            (!methods.is_empty()).then(|| quote!(impl<'m> #name<'m> { #methods }))
        };
        let (getters, setters) = (block(&names.view, getters), block(&names.editor, setters));
        quote!(#getters #setters)
    }

    /// Rules belong to one release, so merged ones derive nothing.
    pub(super) fn has_getter(&self, attribute: &Attribute) -> bool {
        self.releases.is_none() || attribute.role != Role::Derived
    }

    /// An attribute's declaration, as a line of rustdoc.
    pub(super) fn declaration(&self, attribute: &Attribute) -> String {
        let section = match attribute.role {
            Role::Derived => "DERIVE ",
            Role::Inverse { .. } => "INVERSE ",
            Role::Required | Role::Optional => "",
        };
        let declaration = format!(" `{section}{}: {}`", attribute.name, self.schema.spell_domain(attribute));
        match self.releases.and_then(|merged| merged.union.attribute_origins.get(&(attribute.owner, attribute.key))) {
            Some(origins) if origins.is_empty() => declaration + ", which this entity has in no release",
            Some(origins) => format!("{declaration}, in {origins}"),
            None => declaration,
        }
    }

    fn getter(&self, attribute: &Attribute, name: &str) -> TokenStream {
        let (name, number, spelled) = (ident(name), number(self.numbers[&attribute.key]), &attribute.name);
        let ty = |ty: &Type| self.borrowed(ty, &quote!('m));
        let method = match (attribute.role, &attribute.ty) {
            (Role::Optional, value) => {
                let ty = ty(value);
                quote!(#name(&self) -> Option<#ty> { __::optional(self, #number) })
            }
            (Role::Required, value) => {
                let ty = ty(value);
                quote!(#name(&self) -> Result<#ty> { __::required(self, #number) })
            }
            (Role::Inverse { entity, .. }, Type::Aggregate(_)) => {
                let view = ty(&Type::Entity(entity));
                quote!(#name(&self) -> Inverse<'m, #view> { __::inverse(self, #number) })
            }
            (Role::Inverse { .. }, single) => {
                let view = ty(single);
                quote!(#name(&self) -> Result<#view> { __::single_inverse(self, #number, #spelled) })
            }
            (Role::Derived, value) => {
                let ty = self.borrowed(value, &quote!('a));
                quote! {
                    #name<'a>(&self, rules: &'a dyn ::step_io::Derive) -> Result<#ty> where 'm: 'a {
                        __::derived(self, rules, #number)
                    }
                }
            }
        };
        let doc = self.declaration(attribute);
        quote!(#[doc = #doc] #[inline] pub fn #method)
    }

    fn setters(&self, attribute: &Attribute, name: &str) -> TokenStream {
        let (number, spelled) = (number(self.numbers[&attribute.key]), &attribute.name);
        let mut methods = TokenStream::new();
        let mut method = |verb: &str, doc: String, rest: TokenStream| {
            let name = format_ident!("{verb}_{name}");
            methods.extend(quote!(#[doc = #doc] #[inline] pub fn #name #rest));
        };
        let (owned, (ty, value)) = (self.owned(&attribute.ty), self.argument(&attribute.ty, &quote!(value)));
        let set = quote!((&mut self, value: #ty) -> Result<()> { __::set::<#owned>(self, #number, #value) });
        method("set", format!(" Sets{}.", self.declaration(attribute)), set);
        if attribute.role == Role::Optional {
            method(
                "clear",
                format!(" Unsets `{spelled}`."),
                quote!((&mut self) -> Result<()> { __::clear(self, #number) }),
            );
        }
        if let Type::Aggregate(aggregate) = &attribute.ty
            && aggregate.kind != AggregateKind::Array
            && matches!(aggregate.element, Type::Entity(_))
        {
            let id = self.owned(&aggregate.element);
            let add = quote!((&mut self, member: #id) -> Result<()> { __::add_to(self, #number, member) });
            let remove = quote!((&mut self, member: #id) -> Result<bool> { __::remove_from(self, #number, member) });
            method("add_to", format!(" Appends a member to `{spelled}`."), add);
            method(
                "remove_from",
                format!(" Removes a member from `{spelled}`, and says whether it was there."),
                remove,
            );
        }
        methods
    }
}
