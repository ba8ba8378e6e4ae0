//! The work of the applied loads on every nodal value.

use rayon::prelude::*;

use super::RibPoint;
use crate::basis::Panel;
use crate::error::{Interrupt, Result};
use crate::geometry::{Frame, Vec3};
use crate::mesh::{Mesh, Patch, Piece, Site};
use crate::model::{Action, Case, Face, Load, Model};
use crate::section::Wall;

/// The loads of a case, on a state vector of this `length`.
pub fn load_vector(
    model: &Model,
    mesh: &Mesh,
    case: &Case,
    length: usize,
    interrupt: &Interrupt,
) -> Result<Vec<f64>> {
    let mut vector = vec![0.0; length];
    for load in &case.loads {
        let patch = &*mesh.patches[load.place.part];
        let mut jobs: Vec<(Piece, Option<&Panel>)> = Vec::new();
        if let Some(distribution) = load.action.distribution() {
            for panel in distribution.panels() {
                jobs.extend(
                    patch.pieces(&panel.span).into_iter().map(|piece| (piece, Some(panel))),
                );
            }
        } else if let Action::Gravity(acceleration) = load.action {
            jobs.extend(patch.pieces(&load.place.span).into_iter().map(|piece| (piece, None)));
            for (index, rib) in
                model.ribs.iter().enumerate().filter(|(_, rib)| rib.place.part == patch.index)
            {
                let weight = Vec3::from(acceleration)
                    * (load.factor * rib.material.density * rib.profile.area());
                for (point, length) in RibPoint::stations(model, mesh, index).into_iter().flatten()
                {
                    point
                        .displacement()
                        .iter()
                        .for_each(|(index, shift)| vector[*index] += shift.dot(&weight) * length);
                }
            }
        }
        for batch in jobs.chunks(4096) {
            interrupt.check()?;
            let works: Vec<_> = batch
                .par_iter()
                .with_min_len(16)
                .map(|(piece, panel)| work(patch, load, piece, *panel))
                .collect();
            works.iter().flatten().for_each(|&(index, value)| vector[index] += value * load.factor);
        }
    }
    Ok(vector)
}

/// The force and the moment of a load, per unit of its place.
fn density(load: &Load, frame: &Frame, value: [f64; 3], wall: &Wall) -> [Vec3; 2] {
    match &load.action {
        Action::Pressure { face, .. } => {
            let ratio = face
                .map_or(1.0, |face| frame.area_ratio(wall.faces()[usize::from(face == Face::Top)]));
            [frame.normal() * (value[0] * ratio), Vec3::zeros()]
        }
        Action::Force(_) => [value.into(), Vec3::zeros()],
        Action::Moment(_) => [Vec3::zeros(), value.into()],
        Action::LineMoment(_) => {
            [Vec3::zeros(), frame.tangent(load.place.line().unwrap_or(0)) * value[0]]
        }
        Action::Gravity(acceleration) => {
            let acceleration = Vec3::from(*acceleration);
            [acceleration * wall.mass, frame.normal().cross(&acceleration) * wall.mass_moment]
        }
        _ => [Vec3::zeros(); 2],
    }
}

fn work(patch: &Patch, load: &Load, piece: &Piece, panel: Option<&Panel>) -> Vec<(usize, f64)> {
    let cell = patch.cell(piece.cell);
    let [(us, u_weights), (vs, v_weights)] = [0, 1].map(|axis| {
        // The panel's series shrinks on a piece that is a small part of it.
        let extra = panel.map_or(0.0, |panel| {
            let covered = (piece.span[axis][1] - piece.span[axis][0])
                * (cell.span[axis][1] - cell.span[axis][0]);
            (panel.terms[axis] - 1) as f64
                * (2.0 * covered / (panel.span[axis][1] - panel.span[axis][0])).min(0.5)
        });
        piece.rule(axis, patch.basis().count() + extra as usize)
    });
    let grid = cell.grid([&us, &vs]);
    let (uniform, mut wall) = (cell.section().is_uniform(), cell.wall([0.5; 2]));
    let mut result = Vec::new();
    let mut forces = Vec::with_capacity(us.len() * vs.len());
    for (point, mut frame) in cell.frames(&grid).into_iter().enumerate() {
        let (i, j) = (point / vs.len(), point % vs.len());
        let position = [us[i], vs[j]];
        let weight = u_weights[i] * v_weights[j] * piece.measure(&frame);
        if load.place.dimension() == 0 {
            frame = Site::new(&cell, position).frame;
        }
        if !uniform {
            wall = cell.wall(position);
        }
        let value = panel.map_or([0.0; 3], |panel| panel.value(cell.spot(position).at));
        let [force, moment] = density(load, &frame, value, &wall).map(|vector| vector * weight);
        forces.push(force);
        if moment != Vec3::zeros() {
            let rotation = Site::new(&cell, position).rotation(load.place.line());
            result.extend(super::component(&rotation, &moment));
        }
    }
    let scales = cell.scales();
    for component in 0..3 {
        let sums = grid.integrate(|point| [forces[point][component], 0.0, 0.0, 0.0, 0.0, 0.0]);
        let entry = |[a, b]: [usize; 2]| {
            (cell.freedom(component, [a, b]), sums[a][b] * scales[0][a] * scales[1][b])
        };
        result.extend(cell.locals().map(entry));
    }
    result
}
