//! The curved Hermite shell element.

use std::sync::{Arc, LazyLock};

use faer::Mat;

use super::kinematics::{Rates, rates};
use super::projection::Projection;
use super::{Element, product};
use crate::basis::{Coefficients, Grid, Hermite, Product, gauss, slot};
use crate::geometry::Frame;
use crate::mesh::{Cell, Freedom, Patch};
use crate::model::Case;
use crate::section::{Strain, Wall};

/// What is the same for all elements of one degree.
struct Tables {
    positions: Vec<f64>,
    /// For a thin shell's stiffness, for one with shear, and for mass.
    products: [Product; 3],
}

fn tables(basis: Hermite) -> &'static Tables {
    fn build(basis: Hermite) -> Tables {
        let slots: [&[usize]; 3] = [&[1, 2, 3, 4, 5], &[0, 1, 2, 3, 4, 5], &[slot::VALUE]];
        let positions = gauss(basis.count()).iter().map(|point| point.0).collect();
        Tables { positions, products: slots.map(|slots| Product::new(basis, slots)) }
    }
    static CUBIC: LazyLock<Tables> = LazyLock::new(|| build(Hermite::Cubic));
    static QUINTIC: LazyLock<Tables> = LazyLock::new(|| build(Hermite::Quintic));
    if basis == Hermite::Cubic { &CUBIC } else { &QUINTIC }
}

/// A grid of points in a cell, with the geometry and the wall at each.
pub struct ShellPoints<'a> {
    cell: &'a Cell<'a>,
    pub grid: Grid,
    pub positions: Vec<[f64; 2]>,
    pub frames: Vec<Frame>,
    rates: Vec<[Rates; 5]>,
    /// A single one if the section is uniform.
    walls: Vec<Wall>,
}

impl<'a> ShellPoints<'a> {
    pub fn new(cell: &'a Cell<'a>, along: [&[f64]; 2]) -> Self {
        let grid = cell.grid(along);
        let frames = cell.frames(&grid);
        let positions: Vec<_> =
            along[0].iter().flat_map(|&u| along[1].iter().map(move |&v| [u, v])).collect();
        let distinct = if cell.section().is_uniform() { 1 } else { positions.len() };
        let walls = positions[..distinct].iter().map(|&position| cell.wall(position)).collect();
        let rates =
            frames.iter().map(|frame| rates(frame, cell.patch.part.element.fields())).collect();
        Self { cell, grid, positions, frames, rates, walls }
    }

    fn gauss(cell: &'a Cell<'a>) -> Self {
        let positions = &tables(cell.patch.basis()).positions;
        Self::new(cell, [positions, positions])
    }

    pub fn wall(&self, point: usize) -> &Wall {
        &self.walls[point % self.walls.len()]
    }

    /// The areas that the Gauss points stand for.
    fn areas(&self) -> Vec<f64> {
        let rule = gauss(self.cell.patch.basis().count());
        let weights = rule.iter().flat_map(|u| rule.iter().map(move |v| u.1 * v.1));
        weights.zip(&self.frames).map(|(weight, frame)| weight * frame.area).collect()
    }

    fn projection(&self) -> Option<Projection> {
        (self.cell.patch.basis() == Hermite::Cubic).then(|| {
            let thickness = self.cell.section().thickness(self.cell.spot([0.5; 2]));
            Projection::new(&self.frames, thickness, self.areas().iter().sum())
        })
    }

    pub fn temperature(&self, case: &Case, point: usize) -> [f64; 2] {
        case.temperature(self.cell.patch.index, self.cell.spot(self.positions[point]))
    }

    /// Strains, less those that the temperature gives freely.
    fn strains(&self, fields: &[Coefficients], case: &Case) -> Vec<Strain> {
        let mut strains = vec![Strain::zeros(); self.frames.len()];
        for (field, table) in fields.iter().enumerate() {
            for (point, jet) in self.grid.evaluate(table).into_iter().enumerate() {
                strains[point] += self.rates[point][field] * nalgebra::Vector6::from(jet);
            }
        }
        if case.imposes() {
            for (point, strain) in strains.iter_mut().enumerate() {
                *strain -= self.wall(point).free_strain(self.temperature(case, point));
            }
        }
        strains
    }

