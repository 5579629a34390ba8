use ifc4x3::prelude::*;
use step_io::ErrorKind;
use workspace_tests::{id, model, numbers};

/// Two walls on a storey. The first has a style, a layer, an opening with a door, and properties of its own.
pub const BUILDING: &str = "
#1=IFCPROJECT(@,'P',$,$,$,$,(#2),#4);#2=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#7,$);
#3=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Model',*,*,*,*,#2,$,.MODEL_VIEW.,$);#4=IFCUNITASSIGNMENT((#5));
#5=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#6=IFCCARTESIANPOINT((0.,0.,0.));#7=IFCAXIS2PLACEMENT3D(#6,$,$);
#8=IFCBUILDINGSTOREY(@,'Ground',$,$,$,$,$,$,$);#9=IFCRELAGGREGATES(@,$,$,#1,(#8));
#10=IFCWALL(@,'First',$,$,$,#11,$,$);#11=IFCPRODUCTDEFINITIONSHAPE($,$,(#12));#12=IFCSHAPEREPRESENTATION(#3,'Body','CSG',(#13));
#13=IFCBLOCK(#7,1.,1.,1.);#14=IFCSTYLEDITEM(#13,(#15),$);#15=IFCSURFACESTYLE($,.BOTH.,(#16));#16=IFCSURFACESTYLESHADING(#17,$);
#17=IFCCOLOURRGB($,1.,0.,0.);#18=IFCOPENINGELEMENT(@,$,$,$,$,$,$,$);#19=IFCRELVOIDSELEMENT(@,$,$,#10,#18);
#20=IFCDOOR(@,$,$,$,$,$,$,$,$,$,$,$);#21=IFCRELFILLSELEMENT(@,$,$,#18,#20);#22=IFCPROPERTYSINGLEVALUE('P',$,IFCLABEL('x'),$);
#23=IFCPROPERTYSET(@,'Own',$,(#22));#24=IFCRELDEFINESBYPROPERTIES(@,$,$,(#10),#23);
#30=IFCWALL(@,'Second',$,$,$,#31,$,$);#31=IFCPRODUCTDEFINITIONSHAPE($,$,(#32));#32=IFCSHAPEREPRESENTATION(#3,'Body','CSG',(#33));
#33=IFCSPHERE(#7,1.);#34=IFCPRESENTATIONLAYERASSIGNMENT('Walls',$,(#12,#32),$);#35=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#10,#20,#30),#8);
#36=IFCWALLTYPE(@,'T',$,$,$,$,$,$,.SHEAR.);#37=IFCRELDEFINESBYTYPE(@,$,$,(#10,#30),#36);#38=IFCMATERIAL('Brick',$,$);
#39=IFCRELASSOCIATESMATERIAL(@,$,$,(#36),#38);#40=IFCRELCONNECTSELEMENTS(@,$,$,$,#10,#30);";

#[test]
fn a_plain_delete_refuses_and_names_who_refers() {
    let mut model = model(BUILDING);
    let [door, fills] = [20, 21].map(|number| id(&model, number));
    let error = model.delete([door, fills]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::StillReferenced);
    assert!(
        error
            .to_string()
            .contains("#20 IfcDoor: still referred to by #35 IfcRelContainedInSpatialStructure.RelatedElements"),
        "{error}"
    );
    assert!(!model.is_edited());
}

#[test]
fn detaching_clears_references_but_breaks_no_required_attribute() {
    let mut model = model(BUILDING);
    let [shape, door, fills] = [31, 20, 21].map(|number| id(&model, number));
    assert!(
        model
            .delete_detaching([door])
            .unwrap_err()
            .to_string()
            .contains("#21 IfcRelFillsElement.RelatedBuildingElement")
    );
    assert!(!model.is_edited());
    model.delete_detaching([shape, door, fills]).unwrap();
    assert!(!model.by_number(30).unwrap().attribute("Representation").is_set());
    assert!(model.by_number(35).unwrap().to_string().ends_with("(#10,#30),#8);"));
}

