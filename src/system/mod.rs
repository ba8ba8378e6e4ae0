//! The equations: numbering, ordering, assembly and factorisation.

mod factor;
mod matrix;
mod mechanism;
mod numbering;
mod ordering;
mod panels;
mod solve;

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

pub use factor::Factor;
pub use matrix::{BlockMatrix, Csr};
pub use mechanism::check_rigid_motions;
pub use numbering::Numbering;
pub use panels::Panels;

use crate::element::{Element, Elements, Enforcement, load_vector};
use crate::error::{Interrupt, Result};
use crate::mesh::{Freedom, Mesh, check_memory};
use crate::model::Model;

/// A model with its elements and its numbered equations.
pub struct System {
    pub model: Model,
    pub mesh: Mesh,
    pub elements: Elements,
    pub numbering: Numbering,
    pub pattern: Arc<matrix::Pattern>,
    pub panels: Panels,
}

/// Internal forces on every entry of the state vector, and energies, for each case.
pub struct Response {
    pub forces: Vec<Vec<f64>>,
    pub energy: Vec<f64>,
    /// The part of the energy that is in the slack of the ties.
    pub slack: Vec<f64>,
}

impl System {
    /// Refuses a model whose solution needs more than `memory` bytes.
    pub fn new(
        model: Model,
        mesh: Mesh,
        enforcement: Enforcement,
        memory: f64,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let elements = Elements::new(&model, &mesh, enforcement)?;
        interrupt.check()?;
        let mut numbering = Numbering::new(&mesh, &elements);
        let graph = ordering::Graph::new(&numbering, &elements.all);
        let (order, tree) = ordering::choose(&graph);
        interrupt.check()?;
        numbering.reorder(&order);
        let pattern = Arc::new(matrix::Pattern::new(&graph, &order, numbering.starts.clone()));
        let panels = Panels::new(&tree, &pattern);
        let entries =
            panels.entries() + pattern.entries() + 6 * elements.freedoms * model.cases.len();
        check_memory(numbering.unknowns as f64, 8.0 * entries as f64, memory)?;
        Ok(Self { model, mesh, elements, numbering, pattern, panels })
    }

    /// Sums the matrices that `matrix_of` gives for the elements.
    pub fn assemble(
        &self,
        matrix_of: impl Fn(&dyn Element) -> Option<Mat<f64>> + Sync,
        interrupt: &Interrupt,
    ) -> Result<BlockMatrix> {
        let mut sum = BlockMatrix::zeros(self.pattern.clone());
        let compute = |batch: &[Box<dyn Element>]| -> Vec<_> {
            let one = |element: &dyn Element| {
                Some((self.numbering.links(element.freedoms()), matrix_of(element)?))
            };
            batch.par_iter().filter_map(|element| one(&**element)).collect()
        };
        // Sums are taken in the elements' order, so they do not depend on the number of threads.
        let size =
            if rayon::current_num_threads() == 1 { 1 } else { 16 * rayon::current_num_threads() };
        let mut ready = Vec::new();
        for batch in self.elements.all.chunks(size).chain([&[][..]]) {
            interrupt.check()?;
            let add =
                || ready.iter().for_each(|(links, matrix): &(Vec<_>, _)| sum.add(links, matrix));
            ready = rayon::join(add, || compute(batch)).1;
        }
        Ok(sum)
    }

    /// The applied loads of every case, on the state vector.
    pub fn loads(&self, interrupt: &Interrupt) -> Result<Vec<Vec<f64>>> {
        let vector =
            |case| load_vector(&self.model, &self.mesh, case, self.elements.freedoms, interrupt);
        self.model.cases.par_iter().map(vector).collect()
    }

    /// The response to a state vector for each case.
    pub fn respond(&self, states: &[Vec<f64>], interrupt: &Interrupt) -> Result<Response> {
        self.respond_with(|_| true, states, interrupt)
    }

    /// A response whose forces are complete only on the held nodal values.
    pub fn respond_at_supports(
        &self,
        states: &[Vec<f64>],
        interrupt: &Interrupt,
    ) -> Result<Response> {
        let is_held = |freedom: &Freedom| self.numbering.terms(freedom.index).is_empty();
        self.respond_with(
            |element| element.is_tie() || element.freedoms().iter().any(is_held),
            states,
            interrupt,
        )
    }

    fn respond_with(
        &self,
        wanted: impl Fn(&dyn Element) -> bool,
        states: &[Vec<f64>],
        interrupt: &Interrupt,
    ) -> Result<Response> {
        let elements: Vec<&dyn Element> =
            self.elements.all.iter().map(|e| &**e).filter(|e| wanted(*e)).collect();
        let zeros = vec![0.0; states.len()];
        let forces = vec![vec![0.0; self.elements.freedoms]; states.len()];
        let mut response = Response { forces, energy: zeros.clone(), slack: zeros };
        for batch in elements.chunks(256) {
            interrupt.check()?;
            let results: Vec<_> =
                batch.par_iter().map(|element| self.forces(*element, states)).collect();
            for (element, (forces, energies)) in batch.iter().zip(results) {
                for (case, sum) in response.forces.iter_mut().enumerate() {
                    for (freedom, force) in element.freedoms().iter().zip(forces.col_as_slice(case))
                    {
                        sum[freedom.index] += force * freedom.scale;
                    }
                    response.energy[case] += energies[case];
                    response.slack[case] += if element.is_tie() { energies[case] } else { 0.0 };
                }
            }
        }
        Ok(response)
    }

    /// One element's local forces and energies.
    pub fn forces(&self, element: &dyn Element, states: &[Vec<f64>]) -> (Mat<f64>, Vec<f64>) {
        let freedoms = element.freedoms();
        let local = Mat::from_fn(freedoms.len(), states.len(), |i, case| {
            states[case][freedoms[i].index] * freedoms[i].scale
        });
        element.forces(&local, &self.model.cases)
    }
}
