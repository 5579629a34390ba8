//! Times operations inside one process: `cargo bench -p workspace-tests --bench operations -- FILE.ifc [ROUNDS]`.

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use step_io::ifc::{GlobalId, Release};
use step_io::{Binding, Instance, InstanceId, Model, Value, WriteOptions};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Times = Vec<(String, f64)>;

fn timed<T>(times: &mut Times, name: &str, work: impl FnOnce() -> step_io::Result<T>) -> Result<T> {
    let start = Instant::now();
    let result = work()?;
    times.push((name.to_owned(), start.elapsed().as_secs_f64()));
    Ok(result)
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let path = arguments.next().ok_or("name a large IFC file")?;
    let rounds = arguments.next().map_or(Ok(5), |rounds| rounds.parse())?;
    let rounds = (0..rounds).map(|_| round(path.as_ref())).collect::<Result<Vec<Times>>>()?;
    println!("\n{path}, median of {}", rounds.len());
    for (row, (name, _)) in rounds.first().into_iter().flatten().enumerate() {
        let mut seconds: Vec<f64> = rounds.iter().map(|times| times[row].1).collect();
        seconds.sort_by(f64::total_cmp);
        println!("  {name:60}{:8.3} s", seconds[seconds.len() / 2]);
    }
    Ok(())
}

fn round(path: &Path) -> Result<Times> {
    let schema = match Release::of_file(path)? {
        Release::Ifc2x3 => ifc2x3::Schema::schema(),
        Release::Ifc4 => ifc4::Schema::schema(),
        _ => ifc4x3::Schema::schema(),
    };
    let (mut times, folder) = (Times::new(), tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?);
    let mut model = timed(&mut times, "load", || Model::open(path, schema))?;
    timed(&mut times, "build the inverse index", || Ok(model.instances().next().map(|it| it.uses().count())))?;
    let normalized = WriteOptions::new().normalize(true);
    timed(&mut times, "write every record anew, to no file", || model.write_to(std::io::sink(), &normalized))?;
    timed(&mut times, "save every record anew, synced", || {
        model.save_with(folder.path().join("out.ifc"), &normalized)
    })?;
    edits(&mut times, &mut model, 100_000, "in this model")?;
    for count in [10_000, 100_000] {
        let mut empty = Model::new(schema);
        empty.start_project(&step_io::ifc::ProjectOptions::new("Empty"))?;
        edits(&mut times, &mut empty, count, "in an empty model")?;
    }
    Ok(times)
}

/// Adds walls to one relationship, renames them and deletes them, a call for each.
fn edits(times: &mut Times, model: &mut Model, count: usize, place: &str) -> Result<()> {
    let first = |model: &Model, entity| Ok::<_, step_io::Error>(model.instances_of(entity)?.next().map(Instance::id));
    let (history, storey) = (first(model, "IfcOwnerHistory")?, first(model, "IfcBuildingStorey")?);
    let root = || [("GlobalId", Value::from(GlobalId::random())), ("OwnerHistory", history.into())];
    let members =
        [("RelatedElements", [model.create("IfcWall", root())?].into()), ("RelatingStructure", storey.into())];
    let relationship = model.create("IfcRelContainedInSpatialStructure", root().into_iter().chain(members))?;
    model.instance(relationship)?.uses().count();
    let mut add = |_| {
        let wall = model.create("IfcWall", root())?;
        model.instance_mut(relationship)?.add_to("RelatedElements", wall).map(|()| wall)
    };
    let walls: Vec<InstanceId> =
        timed(times, &format!("add {count} walls {place}"), || (0..count).map(&mut add).collect())?;
    timed(times, "  rename each", || {
        walls.iter().try_for_each(|&wall| model.instance_mut(wall)?.set("Name", "Renamed"))
    })?;
    timed(times, "  delete each, detaching", || walls.iter().try_for_each(|&wall| model.delete_detaching([wall])))?;
    timed(times, "  undo each", || Ok(walls.iter().all(|_| model.undo())))?;
    timed(times, "  delete each, deeply", || walls.iter().try_for_each(|&wall| model.delete_deep([wall]).map(drop)))
}
