//! Results: values at any point, forces in ribs, and reactions.

mod balance;
mod column;
mod estimate;
mod material;
mod places;
mod reactions;
mod ribs;
mod sample;

mod shell;
mod smoothing;
mod stresses;
mod values;

pub use places::{Point, Scope, nearest, points_of};
pub use reactions::Summary;
pub use ribs::{RIB_COLUMNS, rib_table};
pub use sample::{COLUMNS, Samples};
pub use smoothing::Fans;
pub use stresses::{Kind, STRESS_WIDTH};

/// Names of groups of columns, each with its width.
pub type Columns = &'static [(&'static str, usize)];

pub use estimate::estimates;
