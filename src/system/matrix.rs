//! Symmetric sparse matrices, stored as dense blocks on and below the diagonal.

use std::sync::Arc;

use faer::Mat;

use super::numbering::{Link, positions, running_sum};
use super::ordering::Graph;

/// The blocks of one block column form one dense, column-major strip.
pub struct Pattern {
    /// The first equation of each block, and the total at the end.
    pub starts: Vec<usize>,
    /// For each block column: its block rows, rising from the diagonal, and the first row of each
    /// in the strip.
    pub columns: Vec<Vec<(usize, usize)>>,
    heights: Vec<usize>,
    strips: Vec<usize>,
}

impl Pattern {
    pub fn new(graph: &Graph, order: &[usize], starts: Vec<usize>) -> Self {
        let position = positions(order, graph.sizes.len());
        let size = |block: usize| starts[block + 1] - starts[block];
        let (mut columns, mut heights) = (Vec::new(), Vec::new());
        for (column, &old) in order.iter().enumerate() {
            let later = graph.neighbours[old]
                .iter()
                .map(|&block| position[block])
                .filter(|&row| row > column);
            let mut rows: Vec<usize> = later.chain([column]).collect();
            rows.sort_unstable();
            let offsets = running_sum(rows.iter().map(|&row| size(row)));
            heights.push(offsets[rows.len()]);
            columns.push(rows.into_iter().zip(offsets).collect());
        }
        let strips =
            running_sum(heights.iter().enumerate().map(|(block, height)| height * size(block)));
        Self { starts, columns, heights, strips }
    }

    pub fn size(&self, block: usize) -> usize {
        self.starts[block + 1] - self.starts[block]
    }

    pub fn entries(&self) -> usize {
        self.strips[self.columns.len()]
    }
}

pub struct BlockMatrix {
    pub pattern: Arc<Pattern>,
    values: Vec<f64>,
}

/// Both triangles, by compressed rows.
pub struct Csr {
    pub values: Vec<f64>,
    pub columns: Vec<i64>,
    pub starts: Vec<i64>,
}

impl BlockMatrix {
    pub fn zeros(pattern: Arc<Pattern>) -> Self {
        Self { values: vec![0.0; pattern.entries()], pattern }
    }

    /// A block column and its height. Its diagonal block is stored in full.
    pub fn strip(&self, block: usize) -> (&[f64], usize) {
        (
            &self.values[self.pattern.strips[block]..self.pattern.strips[block + 1]],
            self.pattern.heights[block],
        )
    }

    fn entry(&self, block: usize, row: usize, column: usize) -> f64 {
        let (values, height) = self.strip(block);
        values[column * height + row]
    }

    pub fn add(&mut self, links: &[Link], local: &Mat<f64>) {
        let mut rows: Vec<(usize, usize, f64)> = Vec::with_capacity(links.len());
        let mut rest = links;
        while let Some((_, first)) = rest.first() {
            let block = first.block as usize;
            let (column, mut k) = (&self.pattern.columns[block], 0);
            rows.clear();
            for (local, term) in rest {
                while column[k].0 < term.block as usize {
                    k += 1;
                }
                rows.push((*local, column[k].1 + term.offset as usize, term.weight));
            }
            let (own, later) =
                rest.split_at(rest.partition_point(|link| link.1.block == first.block));
            let height = self.pattern.heights[block];
            for (j, term) in own {
                let target = &mut self.values
                    [self.pattern.strips[block] + term.offset as usize * height..][..height];
                let source = local.col_as_slice(*j);
                for &(i, row, weight) in &rows {
                    target[row] += source[i] * weight * term.weight;
                }
            }
            rest = later;
        }
    }

    pub fn diagonal(&self) -> Vec<f64> {
        let own = |block| (0..self.pattern.size(block)).map(move |k| self.entry(block, k, k));
        (0..self.pattern.columns.len()).flat_map(own).collect()
    }

    pub fn to_csr(&self) -> Csr {
        let pattern = &self.pattern;
        let mut rows: Vec<Vec<(usize, f64)>> =
            vec![Vec::new(); pattern.starts[pattern.columns.len()]];
        for (block, column) in pattern.columns.iter().enumerate() {
            for (j, global_j) in (pattern.starts[block]..pattern.starts[block + 1]).enumerate() {
                for &(row, offset) in column {
                    for (i, global_i) in
                        (offset..).zip(pattern.starts[row]..pattern.starts[row + 1])
                    {
                        if global_i == global_j
                            || (global_i > global_j && self.entry(block, i, j) != 0.0)
                        {
                            rows[global_j].push((global_i, self.entry(block, i, j)));
                            rows[global_i].extend(
                                (global_i > global_j)
                                    .then_some((global_j, self.entry(block, i, j))),
                            );
                        }
                    }
                }
            }
        }
        let starts = running_sum(rows.iter().map(Vec::len)).into_iter().map(|k| k as i64).collect();
        let (columns, values) =
            rows.into_iter().flatten().map(|(j, value)| (j as i64, value)).unzip();
        Csr { values, columns, starts }
    }
}
