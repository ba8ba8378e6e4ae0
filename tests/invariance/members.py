"""Steps in a wall, ribs, tendons, ties, beams and links."""

from dataclasses import dataclass, replace

import calotte as cl
import numpy as np

from .dice import Dice
from .structure import TRIANGLES, Feature, Place, T

TENDON_AREA, TIE_AREA = 1e-4, 2e-5


def runs_on(member, line):
    across = 1 - line.along
    return member.part == line.part and member.ranges[across] == line.ranges[across]


def crosses(place, line):
    """Whether a place lies on both sides of a whole line of its part."""
    (low, high), (at, _) = place.ranges[1 - line.along], line.ranges[1 - line.along]
    return place.part == line.part and low < at < high


def _picks_a_side(structure, member, line):
    """Whether a cut could choose the wall that a member on a step is seated on."""
    return runs_on(member, line) and any(s.place.part == line.part for s in structure.all(Step))


@dataclass(frozen=True)
class Step(Feature):
    """A region whose wall is thicker by a `factor`, and has another offset."""

    place: Place
    factor: float
    offset: float = 0.0

    @classmethod
    def draw(cls, dice):
        place = dice.place(2)
        # Of two steps that overlap, the later holds, so their order would matter.
        if any(step.place.part == place.part for step in dice.structure.all(cls)):
            return None
        return cls(place, dice.between(1.2, 1.7), dice.perhaps(0.4, dice.signed(0.006)))

    def add(self, site):
        wall = site.structure.part(self.place.part).wall
        wall = replace(wall, thickness=wall.thickness * self.factor, offset=self.offset)
        for image in site.images(self.place, merged=True):
            site.model.set_section(image.place, image.piece.section(wall))


@dataclass(frozen=True)
class Rib(Feature):
    """`heat` is a temperature of its own. With `plumb`, its height lies along z.

    With a `pull`, a tendon runs in it, above its centroid.
    """

    place: Place
    width: float
    height: float
    side: str = "centre"
    sideways: float = 0.0
    raised: float = 0.0
    plumb: bool = False
    heat: float = 0.0
    pull: float = 0.0

    @classmethod
    def draw(cls, dice):
        place, side = dice.place(1), dice.choice(["centre", "top", "bottom"])
        has_sides = not dice.on_mirror(place) and not dice.is_mesh_loop(place)
        # Prestress that ends on a pole buckles cubics there, at a load that the mesh decides.
        has_pole = dice.structure.part(place.part).pole
        return cls(
            place,
            dice.between(0.015, 0.03),
            dice.between(0.04, 0.08),
            side,
            sideways=dice.perhaps(0.2 * has_sides, dice.signed(0.01)),
            raised=dice.perhaps(0.2, dice.signed(0.02)),
            plumb=place.along == T and side == "centre" and dice.chance(0.4),
            heat=dice.perhaps(0.15, dice.signed(5)),
            pull=Dice(f"{place} {side}").perhaps(0.25 * (has_sides and not has_pole), 5e3),
        )

    def allows_cut(self, structure, line):
        is_anchored_there = self.pull and crosses(self.place, line)
        return not is_anchored_there and not _picks_a_side(structure, self.place, line)

    def add(self, site):
        ribs = []
        for image in site.images(self.place, merged=True):
            up = 1 if self.plumb else image.piece.top
            offset = self.sideways * up * image.way * image.hand, self.raised * up
            rib = site.model.add_rib(
                image.place,
                site.steel,
                self.width * site.m,
                self.height * site.m,
                side=image.piece.face(self.side),
                up=image.vector((0, 0, 1)) if self.plumb else None,
                offset=tuple(site.m * length for length in offset),
            )
            if self.heat:
                site.case.temperature(rib, self.heat)
            if self.pull:
                level = 0.3 * self.height * up * site.m
                tendon = site.model.add_tendon(
                    rib, site.strand, TENDON_AREA * site.m**2, offset=level
                )
                site.case.prestress(tendon, self.pull * site.N)
            ribs.append((rib, up))

        def read(result):
            """The mean stresses from N and M, and the mean sizes of those from the other two."""
            sums = np.zeros(5)
            for rib, up in ribs:
                at = result.at(rib)
                bending = np.array([up * at.M / self.height, abs(at.M_lateral), abs(at.T)])
                bending[1:] /= self.width
                values = np.vstack([np.ones_like(at.N), at.N, 6 * bending / site.m])
                sums += (values[:, 1:] + values[:, :-1]) @ np.diff(at.s)
            return "rib stress", sums[1:] / sums[0] / (self.width * self.height * site.N)

        return read


def _force(site, tendon):
    def read(result):
        """With its losses by cause, where there are any."""
        losses = result.losses(tendon).values() if hasattr(result, "losses") else ()
        return "tendon force", np.array([result.tendon_force(tendon), *losses]) / site.N

    return read


