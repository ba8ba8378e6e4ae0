//! Displacements, strains, section forces and stresses at points of a shell.

use nalgebra::{Matrix3, Rotation2, Vector2};
use rayon::prelude::*;

use super::material::Profile;
use super::{Columns, Point};
use crate::analysis::State;
use crate::basis::{Coefficients, Spot, slot};
use crate::element::{Readings, ShellPoints, fetch, rotation_vector, variable};
use crate::error::{Interrupt, Result, refuse};
use crate::geometry::Vec3;
use crate::material::{turn_strain, turn_stress};
use crate::mesh::{Cell, Mesh};
use crate::model::Loading;
use crate::section::{Drive, Level, Strain, Wall, aged_stress};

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

/// The step, in a cell's coordinates, of the central differences that give shear forces.
const STEP: f64 = 1e-4;

/// Closer to a pole than this share of a cell, results are extrapolated from further out.
const POLE: f64 = 0.02;

/// The results at a point, in its own frame.
#[derive(Clone, Default)]
struct Values {
    position: Vec3,
    axes: [Vec3; 3],
    displacement: Vec3,
    rotation: Vec3,
    strain: Strain,
    force: Strain,
    profile: Profile,
}

impl Values {
    fn add(&mut self, other: &Self, weight: f64) {
        self.position += other.position * weight;
        self.axes.iter_mut().zip(other.axes).for_each(|(sum, axis)| *sum += axis * weight);
        self.displacement += other.displacement * weight;
        self.rotation += other.rotation * weight;
        self.strain += other.strain * weight;
        self.force += other.force * weight;
        self.profile.drives.resize(other.profile.drives.len(), Drive::zeros());
        self.profile
            .drives
            .iter_mut()
            .zip(&other.profile.drives)
            .for_each(|(sum, own)| *sum += own * weight);
        self.profile.groups.clone_from(&other.profile.groups);
        self.profile.readings.resize(other.profile.readings.len(), [0.0; 4]);
        for (sum, reading) in self.profile.readings.iter_mut().zip(&other.profile.readings) {
            crate::dense::add_scaled(sum, reading, weight);
        }
    }
}

struct Record {
    part: usize,
    spot: Spot,
    values: Values,
    temperature: [f64; 2],
    wall: Wall,
    /// From the surface's direction 1 to the one that was asked for.
    angle: f64,
}

pub struct Samples(Vec<Record>);

/// A cell in a state.
struct Probe<'a> {
    cell: &'a Cell<'a>,
    fields: Vec<Coefficients>,
    translation: Vec3,
    state: &'a State,
    loading: &'a Loading<'a>,
    kept: Option<&'a Readings>,
    element: usize,
}

impl<'a> Probe<'a> {
    /// Points, with the total strain, the section forces and the fibres' readings at each.
    fn sections(&self, along: [&[f64]; 2]) -> (ShellPoints<'a>, Vec<(Strain, Strain, Profile)>) {
        let mut points = ShellPoints::new(self.cell, along);
        let strains = points.output_strains(&self.fields, self.loading, self.state.large);
        let section = |(k, elastic): (usize, Strain)| {
            let (mut force, (fibres, free)) =
                (points.wall(k).stiffness * elastic, points.fibres(self.loading, k));
            let follows = self.state.readings.is_some();
            let mut profile = if follows {
                Profile::new(fibres, &(elastic + free), self.kept, &points.positions[k], &mut force)
            } else {
                Profile::default()
            };
            if let Some(aged) = self.state.aged.as_ref().filter(|_| self.cell.section().ages()) {
                let position = points.positions[k];
                let nodal = |values: &[f64], loading: &Loading| {
                    let mut point = ShellPoints::new(self.cell, [&position[..1], &position[1..]]);
                    let strain = point.output_strains(
                        &self.cell.fields(&self.cell.gather(values)).0,
                        loading,
                        false,
                    )[0];
                    point.drive(loading, 0, &strain)
                };
                let (element, real) = (
                    (self.element, self.cell.patch.basis().count()),
                    points.drive(self.loading, k, &elastic),
                );
                profile.drives = aged.drives(
                    self.loading.cases,
                    element,
                    &position,
                    real,
                    |own| ShellPoints::for_output(self.cell, own),
                    nodal,
                );
                force = points.shares(k).force(&profile.drives);
            }
            (elastic + free, force, profile)
        };
        let sections = strains.into_iter().enumerate().map(section).collect();
        (points, sections)
    }
}

