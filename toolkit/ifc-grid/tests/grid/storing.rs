use ifc_grid::{Grid, Options};
use step_io::Model;
use workspace_tests::buildings::{Site, office};

use crate::{infer, near, schemas, tags};

fn count(model: &Model, entity: &str) -> usize {
    model.instances_of(entity).unwrap().count()
}

#[test]
fn the_grid_survives_in_the_file_and_is_written_once() {
    for (schema, metres) in schemas().into_iter().zip([1.0, 0.001, 0.3048]) {
        let mut model = Model::from_bytes(office(schema, metres).to_bytes(), schema).unwrap();
        let (grid, before): (_, Vec<_>) = (infer(&model), model.instances().map(|it| it.to_string()).collect());
        assert_eq!(Grid::read(&model).unwrap(), None);
        grid.write(&mut model).unwrap();
        assert!(model.instances().zip(before).all(|(now, before)| now.to_string() == before));

        let mut model = Model::from_bytes(model.to_bytes(), schema).unwrap();
        let (read, again) = (Grid::read(&model).unwrap().unwrap(), infer(&model));
        assert_eq!((tags(&read), count(&model, "IfcGrid"), model.diagnostics().len()), (tags(&grid), 3, 0));
        for (read, inferred) in read.axes.iter().zip(&again.axes) {
            near(read.end, inferred.end);
            assert_eq!((read.elements.len(), &read.storeys), (inferred.elements.len(), &inferred.storeys));
        }
        again.write(&mut model).unwrap();
        assert!(!model.is_edited());
    }
}

#[test]
fn another_grid_replaces_ours_and_leaves_the_authors() {
    let (mut model, mut options) = (office(schemas()[0], 1.0), Options::default());
    infer(&model).write(&mut model).unwrap();
    let (adopted, size) = (model.instances_of("IfcGrid").unwrap().next().unwrap().id(), model.len());
    options.wall_share = 0.0;
    Grid::infer(&model, &options).unwrap().write(&mut model).unwrap();
    infer(&model).write(&mut model).unwrap();
    assert!(model.len() == size && model.instance(adopted).is_err());

    let adopted = model.instances_of("IfcGrid").unwrap().next().unwrap().id();
    model.instance_mut(adopted).unwrap().set("ObjectType", "Ours now").unwrap();
    Grid::infer(&model, &options).unwrap().write(&mut model).unwrap();
    assert!(count(&model, "IfcGrid") == 4 && model.instance(adopted).is_ok());
}

#[test]
fn parallel_axes_alone_still_make_a_valid_grid() {
    let mut site = Site::new(schemas()[1], 1.0);
    [0.0, 4.0].into_iter().for_each(|x| _ = site.wall([[x, 0.0], [x, 9.0]], true, true));
    let mut model = site.finish();
    infer(&model).write(&mut model).unwrap();
    assert_eq!((count(&model, "IfcGridAxis"), tags(&Grid::read(&model).unwrap().unwrap())), (3, "1 2".to_owned()));
}

/// Users' files hold these records, so this text must stay readable.
#[test]
fn the_stored_form() {
    let model = workspace_tests::model(
        "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCCARTESIANPOINT((9.,0.));#3=IFCPOLYLINE((#1,#2));#4=IFCGRIDAXIS('A',#3,.T.);
        #5=IFCGRIDAXIS($,#3,.T.);#6=IFCGRID(@,'Inferred grid 2',$,'Inferred grid',$,$,(#4),(#5),$,$);
        #7=IFCPROPERTYSINGLEVALUE('Wing',$,IFCINTEGER(1),$);#8=IFCPROPERTYSINGLEVALUE('Structural',$,IFCTEXT('A B'),$);
        #9=IFCPROPERTYSET(@,'InferredGrid',$,(#7,#8));#10=IFCRELDEFINESBYPROPERTIES(@,$,$,(#6),#9);
        #11=IFCCARTESIANPOINT((3.,0.25,0.));#12=IFCAXIS2PLACEMENT3D(#11,$,$);#13=IFCLOCALPLACEMENT($,#12);#14=IFCCOLUMN(@,$,$,$,#13,$,$,$);
        #15=IFCPROPERTYSINGLEVALUE('Axis1',$,IFCLABEL('A'),$);#16=IFCPROPERTYSINGLEVALUE('Offset1',$,IFCLENGTHMEASURE(0.25),$);
        #17=IFCPROPERTYSET(@,'InferredGridBinding',$,(#15,#16));#18=IFCRELDEFINESBYPROPERTIES(@,$,$,(#14),#17);",
    );
    let [axis] = &Grid::read(&model).unwrap().unwrap().axes[..] else { panic!("one axis has a tag") };
    assert_eq!(
        (axis.structural, axis.wing, axis.end, axis.elements[0].id.number(), axis.elements[0].offset),
        (true, 1, [9.0, 0.0], 14, 0.25)
    );
}
