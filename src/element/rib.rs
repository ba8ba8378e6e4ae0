//! Ribs: beams whose cross-sections turn with the shell along one of its lines.

use faer::Mat;

use super::tie::{Condition, Gap, Ties};
use super::{Element, Row, boxed, component, dense, involved, product, weighted};
use crate::basis::{Hermite, Spot, gauss};
use crate::error::{Result, refuse};
use crate::geometry::{Vec3, pair};
use crate::mesh::{Cell, Form, Freedom, Mesh, Patch, Release, Side, Site, tolerance};
use crate::model::{Action, Case, Face, Hold, Model, Place, Rib};

/// The step, in a cell's coordinates, of central differences along a rib.
const STEP: f64 = 1e-4;

/// One cross-section of a rib.
pub struct RibPoint {
    pub site: Site,
    /// From the shell's surface to the centroid.
    pub arm: Vec3,
    /// Along the rib, sideways and up: orthonormal and right-handed.
    pub axes: [Vec3; 3],
    /// The length of the centroid's line per unit length of the shell's.
    pub stretch: f64,
    /// Axial strain, curvature that stretches the top, curvature that stretches the side,
    /// twist, and transverse shear.
    pub strains: [Row; 5],
    rotation: Form,
    along: usize,
}

/// The site of a cross-section, its arm, and the direction of its height.
fn place_section(rib: &Rib, cell: &Cell, along: usize, position: [f64; 2]) -> (Site, Vec3, Vec3) {
    let site = Site::new(cell, position);
    let (tangent, normal) = (site.frame.tangent(along), site.frame.normal());
    let side = rib.up.map_or(normal, Vec3::from).cross(&tangent).normalize();
    let up = tangent.cross(&side);
    let [bottom, top] = cell.wall(position).faces();
    let outward = up * (rib.profile.height / 2.0).copysign(up.dot(&normal) + 1e-9);
    let seat = match rib.face {
        None => normal * (bottom + top) / 2.0,
        Some(Face::Top) => normal * top + outward,
        Some(Face::Bottom) => normal * bottom - outward,
    };
    (site, seat + side * rib.offset[0] + up * rib.offset[1], up)
}

impl RibPoint {
    fn exact(
        rib: &Rib,
        releases: &[Release],
        cell: &Cell,
        along: usize,
        position: [f64; 2],
    ) -> Self {
        let shifted = |step: f64| {
            place_section(
                rib,
                cell,
                along,
                pair(along, position[along] + step, position[1 - along]),
            )
        };
        let [(before, arm_before, _), (site, arm, up), (after, arm_after, _)] =
            [-STEP, 0.0, STEP].map(shifted);
        let (tangent, run) =
            (site.frame.tangent(along), 2.0 * STEP * site.frame.tangents[along].norm());
        let slope = tangent + (arm_after - arm_before) / run;
        let (stretch, forward) = (slope.norm(), slope.normalize());
        let side = up.cross(&forward).normalize();
        let axes = [forward, side, forward.cross(&side)];

        let rotation = |site: &Site| {
            let own = releases.iter().filter(|release| release.cell == cell.index[along]);
            let turn = |r: &Release| {
                (
                    r.freedom,
                    site.frame.tangent(along) * r.shape(cell.patch.basis(), site.position[along]),
                )
            };
            site.rotation(Some(along)).into_iter().chain(own.map(turn)).collect::<Form>()
        };
        let mut bending = rotation(&after);
        bending.extend(rotation(&before).into_iter().map(|(index, turn)| (index, -turn)));
        let rate = |about: Vec3| component(&bending, &(about / (run * stretch)));
        let mut axial =
            component(&site.slope(along), &(tangent * (tangent.dot(&forward) / stretch)));
        axial.extend(rate(arm.cross(&forward)));
        let shear = component(&site.shear(), &(tangent / stretch));
        let strains = [axial, rate(side), rate(-axes[2]), rate(forward), shear];
        Self { rotation: rotation(&site), site, arm, axes, stretch, strains, along }
    }

