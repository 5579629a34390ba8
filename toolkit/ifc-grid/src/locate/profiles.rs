//! The outer corners of profiles.

use step_io::Instance;
use step_io::ifc::Transform;

use super::shapes::{Outcome, Shapes, link, number, position, unsupported};
use super::solids::operator;

const MIRROR: Transform = Transform { origin: [0.0; 3], axes: [[-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };

impl<'m> Shapes<'m> {
    pub(super) fn profile(&mut self, profile: Instance<'m>) -> Outcome<()> {
        self.shared(profile, |shapes| shapes.read_profile(profile))
    }

    fn read_profile(&mut self, profile: Instance<'m>) -> Outcome<()> {
        match profile.entity().name() {
            "IfcArbitraryClosedProfileDef" | "IfcArbitraryProfileDefWithVoids" => {
                self.curve(link(profile, "OuterCurve")?)
            }
            "IfcArbitraryOpenProfileDef" | "IfcCenterLineProfileDef" => self.curve(link(profile, "Curve")?),
            "IfcCompositeProfileDef" => self.within(Transform::IDENTITY, |it| {
                profile.attribute("Profiles").instances().try_for_each(|part| it.profile(part))
            }),
            "IfcDerivedProfileDef" => {
                self.within(operator(link(profile, "Operator")?)?, |it| it.profile(link(profile, "ParentProfile")?))
            }
            "IfcMirroredProfileDef" => self.within(MIRROR, |it| it.profile(link(profile, "ParentProfile")?)),
            _ => self.within(position(profile, "Position")?, |it| it.parameterized(profile)),
        }
    }

    /// These have the centre of their bounding box at the origin.
    fn parameterized(&mut self, profile: Instance) -> Outcome<()> {
        let half = |name| number(profile, name).map(|size| size / 2.0);
        // Each has the left and the right end of its bottom edge, and then of its top edge.
        let (height, [a, b, c, d]) = match profile.entity().name() {
            "IfcRectangleProfileDef" | "IfcRectangleHollowProfileDef" | "IfcRoundedRectangleProfileDef" => {
                (half("YDim")?, evenly(half("XDim")?, None))
            }
            "IfcCircleProfileDef" | "IfcCircleHollowProfileDef" => {
                return number(profile, "Radius").map(|it| self.ellipse([it; 2]));
            }
            "IfcEllipseProfileDef" => {
                self.ellipse([number(profile, "SemiAxis1")?, number(profile, "SemiAxis2")?]);
                return Ok(());
            }
            "IfcIShapeProfileDef" | "IfcAsymmetricIShapeProfileDef" => (
                half("OverallDepth")?,
                evenly(half("OverallWidth").or(half("BottomFlangeWidth"))?, half("TopFlangeWidth").ok()),
            ),
            "IfcUShapeProfileDef" => (half("Depth")?, evenly(half("FlangeWidth")?, None)),
            "IfcCShapeProfileDef" => (half("Depth")?, evenly(half("Width")?, None)),
            "IfcTShapeProfileDef" => (half("Depth")?, evenly(half("WebThickness")?, Some(half("FlangeWidth")?))),
            "IfcLShapeProfileDef" => {
                let (width, thickness) = (half("Width").or(half("Depth"))?, number(profile, "Thickness")?);
                self.points.push([width, thickness - half("Depth")?, 0.0]);
                (half("Depth")?, [-width, width, -width, thickness - width])
            }
            "IfcZShapeProfileDef" => {
                let (web, flange) = (half("WebThickness")?, number(profile, "FlangeWidth")?);
                (half("Depth")?, [-web, flange - web, web - flange, web])
            }
            "IfcTrapeziumProfileDef" => {
                let (bottom, left) = (half("BottomXDim")?, number(profile, "TopXOffset")? - half("BottomXDim")?);
                (half("YDim")?, [-bottom, bottom, left, left + number(profile, "TopXDim")?])
            }
            _ => return unsupported(profile),
        };
        self.points.extend([[a, -height, 0.0], [b, -height, 0.0], [c, height, 0.0], [d, height, 0.0]]);
        Ok(())
    }
}

fn evenly(bottom: f64, top: Option<f64>) -> [f64; 4] {
    [-bottom, bottom, -top.unwrap_or(bottom), top.unwrap_or(bottom)]
}
