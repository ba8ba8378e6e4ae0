"""Large displacement and buckling: the time to 1%, with each program's best settings."""

import re
import subprocess
import sys
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial

import calotte as cl
import numpy as np
import openseespy.opensees as ops
from scipy.interpolate import CubicSpline
from scipy.linalg import eigvalsh

from .linear import fastest
from .peers import calculix, opensees, own
from .peers.common import Grid, Stopwatch
from .peers.problems import PINNED, PROBLEMS, SYM_X, SYM_Y, Problem

HEMISPHERE = replace(PROBLEMS["hemisphere"], forces=(((0, 0), 0, 200.0), ((1, 0), 1, -200.0)))
ROOF = Problem(
    lambda s, t, m: (254 * s, 2540 * m.sin(0.1 * t), 2540 * m.cos(0.1 * t)),
    12.7, 3102.75, 0.3, {"s0": SYM_X, "t0": SYM_Y, "t1": PINNED},
    probe=((0, 0), 2, -1), copies=4, forces=(((0, 0), 2, -750.0),),
)  # fmt: skip
# The cylinder has a radius and a length of 1, diaphragms at its ends, and nu = 0.
THICKNESS, YOUNG = 0.01, 2e11


def series():
    """The cylinder's ten lowest axial loads per length, by Sanders' theory."""
    loads = []
    for k, n in ((m * np.pi, n) for m in range(1, 12) for n in range(14)):
        rates = np.array(
            [
                [-k, 0, 0],
                [0, n, 1],
                [-n, k, 0],
                [0, 0, k * k],
                [0, n, n * n],
                [n / 2, 1.5 * k, 2 * k * n],
            ]
        )
        moduli = YOUNG * np.kron([THICKNESS, THICKNESS**3 / 12], [1, 1, 0.5])
        loads += [eigvalsh(rates.T * moduli @ rates)[0] / k**2] * (1 + (n > 0))
    return sorted(loads)[:10]


# From Sze, Liu & Lo 2004: the roof's limit load and its deflection when it has snapped through to
# the full load, and the hemisphere's two deflections.
TARGETS = {"hinged roof": [0.7421, 28.89], "cylinder": series(), "hemisphere": [4.067, 8.178]}


def roof_figures(drops, factors):
    fine = np.linspace(0, drops[-1], 3000)
    curve = CubicSpline(drops, factors)(fine)
    return [curve[fine < 15].max(), np.interp(1, curve[fine > 22], fine[fine > 22])]


def calotte(problem, n):
    with Stopwatch() as clock:
        if problem == "hemisphere":
            model, part = own.build(HEMISPHERE, n)
            (state,) = cl.nonlinear(model, "load", progress=False)
            values = [state.at(part.point(0, 0)).ux, -state.at(part.point(1, 0)).uy]
        elif problem == "hinged roof":
            model, part = own.build(ROOF, n)
            path = cl.arc_length(model, "load", stop=lambda state: state.factor > 1, progress=False)
            drops = [-state.displacement[0, 2] for state in path]
        else:
            model = cl.Model()
            part = model.add_shell(
                cl.Cylinder(1, 1), cl.Section(cl.Elastic(YOUNG, 0), THICKNESS), (4 * n, n)
            )
            for edge, sign in (("v0", 1), ("v1", -1)):
                model.fix(part.edge(edge), "xy")
                model.case("load").line_load(part.edge(edge), (0, 0, sign))
            model.fix(part.point(0, 0), "z")
            values = cl.buckling(model, "load", modes=10).factors
    return {
        "seconds": clock.wall,
        "values": roof_figures(drops, path.factors) if problem == "hinged roof" else values,
    }


def _cylinder_deck(n, element):
    spec = Problem(
        lambda s, t, m: (m.cos(2 * np.pi * s), m.sin(2 * np.pi * s), t),
        THICKNESS, YOUNG, 0.0, {"t0": (0, 1), "t1": (0, 1)},
        probe=((0, 0), 0, 1), copies=1, pins=(((0, 0), 2),), aspect=4,
    )  # fmt: skip
    grid = Grid(spec, 4 * n, degree=2)
    for last, first in zip(grid.edges["s1"], grid.edges["s0"], strict=True):
        grid.cells[grid.cells == last] = first
        grid.fixed[last] = False
    lines = [*calculix.model_lines(spec, grid, element), "*STEP", "*BUCKLE", "10,1e-3", "*CLOAD"]
    # The search starts from a factor of one, so it is given most of the answer.
    share = 0.9 * TARGETS["cylinder"][0] * 2 * np.pi / (4 * n) / 3
    for edge, sign in (("t0", 1), ("t1", -1)):
        lines += [
            f"{node + 1},3,{sign * share * (1 + k % 2):.9e}"
            for k, node in enumerate(grid.edges[edge][:-1])
        ]
    return lines


