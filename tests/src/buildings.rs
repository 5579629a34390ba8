//! Buildings of columns and walls, made from known axes.

use step_io::ifc::{Project, ProjectOptions, Transform};
use step_io::schema::Schema;
use step_io::{InstanceId, Model, Value};

/// A model under construction. Its methods take world coordinates in metres.
pub struct Site {
    /// The model so far.
    pub model: Model,
    project: Project,
    metres: f64,
    /// The current storey and its placement.
    storey: (InstanceId, InstanceId),
    contents: Vec<InstanceId>,
    bearing: Vec<InstanceId>,
}

/// The system at a point in plan whose x axis has this direction.
pub fn turned([x, y]: [f64; 2], angle: f64) -> Transform {
    let (sin, cos) = angle.sin_cos();
    Transform { origin: [x, y, 0.0], axes: [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]] }
}

impl Site {
    /// A project whose unit of length has so many metres: 1, 0.001, or else that of a foot.
    pub fn new(schema: &'static Schema, metres: f64) -> Self {
        let (mut model, options) =
            (Model::new(schema), ProjectOptions::new("Test").names("Site", "Building", "Ground floor"));
        let project = model
            .start_project(&if metres == 0.001 { options.millimetres() } else { options })
            .expect("the model is empty");
        let placement =
            model.instance(project.storey).ok().and_then(|it| it.attribute("ObjectPlacement").as_instance());
        let storey = (project.storey, placement.expect("the storey is placed").id());
        let mut site = Self { model, project, metres, storey, contents: Vec::new(), bearing: Vec::new() };
        if metres != 1.0 && metres != 0.001 {
            let (metre, all) = (site.first("IfcSIUnit"), site.first("IfcUnitAssignment"));
            let names = [
                "Length",
                "Mass",
                "Time",
                "ElectricCurrent",
                "ThermodynamicTemperature",
                "AmountOfSubstance",
                "LuminousIntensity",
            ];
            let names = names.map(|name| format!("{name}Exponent"));
            let dimensions = site.add(
                "IfcDimensionalExponents",
                names.iter().map(|it| (it.as_str(), i32::from(it == "LengthExponent").into())),
            );
            let factor = site.add(
                "IfcMeasureWithUnit",
                [("ValueComponent", Value::typed("IfcLengthMeasure", metres)), ("UnitComponent", metre.into())],
            );
            let values = [
                ("UnitType", Value::enumerator("LENGTHUNIT")),
                ("Name", "foot".into()),
                ("ConversionFactor", factor.into()),
            ];
            let foot =
                site.add("IfcConversionBasedUnit", values.into_iter().chain([("Dimensions", dimensions.into())]));
            let mut all = site.model.instance_mut(all).expect("it exists");
            all.add_to("Units", foot).and_then(|()| all.remove_from("Units", metre)).expect("it lists units");
        }
        site
    }

    fn first(&self, entity: &str) -> InstanceId {
        self.model.instances_of(entity).ok().and_then(|mut all| all.next()).expect("a project has one").id()
    }

