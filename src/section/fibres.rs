//! Points through a section at which nonlinear materials are followed.
//!
//! They are evenly spaced, faces included, with Simpson's weights. That is exact for an elastic
//! section and for a fully plastic one, so a fibre adds only its departure from elasticity.

use std::ops::Range;

use nalgebra::{Matrix3, SMatrix};

use super::{Modulus, Profile, Section, Strain, Wall};
use crate::geometry::Vec3;
use crate::material::{History, Law, Material, turn_strain};

pub struct Fibre<'a> {
    material: &'a Material,
    law: &'a Law,
    /// Its strains (11, 22, twice 12) from those of the section. A bar has only the first.
    rows: SMatrix<f64, 3, 8>,
    is_bar: bool,
    weight: f64,
    free_strain: f64,
}

/// The nonlinear fibres of a section at one point.
#[derive(Default)]
pub struct Fibres<'a> {
    pub list: Vec<Fibre<'a>>,
    /// The fibres of each layer, then of each smeared family, from the bottom up.
    pub groups: Vec<Range<usize>>,
}

/// A fibre's stresses (11, 22, 12), and its plastic strain.
pub type Reading = [f64; 4];

/// The response of a section at one point.
pub struct Response {
    pub force: Strain,
    pub modulus: Modulus,
    pub energy: f64,
    /// Empty while no fibre has anything to remember.
    pub history: Vec<History>,
    /// Whether any fibre is past the linear part of its curve, and whether past the end.
    pub nonlinear: bool,
    pub overrun: bool,
}

impl Response {
    pub fn is_symmetric(&self) -> bool {
        !self.nonlinear
            || (self.modulus - self.modulus.transpose()).amax() < 1e-10 * self.modulus.amax()
    }

    pub fn elastic(modulus: &Modulus, strain: &Strain) -> Self {
        let force = modulus * strain;
        Self {
            force,
            modulus: *modulus,
            energy: force.dot(strain) / 2.0,
            history: Vec::new(),
            nonlinear: false,
            overrun: false,
        }
    }
}

/// Positions from -1/2 to 1/2, and weights that sum to one.
fn simpson(steps: usize) -> impl Iterator<Item = (f64, f64)> + Clone {
    (0..=steps).map(move |k| match steps {
        0 => (0.0, 1.0),
        _ => (
            k as f64 / steps as f64 - 0.5,
            if k % steps == 0 { 1.0 } else { 2.0 + 2.0 * (k % 2) as f64 } / (3 * steps) as f64,
        ),
    })
}

impl Fibre<'_> {
    fn strain(&self, total: &Strain) -> Vec3 {
        self.rows * total
            - Vec3::new(self.free_strain, if self.is_bar { 0.0 } else { self.free_strain }, 0.0)
    }

    fn elastic_modulus(&self) -> Matrix3<f64> {
        let (young, nu) =
            (self.material.moduli[0], if self.is_bar { 0.0 } else { self.material.poisson });
        Matrix3::new(1.0, nu, 0.0, nu, 1.0, 0.0, 0.0, 0.0, (1.0 - nu) / 2.0)
            * (young / (1.0 - nu * nu))
    }

    /// The stress if the fibre were linear.
    pub fn elastic_stress(&self, total: &Strain) -> Vec3 {
        self.elastic_modulus() * self.strain(total)
    }

    /// Its reading, if it has no history.
    pub fn read(&self, total: &Strain) -> Reading {
        let elastic = self.elastic_stress(total);
        let fresh = || {
            self.material
                .reduce(self.law, &self.strain(total), self.is_bar, &History::default())
                .stress
        };
        (if self.law.remembers() { elastic } else { fresh() }).push(0.0).into()
    }

    /// What a reading adds to the forces of an elastic section.
    pub fn surplus(&self, reading: &Reading, total: &Strain) -> Strain {
        self.rows.tr_mul(&(Vec3::from_column_slice(&reading[..3]) - self.elastic_stress(total)))
            * self.weight
    }
}

