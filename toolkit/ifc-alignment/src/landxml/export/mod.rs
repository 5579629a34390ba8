//! From a model's alignments to LandXML.

mod cant;
mod plan;
mod profile;

use std::collections::{HashMap, HashSet};

use ifc4x3::prelude::*;
use step_io::ifc::{Georeference, Transform};
use step_io::{Error, ErrorKind, Result};

use super::element::{Element, brief};
use super::vocabulary::LinearUnit;
use crate::curves::Vector;
use crate::omissions::Omissions;
use crate::{Alignment, MapFrame, Omission, ReadOptions, Stations, read};

/// Metres by which a curve that LandXML has no element for is missed by those that stand for it.
const TOLERANCE: f64 = 1e-4;

/// How to write LandXML.
#[derive(Clone, Debug, Default)]
pub struct ExportOptions {
    reading: ReadOptions,
    is_version_1_1: bool,
    georeference: Option<Georeference>,
}

impl ExportOptions {
    /// Version 1.2, from the semantics where there are any.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes version 1.1.
    pub fn version_1_1(self) -> Self {
        Self { is_version_1_1: true, ..self }
    }

    /// Reads the alignments like this.
    pub fn reading(self, reading: ReadOptions) -> Self {
        Self { reading, ..self }
    }

    /// Takes this in place of the model's.
    pub fn georeference(self, georeference: Georeference) -> Self {
        Self { georeference: Some(georeference), ..self }
    }
}

/// What [`export`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The LandXML file.
    pub text: String,
    /// What it does not hold.
    pub omissions: Vec<Omission>,
}

/// Writes alignments of one model, in the map's coordinates and unit if it has a georeference, and otherwise in the
/// world's. A part that borrows its plan becomes a profile of its whole, if that is among them.
///
/// An alignment that cannot be written is left out and listed; it fails if none is left.
pub fn export(alignments: &[IfcAlignmentRef<'_>], options: &ExportOptions) -> Result<Export> {
    let none = || Error::new(ErrorKind::Unset, "there is no IfcAlignment to export; check the file");
    let model = alignments.first().ok_or_else(none)?.model();
    let georeference = match &options.georeference {
        Some(given) => Some(given.clone()),
        None => model.georeference()?,
    };
    let metres = georeference.as_ref().map_or_else(|| read::metres(model), |it| it.conversion.metres_per_unit);
    let unit = LinearUnit::ALL.into_iter().find(|unit| (unit.metres / metres - 1.0).abs() < 1e-7);
    let mut writer = Writer {
        reading: options.reading.clone().skipping_faults(),
        unit: unit.unwrap_or(LinearUnit::METRE),
        per_map_unit: if unit.is_some() { 1.0 } else { metres },
        georeference,
        omissions: Omissions::default(),
    };
    let mut written = Vec::new();
    let mut first_failure = None;
    for family in families(alignments) {
        match writer.alignment(&family) {
            Ok(element) => written.push(element),
            Err(error) => {
                writer.omissions.failure(&error, "an alignment is left out");
                first_failure.get_or_insert(error);
            }
        }
    }
    if let Some(error) = first_failure.filter(|_| written.is_empty()) {
        return Err(error);
    }
    let text = writer.document(model, options, written).to_document();
    Ok(Export { text, omissions: writer.omissions.finish() })
}

/// An alignment, with the parts that borrow its plan.
struct Family<'m> {
    whole: IfcAlignmentRef<'m>,
    parts: Vec<IfcAlignmentRef<'m>>,
}

fn families<'m>(alignments: &[IfcAlignmentRef<'m>]) -> Vec<Family<'m>> {
    let has_plan = |alignment| !read::segments::<IfcAlignmentHorizontal>(alignment).is_empty();
    let lenders: HashSet<_> = alignments.iter().filter(|&&it| has_plan(it)).map(|it| it.id()).collect();
    let mut parts: HashMap<Id<IfcAlignment>, Vec<IfcAlignmentRef>> = HashMap::new();
    let mut wholes = Vec::new();
    for &alignment in alignments {
        let borrows = !has_plan(alignment) && read::layout::<IfcAlignmentVertical>(alignment).is_some();
        match read::parent(alignment).filter(|whole| borrows && lenders.contains(&whole.id())) {
            Some(whole) => parts.entry(whole.id()).or_default().push(alignment),
            None => wholes.push(alignment),
        }
    }
    wholes.into_iter().map(|whole| Family { whole, parts: parts.remove(&whole.id()).unwrap_or_default() }).collect()
}

