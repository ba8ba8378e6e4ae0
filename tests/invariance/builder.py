"""Turns a structure into a model, as a description says."""

import random
from dataclasses import dataclass
from functools import partial
from itertools import product

import calotte as cl
import numpy as np

from .loads import Force
from .pieces import MeshPiece, Piece, SurfacePiece
from .structure import Place, T

CASE = "loads"
LATE_DAY = 10


@dataclass
class Image:
    """A place of the structure in the model. Cuts and mirrors give a place several."""

    piece: Piece
    place: cl.Place
    # Takes the structure's vectors to the model's. `hand` is -1 if it is a reflection.
    turn: np.ndarray
    hand: int
    # The signs that the model gives to a run along a line, and to a turn about it.
    way: int
    spin: int

    def scalar(self, value, slope=()):
        return self.piece.site.scalar(value, slope, self.turn)

    def vector(self, value, unit=1.0, slope=()):
        turned, factor = unit * self.turn @ value, self.scalar(1.0, slope)
        return (lambda *xyz: [own * factor(*xyz) for own in turned]) if slope else turned

    def letters(self, held):
        """The model's names for some of the directions x, y, z, s, t and n."""
        names = self.piece.local_letters() | {"n": "n"}
        names |= {own: "xyz"[abs(self.turn[:, k]).argmax()] for k, own in enumerate("xyz")}
        return held if held == "xyz" else "".join(names[letter] for letter in held)


def _materials(Pa, m, creeps):
    """Those of plain walls and members, of plies, and of tendons."""
    E, density = 2e11 * Pa, 7850 * Pa / m**2
    moduli = np.array([140, 50, 20, 20, 15]) * 1e9 * Pa
    ply = *moduli[:2], 0.25, *moduli[2:], density / 4, 4e-6, 2e-5
    if not creeps:
        steel = cl.Elastic(E, 0.3, density, 1.2e-5)
        return steel, cl.Orthotropic(*ply), steel
    law = cl.Arutyunyan(E, 0.3, 1 / E, 10 / E, 0.02, density=density, alpha=1.2e-5)
    # So weak a strand relaxes much under the forces that are drawn.
    strand = cl.Strand(E, 3e8 * Pa, relaxation_class=1)
    return law, cl.OrthotropicCreep(*ply, creep2=law, creep_shear=law), strand


class Site:
    """A model, and what features need to add themselves to it. `m`, `N` and `Pa` are its units."""

    def __init__(self, structure, description):
        self.structure, self.description = structure, description
        self.m, self.N = description.metre, description.newton
        self.Pa = self.N / self.m**2
        self.turn, self.hand = description.turn, round(np.linalg.det(description.turn))
        self.origin = self.m * np.array(description.shift, float)
        # The whole starts one sector back, so that a half is mirrored in t = 0.
        self.copies = range(-1, structure.sweep.copies - 1) if description.whole else range(1)
        self.steel, self.ply, self.strand = _materials(self.Pa, self.m, description.creeps)
        self.model = cl.Model()
        self.case = self.model.case(CASE)
        self.pieces = {}
        # What reads each feature from a result.
        self.readers = {}

    def position(self, own):
        return self.m * own @ self.turn.T + self.origin

    def scalar(self, value, slope, turn):
        """A value, times 1 + slope . x at the structure's own position x."""
        if not slope:
            return value
        gradient = turn @ slope / self.m
        return lambda *xyz: (
            value * (1 + (np.stack(np.broadcast_arrays(*xyz), axis=-1) - self.origin) @ gradient)
        )

    def own_resultant(self, force, moment):
        """A force and a moment, in the structure's axes and in N, with a lever of 1 m."""
        return np.append(force @ self.turn, self.hand * moment @ self.turn / self.m) / self.N

    def images(self, place, merged=False):
        """`merged` gives one image for all copies, if the place runs through the whole sector."""
        if merged and place.t == (0, 1):
            return self._images(place, (self.copies[0], self.copies[-1] + 1), 0)
        return [
            image
            for copy in self.copies
            for image in self._images(place, sorted(_unfolded(t, copy) for t in place.t), copy)
        ]

    def _images(self, place, t, copy):
        turn, hand = self.turn @ self.structure.sweep.reflection(copy), self.hand * (-1) ** copy
        backwards = -1 if copy % 2 and place.along == T else 1
        images = []
        for piece in self.pieces[place.part]:
            ranges = [_common(*pair) for pair in zip((place.s, t), piece.ranges, strict=True)]
            if None not in ranges:
                way = backwards * piece.way(ranges, place.along)
                spin = backwards * piece.axis_way(ranges, place.along) * hand
                images.append(Image(piece, piece.place(ranges), turn, hand, way, spin))
                # What lies on a cut goes to one side only.
                if ranges == [tuple(place.s), tuple(t)]:
                    break
        return images


