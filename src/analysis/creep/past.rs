//! The hereditary law of one phase, as a recurrence on vectors.
//!
//! In a step, the change of the real drive is `compliance` times that of the effective drive, plus
//! a sum over stored vectors. Those are the pending strains of a Kelvin chain, or the earlier
//! changes themselves, or the terms of a series: the three methods differ only in their weights.

use rayon::prelude::*;
use serde::Deserialize;

use crate::analysis::newton::plus;

#[derive(Clone, Deserialize)]
pub struct Rule {
    /// Over the compliance of the material's own moduli, like `instant`.
    pub compliance: f64,
    pub instant: f64,
    /// The free strain at the end of the step.
    pub shrinkage: f64,
    /// The weight of each stored vector in the step's creep.
    pub release: Vec<f64>,
    /// After the step each becomes `keep` times itself plus `gain` times the effective change.
    pub keep: Vec<f64>,
    pub gain: Vec<f64>,
}

#[derive(Clone)]
pub struct Past {
    pub real: Vec<f64>,
    pub effective: Vec<f64>,
    stored: Vec<Vec<f64>>,
}

impl Past {
    pub fn new(length: usize) -> Self {
        Self { real: vec![0.0; length], effective: vec![0.0; length], stored: Vec::new() }
    }

    /// The effective drive at the end of the step is this, plus the real one over the compliance.
    pub fn offset(&self, rule: &Rule) -> Vec<f64> {
        let mut sum = self.real.clone();
        for (stored, weight) in self.stored.iter().zip(&rule.release) {
            sum.iter_mut().zip(stored).for_each(|(sum, value)| *sum += weight * value);
        }
        plus(&self.effective, &sum, -rule.compliance.recip())
    }

    pub fn advance(&mut self, rule: &Rule, offset: &[f64], real: Vec<f64>) {
        let effective = plus(offset, &real, rule.compliance.recip());
        let change = plus(&effective, &self.effective, -1.0);
        self.stored.resize_with(rule.keep.len(), || vec![0.0; real.len()]);
        self.stored.par_iter_mut().zip(&rule.keep).zip(&rule.gain).for_each(
            |((stored, &keep), &gain)| {
                if (keep, gain) != (1.0, 0.0) {
                    stored
                        .iter_mut()
                        .zip(&change)
                        .for_each(|(value, change)| *value = keep * *value + gain * change);
                }
            },
        );
        (self.real, self.effective) = (real, effective);
    }
}
