//! Shifts of the nodal geometry away from the nominal surface.

use std::collections::HashMap;

use super::{Mesh, Patch, Pole, Side};
use crate::basis::Derivatives;
use crate::geometry::Vec3;
use crate::model::Model;

/// A displacement of another mesh of the same parts, times `amplitude`.
pub struct Shape<'a> {
    pub mesh: &'a Mesh,
    pub state: &'a [f64],
    pub amplitude: f64,
}

/// Taylor coefficients to second order in each parameter.
type Series = [[f64; 3]; 3];

const FACTORIAL: [f64; 3] = [1.0, 1.0, 2.0];

fn series(derivative: impl Fn(usize, usize) -> f64) -> Series {
    [0, 1, 2].map(|i| [0, 1, 2].map(|j| derivative(i, j) / (FACTORIAL[i] * FACTORIAL[j])))
}

/// The sum of some products, each times a factor.
fn products(terms: &[(f64, &Series, &Series)]) -> Series {
    let mut sum = Series::default();
    for (&(factor, a, b), k) in terms.iter().flat_map(|term| (0..81).map(move |k| (term, k))) {
        let [i, j, m, n] = [k / 27, k / 9 % 3, k / 3 % 3, k % 3];
        if i + m < 3 && j + n < 3 {
            sum[i + m][j + n] += factor * a[i][j] * b[m][n];
        }
    }
    sum
}

/// The derivatives of `shift` times the unit normal.
fn along_normal(surface: &Derivatives<4>, shift: &Derivatives<3>) -> Derivatives<3> {
    let [a, b] =
        [[1, 0], [0, 1]].map(|[p, q]| [0, 1, 2].map(|c| series(|i, j| surface[i + p][j + q][c])));
    let cross = [(1, 2), (2, 0), (0, 1)]
        .map(|(i, j)| products(&[(1.0, &a[i], &b[j]), (-1.0, &a[j], &b[i])]));
    let square = products(&cross.each_ref().map(|c| (1.0, c, c)));
    // Newton's iteration for the inverse root doubles the order that is right each time.
    let one = series(|i, j| f64::from(i + j == 0));
    let mut inverse = one.map(|row| row.map(|x| x / square[0][0].sqrt()));
    for _ in 0..3 {
        let near_one = products(&[(1.0, &products(&[(1.0, &inverse, &inverse)]), &square)]);
        inverse = products(&[(1.5, &inverse, &one), (-0.5, &inverse, &near_one)]);
    }
    let scale = products(&[(1.0, &inverse, &series(|i, j| shift[i][j][0]))]);
    let vector = cross.each_ref().map(|c| products(&[(1.0, c, &scale)]));
    [0, 1, 2].map(|i| [0, 1, 2].map(|j| vector.map(|c| c[i][j] * FACTORIAL[i] * FACTORIAL[j])))
}

impl Shape<'_> {
    fn derivative(&self, part: usize, at: [f64; 2], sides: [Side; 2], orders: [usize; 2]) -> Vec3 {
        let Some(patch) = self.mesh.patches.get(part) else { return Vec3::zeros() };
        let [along_u, along_v] = [0, 1].map(|k| {
            let (axis, basis) = (&patch.axes[k], patch.basis());
            let (cell, position) = axis.locate(at[k], sides[k]);
            let (values, length) =
                (basis.at(position)[orders[k]], axis.lines[cell + 1] - axis.lines[cell]);
            let term = move |a: usize| {
                (
                    axis.displacement.of_cell[cell][a],
                    values[a] * length.powi((a % basis.order()) as i32 - orders[k] as i32),
                )
            };
            (0..basis.count()).map(term)
        });
        let pairs = along_u.flat_map(|u| along_v.clone().map(move |v| (u, v)));
        pairs
            .map(|(u, v)| {
                patch.vector(self.state, patch.function([u.0, v.0])) * (u.1 * v.1 * self.amplitude)
            })
            .sum()
    }
}

pub fn apply(patch: &mut Patch, model: &Model, shapes: &[Shape]) {
    let shifts: Vec<_> = model
        .imperfections
        .iter()
        .filter(|own| own.part == patch.index)
        .map(|own| &own.shift)
        .collect();
    if shifts.is_empty() && shapes.is_empty() {
        return;
    }
    let mut known: HashMap<[usize; 4], Vec<Derivatives<3>>> = HashMap::new();
    for function in 0..patch.geometry.len() {
        let (anchors, surface) = (patch.anchors(function), &patch.part.surface);
        let at = [0, 1].map(|k| patch.axes[k].lines[anchors[k].line]);
        let ([i, j], sides) =
            (anchors.map(|anchor| anchor.derivative), anchors.map(|anchor| anchor.side));
        let jets = known
            .entry([anchors[0].line, anchors[1].line, sides[0] as usize, sides[1] as usize])
            .or_insert_with(|| {
                let inside = [0, 1].map(|k| {
                    at[k] + patch.axes[k].snap * if sides[k] == Side::After { 2.0 } else { -2.0 }
                });
                let near = [0, 1].map(|k| surface.off_pole(k, at[k], 1e-3));
                let exact = surface.shape.panel(inside).derivatives(near);
                shifts
                    .iter()
                    .map(|shift| along_normal(&exact, &shift.panel(inside).derivatives(at)))
                    .collect()
            });
        let modes = shapes.iter().map(|shape| shape.derivative(patch.index, at, sides, [i, j]));
        let shift: Vec3 = jets.iter().map(|jet| Vec3::from(jet[i][j])).chain(modes).sum();
        patch.geometry[function] += shift;
    }
    let span = patch.part.surface.span();
    let ends: Vec<_> = patch
        .part
        .surface
        .poles_touching(&span)
        .zip(patch.poles.iter().map(|pole| pole.rank))
        .collect();
    patch.poles = ends
        .into_iter()
        .map(|((axis, end), rank)| Pole::tie(patch, axis, end, Some(rank)))
        .collect();
}
