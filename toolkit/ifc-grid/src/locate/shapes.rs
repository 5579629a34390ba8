//! The points of a product's shape in the world. They span the same convex hull as the shape; no face is built.

use ifc_any::prelude::*;
use rustc_hash::FxHashMap;
use step_io::Model;
use step_io::ifc::Transform;

use super::clouds::Placed;
use super::points::Point;
use super::sharing::{Known, Mark};
use crate::limits;
use crate::plane::Vector;
use crate::views::{Outcome, field, label, members};

/// Which points of a large, shared shape are given.
#[derive(Clone, Copy)]
enum Detail {
    All,
    /// Those that span its convex hull in plan.
    Hull,
}

pub(crate) struct Shapes<'m> {
    /// Metres in the unit of length.
    pub metres: f64,
    pub(super) radians: f64,
    /// The placements that others are relative to.
    parents: FxHashMap<Instance<'m>, Transform>,
    /// The points of each small representation map, in its own coordinates.
    pub(super) maps: FxHashMap<Instance<'m>, Vec<Point>>,
    pub(super) known: FxHashMap<Instance<'m>, Known>,
    /// The shape that is being read is these points and those of these clouds.
    pub(super) points: Vec<Point>,
    pub(super) clouds: Vec<Placed>,
    pub(super) depth: usize,
    pub(super) parts_left: usize,
    detail: Detail,
    plan: Vec<Vector>,
}

pub(super) fn unsupported<T>(instance: Instance) -> Outcome<T> {
    Err(format!("its shape has {}, which is not read", label(instance)))
}

/// A product's representation with this identifier.
pub(crate) fn representation<'m>(product: IfcProductRef<'m>, identifier: &str) -> Option<IfcRepresentationRef<'m>> {
    let mut all = members(product.representation()?.representations());
    all.find(|shape| shape.representation_identifier().unwrap_or("Body").eq_ignore_ascii_case(identifier))
}

impl<'m> Shapes<'m> {
    pub fn new(model: &'m Model) -> Self {
        let units = model.units();
        Self {
            metres: units.metres_per_length(),
            radians: units.radians_per_angle(),
            parents: FxHashMap::default(),
            maps: FxHashMap::default(),
            known: FxHashMap::default(),
            points: Vec::new(),
            clouds: Vec::new(),
            depth: 0,
            parts_left: 0,
            detail: Detail::All,
            plan: Vec::new(),
        }
    }

    /// For callers that need no point inside a shape's convex hull in plan.
    pub fn for_hulls(model: &'m Model) -> Self {
        Self { detail: Detail::Hull, ..Self::new(model) }
    }

    /// From a product's own coordinates to the world's, both in the file's unit.
    pub fn placement(&mut self, product: IfcProductRef<'m>) -> Outcome<Transform> {
        let whole = |placed: Instance| placed.world_placement().map_err(|error| error.message().to_owned());
        let own = product.object_placement().and_then(|placement| placement.downcast::<IfcLocalPlacement>());
        let Some(own) = own else { return whole(product.instance()) };
        let Some(parent) = own.placement_rel_to() else { return whole(product.instance()) };
        let parent = parent.instance();
        let outer = match self.parents.get(&parent) {
            Some(&outer) => outer,
            None => *self.parents.entry(parent).or_insert(whole(parent)?),
        };
        Ok(outer * field!(own.relative_placement).system()?)
    }

    /// The points of one representation, in plan and in metres.
    pub fn trace(
        &mut self,
        product: IfcProductRef<'m>,
        representation: IfcRepresentationRef<'m>,
    ) -> Outcome<&[Vector]> {
        self.start();
        self.items(representation)?;
        self.project(product)
    }

    /// The points of a product's body or else its box, or of its parts if it has neither. Empty without any.
    pub fn outline(&mut self, product: IfcProductRef<'m>) -> Outcome<&[Vector]> {
        let [body, spare] = [&["Body", "Facetation", "Body-Fallback"][..], &["Box"]]
            .map(|names| move || names.iter().find_map(|it| representation(product, it)));
        let failure = match body().map(|body| self.trace(product, body).map(drop)) {
            Some(Ok(())) => return Ok(&self.plan),
            failure => failure.and_then(Result::err),
        };
        if let Some(spare) = spare() {
            return self.trace(product, spare);
        }
        failure.map_or(Ok(()), Err)?;
        let mut all = Vec::new();
        let parts = product.is_decomposed_by().flat_map(|aggregation| members(aggregation.related_objects()));
        for part in parts.filter_map(|part| part.downcast::<IfcProduct>()) {
            if let Some(body) = representation(part, "Body") {
                all.extend(self.trace(part, body)?);
            }
        }
        self.plan = all;
        Ok(&self.plan)
    }

    pub fn outline_or_origin(&mut self, product: IfcProductRef<'m>) -> Outcome<&[Vector]> {
        if !self.outline(product)?.is_empty() {
            return Ok(&self.plan);
        }
        if let Some(axis) =
            representation(product, "Axis").filter(|&axis| self.trace(product, axis).is_ok_and(|it| !it.is_empty()))
        {
            return self.trace(product, axis);
        }
        product.object_placement().ok_or("it has no shape and no placement")?;
        self.start();
        self.points.push([0.0; 3]);
        self.project(product)
    }

    pub(super) fn start(&mut self) {
        self.points.clear();
        self.clouds.clear();
        (self.depth, self.parts_left) = (0, limits::PARTS);
    }

    fn project(&mut self, product: IfcProductRef<'m>) -> Outcome<&[Vector]> {
        let (placement, metres) = (self.placement(product)?, self.metres);
        match self.detail {
            Detail::All => self.unpack_since(Mark::default()),
            Detail::Hull => self.clouds.drain(..).for_each(|placed| placed.add_silhouette(placement, &mut self.points)),
        }
        self.plan.clear();
        self.plan.extend(self.points.iter().map(|&it| placement.point(it)).map(|[x, y, _]| Vector::new(x, y) * metres));
        match self.plan.iter().all(|it| it.l1_norm() < limits::COORDINATE) {
            true => Ok(&self.plan),
            false => Err(format!("it is more than {:e} m from the origin", limits::COORDINATE)),
        }
    }

    pub(super) fn spend(&mut self, parts: usize) -> Outcome<()> {
        self.parts_left = self
            .parts_left
            .checked_sub(parts)
            .ok_or_else(|| format!("its shape has more than {} parts", limits::PARTS))?;
        Ok(())
    }

    /// Runs `work` one level deeper, and moves the points that it adds into the outer system.
    pub(super) fn within(&mut self, system: Transform, work: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        if self.depth == limits::NESTING {
            return Err(format!("its shape is nested more than {} deep, or holds itself", limits::NESTING));
        }
        let start = self.mark();
        self.depth += 1;
        work(self)?;
        self.depth -= 1;
        if system != Transform::IDENTITY {
            self.transform_since(start, system);
        }
        self.spend(1 + self.count_since(start))
    }
}
