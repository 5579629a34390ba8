use ifc_grid::Grid;
use step_io::{InstanceId, Model};
use workspace_tests::buildings::{Site, office, turned};

use crate::{infer, near, schemas, tags};

fn origin(model: &Model, id: InstanceId) -> [f64; 2] {
    [0, 1].map(|axis| {
        model.instance(id).unwrap().world_placement().unwrap().origin[axis] * model.units().metres_per_length()
    })
}

fn link(model: &Model, id: InstanceId, attribute: &str) -> InstanceId {
    model.instance(id).unwrap().attribute(attribute).as_instance().unwrap().id()
}

#[test]
fn the_building_follows_its_axis_in_one_step() {
    for (schema, metres) in schemas().into_iter().zip([0.3048, 0.001, 1.0]) {
        let mut model = office(schema, metres);
        let mut grid = infer(&model);
        grid.write(&mut model).unwrap();
        let products: Vec<_> =
            model.instances_of("IfcElement").unwrap().map(|it| (it.id(), origin(&model, it.id()))).collect();
        let (before, size) = (model.to_bytes(), model.len());
        let report = grid.move_axis(&mut model, "5", 1.25).unwrap();

        // Each storey has three columns, and a wall with four windows in openings. Four walls end there.
        assert_eq!((report.moved.len(), report.stretched.len()), (2 * 12, 2 * 4));
        for (id, [x, y]) in products {
            near(origin(&model, id), [x + if report.moved.contains(&id) { 1.25 } else { 0.0 }, y]);
        }
        let left: Vec<_> = report.not_adapted.iter().map(|it| model.instance(it.id).unwrap().entity().name()).collect();
        assert_eq!(left, ["IfcSlab"; 2]);
        let ends = |it: &ifc_grid::Wall| (it.start[0].max(it.end[0]) * 100.0).round() as i32;
        assert_eq!(
            grid.walls.iter().filter(|it| report.stretched.contains(&it.id)).map(ends).take(4).collect::<Vec<_>>(),
            [2555, 2555, 2525, 2525]
        );
        for other in [Grid::read(&model).unwrap().unwrap(), infer(&model)] {
            assert_eq!(tags(&other), tags(&grid));
            other.axes.iter().zip(&grid.axes).for_each(|(a, b)| near(a.end, b.end));
        }
        assert!(model.len().abs_diff(size) < 3 && model.undo() && model.to_bytes() == before);
    }
}

#[test]
fn walls_without_an_axis_stretch_at_either_end() {
    let mut model = office(schemas()[1], 1.0);
    let mut grid = infer(&model);
    for (tag, by, length) in [("F", 2.0, 11.0), ("E", 0.5, 10.5)] {
        let report = grid.move_axis(&mut model, tag, by).unwrap();
        assert_eq!((report.moved.len(), report.stretched.len(), report.not_adapted.len()), (1, 4, 0));
        for wall in grid.walls.iter().filter(|it| report.stretched.contains(&it.id)) {
            near([(wall.end[0] - wall.start[0]).hypot(wall.end[1] - wall.start[1]), 0.0], [length, 0.0]);
        }
    }
    assert_eq!(model.instances_of("IfcGrid").unwrap().count(), 0);
}

#[test]
fn sharing_and_relative_placements_move_nothing_else() {
    let mut site = Site::new(schemas()[1], 1.0);
    let columns = [[0.0, 0.0], [0.0, 6.0], [6.0, 0.0], [6.0, 6.0]].map(|at| site.column(turned(at, 0.0)));
    let (ending, twin) =
        (site.wall([[0.0, 3.0], [6.0, 3.0]], false, true), site.wall([[20.0, 3.0], [26.0, 3.0]], false, true));
    let [opening, _] = site.filling("IfcDoor", ending, 5.0);
    let mut model = site.finish();
    let (shape, parent, child) = (
        link(&model, ending, "Representation"),
        link(&model, columns[2], "ObjectPlacement"),
        link(&model, columns[1], "ObjectPlacement"),
    );
    let (solid, back) = (
        model.instances_of("IfcExtrudedAreaSolid").unwrap().nth(4).unwrap().id(),
        turned([-6.0, 6.0], 0.0).write(&mut model).unwrap(),
    );
    let style = model.create("IfcCurveStyle", []).unwrap();
    model.create("IfcStyledItem", [("Item", solid.into()), ("Styles", [style].into())]).unwrap();
    model.instance_mut(twin).unwrap().set("Representation", shape).unwrap();
    model.instance_mut(child).unwrap().set("PlacementRelTo", parent).unwrap();
    model.instance_mut(child).unwrap().set("RelativePlacement", back).unwrap();
    let lamp = model
        .create_rooted("IfcLamp", [("ObjectPlacement", link(&model, columns[3], "ObjectPlacement").into())])
        .unwrap();

    let mut grid = infer(&model);
    let report = grid.move_axis(&mut model, "2", -1.0).unwrap();
    let found =
        grid.columns.iter().map(|it| it.centre).chain([grid.walls[0].end, grid.walls[1].end, origin(&model, lamp)]);
    let expected = [[0.0, 0.0], [0.0, 6.0], [5.0, 0.0], [5.0, 6.0], [5.0, 3.0], [26.0, 3.0], [5.0, 6.5]];
    found.zip(expected).for_each(|(found, expected)| near(found, expected));
    assert_eq!((report.not_adapted[0].id, model.instances_of("IfcStyledItem").unwrap().count()), (opening, 2));
}

#[test]
fn a_move_that_cannot_be_made_changes_nothing() {
    let mut model = office(schemas()[1], 1.0);
    let mut grid = infer(&model);
    let mut refusal = |tag, by| grid.move_axis(&mut model, tag, by).unwrap_err().to_string();
    assert!(refusal("X", 1.0).contains("its axes are: A B C D 1 2"));
    assert!(refusal("2", 6.0).contains("between -6.000 and 6.000") && refusal("2", f64::NAN).contains("cannot move"));
    assert!(!model.can_undo() && grid == infer(&model));
}
