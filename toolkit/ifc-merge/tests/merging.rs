//! Merges of a small shed. The tests of the promises try random edits of real models.

use std::cell::RefCell;

use ifc_any::prelude::*;
use ifc_any::psets::pset_wall_common::{FIRE_RATING, LOAD_BEARING};
use ifc_merge::{Comparison, Conflict, Merge, Merged, Outcome, Prefer};
use step_io::Result;

/// Two walls that share their property set, shape and material, on the lower of two storeys.
struct Shed {
    model: Model,
    /// The same model, in which the ids hold.
    original: RefCell<Model>,
    north: Id<IfcWall>,
    ground: Id<IfcBuildingStorey>,
    upper: Id<IfcBuildingStorey>,
    brick: Id<IfcMaterial>,
}

fn shed() -> Result<Shed> {
    let mut model = Model::new();
    let project = model.start_project(&ProjectOptions::new("Shed"))?;
    let ground = model.id_of::<IfcBuildingStorey>(project.storey)?;
    let upper = model.add_storey(model.id_of::<IfcBuilding>(project.building)?, "Upper", 3.0)?;
    let brick = model.add(IfcMaterial::new("Brick"))?;
    let [north, south] = ["North", "South"]
        .map(|name| model.add(IfcWall { name: Some(name.into()), ..IfcWall::new(GlobalId::random()) }).unwrap());
    for wall in [north, south] {
        model.set_container(wall, ground)?;
        model.set_material(wall, brick)?;
        model.move_by(wall, [1.0, 0.0, 0.0])?;
    }
    model.set_body(north, &Solid::cuboid([5.0, 0.3, 3.0]))?;
    model.set_colour(north, [1.0, 0.0, 0.0])?;
    let shape = model.get(north)?.representation().unwrap().id();
    model.edit(south)?.set_representation(shape)?;
    model.put(north, FIRE_RATING, "F30")?;
    model.put(north, LOAD_BEARING, true)?;
    let definition = model.get(north)?.is_defined_by().next().unwrap().id();
    model.edit(definition)?.add_to_related_objects(south.upcast())?;
    Ok(Shed { model: model.clone(), original: model.into(), north, ground, upper, brick })
}

impl Shed {
    fn with(&self, edit: impl FnOnce(&mut Model) -> Result<()>) -> Model {
        let mut original = self.original.borrow_mut();
        original.transaction(edit).unwrap();
        let edited = original.clone();
        assert!(original.undo());
        edited
    }

    fn merge<'m>(&'m self, ours: &'m Model, theirs: &'m Model) -> Merge<'m> {
        Merge::new(&self.model, ours, theirs)
    }
}

#[track_caller]
fn merged(merge: Merge) -> Model {
    let Merged { model, .. } = match merge.run().unwrap() {
        Outcome::Merged(merged) => *merged,
        Outcome::Conflicts(conflicts) => panic!("{conflicts:#?}"),
    };
    let model = Model::from_bytes(model.to_bytes()).unwrap();
    assert_eq!(model.diagnostic_count(), 0);
    model
}

#[track_caller]
fn conflicts(merge: Merge) -> Vec<Conflict> {
    match merge.run().unwrap() {
        Outcome::Merged(merged) => panic!("it merged: {:?}", merged.notes),
        Outcome::Conflicts(conflicts) => conflicts,
    }
}

fn wall<'m>(model: &'m Model, name: &str) -> Option<IfcWallRef<'m>> {
    model.all::<IfcWall>().find(|wall| wall.name() == Some(name))
}

fn depth(wall: IfcWallRef) -> (f64, usize) {
    let body = wall.representation().unwrap().representations().unwrap().first().unwrap();
    let solid = body.items().unwrap().first().unwrap().downcast::<IfcExtrudedAreaSolid>().unwrap();
    (*solid.depth().unwrap(), solid.styled_by_item().count())
}

fn deepen(model: &mut Model) -> Result<()> {
    let solid = model.all::<IfcExtrudedAreaSolid>().next().unwrap().id();
    model.edit(solid)?.set_depth(4.0)
}