    pub fn new(rib: &Rib, releases: &[Release], cell: &Cell, position: [f64; 2]) -> Self {
        let along = rib.place.line().unwrap_or(0);
        let position = cell.off_pole(position, 1e-3);
        let mut point = Self::exact(rib, releases, cell, along, position);
        if cell.patch.basis() == Hermite::Cubic {
            // A linear axial strain through two Gauss points keeps a curved cubic from locking.
            let [a, b] = [0, 1].map(|k| gauss(2)[k].0);
            let through = [(a, b), (b, a)].into_iter().flat_map(|(own, other)| {
                let [axial, ..] =
                    Self::exact(rib, releases, cell, along, pair(along, own, position[1 - along]))
                        .strains;
                let weight = (position[along] - other) / (own - other);
                axial.into_iter().map(move |(index, value)| (index, value * weight))
            });
            point.strains[0] = through.collect();
        }
        point
    }

    /// The stiffness that goes with each strain.
    pub fn stiffness(rib: &Rib) -> [f64; 5] {
        let (young, shear) = (rib.material.moduli[0], rib.material.shear_moduli[0]);
        let (area, [strong, weak]) = (rib.profile.area(), rib.profile.inertia());
        [
            young * area,
            young * strong,
            young * weak,
            shear * rib.profile.torsion(),
            5.0 / 6.0 * shear * area,
        ]
    }

    /// The displacement of the centroid.
    pub fn displacement(&self) -> Form {
        let mut form = self.site.displacement();
        form.extend(self.rotation.iter().map(|(index, turn)| (*index, turn.cross(&self.arm))));
        form
    }

    /// The axial strain at which a case's temperature leaves rib `index` free of force.
    pub fn free_strain(&self, rib: &Rib, index: usize, patch: &Patch, case: &Case) -> f64 {
        let (across, spot) = (1 - self.along, self.site.spot);
        let axis = &patch.axes[across];
        let line = axis.line_at(spot.at[across]).unwrap_or(0);
        // On the border of a heated region, the rib takes the mean of the two sides.
        let sides = [(Side::Before, 1), (Side::After, 0)].into_iter().filter_map(|(side, end)| {
            let t = axis.lines[axis.beside(line, side)? + end];
            let inside = t + if end == 0 { 2.0 } else { -2.0 } * axis.snap;
            let spot = Spot {
                at: pair(across, t, spot.at[self.along]),
                inside: pair(across, inside, spot.inside[self.along]),
            };
            Some(case.temperature(patch.index, spot)[0])
        });
        let sides: Vec<f64> = sides.collect();
        let own = case.loads.iter().map(|load| match &load.action {
            Action::RibTemperature { rib, value } if *rib == index => {
                load.factor * value.value(spot)[0]
            }
            _ => 0.0,
        });
        // The arm grows with the wall, which takes up part of a curved rib's expansion.
        let share = self.site.frame.tangent(self.along).dot(&self.axes[0]) / self.stretch;
        rib.material.expansion[0]
            * (sides.iter().sum::<f64>() / sides.len() as f64 * share + own.sum::<f64>())
    }

    /// The Gauss points of a rib, by cell, each with the length that it stands for.
    pub fn stations(model: &Model, mesh: &Mesh, index: usize) -> Vec<Vec<(Self, f64)>> {
        let (rib, releases) = (&model.ribs[index], &mesh.releases[index]);
        let patch = &mesh.patches[rib.place.part];
        let along = rib.place.line().unwrap_or(0);
        let in_cell = |piece: &crate::mesh::Piece| {
            let (cell, (positions, weights)) =
                (patch.cell(piece.cell), piece.rule(along, patch.basis().count()));
            let station = |(t, weight): (f64, f64)| {
                let point =
                    Self::new(rib, releases, &cell, pair(along, t, piece.span[1 - along][0]));
                let length = weight * piece.measure(&point.site.frame) * point.stretch;
                (point, length)
            };
            positions.into_iter().zip(weights).map(station).collect()
        };
        patch.pieces(&patch.snapped(&rib.place.span)).iter().map(in_cell).collect()
    }
}

