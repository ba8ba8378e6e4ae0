//! The description of a structure and its loads, as plain data.

mod load;
mod place;
mod tendon;

use serde::{Deserialize, Serialize};

pub use load::{Action, Case, Distribution, Face, Load, Loading};
pub use place::Place;
pub use tendon::{Route, Tendon};

use crate::basis::{Hermite, Span};
use crate::geometry::{Frame, Seam, Surface, Vec3};
use crate::material::Material;
use crate::section::{Profile, Section};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Model {
    pub parts: Vec<Part>,
    pub supports: Vec<Support>,
    pub joints: Vec<Joint>,
    pub ribs: Vec<Rib>,
    #[serde(default)]
    pub tendons: Vec<Tendon>,
    pub cases: Vec<Case>,
    pub imperfections: Vec<Imperfection>,
}

impl Model {
    pub fn is_linear(&self) -> bool {
        let mut zones = self.parts.iter().flat_map(|part| &part.zones);
        zones.all(|zone| zone.section.is_linear())
            && self.ribs.iter().all(|rib| rib.material.law.is_none())
    }

    pub fn loads(&self) -> impl Iterator<Item = &Load> {
        self.cases.iter().flat_map(|case| &case.loads)
    }

    /// The exact frame at a point of a place.
    pub fn frame(&self, place: &Place, at: [f64; 2]) -> Frame {
        self.parts[place.part].surface.frame(at)
    }

    /// Exact frames at points spread over a place.
    pub fn frames(&self, place: &Place) -> Vec<Frame> {
        place.spread(9).into_iter().map(|at| self.frame(place, at)).collect()
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Part {
    pub name: String,
    pub surface: Surface,
    pub element: Element,
    /// The first covers the part, and later ones override earlier ones.
    pub zones: Vec<Zone>,
    pub divisions: [Divisions; 2],
    /// Whether edges that meet in a seam are connected.
    pub closed: bool,
}

impl Part {
    pub fn is_closed(&self, axis: usize) -> bool {
        self.closed && matches!(self.surface.seams[axis], Seam::Creased | Seam::Smooth)
    }

    /// The index of the zone that holds a point.
    pub fn zone(&self, at: [f64; 2]) -> usize {
        self.zones.iter().rposition(|zone| place::holds(&zone.span, at)).unwrap_or(0)
    }

    pub fn thickness(&self, at: [f64; 2]) -> f64 {
        self.zones[self.zone(at)].section.thickness(at.into())
    }

    /// Parameters closer than this are one mesh line.
    pub fn snap(&self, axis: usize) -> f64 {
        2e-6 * self.surface.range(axis)
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Element {
    pub theory: Theory,
    pub degree: u8,
}

impl Element {
    pub fn basis(&self) -> Hermite {
        if self.degree == 3 { Hermite::Cubic } else { Hermite::Quintic }
    }

    /// Three displacements, and two shear angles if the theory has them.
    pub fn fields(&self) -> usize {
        if self.has_shear() { 5 } else { 3 }
    }

    pub fn has_shear(&self) -> bool {
        self.theory == Theory::Timoshenko
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Theory {
    Kirchhoff,
    Timoshenko,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Zone {
    pub span: Span,
    pub section: Section,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Divisions {
    Automatic,
    Count(u64),
    /// Rising, ends included.
    Lines(Vec<f64>),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Support {
    pub place: Place,
    pub hold: Hold,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Hold {
    Fix {
        directions: Vec<Direction>,
        rotation: bool,
        soft: bool,
    },
    Clamp,
    /// With the plane's unit normal.
    Symmetry([f64; 3]),
    /// Stiffnesses along x, y and z.
    Spring([f64; 3]),
}

impl Hold {
    /// The directions in which displacement is prevented.
    pub fn directions(&self) -> Vec<Direction> {
        match self {
            Self::Fix { directions, .. } => directions.clone(),
            Self::Clamp => (0..3).map(|k| Direction::Global(Vec3::ith(k, 1.0).into())).collect(),
            Self::Symmetry(normal) => vec![Direction::Global(*normal)],
            Self::Spring(_) => Vec::new(),
        }
    }

    /// The axes about which rotation is prevented, at a point of a place.
    pub fn rotations(&self, place: &Place, frame: &Frame) -> Vec<Vec3> {
        match (self, place.line()) {
            (Self::Spring(_) | Self::Fix { rotation: false, .. }, _) => Vec::new(),
            (_, Some(axis)) => vec![frame.tangent(axis)],
            (Self::Clamp, None) => frame.axes.to_vec(),
            (_, None) => frame.axes[..2].to_vec(),
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Global([f64; 3]),
    /// Direction 1, direction 2 or the normal, counted from 0.
    Local(usize),
}

impl Direction {
    pub fn at(&self, frame: &Frame) -> Vec3 {
        match *self {
            Self::Global(vector) => vector.into(),
            Self::Local(k) => frame.axes[k],
        }
    }
}

/// Lines that move together wherever they coincide.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Joint {
    pub lines: Vec<Place>,
    pub hinge: bool,
}

/// A beam that follows a line of a shell.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Rib {
    pub place: Place,
    pub material: Material,
    pub profile: Profile,
    /// The face it stands on. Without one it is centred on the wall.
    pub face: Option<Face>,
    /// The direction of its height. Without one it is the normal.
    pub up: Option<[f64; 3]>,
    /// A shift of the centroid, sideways and up.
    pub offset: [f64; 2],
    /// A further shift up, which may vary along it.
    pub drape: Option<crate::basis::Smooth>,
}

/// A shift of a whole part's surface along its normal, free of stress.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Imperfection {
    pub part: usize,
    pub shift: crate::basis::Smooth,
}
