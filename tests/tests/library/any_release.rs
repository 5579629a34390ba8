//! The types of `ifc-any` on models of each release.

use ifc_any::prelude::*;
use ifc_any::psets::{PEnumElementStatus, pset_wall_common};
use ifc_any::{Release, new_model};
use step_io::schema::Schema as Tables;
use step_io::{Binding, ErrorKind};
use workspace_tests::{buildings, rooted_file};

const RELEASES: [Release; 3] = [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3];

fn open(schema: &str, records: &str) -> Model {
    Model::from_bytes(rooted_file(schema, records)).unwrap()
}

fn first<T: step_io::EntityType<Schema = Schema>>(model: &Model) -> T::Ref<'_> {
    model.all::<T>().next().unwrap()
}

#[test]
fn one_program_reads_and_edits_every_release() {
    for release in RELEASES {
        let bytes = buildings::office(new_model(release).unwrap().schema(), 1.0).to_bytes();
        let mut model = Model::from_bytes(bytes.clone()).unwrap();
        assert_eq!(Release::of(model.header()).unwrap(), release);
        assert_eq!(model.all::<IfcDoor>().len(), 16);
        let door = first::<IfcDoor>(&model);
        let opening = door.fills_voids().next().unwrap().relating_opening_element().unwrap();
        let host = opening.voids_elements().unwrap().relating_building_element().unwrap();
        assert!(matches!(host.subtype(), IfcElementSubtype::IfcBuiltElement(_)));
        let door = door.id();
        model.edit(door).unwrap().set_overall_width(0.75).unwrap();
        let (before, after) = (String::from_utf8(bytes).unwrap(), String::from_utf8(model.to_bytes()).unwrap());
        assert_eq!(before.lines().zip(after.lines()).filter(|(old, new)| old != new).count(), 1);
        assert_eq!(model.get(door).unwrap().overall_width(), Some(0.75.into()));
    }
}

#[test]
fn what_a_release_lacks_reads_as_none_and_is_an_error_to_write() {
    let mut model = new_model(Release::Ifc2x3).unwrap();
    let wall = model.add(IfcWall::new(GlobalId::random())).unwrap();
    let slab = model.add(IfcSlab::new(GlobalId::random())).unwrap();
    assert_eq!(model.get(wall).unwrap().predefined_type(), None);
    assert_eq!(model.all::<IfcRoad>().len(), 0);
    let bytes = model.to_bytes();
    let errors = [
        model.edit(wall).unwrap().set_predefined_type(IfcWallTypeEnum::SHEAR).unwrap_err(),
        model
            .add(IfcWall { predefined_type: Some(IfcWallTypeEnum::SHEAR), ..IfcWall::new(GlobalId::random()) })
            .unwrap_err(),
        model.add(IfcRoad::new(GlobalId::random())).unwrap_err(),
        model.edit(slab).unwrap().set_predefined_type(IfcSlabTypeEnum::PAVING).unwrap_err(),
    ];
    let lacking = "IfcWall has no PredefinedType in IFC2X3";
    for (error, expected) in errors.iter().zip([lacking, lacking, "IFC2X3 has no entity IfcRoad", "use one of FLOOR"]) {
        assert!(error.message().contains(expected), "{error}");
    }
    model.edit(wall).unwrap().clear_predefined_type().unwrap();
    assert_eq!(model.to_bytes(), bytes);
}

#[test]
fn renamed_entities_and_attributes_are_one() {
    let mut model = open(
        "IFC2X3",
        "#1=IFCDOORSTYLE(@,'S',$,$,$,$,$,.REVOLVING.,.WOOD.,.F.,.F.);#2=IFCDOOR(@,$,$,$,$,$,$,$,$);
        #3=IFCRELDEFINESBYTYPE(@,$,$,(#2),#1);#4=IFCCLASSIFICATIONREFERENCE($,'23',$,$);#5=IFCPROJECT(@,$,$,$,$,$,$,$);",
    );
    let style = first::<IfcDoorType>(&model);
    assert_eq!(style.operation_type().unwrap(), IfcDoorTypeOperationEnum::REVOLVING);
    // IFC2X3 declares neither this inverse nor that supertype.
    assert_eq!(first::<IfcBuildingElement>(&model).is_typed_by().next().unwrap().number(), 3);
    assert_eq!(first::<IfcContext>(&model).number(), 5);
    let reference = first::<IfcClassificationReference>(&model);
    assert_eq!(reference.identification(), Some("23"));
    let reference = reference.id();
    model.edit(reference).unwrap().set_identification("24").unwrap();
    assert_eq!(model.by_number(4).unwrap().attribute("ItemReference").as_str(), Some("24"));
}

