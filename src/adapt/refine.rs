//! Refinement by whole rows of cells, until the stresses meet a tolerance.

use serde::Serialize;

use super::estimate::{Accuracy, Comparison, order};
use super::lean::solve;
use super::lines::{Lines, curved_parts, grade, rows_beside};
use crate::analysis::Solved;
use crate::error::{Error, Interrupt, Result};
use crate::model::Model;

/// The estimate must be this many times within the tolerance, since it is only an estimate.
pub(super) const MARGIN: f64 = 1.5;

/// A row aims this many times lower again: the errors along u and v add, with a little to spare.
const AIM: f64 = 2.2;

/// A coarse mesh predicts poorly what it needs, so a row is cut into no more at a time.
const GREATEST_CUT: usize = 3;

/// An error that keeps this share of itself has not really fallen.
const STAGNANT: f64 = 0.7;

const MOST_ROUNDS: usize = 12;

/// Why the tolerance is not assured, with the error that would assure it, and the worst place.
#[derive(Serialize)]
pub struct Shortfall {
    reason: Reason,
    needed: f64,
    case: usize,
    position: [f64; 3],
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case", tag = "kind", content = "detail")]
enum Reason {
    Rounds(usize),
    Stagnation,
    Unknowns,
    /// The error that a finer mesh gave.
    Failure(String),
}

struct Round {
    solved: Solved,
    comparison: Comparison,
    /// The greatest error, and its case.
    error: f64,
    case: usize,
}

impl Round {
    fn new(model: &Model, solved: Solved, memory: f64, interrupt: &Interrupt) -> Result<Self> {
        let comparison = Comparison::new(model, &solved, true, memory, interrupt)?;
        let errors =
            comparison.accuracy(0.0).errors.into_iter().map(Option::unwrap_or_default).enumerate();
        let (case, error) =
            errors.fold((0, 0.0), |worst, case| if case.1 > worst.1 { case } else { worst });
        Ok(Self { solved, comparison, error, case })
    }

    /// The next lines, of at most `room` nodes. They are the same lines if none fit.
    fn finer(&self, model: &Model, allowed: f64, mut target: f64, room: f64) -> Lines {
        // The error about a singular point says little of other cells, until those there are small.
        let lines = Lines::of(&self.solved.mesh);
        let (mut graded, mut done) = (lines.clone(), Vec::new());
        for point in self.comparison.accuracy(allowed).singularities.concat() {
            for (part, lines) in
                curved_parts(model).iter().zip(&mut graded.0).filter(|_| !done.contains(&point))
            {
                grade(part.surface(), lines, point.position.into(), point.radius);
            }
            done.push(point);
        }
        if graded.nodes() > lines.nodes() && graded.nodes() as f64 <= room {
            return graded;
        }
        let mut at_points = Vec::new();
        for (part, lines) in lines.0.iter().enumerate() {
            for point in &self.comparison.points {
                let rows =
                    rows_beside(curved_parts(model)[part].surface(), lines, point.position.into());
                at_points.extend(
                    rows.iter().map(|row| [part, row.axis, row.lines[0].min(row.lines[1])]),
                );
            }
        }
        // Short of room, the worst rows come first.
        loop {
            let finer = lines.cut(|part, axis, row| {
                let count =
                    |row| cuts(self.row_error(part, axis, row) / target, order(model, part));
                // A coarse cell at a singular point spoils those within two rows of it.
                let spoils = at_points.contains(&[part, axis, row])
                    && (row.saturating_sub(2)..=row + 2).any(|row| count(row) > 1);
                count(row).max(1 + usize::from(spoils))
            });
            if finer.nodes() as f64 <= room.max(lines.nodes() as f64) {
                return finer;
            }
            target *= 2.0;
        }
    }

    /// The greatest share of any case's error that is due to one row. Zero past the last row.
    fn row_error(&self, part: usize, axis: usize, row: usize) -> f64 {
        let cases = self.comparison.cases.iter();
        cases
            .filter_map(|(case, scale)| Some(case.rows[part][axis].get(row)? * (*scale)?))
            .fold(0.0, f64::max)
    }
}

/// Into how many a row is cut whose error is `excess` times too great.
pub(super) fn cuts(excess: f64, order: i32) -> usize {
    (excess.powf(f64::from(order).recip()).ceil() as usize).clamp(1, GREATEST_CUT)
}

/// The first solution within the tolerance, or else the best of at most `most` unknowns.
pub fn refine(
    model: &Model,
    (tolerance, most): (f64, usize),
    memory: f64,
    interrupt: &Interrupt,
) -> Result<(Solved, Accuracy, Option<Shortfall>)> {
    let first = solve(model, tolerance, memory, interrupt)?;
    let model = &first.model.clone();
    let mut rounds = vec![Round::new(model, first, memory, interrupt)?];
    let allowed = tolerance / MARGIN;
    let (mut target, mut budget) = (allowed / AIM, most as f64);
    let reason = loop {
        let (last, older) = (&rounds[rounds.len() - 1], &rounds[..rounds.len().saturating_sub(3)]);
        if last.error <= allowed {
            break None;
        } else if rounds.len() > MOST_ROUNDS {
            break Some(Reason::Rounds(MOST_ROUNDS));
        } else if older.iter().any(|round| last.error > STAGNANT * round.error) {
            break Some(Reason::Stagnation);
        }
        let nodes = Lines::of(&last.solved.mesh).nodes();
        let finer =
            last.finer(model, allowed, target, budget * nodes as f64 / last.solved.unknowns as f64);
        if finer.nodes() == nodes {
            break Some(Reason::Unknowns);
        }
        let solved = finer.solve(model, memory, interrupt);
        if let Ok(solved) = &solved
            && solved.unknowns > most
        {
            budget *= 0.95 * most as f64 / solved.unknowns as f64;
            continue;
        }
        let next = match solved.and_then(|solved| Round::new(model, solved, memory, interrupt)) {
            Err(Error::Model(text) | Error::Mechanism(text)) => break Some(Reason::Failure(text)),
            next => next?,
        };
        if next.error > STAGNANT * last.error {
            // The cause lies in other rows than those that show it, as across a joint.
            target = target.min(next.error / 4.0) / 3.0;
        }
        rounds.push(next);
    };
    rounds.sort_by(|a, b| a.error.total_cmp(&b.error));
    let Round { solved, comparison, case, .. } = rounds.swap_remove(0);
    let shortfall = reason.map(|reason| Shortfall {
        reason,
        needed: allowed,
        case,
        position: comparison.cases[case].0.worst,
    });
    Ok((solved, comparison.accuracy(allowed), shortfall))
}
