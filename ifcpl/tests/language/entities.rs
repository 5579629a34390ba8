use workspace_tests::model;

use crate::{failures, printed, printed_on};

const HOUSE: &str = "
#1=IFCBUILDINGSTOREY(@,'Ground',$,$,$,$,$,$,3.);
#2=IFCWALL(@,'North',$,$,$,$,$,.SHEAR.);
#3=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#2),#1);
#4=IFCPROPERTYSINGLEVALUE('Width',$,IFCLENGTHMEASURE(250.),$);
#5=IFCPROPERTYSET(@,'Mine',$,(#4));
#6=IFCRELDEFINESBYPROPERTIES(@,$,$,(#2),#5);
#7=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#8=IFCUNITASSIGNMENT((#7));
#9=IFCPROJECT(@,'P',$,$,$,$,$,#8);
#10=IFCOPENINGELEMENT(@,7,$,$,$,$,$,$);
#11=IFCRELVOIDSELEMENT(@,$,$,#2,#10);
#12=IFCMATERIAL(7,$,$);
#13=IFCCARTESIANPOINT((1.,2.));";

fn on_house(text: &str) -> String {
    printed_on(&mut model(HOUSE), &format!("wall = all(\"IfcWall\")[0]; {text}"))
        .unwrap_or_else(|it| it.message().to_owned())
}

#[test]
fn attributes_inverses_and_properties_are_read() {
    assert_eq!(
        on_house("print(wall, wall.Name, wall.predefinedtype, exists(wall.Tag));"),
        "#2 IfcWall North .SHEAR. false"
    );
    assert_eq!(on_house("print(wall.ContainedInStructure[0].RelatingStructure.Elevation, wall.FillsVoids);"), "3.0 []");
    assert_eq!(
        on_house("o = all(\"IfcOpeningElement\")[0]; print(o.VoidsElements.RelatingBuildingElement == wall, o.Name);"),
        "true unset"
    );
    assert_eq!(
        on_house(
            r#"print(isa(wall, "IfcElement"), isa(wall, "IfcDoor"), isa(1, "IfcWall"), count(all("IfcProduct")));"#
        ),
        "true false false 3"
    );
    assert_eq!(
        on_house(
            r#"print(property(wall, "Mine", "Width"), property_si(wall, "Mine", "Width"), property(wall, "Mine", "X"));"#
        ),
        "250.0 0.25 unset"
    );
    assert!(on_house("x = all(\"IfcMaterial\")[0].Name;").contains("Name holds 7, which does not fit"));
}

#[test]
fn values_take_the_attributes_type() {
    let text = r#"w = createIfcWall(); w.PredefinedType = "shear"; print(w.PredefinedType == IfcWallTypeEnum.SHEAR, exists(w.GlobalId));
        w.PredefinedType = unset; p = createIfcCartesianPoint(); p.Coordinates = [1, 2]; p.Coordinates[1] += 1; print(w.PredefinedType, p.Coordinates);"#;
    assert_eq!(printed(text), "true true|unset [1.0, 3.0]");

    let mut model = model(HOUSE);
    let text = r#"values = [1, 1.5, "a", true, createIfcAreaMeasure(2), all("IfcProperty")[0].NominalValue, createIfcLogical(.UNKNOWN.), createIfcBinary("101")];
        for (i = 0; i < count(values); i++) { p = createIfcPropertySingleValue(); p.Name = "P"; p.NominalValue = values[i]; }
        c = createIfcIndexedPolyCurve(); c.Points = createIfcCartesianPointList2D(); c.Points.CoordList = [(0, 0), (1, 0)];
        add(c.Segments, createIfcLineIndex((1, 2)));"#;
    printed_on(&mut model, text).unwrap();
    let saved = String::from_utf8(model.to_bytes()).unwrap();
    let expected = [
        "IFCINTEGER(1)",
        "IFCREAL(1.5)",
        "IFCLABEL('a')",
        "IFCBOOLEAN(.T.)",
        "IFCAREAMEASURE(2.)",
        "'P',$,IFCLENGTHMEASURE(250.)",
        "IFCLOGICAL(.U.)",
        "IFCBINARY(\"15\")",
        "(IFCLINEINDEX((1,2)))",
    ];
    expected.iter().for_each(|text| assert!(saved.contains(text), "{text} in {saved}"));
}

#[test]
fn an_aggregate_attribute_is_live_and_assignment_copies() {
    let text = "r = wall.ContainedInStructure[0]; elements = r.RelatedElements; door = createIfcDoor();
        add(elements, door); add(elements, door); print(count(r.RelatedElements), door.ContainedInStructure[0] == r);
        own = [wall]; r.RelatedElements = own; add(own, door); add(elements, createIfcSlab()); print(count(r.RelatedElements), door.ContainedInStructure);";
    assert_eq!(on_house(text), "2 true|1 []");

    let mut model = model(HOUSE);
    let text = "p = all(\"IfcCartesianPoint\")[0]; line = createIfcPolyline(); line.Points = createListIfcCartesianPoint();
        add(line.Points, p); add(line.Points, p); add(p.Coordinates, 3);
        list = createIfcCartesianPointList3D(); add(list.CoordList, [1]); add(list.CoordList[0], 2); add(list.CoordList[0], 3);";
    printed_on(&mut model, text).unwrap();
    let records = [13, 14, 15].map(|number| model.by_number(number).unwrap().to_string());
    assert_eq!(
        records,
        [
            "#13=IFCCARTESIANPOINT((1.,2.,3.));",
            "#14=IFCPOLYLINE((#13,#13));",
            "#15=IFCCARTESIANPOINTLIST3D(((1.,2.,3.)),$);"
        ]
    );
}

