//! What `set_property` keeps of the property that it replaces.

use step_io::ifc::{Property, PropertyValue};
use step_io::{ErrorKind, Model, Result, Value};
use workspace_tests::{id, rooted_file};

/// A project in metres. Both walls share a set whose lengths are in millimetres; the first has a type from a library.
const WALLS: &str = "
#1=IFCPROJECT(@,'P',$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));#3=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#4=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#5=IFCWALL(@,'A',$,$,$,$,$,$);#6=IFCWALL(@,'B',$,$,$,$,$,$);
#7=IFCRELDEFINESBYPROPERTIES(@,$,$,(#5,#6),#8);#8=IFCPROPERTYSET(@,'Set',$,(#10,#11,#12,#13,#14,#16,#9));
#9=IFCPROPERTYREFERENCEVALUE('Source',$,$,#17);
#10=IFCPROPERTYSINGLEVALUE('Width','clear',IFCPOSITIVELENGTHMEASURE(900.),#4);
#11=IFCPROPERTYLISTVALUE('Gaps','joints',(IFCLENGTHMEASURE(5.),IFCLENGTHMEASURE(8.)),#4);
#12=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCLENGTHMEASURE(9.),$,#4,$);
#13=IFCPROPERTYTABLEVALUE('Table',$,(IFCREAL(1.)),(IFCLENGTHMEASURE(2.)),$,$,#4,$);
#14=IFCPROPERTYENUMERATEDVALUE('Status',$,(IFCLABEL('NEW')),#15);
#15=IFCPROPERTYENUMERATION('Statuses',(IFCLABEL('NEW'),IFCLABEL('OLD'),IFCLABEL('GONE')),$);
#16=IFCCOMPLEXPROPERTY('Complex',$,'use',(#10));
#17=IFCCLASSIFICATIONREFERENCE($,'7',$,$,$,$);#18=IFCRELASSOCIATESCLASSIFICATION(@,$,$,(#8),#17);
#19=IFCEXTERNALREFERENCERELATIONSHIP($,$,#17,(#10));
#20=IFCPROJECTLIBRARY(@,'L',$,$,$,$,$,#21);#21=IFCUNITASSIGNMENT((#4));#22=IFCRELDECLARES(@,$,$,#20,(#23));
#23=IFCWALLTYPE(@,'T',$,$,(#25),$,$,$,.SHEAR.);#24=IFCRELDEFINESBYTYPE(@,$,$,(#5),#23);
#25=IFCPROPERTYSET(@,'Typed',$,(#26));#26=IFCPROPERTYSINGLEVALUE('Depth',$,IFCLENGTHMEASURE(240.),$);";

fn walls() -> Model {
    ifc4::Model::from_bytes(rooted_file("IFC4", WALLS)).unwrap().into_untyped()
}

fn set(model: &mut Model, object: u64, path: &str, value: impl Into<Value>) -> Result<()> {
    let (set, name) = path.split_once('.').unwrap();
    model.instance_mut(id(model, object)).unwrap().set_property(set, name, value)
}

fn get<'m>(model: &'m Model, object: u64, path: &str) -> Property<'m> {
    let (set, name) = path.split_once('.').unwrap();
    model.by_number(object).unwrap().property(set, name).unwrap()
}

fn record(model: &Model, object: u64, path: &str) -> String {
    get(model, object, path).instance().to_string().split_once('=').unwrap().1.to_owned()
}

#[test]
fn the_unit_and_description_stay_for_the_same_kind_of_measure() {
    let mut model = walls();
    // The first write copies the shared property, and the others change that copy.
    for value in [Value::typed("IfcLengthMeasure", 800.0), 800.0.into(), Value::typed("IfcReal", 800.0)] {
        set(&mut model, 5, "Set.Width", value).unwrap();
        let width = get(&model, 5, "Set.Width");
        assert_eq!(width.si_value(&model.units()), Some(0.8));
        assert_eq!(width.instance().attribute("Description").as_str(), Some("clear"));
    }
    assert_eq!(get(&model, 6, "Set.Width").si_value(&model.units()), Some(0.9));
    set(&mut model, 5, "Set.Width", Value::typed("IfcAreaMeasure", 2.0)).unwrap();
    assert_eq!(record(&model, 5, "Set.Width"), "IFCPROPERTYSINGLEVALUE('Width','clear',IFCAREAMEASURE(2.),$);");
}

#[test]
fn a_list_stays_a_list_and_can_be_written() {
    let mut model = walls();
    set(&mut model, 5, "Set.Gaps", 800.0).unwrap();
    assert_eq!(record(&model, 5, "Set.Gaps"), "IFCPROPERTYLISTVALUE('Gaps','joints',(IFCLENGTHMEASURE(800.)),#4);");
    set(&mut model, 5, "Set.Width", [1, 2]).unwrap();
    let widths = "(IFCPOSITIVELENGTHMEASURE(1.),IFCPOSITIVELENGTHMEASURE(2.))";
    assert_eq!(record(&model, 5, "Set.Width"), format!("IFCPROPERTYLISTVALUE('Width','clear',{widths},#4);"));
    set(&mut model, 5, "Set.Mixed", [Value::from(1), 2.5.into()]).unwrap();
    assert_eq!(record(&model, 5, "Set.Mixed"), "IFCPROPERTYLISTVALUE('Mixed',$,(IFCREAL(1.),IFCREAL(2.5)),$);");
    assert!(set(&mut model, 5, "Set.Mixed", [Value::from(1), "two".into()]).is_err());
}

