"""Calls the user's functions, and captures values that may be functions of x, y, z."""

import contextlib
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _capture, _checks
from ._checks import Array
from ._errors import ModelError, warn
from ._series import Field, Sampler, series

if TYPE_CHECKING:
    from ._meshes.places import Sampled
    from ._places import Place
    from ._sections import Zone

    Captured = Field | Sampled

Scalar = float | Callable[..., Any]
VectorValue = Sequence[Scalar] | Array | Callable[..., Any]


class Function:
    """A user's function with `count` components, which come back along the first axis."""

    def __init__(self, name: str, function: Callable[..., Any], count: int) -> None:
        self._name, self._function, self._count = name, function, count
        self._takes_arrays = False

    def _evaluate(self, names: str, points: Array, *, singly: bool = False) -> Array:
        count = self._count
        try:
            if singly:
                result = np.array([self._function(*at) for at in points.T]).T
            else:
                result = self._function(*points.copy())
        except Exception as error:
            raise ModelError(f"{self._name} failed as a function of {names}: {error!r}.") from error
        with contextlib.suppress(TypeError, ValueError):
            parts = [
                np.ma.filled(own, 0) if hasattr(own, "mask") else np.asarray(own)
                for own in ([result] if count == 1 else result)
            ]
            if len(parts) == count and all(
                part.dtype.kind in "biuf" and part.ndim < 2 for part in parts
            ):
                table = np.empty((count, points.shape[1]))
                for k, part in enumerate(parts):
                    table[k] = part
                return table
        wanted = "one real number" if count == 1 else f"{count} real numbers"
        raise ModelError(
            f"{self._name} must return {wanted} for each {names}, as arrays or scalars."
        )

    def _values(self, names: str, points: Array) -> Array:
        # A function written for single numbers either fails on arrays, or mixes the points up, as
        # np.max and np.linalg.norm do. Then a point alone gives another value.
        size = points.shape[1]
        try:
            values = self._evaluate(names, points)
            if self._takes_arrays or size < 2:
                return values
            checked = [0, size // 3, size - 1]
            alone = np.hstack([self._evaluate(names, points[:, k : k + 1]) for k in checked])
        except ModelError as error:
            try:
                return self._evaluate(names, points, singly=True)
            except ModelError:
                raise error from error.__cause__
        if (abs(alone - values[:, checked]) > 1e-9 * abs(values).max()).any():
            return self._evaluate(names, points, singly=True)
        self._takes_arrays = size > 1000 and bool((alone[:, 0] != alone[:, 1]).any())
        return values

    def unchecked(self, **arguments: Array) -> Array:
        """The values, which need not be finite."""
        shape, names = np.broadcast(*arguments.values()).shape, f"({', '.join(arguments)})"
        grids = np.empty((len(arguments), *shape))
        for k, array in enumerate(arguments.values()):
            grids[k] = array
        with np.errstate(all="ignore"):
            values = self._values(names, grids.reshape(len(arguments), grids[0].size))
        return values.reshape(self._count, *shape)

    def __call__(self, **arguments: Array) -> Array:
        values = self.unchecked(**arguments)
        if not abs(values).max(initial=0) < 1e150:
            point = int((~(abs(values) < 1e150)).any(axis=0).argmax())
            arrays = np.broadcast_arrays(*arguments.values())
            where = ", ".join(f"{array.flat[point]:.6g}" for array in arrays)
            raise ModelError(
                f"{self._name} gives NaN or infinity at ({', '.join(arguments)}) = ({where}). It "
                "must be finite over the whole range, ends included."
            )
        return values


def _function(values: Sequence[tuple[str, Any, int]]) -> Callable[[Array], Array] | list[float]:
    """Named values with so many components each, as a function of positions or else as numbers."""
    entries: list[tuple[str, Any, int]] = []
    for name, value, count in values:
        if count > 1 and not callable(value):
            wanted = "three components (x, y, z), or a function of x, y, z that returns them"
            entries += [(name, entry, 1) for entry in _checks.items(name, value, count, wanted)]
        else:
            entries.append((name, value, count))
    entries = [(name, f if callable(f) else _checks.number(name, f), n) for name, f, n in entries]
    if not any(callable(value) for _, value, _ in entries):
        return [value for _, value, _ in entries]

    functions = [Function(name, f, count) if callable(f) else f for name, f, count in entries]

    def sample(positions: Array) -> Array:
        x, y, z = np.moveaxis(positions, -1, 0)
        return np.concatenate(
            [f(x=x, y=y, z=z) if callable(f) else np.full((1, *x.shape), f) for f in functions]
        )

    return sample


def _constant(place: "Place", values: list[float]) -> Field:
    return Field.constant(place._span if hasattr(place, "_ranges") else ((0, 1), (0, 1)), values)


def _on_surface(place: "Place", function: Callable[[Array], Array]) -> Sampler:
    return lambda u, v: function(place.part.surface._core.positions(u, v))


def smooth_field(place: "Place", *values: tuple[str, Any, int]) -> "Captured":
    """Capture values that are needed point by point: (name, value, number of components)."""
    function = _function(values)
    if isinstance(function, list):
        return _constant(place, function)
    if sampled := place._sampled(function, True):
        return sampled
    try:
        return _capture.smooth(_on_surface(place, function), place._span, shared=len(values) == 1)
    except _capture.NotSmoothError as where:
        raise ModelError(
            f"{' or '.join(name for name, _, _ in values)} is not smooth near {where}, or is mere "
            "round-off there. It may kink or jump only along lines of constant u or v: smooth it, "
            "or give it region by region."
        ) from None


def load_field(place: "Place", name: str, value: Any, count: int) -> "Captured":
    """Capture a load, which may kink and jump anywhere."""
    function = _function([(name, value, count)])
    if isinstance(function, list):
        return _constant(place, function)
    field = place._sampled(function, False) or _any_field(place, _on_surface(place, function))
    if not field.largest:
        warn(
            f"{name} is zero wherever it was sampled on {place}. If it acts on a patch narrower "
            "than 1% of that place, put it on a region of that size."
        )
    return field


def face_pressure(place: "Place", zone: "Zone", is_top: bool, weight: float, level: float) -> Field:
    """Capture the pressure of a liquid, by the height of one face of a zone."""
    surface = place.part.surface._core

    def sample(u: Array, v: Array) -> Array:
        heights = surface.positions(u, v)[..., 2].copy()
        for k, rows in enumerate(zip(u, v, strict=True)):
            (a, i), (b, j) = (np.unique(row, return_inverse=True) for row in rows)
            thickness = sum(series(depth).near(a, b)[0] for depth in zone.depths)
            lever = zone.section["offset"] + thickness * (is_top - 0.5)

            heights[k] += (lever * surface.axes(a.tolist(), b.tolist())[:, :, 2, 2])[np.ix_(i, j)]
        pressures: Array = weight * np.maximum(level - heights, 0)[None]
        return pressures

    return _any_field(place, sample)


def _any_field(place: "Place", sample: Sampler) -> Field:
    try:
        return _capture.smooth(sample, place._span, most=24)
    except _capture.NotSmoothError:
        return _capture.rough(sample, place._span)
