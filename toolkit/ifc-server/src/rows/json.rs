//! The `jsonb` form of selects and ragged lists, which `docs/sql.md` describes.

use serde_json::Value;
use step_io::schema::{Schema, Type};
use step_io::{ValueRef, Writer};

use super::decode::{binary, list, word};
use super::stream::append;

/// The byte before the text, in the binary form of `jsonb`.
pub(super) const VERSION: u8 = 1;

/// What `jsonb` cannot hold becomes null, or loses its sign in the case of a negative zero.
pub(super) fn encode(value: ValueRef, out: &mut Vec<u8>) -> Option<()> {
    match value {
        ValueRef::Integer(value) => serde_json::to_writer(out, &value).ok(),
        ValueRef::Real(value) => serde_json::to_writer(out, &(value + 0.0)).ok(),
        ValueRef::Logical(value) => append(out, value.to_bool().map_or("\"UNKNOWN\"".to_owned(), |it| it.to_string())),
        ValueRef::String(text) | ValueRef::Enumerator(text) if !text.contains('\0') => {
            serde_json::to_writer(out, text).ok()
        }
        ValueRef::Binary(bits) => {
            serde_json::to_writer(out, &bits.bits().map(|bit| if bit { '1' } else { '0' }).collect::<String>()).ok()
        }
        ValueRef::Instance(instance) => append(out, format!("{{\"ref\":{}}}", instance.number() as i64)),
        ValueRef::Typed(typed) => {
            append(out, format!("{{\"type\":\"{}\",\"value\":", typed.type_name()))?;
            encode(typed.value(), out)?;
            append(out, "}")
        }
        ValueRef::List(members) => {
            out.push(b'[');
            for (place, member) in members.iter().enumerate() {
                out.extend((place > 0).then_some(b','));
                encode(member, out)?;
            }
            append(out, "]")
        }
        _ => append(out, "null"),
    }
}

pub(super) fn decode(value: &Value, ty: Type, schema: &Schema, out: &mut Writer) -> Option<()> {
    match (value, ty.base()) {
        (Value::Null, _) => out.raw("$"),
        (Value::Bool(value), _) => out.raw(if *value { ".T." } else { ".F." }),
        (Value::Number(value), Type::Integer) => out.raw(&value.as_i64()?.to_string()),
        (Value::Number(value), _) => out.real(value.as_f64()?),
        (Value::String(_), Type::Logical) => out.raw(".U."),
        (Value::String(item), Type::Enumeration(_)) => out.raw(&format!(".{item}.")),
        (Value::String(bits), Type::Binary(_)) => binary(bits.bytes().map(|bit| bit == b'1'), out),
        (Value::String(text), _) => out.string(text),
        (Value::Array(members), Type::Aggregate(aggregate)) => {
            list(members.iter(), out, |member, out| decode(member, aggregate.element, schema, out))?;
        }
        _ if value["ref"].is_number() => out.reference(value["ref"].as_i64()? as u64),
        _ => {
            let name = value["type"].as_str()?;
            out.raw(&name.to_ascii_uppercase());
            word("(", out).and(decode(&value["value"], schema.named_type(name)?, schema, out)).and(word(")", out))?;
        }
    }
    Some(())
}
