//! Tensor products of Hermite functions, evaluated one direction at a time.

use super::{Hermite, Row};

/// Orders of differentiation along the two axes, for each entry of a [`Jet`].
pub const SLOTS: [[usize; 2]; 6] = [[0, 0], [1, 0], [0, 1], [2, 0], [0, 2], [1, 1]];

/// Positions in a [`Jet`].
pub mod slot {
    pub const VALUE: usize = 0;
    pub const FIRST: [usize; 2] = [1, 2];
    /// In the order uu, vv, uv.
    pub const SECOND: [usize; 3] = [3, 4, 5];
}

/// A scalar with its first and second derivatives.
pub type Jet = [f64; 6];

/// One scalar field on an element: `coefficients[function along u][function along v]`.
pub type Coefficients = [[f64; 6]; 6];

/// The shape functions on a grid of points in the unit square. Points run along v first.
pub struct Grid {
    pub rows: [Vec<Row>; 2],
}

impl Grid {
    pub fn new(basis: Hermite, positions: [&[f64]; 2]) -> Self {
        Self { rows: positions.map(|list| list.iter().map(|&x| basis.at(x)).collect()) }
    }

    /// The field and its derivatives at every point.
    pub fn evaluate(&self, field: &Coefficients) -> Vec<Jet> {
        let mut jets = Vec::with_capacity(self.rows[0].len() * self.rows[1].len());
        for u in &self.rows[0] {
            let mut partial = [[0.0; 6]; 3];
            for derivative in 0..3 {
                for a in 0..6 {
                    for b in 0..6 {
                        partial[derivative][b] += u[derivative][a] * field[a][b];
                    }
                }
            }
            for v in &self.rows[1] {
                let mut jet = [0.0; 6];
                for b in 0..6 {
                    for (entry, [p, q]) in jet.iter_mut().zip(SLOTS) {
                        *entry += partial[p][b] * v[q][b];
                    }
                }
                jets.push(jet);
            }
        }
        jets
    }

    /// The transpose of [`Self::evaluate`]: the work of `density(point)` on each function.
    pub fn integrate(&self, density: impl Fn(usize) -> Jet) -> Coefficients {
        let mut work = [[0.0; 6]; 6];
        for (i, u) in self.rows[0].iter().enumerate() {
            let mut partial = [[0.0; 6]; 3];
            for (j, v) in self.rows[1].iter().enumerate() {
                for (entry, [p, q]) in density(i * self.rows[1].len() + j).into_iter().zip(SLOTS) {
                    for b in 0..6 {
                        partial[p][b] += entry * v[q][b];
                    }
                }
            }
            for derivative in 0..3 {
                for a in 0..6 {
                    for b in 0..6 {
                        work[a][b] += u[derivative][a] * partial[derivative][b];
                    }
                }
            }
        }
        work
    }

    /// One shape function at one point.
    pub fn shape(&self, point: usize, [a, b]: [usize; 2]) -> Jet {
        let across = self.rows[1].len();
        let (u, v) = (&self.rows[0][point / across], &self.rows[1][point % across]);
        SLOTS.map(|[p, q]| u[p][a] * v[q][b])
    }
}
