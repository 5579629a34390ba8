//! Finds where segments do not join, and where semantics and geometry disagree.

use ifc4x3::{IfcAlignment, IfcAlignmentRef};
use step_io::{ErrorKind, InstanceId, Result};

use crate::curves::angle_between;
use crate::layouts::Piece;
use crate::{Alignment, AngleUnit, Cant, ReadOptions, Source, read};

/// A kink or a jump in curvature counts if it moves a point this many metres further on by the tolerance.
const REACH: f64 = 10.0;

/// Parts of each segment at whose ends the two descriptions are compared.
const COMPARISONS: usize = 8;

/// Where a gap is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Between two horizontal segments.
    Horizontal,
    /// Between two vertical segments.
    Vertical,
    /// Between two cant segments.
    Cant,
    /// Between a segment and the alignment's geometry.
    Geometry,
}

/// What does not match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GapKind {
    /// The points in plan.
    Position,
    /// The directions, in radians.
    Direction,
    /// The curvatures in plan.
    Curvature,
    /// The distances at which one part ends and the next starts, or at which the two descriptions end.
    Distance,
    /// The heights.
    Height,
    /// The gradients.
    Gradient,
    /// The heights of a rail.
    Cant,
    /// A segment's length is negative, by however little.
    Length,
}

impl Layout {
    /// Its name in lower case.
    pub fn as_str(self) -> &'static str {
        ["horizontal", "vertical", "cant", "geometry"][self as usize]
    }
}

impl GapKind {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Position,
        Self::Direction,
        Self::Curvature,
        Self::Distance,
        Self::Height,
        Self::Gradient,
        Self::Cant,
        Self::Length,
    ];

    /// Its name in lower case.
    pub fn as_str(self) -> &'static str {
        ["position", "direction", "curvature", "distance", "height", "gradient", "cant", "length"][self as usize]
    }
}

/// One mismatch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// Where it is.
    pub layout: Layout,
    /// What does not match.
    pub kind: GapKind,
    /// The distance at which it is.
    pub distance: f64,
    /// How large it is, never negative, in the file's unit of length where it has one.
    pub size: f64,
    /// The segment after it, or the one that its geometry departs from.
    pub segment: InstanceId,
    /// How many segments in a row have it from one cause. The other fields are those of the largest.
    pub count: usize,
}

/// What [`check`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// In the order of distance.
    pub gaps: Vec<Gap>,
    /// Another unit of directions, if the horizontal segments join up only under that.
    pub joins_up_in: Option<AngleUnit>,
    /// Why the geometry could not be compared, if there is some.
    pub unreadable_geometry: Option<String>,
    /// Why a profile or a cant could not be read.
    pub unreadable_layouts: Vec<String>,
}

/// Checks an alignment, with a tolerance in metres.
///
/// A difference in direction, gradient or curvature counts if it amounts to the tolerance within ten metres.
/// Unless `options` name one description, the semantics are also compared with the geometry.
pub fn check(alignment: IfcAlignmentRef<'_>, options: &ReadOptions, tolerance: f64) -> Result<Report> {
    if tolerance.is_nan() || tolerance < 0.0 {
        return Err(
            alignment.error(ErrorKind::InvalidValue, format!("{tolerance} is no tolerance; give metres from 0 up"))
        );
    }
    let options = &options.clone().skipping_faults();
    let own = Alignment::read(alignment, options)?;
    let is_too_large = |gap: &Gap| tolerance < effect(gap, own.metres);
    let mut gaps = joints(&own)?;
    let joins_up_in = other_angle_unit(&own, &gaps, options, tolerance);
    let mut unreadable_geometry = None;
    gaps.retain(is_too_large);
    if joins_up_in.is_some() {
        gaps = with_one_for_the_angle_unit(gaps);
    }
    if own.source == Source::Semantics && options.source.is_none() && !read::curves(alignment).is_empty() {
        match Alignment::read(alignment, &ReadOptions::new().source(Source::Geometry))
            .and_then(|it| disagreements(&own, &it))
        {
            Ok(found) => gaps.extend(runs(&found, is_too_large)),
            Err(error) => unreadable_geometry = Some(error.to_string()),
        }
    }
    let mut unreadable_layouts = Vec::new();
    for fault in &own.faults {
        match fault.negative_length {
            Some(gap) => gaps.push(gap),
            None => unreadable_layouts.push(fault.message.clone()),
        }
    }
    gaps.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    Ok(Report { gaps, joins_up_in, unreadable_geometry, unreadable_layouts })
}

