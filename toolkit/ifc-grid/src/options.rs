use step_io::{Error, ErrorKind, Result};

/// The thresholds of [`Grid::infer`](crate::Grid::infer). Lengths are in metres and angles in radians.
///
/// The first six are those of the method's paper.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How far a column may stand from a line of columns: 0.1.
    pub column_distance: f64,
    /// The least columns that make an axis, where those above each other count once: 2.
    pub column_count: usize,
    /// How far a wall may stand from a line of walls: 0.05.
    pub wall_distance: f64,
    /// The least walls that make an axis: 1.
    pub wall_count: usize,
    /// Parallel axes of one kind that are this near become one: 0.6.
    pub align_distance: f64,
    /// A non-structural axis this near to a structural one is merged into it: 0.6.
    pub merge_distance: f64,
    /// The part of the building's extent that the walls of a non-structural axis must cover: 0.4.
    pub wall_share: f64,
    /// How far a wall may be turned against its direction: one degree.
    pub angle_tolerance: f64,
    /// The part of all walls' length that makes a direction dominant: 0.05. With 0, every wall's direction counts.
    pub direction_share: f64,
    /// Further directions to look for axes in, such as a diagonal.
    pub extra_directions: Vec<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            column_distance: 0.1,
            column_count: 2,
            wall_distance: 0.05,
            wall_count: 1,
            align_distance: 0.6,
            merge_distance: 0.6,
            wall_share: 0.4,
            angle_tolerance: 1f64.to_radians(),
            direction_share: 0.05,
            extra_directions: Vec::new(),
        }
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<()> {
        let distances = [self.column_distance, self.wall_distance, self.align_distance, self.merge_distance];
        let problem = if !distances.iter().all(|it| (0.0..=1e6).contains(it)) {
            "give distances from 0 up"
        } else if ![self.wall_share, self.direction_share].iter().all(|it| (0.0..=1.0).contains(it)) {
            "give shares from 0 to 1"
        } else if !(0.01f64.to_radians()..=20f64.to_radians()).contains(&self.angle_tolerance) {
            "give an angle tolerance from 0.01 to 20 degrees"
        } else if !self.extra_directions.iter().all(|it| it.is_finite()) {
            "give finite directions"
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::InvalidValue, format!("an option is out of range; {problem}")))
    }
}