#[test]
fn every_assignment_is_checked() {
    failures(&[
        ("createIfcWall().Name = 1;", "IfcWall.Name: it takes IfcLabel (STRING(255)), not an integer"),
        (&format!("createIfcWall().Name = \"{}\";", "x".repeat(256)), "that has 256 characters"),
        ("createIfcWall().Nmae = 1;", "no explicit attribute `Nmae`"),
        ("createIfcWall().PredefinedType = .GATE.;", "use one of"),
        ("x = IfcWallTypeEnum.GATE;", "use one of"),
        ("createIfcWall().ObjectPlacement = createIfcDoor();", "not #2 IfcDoor"),
        ("createIfcWall().GlobalId = unset;", "is required"),
        ("createIfcWall().HasOpenings = [];", "it is an inverse"),
        ("add(createIfcWall().HasOpenings, 1);", "is an inverse"),
        ("x = createIfcSIUnit().Dimensions;", "is derived"),
        ("x = createIfcLine().Dim;", "is derived"),
        ("createIfcCartesianPoint().Coordinates = (1, 2, 3, 4);", "not 4 members"),
        ("p = createIfcCartesianPoint(); p.Coordinates = (1, 2, 3); add(p.Coordinates, 4);", "not 4 members"),
        (
            "add(createIfcCartesianPoint().Coordinates, true);",
            "IfcCartesianPoint.Coordinates: it takes IfcLengthMeasure",
        ),
        ("createIfcBuildingStorey().Elevation = 1e308 * 10;", "not the real inf"),
        ("w = createIfcWall(); createIfcRelAggregates().RelatedObjects = [w, w];", "without duplicates"),
        ("createIfcPropertySingleValue().NominalValue = createIfcWall();", "it takes IfcValue, not"),
        ("createIfcIndexedPolyCurve().Segments = [[1, 2]];", "give it a type, as in `createIfcArcIndex(x)`"),
        ("add(createListIfcCartesianPoint(), createIfcWall());", "this collection: it takes IfcCartesianPoint"),
        ("add(createListListInteger(), 1);", "takes collections"),
        ("add(createListListInteger(), [1.5]);", "it takes INTEGER"),
        ("x = createIfcProduct();", "is abstract"),
        ("x = createIfcWal();", "has no `IfcWal`"),
        ("x = createIfcWall(1);", "takes no argument"),
        ("x = createIfcLabel();", "needs the value"),
        ("x = all(\"IfcLabel\");", "is none"),
        ("x = isa(1, 2);", "an entity's name"),
        ("x = property(1, 2, 3);", "takes an entity"),
        ("x = createIfcWall().ObjectPlacement.PlacementRelTo;", "test it with `exists`"),
        ("x = 1; x.Name = 2;", "only entities"),
    ]);
}

#[test]
fn what_is_returned_or_attached_must_be_complete() {
    failures(&[
        ("return createIfcMaterial();", "IfcMaterial.Name is required but was left unset"),
        (
            "w = createIfcWall(); w.ObjectPlacement = createIfcLocalPlacement(); return [w];",
            "RelativePlacement is required",
        ),
        ("w = createIfcWall(); createIfcRelAggregates().RelatingObject = w; return w;", "RelatedObjects is required"),
        ("l = createIfcPolyline(); l.Points = []; return l;", "IfcPolyline.Points has too few members"),
    ]);
    let attachments = [
        "wall.Name = \"Changed\"; wall.Representation = createIfcProductDefinitionShape();",
        "add(createIfcRelDefinesByType().RelatedObjects, wall);",
        "wall.ContainedInStructure[0].RelatedElements = [];",
        "wall.Name = \"Changed\"; x = 1 / 0;",
    ];
    for text in attachments {
        let mut house = model(HOUSE);
        printed_on(&mut house, &format!("wall = all(\"IfcWall\")[0]; {text}")).expect_err(text);
        assert_eq!((house.to_bytes(), house.can_undo()), (model(HOUSE).to_bytes(), false), "{text}");
    }
}

#[test]
fn unfinished_strays_go_with_their_parts() {
    let mut model = ifc4x3::Model::new();
    let text = "p = createIfcCartesianPoint(); p.Coordinates = (0, 0); line = createIfcLine(); line.Pnt = p;
        add(createIfcGeometricSet().Elements, line); createIfcWall();";
    printed_on(&mut model, text).unwrap();
    assert_eq!(model.instances().map(|it| it.entity().name()).collect::<Vec<_>>(), ["IfcWall"]);
    assert!(model.undo() && model.is_empty());
}

#[test]
fn a_reading_run_cannot_change_the_model() {
    let house = model(HOUSE);
    for text in
        ["createIfcWall();", "all(\"IfcWall\")[0].Name = \"x\";", "add(all(\"IfcCartesianPoint\")[0].Coordinates, 1);"]
    {
        let error = ifcpl::Run::new(&ifcpl::Program::compile("test", text).unwrap()).reading(&house).unwrap_err();
        assert!(error.message().contains("only read"), "{error}");
    }
}
