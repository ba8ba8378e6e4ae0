//! Which points stand for a place, and in which cells they lie.

use crate::error::{Result, refuse, short, triple};
use crate::geometry::Vec3;
use crate::mesh::{Axis, Mesh, Patch, Side};
use crate::model::Place;

/// A point of a part. Where results jump, `sides` says which side is meant, if either is.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub part: usize,
    pub at: [f64; 2],
    pub sides: [Option<Side>; 2],
    /// Above the surface, if it was given in space.
    pub height: Option<f64>,
}

impl Point {
    /// Takes the side that lies within `on`.
    pub fn within(mut self, patch: &Patch, on: &Place) -> Result<Self> {
        for axis in 0..2 {
            let (mesh, [from, to]) = (&patch.axes[axis], on.span[axis]);
            let period = if mesh.closed { patch.part.surface.range(axis) } else { 0.0 };
            let copies = [0.0, period, -period].map(|shift| self.at[axis] + shift);
            let inside =
                copies.into_iter().find(|t| (from - mesh.snap..=to + mesh.snap).contains(t));
            let Some(t) = inside.filter(|_| on.part == self.part) else {
                refuse!(
                    "the place does not lie within on=. Give a region or a part that holds it."
                );
            };
            self.at[axis] = t;
            if on.extends(axis) && on.span[axis] != patch.part.surface.span()[axis] {
                let border = [(from, Side::After), (to, Side::Before)]
                    .into_iter()
                    .find(|b| (b.0 - t).abs() <= mesh.snap);
                self.sides[axis] = border.map(|b| b.1).or(self.sides[axis]);
            }
        }
        Ok(self)
    }

    /// Whether the point is on a break, with no side chosen.
    pub fn is_undecided(&self, patch: &Patch, axis: usize) -> bool {
        let mesh = &patch.axes[axis];
        self.sides[axis].is_none()
            && mesh.line_at(self.at[axis]).is_some_and(|line| mesh.broken[line])
    }

    /// The cells along an axis whose mean gives the result, with the position in each.
    pub fn cells(&self, patch: &Patch, axis: usize) -> Vec<(usize, f64)> {
        let (mesh, t) = (&patch.axes[axis], self.at[axis]);
        let Some(line) = mesh.line_at(t) else { return vec![mesh.locate(t, Side::After)] };
        let [before, after] = [(Side::Before, 1.0), (Side::After, 0.0)]
            .map(|(side, end)| Some((mesh.beside(line, side)?, end)));
        match (mesh.broken[line], self.sides[axis]) {
            (false, _) => before.into_iter().chain(after).collect(),
            (true, Some(Side::Before)) => before.into_iter().collect(),
            (true, _) => after.into_iter().collect(),
        }
    }
}

/// Parameters along an interval: `count` evenly spaced, or else `steps` to each cell, with both
/// sides of every break.
fn parameters(
    mesh: &Axis,
    [from, to]: [f64; 2],
    count: Option<usize>,
    steps: usize,
) -> Vec<(f64, Option<Side>)> {
    if from == to {
        return vec![(from, None)];
    }
    let between =
        |a: f64, b: f64, n: usize| (1..n).map(move |k| (a + (b - a) * k as f64 / n as f64, None));
    let mut list = vec![(from, Some(Side::After))];
    let mut start = from;
    if count.is_none() {
        let inner = (0..mesh.lines.len())
            .filter(|&k| from + mesh.snap < mesh.lines[k] && mesh.lines[k] < to - mesh.snap);
        for (t, broken) in inner.map(|line| (mesh.lines[line], mesh.broken[line])) {
            list.extend(between(start, t, steps));
            list.extend(broken.then_some((t, Some(Side::Before))));
            list.push((t, Some(Side::After)));
            start = t;
        }
    }
    list.extend(between(start, to, count.map_or(steps, |count| count - 1)));
    list.push((to, Some(Side::Before)));
    list
}

/// The points of a place, running along v first, and their number along each axis.
pub fn points_of(patch: &Patch, place: &Place, count: Option<usize>) -> (Vec<Point>, [usize; 2]) {
    let [along_u, along_v] = [0, 1].map(|axis| {
        let cells = patch.axes[axis].overlaps(place.span[axis]).len();
        let (wanted, least) = if place.dimension() == 1 { (200, 8) } else { (48, 2) };
        let steps = usize::div_ceil(wanted, cells.max(1)).max(least).next_multiple_of(2);
        parameters(&patch.axes[axis], place.span[axis], count, steps)
    });
    let pairs = along_u.iter().flat_map(|u| along_v.iter().map(move |v| (u, v)));
    let points = pairs.map(|(u, v)| Point {
        part: place.part,
        at: [u.0, v.0],
        sides: [u.1, v.1],
        height: None,
    });
    (points.collect(), [along_u.len(), along_v.len()])
}

/// The parameters and the height of a target, and its distance from a shell's surface or a solid.
fn under(
    patch: &Patch,
    place: &Place,
    finder: &crate::geometry::Finder,
    target: &Vec3,
) -> ([f64; 2], f64, f64) {
    let (at, distance) = finder.nearest(target);
    if !patch.part.element.is_solid() {
        let frame = patch.part.surface.frame(at);
        return (at, (target - frame.position).dot(&frame.normal()), distance);
    }
    let (found, distance) =
        patch.nearest(target, [at[0], at[1], 0.5], &place.span, [0.0, 1.0], [Side::After; 2]);
    let height = |volume: &crate::mesh::Volume, depth| {
        volume
            .stack
            .height(depth, &volume.cell.section().levels(volume.cell.spot(volume.positions[0])))
    };
    ([found[0], found[1]], patch.with_fibre(found, [Side::After; 2], height), distance)
}

/// The point of the structure, or of `on`, under each target. A target must lie within a wall.
pub fn nearest(
    mesh: &Mesh,
    targets: &[[f64; 3]],
    on: Option<&Place>,
) -> Result<(Vec<Point>, bool)> {
    let whole = |patch: &Patch| Place { part: patch.index, span: patch.part.surface.span() };
    let places: Vec<Place> =
        on.map_or_else(|| mesh.patches.iter().map(|p| whole(p)).collect(), |on| vec![*on]);
    let finders: Vec<_> =
        places.iter().map(|p| mesh.patches[p.part].part.surface.finder(p.span)).collect();
    let (mut points, mut shared) = (Vec::new(), false);
    for target in targets {
        let found = places.iter().zip(&finders).map(|(place, finder)| {
            (place.part, under(&mesh.patches[place.part], place, finder, &(*target).into()))
        });
        let mut found: Vec<_> = found.collect();
        found.sort_by(|a, b| a.1.2.total_cmp(&b.1.2));
        let (part, (at, height, distance)) = found[0];
        let (owner, size) = (&mesh.patches[part].part, mesh.patches[part].part.surface.size);
        let reach = if owner.element.is_solid() {
            0.002 * owner.thickness(at)
        } else {
            0.501 * owner.thickness(at) + owner.section(at).offset.abs()
        };
        if distance > reach + 1e-4 * size {
            refuse!(
                "the point {} is off the surface: the nearest point, on part '{}', is {} away at {}.",
                triple(*target, size),
                owner.name,
                short((owner.surface.position(at) - Vec3::from(*target)).norm()),
                triple(owner.surface.position(at).into(), size)
            );
        }
        shared |=
            found.get(1).is_some_and(|other| other.1.2 - distance < 1e-6 * owner.surface.size);
        points.push(Point { part, at, sides: [None; 2], height: Some(height) });
    }
    Ok((points, shared))
}
