//! Opens a model for the `alignment` commands, and reads the alignments that the command line chooses.

use std::path::{Path, PathBuf};

use ifc_alignment::{Alignment, AngleUnit, Omission, ReadOptions, Source, WriteOptions};
use ifc4x3::prelude::*;
use step_io::ifc::Georeference;

use crate::setting::positive;
use crate::{Reading, Result, Status, input, terminal};

#[derive(clap::Args)]
pub struct Choice {
    /// The model
    pub file: PathBuf,
    /// Only the alignment with this name, number or GlobalId (repeatable)
    #[arg(long = "alignment", value_name = "NAME")]
    names: Vec<String>,
    /// Read start directions in radian, degree or gon, whatever the file says
    #[arg(long, value_name = "UNIT", value_parser = angle_unit)]
    angle_unit: Option<AngleUnit>,
}

#[derive(clap::Args, Default)]
pub struct From {
    /// The description to read [default: the semantics if there are any]
    #[arg(long = "from", value_name = "SOURCE", value_parser = ["semantics", "geometry"])]
    source: Option<String>,
}

#[derive(clap::Args)]
pub struct Map {
    /// Coordinates are the map's easting, northing and height
    #[arg(long)]
    pub map: bool,
    /// Metres on the map for a metre of the model, where the file's Scale contradicts its units
    #[arg(long, value_name = "FACTOR", requires = "map", value_parser = positive)]
    map_scale: Option<f64>,
}

fn angle_unit(text: &str) -> std::result::Result<AngleUnit, &'static str> {
    AngleUnit::ALL.iter().copied().find(|unit| unit.as_str() == text).ok_or("give radian, degree or gon")
}

/// A model of the final schema, whatever the file's was.
pub struct Opened {
    pub model: ifcpl::extension::Model,
    /// What upgrading it dropped or left unfit.
    pub omissions: Vec<Omission>,
}

pub fn open(reading: &Reading, file: &Path, options: &WriteOptions) -> Result<Opened> {
    let mut model = reading.load_ifc4x3(file)?;
    if !ifc_alignment::is_earlier(&model) {
        input::warn_of_faults(&model, file);
        return Ok(Opened { model, omissions: Vec::new() });
    }
    // The other faults are the differences between the schemas.
    if let Some(fault) =
        model.diagnostics().iter().find(|it| it.id.is_none() && it.kind == step_io::DiagnosticKind::Truncated)
    {
        terminal::warn(&format!("{}: {fault}", file.display()));
    }
    let omissions = ifc_alignment::upgrade(&mut model, options)?;
    Ok(Opened { model, omissions })
}

/// Prints what a conversion did not take over, and says whether the result falls short.
pub fn list(omissions: &[Omission], file: &Path) -> Status {
    for omission in omissions {
        let line = format!("{}: {omission}", file.display());
        if omission.is_serious { terminal::warn(&line) } else { terminal::note(&terminal::harmless(&line)) }
    }
    if omissions.iter().any(|omission| omission.is_serious) { Status::Faults } else { Status::Done }
}

/// The model's georeference with the scale that the command line gives.
pub fn georeference(model: &Model, scale: Option<f64>) -> Result<Option<Georeference>> {
    let Some(mut georeference) = model.georeference()? else { return Ok(None) };
    georeference.conversion.scale = scale.map_or(georeference.conversion.scale, |scale| [scale; 3]);
    if georeference.to_map([0.0; 3]).is_err() {
        let scale = georeference.conversion.scale[0];
        let problem = format!("its map conversion makes a metre {scale} metres long, so Scale contradicts the units");
        return Err(format!("{problem}; give the true scale with --map-scale, which is near 1").into());
    }
    Ok(Some(georeference))
}

impl Map {
    /// Without a map conversion, the world stands for the map.
    pub fn georeference(&self, model: &Model) -> Result<Option<Georeference>> {
        let georeference = if self.map { georeference(model, self.map_scale)? } else { return Ok(None) };
        if georeference.is_none() {
            terminal::note("The model has no map conversion, so these are the coordinates of its world");
        }
        Ok(georeference)
    }
}

/// The alignments that could be read.
pub struct Found<'m> {
    pub all: Vec<(IfcAlignmentRef<'m>, Alignment<'m>)>,
    /// It is `Faults` if an alignment or a layout was left out.
    pub status: Status,
}

impl Choice {
    pub fn options(&self, from: &From) -> ReadOptions {
        let options = self.angle_unit.into_iter().fold(ReadOptions::new().skipping_faults(), ReadOptions::angle_unit);
        match from.source.as_deref() {
            Some("geometry") => options.source(Source::Geometry),
            Some(_) => options.source(Source::Semantics),
            None => options,
        }
    }

    pub fn writing(&self) -> WriteOptions {
        self.angle_unit.into_iter().fold(WriteOptions::new().skipping_faults(), WriteOptions::angle_unit)
    }

    pub fn views<'m>(&self, model: &'m Model) -> Result<Vec<IfcAlignmentRef<'m>>> {
        let mut chosen = Vec::new();
        for name in &self.names {
            let by_id = input::find(model, &self.file, name).ok();
            let before = chosen.len();
            chosen.extend(
                model
                    .all::<IfcAlignment>()
                    .filter(|it| it.name().map(str::trim) == Some(name.trim()) || by_id == Some(it.instance())),
            );
            if chosen.len() == before {
                return Err(
                    format!("no alignment is called `{name}`; `ifc dump --type IfcAlignment` lists them").into()
                );
            }
        }
        Ok(model.all::<IfcAlignment>().filter(|view| self.names.is_empty() || chosen.contains(view)).collect())
    }

    /// The chosen alignments. One that cannot be read is passed over with a warning, as long as another can.
    pub fn read<'m>(&self, model: &'m Model, options: &ReadOptions) -> Result<Found<'m>> {
        let mut found = Found { all: Vec::new(), status: Status::Done };
        let mut lacking = Vec::new();
        let mut faulty = Vec::new();
        for view in self.views(model)? {
            match Alignment::read(view, options) {
                Ok(alignment) => found.all.push((view, alignment)),
                Err(error) if error.kind() == step_io::ErrorKind::Unset && error.line() == view.line() => {
                    lacking.push(error)
                }
                Err(error) => faulty.push(error),
            }
        }
        if found.all.is_empty() {
            let first = faulty.into_iter().chain(lacking).next();
            return Err(first.map_or("it has no IfcAlignment; check the file".to_owned().into(), Into::into));
        }
        if !faulty.is_empty() || found.all.iter().any(|(_, alignment)| alignment.lost_a_layout()) {
            found.status = Status::Faults;
        }
        lacking.iter().for_each(|error| terminal::warn(&error.to_string()));
        faulty.iter().for_each(|error| terminal::warn(&format!("{error} (the alignment is left out)")));
        found.all.iter().flat_map(|(_, alignment)| alignment.faults()).for_each(terminal::warn);
        if let Some(unit) =
            found.all.iter().find_map(|(_, alignment)| alignment.joins_up_in(options)).map(AngleUnit::as_str)
        {
            terminal::warn(&format!("a plan joins up only if its directions are in {unit}s; give --angle-unit {unit}"));
        }
        Ok(found)
    }
}
