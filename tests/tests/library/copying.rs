use ifc4x3::prelude::*;
use step_io::{CopyOptions, ErrorKind};
use workspace_tests::{id, model};

use crate::deleting::BUILDING;

#[test]
fn a_copy_within_a_model_shares_what_it_is_told_to() {
    let mut model = model(BUILDING);
    let (wall, before) = (id(&model, 30), model.len());
    let copy = model.copy([wall], &CopyOptions::new().fresh_global_ids().share("IfcRepresentationContext")).unwrap()[0];
    assert_eq!(model.len(), before + 6);
    let [wall, copy] = [wall, copy].map(|it| model.instance(it).unwrap().cast::<IfcWall>().unwrap());
    assert!(wall.name() == copy.name() && wall.global_id().unwrap() != copy.global_id().unwrap());
    assert_eq!(
        copy.representation().unwrap().representations().unwrap().first().unwrap().context_of_items().unwrap().number(),
        3
    );
    assert!(model.undo() && !model.is_edited());
}

#[test]
fn a_copy_between_models_keeps_cycles_and_uses_replacements() {
    let source = model(&format!("{BUILDING}#50=IFCLOCALPLACEMENT(#50,#7);#51=IFCGNOME(#50,.X.);"));
    let mut target = Model::new();
    let project = target.start_project(&ProjectOptions::new("Target")).unwrap();
    let options = CopyOptions::new().replace(id(&source, 3), project.body_context);
    let copies = target.copy_from(&source, [id(&source, 30), id(&source, 51)], &options).unwrap();
    assert_eq!(target.all::<IfcRepresentationContext>().len(), 2);
    assert!(target.by_global_id(source.by_number(30).unwrap().attribute("GlobalId").as_str().unwrap()).is_some());
    let placement = target.instance(copies[1]).unwrap().references()[0];
    assert_eq!(placement.attribute("PlacementRelTo").as_instance(), Some(placement));
    assert_eq!(Model::from_bytes(target.to_bytes()).unwrap().diagnostics().len(), 1);
    assert_eq!(
        ifc4::Model::new().copy_from(&source, [id(&source, 30)], &options).unwrap_err().kind(),
        ErrorKind::WrongSchema
    );
}
