//! Starts a valid project in any release.

use super::placement::create_axes;
use super::{GlobalId, Transform};
use crate::{Error, ErrorKind, InstanceId, Model, Result, Value};

/// What [`Model::start_project`] makes.
#[derive(Clone, Debug)]
pub struct ProjectOptions {
    /// Of the project, the site, the building and the storey.
    names: [String; 4],
    millimetres: bool,
}

/// The instances that [`Model::start_project`] made. [`TypedModel::id_of`](crate::TypedModel::id_of) types them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Project {
    /// The `IfcProject`.
    pub project: InstanceId,
    /// The `IfcGeometricRepresentationContext` of the 3D model.
    pub model_context: InstanceId,
    /// Its subcontext for bodies.
    pub body_context: InstanceId,
    /// The `IfcSite`.
    pub site: InstanceId,
    /// The `IfcBuilding`.
    pub building: InstanceId,
    /// The `IfcBuildingStorey`, at elevation 0.
    pub storey: InstanceId,
    /// The `IfcOwnerHistory`, made only where the release requires one.
    pub owner_history: Option<InstanceId>,
}

impl ProjectOptions {
    /// A project of this name, in metres and radians.
    pub fn new(name: &str) -> Self {
        Self { names: [name, "Site", "Building", "Ground floor"].map(str::to_owned), millimetres: false }
    }

    /// Names the site, the building and the storey.
    pub fn names(self, site: &str, building: &str, storey: &str) -> Self {
        Self { names: [&self.names[0], site, building, storey].map(str::to_owned), ..self }
    }

    /// Measures lengths in millimetres. Areas and volumes stay in square and cubic metres.
    pub fn millimetres(self) -> Self {
        Self { millimetres: true, ..self }
    }
}

impl Model {
    /// Adds a project with units, contexts, a site, a building and a storey, as one step.
    pub fn start_project(&mut self, options: &ProjectOptions) -> Result<Project> {
        if let Some(project) = self.project() {
            return Err(Error::new(
                ErrorKind::InvalidValue,
                format!("the model already has a project, {}; use that", project.id()),
            ));
        }
        self.transaction(|model| start(model, options))
    }
}

fn start(model: &mut Model, options: &ProjectOptions) -> Result<Project> {
    let owner_history = model.required_history()?;
    let root = |name: Option<&String>| {
        [
            ("GlobalId", GlobalId::random().into()),
            ("OwnerHistory", owner_history.into()),
            ("Name", name.cloned().into()),
        ]
    };
    let (units, world) = (units(model, options.millimetres)?, create_axes(model, &Transform::IDENTITY)?);
    let precision = if options.millimetres { 1e-2 } else { 1e-5 };
    let model_context = model.create(
        "IfcGeometricRepresentationContext",
        [
            ("ContextType", "Model".into()),
            ("CoordinateSpaceDimension", 3.into()),
            ("Precision", precision.into()),
            ("WorldCoordinateSystem", world.into()),
        ],
    )?;
    let body_context = model.create(
        "IfcGeometricRepresentationSubContext",
        [
            ("ContextIdentifier", "Body".into()),
            ("ContextType", "Model".into()),
            ("ParentContext", model_context.into()),
            ("TargetView", Value::enumerator("MODEL_VIEW")),
        ],
    )?;
    let own = [("RepresentationContexts", [model_context].into()), ("UnitsInContext", units.into())];
    let mut levels = [model.create("IfcProject", root(Some(&options.names[0])).into_iter().chain(own))?; 4];
    let mut placement = None;
    for (level, entity) in (1..).zip(["IfcSite", "IfcBuilding", "IfcBuildingStorey"]) {
        let position = create_axes(model, &Transform::IDENTITY)?;
        placement = Some(model.create(
            "IfcLocalPlacement",
            [("PlacementRelTo", placement.into()), ("RelativePlacement", position.into())],
        )?);
        let own = [("ObjectPlacement", placement.into()), ("CompositionType", Value::enumerator("ELEMENT"))];
        levels[level] = model.create(entity, root(Some(&options.names[level])).into_iter().chain(own))?;
        let ends = [("RelatingObject", levels[level - 1].into()), ("RelatedObjects", [levels[level]].into())];
        model.create("IfcRelAggregates", root(None).into_iter().chain(ends))?;
    }
    let [project, site, building, storey] = levels;
    model.instance_mut(storey)?.set("Elevation", 0.0)?;
    Ok(Project { project, model_context, body_context, site, building, storey, owner_history })
}

fn units(model: &mut Model, millimetres: bool) -> Result<InstanceId> {
    let kinds = [
        ("LENGTHUNIT", millimetres.then_some("MILLI"), "METRE"),
        ("AREAUNIT", None, "SQUARE_METRE"),
        ("VOLUMEUNIT", None, "CUBIC_METRE"),
        ("PLANEANGLEUNIT", None, "RADIAN"),
        ("MASSUNIT", Some("KILO"), "GRAM"),
        ("TIMEUNIT", None, "SECOND"),
    ];
    let units = kinds.into_iter().map(|(kind, prefix, name)| {
        let values = [("UnitType", Some(kind)), ("Prefix", prefix), ("Name", Some(name))];
        model.create("IfcSIUnit", values.map(|(attribute, item)| (attribute, item.map(Value::enumerator).into())))
    });
    let units = units.collect::<Result<Value>>()?;
    model.create("IfcUnitAssignment", [("Units", units)])
}
