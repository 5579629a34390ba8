//! From LandXML to a new model.

mod angles;
mod cant;
mod plan;
mod profile;
mod project;
mod stationing;
mod unread;

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use ifc4x3::prelude::*;
use step_io::{Error, ErrorKind, Result};

use super::element::{Element, brief};
use super::parse::parse;
use super::vocabulary::LinearUnit;
use crate::design::{CantLayout, PlanSegment, ProfileSegment, ProfileType};
use crate::omissions::Omissions;
use crate::stations::Mark;
use crate::write::layouts::{self, Written};
use crate::write::referents::add_marks;
use crate::write::{fresh, write_curves};
use crate::{Omission, WriteOptions, limits};
use angles::Angles;
use plan::NamedPoints;

/// Metres by which a file's numbers may contradict each other without a remark.
const TOLERANCE: f64 = 0.005;

/// Metres from which such a contradiction leaves the result short of what was meant.
const SERIOUS: f64 = 0.05;

/// What [`import`] made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Import {
    /// A project with the alignments and their geometry, in the file's unit of length and its coordinates.
    pub model: Model,
    /// What was not taken over.
    pub omissions: Vec<Omission>,
}

/// Reads a LandXML file. An alignment, profile or cant with a fault is left out and listed; it fails if no alignment
/// is left.
pub fn import(path: impl AsRef<Path>) -> Result<Import> {
    let path = path.as_ref();
    read_file(path).and_then(|bytes| import_bytes(&bytes)).map_err(|error| error.in_file(Some(path)))
}

/// Like [`import`], for the bytes of a file.
pub fn import_bytes(bytes: &[u8]) -> Result<Import> {
    require_size(bytes.len() as u64)?;
    let root = parse(bytes, unread::is_read_section)?;
    if root.name != "LandXML" {
        return Err(root.error("is no <LandXML>; give a LandXML file"));
    }
    let unit = project::linear_unit(&root)?;
    let mut reader = Reader {
        unit,
        tolerance: TOLERANCE / unit.metres,
        per_height: project::per_height(&root, unit)?,
        points: NamedPoints::of(&root),
        angles: Angles::of(&root)?,
        room: limits::SEGMENTS,
        omissions: Omissions::default(),
    };
    unread::list(&root, &mut reader.omissions);
    if reader.per_height != 1.0 {
        reader.omissions.remark(project::units(&root)?.line, "heights are converted from the elevationUnit");
    }

    let mut model = Model::new();
    let project = project::add(&mut model, &root, unit, &mut reader.omissions)?;
    let mut added = Vec::new();
    let mut first_failure = None;
    let mut names = HashSet::new();
    for element in root.all("Alignments").flat_map(|group| group.all("Alignment")) {
        let name = brief(name_of(element));
        if element.children.iter().all(|child| child.children.is_empty()) {
            reader.omissions.remark(element.line, format!("the alignment `{name}` is empty, and is not taken over"));
            continue;
        }
        if !names.insert(name_of(element)) {
            reader.omissions.remark(element.line, format!("several alignments are named `{name}`"));
        }
        let outcome = reader.design(element).and_then(|design| add(&mut model, &design, &mut reader.omissions));
        match outcome {
            Ok(alignment) => added.push(alignment.upcast()),
            Err(error) if reader.room == 0 => return Err(error),
            Err(error) => {
                let line = error.line().or(element.line);
                let error = error.on_line(line);
                reader.omissions.failure(&error, &format!("the alignment `{name}` is left out"));
                first_failure.get_or_insert(error);
            }
        }
    }
    if added.is_empty() {
        return Err(
            first_failure.unwrap_or_else(|| root.error("has no <Alignment> with geometry; export the alignments too"))
        );
    }
    model.add(IfcRelAggregates::new(fresh(), project.upcast(), added))?;
    model.as_mut().clear_history();
    Ok(Import { model, omissions: reader.omissions.finish() })
}

fn require_size(bytes: u64) -> Result<()> {
    let message = || format!("it is larger than {} GiB; export it without surfaces", limits::LANDXML_SIZE >> 30);
    if bytes <= limits::LANDXML_SIZE { Ok(()) } else { Err(Error::new(ErrorKind::Limit, message())) }
}

fn read_file(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::new(ErrorKind::Io, format!("cannot read the file: {cause}; check the path"));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    require_size(file.metadata().map_err(unreadable)?.len())?;
    let mut bytes = Vec::new();
    file.take(limits::LANDXML_SIZE + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

fn name_of(element: &Element) -> &str {
    element.attribute("name").unwrap_or_default()
}

/// What holds for a whole file.
struct Reader<'a> {
    unit: LinearUnit,
    /// In that unit.
    tolerance: f64,
    /// Units of length in one of height.
    per_height: f64,
    points: NamedPoints<'a>,
    angles: Angles,
    /// Segments that may still be written.
    room: usize,
    omissions: Omissions,
}

struct Design<'a> {
    element: &'a Element,
    plan: Vec<PlanSegment>,
    profiles: Vec<Profile<'a>>,
    cant: Option<CantLayout>,
    marks: Vec<Mark>,
}

struct Profile<'a> {
    name: Option<&'a str>,
    segments: Vec<ProfileSegment>,
}

