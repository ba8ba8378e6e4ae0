"""Draws upright shells of revolution: tanks that hold water, and silos that are to buckle."""

from dataclasses import replace

import numpy as np

from .dice import Dice
from .generator import add_feature, complete, draw_sweep, draw_wall
from .loads import Contents, Force, Pressure
from .members import Rib, Step
from .structure import CURVED, Joint, Part, Place, Structure, Sweep
from .supports import Support

RADIUS = 1.5


def _add_part(dice, kind, start, heading, length, seat=None, **options):
    """With a `seat`, it is joined to the first part at that s."""
    structure, wall = dice.structure, draw_wall(dice, kind)
    name, start = "abcd"[len(structure.parts)], tuple(map(float, start))
    part = Part(name, kind, wall, start, heading, length, dice.stations(2), **options)
    joints = structure.joints + (() if seat is None else (Joint(name, 0, "a", seat),))
    dice.structure = replace(structure, parts=(*structure.parts, part), joints=joints)
    return part


def _add_courses(dice, kinds):
    """One or two, which may lean and bulge. Returns the upper."""

    def add(start, seat=None):
        lean, bend = (dice.perhaps(0.5, dice.signed(size)) for size in (0.4, 0.5))
        kind, length = dice.choice(kinds), dice.between(0.5, 1)
        return _add_part(dice, kind, start, np.pi / 2 + lean, length, seat, bend=bend)

    lower = add((RADIUS, 0))
    return add(lower.profile(1), 1) if dice.chance(0.4) else lower


def _whole(part):
    return Place(part.name, (0, 1), (0, 1))


def generate_tank(seed, kinds=(*CURVED, "triangle"), copies=()):
    """It may have a floor, and it has the features of any structure."""
    dice = Dice(seed)
    sweep = draw_sweep(dice, copies) if copies else Sweep(dice.stations(6), angle=2 * np.pi)
    dice.structure, kinds = Structure(sweep), dice.perhaps(0.4, [dice.choice(kinds)], kinds)
    top = _add_courses(dice, kinds)
    if dice.chance(0.5):
        rise = dice.perhaps(0.6, dice.between(-0.6, 0.05))
        length = float(RADIUS / np.cos(rise))
        _add_part(dice, dice.choice(kinds), (RADIUS, 0), np.pi - rise, length, 0, pole=True)
    wetted, (_, level) = map(_whole, dice.structure.parts), top.profile(dice.between(0.4, 0.95))
    add_feature(dice, Contents(tuple(wetted), round(float(level), 3)))
    return complete(dice, kinds, len(dice.structure.parts) + dice.chance(0.3))


def generate_silo(seed):
    """A panel of one layer, pressed down or in. It is small, since plastic paths are dear."""
    dice = Dice(seed)
    dice.structure = Structure(Sweep(dice.stations(2), angle=dice.between(0.5, 0.9)))
    top = _add_courses(dice, ("quintic", "quintic", "shear-quintic", "cubic"))
    parts = tuple(
        replace(own, wall=replace(own.wall, thickness=own.wall.thickness / 2, plies=()))
        for own in dice.structure.parts
    )
    dice.structure, rim = replace(dice.structure, parts=parts), Place(top.name, (1, 1), (0, 1))
    features = [Support(Place("a", (0, 0), (0, 1)), "clamp"), Support(rim, "n")]
    features += [Support(Place(own.name, (0, 1), (t, t)), "n") for own in parts for t in (0, 1)]
    # The top of these walls is their inner face.
    down, inward = [Force(rim, (0, 0, -1e6))], [Pressure(_whole(own), 5e5) for own in parts]
    features += dice.choice([down, inward, down + inward])
    for feature in features:
        add_feature(dice, feature)
    if dice.chance(0.3):
        add_feature(dice, Step.draw(dice))
    if dice.chance(0.3):
        add_feature(dice, replace(Rib.draw(dice), heat=0.0, pull=0.0))
    return dice.structure
