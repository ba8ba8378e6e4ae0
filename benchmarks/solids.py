"""Solids and rings beside CalculiX's quadratic solids: the time to 0.5% in stress."""

import itertools
import re
import tempfile
import warnings
from functools import partial
from pathlib import Path

import calotte as cl
import numpy as np
from calotte._verification import solids

from .linear import fastest
from .peers.calculix import execute
from .peers.common import Grid, Stopwatch

SANDWICH = np.array([74.537, 44.722, 4.341])
VESSEL = np.array(solids.VESSELS[0.04, solids.STIFF])[[0, 2, 3, 5]]
COUNTS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16)
GROWTHS = (1.2, 1.4, 1.7, 2, 3)


def graded(n, growth):
    return (growth ** np.arange(n + 1.0) - 1) / (growth**n - 1)


def from_junction(n, growth):
    """Shares of a length: `n` equal elements in each 0.03 up to 0.06, then growing ones."""
    lines = list(np.arange(2 * n + 1) * 0.03 / n)
    while lines[-1] < 0.7:
        lines.append(lines[-1] + growth * (lines[-1] - lines[-2]))
    return np.array([*lines[:-1], 1])


def own_sandwich(n, growth):
    with Stopwatch() as clock:
        model, part = solids.sandwich_model(0.2 * graded(n, growth), plane_strain=True)
        point = cl.static(model)["tip"].at(part.point(0.1, 0))
        found = [point.stress(z, layer=k).s11 for z, k in (("top", 2), ("bottom", 2), ("top", 1))]
    return {"seconds": clock.wall, "error": abs(np.divide(found, 1e6 * SANDWICH) - 1).max()}


def own_vessel(n, growth):
    start = np.arccos(0.05025 / 0.0515)
    length = 0.08875 + 0.0515 * np.sin(start)
    shares = from_junction(n, growth)
    lines = length * (1 - shares[::-1]), start + (np.pi / 2 - start) * shares
    with Stopwatch() as clock:
        model, wall, _ = solids.vessel_model(0.04, solids.STIFF, cl.Ring(), lines)
        point = cl.static(model)["p"].at(wall.point(0, 0.097))
        inner, outer = point.stress("bottom"), point.stress("top")
        found = [inner.s22, outer.s22, inner.s11, outer.s11]
    return {"seconds": clock.wall, "error": abs(np.divide(found, 1e6 * VESSEL) - 1).max()}


def with_middles(lines):
    return np.interp(np.arange(2 * len(lines) - 1) / 2, np.arange(len(lines)), lines)


def plane_mesh(x, y, element, material_of):
    """Eight-node cells on a grid of points, in sets by material. Returns lines, ids and cells."""
    ids, sets = np.arange(1, x.size + 1).reshape(x.shape), {}
    lines = [
        "*NODE,NSET=ALL",
        *(f"{k},{a:.12e},{b:.12e}" for k, a, b in zip(ids.flat, x.flat, y.flat, strict=True)),
    ]
    cells = list(itertools.product(range(0, x.shape[0] - 1, 2), range(0, x.shape[1] - 1, 2)))
    for k, (i, j) in enumerate(cells, 1):
        nodes = [ids[i + a, j + b] for a, b in Grid._OFFSETS[2]]
        sets.setdefault(material_of(i, j), []).append(",".join(map(str, [k, *nodes])))
    for k, ((young, poisson), rows) in enumerate(sets.items()):
        lines += [f"*ELEMENT,TYPE={element},ELSET=E{k}", *rows, f"*MATERIAL,NAME=M{k}", "*ELASTIC"]
        lines += [f"{young},{poisson}", f"*SOLID SECTION,ELSET=E{k},MATERIAL=M{k}", "1."]
    return lines, ids, cells


def nodal_stresses(lines):
    """The time of a run, and its stresses in MPa by node."""
    with tempfile.TemporaryDirectory() as folder:
        clock, *_ = execute([*lines, "*EL FILE", "S"], folder=folder)
        text = Path(folder, "job.frd").read_text().split("STRESS")[1].split("\n -3")[0]
    rows = re.findall(r"\n -1(.{10})(.{12})(.{12})(.{12})", text)
    return clock.wall, {int(row[0]): np.array(row[1:], float) / 1e6 for row in rows}


