//! Forces along a rib.

use super::{Columns, Point};
use crate::element::RibPoint;
use crate::geometry::{Vec3, pair};
use crate::mesh::Mesh;
use crate::model::{Case, Model};

/// The layout of a row of [`rib_table`]. The forces are N, M, the lateral M, and T.
pub const RIB_COLUMNS: Columns =
    &[("s", 1), ("xyz", 3), ("axes", 9), ("displacement", 3), ("forces", 4)];

pub fn rib_table(
    model: &Model,
    mesh: &Mesh,
    index: usize,
    (state, case): (&[f64], &Case),
    points: &[Point],
) -> Vec<f64> {
    let rib = &model.ribs[index];
    let (patch, along) = (&*mesh.patches[rib.place.part], rib.place.line().unwrap_or(0));
    let (across, level) =
        patch.axes[1 - along].locate(rib.place.span[1 - along][0], crate::mesh::Side::After);
    let [from, to] = patch.snapped(&rib.place.span)[along];
    let on_rib = |&(cell, _): &(usize, f64)| (from..to).contains(&patch.axes[along].lines[cell]);
    let (mut table, mut s) = (Vec::new(), 0.0);
    for (k, point) in points.iter().enumerate() {
        if k > 0 {
            s += patch.part.surface.arc_length(points[k - 1].at, point.at);
        }
        let mut cells: Vec<_> = point.cells(patch, along).into_iter().filter(on_rib).collect();
        if cells.is_empty() {
            cells.push(patch.axes[along].locate(point.at[along], crate::mesh::Side::Before));
        }
        let mut row = [0.0; 19];
        for &(cell, position) in &cells {
            let section = RibPoint::new(
                rib,
                &mesh.releases[index],
                &patch.cell(pair(along, cell, across)),
                pair(along, position, level),
            );
            let moved: Vec3 =
                section.displacement().iter().map(|(i, shift)| shift * state[*i]).sum();
            let mut strains = section
                .strains
                .each_ref()
                .map(|row| row.iter().map(|(i, c)| c * state[*i]).sum::<f64>());
            strains[0] -= section.free_strain(rib, index, patch, case);
            let forces = strains.into_iter().zip(RibPoint::stiffness(rib)).map(|(e, k)| e * k);
            let [forward, side, up] = section.axes;
            let vectors = [section.site.frame.position + section.arm, forward, side, up, moved];
            let values = vectors.iter().flatten().copied().chain(forces);
            row.iter_mut().zip(values).for_each(|(sum, value)| *sum += value / cells.len() as f64);
        }
        table.push(s);
        table.extend(row);
    }
    table
}