/// What a rib covers of one cell.
struct Segment {
    freedoms: Vec<Freedom>,
    /// Five strains at each station, with their weighted stiffnesses and free values by case.
    strains: Mat<f64>,
    stiffness: Vec<f64>,
    free: Mat<f64>,
    /// Three displacements and three rotations at each station, with their weighted inertias.
    motions: Mat<f64>,
    inertia: Vec<f64>,
}

impl Segment {
    fn new(model: &Model, index: usize, patch: &Patch, stations: &[(RibPoint, f64)]) -> Self {
        let rib = &model.ribs[index];
        let strains: Vec<&Row> = stations.iter().flat_map(|(point, _)| &point.strains).collect();
        let mut motions = Vec::new();
        for (point, _) in stations {
            for form in [point.displacement(), point.rotation.clone()] {
                motions.extend(point.axes.iter().map(|axis| component(&form, axis)));
            }
        }
        let (area, [strong, weak]) = (rib.profile.area(), rib.profile.inertia());
        let inertia =
            [area, area, area, strong + weak, strong, weak].map(|i| i * rib.material.density);
        let freedoms = involved(strains.iter().copied().chain(&motions));
        let free = |row: usize, case: usize| match row % 5 {
            0 if model.cases[case].imposes() => {
                stations[row / 5].0.free_strain(rib, index, patch, &model.cases[case])
            }
            _ => 0.0,
        };
        Self {
            free: Mat::from_fn(strains.len(), model.cases.len(), free),
            strains: dense(strains.into_iter(), &freedoms),
            stiffness: stations
                .iter()
                .flat_map(|s| RibPoint::stiffness(rib).map(|k| k * s.1))
                .collect(),
            motions: dense(motions.iter(), &freedoms),
            inertia: stations.iter().flat_map(|s| inertia.map(|i| i * s.1)).collect(),
            freedoms,
        }
    }
}

impl Element for Segment {
    fn freedoms(&self) -> &[Freedom] {
        &self.freedoms
    }

    fn stiffness(&self) -> Mat<f64> {
        weighted(&self.strains, &self.stiffness, &self.strains)
    }

    fn mass(&self) -> Option<Mat<f64>> {
        Some(weighted(&self.motions, &self.inertia, &self.motions))
    }

    fn forces(&self, local: &Mat<f64>, cases: &[Case]) -> (Mat<f64>, Vec<f64>) {
        let strains = product(self.strains.as_ref(), local.as_ref()) - &self.free;
        let energy = |case| {
            strains.col(case).iter().zip(&self.stiffness).map(|(e, k)| k * e * e / 2.0).sum()
        };
        (weighted(&self.strains, &self.stiffness, &strains), (0..cases.len()).map(energy).collect())
    }
}

