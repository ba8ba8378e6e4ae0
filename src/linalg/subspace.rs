//! The subspace of the eigensolver, and the Rayleigh-Ritz procedure on it.

use super::dense::dot;
use super::{Mat, SymmetricEigen, inverse_root, product};
use crate::error::{Result, refuse};

/// A unit vector with less than this squared length outside the subspace adds only round-off.
const DEPENDENT: f64 = 1e-9;
/// With more than this left, so little has cancelled that one pass of Gram-Schmidt is enough.
const INDEPENDENT: f64 = 0.01;

/// A basis that is orthonormal in the shifted stiffness `B`, for a pencil with the other matrix `G`.
pub(super) struct Subspace {
    pub basis: Mat,
    /// `B` and `G` times the basis.
    by_shifted: Mat,
    pub by_other: Mat,
    /// The projection of `G`.
    pub projected: Mat,
}

/// The eigenvalues of a small symmetric matrix from the largest down, with their vectors.
pub(super) struct Ritz {
    pub values: Vec<f64>,
    eigen: SymmetricEigen,
}

impl Ritz {
    pub fn of(matrix: &Mat) -> Result<Self> {
        let Some(eigen) = SymmetricEigen::new(matrix) else {
            refuse!(
                "the eigenvalue problem overflows. Check the units of the moduli, densities and loads."
            );
        };
        Ok(Self { values: eigen.values.iter().rev().copied().collect(), eigen })
    }

    pub fn vectors(&self, indices: impl Iterator<Item = usize>) -> Mat {
        self.eigen.vectors(indices.map(|k| self.values.len() - 1 - k))
    }
}

impl Subspace {
    /// With `room` for so many vectors.
    pub fn new(rows: usize, room: usize) -> Self {
        let empty = || Mat::with_capacity(rows, room);
        Self { basis: empty(), by_shifted: empty(), by_other: empty(), projected: Mat::default() }
    }

    pub fn ritz(&self) -> Result<Ritz> {
        Ritz::of(&self.projected)
    }

    /// The leading Ritz vectors.
    pub fn vectors(&self, ritz: &Ritz, count: usize) -> Mat {
        product(self.basis.as_ref(), ritz.vectors(0..count).as_ref())
    }

    /// `G` times those.
    pub fn forces(&self, ritz: &Ritz, count: usize) -> Mat {
        product(self.by_other.as_ref(), ritz.vectors(0..count).as_ref())
    }

    /// `G x - θ B x` for some Ritz pairs.
    pub fn residuals(&self, ritz: &Ritz, pairs: &[usize]) -> Mat {
        let (rows, count) = (ritz.values.len(), pairs.len());
        let picked = ritz.vectors(pairs.iter().copied());
        let scaled = Mat::from_fn(rows, count, |i, j| picked[(i, j)] * ritz.values[pairs[j]]);
        product(self.by_other.as_ref(), picked.as_ref())
            - product(self.by_shifted.as_ref(), scaled.as_ref())
    }

    /// What the best solutions within it leave of some forces.
    pub fn left_over(&self, forces: &Mat) -> Mat {
        let known = product(self.basis.transpose(), forces.as_ref());
        forces.clone() - product(self.by_shifted.as_ref(), known.as_ref())
    }

    /// Solves `B x = forces` and adds what is new in the solutions, by block Gram-Schmidt. Returns
    /// their squared lengths in `B`.
    pub fn extend(
        &mut self,
        solve: impl Fn(&mut Mat),
        by_other: impl Fn(&Mat) -> Mat,
        mut forces: Mat,
    ) -> Result<Vec<f64>> {
        let mut block = forces.clone();
        solve(&mut block);
        let squares: Vec<f64> = (0..block.ncols())
            .map(|j| dot(block.col_as_slice(j), forces.col_as_slice(j)))
            .collect();
        for (j, scale) in squares.iter().copied().map(inverse_root).enumerate() {
            block
                .col_as_slice_mut(j)
                .iter_mut()
                .chain(forces.col_as_slice_mut(j))
                .for_each(|x| *x *= scale);
        }
        for _ in 0..2 {
            let known = product(self.by_shifted.transpose(), block.as_ref());
            block -= product(self.basis.as_ref(), known.as_ref());
            forces -= product(self.by_shifted.as_ref(), known.as_ref());
            let gram = Ritz::of(&product(block.transpose(), forces.as_ref()))?;
            let kept = gram.values.iter().take_while(|&&value| value > DEPENDENT).count();
            let vectors = gram.vectors(0..kept);
            let turn =
                Mat::from_fn(block.ncols(), kept, |i, j| vectors[(i, j)] / gram.values[j].sqrt());
            [block, forces] =
                [block, forces].map(|columns| product(columns.as_ref(), turn.as_ref()));
            if kept == 0 || gram.values[kept - 1] > INDEPENDENT {
                break;
            }
        }
        let (old, image) = (self.basis.ncols(), by_other(&block));
        self.basis.append(&block);
        self.by_shifted.append(&forces);
        self.by_other.append(&image);
        let (border, size) = (product(self.basis.transpose(), image.as_ref()), self.basis.ncols());
        self.projected = Mat::from_fn(size, size, |i, j| match i.max(j).checked_sub(old) {
            Some(new) => border[(i.min(j), new)],
            None => self.projected[(i, j)],
        });
        Ok(squares)
    }

    /// Keeps only the leading Ritz vectors: a thick restart.
    pub fn shrink(&mut self, ritz: &Ritz, count: usize) {
        let leading = ritz.vectors(0..count);
        for matrix in [&mut self.basis, &mut self.by_shifted, &mut self.by_other] {
            let kept = product(matrix.as_ref(), leading.as_ref());
            matrix.clear();
            matrix.append(&kept);
        }
        self.projected =
            Mat::from_fn(count, count, |i, j| if i == j { ritz.values[i] } else { 0.0 });
    }
}
