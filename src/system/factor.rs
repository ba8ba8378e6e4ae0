//! Supernodal L D L^T factorisation on faer's dense kernels.
//!
//! The panels are driven from here, and not by faer's own sparse routine, so that the work can
//! be interrupted and so that independent subtrees run side by side.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{
    LdltError, cholesky_in_place, cholesky_in_place_scratch,
};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place,
};
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::panels::Panel;
use super::{BlockMatrix, Panels};
use crate::error::{Interrupt, Result};

/// The rows of a panel that one task updates.
const BAND: usize = 768;

thread_local! {
    static SCRATCH: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// L has a unit diagonal, and D is stored in its place.
pub struct Factor<'a> {
    panels: &'a Panels,
    values: Vec<OnceLock<Vec<f64>>>,
}

impl<'a> Factor<'a> {
    /// The inner error is the first equation found to have a zero pivot.
    pub fn new(
        panels: &'a Panels,
        matrix: &BlockMatrix,
        interrupt: &Interrupt,
    ) -> Result<std::result::Result<Self, usize>> {
        let factor = Self { panels, values: panels.list.iter().map(|_| OnceLock::new()).collect() };
        let waiting: Vec<AtomicUsize> =
            panels.list.iter().map(|panel| panel.children.into()).collect();
        let failure = OnceLock::new();
        // Whoever finishes the last child of a panel goes on to the panel.
        let climb = |leaf: usize| {
            let mut next = Some(leaf);
            while let Some(index) =
                next.filter(|_| interrupt.check().is_ok() && failure.get().is_none())
            {
                match factor.eliminate(&panels.list[index], matrix) {
                    Ok(values) => drop(factor.values[index].set(values)),
                    Err(equation) => {
                        failure.get_or_init(|| equation);
                        return;
                    }
                }
                next = panels.list[index]
                    .parent
                    .filter(|&parent| waiting[parent].fetch_sub(1, Ordering::AcqRel) == 1);
            }
        };
        let leaves: Vec<usize> =
            (0..panels.list.len()).filter(|&k| panels.list[k].children == 0).collect();
        leaves.into_par_iter().with_max_len(1).for_each(climb);
        interrupt.check()?;
        Ok(failure.into_inner().map_or(Ok(factor), Err))
    }

