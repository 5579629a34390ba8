//! Typed keys of properties, and what `set_property` learns from the standard sets.

use ifc4::prelude::*;
use ifc4::psets::{self, PEnumElementStatus, pset_wall_common, qto_wall_base_quantities};
use step_io::ErrorKind;
use step_io::ifc::keys::Bounds;
use workspace_tests::{id, rooted_file};

include!(concat!(env!("OUT_DIR"), "/acme.rs"));

/// A project in millimetres. Both walls share sets; the first has a type from a library in centimetres.
const WALLS: &str = "
#1=IFCPROJECT(@,'P',$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#4=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#5=IFCWALL(@,'A',$,$,$,$,$,$);#6=IFCWALL(@,'B',$,$,$,$,$,$);
#7=IFCRELDEFINESBYPROPERTIES(@,$,$,(#5,#6),#8);#8=IFCPROPERTYSET(@,'Pset_WallCommon',$,(#9,#10,#11));
#9=IFCPROPERTYSINGLEVALUE('FireRating','tested',IFCTEXT('R60'),$);#10=IFCPROPERTYSINGLEVALUE('Status',$,IFCLABEL('New'),$);
#11=IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCLABEL('yes'),$);
#12=IFCRELDEFINESBYPROPERTIES(@,$,$,(#5,#6),#13);#13=IFCELEMENTQUANTITY(@,'Qto_WallBaseQuantities',$,$,(#14));
#14=IFCQUANTITYLENGTH('Width',$,#4,0.25,$);#19=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);
#20=IFCPROJECTLIBRARY(@,'L',$,$,$,$,$,#21);#21=IFCUNITASSIGNMENT((#19));#22=IFCRELDECLARES(@,$,$,#20,(#23));
#23=IFCWALLTYPE(@,'T',$,$,(#25),$,$,$,.SHEAR.);#24=IFCRELDEFINESBYTYPE(@,$,$,(#5),#23);
#25=IFCPROPERTYSET(@,'Pset_WallCommon',$,(#26));#26=IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCLOGICAL(.T.),$);";

struct Walls {
    model: Model,
    typed: Id<IfcWall>,
    plain: Id<IfcWall>,
}

fn walls() -> Walls {
    let model = Model::from_bytes(rooted_file("IFC4", WALLS)).unwrap();
    let [typed, plain] = [5, 6].map(|number| model.id_of(id(&model, number)).unwrap());
    Walls { model, typed, plain }
}

fn record(model: &step_io::Model, holder: impl Into<InstanceId>, path: &str) -> String {
    let (set, name) = path.split_once('.').unwrap();
    let property = model.instance(holder.into()).unwrap().property(set, name).unwrap();
    property.instance().to_string().split_once('=').unwrap().1.to_owned()
}

#[test]
fn reading_takes_any_value_of_the_base_type_and_the_types_values() {
    let Walls { model, typed, plain } = walls();
    let wall = model.get(typed).unwrap();
    assert_eq!(wall.value_of(pset_wall_common::FIRE_RATING), Some("R60"));
    assert_eq!(wall.value_of(pset_wall_common::STATUS), Some(PEnumElementStatus::NEW));
    assert_eq!(wall.value_of(pset_wall_common::IS_EXTERNAL), Some(true));
    assert_eq!(wall.value_of(pset_wall_common::LOAD_BEARING), None);
    assert_eq!(model.get(plain).unwrap().value_of(pset_wall_common::IS_EXTERNAL), None);
}

#[test]
fn put_is_one_step_that_changes_no_other_object() {
    let Walls { mut model, typed, plain } = walls();
    let before = model.to_bytes();
    model.put(typed, pset_wall_common::FIRE_RATING, "R90").unwrap();
    let expected = "IFCPROPERTYSINGLEVALUE('FireRating','tested',IFCLABEL('R90'),$);";
    assert_eq!(record(&model, typed, "Pset_WallCommon.FireRating"), expected);
    assert_eq!(model.get(plain).unwrap().value_of(pset_wall_common::FIRE_RATING), Some("R60"));
    model.undo();
    assert_eq!(model.to_bytes(), before);
}

#[test]
fn numbers_are_in_the_projects_unit_whatever_the_property_is_stored_in() {
    let Walls { mut model, typed, .. } = walls();
    let width = qto_wall_base_quantities::WIDTH;
    assert_eq!(model.get(typed).unwrap().value_of(width), Some(250.0));
    model.put(typed, width, 500.0).unwrap();
    assert_eq!(record(&model, typed, "Qto_WallBaseQuantities.Width"), "IFCQUANTITYLENGTH('Width',$,#4,0.5,$);");
    model.put(typed, qto_wall_base_quantities::HEIGHT, 3000.0).unwrap();
    assert_eq!(model.get(typed).unwrap().si_value_of(qto_wall_base_quantities::HEIGHT), Some(3.0));

    let height = acme::acme_logistics::HÖHE_ÜBER_NN;
    let wall_type: Id<IfcWallType> = model.id_of(id(&model, 23)).unwrap();
    model.put(wall_type, height, 2000.0).unwrap();
    assert!(record(&model, wall_type, "Acme Logistics.Höhe über \"NN\"").ends_with("IFCLENGTHMEASURE(200.),$);"));
    assert_eq!(model.get(typed).unwrap().value_of(height), Some(2000.0));
    model.put(typed, height, 4000.0).unwrap();
    assert_eq!(model.get(typed).unwrap().si_value_of(height), Some(4.0));
}

