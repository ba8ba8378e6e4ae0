//! Parts made of flat triangles, with their supports, joints and loads.

use serde::{Deserialize, Serialize};

use super::Place;
use crate::section::Section;

/// A cell, and its edge from that corner to the next.
pub type Edge = [usize; 2];

#[derive(Debug, Deserialize, Serialize)]
pub struct Sheet {
    pub name: String,
    pub points: Vec<[f64; 3]>,
    /// An imperfection of each point. Empty means none.
    pub shifts: Vec<[f64; 3]>,
    pub cells: Vec<[usize; 3]>,
    /// The unit vector whose projection is direction 1, unless there are `corners`.
    pub axis: [f64; 3],
    pub zones: Vec<SheetZone>,
    pub zone_of: Vec<usize>,
    /// Results are not smoothed between cells of different regions, nor across seams.
    pub regions: Vec<usize>,
    pub seams: Vec<Edge>,
    /// Edges of supports and joints, which do not bulge in their cell's plane.
    pub straight: Vec<Edge>,
    /// If it was cut from a surface: (u, v), direction 1 and the normal at each cell's corners.
    pub corners: Vec<[[f64; 8]; 3]>,
}

#[derive(Debug, Deserialize, Serialize)]
pub struct SheetZone {
    pub section: Section,
    /// The thickness of each layer in each of the sheet's cells. Empty if they are constant.
    pub depths: Vec<Vec<f64>>,
}

/// Points of a sheet: cells, and the weights of their corners.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Stations {
    pub cells: Vec<usize>,
    pub shares: Vec<[f64; 3]>,
    /// The area or length that each stands for, or 1.
    pub weights: Vec<f64>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct SheetSupport {
    pub sheet: usize,
    /// Nodes, each with one of its three vectors and a direction in which that is held.
    pub holds: Vec<(usize, usize, [f64; 3])>,

    pub springs: Stations,
    pub stiffness: [f64; 3],
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct SheetJoint {
    pub sheet: usize,
    pub edges: Vec<Edge>,
    pub other: Border,
    pub hinge: bool,
}

/// What the edges of a sheet are joined to.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Border {
    Line(Place),
    Edges(usize, Vec<Edge>),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct SheetLoad {
    pub sheet: usize,
    pub factor: f64,
    pub action: SheetAction,
    pub stations: Stations,
    /// One for each station, unless the action says otherwise.
    pub values: Vec<[f64; 3]>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum SheetAction {
    Pressure {
        follower: bool,
    },
    Force,
    Moment,
    /// About the edge that each station lies on.
    LineMoment,
    /// Its one value is the acceleration.
    Gravity,
    /// It has a mean and a gradient for every cell.
    Temperature,
    /// It has the motion of the ground for each hold, or else each spring, of this support.
    Settlement(usize),
}

impl SheetLoad {
    pub fn imposes(&self) -> bool {
        matches!(self.action, SheetAction::Temperature | SheetAction::Settlement(_))
    }
}
