//! The linear states that any response to some shaking and loads is a sum of.
//!
//! Those are the static state under each, and the modes that they excite. Modes that have not converged
//! stay in as Ritz vectors, each standing for many.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::inertia::{Field, Inertia, Resistance, columns};
use crate::analysis::eigenproblem::freeze_contact;
use crate::analysis::modes::{MOST_REFINEMENTS, normalised};
use crate::analysis::resolution::coarse_triangles;
use crate::analysis::statics::{Linear, factorise};
use crate::analysis::{Cells, RequiredWavelength, Solved, Summary, anchored_system, beams};
use crate::assembly::{System, check_rigid_motions};
use crate::constraint::Enforcement;
use crate::diagnostic::Diagnostic;
use crate::discretisation::{Mesh, Sizing, State};
use crate::error::{Interrupt, Result};
use crate::geometry::Vec3;
use crate::linalg::{Lanczos, Mat, RitzMode, product};
use crate::liquid::Meridian;
use crate::model::{Loading, Model};

/// A mode has converged when its residual, times the root of its share, is below this.
const CONVERGED: f64 = 1e-6;
/// A mode with a lesser share is left out. The mesh follows those above the second.
const NEGLIGIBLE: f64 = 1e-12;
const MEANINGFUL: f64 = 0.01;

/// Its patterns are the directions of shaking, and then the cases.
#[derive(Clone, Deserialize)]
pub struct Excitation {
    pub directions: Vec<[f64; 3]>,
    pub cases: Vec<usize>,
    pub preload: Option<usize>,
    pub gravity: f64,
    /// The circular frequency up to which modes are sought, and the fewest and the most for each pattern.
    pub highest: f64,
    pub fewest: usize,
    pub most: usize,
}

#[derive(Serialize)]
pub struct BasisMode {
    /// Its squared circular frequency.
    pub square: f64,
    /// The work of each pattern on it. It has a unit mass.
    pub works: Vec<f64>,
    /// The most that it has of any pattern's static energy, or of its mass.
    pub share: f64,
    /// The share of its energy that is in sloshing.
    pub sloshing: f64,
    pub has_converged: bool,
}

/// What goes with the states, which are the patterns', the modes', and any preload's.
#[derive(Serialize)]
pub struct Facts {
    pub modes: Vec<BasisMode>,
    pub total_mass: f64,
    /// Twice the strain energy of a sum of the states, as a quadratic form.
    pub energies: Vec<Vec<f64>>,
    pub meridians: Vec<Meridian>,
}

pub struct Basis {
    pub system: System,
    inertia: Inertia,
    pub modes: Vec<BasisMode>,
    /// The displacements of the patterns, and then of the modes.
    pub(super) shapes: Vec<Field>,
    /// What the ground's unit accelerations take.
    grounds: Vec<Resistance>,
    total_mass: f64,
    preloaded: Option<(State, Summary)>,
    pub warnings: Vec<Diagnostic>,
}

/// See [`BasisMode::share`]. Only the first patterns, of the ground, have a mass.
fn shares(modes: &[RitzMode], grounds: usize, mass: f64) -> Vec<f64> {
    let energy = |own: &RitzMode, k: usize| own.works[k].powi(2) / own.square;
    let count = modes.first().map_or(0, |own| own.works.len());
    let totals =
        Vec::from_iter((0..count).map(|k| modes.iter().map(|own| energy(own, k)).sum::<f64>()));
    let share = |own: &RitzMode| {
        let of_mass = own.works[..grounds].iter().map(|work| work * work / mass);
        (0..count).map(|k| energy(own, k) / totals[k]).chain(of_mass).fold(0.0, f64::max)
    };
    modes.iter().map(share).collect()
}

