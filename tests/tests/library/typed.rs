use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use ifc4x3::prelude::*;
use step_io::ErrorKind;
use step_io::ifc::Uuid;
use workspace_tests::model;

const HOUSE: &str = "#1=IFCBUILDINGSTOREY(@,'Ground',$,$,$,$,$,$,0.);#2=IFCWALL(@,'North \\X\\E4',$,$,$,$,$,.SHEAR.);
#3=IFCWALLSTANDARDCASE(@,'South',$,$,$,$,$,$);#4=IFCDOOR(@,$,$,$,$,$,$,2.1,$,$,$,$);
#5=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#2,#3,#4),#1);#6=IFCCARTESIANPOINT((1.,2.));
#7=IFCPROPERTYSINGLEVALUE('Width',$,IFCPOSITIVELENGTHMEASURE(0.3),$);";

#[test]
fn views_walk_attributes_inverses_and_subtypes() {
    let model = model(HOUSE);
    assert_eq!(model.all::<IfcWall>().map(|it| it.name().unwrap()).collect::<Vec<_>>(), ["North ä", "South"]);
    let wall = model.all::<IfcWall>().next().unwrap();
    let relation = wall.contained_in_structure().next().unwrap();
    assert_eq!(relation.relating_structure().unwrap().name(), Some("Ground"));
    let door = relation.related_elements().unwrap().get(2).unwrap();
    assert!(door.downcast::<IfcWall>().is_none() && door.cast::<ifc4::IfcDoor>().is_none());
    assert_eq!(door.downcast::<IfcDoor>().unwrap().overall_height(), Some(IfcPositiveLengthMeasure(2.1)));
    assert!(matches!(door.subtype(), IfcProductSubtype::IfcElement(_)));
    assert!(matches!(wall.subtype(), IfcWallSubtype::Other(_)));
    assert_eq!(wall.upcast::<IfcRoot>().id(), wall.id().upcast());
    assert_eq!(model.by_global_id(wall.global_id().unwrap()), Some(wall.instance()));
}

#[test]
fn access_by_name_has_the_schemas_metadata() {
    let model = model(HOUSE);
    let wall = model.by_number(3).unwrap();
    let name = wall.entity().attribute("name").unwrap();
    assert_eq!((name.name(), name.is_optional(), name.declared_by().name()), ("Name", true, "IfcRoot"));
    assert_eq!(name.ty().base().to_string(), "STRING(255)");
    assert_eq!(wall.entity().supertypes()[0].name(), "IfcWall");
    assert_eq!(wall.inverse("ContainedInStructure").unwrap().map(Instance::number).collect::<Vec<_>>(), [5]);
    assert_eq!(wall.get("Colour").unwrap_err().kind(), ErrorKind::UnknownName);
    assert!(model.schema().entity("IfcSIUnit").unwrap().attributes()[0].is_derived());
}

#[test]
fn selects_take_members_through_nesting_and_subtypes() {
    let mut model = Model::new();
    let metre = model.add(IfcSIUnit::new(IfcUnitEnum::LENGTHUNIT, IfcSIUnitName::METRE)).unwrap();
    assert_eq!(IfcUnit::from(metre), IfcUnit::IfcNamedUnit(metre.upcast()));
    let value = IfcValue::from(IfcMeasureValue::from(IfcLengthMeasure(2.0)));
    let measure = model.add(IfcMeasureWithUnit::new(value, metre)).unwrap();
    assert_eq!(model.get(measure).unwrap().value_component().unwrap(), IfcValueRef::IfcLengthMeasure(2.0.into()));
    assert_eq!(model.get(measure).unwrap().to_string(), "#2=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(2.),#1);");
    assert_eq!(model.get(metre).unwrap().to_string(), "#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);");
}

#[test]
fn enumerations_print_and_parse() {
    assert_eq!(IfcWallTypeEnum::SHEAR.to_string(), "SHEAR");
    assert_eq!("shear".parse::<IfcWallTypeEnum>().unwrap(), IfcWallTypeEnum::SHEAR);
    assert!("IGLOO".parse::<IfcWallTypeEnum>().unwrap_err().to_string().contains("PARAPET"));
    assert!(IfcWallTypeEnum::ITEMS.iter().all(|item| item.as_str() == format!("{item:?}")));
}

#[test]
fn global_ids_convert_to_and_from_uuids() {
    // The pair is what IfcOpenShell's `guid.compress` gives.
    let uuid = Uuid::parse_str("01234567-89ab-cdef-0123-456789abcdef").unwrap();
    assert_eq!(GlobalId::from_uuid(uuid).as_str(), "018qLdYQlDxm4ZHMU9gytl");
    assert_eq!("018qLdYQlDxm4ZHMU9gytl".parse::<GlobalId>().unwrap().to_uuid(), uuid);
    assert!("418qLdYQlDxm4ZHMU9gytl".parse::<GlobalId>().is_err());
    assert_ne!(IfcGloballyUniqueId::random(), IfcGloballyUniqueId::random());
}

#[test]
fn models_cross_threads() {
    let model = model(HOUSE);
    assert_eq!(std::thread::scope(|scope| scope.spawn(|| model.len()).join().unwrap()), 7);
    assert_eq!(std::thread::spawn(move || model.len()).join().unwrap(), 7);
}

struct Counting;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

// SAFETY: every call goes to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn reading_through_a_view_allocates_nothing() {
    let model = model(HOUSE);
    let (wall, point) = (model.all::<IfcWall>().next().unwrap(), model.all::<IfcCartesianPoint>().next().unwrap());
    let property = model.all::<IfcPropertySingleValue>().next().unwrap();
    wall.contained_in_structure().count();
    let before = ALLOCATIONS.get();
    assert_eq!((wall.name(), wall.predefined_type()), (Some("North ä"), Some(IfcWallTypeEnum::SHEAR)));
    assert_eq!(point.coordinates().unwrap().iter().map(|it| *it).sum::<f64>(), 3.0);
    assert_eq!(property.nominal_value(), Some(IfcValueRef::IfcPositiveLengthMeasure(0.3.into())));
    assert_eq!(wall.contained_in_structure().next().unwrap().related_elements().unwrap().iter().count(), 3);
    assert_eq!(ALLOCATIONS.get(), before);
}
