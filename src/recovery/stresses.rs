//! Stresses at any height in the wall, and their linearisation across it.

use nalgebra::{Rotation3, Vector2, Vector6};
use serde::Deserialize;

use super::sample::{Sample, Samples};
use crate::basis::gauss;
use crate::discretisation::{LEVELS, Level as Row, Mesh, Record, level, level_at};
use crate::error::{Interrupt, Result, refuse};
use crate::material::turn_solid_strain;
use crate::section::Level;

/// Stresses (11, 22, 12, 13, 23, 33), the plastic strain, the position and the displacement.
pub const STRESS_WIDTH: usize = 13;

/// A share of the stress.
#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Total,
    /// The same, in the top layer at points that lack the one that is asked for.
    AnyLayer,
    /// The mean through the wall.
    Membrane,
    /// The straight line with no mean and the same moment. Only stresses along the wall have one.
    Bending,
    /// Those two together, and what they leave.
    Linear,
    Peak,
}

impl Sample {
    /// The results at a height in a layer, along the surface's own directions.
    fn at(&self, mesh: &Mesh, found: (usize, f64)) -> Row {
        let (Record { values, wall, .. }, section) = (&self.record, self.section(mesh));
        if let Some(stack) = self.stack(mesh) {
            return level_at(&values.column, stack.find(found, &wall.levels));
        }
        let shear = wall.shear_stress(found.1, Vector2::new(values.force[6], values.force[7]));
        let (s, flow) =
            values.profile.in_layer((section, wall), found, &values.strain, values.temperature);
        let arm = values.axes[2] * found.1;
        let swing = if self.large {
            Rotation3::new(values.rotation) * arm - arm
        } else {
            values.rotation.cross(&arm)
        };
        level(
            &[s[0], s[1], s[2], shear[0], shear[1], 0.0],
            flow,
            &(values.position + arm),
            &(values.displacement + swing),
        )
    }

    /// The membrane stress, and the bending stress at height `z`: of the wall, or of `only` one layer.
    fn linearised(&self, mesh: &Mesh, z: f64, only: Option<usize>) -> [Vector6<f64>; 2] {
        let (levels, mut sums) = (&self.record.wall.levels, [Vector6::zeros(); 2]);
        let layers = only.map_or(0..levels.len() - 1, |layer| layer..layer + 1);
        let (bottom, top) = (levels[layers.start], levels[layers.end]);
        let (middle, thickness) = ((bottom + top) / 2.0, top - bottom);
        // The panels end on every level at which a yielded layer's stress is known.
        let panels = self
            .stack(mesh)
            .map_or(24, |stack| (LEVELS - 1) * stack.slabs.len() / (levels.len() - 1));
        for (layer, faces) in layers.map(|layer| (layer, &levels[layer..])) {
            let depth = (faces[1] - faces[0]) / panels as f64;
            for (panel, (x, weight)) in
                (0..panels).flat_map(|panel| gauss(2).iter().map(move |point| (panel, point)))
            {
                let height = faces[0] + (panel as f64 + x) * depth;
                let stress = self.at(mesh, (layer, height)).fixed_rows::<6>(0)
                    * (weight * depth / thickness);
                sums[0] += stress;
                sums[1] +=
                    stress * (12.0 * (height - middle) * (z - middle) / (thickness * thickness));
            }
        }
        sums[1].fixed_rows_mut::<3>(3).fill(0.0);
        sums
    }
}

impl Samples {
    /// The most that the wall has at any point.
    pub fn layers(&self, mesh: &Mesh) -> usize {
        self.0.iter().map(|own| own.section(mesh).layers.len()).max().unwrap_or(1)
    }

    /// A row for each point, on the layer's own axes if `material_axes`. Without a level, each
    /// point is at the height at which it was given.
    pub fn stresses(
        &self,
        mesh: &Mesh,
        level: Option<Level>,
        layer: Option<usize>,
        material_axes: bool,
        kind: Kind,
        interrupt: &Interrupt,
    ) -> Result<Vec<f64>> {
        let mut table = Vec::new();
        for sample in &self.0 {
            interrupt.check()?;

            let [bottom, top] = sample.record.wall.faces();
            let Some(level) = level.or(sample.height.map(|z| Level::Height(z.clamp(bottom, top))))
            else {
                refuse!(
                    "a stress needs z: \"top\", \"mid\", \"bottom\" or a height. Only a position (x, y, z) has a height of its own."
                );
            };
            let last = sample.section(mesh).layers.len() - 1;
            let layer = layer.map(|k| if kind == Kind::AnyLayer { k.min(last) } else { k });
            let found = sample.record.wall.find(level, layer)?;
            let mut row = sample.at(mesh, found);
            let mut stress: Vector6<f64> = row.fixed_rows::<6>(0).into();
            if !matches!(kind, Kind::Total | Kind::AnyLayer) {
                let [membrane, bending] = sample.linearised(mesh, found.1, layer);
                stress = match kind {
                    Kind::Membrane => membrane,
                    Kind::Bending => bending,
                    Kind::Linear => membrane + bending,
                    _ => stress - membrane - bending,
                };
            }
            let angle = if material_axes {
                sample.section(mesh).layers[found.0].angle + sample.turn
            } else {
                sample.angle
            };
            row.fixed_rows_mut::<6>(0).copy_from(&turn_solid_strain(-angle).tr_mul(&stress));
            row[6] = row[6].max(0.0);
            table.extend(&row);
        }
        Ok(table)
    }

    /// The axial stress in one family of smeared bars or ribs, a `share` of the way up them.
    pub fn smeared_stresses(&self, mesh: &Mesh, index: usize, share: f64) -> Result<Vec<f64>> {
        let one = |sample: &Sample| {
            let (Record { values, wall, .. }, section) = (&sample.record, sample.section(mesh));
            if index >= section.smeared.len() {
                refuse!(
                    "index={index} does not exist: the section here has {} families of smeared bars or ribs.",
                    section.smeared.len()
                );
            }
            if !values.column.is_empty() {
                let row = values.column[values.column.len() - section.smeared.len() + index];
                return Ok(row[0] + row[1]);
            }
            Ok(values.profile.in_bars(
                (section, wall),
                (index, share),
                &values.strain,
                values.temperature,
            ))
        };
        self.0.iter().map(one).collect()
    }
}
