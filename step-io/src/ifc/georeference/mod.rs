//! Where a model is on the map.

mod read;
mod write;

use super::Transform;
use crate::{Error, ErrorKind, Result};

/// How a model's coordinates become those of a map.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MapConversion {
    /// The name of the map's coordinate reference system, such as `EPSG:25832`. Empty if the file gives none.
    pub crs: String,
    /// The easting, northing and height of the model's origin, in the map's unit.
    pub origin: [f64; 3],
    /// The angle from east to the model's x axis, anticlockwise and in radians.
    pub rotation: f64,
    /// Metres on the map for a metre along the model's x, y and z. It is near 1, whatever the units are; the file's
    /// `Scale` also converts those.
    pub scale: [f64; 3],
    /// Metres in the map's unit.
    pub metres_per_unit: f64,
}

impl MapConversion {
    /// For a map in metres, with the model's x axis to the east and no scaling.
    pub fn new(crs: &str, origin: [f64; 3]) -> Self {
        Self { crs: crs.to_owned(), origin, rotation: 0.0, scale: [1.0; 3], metres_per_unit: 1.0 }
    }

    /// No projection halves or doubles lengths, but files often have `Scale` upside down or leave the units out of it.
    fn require_plausible_scale(&self) -> Result<()> {
        if self.scale.iter().all(|scale| (0.5..=2.0).contains(scale)) {
            return Ok(());
        }
        let message = format!(
            "the map conversion makes a metre {:?} metres long, so its Scale does not fit the units of the model and \
             the map; set the conversion's `scale` to the true one, which is near 1",
            self.scale
        );
        Err(Error::new(ErrorKind::InvalidValue, message))
    }

    /// The model's turned axes at its origin on the map.
    fn system(&self) -> Transform {
        let (sin, cos) = self.rotation.sin_cos();
        Transform { origin: self.origin, axes: [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]] }
    }
}

/// A model's place on the map, from [`Model::georeference`](crate::Model::georeference).
///
/// ```
/// use step_io::ifc::MapConversion;
///
/// fn put_on_the_map(model: &mut step_io::Model) -> step_io::Result<()> {
///     model.set_georeference(&MapConversion::new("EPSG:25832", [458_000.0, 5_438_000.0, 113.0]))?;
///     if let Some(georeference) = model.georeference()? {
///         let [easting, northing, _height] = georeference.to_map([10.0, 0.0, 0.0])?;
///         println!("{easting} {northing}");
///     }
///     Ok(())
/// }
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Georeference {
    /// What the file says.
    pub conversion: MapConversion,
    metres_per_length: f64,
    /// The `WorldCoordinateSystem` of the context that is converted.
    world: Transform,
}

impl Georeference {
    /// The easting, northing and height, in the map's unit, of a point of the world in the model's unit.
    ///
    /// Fails if the conversion's scale is far from 1, since the file's `Scale` then contradicts its units.
    pub fn to_map(&self, point: [f64; 3]) -> Result<[f64; 3]> {
        let factors = self.factors()?;
        let local = self.world.inverse().point(point);
        Ok(self.conversion.system().point(std::array::from_fn(|axis| local[axis] * factors[axis])))
    }

    /// The reverse of [`to_map`](Self::to_map).
    pub fn from_map(&self, point: [f64; 3]) -> Result<[f64; 3]> {
        let factors = self.factors()?;
        // Subtracting first keeps the digits that turning coordinates in the millions would lose.
        let offset = std::array::from_fn(|axis| point[axis] - self.conversion.origin[axis]);
        let scaled = self.conversion.system().inverse().direction(offset);
        Ok(self.world.point(std::array::from_fn(|axis| scaled[axis] / factors[axis])))
    }

    /// Units of the map in one of the model, along each axis.
    fn factors(&self) -> Result<[f64; 3]> {
        self.conversion.require_plausible_scale()?;
        Ok(self.conversion.scale.map(|scale| scale * self.metres_per_length / self.conversion.metres_per_unit))
    }
}
