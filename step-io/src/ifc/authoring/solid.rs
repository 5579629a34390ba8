//! Simple shapes, and the representation items that each release has for them.

use std::collections::HashSet;

use super::placing::is_rigid;
use super::{create, refusal};
use crate::ifc::Transform;
use crate::ifc::placement::create_axes;
use crate::{Instance, InstanceId, Model, Result, Value};

/// A shape for [`set_body`](crate::TypedModel::set_body) and [`add_opening`](crate::TypedModel::add_opening), in the
/// coordinates of its product and in the model's unit of length. Its numbers are checked when it is used.
///
/// ```
/// use step_io::ifc::Solid;
///
/// let doorway = Solid::cuboid([0.9, 0.3, 2.1]).at([1.0, 0.0, 0.0]);
/// let wedge = Solid::extrusion([[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]], 0.2);
/// let sail = Solid::mesh([[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 1.0, 3.0]], [[0, 1, 2]]);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Solid {
    form: Form,
    pub(super) position: Transform,
}

#[derive(Clone, Debug, PartialEq)]
enum Form {
    Cuboid([f64; 3]),
    Extrusion { outline: Vec<[f64; 2]>, height: f64 },
    Mesh { points: Vec<[f64; 3]>, triangles: Vec<[usize; 3]> },
}

/// A representation item, and the `RepresentationType` of a shape that is made of it.
pub(super) struct Item {
    pub id: InstanceId,
    pub kind: &'static str,
}

impl Solid {
    /// A box from the origin to this corner.
    pub fn cuboid(size: [f64; 3]) -> Self {
        Self { form: Form::Cuboid(size), position: Transform::IDENTITY }
    }

    /// A polygon in the xy plane, drawn up along z. The polygon must not cross itself; it is closed for you.
    pub fn extrusion(outline: impl Into<Vec<[f64; 2]>>, height: f64) -> Self {
        Self { form: Form::Extrusion { outline: outline.into(), height }, position: Transform::IDENTITY }
    }

    /// Triangles, each as three places in `points`, counted from 0 and anticlockwise as seen from outside.
    pub fn mesh(points: impl Into<Vec<[f64; 3]>>, triangles: impl Into<Vec<[usize; 3]>>) -> Self {
        Self { form: Form::Mesh { points: points.into(), triangles: triangles.into() }, position: Transform::IDENTITY }
    }

    /// The same with its origin at this point.
    #[must_use]
    pub fn at(mut self, origin: [f64; 3]) -> Self {
        self.position.origin = origin;
        self
    }

    /// The same with this origin and these axes.
    #[must_use]
    pub fn placed(self, position: Transform) -> Self {
        Self { position, ..self }
    }

    /// Fails, naming the product that it is meant for, unless its numbers make a shape.
    pub(super) fn check(&self, product: Instance) -> Result<()> {
        let is_length = |length: &f64| *length > 0.0 && length.is_finite();
        let remedy = match &self.form {
            _ if !is_rigid(&self.position) => "a finite position with right-handed axes",
            Form::Cuboid(size) if !size.iter().all(is_length) => "finite sizes above zero",
            Form::Extrusion { height, .. } if !is_length(height) => "a finite height above zero",
            Form::Extrusion { outline, .. } if !is_length(&area(outline)) => "an outline around a finite area",
            Form::Mesh { points, .. } if !points.as_flattened().iter().all(|part| part.is_finite()) => "finite points",
            Form::Mesh { triangles, .. } if triangles.is_empty() => "at least one triangle",
            Form::Mesh { points, triangles } if !triangles.iter().all(|corners| is_triangle(points, *corners)) => {
                "triangles of three different points each, counted from 0"
            }
            _ => return Ok(()),
        };
        Err(refusal(product, format!("the solid is no shape; give it {remedy}")))
    }

    /// Adds one that was [checked](Self::check).
    pub(super) fn write(&self, model: &mut Model) -> Result<Item> {
        match &self.form {
            &Form::Cuboid([x, y, height]) => {
                let profile = rectangle(model, x, y)?;
                extrude(model, profile, &self.position, height)
            }
            Form::Extrusion { outline, height } => {
                let profile = polygon(model, outline)?;
                extrude(model, profile, &self.position, *height)
            }
            Form::Mesh { points, triangles } => {
                let points: Vec<_> = points.iter().map(|&point| self.position.point(point)).collect();
                match model.schema().entity("IfcTriangulatedFaceSet") {
                    Some(_) => tessellate(model, points, triangles),
                    None => facet(model, &points, triangles),
                }
            }
        }
    }
}

