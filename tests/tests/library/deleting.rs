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
