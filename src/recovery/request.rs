//! Where results are wanted.

use serde::Deserialize;

use super::{Point, Scope, nearest, points_of};
use crate::error::Result;
use crate::mesh::{Mesh, Side};
use crate::model::Place;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Request {
    /// A place, or else `targets` in space.
    pub place: Option<Place>,
    targets: Vec<[f64; 3]>,
    pub on: Option<Place>,
    /// A sheet, with the cells that `targets` may lie on.
    on_cells: Option<(usize, Vec<usize>)>,
    /// Instead of a place or targets.
    facets: Option<OnSheet>,
    pub count: Option<usize>,
    pub axis: Option<[f64; 3]>,
}

/// Points of a sheet.
#[derive(Deserialize)]
struct OnSheet {
    sheet: usize,
    /// The cells and the weights of their corners. A second list is the other side of any jump.
    sides: Vec<(Vec<usize>, Vec<[f64; 3]>)>,
    shape: [usize; 2],
    is_line: bool,
}

impl OnSheet {
    fn points(&self, side: usize) -> Option<Vec<Point>> {
        let (cells, shares) = self.sides.get(side)?;
        Some(
            cells
                .iter()
                .zip(shares)
                .map(|(cell, shares)| Point::on_sheet(self.sheet, *cell, *shares))
                .collect(),
        )
    }
}

impl Request {
    pub fn is_line(&self) -> bool {
        self.place.is_some_and(|place| place.line().is_some())
            || self.facets.as_ref().is_some_and(|facets| facets.is_line)
    }

    /// The same points on the other side of any jump on which no side was chosen.
    pub fn other_side(&self, mesh: &Mesh, points: &[Point]) -> Option<Vec<Point>> {
        if let Some(facets) = &self.facets {
            return facets.points(1);
        }
        let undecided = |point: &Point, axis| {
            point.facet.is_none() && point.is_undecided(&mesh.patches[point.part], axis)
        };
        let flip = |point: &Point| Point {
            sides: [0, 1]
                .map(|k| if undecided(point, k) { Some(Side::Before) } else { point.sides[k] }),
            ..*point
        };
        points
            .iter()
            .any(|point| undecided(point, 0) || undecided(point, 1))
            .then(|| points.iter().map(flip).collect())
    }

    /// The points, their number along each axis, and whether two parts could claim one.
    pub fn points(&self, mesh: &Mesh) -> Result<(Vec<Point>, [usize; 2], bool)> {
        if let Some(facets) = &self.facets {
            return Ok((facets.points(0).unwrap_or_default(), facets.shape, false));
        }
        let scope = match (&self.on, &self.on_cells) {
            (Some(place), _) => Scope::Place(place),
            (_, Some((sheet, cells))) => Scope::Cells(*sheet, cells),
            _ => Scope::Anywhere,
        };
        let (mut points, shape, shared) = match &self.place {
            Some(place) => {
                let (points, shape) = points_of(&mesh.patches[place.part], place, self.count);
                (points, shape, false)
            }
            None => {
                let (points, shared) = nearest(mesh, &self.targets, scope)?;
                (points, [self.targets.len(), 1], shared)
            }
        };
        if let Some(on) = &self.on {
            for point in &mut points {
                *point = point.within(&mesh.patches[point.part], on)?;
            }
        }
        Ok((points, shape, shared))
    }
}