pub fn add_ribs(
    model: &Model,
    mesh: &Mesh,
    all: &mut Vec<Box<dyn Element>>,
    ties: &mut Ties,
) -> Result<()> {
    let mut ends: Vec<End> = Vec::new();
    for (index, rib) in model.ribs.iter().enumerate() {
        let patch = &*mesh.patches[rib.place.part];
        for stations in RibPoint::stations(model, mesh, index) {
            for (point, _) in &stations {
                let (tangent, name) = (point.site.frame.tangent(point.along), &patch.part.name);
                if rib.up.is_some_and(|up| tangent.cross(&Vec3::from(up)).norm() < 0.1) {
                    refuse!(
                        "a rib on part '{name}' runs along its own up= direction. Choose a direction across the rib."
                    );
                }
                if tangent.dot(&point.axes[0]) * point.stretch < 0.1 {
                    refuse!(
                        "a rib on part '{name}' reaches the centre of curvature of its line. Make it lower, or move it."
                    );
                }
            }
            all.push(boxed(Segment::new(model, index, patch, &stations)));
        }
        let (along, span) = (rib.place.line().unwrap_or(0), patch.snapped(&rib.place.span));
        let end = |t: f64, side: Side| End {
            patch,
            along,
            site: patch.site(pair(along, t, span[1 - along][0]), pair(along, side, Side::After)),
        };
        let axis = &patch.axes[along];
        let crossed = axis
            .lines
            .iter()
            .zip(&axis.broken)
            .filter(|&(&t, &broken)| broken && span[along][0] < t && t < span[along][1]);
        for (&t, _) in crossed {
            let (before, after) = (end(t, Side::Before), end(t, Side::After));
            before.tie(Some(&after), &[before.site.frame.normal()], None, ties);
        }
        ends.extend([end(span[along][0], Side::After), end(span[along][1], Side::Before)]);
    }
    ends.retain(|end| end.patch.part.surface.pole_under(&end.place().span).is_none());
    for (k, end) in ends.iter().enumerate() {
        end.hold(model, ties);
        if let Some(other) = ends[..k].iter().find(|other| end.continues(other, model, mesh)) {
            end.tie(Some(other), &end.site.frame.axes, None, ties);
        }
    }
    Ok(())
}

/// Where a rib ends or crosses a break. The shell does not keep it from kinking sideways there.
struct End<'a> {
    patch: &'a Patch,
    along: usize,
    site: Site,
}

impl End<'_> {
    fn place(&self) -> Place {
        Place { part: self.patch.index, span: self.site.spot.at.map(|t| [t; 2]) }
    }

    fn lies_on(&self, line: &Place) -> bool {
        let near = |axis: usize| {
            let ([from, to], snap) = (line.span[axis], self.patch.axes[axis].snap);
            (from - snap..=to + snap).contains(&self.site.spot.at[axis])
        };
        line.part == self.patch.index && near(0) && near(1)
    }

    fn tie(&self, other: Option<&Self>, axes: &[Vec3], support: Option<usize>, ties: &mut Ties) {
        let (owner, along) =
            (ties.point(support), [Some(self.along), other.map(|other| other.along)]);
        for (kind, &about) in axes.iter().enumerate() {
            let (gap, site, partner) =
                (Gap::Turn { about, along }, &self.site, other.map(|other| &other.site));
            let (weight, extends, imposed) = (1.0, [false; 2], Vec::new());
            ties.add(
                self.patch,
                Condition { owner, kind, gap, site, partner, weight, extends, imposed },
            );
        }
    }

    /// A clamp or a plane of symmetry across the end holds the rib's sideways rotation too.
    fn hold(&self, model: &Model, ties: &mut Ties) {
        for (index, support) in model.supports.iter().enumerate() {
            if support.place.extends(1 - self.along) && self.lies_on(&support.place) {
                let about = match support.hold {
                    Hold::Clamp => self.site.frame.normal(),
                    Hold::Symmetry(normal) => {
                        self.site.frame.tangent(1 - self.along).cross(&Vec3::from(normal))
                    }
                    _ => continue,
                };
                self.tie(None, &[about], Some(index), ties);
            }
        }
    }

    /// Whether another rib goes on from this end, in the same part or across a rigid joint.
    fn continues(&self, other: &Self, model: &Model, mesh: &Mesh) -> bool {
        let distance = (self.site.frame.position - other.site.frame.position).norm();
        let joined = mesh.junctions.iter().any(|junction| {
            let label = |end: &Self| {
                junction.lines.iter().position(|line| end.lies_on(line)).map(|k| junction.labels[k])
            };
            label(self).is_some() && label(self) == label(other)
        });
        let related =
            if self.patch.index == other.patch.index { self.along == other.along } else { joined };
        related && distance < 2.0 * tolerance(model, [&self.place(), &other.place()])
    }
}
