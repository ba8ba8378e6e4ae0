//! Element and assembled matrices, for users with solvers of their own.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::{Array, array, read, runner};
use crate::element::{Enforcement, free_stiffness};
use crate::error::refuse;
use crate::mesh::Mesh;
use crate::model::Model;
use crate::system::Csr;

/// The mesh lines of each part, along u and along v.
#[pyfunction]
pub fn mesh_lines(
    py: Python<'_>,
    model: &Bound<'_, PyAny>,
    memory: f64,
) -> PyResult<Vec<[Vec<f64>; 2]>> {
    let model: Model = read(model)?;
    let mesh = runner::run(py, |_| Mesh::new(&model, memory))?;
    Ok(mesh
        .patches
        .iter()
        .map(|patch| patch.axes.each_ref().map(|axis| axis.lines.clone()))
        .collect())
}

#[pyfunction]
pub fn element_stiffness<'py>(
    py: Python<'py>,
    model: &Bound<'_, PyAny>,
    part: usize,
    index: Vec<usize>,
    memory: f64,
) -> PyResult<Array<'py>> {
    let model: Model = read(model)?;
    let matrix = runner::run(py, |_| {
        let patch = Mesh::new(&model, memory)?.patches.swap_remove(part);
        let [m, n] = patch.axes.each_ref().map(|axis| axis.cells());
        let cell = if let [i, j] = index[..] { [i, j] } else { [index[0] / n, index[0] % n] };
        if cell[0] >= m || cell[1] >= n {
            refuse!(
                "index={index:?} is out of range: part '{}' has {m} by {n} elements.",
                patch.part.name
            );
        }
        Ok(free_stiffness(patch, cell))
    })?;
    array(
        py,
        (0..matrix.ncols()).flat_map(|j| matrix.col_as_slice(j)).copied().collect(),
        &[matrix.ncols()],
    )
}

#[pyfunction]
pub fn assemble<'py>(
    py: Python<'py>,
    model: &Bound<'_, PyAny>,
    memory: f64,
) -> PyResult<Bound<'py, PyDict>> {
    let model: Model = read(model)?;
    let (system, matrices, loads) = runner::run(py, |interrupt| {
        let mesh = Mesh::new(&model, memory)?;
        let system = crate::analysis::anchored_system(
            model.into(),
            mesh,
            Enforcement::Penalty,
            memory,
            interrupt,
        )?;
        let stiffness = system.assemble(|element| Some(element.stiffness()), interrupt)?.to_csr();
        let mass = system.assemble(|element| element.mass(), interrupt)?.to_csr();
        let rest = vec![vec![0.0; system.elements.freedoms]; system.model.cases.len()];
        let imposed = system.numbering.restrict(&system.respond(&rest, interrupt)?.forces);
        let loads = system.numbering.restrict(&system.loads(interrupt)?) - imposed;
        Ok((system, [stiffness, mass], loads))
    })?;
    let result = PyDict::new(py);
    for (name, Csr { values, columns, starts }) in ["stiffness", "mass"].into_iter().zip(matrices) {
        result.set_item(
            name,
            (array(py, values, &[])?, array(py, columns, &[])?, array(py, starts, &[])?),
        )?;
    }
    let columns = (0..loads.ncols()).map(|case| array(py, loads.col_as_slice(case).to_vec(), &[]));
    result.set_item("loads", columns.collect::<PyResult<Vec<_>>>()?)?;
    let (mut nodes, mut equations) = (Vec::new(), Vec::new());
    for (patch, function) in system.mesh.points() {
        nodes.extend(&patch.geometry[function]);
        let terms = (0..3)
            .map(|c| system.numbering.terms(patch.displacement_freedom(function) + c).first());
        equations.extend(
            terms.map(|term| term.map_or(-1, |term| system.numbering.equation(term) as i64)),
        );
    }
    result.set_item("nodes", array::<f64>(py, nodes, &[3])?)?;
    result.set_item("equations", array(py, equations, &[3])?)?;
    result.set_item("warnings", &system.mesh.warnings)?;
    Ok(result)
}
