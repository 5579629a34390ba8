//! Lists what a file holds beyond what is taken over.

use crate::landxml::element::{Element, brief};
use crate::omissions::Omissions;

/// An element that is read, with the children that are, and with the attributes that are read or follow from those.
struct Known {
    name: &'static str,
    children: &'static [&'static str],
    attributes: &'static str,
}

const fn known(name: &'static str, children: &'static [&'static str], attributes: &'static str) -> Known {
    Known { name, children, attributes }
}

const SECTIONS: &[&str] = &["Units", "CoordinateSystem", "Project", "CgPoints", "Alignments"];

const KNOWN: &[Known] = &[
    known("LandXML", SECTIONS, "version date time language readOnly LandXMLId crc"),
    known("Project", &[], "name desc"),
    known(
        "CoordinateSystem",
        &[],
        "name desc epsgCode ogcWktCode horizontalDatum datum verticalDatum rotationAngle \
         horizontalCoordinateSystemName verticalCoordinateSystemName",
    ),
    known("Alignments", &["Alignment"], ""),
    known("Alignment", &["CoordGeom", "Profile", "Cant", "StaEquation", "Start"], "name desc length staStart"),
    known("CoordGeom", &["Line", "Curve", "Spiral", "IrregularLine", "Chain"], ""),
    known("Line", &["Start", "End"], "dir length staStart"),
    known(
        "Curve",
        &["Start", "Center", "End", "PI"],
        "rot radius length staStart chord crvType delta dirStart dirEnd external midOrd tangent",
    ),
    known(
        "Spiral",
        &["Start", "PI", "End"],
        "rot radiusStart radiusEnd length spiType staStart chord constant dirStart dirEnd theta totalX totalY \
         tanLong tanShort",
    ),
    known("IrregularLine", &["Start", "End", "PntList2D", "PntList3D"], "dir length staStart"),
    known("StaEquation", &[], "staInternal staBack staAhead staIncrement"),
    known("Profile", &["ProfAlign"], "staStart"),
    known("ProfAlign", &["PVI", "ParaCurve", "UnsymParaCurve", "CircCurve"], "name"),
    known("PVI", &[], ""),
    known("ParaCurve", &[], "length"),
    known("UnsymParaCurve", &[], "lengthIn lengthOut"),
    known("CircCurve", &[], "length radius"),
    known("Cant", &["CantStation"], "name gauge superelevationBase rotationPoint"),
    known("CantStation", &[], "station appliedCant curvature adverse transitionType rotationPoint cantGradient"),
];

pub(super) fn is_read_section(name: &str) -> bool {
    SECTIONS.contains(&name)
}

pub(super) fn list(element: &Element, omissions: &mut Omissions) {
    if element.name == "CgPoints" && !element.children.is_empty() {
        omissions.remark(element.line, "<CgPoints> is not taken over, beyond the points that alignments name");
    }
    let Some(known) = KNOWN.iter().find(|known| known.name == element.name) else { return };
    for (name, value) in &element.attributes {
        if !value.trim().is_empty() && !known.attributes.split(' ').any(|read| read == name) {
            omissions
                .remark(element.line, format!("the attribute {} of <{}> is not taken over", brief(name), known.name));
        }
    }
    for child in &element.children {
        match known.children.contains(&child.name.as_str()) {
            true => list(child, omissions),
            false => omissions.remark(child.line, format!("<{}> is not taken over", brief(&child.name))),
        }
    }
}
