//! The error of a linear solution, by Richardson's extrapolation from a finer mesh.

use serde::Serialize;

use super::changes::{Estimate, estimates};
use super::lines::{Lines, curved_parts};
use super::singular::{Singularity, singularities};
use crate::analysis::{Solved, Summary};
use crate::error::{Interrupt, Result};
use crate::model::Model;

/// An error below this share of the peak, or a reaction of the loads, is round-off.
const ROUND_OFF: f64 = 1e-7;

/// Quintics are compared with one mesh that is this many times as dense, and not with two that are
/// halved. That takes a third of the time, and errs further to the safe side. The error of a cubic
/// falls too slowly to show in so small a change.
const DENSER: f64 = 1.2;

/// For each case: the error as a share of the peak, and the points about which it is greater.
#[derive(Serialize)]
pub struct Accuracy {
    pub errors: Vec<Option<f64>>,
    pub singularities: Vec<Vec<Singularity>>,
}

/// A solution beside those on finer meshes.
pub struct Comparison {
    /// With what turns each case's changes of stress into errors, as shares of its peak. There is none
    /// for a case that lifts off the ground on the finer mesh.
    pub(super) cases: Vec<(Estimate, Option<f64>)>,
    pub(super) points: Vec<Singularity>,
}

/// The power of the cells' size with which the error of bending stresses falls, in a curved part.
pub(super) fn order(model: &Model, part: usize) -> i32 {
    i32::from(curved_parts(model)[part].element.degree) - 1
}

/// The share of an error that a mesh so many `times` as dense keeps, and that its change does not show.
pub(super) fn kept(model: &Model, times: f64) -> f64 {
    (0..curved_parts(model).len()).map(|part| times.powi(-order(model, part))).fold(0.0, f64::max)
}

/// The singular points of a model, given the totals of its cases.
pub(super) fn singular_points<'a>(
    model: &Model,
    cases: impl Iterator<Item = &'a Summary> + Clone,
) -> Vec<Singularity> {
    singularities(model, |support| {
        let size = model.part(model.supports[support].place.part).size();
        cases.clone().any(|summary| summary.reaction_share(support, size) > ROUND_OFF)
    })
}

/// Those of one state.
pub fn singular_in(solved: &Solved, index: usize) -> Vec<Singularity> {
    let (state, summary) = &solved.states[index];
    let model = Model::clone(&solved.model).with_only(state.factors.iter().map(|own| own.0));
    singular_points(&model, [summary].into_iter())
}

impl Comparison {
    /// It tells the error of each row of cells only if that is asked for `by_rows`.
    pub fn new(
        model: &Model,
        solved: &Solved,
        by_rows: bool,
        memory: f64,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let lines = Lines::of(&solved.mesh);
        let halved = |along| {
            lines.cut(|_, axis, _| 1 + usize::from(axis == along)).solve(model, memory, interrupt)
        };
        let (finer, times) = if lines.0.is_empty() {
            (Vec::new(), 2.0)
        } else if by_rows || (0..lines.0.len()).any(|part| order(model, part) < 4) {
            (vec![halved(0)?, halved(1)?], 2.0)
        } else {
            (
                vec![Lines::denser(&solved.mesh, model, DENSER).solve(model, memory, interrupt)?],
                DENSER,
            )
        };
        let points = singular_points(model, solved.states.iter().map(|state| &state.1));
        let balls: Vec<_> = points.iter().map(|point| (point.position, point.radius)).collect();
        let kept = kept(model, times);
        let is_lost = |solved: &Solved, case: usize| solved.states[case].0.factors.is_empty();
        let unknown =
            |case: usize| !is_lost(solved, case) && finer.iter().any(|own| is_lost(own, case));
        let scaled = |(k, case): (usize, Estimate)| {
            let scale = if case.peak > 0.0 { 1.0 / (1.0 - kept) / case.peak } else { 0.0 };
            (case, Some(scale).filter(|_| !unknown(k)))
        };
        let all = [solved].into_iter().chain(&finer);
        let all: Vec<_> = all
            .map(|each| (&*each.mesh, each.states.iter().map(|state| &state.0).collect()))
            .collect();
        let cases = estimates(&solved.model, &all[0], &all[1..], &balls, interrupt)?;
        Ok(Self { cases: cases.into_iter().enumerate().map(scaled).collect(), points })
    }

    /// A point is named only if the error about it is greater than elsewhere, and than `allowed`.
    pub fn accuracy(&self, allowed: f64) -> Accuracy {
        let of_case = |(case, scale): &(Estimate, Option<f64>)| {
            let Some(scale) = scale else { return (None, Vec::new()) };
            let error = case.error * scale;
            let balls = self.points.iter().zip(&case.in_balls);
            let worse =
                balls.filter(|(_, within)| *within * scale > error.max(allowed).max(ROUND_OFF));
            (Some(error), worse.map(|(point, _)| point.clone()).collect())
        };
        let (errors, singularities) = self.cases.iter().map(of_case).unzip();
        Accuracy { errors, singularities }
    }
}
