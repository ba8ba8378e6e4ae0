//! Resultants of the loads, and of the forces that each support exerts on the structure.

use std::collections::HashMap;

use nalgebra::{DMatrix, DVector};

use crate::geometry::{Vec3, pair};
use crate::mesh::{Mesh, Patch};
use crate::model::Place;
use crate::system::System;

/// A force, and a moment about the origin.
#[derive(Clone, Copy, Default)]
pub struct Resultant {
    pub force: Vec3,
    pub moment: Vec3,
}

/// The patch, displacement function and component of an entry of the state vector.
fn identify(mesh: &Mesh, index: usize) -> Option<(&Patch, usize, usize)> {
    let patch = &mesh.patches[mesh.patches.partition_point(|patch| patch.first <= index) - 1];
    let local = index - patch.first;
    (local < 3 * patch.geometry.len()).then_some((patch, local / 3, local % 3))
}

impl Resultant {
    /// Adds a force on one nodal value, by its work in the rigid motions.
    fn add(&mut self, mesh: &Mesh, index: usize, value: f64) {
        if let Some((patch, function, component)) = identify(mesh, index) {
            self.add_vector(patch, function, Vec3::ith(component, value));
        }
    }

    fn add_vector(&mut self, patch: &Patch, function: usize, force: Vec3) {
        self.force += if patch.is_value(function) { force } else { Vec3::zeros() };
        self.moment += patch.geometry[function].cross(&force);
    }
}

/// The resultant of a load vector.
pub fn applied(mesh: &Mesh, loads: &[f64]) -> Resultant {
    let mut resultant = Resultant::default();
    for patch in &mesh.patches {
        (0..patch.geometry.len()).for_each(|function| {
            resultant.add_vector(patch, function, patch.vector(loads, function))
        });
    }
    resultant
}

/// The reaction of every support in every case, from the states, loads and internal forces.
pub fn reactions(
    system: &System,
    states: &[Vec<f64>],
    loads: &[Vec<f64>],
    forces: &[Vec<f64>],
) -> Vec<Vec<Resultant>> {
    let (mesh, supports) = (&system.mesh, &system.model.supports);
    let mut all = vec![vec![Resultant::default(); supports.len()]; states.len()];
    for element in &system.elements.all {
        let Some(support) = element.support() else { continue };
        let (local, _) = system.forces(&**element, states);
        for (case, reactions) in all.iter_mut().enumerate() {
            for (freedom, force) in element.freedoms().iter().zip(local.col_as_slice(case)) {
                reactions[support].add(mesh, freedom.index, -force * freedom.scale);
            }
        }
    }
    let mut held = system.elements.held.clone();
    held.sort_unstable();
    held.dedup();
    let groups: Vec<&[(usize, usize)]> = held.chunk_by(|a, b| a.0 == b.0).collect();
    let sole: HashMap<usize, usize> =
        groups.iter().filter(|group| group.len() == 1).map(|group| group[0]).collect();
    for group in groups {
        let index = group[0].0;
        let guides: Vec<Vec<(usize, f64)>> = (group.iter().filter(|_| group.len() > 1))
            .map(|&(_, support)| {
                own_share(mesh, &supports[support].place, index, |k| sole.get(&k) == Some(&support))
            })
            .collect();
        for (case, reactions) in all.iter_mut().enumerate() {
            let residual = |index: usize| forces[case][index] - loads[case][index];
            let shares: Vec<f64> = guides
                .iter()
                .map(|guide| guide.iter().map(|(k, w)| w * residual(*k)).sum())
                .collect();
            let rest = (residual(index) - shares.iter().sum::<f64>()) / group.len() as f64;
            for (k, &(_, support)) in group.iter().enumerate() {
                reactions[support].add(mesh, index, shares.get(k).unwrap_or(&0.0) + rest);
            }
        }
    }
    all
}

/// Where supports meet at a node, a line's share of the force there follows from the forces on
/// the node's derivatives that it alone holds. Returns those, each with its weight.
fn own_share(
    mesh: &Mesh,
    place: &Place,
    index: usize,
    is_sole: impl Fn(usize) -> bool,
) -> Vec<(usize, f64)> {
    let (Some((patch, function, component)), Some(along)) = (identify(mesh, index), place.line())
    else {
        return Vec::new();
    };
    let (basis, order) = (patch.basis(), patch.basis().order());
    // The work on each function of the node, of a constant and of a linear reaction.
    let mut works: Vec<(usize, [f64; 2])> = Vec::new();
    for piece in patch.pieces(&patch.snapped(&place.span)) {
        let cell = patch.cell(piece.cell);
        let function_of = |local: usize| {
            cell.function(pair(along, local, piece.span[1 - along][0] as usize * order))
        };
        let Some(end) = (0..2).find(|end| function_of(end * order) == function) else { continue };
        let length = (cell.span[along][1] - cell.span[along][0]) / patch.part.surface.range(along);
        for (site, weight) in patch.stations(&piece) {
            let position = site.position[along];
            for local in end * order..(end + 1) * order {
                let value = basis.at(position)[0][local] * cell.scales()[along][local] * weight;
                let own = patch.displacement_freedom(function_of(local)) + component;
                let known = works.iter().position(|work| work.0 == own).unwrap_or(works.len());
                works.resize(works.len().max(known + 1), (own, [0.0; 2]));
                works[known].1[0] += value;
                works[known].1[1] += value * (position - end as f64) * length;
            }
        }
    }
    let Some(target) = works.iter().find(|work| work.0 == index).map(|work| work.1) else {
        return Vec::new();
    };
    works.retain(|work| is_sole(work.0));
    let terms = (order - 1).min(works.len());
    let scales: Vec<f64> = works.iter().map(|work| 1.0 / work.1[0].hypot(work.1[1])).collect();
    let fit = DMatrix::from_fn(terms, works.len(), |term, k| works[k].1[term] * scales[k]);
    if terms == 0 || scales.iter().any(|scale| !scale.is_finite()) {
        return Vec::new();
    }
    let weights = fit
        .svd(true, true)
        .solve(&DVector::from_column_slice(&target[..terms]), 1e-9)
        .unwrap_or_default();
    works
        .iter()
        .zip(weights.iter().zip(scales))
        .map(|(work, (weight, scale))| (work.0, weight * scale))
        .collect()
}
