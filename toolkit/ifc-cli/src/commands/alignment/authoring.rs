//! `build` and `transition`.

use std::path::PathBuf;

use ifc_alignment::{Builder, GapKind, Layout, Source, WriteOptions};
use ifcpl::extension::prelude::*;
use ifcpl::{Compiler, Program};

use super::opening::{self, Choice, From, Opened};
use crate::setting::{self, positive};
use crate::{Result, Status, input, terminal};

#[derive(clap::Args)]
pub struct Build {
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    writing: Writing,
}

#[derive(clap::Args)]
struct Writing {
    /// The file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also replace curves that programs describe by clothoids, for software that knows only plain IFC4X3
    #[arg(long)]
    bake: bool,
    /// How far those clothoids may depart from such a curve [default: 0.00001]
    #[arg(long, value_name = "METRES", value_parser = positive)]
    tolerance: Option<f64>,
}

#[derive(clap::Args)]
pub struct Transition {
    #[command(flatten)]
    pub choice: Choice,
    /// One file with the functions length, position and curvature, or three programs in that order
    #[arg(value_name = "PROGRAM.ifcpl", required = true, num_args = 1..=3)]
    programs: Vec<PathBuf>,
    /// A computation parameter (repeatable)
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Take the place of the horizontal segment with this number or GlobalId [default: go on from the end]
    #[arg(long, value_name = "ID")]
    replace: Option<String>,
    #[command(flatten)]
    writing: Writing,
}

const ENTRIES: [&str; 3] = ["length", "position", "curvature"];

impl Writing {
    fn options(&self, choice: &Choice) -> WriteOptions {
        self.tolerance.into_iter().fold(choice.writing(), WriteOptions::tolerance)
    }
}

pub fn build(args: &Build, Opened { mut model, omissions }: Opened) -> Result<Status> {
    let Build { choice, writing } = args;
    let options = writing.options(choice);
    let mut found = choice.read(&model, &choice.options(&From::default()).source(Source::Semantics))?;
    // A part may share the curve of its whole, so that comes first.
    found.all.sort_by_key(|it| it.0.parent().is_some_and(|parent| parent.cast::<IfcAlignment>().is_some()));
    let status = found.status;
    let ids: Vec<_> = found.all.into_iter().map(|it| it.0.id()).collect();
    let mut baked = 0;
    for &id in &ids {
        baked += if writing.bake { ifc_alignment::bake(&mut model, id, &options)? } else { 0 };
        ifc_alignment::write_geometry(&mut model, id, &options)?;
    }
    input::save(&model, &writing.output, &step_io::WriteOptions::new())?;
    let status = status.max(opening::list(&omissions, &choice.file));
    let baked = if writing.bake { format!(", segments baked: {baked}") } else { String::new() };
    terminal::note(&format!("Wrote {} (alignments: {}{baked})", writing.output.display(), ids.len()));
    Ok(status)
}

pub fn transition(args: &Transition, Opened { mut model, omissions }: Opened) -> Result<Status> {
    let options = args.writing.options(&args.choice);
    let replacing = args.replace.as_deref().map(|name| args.segment(&model, name)).transpose()?;
    let alignment = args.alignment(&model, replacing)?;
    let compiled = [args.compile(0)?, args.compile(1)?, args.compile(2)?];
    if compiled.iter().any(|(_, program)| program.is_si() != compiled[0].1.is_si()) {
        return Err("the programs share their parameters, so all or none must say `units SI;`".to_owned().into());
    }
    let mut add = |(name, program): &(String, Program)| -> Result<_> { Ok(model.add(program.to_instance(name)?)?) };
    let programs = [add(&compiled[0])?, add(&compiled[1])?, add(&compiled[2])?];
    let values = args.settings.iter().map(|text| setting::parse(text, &model)).collect::<Result<Vec<_>>>()?;
    for (name, _) in values.iter().filter(|(name, _)| !compiled.iter().any(|(_, program)| program.takes(name))) {
        terminal::warn(&format!("the programs do not use the parameter `{name}`; check the spelling"));
    }
    let values = compiled[0].1.parameters_for(&model, values)?;
    // A property set cannot be empty.
    let values = if values.is_empty() { vec![("Unused", step_io::Value::Unset)] } else { values };
    let parameters = ifcpl::add_parameters(&mut model, "ComputationParameters", values)?;
    let (alignment, segment) = match alignment {
        Some(id) => {
            (id, Some(ifc_alignment::add_transition(&mut model, id, replacing, programs, parameters, &options)?))
        }
        None => (Builder::new("Alignment", [0.0; 2], 0.0).programmed(programs, parameters).add_to(&mut model)?, None),
    };
    let mut status = opening::list(&omissions, &args.choice.file);
    if let Some(segment) = segment {
        status = status.max(args.report_joints(&model, alignment, segment)?);
    }
    if args.writing.bake {
        ifc_alignment::bake(&mut model, alignment, &options)?;
        ifc_alignment::write_geometry(&mut model, alignment, &options)?;
    }
    input::save(&model, &args.writing.output, &step_io::WriteOptions::new())?;
    terminal::note(&format!("Put the curve into {alignment} and wrote {}", args.writing.output.display()));
    Ok(status)
}