    fn add<'a>(&mut self, entity: &str, values: impl IntoIterator<Item = (&'a str, Value)>) -> InstanceId {
        let root = self.model.schema().entity("IfcRoot").zip(self.model.schema().entity(entity));
        let is_rooted = root.is_some_and(|(root, entity)| entity.is_a(root));
        if is_rooted { self.model.create_rooted(entity, values) } else { self.model.create(entity, values) }
            .expect("the values fit")
    }

    fn point(&mut self, point: &[f64]) -> InstanceId {
        self.add("IfcCartesianPoint", [("Coordinates", point.iter().map(|it| it / self.metres).collect())])
    }

    fn placement(&mut self, parent: InstanceId, system: Transform) -> InstanceId {
        let position = Transform { origin: system.origin.map(|it| it / self.metres), ..system }
            .write(&mut self.model)
            .expect("it is finite");
        self.add("IfcLocalPlacement", [("PlacementRelTo", parent.into()), ("RelativePlacement", position.into())])
    }

    fn shape(&mut self, [identifier, kind]: [&str; 2], item: InstanceId) -> InstanceId {
        let names = [("RepresentationIdentifier", identifier.into()), ("RepresentationType", kind.into())];
        self.add(
            "IfcShapeRepresentation",
            names.into_iter().chain([("ContextOfItems", self.project.body_context.into()), ("Items", [item].into())]),
        )
    }

    /// An upright box whose centre in plan need not be the origin.
    fn body(&mut self, centre: [f64; 2], size: [f64; 3]) -> InstanceId {
        let ([x, y, z], centre) = (size.map(|it| Value::from(it / self.metres)), self.point(&centre));
        let position = self.add("IfcAxis2Placement2D", [("Location", centre.into())]);
        let values =
            [("ProfileType", Value::enumerator("AREA")), ("Position", position.into()), ("XDim", x), ("YDim", y)];
        let (profile, up) = (
            self.add("IfcRectangleProfileDef", values),
            self.add("IfcDirection", [("DirectionRatios", [0.0, 0.0, 1.0].into())]),
        );
        let axes = Transform::IDENTITY.write(&mut self.model).expect("it is finite");
        let values =
            [("SweptArea", profile.into()), ("Position", axes.into()), ("ExtrudedDirection", up.into()), ("Depth", z)];
        let solid = self.add("IfcExtrudedAreaSolid", values);
        self.shape(["Body", "SweptSolid"], solid)
    }

    fn product(&mut self, entity: &str, placement: InstanceId, shapes: Vec<InstanceId>) -> InstanceId {
        let shape = self.add("IfcProductDefinitionShape", [("Representations", shapes.into())]);
        let product = self.add(entity, [("ObjectPlacement", placement.into()), ("Representation", shape.into())]);
        self.contents.extend((entity != "IfcOpeningElement").then_some(product));
        product
    }

    /// A square column whose placement is beside it.
    pub fn column(&mut self, at: Transform) -> InstanceId {
        let (placement, body) =
            (self.placement(self.storey.1, at * turned([-1.0, 0.5], 0.0)), self.body([1.0, -0.5], [0.4, 0.4, 3.0]));
        self.product("IfcColumn", placement, vec![body])
    }

    /// A straight wall, with an axis or only with a body.
    pub fn wall(&mut self, [start, end]: [[f64; 2]; 2], bears: bool, has_axis: bool) -> InstanceId {
        let (length, angle) =
            ((end[0] - start[0]).hypot(end[1] - start[1]), (end[1] - start[1]).atan2(end[0] - start[0]));
        let placement = self.placement(self.storey.1, turned(start, angle));
        let mut shapes = vec![self.body([length / 2.0, 0.0], [length, if bears { 0.3 } else { 0.12 }, 3.0])];
        if has_axis {
            let points = [self.point(&[0.0, 0.0]), self.point(&[length, 0.0])];
            let line = self.add("IfcPolyline", [("Points", points.into())]);
            shapes.push(self.shape(["Axis", "Curve2D"], line));
        }
        let wall = self.product("IfcWall", placement, shapes);
        self.bearing.extend(bears.then_some(wall));
        wall
    }

    /// A door or window in a wall, at a distance from its start. Gives the opening and what fills it.
    pub fn filling(&mut self, entity: &str, wall: InstanceId, at: f64) -> [InstanceId; 2] {
        let parent = self
            .model
            .instance(wall)
            .ok()
            .and_then(|it| it.attribute("ObjectPlacement").as_instance())
            .expect("it is placed")
            .id();
        let (sill, height) = if entity == "IfcDoor" { (0.0, 2.1) } else { (0.9, 1.4) };
        let hole = self.placement(parent, Transform { origin: [at, 0.0, sill], ..Transform::IDENTITY });
        let (inside, bodies) = (
            self.placement(hole, Transform::IDENTITY),
            [0.5, 0.05].map(|depth| self.body([0.0; 2], [1.0, depth, height])),
        );
        let (opening, filling) =
            (self.product("IfcOpeningElement", hole, vec![bodies[0]]), self.product(entity, inside, vec![bodies[1]]));
        self.add(
            "IfcRelVoidsElement",
            [("RelatingBuildingElement", wall.into()), ("RelatedOpeningElement", opening.into())],
        );
        self.add(
            "IfcRelFillsElement",
            [("RelatingOpeningElement", opening.into()), ("RelatedBuildingElement", filling.into())],
        );
        [opening, filling]
    }

    /// A slab below the current storey, from the origin of a system.
    pub fn slab(&mut self, at: Transform, [x, y]: [f64; 2]) -> InstanceId {
        let placement =
            self.placement(self.storey.1, at * Transform { origin: [0.0, 0.0, -0.2], ..Transform::IDENTITY });
        let body = self.body([x / 2.0, y / 2.0], [x, y, 0.2]);
        self.product("IfcSlab", placement, vec![body])
    }

    /// Goes on in a new storey above.
    pub fn next_storey(&mut self, name: &str) {
        self.close_storey();
        let placement = self.placement(self.storey.1, Transform { origin: [0.0, 0.0, 3.2], ..Transform::IDENTITY });
        let values = [
            ("Name", name.into()),
            ("ObjectPlacement", placement.into()),
            ("CompositionType", Value::enumerator("ELEMENT")),
        ];
        self.storey = (self.add("IfcBuildingStorey", values), placement);
        self.add(
            "IfcRelAggregates",
            [("RelatingObject", self.project.building.into()), ("RelatedObjects", [self.storey.0].into())],
        );
    }

    fn close_storey(&mut self) {
        let contents = std::mem::take(&mut self.contents);
        if !contents.is_empty() {
            self.add(
                "IfcRelContainedInSpatialStructure",
                [("RelatingStructure", self.storey.0.into()), ("RelatedElements", contents.into())],
            );
        }
    }

    /// The finished model.
    pub fn finish(mut self) -> Model {
        self.close_storey();
        for wall in self.bearing {
            let mut wall = self.model.instance_mut(wall).expect("it exists");
            wall.set_property("Pset_WallCommon", "LoadBearing", true).expect("a wall takes properties");
        }
        self.model.clear_history();
        self.model
    }
}

