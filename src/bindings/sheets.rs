//! The repair of imported meshes, and the search for their joints.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::{Array, array, read, runner};
use crate::geometry::Vec3;
use crate::mesh::{self, Seam};
use crate::model::{Edge, Model};

fn vectors(points: &PyReadonlyArray2<f64>) -> Vec<Vec3> {
    points.as_array().rows().into_iter().map(|row| Vec3::new(row[0], row[1], row[2])).collect()
}

/// For each point, the first of those within `tolerance` of it.
#[pyfunction]
pub fn duplicates<'py>(
    py: Python<'py>,
    points: PyReadonlyArray2<f64>,
    tolerance: f64,
) -> PyResult<Array<'py, i64>> {
    let points = vectors(&points);
    array(
        py,
        runner::run(py, |_| {
            Ok(mesh::duplicates(&points, tolerance).into_iter().map(|k| k as i64).collect())
        })?,
        &[],
    )
}

/// Whether each cell's normal disagrees with the greater area of its face.
#[pyfunction]
pub fn flipped<'py>(
    py: Python<'py>,
    points: PyReadonlyArray2<f64>,
    cells: PyReadonlyArray2<i64>,
) -> PyResult<Array<'py, bool>> {
    let cells: Vec<_> =
        cells.as_array().rows().into_iter().map(|row| [0, 1, 2].map(|k| row[k] as usize)).collect();
    let points = vectors(&points);
    array(py, runner::run(py, |_| Ok(mesh::flipped(&points, &cells)))?, &[])
}

/// For each joint of a sheet, the edges that meet the other side.
#[pyfunction]
pub fn joined_edges(py: Python<'_>, model: &Bound<'_, PyAny>) -> PyResult<Vec<Vec<Edge>>> {
    let model: Model = read(model)?;
    runner::run(py, |_| {
        Ok(model.sheet_joints.iter().map(|joint| Seam::new(&model, joint).edges).collect())
    })
}
