//! `browse`: its guards and its API, and the page in a browser.

use std::process::Command;

use serde_json::{Value, json};
use step_io::Binding;
use workspace_tests::buildings::office;
use workspace_tests::service::Service;
use workspace_tests::{root, run};

use crate::{Folder, IFC};

const RECORDS: &str = "#1=IFCWALL(@,'Größe',$,$,$,$,$,$);#2=IFCBUILDINGSTOREY(@,'Ground',$,$,$,$,$,$,$);
    #3=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#1),#2);#4=IFCCARTESIANPOINT((0.,1.));#5=IFCDOOR(@,$,$,$,$,$,$,$,$,$,$,$);";

struct Page(Service, String);

impl Page {
    fn of(folder: &Folder) -> Self {
        let service = Service::start(&mut folder.command("browse model.ifc --no-open"));
        let token = service.send("GET", "/", &[], b"").text().split("content=\"").nth(2).unwrap()[..32].to_owned();
        Self(service, token)
    }

    fn get(&self, path: &str) -> Value {
        self.0.send("GET", &format!("/api/{path}"), &[], b"").json()
    }

    fn post(&self, path: &str, body: Value) -> Value {
        let headers = [("content-type", "application/json"), ("x-token", &self.1)];
        self.0.send("POST", &format!("/api/{path}"), &headers, body.to_string().as_bytes()).json()
    }

    fn found(&self, text: &str) -> Vec<u64> {
        self.get(&format!("search?text={text}"))["items"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["id"].as_u64().unwrap())
            .collect()
    }
}

#[test]
fn an_instance_is_served_as_dump_prints_it() {
    let folder = Folder::with(RECORDS);
    let page = Page::of(&folder);
    assert_eq!(page.get("instances/1"), folder.json("dump model.ifc --type IfcWall --inverses"));
    assert_eq!(page.0.send("GET", "/api/instances/9", &[], b"").status, 404);
    let port = page.0.url.trim_end_matches('/').rsplit(':').next().unwrap();
    assert!(folder.refusal(&format!("browse model.ifc --no-open --port {port}")).contains("choose another"));
}

#[test]
fn other_hosts_origins_and_changes_without_the_token_are_refused() {
    let folder = Folder::with(RECORDS);
    let Page(service, token) = &Page::of(&folder);
    let status = |method, path, headers: &[_]| {
        service
            .send(method, path, &[headers, &[("content-type", "application/json")]].concat(), br#"{"back":true}"#)
            .status
    };
    assert_eq!(
        status("POST", "/api/history", &[("x-token", token.as_str()), ("origin", service.url.trim_end_matches('/'))]),
        200
    );
    for header in
        [("host", "other.example"), ("host", "127.0.0.1:1"), ("origin", "http://other.example"), ("origin", "null")]
    {
        assert_eq!(
            [status("GET", "/", &[header]), status("POST", "/api/history", &[header, ("x-token", token)])],
            [403; 2]
        );
    }
    for path in ["/api/history", "/api/set", "/api/create", "/api/delete", "/api/save"] {
        assert_eq!([status("POST", path, &[]), status("POST", path, &[("x-token", "guess")])], [403; 2]);
    }
}

#[test]
fn search_follows_edits_and_wrong_values_change_nothing() {
    let folder = Folder::with(RECORDS);
    let page = Page::of(&folder);
    let set = |id: &str, attribute: &str, value: Value| {
        page.post("set", json!({ "id": id, "attribute": attribute, "value": value }))
    };
    assert_eq!(
        ["GR%C3%96", "gr", "%234", "element", "0000000000000000000002"].map(|it| page.found(it)),
        [vec![1], vec![1, 2], vec![4], vec![5, 1], vec![2]]
    );
    let wrong = [
        ("1", "GlobalId", json!("short")),
        ("1", "ObjectPlacement", json!("#4")),
        ("4", "Coordinates", json!(["1", "NaN"])),
        ("3", "RelatedElements", json!(["1", "1"])),
    ];
    for (id, attribute, value) in wrong {
        assert_eq!(set(id, attribute, value)["field"], attribute);
    }
    assert_eq!(set("1", "Name", json!("Größe"))["canUndo"], false);
    assert_eq!(
        (set("1", "Name", json!("North"))["shapes"].clone(), page.found("nor"), page.found("gr")),
        (json!(0), vec![1], vec![2])
    );
    assert_ne!(set("4", "Coordinates", json!(["1", "2"]))["shapes"], 0);
    assert_eq!(page.post("create", json!({ "entity": "IfcMaterial", "values": {} }))["field"], "Name");
    assert_eq!(
        page.post("create", json!({ "entity": "IfcMaterial", "values": { "Name": "Norway spruce" } }))["id"],
        page.found("norw")[0]
    );
    assert_eq!(page.post("delete", json!({ "ids": ["1"], "preview": true }))["count"], 2);
    assert_eq!(
        (page.post("history", json!({ "back": true }))["canRedo"].clone(), page.found("nor")),
        (json!(true), vec![1])
    );
}

#[cfg(unix)]
#[test]
fn stopping_keeps_unsaved_changes_in_another_file() {
    let folder = Folder::with(RECORDS);
    let page = Page::of(&folder);
    page.post("set", json!({ "id": "1", "attribute": "Name", "value": "Unsaved" }));
    assert!(page.0.stop().success());
    assert!(
        folder.text("dump model.unsaved-1.ifc").contains("Unsaved")
            && !folder.text("dump model.ifc").contains("Unsaved")
    );
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm install` in toolkit/ifc-web"]
fn the_page_works_in_chromium() {
    let (folder, mut model, mut track) =
        (Folder::with(""), office(ifc4::Schema::schema(), 0.001), ifc4x3::Model::new());
    let walls: Vec<_> = model.instances_of("IfcWall").unwrap().map(|it| it.id()).collect();
    for (&wall, name) in walls.iter().zip(["Front wall", "<img src=x onerror=alert(1)>"]) {
        model.instance_mut(wall).unwrap().set("Name", name).unwrap();
        model
            .instance_mut(wall)
            .unwrap()
            .set_property("Mine", "Width", step_io::Value::typed("IfcLengthMeasure", 120.0))
            .unwrap();
    }
    let context = model.instances_of("IfcGeometricRepresentationContext").unwrap().next().unwrap().id();
    let point = model.create("IfcCartesianPoint", [("Coordinates", [0.0; 3].into())]).unwrap();
    let values =
        [("ContextOfItems", context.into()), ("RepresentationIdentifier", "Body".into()), ("Items", [point].into())];
    let shape = model.create("IfcShapeRepresentation", values).unwrap();
    let shapes = model.create("IfcProductDefinitionShape", [("Representations", [shape].into())]).unwrap();
    model.create_rooted("IfcBeam", [("Name", "Broken".into()), ("Representation", shapes.into())]).unwrap();
    model.save(folder.path("office.ifc")).unwrap();
    ifc_alignment::Builder::new("Track", [5e5, 4e6], 0.3).line(100.0).add_to(&mut track).unwrap();
    track.save(folder.path("track.ifc")).unwrap();
    let test = root().join("toolkit/ifc-web/tests/browser/page.test.js");
    assert!(
        run(Command::new("node").arg("--test").arg(test).env("IFC", IFC).env("FOLDER", folder.path("")))
            .contains("fail 0")
    );
}
