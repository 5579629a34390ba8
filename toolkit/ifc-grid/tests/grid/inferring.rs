use std::f64::consts::{FRAC_PI_4, PI};

use ifc_grid::{Axis, Grid, Options};
use proptest::prelude::*;
use step_io::ifc::Transform;
use workspace_tests::buildings::{Site, office, turned};
use workspace_tests::data;

use crate::{infer, schemas, tags};

fn off(axis: &Axis, [x, y]: [f64; 2]) -> f64 {
    let (dx, dy) = (axis.end[0] - axis.start[0], axis.end[1] - axis.start[1]);
    ((y - axis.start[1]) * dx - (x - axis.start[0]) * dy) / dx.hypot(dy)
}

/// Builds a wing on these bays, and gives two points of each of its axes.
fn wing(
    site: &mut Site,
    at: Transform,
    bays: &[Vec<f64>; 2],
    has_walls: bool,
    noise: &mut impl FnMut() -> f64,
) -> Vec<[[f64; 2]; 2]> {
    let [xs, ys] =
        bays.each_ref().map(|bays| (0..=bays.len()).map(|count| bays[..count].iter().sum()).collect::<Vec<f64>>());
    let world = |x: f64, y: f64| [0, 1].map(|axis| at.point([x, y, 0.0])[axis]);
    for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
        site.column(at * turned([x + noise(), y + noise()], 0.0));
    }
    let (width, depth) = (xs[xs.len() - 1], ys[ys.len() - 1]);
    let axes: Vec<_> = xs
        .iter()
        .map(|&x| [world(x, 0.0), world(x, depth)])
        .chain(ys.iter().map(|&y| [world(0.0, y), world(width, y)]))
        .collect();
    for (index, ends) in axes.iter().enumerate().step_by(2).filter(|_| has_walls) {
        site.wall(ends.map(|end| end.map(|it| it + noise())), index % 4 == 0, index % 3 == 0);
    }
    axes
}

#[test]
fn synthetic_buildings_give_back_their_axes() {
    let bays = || [(), ()].map(|()| proptest::collection::vec(3.0..9.0, 2..5));
    let second = proptest::option::of((0.2..1.37, bays(), any::<bool>()));
    let units = (0..3usize, prop::sample::select(vec![1.0, 0.001, 0.3048]), prop::sample::select(vec![0.0, 0.02]));
    let buildings = (units, -PI..PI, bays(), any::<bool>(), second, any::<u64>());
    let outcome =
        workspace_tests::seeded(150).run(
            &buildings,
            |((release, metres, spread), angle, bays, has_walls, second, mut state)| {
                let mut noise = || {
                    state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                    spread * ((state >> 40) as f64 / f64::from(1 << 23) - 1.0)
                };
                let (mut site, first) = (Site::new(schemas()[release], metres), turned([4e5, -7e3], angle));
                let mut expected = wing(&mut site, first, &bays, has_walls, &mut noise);
                if let Some((turn, bays, has_walls)) = &second {
                    expected.extend(wing(&mut site, first * turned([75.0, 0.0], *turn), bays, *has_walls, &mut noise));
                }
                let grid = infer(&site.finish());
                prop_assert_eq!((grid.axes.len(), grid.skipped.len()), (expected.len(), 0));
                for ends in expected {
                    prop_assert!(
                        grid.axes.iter().any(|axis| axis.structural
                            && ends.iter().all(|&end| off(axis, end).abs() < 1e-6 + 4.0 * spread))
                    );
                }
                prop_assert_eq!(
                    grid.axes.iter().map(|it| it.elements.len()).sum::<usize>(),
                    2 * grid.columns.len() + grid.walls.len()
                );
                Ok(())
            },
        );
    outcome.unwrap();
}

#[test]
fn an_office_with_a_wing() {
    let model = office(schemas()[1], 0.001);
    let grid = infer(&model);
    assert_eq!(tags(&grid), "A (B) C D 1 2 3 4 5 E F 6 7 8 9");
    assert_eq!(grid.directions.iter().map(|it| it.to_degrees().round()).collect::<Vec<_>>(), [0.0, 90.0, 29.0, 119.0]);
    let offsets = |at: usize| {
        grid.axes[at]
            .elements
            .iter()
            .map(|it| (it.offset * 1000.0).round() as i32)
            .filter(|&it| it != 0)
            .collect::<Vec<_>>()
    };
    assert_eq!([0, 6, 8].map(offsets), [[-300; 2], [100; 2], [300; 2]]);
    assert_eq!([0, 9].map(|at| grid.axes[at].storeys.len()), [2, 1]);
    assert_eq!(grid.dependents.len(), model.instances_of("IfcRelFillsElement").unwrap().count());
}

