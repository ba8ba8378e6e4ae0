//! Points, lines and regions of a part.

use serde::{Deserialize, Serialize};

use crate::basis::Span;

/// A rectangle of a part's parameters. A side of no length makes it a line, and two a point.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub struct Place {
    pub part: usize,
    pub span: Span,
}

pub(super) fn holds(span: &Span, at: [f64; 2]) -> bool {
    (0..2).all(|axis| (span[axis][0]..=span[axis][1]).contains(&at[axis]))
}

impl Place {
    pub fn extends(&self, axis: usize) -> bool {
        self.span[axis][1] > self.span[axis][0]
    }

    pub fn dimension(&self) -> usize {
        (0..2).filter(|&axis| self.extends(axis)).count()
    }

    /// The axis along which a line runs.
    pub fn line(&self) -> Option<usize> {
        (0..2).find(|&axis| self.extends(axis) && !self.extends(1 - axis))
    }

    /// The same for a place that is known to be a line.
    pub fn along(&self) -> usize {
        self.line().unwrap_or(0)
    }

    pub fn across(&self) -> usize {
        1 - self.along()
    }

    pub fn holds(&self, at: [f64; 2]) -> bool {
        holds(&self.span, at)
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.part == other.part && [0.0, 1.0].iter().all(|&share| self.holds(other.at(share)))
    }

    /// Whether this place holds some of another's length or area, but not all.
    pub fn cuts(&self, other: &Self) -> bool {
        let shares = |axis: usize| {
            let common = self.span[axis][1].min(other.span[axis][1])
                - self.span[axis][0].max(other.span[axis][0]);
            if other.extends(axis) { common > 0.0 } else { common >= 0.0 }
        };
        self.part == other.part && shares(0) && shares(1) && !self.contains(other)
    }

    /// The point a `share` of the way along the diagonal.
    pub fn at(&self, share: f64) -> [f64; 2] {
        self.span.map(|[from, to]| if share == 1.0 { to } else { from + share * (to - from) })
    }

    /// A grid of up to `count` by `count` points, spaced unevenly to miss any periodicity.
    pub fn spread(&self, count: usize) -> Vec<[f64; 2]> {
        let [along_u, along_v] = [0, 1].map(|axis| {
            let steps = if self.extends(axis) { count } else { 1 };
            (0..steps).map(move |k| self.at((k as f64 / (count - 1) as f64).powf(1.1))[axis])
        });
        along_u.flat_map(|u| along_v.clone().map(move |v| [u, v])).collect()
    }
}
