//! Draws a grid: the histogram of the walls' directions, and a plan for each storey.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use ifc_any::{IfcProduct, IfcRoot};
use step_io::{InstanceId, Model, Result};

use crate::locate::Shapes;
use crate::plane::{Vector, bounds, hull, vector};
use crate::views::viewed_as;
use crate::{Axis, Grid};

const WIDTH: f64 = 1000.0;
const MARGIN: f64 = 50.0;
const TALLEST_PLAN: f64 = 800.0;
const BUBBLE: f64 = 10.0;
const BINS: usize = 90;

const STYLE: &str = "text{font:12px sans-serif;fill:#444}.title{font:bold 15px sans-serif;fill:#111}\
    .middle{text-anchor:middle}.tag{font-size:10px;text-anchor:middle}\
    .structural{stroke:#c2352b;stroke-dasharray:12 3 2 3}.other{stroke:#1769aa;stroke-dasharray:5 4}\
    circle{fill:white}circle.structural,circle.other{stroke-dasharray:none}\
    .bearing{fill:#222;stroke:#222}.bound{fill:#7d8894;stroke:#7d8894}.free{fill:#cdd2d8;stroke:#cdd2d8}\
    .skipped{fill:none;stroke:#e08a00}.binding{stroke:#1e9e55;stroke-width:2;stroke-linecap:round}.rule{stroke:#bbb}";

#[derive(Default)]
struct Sheet {
    body: String,
    /// Where the next part starts.
    top: f64,
}

/// The outlines on one storey, each with its class.
type Outlines = Vec<(&'static str, InstanceId, Vec<Vector>)>;

impl Grid {
    /// The plans as one SVG document. `model` is the one that the grid was found in.
    pub fn to_svg(&self, model: &Model) -> Result<String> {
        let bound: std::collections::HashSet<_> =
            self.axes.iter().flat_map(|axis| &axis.elements).map(|it| it.id).collect();
        let class = |id, bears| {
            if !bound.contains(&id) {
                "free"
            } else if bears {
                "bearing"
            } else {
                "bound"
            }
        };
        let walls = self.walls.iter().map(|it| (class(it.id, it.structural), it.id, it.storey, it.ends().to_vec()));
        let columns = self.columns.iter().map(|it| (class(it.id, true), it.id, it.storey, vec![vector(it.centre)]));
        let storey_of = |id| model.instance(id).ok()?.container().map(|it| it.id());
        let skipped = self.skipped.iter().map(|it| ("skipped", it.id, storey_of(it.id), Vec::new()));
        let (mut shapes, mut storeys) = (Shapes::new(model), BTreeMap::<_, Outlines>::new());
        for (class, id, storey, spare) in walls.chain(columns).chain(skipped) {
            let outline = shapes
                .outline(viewed_as::<IfcProduct>(model.instance(id)?))
                .ok()
                .filter(|it| !it.is_empty())
                .map_or(spare, |it| hull(it.to_vec()));
            storeys.entry(storey).or_default().push((class, id, outline));
        }
        let outlines = storeys.values().flatten().flat_map(|it| it.2.iter().copied());
        let extent = bounds(outlines.chain(self.axes.iter().flat_map(|it| [it.start, it.end].map(vector))));
        let mut storeys: Vec<_> = storeys
            .into_iter()
            .map(|(storey, outlines)| (storey.and_then(|id| model.instance(id).ok()), outlines))
            .collect();
        let height = |storey: Option<step_io::Instance>| {
            storey.and_then(|it| it.world_placement().ok()).map_or(0.0, |it| it.origin[2])
        };
        storeys.sort_by(|a, b| height(a.0).total_cmp(&height(b.0)));

        let mut sheet = Sheet::default();
        sheet.histogram(self);
        for (storey, outlines) in storeys.iter().filter(|it| it.1.iter().any(|it| !it.2.is_empty())) {
            let name = storey.map_or("In no storey".to_owned(), |storey| {
                viewed_as::<IfcRoot>(storey).name().map_or(storey.id().to_string(), str::to_owned)
            });
            let is_here = |axis: &&Axis| storey.map_or(axis.storeys.is_empty(), |it| axis.storeys.contains(&it.id()));
            sheet.plan(self, &name, self.axes.iter().filter(is_here), outlines, extent);
        }
        let (body, height) = (sheet.body, sheet.top.ceil());
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\">\n\
             <style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
        ))
    }
}

impl Sheet {
    fn text(&mut self, class: &str, at: Vector, text: &str) {
        let text: String =
            text.chars().take(80).filter(|c| !c.is_control() && !matches!(c, '\u{FFFE}' | '\u{FFFF}')).collect();
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        self.body += &format!("<text class=\"{class}\" x=\"{:.1}\" y=\"{:.1}\">{text}</text>\n", at.re, at.im);
    }

    fn shape(&mut self, class: &str, corners: impl IntoIterator<Item = Vector>) {
        let corners: Vec<_> = corners.into_iter().map(|it| format!("{:.1},{:.1}", it.re, it.im)).collect();
        let element = if corners.len() == 2 { "polyline" } else { "polygon" };
        self.body += &format!("<{element} class=\"{class}\" points=\"{}\"/>\n", corners.join(" "));
    }

