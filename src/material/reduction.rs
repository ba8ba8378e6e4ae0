//! From a law in three dimensions to a thin layer or a bar, whose sides are free.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::Matrix3;

use super::{History, Law, Material};
use crate::dual::Dual;
use crate::geometry::Vec3;

/// Stresses (11, 22, 12) and their tangent. A bar has only the first.
pub struct Reduced {
    pub stress: Vec3,
    pub tangent: Matrix3<f64>,
    pub history: History,
    /// The energy per volume that unloading would give back.
    pub energy: f64,
    /// Whether the end of the curve has been passed.
    pub overrun: bool,
}

impl Material {
    /// Finds the free strain across the layer, or the bar, at which the stress across it is zero.
    pub fn reduce(&self, law: &Law, strain: &Vec3, is_bar: bool, old: &History) -> Reduced {
        let (nu, bulk) = (self.poisson, self.moduli[0] / (3.0 - 6.0 * self.poisson));
        let stretch = [0, 1].map(|k| strain[k] - old.plastic[k]);
        let mut across = old.plastic[2]
            - if is_bar { nu * stretch[0] } else { nu / (1.0 - nu) * (stretch[0] + stretch[1]) };
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        for round in 0.. {
            let [e11, e22, e12, free] = std::array::from_fn(|k| {
                Dual::<4, 0>::variable(if k < 3 { strain[k] } else { across }, k)
            });
            let zero = Dual::constant(0.0);
            let tensor =
                [e11, if is_bar { free } else { e22 }, free, e12 * FRAC_1_SQRT_2, zero, zero];
            let (stress, history, overrun) = law.update(bulk, &tensor, old);
            let (miss, slope) = (stress[2].value, stress[2].gradient[3]);
            if miss.abs() < 1e-12 * law.limit() + 1e-15 * bulk * across.abs()
                || round == 60
                || !miss.is_finite()
            {
                let kept = [stress[0], stress[1], stress[3] * FRAC_1_SQRT_2];
                let through =
                    |j: usize| if slope == 0.0 { 0.0 } else { stress[2].gradient[j] / slope };
                let energy = (0..6)
                    .map(|k| stress[k].value * (history.strain[k] - history.plastic[k]) / 2.0)
                    .sum();
                let tangent =
                    Matrix3::from_fn(|i, j| kept[i].gradient[j] - kept[i].gradient[3] * through(j));
                return Reduced {
                    stress: kept.map(|s| s.value).into(),
                    tangent,
                    history,
                    energy,
                    overrun,
                };
            }
            // Newton's step, or bisection if it leaves what is known.
            *if miss > 0.0 { &mut high } else { &mut low } = across;
            across -= miss / if slope > 0.0 { slope } else { bulk };
            if !(low < across && across < high) {
                across = (low + high) / 2.0;
            }
        }
        unreachable!("the last round returns")
    }
}

#[cfg(test)]
mod tests {
    use super::super::Kind;
    use super::*;

    const KINDS: [Kind; 7] = [
        Kind::Elastic { constant_bulk: false },
        Kind::Elastic { constant_bulk: true },
        Kind::Deformation { compressible: false },
        Kind::Deformation { compressible: true },
        Kind::Incremental,
        Kind::Flow { kinematic: 0.0 },
        Kind::Flow { kinematic: 0.6 },
    ];

    #[test]
    fn tangents_match_finite_differences_along_a_winding_path() {
        let material = Material {
            creep: None,
            moduli: [260.0; 2],
            poisson: 0.3,
            shear_moduli: [100.0; 3],
            across: super::super::Across { modulus: 0.0, poisson: [0.0; 2], expansion: 0.0 },
            density: 0.0,
            expansion: [0.0; 2],
            law: None,
        };
        for (kind, is_bar) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
            let law =
                Law { kind, curve: vec![[0.0, 0.0], [1.0, 300.0], [2.5, 400.0], [30.0, 900.0]] };
            let mut history = History::default();
            for t in (1..40).map(|k| f64::from(k) * 0.23) {
                let width = f64::from(!is_bar);
                let strain =
                    Vec3::new(t * t.sin(), width * 0.5 * t * (0.7 * t).cos(), width * 0.4 * t);
                let found = material.reduce(&law, &strain, is_bar, &history);
                for j in 0..if is_bar { 1 } else { 3 } {
                    let stress = |h: f64| {
                        material.reduce(&law, &(strain + Vec3::ith(j, h)), is_bar, &history).stress
                    };
                    let miss = (stress(1e-6) - stress(-1e-6)) / 2e-6 - found.tangent.column(j);
                    assert!(miss.norm() < 1e-2, "{kind:?} at {t}: {miss}");
                }
                history = found.history;
            }
        }
    }
}
