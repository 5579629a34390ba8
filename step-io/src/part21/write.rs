//! Writes values and records as conforming STEP text. Values that do not fit their type are written as they were.

use super::strings;
use crate::Logical;
use crate::model::{At, Cell, Instance, Node, note};
use crate::schema::Entity;

#[doc(hidden)]
#[derive(Default)]
pub struct Writer {
    pub bytes: Vec<u8>,
}

impl Writer {
    pub fn text(write: impl FnOnce(&mut Self)) -> String {
        let mut writer = Self::default();
        write(&mut writer);
        String::from_utf8(writer.bytes).unwrap_or_default()
    }

    #[inline]
    pub fn raw(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
    }

    #[inline]
    pub fn bracketed<T>(&mut self, items: impl Iterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        let mut separator = b'(';
        for item in items {
            self.bytes.push(std::mem::replace(&mut separator, b','));
            write(self, item);
        }
        self.raw(if separator == b'(' { "()" } else { ")" });
    }

    pub fn record(&mut self, instance: Instance) {
        self.record_with(instance, |writer, place| writer.value(instance.cell_at(place)));
    }

    /// Writes a record with `write` for the value at each place.
    #[inline]
    pub(crate) fn record_with(&mut self, instance: Instance, mut write: impl FnMut(&mut Self, usize)) {
        let entity = instance.entity();
        self.reference(instance.number());
        self.raw("=");
        let mut attribute = |writer: &mut Self, place: usize| match instance.cell_at(place).cell {
            Cell::UNSET | Cell::STAR => {
                writer.bytes.push(if entity.attributes()[place].is_derived() { b'*' } else { b'$' })
            }
            _ => write(writer, place),
        };
        match instance.surplus_at().map(At::node) {
            Some(Node::List(parts))
                if instance.trailer().is_some_and(|trailer| trailer.notes & note::IN_PARTS != 0) =>
            {
                self.raw("(");
                parts.iter().for_each(|part| self.value(part));
                self.raw(")");
            }
            Some(Node::List(surplus)) => {
                self.raw(&entity.keyword);
                let values = (0..entity.attributes().len()).map(Ok).chain(surplus.iter().map(Err));
                self.bracketed(values, |writer, value| match value {
                    Ok(place) => attribute(writer, place),
                    Err(surplus) => writer.value(surplus),
                });
            }
            _ if entity.is_complex() => self.parts(entity, attribute),
            _ => {
                self.raw(&entity.keyword);
                self.bracketed(0..entity.attributes().len(), attribute);
            }
        }
        self.raw(";");
    }

    /// The external mapping: each entity with its own attributes, in alphabetical order (ISO 10303-21, 12.2.5.3).
    fn parts(&mut self, entity: &Entity, mut attribute: impl FnMut(&mut Self, usize)) {
        let mut parts = entity.ancestors().to_vec();
        parts.sort_by_key(|part| &part.keyword);
        self.raw("(");
        for part in parts {
            self.raw(&part.keyword);
            self.bracketed(entity.own_places(part), &mut attribute);
        }
        self.raw(")");
    }

    #[inline]
    pub fn reference(&mut self, number: u64) {
        self.bytes.push(b'#');
        self.raw(itoa::Buffer::new().format(number));
    }

    #[inline]
    pub(crate) fn value(&mut self, at: At) {
        match at.node() {
            Node::Reference(slot) => self.reference(at.model.at(slot).number()),
            Node::Real(value) => self.real(value),
            other => self.node(other),
        }
    }

    /// A reference needs its model, so it goes through [`Writer::value`].
    pub(crate) fn node(&mut self, node: Node) {
        match node {
            Node::Unset | Node::Hole | Node::Reference(_) => self.raw("$"),
            Node::Star => self.raw("*"),
            Node::Logical(Logical::True) => self.raw(".T."),
            Node::Logical(Logical::False) => self.raw(".F."),
            Node::Logical(Logical::Unknown) => self.raw(".U."),
            Node::Integer(value) => self.raw(itoa::Buffer::new().format(value)),
            Node::Real(value) => self.real(value),
            Node::Dangling(number) => self.reference(number),
            Node::Enumerator(item) => [".", item, "."].into_iter().for_each(|part| self.raw(part)),
            Node::String(text) => self.string(text),
            Node::Binary(digits) => ["\"", digits, "\""].into_iter().for_each(|part| self.raw(part)),
            Node::Word(text) => self.raw(text),
            Node::List(run) => self.bracketed(run.iter(), Self::value),
            Node::Typed(ty, inner) => {
                let name = inner.model.schema().types()[usize::from(ty)].name().unwrap_or_default();
                self.bytes.extend(name.bytes().map(|byte| byte.to_ascii_uppercase()));
                self.bracketed([inner].into_iter(), Self::value);
            }
            Node::Call(name, arguments) => {
                self.raw(name);
                self.value(arguments);
            }
            Node::Invalid(inner) => self.value(inner),
        }
    }

    pub fn string(&mut self, text: &str) {
        strings::encode(text, &mut self.bytes);
    }

    /// The shortest digits that read back as `value`, with the point and capital `E` that the standard requires.
    pub fn real(&mut self, value: f64) {
        let mut buffer = zmij::Buffer::new();
        let text = buffer.format_finite(value);
        if (1e-4..1e15).contains(&value.abs()) || !text.contains('e') {
            return self.raw(text.strip_suffix('0').filter(|rest| rest.ends_with('.')).unwrap_or(text));
        }
        let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
        [digits, if digits.contains('.') { "E" } else { ".E" }, exponent].into_iter().for_each(|part| self.raw(part));
    }
}
