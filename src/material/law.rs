//! Nonlinear isotropic laws in three dimensions, driven by one curve of intensities.
//!
//! Tensors are in Mandel's form: (11, 22, 33), then (12, 13, 23) times the root of two.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use crate::dual::Dual;

pub type Tensor<const N: usize> = [Dual<N, 0>; 6];

/// The deformation laws act in full when the cosine between the strain's increment and the strain
/// is above this. Towards neutral loading they fade into flow theory, so that stress never jumps.
const FULL_LOADING: f64 = 0.2;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// Retraces its curve, with a constant Poisson ratio or else a constant bulk modulus.
    Elastic { constant_bulk: bool },
    /// Hencky's secant law. If `compressible`, the bulk modulus follows the secant too.
    Deformation { compressible: bool },
    /// Increments of stress follow the elastic law, scaled to the curve's slope.
    Incremental,
    /// Prandtl and Reuss, with this share of the hardening kinematic.
    Flow { kinematic: f64 },
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Law {
    pub kind: Kind,
    /// Points (strain intensity, stress intensity) from the origin. The first leg is elastic.
    pub curve: Vec<[f64; 2]>,
}

/// What a point of material remembers.
#[derive(Clone, Copy, Debug, Default)]
pub struct History {
    pub strain: [f64; 6],
    pub plastic: [f64; 6],
    /// The back stress in flow theory, and otherwise the largest strain deviator so far.
    anchor: [f64; 6],
    /// The accumulated intensity of plastic strain.
    pub flow: f64,
    /// How far the curve has risen above its first leg.
    hardening: f64,
}

fn constants<const N: usize>(values: &[f64; 6]) -> Tensor<N> {
    values.map(Dual::constant)
}

fn trace<const N: usize>(tensor: &Tensor<N>) -> Dual<N, 0> {
    tensor[0] + tensor[1] + tensor[2]
}

/// Adds `amount` to the trace.
fn swell<const N: usize>(mut tensor: Tensor<N>, amount: Dual<N, 0>) -> Tensor<N> {
    (0..3).for_each(|k| tensor[k] = tensor[k].plus(&amount, 1.0 / 3.0));
    tensor
}

fn deviator<const N: usize>(tensor: &Tensor<N>) -> Tensor<N> {
    swell(*tensor, -trace(tensor))
}

/// `sqrt(2/3 e:e)`.
fn intensity<const N: usize>(deviator: &Tensor<N>) -> Dual<N, 0> {
    (deviator.iter().fold(Dual::constant(0.0), |sum, &e| sum + e * e) * (2.0 / 3.0)).sqrt()
}

/// A smooth rise from 0 at neutral loading to 1.
fn ramp<const N: usize>(cosine: Dual<N, 0>) -> Dual<N, 0> {
    let x = (cosine.value / FULL_LOADING).clamp(0.0, 1.0);
    cosine.through(x * x * (3.0 - 2.0 * x), 6.0 * x * (1.0 - x) / FULL_LOADING, 0.0)
}

impl Law {
    /// The stress intensity up to which the law is linear.
    pub fn limit(&self) -> f64 {
        self.curve[1][1]
    }

    pub fn remembers(&self) -> bool {
        !matches!(self.kind, Kind::Elastic { .. })
    }

    /// The curve at a strain intensity. Its last leg goes on, so that iterations may stray.
    fn stress<const N: usize>(&self, strain: Dual<N, 0>) -> Dual<N, 0> {
        let next = self
            .curve
            .partition_point(|point| point[0] < strain.value)
            .clamp(1, self.curve.len() - 1);
        let ([x0, y0], [x1, y1]) = (self.curve[next - 1], self.curve[next]);
        (strain - x0) * ((y1 - y0) / (x1 - x0)) + y0
    }

