use ifc4x3::Error;
use ifc4x3::prelude::*;
use step_io::ErrorKind;
use workspace_tests::{id, model, numbers};

#[test]
fn wrong_values_are_refused_and_change_nothing() {
    let mut model =
        model("#1=IFCCARTESIANPOINT((0.,0.));#2=IFCWALL(@,$,$,$,$,$,$,$);#3=IFCQUANTITYLENGTH('L',$,$,1.,$);");
    let (point, wall, quantity) = (id(&model, 1), id(&model, 2), id(&model, 3));
    let cases = [
        (point, "Coordinates", Value::from([0.0; 4]), "takes LIST [1:3] OF IfcLengthMeasure, not 4 members"),
        (point, "Coordinates", [f64::NAN].into(), "finite"),
        (point, "Coordinates", [f64::INFINITY].into(), "finite"),
        (point, "Coordinates", Value::Unset, "is required"),
        (wall, "GlobalId", "short".into(), "STRING(22) FIXED"),
        (wall, "Name", 1.into(), "not the integer 1"),
        (wall, "PredefinedType", Value::enumerator("IGLOO"), "use one of"),
        (wall, "ObjectPlacement", point.into(), "takes IfcObjectPlacement, not #1 IfcCartesianPoint"),
        (quantity, "LengthValue", IfcAreaMeasure(2.0).into(), "takes IfcLengthMeasure, not IfcAreaMeasure"),
    ];
    for (instance, attribute, value, words) in cases {
        let error = model.instance_mut(instance).unwrap().set(attribute, value).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
    assert!(model.add(IfcPolyline::new([])).is_err());
    assert!(model.create("IfcProduct", []).unwrap_err().to_string().contains("abstract"));
    assert_eq!(model.create("IfcWall", []).unwrap_err().kind(), ErrorKind::Unset);
    assert!(!model.is_edited() && !model.can_undo());
}

#[test]
fn stale_and_foreign_ids_are_errors() {
    let (mut model, mut other) = (Model::new(), Model::new());
    let (oak, ash) = (model.add(IfcMaterial::new("Oak")).unwrap(), other.add(IfcMaterial::new("Ash")).unwrap());
    assert!(model.get(ash).unwrap_err().to_string().contains("another model"));
    assert!(model.add(IfcMaterialList::new([ash])).is_err());
    assert!(model.clone().get(oak).is_err());
    model.undo();
    model.add(IfcMaterial::new("Elm")).unwrap();
    assert_eq!(model.get(oak).unwrap_err().kind(), ErrorKind::NoSuchInstance);
}

#[test]
fn a_transaction_commits_or_rolls_back_whole() {
    let mut model = Model::new();
    let two = |model: &mut Model| model.add(IfcMaterial::new("A")).and_then(|_| model.add(IfcMaterial::new("B")));
    assert!(model.transaction(|model| two(model).and_then(|_| model.add(IfcPolyline::new([])))).is_err());
    let panics = || model.transaction(|model| two(model).map(|_| -> Error { panic!("on purpose") }));
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(panics)).is_err());
    assert!(model.is_empty() && !model.can_undo());

    let outer = model.transaction(|model| {
        let _ = model.transaction(|model| two(model).and_then(|_| model.add(IfcPolyline::new([]))));
        assert!(!model.undo());
        two(model)
    });
    assert_eq!((model.len(), model.touched().len()), (2, 2));
    assert!(model.undo() && model.is_empty() && !model.undo());
    assert!(model.transaction(|model| two(model).and_then(|_| model.add(IfcPolyline::new([])))).is_err());
    assert!(model.redo() && !model.redo());
    assert_eq!(model.get(outer.unwrap()).unwrap().name().unwrap(), "B");
    model.undo();
    two(&mut model).unwrap();
    assert!(!model.can_redo());
    model.clear_history();
    assert!(!model.undo() && model.is_edited());
}

#[test]
fn members_come_and_go_within_bounds() {
    let mut model = model(
        "#1=IFCSITE(@,$,$,$,$,$,$,$,$,$,$,$,$);#2=IFCWALL(@,$,$,$,$,$,$,$);#3=IFCWALL(@,$,$,$,$,$,$,$);
        #4=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#2),#1);",
    );
    let [first, second] = [2, 3].map(|number| model.id_of::<IfcProduct>(id(&model, number)).unwrap());
    let relation = model.all::<IfcRelContainedInSpatialStructure>().next().unwrap().id();
    let mut editor = model.edit(relation).unwrap();
    assert!(editor.remove_from_related_elements(first).is_err());
    editor.add_to_related_elements(second).unwrap();
    editor.add_to_related_elements(second).unwrap();
    assert!(
        editor.remove_from_related_elements(first).unwrap() && !editor.remove_from_related_elements(first).unwrap()
    );
    assert!(editor.instance().to_string().ends_with("(#3),#1);"));
    assert_eq!([first, second].map(|wall| model.get(wall).unwrap().container().is_some()), [false, true]);
    assert_eq!(numbers(&model), [1, 2, 3, 4]);
}

#[test]
fn lookups_follow_edits() {
    let mut model = model("#1=IFCWALL(@,$,$,$,$,$,$,$);");
    let (wall, old, new) = (model.all::<IfcWall>().next().unwrap().id(), format!("{:022}", 1), GlobalId::random());
    assert!(model.by_global_id(&old).is_some());
    model.edit(wall).unwrap().set_global_id(new).unwrap();
    assert!(model.by_global_id(&old).is_none() && model.by_global_id(new.as_str()).is_some());
    model.delete([wall]).unwrap();
    assert!(model.by_global_id(new.as_str()).is_none() && model.by_number(1).is_none());
    model.add(IfcWall::new(new)).unwrap();
    assert_eq!(model.all::<IfcRoot>().map(|it| it.number()).collect::<Vec<_>>(), [2]);
}
