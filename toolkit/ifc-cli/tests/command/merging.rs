//! Check-ins of edited parts.

use std::cell::Cell;

use serde_json::Value;
use step_io::{Binding, Instance, InstanceId, Model};
use workspace_tests::buildings::{office, turned};

use crate::Folder;
use crate::server::{ADMIN, Server, records};

type Change<'a> = &'a dyn Fn(&mut Model);
type Edit<'a> = (&'a str, Change<'a>);

fn nth<'m>(model: &'m Model, entity: &str, place: usize) -> Instance<'m> {
    model.instances_of(entity).unwrap().nth(place).unwrap()
}

fn set(model: &mut Model, id: InstanceId, name: &str, value: impl Into<step_io::Value>) {
    model.instance_mut(id).unwrap().set(name, value).unwrap();
}

fn solid(shaped: Instance) -> Option<InstanceId> {
    shaped.is_a("IfcExtrudedAreaSolid").then(|| shaped.id()).or_else(|| shaped.references().into_iter().find_map(solid))
}

fn count(model: &Model, entity: &str) -> usize {
    model.instances_of(entity).unwrap().len()
}

fn shift(model: &mut Model, entity: &str, x: f64) {
    let placement = nth(model, entity, 0).attribute("ObjectPlacement").as_instance().unwrap().id();
    let position = turned([x, 0.0], 0.0).write(model).unwrap();
    set(model, placement, "RelativePlacement", position);
}

fn add_beam(model: &mut Model) {
    let beam = model.create_rooted("IfcBeam", []).unwrap();
    let storey = nth(model, "IfcRelContainedInSpatialStructure", 0).id();
    model.instance_mut(storey).unwrap().add_to("RelatedElements", beam).unwrap();
}

fn delete(model: &mut Model, entity: &str) {
    model.delete_deep([nth(model, entity, 0).id()]).unwrap();
}