impl Transition {
    /// An `IfcAlignmentSegment`, which may be named by its design parameters, as `check` does.
    fn segment(&self, model: &Model, name: &str) -> Result<Id<IfcAlignmentSegment>> {
        let named = input::find(model, &self.choice.file, name)?;
        let segment = [named]
            .into_iter()
            .chain(named.uses().map(|it| it.instance))
            .find_map(Instance::cast::<IfcAlignmentSegment>);
        let other = || format!("`{name}` is no segment; `ifc dump --type IfcAlignmentHorizontalSegment` lists them");
        Ok(segment.ok_or_else(other)?.id())
    }

    /// `None` if the model has none yet.
    fn alignment(&self, model: &Model, replacing: Option<Id<IfcAlignmentSegment>>) -> Result<Option<Id<IfcAlignment>>> {
        let mut views = self.choice.views(model)?;
        if let Some(segment) = replacing {
            let holder =
                |nested: IfcObjectDefinitionRef<'_>| nested.nests().next()?.relating_object().ok().map(|it| it.id());
            let layout = holder(model.get(segment)?.upcast::<IfcObjectDefinition>())
                .map(|layout| model.get(layout))
                .transpose()?;
            let own = layout.and_then(holder);
            views.retain(|view| Some(view.id().upcast()) == own);
            if views.is_empty() {
                return Err(format!("{segment} is in none of these alignments; leave out --alignment").into());
            }
        }
        match views[..] {
            [] => Ok(None),
            [only] => Ok(Some(only.id())),
            _ => Err(format!("it has {} alignments; choose one with --alignment", views.len()).into()),
        }
    }

    /// The program for one of [`ENTRIES`], with its name in the model.
    fn compile(&self, position: usize) -> Result<(String, Program)> {
        let (path, compiler) = match &self.programs[..] {
            [only] => (only, Compiler::new().entry(ENTRIES[position])),
            [_, _, _] => (&self.programs[position], Compiler::new()),
            _ => return Err("give one program with three functions, or three programs".to_owned().into()),
        };
        let name = format!("{} {}", path.file_stem().unwrap_or_default().to_string_lossy(), ENTRIES[position]);
        Ok((name, compiler.open(path)?))
    }

    /// Warns if the segment after the curve no longer joins it.
    fn report_joints(
        &self,
        model: &Model,
        alignment: Id<IfcAlignment>,
        segment: Id<IfcAlignmentSegment>,
    ) -> Result<Status> {
        let members = model.get(segment)?.nests().filter_map(|nest| nest.related_objects().ok()).flatten();
        let next = members.skip_while(|member| member.id() != segment.upcast()).nth(1);
        let next = next.and_then(|next| next.downcast::<IfcAlignmentSegment>()?.design_parameters().ok());
        let options = self.choice.options(&From::default()).source(Source::Semantics);
        let mut status = Status::Done;
        for gap in ifc_alignment::check(model.get(alignment)?, &options, 0.001)?.gaps {
            let is_after =
                gap.layout == Layout::Horizontal && next.is_some_and(|next| next.instance().id() == gap.segment);
            if is_after && gap.kind != GapKind::Curvature {
                let (kind, size) = (gap.kind.as_str(), gap.size);
                terminal::warn(&format!(
                    "the next segment, {}, stays where it was, and its {kind} is {size:.4} off",
                    gap.segment
                ));
                status = Status::Faults;
            }
        }
        Ok(status)
    }
}
