//! Materials: linear elasticity, and nonlinear laws that start from it.

mod law;
mod reduction;
mod solid;

pub use law::{History, Kind, Law};
pub use solid::{Across, turn_solid_strain};

use nalgebra::{Matrix2, Matrix3, Rotation2};
use serde::{Deserialize, Serialize};

use crate::geometry::Vec3;

/// An orthotropic law, of which the isotropic one is a special case.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Material {
    /// Along the material's axes 1 and 2.
    pub moduli: [f64; 2],
    pub poisson: f64,
    /// In the planes 12, 13 and 23.
    pub shear_moduli: [f64; 3],
    pub density: f64,
    /// Thermal strain per degree, along the material's axes.
    pub expansion: [f64; 2],
    pub across: Across,
    /// What an isotropic material does past its linear range.
    pub law: Option<Law>,
    /// Given only in an analysis of creep.
    pub creep: Option<Phases>,
}

/// Which phase each share of a material's stiffness belongs to.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Phases {
    /// They sum to the stiffness in plane stress, on the material's axes.
    pub planes: Vec<(usize, [[f64; 3]; 3])>,
    /// Likewise in three dimensions.
    pub volumes: Vec<(usize, [[f64; 6]; 6])>,
    /// Of a bar's stretching, and of torsion and transverse shear.
    pub bar: [usize; 2],
}

/// Turns strains (11, 22, twice 12) to axes at `angle` from direction 1 towards direction 2.
pub fn turn_strain(angle: f64) -> Matrix3<f64> {
    let (s, c) = angle.sin_cos();
    Matrix3::from_rows(&[
        [c * c, s * s, c * s].into(),
        [s * s, c * c, -c * s].into(),
        [-2.0 * c * s, 2.0 * c * s, c * c - s * s].into(),
    ])
}

/// Turns stresses (11, 22, 12) likewise.
pub fn turn_stress(angle: f64) -> Matrix3<f64> {
    turn_strain(-angle).transpose()
}

impl Material {
    /// Stress per strain in plane stress, with the material's axis 1 at `angle`.
    pub fn plane_stress(&self, angle: f64) -> Matrix3<f64> {
        let [e1, e2] = self.moduli;
        let factor = 1.0 / (1.0 - self.poisson * self.poisson * e2 / e1);
        let coupling = factor * self.poisson * e2;
        let own = Matrix3::from_rows(&[
            [factor * e1, coupling, 0.0].into(),
            [coupling, factor * e2, 0.0].into(),
            [0.0, 0.0, self.shear_moduli[0]].into(),
        ]);
        let turn = turn_strain(angle);
        turn.transpose() * own * turn
    }

    /// The same, split by phase.
    pub fn plane_phases(&self, angle: f64) -> Vec<(usize, Matrix3<f64>)> {
        let Some(creep) = &self.creep else { return vec![(0, self.plane_stress(angle))] };
        let turn = turn_strain(angle);
        creep
            .planes
            .iter()
            .map(|&(phase, own)| (phase, turn.transpose() * Matrix3::from(own) * turn))
            .collect()
    }

    pub fn bar_phases(&self) -> [usize; 2] {
        self.creep.as_ref().map_or([0; 2], |creep| creep.bar)
    }

    /// Transverse shear strain per stress (13, 23).
    pub fn shear_compliance(&self, angle: f64) -> Matrix2<f64> {
        let turn = Rotation2::new(angle).into_inner();
        let own = Matrix2::new(1.0 / self.shear_moduli[1], 0.0, 0.0, 1.0 / self.shear_moduli[2]);
        turn * own * turn.transpose()
    }

    /// Free strain per degree.
    pub fn thermal_strain(&self, angle: f64) -> Vec3 {
        turn_strain(-angle) * Vec3::new(self.expansion[0], self.expansion[1], 0.0)
    }
}