def ccx_sandwich(n, growth, element):
    along = np.unique([*0.2 * graded(n, growth), 0.1])
    x, y = np.meshgrid(
        with_middles(along), with_middles([-0.005, -0.003, 0.003, 0.005]), indexing="ij"
    )
    lines, ids, _ = plane_mesh(x, y, element, lambda i, j: (20e9, 0.25) if j == 2 else (200e9, 0.3))
    shares = np.array([2, 8, 8, 24, 8, 8, 2]) / 60
    lines += ["*BOUNDARY", *(f"{node},1,2" for node in ids[0]), "*STEP", "*STATIC", "*CLOAD"]
    lines += [f"{node},2,{-1e4 * share}" for node, share in zip(ids[-1], shares, strict=True)]
    seconds, stresses = nodal_stresses(lines)
    # At the interface, the nodal stress is the mean of the two layers'.
    found = np.array([stresses[node][0] for node in ids[abs(x[:, 0] - 0.1).argmin(), [6, 4]]])
    return {"seconds": seconds, "error": abs(found / [SANDWICH[0], SANDWICH[1:].mean()] - 1).max()}


def ccx_vessel(n, growth, element):
    r = 0.05 + 0.00025 * np.arange(3)[:, None]
    joint = 0.08875 + np.sqrt((r + 0.00125) ** 2 - r**2)
    shares = from_junction(n, growth)
    back = with_middles(shares)[::-1]
    wall = np.broadcast_arrays(r, 0.1 * (1 - back) + (joint - 0.1) * np.clip(1 - back / 0.03, 0, 1))
    start = np.arccos(r / (r + 0.00125))
    angle = start + (np.pi / 2 - start) * back[::-1][1:]
    cap = (r + 0.00125) * abs(np.cos(angle)), 0.08875 + (r + 0.00125) * np.sin(angle)
    x, y = (np.hstack(pair) for pair in zip(wall, cap, strict=True))
    lines, ids, cells = plane_mesh(
        x, y, element, lambda i, j: (200e9, 0.3) if j < len(back) - 1 else (2000e9, 0.25)
    )
    lines += [
        "*BOUNDARY",
        *(f"{node},2,2" for node in ids[:, 0]),
        *(f"{node},1,1" for node in ids[:, -1]),
    ]
    lines += ["*STEP", "*STATIC", "*DLOAD", *(f"{k + 1},P4,8e6" for k in range(len(cells)))]
    seconds, stresses = nodal_stresses(lines)
    inner, outer = (stresses[node] for node in ids[[0, 2], len(back) - 1 - 2 * n])
    return {
        "seconds": seconds,
        "error": abs(np.array([inner[1], outer[1], inner[2], outer[2]]) / VESSEL - 1).max(),
    }


def coarsest(run):
    """For each grading, the coarsest mesh that is within 0.5% when the next one is too."""

    def passes(n, growth):
        try:
            return run(n, growth)["error"] < 5e-3
        except (cl.ModelError, RuntimeError):
            return False

    for growth in GROWTHS:
        pairs = itertools.pairwise(COUNTS)
        n = next(
            (n for n, following in pairs if passes(n, growth) and passes(following, growth)), None
        )
        if n:
            yield n, growth


def main():
    warnings.simplefilter("ignore")
    cl.set_threads(1)
    print("| Problem | Calotte, ms | CalculiX's element | Its ms | Ratio |\n|---|---|---|---|---|")
    problems = {
        "Sandwich": (own_sandwich, ccx_sandwich, "CPE8"),
        "Vessel": (own_vessel, ccx_vessel, "CAX8"),
    }
    for name, (own, peer, element) in problems.items():
        programs = {"Calotte": own} | {
            kind: partial(peer, element=kind) for kind in (element, element + "R")
        }
        meshes = [(program, mesh) for program, run in programs.items() for mesh in coarsest(run)]
        times = fastest(*(partial(programs[program], *mesh) for program, mesh in meshes), seconds=3)
        ranked = sorted(
            (found["seconds"], program) for found, (program, _) in zip(times, meshes, strict=True)
        )
        ours, theirs = (
            next(row for row in ranked if (row[1] == "Calotte") == mine) for mine in (True, False)
        )
        print(
            f"| {name} | {1e3 * ours[0]:.1f} | {theirs[1]} | "
            f"{1e3 * theirs[0]:.1f} | {theirs[0] / ours[0]:.1f} |"
        )
