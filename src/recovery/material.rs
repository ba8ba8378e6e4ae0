//! Stresses and forces where the material is not linear.

use crate::element::Readings;
use crate::geometry::Vec3;
use crate::section::{Drive, Fibres, Reading, Strain};

/// The reading of every fibre at one point.
#[derive(Clone, Default)]
pub struct Profile {
    pub readings: Vec<Reading>,
    pub groups: Vec<std::ops::Range<usize>>,
    /// The effective drive of each phase, if the section has crept.
    pub drives: Vec<Drive>,
}

impl Profile {
    /// Reads the fibres at a position in a cell, and corrects the section's elastic `force`.
    pub fn new(
        fibres: Fibres,
        total: &Strain,
        kept: Option<&Readings>,
        position: &[f64],
        force: &mut Strain,
    ) -> Self {
        let read = |(index, fibre): (usize, &crate::section::Fibre)| {
            let reading = kept
                .and_then(|kept| kept.interpolate(position, fibres.list.len(), index))
                .unwrap_or_else(|| fibre.read(total));
            *force += fibre.surplus(&reading, total);
            reading
        };
        Self {
            readings: fibres.list.iter().enumerate().map(read).collect(),
            groups: fibres.groups,
            drives: Vec::new(),
        }
    }

    /// The reading a `share` of the way up a layer or a smeared family, if that is nonlinear.
    pub fn at(&self, group: usize, share: f64) -> Option<(Vec3, f64)> {
        let own = &self.readings[self.groups.get(group)?.clone()];
        let x = share * own.len().checked_sub(1)? as f64;
        let first = (x as usize).min(own.len().max(2) - 2);
        let [low, high] =
            [first, (first + 1).min(own.len() - 1)].map(|k| nalgebra::Vector4::from(own[k]));
        let mixed = low.lerp(&high, x - first as f64);
        Some((mixed.xyz(), mixed.w))
    }

    /// The share of the nonlinear fibres that have yielded.
    pub fn yielded(&self) -> f64 {
        self.readings.iter().filter(|reading| reading[3] > 0.0).count() as f64
            / self.readings.len().max(1) as f64
    }
}
