//! The work of the applied loads on every nodal value.

use rayon::prelude::*;

use super::RibPoint;
use crate::basis::{Grid, Panel};
use crate::error::{Interrupt, Result};
use crate::geometry::{Frame, Vec3};
use crate::mesh::{Cell, Mesh, Patch, Piece, Site};
use crate::model::{Action, Case, Face, Load, Model};

/// The loads of a case, on a state vector of this `length`.
pub fn load_vector(
    model: &Model,
    mesh: &Mesh,
    case: &Case,
    length: usize,
    interrupt: &Interrupt,
) -> Result<Vec<f64>> {
    let mut vector = vec![0.0; length];
    super::triangle::add_loads(mesh, case, &mut vector);
    for load in &case.loads {
        let patch = &*mesh.patches[load.place.part];
        if let Action::Gravity(acceleration) = load.action {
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
        if patch.part.element.is_solid() && matches!(load.action, Action::Pressure { .. }) {
            for (site, pressure) in super::wetting::wetted(mesh, load) {
                let force = site.frame.normal() * (site.frame.area * pressure);
                site.displacement()
                    .iter()
                    .for_each(|(index, shift)| vector[*index] += shift.dot(&force));
            }
            continue;
        }
        for batch in jobs(patch, load).chunks(4096) {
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

/// The pieces of cells that a load is integrated over, each with its series there.
pub(super) fn jobs<'a>(patch: &Patch, load: &'a Load) -> Vec<(Piece, Option<&'a Panel>)> {
    let on = |span, panel| patch.pieces(span).into_iter().map(move |piece| (piece, panel));
    match (load.action.distribution(), &load.action) {
        (Some(distribution), _) => {
            distribution.panels().iter().flat_map(|panel| on(&panel.span, Some(panel))).collect()
        }
        (None, Action::Gravity(_)) => on(&load.place.span, None).collect(),
        _ => Vec::new(),
    }
}

/// An integration point's share of a load, before the load's factor.
pub(super) struct Station {
    pub position: [f64; 2],
    pub frame: Frame,
    pub force: Vec3,
    /// How far along the normal the force acts.
    pub arm: f64,
    pub moment: Vec3,
}

/// Positions and weights along each axis, enough for the load's series on a piece.
pub(super) fn rules(
    cell: &Cell,
    piece: &Piece,
    panel: Option<&Panel>,
) -> [(Vec<f64>, Vec<f64>); 2] {
    [0, 1].map(|axis| {
        // The panel's series shrinks on a piece that is a small part of it.
        let extra = panel.map_or(0.0, |panel| {
            let covered = (piece.span[axis][1] - piece.span[axis][0])
                * (cell.span[axis][1] - cell.span[axis][0]);
            (panel.terms[axis] - 1) as f64
                * (2.0 * covered / (panel.span[axis][1] - panel.span[axis][0])).min(0.5)
        });
        cell.patch.rule(piece, axis, cell.patch.basis().count() + extra as usize)
    })
}

pub(super) fn stations(
    cell: &Cell,
    load: &Load,
    piece: &Piece,
    panel: Option<&Panel>,
) -> (Grid, Vec<Station>) {
    let [(us, u_weights), (vs, v_weights)] = rules(cell, piece, panel);
    let grid = cell.grid([&us, &vs]);
    let feels_wall =
        matches!(load.action, Action::Gravity(_) | Action::Pressure { face: Some(_), .. });
    let (uniform, mut wall) = (cell.section().is_uniform(), None);
    let constant = panel.filter(|panel| panel.terms == [1, 1]).map(|panel| panel.value([0.0; 2]));
    let station = |(point, mut frame): (usize, Frame)| {
        let (i, j) = (point / vs.len(), point % vs.len());
        let (position, weight) =
            ([us[i], vs[j]], u_weights[i] * v_weights[j] * piece.measure(&frame));
        if load.place.dimension() == 0 {
            frame = Site::new(cell, position).frame;
        }
        if feels_wall && (wall.is_none() || !uniform) {
            wall = Some(cell.wall(position));
        }
        let value = Vec3::from(
            constant.or_else(|| Some(panel?.value(cell.spot(position).at))).unwrap_or_default(),
        ) * weight;
        let (mut force, mut arm, mut moment) = (Vec3::zeros(), 0.0, Vec3::zeros());
        match (&load.action, &wall) {
            (Action::Pressure { face, .. }, _) => {
                let ratio = face.zip(wall.as_ref()).map_or(1.0, |(face, wall)| {
                    frame.area_ratio(wall.faces()[usize::from(face == Face::Top)])
                });
                force = frame.normal() * (value[0] * ratio);
            }
            (Action::Force(_), _) => force = value,
            (Action::Moment(_), _) => moment = value,
            (Action::LineMoment(_), _) => moment = frame.tangent(load.place.along()) * value[0],
            (Action::Gravity(acceleration), Some(wall)) if wall.mass[0] > 0.0 => {
                (force, arm) = (
                    Vec3::from(*acceleration) * (wall.mass[0] * weight),
                    wall.mass[1] / wall.mass[0],
                );
            }
            _ => {}
        }
        Station { position, frame, force, arm, moment }
    };
    let stations = cell.frames(&grid).into_iter().enumerate().map(station).collect();
    (grid, stations)
}

fn work(patch: &Patch, load: &Load, piece: &Piece, panel: Option<&Panel>) -> Vec<(usize, f64)> {
    let cell = patch.cell(piece.cell);
    if let (Action::Gravity(acceleration), true) = (&load.action, patch.part.element.is_solid()) {
        return super::SolidPoints::gauss(&cell).weight(&(*acceleration).into());
    }
    let (grid, stations) = stations(&cell, load, piece, panel);
    let mut result = Vec::with_capacity(108);
    for station in &stations {
        if station.arm == 0.0 && station.moment == Vec3::zeros() {
            continue;
        }
        let moment = station.moment + station.frame.normal().cross(&station.force) * station.arm;
        if moment != Vec3::zeros() {
            result.extend(super::component(
                &Site::new(&cell, station.position).rotation(load.place.line()),
                &moment,
            ));
        }
    }
    let scales = cell.scales();
    for component in (0..3).filter(|&c| stations.iter().any(|station| station.force[c] != 0.0)) {
        let sums =
            grid.integrate(|point| [stations[point].force[component], 0.0, 0.0, 0.0, 0.0, 0.0]);
        let entry = |[a, b]: [usize; 2]| {
            (cell.freedom(component, [a, b]), sums[a][b] * scales[0][a] * scales[1][b])
        };
        result.extend(cell.locals().map(entry));
    }
    result
}