#[test]
fn an_attribute_whose_type_changed_has_an_accessor_for_each() {
    let mut old =
        open("IFC2X3", "#1=IFCCALENDARDATE(2,3,2001);#2=IFCCLASSIFICATION('s','e',#1,'n');#3=IFCMONETARYUNIT(.EUR.);");
    let new = open("IFC4", "#2=IFCCLASSIFICATION($,$,'2001-03-02','n',$,$,$);");
    let dates = |model| {
        let classification = first::<IfcClassification>(model);
        (classification.edition_date(), classification.edition_date_ifc2x3().map(|date| date.number()))
    };
    assert_eq!((dates(&old), dates(&new)), ((None, Some(1)), (Some("2001-03-02"), None)));
    let (classification, money) = (first::<IfcClassification>(&old).id(), first::<IfcMonetaryUnit>(&old).id());
    let error = old.edit(classification).unwrap().set_edition_date("2001-03-02").unwrap_err();
    assert!(error.message().contains("in IFC2X3, EditionDate is of type IfcCalendarDate"), "{error}");
    old.edit(money).unwrap().set_currency("CHF").unwrap();
    assert_eq!(old.get(money).unwrap().to_string(), "#3=IFCMONETARYUNIT(.CHF.);");
}

#[test]
fn selects_and_structs_work_in_every_release() {
    for release in RELEASES {
        let mut model = new_model(release).unwrap();
        let nominal_value = Some(IfcCountMeasure(3.0).into());
        let count =
            model.add(IfcPropertySingleValue { nominal_value, ..IfcPropertySingleValue::new("Count") }).unwrap();
        let read = model.get(count).unwrap();
        assert_eq!(read.nominal_value(), Some(IfcValueRef::IfcCountMeasure(3.0.into())));
        let renamed = IfcPropertySingleValue { name: "Total".into(), ..read.owned().unwrap() };
        model.update(count, renamed.clone()).unwrap();
        assert_eq!(model.get(count).unwrap().owned().unwrap(), renamed);
        let wall = model.add(IfcWall::new(GlobalId::random())).unwrap();
        let layer = model.add(IfcMaterialLayer::new(0.1)).unwrap();
        model.add(IfcRelAssociatesMaterial::new(GlobalId::random(), [wall], layer)).unwrap();
        assert_eq!(model.get(layer).unwrap().associated_to().count(), 1);
        assert_eq!(Model::from_bytes(model.to_bytes()).unwrap().diagnostics(), []);
    }
}

#[test]
fn views_and_models_convert_to_and_from_those_of_a_release() {
    let mut own = ifc4::Model::new();
    let wall = own.add(ifc4::IfcWall::new(GlobalId::random())).unwrap();
    let view: IfcWallRef = own.get(wall).unwrap().cast::<IfcWall>().unwrap();
    assert_eq!(view.cast::<ifc4::IfcWall>().unwrap().id(), wall);
    assert!(view.cast::<ifc4x3::IfcWall>().is_none() && view.cast::<IfcDoor>().is_none());
    let any = Model::try_from(own.into_untyped()).unwrap();
    assert_eq!(any.id_of::<IfcElement>(wall).unwrap().number(), wall.number());
    assert!(ifc4::Model::try_from(any.into_untyped()).is_ok());
}

