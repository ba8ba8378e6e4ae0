//! What is known at one point of a part. It is linear, so that it can be averaged and extrapolated.

use super::column::Level;
use super::material::Profile;
use crate::geometry::Vec3;
use crate::section::{Drive, Strain};

/// The results at a point, in its own frame.
#[derive(Clone, Default)]
pub struct Values {
    pub position: Vec3,
    pub axes: [Vec3; 3],
    pub displacement: Vec3,
    pub rotation: Vec3,
    pub strain: Strain,
    pub force: Strain,
    pub profile: Profile,
    /// Through the wall of a solid.
    pub column: Vec<Level>,
}

impl Values {
    pub fn add(&mut self, other: &Self, weight: f64) {
        self.column.resize(other.column.len(), Level::zeros());
        self.column.iter_mut().zip(&other.column).for_each(|(sum, own)| *sum += own * weight);
        self.position += other.position * weight;
        self.axes.iter_mut().zip(other.axes).for_each(|(sum, axis)| *sum += axis * weight);
        self.displacement += other.displacement * weight;
        self.rotation += other.rotation * weight;
        self.strain += other.strain * weight;
        self.force += other.force * weight;
        self.profile.drives.resize(other.profile.drives.len(), Drive::zeros());
        self.profile
            .drives
            .iter_mut()
            .zip(&other.profile.drives)
            .for_each(|(sum, own)| *sum += own * weight);
        self.profile.groups.clone_from(&other.profile.groups);
        self.profile.readings.resize(other.profile.readings.len(), [0.0; 4]);
        for (sum, reading) in self.profile.readings.iter_mut().zip(&other.profile.readings) {
            crate::dense::add_scaled(sum, reading, weight);
        }
    }
}
