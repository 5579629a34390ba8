//! The points of a product's shape in the world. They span the same convex hull as the shape; no face is built.

use rustc_hash::FxHashMap;
use step_io::ifc::Transform;
use step_io::{Instance, Model, ValueRef};

use super::clouds::Placed;
use super::sharing::{Known, Mark};
use crate::limits;
use crate::plane::Vector;

/// The error is the reason for skipping an element.
pub(crate) type Outcome<T> = Result<T, String>;

pub(crate) type Point = [f64; 3];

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

pub(super) fn label(instance: Instance) -> String {
    format!("{} {}", instance.id(), instance.entity().name())
}

pub(super) fn unsupported<T>(instance: Instance) -> Outcome<T> {
    Err(format!("its shape has {}, which is not read", label(instance)))
}

pub(crate) fn link<'m>(instance: Instance<'m>, attribute: &str) -> Outcome<Instance<'m>> {
    instance.attribute(attribute).as_instance().ok_or_else(|| format!("{} has no valid {attribute}", label(instance)))
}

pub(super) fn number(instance: Instance, attribute: &str) -> Outcome<f64> {
    instance.attribute(attribute).as_real().ok_or_else(|| format!("{} has no valid {attribute}", label(instance)))
}

pub(super) fn numbers(list: ValueRef) -> Option<Point> {
    let (mut members, mut point) = (list.as_list()?.iter(), [0.0; 3]);
    point.iter_mut().zip(&mut members).for_each(|(place, member)| *place = member.as_real().unwrap_or(0.0));
    Some(point)
}

/// The numbers of a point or a direction.
pub(crate) fn triple(instance: Instance) -> Outcome<Point> {
    instance
        .attributes()
        .next()
        .and_then(|(_, list)| numbers(list))
        .ok_or_else(|| format!("{} has no valid coordinates", label(instance)))
}

/// The system in an attribute that may be unset.
pub(crate) fn position(instance: Instance, attribute: &str) -> Outcome<Transform> {
    match instance.attribute(attribute) {
        ValueRef::Unset => Ok(Transform::IDENTITY),
        _ => Transform::read(link(instance, attribute)?).map_err(|error| error.message().to_owned()),
    }
}

/// A product's representation with this identifier.
pub(crate) fn representation<'m>(product: Instance<'m>, identifier: &str) -> Option<Instance<'m>> {
    let mut all = product.attribute("Representation").as_instance()?.attribute("Representations").instances();
    all.find(|it| it.attribute("RepresentationIdentifier").as_str().unwrap_or("Body").eq_ignore_ascii_case(identifier))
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
    pub fn placement(&mut self, product: Instance<'m>) -> Outcome<Transform> {
        let whole = |it: Instance| it.world_placement().map_err(|error| error.message().to_owned());
        let own =
            product.attribute("ObjectPlacement").as_instance().filter(|it| it.entity().name() == "IfcLocalPlacement");
        let Some((own, parent)) = own.and_then(|own| Some((own, own.attribute("PlacementRelTo").as_instance()?)))
        else {
            return whole(product);
        };
        let outer = match self.parents.get(&parent) {
            Some(&outer) => outer,
            None => *self.parents.entry(parent).or_insert(whole(parent)?),
        };
        Ok(outer * position(own, "RelativePlacement")?)
    }

    /// The points of one representation, in plan and in metres.
    pub fn trace(&mut self, product: Instance<'m>, representation: Instance<'m>) -> Outcome<&[Vector]> {
        self.start();
        self.items(representation)?;
        self.project(product)
    }

    /// The points of a product's body or else its box, or of its parts if it has neither. Empty without any.
    pub fn outline(&mut self, product: Instance<'m>) -> Outcome<&[Vector]> {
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
        for part in product
            .referrers("IfcRelAggregates", "RelatingObject")
            .flat_map(|it| it.attribute("RelatedObjects").instances())
        {
            if let Some(body) = representation(part, "Body") {
                all.extend(self.trace(part, body)?);
            }
        }
        self.plan = all;
        Ok(&self.plan)
    }

    pub fn outline_or_origin(&mut self, product: Instance<'m>) -> Outcome<&[Vector]> {
        if !self.outline(product)?.is_empty() {
            return Ok(&self.plan);
        }
        if let Some(axis) =
            representation(product, "Axis").filter(|&axis| self.trace(product, axis).is_ok_and(|it| !it.is_empty()))
        {
            return self.trace(product, axis);
        }
        product.attribute("ObjectPlacement").as_instance().ok_or("it has no shape and no placement")?;
        self.start();
        self.points.push([0.0; 3]);
        self.project(product)
    }

    pub(super) fn start(&mut self) {
        self.points.clear();
        self.clouds.clear();
        (self.depth, self.parts_left) = (0, limits::PARTS);
    }

    fn project(&mut self, product: Instance<'m>) -> Outcome<&[Vector]> {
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