#[test]
fn other_schemas_are_refused_or_read_by_their_names() {
    let error = Model::from_bytes(workspace_tests::file("CONFIG_CONTROL_DESIGN", "")).unwrap_err();
    assert!(error.kind() == ErrorKind::WrongSchema && error.message().contains("none of IFC2X3, IFC4"), "{error}");
    let bolts = step_io::Model::new(workspace_tests::schema("SCHEMA b; ENTITY Bolt; END_ENTITY; END_SCHEMA;"));
    assert_eq!(Model::try_from(bolts).unwrap_err().kind(), ErrorKind::WrongSchema);
    let next = workspace_tests::schema(
        "SCHEMA IFC5; ENTITY IfcWall; Colour : STRING; Name : STRING; END_ENTITY;
        ENTITY IfcHedge SUBTYPE OF (IfcWall); END_ENTITY; END_SCHEMA;",
    );
    let model =
        step_io::Model::from_bytes(workspace_tests::file("IFC5", "#1=IFCHEDGE('green','Beech');"), next).unwrap();
    assert_eq!(ifc_any::all::<IfcElement>(&model).map(|hedge| hedge.name()).collect::<Vec<_>>(), [Some("Beech")]);
}

#[test]
fn a_lent_model_comes_back_even_if_the_work_fails() {
    let mut model = ifc2x3::Model::new().into_untyped();
    let oak = ifc_any::edit(&mut model, |model| model.add(IfcMaterial::new("Oak"))).unwrap();
    let failing =
        |model: &mut Model| model.edit(oak)?.set_name("Ash").and_then(|()| model.edit(oak)?.set_category("Wood"));
    assert!(ifc_any::edit(&mut model, failing).is_err());
    assert_eq!(model.instance(oak).unwrap().to_string(), "#1=IFCMATERIAL('Oak');");
}

/// Each concrete entity of a release, as a model's one instance with nothing set.
fn each_entity(schema: &'static Tables) -> step_io::Model {
    let mut model = step_io::Model::new(schema);
    for entity in schema.entities().iter().filter(|entity| !entity.is_abstract()) {
        model.create_blank(entity).unwrap();
    }
    model
}

#[test]
fn every_attribute_and_inverse_of_every_release_can_be_reached() {
    let (merged, union) = (Schema::schema(), Schema::union().unwrap());
    let mut missing = Vec::new();
    for release in RELEASES {
        let model = each_entity(new_model(release).unwrap().schema());
        for instance in model.instances() {
            let name = instance.entity().name();
            let new_name = name.replace("DoorStyle", "DoorType").replace("WindowStyle", "WindowType");
            let entity = merged.entity(&new_name).unwrap();
            let reached: Vec<u32> =
                entity.attributes().iter().map(|own| union.number(instance, own.number())).collect();
            let unreached = instance.entity().attributes().iter().filter(|own| !reached.contains(&own.number()));
            missing.extend(unreached.map(|own| format!("{release} {name}.{}", own.name())));
            let lacking = instance.entity().inverses().iter().filter(|own| entity.inverse(own.name()).is_none());
            missing.extend(lacking.map(|own| format!("{release} {name}.{} (inverse)", own.name())));
        }
    }
    assert_eq!(missing, [""; 0]);
}

#[test]
fn an_inverse_finds_an_attribute_that_a_later_release_moved_up() {
    for release in RELEASES {
        let office = buildings::office(new_model(release).unwrap().schema(), 1.0);
        let relative =
            ifc_any::all::<IfcLocalPlacement>(&office).filter(|own| own.placement_rel_to().is_some()).count();
        let placements = ifc_any::all::<IfcObjectPlacement>(&office);
        assert!(relative > 16);
        assert_eq!(placements.flat_map(|placement| placement.referenced_by_placements()).count(), relative);
    }
}

#[test]
fn keys_write_what_the_release_of_the_model_defines() {
    for release in RELEASES {
        let mut model = new_model(release).unwrap();
        let wall = model.add(IfcWall::new(GlobalId::random())).unwrap();
        model.put(wall, pset_wall_common::THERMAL_TRANSMITTANCE, 0.24).unwrap();
        let status = model.put(wall, pset_wall_common::STATUS, PEnumElementStatus::NEW);
        let view = model.get(wall).unwrap();
        assert_eq!(view.value_of(pset_wall_common::THERMAL_TRANSMITTANCE), Some(0.24));
        let stored = view.property("Pset_WallCommon", "ThermalTransmittance").unwrap();
        assert_eq!(stored.value_type().unwrap().name(), Some("IfcThermalTransmittanceMeasure"));
        if release == Release::Ifc2x3 {
            assert!(status.unwrap_err().message().contains("IFC2X3 has no `Status` in `Pset_WallCommon`"));
        } else {
            assert_eq!(view.value_of(pset_wall_common::STATUS), Some(PEnumElementStatus::NEW));
        }
    }
}

