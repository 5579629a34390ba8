//! The outer corners of profiles.

use ifc_any::prelude::*;
use step_io::ifc::Transform;

use super::shapes::{Shapes, unsupported};
use super::solids::operator;
use crate::views::{Field, Outcome, field, members};

const MIRROR: Transform = Transform { origin: [0.0; 3], axes: [[-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };

impl<'m> Shapes<'m> {
    pub(super) fn profile(&mut self, profile: IfcProfileDefRef<'m>) -> Outcome<()> {
        self.shared(profile.instance(), |shapes| shapes.read_profile(profile))
    }

    fn read_profile(&mut self, profile: IfcProfileDefRef<'m>) -> Outcome<()> {
        use IfcProfileDefSubtype as Profile;
        match profile.subtype() {
            Profile::IfcArbitraryClosedProfileDef(closed) => self.curve(field!(closed.outer_curve).required()?),
            Profile::IfcArbitraryOpenProfileDef(open) => self.curve(*field!(open.curve).required()?),
            Profile::IfcCompositeProfileDef(composite) => self.within(Transform::IDENTITY, |shapes| {
                members(composite.profiles()).try_for_each(|part| shapes.profile(part))
            }),
            Profile::IfcDerivedProfileDef(derived) => {
                let system = match derived.downcast::<IfcMirroredProfileDef>() {
                    Some(_) => MIRROR,
                    None => operator(*field!(derived.operator).required()?)?,
                };
                self.within(system, |shapes| shapes.profile(field!(derived.parent_profile).required()?))
            }
            Profile::IfcParameterizedProfileDef(profile) => {
                self.within(field!(profile.position).system()?, |shapes| shapes.parameterized(profile))
            }
            _ => unsupported(profile.instance()),
        }
    }

    /// These have the centre of their bounding box at the origin.
    fn parameterized(&mut self, profile: IfcParameterizedProfileDefRef) -> Outcome<()> {
        use IfcParameterizedProfileDefSubtype as Profile;
        match profile.subtype() {
            Profile::IfcCircleProfileDef(circle) => self.ellipse([field!(circle.radius).number()?; 2]),
            Profile::IfcEllipseProfileDef(ellipse) => {
                self.ellipse([field!(ellipse.semi_axis1).number()?, field!(ellipse.semi_axis2).number()?]);
            }
            Profile::IfcLShapeProfileDef(angle) => {
                let width = half(field!(angle.width)).or_else(|_| half(field!(angle.depth)))?;
                let thickness = field!(angle.thickness).number()?;
                let height = half(field!(angle.depth))?;
                self.points.push([width, thickness - height, 0.0]);
                self.points
                    .extend(Edges { height, bottom: [-width, width], top: [-width, thickness - width] }.corners());
            }
            _ => self.points.extend(edges(profile)?.corners()),
        }
        Ok(())
    }
}

/// The left and the right end of a profile's lowest and highest edge.
struct Edges {
    /// From the origin to either edge.
    height: f64,
    bottom: [f64; 2],
    top: [f64; 2],
}

impl Edges {
    /// Each edge reaches equally far to both sides.
    fn centred(height: f64, bottom: f64, top: Option<f64>) -> Self {
        let top = top.unwrap_or(bottom);
        Self { height, bottom: [-bottom, bottom], top: [-top, top] }
    }

    fn corners(self) -> impl Iterator<Item = [f64; 3]> {
        let bottom = self.bottom.map(|x| [x, -self.height, 0.0]);
        let top = self.top.map(|x| [x, self.height, 0.0]);
        bottom.into_iter().chain(top)
    }
}

fn half(size: Field<IfcPositiveLengthMeasure>) -> Outcome<f64> {
    Ok(size.number()? / 2.0)
}

fn edges(profile: IfcParameterizedProfileDefRef) -> Outcome<Edges> {
    use IfcParameterizedProfileDefSubtype as Profile;
    Ok(match profile.subtype() {
        Profile::IfcRectangleProfileDef(shape) => {
            Edges::centred(half(field!(shape.y_dim))?, half(field!(shape.x_dim))?, None)
        }
        Profile::IfcIShapeProfileDef(shape) => {
            Edges::centred(half(field!(shape.overall_depth))?, half(field!(shape.overall_width))?, None)
        }
        Profile::IfcAsymmetricIShapeProfileDef(shape) => {
            let height = half(field!(shape.overall_depth))?;
            // IFC2X3 calls the bottom flange's width the overall one.
            let bottom = half(field!(shape.overall_width)).or_else(|_| half(field!(shape.bottom_flange_width)))?;
            Edges::centred(height, bottom, half(field!(shape.top_flange_width)).ok())
        }
        Profile::IfcUShapeProfileDef(shape) => {
            Edges::centred(half(field!(shape.depth))?, half(field!(shape.flange_width))?, None)
        }
        Profile::IfcCShapeProfileDef(shape) => {
            Edges::centred(half(field!(shape.depth))?, half(field!(shape.width))?, None)
        }
        Profile::IfcTShapeProfileDef(shape) => {
            let height = half(field!(shape.depth))?;
            Edges::centred(height, half(field!(shape.web_thickness))?, Some(half(field!(shape.flange_width))?))
        }
        Profile::IfcZShapeProfileDef(shape) => {
            let web = half(field!(shape.web_thickness))?;
            let flange = field!(shape.flange_width).number()?;
            Edges { height: half(field!(shape.depth))?, bottom: [-web, flange - web], top: [web - flange, web] }
        }
        Profile::IfcTrapeziumProfileDef(shape) => {
            let bottom = half(field!(shape.bottom_x_dim))?;
            let left = field!(shape.top_x_offset).number()? - bottom;
            let height = half(field!(shape.y_dim))?;
            Edges { height, bottom: [-bottom, bottom], top: [left, left + field!(shape.top_x_dim).number()?] }
        }
        _ => return unsupported(profile.instance()),
    })
}