def _unfolded(t, copy):
    return copy + (1 - t if copy % 2 else t)


def _common(wanted, had):
    """What there is of a range, or None if that is only its end."""
    low, high = max(wanted[0], had[0]), min(wanted[1], had[1])
    return (low, high) if low < high or wanted[0] == wanted[1] == low == high else None


def build(structure, description):
    site = Site(structure, description)
    shuffle = list if description.order is None else _shuffler(description.order)
    for part in shuffle(structure.parts):
        _add_part(site, part)

    def add(feature):
        with site.model.stage(LATE_DAY if isinstance(feature, description.staged) else None):
            if reader := feature.add(site):
                site.readers[feature] = reader

    calls = {own: partial(add, own) for own in structure.features}
    calls |= {"joints": partial(_join, site, shuffle), "mirrors": partial(_mirror, site)}
    for own in sorted(shuffle(calls), key=lambda own: getattr(own, "late", False)):
        calls[own]()
    if description.crease:
        Force(description.crease, (0, 0, 0)).add(site)
    if description.circle:
        _add_circle(site, *description.circle)
    if description.sway:
        site.case.gravity(30 * site.m, direction=site.turn @ (0.8, 0.6, 0))
    return site


def _add_circle(site, name, s, t):
    (piece,) = site.pieces[name]
    patch = piece.patch(s, t, cl.Outline.circle(0.11 * site.m))
    if site.description.is_open:
        rim = site.model.add_opening(patch)
        site.model.add_rib(rim, site.steel, 0.01 * site.m, 0.04 * site.m, side=piece.face("top"))
    else:
        site.case.pressure(patch, 0)


def _shuffler(seed):
    """Each item keeps its rank when others are taken out, so that a failure can be shrunk."""

    def rank(item):
        return random.Random(f"{seed} {getattr(item, 'name', item)}").random()

    return lambda items: sorted(items, key=rank)


def _add_part(site, part):
    s, t = site.structure.stations(part)
    stations = [s, sorted({_unfolded(own, copy) for own in t for copy in site.copies})]
    sides, cut = [stations], site.description.cut
    if cut and cut.part == part.name:
        across = 1 - cut.along
        k = stations[across].index(cut.ranges[across][0])
        sides = [list(stations), list(stations)]
        sides[0][across], sides[1][across] = stations[across][: k + 1], stations[across][k:]
    kind = site.description.kinds.get(part.name, part.kind)
    make = MeshPiece if kind == "mesh" else SurfacePiece
    site.pieces[part.name] = [make(site, part, kind, side) for side in sides]


def _mirror(site):
    """Give a sector its planes of symmetry, or the whole a crease on each of them."""
    sweep = site.structure.sweep
    for part, t in product(site.structure.parts, sweep.mirrors):
        line = Place(part.name, (0, 1), (t, t))
        if site.description.whole:
            Force(line, (0, 0, 0)).add(site)
            continue
        normal = -np.sin(sweep.angle * t), np.cos(sweep.angle * t), 0
        for image in site.images(line):
            site.model.symmetry(image.place, image.vector(normal))


def _pairs(site, joint):
    """The lines of the model that meet at a joint."""
    span = site.structure.part(joint.part).span
    hosts = site.images(Place(joint.host, (joint.on,) * 2, span), merged=True)
    guests = site.images(Place(joint.part, (joint.at,) * 2, span), merged=True)
    return [
        (host.place, guest.place)
        for host, guest in product(hosts, guests)
        if _common(host.piece.ranges[T], guest.piece.ranges[T])
    ]


def _join(site, shuffle):
    model, how, cut = site.model, site.description.joining, site.description.cut
    if cut:
        model.join(*(piece.place(cut.ranges) for piece in site.pieces[cut.part]))
    if how == "hinges last":
        model.join_all()
    groups = {}
    for joint in shuffle(site.structure.joints):
        for k, lines in enumerate(_pairs(site, joint)):
            shared = how == "together" and not joint.hinge
            key = lines[0] if shared else (joint, k)
            groups.setdefault(key, (joint.hinge, [lines[0]]))[1].append(lines[1])
    for hinge, lines in groups.values():
        if hinge or how in ("pairs", "together"):
            model.join(*lines[:: -1 if (site.description.order or 0) % 2 else 1], hinge=hinge)
    if how == "hinges first":
        model.join_all()