impl Alignment<'_> {
    /// Another unit of directions than it was read with by `options`, if its plan joins up only under that.
    pub fn joins_up_in(&self, options: &ReadOptions) -> Option<AngleUnit> {
        other_angle_unit(self, &joints(self).ok()?, options, 0.001)
    }
}

fn other_angle_unit(own: &Alignment, gaps: &[Gap], options: &ReadOptions, tolerance: f64) -> Option<AngleUnit> {
    let widest =
        |gaps: &[Gap]| gaps.iter().filter(|gap| gap.kind == GapKind::Position).map(|gap| gap.size).fold(0.0, f64::max);
    let view = own
        .instance
        .cast::<IfcAlignment>()
        .filter(|_| own.source == Source::Semantics && widest(gaps) * own.metres > tolerance)?;
    let under = |unit| Alignment::read(view, &options.clone().angle_unit(unit)).and_then(|other| joints(&other));
    AngleUnit::ALL.iter().copied().find(|&unit| under(unit).is_ok_and(|others| widest(&others) < widest(gaps) / 100.0))
}

/// The metres by which a gap moves a point.
fn effect(gap: &Gap, metres: f64) -> f64 {
    match gap.kind {
        GapKind::Direction | GapKind::Gradient => gap.size * REACH,
        GapKind::Curvature => gap.size / metres * REACH * REACH / 2.0,
        _ => gap.size * metres,
    }
}

/// The largest, standing for all.
fn as_one(gaps: &[Gap]) -> Option<Gap> {
    let largest = gaps.iter().max_by(|a, b| a.size.total_cmp(&b.size))?;
    Some(Gap { count: gaps.len(), ..*largest })
}

/// One gap for each run of segments whose geometry is off: it went astray once, and has not come back.
fn runs(differences: &[Gap], is_too_large: impl Fn(&Gap) -> bool) -> Vec<Gap> {
    let goes_on = |before: &Gap, after: &Gap| before.kind == after.kind && is_too_large(before) && is_too_large(after);
    differences.chunk_by(goes_on).filter_map(as_one).filter(|gap| is_too_large(gap)).collect()
}

/// A wrong angle unit breaks every joint in plan.
fn with_one_for_the_angle_unit(gaps: Vec<Gap>) -> Vec<Gap> {
    let gaps = gaps.into_iter().filter(|gap| gap.kind != GapKind::Direction);
    let (positions, mut others): (Vec<_>, Vec<_>) = gaps.partition(|gap| gap.kind == GapKind::Position);
    others.extend(as_one(&positions));
    others
}

fn gap<T>(layout: Layout, piece: &Piece<T>, distance: f64, (kind, size): (GapKind, f64)) -> Gap {
    Gap { layout, kind, distance, size: size.abs(), segment: piece.source.id(), count: 1 }
}

fn between_rails(a: Cant, b: Cant) -> f64 {
    (a.left - b.left).abs().max((a.right - b.right).abs())
}

