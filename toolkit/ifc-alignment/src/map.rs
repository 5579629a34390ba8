//! From a product's own coordinates to the map's.

use ifc4x3::prelude::*;
use step_io::Result;
use step_io::ifc::{Georeference, Transform};

use crate::{Placements, read};

/// Takes the coordinates of an alignment, or of any product, to easting, northing and height.
///
/// ```
/// use ifc_alignment::{Alignment, Builder, MapFrame, ReadOptions};
/// use ifc4x3::prelude::*;
///
/// let mut model = Model::new();
/// model.start_project(&ProjectOptions::new("Bypass"))?;
/// model.set_georeference(&step_io::ifc::MapConversion::new("EPSG:25832", [458_000.0, 5_438_000.0, 113.0]))?;
/// let id = Builder::new("Main line", [0.0, 0.0], 0.0).line(50.0).add_to(&mut model)?;
///
/// let plan = Alignment::read(model.get(id)?, &ReadOptions::new())?.plan_at(20.0)?;
/// let frame = MapFrame::of_alignment(model.get(id)?, model.georeference()?.as_ref())?;
/// assert_eq!(frame.to_map([plan.x, plan.y, 0.0])?, [458_020.0, 5_438_000.0, 113.0]);
/// # Ok::<(), ifc4x3::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MapFrame {
    world: Transform,
    georeference: Option<Georeference>,
}

impl MapFrame {
    /// For what has this place in the world. Without a georeference, the world stands for the map.
    pub fn new(world: Transform, georeference: Option<&Georeference>) -> Self {
        Self { world, georeference: georeference.cloned() }
    }

    /// For an alignment. One without a placement has that of the alignment that it is a part of.
    pub fn of_alignment(alignment: IfcAlignmentRef<'_>, georeference: Option<&Georeference>) -> Result<Self> {
        let placed = read::parent(alignment).filter(|_| alignment.object_placement().is_none()).unwrap_or(alignment);
        Ok(Self::new(Placements::new().world(placed.upcast::<IfcProduct>())?, georeference))
    }

    /// A point on the map, in the map's unit.
    pub fn to_map(&self, point: [f64; 3]) -> Result<[f64; 3]> {
        let world = self.world.point(point);
        self.georeference.as_ref().map_or(Ok(world), |georeference| georeference.to_map(world))
    }

    /// The reverse of [`to_map`](Self::to_map).
    pub fn from_map(&self, point: [f64; 3]) -> Result<[f64; 3]> {
        let world = self.georeference.as_ref().map_or(Ok(point), |georeference| georeference.from_map(point))?;
        Ok(self.world.inverse().point(world))
    }

    /// The origin on the map, and where one unit along each axis leads there.
    pub fn system(&self) -> Result<Transform> {
        // Without the map's origin, the differences lose no digits.
        let mut near = Self { world: Transform { origin: [0.0; 3], ..self.world }, ..self.clone() };
        if let Some(georeference) = &mut near.georeference {
            georeference.conversion.origin = [0.0; 3];
        }
        let start = near.to_map([0.0; 3])?;
        let mut system = Transform { origin: self.to_map([0.0; 3])?, ..Transform::IDENTITY };
        for axis in &mut system.axes {
            let end = near.to_map(*axis)?;
            *axis = std::array::from_fn(|part| end[part] - start[part]);
        }
        Ok(system)
    }
}