/// Two storeys of an office with a frame of columns, and an oblique wing of load-bearing walls.
pub fn office(schema: &'static Schema, metres: f64) -> Model {
    let (mut site, wing) = (Site::new(schema, metres), turned([31.0, -1.0], 0.5));
    let in_wing = |[x, y]: [f64; 2]| [0, 1].map(|axis| wing.point([x, y, 0.0])[axis]);
    for storey in 0..2 {
        site.slab(Transform::IDENTITY, [24.0, 14.0]);
        for (x, y) in [0.0, 6.0, 12.0, 18.0, 24.0].into_iter().flat_map(|x| [0.0, 8.0, 14.0].map(|y| (x, y))) {
            site.column(turned([x, y], 0.0));
        }
        let corners = [[-0.3, -0.3], [24.3, -0.3], [24.3, 14.3], [-0.3, 14.3], [-0.3, -0.3]];
        for (side, length) in corners.windows(2).zip([24, 14, 24, 14]) {
            let wall = site.wall([side[0], side[1]], false, true);
            (2..length).step_by(3).for_each(|at| _ = site.filling("IfcWindow", wall, f64::from(at) - 0.2));
        }
        for (x, y) in [0.0, 6.0, 12.0, 18.0].into_iter().flat_map(|x| [(x, 5.8), (x, 8.1)]) {
            let wall = site.wall([[x, y], [x + 6.0, y]], false, true);
            site.filling("IfcDoor", wall, 1.5);
        }
        [6.0, 12.1, 18.0].into_iter().for_each(|x| _ = site.wall([[x, -0.3], [x, 5.8]], false, true));
        site.wall([[15.0, 11.5], [15.0, 14.3]], false, true);
        if storey == 0 {
            [0.0, 5.0, 10.0, 15.0]
                .into_iter()
                .for_each(|x| _ = site.wall([[x, 0.0], [x, 9.0]].map(in_wing), true, false));
            [0.0, 9.0].into_iter().for_each(|y| _ = site.wall([[0.0, y], [15.0, y]].map(in_wing), true, true));
            site.next_storey("First floor");
        }
    }
    site.finish()
}
