//! Results: values at any point, forces in ribs, and reactions.

mod places;
mod reactions;
mod ribs;
mod sample;

pub use places::{Point, nearest, points_of};
pub use reactions::{Resultant, applied, reactions};
pub use ribs::{RIB_COLUMNS, rib_table};
pub use sample::{COLUMNS, Samples};

/// Names of groups of columns, each with its width.
pub type Columns = &'static [(&'static str, usize)];
