//! Ties: conditions that hold in the mean against every shape function of a line or region.
//!
//! One mechanism serves joints, breaks of smoothness, clamps and inclined supports. See
//! `docs/theory.md` for why the conditions are weak and how their multipliers are solved.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use faer::Mat;

use super::{Element, RibPoint, Row, component, dense, involved, product};
use crate::geometry::Vec3;
use crate::mesh::{Freedom, Patch, Site};
use crate::model::{Case, Model, Place};

/// The give of a tie, relative to the elements beside it. It lets conditions repeat each other.
const SLACK: f64 = 1e-9;

/// The stiffness of a tie without multipliers, relative to the elements beside it.
const PENALTY: f64 = 1e6;

#[derive(Clone, Copy, PartialEq)]
pub enum Enforcement {
    /// Exact and well conditioned, but the matrix is indefinite.
    Multipliers,
    /// Good to about six digits, with a positive definite matrix.
    Penalty,
}

/// What is compared between a site and its partner, or the ground.
#[derive(Clone, Copy, Debug)]
pub enum Gap {
    /// Displacement along a direction.
    Shift(Vec3),
    /// Rotation about an axis. `along` names the lines whose turn counts as each site's drill.
    Turn { about: Vec3, along: [Option<usize>; 2] },
    /// Transverse shear along a direction: the twist of the normals on a line.
    Twist(Vec3),
}

impl Gap {
    /// Rotation about the line along `axis`, which has no part of drill.
    pub fn about_line(site: &Site, axis: usize) -> Self {
        Self::Turn { about: site.frame.tangent(axis), along: [None; 2] }
    }

    fn row(&self, site: &Site, partner: Option<&Site>) -> Row {
        let mut row = match self {
            Self::Shift(direction) => component(&site.displacement(), direction),
            Self::Turn { about, along } => component(&site.rotation(along[0]), about),
            Self::Twist(direction) => component(&site.shear(), direction),
        };
        let Some(partner) = partner else { return row };
        match self {
            Self::Shift(direction) => {
                row.extend(component(&partner.displacement(), &-direction));
                // Unlike meshes part by a hair. A rigid arm bridges it, so moments still balance.
                let arm = site.frame.position - partner.frame.position;
                if arm.norm() > 1e-13 * site.frame.position.norm().max(site.frame.area.sqrt()) {
                    row.extend(component(&partner.rotation(None), &direction.cross(&arm)));
                }
            }
            Self::Turn { about, along } => {
                row.extend(component(&partner.rotation(along[1]), &-about))
            }
            Self::Twist(direction) => {
                let sign = site.frame.normal().dot(&partner.frame.normal()).signum();
                row.extend(component(&partner.shear(), &(direction * -sign)));
            }
        }
        row
    }
}

/// What a family of conditions belongs to. Conditions of one owner share their test functions.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Owner {
    Support(usize),
    /// A break within a part: the part, the axis across the line, and the line.
    Break([usize; 3]),
    /// The dependent side of a joint, named likewise.
    Joint([usize; 3]),
    /// A point condition on a rib: a running number, and the support that takes its force.
    Point(usize, Option<usize>),
}

/// One condition at one integration point.
pub struct Condition<'a> {
    pub owner: Owner,
    /// Tells apart the conditions of one owner.
    pub kind: usize,
    pub gap: Gap,
    pub site: &'a Site,
    pub partner: Option<&'a Site>,
    /// The length or area that the point stands for.
    pub weight: f64,
    /// The axes along which the tied place extends.
    pub extends: [bool; 2],
    /// The gap's value in each case. Empty means zero.
    pub imposed: Vec<f64>,
}

struct Station {
    row: Row,
    imposed: Vec<f64>,
}

/// One weak condition as it is summed up.
#[derive(Default)]
struct Mean {
    /// Stations of the group, with the weighted value of the test function at each.
    terms: Vec<(usize, f64)>,
    norm: f64,
    stiffness: f64,
}

/// The weak conditions whose test functions belong to one node.
#[derive(Default)]
struct Group {
    stations: Vec<Arc<Station>>,
    means: BTreeMap<(usize, [usize; 2]), Mean>,
}

