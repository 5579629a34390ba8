//! Instances to rows.

use step_io::schema::Type;
use step_io::{Instance, Logical, ValueRef, Writer};

use super::stream::{Fields, append, put};
use super::{COMMON, Column, Table, innermost, json};

/// What a row says besides the instance's values.
pub(crate) struct Stamp {
    pub project: i32,
    pub since: i32,
    pub views: i32,
    pub hash: i64,
}

impl Table {
    /// Adds the row of an instance whose record is `text`.
    ///
    /// The columns are read back at once. Unless they give the same record, its text is stored beside them, so
    /// whatever they cannot hold is kept as well.
    pub fn encode(&self, instance: Instance, text: &[u8], stamp: &Stamp, scratch: &mut [Writer; 2], out: &mut Vec<u8>) {
        let [Writer { bytes: values }, check] = scratch;
        values.clear();
        check.bytes.clear();
        for (column, (attribute, value)) in self.columns.iter().zip(instance.attributes()) {
            put(values, |out| match *column {
                _ if matches!(value, ValueRef::Unset | ValueRef::Derived) => None,
                Column::Plain => plain(value, attribute.ty().base(), out),
                Column::Json => append(out, [json::VERSION]).and_then(|()| json::encode(value, out)),
                Column::Array { element } => array(value, attribute.ty(), element, out),
            });
        }
        let fits = self.decode(instance.number(), Fields(values), check).is_some() && check.bytes == text;
        out.extend(((COMMON + self.columns.len()) as i16).to_be_bytes());
        put(out, |out| append(out, stamp.project.to_be_bytes()));
        put(out, |out| append(out, instance.number().to_be_bytes()));
        put(out, |out| append(out, stamp.since.to_be_bytes()));
        put(out, |_| None);
        put(out, |out| append(out, stamp.views.to_be_bytes()));
        put(out, |out| append(out, stamp.hash.to_be_bytes()));
        put(out, |out| if fits { None } else { append(out, text) });
        out.extend_from_slice(values);
    }
}

fn plain(value: ValueRef, ty: Type, out: &mut Vec<u8>) -> Option<()> {
    match (value, ty) {
        (ValueRef::Integer(value), Type::Integer) => append(out, value.to_be_bytes()),
        (_, Type::Real | Type::Number) => append(out, value.as_real()?.to_be_bytes()),
        (_, Type::Boolean) => append(out, [u8::from(value.as_bool()?)]),
        (ValueRef::Logical(Logical::True), Type::Logical) => append(out, "TRUE"),
        (ValueRef::Logical(Logical::False), Type::Logical) => append(out, "FALSE"),
        (ValueRef::Logical(Logical::Unknown), Type::Logical) => append(out, "UNKNOWN"),
        (ValueRef::String(text), Type::String(_)) if !text.contains('\0') => append(out, text),
        (ValueRef::Enumerator(item), Type::Enumeration(_)) => append(out, item.to_ascii_uppercase()),
        (ValueRef::Instance(it), Type::Entity(_) | Type::Select(_)) => append(out, it.number().to_be_bytes()),
        (ValueRef::Binary(binary), Type::Binary(_)) => {
            let bits: Vec<_> = binary.bits().collect();
            out.extend(i32::try_from(bits.len()).ok()?.to_be_bytes());
            let byte = |bits: &[bool]| bits.iter().zip((0..8).rev()).map(|(&bit, at)| u8::from(bit) << at).sum::<u8>();
            out.extend(bits.chunks(8).map(byte));
            Some(())
        }
        _ => None,
    }
}

fn array(value: ValueRef, ty: Type, element: u32, out: &mut Vec<u8>) -> Option<()> {
    let (ty, depth) = innermost(ty);
    let firsts = std::iter::successors(Some(value.as_list()?), |list| list.get(0)?.as_list());
    let sizes: Vec<_> = firsts.take(depth).map(|list| list.len()).collect();
    let dimensions = if sizes.contains(&0) { &[][..] } else { &sizes };
    out.extend([dimensions.len() as u32, 0, element].into_iter().flat_map(u32::to_be_bytes));
    out.extend(dimensions.iter().flat_map(|&size| [size as u32, 1]).flat_map(u32::to_be_bytes));
    if dimensions.is_empty() { Some(()) } else { members(value, &sizes, ty, out) }
}

fn members(value: ValueRef, sizes: &[usize], ty: Type, out: &mut Vec<u8>) -> Option<()> {
    let Some((&size, inner)) = sizes.split_first() else {
        put(out, |out| plain(value, ty, out));
        return Some(());
    };
    value.as_list().filter(|list| list.len() == size)?.iter().try_for_each(|member| members(member, inner, ty, out))
}
