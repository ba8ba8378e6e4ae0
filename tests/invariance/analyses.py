"""The analyses that a structure is put through. Each takes a `Site`, and returns an `Answer`."""

from dataclasses import replace

import calotte as cl
import numpy as np

from .answers import Answer, codes_of, probes, read_state
from .builder import CASE, LATE_DAY, build
from .description import Description
from .loads import Contents
from .members import Rib
from .supports import WallSpring

# The whole has many modes that its sector lacks.
MODES, MODES_OF_WHOLE = 2, 12
# The nonlinear step ends where the linear one reaches this displacement, in m, or this stress, in
# Pa: about half a thickness, and a strain of 0.05%.
STEP_DISPLACEMENT, STEP_STRESS = 0.01, 1e8
# A buckle past this stress, a strain of 10%, counts as none.
GREATEST_STRESS = 2e10
# A pulse of so many seconds is about the longest period. A history is read at these shares of it.
PULSE, MOMENTS = 0.02, (0.6, 1.3)
# A history has only so many modes, and the highest have not converged.
OF_MODES = 1e-3


def statics(site):
    result = cl.static(site.model)[CASE]
    return Answer(read_state(site, result), codes_of(result), imbalance=result.imbalance)


def _count(site):
    return MODES_OF_WHOLE if site.description.whole else MODES


def buckling(site):
    """Inverse factors, so that a factor that is all but infinite counts for little."""
    least = statics(build(site.structure, Description())).peak("stress") / GREATEST_STRESS
    site.model.combination("reversed", {CASE: -1})
    inverses, codes = np.full(_count(site), least), frozenset()
    for case in (CASE, "reversed"):
        try:
            found = cl.buckling(site.model, case, _count(site))
        except cl.ModelError as refusal:
            if "cannot buckle" not in str(refusal):
                raise
            continue
        if found.factors[0] * least < 1:
            inverses[: len(found)] = np.maximum(1 / np.array(found.factors), least)
            codes = codes_of(found) - {"fewer-modes"}
            break
    return Answer({("inverse factor", ""): inverses}, codes)


def modes(site):
    found = cl.modal(site.model, _count(site))
    return Answer({("period", ""): 1 / np.array(found.frequencies)}, codes_of(found))


def nonlinear(site):
    linear = statics(build(site.structure, Description()))
    shares = linear.peak("displacement") / STEP_DISPLACEMENT, linear.peak("stress") / STEP_STRESS
    # The floor keeps the factor finite where the supports take all the load.
    state = cl.nonlinear(site.model, CASE, [1 / max(*shares, 0.01)], progress=False)[0]
    return Answer(
        read_state(site, state), codes_of(state), imbalance=state.imbalance, is_deformed=True
    )


def shaking(site):
    spectrum = cl.Spectrum([0, 0.03, 0.1, 1e3], np.array([1, 1, 2.5, 2.5]) * site.m)
    quake = cl.response_spectrum(site.model, spectrum, _way(site), g=9.81 * site.m)
    readings = _sways(site, quake)
    for name, piece, at in probes(site):
        moved = np.linalg.norm(piece.sample(quake, *at).displacement)
        readings["displacement", name] = np.atleast_1d(moved / site.m)
    return Answer(readings, codes_of(quake))


def stages(site):
    """Half the load acts before the ribs and the springs of walls come, and half after."""
    late = build(site.structure, replace(site.description, staged=(Rib, WallSpring)))
    loads = {CASE: [(1, 0.5), (2 * LATE_DAY, 0.5), (2 * LATE_DAY, 1)]}
    state = cl.creep(late.model, loads, [2 * LATE_DAY], progress=False)[0]
    return Answer(read_state(late, state), codes_of(state), imbalance=state.imbalance)


def ageing(site):
    """Walls, ribs and beams creep for thirty years, and tendons relax."""
    aged = build(site.structure, replace(site.description, creeps=True))
    state = cl.creep(aged.model, {CASE: 28}, [1e4], steps_per_decade=6, progress=False)[0]
    return Answer(read_state(aged, state), codes_of(state), imbalance=state.imbalance)


def _sways(site, result):
    """What a shaken tank has beside its displacements."""
    if not site.structure.all(Contents):
        return {}
    moments, (x, y, _) = (result.overturning_moment, result.foundation_moment), site.turn[:, 0]
    pressure = result.liquid_pressure(np.arctan2(y, x))["pressure"]
    readings = {
        ("base shear", ""): result.base_shear / site.N,
        ("base moment", ""): np.array(moments) / (site.N * site.m),
        ("wave", ""): result.wave_height() / site.m,
        ("liquid pressure", ""): abs(pressure).max() / site.Pa,
    }
    return {key: np.atleast_1d(values) for key, values in readings.items()}


def _way(site):
    """Askew for a tank. Else along the axis of a sweep, which lies in its planes of symmetry."""
    return site.turn @ ((0.8, 0, 0.6) if site.structure.all(Contents) else (0, 0, 1))


def motion(site):
    """The loads act throughout, while the ground jolts and a gust presses on the first part."""
    for piece in site.pieces[site.structure.parts[0].name]:
        site.model.case("gust").pressure(piece.part, 2e3 * piece.top * site.Pa)
    times, pulse = PULSE * np.array([0, 0.5, 1]), np.array([0, 1, 0])
    ground, gust = {tuple(_way(site)): (times, 20 * site.m * pulse)}, {"gust": (times, pulse)}
    options = {"preload": CASE, "g": 9.81 * site.m, "progress": False}
    history = cl.transient(site.model, PULSE * np.array(MOMENTS), ground, gust, 0.05, **options)
    readings = {}
    for share, state in zip(MOMENTS, history, strict=True):
        found = read_state(site, state) | _sways(site, state)
        readings |= {(what, f"{where} at {share}"): own for (what, where), own in found.items()}
    return Answer(readings, codes_of(history), imbalance=history[-1].imbalance, slack=OF_MODES)


def sloshing(site):
    found = cl.sloshing(site.model, 3, g=9.81 * site.m)
    masses = [*found.effective_mass[:, 0], found.impulsive_mass, found.total_mass]
    heights = [found.heights[0], found.impulsive_height, found.impulsive_height_with_floor]
    readings = {
        ("period", ""): 1 / found.frequencies,
        ("mass", ""): np.array(masses) * site.m / site.N,
        ("height", ""): np.array(heights) / site.m,
        ("wave", ""): found.wave_heights / site.m,
    }
    return Answer(readings)
