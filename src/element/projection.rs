//! The cure for membrane locking of the bicubic: its membrane strains are projected.

use nalgebra::Matrix3;

use crate::basis::gauss;
use crate::geometry::{Frame, Vec3};
use crate::section::Strain;

/// The degrees along u and v that are kept of each covariant strain (uu, vv, uv).
const DEGREES: [[usize; 2]; 3] = [[1, 2], [2, 1], [1, 1]];
const POINTS: usize = 4;

pub struct Projection {
    to_physical: Vec<Matrix3<f64>>,
    to_covariant: Vec<Matrix3<f64>>,
    /// The weight of each Gauss point's strains in the projection at each Gauss point.
    weights: Vec<[Vec3; POINTS * POINTS]>,
    /// The share that is kept of the energy left out. Without it there are spurious modes.
    share: f64,
}

/// The weights of the Gauss points' covariant strains in the projection at a position.
fn weights_at(position: [f64; 2]) -> [Vec3; POINTS * POINTS] {
    let legendre = |x: f64| [1.0, 2.0 * x - 1.0, 6.0 * x * (x - 1.0) + 1.0];
    let kernels = position.map(|x| {
        std::array::from_fn::<_, POINTS, _>(|point| {
            let (y, weight) = gauss(POINTS)[point];
            let term = |k: usize| (2 * k + 1) as f64 * legendre(x)[k] * legendre(y)[k] * weight;
            [term(0), term(0) + term(1), term(0) + term(1) + term(2)]
        })
    });
    std::array::from_fn(|point| {
        DEGREES.map(|[p, q]| kernels[0][point / POINTS][p] * kernels[1][point % POINTS][q]).into()
    })
}

impl Projection {
    pub fn applies(cell: &crate::mesh::Cell) -> bool {
        cell.patch.basis() == crate::basis::Hermite::Cubic && !cell.patch.part.element.is_solid()
    }

    /// From the frames at the Gauss points.
    pub fn new(frames: &[Frame], thickness: f64, area: f64) -> Self {
        let to_physical: Vec<_> = frames.iter().map(Frame::to_physical).collect();
        let position = |point: usize| [point / POINTS, point % POINTS].map(|k| gauss(POINTS)[k].0);
        Self {
            to_covariant: to_physical.iter().map(|m| m.try_inverse().unwrap_or_default()).collect(),
            to_physical,
            weights: (0..POINTS * POINTS).map(|point| weights_at(position(point))).collect(),
            share: (thickness * thickness / area).min(1.0),
        }
    }

    fn covariant(&self, strains: &[Strain]) -> Vec<Vec3> {
        strains
            .iter()
            .zip(&self.to_covariant)
            .map(|(e, turn)| turn * e.fixed_rows::<3>(0))
            .collect()
    }

    /// Replaces strains at the Gauss points by ones whose energy is the stabilised energy.
    pub fn apply(&self, strains: &mut [Strain]) {
        let covariant = self.covariant(strains);
        for (point, strain) in strains.iter_mut().enumerate() {
            let sum: Vec3 =
                self.weights[point].iter().zip(&covariant).map(|(w, e)| w.component_mul(e)).sum();
            blend(strain, self.to_physical[point] * sum, self.share.sqrt());
        }
    }

    /// The transpose of [`Self::apply`], for weighted forces.
    pub fn apply_transposed(&self, forces: &mut [Strain]) {
        let contravariant: Vec<Vec3> = forces
            .iter()
            .zip(&self.to_physical)
            .map(|(n, turn)| turn.tr_mul(&n.fixed_rows::<3>(0)))
            .collect();
        for (point, force) in forces.iter_mut().enumerate() {
            let sum: Vec3 = self
                .weights
                .iter()
                .zip(&contravariant)
                .map(|(w, n)| w[point].component_mul(n))
                .sum();
            blend(force, self.to_covariant[point].tr_mul(&sum), self.share.sqrt());
        }
    }

    /// Replaces the strain at any position by the one that gives the stress there.
    pub fn recover(
        &self,
        at_points: &[Strain],
        position: [f64; 2],
        frame: &Frame,
        strain: &mut Strain,
    ) {
        let covariant = self.covariant(at_points);
        let sum: Vec3 =
            weights_at(position).iter().zip(&covariant).map(|(w, e)| w.component_mul(e)).sum();
        blend(strain, frame.to_physical() * sum, self.share);
    }
}

fn blend(own: &mut Strain, projected: Vec3, kept: f64) {
    let blended = projected + (own.fixed_rows::<3>(0) - projected) * kept;
    own.fixed_rows_mut::<3>(0).copy_from(&blended);
}
