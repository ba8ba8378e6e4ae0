//! Modes with a liquid or along a direction, and the masses that shaking sets moving in any modes.

use super::inertia::{Inertia, columns};
use crate::analysis::vectors::{dot, plus};
use crate::assembly::System;
use crate::error::{Interrupt, Result};
use crate::geometry::Vec3;
use crate::linalg::dense::add_times;
use crate::linalg::{Inverse, Lanczos, Mat, Matrix, Pair, RitzMode, random_block};

/// Shaking excites a mode that has this share of the mass.
const EXCITED: f64 = 1e-3;
/// The residual at which a mode has converged. Its frequency is good to the square.
const CONVERGED: f64 = 1e-5;
/// Values within this share of each other are one, whose modes may be mixed at will.
const REPEATED: f64 = 1e-7;

pub struct Vibration<'a> {
    pub system: &'a System,
    pub inertia: &'a Inertia,
    pub mass: &'a Matrix,
    pub interrupt: &'a Interrupt,
}

#[derive(Default, serde::Serialize)]
pub struct Participation {
    /// By mode and axis. The factors are for the shapes as they are scaled.
    pub factors: Vec<[f64; 3]>,
    pub masses: Vec<[f64; 3]>,
    pub total_mass: f64,
}

/// The modes that have so much of the `mass` or more. Those of one frequency are merged.
fn excited(modes: &[RitzMode], mass: f64) -> Vec<RitzMode> {
    let merged = |all: &[RitzMode]| {
        let work = all.iter().map(|own| own.works[0]).fold(0.0, f64::hypot);
        let (mut coordinates, mut residual) = (vec![0.0; all[0].coordinates.len()], 0.0);
        for own in all {
            add_times(&mut coordinates, &own.coordinates, own.works[0] / work);
            residual += own.residual * own.works[0].abs() / work;
        }
        let mode = RitzMode { square: all[0].square, residual, works: vec![work], coordinates };
        (work * work > mass).then_some(mode)
    };
    modes.chunk_by(|a, b| b.square - a.square < REPEATED * a.square).filter_map(merged).collect()
}