#[test]
fn a_conflict_names_the_element_the_property_and_three_values() -> Result<()> {
    let shed = shed()?;
    let rated = |rating: &str| {
        shed.with(|model| {
            let property = model.get(shed.north)?.property("Pset_WallCommon", "FireRating").unwrap().instance().id();
            model.edit(model.id_of::<IfcPropertySingleValue>(property)?)?.set_nominal_value(IfcLabel::from(rating))
        })
    };
    let (ours, theirs) = (rated("F60"), rated("F90"));
    let [conflict] = &conflicts(shed.merge(&ours, &theirs))[..] else { panic!("not one conflict") };
    let named = [&conflict.name, &conflict.set, &conflict.property, &conflict.base, &conflict.ours, &conflict.theirs];
    let expected = ["North", "Pset_WallCommon", "FireRating", "'F30'", "'F60'", "'F90'"];
    assert_eq!(named.map(|text| text.as_deref().unwrap()), expected);
    for (side, rating) in [(Prefer::Ours, "F60"), (Prefer::Theirs, "F90")] {
        let model = merged(shed.merge(&ours, &theirs).prefer(side));
        assert_eq!(wall(&model, "South").unwrap().value_of(FIRE_RATING), Some(rating));
    }
    Ok(())
}

#[test]
fn two_copies_of_a_shared_set_become_one() -> Result<()> {
    let shed = shed()?;
    let ours = shed.with(|model| model.put(shed.north, FIRE_RATING, "F90"));
    let theirs = shed.with(|model| model.put(shed.north, LOAD_BEARING, false));
    let model = merged(shed.merge(&ours, &theirs));
    let values = |name| wall(&model, name).map(|wall| (wall.value_of(FIRE_RATING), wall.value_of(LOAD_BEARING)));
    assert_eq!(values("North"), Some((Some("F90"), Some(false))));
    assert_eq!(values("South"), Some((Some("F30"), Some(true))));
    assert_eq!(model.all::<IfcPropertySet>().len(), 2);
    Ok(())
}

#[test]
fn a_deleted_wall_that_the_other_edited_goes_or_stays_whole() -> Result<()> {
    let shed = shed()?;
    let deleted = shed.with(|model| model.delete_deep([shed.north]).map(drop));
    let edits = [
        shed.with(|model| model.edit(shed.north)?.set_tag("T")),
        shed.with(|model| model.put(shed.north, FIRE_RATING, "F90")),
        shed.with(|model| model.move_by(shed.north, [0.0, 2.0, 0.0])),
        shed.with(|model| model.add_opening(shed.north, &Solid::cuboid([1.0, 1.0, 1.0])).map(drop)),
    ];
    for (case, edited) in edits.into_iter().enumerate() {
        for (ours, theirs, for_the_edit, against) in
            [(&edited, &deleted, Prefer::Ours, Prefer::Theirs), (&deleted, &edited, Prefer::Theirs, Prefer::Ours)]
        {
            assert!(
                conflicts(shed.merge(ours, theirs)).iter().any(|conflict| conflict.name.as_deref() == Some("North"))
            );
            let kept = merged(shed.merge(ours, theirs).prefer(for_the_edit));
            assert!(edited.diff(&kept).is_empty(), "{case} {for_the_edit:?}: {:?}", edited.diff(&kept));
            let gone = merged(shed.merge(ours, theirs).prefer(against));
            assert!(deleted.diff(&gone).is_empty(), "{case} {against:?}: {:?}", deleted.diff(&gone));
        }
    }
    Ok(())
}

