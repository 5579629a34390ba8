//! Rows to STEP records.

use step_io::schema::Type;
use step_io::{Binary, Writer};

use super::stream::Fields;
use super::{Column, Table, innermost, json};

impl Table {
    /// Writes the record that the attributes' columns give.
    pub fn decode(&self, number: u64, mut fields: Fields, out: &mut Writer) -> Option<()> {
        let (schema, entity) = self.entity?;
        out.reference(number);
        out.raw("=");
        out.raw(&self.keyword);
        list(self.columns.iter().zip(entity.attributes()), out, |(column, attribute), out| {
            match (fields.field(), column) {
                (None, _) => word(if attribute.is_derived() { "*" } else { "$" }, out),
                (Some(bytes), Column::Plain) => plain(bytes, attribute.ty().base(), out),
                (Some(bytes), Column::Array { .. }) => array(Fields(bytes), innermost(attribute.ty()).0, out),
                (Some(bytes), Column::Json) => {
                    let value = serde_json::from_slice(bytes.strip_prefix(&[json::VERSION])?).ok()?;
                    json::decode(&value, attribute.ty(), schema, out)
                }
            }
        })?;
        word(";", out)
    }
}

pub(super) fn word(text: &str, out: &mut Writer) -> Option<()> {
    out.raw(text);
    Some(())
}

pub(super) fn list<T>(
    items: impl Iterator<Item = T>,
    out: &mut Writer,
    mut write: impl FnMut(T, &mut Writer) -> Option<()>,
) -> Option<()> {
    let mut result = Some(());
    out.bracketed(items, |out, item| result = result.and_then(|()| write(item, out)));
    result
}

pub(super) fn binary(bits: impl Iterator<Item = bool>, out: &mut Writer) {
    out.raw(&format!("\"{}\"", bits.collect::<Binary>().to_string().trim_matches('"')));
}

fn plain(bytes: &[u8], ty: Type, out: &mut Writer) -> Option<()> {
    let (wide, text) = (|| bytes.try_into().ok(), || str::from_utf8(bytes).ok());
    match ty {
        Type::Integer => out.raw(&i64::from_be_bytes(wide()?).to_string()),
        Type::Real | Type::Number => out.real(Some(f64::from_be_bytes(wide()?)).filter(|it| it.is_finite())?),
        Type::Boolean => out.raw(if bytes == [0] { ".F." } else { ".T." }),
        Type::Logical => [".", text()?.get(..1)?, "."].into_iter().for_each(|part| out.raw(part)),
        Type::Enumeration(_) => [".", text()?, "."].into_iter().for_each(|part| out.raw(part)),
        Type::String(_) => out.string(text()?),
        Type::Binary(_) => {
            let mut rest = Fields(bytes);
            let len = usize::try_from(rest.number()?).ok()?;
            binary(rest.0.iter().flat_map(|byte| (0..8).rev().map(move |at| byte >> at & 1 == 1)).take(len), out);
        }
        _ => out.reference(u64::from_be_bytes(wide()?)),
    }
    Some(())
}

/// After the count of dimensions come a flag for nulls, the type, and each dimension's size and lower bound.
fn array(mut fields: Fields, ty: Type, out: &mut Writer) -> Option<()> {
    let (dimensions, _, _) = (fields.number()?, fields.number()?, fields.number()?);
    let sizes = (0..dimensions).map(|_| Some((fields.number()?, fields.number()?).0)).collect::<Option<Vec<_>>>()?;
    if sizes.is_empty() { word("()", out) } else { members(&mut fields, &sizes, ty, out) }
}

fn members(fields: &mut Fields, sizes: &[i32], ty: Type, out: &mut Writer) -> Option<()> {
    match sizes.split_first() {
        Some((&size, inner)) => list(0..size, out, |_, out| members(fields, inner, ty, out)),
        None => match fields.field() {
            Some(bytes) => plain(bytes, ty, out),
            None => word("$", out),
        },
    }
}