    /// The stress, the new history, and whether the end of the curve has been passed.
    pub fn update<const N: usize>(
        &self,
        bulk: f64,
        strain: &Tensor<N>,
        old: &History,
    ) -> (Tensor<N>, History, bool) {
        let ([first, limit], end) = (self.curve[1], self.curve[self.curve.len() - 1][0]);
        let (slope, one) = (limit / first, Dual::constant(1.0));
        let (volume, shape) = (trace(strain), deviator(strain));
        let size = intensity(&shape);
        let secant = || if size.value > first { self.stress(size) / (size * slope) } else { one };
        let mut new = History { strain: strain.map(|e| e.value), ..*old };
        if let Kind::Elastic { constant_bulk } = self.kind {
            let (ratio, pressure) = (secant(), volume * (3.0 * bulk));
            let stress = swell(
                shape.map(|e| e * ratio * (2.0 / 3.0 * slope)),
                if constant_bulk { pressure } else { pressure * ratio },
            );
            return (stress, new, size.value > end);
        }

        let (mut plastic, mut flow) = (constants(&old.plastic), Dual::constant(old.flow));
        let peak = intensity::<0>(&constants(&old.anchor)).value.max(first);
        let loads = !matches!(self.kind, Kind::Flow { .. }) && size.value > peak * (1.0 + 1e-10);
        let mut share = one;
        if loads && self.kind == Kind::Incremental {
            if old.flow == 0.0 {
                plastic = strain.map(|e| e * (one - secant()));
            } else {
                let step: Tensor<N> = from_fn(|k| strain[k] - old.strain[k]);
                let gain = size - intensity::<0>(&deviator(&constants(&old.strain))).value;
                let beyond = size
                    - peak
                    - (self.stress(size) - self.stress::<0>(Dual::constant(peak)).value)
                        * slope.recip();
                share = beyond / gain * ramp(gain / intensity(&deviator(&step)));
                plastic = from_fn(|k| plastic[k] + step[k] * share);
            }
            let reached = size * (one - secant());
            flow = if reached.value > old.flow { reached } else { flow };
        } else if loads && old.flow > 0.0 {
            // Turning the plastic strain to lie along the strain makes the return below Hencky's.
            share = ramp((size - peak) / intensity(&from_fn(|k| shape[k] - old.anchor[k])));
            let before = deviator(&plastic);
            let ratio = intensity(&before) / size;
            plastic = from_fn(|k| plastic[k] + (shape[k] * ratio - before[k]) * share);
        }
        if loads {
            new.anchor = shape.map(|e| e.value);
        }

        // The radial return, in strains: `reach` is the point of the curve that it lands on.
        let kinematic = if let Kind::Flow { kinematic } = self.kind { kinematic } else { 0.0 };
        let back = if kinematic > 0.0 { old.anchor } else { [0.0; 6] };
        let set = deviator(&plastic);
        let trial: Tensor<N> = from_fn(|k| shape[k] - set[k] - back[k] * (1.5 / slope));
        let radius = intensity(&trial);
        let reach = radius + flow + kinematic * old.hardening / slope;
        let strength = self.stress(reach);
        let slip = reach - strength * slope.recip() - flow;
        if slip.value > 1e-10 * first {
            plastic = from_fn(|k| plastic[k] + trial[k] * (slip / radius));
            flow = flow + slip;
            new.hardening = strength.value - limit;
            if kinematic > 0.0 {
                let shift = kinematic * (new.hardening - old.hardening) / (1.5 * radius.value);
                new.anchor = from_fn(|k| back[k] + trial[k].value * shift);
            }
        }
        if loads && self.kind == (Kind::Deformation { compressible: true }) {
            plastic = swell(
                plastic,
                (volume * intensity(&deviator(&plastic)) / size - trace(&plastic)) * share,
            );
        }
        (new.plastic, new.flow) = (plastic.map(|e| e.value), flow.value);
        let elastic: Tensor<N> = from_fn(|k| strain[k] - plastic[k]);
        (
            swell(
                deviator(&elastic).map(|e| e * (2.0 / 3.0 * slope)),
                trace(&elastic) * (3.0 * bulk),
            ),
            new,
            reach.value > end,
        )
    }
}
