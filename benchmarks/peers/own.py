"""Calotte, timed from the surface's function to the result."""

import calotte as cl
import numpy as np

from .common import Stopwatch, record
from .problems import CLAMP, DIAPHRAGM_X, PINNED, PROBLEMS, SYM_X, SYM_Y, SYM_Z

cl.set_threads(1)


def build(spec, n, power=1):
    model = cl.Model()
    surface = cl.Surface(lambda s, t: spec.surface(s, t, np), (0, 1), (0, 1))
    section = cl.Section(cl.Elastic(spec.young, spec.poisson), spec.thickness)
    part = model.add_shell(surface, section, spec.cells(n) if power == 1 else spec.lines(n, power))
    for name, held in spec.edges.items():
        edge = part.edge(name.replace("s", "u").replace("t", "v"))
        if held == CLAMP:
            model.clamp(edge)
        elif held in (DIAPHRAGM_X, PINNED):
            model.fix(edge, "yz" if held == DIAPHRAGM_X else "xyz")
        else:
            model.symmetry(edge, "xyz"[(SYM_X, SYM_Y, SYM_Z).index(held)])
    for corner, axis in spec.pins:
        model.fix(part.point(*corner), "xyz"[axis])
    case = model.case("load")
    if spec.weight:
        case.traction(part, (0, 0, -spec.weight))
    for corner, axis, force in spec.forces:
        case.force(part.point(*corner), force * np.eye(3)[axis])
    return model, part


def run(problem, n, power=1):
    spec = PROBLEMS[problem]
    with Stopwatch() as clock:
        model, part = build(spec, n, power)

        result = cl.static(model)["load"]
        sample = result.at(part.point(*spec.probe[0]))
        moved, _ = sample.displacement[spec.probe[1]], sample.stress("top").s11
    return record(spec, clock, result.unknowns, moved, result.energy, **result._solution.timings)
