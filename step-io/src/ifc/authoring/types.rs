//! Giving an occurrence its type.

use super::demands::guarded;
use super::materials::{follow_type, lies_in_its_type};
use super::relation::TYPING;
use crate::{InstanceId, Model, Result};

#[doc(hidden)]
pub fn set_type(model: &mut Model, object: InstanceId, type_object: Option<InstanceId>) -> Result<()> {
    let is_follower = lies_in_its_type(model.instance(object)?);
    guarded(model, &[object], &|model| {
        let Some(type_object) = type_object else { return TYPING.leave_all(model, object) };
        TYPING.assign(model, type_object, object)?;
        if is_follower { follow_type(model, object) } else { Ok(()) }
    })
}
