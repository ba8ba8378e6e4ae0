//! Resultants of the loads, and of the forces that each support exerts on the structure.

use std::collections::HashMap;

use std::slice::from_ref;

use faer::Mat;
use nalgebra::{DMatrix, DVector};

use crate::analysis::{Equilibrium, Statics};
use crate::element::{Element, Situation};
use crate::geometry::{Vec3, pair};
use crate::mesh::{Mesh, Patch};
use crate::model::{Loading, Place, Spindle};
use crate::system::System;

/// A force, and a moment about the origin.
#[derive(Clone, Copy, Default, serde::Serialize)]
struct Resultant([f64; 3], [f64; 3]);

/// The totals of one state.
#[derive(Default, serde::Serialize)]
pub struct Summary {
    energy: f64,
    load: Resultant,
    /// The sum of the sizes of the nodal loads.
    load_size: f64,
    /// By support.
    reactions: Vec<Resultant>,
    /// By tendon: the mean force, and a table along it.
    tendons: Vec<(f64, Vec<Vec<f64>>)>,
}

/// Where forces act: on the undeformed mesh, or on that moved by a state.
#[derive(Clone, Copy)]
struct Levers<'a>(&'a Mesh, Option<&'a [f64]>);

/// The patch, displacement function and component of an entry of the state vector.
fn identify(mesh: &Mesh, index: usize) -> Option<(&Patch, usize, usize)> {
    let patch = &mesh.patches[mesh.patches.partition_point(|patch| patch.first <= index) - 1];
    let local = index - patch.first;
    (local < 3 * patch.geometry.len()).then_some((patch, local / 3, local % 3))
}

impl Resultant {
    /// Adds a force on one nodal value, by its work in the rigid motions.
    fn add(&mut self, Levers(mesh, moved): Levers, index: usize, value: f64) {
        if let Some((patch, function, component)) = identify(mesh, index).filter(|_| value != 0.0) {
            let lever = patch.geometry[function]
                + moved.map_or(Vec3::zeros(), |state| patch.vector(state, function));
            self.0[component] += if patch.is_value(function) { value } else { 0.0 };
            self.1 = (Vec3::from(self.1) + lever.cross(&Vec3::ith(component, value))).into();
        }
    }

    /// A ring's forces are those of one meridian, which stand for all. Only their axial parts remain.
    fn round(self, mesh: &Mesh) -> Self {
        let Some(Spindle { centre, axis, twists }) = mesh.spindle() else { return self };
        let (force, moment) = (Vec3::from(self.0), Vec3::from(self.1));
        let along = axis * axis.dot(&force);
        let torque = if twists { axis.dot(&(moment - centre.cross(&force))) } else { 0.0 };
        Self(along.into(), (axis * torque + centre.cross(&along)).into())
    }

    fn of_loads(levers: Levers, loads: &[f64]) -> Self {
        let mut sum = Self::default();
        loads
            .iter()
            .enumerate()
            .filter(|load| *load.1 != 0.0)
            .for_each(|(index, value)| sum.add(levers, index, *value));
        sum.round(levers.0)
    }
}

impl Summary {
    pub fn of_statics(Statics { system, linear, .. }: &Statics) -> Vec<Self> {
        let levers = Levers(&system.mesh, None);
        let all = reactions(system, levers, &linear.loads, &linear.response.forces, |element| {
            system.forces(element, &linear.states).0
        });
        let loadings = Loading::each(&system.model.cases);
        let summary = |(case, reactions): (usize, _)| {
            let (energy, load_size) = (linear.response.energy[case], linear.sizes[case]);
            Self {
                energy,
                load: Resultant::of_loads(levers, &linear.loads[case]),
                load_size,
                reactions,
                tendons: system
                    .elements
                    .tendons()
                    .map(|own| {
                        own.table(
                            &own.grip(&loadings[case]),
                            &linear.states[case],
                            &loadings[case],
                            false,
                        )
                    })
                    .collect(),
            }
        };
        all.into_iter().enumerate().map(summary).collect()
    }

    pub fn of_equilibrium(
        system: &System,
        Equilibrium { state, response, .. }: &Equilibrium,
    ) -> Self {
        let (levers, loading) = (
            Levers(&system.mesh, state.large.then_some(&state.values)),
            state.loading(&system.model),
        );
        let situation = Situation::new(&loading, state.large);
        let forces = |element: &dyn Element| {
            let force = element.respond(&System::gather(element, &state.values), &situation).force;
            Mat::from_fn(force.len(), 1, |i, _| force[i])
        };
        let reactions = reactions(
            system,
            levers,
            from_ref(&response.loads),
            from_ref(&response.internal),
            forces,
        )
        .swap_remove(0);
        // A state that has been unloaded, or only strained, still has forces within it.
        let load_size = system
            .mesh
            .force_size(&response.loads)
            .max(response.peak_energy / system.model.parts[0].surface.size);
        let tendons = system.elements.tendons().map(|own| {
            let grip = state
                .aged
                .as_ref()
                .map_or_else(|| own.grip(&loading), |aged| aged.grips[own.index].clone());
            own.table(&grip, &state.values, &loading, state.large)
        });
        Self {
            tendons: tendons.collect(),
            energy: response.energy,
            load: Resultant::of_loads(levers, &response.loads),
            load_size,
            reactions,
        }
    }
}

/// The reaction of every support in every case, from the loads, the internal forces and the
/// local forces of the elements that belong to supports.
fn reactions(
    system: &System,
    levers: Levers,
    loads: &[Vec<f64>],
    forces: &[Vec<f64>],
    local: impl Fn(&dyn Element) -> Mat<f64>,
) -> Vec<Vec<Resultant>> {
    let (mesh, supports) = (&*system.mesh, &system.model.supports);
    let mut all = vec![vec![Resultant::default(); supports.len()]; loads.len()];
    for element in &system.elements.all {
        let Some(support) = element.support() else { continue };
        let local = local(&**element);
        for (case, reactions) in all.iter_mut().enumerate() {
            for (freedom, force) in element.freedoms().iter().zip(local.col_as_slice(case)) {
                reactions[support].add(levers, freedom.index, -force * freedom.scale);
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
                reactions[support].add(levers, index, shares.get(k).unwrap_or(&0.0) + rest);
            }
        }
    }
    all.iter_mut().flatten().for_each(|reaction| *reaction = reaction.round(mesh));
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
