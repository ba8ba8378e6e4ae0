//! Linear buckling and free vibration, on a mesh that is refined until it holds the modes.

use std::sync::Arc;

use serde::Deserialize;

use super::dynamics::Participation;
use super::eigenproblem::Problem;
use super::resolution::{Cells, RequiredWavelength, coarse_triangles, compressed_triangles};
use super::roughness::Roughness;
use super::statics::beyond_linear;
use crate::assembly::{System, check_rigid_motions};
use crate::constraint::Enforcement;
use crate::diagnostic::{Code, Diagnostic};
use crate::discretisation::{Aim, Coarseness, Mesh, Patch, Sizing};
use crate::error::{Interrupt, Result, refuse, short};
use crate::linalg::{Guess, Pair, Rigour};
use crate::model::{Loading, Model};

/// Each refinement shortens elements up to 2.5 times, so this many give several hundredfold.
pub(super) const MOST_REFINEMENTS: usize = 7;

/// The error of an eigenvalue that a coarse mesh is refined to: once it is large, and while it is
/// still solved in about a second.
const ALLOWED: f64 = 2e-3;
const ALLOWED_IF_SMALL: f64 = 5e-4;

/// The next search starts below the last values by this share, and by twice their error. That is
/// taken as the second share where it is not known.
const LEAST_ERROR: f64 = 0.005;
const UNKNOWN_ERROR: f64 = 0.07;

/// The compression only bounds the waves of buckles that were not found. A mesh of so many unknowns is
/// not solved again for that alone, if its cells are at most so many times too long.
const DEAR: usize = 40_000;
const NEARLY_HELD: f64 = 1.5;

/// Values within this share of each other are those of one wave and its twin.
const TWINS: f64 = 1e-7;

#[derive(Clone, Copy, Deserialize)]
pub struct Question {
    /// The case whose buckling is sought. Without one, frequencies are.
    pub case: Option<usize>,
    pub preload: Option<usize>,
    pub count: usize,
    /// Of the eigenvalues, if the user has one.
    pub tolerance: Option<f64>,
    /// With this, only the modes that shaking along it excites.
    pub direction: Option<[f64; 3]>,
}

impl Question {
    /// Those that act.
    pub(super) fn cases(&self) -> Vec<usize> {
        self.case.into_iter().chain(self.preload).collect()
    }

    pub(super) fn is_stressed(&self) -> bool {
        self.case.or(self.preload).is_some()
    }
}

pub struct Modes {
    pub system: System,
    /// Load factors, or squared circular frequencies.
    pub values: Vec<f64>,
    /// State vectors whose largest displacement is 1.
    pub shapes: Vec<Vec<f64>>,
    /// Of vibration.
    pub participation: Participation,
    pub warnings: Vec<Diagnostic>,
}

fn system(
    model: &Arc<Model>,
    question: Question,
    sizing: &Sizing,
    memory: f64,
    interrupt: &Interrupt,
) -> Result<System> {
    let (mesh, stressed) = (Mesh::shaped(model, sizing, &[], memory)?, question.is_stressed());
    if stressed {
        check_rigid_motions(model, &mesh)?;
    }
    let enforcement = if stressed { Enforcement::Nonlinear } else { Enforcement::Multipliers };
    let build = if stressed { super::anchored_system } else { System::new };
    let system = build(model.clone(), mesh, enforcement, memory, interrupt)?;
    if question.count > system.numbering.unknowns {
        refuse!(
            "modes={} is more than the model's {} unknowns. Ask for fewer.",
            question.count,
            system.numbering.unknowns
        );
    }
    Ok(system)
}