/// Takes the first column out of its storey, and puts it in a new space.
fn rehouse(model: &mut Model) {
    let (column, storey) = (nth(model, "IfcColumn", 0).id(), nth(model, "IfcRelContainedInSpatialStructure", 0).id());
    model.instance_mut(storey).unwrap().remove_from("RelatedElements", column).unwrap();
    let space = model.create_rooted("IfcSpace", []).unwrap();
    let ends = [("RelatedElements", [column].into()), ("RelatingStructure", space.into())];
    model.create_rooted("IfcRelContainedInSpatialStructure", ends).unwrap();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn edits_of_parts_are_merged_or_refused() {
    let (folder, base, projects) = (Folder::with(""), office(ifc4::Schema::schema(), 1.0), Cell::new(0));
    let server = Server::start(&folder, "--data data");
    // Each edit is made on its part of revision 1. The result is the newest model, or the last one's conflicts.
    let merged = |edits: &[Edit]| -> Result<Model, Value> {
        let project = format!("p{}", projects.replace(projects.get() + 1));
        server.store(&project, &base.to_bytes());
        for (part, edit) in edits {
            let mut model =
                server.model(&project, "1", part.strip_prefix("whole=true").unwrap_or(part).trim_start_matches('!'));
            edit(&mut model);
            let (before, part) = (server.file(&project, "latest", ""), if part.starts_with('!') { "" } else { part });
            let reply =
                server.ask_as(ADMIN, "POST", &format!("projects/{project}/revisions?base=1&{part}"), &model.to_bytes());
            if reply.status != 201 {
                assert!(reply.status == 409 && before == server.file(&project, "latest", ""), "{}", reply.text());
                return Err(reply.json()["conflicts"].clone());
            }
        }
        let head = server.model(&project, "latest", "");
        assert_eq!(head.diagnostic_count(), 0);
        Ok(head)
    };
    let (view, whole) = ("view=structural", "whole=true");
    let rename = |name| move |it: &mut Model| set(it, nth(it, "IfcWall", 0).id(), "Name", name);
    let tag = |it: &mut Model| set(it, nth(it, "IfcWall", 0).id(), "Tag", "T");

    assert_eq!(records(&merged(&[(view, &|_| ())]).unwrap().to_bytes()), records(&base.to_bytes()));

    let head = merged(&[(whole, &tag), (view, &rename("A")), (view, &rename("A"))]).unwrap();
    assert_eq!(base.diff(&head).changed.iter().map(|it| &it.attributes[..]).collect::<Vec<_>>(), [["Name", "Tag"]]);
    let conflicts = merged(&[(whole, &rename("A")), (view, &rename("B"))]).unwrap_err();
    assert_eq!(conflicts[0]["attribute"], "Name");

    // Both change the storey's list, of which the view shows only a part.
    let head = merged(&[(view, &add_beam), (view, &add_beam), (view, &|it| delete(it, "IfcColumn"))]).unwrap();
    let diff = base.diff(&head);
    assert!(diff.added.len() == 2 && diff.added.iter().all(|it| it.container().is_some()));
    assert_eq!(count(&head, "IfcColumn") + 1, count(&base, "IfcColumn"));
    assert!(head.instances_of("IfcDoor").unwrap().all(|it| it.container().is_some()));

    // Doors are not in the view, and follow their storey.
    let head = merged(&[(view, &|it| shift(it, "IfcBuildingStorey", 5.0))]).unwrap();
    let x = |model| nth(model, "IfcDoor", 0).world_placement().unwrap().point([0.0; 3])[0];
    assert!(
        (x(&head) - x(&base) - 5.0).abs() < 1e-9
            && count(&head, "IfcLocalPlacement") == count(&base, "IfcLocalPlacement")
    );

    let one = format!("global_ids={}", nth(&base, "IfcColumn", 0).attribute("GlobalId").as_str().unwrap());
    let deepen = |it: &mut Model| set(it, solid(nth(it, "IfcColumn", 0)).unwrap(), "Depth", 9.0);
    let rate = |it: &mut Model| {
        it.instance_mut(nth(it, "IfcColumn", 0).id()).unwrap().set_property("Fire", "Rating", "R90").unwrap()
    };
    let head = merged(&[(&one, &deepen), (&one, &rate)]).unwrap();
    assert!(nth(&head, "IfcColumn", 0).property("Fire", "Rating").is_some());
    assert!(head.instances_of("IfcExtrudedAreaSolid").unwrap().any(|it| it.attribute("Depth").as_real() == Some(9.0)));
    for entity in ["IfcExtrudedAreaSolid", "IfcShapeRepresentation", "IfcRepresentationContext"] {
        assert_eq!(count(&head, entity), count(&base, entity), "{entity}");
    }

    let retype = |it: &mut Model| {
        let text = String::from_utf8(it.to_bytes()).unwrap().replace("IFCCOLUMN(", "IFCMEMBER(");
        *it = Model::from_bytes(text, it.schema()).unwrap();
    };
    let head = merged(&[(&one, &retype)]).unwrap();
    assert!(
        nth(&head, "IfcMember", 0).container().is_some() && count(&head, "IfcProduct") == count(&base, "IfcProduct")
    );

    // Without the name of the part, nothing counts as deleted.
    let head = merged(&[(&format!("!{one}"), &deepen)]).unwrap();
    assert_eq!((base.diff(&head).removed.len(), base.diff(&head).changed.len()), (0, 1));

    let remove = |it: &mut Model| delete(it, "IfcColumn");
    let clashes: [[Change; 2]; 5] =
        [[&remove, &deepen], [&deepen, &remove], [&remove, &rate], [&rate, &remove], [&rehouse, &rehouse]];
    for (case, [first, second]) in clashes.into_iter().enumerate() {
        assert!(merged(&[(view, first), (view, second)]).is_err(), "{case}");
    }
}
