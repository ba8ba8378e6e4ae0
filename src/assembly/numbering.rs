//! From the entries of a state vector to equations, which come in one block for each node.

use super::Elements;
use crate::discretisation::{Dof, Mesh, Unknowns};
use crate::error::{Result, refuse};
use crate::linalg::{Gmres, Link, Mat, Term, positions, running_sum};

pub struct Numbering {
    /// Each entry of the state vector is a sum of terms: none if it is held, several at a pole.
    first_term: Vec<usize>,
    terms: Vec<Term>,
    /// The first equation of each block, and the total at the end.
    pub starts: Vec<usize>,
    /// Whether each block holds the multipliers of a constraint.
    pub is_constraint: Vec<bool>,
    /// The number of equations that are not multipliers'.
    pub unknowns: usize,
}

impl Numbering {
    pub fn new(mesh: &Mesh, elements: &Elements) -> Self {
        let mut held = vec![false; elements.dofs];
        elements.held.iter().for_each(|&(index, _)| held[index] = true);
        elements.idle.iter().for_each(|&index| held[index] = true);
        let mut all = Unknowns::default();
        mesh.bodies().for_each(|part| part.number((&held, &elements.idle), &mut all));
        for release in mesh.releases.iter().flatten() {
            let block = all.add_blocks(1);
            all.add_plain(block, held[release.dof]);
        }
        let (nodes, unknowns) =
            (all.block_sizes.len(), all.block_sizes.iter().map(|&n| n as usize).sum());
        for range in &elements.multipliers {
            let block = all.add_blocks(1);
            range.clone().for_each(|_| all.add_plain(block, false));
        }
        let Unknowns { block_sizes, terms, first_term } = all;
        let is_constraint = (0..block_sizes.len()).map(|block| block >= nodes).collect();
        let starts = running_sum(block_sizes.iter().map(|&size| size as usize));
        Self { first_term, terms, starts, is_constraint, unknowns }
    }

    pub fn blocks(&self) -> usize {
        self.is_constraint.len()
    }

    pub fn size(&self, block: usize) -> usize {
        self.starts[block + 1] - self.starts[block]
    }

    pub fn equations(&self) -> usize {
        self.starts[self.blocks()]
    }

    /// Puts the blocks in a new order, in which empty ones may be missing.
    pub fn reorder(&mut self, order: &[usize]) {
        let position = positions(order, self.blocks());
        self.terms.iter_mut().for_each(|term| term.block = position[term.block as usize] as u32);
        self.starts = running_sum(order.iter().map(|&block| self.size(block)));
        self.is_constraint = order.iter().map(|&block| self.is_constraint[block]).collect();
    }

    pub fn terms(&self, index: usize) -> &[Term] {
        &self.terms[self.first_term[index]..self.first_term[index + 1]]
    }

    pub fn equation(&self, term: &Term) -> usize {
        self.starts[term.block as usize] + term.offset as usize
    }

    /// The blocks that an element touches.
    pub fn blocks_of(&self, dofs: &[Dof]) -> Vec<usize> {
        let terms = dofs.iter().flat_map(|dof| self.terms(dof.index));
        let mut blocks: Vec<usize> = terms.map(|term| term.block as usize).collect();
        blocks.dedup();
        crate::model::sorted(blocks)
    }

    /// An element's terms, sorted by equation.
    pub fn links(&self, dofs: &[Dof]) -> Vec<Link> {
        let mut links = Vec::with_capacity(dofs.len());
        for (local, dof) in dofs.iter().enumerate() {
            let scaled = |term: &Term| (local, Term { weight: term.weight * dof.scale, ..*term });
            links.extend(self.terms(dof.index).iter().map(scaled));
        }
        links
            .sort_unstable_by_key(|(_, term)| u64::from(term.block) << 32 | u64::from(term.offset));
        links
    }

    /// Forces on the state vector as right-hand sides of the equations.
    pub fn restrict(&self, forces: &[Vec<f64>]) -> Mat {
        let mut result = Mat::zeros(self.equations(), forces.len());
        for (column, vector) in forces.iter().enumerate() {
            let sums = result.col_as_slice_mut(column);
            for (index, force) in vector.iter().enumerate() {
                self.terms(index)
                    .iter()
                    .for_each(|term| sums[self.equation(term)] += term.weight * force);
            }
        }
        result
    }

    /// The solution that comes nearest to some nodal values, with no multipliers. It has them all,
    /// unless it holds some.
    pub fn contract(&self, values: &[f64]) -> Result<Vec<f64>> {
        let mut weights = vec![0.0; self.equations()];
        self.terms
            .iter()
            .for_each(|term| weights[self.equation(term)] += term.weight * term.weight);
        weights.iter_mut().for_each(|own| *own = own.recip());
        let apply = |mut column: Mat| {
            column.as_mut_slice().iter_mut().zip(&weights).for_each(|(x, weight)| *x *= weight);
            let product = self.restrict(&[self.expand(column.as_slice())]);
            Ok([column, product])
        };
        let search =
            Gmres { weights: &weights, tolerance: 1e-12, floor: 0.0, most_iterations: 200 };
        match search.solve(&self.restrict(&[values.to_vec()]), apply)? {
            Some((solution, _)) => Ok(solution.as_slice().to_vec()),
            None => refuse!("the displacements cannot be carried over to the next stage."),
        }
    }

    /// A solution of the equations as a state vector.
    pub fn expand(&self, solution: &[f64]) -> Vec<f64> {
        let entry = |index| {
            self.terms(index).iter().fold(0.0, |sum, t| sum + t.weight * solution[self.equation(t)])
        };
        (0..self.first_term.len() - 1).map(entry).collect()
    }
}