#[test]
fn a_wall_cannot_be_in_two_storeys_or_have_two_materials() -> Result<()> {
    let shed = shed()?;
    let made_of = |name: &str| {
        shed.with(|model| {
            let material = model.add(IfcMaterial::new(name))?;
            model.set_material(shed.north, material)
        })
    };
    let (oak, steel) = (made_of("Oak"), made_of("Steel"));
    assert_eq!(conflicts(shed.merge(&oak, &steel))[0].name.as_deref(), Some("North"));
    let model = merged(shed.merge(&oak, &steel).prefer(Prefer::Theirs));
    assert_eq!(wall(&model, "North").unwrap().made_of()[0].name()?, "Steel");
    assert_eq!(merged(shed.merge(&oak, &made_of("Oak"))).all::<IfcMaterial>().len(), 2);

    let upstairs = shed.with(|model| model.set_container(shed.north, shed.upper));
    let in_a_room = shed.with(|model| {
        let room = model.add(IfcSpace::new(GlobalId::random()))?;
        model.add_part(shed.ground, room)?;
        model.set_container(shed.north, room)
    });
    assert!(conflicts(shed.merge(&upstairs, &in_a_room)).iter().any(|conflict| conflict.reason.contains("two")));
    let model = merged(shed.merge(&upstairs, &in_a_room).prefer(Prefer::Ours));
    assert_eq!(wall(&model, "North").unwrap().contained_in_structure().count(), 1);
    Ok(())
}

#[test]
fn what_a_part_did_not_show_stays() -> Result<()> {
    let shed = shed()?;
    let part = shed.original.borrow().extract([shed.north])?;
    let mut edited = Model::from_bytes(part.to_bytes())?;
    let north = wall(&edited, "North").unwrap().id();
    edited.put(north, FIRE_RATING, "F90")?;
    deepen(&mut edited)?;
    let brick = edited.all::<IfcMaterial>().next().unwrap().id();
    edited.edit(brick)?.set_name("Clinker")?;
    let merge = shed.merge(&shed.model, &edited);
    for model in [merged(merge.of_part(&part)), merged(merge.of_unknown_part())] {
        let [north, south] = ["North", "South"].map(|name| wall(&model, name).unwrap());
        assert_eq!([north, south].map(|wall| wall.value_of(FIRE_RATING)), [Some("F90"), Some("F30")]);
        assert_eq!([north, south].map(depth), [(4.0, 1), (3.0, 1)]);
        assert_eq!([north, south].map(|wall| wall.is_defined_by().count()), [1, 1]);
        assert_eq!(south.made_of()[0].name()?, "Clinker");
        assert!(south.container().is_some() && model.all::<IfcBuildingStorey>().len() == 2);
    }
    Ok(())
}

#[test]
fn a_material_that_one_side_dropped_stays_for_the_other() -> Result<()> {
    let shed = shed()?;
    let dropped = shed.with(|model| model.delete_deep([shed.brick]).map(drop));
    let used = shed.with(|model| {
        let beam = model.add(IfcBeam::new(GlobalId::random()))?;
        model.set_material(beam, shed.brick)
    });
    for model in [merged(shed.merge(&dropped, &used)), merged(shed.merge(&used, &dropped))] {
        assert_eq!(model.all::<IfcBeam>().next().unwrap().made_of().len(), 1);
        assert!(wall(&model, "North").unwrap().made_of().is_empty());
    }
    Ok(())
}

#[test]
fn another_entity_keeps_the_edits_of_the_other_side() -> Result<()> {
    let shed = shed()?;
    let reclassed = shed.with(|model| model.change_entity::<IfcCovering>(shed.north).map(drop));
    let tagged = shed.with(|model| model.edit(shed.north)?.set_tag("T"));
    for model in [merged(shed.merge(&reclassed, &tagged)), merged(shed.merge(&tagged, &reclassed))] {
        let covering = model.all::<IfcCovering>().next().unwrap();
        assert!(covering.tag() == Some("T") && covering.container().is_some() && wall(&model, "North").is_none());
    }
    Ok(())
}