#[test]
fn a_deep_delete_takes_what_only_the_deleted_used() {
    let mut model = model(BUILDING);
    let [first, second] = [10, 30].map(|number| id(&model, number));
    model.delete_deep([first]).unwrap();
    assert_eq!(numbers(&model), [1, 2, 3, 4, 5, 6, 7, 8, 9, 20, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39]);
    model.delete_deep([second]).unwrap();
    assert_eq!(numbers(&model), [1, 2, 3, 4, 5, 6, 7, 8, 9, 20, 35]);
    assert_eq!(Model::from_bytes(model.to_bytes()).unwrap().diagnostics(), []);
}

#[test]
fn a_deep_delete_spares_objects_that_were_not_named() {
    let mut model = ifc2x3::Model::new();
    let project = model.start_project(&ProjectOptions::new("P")).unwrap();
    assert_eq!(model.delete_deep(project.owner_history).unwrap_err().kind(), ErrorKind::StillReferenced);
}

#[test]
fn a_relationship_goes_with_an_optional_end() {
    let records = "#1=IFCSPACE(@,$,$,$,$,$,$,.ELEMENT.,.INTERNAL.,$);#2=IFCWALL(@,$,$,$,$,$,$);
        #3=IFCRELSPACEBOUNDARY(@,$,$,#1,#2,$,.PHYSICAL.,.INTERNAL.);";
    let mut model = ifc2x3::Model::from_bytes(workspace_tests::rooted_file("IFC2X3", records)).unwrap();
    let wall = id(&model, 2);
    model.delete_deep([wall]).unwrap();
    assert_eq!(numbers(&model), [1]);
}

#[test]
fn what_stays_does_not_move_when_its_parent_placement_must_go() {
    let text = workspace_tests::rooted_file(
        "IFC2X3",
        "#1=IFCCARTESIANPOINT((1.,2.,3.));#2=IFCDIRECTION((0.,1.,0.));#3=IFCAXIS2PLACEMENT3D(#1,$,#2);#4=IFCLOCALPLACEMENT($,#3);
        #5=IFCLOCALPLACEMENT(#4,#3);#6=IFCLOCALPLACEMENT(#5,#3);#7=IFCWALL(@,$,$,$,#4,$,$);#8=IFCOPENINGELEMENT(@,$,$,$,#5,$,$);
        #9=IFCRELVOIDSELEMENT(@,$,$,#7,#8);#10=IFCDOOR(@,$,$,$,#6,$,$,$,$);",
    );
    let mut model = ifc2x3::Model::from_bytes(text).unwrap();
    let (wall, door) = (id(&model, 7), id(&model, 10));
    let before = model.instance(door).unwrap().world_placement().unwrap();
    let part = model.extract([door]).unwrap();
    model.delete_deep([wall]).unwrap();
    for model in [&model, &part] {
        assert_eq!(model.by_number(10).unwrap().world_placement().unwrap(), before);
        assert_eq!((model.all::<ifc2x3::IfcLocalPlacement>().len(), model.len()), (1, 6));
    }
}

/// A column on the crossing of two axes of a grid that stands at (50, 60).
pub const ON_A_GRID: &str = "
#1=IFCCARTESIANPOINT((50.,60.,0.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);#3=IFCLOCALPLACEMENT($,#2);
#4=IFCCARTESIANPOINT((0.,2.));#5=IFCCARTESIANPOINT((7.,2.));#6=IFCCARTESIANPOINT((7.,0.));#7=IFCPOLYLINE((#4,#5));
#8=IFCPOLYLINE((#6,#5));#9=IFCGRIDAXIS('A',#7,.T.);#10=IFCGRIDAXIS('1',#8,.T.);#11=IFCGRID(@,$,$,$,#3,$,(#9),(#10),$,$);
#12=IFCVIRTUALGRIDINTERSECTION((#9,#10),(0.,0.));#13=IFCGRIDPLACEMENT($,#12,$);#14=IFCCOLUMN(@,$,$,$,#13,$,$,$);";

