//! `sample` and `locate`, which print CSV.

use std::f64::consts::{PI, TAU};
use std::io::Write;

use ifc_alignment::{Alignment, MapFrame, Point, Stations};
use ifc4x3::prelude::*;

use super::opening::{Choice, Found, From, Map};
use crate::setting::{number, positive};
use crate::{Result, Status, sheet};

/// The most rows that `--step` may give for one alignment.
const MOST_ROWS: f64 = 1e8;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("places").required(true))]
pub struct Sample {
    #[command(flatten)]
    pub choice: Choice,
    /// A row at each multiple of this, and at the end
    #[arg(long, value_name = "S", group = "places", value_parser = positive)]
    step: Option<f64>,
    /// A row at each of these distances
    #[arg(long, value_name = "D,D,...", group = "places", value_delimiter = ',', allow_hyphen_values = true)]
    at: Vec<f64>,
    /// A row at each of these stations, with a column for them
    #[arg(long, value_name = "S,S,...", group = "places", value_delimiter = ',', allow_hyphen_values = true)]
    at_station: Vec<f64>,
    /// Add a column with the station
    #[arg(long)]
    stations: bool,
    /// Give x and y this far to the left
    #[arg(long, value_name = "LENGTH", default_value_t = 0.0, allow_hyphen_values = true, value_parser = number)]
    offset: f64,
    /// Add columns with the kinematics at this speed, in SI units
    #[arg(long, value_name = "KM/H", value_parser = positive)]
    speed: Option<f64>,
    /// Bring directions into one range [default: as the file counts them]
    #[arg(long, value_name = "RANGE")]
    direction: Option<Range>,
    #[command(flatten)]
    from: From,
    #[command(flatten)]
    map: Map,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Range {
    /// Above -π and up to π
    Signed,
    /// From 0 and below 2π
    Positive,
}

impl Range {
    fn of(self, direction: f64) -> f64 {
        let positive = Some(direction.rem_euclid(TAU)).filter(|&angle| angle < TAU).unwrap_or(0.0);
        match self {
            Self::Signed if -PI < direction && direction <= PI => direction,
            Self::Signed if positive > PI => positive - TAU,
            _ => positive,
        }
    }
}

/// The columns that depend on the coordinates that are asked for.
struct Place {
    x: Option<f64>,
    y: Option<f64>,
    z: Option<f64>,
    direction: Option<f64>,
}

impl Sample {
    fn place(&self, point: &Point, frame: Option<&MapFrame>) -> Result<Place> {
        let z = point.profile.map(|profile| profile.z);
        let [x, y] = point.plan.map_or([0.0; 2], |plan| plan.beside(self.offset));
        let mut direction = point.plan.map(|plan| plan.direction);
        let mut coordinates = [x, y, z.unwrap_or(0.0)];
        if let Some(frame) = frame {
            coordinates = frame.to_map(coordinates)?;
            let system = frame.system()?;
            direction = direction
                .map(|own| system.direction([own.cos(), own.sin(), 0.0]))
                .map(|[east, north, _]| north.atan2(east));
        }
        let [x, y] = [0, 1].map(|axis| point.plan.map(|_| coordinates[axis]));
        let direction = direction.map(|direction| self.direction.map_or(direction, |range| range.of(direction)));
        Ok(Place { x, y, z: z.map(|_| coordinates[2]), direction })
    }
}

fn cells(values: impl IntoIterator<Item = Option<f64>>) -> impl Iterator<Item = String> {
    values.into_iter().map(|value| value.map_or(String::new(), |value| format!("{:?}", value + 0.0)))
}

pub fn sample(args: &Sample, model: &Model, out: &mut dyn Write) -> Result<Status> {
    let Found { all, status } = args.choice.read(model, &args.choice.options(&args.from))?;
    let frames = frames(&all, &args.map, model)?;
    let is_on = |alignment: &Alignment, distance: f64| {
        !alignment.at(distance).is_err_and(|_| !(0.0..=alignment.length()).contains(&distance))
    };
    let longest = all.iter().map(|it| it.1.length()).fold(0.0, f64::max);
    if let Some(outside) = args.at.iter().find(|&&distance| !all.iter().any(|it| is_on(&it.1, distance))) {
        return Err(format!("{outside} is on no alignment; give distances from 0 to {longest}").into());
    }
    let stations: Vec<_> = all.iter().map(|it| Stations::of(it.0)).collect();
    let at_station = |at: usize, station| {
        stations[at].distances(station).into_iter().filter(|&it| is_on(&all[at].1, it)).collect::<Vec<_>>()
    };
    if let Some(outside) = args.at_station.iter().find(|&&it| (0..all.len()).all(|at| at_station(at, it).is_empty())) {
        return Err(format!("no alignment has the station {outside}; `--step S --stations` shows the range").into());
    }
    if args.step.is_some_and(|step| longest / step > MOST_ROWS) {
        return Err(format!("this gives more than {MOST_ROWS} rows; take a larger step").into());
    }
    let shows_stations = args.stations || !args.at_station.is_empty();
    let kinematics = args.speed.map_or("", |_| ",cant_deficiency,lateral_acceleration,lateral_jerk,cant_gradient");
    let station = if shows_stations { ",station" } else { "" };
    writeln!(out, "alignment,distance,x,y,direction,curvature,z,gradient,cant_left,cant_right{station}{kinematics}")?;
    let mut rows = sheet::Rows::new(out);
    for (at, (_, alignment)) in all.iter().enumerate() {
        let (length, name) = (alignment.length(), sheet::text(&alignment.name()));
        let steps = args.step.into_iter().flat_map(|step| {
            (0u32..)
                .map(move |n| f64::from(n) * step)
                .take_while(move |&distance| distance < length * (1.0 - 1e-12))
                .chain([length])
        });
        let listed = args.at.iter().copied().filter(|&distance| is_on(alignment, distance));
        for distance in steps.chain(listed).chain(args.at_station.iter().flat_map(|&station| at_station(at, station))) {
            let point @ Point { plan, profile, cant, .. } = alignment.at(distance)?;
            let Place { x, y, z, direction } = args.place(&point, frames[at].as_ref())?;
            let mut values = vec![Some(distance), x, y, direction, plan.map(|it| it.curvature)];
            values.extend([z, profile.map(|it| it.gradient), cant.map(|it| it.left), cant.map(|it| it.right)]);
            values.extend(shows_stations.then(|| Some(stations[at].station(distance))));
            if let Some(speed) = args.speed {
                let it = alignment.kinematics_at(distance, speed / 3.6)?;
                values
                    .extend([it.cant_deficiency, it.lateral_acceleration, it.lateral_jerk, it.cant_gradient].map(Some));
            }
            rows.write([name.clone()].into_iter().chain(cells(values)))?;
        }
    }
    rows.finish().map(|()| status)
}

/// For each alignment, its way to the map if that is asked for.
fn frames(all: &[(IfcAlignmentRef, Alignment)], map: &Map, model: &Model) -> Result<Vec<Option<MapFrame>>> {
    let georeference = map.georeference(model)?;
    let frame = |view| map.map.then(|| MapFrame::of_alignment(view, georeference.as_ref())).transpose();
    Ok(all.iter().map(|&(view, _)| frame(view)).collect::<step_io::Result<_>>()?)
}

pub fn locate(
    all: &[(IfcAlignmentRef, Alignment)],
    points: &[[f64; 2]],
    map: &Map,
    model: &Model,
    out: &mut dyn Write,
) -> Result<()> {
    let frames = frames(all, map, model)?;
    writeln!(out, "alignment,x,y,distance,station,offset,ahead")?;
    let mut rows = sheet::Rows::new(out);
    for ((view, alignment), frame) in all.iter().zip(frames) {
        let stations = Stations::of(*view);
        for &[x, y] in points {
            let [own_x, own_y, _] = frame.as_ref().map_or(Ok([x, y, 0.0]), |frame| frame.from_map([x, y, 0.0]))?;
            let found = alignment.locate([own_x, own_y])?;
            let values = [x, y, found.distance, stations.station(found.distance), found.offset, found.ahead];
            rows.write([sheet::text(&alignment.name())].into_iter().chain(cells(values.map(Some))))?;
        }
    }
    rows.finish()
}