/// Solves on the model's mesh, and again on a finer one while automatic divisions are too few. Each
/// search starts from the last values, and the first from any that are `known`.
pub fn modes(
    model: Model,
    question: Question,
    known: &[f64],
    memory: f64,
    interrupt: &Interrupt,
) -> Result<Modes> {
    let model = Arc::new(model.with_only(question.cases()));
    let mut sizing = Sizing { aim: Aim::Modes, ..Sizing::default() };
    let (mut guess, mut is_far_off) = (Guess::new(known, Some(UNKNOWN_ERROR)), true);
    for round in 0.. {
        let mut system = system(&model, question, &sizing, memory, interrupt)?;
        let mut problem = Problem::new(&mut system, question, interrupt)?;
        // A mesh that is unlikely to be the last needs no more than rough modes.
        let is_proved = problem.is_matrix_free();
        let is_rough = !is_proved
            && is_far_off
            && system.cyclic.is_none()
            && system.mesh.coarseness > Coarseness::FINE;
        let rigour = if is_rough { Rigour::Rough } else { Rigour::Converged };
        let mut pairs = problem.lowest(&system, guess, rigour, interrupt)?;
        let mut found = Found::new(&system, question, &problem, &pairs);
        let rigid = found.problem.rigid;
        let (mut required, error) = found.required();
        // Only the last mesh needs the proof that no value was missed.
        let elastic = &found.shapes[rigid.min(found.shapes.len())..];
        let cuts_beams = super::beams::refine(&system.mesh, elastic, &mut sizing.limits);
        let is_last =
            round == MOST_REFINEMENTS || !(cuts_beams || required.asks_for_more(&system.mesh));
        let values: Vec<f64> = pairs.iter().map(|pair| pair.0).collect();
        if is_last && !is_proved && (is_rough || !problem.matrices(interrupt).confirm(&values)?) {
            let guess = Guess::new(&found.values, Some(LEAST_ERROR)).filter(|_| is_rough);
            pairs = problem.lowest(&system, guess, Rigour::Confirmed, interrupt)?;
            found = Found::new(&system, question, &problem, &pairs);
            required = found.required().0;
        }
        is_far_off = required.is_far_off(&system.mesh);
        guess = Guess::new(&found.values, (!is_far_off).then_some(error));
        if round == MOST_REFINEMENTS
            || !(required.refine(&found.system.mesh, &mut sizing.limits) || cuts_beams)
        {
            let mut participation = Participation::default();
            if question.case.is_none() {
                let vibration = problem.vibration(&system, interrupt);
                participation =
                    vibration.participation(&mut pairs, question.direction.is_some())?;
                found = Found::new(&system, question, &problem, &pairs);
                for (factors, shape) in participation.factors.iter_mut().zip(&found.shapes) {
                    let scale = scale(&system.mesh, shape);
                    *factors = factors.map(|factor| factor / scale);
                }
            }
            let (values, shapes, warnings) = found.finish(&required, &pairs[0].1);
            return Ok(Modes { system, values, shapes, participation, warnings });
        }
    }
    unreachable!("the last round returns")
}

/// The number of waves and the lowest value of each harmonic up to `most` that has one. There are none
/// unless the model, as it is meshed and loaded, repeats round an axis.
pub fn by_waves(
    model: Model,
    (question, most): (Question, usize),
    memory: f64,
    interrupt: &Interrupt,
) -> Result<Vec<(usize, f64)>> {
    let model = Arc::new(model.with_only(question.cases()));
    let mut system = system(&model, question, &Sizing::default(), memory, interrupt)?;
    let mut problem =
        Problem::new(&mut system, Question { direction: None, ..question }, interrupt)?;
    let count =
        |(value, shape): Pair| Some((system.mesh.waves(&system.numbering.expand(&shape))?, value));
    Ok(problem.lowest_of_each((&system, most), count, interrupt)?.into_iter().flatten().collect())
}

/// The modes on one mesh, perhaps with the twin of the last.
struct Found<'a> {
    system: &'a System,
    question: Question,
    problem: &'a Problem,
    values: Vec<f64>,
    shapes: Vec<Vec<f64>>,
    /// The greatest [`Problem::magnification`].
    magnification: f64,
}

impl<'a> Found<'a> {
    fn new(system: &'a System, question: Question, problem: &'a Problem, pairs: &[Pair]) -> Self {
        let mut values: Vec<f64> = pairs.iter().map(|pair| pair.0.max(0.0)).collect();
        values.iter_mut().take(problem.rigid).for_each(|value| *value = 0.0);
        let shapes = pairs.iter().map(|pair| system.numbering.expand(&pair.1)).collect();
        let magnification =
            pairs.iter().map(|pair| problem.magnification(&pair.1)).fold(1.0, f64::max);
        Self { system, question, problem, values, shapes, magnification }
    }

    /// The linear state under a factor of the case, with any preload.
    fn under(&self, factor: f64) -> (Vec<f64>, Loading<'_>) {
        let Question { case, preload, .. } = self.question;
        let factors = [case.map(|case| (case, factor)), preload.map(|case| (case, 1.0))];
        let factors = factors.into_iter().flatten().collect();
        let loading = Loading { cases: &self.system.model.cases, factors };
        let value = |k: usize| loading.sum(|case| self.problem.states[case][k]);
        ((0..self.system.elements.dofs).map(value).collect(), loading)
    }

