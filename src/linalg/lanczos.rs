//! The modes that some forces excite, by block Lanczos from their static solutions.
//!
//! The mass need not be a matrix. The Ritz values are the points of Gauss's rule for the spectrum as
//! those forces weigh it, so no mode of any weight can hide between them.

use super::subspace::{Ritz, Subspace};
use super::{Mat, product};
use crate::error::{Interrupt, Result};

/// A flexibility below this share of the greatest is that of something with no mass.
const MASSLESS: f64 = 1e-13;
/// Once a small model's modes are spent, new vectors are round-off and would spoil the rest. Their
/// drift then passes this, and so many times that of the first few, which tells what the solver leaves.
const SPENT: f64 = 1e-6;
const GROWTH: f64 = 1e4;
const FIRST: usize = 24;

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
        let mut subspace = Subspace::new(forces.nrows(), 32);
        subspace.extend(solve, by_mass, forces.clone())?;
        Ok(Self { solve, by_mass, forces, subspace, size: 0 })
    }

    /// Grows until its modes are `enough`, or it has `most` vectors, or there are no more.
    pub fn search(
        &mut self,
        most: usize,
        enough: impl Fn(&[RitzMode]) -> bool,
        interrupt: &Interrupt,
    ) -> Result<Vec<RitzMode>> {
        interrupt.begin("finding modes", most);
        let (mut checked, mut usual) = (0, 0.0);
        while let size = self.subspace.basis.ncols()
            && size > self.size
            && self.size < most
            && let drift = self.subspace.drift(self.size)
            && (self.size < FIRST || drift < SPENT.max(GROWTH * usual))
        {
            if self.size < FIRST {
                usual = drift.max(usual);
            }
            interrupt.check()?;
            interrupt.advance(size - self.size);
            let forces = self.subspace.by_other.subcols(self.size, size - self.size).to_owned();
            self.subspace.extend(self.solve, self.by_mass, forces)?;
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

    /// Nothing in the search sees the rows of `multipliers`, so their round-off grows with each step.
    /// They are found afresh, as the constraints' forces under each mode's inertia.
    pub fn vectors(&self, modes: &[RitzMode], multipliers: &[usize]) -> Mat {
        let coordinates = Mat::from_fn(self.size, modes.len(), |i, j| modes[j].coordinates[i]);
        let of = |all: &Mat| product(all.subcols(0, self.size), coordinates.as_ref());
        let mut vectors = of(&self.subspace.basis);
        if !multipliers.is_empty() && !modes.is_empty() {
            let mut held = of(&self.subspace.by_other);
            (self.solve)(&mut held);
            for (k, mode) in modes.iter().enumerate() {
                let (vector, held) = (vectors.col_as_slice_mut(k), held.col_as_slice(k));
                multipliers.iter().for_each(|&row| vector[row] = mode.square * held[row]);
            }
        }
        vectors
    }
}
