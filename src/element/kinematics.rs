//! Shell strains from derivatives of the Cartesian displacements and of the shear angles.

use crate::basis::{Density, Jet, slot};
use crate::dense::{Octet, Strip, Tile, multiply};
use crate::geometry::Frame;
use crate::section::{Modulus, Strain};

/// The place of each field's derivatives among the variables of a point. The fields are x, y, z
/// and the two shear angles.
pub const VARIABLES: [[Option<usize>; 6]; 5] = [
    [Some(21), Some(0), Some(3), Some(6), Some(9), Some(12)],
    [Some(22), Some(1), Some(4), Some(7), Some(10), Some(13)],
    [Some(23), Some(2), Some(5), Some(8), Some(11), Some(14)],
    [Some(15), Some(17), Some(19), None, None, None],
    [Some(16), Some(18), Some(20), None, None, None],
];

/// Where the variables start: first derivatives of the displacement (three for each axis), second
/// ones, the shear angles, their derivatives (two for each axis), and the displacement itself.
pub mod variable {
    pub const SLOPE: usize = 0;
    pub const CURVE: usize = 6;
    pub const SHEAR: usize = 15;
    pub const SHEAR_SLOPE: usize = 17;
    pub const VALUE: usize = 21;
}

/// Writes one field's jet into the variables of a point.
#[inline(always)]
pub fn store(variables: &mut Strip, field: usize, jet: &Jet) {
    for s in 0..6 {
        if let Some(place) = VARIABLES[field][s] {
            variables.0[place] = jet[s];
        }
    }
}

/// One field's entries of the variables of a point.
#[inline(always)]
pub fn fetch(variables: &Strip, field: usize) -> Jet {
    let mut jet = [0.0; 6];
    for s in 0..6 {
        if let Some(place) = VARIABLES[field][s] {
            jet[s] = variables.0[place];
        }
    }
    jet
}

/// For each strain, its rate of change with the variables of a point.
#[derive(Clone, Default)]
pub struct Rates(pub Tile);

impl Rates {
    /// Fills in zeroed rates, for small displacements.
    #[inline(always)]
    pub fn fill(&mut self, frame: &Frame, has_shear: bool) {
        let [first, second, normal] = &frame.axes;
        let [b11, b22, b12] = frame.curvature();
        let (physical, rows) = (frame.to_physical(), &mut self.0);
        for axis in 0..2 {
            let (g1, g2) = (frame.gradient[(0, axis)], frame.gradient[(1, axis)]);
            let christoffel = frame.second_along(&frame.dual(axis));
            for field in 0..3 {
                let (e11, e22) = (first[field] * g1, second[field] * g2);
                let shear = first[field] * g2 + second[field] * g1;
                // Sanders and Koiter: less the change of the second fundamental form, plus sym(b e).
                let bending = christoffel * normal[field];
                let k11 = bending[0] + b11 * e11 + b12 * shear / 2.0;
                let k22 = bending[1] + b22 * e22 + b12 * shear / 2.0;
                let twist = bending[2] + (b11 + b22) * shear / 2.0 + b12 * (e11 + e22);
                for (row, rate) in rows.iter_mut().zip([e11, e22, shear, k11, k22, twist]) {
                    row.0[variable::SLOPE + 3 * axis + field] = rate;
                }
            }
            if has_shear {
                let place = variable::SHEAR_SLOPE + 2 * axis;
                (rows[3].0[place], rows[5].0[place]) = (g1, g2);
                (rows[4].0[place + 1], rows[5].0[place + 1]) = (g2, g1);
            }
        }
        for row in 0..3 {
            for k in 0..3 * slot::SECOND.len() {
                rows[3 + row].0[variable::CURVE + k] = -physical[(row, k / 3)] * normal[k % 3];
            }
        }
        if has_shear {
            // The angles are components in a frame that turns, which adds to their gradient.
            let ([w1, w2], place) = (frame.connection(), variable::SHEAR);
            (rows[4].0[place], rows[5].0[place], rows[6].0[place]) = (w2, w1, 1.0);
            (rows[3].0[place + 1], rows[5].0[place + 1], rows[7].0[place + 1]) = (-w1, -w2, 1.0);
        }
    }

    #[inline(always)]
    pub fn strain(&self, variables: &Strip) -> Strain {
        let mut strain = [0.0; 8];
        for row in 0..8 {
            strain[row] = self.0[row].dot(variables);
        }
        strain.into()
    }

    /// The work of section forces on each variable.
    #[inline(always)]
    pub fn work(&self, forces: &Strain) -> Strip {
        let mut work = Strip::ZERO;
        for row in 0..8 {
            work.add_scaled(&self.0[row], forces[row]);
        }
        work
    }

    /// The first `count` columns of `rates^T modulus rates`, for a symmetric modulus.
    #[inline(always)]
    pub fn density(&self, modulus: &Modulus, count: usize, density: &mut Density) {
        let mut forces = Tile::default();
        multiply(&self.0, &modulus.data.0, &mut forces);
        for (octet, tile) in
            density.as_chunks_mut().0.iter_mut().enumerate().take(count.div_ceil(8))
        {
            let right: [Octet; 8] = std::array::from_fn(|row| *self.0[row].octet(octet));
            multiply(&forces, &right, tile);
        }
    }
}
