//! Continuity of displacement and rotation along joints, and along breaks within a part.

use super::gap::Gap;
use super::tie::{Condition, Owner, Ties};
use crate::geometry::{Vec3, pair};
use crate::mesh::{Junction, Mesh, Patch, Side, Site};
use crate::model::Place;

/// Walls that meet with the cosine of their kink above this pass twisting moments on.
pub const NEARLY_TANGENT: f64 = 0.87;

/// Ties the rotations on the two sides of every break. They share their displacements already.
pub fn tie_breaks(patch: &Patch, ties: &mut Ties) {
    for across in 0..2 {
        let (axis, along) = (&patch.axes[across], 1 - across);
        for line in (0..axis.nodes()).filter(|&line| axis.broken[line]) {
            let Some(before) = axis.beside(line, Side::Before) else { continue };
            let owner = Owner::Break([patch.index, across, line]);
            let span = pair(across, [axis.lines[line]; 2], patch.part.surface.span()[along]);
            for piece in patch.pieces(&span) {
                let cell = patch.cell(pair(across, before, piece.cell[along]));
                for (site, weight) in patch.stations(&piece) {
                    let partner = Site::new(&cell, pair(across, 1.0, site.position[along]));
                    let twist = patch
                        .part
                        .element
                        .has_shear()
                        .then(|| Gap::Twist(site.frame.tangent(along)));
                    for (kind, gap) in
                        [Gap::about_line(&site, along)].into_iter().chain(twist).enumerate()
                    {
                        let (site, partner, extends) =
                            (&site, Some(&partner), pair(along, true, false));
                        let imposed = Vec::new();
                        ties.add(
                            patch,
                            Condition { owner, kind, gap, site, partner, weight, extends, imposed },
                        );
                    }
                }
            }
        }
    }
}

/// One line of a junction.
struct Member<'a> {
    patch: &'a Patch,
    place: Place,
    along: usize,
    label: usize,
    /// The normal at the middle of the stretch.
    normal: Vec3,
}

impl Member<'_> {
    fn inner_lines(&self) -> impl Iterator<Item = f64> {
        let [from, to] = self.place.span[self.along];
        self.patch.axes[self.along].lines.iter().copied().filter(move |&t| from < t && t < to)
    }

    fn at(&self, t: f64) -> [f64; 2] {
        pair(self.along, t, self.place.span[1 - self.along][0])
    }

    fn line(&self) -> usize {
        let axis = &self.patch.axes[1 - self.along];
        axis.line_at(self.place.span[1 - self.along][0]).map_or(0, |line| axis.node(line))
    }

    fn is_edge(&self) -> bool {
        let axis = &self.patch.axes[1 - self.along];
        !axis.closed && [0, axis.cells()].contains(&self.line())
    }

    fn is_tangent_to(&self, other: &Self) -> bool {
        self.normal.dot(&other.normal).abs() > NEARLY_TANGENT
    }

    /// Ties this line to another, or to the ground, with the numbered `gaps` at each station.
    fn tie(
        &self,
        master: Option<&Self>,
        ties: &mut Ties,
        gaps: impl Fn(&Site) -> Vec<(usize, Gap)>,
    ) {
        let (surface, axis) = (&self.patch.part.surface, &self.patch.axes[self.along]);
        // The integrands are smooth only between the mesh lines of both sides.
        let mut cuts = self.place.span[self.along].to_vec();
        if let Some(master) = master {
            let finder = surface.finder(self.place.span);
            let points =
                master.inner_lines().map(|t| master.patch.part.surface.position(master.at(t)));
            cuts.extend(points.map(|x| axis.snapped([finder.nearest(&x).0[self.along]; 2])[0]));
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let master = master.map(|m| (m.patch, m.patch.part.surface.finder(m.place.span)));
        let owner = Owner::Joint([self.patch.index, 1 - self.along, self.line()]);
        for interval in cuts.windows(2) {
            let span =
                pair(self.along, [interval[0], interval[1]], self.place.span[1 - self.along]);
            for (site, weight) in
                self.patch.pieces(&span).iter().flat_map(|p| self.patch.stations(p))
            {
                let partner = master.as_ref().map(|(patch, finder)| {
                    patch.site(finder.nearest(&surface.position(site.spot.at)).0, [Side::After; 2])
                });
                for (kind, gap) in gaps(&site) {
                    let (site, partner, extends) =
                        (&site, partner.as_ref(), pair(self.along, true, false));
                    let imposed = Vec::new();
                    ties.add(
                        self.patch,
                        Condition { owner, kind, gap, site, partner, weight, extends, imposed },
                    );
                }
            }
        }
    }
}

/// Ties every line of a junction to the coarsest, which the others can follow without locking.
pub fn tie_junction(mesh: &Mesh, junction: &Junction, ties: &mut Ties) {
    let first = &junction.lines[0];
    let middle = mesh.patches[first.part].part.surface.position(first.at(0.5));
    let mut members: Vec<Member> = (junction.lines.iter().zip(&junction.labels))
        .filter_map(|(line, &label)| {
            let patch = &*mesh.patches[line.part];
            let place = Place { part: line.part, span: patch.snapped(&line.span) };
            let surface = &patch.part.surface;
            let normal = surface.frame(surface.finder(place.span).nearest(&middle).0).normal();
            Some(Member { patch, place, along: place.line()?, label, normal })
        })
        .collect();
    members.sort_by_key(|m| ((m.inner_lines().count() + 2) * m.patch.basis().order(), m.is_edge()));
    for (k, member) in members.iter().enumerate() {
        let along = member.along;
        let turning = members[..k].iter().position(|other| other.label == member.label);
        let tangent = members[..k].iter().position(|other| other.is_tangent_to(member));
        let twisting = tangent
            .filter(|&m| [member, &members[m]].iter().any(|m| m.patch.part.element.has_shear()));
        for master in (0..k).filter(|&m| m == 0 || [turning, twisting].contains(&Some(m))) {
            member.tie(Some(&members[master]), ties, |site| {
                let shifts =
                    (0..3).filter(|_| master == 0).map(|c| (c, Gap::Shift(Vec3::ith(c, 1.0))));
                let turn = (turning == Some(master)).then(|| (3, Gap::about_line(site, along)));
                let twist =
                    (twisting == Some(master)).then(|| (4, Gap::Twist(site.frame.tangent(along))));
                shifts.chain(turn).chain(twist).collect()
            });
        }
        // A wall that meets an edge at an angle is stiff against its twist.
        let alone = members.iter().filter(|other| other.is_tangent_to(member)).count() == 1;
        if alone && member.is_edge() && member.patch.part.element.has_shear() {
            member.tie(None, ties, |site| vec![(4, Gap::Twist(site.frame.tangent(along)))]);
        }
    }
}
