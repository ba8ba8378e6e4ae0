"""Timing, the result record and the structured grid used by the nodal peers."""

import resource
import time
from pathlib import Path
from typing import ClassVar

import numpy as np


class Stopwatch:
    """Wall and CPU seconds of a ``with`` block, finished child processes included."""

    @staticmethod
    def _now():
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.perf_counter(), time.process_time() + children.ru_utime + children.ru_stime

    def __enter__(self):
        self._start = self._now()
        return self

    def __exit__(self, *error):
        self.wall, self.cpu = (b - a for a, b in zip(self._start, self._now(), strict=True))


def record(spec, clock, unknowns, displacement, patch_energy, **extra):
    """The result of a run; ``energy`` is the strain energy of the whole shell."""
    found = {
        "displacement": spec.probe[2] * float(displacement),
        "energy": None if patch_energy is None else spec.copies * float(patch_energy),
    }
    return {
        "unknowns": int(unknowns),
        "value": found[spec.quantity],
        "seconds": clock.wall,
        "cpu_seconds": clock.cpu,
        **found,
        **extra,
    }


class Grid:
    """Nodes on the exact surface with 4-node (degree 1) or 8-node (degree 2) cells."""

    _OFFSETS: ClassVar = {
        1: [(0, 0), (1, 0), (1, 1), (0, 1)],
        2: [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)],
    }

    def __init__(self, spec, n, degree=1, power=1):
        self.spec = spec
        ns, nt = (degree * c for c in spec.cells(n))
        i, j = np.indices((ns + 1, nt + 1))
        used = (i % degree == 0) | (j % degree == 0)
        self.ids = ids = np.cumsum(used).reshape(used.shape) - 1
        s, t = (
            np.interp(k[used] / degree, np.arange(len(own)), own)
            for k, own in zip((i, j), spec.lines(n, power), strict=True)
        )
        self.st = np.column_stack([s, t])
        self.xyz = np.column_stack(spec.surface(s, t, np))
        self.cells = np.column_stack(
            [
                ids[a : a + ns : degree, b : b + nt : degree].ravel()
                for a, b in self._OFFSETS[degree]
            ]
        )
        self.edges = {"s0": ids[0], "s1": ids[-1], "t0": ids[:, 0], "t1": ids[:, -1]}
        self.fixed = np.zeros((len(self.xyz), 6), dtype=bool)
        for name, freedoms in spec.edges.items():
            self.fixed[np.ix_(self.edges[name], freedoms)] = True
        for corner, axis in spec.pins:
            self.fixed[self.corner(corner), axis] = True

    def corner(self, st):
        return int(self.ids[-st[0], -st[1]])

    def nodal_loads(self):
        """Point forces plus a quarter of each 4-node cell's weight at its corners."""
        loads = np.zeros(self.fixed.shape)
        p = self.xyz[self.cells]
        area = np.linalg.norm(np.cross(p[:, 2] - p[:, 0], p[:, 3] - p[:, 1]), axis=1) / 2
        loads[:, 2] -= self.spec.weight / 4 * np.bincount(self.cells.ravel(), area.repeat(4))
        for corner, axis, force in self.spec.forces:
            loads[self.corner(corner), axis] += force
        return loads


def peak_gigabytes():
    """Of this program alone: `getrusage` would count the process that started it too."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e9