def ccx(element, problem, n):
    if problem == "cylinder":
        clock, _, table = calculix.execute(_cylinder_deck(n, element), 60)
        factors = re.findall(r"^ +\d+ +(\S+) *$", table, re.MULTILINE)[:10]
        return {
            "seconds": clock.wall,
            "values": 0.9 * TARGETS["cylinder"][0] * np.array(factors, float),
        }
    spec = HEMISPHERE if problem == "hemisphere" else ROOF
    grid = Grid(spec, n, degree=2 if element == "S8R" else 1)
    nodes = [grid.corner(corner) + 1 for corner, _, _ in spec.forces]
    lines = [
        *calculix.model_lines(spec, grid, element),
        "*NSET,NSET=LOADED",
        *map(str, nodes),
        "*STEP,NLGEOM,INC=500",
        "*STATIC",
    ]
    if problem == "hemisphere":
        lines += [
            "0.05,1",
            "*CLOAD",
            *(
                f"{node},{axis + 1},{force}"
                for node, (_, axis, force) in zip(nodes, spec.forces, strict=True)
            ),
        ]
    else:
        lines += ["0.1,1,1e-4,0.1", "*BOUNDARY", f"{nodes[0]},3,3,-30"]
    clock, _, table = calculix.execute([*lines, "*NODE PRINT,NSET=LOADED", "U,RF"], 15)
    rows = np.array([row for row in map(str.split, table.splitlines()) if len(row) == 4], float)
    if problem == "hemisphere":
        return {"seconds": clock.wall, "values": [rows[-4, 1], -rows[-3, 2]]}
    return {
        "seconds": clock.wall,
        "values": roof_figures([0, *-rows[::2, 3]], [0, *-rows[1::2, 3] / 750]),
    }


def opensees_py(steps, problem, n):
    spec = HEMISPHERE if problem == "hemisphere" else ROOF
    ops.wipe()
    with Stopwatch() as clock:
        grid, _, _ = opensees.build(spec, n, ("UmfPack",), ("-corotational",))
        node, drops, factors = grid.corner((0, 0)) + 1, [0], [0]
        ops.test("NormDispIncr", 1e-2, 100)
        ops.algorithm("Newton")
        ops.integrator(
            *(
                ("LoadControl", 1 / steps)
                if problem == "hemisphere"
                else ("DisplacementControl", node, 3, -30 / steps)
            )
        )
        ops.analysis("Static")
        for _ in range(steps):
            if ops.analyze(1):
                raise RuntimeError("OpenSees did not converge")
            drops.append(-ops.nodeDisp(node, 3))
            factors.append(ops.getLoadFactor(1))
    if problem == "hemisphere":
        return {
            "seconds": clock.wall,
            "values": [ops.nodeDisp(node, 1), -ops.nodeDisp(grid.corner((1, 0)) + 1, 2)],
        }
    return {"seconds": clock.wall, "values": roof_figures(drops, factors)}


PEERS = {
    "OpenSeesPy, 10 steps": partial(opensees_py, 10),
    "OpenSeesPy, 20 steps": partial(opensees_py, 20),
    "CalculiX S8R": partial(ccx, "S8R"),
    "CalculiX S4": partial(ccx, "S4"),
}


def coarsest(run, problem, patience):
    """The first mesh within 1%, its time, and True; or the last that ran in time, and False."""
    last = 0, 0.0, False
    for n in (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32):
        start, values = time.perf_counter(), []
        with suppress(RuntimeError, cl.CalotteError, subprocess.TimeoutExpired):
            values = run(problem, n)["values"]
        seconds = time.perf_counter() - start
        print(problem, n, f"{seconds:.2f} s", np.round(values[:2], 4), file=sys.stderr, flush=True)
        if len(values) == len(TARGETS[problem]) and np.allclose(
            values, TARGETS[problem], rtol=0.01
        ):
            return n, seconds, True
        last = (n, seconds, False) if len(values) else last
        if seconds > patience:
            break
    return last


def main():
    warnings.simplefilter("ignore")
    print(
        "| Problem | Calotte: mesh, ms | Best peer | Its mesh, ms | Ratio |\n|---|---|---|---|---|"
    )
    for problem in TARGETS:
        mesh, found, patience = coarsest(calotte, problem, 20)[0], {}, 10
        for name in ["CalculiX S8R"] if problem == "cylinder" else PEERS:
            _, seconds, reached = found[name] = coarsest(PEERS[name], problem, patience)
            patience = seconds if reached else patience
        # If no peer gets there, the ratio is a lower bound.
        ran = [name for name in found if found[name][0]]
        peer = min(ran, key=lambda name: (not found[name][2], found[name][1]))
        runs = partial(calotte, problem, mesh), partial(PEERS[peer], problem, found[peer][0])
        ours, theirs = (1e3 * run["seconds"] for run in fastest(*runs, seconds=3))
        bound = "" if found[peer][2] else "over "
        peers = f"{peer} | {bound}{found[peer][0]}, {theirs:.0f}"
        print(
            f"| {problem} | {mesh}, {ours:.0f} | {peers} | {bound}{theirs / ours:.1f} |", flush=True
        )
