//! The modes that some forces excite, by block Lanczos from their static solutions.
//!
//! The mass need not be a matrix. The Ritz values are the points of Gauss's rule for the spectrum as
//! those forces weigh it, so no mode of any weight can hide between them.

use super::dense::dot;
use super::subspace::{Ritz, Subspace};
use super::{Mat, product};
use crate::error::{Interrupt, Result};

/// A flexibility below this share of the greatest is that of something with no mass.
const MASSLESS: f64 = 1e-13;
/// A force that leaves less than this share of its energy has nothing new.
const ROUND_OFF: f64 = 1e-20;

pub struct Lanczos<'a> {
    /// By the stiffness, in place.
    solve: &'a dyn Fn(&mut Mat),
    by_mass: &'a dyn Fn(&Mat) -> Mat,
    forces: Mat,
    subspace: Subspace,
    /// How many vectors precede the last block, which only tells their residuals.
    pub size: usize,
}

pub struct RitzMode {
    /// The squared circular frequency, and its relative residual.
    pub square: f64,
    pub residual: f64,
    /// The work of each of the forces on it. It has a unit mass.
    pub works: Vec<f64>,
    pub coordinates: Vec<f64>,
}

impl<'a> Lanczos<'a> {
    pub fn new(
        solve: &'a dyn Fn(&mut Mat),
        by_mass: &'a dyn Fn(&Mat) -> Mat,
        forces: Mat,
    ) -> Result<Self> {
        let subspace = Subspace::new(forces.nrows(), 32);
        let mut lanczos = Self { solve, by_mass, forces: forces.clone(), subspace, size: 0 };
        lanczos.grow(&forces)?;
        Ok(lanczos)
    }

    /// Adds the static solutions under some forces.
    ///
    /// Sloshing can be a million times as flexible as its tank, and would drown what is new in those.
    /// So only the forces that the subspace leaves over are solved for, and any that then seemed to
    /// repeat another is tried again.
    fn grow(&mut self, forces: &Mat) -> Result<()> {
        let (solve, by_mass, subspace) = (self.solve, self.by_mass, &mut self.subspace);
        let full = subspace.basis.ncols() + forces.ncols();
        let first = subspace.extend(solve, by_mass, subspace.left_over(forces))?;
        while let size = subspace.basis.ncols()
            && size < full
        {
            let rest = subspace.left_over(forces);
            let mut solved = rest.clone();
            solve(&mut solved);
            let share = |k: usize| dot(solved.col_as_slice(k), rest.col_as_slice(k)) / first[k];
            let lost = (0..first.len()).filter(|&k| first[k] > 0.0 && share(k) > ROUND_OFF);
            let Some(k) = lost.max_by(|&a, &b| share(a).total_cmp(&share(b))) else { break };
            subspace.extend(solve, by_mass, rest.subcols(k, 1).to_owned())?;
            if subspace.basis.ncols() == size {
                break;
            }
        }
        Ok(())
    }

    /// Grows until its modes are `enough`, or it has `most` vectors, or there are no more.
    pub fn search(
        &mut self,
        most: usize,
        enough: impl Fn(&[RitzMode]) -> bool,
        interrupt: &Interrupt,
    ) -> Result<Vec<RitzMode>> {
        interrupt.begin("finding modes", most);
        let mut checked = 0;
        while let size = self.subspace.basis.ncols()
            && size > self.size
            && self.size < most
        {
            interrupt.check()?;
            interrupt.advance(size - self.size);
            let forces = self.subspace.by_other.subcols(self.size, size - self.size).to_owned();
            self.grow(&forces)?;
            self.size = size;
            if size > checked + checked / 8 {
                let modes = self.modes()?;
                if enough(&modes) {
                    return Ok(modes);
                }
                checked = size;
            }
        }
        if self.size == 0 { Ok(Vec::new()) } else { self.modes() }
    }

    /// From the lowest.
    fn modes(&self) -> Result<Vec<RitzMode>> {
        let (Subspace { basis, projected, .. }, size) = (&self.subspace, self.size);
        let ritz = Ritz::of(&Mat::from_fn(size, size, |i, j| projected[(i, j)]))?;
        let count =
            ritz.values.iter().take_while(|&&own| own > MASSLESS * ritz.values[0].max(0.0)).count();
        let vectors = ritz.vectors(0..count);
        let border = Mat::from_fn(basis.ncols() - size, size, |i, j| projected[(size + i, j)]);
        let left = product(border.as_ref(), vectors.as_ref());
        let works = product(
            product(self.forces.transpose(), basis.subcols(0, size)).as_ref(),
            vectors.as_ref(),
        );
        let mode = |(k, flexibility): (usize, &f64)| {
            let scaled =
                |own: &Mat| own.col_as_slice(k).iter().map(|x| x / flexibility.sqrt()).collect();
            let residual = left.col_as_slice(k).iter().copied().fold(0.0, f64::hypot) / flexibility;
            RitzMode {
                square: flexibility.recip(),
                residual,
                works: scaled(&works),
                coordinates: scaled(&vectors),
            }
        };
        Ok(ritz.values[..count].iter().enumerate().map(mode).collect())
    }

    pub fn vectors(&self, modes: &[RitzMode]) -> Mat {
        let coordinates = Mat::from_fn(self.size, modes.len(), |i, j| modes[j].coordinates[i]);
        product(self.subspace.basis.subcols(0, self.size), coordinates.as_ref())
    }
}