impl Vibration<'_> {
    fn by_mass(&self, vectors: &Mat) -> Mat {
        self.inertia.times(self.system, self.mass, vectors)
    }

    /// The `count` lowest modes, or those that shaking along a `direction` excites.
    pub fn lowest(
        &self,
        (stiffness, inverse): (&Matrix, &Inverse),
        count: usize,
        direction: Option<Vec3>,
    ) -> Result<Vec<Pair>> {
        let (system, equations) = (self.system, self.system.numbering.equations());
        let solve = |sides: &mut Mat| self.inertia.solve(inverse, direction.is_some(), sides);
        let (by_mass, mut least) = (|own: &Mat| self.by_mass(own), None);
        let forces = match direction {
            Some(direction) => {
                let (found, mass) =
                    self.inertia.resist_ground(system, &[direction], self.interrupt)?;
                least = Some(EXCITED * mass);
                columns(equations, &[found[0].forces.restrict(system)])
            }
            None => self.by_mass(&random_block(&stiffness.diagonal(), &mut 1)),
        };
        // Without a direction, one more may be the twin of the last.
        let (wanted, most) = (count + usize::from(direction.is_none()), 400 + 10 * count);
        system.check_memory([1, 2, 3 * (50 + 6 * count)])?;
        let is_done =
            |modes: &[RitzMode]| modes.iter().take(wanted).all(|own| own.residual < CONVERGED);
        let enough = |modes: &[RitzMode]| match least {
            Some(least) => is_done(&excited(modes, least)),
            None => modes.len() >= wanted && is_done(modes),
        };
        let mut lanczos = Lanczos::new(&solve, &by_mass, forces)?;
        let mut modes = lanczos.search(most, enough, self.interrupt)?;
        if let Some(least) = least {
            modes = excited(&modes, least);
        }
        modes.truncate(
            modes.iter().take(wanted).take_while(|own| own.residual < CONVERGED.sqrt()).count(),
        );
        let vectors = lanczos.vectors(&modes);
        Ok(modes
            .iter()
            .enumerate()
            .map(|(k, own)| (own.square, vectors.col_as_slice(k).to_vec()))
            .collect())
    }

    /// The lowest mode of each of so many harmonics, by inverse iteration on all at once.
    pub fn lowest_of_each(
        &self,
        (stiffness, inverse): (&Matrix, &Inverse),
        count: usize,
    ) -> Result<Vec<Pair>> {
        let mut sum = random_block(&stiffness.diagonal(), &mut 1).subcols(0, 1).to_owned();
        let mut pairs: Vec<Pair> = vec![(0.0, sum.as_slice().to_vec()); count];
        for _ in 0..60 {
            let (forces, mut change) = (self.by_mass(&sum), 0.0_f64);
            sum.as_mut_slice().fill(0.0);
            for (k, (value, vector)) in pairs.iter_mut().enumerate() {
                self.interrupt.check()?;
                let mut next = forces.clone();
                inverse.solve_within(&mut next, k..k + 1);
                let energy = dot(next.as_slice(), forces.as_slice());
                let before = std::mem::replace(value, dot(vector, forces.as_slice()) / energy);
                *vector = (next * energy.sqrt().recip()).as_slice().to_vec();
                add_times(sum.as_mut_slice(), vector, 1.0);
                change = change.max((before / *value - 1.0).abs());
            }
            if change < 2e-4 {
                break;
            }
        }
        Ok(pairs)
    }

    /// Gives each mode a unit mass. Unless they are to `stay`, those of one frequency are mixed so that
    /// shaking along x excites only the first, and along y only the next.
    pub fn participation(&self, pairs: &mut [Pair], stay: bool) -> Result<Participation> {
        let (system, axis) = (self.system, self.system.mesh.symmetry.map(|ring| ring.axis));
        let grounds = axis.map_or(vec![Vec3::x(), Vec3::y(), Vec3::z()], |axis| vec![axis]);
        let (found, total_mass) = self.inertia.resist_ground(system, &grounds, self.interrupt)?;
        let loads = Vec::from_iter(found.iter().map(|own| own.forces.restrict(system)));
        let works = |vector: &[f64]| {
            grounds.iter().zip(&loads).map(|(way, load)| way * dot(load, vector)).sum::<Vec3>()
        };
        let vectors = Mat::from_fn(system.numbering.equations(), pairs.len(), |i, j| pairs[j].1[i]);
        let forces = self.by_mass(&vectors);
        for (k, (_, vector)) in pairs.iter_mut().enumerate() {
            let size = dot(vector, forces.col_as_slice(k)).sqrt();
            vector.iter_mut().for_each(|x| *x /= size);
        }
        for mut same in pairs.chunk_by_mut(|a, b| !stay && b.0 - a.0 <= REPEATED * a.0) {
            for c in 0..3 {
                let mass: f64 = same.iter().map(|own| works(&own.1)[c].powi(2)).sum();
                if mass < 1e-10 * total_mass {
                    continue;
                }
                let Some((first, rest)) = std::mem::take(&mut same).split_first_mut() else {
                    break;
                };
                for other in rest.iter_mut() {
                    let (sin, cos) = works(&other.1)[c].atan2(works(&first.1)[c]).sin_cos();
                    let scaled = |own: &[f64]| Vec::from_iter(own.iter().map(|x| x * cos));
                    (first.1, other.1) = (
                        plus(&scaled(&first.1), &other.1, sin),
                        plus(&scaled(&other.1), &first.1, -sin),
                    );
                }
                same = rest;
            }
        }
        let factors: Vec<[f64; 3]> = pairs.iter().map(|own| works(&own.1).into()).collect();
        let masses = factors.iter().map(|own| own.map(|work| work * work)).collect();
        Ok(Participation { factors, masses, total_mass })
    }
}