    fn block(&mut self, class: &str, corner: Vector, size: Vector) {
        self.shape(class, [corner, corner + size.re, corner + size, corner + Vector::new(0.0, size.im)]);
    }

    fn histogram(&mut self, grid: &Grid) {
        let mut bins = [0.0; BINS];
        for [start, end] in grid.walls.iter().map(|wall| wall.ends()) {
            bins[((end - start).arg().rem_euclid(PI) / PI * BINS as f64).round() as usize % BINS] +=
                (end - start).norm();
        }
        let (foot, width, most) = (Vector::new(MARGIN, 110.0), 450.0, bins.iter().copied().fold(1e-9, f64::max));
        self.text("title", Vector::new(MARGIN, 28.0), "Length of wall by direction");
        self.shape("rule", [foot, foot + width]);
        for direction in &grid.directions {
            let at = foot + width * direction / PI;
            self.shape("structural", [at, at - Vector::new(0.0, 72.0)]);
        }
        for (bin, length) in bins.into_iter().enumerate().filter(|it| it.1 > 0.0) {
            self.block("bound", foot + width * bin as f64 / BINS as f64 - 1.5, Vector::new(3.0, -60.0 * length / most));
        }
        (0..=6).for_each(|step| {
            self.text("middle", foot + Vector::new(width * f64::from(step) / 6.0, 16.0), &format!("{}°", 30 * step))
        });
        let lines = [
            ("structural", "structural axis"),
            ("other", "non-structural axis"),
            ("binding", "binding, with its offset"),
        ];
        let blocks = [
            ("bearing", "bound, load-bearing"),
            ("bound", "bound, not load-bearing"),
            ("free", "not bound"),
            ("skipped", "skipped"),
        ];
        for (row, (class, label)) in (0..).zip(lines).chain((4..).zip(blocks)) {
            let at = Vector::new(570.0 + 200.0 * f64::from(row / 4), 48.0 + 20.0 * f64::from(row % 4));
            if row < 4 {
                self.shape(class, [at, at + 26.0])
            } else {
                self.block(class, at - Vector::new(0.0, 3.0), Vector::new(26.0, 6.0))
            }
            self.text("", at + Vector::new(34.0, 4.0), label);
        }
        self.top = 140.0;
    }

    fn plan<'a>(
        &mut self,
        grid: &Grid,
        name: &str,
        axes: impl Iterator<Item = &'a Axis>,
        outlines: &Outlines,
        [least, most]: [Vector; 2],
    ) {
        let size = most - least;
        let scale = ((WIDTH - 2.0 * MARGIN) / size.re.max(1.0)).min(TALLEST_PLAN / size.im.max(1.0));
        let corner = Vector::new((WIDTH - size.re * scale) / 2.0, self.top + 80.0 + size.im * scale);
        let at = |point: Vector| corner + (point - least).conj() * scale;
        self.text("title", Vector::new(MARGIN, self.top + 24.0), name);
        for (class, _, outline) in outlines {
            match outline[..] {
                [] => {}
                [only] => self.block(class, at(only) - Vector::new(2.0, 2.0), Vector::new(4.0, 4.0)),
                _ => self.shape(class, outline.iter().map(|&it| at(it))),
            }
        }
        let here: std::collections::HashSet<_> = outlines.iter().map(|it| it.1).collect();
        let mut last_bubble = Vector::ZERO;
        for axis in axes {
            let (class, back) = (if axis.structural { "structural" } else { "other" }, -axis.along().conj());
            let mut bubble = at(vector(axis.start)) + back * BUBBLE;
            // A tag that would cover the one before steps further out.
            bubble += if (bubble - last_bubble).norm() < 2.0 * BUBBLE { back * 2.0 * BUBBLE } else { Vector::ZERO };
            last_bubble = bubble;
            self.shape(class, [bubble, at(vector(axis.end))]);
            self.body += &format!(
                "<circle class=\"{class}\" cx=\"{:.1}\" cy=\"{:.1}\" r=\"{BUBBLE}\"/>\n",
                bubble.re, bubble.im
            );
            self.text("tag", bubble + Vector::new(0.0, 3.5), &axis.tag);
            for binding in axis.elements.iter().filter(|it| here.contains(&it.id)) {
                let Some(middle) = grid.element(binding.id).map(|([a, b], _)| (a + b) / 2.0) else { continue };
                self.shape("binding", [at(middle), at(middle - axis.along() * Vector::I * binding.offset)]);
            }
        }
        let metres = 10f64.powf((150.0 / scale).log10().floor());
        let bar = Vector::new(WIDTH - MARGIN - metres * scale, self.top + 20.0);
        self.shape("bearing", [bar, bar + metres * scale]);
        self.text("middle", bar + Vector::new(metres * scale / 2.0, -5.0), &format!("{metres} m"));
        self.top = corner.im + 45.0;
    }
}
