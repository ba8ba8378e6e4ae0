//! The stepping of a history of creep.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

use super::shapes::{Shapes, shaped_mesh, solved_shapes};
use super::solution::Solution;
use super::{Array, array, read, runner};
use crate::analysis;
use crate::model::Model;
use crate::recovery::Summary;

#[pyclass(frozen, module = "calotte._core")]
pub struct Creep(Mutex<analysis::Creep>);

impl Creep {
    fn lock(&self) -> MutexGuard<'_, analysis::Creep> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Creep {
    #[new]
    fn new(
        py: Python<'_>,
        model: &Bound<'_, PyAny>,
        phases: usize,
        large: bool,
        shapes: Shapes<'_>,
        memory: f64,
    ) -> PyResult<Self> {
        let (model, shapes): (Model, _) = (read(model)?, solved_shapes(&shapes));
        runner::run(py, |interrupt| {
            let mesh = shaped_mesh(&model, &shapes, memory)?;
            analysis::Creep::new(model, mesh, phases, large, memory, interrupt)
                .map(|creep| Self(Mutex::new(creep)))
        })
    }

    #[getter]
    fn factorisations(&self) -> Option<usize> {
        self.lock().factorisations()
    }

    /// The displacements of the nodes after a step, unless no stable state is found.
    fn attempt<'py>(
        &self,
        py: Python<'py>,
        step: &Bound<'_, PyAny>,
    ) -> PyResult<Option<Array<'py>>> {
        let step = read(step)?;
        let found = runner::run(py, |interrupt| {
            let mut creep = self.lock();
            let mesh = creep.system().mesh.clone();
            Ok(creep.attempt(step, interrupt)?.map(|values| mesh.displacements(values)))
        })?;
        found.map(|values| array(py, values, &[3])).transpose()
    }

    fn take(&self, py: Python<'_>) -> PyResult<[f64; 2]> {
        runner::run(py, |_| Ok(self.lock().take()))
    }

    fn current(&self, py: Python<'_>) -> PyResult<Solution> {
        runner::run(py, |interrupt| {
            let mut creep = self.lock();
            creep.settle(interrupt)?;
            let state = (
                creep.current.state.clone(),
                Summary::of_equilibrium(creep.system(), &creep.current),
            );
            let doubts = analysis::doubts(creep.system(), &state.0);
            Ok(Solution::new(creep.system(), vec![state], doubts, Default::default()))
        })
    }
}