#[derive(Default)]
pub struct Ties {
    groups: BTreeMap<(Owner, [usize; 2]), Group>,
    /// The last cell looked at, with its size and its wall's typical stiffnesses.
    scale: Option<([usize; 3], [f64; 3])>,
    /// The lines of ribs, with their axial and bending stiffnesses.
    ribs: Vec<(Place, [f64; 2])>,
}

impl Ties {
    pub fn new(model: &Model) -> Self {
        let stiffness = |rib| {
            let [axial, strong, weak, ..] = RibPoint::stiffness(rib);
            [axial, strong.max(weak)]
        };
        Self {
            ribs: model.ribs.iter().map(|rib| (rib.place, stiffness(rib))).collect(),
            ..Self::default()
        }
    }

    /// An owner that no other condition has.
    pub fn point(&self, support: Option<usize>) -> Owner {
        Owner::Point(self.groups.len(), support)
    }

    pub fn add(&mut self, patch: &Patch, condition: Condition) {
        let Condition { owner, kind, gap, site, partner, weight, extends, imposed } = condition;
        let station = Arc::new(Station { row: gap.row(site, partner), imposed });
        let [size, membrane, bending] = self.scale(patch, site.cell);
        let whole =
            if let Gap::Shift(_) = gap { membrane + 12.0 * bending / size / size } else { bending };
        let stiffness = whole / size.powi(extends.iter().map(|&e| i32::from(e)).sum());
        // Shear angles jump at a break, and so must the functions that test them.
        let jumps = patch.part.element.has_shear() && !matches!(gap, Gap::Shift(_));
        let [along_u, along_v] = [0, 1].map(|axis| tests(patch, site, axis, extends[axis], jumps));
        for &(node_u, function_u, value_u) in &along_u {
            for &(node_v, function_v, value_v) in &along_v {
                let group = self.groups.entry((owner, [node_u, node_v])).or_default();
                if !group.stations.last().is_some_and(|last| Arc::ptr_eq(last, &station)) {
                    group.stations.push(station.clone());
                }
                let mean = group.means.entry((kind, [function_u, function_v])).or_default();
                let value = value_u * value_v;
                mean.terms.push((group.stations.len() - 1, value * weight));
                mean.norm += value * value * weight;
                mean.stiffness += value * value * weight * stiffness;
            }
        }
    }

    fn scale(&mut self, patch: &Patch, index: [usize; 2]) -> [f64; 3] {
        match self.scale {
            Some((key, scale)) if key == [patch.index, index[0], index[1]] => scale,
            _ => {
                let cell = patch.cell(index);
                let [u, v] = cell.frame([0.5; 2]).tangents;
                let size = u.norm().min(v.norm());
                let mut stiffness = cell.wall([0.5; 2]).typical_stiffness();
                // A rib's forces pass through the ties beside it too.
                for (line, own) in self.ribs.iter().filter(|rib| rib.0.part == patch.index) {
                    let span = patch.snapped(&line.span);
                    if (0..2)
                        .all(|k| span[k][0] <= cell.span[k][1] && cell.span[k][0] <= span[k][1])
                    {
                        stiffness = [0, 1].map(|k| stiffness[k] + own[k] / size);
                    }
                }
                self.scale
                    .insert(([patch.index, index[0], index[1]], [size, stiffness[0], stiffness[1]]))
                    .1
            }
        }
    }

    /// One element for each node of each owner. Multipliers are numbered from `first`.
    pub fn finish(self, enforcement: Enforcement, mut first: usize) -> Vec<Tie> {
        let mut ties = Vec::new();
        for ((owner, _), group) in self.groups {
            let freedoms = involved(group.stations.iter().map(|station| &station.row));
            if freedoms.is_empty() {
                continue;
            }
            // Scaled so that the sum of the squared conditions is an energy like an element's.
            let mut means = Mat::zeros(group.means.len(), group.stations.len());
            for (row, mean) in group.means.values().enumerate() {
                for &(station, weight) in &mean.terms {
                    means[(row, station)] += weight * mean.stiffness.sqrt() / mean.norm;
                }
            }
            let gaps = dense(group.stations.iter().map(|station| &station.row), &freedoms);
            let cases =
                group.stations.iter().map(|station| station.imposed.len()).max().unwrap_or(0);
            let imposed = Mat::from_fn(group.stations.len(), cases, |station, case| {
                group.stations[station].imposed.get(case).copied().unwrap_or(0.0)
            });
            let count = if enforcement == Enforcement::Multipliers { means.nrows() } else { 0 };
            let multipliers = (first..first + count).map(|index| Freedom { index, scale: 1.0 });
            ties.push(Tie {
                support: match owner {
                    Owner::Support(index) | Owner::Point(_, Some(index)) => Some(index),
                    _ => None,
                },
                conditions: product(means.as_ref(), gaps.as_ref()),
                imposed: product(means.as_ref(), imposed.as_ref()),
                freedoms: freedoms.into_iter().chain(multipliers).collect(),
                multipliers: first..first + count,
            });
            first += count;
        }
        ties
    }
}

