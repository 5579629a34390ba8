//! Geometry in plan. Points are complex numbers, so turning is multiplying.

pub(crate) type Vector = num_complex::Complex64;

pub(crate) fn vector([x, y]: [f64; 2]) -> Vector {
    Vector::new(x, y)
}

pub(crate) fn pair(vector: Vector) -> [f64; 2] {
    [vector.re + 0.0, vector.im + 0.0]
}

/// The least and the greatest of some numbers.
pub(crate) fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], it| [least.min(it), most.max(it)])
}

/// The corners of the bounding box.
pub(crate) fn bounds(points: impl Iterator<Item = Vector> + Clone) -> [Vector; 2] {
    let ([x0, x1], [y0, y1]) = (range(points.clone().map(|it| it.re)), range(points.map(|it| it.im)));
    [Vector::new(x0, y0), Vector::new(x1, y1)]
}

/// The convex hull, anticlockwise.
pub(crate) fn hull(mut points: Vec<Vector>) -> Vec<Vector> {
    points.sort_unstable_by(|a, b| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    points.dedup();
    let mut hull: Vec<Vector> = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &points {
            while matches!(hull[start..], [.., a, b] if ((b - a).conj() * (point - a)).im <= 0.0) {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    if hull.is_empty() { points } else { hull }
}

/// The value that half of the weight lies below. `values` are sorted, and not empty.
pub(crate) fn median(values: &[(f64, f64)]) -> f64 {
    let (half, mut below) = (values.iter().map(|it| it.1).sum::<f64>() / 2.0, 0.0);
    let reaches_half = |value: &&(f64, f64)| {
        below += value.1;
        below >= half
    };
    values.iter().find(reaches_half).unwrap_or(&values[0]).0
}

/// The weighted mean of the values near their median, which is exact if most agree and steady if all are noisy.
pub(crate) fn centre(values: &[(f64, f64)]) -> f64 {
    let middle = median(values);
    let mut deviations: Vec<_> = values.iter().map(|it| ((it.0 - middle).abs(), it.1)).collect();
    deviations.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let reach = 5.0 * median(&deviations);
    let near = || values.iter().filter(|it| (it.0 - middle).abs() <= reach);
    middle + near().map(|it| (it.0 - middle) * it.1).sum::<f64>() / near().map(|it| it.1).sum::<f64>()
}
