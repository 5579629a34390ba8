//! Groups, systems and zones.

use std::collections::HashSet;

use super::demands::guarded;
use super::relation::GROUPING;
use super::{refusal, step};
use crate::{ErrorKind, Instance, InstanceId, Model, Result};

#[doc(hidden)]
pub fn add_to_group(model: &mut Model, member: InstanceId, group: InstanceId) -> Result<()> {
    let joining = model.instance(member)?;
    if is_within(model.instance(group)?, joining) {
        return Err(joining.error(ErrorKind::Cycle, "it would be a member of itself; choose another group"));
    }
    guarded(model, &[member], &|model| {
        GROUPING.join(model, group, member)?;
        require_stated_kind(model.instance(member)?, model.instance(group)?)
    })
}

pub(super) fn remove_from_group(model: &mut Model, member: InstanceId, group: InstanceId) -> Result<()> {
    step(model, &|model| GROUPING.leave(model, group, member))
}

/// Whether `inner` is `outer`, or a member of it at any depth.
fn is_within(inner: Instance, outer: Instance) -> bool {
    let mut seen = HashSet::new();
    let mut pending = vec![inner];
    while let Some(group) = pending.pop() {
        if seen.insert(group.slot) {
            pending.extend(GROUPING.all_of(group));
        }
    }
    seen.contains(&outer.slot)
}

/// An assignment may say that all its members are products, say.
fn require_stated_kind(member: Instance, group: Instance) -> Result<()> {
    for assignment in member.referrers("IfcRelAssignsToGroup", "RelatedObjects") {
        let Some(kind) = assignment.attribute("RelatedObjectsType").as_str() else { continue };
        let is_of_group = assignment.attribute("RelatingGroup").as_instance() == Some(group);
        if is_of_group && kind != "NOTDEFINED" && !member.is_a(&format!("IFC{kind}")) {
            let problem = format!("it takes only members of the kind {kind}; clear its RelatedObjectsType first");
            return Err(refusal(assignment, problem));
        }
    }
    Ok(())
}
