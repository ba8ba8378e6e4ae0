//! Buckling, vibration, and the stepping of a nonlinear path.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

use super::solution::{Solution, Solved};
use super::{read, runner, write};
use crate::analysis::{self, Equilibrium, State};
use crate::mesh::{Limits, Mesh, Shape};
use crate::model::Model;
use crate::recovery::Summary;

/// The modes as a solution, and their load factors or squared circular frequencies.
#[pyfunction]
pub fn modes(
    py: Python<'_>,
    model: &Bound<'_, PyAny>,
    question: &Bound<'_, PyAny>,
    memory: f64,
) -> PyResult<(Solution, Vec<f64>)> {
    let (model, question) = (read(model)?, read(question)?);
    runner::run(py, |interrupt| {
        let found = analysis::modes(model, question, memory, interrupt)?;
        let states = found
            .shapes
            .into_iter()
            .map(|values| (State { values, ..State::default() }, Summary::default()));
        Ok((
            Solution::new(&found.system, states.collect(), found.warnings, Default::default()),
            found.values,
        ))
    })
}

/// States of other solutions, with the amplitudes at which they are imperfections.
pub type Shapes<'py> = Vec<(Bound<'py, Solution>, usize, f64)>;

pub fn solved_shapes<'a>(shapes: &'a Shapes) -> Vec<(&'a Solved, usize, f64)> {
    shapes
        .iter()
        .map(|(solution, index, amplitude)| (&*solution.get().0, *index, *amplitude))
        .collect()
}

pub fn shaped_mesh(
    model: &Model,
    shapes: &[(&Solved, usize, f64)],
    memory: f64,
) -> crate::error::Result<Mesh> {
    // A mesh that was refined for a mode is needed for its imperfection too.
    let mut limits = Limits::default();
    for (key, own) in shapes.iter().flat_map(|shape| &shape.0.mesh.limits) {
        limits.entry(*key).or_default().extend(own);
    }
    let shapes = shapes.iter().map(|&(solved, index, amplitude)| Shape {
        mesh: &solved.mesh,
        state: &solved.states[index].0.values,
        amplitude,
    });
    Mesh::shaped(model, &limits, &shapes.collect::<Vec<_>>(), memory)
}

#[pyclass(frozen, module = "calotte._core")]
pub struct Tracer(Mutex<analysis::Tracer>);

impl Tracer {
    fn lock(&self) -> MutexGuard<'_, analysis::Tracer> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A solution, its factor, its number of instabilities, and the errors of its iterations.
type Kept = (Solution, f64, usize, Vec<f64>);

fn keep(tracer: &analysis::Tracer, found: &Equilibrium, warnings: Vec<String>) -> Kept {
    let state = (found.state.clone(), Summary::of_equilibrium(tracer.system(), found));
    (
        Solution::new(tracer.system(), vec![state], warnings, Default::default()),
        found.factor,
        found.instabilities,
        found.errors.clone(),
    )
}

#[pymethods]
impl Tracer {
    #[new]
    fn new(
        py: Python<'_>,
        model: &Bound<'_, PyAny>,
        cases: Vec<usize>,
        large: bool,
        shapes: Shapes<'_>,
        memory: f64,
    ) -> PyResult<Self> {
        let (model, shapes): (Model, _) = (read(model)?, solved_shapes(&shapes));
        runner::run(py, |interrupt| {
            let mesh = shaped_mesh(&model, &shapes, memory)?;
            analysis::Tracer::new(model, mesh, &cases, large, memory, interrupt)
                .map(|tracer| Self(Mutex::new(tracer)))
        })
    }

    #[getter]
    fn factor(&self) -> f64 {
        self.lock().current.factor
    }

    #[getter]
    fn bifurcations(&self) -> Vec<f64> {
        self.lock().bifurcations.clone()
    }

    fn switch(&self, py: Python<'_>, case: usize) -> PyResult<()> {
        runner::run(py, |interrupt| self.lock().switch(case, interrupt))
    }

    fn step_to<'py>(&self, py: Python<'py>, target: f64) -> PyResult<Bound<'py, PyAny>> {
        write(py, &runner::run(py, |interrupt| self.lock().step_to(target, interrupt))?)
    }

    fn step_along<'py>(&self, py: Python<'py>, longest: f64) -> PyResult<Bound<'py, PyAny>> {
        write(py, &runner::run(py, |interrupt| self.lock().step_along(longest, interrupt))?)
    }

    fn current(&self, py: Python<'_>) -> PyResult<Kept> {
        runner::run(py, |_| {
            let tracer = self.lock();
            Ok(keep(
                &tracer,
                &tracer.current,
                analysis::doubts(tracer.system(), &tracer.current.state),
            ))
        })
    }

    /// The limit point that the last step passed, if it passed one.
    fn limit(&self, py: Python<'_>) -> PyResult<Option<Kept>> {
        runner::run(py, |_| {
            let tracer = self.lock();
            Ok(tracer.limit.as_ref().map(|limit| keep(&tracer, limit, Vec::new())))
        })
    }
}