#[test]
fn each_threshold_has_its_effect() {
    let mut site = Site::new(schemas()[1], 1.0);
    [[0.0, 0.0], [0.08, 6.0], [7.0, 0.0], [7.0, 6.0], [14.0, 0.0]]
        .into_iter()
        .for_each(|at| _ = site.column(turned(at, 0.0)));
    for (y, bears) in [(2.0, true), (2.04, true), (2.25, true), (6.4, false), (9.0, false)] {
        site.wall([[0.0, y], [14.0, y]], bears, true);
    }
    site.wall([[0.0, 12.0], [2.0, 12.0]], false, true);
    let model = site.finish();
    let with = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        Grid::infer(&model, &options).map_or_else(|error| error.to_string(), |grid| tags(&grid))
    };
    assert_eq!(with(|_| {}), "A B C (D) 1 2");
    assert_eq!(with(|it| it.column_distance = 0.01), "A B C (D) 1");
    assert_eq!(with(|it| it.column_count = 3), "A B (C) (D)");
    assert_eq!(with(|it| it.wall_count = 2), "A B C 1 2");
    assert_eq!(with(|it| it.align_distance = 0.0), "A B C D (E) 1 2");
    assert_eq!(with(|it| (it.align_distance, it.wall_distance) = (0.0, 0.01)), "A B C D E (F) 1 2");
    assert_eq!(with(|it| it.merge_distance = 0.3), "A B C (D) (E) 1 2");
    assert_eq!(with(|it| it.wall_share = 0.1), "A B C (D) (E) 1 2");
    assert!(with(|it| it.merge_distance = f64::NAN).contains("out of range"));
}

#[test]
fn diagonals_come_only_when_asked_for() {
    let mut site = Site::new(schemas()[1], 1.0);
    (0..9).for_each(|at| _ = site.column(turned([f64::from(at / 3) * 5.0, f64::from(at % 3) * 5.0], 0.0)));
    let (model, mut options) = (site.finish(), Options::default());
    assert_eq!(tags(&infer(&model)), "A B C 1 2 3");
    options.extra_directions = vec![FRAC_PI_4, PI];
    assert_eq!(tags(&Grid::infer(&model, &options).unwrap()), "A B C 1 2 3 D E F");
}

#[test]
fn columns_above_each_other_make_no_axis_and_tags_go_on_after_z() {
    let mut site = Site::new(schemas()[1], 1.0);
    site.column(Transform::IDENTITY);
    site.next_storey("Upper");
    site.column(Transform::IDENTITY);
    assert_eq!((infer(&site.model).axes, infer(&step_io::Model::new(schemas()[0]))), (vec![], Grid::default()));
    (0..28).for_each(|row| _ = site.wall([[0.0, f64::from(row)], [9.0, f64::from(row)]], true, true));
    assert!(tags(&infer(&site.finish())).ends_with("Y Z AA AB"));
}

#[test]
fn the_plan_is_xml_with_a_panel_for_each_storey() {
    let mut model = office(schemas()[2], 1.0);
    let storey = model.instances_of("IfcBuildingStorey").unwrap().next().unwrap().id();
    model.instance_mut(storey).unwrap().set("Name", "<b>&\u{1}").unwrap();
    let svg = infer(&model).to_svg(&model).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = |class| {
        document
            .descendants()
            .filter(|it| it.attribute("class") == Some(class))
            .filter_map(|it| it.text())
            .collect::<Vec<_>>()
    };
    assert_eq!((&texts("title")[1..], texts("tag").len()), (&["<b>&", "First floor"][..], 15 + 9));
}

#[test]
#[ignore = "needs the reference data"]
fn the_authors_nine_axes_are_found() {
    let model = ifc2x3::Model::open(data("models/buildings/frame-with-grid-2x3.ifc")).unwrap();
    let (grid, own) = (infer(&model), model.all::<ifc2x3::IfcGrid>().next().unwrap());
    let (system, axes) =
        (own.world_placement().unwrap(), own.u_axes().unwrap().iter().chain(own.v_axes().unwrap()).collect::<Vec<_>>());
    assert_eq!(axes.len(), 9);
    for axis in axes {
        let world = |point: step_io::Instance| {
            let local = [0, 1, 2]
                .map(|at| point.attribute("Coordinates").members().nth(at).map_or(0.0, |it| it.as_real().unwrap()));
            [0, 1].map(|at| system.point(local)[at] / 1000.0)
        };
        let ends: Vec<_> = axis.axis_curve().unwrap().attribute("Points").instances().map(world).collect();
        assert!(grid.axes.iter().any(|ours| ends.iter().all(|&end| off(ours, end).abs() <= 0.3)), "{axis:?}");
    }
}