    /// Shapes that strain the structure, in groups of those that one sector must see together.
    fn groups<'s>(
        &self,
        shapes: &'s [Vec<f64>],
        turned: &'s mut Vec<[Vec<f64>; 2]>,
    ) -> Vec<&'s [Vec<f64>]> {
        if let Some(cyclic) =
            self.system.cyclic.as_ref().filter(|_| self.question.direction.is_some())
        {
            turned.extend(shapes.iter().map(|own| [own.clone(), cyclic.turned(own)]));
            return turned.iter().map(|both| &both[..]).collect();
        }
        let (mut groups, mut first) = (Vec::new(), self.problem.rigid);
        while first < shapes.len() {
            let is_twin = |next: &f64| next - self.values[first] < TWINS * next;
            let has_twin =
                self.system.cyclic.is_some() && self.values.get(first + 1).is_some_and(is_twin);
            groups.push(&shapes[first..=first + usize::from(has_twin)]);
            first += 1 + usize::from(has_twin);
        }
        groups
    }

    /// The mesh that the modes ask for. A fine mesh only needs to hold their waves. A coarser one is
    /// judged by their energy, which sees its edge zones too. With it comes the share by which a finer
    /// mesh may lower the values.
    fn required(&self) -> (RequiredWavelength, f64) {
        let (mesh, cells) = (&self.system.mesh, Cells { system: self.system, by_sector: true });
        let is_lean = mesh.coarseness > Coarseness::FINE;
        let counts = |patch: &Patch| !(is_lean && Coarseness::applies_to(&patch.part));
        let (mut required, mut error) = (RequiredWavelength(cells.zeros()), UNKNOWN_ERROR);
        if mesh.patches().any(counts) {
            let shapes: Vec<_> = self.shapes.iter().map(|shape| normalised(mesh, shape)).collect();
            required =
                RequiredWavelength::of_modes(cells, &self.groups(&shapes, &mut Vec::new()), counts);
        }
        if is_lean || self.question.tolerance.is_some() {
            let unloaded = Loading { cases: &[], factors: Vec::new() };
            let roughness = Roughness::new(
                cells,
                &self.groups(&self.shapes, &mut Vec::new()),
                &unloaded,
                false,
            );
            error = LEAST_ERROR + 2.0 * self.magnification * roughness.error(None);
            let is_small = self.system.numbering.unknowns as f64 <= Aim::Modes.budget().0;
            let allowed = if is_small { ALLOWED_IF_SMALL } else { ALLOWED };
            let allowed = self.question.tolerance.map_or(allowed, |own| allowed.min(own / 2.0));
            required = roughness
                .required(allowed / self.magnification)
                .into_iter()
                .fold(required, RequiredWavelength::and);
        }
        if self.question.case.is_some() {
            let (state, loading) = self.under(self.values[self.values.len() - 1]);
            let mut compression =
                RequiredWavelength::of_compression(cells, &state, &loading, false);
            if is_lean {
                compression =
                    compression.and(RequiredWavelength::of_edge_zones(cells, &state, &loading));
            }
            // Where the modes need far more along one axis, the compression at buckling is overstated.
            // The other axes then wait for the next mesh.
            if is_lean && required.is_far_off(mesh) {
                compression = compression.only_along(&required);
            }
            let is_dear =
                self.system.numbering.unknowns > DEAR && self.question.tolerance.is_none();
            if !is_dear || compression.worst() > NEARLY_HELD || required.asks_for_more(mesh) {
                required = required.and(compression);
            }
        }
        (required, error)
    }

    /// The values, the shapes and the warnings. `first` is the first mode in the equations' numbering.
    fn finish(
        self,
        required: &RequiredWavelength,
        first: &[f64],
    ) -> (Vec<f64>, Vec<Vec<f64>>, Vec<Diagnostic>) {
        let (system, question, mesh) = (self.system, self.question, &self.system.mesh);
        let values: Vec<f64> = self.values.iter().take(question.count).copied().collect();
        let shapes: Vec<_> =
            self.shapes[..values.len()].iter().map(|own| normalised(mesh, own)).collect();
        let fewer = (values.len() < question.count).then(|| {
            let (found, asked) = (values.len(), question.count);
            let message = format!("only {found} of the {asked} modes that were asked for exist.");
            Diagnostic::new(Code::FewerModes, message)
        });
        let (state, loading) = self.under(values[0]);
        let factor = question.case.map(|_| format!("the first factor, {}", short(values[0])));
        let message = format!(
            "the material is past its linear range under {}, but this analysis takes it as linear. Use \
         cl.arc_length() with an imperfection.",
            factor.as_deref().unwrap_or("the preload")
        );
        let yielded = beyond_linear(system, &state, &loading, message);
        let risk = match question.case {
            Some(_) => "a short buckle may be missed, and the factor be too high",
            None => "the higher frequencies are too high",
        };
        let warnings = [
            fewer,
            self.problem.non_conservative(first),
            yielded,
            coarse_triangles(mesh, &shapes).or_else(|| {
                question.case.and_then(|_| compressed_triangles(mesh, &state, &loading, false))
            }),
            required.warning(mesh, risk),
            super::beams::warning(mesh, &shapes[self.problem.rigid.min(shapes.len())..]),
        ];

        let warnings = warnings.into_iter().flatten().collect();
        (values, shapes, warnings)
    }
}

/// The factor that makes a state's largest displacement 1, and point to the top side.
fn scale(mesh: &Mesh, state: &[f64]) -> f64 {
    let [shift, normal] = mesh.largest_displacement(state);
    if shift.norm() > 0.0 { shift.norm().recip().copysign(shift.dot(&normal)) } else { 1.0 }
}

pub(super) fn normalised(mesh: &Mesh, state: &[f64]) -> Vec<f64> {
    let scale = scale(mesh, state);
    state.iter().map(|value| value * scale).collect()
}
