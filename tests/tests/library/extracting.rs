use workspace_tests::{id, model, numbers};

use crate::deleting::BUILDING;

#[test]
fn a_wall_brings_all_that_describes_it_and_no_other_element() {
    let model = model(BUILDING);
    let part = model.extract([id(&model, 10)]).unwrap();
    assert_eq!(numbers(&part), (1..=19).chain(22..=24).chain(34..=39).collect::<Vec<_>>());
    assert_eq!(part.diagnostics(), []);
    assert!(
        part.by_number(34).unwrap().to_string().contains("(#12)")
            && part.by_number(35).unwrap().to_string().contains("(#10)")
    );
    assert!(!part.can_undo());
}

#[test]
fn relationships_stay_where_both_ends_do() {
    let model = model(BUILDING);
    let part = model.extract_where(|it| it.is_a("IfcWall")).unwrap();
    assert!(part.by_number(40).is_some() && part.by_number(21).is_none());
}

#[test]
fn a_storey_brings_its_contents() {
    let model = model(BUILDING);
    assert_eq!(numbers(&model.extract([id(&model, 8)]).unwrap()), numbers(&model));
}
