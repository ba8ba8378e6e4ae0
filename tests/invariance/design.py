"""The checks of design, as analyses."""

import calotte as cl
import numpy as np

from .analyses import statics
from .answers import Answer, codes_of, probes
from .builder import CASE, build
from .description import Description

# In Pa. The steel is weak enough to yield before it buckles, or not long after.
FY, FCK, FYK = 355e6, 90e6, 500e6
# The checks of concrete are made at this greatest stress, in Pa, and with these bars, in m.
CONCRETE_STRESS, COVER, BARS = (
    1e7,
    0.004,
    {"top1": 3e-3, "top2": 2e-3, "bottom1": 4e-3, "bottom2": 5e-3},
)
# A resistance rests on the steps of a path, and on the sample that lies nearest to a buckle.
OF_PATHS = 5e-3


def _concrete(site, results, piece, at):
    """With bars along s and t, and faces by the structure's names for them."""
    (s, t), faces = at, (piece.face("top"), piece.face("bottom"))
    where = {
        "cases": ["checked"],
        "on": piece.part,
        "axis": tuple(piece.position(s + 1e-6, t) - piece.position(s - 1e-6, t)),
    }
    place = piece.point(s, t)
    bars = results.reinforcement(place, FCK, FYK, COVER, **where)
    sizes = {piece.face(name[:-1]) + name[-1]: size for name, size in BARS.items()}
    cracks = results.crack_width(place, FCK, COVER, sizes, 0.02, **where)
    return {
        "concrete bars": [getattr(bars, face + way) for face in faces for way in "12"],
        "concrete links": bars.shear,
        "concrete use": bars.utilisation,
        "concrete cracks": [getattr(cracks, face) for face in faces],
    }


def checks(site):
    """Those of vessels and concrete at the probes, and peaks. Concrete needs N and m."""
    stress = statics(build(site.structure, Description())).peak("stress")
    site.model.combination("checked", {CASE: CONCRETE_STRESS / max(stress, 1e4)})
    results, readings = cl.static(site.model), {}
    for name, piece, at in probes(site):
        split = results.vessel_stresses(piece.point(*at), [CASE], on=piece.part)
        readings["stress", name] = (
            np.array([split.membrane, split.membrane_bending, split.peak]) / site.Pa
        )
        if site.m == site.N == 1:
            found = _concrete(site, results, piece, at)
            readings |= {(what, name): np.atleast_1d(own) for what, own in found.items()}
    walls = [piece.part for pieces in site.pieces.values() for piece in pieces]
    for name, unit, quantity in (
        ("displacement", site.m, "peak"),
        ("von_mises", site.Pa, "peak stress"),
    ):
        readings[quantity, ""] = np.atleast_1d(results[CASE].peak(name, walls).value / unit)
    return Answer(readings, codes_of(results[CASE]))


def _resistance(site, procedure, factors):
    found = procedure(site.model, CASE, FY * site.Pa, progress=False)
    steps = dict(zip(found.steps["name"], found.steps["value"], strict=True))
    readings = {(f"resistance {name}", ""): np.atleast_1d(steps[name]) for name in factors}
    lengths = (name for name in ("radius", "thickness", "amplitude") if name in steps)
    readings |= {
        (f"resistance {name}", ""): np.atleast_1d(steps[name] / site.m) for name in lengths
    }
    return Answer(readings, codes_of(found), slack=OF_PATHS)


def mna_lba(site):
    return _resistance(site, cl.buckling_resistance, ("plastic", "critical", "design"))


def gmnia(site):
    return _resistance(site, cl.gmnia, ("critical", "design"))
