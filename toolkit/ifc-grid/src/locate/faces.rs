//! The points of meshes and shells.

use ifc_any::prelude::*;

use super::curves::Trim;
use super::points::{Point, at_index, coordinates, numbers};
use super::shapes::{Shapes, unsupported};
use crate::views::{Outcome, field, members, viewed_as};

type Indices<'m> = List<'m, IfcPositiveInteger>;

fn corner(vertex: IfcVertexRef) -> Outcome<Point> {
    let vertex = viewed_as::<IfcVertexPoint>(vertex.instance());
    let point = field!(vertex.vertex_geometry).required()?;
    coordinates(viewed_as::<IfcCartesianPoint>(point.instance()))
}

impl<'m> Shapes<'m> {
    pub(super) fn tessellated(&mut self, item: IfcTessellatedItemRef<'m>) -> Outcome<()> {
        if let Some(set) = item.downcast::<IfcTriangulatedFaceSet>() {
            self.face_set(*set, members(set.coord_index()), set.pn_index())
        } else if let Some(set) = item.downcast::<IfcPolygonalFaceSet>() {
            let faces = members(set.faces()).filter_map(|face| face.coord_index().ok());
            self.face_set(*set, faces, set.pn_index())
        } else {
            unsupported(item.instance())
        }
    }

    /// Face sets may share their points, so only those that a face uses count.
    fn face_set(
        &mut self,
        set: IfcTessellatedFaceSetRef<'m>,
        faces: impl Iterator<Item = Indices<'m>>,
        detour: Option<Indices<'m>>,
    ) -> Outcome<()> {
        let list = field!(set.coordinates).required()?;
        let rows = list.coord_list().map_err(|_| "its face set has no valid points")?;
        let point = |index| {
            let index = detour.map_or(Some(index), |detour| at_index(detour, index))?;
            at_index(rows, index).map(numbers)
        };
        let start = self.points.len();
        self.points.extend(faces.flatten().filter_map(point));
        self.spend(1 + self.points.len() - start)
    }

    /// A surface model refers to nothing but its shells.
    pub(super) fn surface_model(&mut self, model: Instance<'m>) -> Outcome<()> {
        model.references().into_iter().try_for_each(|shell| self.shell(viewed_as::<IfcConnectedFaceSet>(shell)))
    }

    pub(super) fn shell(&mut self, shell: IfcConnectedFaceSetRef<'m>) -> Outcome<()> {
        self.shared(shell.instance(), |shapes| shapes.read_shell(shell))
    }

    fn read_shell(&mut self, shell: IfcConnectedFaceSetRef<'m>) -> Outcome<()> {
        let Ok(faces) = shell.cfs_faces() else { return unsupported(shell.instance()) };
        for bound in faces.iter().flat_map(|face| members(face.bounds())) {
            let start = self.points.len();
            match field!(bound.bound).required()?.subtype() {
                IfcLoopSubtype::IfcPolyLoop(ring) => self.corners(members(ring.polygon()))?,
                IfcLoopSubtype::IfcEdgeLoop(ring) => {
                    members(ring.edge_list()).try_for_each(|edge| self.edge(field!(edge.edge_element).required()?))?;
                }
                _ => {}
            }
            self.spend(1 + self.points.len() - start)?;
        }
        Ok(())
    }

    fn edge(&mut self, edge: IfcEdgeRef<'m>) -> Outcome<()> {
        let start = corner(field!(edge.edge_start).required()?)?;
        let end = corner(field!(edge.edge_end).required()?)?;
        self.points.extend([start, end]);
        let Some(edge) = edge.downcast::<IfcEdgeCurve>() else { return Ok(()) };
        let Some(conic) = edge.edge_geometry().ok().and_then(|curve| curve.downcast::<IfcConic>()) else {
            return Ok(());
        };
        let is_forward = edge.same_sense().map_or(true, bool::from);
        self.conic(conic, [Some(Trim::Point(start)), Some(Trim::Point(end))], is_forward)
    }
}
