"""A structure in motion at one moment, and the linear states that such moments are sums of."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base import checks
from .._base.checks import Array, Data, read_only
from .._base.errors import ModelError
from .._model.description import Description
from .result import Result
from .table import Table

# A liquid's readings start with so many, and go on with its pressures. docs/files.md lists them.
_HEAD = 5


def widths(meridians: Sequence[Data]) -> list[int]:
    """The number of each liquid's readings."""
    return [_HEAD + 2 * len(own["points"]) * len(own["waves"]) for own in meridians]


def which_liquid(count: int, liquid: object) -> int:
    """The number of a liquid, which may be left out if there is just one."""
    if not count:
        raise ModelError("the model has no liquid. Add one with model.add_liquid().")
    if liquid is None and count > 1:
        raise ModelError(f"the model has {count} liquids. Pick one with liquid=, counted from 0.")
    return 0 if liquid is None else checks.integer("liquid", liquid, 0, count - 1)


class Snapshot(Result):
    """The structure at one `time` of a history, or at the peak of one mode.

    Displacements are relative to the ground, and so is the `kinetic_energy`. Its loads include
    inertia and damping.
    """

    time = 0.0
    kinetic_energy = 0.0
    _meridians: list[Data]
    _readings: Array

    def _liquid(self, liquid: object) -> tuple[Data, Array]:
        index, sizes = which_liquid(len(self._meridians), liquid), widths(self._meridians)
        return self._meridians[index], self._readings[sum(sizes[:index]) :][: sizes[index]]

    @cached_property
    def _sways(self) -> dict[str, Array]:
        """The components along x and y of what is reported as a size."""
        base = self._description.base
        moment = self.reaction_moment(about=base)
        found = {"base_shear": self.reaction()[:2], "overturning_moment": moment[:2]}
        for k, meridian in enumerate(self._meridians):
            readings, (x, y) = self._liquid(k)[1], meridian["centre"] - base[:2]
            found[f"wave_height {k}"] = readings[:2]
            moment = moment - [readings[2] + y * readings[4], readings[3] - x * readings[4], 0]
        found["foundation_moment"] = moment[:2]
        # Its image cancels a force across an upright plane of symmetry, and a moment within it.
        if upright := [normal[:2] for _, normal in self._description.upright_planes]:
            across, is_half = upright[0], np.linalg.matrix_rank(upright, 1e-6) == 1
            along = across[::-1] * (1, -1)
            ways = {"base_shear": along, "overturning_moment": across, "foundation_moment": across}
            found |= {name: is_half * (found[name] @ way) * way for name, way in ways.items()}
        return found

    @property
    def base_shear(self) -> float:
        """The size of the horizontal force on the supports."""
        return float(np.hypot(*self._sways["base_shear"]))

    @property
    def overturning_moment(self) -> float:
        """The size of their moment about a horizontal axis, through their middle at the lowest."""
        return float(np.hypot(*self._sways["overturning_moment"]))

    @property
    def foundation_moment(self) -> float:
        """The same with the pressure on any rigid floor, which passes through no support."""
        return float(np.hypot(*self._sways["foundation_moment"]))

    def wave_height(self, liquid: int | None = None) -> float:
        """How far the surface stands above its level, at the highest point of the outer wall."""
        index = which_liquid(len(self._meridians), liquid)
        return float(np.hypot(*self._sways[f"wave_height {index}"]))

    def liquid_pressure(self, angle: float = 0.0, liquid: int | None = None) -> Table:
        """The `pressure` of the liquid's motion, beyond the hydrostatic one, along a meridian.

        That lies at an `angle` from x towards y, and runs down the wall and along the floor. The
        other columns are the arc length `s`, the radius `r` and `z`. Positive pushes on the wall.
        """
        meridian, readings = self._liquid(liquid)
        phases = np.array(meridian["waves"]) * checks.angle("angle", angle)
        points = np.array(meridian["points"])
        turns = np.column_stack([np.cos(phases), np.sin(phases)]).ravel()
        s = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
        pressure = readings[_HEAD:].reshape(len(points), -1) @ turns
        return Table(s=s, r=points[:, 0], z=points[:, 1], pressure=pressure)


def snapshots(
    names: Sequence[str],
    description: Description,
    solution: _core.Solution,
    meridians: list[Data],
    readings: Array,
) -> tuple[Snapshot, ...]:
    """One for each state of a solution, which has a row of `readings`."""
    found = tuple(Snapshot(name, k, description, solution) for k, name in enumerate(names))
    for own, row in zip(found, readings, strict=True):
        own._meridians, own._readings = meridians, read_only(row)
    return found


class Basis(NamedTuple):
    """Linear states, and twice the strain energy of a sum of them as a quadratic form."""

    states: tuple[Snapshot, ...]
    energies: Array

    def energy(self, factors: Array) -> Array:
        """That of each row of factors."""
        return np.asarray(np.maximum(((factors @ self.energies) * factors).sum(axis=1) / 2, 0))

    def sums(self, names: Sequence[str], factors: Array) -> tuple[Snapshot, ...]:
        """A sum for each row of factors."""
        first = self.states[0]
        solution = first._solution.superposed(factors.tolist(), self.energy(factors).tolist())
        readings = factors @ np.array([own._readings for own in self.states])
        return snapshots(names, first._description, solution, first._meridians, readings)