/// All differences at the joints, however small.
fn joints(alignment: &Alignment) -> Result<Vec<Gap>> {
    let mut gaps = Vec::new();
    // A closing segment has no curvature of its own, and in geometry often no true direction.
    let has_direction = |lengths: [f64; 2]| alignment.source == Source::Semantics || !lengths.contains(&0.0);
    let mut curvature = None;
    for (before, after) in alignment.plan.all.iter().zip(alignment.plan.all.iter().skip(1)) {
        let (end, start) = (before.at(before.end())?, after.at(after.start)?);
        curvature = if before.length > 0.0 { Some(end.curvature) } else { curvature };
        let sizes = [
            Some((GapKind::Position, (end.point - start.point).norm())),
            has_direction([before.length, after.length])
                .then(|| (GapKind::Direction, angle_between(end.direction, start.direction))),
            curvature.filter(|_| after.length > 0.0).map(|it| (GapKind::Curvature, it - start.curvature)),
        ];
        gaps.extend(sizes.into_iter().flatten().map(|size| gap(Layout::Horizontal, after, after.start, size)));
    }
    for (before, after) in alignment.profile.all.iter().zip(alignment.profile.all.iter().skip(1)) {
        let (end, start) = (before.at(before.end())?, after.at(after.start)?);
        let sizes = [
            Some((GapKind::Distance, after.start - before.end())),
            Some((GapKind::Height, end.z - start.z)),
            has_direction([before.length, after.length]).then_some((GapKind::Gradient, end.gradient - start.gradient)),
        ];
        gaps.extend(sizes.into_iter().flatten().map(|size| gap(Layout::Vertical, after, after.start, size)));
    }
    for (before, after) in alignment.cant.all.iter().zip(alignment.cant.all.iter().skip(1)) {
        let sizes = [
            (GapKind::Distance, after.start - before.end()),
            (GapKind::Cant, between_rails(before.at(before.end()), after.at(after.start))),
        ];
        gaps.extend(sizes.map(|size| gap(Layout::Cant, after, after.start, size)));
    }
    Ok(gaps)
}

/// The largest difference within each segment, and between the ends of the layouts that both descriptions have.
fn disagreements(semantics: &Alignment, geometry: &Alignment) -> Result<Vec<Gap>> {
    fn compare<T>(
        [ours, theirs]: [&crate::layouts::Pieces<T>; 2],
        (kind, slack): (GapKind, f64),
        difference: impl Fn(&Piece<T>, &Piece<T>, f64) -> Result<f64>,
    ) -> Result<Vec<Gap>> {
        let mut gaps = Vec::new();
        for piece in ours.all.iter().filter(|piece| piece.length > 0.0) {
            // The other piece is looked up from inside this one, so that a gap at a joint is not found twice.
            let inward = slack.min(piece.length / 2.0);
            let size = |at: f64| {
                let other = theirs.find(at.max(piece.start + inward).min(piece.end() - inward), slack)?;
                Some(difference(piece, other, at).map(|size| gap(Layout::Geometry, piece, at, (kind, size))))
            };
            let sizes = piece.steps(COMPARISONS).filter_map(size).collect::<Result<Vec<_>>>()?;
            gaps.extend(sizes.into_iter().max_by(|a, b| a.size.total_cmp(&b.size)));
        }
        if let (Some(last), Some(end), Some(other)) = (ours.all.last(), ours.end(), theirs.end()) {
            gaps.push(gap(Layout::Geometry, last, end, (GapKind::Distance, end - other)));
        }
        Ok(gaps)
    }
    let slack = semantics.slack();
    let plan = compare([&semantics.plan, &geometry.plan], (GapKind::Position, slack), |a, b, at| {
        Ok((a.at(at)?.point - geometry.pose_on(b, at)?.point).norm())
    });
    let profile = compare([&semantics.profile, &geometry.profile], (GapKind::Height, slack), |a, b, at| {
        Ok(a.at(at)?.z - geometry.profile_on(b, at)?.z)
    });
    let cant = compare([&semantics.cant, &geometry.cant], (GapKind::Cant, slack), |a, b, at| {
        Ok(between_rails(a.at(at), b.at(at)))
    });
    Ok([plan?, profile?, cant?].concat())
}