#[test]
fn enumerated_properties_share_their_enumeration() {
    let Walls { mut model, typed, plain } = walls();
    let status = pset_wall_common::STATUS;
    let both = [PEnumElementStatus::EXISTING, PEnumElementStatus::DEMOLISH];
    model.put(typed, status, PEnumElementStatus::TEMPORARY).unwrap();
    model.put(plain, status.several(), both).unwrap();
    assert!(
        record(&model, typed, "Pset_WallCommon.Status")
            .contains("ENUMERATEDVALUE('Status',$,(IFCLABEL('TEMPORARY')),#")
    );
    let names: Vec<_> = model.all::<IfcPropertyEnumeration>().map(|enumeration| enumeration.name().unwrap()).collect();
    assert_eq!(names, ["PEnum_ElementStatus"]);
    assert_eq!(model.get(plain).unwrap().value_of(status.several()), Some(both.to_vec()));
    assert_eq!(model.get(plain).unwrap().value_of(status), None);
}

#[test]
fn lists_bounds_tables_and_references_are_written_as_their_kind() {
    let mut model = Model::new();
    let fan = model.add(IfcFan::new(GlobalId::random())).unwrap();
    let voltage = psets::pset_electrical_device_common::RATED_VOLTAGE;
    model.put(fan, voltage, 220.0..=240.0).unwrap();
    assert_eq!(model.get(fan).unwrap().value_of(voltage), Some(Bounds::from(220.0..=240.0)));
    let from_below = Bounds { lower: Some(110.0), ..Bounds::default() };
    model.put(fan, voltage, from_below).unwrap();
    assert_eq!(model.get(fan).unwrap().value_of(voltage), Some(from_below));

    let curve = psets::pset_fan_type_common::PRESSURE_CURVE;
    model.put(fan, curve, [(1.0, 200.0), (2.0, 150.0)]).unwrap();
    assert_eq!(model.get(fan).unwrap().value_of(curve), Some(vec![(1.0, 200.0), (2.0, 150.0)]));
    assert!(model.put(fan, curve, [(1.0, 200.0), (1.0, 150.0)]).is_err());

    let member = model
        .add(IfcStructuralSurfaceMemberVarying::new(GlobalId::random(), IfcStructuralSurfaceMemberTypeEnum::SHELL));
    let member = member.unwrap();
    let location = psets::pset_structural_surface_member_varying_thickness::LOCATION1_LOCAL;
    model.put(member, location, [1.0, 2.0]).unwrap();
    assert_eq!(model.get(member).unwrap().value_of(location), Some(vec![1.0, 2.0]));

    let trap = model.add(IfcWasteTerminal::new(GlobalId::random())).unwrap();
    let iron = model.add(IfcMaterial::new("Iron")).unwrap();
    let cover = psets::pset_waste_terminal_type_floor_trap::COVER_MATERIAL;
    model.put(trap, cover, iron).unwrap();
    assert_eq!(model.get(trap).unwrap().value_of(cover).map(|material| material.id()), Some(iron.upcast()));
}

#[test]
fn materials_and_profiles_have_keys_too() {
    let mut model = Model::new();
    let oak = model.add(IfcMaterial::new("Oak")).unwrap();
    model.put(oak, psets::pset_material_common::MASS_DENSITY, 700.0).unwrap();
    model.put(oak, psets::pset_material_common::POROSITY, 0.5).unwrap();
    model.put(oak, psets::pset_material_common::MASS_DENSITY, 720.0).unwrap();
    assert_eq!(model.get(oak).unwrap().value_of(psets::pset_material_common::MASS_DENSITY), Some(720.0));
    assert_eq!(model.all::<IfcMaterialProperties>().count(), 1);
    let error = model.put(oak, psets::pset_material_common::POROSITY, 1.5).unwrap_err();
    assert!(error.message().ends_with("a number from 0 to 1"), "{error}");

    let profile = model.add(IfcCircleProfileDef::new(IfcProfileTypeEnum::AREA, 0.1)).unwrap();
    model.put(profile, psets::pset_profile_mechanical::PERIMETER, 0.63).unwrap();
    assert_eq!(model.get(profile).unwrap().value_of(psets::pset_profile_mechanical::PERIMETER), Some(0.63));
}

