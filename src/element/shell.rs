//! The curved Hermite shell element.

use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use faer::Mat;

use super::kinematics::{Rates, VARIABLES, fetch, store, variable};
use super::projection::Projection;
use super::{Element, product};
use crate::basis::{Coefficients, Density, Grid, Hermite, Product, gauss};
use crate::dense::{ROWS, Strip, vectorised};
use crate::geometry::Frame;
use crate::mesh::{Cell, Freedom, Patch};
use crate::model::Case;
use crate::section::{Strain, Wall};

/// What is the same for all elements of one degree.
struct Tables {
    positions: Vec<f64>,
    grid: Grid,
    /// Without shear and with it: for stiffness, and for mass.
    products: [[OnceLock<Product>; 2]; 2],
}

fn tables(basis: Hermite) -> &'static Tables {
    static TABLES: [OnceLock<Tables>; 2] = [OnceLock::new(), OnceLock::new()];
    TABLES[basis.order() - 2].get_or_init(|| {
        let positions: Vec<f64> = gauss(basis.count()).iter().map(|point| point.0).collect();
        Tables {
            grid: Grid::new(basis, [&positions, &positions]),
            positions,
            products: Default::default(),
        }
    })
}

thread_local! {
    static DENSITIES: RefCell<Vec<Density>> = RefCell::new(vec![[Strip::ZERO; ROWS]; 36]);
}

/// Integrates the density that `fill` writes, over old contents, for each Gauss point. It involves
/// the displacement itself only if `with_values`.
fn integrate(
    element: crate::model::Element,
    with_values: bool,
    fill: impl Fn(usize, &mut Density),
) -> Mat<f64> {
    let product = &tables(element.basis()).products[usize::from(element.has_shear())]
        [usize::from(with_values)];
    let wanted = |place: &usize| with_values || *place < variable::VALUE;
    let variables = VARIABLES.map(|field| field.map(|place| place.filter(wanted)));
    DENSITIES.with_borrow_mut(|densities| {
        (0..element.basis().count().pow(2)).for_each(|point| fill(point, &mut densities[point]));
        product
            .get_or_init(|| Product::new(element.basis(), &variables[..element.fields()]))
            .matrix(densities)
    })
}

/// A grid of points in a cell, with the geometry and the wall at each.
pub struct ShellPoints<'a> {
    cell: &'a Cell<'a>,
    grid: Cow<'static, Grid>,
    pub positions: Vec<[f64; 2]>,
    pub frames: Vec<Frame>,
    rates: Vec<Rates>,
    /// A single one if the section is uniform.
    walls: Vec<Wall>,
}

impl<'a> ShellPoints<'a> {
    pub fn new(cell: &'a Cell<'a>, along: [&[f64]; 2]) -> Self {
        Self::on(cell, along, Cow::Owned(cell.grid(along)))
    }

    fn on(cell: &'a Cell<'a>, along: [&[f64]; 2], grid: Cow<'static, Grid>) -> Self {
        let frames = cell.frames(&grid);
        let positions: Vec<_> =
            along[0].iter().flat_map(|&u| along[1].iter().map(move |&v| [u, v])).collect();
        let distinct = if cell.section().is_uniform() { 1 } else { positions.len() };
        let walls = positions[..distinct].iter().map(|&position| cell.wall(position)).collect();
        let mut rates = vec![Rates::default(); frames.len()];
        for (rates, frame) in rates.iter_mut().zip(&frames) {
            rates.fill(frame, cell.patch.part.element.has_shear());
        }
        Self { cell, grid, positions, frames, rates, walls }
    }

    fn gauss(cell: &'a Cell<'a>) -> Self {
        let Tables { positions, grid, .. } = tables(cell.patch.basis());
        Self::on(cell, [positions, positions], Cow::Borrowed(grid))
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

    /// The variables at each point.
    pub fn variables(&self, fields: &[Coefficients]) -> Vec<Strip> {
        let mut variables = vec![Strip::ZERO; self.frames.len()];
        for (field, table) in fields.iter().enumerate() {
            self.grid.evaluate(
                table,
                #[inline(always)]
                |point, jet| store(&mut variables[point], field, &jet),
            );
        }
        variables
    }

    /// Strains, less those that the temperature gives freely.
    fn strains(&self, fields: &[Coefficients], case: &Case) -> Vec<Strain> {
        let mut strains = vec![Strain::zeros(); self.frames.len()];
        let variables = self.variables(fields);
        vectorised(
            #[inline(always)]
            || {
                for (point, strain) in strains.iter_mut().enumerate() {
                    *strain = self.rates[point].strain(&variables[point]);
                }
            },
        );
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
            let strain_at = |point: usize| {
                let mut variables = Strip::ZERO;
                store(&mut variables, field, &points.grid.shape(point, local));
                points.rates[point].strain(&variables)
            };
            let mut strains: Vec<Strain> = (0..areas.len()).map(strain_at).collect();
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
        let count = if element.has_shear() { variable::VALUE } else { variable::SHEAR };
        let areas = points.areas();
        integrate(element, false, |point, density| {
            points.rates[point].density(
                &(points.wall(point).stiffness * areas[point]),
                count,
                density,
            );
        })
    }

    fn mass(&self) -> Option<Mat<f64>> {
        let cell = self.patch.cell(self.index);
        let points = ShellPoints::gauss(&cell);
        let areas = points.areas();
        Some(integrate(self.patch.part.element, true, |point, density| {
            density.fill(Strip::ZERO);
            (variable::VALUE..ROWS)
                .for_each(|k| density[k].0[k] = points.wall(point).mass * areas[point]);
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
            let mut works = vec![Strip::ZERO; values.len()];
            vectorised(
                #[inline(always)]
                || {
                    for (point, work) in works.iter_mut().enumerate() {
                        *work = points.rates[point].work(&values[point]);
                    }
                },
            );
            for (field, out) in result.col_as_slice_mut(column).chunks_mut(n * n).enumerate() {
                let work = points.grid.integrate(
                    #[inline(always)]
                    |point| fetch(&works[point], field),
                );
                out.chunks_mut(n).zip(work).for_each(|(run, row)| run.copy_from_slice(&row[..n]));
            }
        }
        (result, energies)
    }
}