fn evaluate(probe: &Probe, position: [f64; 2]) -> Values {
    let (points, mut sections) = probe.sections([&[position[0]], &[position[1]]]);
    let (frame, fields, (strain, force, profile)) =
        (&points.frames[0], &probe.fields, sections.swap_remove(0));
    let (displacement, rotation) = (probe.translation, Vec3::zeros());
    let mut values = Values {
        position: frame.position,
        axes: frame.axes,
        displacement,
        rotation,
        strain,
        force,
        profile,
    };
    let variables = points.variables(fields)[0];
    for field in 0..fields.len() {
        let jet = fetch(&variables, field);
        if field < 3 {
            values.displacement[field] += jet[slot::VALUE];
            values.rotation += (0..2)
                .map(|axis| frame.spin(axis, field, None) * jet[slot::FIRST[axis]])
                .sum::<Vec3>();
        } else {
            values.rotation += frame.normal().cross(&frame.axes[field - 3]) * jet[slot::VALUE];
        }
    }
    if probe.state.large {
        values.rotation = rotation_vector(
            frame,
            &[&variables.0[variable::SLOPE..][..6], &variables.0[variable::SHEAR..][..2]].concat(),
        );
    }
    if fields.len() == 3 {
        // A thin shell's shear force is the divergence of its moment.
        let mut shear = Vec3::zeros();
        for axis in 0..2 {
            let along = [position[axis] - STEP, position[axis] + STEP];
            let across = [position[1 - axis]];
            let (beside, sections) =
                probe.sections(crate::geometry::pair(axis, &along[..], &across[..]));
            for (k, (_, force, _)) in sections.iter().enumerate() {
                let [a, b, _] = beside.frames[k].axes;
                let moment: Matrix3<f64> = a * (a * force[3] + b * force[5]).transpose()
                    + b * (a * force[5] + b * force[4]).transpose();
                shear += moment * frame.dual(axis) * ((k as f64 - 0.5) / STEP);
            }
        }
        (values.force[6], values.force[7]) = (shear.dot(&frame.axes[0]), shear.dot(&frame.axes[1]));
    }
    values
}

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
    for (&(i, u), &(j, v)) in along_u.iter().flat_map(|u| along_v.iter().map(move |v| (u, v))) {
        let cell = patch.cell([i, j]);
        let (fields, translation) = cell.fields(&cell.gather(&state.values));
        let element = mesh.cells_before(point.part) + i * patch.axes[1].cells() + j;
        let kept = state.readings.as_ref().and_then(|readings| readings[element].as_ref());
        let probe = Probe { cell: &cell, fields, translation, state, loading, kept, element };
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
            table.push(values.profile.yielded());
        }
        table
    }

    /// Stresses (11, 22, 12, 13, 23) and the plastic strain at each point,
    /// on the layer's own axes if `material_axes`.
    pub fn stresses(
        &self,
        mesh: &Mesh,
        level: Level,
        layer: Option<usize>,
        material_axes: bool,
    ) -> Result<Vec<f64>> {
        let mut table = Vec::new();
        for Record { part, spot, values, temperature, wall, angle } in &self.0 {
            let part = &mesh.patches[*part].part;
            let (section, found) =
                (&part.zones[part.zone(spot.inside)].section, wall.find(level, layer)?);
            let angle = if material_axes { section.layers[found.0].angle } else { *angle };
            let shear = Rotation2::new(-angle)
                * wall
                    .shear_shape(found.1)
                    .component_mul(&Vector2::new(values.force[6], values.force[7]));
            let [low, high] = [0, 1].map(|k| wall.levels[found.0 + k]);
            let read = values.profile.at(found.0, ((found.1 - low) / (high - low)).clamp(0.0, 1.0));
            let (plane, plastic) = read.unwrap_or_else(|| match &values.profile.drives[..] {
                [] => (wall.stress(section, found, &values.strain, *temperature), 0.0),
                drives => (aged_stress(section, found, drives), 0.0),
            });
            table.extend(
                (turn_stress(angle) * plane).iter().chain(&shear).chain(&[plastic.max(0.0)]),
            );
        }
        Ok(table)
    }

    /// The axial stress in one family of smeared bars or ribs, a `share` of the way up them.
    pub fn smeared_stresses(&self, mesh: &Mesh, index: usize, share: f64) -> Result<Vec<f64>> {
        let one = |Record { part, spot, values, temperature, wall, .. }: &Record| {
            let part = &mesh.patches[*part].part;
            let section = &part.zones[part.zone(spot.inside)].section;
            let Some(bars) = section.smeared.get(index) else {
                refuse!(
                    "index={index} does not exist: the section here has {} families of smeared bars or ribs.",
                    section.smeared.len()
                );
            };
            let [bottom, top] = wall.faces();
            let read = values.profile.at(section.layers.len() + index, share).map(|read| read.0[0]);
            Ok(read.unwrap_or_else(|| match &values.profile.drives[..] {
                [] => {
                    bars.stress(section.offset, top - bottom, share, &values.strain, *temperature)
                }
                drives => bars.aged_stress(section.offset, top - bottom, share, drives),
            }))
        };
        self.0.iter().map(one).collect()
    }

    /// The heights of the faces and interfaces at one point.
    pub fn levels(&self, point: usize) -> &[f64] {
        &self.0[point].wall.levels
    }
}
