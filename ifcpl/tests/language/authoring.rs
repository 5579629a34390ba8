//! Constructors, helpers and derived attributes.

use ifcpl::{Host, Program, Run};
use step_io::Derive;

use crate::{failures, only, printed, printed_on, projects};

#[test]
fn a_placed_solid_takes_three_lines() {
    let mut model = ifc4x3::Model::new();
    let text = "wall = createIfcWall(Name = \"North\");
        set_body(wall, cuboid(5, 0.3, 2.5));
        place(wall, (2, 3), PI / 2);";
    printed_on(&mut model, text).unwrap();
    let world = only(&model, "IfcWall").world_placement().unwrap();
    assert_eq!((world.origin, world.axes[0]), ([2.0, 3.0, 0.0], [0.0, 1.0, 0.0]));
    assert_eq!(only(&model, "IfcExtrudedAreaSolid").attribute("Depth").as_real(), Some(2.5));
}

#[test]
fn constructors_take_required_attributes_in_order_and_any_by_name() {
    let text =
        "line = createIfcPolyline([createIfcCartesianPoint((0, 0)), createIfcCartesianPoint(Coordinates = (1, 2))]);
        print(line.Points[1].Coordinates, entity_name(line), createListReal(1, 2));";
    assert_eq!(printed(text), "[1.0, 2.0] IfcPolyline [1.0, 2.0]");
    failures(&[
        ("createIfcCartesianPoint(1, 2);", "only Coordinates"),
        ("createIfcWall(Nmae = \"x\");", "Nmae"),
        ("createIfcMaterial(\"a\", Name = \"b\");", "Name twice"),
    ]);
}

#[test]
fn the_helpers_work_in_every_release_and_in_metres() {
    let text = r#"units SI;
        upper = add_storey(all("IfcBuilding")[0], "Upper", 3);
        wall = set_container(createIfcWall(), upper);
        set_body(wall, cuboid(5, 0.3, 2.5));
        move_by(wall, (1, 0, 0));
        door = createIfcDoor();
        fill(add_opening(wall, at(cuboid(0.9, 0.3, 2.1), (2, 0, 0))), door);
        brick = createIfcMaterial("Brick");
        set_material_layers(wall, [[brick, 0.3]]);
        set_type(wall, createIfcWallType(.STANDARD., Name = "Outer"));
        set_colour(wall, (1, 0, 0));
        classify(wall, "Uniclass", "EF_25");
        add_to_group(wall, createIfcGroup());
        set_property(wall, "Pset_WallCommon", "IsExternal", true);
        twin = duplicate(wall);
        print(world_position(door), container(door).Name, ancestor(door, "IfcBuilding").Name, type_of(twin).Name);
        print(materials(twin) == [brick], remove_property(twin, "Pset_WallCommon", "IsExternal"), property(wall, "Pset_WallCommon", "IsExternal"));"#;
    for mut model in projects() {
        assert_eq!(printed_on(&mut model, text).unwrap(), "(3.0, 0.0, 3.0) Upper Building Outer|true true true");
        assert_eq!(only(&model, "IfcMaterialLayer").attribute("LayerThickness").as_real(), Some(300.0));
        let door = model.instances_of("IfcDoor").unwrap().next().unwrap();
        assert_eq!(door.world_placement().unwrap().origin, [3000.0, 0.0, 3000.0]);
        assert_eq!(ifc_rules::Rules::structure_only(model.schema()).validate(&model).unwrap(), []);
    }
}

#[test]
fn wrong_calls_are_refused() {
    failures(&[
        ("set_container(createIfcWall(), createIfcMaterial(\"x\"));", "takes an IfcSpatialStructureElement here"),
        ("axis = createIfcStructuralCurveMember(); duplicate(axis);", "required but was left unset"),
        ("set_body(createIfcWall(), (1, 2, 3));", "takes a solid"),
        ("set_body(createIfcWall(), cuboid(1, 0, 1));", "sizes above zero"),
        ("set_body(createIfcWall(), mesh([(0, 0, 0)], [(0, 1, 2)]));", "three different points"),
        ("set_property(createIfcWall(), \"Pset_WallCommon\", \"IsExternal\", \"yes\");", "true or false"),
    ]);
}

#[test]
fn what_a_helper_replaced_is_not_used_by_mistake() {
    let start = "wall = set_body(createIfcWall(), cuboid(1, 1, 1)); shapes = wall.Representation.Representations;
        set_body(wall, cuboid(2, 2, 2));";
    assert_eq!(
        printed(&format!("{start} print(wall.Representation.Representations[0].Items[0].Depth, shapes);")),
        "2.0 [a deleted instance]"
    );
    let uses = ["x = shapes[0].Items;", "return shapes;", "remove_at(shapes, 0);"].map(|used| format!("{start}{used}"));
    failures(&[
        (&uses[0], "has replaced this"),
        (&uses[1], "has replaced this"),
        (&uses[2], "read the attribute again"),
    ]);
}

struct Deriving<'a>(ifc_rules::Derivations<'a>, Vec<String>);

impl Host for Deriving<'_> {
    fn print(&mut self, line: &str) {
        self.1.push(line.to_owned());
    }

    fn derivations(&self) -> Option<&dyn Derive> {
        Some(&self.0)
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_host_evaluates_derived_attributes() {
    let rules = ifc_rules::Rules::open(workspace_tests::data("schemas/IFC4.exp")).unwrap();
    let [_, mut model, _] = projects();
    let text = r#"units SI; brick = createIfcMaterial("Brick");
        layers = set_material_layers(createIfcWall(), [[brick, 0.2], [brick, 0.05]]);
        axes = createIfcAxis2Placement3D(createIfcCartesianPoint((0, 0, 0)), RefDirection = createIfcDirection((0, 2, 0)));
        print(layers.TotalThickness, axes.Dim, axes.P[0].DirectionRatios, all("IfcSIUnit")[1].Dimensions.LengthExponent);"#;
    let mut host = Deriving(rules.derivations(), Vec::new());
    Run::new(&Program::compile("test", text).unwrap()).host(&mut host).on_untyped(&mut model).unwrap();
    assert_eq!(host.1, ["0.25 3 [0.0, 1.0, 0.0] 2"]);
}