impl Basis {
    /// On a mesh that starts from a `sizing`, and is refined until it holds the main modes.
    pub fn new(
        model: Model,
        asked: &Excitation,
        mut sizing: Sizing,
        memory: f64,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let model = Arc::new(model);
        for round in 0.. {
            let mesh = Mesh::shaped(&model, &sizing, &[], memory)?;
            check_rigid_motions(&model, &mesh)?;
            let system =
                anchored_system(model.clone(), mesh, Enforcement::Multipliers, memory, interrupt)?;
            let mut found = Self::on(system, asked, interrupt)?;
            let (system, mesh) = (&found.system, &found.system.mesh);
            let modes =
                found.modes.iter().zip(&found.shapes[found.shapes.len() - found.modes.len()..]);
            let is_main = |own: &BasisMode| {
                own.share > MEANINGFUL
                    && own.sloshing < 0.5
                    && own.has_converged
                    && own.square < asked.highest.powi(2)
            };
            let main = Vec::from_iter(
                modes.filter(|own| is_main(own.0)).map(|own| normalised(mesh, &own.1.state)),
            );
            let cyclic =
                system.cyclic.as_ref().filter(|_| asked.cases.is_empty() && found.inertia.repeats);
            let with_twin = |own: &Vec<f64>| {
                Vec::from_iter(
                    [own.clone()].into_iter().chain(cyclic.map(|cyclic| cyclic.turned(own))),
                )
            };
            let twins = Vec::from_iter(main.iter().map(with_twin));
            let cells = Cells { system, by_sector: cyclic.is_some() };
            let required = RequiredWavelength::of_modes(
                cells,
                &Vec::from_iter(twins.iter().map(Vec::as_slice)),
                |_| true,
            );
            let cuts_beams = beams::refine(mesh, &main, &mut sizing.limits);
            if round == MOST_REFINEMENTS
                || !(required.refine(mesh, &mut sizing.limits) || cuts_beams)
            {
                let of_cells = required.warning(mesh, "the higher frequencies are too high");
                found.warnings.extend(
                    [of_cells, coarse_triangles(mesh, &main), beams::warning(mesh, &main)]
                        .into_iter()
                        .flatten(),
                );
                return Ok(found);
            }
        }
        unreachable!("the last round returns")
    }

    fn on(mut system: System, asked: &Excitation, interrupt: &Interrupt) -> Result<Self> {
        freeze_contact(&mut system, asked.preload, interrupt)?;
        let patterns = asked.directions.len() + asked.cases.len();
        system.check_memory([1, 2, 2 * patterns * asked.most])?;
        let (mut inverse, mut preloaded) = (None, None);
        if let Some(case) = asked.preload.filter(|_| !system.model.has_contact()) {
            let linear = Linear::solve(&system, &mut Default::default(), interrupt)?;
            let solved = (&linear.states[..], &Loading::each(&system.model.cases)[..]);
            let mut all = Summary::of_linear(
                &system,
                solved,
                (&linear.loads, &linear.sizes),
                &linear.response,
            );
            let state = State {
                values: linear.states[case].clone(),
                factors: vec![(case, 1.0)],
                ..State::default()
            };
            (inverse, preloaded) = (linear.factor, Some((state, all.swap_remove(case))));
        }
        let inverse = match inverse {
            Some(inverse) => inverse,
            None => factorise(
                &system,
                &system.assemble(|element| Some(element.stiffness()), interrupt)?,
                interrupt,
            )?,
        };
        let (mass, is_shaken) =
            (system.assemble(|element| element.mass(), interrupt)?, asked.cases.is_empty());
        let inertia = Inertia::new(&system, Some(asked.gravity), is_shaken, interrupt)?;
        let directions = Vec::from_iter(asked.directions.iter().copied().map(Vec3::from));
        let (grounds, total_mass) = inertia.resist_ground(&system, &directions, interrupt)?;
        let (equations, loads) = (system.numbering.equations(), system.loads(interrupt)?);
        let oscillators = vec![0.0; inertia.squares().count()];
        let of_ground =
            grounds.iter().map(|own| own.forces.restrict(&system).iter().map(|x| -x).collect());
        let of_case = |&case: &usize| {
            Field { state: loads[case].clone(), oscillators: oscillators.clone() }.restrict(&system)
        };
        let mut statics = columns(
            equations + oscillators.len(),
            &Vec::from_iter(of_ground.chain(asked.cases.iter().map(of_case))),
        );

        let solve = |sides: &mut Mat| inertia.solve(&inverse, is_shaken, sides);
        let by_mass = |vectors: &Mat| inertia.times(&system, &mass, vectors);
        let has_converged = |own: &RitzMode, share: f64| own.residual * share.sqrt() < CONVERGED;
        let enough = |modes: &[RitzMode]| {
            let count = modes.partition_point(|own| own.square < asked.highest.powi(2)) + 1;
            let count = count
                .max(patterns * asked.fewest + oscillators.len() * usize::from(asked.fewest > 0));
            modes
                .iter()
                .zip(shares(modes, grounds.len(), total_mass))
                .take(count)
                .all(|(own, share)| has_converged(own, share))
        };
        let mut lanczos = Lanczos::new(&solve, &by_mass, statics.clone())?;
        let all = lanczos.search(patterns * asked.most, enough, interrupt)?;
        let weights = shares(&all, grounds.len(), total_mass);
        let (kept, weights): (Vec<_>, Vec<f64>) =
            all.into_iter().zip(weights).filter(|own| own.1 > NEGLIGIBLE).unzip();
        solve(&mut statics);
        statics.append(&lanczos.vectors(&kept));
        let shapes = Vec::from_iter(
            (0..statics.ncols()).map(|k| Field::expand(&system, statics.col_as_slice(k))),
        );
        let mode = |((own, share), shape): ((RitzMode, f64), &Field)| {
            let energy: f64 = shape
                .oscillators
                .iter()
                .zip(inertia.squares())
                .map(|(x, square)| square * x * x)
                .sum();
            let (sloshing, has_converged) =
                ((energy / own.square).clamp(0.0, 1.0), has_converged(&own, 1e-4 * share));
            BasisMode { square: own.square, works: own.works, share, sloshing, has_converged }
        };
        let modes = kept.into_iter().zip(weights).zip(&shapes[patterns..]).map(mode).collect();
        Ok(Self {
            system,
            inertia,
            modes,
            shapes,
            grounds,
            total_mass,
            preloaded,
            warnings: Vec::new(),
        })
    }

