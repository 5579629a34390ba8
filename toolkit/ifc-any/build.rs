//! Generates the bindings from the outlines of the release crates, which are not compiled for this.

use std::path::{Path, PathBuf};

use ifc_codegen::UnionBuilder;

/// The crate and the schema of each release, the oldest first.
const RELEASES: &[(&str, &str)] = &[("ifc2x3", "IFC2X3_TC1"), ("ifc4", "IFC4"), ("ifc4x3", "IFC4X3_ADD2")];

/// What has another name now and means the same.
const RENAMES: &[(&str, &str)] = &[
    ("IfcBuildingElement", "IfcBuiltElement"),
    ("IfcBuildingElementType", "IfcBuiltElementType"),
    ("IfcDoorStyle", "IfcDoorType"),
    ("IfcWindowStyle", "IfcWindowType"),
    ("IfcActionRequest.RequestID", "Identification"),
    ("IfcAsset.AssetID", "Identification"),
    ("IfcClassification.Location", "Specification"),
    ("IfcConstructionResource.ResourceIdentifier", "Identification"),
    ("IfcCostValue.CostType", "Category"),
    ("IfcCurveStyleFontAndScaling.CurveFont", "CurveStyleFont"),
    ("IfcDocumentInformation.DocumentId", "Identification"),
    ("IfcExternalReference.ItemReference", "Identification"),
    ("IfcInventory.InventoryType", "PredefinedType"),
    ("IfcMaterialRelationship.Expression", "MaterialExpression"),
    ("IfcOrganization.Id", "Identification"),
    ("IfcPermit.PermitID", "Identification"),
    ("IfcPerson.Id", "Identification"),
    ("IfcProcedure.ProcedureID", "Identification"),
    ("IfcProfileProperties.ProfileName", "Name"),
    ("IfcProjectOrder.ID", "Identification"),
    ("IfcProperty.Description", "Specification"),
    ("IfcRamp.ShapeType", "PredefinedType"),
    ("IfcRelCoversSpaces.RelatedSpace", "RelatingSpace"),
    ("IfcRoof.ShapeType", "PredefinedType"),
    ("IfcStair.ShapeType", "PredefinedType"),
    ("IfcStairFlight.NumberOfRiser", "NumberOfRisers"),
    ("IfcStructuralCurveConnection.Axis", "AxisDirection"),
    ("IfcStructuralLoadTemperature.DeltaT_Constant", "DeltaTConstant"),
    ("IfcStructuralLoadTemperature.DeltaT_Y", "DeltaTY"),
    ("IfcStructuralLoadTemperature.DeltaT_Z", "DeltaTZ"),
    ("IfcTask.TaskId", "Identification"),
    ("IfcTransportElement.OperationType", "PredefinedType"),
    ("IfcWorkControl.Identifier", "Identification"),
    ("IfcWorkTime.Finish", "FinishDate"),
    ("IfcWorkTime.Start", "StartDate"),
];

/// `schema/` links to each release's folder, so that a package holds the outlines. Git on Windows may not make links.
fn folder_of(release: &str) -> PathBuf {
    let linked = Path::new("schema").join(release);
    if linked.is_dir() { linked } else { Path::new("../..").join(release).join("schema") }
}

fn main() -> Result<(), ifc_codegen::Error> {
    let mut builder =
        UnionBuilder::new("IFC").prelude("step_io::ifc::prelude").completion("::step_io::ifc::supply_history");
    for (release, schema) in RELEASES {
        let file = |ending: &str| folder_of(release).join(format!("{schema}.{ending}"));
        builder = builder.release_with_sets(file("outline.exp"), file("sets"));
    }
    RENAMES.iter().fold(builder, |builder, (old, new)| builder.rename(old, new)).generate()
}
