//! Element matrices by sum factorisation: two dense products, one for each direction.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::{Grid, Hermite, SLOTS, gauss};

/// Tables for integrating products of derivatives of shape functions at the Gauss points.
pub struct Product {
    count: usize,
    /// Pairs of slots that share their orders along u, each with its products along v.
    groups: Vec<(Vec<[usize; 2]>, Mat<f64>)>,
    /// Products along u: a row for each group and point, a column for each pair of functions.
    along_u: Mat<f64>,
}

impl Product {
    /// `slots` lists the entries of a jet that the integrand may involve.
    pub fn new(basis: Hermite, slots: &[usize]) -> Self {
        let n = basis.count();
        let positions: Vec<f64> = gauss(n).iter().map(|point| point.0).collect();
        let [rows, _] = Grid::new(basis, [&positions, &[]]).rows;
        let product = |orders: [usize; 2], point: usize, pair: usize| {
            rows[point][orders[0]][pair % n] * rows[point][orders[1]][pair / n]
        };
        let (mut groups, mut orders_u) = (Vec::new(), Vec::new());
        for orders in (0..9).map(|k| [k / 3, k % 3]) {
            let pairs: Vec<[usize; 2]> = (slots.iter())
                .flat_map(|&s| slots.iter().map(move |&t| [s, t]))
                .filter(|pair| pair.map(|s| SLOTS[s][0]) == orders)
                .collect();
            if !pairs.is_empty() {
                let along_v = Mat::from_fn(n * n, pairs.len() * n, |pair, k| {
                    product(pairs[k / n].map(|s| SLOTS[s][1]), k % n, pair)
                });
                groups.push((pairs, along_v));
                orders_u.push(orders);
            }
        }
        let along_u =
            Mat::from_fn(groups.len() * n, n * n, |k, pair| product(orders_u[k / n], k % n, pair));
        Self { count: n, groups, along_u }
    }

    /// The symmetric matrix whose integrand, weights included, is
    /// `density(point, [field, slot], [field, slot])`. Rows run by field, then function.
    pub fn matrix(
        &self,
        fields: usize,
        density: impl Fn(usize, [usize; 2], [usize; 2]) -> f64,
    ) -> Mat<f64> {
        let (n, square) = (self.count, self.count * self.count);
        let blocks: Vec<[usize; 2]> =
            (0..fields).flat_map(|f| (0..=f).map(move |g| [f, g])).collect();
        let columns = blocks.len() * n;
        let mut partial = vec![0.0; self.groups.len() * square * columns];
        let mut sampled = Vec::new();
        for ((pairs, along_v), out) in self.groups.iter().zip(partial.chunks_mut(square * columns))
        {
            sampled.clear();
            for i in 0..n {
                for &[f, g] in &blocks {
                    for &[s, t] in pairs {
                        sampled.extend((0..n).map(|j| density(i * n + j, [f, s], [g, t])));
                    }
                }
            }
            let sampled = MatRef::from_column_major_slice(&sampled, pairs.len() * n, columns);
            let out = MatMut::from_column_major_slice_mut(out, square, columns);
            matmul(out, Accum::Replace, along_v, sampled, 1.0, Par::Seq);
        }
        let height = square * blocks.len();
        let partial = MatRef::from_column_major_slice(&partial, height, self.along_u.nrows());
        let mut sums = Mat::zeros(height, square);
        matmul(&mut sums, Accum::Replace, partial, &self.along_u, 1.0, Par::Seq);

        let mut matrix = Mat::zeros(fields * square, fields * square);
        for (block, &[f, g]) in blocks.iter().enumerate() {
            for (c, d) in (0..n).flat_map(|c| (0..n).map(move |d| (c, d))) {
                let column = &mut matrix.col_as_slice_mut(g * square + c * n + d)[f * square..];
                for a in 0..n {
                    let run = &sums.col_as_slice(c * n + a)[block * square + d * n..][..n];
                    column[a * n..][..n].copy_from_slice(run);
                }
            }
        }
        for j in 1..matrix.ncols() {
            let (left, right) = matrix.as_mut().split_at_col_mut(j);
            right.col_mut(0).subrows_mut(0, j).copy_from(left.row(j).transpose());
        }
        matrix
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_plain_sum() {
        for basis in [Hermite::Cubic, Hermite::Quintic] {
            let n = basis.count();
            let positions: Vec<f64> = gauss(n).iter().map(|point| point.0).collect();
            let grid = Grid::new(basis, [&positions, &positions]);
            let weight = |point: usize, [f, s]: [usize; 2]| ((point + 7 * f + 3 * s) as f64).sin();
            let fast = Product::new(basis, &[0, 1, 2, 3, 4, 5])
                .matrix(2, |point, left, right| weight(point, left) * weight(point, right));
            let strain = Mat::from_fn(n * n, 2 * n * n, |point, k| {
                let jet = grid.shape(point, [k / n % n, k % n]);
                (0..6).map(|s| jet[s] * weight(point, [k / (n * n), s])).sum::<f64>()
            });
            let plain = strain.transpose() * &strain;
            assert!((&fast - &plain).norm_max() < 1e-13 * plain.norm_max());
        }
    }
}
