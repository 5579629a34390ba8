use std::ops::Mul;

type Vector = [f64; 3];

/// A coordinate system: where its origin lies and where its axes point. `a * b` is `b` placed inside `a`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// The origin, in the model's unit of length.
    pub origin: [f64; 3],
    /// The directions of x, y and z.
    pub axes: [[f64; 3]; 3],
}

impl Transform {
    /// The world's own system.
    pub const IDENTITY: Self = Self { origin: [0.0; 3], axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };

    /// The right-handed system with this z axis, and an x axis as near to `x` as can be.
    /// `None` if `z` is zero or `x` lies along it.
    pub fn from_axes(origin: [f64; 3], z: [f64; 3], x: [f64; 3]) -> Option<Self> {
        let z = normalized(z)?;
        let y = normalized(cross(z, normalized(x)?))?;
        Some(Self { origin, axes: [cross(y, z), y, z] })
    }

    /// A point of this system in the outer one.
    pub fn point(&self, point: [f64; 3]) -> [f64; 3] {
        let turned = self.direction(point);
        std::array::from_fn(|row| self.origin[row] + turned[row])
    }

    /// A direction of this system in the outer one.
    pub fn direction(&self, direction: [f64; 3]) -> [f64; 3] {
        std::array::from_fn(|row| self.axes.iter().zip(direction).map(|(axis, amount)| axis[row] * amount).sum())
    }

    /// The outer system as seen from this one. The axes must be of unit length and at right angles.
    pub fn inverse(&self) -> Self {
        let turn = Self { origin: [0.0; 3], axes: std::array::from_fn(|row| self.axes.map(|axis| axis[row])) };
        Self { origin: turn.direction(self.origin.map(|part| -part)), ..turn }
    }

    /// The 4×4 matrix, row by row, that multiplies column vectors.
    pub fn to_matrix(&self) -> [[f64; 4]; 4] {
        let row = |row: usize| [self.axes[0][row], self.axes[1][row], self.axes[2][row], self.origin[row]];
        [row(0), row(1), row(2), [0.0, 0.0, 0.0, 1.0]]
    }
}

impl Mul for Transform {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        Self { origin: self.point(inner.origin), axes: inner.axes.map(|axis| self.direction(axis)) }
    }
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn normalized(vector: Vector) -> Option<Vector> {
    let length = vector[0].hypot(vector[1]).hypot(vector[2]);
    (length > 1e-12 && length.is_finite()).then(|| vector.map(|part| part / length))
}