#[test]
fn other_units_and_damaged_files_are_refused() -> Result<()> {
    let shed = shed()?;
    let text = String::from_utf8(shed.model.to_bytes()).unwrap();
    let in_millimetres = Model::from_bytes(text.replace(".LENGTHUNIT.,$", ".LENGTHUNIT.,.MILLI."))?;
    let deeper = shed.with(deepen);
    let found = conflicts(shed.merge(&deeper, &in_millimetres).prefer(Prefer::Ours));
    assert!(found[0].theirs.as_ref().unwrap().contains("mm"), "{found:?}");
    assert!(in_millimetres.diff(&merged(shed.merge(&shed.model, &in_millimetres))).is_empty());
    let cut_off = Model::from_bytes(&text[..text.len() / 2])?;
    assert!(shed.merge(&deeper, &cut_off).run().unwrap_err().message().contains("damaged"));
    Ok(())
}

#[test]
fn a_comparison_has_the_old_and_new_values() -> Result<()> {
    let shed = shed()?;
    let deeper = shed.with(deepen);
    let report = serde_json::to_value(Comparison::new(&shed.model, &deeper)).unwrap();
    let value = serde_json::json!([{ "at": "IfcExtrudedAreaSolid.Depth", "old": "3.", "new": "4." }]);
    assert_eq!([&report["changed"][0]["values"], &report["changed"][1]["values"]], [&value; 2]);
    Ok(())
}

#[test]
fn a_new_member_gets_the_material_that_it_was_given() -> Result<()> {
    let shed = shed()?;
    let in_steel = shed.with(|model| {
        let steel = model.add(IfcMaterial::new("Steel"))?;
        let association = model.all::<IfcRelAssociatesMaterial>().next().unwrap().id();
        model.edit(association)?.set_relating_material(steel)?;
        model.delete([shed.brick])
    });
    let with_a_beam = shed.with(|model| {
        let beam = model.add(IfcBeam::new(GlobalId::random()))?;
        model.set_material(beam, shed.brick)
    });
    for model in [merged(shed.merge(&in_steel, &with_a_beam)), merged(shed.merge(&with_a_beam, &in_steel))] {
        assert_eq!(model.all::<IfcBeam>().next().unwrap().made_of()[0].name()?, "Brick");
        assert_eq!(wall(&model, "South").unwrap().made_of()[0].name()?, "Steel");
        let global_ids: Vec<_> =
            model.all::<IfcRelAssociatesMaterial>().map(|giving| giving.global_id().unwrap()).collect();
        assert!(matches!(global_ids[..], [one, other] if one != other));
    }
    Ok(())
}

#[test]
fn cycles_and_repeated_names_are_conflicts() -> Result<()> {
    let shed = shed()?;
    let south = wall(&shed.original.borrow(), "South").unwrap().id();
    let [ours, theirs] =
        [[shed.north, south], [south, shed.north]].map(|[whole, part]| shed.with(|model| model.add_part(whole, part)));
    assert!(conflicts(shed.merge(&ours, &theirs)).iter().any(|conflict| conflict.reason.contains("itself")));

    let renamed = shed.with(|model| {
        let property = model.all::<IfcProperty>().next().unwrap().id();
        model.edit(property)?.set_name("Grade")
    });
    let added = shed.with(|model| {
        let property = model.add(IfcPropertySingleValue::new("Grade"))?;
        let set = model.all::<IfcPropertySet>().next().unwrap().id();
        model.edit(set)?.add_to_has_properties(property.upcast())
    });
    for found in [conflicts(shed.merge(&renamed, &added)), conflicts(shed.merge(&added, &renamed))] {
        assert_eq!(found[0].set.as_deref(), Some("Pset_WallCommon"));
    }
    Ok(())
}

#[test]
fn another_entity_does_not_bring_back_a_replaced_body() -> Result<()> {
    let shed = shed()?;
    let without_a_body = shed.with(|model| {
        let shape = model.get(shed.north)?.representation().unwrap().id();
        model.delete_deep([shape]).map(drop)
    });
    let reclassed = shed.with(|model| model.change_entity::<IfcCovering>(shed.north).map(drop));
    assert_eq!(merged(shed.merge(&without_a_body, &reclassed)).all::<IfcShapeRepresentation>().len(), 0);
    Ok(())
}
