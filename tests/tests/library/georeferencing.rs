//! Reading and setting where a model is on the map.

use std::process::Command;

use step_io::ifc::{MapConversion, ProjectOptions};
use step_io::{Binding, Model, Result};

/// What a script prints when it is given the model's file.
pub fn ask_python(model: &Model, script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.ifc");
    model.save(&path).unwrap();
    workspace_tests::run(Command::new("python3").arg("-c").arg(script).arg(path))
}

fn assert_near(found: [f64; 3], wanted: [f64; 3]) {
    assert!(found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-5), "{found:?} for {wanted:?}");
}

/// A project in millimetres in each release.
fn projects() -> [Model; 3] {
    [ifc2x3::Schema::schema(), ifc4::Schema::schema(), ifc4x3::Schema::schema()].map(|schema| {
        let mut model = Model::new(schema);
        model.start_project(&ProjectOptions::new("Plot").millimetres()).unwrap();
        model
    })
}

/// The model's x axis points 3 to the east for 4 to the north.
fn turned() -> MapConversion {
    let mut conversion = MapConversion::new("EPSG:25832", [500_000.0, 5_400_000.0, 120.0]);
    conversion.rotation = 4f64.atan2(3.0);
    conversion.scale = [0.9996; 3];
    conversion
}

#[test]
fn millimetres_become_metres_on_the_map_in_every_release() -> Result<()> {
    for mut model in projects() {
        assert_eq!(model.georeference()?, None);
        model.set_georeference(&MapConversion::new("EPSG:2056", [1.0, 2.0, 3.0]))?;
        let count = model.len();
        model.set_georeference(&turned())?;
        assert_eq!(model.len(), count);
        let georeference = Model::from_bytes(model.to_bytes(), model.schema())?.georeference()?.unwrap();
        assert_eq!(georeference.conversion.crs, "EPSG:25832");
        let on_map = [500_002.998_8, 5_400_003.998_4, 120.999_6];
        assert_near(georeference.to_map([5000.0, 0.0, 1000.0])?, on_map);
        assert_near(georeference.from_map(on_map)?, [5000.0, 0.0, 1000.0]);
        assert!(model.undo());
        assert_eq!(model.georeference()?.unwrap().conversion.crs, "EPSG:2056");
    }
    Ok(())
}

#[test]
fn a_map_may_be_in_feet() -> Result<()> {
    for mut model in projects() {
        let mut conversion = MapConversion::new("EPSG:2222", [100.0, 0.0, 0.0]);
        conversion.metres_per_unit = 0.3048;
        model.set_georeference(&conversion)?;
        assert_near(model.georeference()?.unwrap().to_map([3048.0, 0.0, 0.0])?, [110.0, 0.0, 0.0]);
    }
    Ok(())
}

#[test]
fn only_ifc4x3_scales_each_axis_by_itself() -> Result<()> {
    let mut conversion = turned();
    conversion.scale[2] = 1.0;
    let [mut ifc2x3, mut ifc4, mut ifc4x3] = projects();
    assert!(ifc2x3.set_georeference(&conversion).is_err() && ifc4.set_georeference(&conversion).is_err());
    ifc4x3.set_georeference(&conversion)?;
    assert_near(
        ifc4x3.georeference()?.unwrap().to_map([5000.0, 0.0, 1000.0])?,
        [500_002.998_8, 5_400_003.998_4, 121.0],
    );
    Ok(())
}

#[test]
fn a_scale_that_contradicts_the_units_gives_no_coordinates() -> Result<()> {
    let [_, mut model, _] = projects();
    model.set_georeference(&MapConversion::new("EPSG:2056", [0.0; 3]))?;
    let conversion = model.instances_of("IfcMapConversion")?.next().unwrap().id();
    model.instance_mut(conversion)?.set("Scale", 1000.0)?;
    let mut georeference = model.georeference()?.unwrap();
    assert!(georeference.to_map([1.0; 3]).unwrap_err().message().contains("does not fit the units"));
    georeference.conversion.scale = [1.0; 3];
    assert_near(georeference.to_map([1000.0; 3])?, [1.0; 3]);
    Ok(())
}

#[test]
#[ignore = "needs the reference data, and Python with IfcOpenShell"]
fn ifcopenshell_finds_the_same_map_coordinates() -> Result<()> {
    let script = "import sys, ifcopenshell, ifcopenshell.util.geolocation as geolocation\n\
        print(*geolocation.auto_xyz2enh(ifcopenshell.open(sys.argv[1]), 5000.0, 700.0, 90.0))";
    let mut models = Vec::from(projects());
    models.iter_mut().try_for_each(|model| model.set_georeference(&turned()))?;
    let mut stretched = turned();
    stretched.scale = [0.99, 1.01, 1.0];
    let mut shifted = models[2].clone();
    shifted.set_georeference(&stretched)?;
    let world_origin = shifted.instances_of("IfcCartesianPoint")?.next().unwrap().id();
    shifted.instance_mut(world_origin)?.set("Coordinates", [100.0, 200.0, 300.0])?;
    models.push(shifted);
    models.push(ifc4::Model::open(workspace_tests::data("models/buildings/bridge-4.ifc"))?.into_untyped());
    models.push(ifc2x3::Model::open(workspace_tests::data("cases/extract-georef-2x3.ifc"))?.into_untyped());
    for model in models {
        let theirs: Vec<f64> =
            ask_python(&model, script).split_whitespace().map(|part| part.parse().unwrap()).collect();
        assert_near(model.georeference()?.unwrap().to_map([5000.0, 700.0, 90.0])?, theirs.try_into().unwrap());
    }
    Ok(())
}