fn area(outline: &[[f64; 2]]) -> f64 {
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    edges.map(|(from, to)| (from[0] - to[0]) * (from[1] + to[1])).sum::<f64>().abs() / 2.0
}

fn is_triangle(points: &[[f64; 3]], corners: [usize; 3]) -> bool {
    let [Some(a), Some(b), Some(c)] = corners.map(|corner| points.get(corner)) else { return false };
    a != b && b != c && c != a
}

/// Whether each edge is run through once in each direction.
fn is_closed(triangles: &[[usize; 3]]) -> bool {
    let edges: HashSet<[usize; 2]> = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    edges.len() == 3 * triangles.len() && edges.iter().all(|&[from, to]| edges.contains(&[to, from]))
}

fn point(model: &mut Model, coordinates: &[f64]) -> Result<InstanceId> {
    create(model, "IfcCartesianPoint", &[("Coordinates", coordinates.to_vec().into())])
}

fn rectangle(model: &mut Model, x: f64, y: f64) -> Result<InstanceId> {
    let centre = point(model, &[x / 2.0, y / 2.0])?;
    let position = create(model, "IfcAxis2Placement2D", &[("Location", centre.into())])?;
    let kind = ("ProfileType", Value::enumerator("AREA"));
    let values = [kind, ("Position", position.into()), ("XDim", x.into()), ("YDim", y.into())];
    create(model, "IfcRectangleProfileDef", &values)
}

fn polygon(model: &mut Model, outline: &[[f64; 2]]) -> Result<InstanceId> {
    let mut corners = Vec::new();
    for (corner, next) in outline.iter().zip(outline.iter().cycle().skip(1)) {
        if corner != next {
            corners.push(point(model, corner)?);
        }
    }
    corners.extend(corners.first().copied());
    let curve = create(model, "IfcPolyline", &[("Points", corners.into())])?;
    let values = [("ProfileType", Value::enumerator("AREA")), ("OuterCurve", curve.into())];
    create(model, "IfcArbitraryClosedProfileDef", &values)
}

fn extrude(model: &mut Model, profile: InstanceId, position: &Transform, height: f64) -> Result<Item> {
    let values = [
        ("SweptArea", profile.into()),
        ("Position", create_axes(model, position)?.into()),
        ("ExtrudedDirection", create(model, "IfcDirection", &[("DirectionRatios", [0.0, 0.0, 1.0].into())])?.into()),
        ("Depth", height.into()),
    ];
    Ok(Item { id: create(model, "IfcExtrudedAreaSolid", &values)?, kind: "SweptSolid" })
}

fn tessellate(model: &mut Model, points: Vec<[f64; 3]>, triangles: &[[usize; 3]]) -> Result<Item> {
    let list = create(model, "IfcCartesianPointList3D", &[("CoordList", points.into())])?;
    let indices = triangles.iter().map(|corners| corners.map(|corner| corner as i64 + 1)).collect();
    let values = [("Coordinates", list.into()), ("Closed", is_closed(triangles).into()), ("CoordIndex", indices)];
    Ok(Item { id: create(model, "IfcTriangulatedFaceSet", &values)?, kind: "Tessellation" })
}

/// A mesh for a release without tessellation.
fn facet(model: &mut Model, points: &[[f64; 3]], triangles: &[[usize; 3]]) -> Result<Item> {
    let mut written = vec![None; points.len()];
    let mut faces = Vec::new();
    for corners in triangles {
        for &corner in corners {
            if written[corner].is_none() {
                written[corner] = Some(point(model, &points[corner])?);
            }
        }
        let outline = create(model, "IfcPolyLoop", &[("Polygon", corners.map(|corner| written[corner]).into())])?;
        let bound = create(model, "IfcFaceOuterBound", &[("Bound", outline.into()), ("Orientation", true.into())])?;
        faces.push(create(model, "IfcFace", &[("Bounds", [bound].into())])?);
    }
    if is_closed(triangles) {
        let shell = create(model, "IfcClosedShell", &[("CfsFaces", faces.into())])?;
        return Ok(Item { id: create(model, "IfcFacetedBrep", &[("Outer", shell.into())])?, kind: "Brep" });
    }
    let sheet = create(model, "IfcConnectedFaceSet", &[("CfsFaces", faces.into())])?;
    let id = create(model, "IfcFaceBasedSurfaceModel", &[("FbsmFaces", [sheet].into())])?;
    Ok(Item { id, kind: "SurfaceModel" })
}
