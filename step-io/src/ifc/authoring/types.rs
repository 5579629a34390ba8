//! Giving an occurrence its type.

use super::demands::guarded;
use super::relation::TYPING;
use crate::{InstanceId, Model, Result};

pub(super) fn set_type(model: &mut Model, object: InstanceId, type_object: Option<InstanceId>) -> Result<()> {
    guarded(model, &[object], &|model| match type_object {
        Some(type_object) => TYPING.assign(model, type_object, object),
        None => TYPING.leave_all(model, object),
    })
}