/// Each effect as a line.
fn effects(model: &mut Model, number: u64) -> Vec<String> {
    let named = id(model, number);
    let effects = model.delete_deep_with_report([named]).unwrap().effects;
    effects.iter().map(|effect| format!("{} {:?}", effect.id, effect.kind)).collect()
}

fn refusal(records: &str, number: u64) -> String {
    let mut model = model(records);
    let named = id(&model, number);
    let error = model.delete_deep([named]).unwrap_err();
    assert!(error.kind() == ErrorKind::StillReferenced && !model.is_edited(), "{error}");
    error.message().to_owned()
}

#[test]
fn what_goes_unnamed_and_what_loses_something_is_listed() {
    let lost = |number: u64, what: &str| format!("#{number} Lost(\"{what}\")");
    let expected = ["#18 Deleted".to_owned(), lost(20, "IfcRelFillsElement"), lost(30, "IfcRelConnectsElements")];
    assert_eq!(effects(&mut model(BUILDING), 10), expected);
    assert_eq!(effects(&mut model(BUILDING), 17), [lost(13, "IfcStyledItem")]);
    assert_eq!(effects(&mut model(BUILDING), 33), [lost(30, "Representation")]);
}

#[test]
fn what_is_described_outlasts_its_description() {
    let mut model = model(
        "#1=IFCWALLTYPE(@,'T',$,$,$,$,$,$,.SHEAR.);#2=IFCMATERIAL('Brick',$,$);#3=IFCRELASSOCIATESMATERIAL(@,$,$,(#1),#2);",
    );
    assert_eq!(effects(&mut model, 2), ["#1 Lost(\"IfcRelAssociatesMaterial\")"]);
    assert_eq!(numbers(&model), [1]);
}

#[test]
fn a_column_stays_in_place_without_its_grid() {
    let mut model = model(ON_A_GRID);
    assert_eq!(effects(&mut model, 11), ["#14 Lost(\"IfcGridPlacement\")"]);
    assert_eq!(model.by_number(14).unwrap().world_placement().unwrap().origin, [57.0, 62.0, 0.0]);
    assert_eq!(model.all::<IfcGridAxis>().len() + model.all::<IfcPolyline>().len(), 0);
}

#[test]
fn nothing_loses_its_place_or_its_units() {
    assert!(
        refusal(ON_A_GRID, 12)
            .starts_with("#12 IfcVirtualGridIntersection: #14 IfcColumn.ObjectPlacement cannot do without #13")
    );
    assert!(refusal(BUILDING, 5).contains("#4 IfcUnitAssignment.Units cannot do without it"));
    assert!(refusal(BUILDING, 1).contains("would lose the units"));
    assert!(refusal(BUILDING, 9).contains("#8 IfcBuildingStorey is not valid without it"));
}

/// A sign 5 along a line, whose alignment stands at (0, 9).
pub const ALONG_A_LINE: &str = "
#1=IFCCARTESIANPOINT((0.,9.,0.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);#3=IFCLOCALPLACEMENT($,#2);#4=IFCCARTESIANPOINT((20.,9.,0.));
#5=IFCPOLYLINE((#1,#4));#6=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#2,$);#7=IFCSHAPEREPRESENTATION(#6,'Axis','Curve3D',(#5));
#8=IFCPRODUCTDEFINITIONSHAPE($,$,(#7));#9=IFCALIGNMENT(@,$,$,$,#3,#8,$);
#10=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(5.),$,$,$,#5);#11=IFCAXIS2PLACEMENTLINEAR(#10,$,$);
#12=IFCLINEARPLACEMENT($,#11,$);#13=IFCSIGN(@,$,$,$,#12,$,$,$);";

#[test]
fn an_alignment_that_alone_places_something_is_not_deleted() {
    assert!(refusal(ALONG_A_LINE, 9).contains("#12 IfcLinearPlacement lies along it"));
    assert_eq!(effects(&mut model(&ALONG_A_LINE.replace("PLACEMENT($,#11", "PLACEMENT(#3,#11")), 9), [""; 0]);
}

