"""What is read from a result, in the structure's own axes, in N and m."""

import warnings
from dataclasses import dataclass, field, replace

import calotte as cl
import numpy as np
from problems import solving

from .builder import build
from .loads import Contents

# Where each part is probed, as shares of a cell. No refinement puts a mesh line there.
PROBES = ((0, 0.57, -1, 0.43), (-1, 0.39, 0, 0.61))
# A liquid has a mesh of its own, which round-off can change. That leaves this share of an answer.
OF_LIQUID = 2e-4


@dataclass
class Answer:
    # Arrays, by their quantity and where they were read.
    readings: dict = field(default_factory=dict)
    warnings: frozenset = frozenset()
    refusal: cl.CalotteError | None = None
    # What loads and reactions leave over, as a share of their size.
    imbalance: float = 0.0
    is_deformed: bool = False
    # The share of any reading that the analysis leaves open on every mesh, as by its steps.
    slack: float = 0.0

    def peak(self, quantity):
        found = (abs(values).max() for (own, _), values in self.readings.items() if own == quantity)
        return max(found, default=0.0)


def probes(site):
    for part in site.structure.parts:
        s, t = site.structure.stations(part)
        for i, x, j, y in PROBES:
            at = [
                np.interp(w, (0, 1), own[-2:] if k else own[:2])
                for own, k, w in ((s, i, x), (t, j, y))
            ]
            for piece in site.pieces[part.name]:
                if all(low < w < high for w, (low, high) in zip(at, piece.ranges, strict=True)):
                    yield f"{part.name}({at[0]:.2f}, {at[1]:.2f})", piece, at


def read_state(site, result):
    totals = result.load(), result.load_moment(about=site.origin)
    readings = {
        ("energy", ""): result.energy / (site.N * site.m * len(site.copies)),
        ("total load", ""): site.own_resultant(*totals),
    }
    for name, piece, at in probes(site):
        sample = piece.sample(result, *at)
        faces = [sample.stress(piece.face(face)).principal for face in ("top", "bottom")]
        readings["displacement", name] = sample.displacement @ site.turn / site.m
        readings["stress", name] = np.ravel(faces) / site.Pa
    for feature, read in site.readers.items():
        quantity, values = read(result)
        name = f"feature {site.structure.features.index(feature)}"
        readings[quantity, name] = values
    return {key: np.atleast_1d(values) for key, values in readings.items()}


def codes_of(result):
    return frozenset(warning.code for warning in result.warnings)


def answer(structure, description, analysis):
    with (
        warnings.catch_warnings(action="ignore", category=cl.CalotteWarning),
        solving(in_one_piece=description.one_piece),
    ):
        try:
            found = analysis(build(structure, description))
        except cl.CalotteError as refusal:
            return Answer(refusal=refusal)
    return replace(found, slack=found.slack + OF_LIQUID * bool(structure.all(Contents)))