impl<'a> Reader<'a> {
    fn design(&mut self, element: &'a Element) -> Result<Design<'a>> {
        let plan = self.plan(element)?;
        let start = stationing::start(element)?;
        let length = plan.iter().map(|segment| segment.length).sum();
        let marks = self.marks(element, start, length);
        let mut profiles = Vec::new();
        for profile in element.all("Profile").flat_map(|profile| profile.all("ProfAlign")) {
            match self.profile(profile, start) {
                Ok(segments) if segments.is_empty() => {
                    self.omissions.remark(profile.line, "<ProfAlign> has no length, and is not taken over");
                }
                Ok(segments) => {
                    self.note_overhang(profile, &segments, length);
                    profiles.push(Profile { name: profile.attribute("name"), segments });
                }
                Err(error) => self.omissions.failure(&error, "a profile is left out"),
            }
        }
        let cant = element.first("Cant").map(|cant| self.cant(cant, start, &plan)).transpose();
        let cant = cant.map_err(|error| self.omissions.failure(&error, "a cant is left out")).ok().flatten().flatten();
        for further in element.all("Cant").skip(1) {
            self.omissions.loss(further.line, "an alignment's second <Cant> is left out");
        }
        // In IFC a cant rests on a profile.
        if cant.is_some() && profiles.is_empty() {
            self.omissions.remark(element.line, "an alignment has a cant but no profile, so it gets a level one at 0");
            let kind = ProfileType::CONSTANTGRADIENT;
            let level = ProfileSegment { kind, start: 0.0, length, height: 0.0, gradients: [0.0; 2] };
            profiles.push(Profile { name: None, segments: vec![level] });
        }
        // Each profile is evaluated with the plan and gets the cant.
        let shared = plan.len() + cant.as_ref().map_or(0, |cant| cant.segments.len());
        let count = profiles.iter().map(|profile| shared + profile.segments.len()).sum::<usize>().max(shared);
        self.room = self.room.saturating_sub(count);
        self.require_room(element, 0)?;
        Ok(Design { element, plan, profiles, cant, marks })
    }

    /// Lists where the file's numbers contradict each other by `size`.
    fn contradiction(&mut self, element: &Element, size: f64, message: String) {
        if size * self.unit.metres > SERIOUS {
            self.omissions.loss(element.line, message);
        } else if size > self.tolerance {
            self.omissions.remark(element.line, message);
        }
    }

    fn require_room(&self, element: &Element, segments: usize) -> Result<()> {
        let message = || format!("it has more than {} segments; export fewer alignments", limits::SEGMENTS);
        if segments < self.room { Ok(()) } else { Err(Error::new(ErrorKind::Limit, message()).on_line(element.line)) }
    }
}

/// With several profiles, each is a part of the alignment that borrows its plan, as IFC 4.3 has it.
fn add(model: &mut Model, design: &Design, omissions: &mut Omissions) -> Result<Id<IfcAlignment>> {
    model.transaction(|model| {
        let name = name_of(design.element);
        let description = design.element.attribute("desc").map(Into::into);
        let name_of_whole = Some(label(name)).filter(|_| !name.is_empty());
        let whole = model.add(IfcAlignment { name: name_of_whole, description, ..IfcAlignment::new(fresh()) })?;
        let mut own = vec![layouts::add_plan(model, &design.plan, 1.0)?];
        if design.profiles.len() <= 1 {
            own.extend(upper_layouts(model, design.profiles.first(), design)?);
        }
        finish(model, whole, &own)?;
        if let Err(error) = model.transaction(|model| add_marks(model, whole, &design.marks)) {
            omissions.failure(&error, "the stations are left out");
        }
        if design.profiles.len() > 1 {
            add_parts(model, whole, design)?;
        }
        Ok(whole)
    })
}

fn add_parts(model: &mut Model, whole: Id<IfcAlignment>, design: &Design) -> Result<()> {
    let mut parts = Vec::new();
    for (number, profile) in (1..).zip(&design.profiles) {
        let own_name = profile.name.map_or_else(|| number.to_string(), str::to_owned);
        let name = Some(label(&format!("{}: {own_name}", name_of(design.element))));
        parts.push(model.add(IfcAlignment { name, ..IfcAlignment::new(fresh()) })?);
    }
    model.add(IfcRelAggregates::new(fresh(), whole.upcast(), parts.iter().map(|part| part.upcast())))?;
    for (part, profile) in parts.into_iter().zip(&design.profiles) {
        let own = upper_layouts(model, Some(profile), design)?;
        finish(model, part, &own)?;
    }
    Ok(())
}

fn upper_layouts(model: &mut Model, profile: Option<&Profile>, design: &Design) -> Result<Vec<Written>> {
    let mut written = Vec::new();
    if let Some(profile) = profile {
        written.push(layouts::add_profile(model, profile.name.map(label).as_deref(), &profile.segments)?);
    }
    if let Some(cant) = &design.cant {
        written.push(layouts::add_cant(model, cant)?);
    }
    Ok(written)
}

fn finish(model: &mut Model, alignment: Id<IfcAlignment>, own: &[Written]) -> Result<()> {
    layouts::nest(model, alignment, own)?;
    layouts::close(model, alignment, &WriteOptions::new())?;
    write_curves(model, alignment, &WriteOptions::new())
}

/// A label has at most 255 characters.
fn label(text: &str) -> IfcLabel {
    text.chars().take(255).collect::<String>().into()
}
