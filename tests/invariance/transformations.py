"""Pairs of descriptions of one structure, which must give the same answer.

Each transformation takes a structure and a seed, and returns a `Pair`, or None if it cannot apply.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.transform import Rotation

from .comparison import (
    OTHER_BLOCKS,
    OTHER_ELEMENTS,
    SAME_ELEMENTS,
    SAME_EQUATIONS,
    SAME_MATRICES,
    Likeness,
)
from .description import Chart, Description
from .dice import Dice
from .members import Rib, crosses
from .structure import CURVED, TRIANGLES, Place
from .supports import Support


@dataclass(frozen=True)
class Pair:
    changed: Description
    original: Description = field(default_factory=Description)
    likeness: Likeness = SAME_ELEMENTS
    # Readings and warnings that may differ, by the start of their names.
    ignored: tuple = ()

    @property
    def unfolds(self):
        """Whether it compares a sector with its whole."""
        return self.changed.whole != self.original.whole


def _rotation(structure, dice):
    """As general a one as the features allow."""
    upright = any(feature.upright for feature in structure.features)
    if any(feature.on_axes for feature in structure.features):
        turns = Rotation.create_group("O").as_matrix().round()
        return dice.choice([turn for turn in turns if turn[2, 2] == 1 or not upright])
    axis = np.array((0, 0, 1) if upright else dice.vector(1))
    return Rotation.from_rotvec(axis / np.linalg.norm(axis) * dice.uniform(0.5, 3)).as_matrix()


def _turned(structure):
    """A support strikes out what it holds along global axes, and holds the rest by conditions."""
    is_local = any(set(own.held) & set("stn") for own in structure.all(Support))
    return SAME_ELEMENTS if is_local or structure.sweep.copies > 1 else SAME_EQUATIONS


def turn(structure, seed):
    dice = Dice(seed)
    turned = Description(shift=dice.vector(10), turn=_rotation(structure, dice))
    return Pair(turned, likeness=_turned(structure))


def mirror(structure, seed):
    mirrored = Description(turn=_rotation(structure, Dice(seed)) * [-1, 1, 1])
    return Pair(mirrored, likeness=_turned(structure))


def rescale(structure, seed):
    """To mm, inches or km, and to kN, MN or lbf."""
    dice = Dice(seed)
    metre, newton = dice.choice([1e3, 1e3, 39.37, 1e-3]), dice.choice([1, 1e-3, 1e-6, 0.2248])
    return Pair(
        Description(metre=metre, newton=newton), likeness=SAME_EQUATIONS, ignored=("concrete",)
    )


def _recharted(structure, seed, hand, sizes):
    charts = {}
    for part in structure.parts:
        dice = Dice(f"{seed} {part.name}")
        signs = [(1, 1), (-1, -1)]
        # With one parameter reversed, a surface is cut along its other diagonals.
        signs += [(1, -1), (-1, 1)] * (part.kind != "triangle")
        size, numbering = (dice.choice(sizes), dice.choice(sizes)), dice.randrange(1, 1000)
        options = [
            Chart((a * size[0], b * size[1]), swap, numbering)
            for a, b in signs
            for swap in (False, True)
        ]
        charts[part.name] = dice.choice([own for own in options if own.hand in hand(part)])
    return Pair(Description(charts=charts))


def reparametrise(structure, seed):
    """Parameters are reversed, swapped and stretched, and meshes renumbered. Normals stay."""
    return _recharted(structure, seed, lambda part: [1], [0.25, 1, 4])


def flip(structure, seed):
    """One parameter is reversed, or the two are swapped: in the first part, and in some others."""
    return _recharted(structure, seed, lambda part: [-1] if part.name == "a" else [-1, 1], [1])


def reorder(structure, seed):
    dice = Dice(seed)
    joining = dice.choice(["pairs", "together", "hinges first", "hinges last"])
    # A further wall that join_all() finds on a hinge turns with the one that it continues.
    lines = [{(own.part, own.at), (own.host, own.on)} for own in structure.joints]
    hinges = [line for line, own in zip(lines, structure.joints, strict=True) if own.hinge]
    if any(hinge & line and hinge != line for hinge in hinges for line in lines):
        joining = dice.choice(["pairs", "together"])
    return Pair(Description(order=dice.randrange(1000), joining=joining))


def _likeness(same_elements):
    return SAME_ELEMENTS if same_elements else OTHER_ELEMENTS


def cut(structure, seed):
    lines = []
    for part in structure.parts:
        s, t = structure.stations(part)
        lines += [Place(part.name, (at, at), part.span) for at in s[1:-1]]
        if not structure.sweep.closed and not part.pole:
            lines += [Place(part.name, (0, 1), (at, at)) for at in t[1:-1]]
    # A cut under a tee of solids would make three of their edges meet, which is refused.
    tees = {
        (j.host, (j.on, j.on)) for j in structure.joints if structure.part(j.host).kind == "solid"
    }
    lines = [
        line
        for line in lines
        if (line.part, line.s) not in tees
        and all(feature.allows_cut(structure, line) for feature in structure.features)
    ]
    if not lines:
        return None
    line = min(lines, key=lambda line: Dice(f"{seed} {line}").random())
    same = not any(crosses(rib.place, line) for rib in structure.all(Rib))
    # Supports share the force at a common point by their number, which a cut changes. What is too
    # thick or too coarse is judged by the size of a part.
    ignored = "reaction", "thick-", "coarse-"
    return Pair(Description(cut=line), Description(crease=line), _likeness(same), ignored)


def sector(structure, seed):
    # The diagonals of the whole's triangles are not mirror images of each other.
    same = not any(part.kind in TRIANGLES for part in structure.parts)
    ignored = "reaction", "total", "thick-plate", "coarse-"
    return Pair(Description(whole=True), likeness=_likeness(same), ignored=ignored)


def harmonics(structure, seed):
    """A whole that repeats round its axis, solved one harmonic at a time and in one piece."""
    whole = Description(whole=True, sway=Dice(seed).chance(0.5))
    return Pair(whole, replace(whole, one_piece=True), SAME_MATRICES)


def triangles(structure, seed):
    """Triangles against the curved elements of the same theory."""
    curved = Description(kinds={part.name: "quintic" for part in structure.parts})
    ignored = "reaction", "peak stress", "coarse-", "thick-"
    return Pair(Description(), curved, OTHER_ELEMENTS, ignored=ignored)


# A singular peak, and the energy under a tendon's anchor, grow as the mesh is refined.
_OF_MESH = "reaction", "energy", "peak stress", "coarse-"


def _circle(structure, seed):
    dice = Dice(f"{seed} circle")
    parts = [part for part in structure.parts if part.kind in CURVED[:-1]]
    part = dice.choice(parts) if parts else None
    return part and (part.name, dice.between(0.05, 0.95), dice.between(*part.span))


def blocks(structure, seed):
    """A patch that carries nothing has a part cut into blocks."""
    circle = _circle(structure, seed)
    return circle and Pair(Description(circle=circle), likeness=OTHER_BLOCKS, ignored=_OF_MESH)


def opening(structure, seed):
    """A framed hole, under other parameters and normals, which give it other blocks."""
    circle = _circle(structure, seed)
    original = Description(circle=circle, is_open=True)
    changed = replace(original, charts=flip(structure, seed).changed.charts)
    return circle and Pair(changed, original, OTHER_BLOCKS, _OF_MESH)


# These suit any structure, and never change its elements.
PLAIN = (turn, mirror, rescale, reparametrise, flip, reorder)
ALL = (*PLAIN, cut, sector, triangles, harmonics)
DRAWN = (blocks, opening)
