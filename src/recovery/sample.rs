//! Displacements, strains and section forces at points of a part.

use nalgebra::{Rotation2, Vector2};
use rayon::prelude::*;

use super::balance::balance;
use super::shell::Probe;
use super::values::Values;
use super::{Columns, Point, column, shell};
use crate::analysis::State;
use crate::basis::Spot;
use crate::error::{Interrupt, Result, refuse};
use crate::geometry::Vec3;
use crate::material::{turn_strain, turn_stress};
use crate::mesh::{Cell, Mesh};
use crate::model::Loading;
use crate::section::Wall;

/// The layout of a row of [`Samples::table`].
pub const COLUMNS: Columns = &[
    ("uv", 2),
    ("s", 1),
    ("xyz", 3),
    ("axes", 9),
    ("displacement", 3),
    ("w", 1),
    ("rotation", 3),
    ("N", 3),
    ("M", 3),
    ("Q", 2),
    ("strain", 8),
    ("faces", 2),
    // Membrane forces below this are round-off.
    ("noise", 1),
    ("yielded", 1),
];

/// Closer to a pole than this share of a cell, results are extrapolated from further out.
const POLE: f64 = 0.02;

pub(super) struct Record {
    pub part: usize,
    pub spot: Spot,
    pub values: Values,
    pub temperature: [f64; 2],
    pub wall: Wall,
    /// Whether the wall has turned by a large rotation.
    pub large: bool,
    /// The height of a position that was given in space.
    pub height: Option<f64>,
    /// From the surface's direction 1 to the one that was asked for.
    pub angle: f64,
}

pub struct Samples(pub(super) Vec<Record>);

/// Positions along an axis of a cell, with weights that give the result at `position`.
fn stencil(cell: &Cell, axis: usize, position: f64) -> Vec<(f64, f64)> {
    let ends = [0.0, 1.0].into_iter().enumerate();
    let mut poles = ends.filter(|&(end, _)| cell.has_pole(axis, end));
    let Some((_, pole)) = poles.find(|(_, pole)| (position - pole).abs() < POLE) else {
        return vec![(position, 1.0)];
    };
    let (x, step) = ((position - pole).abs() / POLE, POLE * (1.0 - 2.0 * pole));
    let lagrange = |k: i32| {
        (1..=4).filter(|&m| m != k).map(|m| (x - f64::from(m)) / f64::from(k - m)).product()
    };
    (1..=4).map(|k| (pole + step * f64::from(k), lagrange(k))).collect()
}

fn record(
    mesh: &Mesh,
    state: &State,
    loading: &Loading,
    point: &Point,
    axis: Option<Vec3>,
) -> Result<Record> {
    let patch = &*mesh.patches[point.part];
    let [along_u, along_v] = [0, 1].map(|axis| point.cells(patch, axis));
    let share = 1.0 / (along_u.len() * along_v.len()) as f64;
    let mut values = Values::default();
    let element =
        |[i, j]: [usize; 2]| mesh.cells_before(point.part) + i * patch.axes[1].cells() + j;
    for (&(i, u), &(j, v)) in along_u.iter().flat_map(|u| along_v.iter().map(move |v| (u, v))) {
        let cell = patch.cell([i, j]);

        let probe = Probe::new(&cell, element([i, j]), state, loading);
        let evaluate =
            if patch.part.element.is_solid() { column::evaluate } else { shell::evaluate };
        for (u, u_weight) in stencil(&cell, 0, u) {
            for (v, v_weight) in stencil(&cell, 1, v) {
                values.add(&evaluate(&probe, [u, v]), share * u_weight * v_weight);
            }
        }
        if let Some((pole, end)) = patch.part.surface.pole_under(&point.at.map(|t| [t; 2])) {
            let function =
                cell.function(crate::geometry::pair(pole, end * patch.basis().order(), 0));
            values.displacement = patch.vector(&state.values, function);
        }
    }
    values.axes = values.axes.map(|axis| axis.normalize());
    let (cell, position) = (patch.cell([along_u[0].0, along_v[0].0]), [along_u[0].1, along_v[0].1]);
    if patch.part.element.is_solid() {
        balance(&mut values, &cell, position, |index, at| {
            column::evaluate(&Probe::new(&patch.cell(index), element(index), state, loading), at)
                .force
        });
    }
    let spot = cell.spot(position);
    values.position = patch.part.surface.position(spot.at);
    let along =
        axis.map_or([1.0, 0.0], |axis| [0, 1].map(|k| values.axes[k].dot(&axis.normalize())));
    if along[0].hypot(along[1]) < 1e-6 {
        let place = crate::error::triple(values.position.into(), patch.part.surface.size);
        refuse!(
            "axis= lies along the normal at {place}, so it gives no direction there. Choose another axis."
        );
    }
    let (temperature, wall) = (loading.temperature(point.part, spot), cell.wall(position));
    let spot = Spot { at: point.at, ..spot };
    Ok(Record {
        part: point.part,
        spot,
        values,
        temperature,
        wall,
        large: state.large,
        height: point.height,
        angle: along[1].atan2(along[0]),
    })
}

impl Samples {
    /// With `axis`, direction 1 is its projection on the surface.
    pub fn new(
        mesh: &Mesh,
        state: &State,
        loading: &Loading,
        points: &[Point],
        axis: Option<Vec3>,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let one =
            |point| interrupt.check().and_then(|()| record(mesh, state, loading, point, axis));
        points.par_iter().with_min_len(64).map(one).collect::<Result<_>>().map(Self)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// One row for each point. `s` is the arc length if the points follow a line.
    pub fn table(&self, mesh: &Mesh, is_line: bool) -> Vec<f64> {
        let (mut table, mut s) = (Vec::new(), 0.0);
        for (k, Record { part, spot, values, wall, angle, .. }) in self.0.iter().enumerate() {
            if is_line && k > 0 {
                s += mesh.patches[*part].part.surface.arc_length(self.0[k - 1].spot.at, spot.at);
            }
            let ([a, b, normal], (sin, cos)) = (values.axes, angle.sin_cos());
            table.extend(spot.at.into_iter().chain([s]));
            let vectors = [
                values.position,
                a * cos + b * sin,
                b * cos - a * sin,
                normal,
                values.displacement,
            ];
            table.extend(
                vectors.iter().flatten().copied().chain([values.displacement.dot(&normal)]),
            );
            table.extend(&values.rotation);
            for (eight, turn) in
                [(values.force, turn_stress(*angle)), (values.strain, turn_strain(*angle))]
            {
                table.extend(
                    [0, 3]
                        .iter()
                        .flat_map(|&first| <[f64; 3]>::from(turn * eight.fixed_rows::<3>(first))),
                );
                table.extend(&(Rotation2::new(-angle) * Vector2::new(eight[6], eight[7])));
            }
            let ([bottom, top], strain) = (wall.faces(), values.strain);
            let largest = strain.fixed_rows::<3>(0).amax()
                + strain.fixed_rows::<3>(3).amax() * (top - bottom);
            table.extend([bottom, top, 1e-4 * wall.typical_stiffness()[0] * largest]);
            table.push(if values.column.is_empty() {
                values.profile.yielded()
            } else {
                column::yielded(mesh, &self.0[k])
            });
        }
        table
    }

    /// The heights of the faces and interfaces at one point.
    pub fn levels(&self, point: usize) -> &[f64] {
        &self.0[point].wall.levels
    }
}
