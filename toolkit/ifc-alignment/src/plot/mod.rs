//! Draws alignments as SVG: the plan, and bands for curvature, profile and cant.

mod labels;

use step_io::Result;

use crate::layouts::{Piece, Pieces};
use crate::{Alignment, Gap, GapKind};
use labels::{Label, Room};

const WIDTH: f64 = 1000.0;
const LEFT: f64 = 80.0;
const INNER: f64 = WIDTH - LEFT - 30.0;
const PLAN_HEIGHT: f64 = 320.0;
const BAND_HEIGHT: f64 = 110.0;

/// Points that are drawn of one layout, beyond the ends of its pieces.
const POINTS: f64 = 600.0;

const STYLE: &str = "text{font:12px sans-serif;fill:#444}.title{font:bold 16px sans-serif;fill:#111}\
    .heading{font-weight:bold}.end{text-anchor:end}.middle{text-anchor:middle}\
    polyline{fill:none;stroke-width:2;stroke-linejoin:round}.rule{stroke:#e4e4e4}.joint{stroke:#999;stroke-dasharray:2 3}\
    .straight{stroke:#555}.arc{stroke:#1769aa}.transition{stroke:#e08a00}.left{stroke:#2e8b57}.right{stroke:#8a4fbf}\
    .radius{fill:#1769aa;text-anchor:middle}.tick{stroke:#444}.gap{fill:none;stroke:#d01c1c;stroke-width:2}";

type Xy = [f64; 2];

/// A line with its class.
type Line = (&'static str, Vec<Xy>);

/// Draws each alignment with its gaps, one below the other.
pub fn plot<'a, 'm: 'a>(alignments: impl IntoIterator<Item = (&'a Alignment<'m>, &'a [Gap])>) -> Result<String> {
    let mut sheet = Sheet { body: String::new(), top: 0.0 };
    for (alignment, gaps) in alignments {
        sheet.alignment(alignment, gaps)?;
    }
    let height = sheet.top + 10.0;
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\">\n\
         <style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
        sheet.body
    ))
}

struct Sheet {
    body: String,
    /// Where the next part starts.
    top: f64,
}

/// Maps a rectangle of values to the sheet.
#[derive(Clone, Copy)]
struct View {
    least: Xy,
    scale: Xy,
    bottom: f64,
}

impl View {
    fn at(self, [x, y]: Xy) -> Xy {
        [LEFT + (x - self.least[0]) * self.scale[0], self.bottom - (y - self.least[1]) * self.scale[1]]
    }
}

/// The points of each piece that has a length, with the class of its curvature.
fn trace<T>(pieces: &Pieces<T>, length: f64, point: impl Fn(&Piece<T>, f64) -> Result<(Xy, f64)>) -> Result<Vec<Line>> {
    let line = |piece: &Piece<T>| {
        let count = 2 + (POINTS * (piece.length / length).min(1.0)) as usize;
        let (points, curvatures): (Vec<Xy>, Vec<f64>) =
            piece.steps(count).map(|at| point(piece, at)).collect::<Result<_>>()?;
        let is_constant = curvatures.iter().all(|it| (it - curvatures[0]).abs() <= 1e-2 * it.abs());
        Ok((
            if !is_constant {
                "transition"
            } else if curvatures[0] == 0.0 {
                "straight"
            } else {
                "arc"
            },
            points,
        ))
    };
    pieces.all.iter().filter(|piece| piece.length > 0.0).map(line).collect()
}

/// The least and the greatest value on an axis, a little apart even if all are the same.
fn range(lines: &[Line], axis: usize) -> Xy {
    let values = || lines.iter().flat_map(|line| &line.1).map(|point| point[axis]);
    let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
    let margin =
        if most - least > 1e-9 * most.abs() + 1e-12 { (most - least) * 0.08 } else { (most.abs() * 0.1).max(1e-3) };
    [least - margin, most + margin]
}

/// About `count` round values in a range, with their labels.
fn ticks([least, most]: Xy, count: f64) -> Vec<(f64, String)> {
    let power = 10f64.powf(((most - least) / count).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|it| it * power)
        .find(|step| (most - least) / step <= count)
        .unwrap_or(10.0 * power);
    let digits = (-step.log10().floor()).clamp(0.0, 12.0) as usize;
    let values =
        (0..=count as u32).map(|n| ((least / step).ceil() + f64::from(n)) * step + 0.0).filter(|&value| value <= most);
    values.map(|value| (value, format!("{value:.digits$}"))).collect()
}

