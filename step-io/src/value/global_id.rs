//! GlobalIds: UUIDs in IFC's 22-character form.

use std::fmt;
use std::str::FromStr;

use uuid::Uuid;

use super::Value;
use crate::error::excerpt;
use crate::{Error, ErrorKind};

const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";

/// A well-formed GlobalId: the 128 bits of a UUID as 22 digits in base 64.
///
/// ```
/// use step_io::ifc::{GlobalId, Uuid};
///
/// let id: GlobalId = "3$$$$$$$$$$$$$$$$$$$$$".parse()?;
/// assert_eq!(id.to_uuid(), Uuid::max());
/// assert_eq!(GlobalId::from_uuid(Uuid::from_u128(65)).as_str(), "0000000000000000000011");
/// # Ok::<(), step_io::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalId([u8; 22]);

impl GlobalId {
    /// A new one, from a random UUID.
    pub fn random() -> Self {
        Self::from_uuid(Uuid::new_v4())
    }

    /// The GlobalId of a UUID.
    pub fn from_uuid(uuid: Uuid) -> Self {
        Self(std::array::from_fn(|position| DIGITS[(uuid.as_u128() >> (6 * (21 - position))) as usize & 63]))
    }

    /// Its UUID.
    pub fn to_uuid(self) -> Uuid {
        let value = |digit: u8| DIGITS.iter().position(|&known| known == digit).unwrap_or(0) as u128;
        Uuid::from_u128(self.0.into_iter().fold(0, |bits, digit| bits << 6 | value(digit)))
    }

    /// Its 22 characters.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl FromStr for GlobalId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let is_digit = |digit: &u8| digit.is_ascii_alphanumeric() || b"_$".contains(digit);
        let digits = <[u8; 22]>::try_from(text.as_bytes()).ok();
        digits.filter(|digits| (b'0'..=b'3').contains(&digits[0]) && digits.iter().all(is_digit)).map(Self).ok_or_else(
            || {
                let form = "22 letters, digits, _ or $, of which the first is 0 to 3";
                Error::new(ErrorKind::InvalidValue, format!("'{}' is no GlobalId; one has {form}", excerpt(text)))
            },
        )
    }
}

impl From<GlobalId> for Value {
    fn from(id: GlobalId) -> Self {
        id.as_str().into()
    }
}

impl fmt::Display for GlobalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for GlobalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