struct Writer {
    reading: ReadOptions,
    unit: LinearUnit,
    /// Units of the file in one of the map's.
    per_map_unit: f64,
    georeference: Option<Georeference>,
    omissions: Omissions,
}

/// From an alignment's own numbers to the file's.
#[derive(Clone, Copy)]
struct Conversion {
    origin: Vector,
    /// It turns and scales.
    turn: Vector,
    height: f64,
    height_scale: f64,
    /// The station of the start, in the file.
    start: f64,
}

impl Conversion {
    fn length(&self, length: f64) -> f64 {
        length * self.turn.norm()
    }

    fn station(&self, distance: f64) -> f64 {
        self.start + self.length(distance)
    }

    fn point(&self, name: &str, point: Vector) -> Element {
        let mapped = self.origin + self.turn * point;
        Element::new(name).with_numbers([mapped.im, mapped.re])
    }
}

impl Writer {
    fn read<'m>(&mut self, view: IfcAlignmentRef<'m>) -> Result<Alignment<'m>> {
        let alignment = Alignment::read(view, &self.reading)?;
        for fault in &alignment.faults {
            match fault.negative_length {
                Some(_) => self.omissions.remark(None, &fault.message),
                None => self.omissions.loss(None, &fault.message),
            }
        }
        if let Some(unit) = alignment.joins_up_in(&self.reading) {
            let message =
                format!("a plan is written in pieces, since it joins up only with directions in {}s", unit.as_str());
            self.omissions.loss(view.line(), message + "; read it with that angle unit");
        }
        if alignment.offsets.is_some() {
            return Err(view.error(ErrorKind::Unsupported, "LandXML has no offset curves; export its basis"));
        }
        Ok(alignment)
    }

    /// `start` is in the file's unit.
    fn conversion(&mut self, view: IfcAlignmentRef, start: f64) -> Result<Conversion> {
        let Transform { origin, axes } = MapFrame::of_alignment(view, self.georeference.as_ref())?.system()?;
        let [x, y, z] = axes.map(|axis| axis.map(|part| part * self.per_map_unit));
        let turn = Vector::new(x[0], x[1]);
        let skew = (Vector::new(y[1], -y[0]) - turn).norm() + x[2].abs() + y[2].abs();
        if skew > 1e-9 * turn.norm() || z[2] <= 0.0 {
            let message = "it is tilted or stretched on the map, which LandXML cannot say; check its placement";
            return Err(view.error(ErrorKind::Unsupported, message));
        }
        let scale = turn.norm() * self.unit.metres / read::metres(view.model());
        if (scale - 1.0).abs() > 1e-7 {
            self.omissions
                .remark(None, format!("lengths are the map's, {scale:.7} times the model's, and stations follow them"));
        }
        let [east, north, height] = origin.map(|part| part * self.per_map_unit);
        Ok(Conversion { origin: Vector::new(east, north), turn, height, height_scale: z[2], start })
    }

    fn alignment(&mut self, family: &Family) -> Result<Element> {
        let whole = self.read(family.whole)?;
        let per_length = whole.metres / self.unit.metres;
        let per_length = if (per_length - 1.0).abs() < 1e-7 { 1.0 } else { per_length };
        let runs = Stations::of(family.whole).runs(whole.length());
        let conversion = self.conversion(family.whole, runs[0].station * per_length)?;
        let mut element = Element::new("Alignment")
            .with("name", whole.name())
            .with("length", conversion.length(whole.length()))
            .with("staStart", conversion.start)
            .with_optional("desc", family.whole.description())
            .holding([self.plan(&whole, &conversion)?]);
        for (position, run) in runs.iter().enumerate().filter(|(position, run)| *position > 0 || run.sense < 0.0) {
            let equation = Element::new("StaEquation")
                .with("staInternal", conversion.station(run.distance))
                .with("staBack", runs[position.saturating_sub(1)].station_at(run.distance) * per_length)
                .with("staAhead", run.station * per_length);
            element.children.push(equation.with_optional("staIncrement", (run.sense < 0.0).then_some("decreasing")));
        }

        let mut members = vec![(family.whole, whole)];
        for &part in &family.parts {
            match self.read(part) {
                Ok(read) => members.push((part, read)),
                Err(error) => self.omissions.failure(&error, "a profile is left out"),
            }
        }
        let mut profiles = Vec::new();
        let mut cants: Vec<Element> = Vec::new();
        for (view, member) in &members {
            profiles.extend(self.profile(*view, member, &conversion)?);
            cants.extend(self.cant(*view, member, &conversion));
            self.list_what_is_attached(*view);
        }
        if cants.iter().skip(1).any(|cant| cant.to_document() != cants[0].to_document()) {
            let name = brief(&members[0].1.name());
            self.omissions
                .loss(family.whole.line(), format!("the profiles of `{name}` differ in cant; the first is taken"));
        }
        element.children.extend((!profiles.is_empty()).then(|| Element::new("Profile").holding(profiles)));
        Ok(element.holding(cants.into_iter().take(1)))
    }

    fn list_what_is_attached(&mut self, view: IfcAlignmentRef) {
        if !view.property_sets().is_empty() {
            self.omissions.remark(view.line(), "the properties of an alignment are not taken over");
        }
        let referents = read::nested::<IfcReferent>(view.upcast::<IfcObjectDefinition>());
        for referent in referents.filter(|referent| referent.predefined_type() != Some(IfcReferentTypeEnum::STATION)) {
            self.omissions.remark(referent.line(), "a referent that sets no station is not taken over");
        }
    }

    fn document(&self, model: &step_io::Model, options: &ExportOptions, alignments: Vec<Element>) -> Element {
        let version = if options.is_version_1_1 { "1.1" } else { "1.2" };
        let stamp = &model.header().time_stamp;
        let has_form = |part: &&str, form: &str| {
            part.len() == form.len()
                && part.bytes().zip(form.bytes()).all(|(a, b)| a == b || (b == b'0' && a.is_ascii_digit()))
        };
        let project = model.project().and_then(Instance::cast::<IfcProject>);
        let project = project.and_then(|project| {
            Some(Element::new("Project").with("name", project.name()?).with_optional("desc", project.description()))
        });
        Element::new("LandXML")
            .with("xmlns", format!("http://www.landxml.org/schema/LandXML-{version}"))
            .with("version", version)
            .with("date", stamp.get(..10).filter(|date| has_form(date, "0000-00-00")).unwrap_or("1970-01-01"))
            .with("time", stamp.get(11..19).filter(|time| has_form(time, "00:00:00")).unwrap_or("00:00:00"))
            .holding([Element::new("Units").holding([self.units()])])
            .holding(self.coordinate_system(model))
            .holding(project)
            .holding([Element::new("Alignments").holding(alignments)])
    }

    fn units(&self) -> Element {
        let [system, area, volume, temperature, pressure] = match self.unit.is_metric() {
            true => ["Metric", "squareMeter", "cubicMeter", "celsius", "milliBars"],
            false => ["Imperial", "squareFoot", "cubicYard", "fahrenheit", "inchHG"],
        };
        Element::new(system)
            .with("areaUnit", area)
            .with("linearUnit", self.unit.name)
            .with("volumeUnit", volume)
            .with("temperatureUnit", temperature)
            .with("pressureUnit", pressure)
    }

    fn coordinate_system(&self, model: &step_io::Model) -> Option<Element> {
        let name = &self.georeference.as_ref()?.conversion.crs;
        let systems = model.instances_of(<IfcProjectedCRS as step_io::EntityType>::entity().name()).ok()?;
        let crs =
            systems.filter_map(Instance::cast::<IfcProjectedCRS>).find(|crs| crs.name().unwrap_or_default() == name);
        let code = name.strip_prefix("EPSG:").map(str::trim).filter(|code| code.parse::<u32>().is_ok());
        let text = crs.and_then(|crs| crs.well_known_text().next()?.well_known_text().ok());
        Some(
            Element::new("CoordinateSystem")
                .with_optional("name", Some(name).filter(|name| !name.is_empty()))
                .with_optional("desc", crs.and_then(|crs| crs.description()))
                .with_optional("epsgCode", code)
                .with_optional("ogcWktCode", text)
                .with_optional("horizontalDatum", crs.and_then(|crs| crs.geodetic_datum()))
                .with_optional("verticalDatum", crs.and_then(|crs| crs.vertical_datum())),
        )
    }
}