fn escaped(text: &str) -> String {
    let printable = text.chars().map(|c| if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') { ' ' } else { c });
    printable.collect::<String>().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Sheet {
    fn text(&mut self, class: &str, [x, y]: Xy, text: &str) {
        self.body += &format!("<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\">{}</text>\n", escaped(text));
    }

    fn rule(&mut self, class: &str, [x1, y1]: Xy, [x2, y2]: Xy) {
        self.body +=
            &format!("<line class=\"{class}\" x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\"/>\n");
    }

    fn line(&mut self, class: &str, points: impl IntoIterator<Item = Xy>) {
        let points: Vec<_> = points.into_iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        self.body += &format!("<polyline class=\"{class}\" points=\"{}\"/>\n", points.join(" "));
    }

    fn gap(&mut self, [x, y]: Xy, gap: &Gap) {
        let title = format!("{} {}: {:.2e} at {:.3}", gap.layout.as_str(), gap.kind.as_str(), gap.size, gap.distance);
        self.body += &format!(
            "<circle class=\"gap\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"6\" pointer-events=\"all\"><title>{title}</title></circle>\n"
        );
    }

    /// Draws a heading, a grid and lines below what is there. `columns` are the values that are named along x.
    fn chart(
        &mut self,
        heading: &str,
        lines: &[Line],
        [x, y]: [Xy; 2],
        columns: &[(f64, String)],
        height: f64,
    ) -> View {
        self.text("heading", [LEFT, self.top + 20.0], heading);
        let view = View {
            least: [x[0], y[0]],
            scale: [INNER / (x[1] - x[0]), height / (y[1] - y[0])],
            bottom: self.top + 28.0 + height,
        };
        let mut room = Room::default();
        for (value, label) in columns {
            let foot = view.at([*value, y[0]]);
            if room.take(foot, label) {
                self.rule("rule", foot, view.at([*value, y[1]]));
                self.text("middle", [foot[0], foot[1] + 15.0], label);
            }
        }
        for (value, label) in ticks(y, (height / 22.0).min(8.0)) {
            let start = view.at([x[0], value]);
            self.rule("rule", start, view.at([x[1], value]));
            self.text("end", [start[0] - 6.0, start[1] + 4.0], &label);
        }
        lines.iter().for_each(|(class, points)| self.line(class, points.iter().map(|&point| view.at(point))));
        self.top = view.bottom + 24.0;
        view
    }

    fn alignment(&mut self, alignment: &Alignment, gaps: &[Gap]) -> Result<()> {
        let (length, units) = (alignment.length(), alignment.instance.model().units());
        let unit = units.get("LENGTHUNIT").map_or("m", |unit| unit.symbol());
        let name: String = alignment.name().chars().take(40).collect();
        self.text("title", [LEFT, self.top + 32.0], &format!("{name} · {length:.1} {unit}"));
        self.legend(!alignment.cant.all.is_empty(), gaps.len());
        self.top += 40.0;
        self.plan(alignment, gaps, unit)?;

        let curvature = trace(&alignment.plan, length, |it, at| {
            alignment.pose_on(it, at).map(|it| ([at, 1000.0 * it.curvature], it.curvature))
        })?;
        let profile = trace(&alignment.profile, length, |it, at| {
            alignment.profile_on(it, at).map(|it| ([at, it.z], it.curvature))
        })?;
        let rail = |class, height: fn(crate::Cant) -> f64| {
            let lines = trace(&alignment.cant, length, |it, at| Ok(([at, height(it.at(at))], 0.0)))?;
            Ok::<Vec<Line>, step_io::Error>(lines.into_iter().map(|line| (class, line.1)).collect())
        };
        let cant = [rail("left", |it| it.left)?, rail("right", |it| it.right)?].concat();
        let bands = [
            (format!("Curvature (1000 / radius in {unit})"), curvature, &[GapKind::Curvature][..]),
            (
                format!("Height ({unit})"),
                profile,
                &[GapKind::Height, GapKind::Gradient, GapKind::Distance, GapKind::Length],
            ),
            (format!("Cant ({unit})"), cant, &[GapKind::Cant]),
        ];
        let bands: Vec<_> = bands.into_iter().filter(|band| !band.1.is_empty()).collect();
        let distances = bands.iter().flat_map(|band| &band.1).flat_map(|line| &line.1).map(|point| point[0]);
        let extent = distances.fold([0.0, length.max(1e-3)], |[least, most], at| [at.min(least), at.max(most)]);
        let stations: Vec<_> =
            labels::stations(alignment, extent).into_iter().map(|it| (it.distance, it.text)).collect();
        for (heading, lines, kinds) in bands {
            let view = self.chart(&heading, &lines, [extent, range(&lines, 1)], &stations, BAND_HEIGHT);
            let mut points: Vec<Xy> = lines.iter().flat_map(|line| line.1.iter().copied()).collect();
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            for gap in gaps.iter().filter(|gap| kinds.contains(&gap.kind)) {
                let near = points[points.partition_point(|point| point[0] < gap.distance).min(points.len() - 1)];
                let at = view.at([gap.distance, near[1]]);
                self.rule("joint", [at[0], view.bottom], [at[0], view.bottom - BAND_HEIGHT]);
                self.gap(at, gap);
            }
        }
        Ok(())
    }

    fn plan(&mut self, alignment: &Alignment, gaps: &[Gap], unit: &str) -> Result<()> {
        let lines = trace(&alignment.plan, alignment.length(), |it, at| {
            alignment.pose_on(it, at).map(|it| ([it.point.re, it.point.im], it.curvature))
        })?;
        let Some(&start) = lines.first().and_then(|line| line.1.first()) else { return Ok(()) };
        // Both axes get one scale.
        let ([x, y], sizes) = ([range(&lines, 0), range(&lines, 1)], [INNER, PLAN_HEIGHT]);
        let per_pixel = ((x[1] - x[0]) / INNER).max((y[1] - y[0]) / PLAN_HEIGHT);
        let widened =
            |range: Xy, size: f64| [-0.5, 0.5].map(|side| (range[0] + range[1]) / 2.0 + side * size * per_pixel);
        let ranges = [widened(x, sizes[0]), widened(y, sizes[1])];
        let view = self.chart(&format!("Plan ({unit})"), &lines, ranges, &ticks(ranges[0], 10.0), PLAN_HEIGHT);
        let [x, y] = view.at(start);
        self.body += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\"/>\n");
        self.text("end", [x - 7.0, y - 5.0], "start");
        let mut room = Room::default();
        room.take([x - 22.0, y - 9.0], "start");
        self.label_plan(alignment, view, &mut room)?;
        for gap in gaps.iter().filter(|gap| matches!(gap.kind, GapKind::Position | GapKind::Direction)) {
            let plan = alignment.plan_at(gap.distance)?;
            self.gap(view.at([plan.x, plan.y]), gap);
        }
        Ok(())
    }

    /// Radii go to the right of the line, and stations with a tick to its left.
    fn label_plan(&mut self, alignment: &Alignment, view: View, room: &mut Room) -> Result<()> {
        let radii = labels::radii(alignment)?.into_iter().map(|label| (label, -1.0));
        let stations = labels::stations(alignment, [0.0, alignment.length()]).into_iter().map(|label| (label, 1.0));
        for (Label { distance, text }, side) in radii.chain(stations) {
            let plan = alignment.plan_at(distance.clamp(0.0, alignment.length()))?;
            let [x, y] = view.at([plan.x, plan.y]);
            let (sin, cos) = plan.direction.sin_cos();
            let beside = |across: f64, up: f64| [x - side * sin * across, y - side * cos * up];
            let centre = beside(10.0 + 3.5 * text.len() as f64, 15.0);
            if room.take(centre, &text) {
                if side > 0.0 {
                    self.rule("tick", [x, y], beside(6.0, 6.0));
                }
                self.text(if side > 0.0 { "middle" } else { "radius" }, [centre[0], centre[1] + 4.0], &text);
            }
        }
        Ok(())
    }

    fn legend(&mut self, has_cant: bool, gaps: usize) {
        let rails = [("left", "left rail"), ("right", "right rail")].into_iter().filter(|_| has_cant);
        let entries: Vec<_> =
            [("straight", "straight"), ("arc", "arc"), ("transition", "transition")].into_iter().chain(rails).collect();
        let (mut x, y) = (LEFT + INNER - 86.0 * entries.len() as f64 - 70.0, self.top + 52.0);
        for (class, label) in entries {
            self.line(class, [[x, y + 4.0], [x + 16.0, y + 4.0]]);
            self.text("", [x + 21.0, y + 8.0], label);
            x += 86.0;
        }
        self.body += &format!(
            "<circle cx=\"{}\" cy=\"{}\" r=\"5\" fill=\"none\" stroke=\"#d01c1c\" stroke-width=\"2\"/>\n",
            x + 5.0,
            y + 4.0
        );
        self.text("", [x + 16.0, y + 8.0], &format!("gaps: {gaps}"));
    }
}