impl<'a> Fibres<'a> {
    /// `temperature` is the wall's mean and gradient.
    pub fn of_wall(section: &'a Section, wall: &Wall, temperature: [f64; 2]) -> Self {
        let mut fibres = Self::default();
        let count = section.layers.iter().filter(|layer| layer.material.law.is_some()).count();
        let steps = (24 / count.max(1)).max(4).next_multiple_of(2);
        let at = |z: f64| {
            SMatrix::<f64, 3, 8>::from_fn(|i, j| f64::from(j == i) + z * f64::from(j == i + 3))
        };
        let warmth = |lever: f64| temperature[0] + temperature[1] * lever;
        for (layer, faces) in section.layers.iter().zip(wall.levels.windows(2)) {
            let depth = faces[1] - faces[0];
            let heights =
                simpson(steps).map(|(x, weight)| (faces[0] + (x + 0.5) * depth, weight * depth));
            fibres.add(
                &layer.material,
                false,
                heights.map(|(z, weight)| (at(z), weight, warmth(z - section.offset))),
            );
        }
        for bars in &section.smeared {
            let [lever, heated] = bars.levers(wall.faces()[1] - wall.faces()[0]);
            let axial = Matrix3::from_diagonal(&Vec3::x()) * turn_strain(bars.angle);
            let rows = |x: f64| axial * at(section.offset + lever + x * bars.depth());
            let points = simpson(if bars.inertia > 0.0 { 12 } else { 0 });
            fibres.add(
                &bars.material,
                true,
                points.map(|(x, weight)| (rows(x), weight * bars.area, warmth(heated))),
            );
        }
        fibres
    }

    /// For strains that start with the axial one and the two curvatures.
    pub fn of_profile(material: &'a Material, profile: &Profile) -> Self {
        let grid = simpson(16).flat_map(|z| simpson(8).map(move |y| (z, y)));
        let fibre = |((z, a), (y, b)): ((f64, f64), (f64, f64))| {
            let row = [1.0, z * profile.height, y * profile.width];
            (
                SMatrix::from_fn(|i, j| if i == 0 && j < 3 { row[j] } else { 0.0 }),
                a * b * profile.area(),
                0.0,
            )
        };
        let mut fibres = Self::default();
        fibres.add(material, true, grid.map(fibre));
        fibres
    }

    fn add(
        &mut self,
        material: &'a Material,
        is_bar: bool,
        points: impl Iterator<Item = (SMatrix<f64, 3, 8>, f64, f64)>,
    ) {
        let first = self.list.len();
        if let Some(law) = &material.law {
            let expansion = material.expansion[0];
            self.list.extend(points.map(|(rows, weight, warmth)| Fibre {
                material,
                law,
                rows,
                is_bar,
                weight,
                free_strain: expansion * warmth,
            }));
        }
        self.groups.push(first..self.list.len());
    }

    /// Corrects an elastic response for what the fibres do at the `total` strain, thermal strain
    /// included. Passes each fibre's reading to `read`.
    pub fn correct(
        &self,
        response: &mut Response,
        total: &Strain,
        old: &[History],
        mut read: impl FnMut(Reading),
    ) {
        for (index, fibre) in self.list.iter().enumerate() {
            let (strain, modulus) = (fibre.strain(total), fibre.elastic_modulus());
            let (elastic, before) = (modulus * strain, old.get(index).copied().unwrap_or_default());
            let squared = elastic[0] * (elastic[0] - elastic[1])
                + elastic[1].powi(2)
                + 3.0 * elastic[2].powi(2);
            if before.flow == 0.0 && squared <= fibre.law.limit().powi(2) {
                read(elastic.push(0.0).into());
                continue;
            }
            let found = fibre.material.reduce(fibre.law, &strain, fibre.is_bar, &before);
            response.force += fibre.rows.tr_mul(&(found.stress - elastic)) * fibre.weight;
            response.modulus +=
                fibre.rows.tr_mul(&((found.tangent - modulus) * fibre.weight * fibre.rows));
            response.energy += (found.energy - elastic.dot(&strain) / 2.0) * fibre.weight;
            (response.nonlinear, response.overrun) = (true, response.overrun || found.overrun);
            if found.history.flow > 0.0 {
                response.history.resize(self.list.len(), History::default());
                response.history[index] = found.history;
            }
            read(found.stress.push(found.history.flow).into());
        }
    }
}
