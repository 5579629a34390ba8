//! Solids as values, for bodies and openings.

use step_io::ifc::{Solid, Transform};

use super::Call;
use crate::machine::Context;
use crate::machine::value::{Kind, Value};
use crate::scale::{self, Direction, Scale};
use crate::standard::OnSolids;
use crate::{Error, Result};

/// A quarter turn about x, which takes y to z.
const UPRIGHT: Transform = Transform { origin: [0.0; 3], axes: [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]] };

/// A solid in the program's lengths. The model may get its units later.
#[derive(Clone)]
pub(in crate::machine) struct Shape {
    form: Form,
    position: Transform,
}

#[derive(Clone)]
enum Form {
    Cuboid([f64; 3]),
    Extrusion { outline: Vec<[f64; 3]>, height: f64 },
    Mesh { points: Vec<[f64; 3]>, triangles: Vec<[usize; 3]> },
}

impl Shape {
    pub fn bytes(&self) -> usize {
        let rows = match &self.form {
            Form::Cuboid(_) => 0,
            Form::Extrusion { outline, .. } => outline.len(),
            Form::Mesh { points, triangles } => points.len() + triangles.len(),
        };
        size_of::<Self>() + size_of::<[f64; 3]>() * rows
    }

    fn to_solid(&self, scale: Scale) -> Solid {
        let length = |length: f64| scale.apply(length, Direction::FromSi);
        let solid = match &self.form {
            Form::Cuboid(size) => Solid::cuboid(size.map(length)),
            Form::Extrusion { outline, height } => Solid::extrusion(
                outline.iter().map(|&[x, y, _]| [x, y].map(length)).collect::<Vec<_>>(),
                length(*height),
            ),
            Form::Mesh { points, triangles } => {
                Solid::mesh(points.iter().map(|point| point.map(length)).collect::<Vec<_>>(), triangles.clone())
            }
        };
        solid.placed(Transform { origin: self.position.origin.map(length), ..self.position })
    }
}

impl Context<'_> {
    pub(super) fn on_solids(&mut self, function: OnSolids, call: Call) -> Result<Value> {
        let form = match function {
            OnSolids::At | OnSolids::Upright => {
                let shape = self.shape_argument(call, 0)?.clone();
                let outer = if function == OnSolids::At { self.position_argument(call)? } else { UPRIGHT };
                let position = outer * shape.position;
                return self.heap.new_solid(Shape { position, ..shape });
            }
            OnSolids::Cuboid => Form::Cuboid(match call.arguments.len() {
                1 => self.point_argument(call, 0)?,
                3 => [call.number(0)?, call.number(1)?, call.number(2)?],
                _ => return Err(Error::run("`cuboid` takes three sizes, or a vector of them")),
            }),
            OnSolids::Extrusion => {
                let outline = self.points_argument(call)?;
                if outline.iter().any(|corner| corner[2] != 0.0) {
                    return Err(Error::run(
                        "an outline lies in the plane; give points (x, y), and move the solid with `at`",
                    ));
                }
                Form::Extrusion { outline, height: call.number(1)? }
            }
            OnSolids::Mesh => {
                Form::Mesh { points: self.points_argument(call)?, triangles: self.triangles_argument(call)? }
            }
        };
        self.heap.new_solid(Shape { form, position: Transform::IDENTITY })
    }

    fn shape_argument(&self, call: Call, position: usize) -> Result<&Shape> {
        match call.arguments[position].kind() {
            Kind::Solid(shape) => Ok(self.heap.solid(shape)),
            _ => Err(call.misuse(position, "a solid, such as `cuboid(1, 2, 3)`,")),
        }
    }

    /// In the model's unit.
    pub(super) fn solid_argument(&mut self, call: Call, position: usize) -> Result<Solid> {
        self.heap.spend(scale::STEPS * self.shape_argument(call, position)?.bytes() / size_of::<f64>())?;
        let scale = self.length_scale()?;
        Ok(self.shape_argument(call, position)?.to_solid(scale))
    }

    /// The second argument is the origin, and a third the radians about z.
    pub(super) fn position_argument(&mut self, call: Call) -> Result<Transform> {
        let angle = if call.arguments.len() == 3 { call.number(2)? } else { 0.0 };
        // A right angle must not leave 6e-17 in an axis.
        let [sin, cos] = [angle.sin(), angle.cos()].map(|part| if part.abs() < 1e-15 { 0.0 } else { part });
        let axes = [[cos, sin, 0.0], [0.0 - sin, cos, 0.0], [0.0, 0.0, 1.0]];
        Ok(Transform { origin: self.point_argument(call, 1)?, axes })
    }

    fn points_argument(&mut self, call: Call) -> Result<Vec<[f64; 3]>> {
        let other = || {
            Error::run(format!("`{}` takes a collection of points first, such as [(0, 0), (1, 0), (0, 1)]", call.name))
        };
        self.members_argument(call, 0)?.into_iter().map(|point| self.point_of(point)?.ok_or_else(other)).collect()
    }

    fn triangles_argument(&mut self, call: Call) -> Result<Vec<[usize; 3]>> {
        let mut triangles = Vec::new();
        for triangle in self.members_argument(call, 1)? {
            let is_index = |corner: &f64| *corner >= 0.0 && corner.fract() == 0.0;
            match self.numbers_of(triangle)?.as_deref() {
                Some(corners @ &[a, b, c]) if corners.iter().all(is_index) => {
                    triangles.push([a, b, c].map(|corner| corner as usize))
                }
                _ => {
                    return Err(Error::run("a triangle is three indices of points, counted from 0, such as (0, 1, 2)"));
                }
            }
        }
        Ok(triangles)
    }
}