/// The test functions along one axis at a site: node, number and value.
fn tests(
    patch: &Patch,
    site: &Site,
    axis: usize,
    extends: bool,
    jumps: bool,
) -> Vec<(usize, usize, f64)> {
    if !extends {
        return vec![(0, 0, 1.0)];
    }
    let (mesh, basis, cell) = (&patch.axes[axis], patch.basis(), site.cell[axis]);
    let (values, length) =
        (basis.at(site.position[axis])[0], mesh.lines[cell + 1] - mesh.lines[cell]);
    let functions = if jumps { &mesh.shear } else { &mesh.displacement };
    let test = |local: usize| {
        let value = values[local] * length.powi((local % basis.order()) as i32);
        (mesh.node(cell + local / basis.order()), functions.of_cell[cell][local], value)
    };
    (0..basis.count()).map(test).collect()
}

/// The conditions `C u = g` of one node, with the energy `m (Cu - g) + (Cu - g)^2 / 2 - slack m^2 / 2`.
pub struct Tie {
    support: Option<usize>,
    conditions: Mat<f64>,
    imposed: Mat<f64>,
    /// Nodal values, then multipliers.
    freedoms: Vec<Freedom>,
    multipliers: Range<usize>,
}

impl Tie {
    pub fn multipliers(&self) -> Range<usize> {
        self.multipliers.clone()
    }

    fn spring(&self) -> f64 {
        if self.multipliers.is_empty() { PENALTY } else { 1.0 }
    }
}

impl Element for Tie {
    fn freedoms(&self) -> &[Freedom] {
        &self.freedoms
    }

    fn stiffness(&self) -> Mat<f64> {
        let (c, n) = (&self.conditions, self.conditions.ncols());
        let square = product(c.transpose(), c.as_ref());
        Mat::from_fn(self.freedoms.len(), self.freedoms.len(), |i, j| match (i < n, j < n) {
            (true, true) => self.spring() * square[(i, j)],
            (true, false) => c[(j - n, i)],
            (false, true) => c[(i - n, j)],
            (false, false) => -SLACK * f64::from(i == j),
        })
    }

    fn forces(&self, local: &Mat<f64>, cases: &[Case]) -> (Mat<f64>, Vec<f64>) {
        let (c, n) = (&self.conditions, self.conditions.ncols());
        let mut gaps = product(c.as_ref(), local.subrows(0, n));
        if self.imposed.ncols() > 0 {
            gaps -= &self.imposed;
        }
        let multiplier =
            |i: usize, j: usize| if self.multipliers.is_empty() { 0.0 } else { local[(n + i, j)] };
        let pull = Mat::from_fn(c.nrows(), cases.len(), |i, j| {
            multiplier(i, j) + self.spring() * gaps[(i, j)]
        });
        let nodal = product(c.transpose(), pull.as_ref());
        let forces = Mat::from_fn(local.nrows(), cases.len(), |i, j| {
            if i < n { nodal[(i, j)] } else { gaps[(i - n, j)] - SLACK * local[(i, j)] }
        });
        let energy =
            |j| SLACK * (0..c.nrows()).map(|i| multiplier(i, j).powi(2)).sum::<f64>() / 2.0;
        (forces, (0..cases.len()).map(energy).collect())
    }

    fn support(&self) -> Option<usize> {
        self.support
    }

    fn is_tie(&self) -> bool {
        true
    }
}
