"""Draws a structure: a sweep, parts that grow from each other, supports, members and loads."""

from dataclasses import replace

import numpy as np

from .dice import Dice
from .loads import (
    Force,
    Gravity,
    Liquid,
    Mass,
    Moment,
    MomentAboutLine,
    Pressure,
    Resultant,
    Snow,
    Temperature,
)
from .members import Hub, Post, Rib, Step, Tendon, Tie
from .structure import CURVED, TRIANGLES, Joint, Part, Place, Structure, Sweep, Wall
from .supports import Bed, Spring, Support, WallSpring

# How many of each a structure has on average, beside its footing and its first load.
FEATURES = {
    Support: 0.7,
    Spring: 0.4,
    Step: 0.6,
    Rib: 0.9,
    Tendon: 0.5,
    Tie: 0.25,
    Pressure: 0.4,
    Liquid: 0.2,
    Force: 0.6,
    Moment: 0.25,
    MomentAboutLine: 0.25,
    Gravity: 0.3,
    Temperature: 0.3,
    WallSpring: 0.25,
    Mass: 0.3,
    Snow: 0.2,
    Resultant: 0.2,
    Post: 0.4,
    Hub: 0.25,
    Bed: 0.15,
}
# Parts stay this far apart, in m, except near their joints: several thicknesses.
CLEARANCE = 0.15
# No part is added beyond this, which keeps statics to about 0.05 s.
MOST_UNKNOWNS = 1800
# How many mirror images of a sector make its whole. Every second one repeats it, so the last are
# enough to be solved by harmonics. Such a whole may have four times the unknowns.
MIRRORED, REPEATING = (2, 2, 4, 6), (8, 10)


def generate(seed, kinds=CURVED + TRIANGLES, copies=()):
    """The structure of a seed, with parts of these kinds. With some `copies`, it is a sector."""
    dice = Dice(seed)
    dice.structure = Structure(draw_sweep(dice, copies))
    # Some structures are of one kind, so that a fault of one kind cannot hide all others.
    kinds = dice.perhaps(0.4, [dice.choice(kinds)], kinds)
    count = dice.choice([1, 2, 2, 3, 3, 4])
    while not dice.structure.parts:
        _grow(dice, dice.choice(kinds))
    return complete(dice, kinds, count)


def complete(dice, kinds, count):
    """Grow it to so many parts, and give it its features."""
    for _ in range(20):
        if len(dice.structure.parts) < count:
            _grow(dice, dice.choice(kinds))
    _stand(dice)
    add_feature(dice, dice.choice([Pressure, Force, Gravity]).draw(dice))
    for feature, mean in FEATURES.items():
        for _ in range(3):
            if dice.chance(mean / 3):
                add_feature(dice, feature.draw(dice))
    return dice.structure


def add_feature(dice, feature):
    # Global axes repeat only in halves and quarters.
    if feature and not (feature.on_axes and dice.structure.sweep.copies > 4):
        dice.structure = replace(dice.structure, features=(*dice.structure.features, feature))


def draw_sweep(dice, choices):
    stations = dice.stations(dice.choice([2, 2, 3]))
    straight = Sweep(stations, length=dice.between(0.7, 1.3))
    revolved = Sweep(stations, angle=dice.between(0.4, 0.9))
    if choices:
        copies = dice.choice(choices)
        if copies == 2:
            return replace(dice.choice([straight, revolved]), copies=2)
        return Sweep(dice.stations(2), angle=2 * np.pi / copies, copies=copies)
    if dice.chance(0.12):
        return Sweep(dice.stations(6), angle=2 * np.pi)
    return replace(dice.choice([straight, revolved]), warp=dice.perhaps(0.3, dice.signed(0.2)))


def draw_wall(dice, kind):
    angles = [0, np.pi / 2] if dice.symmetric else [0, 0.5, -0.9, np.pi / 2]
    plies = tuple(dice.choices(angles, k=3))
    # A layered solid has three times the unknowns.
    share = dice.structure.has_directions(kind) * (0.1 if kind == "solid" else 0.3)
    return Wall(
        dice.between(0.018, 0.035),
        offset=dice.perhaps(0.3, dice.signed(0.01)),
        taper=dice.perhaps(0.15, dice.signed(0.2)),
        plies=dice.perhaps(share, plies, ()),
    )