#[test]
fn a_companys_sets_get_keys_whatever_their_names() {
    let Walls { mut model, plain, .. } = walls();
    model.put(plain, acme::acme_logistics::STAGE, acme::AcmeStage::DELIVERED__UNCHECKED).unwrap();
    assert!(record(&model, plain, "Acme Logistics.Stage").contains("IFCLABEL('Delivered, unchecked')"));
    model.put(plain, acme::acme_logistics::STAGE, acme::AcmeStage::A_PLUS).unwrap();
    assert_eq!(model.get(plain).unwrap().value_of(acme::acme_logistics::STAGE), Some(acme::AcmeStage::A_PLUS));
    model.put(plain, acme::type_::FORMWORK, 12.0).unwrap();
    assert_eq!(record(&model, plain, "type.Formwork"), "IFCQUANTITYAREA('Formwork',$,$,12.,$);");
    assert_eq!(acme::acme_logistics::_2ND_CHECK.name(), "2nd */ `check`");
}

#[test]
fn by_name_a_standard_property_gets_its_standard_type_and_kind() {
    let mut model = Model::new();
    let wall = model.add(IfcWall::new(GlobalId::random())).unwrap();
    let mut written = |path: &str, value: Value| {
        let (set, name) = path.split_once('.').unwrap();
        model.edit(wall)?.set_property(set, name, value).map(|()| record(&model, wall, path))
    };
    let cases: [(&str, Value, &str); 8] = [
        ("Pset_WallCommon.ThermalTransmittance", 0.24.into(), "IFCTHERMALTRANSMITTANCEMEASURE(0.24)"),
        ("Pset_WallCommon.ThermalTransmittance", IfcReal(1.0).into(), "IFCTHERMALTRANSMITTANCEMEASURE(1.)"),
        ("Pset_WallCommon.Reference", "W1".into(), "IFCIDENTIFIER('W1')"),
        ("Pset_WallCommon.Status", "new".into(), "ENUMERATEDVALUE('Status',$,(IFCLABEL('NEW'))"),
        ("Pset_WallCommon.FireRating", "x".repeat(300).into(), "IFCTEXT("),
        ("Pset_WallCommon.Mine", 1.5.into(), "IFCREAL(1.5)"),
        (
            "Pset_ElectricalDeviceCommon.RatedVoltage",
            [220, 240].into(),
            "BOUNDEDVALUE('RatedVoltage',$,IFCELECTRICVOLTAGEMEASURE(240.)",
        ),
        ("Qto_WallBaseQuantities.NetVolume", 2.into(), "IFCQUANTITYVOLUME('NetVolume',$,$,2.,$)"),
    ];
    for (path, value, expected) in cases {
        let record = written(path, value).unwrap();
        assert!(record.contains(expected), "{record}");
    }
    let wrong: [(&str, Value); 4] = [
        ("Pset_WallCommon.IsExternal", "yes".into()),
        ("Pset_WallCommon.ThermalTransmittance", IfcAreaMeasure(1.0).into()),
        ("Pset_WallCommon.Status", "Planned".into()),
        ("Pset_ElectricalDeviceCommon.RatedVoltage", 230.into()),
    ];
    for (path, value) in wrong {
        assert_eq!(written(path, value).unwrap_err().kind(), ErrorKind::InvalidValue, "{path}");
    }
}

#[test]
fn by_name_a_number_is_in_the_unit_that_the_property_has() {
    let Walls { mut model, typed, .. } = walls();
    model.edit(typed).unwrap().set_property("Qto_WallBaseQuantities", "Width", 0.5).unwrap();
    assert_eq!(model.get(typed).unwrap().value_of(qto_wall_base_quantities::WIDTH), Some(500.0));
}

#[test]
fn the_definitions_are_those_of_the_models_release() {
    let mut model = ifc2x3::Model::new();
    let wall = model.create_rooted("IfcWall", []).unwrap();
    model.instance_mut(wall).unwrap().set_property("Pset_WallCommon", "Status", "Planned").unwrap();
    assert!(record(&model, wall, "Pset_WallCommon.Status").starts_with("IFCPROPERTYSINGLEVALUE"));
    let wall: Id<ifc2x3::IfcWall> = model.id_of(wall).unwrap();
    model.put(wall, ifc2x3::psets::pset_wall_common::THERMAL_TRANSMITTANCE, 0.24).unwrap();
    assert_eq!(model.get(wall).unwrap().value_of(ifc2x3::psets::pset_wall_common::THERMAL_TRANSMITTANCE), Some(0.24));
}

#[test]
fn an_extension_has_the_sets_of_its_base() {
    let mut model = crate::other_schemas::gnomes::Model::new();
    let wall = model.add(ifc4x3::IfcWall::new(GlobalId::random())).unwrap();
    model.put(wall, ifc4x3::psets::pset_wall_common::REFERENCE, "W1").unwrap();
    assert!(record(&model, wall, "Pset_WallCommon.Reference").contains("IFCIDENTIFIER"));
}