#[test]
fn one_value_does_not_replace_a_range_a_table_or_a_complex_property() {
    let mut model = walls();
    for name in ["Set.Range", "Set.Table", "Set.Complex", "Set.Source"] {
        let error = set(&mut model, 5, name, 800.0).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidValue && error.message().contains("; edit #"), "{error}");
    }
    assert!(set(&mut model, 5, "Set.Complex/Width", 1.0).unwrap_err().message().contains("a part of #16"));
    assert!(!model.is_edited());
}

#[test]
fn an_enumerated_property_stays_so_and_takes_only_its_values() {
    let mut model = walls();
    set(&mut model, 5, "Set.Status", "NEW").unwrap();
    let error = set(&mut model, 5, "Set.Status", "USED").unwrap_err();
    assert!(error.message().ends_with("use one of 'NEW', 'OLD', 'GONE'") && !model.is_edited(), "{error}");
    set(&mut model, 5, "Set.Status", ["OLD", "GONE"]).unwrap();
    let expected = "IFCPROPERTYENUMERATEDVALUE('Status',$,(IFCLABEL('OLD'),IFCLABEL('GONE')),#15);";
    assert_eq!(record(&model, 5, "Set.Status"), expected);
    assert!(matches!(get(&model, 6, "Set.Status").value(), PropertyValue::Enumerated(values) if values.len() == 1));
}

#[test]
fn an_override_is_in_the_unit_of_the_library_that_the_old_value_came_from() {
    let mut model = walls();
    assert_eq!(get(&model, 5, "Typed.Depth").si_value(&model.units()), Some(0.24));
    set(&mut model, 5, "Typed.Depth", 300.0).unwrap();
    assert_eq!(
        [5, 23].map(|object| get(&model, object, "Typed.Depth").si_value(&model.units())),
        [Some(0.3), Some(0.24)]
    );
}

#[test]
fn copies_keep_what_describes_their_originals() {
    let mut model = walls();
    set(&mut model, 5, "Set.Width", 1.0).unwrap();
    let wall = model.by_number(5).unwrap();
    let copy = wall.property_sets().into_iter().find(|set| set.name == "Set").unwrap();
    assert_ne!(copy.instance.number(), 8);
    assert_eq!(copy.instance.inverse("HasAssociations").unwrap().count(), 1);
    assert_eq!(copy.get("Width").unwrap().instance().inverse("HasExternalReferences").unwrap().count(), 1);
}

#[test]
fn the_overrides_of_ifc2x3_are_read_and_written() {
    let records = "#1=IFCWALL(@,$,$,$,$,$,$);#2=IFCWALL(@,$,$,$,$,$,$);#3=IFCPROPERTYSET(@,'Set',$,(#4,#5));
        #4=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(1),$);#5=IFCPROPERTYSINGLEVALUE('B',$,IFCINTEGER(2),$);
        #6=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(3),$);#7=IFCRELOVERRIDESPROPERTIES(@,$,$,(#1),#3,(#6));
        #8=IFCRELDEFINESBYPROPERTIES(@,$,$,(#2),#3);";
    let mut model = ifc2x3::Model::from_bytes(rooted_file("IFC2X3", records)).unwrap().into_untyped();
    let values = |model: &Model| {
        [(1, "Set.A"), (1, "Set.B"), (2, "Set.A"), (2, "Set.B")]
            .map(|(object, path)| get(model, object, path).single().as_integer().unwrap())
    };
    assert_eq!(values(&model), [3, 2, 1, 2]);
    set(&mut model, 1, "Set.B", 5).unwrap();
    assert_eq!(values(&model), [3, 5, 1, 2]);
    set(&mut model, 1, "Set.A", 4).unwrap();
    assert_eq!(values(&model), [4, 5, 1, 2]);
}

#[test]
fn both_leaves_of_a_door_are_read_and_no_override_hides_them() {
    let records = "#1=IFCDOOR(@,$,$,$,$,$,$,$,$,$,$,$);#2=IFCRELDEFINESBYTYPE(@,$,$,(#1),#3);
        #3=IFCDOORTYPE(@,'T',$,$,(#4,#5),$,$,$,.DOOR.,.DOUBLE_DOOR_SINGLE_SWING.,$,$);
        #4=IFCDOORPANELPROPERTIES(@,'Leaf',$,$,.SWINGING.,0.75,.LEFT.,$);
        #5=IFCDOORPANELPROPERTIES(@,'Leaf',$,$,.SWINGING.,0.25,.RIGHT.,$);";
    let mut model = ifc4::Model::from_bytes(rooted_file("IFC4", records)).unwrap().into_untyped();
    let leaves = model.by_number(1).unwrap().property_sets().remove(0).properties;
    let widths = leaves.iter().filter(|property| property.name() == "PanelWidth");
    assert_eq!(widths.map(|width| width.single().as_real().unwrap()).collect::<Vec<_>>(), [0.75, 0.25]);
    assert!(set(&mut model, 1, "Leaf.PanelWidth", 0.5).unwrap_err().message().contains("2 different properties"));
    set(&mut model, 3, "Leaf.PanelDepth", 40.0).unwrap();
    assert_eq!(model.by_number(5).unwrap().attribute("PanelDepth").as_real(), Some(40.0));
}