    fn panel(&self, index: usize) -> MatRef<'_, f64> {
        let (panel, values) =
            (&self.panels.list[index], self.values[index].get().map_or(&[][..], Vec::as_slice));
        MatRef::from_column_major_slice(values, panel.height(), panel.width())
    }

    fn eliminate(
        &self,
        panel: &Panel,
        matrix: &BlockMatrix,
    ) -> std::result::Result<Vec<f64>, usize> {
        let (height, width) = (panel.height(), panel.width());
        let mut values = vec![0.0; height * width];
        let mut whole = MatMut::from_column_major_slice_mut(&mut values, height, width);
        for (k, block) in panel.own.clone().enumerate() {
            let strip = matrix.strip(block);
            for &(row, offset) in &matrix.pattern.columns[block] {
                let (size, target) = (
                    matrix.pattern.size(row),
                    panel.offsets[panel.rows.partition_point(|&r| r < row)],
                );
                let mut target =
                    whole.rb_mut().submatrix_mut(target, panel.offsets[k], size, strip.ncols());
                target.copy_from(strip.subrows(offset, size));
            }
        }
        bands(panel, 0, whole.rb_mut()).into_par_iter().for_each(|(rows, mut band)| {
            for (source, columns) in &panel.updates {
                self.update(panel, &rows, band.rb_mut(), *source, columns);
            }
        });

        let (mut top, below) = whole.split_at_row_mut(width);
        let mut scratch =
            MemBuffer::new(cholesky_in_place_scratch::<f64>(width, Par::Seq, Default::default()));
        cholesky_in_place(
            top.rb_mut(),
            Default::default(),
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        )
        .map_err(|LdltError::ZeroPivot { index }| {
            self.panels.starts[panel.own.start] + index.min(width - 1)
        })?;
        let top = top.rb();
        bands(panel, panel.own.len(), below).into_par_iter().for_each(|(_, mut band)| {
            solve_unit_lower_triangular_in_place(top, band.rb_mut().transpose_mut(), Par::Seq);
            for (j, mut column) in band.col_iter_mut().enumerate() {
                column *= faer::Scale(1.0 / top[(j, j)]);
            }
        });
        Ok(values)
    }

    /// Subtracts the part of `L D L^T` of an earlier panel that falls on a band of this one.
    fn update(
        &self,
        panel: &Panel,
        rows: &Range<usize>,
        mut band: MatMut<'_, f64>,
        source: usize,
        columns: &Range<usize>,
    ) {
        let (earlier, factor) = (&self.panels.list[source], self.panel(source));
        let first = earlier.rows.partition_point(|&row| row < panel.rows[rows.start]);
        let last = earlier.rows.partition_point(|&row| row <= panel.rows[rows.end - 1]);
        if first == last {
            return;
        }
        let of = |blocks: &Range<usize>| {
            factor.subrows(
                earlier.offsets[blocks.start],
                earlier.offsets[blocks.end] - earlier.offsets[blocks.start],
            )
        };
        let (left, right) = (of(&(first..last)), of(columns));
        let (down, across) = (
            runs(earlier, first..last, panel, rows.start),
            runs(earlier, columns.clone(), panel, 0),
        );
        let (m, n, k) = (left.nrows(), right.nrows(), factor.ncols());
        SCRATCH.with_borrow_mut(|scratch| {
            if scratch.len() < n * (k + m) {
                scratch.resize(n * (k + m), 0.0);
            }
            let (scaled, product) = scratch.split_at_mut(n * k);
            for (j, column) in scaled.chunks_mut(n).enumerate() {
                let (pivot, source) = (
                    factor[(j, j)],
                    right.col(j).try_as_col_major().map_or(&[][..], |c| c.as_slice()),
                );
                column.iter_mut().zip(source).for_each(|(out, value)| *out = value * pivot);
            }
            let scaled = MatRef::from_column_major_slice(scaled, n, k);
            if down.len() * across.len() * 2000 <= m * n || down.len() * across.len() == 1 {
                for (&[j, to_j, width], &[i, to_i, height]) in
                    across.iter().flat_map(|c| down.iter().map(move |r| (c, r)))
                {
                    let target = band.rb_mut().submatrix_mut(to_i, to_j, height, width);
                    matmul(
                        target,
                        Accum::Add,
                        left.subrows(i, height),
                        scaled.subrows(j, width).transpose(),
                        -1.0,
                        Par::Seq,
                    );
                }
                return;
            }
            let out = MatMut::from_column_major_slice_mut(&mut product[..m * n], m, n);
            matmul(out, Accum::Replace, left, scaled.transpose(), 1.0, Par::Seq);
            for (j, to_j) in across.iter().flat_map(|&[j, to_j, width]| (j..j + width).zip(to_j..))
            {
                let target = band
                    .rb_mut()
                    .col_mut(to_j)
                    .try_as_col_major_mut()
                    .map_or(&mut [][..], |c| c.as_slice_mut());
                for &[i, to_i, height] in &down {
                    let pairs =
                        target[to_i..][..height].iter_mut().zip(&product[j * m + i..][..height]);
                    pairs.for_each(|(sum, value)| *sum -= value);
                }
            }
        });
    }

    pub fn pivots(&self) -> Vec<f64> {
        (0..self.values.len())
            .flat_map(|k| (0..self.panel(k).ncols()).map(move |j| self.panel(k)[(j, j)]))
            .collect()
    }

    /// Replaces right-hand sides by solutions.
    pub fn solve(&self, sides: &mut Mat<f64>) {
        let (starts, count) = (&self.panels.starts, sides.ncols());
        let tallest = self.panels.list.iter().map(Panel::height).max().unwrap_or(0);
        let mut gathered = Mat::zeros(tallest, count);
        let below = |panel: &'a Panel| {
            let blocks = panel.own.len()..panel.rows.len();
            blocks.map(move |k| {
                (starts[panel.rows[k]]..starts[panel.rows[k] + 1], panel.offsets[k] - panel.width())
            })
        };
        for (index, panel) in self.panels.list.iter().enumerate() {
            let (top, rest) = self.panel(index).split_at_row(panel.width());
            let mut own = sides.subrows_mut(starts[panel.own.start], panel.width());
            solve_unit_lower_triangular_in_place(top, own.rb_mut(), Par::Seq);
            matmul(
                gathered.subrows_mut(0, rest.nrows()),
                Accum::Replace,
                rest,
                own.rb(),
                1.0,
                Par::Seq,
            );
            for column in 0..count {
                (0..panel.width())
                    .for_each(|j| sides[(starts[panel.own.start] + j, column)] /= top[(j, j)]);
                for (equations, offset) in below(panel) {
                    let pairs = sides.col_as_slice_mut(column)[equations]
                        .iter_mut()
                        .zip(&gathered.col_as_slice(column)[offset..]);
                    pairs.for_each(|(sum, value)| *sum -= value);
                }
            }
        }
        for (index, panel) in self.panels.list.iter().enumerate().rev() {
            let (top, rest) = self.panel(index).split_at_row(panel.width());
            for column in 0..count {
                for (equations, offset) in below(panel) {
                    let source = &sides.col_as_slice(column)[equations];
                    gathered.col_as_slice_mut(column)[offset..][..source.len()]
                        .copy_from_slice(source);
                }
            }
            let mut own = sides.subrows_mut(starts[panel.own.start], panel.width());
            matmul(
                own.rb_mut(),
                Accum::Add,
                rest.transpose(),
                gathered.subrows(0, rest.nrows()),
                -1.0,
                Par::Seq,
            );
            solve_unit_upper_triangular_in_place(top.transpose(), own, Par::Seq);
        }
    }
}

/// Cuts the rows of a panel from block row `first` on into bands, each with its block rows.
fn bands<'m>(
    panel: &Panel,
    mut first: usize,
    mut rest: MatMut<'m, f64>,
) -> Vec<(Range<usize>, MatMut<'m, f64>)> {
    let mut bands = Vec::new();
    while first < panel.rows.len() {
        let share = rest.nrows().div_ceil(rest.nrows().div_ceil(BAND));
        let end = panel.offsets.partition_point(|&offset| offset < panel.offsets[first] + share);
        let (band, later) = rest.split_at_row_mut(panel.offsets[end] - panel.offsets[first]);
        bands.push((first..end, band));
        (first, rest) = (end, later);
    }
    bands
}

/// Where block rows of one panel lie in another, counted from its block row `base`:
/// the source row, the target row and the length of each contiguous run.
fn runs(source: &Panel, blocks: Range<usize>, target: &Panel, base: usize) -> Vec<[usize; 3]> {
    let (mut runs, mut k): (Vec<[usize; 3]>, _) = (Vec::new(), base);
    for block in blocks.clone() {
        k += target.rows[k..].iter().take_while(|&&row| row < source.rows[block]).count();
        let (to, size) =
            (target.offsets[k] - target.offsets[base], target.offsets[k + 1] - target.offsets[k]);
        match runs.last_mut() {
            Some(run) if run[1] + run[2] == to => run[2] += size,
            _ => runs.push([source.offsets[block] - source.offsets[blocks.start], to, size]),
        }
    }
    runs
}