#[test]
fn the_helpers_use_the_entities_of_the_release_of_the_model() {
    for release in RELEASES {
        let mut model = new_model(release).unwrap();
        let project = model.start_project(&ProjectOptions::new("Shed")).unwrap();
        let storey = model.id_of::<IfcBuildingStorey>(project.storey).unwrap();
        let proxy = model.add(IfcBuildingElementProxy::new(GlobalId::random())).unwrap();
        let oak = model.add(IfcMaterial::new("Oak")).unwrap();
        model.set_container(proxy, storey).unwrap();
        model.set_body(proxy, &Solid::cuboid([0.9, 0.05, 2.1])).unwrap();
        model.set_material(proxy, oak).unwrap();
        let door = model.change_entity::<IfcDoor>(proxy).unwrap();
        let twin = model.duplicate(door).unwrap();
        let view = model.get(twin).unwrap();
        assert_eq!(view.ancestor::<IfcBuildingStorey>().unwrap().id(), storey);
        assert_eq!(view.made_of()[0].name().unwrap(), "Oak");
        assert_eq!(model.change_entity::<IfcKerb>(twin).is_ok(), release == Release::Ifc4x3);
    }
}

include!(concat!(env!("OUT_DIR"), "/fittings.rs"));

#[test]
fn own_sets_may_name_an_entity_by_any_of_its_names() {
    let mut model = new_model(Release::Ifc2x3).unwrap();
    let beam = model.add(IfcBeam::new(GlobalId::random())).unwrap();
    model.put(beam, fittings::acme_fittings::MAKER, "Acme").unwrap();
    assert_eq!(model.get(beam).unwrap().value_of(fittings::acme_fittings::MAKER), Some("Acme"));
}

#[test]
fn layers_are_replaced_and_occurrences_follow_those_of_their_type() -> step_io::Result<()> {
    for release in RELEASES {
        let mut model = new_model(release)?;
        let [brick, wood] = ["Brick", "Wood"].map(|name| model.add(IfcMaterial::new(name)).unwrap());
        let wall = model.add(IfcWall::new(GlobalId::random()))?;
        let [solid, framed] =
            [(); 2].map(|()| model.add(IfcWallType::new(GlobalId::random(), IfcWallTypeEnum::STANDARD)).unwrap());
        let made_of =
            |model: &Model| model.get(wall).unwrap().made_of().iter().map(|layer| layer.id()).collect::<Vec<_>>();
        model.set_material_layers(wall, &[(wood, 0.1)])?;
        let layers = model.set_material_layers(solid, &[(brick, 0.2)])?;
        model.set_material(wall, layers)?;
        model.set_type(wall, solid)?;
        model.set_material_layers(solid, &[(brick, 0.2), (wood, 0.02)])?;
        assert_eq!(made_of(&model), [brick, wood]);
        assert_eq!(model.all::<IfcMaterialLayerSetUsage>().len(), 1);
        model.set_material(framed, wood)?;
        model.set_type(wall, framed)?;
        assert_eq!(made_of(&model), [wood]);
        assert_eq!(model.all::<IfcMaterialLayerSetUsage>().len(), 0);

        let slab = model.add(IfcSlab::new(GlobalId::random()))?;
        model.set_material_layers(slab, &[(brick, 0.2)])?;
        assert!(model.change_entity::<IfcWall>(slab).is_err() && model.change_entity::<IfcBeam>(slab).is_err());
        model.clear_material(slab)?;
        model.change_entity::<IfcWall>(slab)?;
        model.edit(brick)?.set_property("Pset_MaterialCommon", "Porosity", 0.2)?;
        assert!(model.get(brick)?.property("Pset_MaterialCommon", "Porosity").is_some());
    }
    Ok(())
}

#[test]
fn a_negative_quantity_is_refused() {
    let mut model = Model::new();
    let wall = model.add(IfcWall::new(GlobalId::random())).unwrap();
    let error = model.put(wall, ifc_any::psets::qto_wall_base_quantities::WIDTH, -1.0).unwrap_err();
    assert!(error.message().contains("from 0 up"), "{error}");
}
