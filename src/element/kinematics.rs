//! Shell strains from derivatives of the Cartesian displacements and of the shear angles.

use nalgebra::SMatrix;

use crate::basis::slot;
use crate::geometry::Frame;

/// The strains caused by each entry of one field's jet.
pub type Rates = SMatrix<f64, 8, 6>;

/// The strain rates of the first `fields` fields: x, y, z and the two shear angles.
pub fn rates(frame: &Frame, fields: usize) -> [Rates; 5] {
    let mut rates = [Rates::zeros(); 5];
    let [first, second, normal] = &frame.axes;
    let [b11, b22, b12] = frame.curvature();
    let physical = frame.to_physical();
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
            let column = [e11, e22, shear, k11, k22, twist, 0.0, 0.0];
            rates[field].column_mut(slot::FIRST[axis]).copy_from_slice(&column);
        }
        if fields > 3 {
            let column = slot::FIRST[axis];
            (rates[3][(3, column)], rates[3][(5, column)]) = (g1, g2);
            (rates[4][(4, column)], rates[4][(5, column)]) = (g2, g1);
        }
    }
    for field in 0..3 {
        let mut block = rates[field].fixed_view_mut::<3, 3>(3, slot::SECOND[0]);
        block.copy_from(&(physical * -normal[field]));
    }
    if fields > 3 {
        // The angles are components in a frame that turns, which adds to their gradient.
        let [w1, w2] = frame.connection();
        rates[3].column_mut(slot::VALUE).copy_from_slice(&[0.0, 0.0, 0.0, 0.0, w2, w1, 1.0, 0.0]);
        rates[4].column_mut(slot::VALUE).copy_from_slice(&[0.0, 0.0, 0.0, -w1, 0.0, -w2, 0.0, 1.0]);
    }
    rates
}