def _grow(dice, kind):
    """Try to add a part: in line with a host, at a fold or a tee, up to the axis, or as a lid."""
    structure = dice.structure
    part = Part(
        "abcd"[len(structure.parts)],
        kind,
        draw_wall(dice, kind),
        start=(1.5, 0),
        heading=dice.choice([0, np.pi / 2, dice.between(-3, 3)]),
        length=dice.between(0.5, 1),
        stations=dice.stations(dice.choice([2, 2, 3])),
        bend=dice.perhaps(0.4, dice.signed(0.9)),
        # On a curve, unlike meshes of triangles leave real gaps.
        split=kind in CURVED and dice.chance(0.15),
    )
    joints = []
    if structure.parts:
        host, on = _seat(dice)
        fold = dice.choice([np.pi / 2, -np.pi / 2, dice.signed(1.9), *[0] * (on in (0, 1))])
        heading = host.heading + host.bend * on + np.pi * (on == 0) + fold
        span = host.span
        if not dice.symmetric and not structure.sweep.closed and dice.chance(0.2):
            span = tuple(sorted(dice.sample(structure.stations(host)[1], 2)))
        part = replace(part, start=tuple(map(float, host.profile(on))), heading=heading, span=span)
        joints.append(Joint(part.name, 0, host.name, on, dice.chance(0.25)))
        other, at = _seat(dice)
        if other != host and other.span == span and dice.chance(0.6):
            r, z = np.subtract(other.profile(at), part.start).tolist()
            part = replace(part, heading=float(np.arctan2(z, r)), length=float(np.hypot(r, z)))
            part = replace(part, bend=0.0)
            joints.append(Joint(part.name, 1, other.name, at))
    is_round = structure.sweep.closed or structure.sweep.copies > 2
    if is_round and len(joints) < 2 and dice.chance(0.25):
        rise = dice.perhaps(0.5, dice.signed(0.6))
        length = float(part.start[0] / np.cos(rise))
        part = replace(part, heading=np.pi - rise, length=length, bend=0.0, pole=True)
    grown = replace(structure, parts=(*structure.parts, part), joints=(*structure.joints, *joints))
    if _fits(grown, part, joints):
        dice.structure = grown


def _seat(dice):
    """A part and a station of it. Where parts meet already, it is the first of them."""
    host = dice.choice(dice.structure.parts)
    on = dice.choice([0, 1, 1, dice.choice(host.stations)])
    on = 0 if host.pole and on == 1 else on
    for joint in dice.structure.joints:
        if (joint.part, joint.at) == (host.name, on):
            return dice.structure.part(joint.host), joint.on
    return host, on


def _fits(structure, part, joints):
    """Whether a new part is cheap, clear of the axis and of the others, and no third solid."""
    if joints and structure.unknowns > MOST_UNKNOWNS * (
        4 if structure.sweep.copies in REPEATING else 1
    ):
        return False
    for joint in joints:
        met = [own.part for own in structure.joints if (own.host, own.on) == (joint.host, joint.on)]
        if sum(structure.part(name).kind == "solid" for name in [joint.host, *met]) > 2:
            return False
    s = np.linspace(0, 1, 33)
    own = np.transpose(part.profile(s))
    if part.length < 0.45 or (own[:, 0].min() < 0.6 and not part.pole):
        return False
    free = np.all([abs(s - joint.at) * part.length > 1.5 * CLEARANCE for joint in joints], axis=0)
    return all(
        np.linalg.norm(own[free, None] - np.transpose(other.profile(s)), axis=2).min() > CLEARANCE
        for other in structure.parts[:-1]
    )


def _stand(dice):
    """Hold the first part and each hinged one, so that there is no mechanism."""
    structure = dice.structure
    first = structure.parts[0]
    edges = [Place(first.name, (s, s), (0, 1)) for s in ((0,) if first.pole else (0, 1))]
    footing = dice.choice(["clamp", "clamp", "pins", "springs"])
    if footing == "springs":
        add_feature(dice, Spring(Place(first.name, (0, 1), (0, 1)), (dice.between(3, 10),) * 3))
    elif footing == "pins":
        for edge in edges:
            add_feature(dice, Support.draw(dice, edge, "xyz"))
    else:
        if not dice.symmetric and not first.pole:
            edges.append(Place(first.name, (0, 1), (0, 0)))
        add_feature(dice, Support.draw(dice, dice.choice(edges), "clamp"))
    for joint in structure.joints:
        part = structure.part(joint.part)
        if joint.hinge and not part.pole:
            add_feature(dice, Support.draw(dice, Place(part.name, (1, 1), part.span), "xyz"))
