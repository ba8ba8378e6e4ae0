//! The cross-section of a rib.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

/// A solid rectangle.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Profile {
    pub width: f64,
    pub height: f64,
}

impl Profile {
    pub fn area(&self) -> f64 {
        self.width * self.height
    }

    /// Second moments of area, for bending along the height and along the width.
    pub fn inertia(&self) -> [f64; 2] {
        [self.height, self.width].map(|depth| self.area() * depth * depth / 12.0)
    }

    /// Saint-Venant's torsion constant, by its series.
    pub fn torsion(&self) -> f64 {
        let (long, thin) = (self.width.max(self.height), self.width.min(self.height));
        let odd = (0..100).map(|k| f64::from(2 * k + 1));
        let series: f64 = odd.map(|n| (n * PI * long / (2.0 * thin)).tanh() / n.powi(5)).sum();
        long * thin.powi(3) / 3.0 * (1.0 - 192.0 / PI.powi(5) * thin / long * series)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn torsion_matches_timoshenko_and_goodier() {
        for (ratio, factor) in [(1.0, 0.1406), (2.0, 0.229), (10.0, 0.312)] {
            let found = Profile { width: 1.0, height: ratio }.torsion() / ratio;
            assert!((found - factor).abs() < 5e-4);
        }
    }
}
