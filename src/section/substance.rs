//! What a point of a solid is made of: a layer, or a sheet of bars.
//!
//! Its six strains and stresses take the first places of a [`Strain`], in the order of
//! [`crate::material::turn_solid_strain`].

use nalgebra::{Matrix6, SMatrix, Vector6};

use super::{DRIVE, Layer, Modulus, Response, SHRINKAGE, Shares, Smeared, Strain};
use crate::geometry::Vec3;
use crate::material::{History, Material, turn_solid_strain};

pub struct Substance<'a> {
    pub material: &'a Material,
    pub modulus: Modulus,
    /// Free strain per degree.
    pub expansion: Strain,
    pub shares: Shares,
    /// For bars: their axial strain from the solid's.
    bar: Option<Vector6<f64>>,
}

impl<'a> Substance<'a> {
    fn new(
        material: &'a Material,
        angle: f64,
        modulus: Matrix6<f64>,
        phases: Vec<(usize, Matrix6<f64>)>,
    ) -> Self {
        let rows = SMatrix::<f64, 6, DRIVE>::from_fn(|i, j| {
            if j == SHRINKAGE { -f64::from(matches!(i, 0 | 1 | 5)) } else { f64::from(i == j) }
        });
        let mut shares = Shares::default();
        let elastic = phases.is_empty().then_some((0, modulus));
        phases
            .into_iter()
            .chain(elastic)
            .for_each(|(phase, own)| shares.add(phase, rows.tr_mul(&(own * rows))));
        let expansion = material.solid_expansion(angle).fixed_resize(0.0);
        Self { material, modulus: modulus.fixed_resize(0.0), expansion, shares, bar: None }
    }

    pub fn of_layer(Layer { material, angle, .. }: &'a Layer) -> Self {
        let turn = turn_solid_strain(*angle);
        let phases = material.creep.iter().flat_map(|creep| &creep.volumes);
        let phases = phases.map(|&(phase, own)| (phase, turn.tr_mul(&(Matrix6::from(own) * turn))));
        Self::new(
            material,
            *angle,
            material.solid_modulus(*angle).unwrap_or_default(),
            phases.collect(),
        )
    }

    pub fn of_bars(Smeared { material, angle, .. }: &'a Smeared) -> Self {
        let row = turn_solid_strain(*angle).row(0).transpose();
        let modulus = row * row.transpose() * material.moduli[0];
        let phases = material.creep.iter().map(|creep| (creep.bar[0], modulus));
        Self { bar: Some(row), ..Self::new(material, *angle, modulus, phases.collect()) }
    }

    pub fn is_bars(&self) -> bool {
        self.bar.is_some()
    }

    /// Whether it flows at constant volume, or is nearly incompressible, and so could lock.
    pub fn keeps_volume(&self) -> bool {
        !self.is_bars()
            && (self.material.law.is_some()
                || (self.material.is_isotropic() && self.material.poisson > 0.45))
    }

    /// The response to a strain less its free thermal part. `old` is empty until it has yielded.
    pub fn respond(&self, strain: &Strain, old: &[History]) -> Response {
        let mut response = Response::elastic(&self.modulus, strain);
        let Some(law) = &self.material.law else { return response };
        let (s, before) = (response.force, old.first().copied().unwrap_or_default());
        let squared = ((s[0] - s[1]).powi(2) + (s[1] - s[5]).powi(2) + (s[5] - s[0]).powi(2)) / 2.0
            + 3.0 * s.rows(2, 3).norm_squared();
        if before.flow == 0.0 && squared <= law.limit().powi(2) {
            return response;
        }
        let strain: Vector6<f64> = strain.fixed_rows::<6>(0).into();
        let (stress, tangent, history, overrun) = match self.bar {
            None => self.material.follow(law, &strain, &before),
            Some(row) => {
                let found =
                    self.material.reduce(law, &(Vec3::x() * row.dot(&strain)), true, &before);
                response.energy = found.energy;
                (
                    row * found.stress[0],
                    row * row.transpose() * found.tangent[(0, 0)],
                    found.history,
                    found.overrun,
                )
            }
        };
        if self.bar.is_none() {
            response.energy = stress.dot(&(strain - history.plastic_strain())) / 2.0;
        }
        (response.force, response.modulus) = (stress.fixed_resize(0.0), tangent.fixed_resize(0.0));
        (response.nonlinear, response.overrun) = (true, overrun);
        response.history.extend((history.flow > 0.0).then_some(history));
        response
    }
}
