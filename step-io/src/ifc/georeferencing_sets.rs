//! Finding what puts a model on the map, so that no cut or deletion loses it.

use crate::{Instance, Model, Result};

/// How the names of the property sets end that stand in for coordinate operations, mostly in IFC2X3.
const SET_NAME_ENDS: [&str; 3] = ["mapconversion", "rigidoperation", "crs"];

/// Whether a property set is one like `ePSet_MapConversion` or `ePSet_ProjectedCRS`. Their case varies.
#[doc(hidden)]
pub fn is_georeference(set: Instance) -> bool {
    let name = set.attribute("Name").as_str().unwrap_or_default();
    name.get(..6).is_some_and(|start| start.eq_ignore_ascii_case("epset_"))
        && SET_NAME_ENDS.iter().any(|end| name.to_ascii_lowercase().ends_with(end))
}

/// The coordinate operations, and the texts that define their systems.
pub(super) fn operations(model: &Model) -> impl Iterator<Item = Instance<'_>> {
    model.each_of("IfcCoordinateOperation").chain(model.each_of("IfcWellKnownText"))
}

/// The relationships that give a project or site its georeferencing sets, each with such a set.
pub(super) fn sets_of(object: Instance<'_>) -> impl Iterator<Item = (Instance<'_>, Instance<'_>)> {
    object.referrers("IfcRelDefinesByProperties", "RelatedObjects").flat_map(|relationship| {
        let sets = relationship.attribute("RelatingPropertyDefinition").instances();
        sets.filter(|&set| is_georeference(set)).map(move |set| (relationship, set))
    })
}

/// Gives the project the georeferencing sets of a site that is deleted, unless it has its own.
pub(super) fn hand_to_project(model: &mut Model, site: u32) -> Result<()> {
    let Some(project) = model.project().filter(|&project| sets_of(project).next().is_none()) else { return Ok(()) };
    let relationships: Vec<_> = sets_of(model.at(site)).map(|(relationship, _)| relationship.id()).collect();
    let project = project.id();
    relationships.into_iter().try_for_each(|given| model.instance_mut(given)?.add_to("RelatedObjects", project))
}