@dataclass(frozen=True)
class Tendon(Feature):
    """With no `force` it is only anchored. Its start is where s or t is least."""

    place: Place
    force: float = 0.0
    offset: float = 0.0
    drape: tuple = ()
    bonded: bool = False
    friction: float = 0.0
    slip: float = 0.0
    jacked_at: str = "start"

    @classmethod
    def draw(cls, dice):
        place, offset = dice.place(1), dice.perhaps(0.6, dice.signed(0.008))
        tendon = cls(place, dice.perhaps(0.8, dice.between(5e3, 2e4)), offset)
        tendon = replace(tendon, bonded=dice.chance(0.4))
        # Losses and drapes have no symmetry, and need a start.
        if dice.is_mesh_loop(place) or (dice.symmetric and place.along == T):
            return tendon
        return replace(
            tendon,
            drape=dice.slope() if offset else (),
            friction=dice.perhaps(0.6, dice.between(0.1, 0.3)),
            slip=dice.perhaps(0.4, dice.between(2e-6, 3e-5)),
            jacked_at=dice.choice(["start", "end", "both"]),
        )

    def allows_cut(self, structure, line):
        return not crosses(self.place, line) and not _picks_a_side(structure, self.place, line)

    def add(self, site):
        for image in site.images(self.place, merged=True):
            other_end = {"start": "end", "end": "start", "both": "both"}[self.jacked_at]
            tendon = site.model.add_tendon(
                image.place,
                site.strand,
                TENDON_AREA * site.m**2,
                offset=image.scalar(self.offset * image.piece.top * site.m, self.drape),
                bonded=self.bonded,
                friction=self.friction,
                wobble=0.3 / site.m if self.friction else 0,
                slip=self.slip * site.m,
                jacked_at=self.jacked_at if image.way > 0 else other_end,
                external=True,
            )
            if self.force:
                site.case.prestress(tendon, self.force * site.N)
        return _force(site, tendon)


@dataclass(frozen=True)
class Tie(Feature):
    place: Place
    end: Place
    force: float = 0.0

    @property
    def places(self):
        return self.place, self.end

    @classmethod
    def draw(cls, dice):
        start, end = dice.place(0), dice.place(0)
        if dice.structure.nodes(start) == dice.structure.nodes(end):
            return None
        return cls(start, end, dice.perhaps(0.5, dice.between(300, 1000)))

    def add(self, site):
        for start, end in zip(site.images(self.place), site.images(self.end), strict=True):
            tie = site.model.add_tie(start.place, end.place, site.strand, TIE_AREA * site.m**2)
            if self.force:
                site.case.prestress(tie, self.force * site.N)
        return _force(site, tie)


@dataclass(frozen=True)
class Post(Feature):
    """A beam on a point of a wall. Its far node is clamped, or else has a force and a mass.

    Its profile is a "tube" or an "angle", whose height lies towards `up`.
    """

    place: Place
    reach: tuple
    up: tuple
    profile: str
    force: tuple = ()
    hinged: bool = False

    @classmethod
    def draw(cls, dice):
        place, reach, up = dice.place(0), np.array(dice.vector(1)), dice.vector(1)
        # A footprint lies on one side of a plane of symmetry, and on whole cells of a mesh.
        if dice.on_mirror(place) or dice.kind(place) in TRIANGLES:
            return None
        if np.linalg.norm(np.cross(reach, up)) < 0.1:
            return None
        reach = tuple((0.4 * reach / np.linalg.norm(reach)).round(3).tolist())
        force = dice.perhaps(0.5, dice.vector(300), ())
        hinged = not force and dice.chance(0.4)
        return cls(place, reach, up, dice.choice(["tube", "angle"]), force, hinged)

    def allows_cut(self, structure, line):
        return not runs_on(self.place, line)

    def add(self, site):
        for image in site.images(self.place):
            profile = cl.Profile.tube(0.06 * site.m, 0.005 * site.m)
            if self.profile == "angle":
                corners = [(0, 0), (8, 0), (8, 52), (40, 52), (40, 60), (0, 60)]
                profile = cl.Profile.polygon(np.array(corners) * (image.hand, 1) * site.m / 1000)
            start = image.place._positions(1).ravel()
            node = site.model.add_node(start + image.vector(self.reach, site.m))
            options = {"up": image.vector(self.up), "hinges": "start" if self.hinged else None}
            beam = site.model.add_beam(image.place, node, site.steel, profile, **options)
            if self.force:
                site.case.force(node, image.vector(self.force, site.N))
                site.model.add_mass(node, 5 * site.N / site.m)
            else:
                site.model.clamp(node)
        if site.structure.sweep.copies > 1:
            return None
        return lambda result: ("beam stress", result.at(beam, count=3).stress / site.Pa)


@dataclass(frozen=True)
class Hub(Feature):
    """A node with a force, a little way off the start of a line, and linked to that line."""

    place: Place
    arm: tuple
    force: tuple
    rigid: bool

    @classmethod
    def draw(cls, dice):
        place = dice.place(1)
        if dice.symmetric or dice.kind(place) == "solid":
            return None
        # What is held already cannot follow a rigid body too, and still give certain reactions.
        nodes, others = dice.structure.nodes(place), dice.structure.features
        is_free = not any(nodes & dice.structure.nodes(p) for own in others for p in own.places)
        return cls(place, dice.vector(0.1), dice.vector(300), is_free and dice.chance(0.5))

    def allows_cut(self, structure, line):
        return not crosses(self.place, line)

    def add(self, site):
        part, images = site.structure.part(self.place.part), site.images(self.place)
        start = site.structure.position(part, self.place.s[0], self.place.t[0])
        node = site.model.add_node(site.position(start + self.arm))
        site.model.link(node, [image.place for image in images], rigid=self.rigid)
        site.case.force(node, images[0].vector(self.force, site.N))
        return lambda result: ("hub", result.at(node).displacement @ site.turn / site.m)