#[test]
fn a_connection_outlasts_its_last_bolt() {
    let mut model = model(
        "#1=IFCBEAM(@,$,$,$,$,$,$,$);#2=IFCCOLUMN(@,$,$,$,$,$,$,$);#3=IFCFASTENER(@,$,$,$,$,$,$,$);
        #4=IFCRELCONNECTSWITHREALIZINGELEMENTS(@,'Joint',$,$,#1,#2,(#3),$);",
    );
    effects(&mut model, 3);
    let joint = model.by_global_id("0000000000000000000004").unwrap();
    assert!(joint.to_string().ends_with("=IFCRELCONNECTSELEMENTS('0000000000000000000004',$,'Joint',$,$,#1,#2);"));
}

#[test]
fn a_long_chain_of_placements_is_bypassed_once() {
    const WALLS: u64 = 3_000;
    let link = |wall: u64| {
        let at = wall * 10;
        let parent = if wall == 1 { "$".to_owned() } else { format!("#{}", at - 10) };
        format!(
            "#{at}=IFCLOCALPLACEMENT({parent},#2);#{}=IFCWALL('',$,$,$,$,#{at},$,$);
            #{}=IFCLOCALPLACEMENT(#{at},#2);#{}=IFCCOLUMN('',$,$,$,$,#{1},$,$);",
            at + 1,
            at + 2,
            at + 3
        )
    };
    let records = "#1=IFCCARTESIANPOINT((1.,0.,0.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);".to_owned();
    let records = records + &(1..=WALLS).map(link).collect::<String>();
    let mut model = ifc2x3::Model::from_bytes(workspace_tests::file("IFC2X3", &records)).unwrap();
    let walls: Vec<_> = model.all::<ifc2x3::IfcWall>().map(|wall| wall.id()).collect();
    let slots = model.slot_count();
    assert_eq!(model.delete_deep(walls).unwrap().len() as u64, 2 * WALLS + 2);
    assert_eq!(u64::from(model.slot_count() - slots), 2 * WALLS);
    assert_eq!(model.by_number(WALLS * 10 + 3).unwrap().world_placement().unwrap().origin[0], WALLS as f64 + 1.0);
}

#[test]
fn the_project_takes_over_the_georeference_of_a_deleted_site() {
    let mut model = model(
        "#1=IFCPROJECT(@,'P',$,$,$,$,$,$);#2=IFCSITE(@,$,$,$,$,$,$,$,$,$,$,$,$);#3=IFCRELAGGREGATES(@,$,$,#1,(#2));
        #4=IFCPROPERTYSINGLEVALUE('Eastings',$,IFCREAL(7.),$);#5=IFCPROPERTYSET(@,'ePSet_MapConversion',$,(#4));
        #6=IFCRELDEFINESBYPROPERTIES(@,$,$,(#2),#5);",
    );
    assert_eq!(effects(&mut model, 2), ["#1 Lost(\"IfcRelAggregates\")"]);
    assert!(model.project().unwrap().property("ePSet_MapConversion", "Eastings").is_some());
}

#[test]
fn a_library_stays_only_for_types_that_are_measured_in_its_units() {
    let library = "#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#2=IFCUNITASSIGNMENT((#1));
        #3=IFCPROJECTLIBRARY(@,$,$,$,$,$,$,#2);#4=IFCRELDECLARES(@,$,$,#3,(#5));#5=IFCSLABTYPE(@,'T',$,$,$,$,$,$,.FLOOR.);
        #6=IFCQUANTITYLENGTH('Width',$,$,200.,$);#7=IFCELEMENTQUANTITY(@,'Sizes',$,$,(#6));";
    assert_eq!(effects(&mut model(library), 3), ["#5 Lost(\"IfcRelDeclares\")"]);
    let measured = library.replace("'T',$,$,$", "'T',$,$,(#7)");
    assert!(refusal(&measured, 3).starts_with("#3 IfcProjectLibrary: #5 IfcSlabType would lose the units"));
}