    /// The states with their totals, and the liquids' readings in each.
    pub fn solved(
        self,
        asked: &Excitation,
        interrupt: &Interrupt,
    ) -> Result<(Solved, Facts, Vec<Vec<f64>>)> {
        let (system, patterns) = (&self.system, self.shapes.len() - self.modes.len());
        let resisting = self.inertia.resist(system, &self.shapes[patterns..], interrupt)?;
        let (mut loads, mut readings) = (Vec::new(), Vec::new());
        for (k, shape) in self.shapes.iter().enumerate() {
            let (own, acceleration) = match k.checked_sub(patterns) {
                Some(mode) => (Some(&resisting[mode]), -self.modes[mode].square),
                None => (self.grounds.get(k), 1.0),
            };
            let mut found = self.inertia.at_rest(system);
            own.into_iter().for_each(|own| found.add(own, acceleration));
            readings.push(self.inertia.readings(&found, &shape.oscillators));
            loads.push(match own {
                Some(_) => found.forces.state.iter().map(|x| -x).collect(),
                None => system.loads(interrupt)?[asked.cases[k - self.grounds.len()]].clone(),
            });
        }
        let values = Vec::from_iter(self.shapes.into_iter().map(|own| own.state));
        let unloaded =
            vec![Loading { cases: &system.model.cases, factors: Vec::new() }; values.len()];
        let response = system.respond_at_supports((&values, &unloaded), interrupt)?;
        let sizes = Vec::from_iter(loads.iter().map(|own| system.mesh.force_size(own)));
        let summaries =
            Summary::of_linear(system, (&values, &unloaded), (&loads, &sizes), &response);
        loads.extend(
            asked
                .preload
                .map(|case| system.loads(interrupt).map(|all| all[case].clone()))
                .transpose()?,
        );
        let works = product(
            columns(system.mesh.dofs, &loads).transpose(),
            columns(system.mesh.dofs, &values).as_ref(),
        );
        let held = self.preloaded.as_ref().map_or(0.0, |own| 2.0 * own.1.energy);
        let energy = |i: usize, j: usize| {
            if i.min(j) < values.len() { works[(i.max(j), i.min(j))] } else { held }
        };
        let energies =
            (0..loads.len()).map(|i| (0..loads.len()).map(|j| energy(i, j)).collect()).collect();
        readings.resize(loads.len(), vec![0.0; readings[0].len()]);
        let states =
            values.into_iter().map(|values| State { values, ..State::default() }).zip(summaries);
        let meridians = self.inertia.liquids.into_iter().map(|own| own.meridian).collect();
        let facts = Facts { modes: self.modes, total_mass: self.total_mass, energies, meridians };
        Ok((
            Solved::new(system, states.chain(self.preloaded).collect(), self.warnings),
            facts,
            readings,
        ))
    }
}
