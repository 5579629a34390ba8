//! Prints the tables that drive `step-io`. The format is described there, in `schema/tables.rs`.

use std::collections::HashMap;

use crate::Schema;
use crate::schema::{AggregateKind, AttributeKey, Role, Simple, Type, TypeBody};

impl Schema {
    /// The schema as tables for `step_io::schema::Schema::from_tables`, which uses it with no compilation.
    ///
    /// The text is for the `step-io` of the same version, and is not meant to be stored.
    pub fn tables(&self) -> String {
        let body = self.table_body();
        let mut head = format!("tables 1\nschema {} {}\n", self.name, fingerprint(&self.name, &body));
        for base in std::iter::successors(self.base.as_deref(), |base| base.base.as_deref()) {
            let fingerprint = fingerprint(&base.name, &base.table_body());
            head += &format!("base {} {fingerprint} {}\n", base.name, base.entities.len());
        }
        head + &body
    }

    /// Numbers every attribute in the order of its first declaration in the tables.
    #[doc(hidden)]
    pub fn attribute_numbers(&self) -> HashMap<AttributeKey, usize> {
        let own = self.entities.iter().flat_map(|entity| &entity.own);
        own.filter(|it| it.key.entity == it.owner).enumerate().map(|(number, it)| (it.key, number)).collect()
    }

    fn table_body(&self) -> String {
        let numbers = self.attribute_numbers();
        let mut text = String::new();
        let mut line = |head: String, rest: &mut dyn Iterator<Item = String>| {
            text += &head;
            rest.for_each(|word| text.extend([" ", &word]));
            text.push('\n');
        };
        for ty in &self.types {
            match &ty.body {
                TypeBody::Defined(it) => line(format!("D {}", ty.name), &mut [code(it)].into_iter()),
                TypeBody::Enumeration(it) => line(format!("N {}", ty.name), &mut it.iter().map(|it| it.to_uppercase())),
                TypeBody::Select(it) => line(format!("S {}", ty.name), &mut it.iter().map(code)),
            }
        }
        for entity in &self.entities {
            let kind = if entity.is_abstract { 'A' } else { 'E' };
            line(format!("{kind} {}", entity.name), &mut entity.supertypes.iter().map(usize::to_string));
            for attribute in &entity.own {
                let (role, inverted) = match attribute.role {
                    Role::Required => ('r', None),
                    Role::Optional => ('o', None),
                    Role::Derived if attribute.stored => ('x', None),
                    Role::Derived => ('d', None),
                    Role::Inverse { attribute, .. } => ('i', Some(numbers[&attribute].to_string())),
                };
                let head = format!("{role} {} {} {}", attribute.name, numbers[&attribute.key], code(&attribute.ty));
                line(head, &mut inverted.into_iter());
            }
            for key in &entity.unique {
                line(format!("u {}", key.label), &mut key.attributes.iter().map(|key| numbers[key].to_string()));
            }
        }
        text
    }
}

fn code(ty: &Type) -> String {
    fn bound(bound: Option<impl ToString>) -> String {
        bound.map_or("?".to_owned(), |bound| bound.to_string())
    }
    match ty {
        Type::Entity(index) => format!("e{index}"),
        Type::Named(index) => format!("t{index}"),
        Type::Simple { kind, width, fixed } => match kind {
            Simple::Integer => "integer".to_owned(),
            Simple::Real => "real".to_owned(),
            Simple::Number => "number".to_owned(),
            Simple::Boolean => "boolean".to_owned(),
            Simple::Logical => "logical".to_owned(),
            Simple::String => format!("string {} {}", bound(*width), u8::from(*fixed)),
            Simple::Binary => format!("binary {} {}", bound(*width), u8::from(*fixed)),
        },
        Type::Aggregate(it) => {
            let kind = match it.kind {
                AggregateKind::Array => "array",
                AggregateKind::List => "list",
                AggregateKind::Set => "set",
                AggregateKind::Bag => "bag",
            };
            let (optional, unique) = (u8::from(it.optional), u8::from(it.unique));
            format!("{kind} {} {} {optional} {unique} {}", it.lower, bound(it.upper), code(&it.element))
        }
    }
}

/// FNV-1a: the same on every platform and compiler, which the standard library's hashers do not promise.
fn fingerprint(name: &str, body: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    name.bytes().chain(body.bytes()).fold(0xcbf2_9ce4_8422_2325, step)
}
