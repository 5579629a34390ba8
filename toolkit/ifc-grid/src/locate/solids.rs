//! The points of representation items.

use step_io::ifc::Transform;
use step_io::{Instance, ValueRef};

use super::clouds::FEW;
use super::shapes::{Outcome, Point, Shapes, link, number, numbers, position, triple, unsupported};
use super::sharing::Mark;

/// A cut that would join more pairs of points than this is left out.
const MOST_PAIRS: usize = 4_096;

/// Reads an `IfcCartesianTransformationOperator`, which may scale and mirror.
pub(super) fn operator(operator: Instance) -> Outcome<Transform> {
    let axis = |name| operator.attribute(name).as_instance().map(triple).transpose();
    let (origin, x, y, z) = (
        triple(link(operator, "LocalOrigin")?)?,
        axis("Axis1")?,
        axis("Axis2")?,
        axis("Axis3")?.unwrap_or([0.0, 0.0, 1.0]),
    );
    let choices = x.into_iter().chain([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
    let mut system = choices
        .filter_map(|x| Transform::from_axes(origin, z, x))
        .next()
        .ok_or("a direction of its mapping is zero")?;
    let mirror = if y.is_some_and(|y| dot(y, system.axes[1]) < 0.0) { -1.0 } else { 1.0 };
    let scale = operator.attribute("Scale").as_real().unwrap_or(1.0);
    let [second, third] = ["Scale2", "Scale3"].map(|name| operator.attribute(name).as_real().unwrap_or(scale));
    system
        .axes
        .iter_mut()
        .zip([scale, second * mirror, third])
        .for_each(|(axis, factor)| *axis = axis.map(|it| it * factor));
    Ok(system)
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl<'m> Shapes<'m> {
    pub(super) fn items(&mut self, representation: Instance<'m>) -> Outcome<()> {
        let mut items = representation.attribute("Items").instances();
        self.shared(representation, |shapes| items.try_for_each(|item| shapes.item(item)))
    }

    fn item(&mut self, item: Instance<'m>) -> Outcome<()> {
        self.shared(item, |shapes| shapes.read_item(item))
    }

    fn read_item(&mut self, item: Instance<'m>) -> Outcome<()> {
        match item.entity().name() {
            "IfcExtrudedAreaSolid" | "IfcExtrudedAreaSolidTapered" => {
                self.within(position(item, "Position")?, |it| it.extrusion(item))
            }
            "IfcMappedItem" => {
                let map = link(item, "MappingSource")?;
                self.within(operator(link(item, "MappingTarget")?)?, |it| it.map(map))
            }
            "IfcBooleanClippingResult" | "IfcBooleanResult" => self.within(Transform::IDENTITY, |it| it.boolean(item)),
            "IfcTriangulatedFaceSet" | "IfcTriangulatedIrregularNetwork" | "IfcPolygonalFaceSet" => self.face_set(item),
            "IfcCsgSolid" => self.within(Transform::IDENTITY, |it| it.item(link(item, "TreeRootExpression")?)),
            "IfcGeometricSet" | "IfcGeometricCurveSet" => self.within(Transform::IDENTITY, |it| {
                item.attribute("Elements").instances().try_for_each(|element| it.item(element))
            }),
            "IfcSweptDiskSolid" | "IfcSweptDiskSolidPolygonal" => self.curve(link(item, "Directrix")?),
            "IfcBlock" | "IfcRectangularPyramid" => {
                self.block(position(item, "Position")?, item, ["XLength", "YLength", "ZLength"])
            }
            "IfcBoundingBox" => self.block(
                Transform { origin: triple(link(item, "Corner")?)?, ..Transform::IDENTITY },
                item,
                ["XDim", "YDim", "ZDim"],
            ),
            "IfcRightCircularCylinder" => self.within(position(item, "Position")?, |it| {
                let start = it.mark();
                it.ellipse([number(item, "Radius")?; 2]);
                number(item, "Height").map(|height| it.sweep(start, [0.0, 0.0, height]))
            }),
            "IfcFacetedBrep" | "IfcFacetedBrepWithVoids" | "IfcAdvancedBrep" | "IfcAdvancedBrepWithVoids" => {
                self.topology(link(item, "Outer")?)
            }
            "IfcShellBasedSurfaceModel" | "IfcFaceBasedSurfaceModel" => {
                item.references().into_iter().try_for_each(|shell| self.topology(shell))
            }
            "IfcCartesianPoint" => triple(item).map(|point| self.points.push(point)),
            _ => self.curve(item),
        }
    }

    fn sweep(&mut self, start: Mark, by: Point) {
        let end = self.mark();
        self.points.extend_from_within(start.points..);
        self.clouds.extend_from_within(start.clouds..);
        let shift = |point: &mut Point| *point = [0, 1, 2].map(|axis| point[axis] + by[axis]);
        self.points[end.points..].iter_mut().for_each(shift);
        self.clouds[end.clouds..].iter_mut().for_each(|placed| shift(&mut placed.system.origin));
    }

    fn extrusion(&mut self, solid: Instance<'m>) -> Outcome<()> {
        let direction = triple(link(solid, "ExtrudedDirection")?)?;
        let start = self.mark();
        let factor = number(solid, "Depth")? / dot(direction, direction).sqrt();
        let by = direction.map(|it| it * factor);
        self.profile(link(solid, "SweptArea")?)?;
        match solid.attribute("EndSweptArea").as_instance() {
            Some(end) => self.within(Transform { origin: by, ..Transform::IDENTITY }, |it| it.profile(end))?,
            None => self.sweep(start, by),
        }
        Ok(())
    }

    fn block(&mut self, system: Transform, item: Instance, sizes: [&str; 3]) -> Outcome<()> {
        let size = [
            number(item, sizes[0])?,
            number(item, sizes[1])?,
            number(item, sizes[2]).or_else(|_| number(item, "Height"))?,
        ];
        self.points.extend(
            (0..8).map(|corner: u8| system.point([0, 1, 2].map(|axis| f64::from(corner >> axis & 1) * size[axis]))),
        );
        self.spend(8)
    }

    fn map(&mut self, map: Instance<'m>) -> Outcome<()> {
        if let Some(known) = self.maps.get(&map) {
            self.points.extend(known);
            return Ok(());
        }
        let start = self.mark();
        let representation = link(map, "MappedRepresentation")?;
        self.within(position(map, "MappingOrigin")?, |shapes| shapes.items(representation))?;
        if self.count_since(start) <= FEW {
            self.maps.insert(map, self.points[start.points..].to_vec());
        }
        Ok(())
    }

    /// Only a half space is taken away. Other cuts seldom change an element's outline.
    fn boolean(&mut self, result: Instance<'m>) -> Outcome<()> {
        let (start, mut first, mut steps) = (self.mark(), result, Vec::new());
        while let Some(operator) = first.attribute("Operator").as_str() {
            self.spend(100)?;
            steps.push((operator, link(first, "SecondOperand")?));
            first = link(first, "FirstOperand")?;
        }
        self.item(first)?;
        steps.into_iter().rev().try_for_each(|(operator, second)| match operator {
            "UNION" => self.item(second),
            "DIFFERENCE" if second.is_a("IfcHalfSpaceSolid") => self.clip(start, second),
            _ => Ok(()),
        })
    }

    fn clip(&mut self, solid: Mark, half_space: Instance<'m>) -> Outcome<()> {
        let count = self.count_since(solid);
        self.spend(count)?;
        if count > MOST_PAIRS + 1 {
            return Ok(());
        }
        self.unpack_since(solid);
        let start = solid.points;
        if let Some(boundary) = half_space.attribute("PolygonalBoundary").as_instance() {
            let end = self.mark();
            let inward = position(half_space, "Position")?.inverse();
            self.curve(boundary)?;
            self.unpack_since(end);
            let (corners, slack) = (self.points.split_off(end.points), 1e-3 / self.metres);
            let ranges = [0, 1].map(|axis| crate::plane::range(corners.iter().map(|it| it[axis])));
            let is_inside = |point: Point| {
                (0..2).all(|axis| (ranges[axis][0] - slack..=ranges[axis][1] + slack).contains(&point[axis]))
            };
            if !self.points[start..].iter().all(|&point| is_inside(inward.point(point))) {
                return Ok(());
            }
        }
        let surface = link(half_space, "BaseSurface")?;
        if !surface.is_a("IfcPlane") {
            return Ok(());
        }
        // With agreement, the normal points away from what is removed.
        let (plane, sense) = (
            position(surface, "Position")?,
            if half_space.attribute("AgreementFlag").as_bool() == Some(true) { 1.0 } else { -1.0 },
        );
        let height = |point: Point| sense * (dot(point, plane.axes[2]) - dot(plane.origin, plane.axes[2]));
        let (kept, removed): (Vec<Point>, Vec<Point>) =
            self.points[start..].iter().partition(|&&point| height(point) >= 0.0);
        if (1..=MOST_PAIRS).contains(&(kept.len() * removed.len())) {
            let crossing = |a: Point, b: Point| {
                [0, 1, 2].map(|axis| a[axis] + (b[axis] - a[axis]) * height(a) / (height(a) - height(b)))
            };
            self.points.truncate(start);
            self.points.extend(kept.iter().flat_map(|&a| removed.iter().map(move |&b| crossing(a, b))));
            self.points.extend(kept);
        }
        Ok(())
    }

    /// Face sets may share their points, so only those that a face uses count.
    fn face_set(&mut self, set: Instance<'m>) -> Outcome<()> {
        let list =
            link(set, "Coordinates")?.attribute("CoordList").as_list().ok_or("its face set has no valid points")?;
        let faces = set
            .attribute("CoordIndex")
            .members()
            .chain(set.attribute("Faces").instances().map(|it| it.attribute("CoordIndex")));
        let (start, detour) = (self.points.len(), set.attribute("PnIndex").as_list());
        let place = |index: ValueRef| usize::try_from(index.as_integer()?).ok()?.checked_sub(1);
        let point = |index: ValueRef| {
            numbers(list.get(place(detour.map_or(Some(index), |detour| detour.get(place(index)?))?)?)?)
        };
        self.points.extend(faces.flat_map(ValueRef::members).filter_map(point));
        self.spend(1 + self.points.len() - start)
    }

    fn topology(&mut self, shell: Instance<'m>) -> Outcome<()> {
        self.shared(shell, |shapes| shapes.read_shell(shell))
    }

    fn read_shell(&mut self, shell: Instance<'m>) -> Outcome<()> {
        let bounds = shell.attribute("CfsFaces").instances().flat_map(|face| face.attribute("Bounds").instances());
        for bound in bounds {
            let (ring, start) = (link(bound, "Bound")?, self.points.len());
            ring.attribute("Polygon").instances().try_for_each(|point| triple(point).map(|it| self.points.push(it)))?;
            for edge in ring.attribute("EdgeList").instances() {
                self.edge(link(edge, "EdgeElement")?)?;
            }
            self.spend(1 + self.points.len() - start)?;
        }
        if shell.attribute("CfsFaces").is_set() { Ok(()) } else { unsupported(shell) }
    }

    fn edge(&mut self, edge: Instance<'m>) -> Outcome<()> {
        let vertex = |name| triple(link(link(edge, name)?, "VertexGeometry")?);
        let ends = [vertex("EdgeStart")?, vertex("EdgeEnd")?];
        self.points.extend(ends);
        match edge.attribute("EdgeGeometry").as_instance().filter(|it| it.is_a("IfcConic")) {
            Some(conic) => {
                self.conic(conic, ends.map(|it| Some(Err(it))), edge.attribute("SameSense").as_bool() != Some(false))
            }
            None => Ok(()),
        }
    }
}
