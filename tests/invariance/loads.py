"""Loads, all of one case. Each moves a wall by something like 0.1 mm.

A `slope` makes a load a function of position. Settlements and prestress go with what they act on.
"""

from dataclasses import dataclass

from .members import Rib, runs_on
from .structure import Feature, Place


@dataclass(frozen=True)
class Pressure(Feature):
    place: Place
    value: float
    slope: tuple = ()
    side: str | None = None
    follower: bool = True

    @classmethod
    def draw(cls, dice):
        side = dice.choice([None, None, "top", "bottom"])
        return cls(dice.place(2), dice.signed(3e3), dice.slope(), side, dice.chance(0.7))

    def add(self, site):
        for image in site.images(self.place):
            value = image.scalar(self.value * image.piece.top * site.Pa, self.slope)
            side = image.piece.face(self.side)
            site.case.pressure(image.place, value, side=side, follower=self.follower)


@dataclass(frozen=True)
class Liquid(Feature):
    place: Place
    level: float
    wet: str

    upright = late = True

    @classmethod
    def draw(cls, dice):
        place = dice.place(2)
        heights = [z for _, _, z in dice.structure.nodes(place)]
        level = dice.between(min(heights) + 0.1, max(heights) + 0.3)
        # A level that runs askew across a solid's cells takes seconds to integrate.
        if dice.structure.sweep.warp and dice.kind(place) == "solid":
            level = round(float(max(heights)) + 0.3, 2)
        return cls(place, level, dice.choice(["top", "bottom"]))

    def add(self, site):
        level = site.origin[2] + self.level * site.m
        for image in site.images(self.place):
            wet = image.piece.face(self.wet)
            site.case.hydrostatic(image.place, 1e4 * site.Pa / site.m, level, wet=wet)


@dataclass(frozen=True)
class Contents(Feature):
    """Water in whole parts, the first of which is the wall that holds its surface."""

    wetted: tuple
    level: float

    upright = True

    @property
    def places(self):
        return self.wetted

    def add(self, site):
        wetted = [piece.part for own in self.places for piece in site.pieces[own.part]]
        level = site.origin[2] + self.level * site.m
        site.model.add_liquid(wetted, 1000 * site.Pa / site.m**2, level)


@dataclass(frozen=True)
class Force(Feature):
    """On a point, a line or a region."""

    place: Place
    value: tuple
    slope: tuple = ()

    @classmethod
    def draw(cls, dice):
        return cls(dice.place(0, 1, 2), dice.vector(1e3), dice.slope())

    def add(self, site):
        call = (site.case.force, site.case.line_load, site.case.traction)[self.place.dimension]
        unit = site.N / site.m**self.place.dimension
        for image in site.images(self.place):
            call(image.place, image.vector(self.value, unit, self.slope))


@dataclass(frozen=True)
class Moment(Feature):
    """On a point or a line."""

    place: Place
    value: tuple

    @classmethod
    def draw(cls, dice):
        return cls(dice.place(0, 1), dice.vector(200))

    def add(self, site):
        unit = site.N * site.m ** (1 - self.place.dimension)
        for image in site.images(self.place):
            site.case.moment(image.place, image.vector(self.value, unit * image.hand))


@dataclass(frozen=True)
class MomentAboutLine(Feature):
    place: Place
    value: float

    @classmethod
    def draw(cls, dice):
        place = dice.place(1)
        # The whole of a mesh has no boundary on a plane of symmetry.
        if not dice.takes_turn_about(place) or dice.on_mirror(place):
            return None
        return cls(place, dice.signed(200))

    def add(self, site):
        for image in site.images(self.place):
            site.case.moment(image.place, about_line=self.value * image.spin * site.N)


@dataclass(frozen=True)
class Gravity(Feature):
    """On the whole structure, or on the part of `place`."""

    direction: tuple
    place: Place | None = None

    @property
    def places(self):
        return (self.place,) if self.place else ()

    @classmethod
    def draw(cls, dice):
        direction = (0, 0, -1) if dice.symmetric else dice.vector(1)
        return cls(direction, dice.perhaps(0.3, dice.place(2), None))

    def add(self, site):
        parts = [piece.part for piece in site.pieces[self.place.part]] if self.place else [None]
        for part in parts:
            site.case.gravity(9.81 * site.m, site.turn @ self.direction, on=part)


@dataclass(frozen=True)
class Temperature(Feature):
    place: Place
    mean: float = 0.0
    gradient: float = 0.0
    slope: tuple = ()

    @classmethod
    def draw(cls, dice):
        return cls(dice.place(2), dice.signed(3), dice.perhaps(0.6, dice.signed(100)), dice.slope())

    def allows_cut(self, structure, line):
        # A rib on the cut would feel only the part that it is given to.
        return self.place.part != line.part or not any(
            runs_on(rib.place, line) for rib in structure.all(Rib)
        )

    def add(self, site):
        for image in site.images(self.place):
            gradient = self.gradient * image.piece.top / site.m
            site.case.temperature(image.place, image.scalar(self.mean, self.slope), gradient)


@dataclass(frozen=True)
class Mass(Feature):
    """In kg on a point, a line or a region, with a like radius of gyration about every axis."""

    place: Place
    value: float
    radius: float = 0.0

    @classmethod
    def draw(cls, dice):
        place = dice.place(0, 1, 2)
        radius = dice.perhaps(0.4 * (place.dimension == 1), dice.between(0.02, 0.1), 0.0)
        return cls(place, dice.between(10, 100), radius)

    def add(self, site):
        mass = self.value * site.N / site.m ** (1 + self.place.dimension)
        for image in site.images(self.place):
            site.model.add_mass(image.place, mass, inertia=[mass * (self.radius * site.m) ** 2] * 3)


@dataclass(frozen=True)
class Snow(Feature):
    """A load per area of its projection, and one along the normal in local axes."""

    place: Place
    value: tuple
    normal: float

    @classmethod
    def draw(cls, dice):
        return cls(dice.place(2), dice.vector(1e3), dice.signed(1e3))

    def add(self, site):
        for image in site.images(self.place):
            site.case.traction(image.place, image.vector(self.value, site.Pa), projected=True)
            normal = self.normal * image.piece.top * site.Pa
            site.case.traction(image.place, (0, 0, normal), axes="local")


@dataclass(frozen=True)
class Resultant(Feature):
    """A force that is spread over a whole line."""

    place: Place
    value: tuple

    @classmethod
    def draw(cls, dice):
        return None if dice.symmetric else cls(dice.place(1), dice.vector(1e3))

    def allows_cut(self, structure, line):
        return self.place.part != line.part

    def add(self, site):
        for image in site.images(self.place):
            site.case.resultant(image.place, image.vector(self.value, site.N))