    /// The strains that give the section forces at these points.
    pub fn elastic_strains(&self, fields: &[Coefficients], case: &Case) -> Vec<Strain> {
        let mut strains = self.strains(fields, case);
        if self.cell.patch.basis() == Hermite::Cubic {
            let points = Self::gauss(self.cell);
            let at_points = points.strains(fields, case);
            if let Some(projection) = points.projection() {
                for (k, strain) in strains.iter_mut().enumerate() {
                    projection.recover(&at_points, self.positions[k], &self.frames[k], strain);
                }
            }
        }
        strains
    }
}

pub struct Shell {
    patch: Arc<Patch>,
    index: [usize; 2],
    freedoms: Vec<Freedom>,
}

impl Shell {
    pub fn new(patch: Arc<Patch>, index: [usize; 2]) -> Self {
        Self { freedoms: patch.cell(index).freedoms(), patch, index }
    }

    /// A projection couples the points, so the strain matrix is formed in full.
    fn projected_stiffness(&self, points: &ShellPoints, projection: &Projection) -> Mat<f64> {
        let (areas, locals) = (points.areas(), points.cell.locals().collect::<Vec<_>>());
        let mut strain = Mat::zeros(8 * areas.len(), self.freedoms.len());
        let mut force = strain.clone();
        for column in 0..self.freedoms.len() {
            let (field, local) = (column / locals.len(), locals[column % locals.len()]);
            let shape = |point| nalgebra::Vector6::from(points.grid.shape(point, local));
            let mut strains: Vec<Strain> =
                (0..areas.len()).map(|p| points.rates[p][field] * shape(p)).collect();
            projection.apply(&mut strains);
            for (point, own) in strains.iter().enumerate() {
                let weighted = points.wall(point).stiffness * own * areas[point];
                strain.col_as_slice_mut(column)[8 * point..][..8].copy_from_slice(own.as_slice());
                force.col_as_slice_mut(column)[8 * point..][..8]
                    .copy_from_slice(weighted.as_slice());
            }
        }
        product(strain.transpose(), force.as_ref())
    }
}

impl Element for Shell {
    fn freedoms(&self) -> &[Freedom] {
        &self.freedoms
    }

    fn stiffness(&self) -> Mat<f64> {
        let cell = self.patch.cell(self.index);
        let points = ShellPoints::gauss(&cell);
        if let Some(projection) = points.projection() {
            return self.projected_stiffness(&points, &projection);
        }
        let element = self.patch.part.element;
        let fields = element.fields();
        let mut forces = Vec::with_capacity(fields * points.frames.len());
        for (point, area) in points.areas().into_iter().enumerate() {
            let modulus = points.wall(point).stiffness * area;
            forces.extend(points.rates[point][..fields].iter().map(|rates| modulus * rates));
        }
        tables(element.basis()).products[usize::from(element.has_shear())].matrix(
            fields,
            |point, [f, s], [g, t]| {
                points.rates[point][f].column(s).dot(&forces[point * fields + g].column(t))
            },
        )
    }

    fn mass(&self) -> Option<Mat<f64>> {
        let cell = self.patch.cell(self.index);
        let points = ShellPoints::gauss(&cell);
        let areas = points.areas();
        let fields = self.patch.part.element.fields();
        Some(tables(self.patch.basis()).products[2].matrix(fields, |point, [f, _], [g, _]| {
            if f == g && f < 3 { points.wall(point).mass * areas[point] } else { 0.0 }
        }))
    }

    fn forces(&self, local: &Mat<f64>, cases: &[Case]) -> (Mat<f64>, Vec<f64>) {
        let cell = self.patch.cell(self.index);
        let points = ShellPoints::gauss(&cell);
        let (areas, projection) = (points.areas(), points.projection());
        let n = self.patch.basis().count();
        let mut result = Mat::zeros(local.nrows(), cases.len());
        let mut energies = vec![0.0; cases.len()];
        for (column, case) in cases.iter().enumerate() {
            let mut values = points.strains(&cell.fields(local.col_as_slice(column)).0, case);
            projection.iter().for_each(|projection| projection.apply(&mut values));
            for (point, value) in values.iter_mut().enumerate() {
                let force = points.wall(point).stiffness * *value * areas[point];
                energies[column] += force.dot(value) / 2.0;
                *value = force;
            }
            projection.iter().for_each(|projection| projection.apply_transposed(&mut values));
            for (field, out) in result.col_as_slice_mut(column).chunks_mut(n * n).enumerate() {
                let work =
                    points.grid.integrate(|p| points.rates[p][field].tr_mul(&values[p]).into());
                out.chunks_mut(n).zip(work).for_each(|(run, row)| run.copy_from_slice(&row[..n]));
            }
        }
        (result, energies)
    }
}
