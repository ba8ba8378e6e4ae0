//! Analyses: what is asked of a system of equations.

mod statics;

pub use statics::{Statics, Timings, statics};
